//! What a download is asked for, where it puts the records, and what it reports.

use chrono::NaiveDateTime;

use super::read::Address;
use super::record::Record;
use crate::device::{Failure, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Download {
    pub scope: Scope,
    /// Every position is asked for again, although it is stored or known to be empty.
    pub refetch: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scope {
    #[default]
    All,
    /// The records from this time on, and the one before them.
    Since(NaiveDateTime),
    /// The newest record, in a few requests.
    Newest,
}

impl Download {
    pub fn of(scope: Scope) -> Self {
        Self { scope, refetch: false }
    }

    /// With no time, everything is wanted.
    pub fn since(time: Option<NaiveDateTime>) -> Self {
        Self::of(time.map_or(Scope::All, Scope::Since))
    }
}

/// Records with the checkpoint that holds once they are kept. The two are stored together or not at all.
pub struct Batch {
    pub records: Vec<Record>,
    pub checkpoint: String,
}

/// The stored part of one archive of one device.
pub trait RecordStore {
    fn checkpoint(&mut self) -> Option<String>;

    /// In the order of writing.
    fn records(&mut self) -> Result<Vec<Record>>;

    /// The `order` of the stored record with this key.
    fn order_of(&mut self, key: &[u8]) -> Result<Option<i64>>;

    fn keep(&mut self, batch: &Batch) -> Result<()>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FailedPosition {
    /// The file of function 20, if the archive lies in files.
    pub file: Option<u16>,
    pub address: Address,
    pub failure: Failure,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Downloaded {
    pub new: u64,
    /// Positions whose record fails its own checksum, and is left out.
    pub damaged: u64,
    /// Slots of a ring that give no record, although an older slot does.
    pub blank: u64,
    /// Records that are too long for their checksum to be read.
    pub unchecked: u64,
    pub failed: Vec<FailedPosition>,
    /// Positions before the wanted period have not been asked for.
    pub older_remain: bool,
    /// Records that the device counts as unread, and that were not found.
    pub not_found: u64,
    /// The ring went all the way round since the last download, so records may have been written over.
    pub overwritten: bool,
    /// The newest record's time, if it is more than two intervals behind the device's clock.
    pub stopped_at: Option<NaiveDateTime>,
}

impl Downloaded {
    /// Whether no position was refused or left unanswered.
    pub fn is_complete(&self) -> bool {
        self.failed.is_empty()
    }

    /// Whether nothing suggests that the device holds a record that is not stored.
    pub fn leaves_nothing(&self) -> bool {
        self.is_complete() && !self.older_remain && self.blank == 0 && self.not_found == 0
    }

    pub fn has_warnings(&self) -> bool {
        self.damaged + self.blank + self.unchecked + self.not_found > 0 || self.overwritten || self.stopped_at.is_some()
    }
}
