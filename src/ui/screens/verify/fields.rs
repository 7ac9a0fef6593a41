//! These fields have their names above them, and wrap into as many rows as the window's width needs.

use chrono::NaiveDate;
use egui::text::{CCursor, CCursorRange};
use egui::{Align, Layout, Response, RichText, Ui};

use super::tones::plan_error_tone;
use crate::job::verify::{Formula, FormulaField, InstrumentType, MAX_INTERVAL_MONTHS, PlanError, PlanMetadata};
use crate::profile::{Label, parse_number, parse_time};
use crate::text::{Localize, Localizer};
use crate::ui::widgets::{self, icons};

pub const SHORT: f32 = 110.0;
pub const MEDIUM: f32 = 190.0;
pub const WIDE: f32 = 250.0;
pub const LONG: f32 = 388.0;
const HEIGHT: f32 = 42.0;

/// Lays out fields in rows that wrap.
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
        widgets::truncated(ui, RichText::new(name).small().weak());
        control(ui, width)
    });
    cell.inner
}

pub fn text(ui: &mut Ui, name: &str, width: f32, value: &mut String) -> Response {
    hinted_text(ui, name, "", width, value)
}

pub fn hinted_text(ui: &mut Ui, name: &str, hint: &str, width: f32, value: &mut String) -> Response {
    named(ui, name, width, |ui, width| widgets::field(ui, name, value, hint, width))
}

/// Shows each item with its index. `show` returns whether the user has removed the item.
pub fn removable<T>(list: &mut Vec<T>, mut show: impl FnMut(usize, &mut T) -> bool) {
    let mut indexes = 0..;
    list.retain_mut(|item| indexes.next().is_some_and(|index| !show(index, item)));
}

/// Returns whether the button that removes the fields before it was clicked.
pub fn remove_button(ui: &mut Ui, name: &str) -> bool {
    named(ui, "", 28.0, |ui, _| widgets::icon_button(ui, icons::CLOSE, name)).clicked()
}

/// Returns whether another option was picked.
pub fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) -> bool {
    named(ui, name, width, |ui, width| widgets::dropdown(ui, name, width, chosen, options).changed())
}

/// A shipped label has both languages. Once it is edited, it has the user's own words in both.
pub fn label(t: Localizer, ui: &mut Ui, name: &str, width: f32, value: &mut Label) {
    let mut typed = t.label(value).to_owned();
    if text(ui, name, width, &mut typed).changed() {
        *value = Label::same(&typed);
    }
}

pub fn unit(t: Localizer, ui: &mut Ui, name: &str, value: &mut Option<String>) {
    let show = |value: &Option<String>| value.as_deref().map_or("", |unit| t.unit(unit)).to_owned();
    let parse = |typed: &str| Some((!typed.is_empty()).then(|| typed.to_owned()));
    named(ui, name, MEDIUM, |ui, width| parsed(ui, name, width, value, show, parse));
}

/// A blank is `None`. Text that is not a number becomes NaN, which the plan check refuses.
pub fn number(t: Localizer, ui: &mut Ui, name: &str, width: f32, needed: bool, value: &mut Option<f64>) {
    let show = |value: &Option<f64>| value.map(|number| t.number(number)).unwrap_or_default();
    let parse = |typed: &str| Some((!typed.is_empty()).then(|| parse_number(typed).unwrap_or(f64::NAN)));
    let field = named(ui, name, width, |ui, width| parsed(ui, name, width, value, show, parse));
    if value.map_or(needed, f64::is_nan) {
        widgets::mark_refused(ui, &field);
    }
}

/// Text that is not a whole number becomes 0, which the plan check refuses.
pub fn count(ui: &mut Ui, name: &str, value: &mut u32) {
    let parse = |typed: &str| Some(typed.parse().unwrap_or(0));
    let field = named(ui, name, SHORT, |ui, width| parsed(ui, name, width, value, u32::to_string, parse));
    if *value == 0 {
        widgets::mark_refused(ui, &field);
    }
}

pub fn interval(t: Localizer, ui: &mut Ui, value: &mut Option<u32>) {
    let name = t.get("plan-interval");
    let show = |value: &Option<u32>| value.map(|months| months.to_string()).unwrap_or_default();
    let parse = |typed: &str| typed.parse().ok().filter(|months| (1..=MAX_INTERVAL_MONTHS).contains(months)).map(Some);
    named(ui, &name, MEDIUM, |ui, width| parsed(ui, &name, width, value, show, parse));
}

