//! Compares increases with the differences of their totals.

use std::collections::BTreeMap;

use super::findings::{Agreement, CheckedItem, CheckedTopic, Comparisons, Difference, Observation};
use crate::job::consumption::{BreakCause, Consumption, rounding};
use crate::profile::Param;

const TOPIC: CheckedTopic = CheckedTopic::Increases;

/// Compares the amounts of one archive with their totals in `totals`, which may be the same archive.
pub(super) fn check(amounts: &Consumption, totals: &Consumption) -> Vec<CheckedItem> {
    let mut all = Vec::new();
    for amount in amounts.layout().fields.iter().filter(|field| field.is_amount()) {
        let linked = amounts.profile.total_of(amounts.layout(), &amount.id);
        if let Some((_, total)) = linked.filter(|(archive, _)| archive.spec.id == totals.layout().spec.id) {
            all.push(compare(amounts, amount, totals, total));
        }
    }
    TOPIC.items(&all, None)
}

/// Adds up the increases from each record that has a reading to the next such record.
fn compare(amounts: &Consumption, amount: &Param, totals: &Consumption, total: &Param) -> Comparisons {
    let timeline = &amounts.timeline;
    let total = Param { unit: amount.unit.clone(), ..total.clone() };
    let readings = readings_by_record(amounts, totals, &total);
    let wraps_at = totals.profile.field_rules(totals.layout(), &total.id).wraps_at;
    let increases = timeline.whole_series(amount);
    let mut comparisons = Comparisons::new(amount);
    let mut opening = None;
    let mut sum = 0.0;
    let mut allowed = 0.0;
    for index in amounts.range.start.saturating_sub(1)..amounts.range.end {
        match increases[index].filter(|_| index > 0 && timeline.are_adjacent(index - 1, index)) {
            Some(increase) => {
                sum += increase;
                allowed += rounding(amount, increase);
            }
            None => opening = None,
        }
        let Some(closing) = readings[index] else { continue };
        if let Some(opening) = opening.replace(closing) {
            let wrap = wraps_at.filter(|_| closing < opening).unwrap_or(0.0);
            let difference = Difference { time: timeline.stamp(index), found: sum, expected: closing - opening + wrap };
            comparisons.add(difference, allowed + 2.0 * rounding(&total, closing));
        }
        sum = 0.0;
        allowed = 0.0;
    }
    comparisons
}

/// Returns the total's reading at the end of each record of `amounts`.
fn readings_by_record(amounts: &Consumption, totals: &Consumption, total: &Param) -> Vec<Option<f64>> {
    let readings = totals.timeline.whole_series(total);
    if amounts.layout().spec.id == totals.layout().spec.id {
        return readings;
    }
    let by_end: BTreeMap<_, _> =
        totals.timeline.whole().map(|index| totals.timeline.end(index)).zip(readings).collect();
    amounts.timeline.whole().map(|index| *by_end.get(&amounts.timeline.end(index))?).collect()
}

/// A total that falls or jumps is the first sign of a wrong layout. Breaks that this program caused are left out.
pub(super) fn breaks(stored: &Consumption) -> Vec<CheckedItem> {
    let mut items = Vec::new();
    for field in stored.layout().fields.iter().filter(|field| field.is_total()) {
        let mut breaks = stored.column(field).breaks;
        breaks.retain(|found| !matches!(found.cause, BreakCause::Written | BreakCause::UnitChanged));
        if let Some(first) = breaks.first() {
            let observation = Observation::Breaks { field: field.clone().into(), count: breaks.len(), first: *first };
            items.push(TOPIC.item(Agreement::Differs, observation));
        }
    }
    items
}
