//! These types describe the request for a download, the store for its records, and its result.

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
    /// The records from this time on are wanted, and the one record before them.
    Since(NaiveDateTime),
    /// Only the newest record is wanted. This takes a few requests.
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

/// A batch holds records and the checkpoint that describes them. Both are stored in one transaction.
pub struct Batch {
    pub records: Vec<Record>,
    pub checkpoint: String,
}

/// Gives access to the stored records of one archive of one device.
pub trait RecordStore {
    fn checkpoint(&mut self) -> Option<String>;

    /// Returns the records in the order in which the device wrote them.
    fn records(&mut self) -> Result<Vec<Record>>;

    /// Returns the `order` of the stored record with this key.
    fn order_of(&mut self, key: &[u8]) -> Result<Option<i64>>;

    fn keep(&mut self, batch: &Batch) -> Result<()>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FailedPosition {
    /// This is the file number for function 20, if the archive is in files.
    pub file: Option<u16>,
    pub address: Address,
    pub failure: Failure,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Downloaded {
    pub new: u64,
    /// This number of records failed their own checksum and were not stored.
    pub damaged: u64,
    /// This number of slots gave no record, although an older slot did.
    pub blank: u64,
    /// This number of records were too long for their checksum to be read.
    pub unchecked: u64,
    pub failed: Vec<FailedPosition>,
    /// Positions before the wanted period have not been asked for.
    pub older_remain: bool,
    /// The device counts this number of records as unread, but they were not found.
    pub not_found: u64,
    /// The ring went all the way round since the last download, so records may have been written over.
    pub overwritten: bool,
    /// This is the newest record's time, if it is more than two intervals behind the device's clock.
    pub stopped_at: Option<NaiveDateTime>,
}

impl Downloaded {
    /// A download is complete if no position was refused or left unanswered.
    pub fn is_complete(&self) -> bool {
        self.failed.is_empty()
    }

    /// Returns true if there is no sign that the device holds a record that is not stored.
    pub fn leaves_nothing(&self) -> bool {
        self.is_complete() && !self.older_remain && self.blank == 0 && self.not_found == 0
    }

    pub fn has_warnings(&self) -> bool {
        self.damaged + self.blank + self.unchecked + self.not_found > 0 || self.overwritten || self.stopped_at.is_some()
    }
}
