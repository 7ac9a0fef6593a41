//! Draws the controls around the table: the list's conventions, the open questions, and the words.

use clap::ValueEnum;
use egui::Ui;

use super::state::OpenList;
use crate::job::register_list::{ColumnRole, ImportFault, usual_meanings, usual_word};
use crate::text::{Localize, Localizer, tr};
use crate::ui::widgets::{self, Tone};

/// A column with more distinct words than this is not a column of types or tables.
const MAX_WORDS: usize = 40;
const QUESTIONS_HEIGHT: f32 = 130.0;

/// `shown` is the value in use, whether it was guessed or chosen.
fn convention<T: ValueEnum + Localize + PartialEq>(
    t: Localizer,
    ui: &mut Ui,
    key: &str,
    width: f32,
    shown: T,
    chosen: &mut Option<T>,
) {
    let name = t.get(key);
    ui.label(&name);
    let mut picked = shown;
    let options = T::value_variants().iter().map(|option| (option.clone(), option.tell(t)));
    if widgets::dropdown(ui, &name, width, &mut picked, options).changed() {
        *chosen = Some(picked);
    }
}

pub fn conventions(t: Localizer, list: &mut OpenList, ui: &mut Ui) {
    ui.horizontal_wrapped(|ui| {
        let name = t.get("mapping-header-rows");
        ui.label(&name);
        let field = widgets::field(ui, &name, &mut list.header_rows_text, "0", 36.0);
        match list.header_rows_text.trim().parse() {
            Ok(row) if field.changed() => list.mapping.header_rows = Some(row),
            Ok(_) => {}
            Err(_) => widgets::mark_refused(ui, &field),
        }
        let shown = list.result.conventions;
        convention(t, ui, "mapping-addresses", 200.0, shown.addresses, &mut list.mapping.addresses);
        convention(t, ui, "mapping-scale", 170.0, shown.scale_is, &mut list.mapping.scale_is);
        convention(t, ui, "mapping-length", 110.0, shown.text_length, &mut list.mapping.text_length);
        ui.checkbox(&mut list.mapping.separate_reads, t.get("mapping-separate-reads"));
    });
}

pub fn questions(t: Localizer, list: &mut OpenList, ui: &mut Ui) {
    if list.result.ambiguities.is_empty() {
        return;
    }
    let area = egui::ScrollArea::vertical().id_salt("questions").auto_shrink([false, true]);
    area.max_height(QUESTIONS_HEIGHT).show(ui, |ui| {
        for ambiguity in &list.result.ambiguities {
            widgets::message(ui, Tone::Warning, ambiguity.tell(t));
            ui.horizontal_wrapped(|ui| {
                for answer in ambiguity.answers() {
                    if ui.button(answer.tell(t)).clicked() {
                        answer.apply(&mut list.mapping);
                    }
                }
            });
        }
    });
}

/// Shows the number of registers, and what prevents the import.
pub fn summary(t: Localizer, list: &mut OpenList, ui: &mut Ui) {
    ui.horizontal_wrapped(|ui| {
        ui.label(tr!(t, "mapping-count", count = list.result.good_rows().count()));
        match &list.fault {
            Some(ImportFault::NoColumn(role)) => {
                widgets::message(ui, Tone::Bad, tr!(t, "mapping-need-column", role = role.tell(t)));
                return;
            }
            Some(ImportFault::Unsettled { ambiguities, .. }) if !ambiguities.is_empty() => {
                widgets::message(ui, Tone::Warning, t.get("mapping-need-answers"));
            }
            Some(ImportFault::Unsettled { .. }) | None => {}
            Some(fault) => _ = widgets::message(ui, Tone::Bad, fault.tell(t)),
        }
        let bad = list.result.bad_rows().count();
        if bad > 0 || list.only_bad_rows {
            let tone = if list.mapping.skip_bad_rows { Tone::Plain } else { Tone::Bad };
            widgets::message(ui, tone, tr!(t, "mapping-bad-count", count = bad));
            ui.checkbox(&mut list.only_bad_rows, t.get("mapping-only-bad"));
            ui.checkbox(&mut list.mapping.skip_bad_rows, t.get("mapping-skip-bad"));
        }
    });
}

