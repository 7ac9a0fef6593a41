//! Describes the warnings about consumption.

use std::sync::Arc;

use chrono::Datelike;

use super::{Localize, Localizer, message_keys, tr};
use crate::job::consumption::{Break, BreakCause, Month, Warning};
use crate::job::statement::TimeBalance;
use crate::profile::{Label, Param};

/// A warning lists this number of names, and counts the rest.
const MAX_LISTED: usize = 4;
const MONTHS: [&str; 12] = [
    "month-january",
    "month-february",
    "month-march",
    "month-april",
    "month-may",
    "month-june",
    "month-july",
    "month-august",
    "month-september",
    "month-october",
    "month-november",
    "month-december",
];

impl Localizer {
    pub fn figure_of(self, field: &Param, number: f64) -> String {
        format!("{} {}", self.figure(number), self.unit_of(field)).trim_end().to_owned()
    }

    /// Gives the time of the break, both readings and the cause.
    pub fn total_break(self, field: &Param, found: &Break) -> String {
        tr!(
            self,
            "warning-break",
            time = self.minute(found.after.time),
            before = self.figure(found.before.value),
            after = self.figure_of(field, found.after.value),
            cause = found.cause.tell(self)
        )
    }

    fn list_with_rest(self, mut items: Vec<String>, count: usize) -> String {
        if count > items.len() {
            items.push(tr!(self, "warning-more", count = count - items.len()));
        }
        items.join("; ")
    }

    fn list_names(self, names: &[Label]) -> String {
        self.list_with_rest(
            names.iter().take(MAX_LISTED).map(|name| self.label(name).to_owned()).collect(),
            names.len(),
        )
    }
}

impl Localize for Month {
    fn tell(&self, t: Localizer) -> String {
        format!("{} {}", t.get(MONTHS[self.first_day().month0() as usize]), self.first_day().year())
    }
}

message_keys!(BreakCause {
    Fell => "break-fell",
    Returned => "break-returned",
    Increase => "break-increase",
    MeterChanged => "break-meter",
    NumbersRestarted => "break-restart",
    Written => "break-written",
    SourceFault => "break-fault",
    UnitChanged => "break-unit",
});

impl Localize for TimeBalance {
    fn tell(&self, t: Localizer) -> String {
        let hours = |hours: f64| t.figure((hours * 100.0).round() / 100.0);
        let mut text =
            tr!(t, "statement-balance", period = hours(self.period), work = hours(self.work), idle = hours(self.idle));
        let rest = self.unaccounted();
        if rest >= 0.005 {
            text = tr!(t, "statement-balance-short", balance = text, hours = hours(rest));
        } else if rest <= -0.005 {
            text = tr!(t, "statement-balance-over", balance = text, hours = hours(-rest));
        }
        self.name.as_ref().map_or(text.clone(), |name| format!("{}: {text}", t.label(name)))
    }
}

impl Localize for Warning {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Unconfirmed => t.get("archive-unconfirmed"),
            Self::NotDownloaded(error) => tr!(t, "warning-not-downloaded", cause = error.tell(t)),
            Self::Unfinished => t.get("warning-unfinished"),
            Self::StampUnknown => t.get("warning-stamp"),
            Self::Missing { count, first } => tr!(t, "statement-missing", count = *count, first = t.minute(*first)),
            Self::NumbersSkipped { count } => tr!(t, "warning-numbers", count = *count),
            Self::ClockSetBack { time } => tr!(t, "warning-clock", time = t.minute(*time)),
            Self::CountedElsewhere { count } => tr!(t, "warning-elsewhere", count = *count),
            Self::NoTime { count } => tr!(t, "warning-no-time", count = *count),
            Self::NoOpening { names } => tr!(t, "warning-no-opening", names = t.list_names(names)),
            Self::EarlyOpening { names, time } => {
                tr!(t, "warning-early-opening", names = t.list_names(names), time = t.minute(*time))
            }
            Self::NoReadings { archive } => tr!(t, "warning-no-readings", archive = t.label(archive)),
            Self::Breaks { field, first, count } => {
                let listed = first.iter().map(|found| t.total_break(field, found)).collect();
                tr!(t, "warning-breaks", name = t.label(&field.name), breaks = t.list_with_rest(listed, *count))
            }
            Self::Mismatch(mismatch) => tr!(
                t,
                "warning-mismatch",
                amount = t.label(&mismatch.amount.name),
                total = t.label(&mismatch.total),
                sum = t.figure_of(&mismatch.amount, mismatch.sum),
                difference = t.figure_of(&mismatch.amount, mismatch.difference)
            ),
            Self::Unusable { names, count } => tr!(t, "statement-unusable", name = t.list_names(names), count = *count),
            Self::Idle { count } => tr!(t, "warning-idle", count = *count),
            Self::IdleTime { name, hours } => {
                let text = tr!(t, "warning-idle-time", hours = t.figure((hours * 1000.0).round() / 1000.0));
                name.as_ref().map_or(text.clone(), |name| format!("{}. {text}", t.label(name)))
            }
            Self::UnitChanged { name, time, before, after } => {
                let unit = |unit: &Option<Arc<str>>| unit.as_deref().map_or("—", |unit| t.unit(unit)).to_owned();
                let name = t.label(name);
                tr!(t, "warning-unit", name = name, time = t.minute(*time), before = unit(before), after = unit(after))
            }
            Self::SettingsChanged { time } => tr!(t, "warning-settings", time = t.minute(*time)),
            Self::Fault(fault) => tr!(
                t,
                "warning-fault",
                field = t.label(&fault.field_name),
                flag = t.label(&fault.name),
                count = fault.records.len(),
                first = t.minute(fault.first)
            ),
        }
    }
}
