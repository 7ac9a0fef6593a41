//! Defines the part of a profile's RON file that says how archive records are read, found and decoded.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::param_spec::ParamSpec;
use super::schema::Repeat;
use super::value_format::{TimeForm, Type};
use super::{Condition, Id, Label};
use crate::modbus::Table;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BlockSpec {
    #[serde(default)]
    pub repeat: Vec<Repeat>,
    pub fields: Vec<ParamSpec>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ArchiveSpec {
    pub id: Id,
    pub name: Label,
    pub kind: ArchiveKind,
    pub layout: Id,
    pub read: Option<ReadBy>,
    pub locate: Option<Locate>,
    /// Replaces `read` in format version 1, where the family said how to read. It is a content type, an array or an
    /// address.
    pub source: Option<u16>,
    /// The device keeps this number of records.
    #[serde(default)]
    pub capacity: u16,
    /// This parameter or fact gives the capacity, where devices of one model differ.
    pub capacity_from: Option<Id>,
    /// A record has this number of bytes. With 0, a record ends with its last field.
    #[serde(default)]
    pub size: u16,
    pub check: Option<RecordChecksum>,
    #[serde(default)]
    pub stamp: Stamp,
    pub empty: Option<Vec<Empty>>,
    /// With these exceptions the device says that it has no such record.
    #[serde(default)]
    pub no_record: Vec<u8>,
    #[serde(default)]
    pub newest: Newest,
    /// Another system relies on the selector, so a download puts it back as it was.
    pub shared: Option<SharedSelector>,
    #[serde(default)]
    pub without_end: WithoutEnd,
    /// The end of an event with this code is the clock's new time.
    pub clock_event: Option<i64>,
    /// Gives the type of an event's old and new value, by the event's code.
    #[serde(default)]
    pub values: BTreeMap<i64, Type>,
    /// Formats an event whose values are a few separate bytes. In a text such as `#:#`, each `#` is the next byte.
    #[serde(default)]
    pub value_patterns: BTreeMap<i64, String>,
    pub other_time: Option<OtherTime>,
    /// The layout comes from a related device and not from this one's manual.
    #[serde(default)]
    pub unconfirmed: bool,
    #[serde(default)]
    pub when: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum ArchiveKind {
    Hourly,
    Daily,
    Monthly,
    /// The archive is periodic, but its records do not give the step.
    Variable,
    Events,
}

/// Tells which request gives a record.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(from = "WrittenReadBy")]
pub enum ReadBy {
    /// Vzljot's function 65 reads by index or by time.
    Function65 {
        array: u16,
        /// One record is asked for at a time, although more would fit a reply.
        single: bool,
        /// Some firmware adds this number of bytes after each record.
        spare: u16,
    },
    /// Function 20 reads the files whose descriptors name this type of content.
    FileRecord {
        content: u16,
    },
    /// The records lie one after another from this address.
    Registers {
        table: Table,
        address: u16,
    },
    Selector(Selector),
}

/// Writing `cells` at `write` chooses the record that the registers at `read` then give.
#[derive(Clone, Debug, PartialEq)]
pub struct Selector {
    pub write: u16,
    pub cells: Vec<SelectorCell>,
    pub table: Table,
    pub read: u16,
    /// Reading a record chooses the next one.
    pub advances: bool,
    /// The device sends no stamp, so the time that was asked for is put before the record's bytes.
    pub adds_time: bool,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum SelectorCell {
    Time(TimeForm),
    /// The cell holds the record's index in its ring, from 0.
    Index,
    /// The cell counts records back from the newest, which is 1.
    Depth,
    Word(u16),
}

/// Tells how the positions that may hold a record are found.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(from = "WrittenLocate")]
pub enum Locate {
    /// The archive is a ring, and its file's descriptor counts the records.
    Descriptor,
    Pointers(RingPointers),
    /// The archive is a ring with no pointer.
    Scan,
    ByTime(TimeBounds),
    /// The selector counts the unread records, and so points at the oldest of them.
    Depth,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RingPointers {
    /// This parameter holds the index that is written next.
    pub next: Id,
    /// This parameter holds the index of the oldest record.
    pub oldest: Option<Id>,
    /// This holds once the ring has wrapped. If it tests a bit of `next`, that bit is not part of the index.
    pub wrapped: Option<Condition>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimeBounds {
    /// These two parameters hold the stamps of the oldest and the newest record.
    pub oldest: Option<Id>,
    pub newest: Option<Id>,
    /// A monthly record may be found only by the day on which it was closed, and the report day may have changed since.
    pub any_day: bool,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct SharedSelector {
    /// This register counts the unread records, and each reading lowers it.
    pub unread: Option<u16>,
}

/// A record's last bytes hold this checksum of the bytes before them.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum RecordChecksum {
    /// The checksum is one byte: the XOR, starting from 0xFF.
    Xor,
    /// The checksum is one byte: the sum.
    Sum,
    /// The checksum is the common CRC-32, low byte first.
    Crc32,
}

/// Tells which moment of its interval a record's time names.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Stamp {
    /// The manual does not say.
    #[default]
    Unknown,
    Start,
    End,
    EndLessOneSecond,
    StartOfLastHour,
    /// The time is any moment inside the calendar hour, day or month, such as that of the record's last update.
    Within,
}

/// Tells what a position with no record looks like.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum Empty {
    Zeros,
    Ones,
    /// Only its time, and an event's end, need be all zeros.
    ZeroTime,
    OnesTime,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Newest {
    #[default]
    Finished,
    /// The device shows the interval that is still running. It is not stored.
    Unfinished,
}

/// Tells what it means that an event has no end.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum WithoutEnd {
    #[default]
    NotRecorded,
    Continues,
}

/// Names the field that gives a record's time on a device for which one of the conditions fails.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct OtherTime {
    pub field: Id,
    pub unless: Vec<Condition>,
}

impl ArchiveSpec {
    pub fn selector(&self) -> Option<&Selector> {
        if let Some(ReadBy::Selector(selector)) = &self.read { Some(selector) } else { None }
    }

    /// Returns the number of bytes at a record's start that we add, and that the device does not send.
    pub fn added_bytes(&self) -> usize {
        if self.selector().is_some_and(|selector| selector.adds_time) { Type::Time(TimeForm::Unix).bytes() } else { 0 }
    }

    pub fn empty(&self) -> &[Empty] {
        match (&self.empty, &self.read) {
            (Some(stated), _) => stated,
            // A model with no clock writes its events with a time of 0.
            (None, Some(ReadBy::FileRecord { .. })) => &[Empty::Zeros, Empty::Ones],
            (None, _) => &[Empty::ZeroTime, Empty::OnesTime],
        }
    }
}

impl RecordChecksum {
    pub fn length(self) -> usize {
        if self == Self::Crc32 { 4 } else { 1 }
    }

    /// Returns the bytes that should follow the data.
    pub fn of(self, data: &[u8]) -> Vec<u8> {
        const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
        match self {
            Self::Xor => vec![data.iter().fold(0xFF, |sum, byte| sum ^ byte)],
            Self::Sum => vec![data.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte))],
            Self::Crc32 => CRC.checksum(data).to_le_bytes().to_vec(),
        }
    }

    pub fn holds_for(self, record: &[u8]) -> bool {
        let Some(end) = record.len().checked_sub(self.length()) else { return false };
        self.of(&record[..end]) == record[end..]
    }
}

