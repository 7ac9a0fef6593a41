//! Gives every command its language, its data folder, its output and the user's answers.

use std::cell::{OnceCell, RefCell};
use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::common::Common;
use super::printer::{BackgroundPrinter, OutputLine, print_now};
use super::{Failure, Result};
use crate::link::{Cancel, CaptureRecorder};
use crate::profile::{Catalog, Profile};
use crate::report::{CsvForm, Sheet};
use crate::store::{DataDir, Store, load_catalog, start_log};
use crate::system::{StayAwake, on_termination};
use crate::text::{Lang, Localize, Localizer, tr};

pub struct Console {
    pub t: Localizer,
    pub json: bool,
    /// The first Ctrl+C sets this, so that work ends cleanly. The second ends the program at once.
    pub cancel: Cancel,
    pub recorder: CaptureRecorder,
    capture_path: OnceCell<PathBuf>,
    /// The data of a replay is kept here, and only while the program runs.
    replay_folder: OnceCell<Option<tempfile::TempDir>>,
    common: Common,
    catalog: OnceCell<Catalog>,
    printer: RefCell<Option<BackgroundPrinter>>,
    _awake: StayAwake,
}

impl Console {
    pub fn start(common: Common) -> Self {
        let cancel = Cancel::default();
        let interrupt = cancel.clone();
        _ = ctrlc::set_handler(
            move || if interrupt.is_cancelled() { std::process::exit(130) } else { interrupt.cancel() },
        );
        let termination = cancel.clone();
        on_termination(move || termination.cancel());
        let console = Self {
            t: Localizer(common.lang.unwrap_or_else(Lang::of_system)),
            json: common.json,
            cancel,
            recorder: CaptureRecorder::default(),
            capture_path: OnceCell::new(),
            replay_folder: OnceCell::new(),
            common,
            catalog: OnceCell::new(),
            printer: RefCell::default(),
            _awake: StayAwake::start(),
        };
        start_log(&console.store(false).data_dir);
        console
    }

    pub fn store(&self, demo: bool) -> Store {
        let replay = self.replay_folder.get();
        let data_dir = DataDir::new(self.common.data_dir.clone(), demo || replay.is_some());
        Store::new(match replay {
            Some(Some(folder)) => data_dir.simulated_in(folder.path()),
            _ => data_dir,
        })
    }

    /// From here on, all data counts as simulated. It goes to a temporary folder, or to the demo's if there is none.
    pub fn keep_data_apart(&self) {
        self.replay_folder.get_or_init(|| tempfile::tempdir().ok());
    }

    /// A command that opens several lines records them all in one file.
    pub fn start_capture(&self, path: Option<&Path>) -> Result {
        let Some(path) = path.filter(|_| self.capture_path.get().is_none()) else { return Ok(()) };
        self.recorder.start(path).map_err(|error| Failure::usage(self.t.capture_error(path, &error)))?;
        self.capture_path.get_or_init(|| path.to_owned());
        Ok(())
    }

    pub fn finish_capture(&self) -> Result {
        let t = self.t;
        let Some(path) = self.capture_path.get() else { return Ok(()) };
        let count = self.recorder.stop().map_err(|error| Failure::failed(t.capture_error(path, &error)))?;
        self.note(tr!(t, "capture-saved", path = path.display().to_string(), count = count));
        Ok(())
    }

