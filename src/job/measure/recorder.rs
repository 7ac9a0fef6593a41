//! Records every sample, or figures for each period, to the database as they arrive.

use std::num::NonZeroU32;
use std::time::Duration;

use chrono::{NaiveDateTime, SubsecRound, TimeDelta};

use super::{MinValidPercent, MissedSamples, Quantities, Statistics, read_row};
use crate::device::{Device, DeviceError, Snapshot};
use crate::job::{Context, Result, run_command};
use crate::profile::CommandRole;
use crate::store::measuring::{Figure, RecordedRow, RecordingId, SeriesColumn};
use crate::store::{self, Store};

/// At most this number of rows wait in memory while the disk fails. Later ones are lost.
const MAX_UNSAVED: usize = 100_000;

#[derive(Clone, Debug)]
pub struct RecordingPlan {
    pub quantities: Quantities,
    pub every: Duration,
    /// `None` keeps every sample.
    pub period_s: Option<NonZeroU32>,
    pub min_valid: MinValidPercent,
    /// If set, the device's maxima are reset after each period. The user chooses it anew for each recording.
    pub reset_maxima: bool,
}

pub struct Recorder {
    pub id: RecordingId,
    plan: RecordingPlan,
    saved: u32,
    unsaved: Vec<RecordedRow>,
    open: Option<RecordingPeriod>,
}

struct RecordingPeriod {
    ends: NaiveDateTime,
    statistics: Vec<Statistics>,
    last: RecordedRow,
}

impl RecordingPlan {
    pub fn columns(&self) -> Vec<SeriesColumn> {
        self.layout().map(|(at, figure)| SeriesColumn { quantity: self.quantities[at].clone(), figure }).collect()
    }

    /// Returns the index of each column's quantity, and its figure.
    fn layout(&self) -> impl Iterator<Item = (usize, Option<Figure>)> {
        self.quantities.iter().enumerate().flat_map(|(at, quantity)| {
            let figures = match self.period_s {
                Some(_) => quantity.channel.figures.iter().copied().map(Some).collect(),
                None => vec![None],
            };
            figures.into_iter().map(move |figure| (at, figure))
        })
    }

    fn row(&self, period: &RecordingPeriod, time: NaiveDateTime) -> RecordedRow {
        let value = |(at, figure): (usize, _)| match figure {
            Some(Figure::Mean) => period.statistics[at].mean(self.min_valid),
            Some(Figure::Min) => period.statistics[at].min(),
            Some(Figure::Max) => period.statistics[at].max(),
            Some(Figure::Current) | None => period.last.values[at],
        };
        RecordedRow { time, values: self.layout().map(value).collect() }
    }
}

impl Recorder {
    pub fn start(store: &Store, device: &Device, plan: RecordingPlan) -> store::Result<Self> {
        let period = Duration::from_secs(plan.period_s.map_or(0, NonZeroU32::get).into());
        let id = store.start_recording(device, &plan.columns(), period.max(plan.every))?;
        Ok(Self { id, plan, saved: 0, unsaved: Vec::new(), open: None })
    }

    /// Returns the number of rows on the disk, without the row of a period that is still open.
    pub fn rows(&self) -> u32 {
        self.saved
    }

    /// Returns whether the device's maxima are to be reset now.
    pub fn take(&mut self, time: NaiveDateTime, snapshot: Option<&Snapshot>) -> bool {
        let row = read_row(&self.plan.quantities, time, snapshot);
        let Some(seconds) = self.plan.period_s.map(|seconds| i64::from(seconds.get())) else {
            self.keep(row);
            return false;
        };
        // Periods are counted from midnight, so that they end on round times.
        let ends = time.trunc_subsecs(0) + TimeDelta::seconds(seconds - time.and_utc().timestamp().rem_euclid(seconds));
        let over = self.open.take_if(|open| open.ends != ends);
        let resets = over.is_some() && self.plan.reset_maxima && snapshot.is_some();
        if let Some(mut over) = over {
            // The last reading before a reset holds the maxima of the period that is ending.
            let closes = resets && (ends - over.ends).num_seconds() == seconds;
            if closes {
                over.add(row.clone());
            }
            self.keep(self.plan.row(&over, over.ends));
            if closes {
                return true;
            }
        }
        let statistics = vec![Statistics::default(); row.values.len()];
        self.open.get_or_insert_with(|| RecordingPeriod { ends, statistics, last: row.clone() }).add(row);
        resets
    }

    /// Counts the samples that were missed during a sleep before the one at `next`, each in its own period.
    pub fn miss(&mut self, missed: MissedSamples, next: NaiveDateTime) {
        let last = self.open.as_ref().map(|open| open.last.time);
        let times = missed.times(next).filter(|time| last.is_none_or(|last| *time > last));
        // Where each sample is a row, one empty row is enough to show the gap.
        for time in times.take(if self.plan.period_s.is_some() { usize::MAX } else { 1 }) {
            self.take(time, None);
        }
    }

    fn keep(&mut self, row: RecordedRow) {
        if self.unsaved.len() < MAX_UNSAVED {
            self.unsaved.push(row);
        }
    }

    /// Saves the rows, including an open period under the time of its last sample; that row is replaced later. A killed
    /// program thus loses little even of a long period. After a failure, the next call tries the same rows again.
    pub fn save(&mut self, store: &Store) -> store::Result<()> {
        let open = self.open.as_ref().map(|open| self.plan.row(open, open.last.time));
        store.record(self.id, self.saved, self.unsaved.iter().chain(&open))?;
        self.saved = self.saved.saturating_add(self.unsaved.len() as u32);
        self.unsaved.clear();
        Ok(())
    }
}

impl RecordingPeriod {
    fn add(&mut self, row: RecordedRow) {
        self.statistics.iter_mut().zip(&row.values).for_each(|(statistics, value)| statistics.add(*value));
        self.last = row;
    }
}

/// Resets the device's maxima, and returns the time by which that was done.
pub fn reset_maxima(context: &mut Context) -> Result<NaiveDateTime> {
    let profile = context.profile();
    let command = profile.command_for(CommandRole::ResetMaxima).ok_or(DeviceError::Unsupported)?;
    run_command(context, &command.spec.id, &[])?;
    Ok(context.session.line.clock().wall())
}
