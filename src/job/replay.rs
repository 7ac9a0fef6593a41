//! Finds the devices of a capture again, with the same requests that found them when it was made.

use super::calls::identify_caller;
use crate::device::{Device, DeviceQuery, identify};
use crate::link::{Cancel, CapturedLine, CapturedLink, Line};
use crate::profile::Catalog;

/// Returns the queries of this line in order. A query for a model that this program lacks is left out.
pub fn replayed_queries(captured: &CapturedLine, catalog: &Catalog) -> Vec<DeviceQuery> {
    let queries = captured.queries().into_iter().filter_map(|query| {
        let model = match &query.model {
            Some(id) => Some(catalog.get(id)?.clone()),
            None => None,
        };
        let place = captured.about.place.clone();
        let likely_framing = query.likely_framing;
        Some(DeviceQuery { model, unit: query.unit, serial: query.serial, likely_framing, name: None, place })
    });
    queries.collect()
}

/// Returns every device that answers in the capture, each once.
pub fn find_replayed_devices(
    line: &mut Line,
    captured: &CapturedLine,
    catalog: &Catalog,
    cancel: &Cancel,
) -> Vec<Device> {
    let mut devices = Vec::new();
    if captured.about.link == CapturedLink::Call {
        devices.extend(identify_caller(line, catalog, &[], &captured.about.place, cancel).map(|caller| caller.device));
    }
    for query in replayed_queries(captured, catalog) {
        let found = identify(line, &mut (), cancel, catalog, &query).ok();
        devices.extend(found.filter(|device| devices.iter().all(|known| known.key() != device.key())));
    }
    devices
}
