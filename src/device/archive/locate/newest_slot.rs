//! The times in all the slots of a ring show which slot was written last.

use crate::profile::ArchiveKind;

const DAY: i64 = 86_400;
/// If records have no fixed interval, a step forward of this length counts as a jump of the clock.
const LEAP: i64 = 32 * DAY;

/// Describes a slot with a record. `fall` is how far the time goes back from it to the next record.
#[derive(Clone, Copy)]
struct SlotStep {
    slot: usize,
    time: i64,
    fall: i64,
}

/// A ring fills from slot 0. In a full ring the time goes back after the newest record, and also where the clock was
/// set back. Of the steps back that are nearest to the device's clock, the longest follows the newest record.
pub fn newest_slot(times: &[Option<i64>], now: Option<i64>, kind: ArchiveKind) -> Option<usize> {
    let period = match kind {
        ArchiveKind::Hourly => Some(3600),
        ArchiveKind::Daily => Some(DAY),
        ArchiveKind::Monthly => Some(31 * DAY),
        ArchiveKind::Variable | ArchiveKind::Events => None,
    };
    let held = times.iter().enumerate().filter_map(|(slot, time)| Some((slot, (*time)?)));
    let following = held.clone().cycle().skip(1);
    let steps: Vec<SlotStep> =
        held.zip(following).map(|((slot, time), (_, next))| SlotStep { slot, time, fall: time - next }).collect();
    let last = *steps.last()?;
    let off = |step: &SlotStep| now.map_or(0, |now| (now - step.time).abs());
    let descents = || steps.iter().filter(|step| step.fall > 0);
    let nearest = descents().map(off).min();
    let near = nearest.zip(period).map_or(i64::MAX, |(nearest, period)| nearest + period);
    let Some(longest) = descents().filter(|step| off(step) <= near).max_by_key(|step| step.fall) else {
        return Some(last.slot);
    };
    if times.ends_with(&[None; 2]) {
        // The ring has not wrapped, unless a power gap has left its last slots blank.
        let fresh = |step: &SlotStep| now.zip(period).is_some_and(|(_, period)| off(step) <= 2 * period);
        let wrapped = fresh(longest) && last.fall < 0 && !fresh(&last);
        return Some(if wrapped { longest.slot } else { last.slot });
    }
    // A clock that is set back by more than the ring spans makes time leap forward after the newest record.
    let past = |step: &&SlotStep| now.is_some_and(|now| longest.time > now + DAY && step.time <= now + DAY);
    let by_clock = steps.iter().filter(past).max_by_key(|step| step.time);
    let leaps = |step: &&SlotStep| -step.fall > period.map_or(LEAP, |period| 2 * period);
    Some(by_clock.filter(leaps).unwrap_or(longest).slot)
}

#[cfg(test)]
#[test]
fn the_newest_slot_is_found_whatever_the_clock_did() {
    let newest = |days: &[i64], now: i64| {
        let times: Vec<_> = days.iter().map(|day| (*day != 0).then_some(day * DAY)).collect();
        newest_slot(&times, Some(now * DAY), ArchiveKind::Daily)
    };
    assert_eq!(newest(&[0, 0, 0, 0], 9), None);
    assert_eq!(newest(&[8, 9, 2, 0, 0], 2), Some(2), "set back before it wrapped");
    assert_eq!(newest(&[5, 6, 7, 8], 8), Some(3));
    assert_eq!(newest(&[9, 10, 5, 0, 7, 8], 10), Some(1), "a hole");
    assert_eq!(newest(&[19, 20, 12, 13, 0, 0, 0], 20), Some(1), "a power gap at the ring's end");
    assert_eq!(newest(&[10, 9, 10, 5, 6, 7, 8, 9], 10), Some(2), "set back a little");
    assert_eq!(newest(&[905, 1, 2, 902, 903, 904], 2), Some(2), "started again from 1970");
    assert_eq!(newest(&[7, 900, 9, 10, 5, 6], 10), Some(3), "far ahead for a while");
    assert_eq!(newest(&[905, 1, 2, 908, 909, 902, 903, 904], 909), Some(4), "in 1970 for a while");
    assert_eq!(newest(&[48, 49, 20, 21, 45, 46, 47], 21), Some(3), "set far back");
    assert_eq!(newest(&[48, 49, 44, 45, 46, 47], 45), Some(1), "set back, with no record since");
}
