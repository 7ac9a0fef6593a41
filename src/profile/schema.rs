//! Defines a profile as it stands in its RON file. `docs/profiles.md` is the reference for authors.
//!
//! In a repeated group, `{n}` and `{k}` in ids, labels and conditions stand for the first and the second counter.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::param_spec::{Access, ParamSpec};
use super::{Condition, Id, Label};
use crate::link::{Parity, StopBits};
use crate::modbus::{Framing, Table, UnitId};

/// Chooses the driver, which holds the procedures that a profile cannot describe.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Family {
    #[default]
    Plain,
    Adi,
    Ast,
    /// These Vzljot devices have registers, function 17 and function 65.
    Vzljot,
    UrsvV1,
    VzljotRt,
    Sipu,
    Piu,
}

/// Describes what a model's reply to function 17 holds.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ServerIdSpec {
    /// The model's version begins with one of these.
    pub versions: Vec<String>,
    /// The model's designations are given in capitals and digits alone.
    pub names: Vec<String>,
    /// If a reply names no model, this model is offered when the version begins with this text. With `None`, it is
    /// always offered.
    pub likely: Option<String>,
    /// Other versions may be read as this model only if they begin with one of these. With `None`, the user may choose
    /// it for any version.
    pub compatible: Option<Vec<String>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct LineSpec {
    /// The device can be set to these speeds. The likeliest comes first.
    pub bauds: Vec<u32>,
    pub parity: Parity,
    pub stop_bits: StopBits,
    /// The likeliest framing comes first.
    pub framings: Vec<Framing>,
    pub unit: UnitId,
    /// Every device of this model answers this address.
    pub any_unit: Option<UnitId>,
    /// The device may take this long to begin its answer.
    pub read_ms: u64,
    pub write_ms: u64,
    /// One read takes at most this number of cells.
    pub max_read: u16,
    /// One register is written with function 6 rather than 16.
    pub single_write: bool,
    /// The device has function 72, which writes and reads in one request and carries that request's number.
    pub numbered: bool,
    /// One request may read several parameters.
    pub merge_reads: bool,
}

impl Default for LineSpec {
    fn default() -> Self {
        Self {
            bauds: vec![9600],
            parity: Parity::None,
            stop_bits: StopBits::One,
            framings: vec![Framing::Rtu],
            unit: UnitId(1),
            any_unit: None,
            read_ms: 1000,
            write_ms: 2000,
            max_read: 125,
            single_write: true,
            numbered: false,
            merge_reads: true,
        }
    }
}

/// A fact is a number that conditions can test. It is looked up from a parameter's value.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FactSpec {
    pub id: Id,
    pub from: Id,
    pub map: BTreeMap<i64, i64>,
}

/// An item is one choice, or one bit, in which case `code` is the bit's number.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Item {
    pub code: i64,
    pub name: Label,
    /// The item is listed among the active faults while it is set or chosen.
    #[serde(default)]
    pub fault: bool,
    #[serde(default)]
    pub when: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reserved {
    pub table: Table,
    pub address: u16,
    pub count: u16,
}

/// Groups whose ids come out equal, after repeating or as written, are joined into one.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GroupSpec {
    pub id: Id,
    pub name: Label,
    /// The tree shows the groups of one section under this heading.
    pub section: Option<Label>,
    pub kind: GroupKind,
    pub table: Table,
    #[serde(default)]
    pub repeat: Vec<Repeat>,
    /// No read joins the parameters of one instance of this group with any others.
    #[serde(default)]
    pub apart: bool,
    #[serde(default)]
    pub when: Vec<Condition>,
    #[serde(default, rename = "sentences")]
    pub text_templates: Vec<TextTemplateSpec>,
    pub params: Vec<ParamSpec>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum GroupKind {
    /// The group is read on connecting and on request.
    Info,
    /// The values change by themselves, so they are polled.
    Live,
    /// The values are saved to settings files and compared, whether they are writable or not.
    Settings,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Repeat {
    pub count: u16,
    pub stride: u16,
    /// The counter starts at this value.
    #[serde(default = "one")]
    pub first: u16,
    /// This fact says how many of the instances the device has.
    pub limit: Option<Id>,
}

fn one() -> u16 {
    1
}

/// This text describes several parameters. The parts whose conditions hold are joined, and `{id}` gives that
/// parameter's value.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename = "SentenceSpec")]
pub struct TextTemplateSpec {
    pub id: Id,
    pub name: Label,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    #[serde(default)]
    pub when: Vec<Condition>,
    pub text: Label,
}

/// A command is one write of `code` at `address`, with the arguments at their own addresses and 0 between them.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CommandSpec {
    pub id: Id,
    pub name: Label,
    pub note: Option<Label>,
    pub table: Table,
    pub address: u16,
    pub code: u16,
    /// At least this number of registers are written.
    #[serde(default = "one")]
    pub span: u16,
    /// This is `Write` or `Protected`.
    pub access: Access,
    #[serde(default)]
    pub args: Vec<ParamSpec>,
    /// Says what is lost or put at risk. The user confirms it first.
    pub warning: Option<Label>,
    /// The command empties these archives, so they are downloaded first.
    #[serde(default)]
    pub erases: Vec<Id>,
    pub role: Option<CommandRole>,
    #[serde(default)]
    pub when: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum CommandRole {
    /// Its one argument is the time. Without such a command, the clock is set by writing its parameter.
    SetClock,
    /// Its one argument is the shift in seconds.
    CorrectClock,
    ResetMaxima,
}
