//! Saves one statement, or all those of a project with their summary.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::page::statement_page;
use super::sheet::title;
use super::workbook::workbook;
use crate::job::collect::DeviceResult;
use crate::job::consumption::Warning;
use crate::job::statement::Statement;
use crate::link::Cancel;
use crate::report::documents::Letterhead;
use crate::report::file_stem;
use crate::report::html::{create_folder, usual_path};
use crate::report::pdf::{Browser, SaveError};
use crate::store::consumers::Consumer;
use crate::store::{DataDir, StoreFault, replace_file};
use crate::text::{Localize, Localizer, tr};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum StatementFormat {
    #[default]
    Html,
    Xlsx,
    Pdf,
}

/// Writes statements in one format.
pub struct StatementSaver<'a> {
    head: Letterhead,
    data_dir: &'a DataDir,
    format: StatementFormat,
    browser: Option<Browser>,
    cancel: &'a Cancel,
}

/// A project's summary lists this for each statement.
#[derive(Clone, Debug)]
pub struct SavedStatement {
    pub file: PathBuf,
    pub warnings: Vec<Warning>,
}

#[derive(Serialize)]
struct SummaryRow {
    device: String,
    file: String,
    status: String,
    is_clean: bool,
    details: Vec<String>,
}

impl StatementFormat {
    pub const ALL: [Self; 3] = [Self::Html, Self::Xlsx, Self::Pdf];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Xlsx => "xlsx",
            Self::Pdf => "pdf",
        }
    }

    /// Returns the format that the file's extension names.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_ascii_lowercase();
        let format = Self::ALL.into_iter().find(|format| extension == format.extension());
        format.or((extension == "htm").then_some(Self::Html))
    }
}

impl<'a> StatementSaver<'a> {
    /// Fails at once if PDF is asked for and there is no browser, before a long download is started.
    pub fn new(
        head: Letterhead,
        data_dir: &'a DataDir,
        format: StatementFormat,
        cancel: &'a Cancel,
    ) -> Result<Self, SaveError> {
        let browser = (format == StatementFormat::Pdf).then(Browser::find).transpose()?;
        Ok(Self { head, data_dir, format, browser, cancel })
    }

    /// With no `path`, it writes a new file in the data folder. Returns the path of the file.
    pub fn save(&self, statement: &Statement, path: Option<&Path>) -> Result<PathBuf, SaveError> {
        let t = self.head.t;
        let path = match path {
            Some(path) => path.to_owned(),
            None => {
                usual_path(self.data_dir, &title(t, statement), self.head.made)?.with_extension(self.format.extension())
            }
        };
        let consumer = Consumer::load(self.data_dir, &statement.device.key())?;
        if self.format == StatementFormat::Xlsx {
            let built = workbook(&self.head, statement, &consumer, self.data_dir.is_demo());
            let bytes = built.map_err(|error| StoreFault::Other(error.to_string()).at(&path))?;
            replace_file(&path, |out| Ok(out.write_all(&bytes)?))?;
            return Ok(path);
        }
        let page = statement_page(self.head.clone(), statement, &consumer);
        match &self.browser {
            Some(browser) => browser.print(&page.render(t, self.data_dir)?, &path, self.cancel)?,
            None => page.save(t, self.data_dir, &path)?,
        }
        Ok(path)
    }

    /// Writes each statement and `summary.html` into `folder`, or into a new folder in the data folder.
    /// Returns the summary's path and the result for each device.
    pub fn save_all(
        &self,
        statements: impl Iterator<Item = DeviceResult<Statement>>,
        folder: Option<&Path>,
    ) -> Result<(PathBuf, Vec<DeviceResult<SavedStatement>>), SaveError> {
        let t = self.head.t;
        let heading = t.get("statements-title");
        let folder = match folder {
            Some(folder) => folder.to_owned(),
            None => usual_path(self.data_dir, &format!("{heading} {}", self.head.signatories.site), self.head.made)?
                .with_extension(""),
        };
        create_folder(&folder)?;
        let mut names = BTreeSet::new();
        let mut results = Vec::new();
        for DeviceResult { site_device, outcome } in statements {
            self.cancel.check().map_err(|_| SaveError::Cancelled)?;
            let outcome = match outcome {
                Ok(statement) => {
                    let name = unused_name(&mut names, &file_stem(&title(t, &statement)));
                    let file =
                        self.save(&statement, Some(&folder.join(name).with_added_extension(self.format.extension())))?;
                    Ok(SavedStatement { file, warnings: statement.warnings })
                }
                Err(error) => Err(error),
            };
            results.push(DeviceResult { site_device, outcome });
        }
        let rows: Vec<_> = results.iter().map(|result| self.summary_row(result)).collect();
        let body = serde_json::json!({"counts": SavedStatement::counts(t, &results), "rows": rows});
        let summary = folder.join("summary.html");
        self.head.clone().page("statements.html", heading, body).save(t, self.data_dir, &summary)?;
        Ok((summary, results))
    }

    fn summary_row(&self, result: &DeviceResult<SavedStatement>) -> SummaryRow {
        let t = self.head.t;
        let file = result.outcome.as_ref().ok().and_then(|saved| saved.file.file_name());
        SummaryRow {
            device: result.site_device.tell(t),
            file: file.unwrap_or_default().to_string_lossy().into_owned(),
            status: SavedStatement::status(t, result),
            is_clean: result.outcome.as_ref().is_ok_and(|saved| saved.warnings.is_empty()),
            details: SavedStatement::details(t, result),
        }
    }
}

impl SavedStatement {
    /// Counts the statements that are clean, that have warnings, and that could not be made.
    pub fn counts(t: Localizer, results: &[DeviceResult<Self>]) -> String {
        let made: Vec<_> = results.iter().flat_map(|result| &result.outcome).collect();
        let clean = made.iter().filter(|saved| saved.warnings.is_empty()).count();
        tr!(t, "statements-counts", clean = clean, warned = made.len() - clean, failed = results.len() - made.len())
    }

    pub fn status(t: Localizer, result: &DeviceResult<Self>) -> String {
        match &result.outcome {
            Ok(saved) if saved.warnings.is_empty() => t.get("statement-clean"),
            Ok(saved) => tr!(t, "statement-warned", count = saved.warnings.len()),
            Err(_) => t.get("statements-not-made"),
        }
    }

    /// Returns the warnings, or the reason why there is no statement.
    pub fn details(t: Localizer, result: &DeviceResult<Self>) -> Vec<String> {
        match &result.outcome {
            Ok(saved) => saved.warnings.iter().map(|warning| warning.tell(t)).collect(),
            Err(error) => vec![error.tell(t)],
        }
    }
}

/// Two devices whose names differ only in case or punctuation must not share a file.
fn unused_name(taken: &mut BTreeSet<String>, stem: &str) -> String {
    let mut name = stem.to_owned();
    for number in 2.. {
        if taken.insert(name.to_lowercase()) {
            break;
        }
        name = format!("{stem}_{number}");
    }
    name
}
