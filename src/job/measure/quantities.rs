//! Chooses the measured quantities from a profile and the user's configuration.

use std::sync::Arc;

use chrono::NaiveDateTime;

use crate::device::Snapshot;
use crate::job::usually_watched;
use crate::profile::{Id, Param, Profile};
use crate::store::measuring::{MonitorConfig, Quantity, RecordedRow};

/// A row of samples has a value for each of these, in this order.
pub type Quantities = Arc<[Arc<Quantity>]>;

pub fn measurable(param: &Param) -> bool {
    param.readable() && param.is_quantity()
}

/// Ids that this device does not have are skipped.
pub fn chosen<'a>(profile: &'a Profile, config: &MonitorConfig) -> Vec<&'a Param> {
    let mut params = match &config.chosen {
        Some(ids) => profile.params.iter().filter(|param| ids.contains(&param.id)).collect(),
        None => usually_watched(profile),
    };
    params.retain(|param| measurable(param));
    params
}

/// Each corrected quantity is followed by its uncorrected one, so that both are always stored together.
pub fn quantities(params: &[&Param], config: &MonitorConfig) -> Quantities {
    let mut all = Vec::new();
    for param in params {
        let quantity = Quantity::new(param, config.channel(&param.id));
        let uncorrected = quantity.uncorrected();
        all.push(quantity);
        all.extend(uncorrected);
    }
    all.into_iter().map(Arc::new).collect()
}

/// Returns the parameters that must be read for these quantities.
pub fn polled<'a>(quantities: impl Iterator<Item = &'a Arc<Quantity>>) -> Vec<Id> {
    let mut ids: Vec<Id> =
        quantities.flat_map(|quantity| quantity.adc.iter().chain([&quantity.channel.id])).cloned().collect();
    ids.sort();
    ids.dedup();
    ids
}

/// With no snapshot, the read has failed and every value is missing.
pub fn read_row(quantities: &Quantities, time: NaiveDateTime, snapshot: Option<&Snapshot>) -> RecordedRow {
    RecordedRow { time, values: quantities.iter().map(|quantity| quantity.read(snapshot?)).collect() }
}
