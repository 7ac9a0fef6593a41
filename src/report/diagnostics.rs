//! The diagnostic report is a ZIP file of plain texts. It is in English, since the developers read it.

use std::fmt::Write as _;
use std::io::{self, Cursor, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::job::diagnostics::Diagnosis;
use crate::job::{JobError, Result};
use crate::store::{self, DataDir, profile_text, replace_file};
use crate::text::{Lang, Localize, Localizer};

const EN: Localizer = Localizer(Lang::En);

pub struct DiagnosticReport {
    pub parts: Vec<DiagnosticPart>,
}

pub struct DiagnosticPart {
    pub file_name: &'static str,
    /// This is the key of the message that describes the file to the user.
    pub description: &'static str,
    pub text: String,
}

impl DiagnosticReport {
    /// `lines` describes the lines that are open. `diagnosis` is `None` if no device was chosen.
    /// None of the sources holds a password.
    pub fn gather(
        data_dir: &DataDir,
        lines: &str,
        diagnosis: Option<&Result<Diagnosis>>,
        capture: Option<&Path>,
    ) -> Self {
        let mut report = Self { parts: Vec::new() };
        report.add("about.txt", "diagnostics-about", about(lines, diagnosis));
        if let Some(Ok(diagnosis)) = diagnosis {
            let profile = profile_text(data_dir, &diagnosis.device.profile).unwrap_or_default();
            report.add("profile.ron", "diagnostics-profile", profile);
            report.add("archive-check.txt", "diagnostics-check", archive_checks(diagnosis));
        }
        if let Some(path) = capture {
            report.add("capture.ron", "diagnostics-capture", read_or_explain(path));
        }
        report.add("log.txt", "diagnostics-log", read_or_explain(&data_dir.log()));
        report
    }

    pub fn add(&mut self, file_name: &'static str, description: &'static str, text: String) {
        self.parts.push(DiagnosticPart { file_name, description, text });
    }

    pub fn save(&self, path: &Path) -> store::Result<()> {
        replace_file(path, |out| Ok(out.write_all(&self.zip()?)?))
    }

    fn zip(&self) -> io::Result<Vec<u8>> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for part in &self.parts {
            zip.start_file(part.file_name, SimpleFileOptions::default())?;
            zip.write_all(part.text.as_bytes())?;
        }
        Ok(zip.finish()?.into_inner())
    }
}

fn read_or_explain(path: &Path) -> String {
    match std::fs::read(path) {
        Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(error) => format!("It could not be read: {error}\n"),
    }
}

fn about(lines: &str, diagnosis: Option<&Result<Diagnosis>>) -> String {
    use std::env::consts::{ARCH, OS};
    let mut text = format!("Meterbench {} on {OS} {ARCH}\n\n{lines}\n", env!("CARGO_PKG_VERSION"));
    let failures: &[JobError] = match diagnosis {
        Some(Ok(Diagnosis { device, failures, .. })) => {
            let firmware = device.identity.firmware.as_deref().unwrap_or("unknown");
            let name = EN.device(&device.profile, &device.identity);
            _ = writeln!(text, "{name}, firmware {firmware}\n{:?}", device.route);
            failures
        }
        Some(Err(error)) => std::slice::from_ref(error),
        None => &[],
    };
    for failure in failures {
        _ = writeln!(text, "Failed: {}", failure.tell(EN));
    }
    text
}

fn archive_checks(diagnosis: &Diagnosis) -> String {
    let mut text = String::new();
    for (archive, check) in &diagnosis.checks {
        _ = writeln!(text, "== {archive} ==");
        for item in &check.items {
            _ = writeln!(text, "{}: {}. {}", item.topic.tell(EN), item.agreement.tell(EN), item.tell(EN));
        }
        _ = writeln!(text, "{}\n", check.tell(EN));
    }
    if text.is_empty() { "No archive of this device has been downloaded.\n".to_owned() } else { text }
}
