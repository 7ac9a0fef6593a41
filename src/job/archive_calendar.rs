//! Marks each day of an archive as good, faulty or lacking records.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::archive_view::{ArchiveRow, ArchiveView};
use crate::profile::{Item, Param};
use crate::store::StoredRecord;

/// A clock that is wrong by decades makes a gap that is too long to list in full.
const MAX_GAP_STEPS: u64 = 24 * 366;

/// A day with both faults and missing records counts as `Missing`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DayState {
    Good,
    Faulty,
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArchiveDay {
    /// The day's records are stamped with this date.
    pub date: NaiveDate,
    pub state: DayState,
    /// This is the index of the view's first row that has this state.
    pub row: usize,
}

impl ArchiveView {
    /// Returns the fields that can report a fault.
    pub fn fault_fields(&self) -> Vec<&Param> {
        self.columns().filter(|field| field.can_report_fault()).collect()
    }

    pub fn faults_of<'a>(
        &'a self,
        fields: &'a [&'a Param],
        record: &'a StoredRecord,
    ) -> impl Iterator<Item = (&'a Param, &'a Item)> {
        let coded = fields.iter().filter_map(|field| Some((*field, self.read(field, record).code()?)));
        coded.flat_map(|(field, code)| field.faults(code).map(move |item| (field, item)))
    }

    /// Returns the days, the oldest first. A monthly archive has one day for each month.
    pub fn days(&self) -> Vec<ArchiveDay> {
        let fields = self.fault_fields();
        let mut days = BTreeMap::new();
        let mut note = |date: NaiveDate, state: DayState, row: usize| {
            let day = days.entry(date).or_insert(ArchiveDay { date, state, row });
            if state > day.state {
                *day = ArchiveDay { date, state, row };
            }
        };
        for (index, row) in self.rows.iter().enumerate() {
            match *row {
                ArchiveRow::Record(record) => {
                    let record = &self.records[record];
                    let Some(time) = record.time else { continue };
                    let is_faulty = self.faults_of(&fields, record).next().is_some();
                    note(time.date(), if is_faulty { DayState::Faulty } else { DayState::Good }, index);
                }
                ArchiveRow::Gap { first, count } => {
                    for step in 0..count.min(MAX_GAP_STEPS) {
                        let time = self.archive.spec.kind.shifted(first, step as i64).unwrap_or(first);
                        note(time.date(), DayState::Missing, index);
                    }
                }
            }
        }
        days.into_values().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::Rig;

    #[test]
    fn a_day_that_lacks_an_hour_leads_to_its_gap() {
        let mut rig = Rig::connected("adi", "2025-03-11 00:00:00");
        rig.download("hourly");
        let ArchiveView { profile, archive, mut records, .. } = rig.stored("hourly");
        let removed = records.remove(30).time.unwrap();
        let view = ArchiveView::new(profile, archive, records);
        let missing: Vec<_> = view.days().into_iter().filter(|day| day.state == DayState::Missing).collect();
        assert_eq!(missing.iter().map(|day| day.date).collect::<Vec<_>>(), [removed.date()]);
        assert_eq!(view.rows[missing[0].row], ArchiveRow::Gap { first: removed, count: 1 });
    }
}
