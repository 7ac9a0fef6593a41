//! Every screen is built from these controls.

use egui::{Align, Button, Color32, Label, Layout, Response, RichText, Stroke, TextEdit, Ui};

use super::keyboard::{EnterKey, select_on_focus};
use super::theme::palette;
use super::{icons, theme};

/// Each kind of message has its own icon, so colour is never the only sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Good,
    Warning,
    Bad,
}

impl Tone {
    pub fn colour(self, ui: &Ui) -> Color32 {
        let palette = palette(ui);
        match self {
            Self::Plain => palette.muted,
            Self::Good => palette.good,
            Self::Warning => palette.warning,
            Self::Bad => palette.bad,
        }
    }

    pub fn icon(self) -> &'static str {
        match self {
            Self::Plain => icons::INFO,
            Self::Good => icons::GOOD,
            Self::Warning => icons::WARNING,
            Self::Bad => icons::ERROR,
        }
    }

    /// Returns the text in this tone's colour, after its icon.
    pub fn text(self, ui: &Ui, text: impl AsRef<str>) -> RichText {
        RichText::new(with_icon(self.icon(), text)).color(self.colour(ui))
    }
}

pub fn with_icon(icon: &str, text: impl AsRef<str>) -> String {
    format!("{icon} {}", text.as_ref())
}

pub fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::strong(theme::BODY))
}

pub fn muted(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).weak())
}

pub fn message(ui: &mut Ui, tone: Tone, text: impl AsRef<str>) -> Response {
    ui.label(tone.text(ui, text))
}

/// Shows one line that is truncated if it does not fit. The tooltip then shows it in full.
pub fn truncated(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    ui.add(Label::new(text).truncate())
}

/// Lays out a label with a limited number of lines. The tooltip shows what is cut off.
pub fn limited_lines(
    ui: &Ui,
    text: &str,
    colour: Color32,
    width: f32,
    max_rows: usize,
) -> std::sync::Arc<egui::Galley> {
    let mut job =
        egui::text::LayoutJob::simple(text.to_owned(), egui::TextStyle::Body.resolve(ui.style()), colour, width);
    job.wrap.max_rows = max_rows;
    job.wrap.break_anywhere = max_rows == 1;
    ui.painter().layout_job(job)
}

/// Shows a truncated line against the right edge, as a number needs.
pub fn right_aligned(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| truncated(ui, text)).inner
}

/// Shows a truncated line against the left edge, in what is left of a row that is filled from the right.
pub fn left_aligned(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| truncated(ui, text)).inner
}

pub fn section(ui: &mut Ui, title: impl Into<String>) {
    ui.add_space(theme::GAP);
    ui.label(strong(title));
}

/// Adds the one main button of a screen or a dialog. In a dialog, Enter presses it.
pub fn primary(ui: &mut Ui, enabled: bool, text: impl Into<String>) -> Response {
    let mut response = filled_button(ui, enabled, text);
    if EnterKey::take(ui) != EnterKey::Idle && response.enabled() {
        response.flags.insert(egui::response::Flags::FAKE_PRIMARY_CLICKED);
    }
    response
}

/// Adds a main button that writes, erases or issues something. Enter presses it only when it has the focus.
pub fn primary_write(ui: &mut Ui, enabled: bool, text: impl Into<String>) -> Response {
    EnterKey::take(ui);
    filled_button(ui, enabled, text)
}

fn filled_button(ui: &mut Ui, enabled: bool, text: impl Into<String>) -> Response {
    let text = RichText::new(text);
    let button =
        if enabled { Button::new(text.color(Color32::WHITE)).fill(palette(ui).primary) } else { Button::new(text) };
    // The fill hides the usual mark of keyboard focus, so one is drawn here.
    let response = ui.add_enabled(enabled, button);
    if response.has_focus() {
        let stroke = Stroke::new(1.5, palette(ui).text);
        ui.painter().rect_stroke(response.rect.expand(1.0), theme::RADIUS, stroke, egui::StrokeKind::Outside);
    }
    response
}

/// Adds a button with no frame, for an action that is needed less often than the main one.
pub fn quiet_button(ui: &mut Ui, icon: &str, text: impl AsRef<str>) -> Response {
    let text = RichText::new(with_icon(icon, text)).color(palette(ui).accent);
    ui.add(Button::new(text).frame_when_inactive(false))
}

pub fn button(ui: &mut Ui, enabled: bool, text: impl Into<egui::WidgetText>) -> Response {
    ui.add_enabled(enabled, Button::new(text))
}

/// Adds a button for each table format, and returns the extension of the one that was clicked.
pub fn export_buttons(ui: &mut Ui, enabled: bool) -> Option<&'static str> {
    let mut clicked = None;
    for extension in ["xlsx", "csv"] {
        if button(ui, enabled, with_icon(icons::EXPORT, extension.to_uppercase())).clicked() {
            clicked = Some(extension);
        }
    }
    clicked
}

