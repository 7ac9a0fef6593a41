//! Chooses the profile's forms and columns to print, and splits the period into work time and idle time.

use crate::job::consumption::{Column, Consumption, unit_factor};
use crate::profile::{Aggregation, FormSpec, Id, Label};

/// The times are in hours. The period should be the sum of the other two.
#[derive(Clone, Debug, PartialEq)]
pub struct TimeBalance {
    pub name: Option<Label>,
    pub period: f64,
    pub work: f64,
    pub idle: f64,
}

impl TimeBalance {
    pub(super) fn of(form: &FormSpec, consumption: &Consumption, columns: &[Column]) -> Option<Self> {
        let hours = |id: &Id| {
            let column = find(columns, id)?;
            Some(column.result? * unit_factor(column.field.unit.as_deref()?, "h")?)
        };
        let span = consumption.span()?;
        Some(Self {
            name: form.name.clone(),
            period: (span.end - span.start).as_seconds_f64() / 3600.0,
            work: hours(form.work.as_ref()?)?,
            idle: form.idle.iter().filter_map(hours).fold(0.0, |sum, hours| sum + hours),
        })
    }

    /// Returns the time that is neither work nor idle. It is negative if the records hold more time than the period
    /// has.
    pub fn unaccounted(&self) -> f64 {
        self.period - self.work - self.idle
    }
}

/// Returns the forms in which something is measured, without their unused columns, or else the first form.
pub(super) fn used_forms(forms: Vec<FormSpec>, columns: &[Column]) -> Vec<FormSpec> {
    let with_columns = |form: &FormSpec, keep: fn(&Column) -> bool| {
        let mut form = form.clone();
        let is_kept = |id: &Id| find(columns, id).is_some_and(keep);
        let unit = |id: &Id| find(columns, id).map(|column| &column.field.unit);
        let can_subtract = |field: &Id, less: &Id| is_kept(less) && unit(field) == unit(less);
        form.columns
            .retain(|it| is_kept(&it.field) && it.less.as_ref().is_none_or(|less| can_subtract(&it.field, less)));
        form
    };
    let is_used = |form: &&FormSpec| {
        if form.columns.is_empty() {
            return form.fields().filter_map(|id| find(columns, id)).any(has_figures);
        }
        form.fields().filter_map(|id| find(columns, id)).any(|column| !column.is_time() && has_figures(column))
    };
    let used: Vec<_> = forms.iter().filter(is_used).map(|form| with_columns(form, is_connected)).collect();
    if used.iter().any(|form| !form.columns.is_empty()) {
        return used;
    }
    forms.iter().take(1).map(|form| with_columns(form, |_| true)).collect()
}

fn find<'a>(columns: &'a [Column], id: &Id) -> Option<&'a Column> {
    columns.iter().find(|column| column.field.id == *id)
}

fn has_figures(column: &Column) -> bool {
    let readings = [column.opening, column.closing].map(|reading| Some(reading?.value));
    let in_doubt = !column.unusable.is_empty() && !column.not_measured;
    in_doubt || readings.into_iter().chain([column.result]).flatten().any(|figure| figure != 0.0)
}

/// An input with nothing connected reads 0. An amount of 0 is a valid figure.
fn is_connected(column: &Column) -> bool {
    let reads_zero = matches!(column.field.aggregation, Some(Aggregation::Total | Aggregation::Mean))
        && column.result.is_some()
        && !has_figures(column)
        && !column.is_time();
    !column.not_measured && !reads_zero
}
