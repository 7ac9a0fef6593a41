//! Tests the live table, alarms, recordings, and the data of the plot.

use std::num::NonZeroU32;
use std::time::Duration;

use chrono::{NaiveDateTime, TimeDelta, Timelike};

use super::*;
use crate::device::Snapshot;
use crate::profile::{Reading, SuspectReason, Value};
use crate::store::measuring::{Channel, Figure, MonitorConfig, Polynomial, RecordedRow, SeriesColumn, Sound};
use crate::tests::{Rig, at, model};
use crate::text::{Lang, Localize, Localizer};

pub const SECOND: Duration = Duration::from_secs(1);

pub fn level() -> Channel {
    Channel::new("level".into())
}

pub fn in_centimetres() -> Channel {
    let correction = Some(Polynomial { coefficients: vec![0.0, 100.0], ..Polynomial::default() });
    Channel { correction, unit: Some("cm".into()), ..level() }
}

fn only(channel: Channel) -> Quantities {
    let config =
        MonitorConfig { chosen: Some(vec![channel.id.clone()]), channels: vec![channel], ..MonitorConfig::default() };
    quantities(&chosen(&model("piu-1c"), &config), &config)
}

pub fn second(n: i64) -> NaiveDateTime {
    at("2025-03-14 09:00:00") + TimeDelta::seconds(n)
}

pub fn reading(level: f64) -> Snapshot {
    let readings =
        [("level", level), ("level_adc", 777.0)].map(|(id, value)| (id.into(), Reading::Good(Value::F64(value))));
    Snapshot { readings: readings.into(), ..Snapshot::default() }
}

pub fn plan(channel: Channel, period_s: u32) -> RecordingPlan {
    let quantities = only(channel);
    let period_s = NonZeroU32::new(period_s);
    RecordingPlan { quantities, every: SECOND, period_s, min_valid: MinValidPercent::default(), reset_maxima: false }
}

pub fn gauge() -> Rig {
    Rig::connected("piu-1c", Rig::START)
}

/// Reads through a connection of its own, as another program would.
pub fn on_disk(rig: &Rig) -> Vec<RecordedRow> {
    let store = rig.store.clone();
    let recording = &store.recordings(&rig.device().key()).unwrap()[0];
    store.recorded(recording, 0..recording.rows).unwrap()
}

#[test]
fn the_sliding_window_forgets_and_never_averages_what_is_missing() {
    let mut stats = LiveStats::default();
    stats.show(&only(Channel { window_s: 4, ..level() }));
    let mut doubtful = reading(0.0);
    doubtful.readings.insert("level".into(), Reading::Suspect(Value::F64(1e9), SuspectReason::OutOfRange));
    for (n, snapshot) in (0..).zip([reading(100.0), reading(1.0), doubtful, reading(2.0), reading(6.0)]) {
        stats.take(second(n), Some(&snapshot));
    }
    let gauge = &stats.read(MinValidPercent::default())[0];
    assert_eq!((gauge.current, gauge.adc), (Some(6.0), Some(777.0)));
    let shown = Localizer(Lang::Ru).summary(&gauge.quantity, &gauge.sliding);
    assert_eq!(shown, ["3,000", "1,000", "6,000", "3,000", "2,646", "75,0"]);

    (5..8).for_each(|n| stats.take(second(n), None));
    let gauge = &stats.read(MinValidPercent::default())[0];
    assert_eq!((gauge.current, gauge.sliding.mean, gauge.sliding.missing), (None, None, 3));
}

#[test]
fn a_new_correction_starts_afresh_and_the_raw_value_carries_on_beside_it() {
    let t = Localizer(Lang::En);
    let mut stats = LiveStats::default();
    stats.show(&only(level()));
    stats.take(second(0), Some(&reading(1.0)));
    stats.show(&only(in_centimetres()));
    stats.take(second(1), Some(&reading(2.0)));
    let table = stats.read(MinValidPercent::ANY);
    let lines: Vec<_> =
        table.iter().map(|g| (t.quantity(&g.quantity), t.quantity_unit(&g.quantity), g.sliding.mean)).collect();
    assert_eq!(lines[0], ("Current water level (corrected)".into(), "cm", Some(200.0)));
    assert_eq!(lines[1], ("Current water level (raw)".into(), "m", Some(1.5)));
}