/// `name` is the tooltip, and the label for screen readers and tests.
pub fn icon_button(ui: &mut Ui, icon: &str, name: &str) -> Response {
    let previous = std::mem::replace(&mut ui.spacing_mut().button_padding.x, 3.0);
    let button = ui.add(Button::new(icon).small().frame_when_inactive(false));
    ui.spacing_mut().button_padding.x = previous;
    named(button, name).on_hover_text(name)
}

/// Sets the label by which screen readers and tests find a control.
pub fn named(response: Response, name: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

/// Adds a one-line text field. `name` is the label for screen readers and tests.
pub fn field(ui: &mut Ui, name: &str, text: &mut String, hint: &str, width: f32) -> Response {
    let response = ui.add(TextEdit::singleline(text).hint_text(hint).desired_width(width).margin(egui::vec2(5.0, 3.0)));
    select_on_focus(&response, text);
    named(response, name)
}

/// Adds a text field whose hint is its name with the search icon.
pub fn search_field(ui: &mut Ui, name: &str, text: &mut String, width: f32) -> Response {
    field(ui, name, text, &with_icon(icons::SEARCH, name), width)
}

/// Adds one row of a [`form`]: the name and its text field.
pub fn field_row(ui: &mut Ui, name: &str, text: &mut String, hint: &str, width: f32) -> Response {
    ui.label(name);
    let field = field(ui, name, text, hint, width);
    ui.end_row();
    field
}

/// Adds a checkbox that puts `item` at the end of `list`, or takes it out.
pub fn list_checkbox<T: PartialEq + Clone>(ui: &mut Ui, list: &mut Vec<T>, item: &T, text: String) {
    let mut ticked = list.contains(item);
    if ui.checkbox(&mut ticked, text).changed() {
        list.retain(|listed| listed != item);
        list.extend(ticked.then(|| item.clone()));
    }
}

/// Draws a red border around a field whose text is invalid.
pub fn mark_refused(ui: &Ui, field: &Response) {
    let stroke = Stroke::new(1.5, palette(ui).bad);
    ui.painter().rect_stroke(field.rect, theme::RADIUS - 1, stroke, egui::StrokeKind::Inside);
}

/// Returns whether this entry of a menu or a list was chosen, and then closes the menu. egui closes it after a click,
/// but not after Enter.
pub fn menu_choice(entry: Response, ui: &Ui) -> bool {
    if entry.clicked() {
        ui.close();
    }
    entry.clicked()
}

/// Adds a drop-down list. It reports a change when another option is picked.
pub fn dropdown<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) -> Response {
    let options: Vec<(T, String)> = options.into_iter().collect();
    let shown = options.iter().find(|(option, _)| option == chosen).map_or("", |(_, text)| text);
    let before = chosen.clone();
    let list = ui.allocate_ui(egui::vec2(width, ui.spacing().interact_size.y), |ui| {
        egui::ComboBox::from_id_salt(name).width(width).truncate().selected_text(shown).show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            let mut picked = false;
            for (option, text) in &options {
                picked |= menu_choice(ui.selectable_value(chosen, option.clone(), text), ui);
            }
            picked
        })
    });
    if list.inner.inner == Some(true) && !ui.input(|input| input.pointer.any_click()) {
        list.inner.response.request_focus();
    }
    let mut response = named(list.inner.response, name);
    if *chosen != before {
        response.mark_changed();
    }
    response
}

/// Adds one row of a [`form`]: the name and its drop-down list. Returns whether another option was picked.
pub fn dropdown_row<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) -> bool {
    ui.label(name);
    let changed = dropdown(ui, name, width, chosen, options).changed();
    ui.end_row();
    changed
}

/// Shows a few options side by side. Returns whether another was picked.
pub fn segments<T: PartialEq>(ui: &mut Ui, chosen: &mut T, options: impl IntoIterator<Item = (T, String)>) -> bool {
    let previous = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 2.0);
    let mut changed = false;
    for (option, text) in options {
        changed |= ui.selectable_value(chosen, option, text).changed();
    }
    ui.spacing_mut().item_spacing.x = previous;
    ui.add_space(previous);
    changed
}

/// The bar's track gets its own colour, since the default equals the page's.
pub fn progress(ui: &mut Ui, bar: egui::ProgressBar) {
    ui.scope(|ui| {
        ui.visuals_mut().extreme_bg_color = palette(ui).track;
        ui.add(bar);
    });
}

/// A card takes the whole available width.
pub fn card<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) -> T {
    let palette = palette(ui);
    let frame = egui::Frame::new().fill(palette.card).stroke(Stroke::new(1.0, palette.border));
    let shown = frame.corner_radius(theme::RADIUS).inner_margin(theme::GAP).show(ui, |ui| {
        ui.set_width(ui.available_width());
        content(ui)
    });
    shown.inner
}

