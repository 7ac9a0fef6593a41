//! Checks the name of an output file before any work is done.

use std::io::IsTerminal;
use std::path::Path;

use super::{Console, Failure, Result};
use crate::text::tr;

/// These extensions name a format. A file with any other gets the command's usual format.
const FORMATS: [&str; 10] = ["csv", "xlsx", "xls", "ods", "html", "htm", "pdf", "docx", "xml", "json"];

/// Refuses a file name whose extension names a format that the command does not write.
pub fn check_format(console: &Console, path: Option<&Path>, written: &[&str]) -> Result {
    let ending = path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    match path {
        Some(path) if FORMATS.contains(&&*ending) && !written.contains(&&*ending) => {
            Err(wrong_format(console, path, written))
        }
        _ => Ok(()),
    }
}

pub fn wrong_format(console: &Console, path: &Path, written: &[&str]) -> Failure {
    let endings = format!(".{}", written.join(", ."));
    Failure::usage(tr!(console.t, "cli-wrong-format", path = path.display().to_string(), endings = endings))
}

pub fn confirm_replacing(console: &Console, path: &Path) -> Result {
    if !path.exists() {
        return Ok(());
    }
    console.confirm(&tr!(console.t, "cli-replace-file", path = path.display().to_string()))
}

/// Asks before replacing a file that cannot be made again, such as a backup. Scripts are not asked, since they reuse
/// names on purpose.
pub fn confirm_replacing_at_terminal(console: &Console, path: &Path) -> Result {
    if std::io::stdin().is_terminal() { confirm_replacing(console, path) } else { Ok(()) }
}
