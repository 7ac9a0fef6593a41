//! What every family's archives have in common.

use chrono::NaiveDateTime;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{DeviceError, Result};
use crate::profile::{Archive, Param, Reading, Role};

/// A record is kept as the device's own bytes, and decoded by the profile's layout when it is shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// By the device's clock; `None` if the record has no usable time.
    pub time: Option<NaiveDateTime>,
    /// Records are listed by this, then in the order in which they were first kept.
    pub order: i64,
    /// A record replaces a stored one with the same key.
    pub key: Vec<u8>,
    pub bytes: Vec<u8>,
}

impl Record {
    /// A record that never changes once written, listed by its time.
    pub fn timed(archive: &Archive, bytes: Vec<u8>) -> Self {
        let time = archive.read(&Role::Time, &bytes).time();
        Self { time, order: time.map_or(0, |time| time.and_utc().timestamp()), key: bytes.clone(), bytes }
    }
}

/// Records with the bookmark that holds once they are kept. The two are stored together or not at all.
pub struct Batch {
    pub records: Vec<Record>,
    pub bookmark: String,
}

/// One download, as its driver sees it.
pub struct Download<'a> {
    /// The user needs nothing older. A driver that can go by time need not fetch it.
    pub since: Option<NaiveDateTime>,
    /// Records that failed their own checksum and were left out.
    pub damaged: u64,
    /// Records kept although too long for their checksum to be read.
    pub unchecked: u64,
    bookmark: Option<String>,
    /// Returns false if it could not keep the batch.
    sink: &'a mut dyn FnMut(Batch) -> bool,
}

impl<'a> Download<'a> {
    pub fn new(bookmark: Option<String>, since: Option<NaiveDateTime>, sink: &'a mut dyn FnMut(Batch) -> bool) -> Self {
        Self { since, damaged: 0, unchecked: 0, bookmark, sink }
    }

    /// Where the last download stopped. One that cannot be read only means that everything is fetched again.
    pub fn bookmark<T: DeserializeOwned + Default>(&self) -> T {
        self.bookmark.as_deref().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
    }

    /// Stores these for good, so that a download which breaks off after this resumes from `bookmark`.
    pub fn keep(&mut self, records: Vec<Record>, bookmark: &impl Serialize) -> Result<()> {
        let bookmark = serde_json::to_string(bookmark).map_err(|_| DeviceError::Malformed)?;
        if (self.sink)(Batch { records, bookmark }) { Ok(()) } else { Err(DeviceError::CANCELLED) }
    }
}

/// What a record of an event archive tells.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// The field that names the event, and its reading.
    pub code: Option<(Param, Reading)>,
    pub change: Option<Change>,
    pub ending: Option<Ending>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// What changed; `None` where the event's own name says it.
    pub subject: Option<Subject>,
    pub old: Reading,
    pub new: Reading,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Param(Box<Param>),
    /// A register that the profile does not have.
    Register(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    At(NaiveDateTime),
    /// It ended then, and its beginning was not recorded.
    OnlyEnd(NaiveDateTime),
    /// The event is a setting of the clock, to this time.
    ClockSetTo(NaiveDateTime),
    NotRecorded,
    Continues,
}

impl Ending {
    pub fn time(self) -> Option<NaiveDateTime> {
        if let Self::At(time) | Self::OnlyEnd(time) | Self::ClockSetTo(time) = self { Some(time) } else { None }
    }
}

impl Event {
    pub fn plain(archive: &Archive, record: &[u8]) -> Self {
        let code = archive.field(&Role::Code).map(|field| (field.clone(), field.read_field(record)));
        let set = |role| archive.read(&role, record).time().filter(|time| time.and_utc().timestamp() != 0);
        let ending = archive.field(&Role::End).map(|_| match (set(Role::Time), set(Role::End)) {
            (Some(_), Some(end)) => Ending::At(end),
            (None, Some(end)) => Ending::OnlyEnd(end),
            (_, None) => Ending::NotRecorded,
        });
        Self { code, change: None, ending }
    }
}
