//! Downloading the journals of events.

use chrono::TimeDelta;

use crate::profile::ArchiveKind;
use crate::sim::archives::{Entry, MultiRecordSupport};
use crate::tests::{EN, RU, Rig, at, model};

fn event(code: i64, start: Option<&str>, end: Option<&str>) -> Entry {
    let time = |time: &str| at(&format!("2025-03-14 {time}"));
    Entry { code, start: start.map(time), end: end.map(time), ..Entry::default() }
}

fn log(rig: &Rig, journal: &str, entries: impl IntoIterator<Item = Entry>) {
    rig.with_ring(journal, |ring| entries.into_iter().for_each(|entry| ring.push(entry)));
}

/// The events come once a minute, and their start times serve as their numbers.
fn numbered(numbers: std::ops::Range<u64>) -> impl Iterator<Item = Entry> {
    let start = |number: u64| at("2025-03-14") + TimeDelta::minutes(number as i64);
    numbers.map(move |number| Entry::new(1, start(number), start(number) + TimeDelta::seconds(5)))
}

fn told(rig: &Rig) -> Vec<String> {
    rig.told_events("events", EN).iter().map(|event| event.replace("2025-03-14 ", "")).collect()
}

#[test]
fn every_journal_empty_partly_filled_and_wrapped() {
    for id in ["ursv-010m", "ursv-020"] {
        for journal in model(id).archives.iter().filter(|archive| archive.spec.kind == ArchiveKind::Events) {
            let name = &*journal.spec.id;
            let capacity = u64::from(journal.spec.capacity);
            for written in [0, 7, capacity, capacity + 30] {
                let mut rig = Rig::connected(id, Rig::START);
                log(&rig, name, numbered(0..written));
                let (first, requests) = rig.download(name);
                assert!(first.new == written.min(capacity) && requests <= super::FEW_DOZEN, "{name}: {requests}");
                log(&rig, name, numbered(written..written + 3));
                let (later, requests) = rig.download(name);
                assert!(later.new == 3 && requests <= super::FEW_DOZEN, "{id} {name}: {later:?} in {requests}");
                let times: Vec<_> = rig.stored(name).records.iter().map(|record| record.time).collect();
                assert_eq!(
                    times,
                    numbered(written - first.new..written + 3).map(|entry| entry.start).collect::<Vec<_>>()
                );
            }
        }
    }
}

#[test]
fn the_four_states_of_a_010m_record_and_a_clock_correction() {
    let mut rig = Rig::connected("ursv-010m", Rig::START);
    let entries = [
        event(5, Some("01:00"), Some("01:05")),
        event(6, None, Some("02:00")),
        event(7, Some("03:00"), None),
        Entry { damaged: true, ..event(1, None, None) },
        Entry { damaged: true, ..event(1, Some("04:00"), Some("04:05")) },
        event(2, Some("05:00"), Some("04:58")),
        event(99, Some("06:00"), Some("06:01")),
    ];
    log(&rig, "events", entries);
    assert_eq!(rig.download("events").0.damaged, 1);
    let expected = [
        "No ultrasonic signal, until 01:05:00",
        "No power, until 02:00:00; its start was not recorded",
        "Flow above Qmax; its end was not recorded",
        "Clock corrected; the new time is 04:58:00",
        "Event with unknown code 99, until 06:01:00",
    ];
    assert_eq!(told(&rig), expected);
}

#[test]
fn an_open_event_is_read_again_until_it_closes_and_stays_one_record() {
    for multi_record in [MultiRecordSupport::Gives, MultiRecordSupport::Refuses] {
        let mut rig = Rig::connected("ursv-020", Rig::START);
        rig.with_history(|_, history| history.quirks.multi_record = multi_record);
        // Both channels lose their signal at once.
        log(&rig, "events", vec![event(4, Some("00:00"), None); 2].into_iter().chain(numbered(1..40)));
        rig.download("events");
        assert_eq!(told(&rig)[..2], ["No ultrasonic signal; still going on"; 2]);
        assert_eq!(rig.download("events").0.new, 0);
        rig.with_ring("events", |ring| ring.slots[1] = Some(event(4, Some("00:00"), Some("09:00"))));
        let (closed, requests) = rig.download("events");
        assert!(closed.new == 1 && requests <= 60, "{closed:?} in {requests}");
        assert_eq!(told(&rig)[..2], ["No ultrasonic signal; still going on", "No ultrasonic signal, until 09:00:00"]);
        assert_eq!(told(&rig).len(), 41);
    }
}

#[test]
fn a_write_shows_in_the_operators_journal() {
    let mut rig = Rig::connected("ursv-020", Rig::START);
    assert!(rig.write_one("ch2_wall", "4,5").is_good());
    rig.download("operator");
    assert!(rig.told_events("operator", RU)[0].starts_with("Корректировка данных"));
}
