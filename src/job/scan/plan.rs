//! Holds the addresses and speeds that the user wants scanned.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::link::{Parity, StopBits};
use crate::modbus::{Framing, UnitId};
use crate::profile::Profile;

pub(super) const ALL_UNITS: RangeInclusive<u8> = 1..=247;
const USUAL_UNITS: RangeInclusive<u8> = 1..=10;

/// The framing, the time-out and the modem lines come from the line's settings.
#[derive(Clone, Debug)]
pub struct ScanPlan {
    /// Each is asked in turn.
    pub units: Vec<UnitId>,
    /// Devices outside `units` are wanted too, where a factory or an answer-all address leads to them.
    pub beyond: bool,
    /// An empty list means all the common speeds.
    pub bauds: Vec<u32>,
    pub parities: Vec<Parity>,
    /// `None` means each model's factory setting.
    pub stop_bits: Option<StopBits>,
    /// This framing is tried first on a network.
    pub likely_framing: Option<Framing>,
    /// Only this model's factory settings are tried. Any device that answers is still listed.
    pub model: Option<Arc<Profile>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadScanPlan {
    Unit(String),
    Baud(String),
}

impl Default for ScanPlan {
    fn default() -> Self {
        Self {
            units: USUAL_UNITS.map(UnitId).collect(),
            beyond: true,
            bauds: Vec::new(),
            parities: vec![Parity::None],
            stop_bits: None,
            likely_framing: None,
            model: None,
        }
    }
}

impl ScanPlan {
    pub const ALL_PARITIES: [Parity; 3] = [Parity::None, Parity::Even, Parity::Odd];

    /// Parses lists as people type them: `1-10, 78` and `9600 19200`. An empty one leaves the usual choice.
    pub fn parse(units: &str, bauds: &str) -> Result<Self, BadScanPlan> {
        let mut plan = Self::default();
        let units = units.replace(['–', '—', '…'], "-").replace("..", "-");
        let units = units.split('-').map(str::trim).collect::<Vec<_>>().join("-");
        let ranges = pieces(&units).map(|piece| unit_range(piece).ok_or_else(|| BadScanPlan::Unit(piece.to_owned())));
        let units = distinct(ranges.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().map(UnitId));
        if !units.is_empty() {
            plan.units = units;
            plan.beyond = false;
        }
        let baud = |piece: &str| {
            piece.parse().ok().filter(|baud| (50..=4_000_000).contains(baud)).ok_or(BadScanPlan::Baud(piece.to_owned()))
        };
        plan.bauds = distinct(pieces(bauds).map(baud).collect::<Result<Vec<u32>, _>>()?);
        Ok(plan)
    }

    pub fn asks_all_units(&self) -> bool {
        ALL_UNITS.map(UnitId).all(|unit| self.units.contains(&unit))
    }

    pub(super) fn wants(&self, unit: UnitId) -> bool {
        self.beyond || self.units.contains(&unit)
    }
}

fn pieces(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c.is_whitespace() || ",;".contains(c)).filter(|piece| !piece.is_empty())
}

fn unit_range(piece: &str) -> Option<RangeInclusive<u8>> {
    let (first, last) = piece.split_once('-').unwrap_or((piece, piece));
    Some(first.parse().ok()?..=last.parse().ok()?).filter(|range| !range.is_empty())
}

/// Removes repeats, and keeps the order of first appearance.
pub(super) fn distinct<T: PartialEq>(all: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in all {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_read_as_people_type_them() {
        let typed = ScanPlan::parse("78; 1 – 3,2", "19200 9600,").unwrap();
        assert_eq!(typed.units, [78, 1, 2, 3].map(UnitId));
        assert_eq!((typed.bauds, typed.beyond), (vec![19200, 9600], false));
        for bad in ["0-256", "5-1", "x", "1-", "1-2-3"] {
            assert_eq!(ScanPlan::parse(bad, "").unwrap_err(), BadScanPlan::Unit(bad.into()));
        }
        assert_eq!(ScanPlan::parse("", "9600,0").unwrap_err(), BadScanPlan::Baud("0".into()));
    }
}
