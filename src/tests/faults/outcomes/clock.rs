//! Tests setting a device's clock.

use chrono::TimeDelta;

use super::SINCE;
use crate::device::DeviceError;
use crate::job;
use crate::modbus::PduSummary;
use crate::sim::faults::Fault;
use crate::sim::{Answer, Memory, Simulated};
use crate::store::{Action, Outcome, Period};
use crate::tests::Rig;
use crate::tests::faults::fail_request;

/// This device acknowledges a new time and keeps its own.
struct StuckClock(Box<dyn Simulated>);

impl Simulated for StuckClock {
    fn memory(&mut self) -> &mut Memory {
        self.0.memory()
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        let ahead = self.0.memory().ahead;
        let answer = self.0.answer(pdu);
        if matches!(PduSummary::of_request(pdu), PduSummary::Write { .. }) {
            self.0.memory().ahead = ahead;
        }
        answer
    }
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
        let device = rig.bus.devices().remove(0);
        rig.bus.devices().push(Box::new(StuckClock(device)));
        rig.bus.with(0, |stuck: &mut StuckClock| stuck.0.press_button());
        assert_eq!(rig.run(job::set_clock), Err(DeviceError::ClockNotSet.into()), "{model}");
        assert_eq!(rig.store.history(None, Period::default()).unwrap()[0].outcome, Outcome::NotDone);
    }
}

#[test]
fn the_time_is_taken_after_the_authorization_and_the_history_keeps_the_old_time() {
    let mut rig = an_hour_ahead("adi");
    // The first authorization costs a whole time-out of 15 s.
    fail_request(&rig, "10 0241", Fault::Lost);
    assert!(rig.run(job::set_clock).unwrap().abs() <= 1);
    let entry = rig.store.history(None, Period::default()).unwrap().remove(0);
    let Action::Command { args, old: Some(old), .. } = entry.action else { panic!("{entry:?}") };
    assert!((old.time().unwrap() - entry.time - TimeDelta::hours(1)).num_seconds().abs() <= 1);
    assert!(args[0].time().unwrap() - entry.time >= TimeDelta::seconds(15));
}
