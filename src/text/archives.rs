//! Describes the result of a download, and errors in an archive's description.

use super::{Localize, Localizer, tr};
use crate::device::{Address, Downloaded, FailedPosition, Failure};
use crate::profile::ArchiveError;
use crate::store::Imported;

/// A message names at most this number of ranges of failed positions.
const MAX_NAMED: usize = 8;

impl Localize for Downloaded {
    fn tell(&self, t: Localizer) -> String {
        let mut sentences = vec![tr!(t, "download-new", count = self.new)];
        if !self.failed.is_empty() {
            let positions = failed_positions(t, &self.failed);
            sentences.push(tr!(t, "download-failed", count = self.failed.len(), positions = positions));
        }
        for (key, count) in [
            ("download-damaged", self.damaged),
            ("download-blank", self.blank),
            ("download-unchecked", self.unchecked),
            ("download-not-found", self.not_found),
        ] {
            if count > 0 {
                sentences.push(tr!(t, key, count = count));
            }
        }
        if self.overwritten {
            sentences.push(t.get("download-overwritten"));
        }
        sentences.extend(self.stopped_at.map(|time| tr!(t, "download-stopped", time = t.time(time))));
        if self.older_remain {
            sentences.push(t.get("download-older-remain"));
        }
        sentences.join(" ")
    }
}

/// Adjacent slots that failed in the same way are named as one range.
fn failed_positions(t: Localizer, failed: &[FailedPosition]) -> String {
    let adjacent = |a: &FailedPosition, b: &FailedPosition| {
        let neighbours = matches!((a.address, b.address), (Address::Slot(a), Address::Slot(b)) if a + 1 == b);
        neighbours && a.file == b.file && a.failure == b.failure
    };
    let ranges: Vec<&[FailedPosition]> = failed.chunk_by(adjacent).collect();
    let name = |range: &&[FailedPosition]| {
        let first = range[0];
        let position = match (first.address, range[range.len() - 1].address) {
            (Address::Slot(from), Address::Slot(to)) if from != to => {
                tr!(t, "position-slots", from = from.to_string(), to = to.to_string())
            }
            _ => first.address.tell(t),
        };
        let file = first.file.map(|file| tr!(t, "position-file", file = file.to_string()) + ", ").unwrap_or_default();
        format!("{file}{position} ({})", first.failure.tell(t))
    };
    let mut names: Vec<String> = ranges.iter().take(MAX_NAMED).map(name).collect();
    if ranges.len() > MAX_NAMED {
        names.push("…".to_owned());
    }
    names.join("; ")
}

impl Localize for Address {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Slot(slot) => tr!(t, "position-slot", slot = slot.to_string()),
            Self::Time(time) => t.time(*time),
            Self::Depth(depth) => tr!(t, "position-depth", depth = depth.to_string()),
            Self::Descriptor => t.get("position-descriptor"),
        }
    }
}

impl Localize for Failure {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Refused(code) => tr!(t, "position-refused", code = code.to_string()),
            Self::Unanswered => t.get("position-unanswered"),
            Self::Malformed => t.get("position-malformed"),
        }
    }
}

impl Localize for ArchiveError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Undescribed => t.get("flaw-archive-undescribed"),
            Self::Mismatch => t.get("flaw-archive-mismatch"),
            Self::NoCapacity => t.get("flaw-archive-no-capacity"),
            Self::TooLong => t.get("flaw-archive-too-long"),
            Self::AddedTime => t.get("flaw-archive-added-time"),
            Self::NoClock => t.get("flaw-archive-no-clock"),
            Self::Unknown(id) => tr!(t, "flaw-archive-unknown", id = id.to_string()),
        }
    }
}

impl Localize for Imported {
    fn tell(&self, t: Localizer) -> String {
        let device = format!("{}/{}", self.device.model, self.device.tag);
        tr!(t, "stored-imported", device = device, records = self.records, entries = self.entries)
    }
}
