//! Selects the records of one period, from which each column is computed.

use std::ops::Range;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::column::{Column, ColumnSource, RunTimeCache};
use super::coverage::{Gap, PeriodCoverage};
use super::timeline::Timeline;
use crate::device::DeviceKey;
use crate::profile::{Archive, Param, Profile};
use crate::store::{self, HistoryEntry, Period, Store};

pub struct Consumption {
    pub timeline: Timeline,
    /// These records are counted in the period.
    pub range: Range<usize>,
    /// The profile is resolved as it was when the last of them was stored.
    pub profile: Arc<Profile>,
    pub(super) period: Period,
    pub(super) coverage: PeriodCoverage,
    history: Vec<HistoryEntry>,
    run_times: RunTimeCache,
}

impl Consumption {
    /// Returns `None` if nothing is stored for the period. Intervals that have not ended by `now` are not missing.
    pub fn load(
        store: &Store,
        profile: &Arc<Profile>,
        device: &DeviceKey,
        archive: &Archive,
        period: Period,
        now: NaiveDateTime,
    ) -> store::Result<Option<Self>> {
        // Time may run back, so only the whole archive shows where the period begins and ends.
        let records = store.records(device, &archive.spec.id, Period::default())?;
        let history = store.history(Some(device), Period::default())?;
        Ok(Self::new(profile, Timeline::new(profile, archive.clone(), records), history, period, now))
    }

    pub fn new(
        profile: &Arc<Profile>,
        timeline: Timeline,
        history: Vec<HistoryEntry>,
        period: Period,
        now: NaiveDateTime,
    ) -> Option<Self> {
        let range = timeline.select(period);
        let coverage = PeriodCoverage::of(&timeline, &range, period, now)?;
        let profile = timeline.profile_at(range.end.saturating_sub(1)).unwrap_or(profile).clone();
        Some(Self { timeline, range, profile, period, coverage, history, run_times: RunTimeCache::default() })
    }

    /// Returns the fields and units that were in use in the period.
    pub fn layout(&self) -> &Archive {
        self.timeline.layout_at(self.range.end.saturating_sub(1))
    }

    pub fn column(&self, field: &Param) -> Column {
        let source = ColumnSource {
            timeline: &self.timeline,
            profile: &self.profile,
            history: &self.history,
            run_times: &self.run_times,
        };
        Column::new(source, field, self.range.clone())
    }

    pub fn from(&self) -> NaiveDateTime {
        self.coverage.from
    }

    /// Returns the period's last second.
    pub fn to(&self) -> NaiveDateTime {
        self.coverage.to
    }

    /// The span runs from the first interval's start to the last one's end. An archive with no fixed step has none.
    pub fn span(&self) -> Option<Range<NaiveDateTime>> {
        self.timeline.archive.spec.kind.shifted(self.coverage.from, 1).map(|_| self.coverage.span.clone())
    }

    pub fn gaps(&self) -> &[Gap] {
        &self.coverage.gaps
    }

    pub fn missing(&self) -> u64 {
        self.gaps().iter().map(|gap| gap.count).sum()
    }

    pub fn is_unfinished(&self) -> bool {
        self.coverage.unfinished
    }

    /// Returns whether a total has readings at exactly the start and the end of `span`.
    pub fn reads_both_ends(&self, total: &Column, span: &Range<NaiveDateTime>) -> bool {
        let [opening, closing] = [total.opening, total.closing].map(|end| Some(self.timeline.end_of(end?.time)));
        opening == Some(span.start) && closing == Some(span.end)
    }
}
