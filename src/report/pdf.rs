//! Prints a page to PDF with the installed Edge or Chrome.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::link::Cancel;
use crate::store::{StoreError, StoreFault, replace_file};
use crate::text::{Localize, Localizer, tr};

/// This variable gives the browser's path, if the browser is not in a usual place.
const BROWSER_VARIABLE: &str = "METERBENCH_BROWSER";
const PROGRAM_NAMES: [&str; 8] = [
    "msedge",
    "microsoft-edge",
    "microsoft-edge-stable",
    "chrome",
    "google-chrome",
    "google-chrome-stable",
    "chromium",
    "chromium-browser",
];
const WINDOWS_FOLDERS: [&str; 3] = ["ProgramFiles(x86)", "ProgramFiles", "LOCALAPPDATA"];
const WINDOWS_PROGRAMS: [&str; 2] = [r"Microsoft\Edge\Application\msedge.exe", r"Google\Chrome\Application\chrome.exe"];
const TIMEOUT: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SaveError {
    Store(StoreError),
    NoBrowser,
    /// The browser could not be started, or it ended without writing a PDF.
    BrowserFailed {
        program: PathBuf,
        reason: String,
    },
    BrowserHung {
        program: PathBuf,
    },
    Cancelled,
}

pub struct Browser(PathBuf);

impl Browser {
    pub fn find() -> Result<Self, SaveError> {
        if let Some(named) = std::env::var_os(BROWSER_VARIABLE).filter(|named| !named.is_empty()) {
            return Ok(Self(named.into()));
        }
        let folders = WINDOWS_FOLDERS.iter().filter_map(std::env::var_os).map(PathBuf::from);
        let installed = folders.flat_map(|folder| WINDOWS_PROGRAMS.map(|program| folder.join(program)));
        let search_path = std::env::var_os("PATH").unwrap_or_default();
        let on_path = std::env::split_paths(&search_path).filter(|folder| folder.is_absolute()).flat_map(|folder| {
            PROGRAM_NAMES.map(|name| folder.join(name).with_extension(std::env::consts::EXE_EXTENSION))
        });
        installed.chain(on_path).find(|program| program.is_file()).map(Self).ok_or(SaveError::NoBrowser)
    }

    /// An existing file at `path` is replaced only by a complete PDF.
    pub fn print(&self, page: &str, path: &Path, cancel: &Cancel) -> Result<(), SaveError> {
        let scratch = tempfile::tempdir().map_err(|error| StoreFault::from(error).at(&std::env::temp_dir()))?;
        let source = scratch.path().join("page.html");
        let printed = scratch.path().join("page.pdf");
        std::fs::write(&source, page).map_err(|error| StoreFault::from(error).at(&source))?;
        let failed = |reason: String| SaveError::BrowserFailed { program: self.0.clone(), reason };
        let mut child = self.command(scratch.path(), &source, &printed).spawn().map_err(|it| failed(it.to_string()))?;
        let deadline = Instant::now() + TIMEOUT;
        let status = loop {
            if let Some(status) = child.try_wait().map_err(|error| failed(error.to_string()))? {
                break status;
            }
            if cancel.is_cancelled() || Instant::now() > deadline {
                _ = child.kill();
                _ = child.wait();
                let hung = SaveError::BrowserHung { program: self.0.clone() };
                return Err(if cancel.is_cancelled() { SaveError::Cancelled } else { hung });
            }
            std::thread::sleep(POLL);
        };
        let bytes = std::fs::read(&printed).unwrap_or_default();
        if !bytes.starts_with(b"%PDF-") || !bytes.trim_ascii_end().ends_with(b"%%EOF") {
            return Err(if cancel.is_cancelled() { SaveError::Cancelled } else { failed(status.to_string()) });
        }
        Ok(replace_file(path, |out| Ok(out.write_all(&bytes)?))?)
    }

    fn command(&self, scratch: &Path, source: &Path, printed: &Path) -> Command {
        let with_path = |flag: &str, path: &Path| {
            let mut argument = std::ffi::OsString::from(flag);
            argument.push(path);
            argument
        };
        let mut command = Command::new(&self.0);
        command.args(["--headless", "--disable-gpu", "--no-first-run", "--no-pdf-header-footer"]);
        // The page needs no network, and a laptop on a metered link should not be made to use one.
        command.args(["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]);
        // With its usual profile, a browser that is already open would take the job and print nothing.
        command.arg(with_path("--user-data-dir=", &scratch.join("profile")));
        if is_owned_by_root(scratch) {
            // Chrome refuses to start for root with its sandbox on.
            command.arg("--no-sandbox");
        }
        command.arg(with_path("--print-to-pdf=", printed)).arg(source);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }
}

#[cfg(unix)]
fn is_owned_by_root(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| std::os::unix::fs::MetadataExt::uid(&metadata) == 0)
}

#[cfg(not(unix))]
fn is_owned_by_root(_: &Path) -> bool {
    false
}

impl From<StoreError> for SaveError {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

impl Localize for SaveError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Store(error) => error.tell(t),
            Self::NoBrowser => tr!(t, "pdf-no-browser", variable = BROWSER_VARIABLE),
            Self::BrowserFailed { program, reason } => {
                tr!(t, "pdf-failed", program = program.display().to_string(), reason = reason.as_str())
            }
            Self::BrowserHung { program } => {
                tr!(t, "pdf-hung", program = program.display().to_string(), seconds = TIMEOUT.as_secs())
            }
            Self::Cancelled => t.get("pdf-cancelled"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_browser_that_is_not_there_is_named_and_the_old_file_stays() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("statement.pdf");
        std::fs::write(&path, "old").unwrap();
        let program = folder.path().join("no-browser");
        let error = Browser(program.clone()).print("<p>", &path, &Cancel::default()).unwrap_err();
        assert!(matches!(error, SaveError::BrowserFailed { program: named, .. } if named == program));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    }
}
