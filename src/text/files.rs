//! Describes the files that the program writes.

use std::path::Path;

use super::{Localizer, tr};

impl Localizer {
    pub fn file_saved(self, path: &Path) -> String {
        tr!(self, "file-saved", path = path.display().to_string())
    }

    /// Describes one file of the diagnostic report, and gives its size.
    pub fn diagnostic_part(self, description: &str, text: &str) -> String {
        tr!(self, "diagnostics-part", what = self.get(description), kilobytes = text.len().div_ceil(1024).to_string())
    }
}