/// Draws a strip across the page. `more` adds its buttons.
pub fn banner(ui: &mut Ui, tone: Tone, text: &str, more: impl FnOnce(&mut Ui)) {
    let colour = tone.colour(ui);
    let frame =
        egui::Frame::new().fill(colour.gamma_multiply(0.10)).stroke(Stroke::new(1.0, colour.gamma_multiply(0.5)));
    frame.corner_radius(theme::RADIUS).inner_margin(egui::vec2(theme::GAP, 4.0)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal(|ui| {
            ui.label(RichText::new(tone.icon()).color(colour));
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                more(ui);
                ui.with_layout(Layout::top_down(Align::Min), |ui| {
                    ui.add_space(2.0);
                    ui.add(Label::new(text).wrap().selectable(true));
                });
            });
        });
    });
}

/// Draws the placeholder of an empty screen: why it is empty, and what to do next. `more` adds its buttons.
pub fn placeholder(ui: &mut Ui, title: &str, next: &str, more: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() * 0.2);
        ui.set_max_width(520.0_f32.min(ui.available_width()));
        ui.heading(title);
        muted(ui, next);
        ui.add_space(theme::GAP);
        more(ui);
    });
}

/// Lays out names on the left and values or controls on the right. End each pair with `ui.end_row()`.
pub fn form<T>(ui: &mut Ui, id: &str, rows: impl FnOnce(&mut Ui) -> T) -> T {
    egui::Grid::new(id).num_columns(2).spacing([12.0, 5.0]).show(ui, rows).inner
}

/// Starts a striped table whose rows are all [`theme::ROW`] high and which fills what is left of the page.
pub fn table<'a>(ui: &'a mut Ui, id: impl std::hash::Hash + std::fmt::Debug) -> egui_extras::TableBuilder<'a> {
    ui.spacing_mut().item_spacing.y = 0.0;
    egui_extras::TableBuilder::new(ui)
        .id_salt(id)
        .striped(true)
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .cell_layout(Layout::left_to_right(Align::Center))
}

/// Starts a [`table`] with columns of these exact widths, which clip their content.
pub fn fixed_table<'a>(
    ui: &'a mut Ui,
    id: impl std::hash::Hash + std::fmt::Debug,
    widths: impl IntoIterator<Item = f32>,
) -> egui_extras::TableBuilder<'a> {
    widths.into_iter().fold(table(ui, id), |table, width| table.column(egui_extras::Column::exact(width).clip(true)))
}

/// Adds a table cell with one truncated line.
pub fn text_cell(row: &mut egui_extras::TableRow, text: impl Into<egui::WidgetText>) {
    row.col(|ui| _ = truncated(ui, text));
}

/// Adds a table cell with a weak heading for each name.
pub fn heading_cells(row: &mut egui_extras::TableRow, names: impl IntoIterator<Item = String>) {
    for name in names {
        text_cell(row, RichText::new(name).weak());
    }
}

/// Adds a row of three cells whose text wraps. `shares` are fractions of `width`.
pub fn three_cells(ui: &mut Ui, width: f32, shares: [f32; 3], mut cell: impl FnMut(usize, &mut Ui)) {
    let width = width - 2.0 * ui.spacing().item_spacing.x;
    ui.horizontal_top(|ui| {
        for (index, share) in shares.into_iter().enumerate() {
            ui.vertical(|ui| {
                ui.set_width(width * share);
                cell(index, ui);
            });
        }
    });
}

/// Adds a row that is filled from the right edge, so that the last widget can take the remaining width.
pub fn row_from_right<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) -> T {
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), content).inner).inner
}

/// Shows an icon and a count in the tree, the tabs and the site's table. The icon gives the state without the colour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    /// `None` marks edits.
    pub tone: Option<Tone>,
    pub count: usize,
    /// This explains the mark in words.
    pub meaning: String,
}

impl Mark {
    pub fn text(&self, ui: &Ui) -> RichText {
        let icon = self.tone.map_or(icons::EDITED, Tone::icon);
        let colour = self.tone.map_or(palette(ui).accent, |tone| tone.colour(ui));
        RichText::new(format!("{icon}{}", self.count)).color(colour)
    }
}

/// In a long list, a row that is far out of view is not laid out, and only its space is taken.
pub fn row_is_in_view(ui: &mut Ui) -> bool {
    // The margin lets the keyboard and a screen reader reach the rows just beyond the edge.
    let near = ui.clip_rect().y_range().expand(20.0 * theme::ROW);
    let in_view = near.contains(ui.cursor().top());
    if !in_view {
        ui.allocate_space(egui::vec2(0.0, ui.spacing().interact_size.y));
    }
    in_view
}
