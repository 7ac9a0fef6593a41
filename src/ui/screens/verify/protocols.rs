//! The finished protocols: printing, spreadsheets, and the file for the state registry.

use std::collections::BTreeSet;

use egui::Ui;
use egui_extras::Column;

use super::{Page, Verify, conclusion_tone, go};
use crate::job::verify::{ReportSummary, VerificationReport};
use crate::report::html::{open_in_browser, usual_path};
use crate::report::protocol::{RegistryRefusal, protocol_sheet, registry_file, save_page};
use crate::store::{self, Fault, Store, replace_file};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone, icons, theme};

#[derive(Default)]
pub struct Protocols {
    list: Option<Vec<ReportSummary>>,
    fresh: bool,
    search: String,
    /// By number.
    chosen: BTreeSet<String>,
    /// A run has just been finished.
    issued: bool,
}

impl Protocols {
    pub fn refresh(&mut self) {
        (self.fresh, self.issued) = (false, false);
    }

    /// Shows the protocols that a run has just given, already ticked.
    pub fn welcome(&mut self, chosen: BTreeSet<String>) {
        *self = Self { chosen, issued: true, ..Self::default() };
    }

    pub fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if !std::mem::replace(&mut self.fresh, true) {
            ws.off_thread_for(VerificationReport::list, |verify: &mut Verify, ws, list| {
                verify.protocols.list = ws.report_err(list)
            });
        }
        let Some(list) = &self.list else { return };
        if list.is_empty() {
            return widgets::empty(ui, &t.get("verify-no-protocols"), &t.get("verify-no-protocols-next"), |ui| {
                if widgets::primary(ui, true, t.get("verify-to-plan")).clicked() {
                    ws.later(|ws| go(ws, Page::Plan));
                }
            });
        }
        if self.issued {
            widgets::banner(ui, Tone::Good, &t.get("verify-issued"), |_| {});
        }
        let wanted = self.search.trim().to_lowercase();
        let found =
            |one: &&ReportSummary| wanted.is_empty() || cells(t, one).join(" ").to_lowercase().contains(&wanted);
        let shown: Vec<&ReportSummary> = list.iter().filter(found).collect();
        ui.horizontal_wrapped(|ui| {
            let name = tr!(t, "registry-export", count = self.chosen.len());
            let export = widgets::button(ui, !self.chosen.is_empty(), widgets::with_icon(icons::EXPORT, name));
            if export.on_disabled_hover_text(t.get("registry-tick")).clicked() {
                let oldest_first = list.iter().rev().map(|one| one.number.clone());
                export_registry(ws, oldest_first.filter(|number| self.chosen.contains(number)).collect());
            }
            widgets::field(ui, &t.get("verify-search"), &mut self.search, &t.get("verify-search"), 260.0);
        });
        egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| table(ws, &shown, &mut self.chosen, ui));
    }
}

fn cells(t: Localizer, one: &ReportSummary) -> [String; 4] {
    let device = format!("{} № {}", t.label(&one.model), if one.serial.is_empty() { "—" } else { &one.serial });
    [one.number.clone(), t.date(one.finished.date()), device, one.owner.clone()]
}

fn table(ws: &mut Workspace, shown: &[&ReportSummary], chosen: &mut BTreeSet<String>, ui: &mut Ui) {
    let t = ws.t;
    // The buttons come early, to stay in view in a narrow window.
    let columns = [22.0, 100.0, 232.0, 140.0, 84.0, 200.0].map(|width| Column::exact(width).clip(true));
    let table = columns.into_iter().fold(widgets::table(ui, "protocols"), |table, column| table.column(column));
    let table = table.column(Column::remainder().at_least(120.0).clip(true)).header(theme::ROW, |mut row| {
        row.col(|ui| {
            let mut all = !shown.is_empty() && shown.iter().all(|one| chosen.contains(&one.number));
            if widgets::named(ui.checkbox(&mut all, ""), &t.get("verify-tick-all")).changed() {
                *chosen = shown.iter().filter(|_| all).map(|one| one.number.clone()).collect();
            }
        });
        for key in
            ["verify-number", "protocol-sheet", "verify-conclusion", "verify-date", "about-device", "verify-owner"]
        {
            row.col(|ui| _ = ui.label(widgets::strong(t.get(key))));
        }
    });
    table.body(|body| {
        body.rows(theme::ROW, shown.len(), |mut row| {
            let one = shown[row.index()];
            let [number, date, device, owner] = cells(t, one);
            row.col(|ui| {
                let mut ticked = chosen.contains(&one.number);
                if widgets::named(ui.checkbox(&mut ticked, ""), &one.number).changed() && !chosen.remove(&one.number) {
                    chosen.insert(one.number.clone());
                }
            });
            row.col(|ui| _ = widgets::cut(ui, number));
            row.col(|ui| outputs(ws, one, ui));
            row.col(|ui| _ = widgets::told(ui, conclusion_tone(one.conclusion), one.conclusion.tell(t)));
            for text in [date, device, owner] {
                row.col(|ui| _ = widgets::cut(ui, text));
            }
        });
    });
}

fn outputs(ws: &mut Workspace, one: &ReportSummary, ui: &mut Ui) {
    let t = ws.t;
    let (number, finished) = (one.number.clone(), one.finished);
    let title = tr!(t, "protocol-title", number = number.as_str());
    let print = ui.button(widgets::with_icon(icons::PRINT, t.get("verify-print")));
    let [html, xlsx] = ["HTML", "XLSX"].map(|name| ui.button(name).on_hover_text(t.get("verify-save-hint")).clicked());
    if print.on_hover_text(t.get("verify-print-hint")).clicked() {
        let open = move |store: &Store| {
            let path = usual_path(&store.home, &title, finished)?;
            save_page(store, &number, &path)?;
            open_in_browser(&path).map(|()| path)
        };
        ws.off_thread(open, move |ws, opened| {
            if let Some(path) = ws.report_err(opened) {
                ws.notify(Tone::Good, tr!(t, "verify-opened", path = path.display().to_string()));
            }
        });
    } else if html {
        ws.save_file(&title, "html", move |store, path| save_page(store, &number, path));
    } else if xlsx {
        ws.save_file(&title, "xlsx", move |store, path| protocol_sheet(t, &listed(store, &number)?).save(t, path));
    }
}

/// Protocols are never deleted, so one that was listed and is not there means damage.
fn listed(store: &Store, number: &str) -> store::Result<VerificationReport> {
    VerificationReport::load(store, number)?.ok_or_else(|| Fault::Damaged.at(&store.path()))
}

/// They are checked before the user is asked for a file.
fn export_registry(ws: &mut Workspace, numbers: Vec<String>) {
    let make = move |store: &Store| {
        let protocols: store::Result<Vec<VerificationReport>> =
            numbers.iter().map(|number| listed(store, number)).collect();
        protocols.map(|protocols| registry_file(&protocols))
    };
    ws.off_thread(make, |ws, made| match ws.report_err(made) {
        Some(Ok(xml)) => {
            let name = format!("arshin {}", chrono::Local::now().date_naive());
            ws.save_file(&name, "xml", move |_, path| replace_file(path, |out| Ok(out.write_all(xml.as_bytes())?)));
        }
        Some(Err(refusal)) => ws.open_dialog(refusal),
        None => {}
    });
}

impl Dialog for RegistryRefusal {
    fn title(&self, t: Localizer) -> String {
        t.get("registry-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        ui.add(egui::Label::new(self.tell(ws.t)).selectable(true));
        widgets::muted(ui, ws.t.get("registry-untick"));
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.closing(ui, ws.t.get("button-close"))
    }
}
