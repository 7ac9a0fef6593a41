//! Lists the series that a plot can draw. They may come from several devices.

use egui::{Color32, RichText, Ui};

use crate::job::measure::Traces;
use crate::profile::{Aggregation, Id, Profile};
use crate::store::measuring::{Figure, SeriesColumn};
use crate::text::Localizer;
use crate::ui::widgets::theme::palette;

/// Holds one device's samples.
pub struct PlotSource<'a> {
    pub traces: &'a Traces,
    pub profile: &'a Profile,
    /// The name is given for every device except the selected one.
    pub device: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct SeriesKey {
    device: Option<String>,
    param: Id,
    raw: bool,
    figure: Option<Figure>,
}

pub struct PlotSeries<'a> {
    pub traces: &'a Traces,
    /// This is an index into the columns of `traces`.
    pub index: usize,
    pub column: &'a SeriesColumn,
    pub key: SeriesKey,
    pub name: String,
    /// A large total would be a flat line, so it is drawn as its rise from the first sample in view.
    pub as_rise: bool,
    pub shown_at_first: bool,
    /// The number counts hidden series too, so that hiding one does not change the colours of the others.
    number: usize,
}

pub fn all_series<'a>(t: Localizer, sources: &[PlotSource<'a>]) -> Vec<PlotSeries<'a>> {
    let mut all = Vec::new();
    for source in sources {
        let is_total = |column: &SeriesColumn| {
            let aggregation = source.profile.param(&column.quantity.channel.id).and_then(|param| param.aggregation);
            // The user's limits apply to the total itself, so a total with limits is not drawn as a rise.
            matches!(aggregation, Some(Aggregation::Total | Aggregation::AbnormalTotal))
                && column.quantity.channel.limits().next().is_none()
        };
        let has_rates = !source.traces.columns().iter().all(is_total);
        for (index, column) in source.traces.columns().iter().enumerate() {
            let as_rise = is_total(column);
            let name = t.column_name(column);
            let param = column.quantity.channel.id.clone();
            all.push(PlotSeries {
                traces: source.traces,
                index,
                column,
                key: SeriesKey {
                    device: source.device.clone(),
                    param,
                    raw: column.quantity.raw,
                    figure: column.figure,
                },
                name: source.device.as_ref().map_or_else(|| name.clone(), |device| format!("{device}: {name}")),
                as_rise,
                shown_at_first: !(column.quantity.raw || as_rise && has_rates),
                number: all.len(),
            });
        }
    }
    all
}

impl PlotSeries<'_> {
    pub fn colour(&self, ui: &Ui) -> Color32 {
        let colours = &palette(ui).series;
        colours[self.number % colours.len()]
    }

    pub fn swatch(&self, ui: &Ui) -> RichText {
        RichText::new("■").color(self.colour(ui))
    }

    /// Returns the amount that is subtracted from each value before it is drawn.
    pub fn origin(&self, span: &std::ops::RangeInclusive<f64>) -> f64 {
        if !self.as_rise {
            return 0.0;
        }
        self.traces.rows(span).find_map(|row| row.values[self.index]).unwrap_or(0.0)
    }

    /// Returns the sample nearest to this time. Another device's samples may not cover the time, and then there is
    /// none.
    pub fn value_at(&self, time: f64) -> Option<f64> {
        const MAX_SECONDS_OUTSIDE: f64 = 5.0;
        let span = self.traces.span()?;
        let is_near = (span.start() - MAX_SECONDS_OUTSIDE..=span.end() + MAX_SECONDS_OUTSIDE).contains(&time);
        self.traces.nearest(time).filter(|_| is_near)?.values[self.index]
    }

    pub fn amount(&self, t: Localizer, value: Option<f64>) -> String {
        format!("{} {}", t.measured(&self.column.quantity, value), t.quantity_unit(&self.column.quantity))
    }
}
