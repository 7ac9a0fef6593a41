//! Describes what a stored number measures. A full copy is stored with the numbers, so later changes of configuration
//! do not alter them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Channel, Figure};
use crate::device::Snapshot;
use crate::profile::{Id, Label, Param};

/// Joins a parameter with the user's settings for it.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Quantity {
    pub channel: Channel,
    /// The name and the unit come from the profile.
    pub name: Label,
    pub unit: Option<Arc<str>>,
    pub adc: Option<Id>,
    /// This is set for the uncorrected value that accompanies a corrected one.
    pub raw: bool,
}

/// Describes one series of a plot or a recording.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename = "Column")]
pub struct SeriesColumn {
    pub quantity: Arc<Quantity>,
    /// This is `None` if every sample is kept.
    pub figure: Option<Figure>,
}

impl Quantity {
    pub fn new(param: &Param, channel: Channel) -> Self {
        Self { channel, name: param.name.clone(), unit: param.unit.clone(), adc: param.adc.clone(), raw: false }
    }

    /// For a corrected quantity, gives the same one without the correction, in the device's unit.
    pub fn uncorrected(&self) -> Option<Self> {
        let Channel { id, name, window_s, figures, correction: Some(_), .. } = self.channel.clone() else {
            return None;
        };
        let channel = Channel { name, window_s, figures, ..Channel::new(id) };
        Some(Self { channel, adc: None, raw: true, ..self.clone() })
    }

    /// A suspect reading counts as missing.
    pub fn read(&self, snapshot: &Snapshot) -> Option<f64> {
        self.channel.correct(snapshot.get(&self.channel.id).number()?)
    }
}
