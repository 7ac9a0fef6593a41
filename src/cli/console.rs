//! What every command has: the language, the data folder, the output and the user.

use std::cell::OnceCell;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Arc;

use super::{Common, Failure, Result};
use crate::link::Cancel;
use crate::profile::{Catalog, Profile};
use crate::store::{DataDir, Store, load_catalog, start_log};
use crate::text::{Lang, Localize, Localizer, tr};

pub struct Console {
    pub t: Localizer,
    pub json: bool,
    /// Set by the first Ctrl+C, so that work ends cleanly; the second ends the program at once.
    pub cancel: Cancel,
    common: Common,
    catalog: OnceCell<Catalog>,
}

impl Console {
    pub fn start(common: Common) -> Self {
        let cancel = Cancel::default();
        let interrupt = cancel.clone();
        _ = ctrlc::set_handler(
            move || if interrupt.is_cancelled() { std::process::exit(130) } else { interrupt.cancel() },
        );
        #[cfg(unix)]
        cancel_on_termination(cancel.clone());
        let console = Self {
            t: Localizer(common.lang.unwrap_or_else(Lang::of_system)),
            json: common.json,
            cancel,
            common,
            catalog: OnceCell::new(),
        };
        start_log(&console.store(false).home);
        console
    }

    pub fn store(&self, demo: bool) -> Store {
        Store::new(DataDir::new(self.common.data_dir.clone(), demo))
    }

    pub fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| {
            let (catalog, errors) = load_catalog(&self.store(false).home);
            errors.iter().for_each(|error| self.note(error.tell(self.t)));
            catalog
        })
    }

    pub fn model(&self, id: &str) -> Result<Arc<Profile>> {
        let t = self.t;
        let known = || self.catalog().choices().map(|model| &**model.id()).collect::<Vec<_>>().join(", ");
        self.catalog()
            .get(id)
            .cloned()
            .ok_or_else(|| Failure::usage(tr!(t, "cli-unknown-model", id = id, known = known())))
    }

    /// A line of the result.
    pub fn say(&self, line: impl Display) -> Result {
        writeln!(io::stdout(), "{line}").map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::output_closed(),
            _ => Failure::failed(error.to_string()),
        })
    }

    /// A line that is no part of the result.
    pub fn note(&self, line: impl Display) {
        _ = writeln!(io::stderr(), "{line}");
    }

    /// The result as JSON if that was asked for, and otherwise as aligned columns.
    pub fn result(&self, json: serde_json::Value, rows: impl IntoIterator<Item = Vec<String>>) -> Result {
        if self.json { self.say(json) } else { self.table(&rows.into_iter().collect::<Vec<_>>()) }
    }

    /// A row's last cell does not widen its column.
    pub fn table(&self, rows: &[Vec<String>]) -> Result {
        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in rows {
            widths
                .iter_mut()
                .zip(&row[..row.len().saturating_sub(1)])
                .for_each(|(width, cell)| *width = cell.chars().count().max(*width));
        }
        let line = |row: &Vec<String>| {
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>()
        };
        rows.iter().try_for_each(|row| self.say(line(row).trim_end()))
    }

    /// One line from the user; `None` at the end of input or on Ctrl+C.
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

    /// `--yes` answers yes. With no answer to be had, the command fails as bad usage.
    pub fn agrees(&self, question: &str) -> Result<bool> {
        let t = self.t;
        if self.common.yes {
            return Ok(true);
        }
        let answer = self
            .ask(&tr!(t, "cli-yes-no", question = question))
            .ok_or_else(|| Failure::usage(t.get("cli-needs-yes")))?;
        Ok(["y", "yes", "д", "да"].contains(&answer.to_lowercase().as_str()))
    }

    /// As [`Self::agrees`], for a step without which the command cannot go on.
    pub fn confirm(&self, question: &str) -> Result {
        let t = self.t;
        if self.agrees(question)? { Ok(()) } else { Err(Failure::usage(t.get("cli-declined"))) }
    }

    /// Whether `--yes` was given.
    pub fn unattended(&self) -> bool {
        self.common.yes
    }
}

/// `kill`, `timeout` and service managers end the work as cleanly as Ctrl+C does. A hang-up is left alone, for `nohup`.
#[cfg(unix)]
fn cancel_on_termination(cancel: Cancel) {
    let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM]) else { return };
    std::thread::spawn(move || {
        signals.forever().for_each(|_| if cancel.is_cancelled() { std::process::exit(143) } else { cancel.cancel() })
    });
}
