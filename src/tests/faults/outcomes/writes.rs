//! Tests the outcomes of writes and commands.

use super::{gadget, registers, runs};
use crate::device::DeviceError;
use crate::job::WriteOutcome::{Same, Unknown, Written};
use crate::job::settings::{LoadPlan, ResolvedSettings, Secrets, SkipReason, edits_to_retry, edits_to_undo};
use crate::job::{Edit, InputError, JobError, WriteOutcome, merge_retry};
use crate::modbus::{Framing, PduSummary, UnitId};
use crate::profile::Value;
use crate::sim::ast::AstSim;
use crate::sim::faults::Fault;
use crate::store::Outcome;
use crate::tests::Rig;
use crate::tests::faults::english;
use crate::tests::service::SINCE;

fn history(rig: &Rig) -> Vec<Outcome> {
    rig.history().iter().map(|entry| entry.outcome).collect()
}

#[test]
fn a_byte_write_keeps_the_other_byte_of_its_register() {
    let mut rig = gadget(Framing::Rtu);
    rig.poke("byte", &[0x1401]);
    assert_eq!(rig.write_outcomes(&[("byte", "5")]), [Written]);
    assert!(rig.sent().contains(&vec![6, 0, 1, 0x14, 0x05]));
}

#[test]
fn a_gateways_exception_after_a_command_leaves_its_outcome_unknown() {
    for (fault, ran) in [(Fault::Gateway, 1), (Fault::NoPath, 0), (Fault::Accepted, 1)] {
        let mut rig = gadget(Framing::Tcp);
        rig.fail_request("06 0014", fault);
        let error = rig.command("go", &[]).unwrap_err();
        assert!(english(&error).starts_with("Outcome unknown"), "{error}");
        assert_eq!((runs(&rig).1, history(&rig)), (ran, vec![Outcome::Unknown]));
    }
}

#[test]
fn exception_11_is_a_refusal_where_the_profile_describes_it() {
    let mut rig = Rig::connected("ast", SINCE).knowing_the_password();
    rig.fail_request("10 0200", Fault::Gateway);
    let error = rig.command("sync-clock", &[]).unwrap_err();
    assert!(english(&error).contains("too many registers in one write"), "{error}");
}

#[test]
fn a_write_is_read_back_after_exception_5_or_11() {
    for fault in [Fault::Accepted, Fault::Gateway] {
        let mut rig = gadget(Framing::Tcp);
        rig.fail_request("06 0000", fault);
        assert_eq!(rig.write_outcomes(&[("word", "7")]), [Written]);
        assert_eq!(history(&rig), [Outcome::Done]);
    }
}

#[test]
fn a_value_that_shows_late_is_written_and_its_neighbour_does_not_undo_it() {
    let mut rig = gadget(Framing::Rtu);
    rig.set_faults("slow");
    assert_eq!(rig.write_outcomes(&[("low", "3"), ("high", "5")]), [Written, Written]);
    assert_eq!(registers(&rig)[3], 0x0503);
}

#[test]
fn a_write_only_register_is_sent_once_is_never_read_and_is_told_as_acknowledged() {
    for value in ["1", "0"] {
        let mut rig = gadget(Framing::Rtu);
        let applied = rig.write(&[("reset", value)]).unwrap().remove(0);
        assert_eq!((&applied.outcome, runs(&rig).0), (&Written, 1));
        assert!(english(&applied).contains("acknowledged"));
        let reads_it = |pdu: &Vec<u8>| matches!(PduSummary::of_request(pdu), PduSummary::Read { address, count, .. } if address + count > 9);
        assert!(!rig.sent().iter().any(reads_it));
    }
}

#[test]
fn a_server_that_closes_after_each_reply_takes_writes_and_commands() {
    let mut rig = gadget(Framing::Tcp);
    rig.set_faults("close");
    assert_eq!(rig.write_outcomes(&[("word", "7"), ("byte", "8")]), [Written, Written]);
    assert_eq!(rig.command("go", &[]), Ok(()));
    assert_eq!(runs(&rig).1, 1);
}

#[test]
fn an_adi_whose_own_address_is_240_takes_a_new_address_and_nothing_else() {
    let mut rig = Rig::simulated("adi", SINCE);
    rig.bus.devices()[0].memory().set_unit(UnitId(240));
    rig.identify_as("adi");
    assert_eq!(rig.write(&[("report_hour", "5")]), Err(InputError::AnswerAllAddress(UnitId(240)).into()));
    assert_eq!(rig.write_outcomes(&[("address", "7")]), [Written]);
    assert_eq!(rig.write_outcomes(&[("report_hour", "5")]), [Written]);
    assert_eq!(rig.device().route.unit, UnitId(7));
}

#[test]
fn a_retry_commits_settings_that_read_back_as_new_after_command_28_failed() {
    let mut rig = Rig::connected("ast", SINCE).knowing_the_password();
    rig.bus.with(0, |ast: &mut AstSim| ast.quirks.shows_staged = true);
    rig.bus.with(0, |ast: &mut AstSim| ast.quirks.keeps_staged = true);
    rig.fail_request("10 0200 0001 02 001C", Fault::Refusal);
    assert!(matches!(rig.write_outcomes(&[("sim1_apn", "meters")])[..], [Unknown(_)]));
    assert_eq!(rig.write_outcomes(&[("sim1_apn", "meters")]), [Written]);
    assert_eq!(rig.value("sim1_apn").held(), Some(&Value::Text("meters".into())));
    assert_eq!(rig.write_outcomes(&[("sim1_apn", "meters")]), [Same]);
}

#[test]
fn loading_another_apn_says_that_the_old_password_stays() {
    let mut rig = Rig::connected("ast", SINCE).knowing_the_password();
    let mut file = rig.run(|context| ResolvedSettings::read(context, Secrets::Leave)).unwrap();
    file.set(Edit { id: "sim1_apn".into(), value: Value::Text("other".into()) });
    let plan = rig.run(|context| LoadPlan::plan(context, &file)).unwrap();
    let skipped: Vec<_> = plan.skipped.iter().map(|skipped| (&*skipped.id, skipped.why)).collect();
    assert_eq!(skipped, [("sim1_password", SkipReason::PasswordStays)]);
}

#[test]
fn putting_back_covers_every_try() {
    let mut rig = gadget(Framing::Rtu);
    rig.fail_request("06 0001", Fault::Refusal);
    let mut results = rig.write(&[("word", "7"), ("byte", "8"), ("signed", "9")]).unwrap();
    rig.fail_request("06 0002", Fault::Refusal);
    let retry = rig.apply(&edits_to_retry(&results)).unwrap();
    merge_retry(&mut results, retry);
    assert!(matches!(&results[2].outcome, WriteOutcome::Failed(JobError::Device(DeviceError::Refused { .. }))));
    assert_eq!(registers(&rig)[..3], [7, 8, 0]);
    rig.apply(&edits_to_undo(&results)).unwrap();
    assert_eq!(registers(&rig)[..3], [0, 0, 0]);
}