#[test]
fn an_alarm_lasts_through_a_silence_and_sounds_until_it_is_acknowledged() {
    let quantities = only(Channel { lower: Some(100.0), upper: Some(200.0), decimals: Some(0), ..in_centimetres() });
    let mut alarms = Alarms::default();
    for (n, value) in (0..).zip([Some(2.0), Some(2.5), None, Some(3.0), Some(2.25), Some(1.5), Some(0.999)]) {
        alarms.take(&quantities, &read_row(&quantities, second(n), value.map(reading).as_ref()));
    }
    let listed: Vec<_> = alarms.list().iter().map(|alarm| (alarm.side, alarm.began, alarm.ended)).collect();
    assert_eq!(listed, [(AlarmSide::Above, second(1), Some(second(5))), (AlarmSide::Below, second(6), None)]);
    let told: Vec<_> = alarms.list().iter().map(|alarm| alarm.tell(Localizer(Lang::En))).collect();
    assert!(
        told[0].ends_with("300 cm, above the limit of 200") && told[1].ends_with("99.9 cm, below the limit of 100")
    );

    assert!(!alarms.sounds(Sound::Off, SECOND));
    let heard: Vec<u32> = (0..25).filter(|n| alarms.sounds(Sound::Every(10), SECOND * *n)).collect();
    assert_eq!(heard, [0, 10, 20]);
    assert!(!alarms.sounds(Sound::Once, SECOND * 100));
    alarms.acknowledge(second(30));
    assert!(!alarms.sounds(Sound::Every(10), SECOND * 100));
    assert!(alarms.list().iter().all(|alarm| alarm.acknowledged == Some(second(30))));
}

#[test]
fn an_average_is_kept_with_its_device() {
    let rig = gauge();
    let mut averaging = Averaging::new(only(level()), MinValidPercent::default());
    assert_eq!(averaging.result(), None);
    (0..).zip([0.798, 0.802, 0.806]).for_each(|(n, value)| {
        // The computer's clock is set back by an hour at each sample, and the end still follows from the duration.
        averaging.take(second(-3600 * n), SECOND * n as u32, Some(&reading(value)));
    });
    rig.store.keep_average(rig.device(), &averaging.result().unwrap()).unwrap();
    let (id, kept) = rig.store.averages(&rig.device().key()).unwrap().remove(0);
    assert_eq!((kept.from, kept.to), (second(0), second(2)));
    let found = kept.results[0].1;
    assert!((found.mean.unwrap() - 0.802).abs() < 1e-15 && (found.deviation.unwrap() - 0.004).abs() < 1e-15);
    rig.store.delete_average(id).unwrap();
    assert_eq!(rig.store.averages(&rig.device().key()).unwrap(), []);
}

#[test]
fn periods_end_on_round_times_and_an_open_one_is_already_on_the_disk() {
    let rig = gauge();
    let channel = Channel { figures: Figure::ALL.into(), ..level() };
    let mut recorder = Recorder::start(&rig.store, rig.device(), plan(channel, 10)).unwrap();
    let samples =
        [(7, Some(1.0)), (8, Some(5.0)), (9, Some(3.0)), (10, Some(9.0)), (11, None), (12, None), (21, Some(4.0))];
    for (n, value) in samples {
        assert!(!recorder.take(second(n), value.map(reading).as_ref()));
        recorder.save(&rig.store).unwrap();
    }
    let expected = [
        RecordedRow { time: second(10), values: vec![Some(3.0), Some(3.0), Some(1.0), Some(5.0)] },
        RecordedRow { time: second(20), values: vec![None, None, Some(9.0), Some(9.0)] },
        RecordedRow { time: second(21), values: vec![Some(4.0); 4] },
    ];
    assert_eq!(on_disk(&rig), expected);
}

#[test]
fn the_reading_before_a_reset_closes_the_old_period() {
    let rig = gauge();
    let plan = RecordingPlan { reset_maxima: true, ..plan(Channel { figures: vec![Figure::Max], ..level() }, 10) };
    let mut recorder = Recorder::start(&rig.store, rig.device(), plan).unwrap();
    let samples = [(9, Some(5.0)), (10, Some(7.0)), (11, Some(1.0)), (20, None)];
    let resets = samples.map(|(n, value)| recorder.take(second(n), value.map(reading).as_ref()));
    assert_eq!(resets, [false, true, false, false]);
    recorder.save(&rig.store).unwrap();
    assert_eq!(on_disk(&rig).iter().map(|row| row.values[0]).collect::<Vec<_>>(), [Some(7.0), Some(1.0), None]);
}

fn traces(values: impl IntoIterator<Item = (i64, Option<f64>)>) -> Traces {
    let mut traces = Traces::default();
    traces.show(vec![SeriesColumn { quantity: only(level())[0].clone(), figure: None }], SECOND);
    values.into_iter().for_each(|(n, value)| traces.push(&RecordedRow { time: second(n), values: vec![value] }));
    traces
}