pub fn words_and_remarks(t: Localizer, list: &mut OpenList, ui: &mut Ui) {
    use ColumnRole::{Access, Function, Order, Table, Type};

    ui.label(widgets::strong(t.get("mapping-words")));
    let has_functions = list.result.columns.of(Function).is_some();
    for role in [Type, Order, Table, Function, Access] {
        // With no column, one meaning holds for all rows.
        if list.result.columns.of(role).is_some() || role != Function && (role != Table || !has_functions) {
            words(t, list, role, ui);
        }
    }
    if !list.result.remarks.is_empty() {
        ui.add_space(6.0);
        ui.label(widgets::strong(t.get("mapping-remarks")));
    }
    for remark in list.result.remarks.iter().take(MAX_WORDS) {
        ui.add(egui::Label::new(egui::RichText::new(remark.tell(t)).weak()).wrap());
    }
}

fn words(t: Localizer, list: &mut OpenList, role: ColumnRole, ui: &mut Ui) {
    let column = list.result.columns.of(role);
    let heading = column.map(|column| list.result.header.heading(column)).unwrap_or_default();
    let all = list.result.words(role);
    widgets::muted(ui, role.tell(t));
    for word in all.iter().take(MAX_WORDS) {
        let shown = match column {
            None => t.get("mapping-all-rows"),
            Some(_) if word.is_empty() => t.get("mapping-empty-cell"),
            Some(_) => word.clone(),
        };
        let guessed = usual_word(role, &heading, word);
        let mut meaning = list.mapping.meaning(role, word).unwrap_or_default().to_owned();
        let is_known = if meaning.is_empty() {
            word.is_empty() || guessed.is_some()
        } else {
            usual_word(role, &heading, &meaning).is_some()
        };
        let hint = guessed.unwrap_or_else(|| {
            if word.is_empty() { empty_cell_hint(role, column.is_some()).to_owned() } else { t.get("mapping-unknown") }
        });
        let name = tr!(t, "mapping-meaning-of", role = role.tell(t), word = shown.as_str());
        ui.push_id((role as u8, word), |ui| {
            ui.horizontal(|ui| {
                let size = egui::vec2(88.0, ui.spacing().interact_size.y);
                ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.set_min_width(size.x);
                    widgets::truncated(ui, shown.as_str());
                });
                let field = widgets::field(ui, &name, &mut meaning, &hint, 104.0);
                if !is_known {
                    widgets::mark_refused(ui, &field);
                }
                if offer_meanings(ui, role, &name, &mut meaning) || field.changed() {
                    list.mapping.type_meaning(role, word, meaning.clone());
                }
            })
        });
    }
    if all.len() > MAX_WORDS {
        widgets::message(ui, Tone::Warning, tr!(t, "mapping-more-words", count = all.len() - MAX_WORDS));
    }
}

/// Returns what an empty cell usually means. The table and the type may also follow from the address.
fn empty_cell_hint(role: ColumnRole, has_column: bool) -> &'static str {
    match role {
        ColumnRole::Type => "u16",
        ColumnRole::Order => "ABCD",
        ColumnRole::Access if has_column => "R",
        ColumnRole::Access => "RW",
        _ => "",
    }
}

/// Shows a menu of the usual meanings. Others, such as `i16*0.1`, are typed. Returns whether one was picked.
fn offer_meanings(ui: &mut Ui, role: ColumnRole, name: &str, meaning: &mut String) -> bool {
    let mut picked = false;
    let menu = ui.menu_button(widgets::icons::UNFOLDED, |ui| {
        egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            for usual in usual_meanings(role) {
                if widgets::menu_choice(ui.button(&usual), ui) {
                    *meaning = usual;
                    picked = true;
                }
            }
        });
    });
    widgets::named(menu.response, &format!("{name}…"));
    picked
}
