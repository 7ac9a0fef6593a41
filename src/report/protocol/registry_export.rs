//! Writes the registry's import file for several protocols. The portal rejects a whole file for one error, so one bad
//! protocol stops the export.

use std::path::{Path, PathBuf};

use super::registry::{RegistryError, RegistryWarning, check_for_registry};
use crate::job::verify::VerificationReport;
use crate::store::{self, Store, replace_file};
use crate::text::{Localize, Localizer, tr};

const HEAD: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <application xmlns=\"urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19\">\n";
const TAIL: &str = "</application>\n";
/// The portal's limit is "5 MB". Decimal megabytes are assumed, since they are the smaller.
const MAX_FILE_BYTES: usize = 5_000_000;

#[derive(Debug)]
pub struct RegistryExport {
    /// Each is a whole file.
    pub parts: Vec<String>,
    /// Each warning is listed once, with the numbers of the protocols that it is about.
    warnings: Vec<(RegistryWarning, Vec<String>)>,
}

/// This lists the numbers and errors of the protocols that prevent the export.
#[derive(Debug, PartialEq)]
pub struct RegistryRefusal(Vec<(String, Vec<RegistryError>)>);

impl RegistryExport {
    pub fn of(store: &Store, reports: &[VerificationReport]) -> store::Result<Result<Self, RegistryRefusal>> {
        let mut export = Self { parts: Vec::new(), warnings: Vec::new() };
        let mut refused = Vec::new();
        for (report, check) in reports.iter().zip(check_for_registry(store, reports)?) {
            export.add_result(&check.xml);
            for warning in check.warnings {
                match export.warnings.iter_mut().find(|(known, _)| *known == warning) {
                    Some((_, numbers)) => numbers.push(report.number.clone()),
                    None => export.warnings.push((warning, vec![report.number.clone()])),
                }
            }
            if !check.errors.is_empty() {
                refused.push((report.number.clone(), check.errors));
            }
        }
        for part in export.parts.iter_mut() {
            *part += TAIL;
        }
        Ok(if refused.is_empty() { Ok(export) } else { Err(RegistryRefusal(refused)) })
    }

    fn add_result(&mut self, xml: &str) {
        match self.parts.last_mut() {
            Some(part) if part.len() + xml.len() + TAIL.len() <= MAX_FILE_BYTES => *part += xml,
            _ => self.parts.push(format!("{HEAD}{xml}")),
        }
    }

    pub fn warnings(&self, t: Localizer) -> Vec<String> {
        let line = |(warning, numbers): &(RegistryWarning, Vec<String>)| {
            tr!(t, "registry-warning", numbers = numbers.join(", "), warning = warning.tell(t))
        };
        self.warnings.iter().map(line).collect()
    }

    /// One file is saved as `path`. Several are saved beside it, as `NAME_1_of_2.xml` and so on.
    pub fn save(&self, path: &Path) -> store::Result<Vec<PathBuf>> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let count = self.parts.len();
        let mut paths = Vec::new();
        for (number, part) in (1..).zip(&self.parts) {
            let numbered = path.with_file_name(format!("{stem}_{number}_of_{count}.xml"));
            let path = if count == 1 { path.to_owned() } else { numbered };
            replace_file(&path, |out| Ok(out.write_all(part.as_bytes())?))?;
            paths.push(path);
        }
        Ok(paths)
    }
}

impl Localize for RegistryRefusal {
    fn tell(&self, t: Localizer) -> String {
        let mut lines = vec![t.get("registry-refused")];
        for (number, errors) in &self.0 {
            lines.push(tr!(t, "protocol-title", number = number.as_str()) + ":");
            lines.extend(errors.iter().map(|error| format!("  {}", error.tell(t))));
        }
        lines.join("\n")
    }
}
