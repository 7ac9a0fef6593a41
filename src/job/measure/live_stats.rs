//! Keeps each quantity's current value, and its statistics over a sliding window, for the live table.

use std::collections::VecDeque;
use std::sync::Arc;

use chrono::{NaiveDateTime, TimeDelta};

use super::{MinValidPercent, Quantities, Statistics};
use crate::device::Snapshot;
use crate::store::measuring::{Quantity, SampleSummary};

/// The window is kept in this number of slices, each of which expires as a whole. That bounds its memory.
const SLICES: i32 = 4000;

/// Holds one row of the table.
#[derive(Clone, Debug, PartialEq)]
pub struct LiveRow {
    pub quantity: Arc<Quantity>,
    pub current: Option<f64>,
    pub adc: Option<f64>,
    pub sliding: SampleSummary,
}

#[derive(Default)]
pub struct LiveStats(Vec<SlidingWindow>);

struct SlidingWindow {
    quantity: Arc<Quantity>,
    current: Option<f64>,
    adc: Option<f64>,
    /// Each slice has the time of its first sample.
    slices: VecDeque<(NaiveDateTime, Statistics)>,
}

impl LiveStats {
    /// A quantity keeps its samples unless its correction has changed.
    pub fn show(&mut self, quantities: &Quantities) {
        let mut old = std::mem::take(&mut self.0);
        for quantity in quantities.iter().cloned() {
            let same = old.iter().position(|window| window.quantity.channel.corrects_like(&quantity.channel));
            self.0.push(match same {
                Some(at) => SlidingWindow { quantity, ..old.swap_remove(at) },
                None => SlidingWindow { quantity, current: None, adc: None, slices: VecDeque::new() },
            });
        }
    }

    pub fn take(&mut self, time: NaiveDateTime, snapshot: Option<&Snapshot>) {
        self.0.iter_mut().for_each(|window| window.take(time, snapshot));
    }

    /// Marks all values as stale, for when polling has stopped.
    pub fn mark_stale(&mut self) {
        for window in self.0.iter_mut() {
            window.current = None;
            window.adc = None;
        }
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|window| window.slices.clear());
    }

    pub fn read(&self, min_valid: MinValidPercent) -> Vec<LiveRow> {
        let gauge = |window: &SlidingWindow| {
            let mut all = Statistics::default();
            window.slices.iter().for_each(|(_, slice)| all.merge(slice));
            let SlidingWindow { current, adc, .. } = *window;
            LiveRow { quantity: window.quantity.clone(), current, adc, sliding: all.summary(min_valid) }
        };
        self.0.iter().map(gauge).collect()
    }
}

impl SlidingWindow {
    fn take(&mut self, time: NaiveDateTime, snapshot: Option<&Snapshot>) {
        self.current = snapshot.and_then(|snapshot| self.quantity.read(snapshot));
        self.adc = snapshot.zip(self.quantity.adc.as_ref()).and_then(|(snapshot, id)| snapshot.get(id).number());
        let length = TimeDelta::seconds(self.quantity.channel.window_s.into());
        // If the computer's clock was set back, slices from the future are dropped, since they would expire too late.
        while self.slices.pop_back_if(|(began, _)| *began > time).is_some() {}
        while self.slices.pop_front_if(|(began, _)| time - *began >= length).is_some() {}
        match self.slices.back_mut().filter(|(began, _)| time - *began < length / SLICES) {
            Some((_, slice)) => slice.add(self.current),
            None => self.slices.push_back((time, [self.current].into_iter().collect())),
        }
    }
}
