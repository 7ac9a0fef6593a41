//! Shows the saved averages.

use egui::{Ui, WidgetText};

use super::stored::StoredList;
use crate::report::measure::averages_sheet;
use crate::store::Store;
use crate::store::measuring::{Average, AverageId, SampleSummary};
use crate::text::{Localizer, tr};
use crate::ui::shell::{SelectedDevice, Workspace};
use crate::ui::widgets::{self, Figures, icons};

pub fn show(list: &mut StoredList<(AverageId, Average)>, ws: &mut Workspace, selected: &SelectedDevice, ui: &mut Ui) {
    let t = ws.t;
    let key = selected.key();
    list.refresh(ws, &key, Store::averages);
    let Some(averages) = list.get(&key) else { return };
    if averages.is_empty() {
        return widgets::placeholder(ui, &t.get("average-none"), &t.get("average-none-next"), |_| {});
    }
    if let Some(extension) = ui.horizontal(|ui| widgets::export_buttons(ui, true)).inner {
        let all: Vec<Average> = averages.iter().rev().map(|(_, average)| average.clone()).collect();
        let about = format!("{} {}", selected.title(t), t.get("measure-averages"));
        ws.save_file(&about, extension, move |_, path| averages_sheet(t, &all).save(t, path));
    }
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (at, (id, average)) in averages.iter().enumerate() {
            let header = egui::CollapsingHeader::new(widgets::strong(when(t, average))).id_salt(id);
            header.default_open(at == 0).show(ui, |ui| {
                table(t, average, at, ui);
                if ui.button(widgets::with_icon(icons::TRASH, t.get("measure-delete"))).clicked() {
                    delete(ws, *id, average);
                }
            });
        }
    });
}

fn delete(ws: &mut Workspace, id: AverageId, average: &Average) {
    let t = ws.t;
    let question = tr!(t, "average-delete-question", when = when(t, average));
    ws.confirm(t.get("average-delete-title"), question, t.get("measure-delete"), move |ws| {
        ws.change_store(move |store| store.delete_average(id));
    });
}

/// Describes an average by its start, its length and its number of samples.
pub fn when(t: Localizer, average: &Average) -> String {
    let samples = average.results.first().map_or(0, |(_, found)| found.good + found.missing);
    let length = t.duration((average.to - average.from).to_std().unwrap_or_default());
    format!("{} · {length} · {}", t.time(average.from), tr!(t, "measure-samples-count", count = samples))
}

pub fn table(t: Localizer, average: &Average, place: usize, ui: &mut Ui) {
    let numbers = |quantity, found: &SampleSummary| {
        let [mean, others @ ..] = t.summary(quantity, found);
        let others = others.into_iter().chain([found.missing.to_string()]).map(WidgetText::from);
        std::iter::once(widgets::strong(mean).into()).chain(others).collect()
    };
    let first = ["measure-parameter", "measure-unit"].map(|key| t.get(key));
    let rows = average
        .results
        .iter()
        .map(|(quantity, found)| (t.quantity_unit(quantity).to_owned(), numbers(quantity, found)));
    let headings = first.into_iter().chain(t.summary_headings()).chain([t.get("measure-missing")]).collect();
    Figures { headings, rows: rows.collect() }
        .show(ui, ("average", place), |ui, at| _ = widgets::truncated(ui, t.quantity(&average.results[at].0)));
}
