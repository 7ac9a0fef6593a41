//! Lists, finds, prints and saves the finished protocols.

use std::collections::BTreeSet;

use egui::Ui;
use egui_extras::Column;

use super::events::{Inbox, Outbox, ScreenEvent};
use super::plan_picker::empty_page;
use super::registry;
use super::tones::conclusion_tone;
use crate::job::verify::{ReportSummary, VerificationReport};
use crate::report::html::{open_in_browser, usual_path};
use crate::report::protocol::{protocol_sheet, save_page};
use crate::store::Store;
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

/// The column of buttons is near the left, so that it stays in view in a narrow window.
const COLUMNS: [(&str, f32); 5] = [
    ("verify-number", 100.0),
    ("protocol-sheet", 232.0),
    ("verify-conclusion", 140.0),
    ("verify-date", 84.0),
    ("about-device", 200.0),
];

#[derive(Default)]
pub struct ProtocolList {
    list: Option<Vec<ReportSummary>>,
    fresh: bool,
    search: String,
    /// These are the numbers of the ticked protocols.
    chosen: BTreeSet<String>,
    /// A run has just been finished.
    just_issued: bool,
    loaded: Inbox<Vec<ReportSummary>>,
}

impl ProtocolList {
    pub fn refresh(&mut self) {
        self.fresh = false;
        self.just_issued = false;
    }

    /// Shows the protocols that a run has just given, already ticked.
    pub fn show_issued(&mut self, numbers: Vec<String>) {
        *self = Self { chosen: numbers.into_iter().collect(), just_issued: true, ..Self::default() };
    }

    fn load(&mut self, ws: &mut Workspace) {
        if !self.fresh {
            self.fresh = true;
            let loaded = self.loaded.outbox();
            ws.try_off_thread(VerificationReport::list, move |ws, list| loaded.post(ws, list));
        }
        while let Some(list) = self.loaded.next() {
            self.list = Some(list);
        }
    }

    pub fn show(&mut self, ws: &mut Workspace, events: &Outbox<ScreenEvent>, ui: &mut Ui) {
        let t = ws.t;
        self.load(ws);
        let Some(list) = &self.list else { return };
        if list.is_empty() {
            return empty_page(ws, events, "verify-no-protocols", "verify-no-protocols-next", ui);
        }
        if self.just_issued {
            widgets::banner(ui, Tone::Good, &t.get("verify-issued"), |_| {});
        }
        let shown: Vec<&ReportSummary> =
            list.iter().filter(|one| self.search.is_empty() || one.matches(&self.search)).collect();
        ui.horizontal_wrapped(|ui| {
            let name = tr!(t, "registry-export", count = self.chosen.len());
            let export = widgets::button(ui, !self.chosen.is_empty(), widgets::with_icon(icons::EXPORT, name));
            if export.on_disabled_hover_text(t.get("registry-tick")).clicked() {
                let oldest_first = list.iter().rev().map(|one| one.number.clone());
                registry::export(ws, oldest_first.filter(|number| self.chosen.contains(number)).collect());
            }
            widgets::field(ui, &t.get("verify-search"), &mut self.search, &t.get("verify-search"), 440.0);
            if shown.is_empty() {
                widgets::muted(ui, t.get("verify-none-found"));
            }
        });
        egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| table(ws, &shown, &mut self.chosen, ui));
    }
}

fn table(ws: &mut Workspace, shown: &[&ReportSummary], chosen: &mut BTreeSet<String>, ui: &mut Ui) {
    let t = ws.t;
    let table = widgets::fixed_table(ui, "protocols", [22.0].into_iter().chain(COLUMNS.map(|(_, width)| width)));
    let table = table.column(Column::remainder().at_least(120.0).clip(true)).header(theme::ROW, |mut row| {
        row.col(|ui| {
            let mut all = !shown.is_empty() && shown.iter().all(|one| chosen.contains(&one.number));
            if widgets::named(ui.checkbox(&mut all, ""), &t.get("verify-tick-all")).changed() {
                *chosen = shown.iter().filter(|_| all).map(|one| one.number.clone()).collect();
            }
        });
        for key in COLUMNS.map(|(key, _)| key).into_iter().chain(["verify-owner"]) {
            row.col(|ui| _ = ui.label(widgets::strong(t.get(key))));
        }
    });
    table.body(|body| {
        body.rows(theme::ROW, shown.len(), |mut row| {
            let one = shown[row.index()];
            row.col(|ui| {
                let mut ticked = chosen.contains(&one.number);
                widgets::named(ui.checkbox(&mut ticked, ""), &one.number);
                if ticked {
                    chosen.insert(one.number.clone());
                } else {
                    chosen.remove(&one.number);
                }
            });
            widgets::text_cell(&mut row, &one.number);
            row.col(|ui| output_buttons(ws, one, ui));
            row.col(|ui| _ = widgets::message(ui, conclusion_tone(one.conclusion), one.conclusion.tell(t)));
            let device = format!("{} № {}", t.label(&one.model), if one.serial.is_empty() { "—" } else { &one.serial });
            for text in [t.date(one.finished.date()), device, one.owner.clone()] {
                widgets::text_cell(&mut row, text);
            }
        });
    });
}

fn output_buttons(ws: &mut Workspace, summary: &ReportSummary, ui: &mut Ui) {
    let t = ws.t;
    let number = summary.number.clone();
    let finished = summary.finished;
    let title = tr!(t, "protocol-title", number = number.as_str());
    let print =
        ui.button(widgets::with_icon(icons::PRINT, t.get("verify-print"))).on_hover_text(t.get("verify-print-hint"));
    let html = ui.button("HTML").on_hover_text(t.get("verify-save-hint"));
    let xlsx = ui.button("XLSX").on_hover_text(t.get("verify-save-hint"));
    if print.clicked() {
        let open = move |store: &Store| {
            let path = usual_path(&store.data_dir, &title, finished)?;
            save_page(store, &number, &path)?;
            open_in_browser(&path).map(|()| path)
        };
        ws.try_off_thread(open, move |ws, path| {
            ws.notify(Tone::Good, tr!(t, "verify-opened", path = path.display().to_string()));
        });
    } else if html.clicked() {
        ws.save_file(&title, "html", move |store, path| save_page(store, &number, path));
    } else if xlsx.clicked() {
        ws.save_file(&title, "xlsx", move |store, path| {
            protocol_sheet(t, &VerificationReport::load_listed(store, &number)?).save(t, path)
        });
    }
}