#[test]
fn a_million_points_draw_as_a_few_with_their_spike_and_the_oldest_then_give_way() {
    let mut traces = traces((0..1_000_000).map(|n| (n, Some(if n == 612_345 { 9.0 } else { 1.0 }))));
    let start = seconds_of(second(0));
    assert_eq!(traces.span(), Some(start..=start + 999_999.0));
    for view in [start..=start + 1e6, start + 600_000.5..=start + 612_345.5, start + 612_340.0..=start + 612_350.0] {
        let line = traces.lines(0, &traces.pixel_buckets(&view, 1000)).concat();
        assert!(line.len() <= 2006 && line.iter().filter(|[_, value]| *value == 9.0).count() == 1);
    }
    let between = start + 612_000.0..=start + 612_999.0;
    assert!((traces.statistics(0, &between).mean(MinValidPercent::ANY).unwrap() - 1.008).abs() < 1e-12);
    assert!(traces.excerpt(&between).rows(&between).eq(traces.rows(&between)));

    (1_000_000..1_100_000).for_each(|n| traces.push(&RecordedRow { time: second(n), values: vec![Some(2.0)] }));
    let span = traces.span().unwrap();
    assert!((1_000_000..=1 << 20).contains(&traces.statistics(0, &span).good()));
    assert_eq!((*span.end(), traces.statistics(0, &span).max()), (start + 1_099_999.0, Some(9.0)));
}

#[test]
fn a_line_breaks_at_a_failed_read_and_at_a_pause() {
    let mut traces =
        traces([(0, Some(1.0)), (1, Some(2.0)), (2, None), (3, Some(3.0)), (60, Some(4.0)), (61, Some(5.0))]);
    let values = |traces: &Traces| -> Vec<Vec<f64>> {
        let lines = traces.lines(0, &traces.pixel_buckets(&traces.span().unwrap(), 500));
        lines.iter().map(|line| line.iter().map(|[_, value]| *value).collect()).collect()
    };
    assert_eq!(values(&traces), [vec![1.0, 2.0], vec![3.0], vec![4.0, 5.0]]);
    assert_eq!(traces.nearest(seconds_of(second(40))).unwrap().time, second(60));
    // The computer's clock is set back.
    traces.push(&RecordedRow { time: second(4), values: vec![Some(6.0)] });
    assert_eq!(values(&traces), [vec![1.0, 2.0], vec![3.0, 6.0]]);
}

#[test]
fn alarms_are_there_after_a_restart_and_one_whose_end_nobody_saw_says_so() {
    let rig = gauge();
    let quantities = only(Channel { upper: Some(1.0), ..level() });
    let mut alarms = Alarms::load(&rig.store, rig.device()).unwrap();
    for (n, value) in (0..).zip([2.0, 0.5, 3.0, 4.0]) {
        alarms.take(&quantities, &read_row(&quantities, second(n), Some(&reading(value))));
        alarms.save(&rig.store, rig.device(), n == 3).unwrap();
    }
    let mut restarted = Alarms::load(&rig.store.clone(), rig.device()).unwrap();
    assert!(restarted.unacknowledged());
    restarted.acknowledge(second(9));
    restarted.save(&rig.store, rig.device(), false).unwrap();
    let stored = rig.store.alarms(&rig.device().key()).unwrap();
    let told: Vec<_> =
        stored.iter().map(|alarm| (alarm.worst, alarm.ended, alarm.cut_short, alarm.acknowledged)).collect();
    assert_eq!(told, [(2.0, Some(second(1)), false, Some(second(9))), (4.0, Some(second(3)), true, Some(second(9)))]);
}

#[test]
fn time_in_which_the_computer_slept_is_missing_from_an_average_and_from_a_period() {
    let rig = gauge();
    let mut sleep = SleepCounter::default();
    let mut averaging = Averaging::new(only(level()), MinValidPercent::default());
    let mut recorder = Recorder::start(&rig.store, rig.device(), plan(level(), 20)).unwrap();
    let start = second(0).with_second(0).unwrap();
    for (n, slept) in [(0, 0), (1, 0), (19, 17)] {
        let time = start + SECOND * n;
        let missed = sleep.take(SECOND * n, SECOND * slept);
        averaging.miss(missed);
        averaging.take(time, SECOND * n, Some(&reading(1.0)));
        recorder.miss(missed, time);
        recorder.take(time, Some(&reading(1.0)));
    }
    let summary = averaging.result().unwrap().results[0].1;
    assert_eq!((summary.good, summary.missing, summary.mean), (3, 17, None));
    recorder.save(&rig.store).unwrap();
    let recording = rig.store.recordings(&rig.device().key()).unwrap().remove(0);
    let mean = recording.columns.iter().position(|column| column.figure == Some(Figure::Mean)).unwrap();
    assert_eq!(rig.store.recorded(&recording, 0..1).unwrap()[0].values[mean], None);
}