/// Returns whether what is typed is a date, or blank.
pub fn date(t: Localizer, ui: &mut Ui, name: &str, value: &mut Option<NaiveDate>) -> bool {
    let show = |value: &Option<NaiveDate>| value.map(|date| t.date(date)).unwrap_or_default();
    let parse = |typed: &str| parse_time(typed).map(|(time, _)| Some(time.date()));
    named(ui, name, SHORT, |ui, width| {
        parsed(ui, name, width, value, show, parse);
        let id = ui.make_persistent_id(name);
        value.is_some() || ui.data(|data| data.get_temp::<String>(id)).is_none_or(|typed| typed.trim().is_empty())
    })
}

/// Returns the type that was picked in this frame, if any.
pub fn instrument_type<'a>(
    t: Localizer,
    ui: &mut Ui,
    types: &'a [InstrumentType],
    shown: Option<usize>,
) -> Option<&'a InstrumentType> {
    let mut chosen = shown;
    let options =
        types.iter().enumerate().map(|(index, kind)| (Some(index), format!("{} {}", kind.name, kind.modification)));
    let picked = !types.is_empty() && choice(ui, &t.get("verify-type"), WIDE, &mut chosen, options);
    types.get(chosen?).filter(|_| picked)
}

pub fn metadata(t: Localizer, ui: &mut Ui, metadata: PlanMetadata) {
    text(ui, &t.get("verify-method"), LONG, metadata.method);
    text(ui, &t.get("verify-type-number"), MEDIUM, metadata.type_number);
    interval(t, ui, metadata.interval_months);
    hinted_text(ui, &t.get("verify-reduced-scope"), &t.get("verify-reduced-scope-hint"), LONG, metadata.reduced_scope);
}

/// Draws the formula fields of one step, and marks each field that has an error.
#[derive(Clone, Copy)]
pub struct FormulaFields<'a> {
    pub t: Localizer,
    pub errors: &'a [&'a PlanError],
}

impl FormulaFields<'_> {
    pub fn named(self, ui: &mut Ui, place: FormulaField, name: &str, width: f32, value: &mut Option<Formula>) {
        named(ui, name, width, |ui, width| self.field(ui, place, name, width, value));
    }

    /// Draws a field with no label, for a table whose heading names it.
    pub fn bare(self, ui: &mut Ui, place: FormulaField, width: f32, value: &mut Option<Formula>) {
        let size = egui::vec2(width, ui.spacing().interact_size.y);
        ui.allocate_ui(size, |ui| self.field(ui, place, &place.tell(self.t), width, value));
    }

    fn field(self, ui: &mut Ui, place: FormulaField, name: &str, width: f32, value: &mut Option<Formula>) {
        let show = |value: &Option<Formula>| value.as_ref().map(|one| self.t.formula_text(one)).unwrap_or_default();
        let field =
            parsed(ui, name, width, value, show, |typed| Some((!typed.is_empty()).then(|| Formula::new(typed))));
        if let Some(error) = self.errors.iter().find(|error| error.field() == Some(place)) {
            widgets::mark_refused(ui, &field);
            field.on_hover_text(error.tell(self.t));
        }
    }

    /// Shows the errors of the fields just above.
    pub fn messages(self, ui: &mut Ui, is_here: impl Fn(FormulaField) -> bool) {
        for error in self.errors.iter().filter(|error| error.field().is_some_and(&is_here)) {
            widgets::message(ui, plan_error_tone(error), error.tell(self.t));
        }
    }
}

/// What was typed stays in the field, in the user's own spelling, until something else changes the value.
///
/// Text that `parse` refuses is marked, and counts as blank.
fn parsed<T: Default>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &mut T,
    show: impl Fn(&T) -> String,
    parse: impl Fn(&str) -> Option<T>,
) -> Response {
    let id = ui.make_persistent_id(name);
    let kept = ui.data(|data| data.get_temp::<String>(id));
    let still_holds = |typed: &String| show(&parse(typed.trim()).unwrap_or_default()) == show(value);
    let mut typed = kept.filter(still_holds).unwrap_or_else(|| show(value));
    let field = widgets::field(ui, name, &mut typed, "", width);
    let read = parse(typed.trim());
    if read.is_none() && !typed.trim().is_empty() {
        widgets::mark_refused(ui, &field);
    }
    if field.changed() {
        *value = read.unwrap_or_default();
        ui.data_mut(|data| data.insert_temp(id, typed));
    }
    field
}

/// The text is selected, so that typing replaces an offered value.
pub fn focus_and_select(ui: &Ui, field: &Response, text: &str) {
    field.request_focus();
    let mut state = egui::TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
    let whole = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(whole));
    state.store(ui.ctx(), field.id);
}
