//! This dialog chooses where to search, and shows the progress and the found devices.

use egui::Ui;

use super::search::LineSearch;
use super::state::{Scan, release};
use super::target::ScanTarget;
use crate::job::scan::{BadScanPlan, FoundDevice, FoundKind, ScanPlan};
use crate::link::{Endpoint, Parity};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, LinkKind, Workspace};
use crate::ui::widgets::{self, Tone, icons, theme};

const ALL_UNITS: &str = "1-247";

#[derive(Default)]
pub struct ScanDialog {
    /// Each choice is one line, or all the serial ports.
    choices: Vec<Vec<ScanTarget>>,
    chosen: Vec<ScanTarget>,
    units: String,
    bauds: String,
    parities: bool,
    searches: Vec<LineSearch>,
    /// The last search left some units out.
    narrow: bool,
}

impl ScanDialog {
    pub fn new(ws: &mut Workspace) -> Self {
        let form = &ws.preferences.port;
        let typed = form.endpoint().ok().flatten().filter(|_| form.way != LinkKind::Listen).map(ScanTarget::Endpoint);
        let demo =
            ws.lines.iter().find(|line| line.endpoint.is_none() && form.way == LinkKind::Port).map(ScanTarget::of);
        let default_target = demo.or(typed.clone());
        let ports: Vec<ScanTarget> =
            ws.ports.iter().map(|port| ScanTarget::Endpoint(Endpoint::Port(port.name.clone()))).collect();
        let mut choices: Vec<Vec<ScanTarget>> = Vec::new();
        let all = default_target
            .clone()
            .into_iter()
            .chain(typed)
            .chain(ws.lines.iter().map(ScanTarget::of))
            .chain(ports.clone());
        for choice in all.map(|target| vec![target]).chain((ports.len() > 1).then_some(ports)) {
            if !choices.contains(&choice) {
                choices.push(choice);
            }
        }
        let chosen = choices.first().cloned().unwrap_or_default();
        let mut dialog = Self { choices, chosen, narrow: true, ..Self::default() };
        if default_target.is_some() {
            dialog.start(ws);
        }
        dialog
    }

    fn is_serial(&self) -> bool {
        self.chosen.iter().any(ScanTarget::is_serial)
    }

    /// The parity that is set in the connection panel is always tried.
    fn plan(&self, ws: &Workspace) -> Result<ScanPlan, BadScanPlan> {
        let set = ws.preferences.port.settings.wire.parity;
        let mut parities = ScanPlan::ALL_PARITIES.to_vec();
        parities.retain(|parity| self.parities || [Parity::None, set].contains(parity));
        parities.sort_by_key(|parity| *parity != set);
        Ok(ScanPlan { parities, ..ScanPlan::parse(&self.units, if self.is_serial() { &self.bauds } else { "" })? })
    }

    fn start(&mut self, ws: &mut Workspace) {
        let Ok(plan) = self.plan(ws) else { return };
        self.end(ws);
        self.searches = self.chosen.iter().filter_map(|target| LineSearch::start(ws, target.clone(), &plan)).collect();
        self.narrow = !plan.asks_all_units();
    }

    fn end(&mut self, ws: &mut Workspace) {
        for search in self.searches.drain(..) {
            search.stop(ws);
            release(ws, search.target);
        }
    }

    fn running(&self) -> impl Iterator<Item = &LineSearch> {
        self.searches.iter().filter(|search| search.outcome.is_none())
    }

    fn found_devices(&self) -> impl Iterator<Item = (&LineSearch, &FoundDevice)> {
        self.searches.iter().flat_map(|search| search.found.iter().map(move |found| (search, found)))
    }

    fn form(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let running = self.running().next().is_some();
        let plan = self.plan(ws);
        let name =
            |targets: &[ScanTarget]| if let [target] = targets { target.name(ws) } else { t.get("scan-all-ports") };
        let choices: Vec<_> = self.choices.iter().map(|choice| (choice.clone(), name(choice))).collect();
        let typed = |ui: &mut Ui, key: &str, text: &mut String, hint: &str, refused: bool| {
            ui.label(t.get(key));
            let field = widgets::field(ui, &t.get(key), text, &t.get(hint), 290.0);
            if refused {
                widgets::mark_refused(ui, &field);
            }
        };
        ui.add_enabled_ui(!running, |ui| {
            widgets::form(ui, "scan-form", |ui| {
                widgets::dropdown_row(ui, &t.get("scan-where"), 300.0, &mut self.chosen, choices);
                typed(ui, "scan-units", &mut self.units, "scan-units-hint", matches!(plan, Err(BadScanPlan::Unit(_))));
                ui.end_row();
                if self.is_serial() {
                    let is_invalid = matches!(plan, Err(BadScanPlan::Baud(_)));
                    typed(ui, "scan-bauds", &mut self.bauds, "scan-bauds-hint", is_invalid);
                    ui.checkbox(&mut self.parities, t.get("scan-parities"));
                    ui.end_row();
                }
            })
        });
        if let Err(bad) = &plan {
            widgets::message(ui, Tone::Bad, bad.tell(t));
        }
        ui.horizontal(|ui| {
            if running {
                if ui.button(widgets::with_icon(icons::STOP, t.get("button-stop"))).clicked() {
                    self.searches.iter().for_each(|search| search.stop(ws));
                }
                return self.progress(t, ui);
            }
            if widgets::button(ui, plan.is_ok(), widgets::with_icon(icons::SEARCH, t.get("scan-start"))).clicked() {
                self.start(ws);
            }
            if self.narrow && !self.searches.is_empty() && ui.button(t.get("scan-wider")).clicked() {
                self.units = ALL_UNITS.to_owned();
                self.start(ws);
            }
        });
    }

