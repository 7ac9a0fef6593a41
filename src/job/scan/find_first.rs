//! Finds one device at any speed and address, for a user who only wants to connect.

use super::events::{ScanEvent, ScanProgress, ScanSummary};
use super::plan::ScanPlan;
use super::scanner::scan;
use crate::device::{DeviceQuery, JobObserver};
use crate::job::Result;
use crate::link::{Cancel, Line, Parity, SerialSettings};
use crate::modbus::UnitId;
use crate::profile::Catalog;

/// Asks the expected address at the line's own settings, and then every common speed. It stops at the first device.
///
/// Stopping uses `cancel`, so the caller must not use that for more work.
pub fn find_first(
    line: &mut Line,
    observer: &mut dyn JobObserver,
    cancel: &Cancel,
    catalog: &Catalog,
    query: &DeviceQuery,
    progress: &mut dyn FnMut(ScanProgress),
) -> Result<ScanSummary> {
    let mut summary = ScanSummary::default();
    for plan in plans(line.settings().wire, query) {
        summary = scan(line, observer, cancel, catalog, &plan, &mut |event| match event {
            ScanEvent::Found(_) => cancel.cancel(),
            ScanEvent::Progress(step) => progress(step),
        })?;
        if cancel.is_cancelled() {
            break;
        }
    }
    Ok(summary)
}

fn plans(wire: SerialSettings, query: &DeviceQuery) -> [ScanPlan; 2] {
    let mut anywhere = ScanPlan { model: query.model.clone(), parities: vec![wire.parity], ..ScanPlan::default() };
    if wire.parity != Parity::None {
        anywhere.parities.push(Parity::None);
    }
    if let Some(unit) = query.unit {
        anywhere.units = vec![unit];
        anywhere.beyond = false;
    }
    let usual_unit = query.model.as_ref().map_or(UnitId(1), |model| model.spec.line.unit);
    let as_set = ScanPlan {
        units: vec![query.unit.unwrap_or(usual_unit)],
        // The second plan does not come back to a rare speed.
        beyond: anywhere.beyond && !SerialSettings::COMMON_BAUDS.contains(&wire.baud),
        bauds: vec![wire.baud],
        parities: vec![wire.parity],
        ..anywhere.clone()
    };
    [as_set, anywhere]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::Rig;

    #[test]
    fn a_lone_device_at_another_speed_is_found_quickly_and_probes_are_not_errors() {
        let mut rig = Rig::simulated("adi", Rig::START);
        rig.bus.devices()[0].memory().set_baud(19200);
        let began = rig.clock.now();
        let query = DeviceQuery::default();
        let summary = find_first(&mut rig.line, &mut (), &Cancel::default(), &Catalog::shipped(), &query, &mut |_| {});
        let routes: Vec<_> =
            summary.unwrap().found.iter().map(|found| (found.route.unit, found.route.wire.baud)).collect();
        assert_eq!(routes, [(UnitId(1), 19200)]);
        assert!((rig.clock.now() - began).as_secs() < 10, "{:?} on the simulated clock", rig.clock.now() - began);
        assert_eq!(rig.line.counters().errors, 0);
    }
}
