//! Computes what a simulated parameter holds at each moment. `assets/demo/ID.ron` gives each its signal.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use chrono::{DateTime, NaiveDateTime};
use include_dir::{Dir, include_dir};
use serde::Deserialize;

use crate::profile::Id;

static DEMO: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/demo");

/// This is 2025-01-01. Signals depend only on the time since then, so every run of the demo shows the same past.
pub const EPOCH: NaiveDateTime = DateTime::from_timestamp_nanos(1_735_689_600 * 1_000_000_000).naive_utc();

#[derive(Clone, Debug, Deserialize, PartialEq)]
pub enum Signal {
    /// The number is constant. For a time, it counts seconds from 1970.
    Is(#[serde(deserialize_with = "any_number")] f64),
    Text(String),
    /// Varies around the first number by at most the second.
    Wave(f64, f64),
    /// Starts at the first number and rises by about the second each hour.
    Rise(f64, f64),
    Absent,
}

/// RON reads a float in decimal only, and codes are clearer in hex.
fn any_number<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Number {
        Any(f64),
    }
    Number::deserialize(deserializer).map(|Number::Any(number)| number)
}

impl Signal {
    pub fn at(&self, time: NaiveDateTime) -> Option<f64> {
        let hours = (time - EPOCH).as_seconds_f64() / 3600.0;
        let cycle = |period_hours: f64, phase: f64| (TAU * hours / period_hours + phase).sin();
        match *self {
            Self::Is(number) => Some(number),
            Self::Wave(middle, swing) => {
                let phase = middle * 7.0;
                let wave = 0.6 * cycle(24.0, phase) + 0.3 * cycle(0.0137, phase) + 0.1 * cycle(0.0019, phase);
                Some(middle + swing * wave)
            }
            // A counter of seconds, minutes or hours keeps exact time. Other counters rise faster or slower with the time of
            // day.
            Self::Rise(start, rate) if [3600.0, 60.0, 1.0].contains(&rate) => Some(start + rate * hours),
            Self::Rise(start, rate) => Some(start + rate * (hours + 0.3 * (cycle(24.0, 1.0) - 1f64.sin()))),
            Self::Text(_) | Self::Absent => None,
        }
    }
}

/// A model with no demo file has no signals.
pub(super) fn signals_of(model: &Id) -> Result<BTreeMap<Id, Signal>, ron::error::SpannedError> {
    DEMO.get_file(format!("{model}.ron")).map_or(Ok(BTreeMap::new()), |file| ron::de::from_bytes(file.contents()))
}

#[cfg(test)]
#[test]
fn every_demo_value_is_one_that_its_parameter_can_hold() {
    use crate::profile::{Catalog, Reading};
    for model in Catalog::shipped().iter() {
        let signals = signals_of(model.id()).unwrap();
        let mut memory =
            super::Memory::new(model, crate::link::TimeSource::starting_at(EPOCH + chrono::Days::new(900)));
        assert!(!signals.is_empty());
        for (id, signal) in signals {
            let Some(param) = model.param(&id) else {
                let mut fields = model.archives.iter().flat_map(|archive| &archive.fields);
                let is_field = fields.any(|field| field.id.starts_with(&*id));
                assert!(id == "function_17" || is_field, "{} has no {id}", model.id());
                continue;
            };
            let reading = memory.get(&id);
            let is_good = matches!(reading, Reading::Good(_));
            assert!(signal == Signal::Absent || !param.supported || is_good, "{} {id}: {reading:?}", model.id());
        }
    }
}
