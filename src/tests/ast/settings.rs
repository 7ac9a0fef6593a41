//! Tests the password, batches of settings, and commands.

use std::time::Duration;

use super::{code, command, commands};
use crate::device::{DeviceError, Password};
use crate::job::{JobError, WriteOutcome};
use crate::link::Direction;
use crate::modbus::{PduSummary, RegisterAddress};
use crate::profile::Value;
use crate::sim::ast::AstSim;
use crate::tests::{EN, Rig, at};
use crate::text::{Localize, MASK};

fn terminal() -> Rig {
    Rig::connected("ast", Rig::START).knowing_the_password()
}

#[test]
fn settings_go_between_27_and_28_and_access_is_dropped_afterwards() {
    let mut rig = terminal();
    rig.assert_written(&[("subscriber1_hour", "9"), ("site", "Узел 2")]);
    assert_eq!(commands(&rig.traffic()), [27, 28, 0]);
    assert_eq!(["subscriber1_hour", "subscriber1_schedule", "access_level"].map(|id| code(&mut rig, id)), [9, 2, 0]);
}

#[test]
fn both_halves_of_a_register_survive_one_batch() {
    for shows_staged in [false, true] {
        let mut rig = terminal();
        rig.bus.with(0, |sim: &mut AstSim| sim.quirks.shows_staged = shows_staged);
        rig.assert_written(&[("input1_delay", "7"), ("input2_delay", "9")]);
    }
}

#[test]
fn a_wrong_or_missing_password_writes_no_setting() {
    let wrong = DeviceError::WrongPassword;
    for (typed, error) in [(Some("654321"), &wrong), (Some("1234567"), &wrong), (None, &DeviceError::NoPassword)] {
        let mut rig = terminal();
        rig.user.password = typed.map(|typed| Password(typed.into()));
        assert_eq!(rig.write(&[("time_zone", "5")]), Err(JobError::Device(error.clone())));
        let writes_more =
            |direction| matches!(direction, Direction::Sent(PduSummary::Write { address, .. }) if address != 1952);
        assert!(!rig.traffic().iter().any(|entry| writes_more(entry.direction)));
    }
}

#[test]
fn an_open_case_needs_no_password() {
    let mut rig = Rig::connected("ast", Rig::START);
    rig.bus.press_buttons();
    assert_eq!(rig.write_outcomes(&[("time_zone", "-5")]), [WriteOutcome::Written]);
}

#[test]
fn a_batch_that_breaks_off_gets_no_28_and_none_of_it_is_called_written() {
    for shows_staged in [false, true] {
        let mut rig = terminal();
        rig.bus.with(0, |sim: &mut AstSim| {
            sim.quirks.shows_staged = shows_staged;
            sim.quirks.refuses = Some(837);
        });
        let outcomes = rig.write_outcomes(&[("time_zone", "5"), ("call_limit", "60"), ("sntp_port", "1")]);
        assert!(matches!(
            (shows_staged, &outcomes[..]),
            (false, [WriteOutcome::Differs(_), WriteOutcome::Failed(_), WriteOutcome::Skipped])
                | (
                    true,
                    [WriteOutcome::Unknown(DeviceError::NotInEffect), WriteOutcome::Failed(_), WriteOutcome::Skipped]
                )
        ));
        assert_eq!(commands(&rig.traffic()), [27, 0]);
        assert_eq!(code(&mut rig, "time_zone"), 3);
    }
}

#[test]
fn a_value_left_over_from_a_broken_batch_is_not_called_right() {
    let mut rig = Rig::connected("ast", Rig::START);
    rig.bus.press_buttons();
    rig.bus.with(0, |sim: &mut AstSim| sim.quirks.shows_staged = true);
    rig.run(|context| {
        let session = &mut context.session;
        session.driver().begin_settings(session).unwrap();
        session.write_standard(RegisterAddress::holding(836), &[5], crate::modbus::Effect::Write).unwrap();
    });
    let outcomes = rig.write_outcomes(&[("time_zone", "5"), ("call_limit", "60")]);
    assert!(matches!(outcomes[..], [WriteOutcome::Differs(_), WriteOutcome::Written]));
}

#[test]
fn passwords_are_in_neither_the_traffic_nor_the_results_nor_any_file() {
    let mut rig = terminal();
    rig.read_all();
    let results = rig.write(&[("ftp_password", "s3cr3t")]).unwrap();
    assert!(results[0].change.tell(EN).ends_with(&format!("{MASK} → {MASK}")));

    let mut kept: Vec<Vec<u8>> = rig.traffic().into_iter().filter_map(|entry| entry.bytes).collect();
    let mut paths = vec![rig.folder.path().to_owned()];
    while let Some(path) = paths.pop() {
        match path.read_dir() {
            Ok(entries) => paths.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => kept.push(std::fs::read(path).unwrap()),
        }
    }
    for secret in ["123456", "s3cr3t", "ftp-pass", "apn-pass"] {
        let forms = [secret.as_bytes().to_vec(), crate::profile::swap_pairs(secret.into())];
        let holds = |bytes: &Vec<u8>| forms.iter().any(|form| bytes.windows(form.len()).any(|window| window == form));
        assert!(!kept.iter().any(holds), "{secret}");
    }
}

#[test]
fn a_test_of_the_connection_moves_step_by_step_to_its_result() {
    let mut rig = terminal();
    for (apn, steps, result) in [("internet", (1..=10).collect::<Vec<_>>(), 2), ("", vec![1, 2, 3], 3)] {
        rig.write(&[("sim1_apn", apn)]).unwrap();
        command(&mut rig, "call-subscriber-1", &["0"]).unwrap();
        assert!(
            matches!(command(&mut rig, "sync-clock", &[]), Err(JobError::Device(error)) if error.refusal() == Some(140))
        );
        let mut seen = Vec::new();
        while code(&mut rig, "task_result") == 1 {
            seen.push(code(&mut rig, "task_step"));
            rig.clock.sleep(Duration::from_millis(300));
        }
        seen.dedup();
        assert_eq!(seen, steps);
        assert_eq!(["task_result", "subscriber1_server1_result"].map(|id| code(&mut rig, id)), [result; 2]);
    }
}

#[test]
fn commands_carry_their_arguments_and_refusals_come_in_words() {
    let mut rig = terminal();
    command(&mut rig, "set-batteries", &["2", "6500000", "2025-03-01 10:00"]).unwrap();
    let pdu = "10 02 00 00 09 12 00 0C 00 02 2E A0 00 63 00 00 00 00 03 01 0A 19 00 00";
    assert!(rig.sent().contains(&crate::modbus::parse_hex(pdu).unwrap()));
    command(&mut rig, "set-server", &["1", "2"]).unwrap();
    command(&mut rig, "switch-battery", &["1"]).unwrap();
    let ids = ["battery_info_initial", "subscriber2_next_server", "active_battery"];
    assert_eq!(ids.map(|id| code(&mut rig, id)), [13_000_000, 2, 1]);

    command(&mut rig, "set-clock", &["2030-01-02 03:04:05"]).unwrap();
    let clock = rig.read_one("clock");
    assert_eq!(clock.good(), Some(&Value::Time(at("2030-01-02 03:04:05"))));

    let refusal = command(&mut rig, "call-subscriber-2", &["0"]).unwrap_err();
    assert!(refusal.tell(EN).contains("this subscriber is switched off"));
    assert_eq!(code(&mut rig, "access_level"), 0);
}
