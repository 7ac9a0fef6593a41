//! Saves a table as CSV or XLSX, by the name of the file.

use std::path::Path;

use super::sheet::Sheet;
use super::{CsvForm, CsvWriter, xlsx};
use crate::store::{self, replace_file};
use crate::text::Localizer;

impl Sheet<'_> {
    /// Writes XLSX if the name ends so, and otherwise CSV for this computer's Excel.
    pub fn save(self, t: Localizer, path: &Path) -> store::Result<()> {
        self.save_as(t, CsvForm::excel(t), path)
    }

    /// Writes XLSX if the name ends so, and otherwise CSV in this form.
    pub fn save_as(self, t: Localizer, form: CsvForm, path: &Path) -> store::Result<()> {
        replace_file(path, |out| {
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xlsx")) {
                return xlsx::write(t, self, out);
            }
            let mut csv = CsvWriter::start(t, form, out, &self.headings)?;
            self.rows.into_iter().try_for_each(|row| csv.row(&row))?;
            Ok(csv.flush()?)
        })
    }
}
