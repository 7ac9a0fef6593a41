//! Tests setting a device's clock.

use chrono::TimeDelta;

use crate::device::DeviceError;
use crate::job;
use crate::modbus::PduSummary;
use crate::sim::faults::Fault;
use crate::store::{Action, Outcome};
use crate::tests::Rig;
use crate::tests::service::SINCE;

/// From now on the device acknowledges a new time and keeps its own.
fn ignore_new_times(rig: &Rig) {
    rig.intercept(|device, pdu| {
        let ahead = device.memory().ahead;
        let answer = device.answer(pdu);
        if matches!(PduSummary::of_request(pdu), PduSummary::Write { .. }) {
            device.memory().ahead = ahead;
        }
        Some(answer)
    });
}

fn an_hour_ahead(model: &str) -> Rig {
    let rig = Rig::connected(model, SINCE);
    rig.bus.devices()[0].memory().ahead = TimeDelta::hours(1);
    rig
}

#[test]
fn a_clock_that_acknowledges_and_does_not_move_is_a_failure() {
    for model in ["adi", "sipu"] {
        let mut rig = an_hour_ahead(model);
        ignore_new_times(&rig);
        rig.bus.press_buttons();
        assert_eq!(rig.run(job::set_clock), Err(DeviceError::ClockNotSet.into()), "{model}");
        assert_eq!(rig.history()[0].outcome, Outcome::NotDone);
    }
}

#[test]
fn the_time_is_taken_after_the_authorization_and_the_history_keeps_the_old_time() {
    let mut rig = an_hour_ahead("adi");
    // The first authorization costs a whole time-out of 15 s.
    rig.fail_request("10 0241", Fault::Lost);
    assert!(rig.run(job::set_clock).unwrap().abs() <= 1);
    let entry = rig.history().remove(0);
    let Action::Command { args, old: Some(old), .. } = entry.action else { panic!("{entry:?}") };
    assert!((old.time().unwrap() - entry.time - TimeDelta::hours(1)).num_seconds().abs() <= 1);
    assert!(args[0].time().unwrap() - entry.time >= TimeDelta::seconds(15));
}
