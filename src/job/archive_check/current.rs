//! Compares the meter's current totals with those of the last record.

use chrono::NaiveDateTime;

use super::findings::{Agreement, CheckedItem, CheckedTopic, NotCheckedReason, Observation};
use crate::job::consumption::{Consumption, Warning, factor_between, resolution};
use crate::profile::{Aggregation, Param, Reading, Readings};

/// Since the last record, a total may have risen this number of times faster than it ever did in the archive.
const MAX_RATE_RATIO: f64 = 3.0;
const TOPIC: CheckedTopic = CheckedTopic::CurrentTotals;

/// `stored` must reach to the newest record.
pub(super) fn check(stored: &Consumption, current: &Readings, now: NaiveDateTime) -> Vec<CheckedItem> {
    let mut items = Vec::new();
    let mut has_totals = false;
    for field in stored.layout().fields.iter().filter(|field| field.is_total()) {
        let Some(param) = stored.profile.current_total(stored.layout(), &field.id) else { continue };
        has_totals = true;
        match current.get(&param.id).and_then(Reading::number).zip(factor_between(param, field)) {
            Some((value, factor)) => {
                let rounding = resolution(param, value) * factor;
                items.extend(compare(stored, field, value * factor, rounding, now));
            }
            None => items.push(TOPIC.not_checked(NotCheckedReason::NoCurrentValue(field.name.clone()))),
        }
    }
    if items.is_empty() {
        items.push(TOPIC.not_checked(if has_totals { NotCheckedReason::AllZero } else { NotCheckedReason::NoTotals }));
    }
    items
}

/// Returns `None` if both are zero, because zeros agree in any layout.
fn compare(
    stored: &Consumption,
    field: &Param,
    current: f64,
    rounding: f64,
    now: NaiveDateTime,
) -> Option<CheckedItem> {
    let column = stored.column(field);
    let rules = stored.profile.field_rules(stored.layout(), &field.id);
    let Some(last) = column.closing else {
        let warning = Warning::Unusable { names: vec![field.name.clone()], count: column.unusable.len() as u64 };
        return (current != 0.0).then(|| TOPIC.item(Agreement::Differs, Observation::Doubt(warning)));
    };
    if last.value == 0.0 && current == 0.0 {
        return None;
    }
    let allowed = rounding + resolution(field, last.value);
    let mut rise = current - last.value;
    if rules.may_fall {
        rise = rise.abs();
    } else if rise < -allowed {
        rise += rules.wraps_at.unwrap_or(0.0);
    }
    let fastest =
        stored.range.clone().filter_map(|index| column.value(index)).fold(0.0, |max, step| step.abs().max(max));
    let intervals = stored.timeline.archive.spec.kind.steps_between(last.time, now).map(|steps| steps.max(0) + 1);
    let agreement = match intervals {
        _ if rise < -allowed => Agreement::Differs,
        _ if rise <= allowed => Agreement::Agrees,
        Some(intervals) if fastest > 0.0 && rise <= MAX_RATE_RATIO * fastest * intervals as f64 + allowed => {
            Agreement::Agrees
        }
        Some(_) if fastest > 0.0 => Agreement::Differs,
        // If the usual rate is not known, only a record that holds less than half of the total is surely wrong. Time in
        // an abnormal state may begin at any moment.
        _ if rise > last.value.abs() && field.aggregation == Some(Aggregation::Total) => Agreement::Differs,
        _ => Agreement::NotChecked,
    };
    let observation =
        Observation::Current { field: field.clone().into(), time: last.time, recorded: last.value, current };
    Some(TOPIC.item(agreement, observation))
}
