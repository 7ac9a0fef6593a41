//! Tests collecting a whole project.

use super::SINCE;
use crate::job::collect::{Collected, DeviceResult, SiteRun, collect};
use crate::link::{Cancel, Endpoint, Line, LineSettings};
use crate::modbus::UnitId;
use crate::profile::Catalog;
use crate::sim::{Loopback, Pace};
use crate::store::project::{Address, Project, ProjectDevice, ProjectLine};
use crate::tests::{EN, Rig};
use crate::text::Localize;

fn round(rig: &Rig) -> Vec<DeviceResult<Collected>> {
    let device = |model: &str, unit| ProjectDevice {
        serial: Some(170_523),
        ..ProjectDevice::new(model.into(), Address::Unit(unit))
    };
    let line = |endpoint, devices| ProjectLine { endpoint, usb: None, settings: LineSettings::default(), devices };
    let lines = vec![
        line(Endpoint::Port("COM99".into()), vec![device("adi", UnitId(1))]),
        line(
            Endpoint::Tcp("bench:5001".into()),
            vec![device("adi", UnitId(9)), device("gone", UnitId(2)), device("adi", UnitId(1))],
        ),
    ];
    let bus = &rig.bus;
    let site_run = SiteRun {
        project: &Project { lines, ..Project::default() },
        path: "site.ron".as_ref(),
        ports: &[],
        catalog: &Catalog::shipped(),
        data_dir: &rig.store.data_dir,
        cancel: &Cancel::default(),
        call_wait: Default::default(),
        accepts_callers: false,
        recorder: &Default::default(),
        open: &|_, settings| {
            Some(Line::new(Box::new(Loopback::new(bus.clone(), Pace::Wire)), settings, bus.clock.clone()))
        },
    };
    site_run.run(collect, |_| ())
}

#[test]
fn it_carries_on_past_a_missing_port_and_a_silent_device_and_fetches_only_what_is_new() {
    let rig = Rig::simulated("adi", SINCE);
    let hourly = |results: &[DeviceResult<Collected>]| {
        results[3].outcome.as_ref().unwrap().archives[0].outcome.clone().unwrap().new
    };
    let first = round(&rig);
    assert_eq!(first.iter().map(DeviceResult::is_complete).collect::<Vec<_>>(), [false, false, false, true]);
    // The records run from the 13th at 00:00 to the 14th at 09:00.
    assert_eq!(hourly(&first), 33);

    rig.pass_hours(2);
    rig.memory(|memory| memory.change("v1_weight", 1.0));
    let second = round(&rig);
    assert_eq!(hourly(&second), 2);
    assert_eq!(EN.collect_summary(&second), "Devices collected in full: 1 of 4. New records: 2.");
    assert!(second[3].tell(EN).contains("Pulse weight V1: 10 l/pulse → 1 l/pulse"));

    rig.set("serial", 5.0);
    let replaced = &round(&rig)[3];
    assert!(!replaced.is_complete() && replaced.tell(EN).contains("Another device, № 5, is now at this address"));
}