    pub fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| {
            let (catalog, errors) = load_catalog(&self.store(false).data_dir);
            errors.iter().for_each(|error| self.note(error.tell(self.t)));
            catalog
        })
    }

    pub fn model(&self, id: &str) -> Result<Arc<Profile>> {
        let t = self.t;
        let known = || self.catalog().choices().map(|model| &**model.id()).collect::<Vec<_>>().join(", ");
        let model = self.catalog().get(id).cloned();
        model.ok_or_else(|| Failure::usage(tr!(t, "cli-unknown-model", id = id, known = known())))
    }

    pub fn csv_form(&self) -> CsvForm {
        if self.common.excel { CsvForm::excel(self.t) } else { CsvForm::Plain }
    }

    pub fn save_sheet(&self, sheet: Sheet, path: &Path) -> Result {
        sheet.save_as(self.t, self.csv_form(), path)?;
        self.note(self.t.file_saved(path));
        Ok(())
    }

    /// Prints a line of the result.
    pub fn say(&self, line: impl Display) -> Result {
        let line = if self.json { escape_non_ascii(&line.to_string()) } else { line.to_string() };
        self.print(OutputLine::Result(line)).map_err(output_failure)
    }

    /// Prints a line to standard error. It is not part of the result.
    pub fn note(&self, line: impl Display) {
        _ = self.print(OutputLine::Note(line.to_string()));
    }

    fn print(&self, line: OutputLine) -> io::Result<()> {
        match &*self.printer.borrow() {
            None => print_now(&line),
            Some(printer) if printer.print(line) => Ok(()),
            Some(_) => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    /// Runs work that must not stop while the console is paused. Its output is queued and printed when possible.
    pub fn without_waiting(&self, work: impl FnOnce() -> Result) -> Result {
        self.printer.replace(Some(BackgroundPrinter::start()));
        let done = work();
        let printed = self.printer.take().map_or(Ok(0), |printer| printer.finish(&self.cancel));
        match printed {
            Ok(0) => {}
            Ok(skipped) => self.note(tr!(self.t, "cli-lines-skipped", count = skipped)),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            Err(error) => return Err(output_failure(error)),
        }
        done
    }

    /// Prints the result as JSON if that was asked for, and otherwise as aligned columns.
    pub fn result(&self, json: serde_json::Value, rows: impl IntoIterator<Item = Vec<String>>) -> Result {
        if self.json { self.say(json) } else { self.table(&rows.into_iter().collect::<Vec<_>>()) }
    }

    /// Prints a result whose text form is one line.
    pub fn result_line(&self, json: serde_json::Value, line: String) -> Result {
        self.result(json, [vec![line]])
    }

    /// A row's last cell does not widen its column.
    pub fn table(&self, rows: &[Vec<String>]) -> Result {
        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in rows {
            for (width, cell) in widths.iter_mut().zip(&row[..row.len().saturating_sub(1)]) {
                *width = cell.chars().count().max(*width);
            }
        }
        let line = |row: &Vec<String>| {
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>()
        };
        rows.iter().try_for_each(|row| self.say(line(row).trim_end()))
    }

    /// Reads one line from the user. Returns `None` at the end of input or on Ctrl+C.
    pub fn ask(&self, question: &str) -> Option<String> {
        _ = write!(io::stderr(), "{question} ");
        let (sender, answer) = std::sync::mpsc::channel();
        std::thread::spawn(move || sender.send(io::stdin().lines().next()));
        while !self.cancel.is_cancelled() {
            if let Ok(line) = answer.recv_timeout(std::time::Duration::from_millis(50)) {
                return Some(line?.ok()?.trim().to_owned());
            }
        }
        None
    }

    /// Asks a yes-or-no question; `--yes` answers it. If no answer can be read, the command fails as bad usage.
    pub fn agrees(&self, question: &str) -> Result<bool> {
        let t = self.t;
        if self.common.yes {
            return Ok(true);
        }
        let answer = self.ask(&tr!(t, "cli-yes-no", question = question));
        let answer = answer.ok_or_else(|| Failure::usage(t.get("cli-needs-yes")))?;
        Ok(["y", "yes", "д", "да"].contains(&answer.to_lowercase().as_str()))
    }

    /// Asks as [`Self::agrees`] does, and fails if the answer is no.
    pub fn confirm(&self, question: &str) -> Result {
        let t = self.t;
        if self.agrees(question)? { Ok(()) } else { Err(Failure::usage(t.get("cli-declined"))) }
    }

    /// Tells whether `--yes` was given.
    pub fn unattended(&self) -> bool {
        self.common.yes
    }
}

fn output_failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::output_closed(),
        _ => Failure::failed(error.to_string()),
    }
}

/// PowerShell decodes a program's output in the console's code page, which damages all but ASCII.
/// JSON has other characters only inside strings, where `\u` escapes mean the same.
fn escape_non_ascii(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if c.is_ascii() {
            escaped.push(c);
        } else {
            escaped.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    #[test]
    fn json_is_ascii_and_means_the_same() {
        let json = serde_json::json!({"name": "м³ \\ 🚰"});
        let escaped = super::escape_non_ascii(&json.to_string());
        assert_eq!(escaped, r#"{"name":"\u043c\u00b3 \\ \ud83d\udeb0"}"#);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&escaped).unwrap(), json);
    }
}
