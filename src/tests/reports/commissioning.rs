//! Each check passes on a sound device, and fails on one that has its fault.

use std::time::Duration;

use super::page;
use crate::job::collect::{DeviceResult, SiteDevice};
use crate::job::reports::CheckVerdict::{Failed, NotChecked, Passed};
use crate::job::reports::{CheckVerdict, Commissioning, Criteria, Topic, commission};
use crate::job::{self, JobError};
use crate::profile::Catalog;
use crate::report::documents::{EngineerNotes, commissioning_report};
use crate::sim::Signal;
use crate::tests::service::{SINCE, sample, take};
use crate::tests::{EN, Rig, assert_contains};
use crate::text::Localize;

fn criteria() -> Criteria {
    Criteria { drift_seconds: 60, watch: Duration::from_secs(10), archives: true, references: Vec::new() }
}

fn check(rig: &mut Rig, criteria: &Criteria) -> Commissioning {
    rig.run(|context| commission(context, criteria)).unwrap()
}

fn with(done: &Commissioning, verdict: CheckVerdict) -> Vec<Topic> {
    done.checks.iter().filter(|check| check.finding.verdict() == verdict).map(|check| check.topic).collect()
}

#[test]
fn a_sound_device_passes_all_eight_and_nothing_is_written() {
    let mut rig = Rig::connected("adi", SINCE);
    let references = vec![("other.ron".into(), sample()), ("own.ron".into(), take(&mut rig))];
    assert_eq!(check(&mut rig, &Criteria { references, ..criteria() }).count(Passed), 8);
    assert!(!rig.has_written());
}

#[test]
fn each_fault_fails_its_own_check() {
    type CauseFault = fn(&mut Rig);
    let faults: [(Topic, CauseFault); 6] = [
        (Topic::Clock, |rig| {
            let late =
                job::Argument::Given(crate::profile::Value::Time(rig.clock.wall() + chrono::TimeDelta::seconds(100)));
            rig.command("set-clock", &[late]).unwrap();
            rig.pass_hours(1);
        }),
        (Topic::Faults, |rig| rig.drive("status", Signal::Is(4.0))),
        (Topic::Limits, |rig| rig.set("report_hour", 24.0)),
        (Topic::Totals, |rig| rig.drive("v1_total", Signal::Rise(1e9, -5.0))),
        (Topic::Archives, |rig| rig.command("reset-archive", &[]).unwrap()),
        (Topic::Access, |rig| rig.bus.press_buttons()),
    ];
    for (topic, cause_fault) in faults {
        let mut rig = Rig::connected("adi", SINCE);
        cause_fault(&mut rig);
        let mut failed = with(&check(&mut rig, &criteria()), Failed);
        // The reset itself needed access.
        failed.retain(|failed| topic != Topic::Archives || *failed != Topic::Access);
        assert_eq!(failed, [topic]);
    }
}

#[test]
fn lost_replies_fail_the_link_although_retries_hide_them_elsewhere() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.set_faults("lost=15,seed=1");
    assert_eq!(with(&check(&mut rig, &criteria()), Failed), [Topic::Link]);
}

#[test]
fn what_cannot_be_judged_is_not_checked_and_never_passed() {
    let mut rig = Rig::connected("adi", SINCE);
    for total in ["volume_forward", "v1_total", "v2_total"] {
        rig.drive(total, Signal::Is(5.0));
    }
    let done = check(&mut rig, &Criteria { archives: false, ..criteria() });
    assert_eq!(with(&done, NotChecked), [Topic::Totals, Topic::Archives, Topic::Settings]);
    assert_eq!(with(&check(&mut Rig::connected("piu-1c", SINCE), &criteria()), Passed), [Topic::Link, Topic::Limits]);
}

#[test]
fn a_cancel_gives_no_report() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.user.cancels_at = Some(3);
    assert!(rig.run(|context| commission(context, &criteria())).is_err_and(|error| error.is_cancel()));
}

#[test]
fn a_sites_report_has_every_model_its_differences_and_the_silent_device() {
    let criteria = Criteria { references: vec![("type.ron".into(), sample())], ..criteria() };
    let visit = |model: &std::sync::Arc<crate::profile::Profile>| {
        let mut rig = Rig::connected(model.id(), SINCE);
        DeviceResult {
            site_device: SiteDevice::at("COM4".into(), rig.device()),
            outcome: Ok(check(&mut rig, &criteria)),
        }
    };
    let mut results: Vec<_> = Catalog::shipped().iter().map(visit).collect();
    for DeviceResult { site_device, outcome } in &results[1..] {
        let done = outcome.as_ref().unwrap();
        let failed = with(done, Failed);
        assert!(failed.iter().all(|topic| *topic == Topic::Faults), "{}: {:?}", site_device.model, done.checks);
    }
    results.push(DeviceResult { site_device: results[0].site_device.clone(), outcome: Err(JobError::Crashed) });
    let page = page(&Rig::simulated("adi", SINCE), |head| commissioning_report(head, &results, Default::default()));
    assert_eq!(page.matches("<section").count(), results.len() - 1);
    assert!(page.contains("Something is wrong.") && page.contains("Devices that could not be checked: 1."));
    assert!(page.contains("Report hour: 23 in the file, 0 in the device") && !page.contains("Network address: 7"));
}

#[test]
fn a_senseless_setting_is_warned_of_written_and_reported_with_its_value() {
    let mut rig = Rig::connected("piu-1c", SINCE);
    let edits = [job::parse_edit(&rig.device().profile, "setpoint_min", "50").unwrap()];
    let warned = rig.run(|context| {
        let changes = job::review(context, &edits)?;
        job::checks_failing_after(context, &changes)
    });
    let expected = "Lower set point = 50 m, but must be below Upper set point = 3 m";
    assert_eq!(warned.unwrap().iter().map(|failed| failed.tell(EN)).collect::<Vec<_>>(), [expected]);
    assert!(rig.apply(&edits).unwrap()[0].outcome.is_good());

    let done = check(&mut rig, &criteria());
    assert_eq!(with(&done, Failed), [Topic::Limits]);
    let results = [DeviceResult { site_device: SiteDevice::at("COM4".into(), rig.device()), outcome: Ok(done) }];
    let notes = EngineerNotes { seals: "No. 4471".into(), remarks: "<i>".into() };
    let page = page(&rig, |head| commissioning_report(head, &results, notes.clone()));
    assert_contains(&page, &[expected, "Key settings", "Sensor offset", "No. 4471", "&lt;i&gt;"]);
}

#[test]
fn a_flat_battery_and_no_signal_are_faults() {
    let mut rig = Rig::connected("ast", SINCE);
    for id in ["battery_left", "sim1_signal", "sim2_signal"] {
        rig.drive(id, Signal::Is(0.0));
    }
    let done = check(&mut rig, &criteria());
    let faults = done.checks.iter().find(|check| check.topic == Topic::Faults).unwrap();
    let expected = ["Battery left: the battery is flat", "Signal on SIM1: no network signal"];
    assert_eq!(EN.finding_lines(&faults.finding)[1..], expected);
}

#[test]
fn full_archives_take_under_a_hundred_requests() {
    let mut rig = Rig::connected("adi", "2020-01-01 00:00:00");
    let done = check(&mut rig, &criteria());
    assert!(with(&done, Passed).contains(&Topic::Archives));
    println!("requests, identification included: {}", rig.requests());
    assert!(rig.requests() < 100, "{}", rig.requests());
}
