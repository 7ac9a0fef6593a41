//! Describes a site's devices and what was collected from them.

use super::{Localize, Localizer, tr};
use crate::job::collect::{Collected, DeviceResult, SiteDevice};
use crate::store::project::Address;

impl Localizer {
    pub fn collect_summary(self, results: &[DeviceResult<Collected>]) -> String {
        let done = results.iter().filter(|result| result.is_complete()).count();
        let new: u64 = results.iter().flat_map(|result| &result.outcome).map(Collected::new_records).sum();
        tr!(self, "collect-summary", done = done, all = results.len(), new = new)
    }
}

/// Gives a text such as `АДИ № 170523 «Ввод 1» (COM4, address 1)`.
impl Localize for SiteDevice {
    fn tell(&self, t: Localizer) -> String {
        let mut parts = vec![t.label(&self.model_name).to_owned()];
        let serial = self.serial.or(if let Address::Serial(serial) = self.address { Some(serial) } else { None });
        parts.extend(serial.map(|serial| format!("№ {serial}")));
        // A device that the user has not named has its place as its name, which is not repeated.
        if !self.name.is_empty() && !self.name.starts_with(&format!("{} #", self.place)) {
            parts.push(format!("«{}»", self.name));
        }
        let place = match self.address {
            Address::Unit(unit) => tr!(t, "collect-place", place = self.place.as_str(), unit = unit),
            Address::Serial(_) => self.place.clone(),
        };
        format!("{} ({place})", parts.join(" "))
    }
}

/// Gives the result, without the device's name.
impl Localize for DeviceResult<Collected> {
    fn tell(&self, t: Localizer) -> String {
        let collected = match &self.outcome {
            Ok(collected) => collected,
            Err(error) => return error.tell(t),
        };
        let new = tr!(t, "download-new", count = collected.new_records());
        let mut sentences = vec![if collected.archives.is_empty() { t.get("archive-none") } else { new }];
        let mut last_error = None;
        for archive in &collected.archives {
            let remark = match &archive.outcome {
                Ok(downloaded) if downloaded.damaged > 0 => tr!(t, "download-damaged", count = downloaded.damaged),
                Err(error) if last_error != Some(error) => last_error.insert(error).tell(t),
                _ => continue,
            };
            sentences.push(format!("{}: {remark}", t.label(&archive.name)));
        }
        if let Some(change) = &collected.changed {
            sentences.push(format!("{} {}.", change.tell(t), t.foreign_change_lines(change).join("; ")));
        }
        sentences.join(" ")
    }
}
