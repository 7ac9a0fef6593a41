//! Where the models of function 65 differ in their ways.

use crate::device::Ending;
use crate::profile::Profile;

pub struct Model {
    id: &'static str,
    /// How its version begins.
    pub version: Option<&'static str>,
    /// Its designation in capitals and digits alone, as it may stand in the reply to function 17.
    pub names: &'static [&'static str],
    /// How the version begins in a reply that names no model, for this one to be offered.
    pub likely_version: &'static str,
    /// What a journal record with no end means.
    pub without_end: Ending,
    /// The journal and the code of the event whose end is the clock's new time.
    pub clock_event: Option<(&'static str, i64)>,
    pub by_time: bool,
    /// The newest record of an archive is the interval that is still running.
    pub newest_unfinished: bool,
    /// Bytes that some firmware adds to a record.
    pub spare: usize,
}

/// For a user's own profile of this family.
const OTHER: Model = Model {
    id: "",
    version: None,
    names: &[],
    likely_version: "",
    without_end: Ending::NotRecorded,
    clock_event: None,
    by_time: false,
    newest_unfinished: false,
    spare: 0,
};

pub const MODELS: [Model; 3] = [
    Model {
        id: "ursv-010m",
        version: Some("35.12."),
        likely_version: "35.12.",
        clock_event: Some(("events", 2)),
        ..OTHER
    },
    Model {
        id: "ursv-020", names: &["URSV020", "УРСВ020"], without_end: Ending::Continues, by_time: true, ..OTHER
    },
    Model {
        id: "tsp-6",
        names: &["TSR6", "TSP6", "ТСП6"],
        likely_version: "62.10.",
        newest_unfinished: true,
        spare: 4,
        ..OTHER
    },
];

impl Model {
    pub fn of(profile: &Profile) -> &'static Self {
        MODELS.iter().find(|model| *profile.id() == model.id).unwrap_or(&OTHER)
    }
}
