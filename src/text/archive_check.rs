//! Describes the check of an archive.

use super::{Localize, Localizer, message_keys, tr};
use crate::job::archive_check::{Agreement, ArchiveCheck, CheckedItem, CheckedTopic, NotCheckedReason, Observation};
use crate::profile::Stamp;

/// Counts the items with each result, and gives advice if some differ.
impl Localize for ArchiveCheck {
    fn tell(&self, t: Localizer) -> String {
        let [agrees, differs, unchecked] =
            [Agreement::Agrees, Agreement::Differs, Agreement::NotChecked].map(|agreement| self.count(agreement));
        let counts = tr!(t, "archive-check-counts", agrees = agrees, differs = differs, unchecked = unchecked);
        if differs > 0 { format!("{counts} {}", t.get("archive-check-advice")) } else { counts }
    }
}

message_keys!(Agreement {
    Agrees => "archive-check-agrees",
    Differs => "archive-check-differs",
    NotChecked => "archive-check-unchecked",
});

message_keys!(CheckedTopic {
    CurrentTotals => "archive-check-current",
    Intervals => "archive-check-intervals",
    Increases => "archive-check-increases",
    Stamps => "archive-check-stamps",
});

impl Localize for CheckedItem {
    fn tell(&self, t: Localizer) -> String {
        let observation = self.observation.tell(t);
        let Some([archive, other]) = &self.archives else { return observation };
        format!("{} {observation}", tr!(t, "checked-against", archive = t.label(archive), other = t.label(other)))
    }
}

impl Localize for Observation {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Current { field, time, recorded, current } => tr!(
                t,
                "checked-current",
                name = t.label(&field.name),
                time = t.minute(*time),
                recorded = t.figure_of(field, *recorded),
                current = t.figure_of(field, *current)
            ),
            Self::AllAgree { fields, intervals, only_as } => {
                let text = tr!(t, "checked-all-agree", fields = *fields, count = *intervals);
                let meaning = match only_as {
                    Some(Stamp::Start) => "checked-as-start",
                    Some(Stamp::End) => "checked-as-end",
                    _ => return text,
                };
                format!("{text} {}", t.get(meaning))
            }
            Self::Differs { field, compared, count, first } => tr!(
                t,
                "checked-differs",
                name = t.label(&field.name),
                count = *count,
                compared = *compared,
                time = t.minute(first.time),
                found = t.figure_of(field, first.found),
                expected = t.figure_of(field, first.expected)
            ),
            Self::Breaks { field, count, first } => {
                let first = t.total_break(field, first);
                tr!(t, "checked-breaks", name = t.label(&field.name), count = *count, first = first)
            }
            Self::Newest { stamp, clock } => tr!(t, "checked-newest", stamp = t.time(*stamp), clock = t.time(*clock)),
            Self::Doubt(warning) => warning.tell(t),
            Self::NotChecked(reason) => reason.tell(t),
        }
    }
}

impl Localize for NotCheckedReason {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::NoRecords => "unchecked-no-records",
            Self::NotConnected => "unchecked-not-connected",
            Self::NoTotals => "unchecked-no-totals",
            Self::AllZero => "unchecked-all-zero",
            Self::NoOtherArchive => "unchecked-no-archive",
            Self::NoOverlap => "unchecked-no-overlap",
            Self::NoIncreases => "unchecked-no-increases",
            Self::NoClock => "unchecked-no-clock",
            Self::NoCurrentValue(name) => return tr!(t, "unchecked-no-current", name = t.label(name)),
            Self::Failed(error) => return error.tell(t),
        })
    }
}