/// Mirrors [`ReadBy`] for parsing. RON would want a second pair of brackets around a variant that holds a struct.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
enum WrittenReadBy {
    Function65 {
        array: u16,
        #[serde(default)]
        single: bool,
        #[serde(default)]
        spare: u16,
    },
    FileRecord {
        content: u16,
    },
    Registers {
        table: Option<Table>,
        address: u16,
    },
    Selector {
        write: u16,
        cells: Vec<SelectorCell>,
        table: Option<Table>,
        read: u16,
        #[serde(default)]
        advances: bool,
        #[serde(default)]
        adds_time: bool,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
enum WrittenLocate {
    Descriptor,
    Pointers {
        next: Id,
        oldest: Option<Id>,
        wrapped: Option<Condition>,
    },
    Scan,
    ByTime {
        oldest: Option<Id>,
        newest: Option<Id>,
        #[serde(default)]
        any_day: bool,
    },
    Depth,
}

impl From<WrittenReadBy> for ReadBy {
    fn from(written: WrittenReadBy) -> Self {
        match written {
            WrittenReadBy::Function65 { array, single, spare } => Self::Function65 { array, single, spare },
            WrittenReadBy::FileRecord { content } => Self::FileRecord { content },
            WrittenReadBy::Registers { table, address } => {
                Self::Registers { table: table.unwrap_or(Table::Holding), address }
            }
            WrittenReadBy::Selector { write, cells, table, read, advances, adds_time } => Self::Selector(Selector {
                write,
                cells,
                table: table.unwrap_or(Table::Holding),
                read,
                advances,
                adds_time,
            }),
        }
    }
}

impl From<WrittenLocate> for Locate {
    fn from(written: WrittenLocate) -> Self {
        match written {
            WrittenLocate::Descriptor => Self::Descriptor,
            WrittenLocate::Pointers { next, oldest, wrapped } => Self::Pointers(RingPointers { next, oldest, wrapped }),
            WrittenLocate::Scan => Self::Scan,
            WrittenLocate::ByTime { oldest, newest, any_day } => Self::ByTime(TimeBounds { oldest, newest, any_day }),
            WrittenLocate::Depth => Self::Depth,
        }
    }
}