    /// The progress bar follows the line that has the most left to do.
    fn progress(&self, t: Localizer, ui: &mut Ui) {
        let reports = self.running().filter_map(|search| Some((search.progress?, search.properties())));
        if let Some((progress, properties)) = reports.max_by_key(|(progress, _)| progress.left) {
            let share = progress.done as f32 / progress.total.max(1) as f32;
            widgets::progress(ui, egui::ProgressBar::new(share).desired_width(200.0).show_percentage());
            widgets::truncated(ui, t.scan_progress(&progress, properties));
        }
    }

    fn list(&self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        egui::Grid::new("scan-found").striped(true).spacing([16.0, 5.0]).show(ui, |ui| {
            for key in [
                "scan-column-unit",
                "scan-column-model",
                "scan-column-serial",
                "scan-column-firmware",
                "scan-column-line",
            ] {
                ui.label(widgets::strong(t.get(key)));
            }
            ui.end_row();
            for (search, found) in self.found_devices() {
                let [model, serial, firmware] = t.found_device(found);
                ui.label(found.route.unit.to_string());
                ui.scope(|ui| {
                    ui.set_max_width(250.0);
                    let sure = matches!(found.kind, FoundKind::Sure(..));
                    ui.label(if sure { model.into() } else { Tone::Warning.text(ui, model) })
                });
                for cell in [serial, firmware] {
                    ui.label(if cell.is_empty() { "—".into() } else { cell });
                }
                let way = t.route_summary(found.route, search.properties());
                ui.label(if self.searches.len() > 1 { format!("{} · {way}", search.name) } else { way });
                let name = tr!(t, "scan-add-unit", unit = found.route.unit);
                if search.target.has(ws, found) {
                    widgets::message(ui, Tone::Good, t.get("scan-added"));
                } else if widgets::named(ui.button(widgets::with_icon(icons::ADD, t.get("scan-add"))), &name).clicked()
                {
                    search.target.add(ws, found);
                }
                ui.end_row();
            }
        });
    }

    fn notes(&self, t: Localizer, ui: &mut Ui) {
        let stopped = |search: &LineSearch| match &search.outcome {
            Some(outcome) => outcome.as_ref().map_or_else(|error| error.is_cancel(), |summary| summary.stopped),
            None => false,
        };
        let verdict = match (self.running().next(), self.found_devices().count()) {
            _ if self.searches.is_empty() => None,
            (Some(_), 0) => Some(t.get("scan-waiting")),
            (Some(_), _) => None,
            (None, _) if self.searches.iter().any(stopped) => Some(t.get("scan-stopped")),
            (None, 0) => Some(t.get("scan-none")),
            (None, count) => Some(tr!(t, "scan-count", count = count)),
        };
        if let Some(verdict) = verdict {
            widgets::muted(ui, verdict);
        }
        for search in &self.searches {
            let (tone, notes) = match &search.outcome {
                Some(Ok(summary)) => (Tone::Warning, summary.warnings.iter().map(|warning| warning.tell(t)).collect()),
                Some(Err(error)) if !error.is_cancel() => (Tone::Bad, vec![error.tell(t)]),
                _ => continue,
            };
            for note in notes {
                let note = if self.searches.len() > 1 { format!("{}: {note}", search.name) } else { note };
                widgets::banner(ui, tone, &note, |_| {});
            }
        }
    }
}

impl Dialog for ScanDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("scan-title")
    }

    fn width(&self) -> f32 {
        800.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        if self.choices.is_empty() {
            return widgets::banner(ui, Tone::Plain, &ws.t.get("scan-nowhere"), |_| {});
        }
        self.searches.iter_mut().for_each(LineSearch::take_events);
        self.form(ws, ui);
        ui.separator();
        // The height is fixed, because a centred dialog that grew with each device would move its buttons from under
        // the pointer.
        let height = (ui.ctx().content_rect().height() - 290.0).clamp(3.0 * theme::ROW, 12.0 * theme::ROW);
        let results = egui::ScrollArea::both().id_salt("scan-results").auto_shrink(false);
        let width = ui.available_width() - 2.0 * theme::GAP;
        results.max_height(height).min_scrolled_height(height).show(ui, |ui| {
            if self.found_devices().next().is_some() {
                self.list(ws, ui);
            }
            ui.set_max_width(width);
            self.notes(ws.t, ui);
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let new = self.found_devices().filter(|(search, found)| !search.target.has(ws, found));
        let new: Vec<_> = new.map(|(search, found)| (search.target.clone(), found.clone())).collect();
        let added = widgets::primary(ui, !new.is_empty(), ws.t.get("scan-add-all")).clicked();
        if added {
            ws.later_for(|scan: &mut Scan, _| scan.to_add.extend(new));
        }
        Flow::close_if(added).close_button(ui, ws.t.get("button-close"))
    }

    fn closed(&mut self, ws: &mut Workspace) {
        self.end(ws);
    }
}
