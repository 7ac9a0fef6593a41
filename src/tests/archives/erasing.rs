//! A command that erases archives, run after downloading them.

use std::time::Duration;

use chrono::TimeDelta;

use super::sipu::with_hours;
use super::{asks_file, no_file_record};
use crate::job::{self, JobError};
use crate::tests::{Rig, at};

fn erase(rig: &mut Rig, command: &str) -> job::Result<()> {
    rig.run(|context| job::run_erasing_command(context, command, &[]))
}

#[test]
fn one_no_record_for_the_hourly_descriptor_erases_nothing_unsaved() {
    for times in [1, u32::MAX] {
        let mut rig = Rig::with_hours("adi", 100);
        let held = rig.held("hourly");
        rig.answer_instead(times, no_file_record(), |pdu| asks_file(pdu, 3, 0));
        match erase(&mut rig, "reset-archive") {
            Ok(()) => assert!(times == 1 && rig.stored_bytes("hourly") == held && rig.held("hourly").is_empty()),
            Err(error) => {
                assert!(times > 1 && matches!(error, JobError::NotErased { .. }) && rig.held("hourly") == held)
            }
        }
    }
}

#[test]
fn a_spell_of_no_such_file_is_not_taken_for_an_archive_that_is_not_kept() {
    for times in 1..8 {
        let mut rig = Rig::with_hours("adi", 30);
        let held = rig.held("hourly");
        rig.answer_instead(times, Err(2), |pdu| asks_file(pdu, 3, 0));
        let kept =
            if erase(&mut rig, "reset-archive").is_ok() { rig.stored_bytes("hourly") } else { rig.held("hourly") };
        assert_eq!(kept, held, "{times}");
    }
}

#[test]
fn an_hour_that_ends_while_the_button_is_awaited_is_stored() {
    for lead in [1, 10, 25, 40, 50] {
        let mut rig = Rig::with_hours("adi", 5);
        rig.clock.sleep((at("2025-03-14 10:00") - TimeDelta::seconds(lead) - rig.clock.wall()).to_std().unwrap());
        rig.user.presses_at = Some(Duration::from_secs(25));
        erase(&mut rig, "reset-archive").unwrap();
        rig.pass_hours(1);
        rig.download("hourly");
        assert!(rig.stored_times("hourly").contains(&at("2025-03-14 10:00")), "{lead} s before the hour");
    }
}

#[test]
fn a_refused_or_blank_slot_keeps_the_archive_from_being_erased() {
    for refusal in [Some(4), None] {
        let mut rig = Rig::with_hours("adi", 30);
        rig.with_ring("hourly", |ring| {
            let entry = ring.slots[7].as_mut().unwrap();
            entry.refusal = refusal;
            entry.hidden = true;
        });
        assert!(matches!(erase(&mut rig, "reset-archive"), Err(JobError::NotErased { .. })));
        assert_eq!(rig.held("hourly").len(), 29);
    }
}

#[test]
fn hours_behind_forty_days_without_power_are_stored_before_the_erasure() {
    for billing_has_read in [false, true] {
        let mut rig = with_hours(700);
        rig.shift_clock(TimeDelta::days(40));
        rig.pass_hours(48);
        let held = rig.held("hourly");
        if billing_has_read {
            rig.with_history(|_, history| history.selectors.insert(0x2100, 0));
        }
        erase(&mut rig, "erase-hourly").unwrap();
        assert!(held.len() == 748 && rig.stored_bytes("hourly").starts_with(&held) && rig.held("hourly").is_empty());
    }
}

#[test]
fn unread_hours_that_were_not_found_keep_the_journal_from_being_erased() {
    let mut rig = with_hours(20);
    rig.shift_clock(TimeDelta::days(900));
    rig.pass_hours(5);
    let refused = erase(&mut rig, "erase-hourly").unwrap_err();
    assert!(matches!(refused, JobError::NotErased { downloaded, .. } if downloaded.not_found == 20));
}
