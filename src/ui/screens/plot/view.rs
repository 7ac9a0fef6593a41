//! Tracks which time span and which series are in view.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use egui::Ui;

use super::series::{PlotSeries, SeriesKey};
use crate::job::measure::Traces;
use crate::text::Localizer;
use crate::ui::widgets::{self, icons};
use crate::worker::DeviceId;

/// The limits of the view are in seconds.
const MIN_SPAN: f64 = 0.5;
const MAX_SPAN: f64 = 10.0 * 365.0 * 86_400.0;

pub type TimeSpan = RangeInclusive<f64>;

/// Selects what is in view while the plot follows its newest sample.
#[derive(Clone, Copy, PartialEq)]
pub enum LiveRange {
    /// The view covers this number of seconds.
    Last(f64),
    All,
}

pub struct PlotView {
    range: LiveRange,
    /// The user has paused at this span or moved the view to it. Samples go on arriving.
    paused: Option<TimeSpan>,
    pub cursors: Option<[f64; 2]>,
    /// This is the index of the cursor that is being dragged.
    pub dragged_cursor: Option<usize>,
    pub limits: bool,
    /// The user has changed the initial visibility of these series.
    switched: HashSet<SeriesKey>,
    /// The series of these devices are drawn too.
    pub others: Vec<DeviceId>,
}

impl PlotView {
    pub fn of(range: LiveRange) -> Self {
        Self {
            range,
            paused: None,
            cursors: None,
            dragged_cursor: None,
            limits: true,
            switched: HashSet::new(),
            others: Vec::new(),
        }
    }

    /// Returns `None` if there are no samples.
    pub fn span(&self, traces: &Traces) -> Option<TimeSpan> {
        let (first, last) = traces.span()?.into_inner();
        Some(match (&self.paused, self.range) {
            (Some(span), _) => span.clone(),
            (None, LiveRange::Last(length)) => first.max(last - length)..=last.max(first + length),
            (None, LiveRange::All) => first..=last.max(first + MIN_SPAN),
        })
    }

    pub fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    pub fn resume(&mut self) {
        self.paused = None;
    }

    pub fn pan(&mut self, span: &TimeSpan, seconds: f64) {
        self.paused = Some(span.start() + seconds..=span.end() + seconds);
    }

    /// Zooms so that the time `about` stays where it is.
    pub fn zoom(&mut self, span: &TimeSpan, about: f64, factor: f64) {
        let length = span.end() - span.start();
        let scale = (length / factor).clamp(MIN_SPAN, MAX_SPAN) / length;
        self.paused = Some(about + (span.start() - about) * scale..=about + (span.end() - about) * scale);
    }

    /// Showing the cursors pauses the plot, since it would otherwise move them out of view.
    pub fn show_cursors(&mut self, shown: bool, traces: &Traces) {
        self.cursors = None;
        let Some(span) = self.span(traces).filter(|_| shown) else { return };
        let Some(all) = traces.span() else { return };
        let from = span.start().max(*all.start());
        let to = span.end().min(*all.end());
        self.cursors = Some([0.25, 0.75].map(|part| from + (to - from) * part));
        self.paused = Some(span);
    }

    pub fn is_shown(&self, series: &PlotSeries) -> bool {
        series.shown_at_first != self.switched.contains(&series.key)
    }

    pub fn switch(&mut self, series: &PlotSeries) {
        if !self.switched.remove(&series.key) {
            self.switched.insert(series.key.clone());
        }
    }

    pub fn live_controls(&mut self, t: Localizer, traces: &Traces, ui: &mut Ui) {
        if self.is_paused() {
            if widgets::primary(ui, true, widgets::with_icon(icons::PLAY, t.get("plot-resume"))).clicked() {
                self.resume();
            }
        } else {
            let pause = ui.button(widgets::with_icon(icons::PAUSE, t.get("button-pause")));
            if pause.on_hover_text(t.get("plot-hint")).clicked() {
                self.paused = self.span(traces);
            }
        }
        let ranges = [
            (LiveRange::Last(60.0), "plot-minute"),
            (LiveRange::Last(600.0), "plot-ten-minutes"),
            (LiveRange::Last(3600.0), "plot-hour"),
            (LiveRange::All, "plot-all"),
        ];
        let ranges = ranges.map(|(range, key)| (range, t.get(key)));
        if widgets::dropdown(ui, &t.get("plot-range"), 96.0, &mut self.range, ranges).changed() {
            self.resume();
        }
    }
}
