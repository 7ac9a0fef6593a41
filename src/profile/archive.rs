//! The part of a profile's RON file that describes archives and the layouts of their records.

use serde::Deserialize;

use super::schema::{ParamSpec, Repeat};
use super::{Condition, Id, Label};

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
    /// Where the driver finds it: a content type, an array number or an address.
    pub source: u16,
    /// The ring's length in records and a record's in bytes; 0 where the driver learns them from the device.
    #[serde(default)]
    pub capacity: u16,
    #[serde(default)]
    pub size: u16,
    pub check: Option<Check>,
    #[serde(default)]
    pub stamp: Stamp,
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
    /// Periodic, with a step that the record does not give.
    Variable,
    Events,
}

/// What a record's last byte holds about those before it.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum Check {
    /// Their XOR, starting from 0xFF.
    Xor,
    Sum,
}

/// Which moment of its interval a record's time names.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Stamp {
    /// The manual does not say.
    #[default]
    Unknown,
    Start,
    End,
    EndLessOneSecond,
    StartOfLastHour,
    /// Any moment inside the calendar hour, day or month, such as that of the record's last update.
    Within,
}
