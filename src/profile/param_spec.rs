//! Defines one parameter or record field as it stands in a profile's RON file.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::value_format::{Order, Type};
use super::{Condition, Id, Label};
use crate::link::Parity;
use crate::modbus::Table;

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
