//! Going on from the records and the bookmarks that version 1 of the database kept.

use serde_json::{Value as Json, json};

use super::FEW_DOZEN;
use super::sipu::{pointers, set_pointers, with_hours};
use crate::device::{Batch, Record};
use crate::tests::{Rig, at};

/// Stores records as version 1 did: each is its own key, and is ordered by its time.
fn store_as_version_1(rig: &Rig, archive: &str, held: &[Vec<u8>], bookmark: &Json) {
    let described = rig.device().profile.archive(archive).unwrap();
    let records = held.iter().map(|bytes| Record::timed(described, bytes.clone())).collect();
    rig.store.keep(rig.device(), archive, &Batch { records, checkpoint: bookmark.to_string() }).unwrap();
}

fn without(held: &[Vec<u8>], lost: usize) -> Vec<Vec<u8>> {
    [&held[..lost], &held[lost + 1..]].concat()
}

fn seconds(time: &str) -> i64 {
    at(time).and_utc().timestamp()
}

#[test]
fn an_adi_goes_on_from_its_last_record_and_gets_the_one_that_was_passed_over() {
    let mut rig = Rig::with_hours("adi", 200);
    let held = rig.held("hourly");
    let bookmark = json!({"resets": 0, "files": {"3": {"next": 200, "anchor": {"ordinal": 199, "bytes": held[199]}}}});
    store_as_version_1(&rig, "hourly", &without(&held, 19), &bookmark);
    rig.pass_hours(5);
    rig.assert_new("hourly", 6);
    rig.assert_stored_is_held("hourly");
}

#[test]
fn a_ring_with_pointers_goes_on_from_its_last_slot() {
    for id in ["ursv-010m-v1", "vzljot-rt"] {
        let mut rig = Rig::with_hours(id, 700);
        let held = rig.held("hourly");
        store_as_version_1(&rig, "hourly", &held, &json!({"slot": 699, "bytes": held[699]}));
        rig.pass_hours(5);
        let (downloaded, requests) = rig.download("hourly");
        assert!(downloaded.new == 5 && requests < FEW_DOZEN, "{id}: {downloaded:?} in {requests}");
        rig.assert_stored_is_held("hourly");
    }
}

#[test]
fn a_ring_with_no_pointer_goes_on_from_its_slots_and_gets_those_that_were_taken_for_empty() {
    let mut rig = Rig::with_hours("tsp-6", 100);
    let held = rig.held("hourly");
    let seen = |slot: i64| match slot {
        40..70 | 101.. => json!("Empty"),
        100 => json!({"Held": seconds(Rig::START)}),
        _ => json!({"Held": seconds("2025-03-14 09:00") - 3600 * (99 - slot)}),
    };
    let bookmark = json!({"seen": (0..1500).map(seen).collect::<Vec<_>>(), "head": 100, "open": [100], "asked_again": [], "by_time": null});
    store_as_version_1(&rig, "hourly", &[&held[..40], &held[70..]].concat(), &bookmark);
    rig.pass_hours(5);
    rig.assert_new("hourly", 35);
    rig.assert_stored_is_held("hourly");
}

#[test]
fn a_sipu_goes_on_by_time_and_gets_back_the_pointers_that_a_broken_download_had_moved() {
    let mut rig = with_hours(900);
    let held = rig.held("hourly");
    let hour = seconds(Rig::START) / 3600;
    let loan = json!({"pointers": {"hours": 7, "events": 1, "cursor": [0x9BB0, 0x67D3]}, "at": seconds(Rig::START), "events_left": 1});
    let fetched = json!({"calendar": "Hours", "runs": [{"start": 0, "end": hour - 9}]});
    store_as_version_1(&rig, "hourly", &without(&held[..773], 300), &json!({"loan": loan, "fetched": fetched}));
    let cursor = (hour - 9) * 3600;
    set_pointers(&rig, [0, 1, cursor as u16, (cursor >> 16) as u16]);
    rig.assert_new("hourly", 11);
    assert_eq!((rig.stored_bytes("hourly"), pointers(&rig)), (held, [7, 1, 0x9BB0, 0x67D3]));
}

#[test]
fn a_sipus_events_go_on_from_their_fingerprints_and_the_unread_counter_is_put_back() {
    let mut rig = with_hours(53 * 30);
    let held = rig.held("events");
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let fetched =
        json!({"fingerprints": held[..20].iter().map(|bytes| crc.checksum(bytes)).collect::<Vec<_>>(), "unread": -7});
    let loan =
        json!({"pointers": {"hours": 7, "events": 3, "cursor": [0, 0]}, "at": seconds(Rig::START), "events_left": 10});
    store_as_version_1(&rig, "events", &held[..20], &json!({"loan": loan, "fetched": fetched}));
    set_pointers(&rig, [7, 10, 0, 0]);
    rig.pass_hours(2 * 53);
    assert_eq!((rig.download("events").0.new, pointers(&rig)[1]), (12, 5));
    rig.assert_stored_is_held("events");
}

#[test]
fn a_checkpoint_that_cannot_be_read_costs_only_requests() {
    let mut rig = Rig::with_hours("ursv-020", 100);
    rig.download("hourly");
    let unreadable = Batch { records: Vec::new(), checkpoint: r#"{"version": 2, "rings": 5}"#.into() };
    rig.store.keep(rig.device(), "hourly", &unreadable).unwrap();
    rig.pass_hours(3);
    assert_eq!(rig.download("hourly").0.new, 3);
    rig.assert_stored_is_held("hourly");
}
