//! Fields with their names above them, which flow into as many rows as the window's width needs.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use egui::{Align, Layout, RichText, Ui};

use crate::job::verify::{LONGEST_INTERVAL_MONTHS, PlanMetadata};
use crate::profile::{Label, parse_number, parse_time};
use crate::text::Localizer;
use crate::ui::widgets;

pub const SHORT: f32 = 110.0;
pub const MEDIUM: f32 = 190.0;
pub const LONG: f32 = 388.0;
const HEIGHT: f32 = 42.0;

/// Holds the fields below.
pub fn flow(ui: &mut Ui, fields: impl FnOnce(&mut Ui)) {
    let size = egui::vec2(ui.available_width(), HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Min).with_main_wrap(true), fields);
}

/// `control` is given the width that it may take.
pub fn named<T>(ui: &mut Ui, name: &str, width: f32, control: impl FnOnce(&mut Ui, f32) -> T) -> T {
    let width = width.min(ui.max_rect().width());
    let cell = ui.allocate_ui_with_layout(egui::vec2(width, HEIGHT), Layout::top_down(Align::Min), |ui| {
        ui.set_width(width);
        ui.spacing_mut().item_spacing.y = 2.0;
        widgets::cut(ui, RichText::new(name).small().weak());
        control(ui, width)
    });
    cell.inner
}

pub fn text(ui: &mut Ui, name: &str, width: f32, value: &mut String) -> egui::Response {
    named(ui, name, width, |ui, width| widgets::field(ui, name, value, "", width))
}

pub fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) -> bool {
    named(ui, name, width, |ui, width| widgets::pick(ui, name, width, chosen, options).changed())
}

/// A shipped label has both languages; once it is edited, it is the user's own words in both.
pub fn label(t: Localizer, ui: &mut Ui, name: &str, width: f32, value: &mut Label) {
    let mut typed = t.label(value).to_owned();
    if text(ui, name, width, &mut typed).changed() {
        *value = Label::same(&typed);
    }
}

/// Blank is `None`. What is not a number becomes NaN, which no plan runs with.
pub fn number(t: Localizer, ui: &mut Ui, name: &str, width: f32, needed: bool, value: &mut Option<f64>) {
    let show = |value: &Option<f64>| value.map(|number| t.number(number)).unwrap_or_default();
    parsed(ui, name, width, value, show, |typed| match (typed, parse_number(typed)) {
        ("", _) => (None, !needed),
        (_, number) => (number.or(Some(f64::NAN)), number.is_some()),
    });
}

/// What is not a whole number becomes 0, which no plan runs with.
pub fn count(ui: &mut Ui, name: &str, value: &mut u32) {
    parsed(ui, name, SHORT, value, u32::to_string, |typed| {
        let count = typed.parse().unwrap_or(0);
        (count, count > 0)
    });
}

/// What is outside the range counts as blank.
pub fn whole(ui: &mut Ui, name: &str, range: RangeInclusive<u32>, value: &mut Option<u32>) {
    let show = |value: &Option<u32>| value.map(|number| number.to_string()).unwrap_or_default();
    parsed(ui, name, MEDIUM, value, show, |typed| {
        let number = typed.parse().ok().filter(|number| range.contains(number));
        (number, number.is_some() || typed.is_empty())
    });
}

/// Returns whether what is typed is a date, or blank.
pub fn date(t: Localizer, ui: &mut Ui, name: &str, value: &mut Option<NaiveDate>) -> bool {
    let show = |value: &Option<NaiveDate>| value.map(|date| t.date(date)).unwrap_or_default();
    parsed(ui, name, SHORT, value, show, |typed| {
        let date = parse_time(typed).map(|(time, _)| time.date());
        (date, date.is_some() || typed.is_empty())
    })
}

pub fn papers(t: Localizer, ui: &mut Ui, papers: PlanMetadata) {
    text(ui, &t.get("verify-method"), LONG, papers.method);
    text(ui, &t.get("verify-type-number"), MEDIUM, papers.type_number);
    whole(ui, &t.get("plan-interval"), 1..=LONGEST_INTERVAL_MONTHS, papers.interval_months);
}

/// What was typed stays in the field, in the user's own spelling, until something else changes the value.
fn parsed<T>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &mut T,
    show: impl Fn(&T) -> String,
    parse: impl Fn(&str) -> (T, bool),
) -> bool {
    let id = ui.make_persistent_id(name);
    let kept = ui.data(|data| data.get_temp::<String>(id));
    let mut typed = kept.filter(|typed| show(&parse(typed.trim()).0) == show(value)).unwrap_or_else(|| show(value));
    let field = text(ui, name, width, &mut typed);
    let (read, good) = parse(typed.trim());
    if field.changed() {
        *value = read;
        ui.data_mut(|data| data.insert_temp(id, typed));
    }
    if !good {
        widgets::mark_refused(ui, &field);
    }
    good
}
