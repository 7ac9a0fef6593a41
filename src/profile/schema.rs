//! Defines a profile as it stands in its RON file. `docs/profiles.md` is the reference for authors.
//!
//! In a repeated group, `{n}` and `{k}` in ids, labels and conditions stand for the first and the second counter.

use std::collections::BTreeMap;

use serde::Deserialize;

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

/// Gives the order on the wire of a number whose bytes are A (most significant), B, C and D.
#[derive(Clone, Copy, Debug, Default, Deserialize, serde::Serialize, PartialEq, Eq)]
pub enum Order {
    #[default]
    Abcd,
    /// The low word comes first. Text and byte-wise dates then start in a register's low byte.
    Cdab,
    Badc,
    Dcba,
}

/// Tells what one address holds. The code calls that a cell.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Addressing {
    #[default]
    Registers,
    Bytes,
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

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ParamSpec {
    pub id: Id,
    /// The name must be clear without its group, since plots, reports and events show it alone.
    pub name: Label,
    pub note: Option<Label>,
    /// Overrides the group's table.
    pub table: Option<Table>,
    /// The address is the one on the wire. In a repeated group it is that of the first instance.
    pub address: u16,
    /// Overrides the strides of the group's repeats.
    pub strides: Option<Vec<u16>>,
    #[serde(rename = "type")]
    pub kind: Type,
    /// Overrides the profile's byte order.
    pub order: Option<Order>,
    /// For a text, this replaces every other order.
    pub text_order: Option<Order>,
    /// Gives the lowest and highest bit of a packed field. A write keeps the other bits.
    pub bits: Option<(u8, u8)>,
    /// A total keeps its fraction this number of cells above `address`.
    pub fraction: Option<u16>,
    /// A total keeps its fraction at this address, which may be too far away for one read. It moves with the strides.
    pub fraction_at: Option<u16>,
    /// By default, the fraction has the type of the whole part.
    pub fraction_type: Option<Type>,
    /// The unit of measurement is given by its English symbol.
    pub unit: Option<String>,
    /// The value is the stored number times this.
    pub scale: Option<f64>,
    /// The named parameter holds a power of ten, by which the stored number is multiplied as well.
    pub scale_from: Option<Id>,
    /// This is added after scaling.
    pub offset: Option<f64>,
    /// This replaces the profile's setting.
    pub all_ones_is_absent: Option<bool>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    #[serde(default)]
    pub except: Vec<i64>,
    pub choices: Option<Id>,
    pub flags: Option<Id>,
    #[serde(default)]
    pub show: Show,
    #[serde(default)]
    pub access: Access,
    #[serde(default)]
    pub when: Vec<Condition>,
    #[serde(default)]
    pub variants: Vec<Variant>,
    pub role: Option<Role>,
    /// Tells how values over time combine.
    #[serde(rename = "tally")]
    pub aggregation: Option<Aggregation>,
    /// The value is shown on the overview and offered for a new plot.
    #[serde(default)]
    pub overview: bool,
    /// The value is specific to one device, so it is not copied to another unless the user asks.
    #[serde(default)]
    pub own: bool,
    /// The value is a password, so it is masked wherever it is shown or logged.
    #[serde(default)]
    pub secret: bool,
    /// The named parameter holds this one's ADC code.
    pub adc: Option<Id>,
}

/// Where cells are registers, a one-byte type is a register's low byte; its high byte is written as 0.
#[derive(Clone, Copy, Debug, Deserialize, serde::Serialize, PartialEq, Eq)]
pub enum Type {
    /// The value is a coil, a discrete input, or a whole register in which anything but 0 means yes.
    Bool,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U48,
    I48,
    U64,
    I64,
    F32,
    F64,
    /// The 32 bits hold eight decimal digits.
    Bcd32,
    /// The 16 bits hold four decimal digits.
    Bcd16,
    /// The value is the high word times 10000, plus the low word.
    U32Mod10k,
    /// This is like `U32Mod10k`, but both words are signed.
    I32Mod10k,
    /// The highest bit is the sign, and the other bits are the magnitude.
    SignMag16,
    SignMag32,
    SignMag64,
    /// The text has this number of bytes in Windows-1251, padded with NULs.
    Text(u16),
    Bytes(u16),
    Time(TimeForm),
}

#[derive(Clone, Copy, Debug, Deserialize, serde::Serialize, PartialEq, Eq)]
pub enum TimeForm {
    /// The 32 bits count wall-clock seconds from 1970.
    Unix,
    /// The six BCD bytes are second, minute, hour, day, month, year − 2000.
    BcdSmhDmy,
    /// The six binary bytes are day, month, year − 2000, hour, minute, second.
    DmyHms,
    /// The four binary bytes are day, month, year − 2000, hour.
    DmyH,
    /// The seven binary bytes are hour, minute, second, day, month, and the year in 16 bits.
    HmsDmYear,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Show {
    #[default]
    Plain,
    Hex,
    /// The value is shown as its high byte, a point and its low byte: 0x0203 is 2.03.
    Version,
    /// A choice is shown with its code, for lists in which names repeat.
    Coded,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Access {
    #[default]
    Read,
    Write,
    /// It is written only after the device is unlocked.
    Protected,
    /// It can be written but not read, so no read spans it.
    WriteOnly,
    /// Only the driver's own procedures use it. No read or edit touches it, and no merged read spans it.
    Service,
}

/// Overrides parts of a parameter while the conditions hold. Every matching variant applies, in order.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub when: Vec<Condition>,
    #[serde(rename = "type")]
    pub kind: Option<Type>,
    pub order: Option<Order>,
    pub unit: Option<String>,
    pub except: Option<Vec<i64>>,
    pub choices: Option<Id>,
}

/// Tells generic code what it may use a parameter or a record's field for.
#[derive(Clone, Debug, Deserialize, PartialEq, Eq)]
pub enum Role {
    Serial,
    Firmware,
    /// The value is a checksum or identifier of the firmware.
    Software,
    /// The value is a checksum of the settings or the calibration.
    Seal,
    Clock,
    /// The value is the largest clock correction that the device will take now, in seconds.
    ClockAllowance,
    Address,
    /// The list gives the speed for each code, from 0.
    Baud(Vec<u32>),
    Parity(BTreeMap<i64, Parity>),
    /// The value is 1 or 2.
    StopBits,
    /// Says what the device's running task is. The overview shows it with the next two.
    Task,
    TaskStep,
    /// The task's state has one of these codes. Any other code means that there is no task.
    TaskResult {
        running: i64,
        succeeded: i64,
        failed: i64,
    },
    /// The field holds a record's time, or the start of an event.
    Time,
    /// The field holds an event's code.
    Code,
    /// The field holds the end of an event.
    End,
    /// The field holds a record's number, which rises by one from each record to the next.
    Number,
    /// The field holds an event's value before the change. The archive's `values` gives its type.
    Old,
    /// The field holds an event's value after the change.
    New,
    /// The device closes a month on this day.
    ReportDay,
    /// The device closes a day at this hour.
    ReportHour,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum Aggregation {
    /// The value is a counter that only rises.
    Total,
    /// The value is an amount for one interval.
    Sum,
    /// The value is the time in an abnormal state during one interval.
    Abnormal,
    /// The value is the time in an abnormal state, as a counter that only rises.
    AbnormalTotal,
    Mean,
    Min,
    Max,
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
