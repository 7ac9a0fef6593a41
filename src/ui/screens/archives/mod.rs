//! The Archives tab shows the stored records of a period, downloads new ones, and exports them.

mod calendar;
mod chart;
mod check;
mod table;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::Ui;

use self::calendar::Calendar;
use self::chart::{Chart, ChosenSeries};
use self::table::ArchiveTable;
use crate::device::{DeviceKey, Download};
use crate::job::consumption::{Totals, Warning};
use crate::job::{self, ArchiveView};
use crate::link::TimeSource;
use crate::profile::Id;
use crate::report::archive_sheet;
use crate::store::Period;
use crate::text::{Localize, Localizer, tr};
use crate::ui::screens::reports;
use crate::ui::shell::{JobId, JobOptions, Screen, SelectedDevice, Tab, Workspace};
use crate::ui::widgets::{self, PeriodFields, Tone, icons};
use crate::worker::DeviceId;

pub const TAB: Tab = Tab { name: "tab-archives", help: "help-archives" };

/// While a download runs, what has arrived is shown this often.
const RELOAD_EVERY: Duration = Duration::from_secs(2);
const WARNINGS_HEIGHT: f32 = 140.0;

#[derive(Clone, PartialEq)]
struct ArchiveQuery {
    device: DeviceKey,
    archive: Id,
    period: Period,
}

struct LoadedArchive {
    query: ArchiveQuery,
    view: Arc<ArchiveView>,
    /// They come after the records, since a long archive takes a moment to add up.
    totals: Option<Totals>,
    charts: Vec<Chart>,
    calendar: Calendar,
}

#[derive(Default)]
pub struct Archives {
    archive: Option<Id>,
    period: PeriodFields,
    as_chart: bool,
    all_columns: bool,
    charted: Vec<ChosenSeries>,
    /// The database was last asked this query, at this time.
    asked: Option<(ArchiveQuery, Instant)>,
    loaded: Option<LoadedArchive>,
    /// [`Workspace::store_changes`] had this value at the last load.
    store_changes: u64,
    downloads: HashMap<(DeviceId, Id), JobId>,
}

/// Downloads what is new, and tells how it went.
pub fn download(ws: &mut Workspace, device: DeviceId, archive: &Id, wanted: Download) -> Option<JobId> {
    let t = ws.t;
    let id = archive.clone();
    let name = t.label(&ws.device(device)?.device.profile.archive(archive)?.spec.name).to_owned();
    ws.run(
        device,
        JobOptions::background(name.clone()),
        move |context| job::download_as(context, &id, wanted),
        move |ws, result| {
            ws.refresh_stored();
            let (tone, told) = match result {
                Ok(downloaded) => {
                    (if downloaded.has_warnings() { Tone::Warning } else { Tone::Good }, downloaded.tell(t))
                }
                Err(error) if error.is_cancel() => (Tone::Plain, t.get("archive-stopped")),
                Err(error) => (Tone::Bad, format!("{} {}", error.tell(t), t.get("archive-resumes"))),
            };
            ws.notify(tone, format!("{name}. {told}"));
        },
    )
}

impl Screen for Archives {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(selected) = ws.selected_device() else { return ws.show_no_device(ui) };
        let archives = &selected.profile.archives;
        let Some(archive) = self.archive.as_ref().and_then(|id| selected.profile.archive(id)).or(archives.first())
        else {
            return widgets::placeholder(ui, &t.get("archive-none"), &t.get("archive-none-next"), |_| {});
        };
        let mut id = archive.spec.id.clone();
        ui.horizontal_wrapped(|ui| {
            widgets::segments(
                ui,
                &mut id,
                archives.iter().map(|archive| (archive.spec.id.clone(), t.label(&archive.spec.name).to_owned())),
            )
        });
        self.archive = Some(id.clone());
        let period = self.period.parse();
        let query = period.map(|period| ArchiveQuery { device: selected.key(), archive: id.clone(), period });
        let running = selected
            .connected
            .and_then(|device| self.downloads.get(&(device, id.clone())).copied())
            .filter(|job| ws.work.job(*job).is_some());
        ui.horizontal_wrapped(|ui| self.toolbar(ws, &selected, query.as_ref().ok(), running, ui));
        if archive.spec.unconfirmed {
            widgets::banner(ui, Tone::Warning, &t.get("archive-unconfirmed"), |_| {});
        }
        let query = match query {
            Ok(query) => query,
            Err(error) => {
                widgets::message(ui, Tone::Bad, error.tell(t));
                return;
            }
        };
        if std::mem::replace(&mut self.store_changes, ws.store_changes) != ws.store_changes {
            self.asked = None;
        }
        if self
            .asked
            .as_ref()
            .is_none_or(|(asked, at)| *asked != query || running.is_some() && at.elapsed() > RELOAD_EVERY)
        {
            self.load(ws, &selected, query.clone());
        }
        let Some(loaded) = self.loaded.as_mut().filter(|loaded| loaded.query == query) else { return };
        if loaded.view.records.is_empty() {
            let next = match (query.period == Period::default(), selected.connected) {
                (false, _) => "archive-empty-period",
                (true, Some(_)) => "archive-empty-download",
                (true, None) => "archive-empty-connect",
            };
            return widgets::placeholder(ui, &t.get("archive-empty"), &t.get(next), |_| {});
        }
        let as_chart = self.as_chart && !loaded.view.is_events();
        ui.horizontal_wrapped(|ui| {
            if !loaded.view.is_events() {
                widgets::segments(
                    ui,
                    &mut self.as_chart,
                    [(false, t.get("archive-table")), (true, t.get("archive-chart"))],
                );
            }
            if as_chart {
                chart::choose(t, &loaded.view, &mut self.charted, ui);
            } else {
                ui.checkbox(&mut self.all_columns, t.get("archive-all-columns"));
            }
            widgets::muted(ui, tr!(t, "archive-records", count = loaded.view.records.len()));
            if let missing @ 1.. = loaded.view.missing() {
                widgets::message(ui, Tone::Warning, tr!(t, "archive-gap", count = missing));
            }
        });
        if let Some(totals) = &loaded.totals {
            show_warnings(t, &totals.warnings, ui);
        }
        match &loaded.totals {
            Some(totals) if as_chart => chart::show(t, totals, &self.charted, &mut loaded.charts, ui),
            None if as_chart => {}
            totals => {
                let go_to = loaded.calendar.show(t, ui);
                let totals = totals.as_ref().map(|totals| &totals.results);
                ArchiveTable { view: &loaded.view, totals, all_columns: self.all_columns, go_to }.show(t, ui);
            }
        }
    }
}

/// Lists the warnings about the totals, except those that the screen already shows.
fn show_warnings(t: Localizer, warnings: &[Warning], ui: &mut Ui) {
    let is_new = |warning: &&Warning| !matches!(warning, Warning::Unconfirmed | Warning::Missing { .. });
    let count = warnings.iter().filter(is_new).count();
    if count == 0 {
        return;
    }
    let title = Tone::Warning.text(ui, tr!(t, "archive-totals-warned", count = count));
    egui::CollapsingHeader::new(title).id_salt("archive-warnings").show(ui, |ui| {
        egui::ScrollArea::vertical().max_height(WARNINGS_HEIGHT).show(ui, |ui| {
            for warning in warnings.iter().filter(is_new) {
                ui.label(warning.tell(t));
            }
        });
    });
}

impl Archives {
    fn toolbar(
        &mut self,
        ws: &mut Workspace,
        selected: &SelectedDevice,
        query: Option<&ArchiveQuery>,
        running: Option<JobId>,
        ui: &mut Ui,
    ) {
        let t = ws.t;
        let ready = selected.connected.zip(query).filter(|_| running.is_none());
        let button =
            widgets::primary(ui, ready.is_some(), widgets::with_icon(icons::DOWNLOAD, t.get("archive-download")));
        let again = |ui: &mut Ui| widgets::icon_button(ui, icons::REFRESH, &t.get("archive-refetch"));
        let refetch =
            ui.add_enabled_ui(ready.is_some(), again).inner.on_hover_text(t.get("archive-refetch-hint")).clicked();
        if let Some((device, query)) = ready.filter(|_| button.clicked() || refetch) {
            let wanted = Download { refetch, ..Download::since(query.period.from) };
            let job = download(ws, device, &query.archive, wanted);
            self.downloads.extend(job.map(|job| ((device, query.archive.clone()), job)));
        }
        self.period.show(t, ui);
        let view = self
            .loaded
            .as_ref()
            .filter(|loaded| Some(&loaded.query) == query && !loaded.view.records.is_empty())
            .map(|loaded| &loaded.view);
        for extension in ["xlsx", "csv"] {
            let name = widgets::with_icon(icons::EXPORT, extension.to_uppercase());
            if widgets::button(ui, view.is_some(), name).on_hover_text(t.get("archive-export-hint")).clicked()
                && let Some(view) = view.cloned()
            {
                let about = format!("{} {}", selected.title(t), t.label(&view.archive.spec.name));
                if view.missing() > 0 {
                    ws.notify(Tone::Warning, tr!(t, "archive-lacking", count = view.missing()));
                }
                ws.save_file(&about, extension, move |_, path| archive_sheet(t, &view).save(t, path));
            }
        }
        let statement_fields = view.filter(|view| !job::statement::statement_fields(&view.archive).is_empty());
        if widgets::button(ui, statement_fields.is_some(), widgets::with_icon(icons::PRINT, t.get("archive-statement")))
            .clicked()
        {
            reports::statement_of(ws, self.archive.as_ref(), self.period.clone());
        }
        let checkable = query.filter(|_| ready.is_some() || view.is_some() && running.is_none());
        let name = widgets::with_icon(icons::CHECK, t.get("archive-check"));
        if widgets::button(ui, checkable.is_some(), name).on_hover_text(t.get("archive-check-hint")).clicked()
            && let Some(query) = checkable
        {
            check::start(ws, selected, query.archive.clone(), query.period);
        }
    }

    fn load(&mut self, ws: &mut Workspace, selected: &SelectedDevice, query: ArchiveQuery) {
        self.asked = Some((query.clone(), Instant::now()));
        let profile = selected.profile.clone();
        let asked = query.clone();
        let load = move |store: &_| {
            ArchiveView::load(store, &profile, &asked.device, &asked.archive, asked.period).map(Arc::new)
        };
        ws.off_thread_for(load, move |archives: &mut Self, ws, view| {
            let still_wanted = archives.asked.as_ref().is_some_and(|(asked, _)| *asked == query);
            let Some(view) = ws.report_err(view).filter(|_| still_wanted) else { return };
            let ArchiveQuery { device, period, .. } = query.clone();
            archives.loaded = Some(LoadedArchive {
                query,
                view: view.clone(),
                totals: None,
                charts: Vec::new(),
                calendar: Calendar::new(Vec::new()),
            });
            let dated = view.clone();
            ws.off_thread_for(
                move |_| (if dated.is_events() { Vec::new() } else { dated.days() }, dated),
                |archives: &mut Self, _, (days, view)| {
                    if let Some(loaded) = archives.loaded.as_mut().filter(|loaded| Arc::ptr_eq(&loaded.view, &view)) {
                        loaded.calendar = Calendar::new(days);
                    }
                },
            );
            if view.is_events() {
                return;
            }
            let add_up = move |store: &_| {
                (Totals::load(store, &view.profile, &device, &view.archive, period, TimeSource::Real.wall()), view)
            };
            ws.off_thread_for(add_up, |archives: &mut Self, ws, (totals, view)| {
                if let Some(loaded) = archives.loaded.as_mut().filter(|loaded| Arc::ptr_eq(&loaded.view, &view)) {
                    loaded.totals = ws.report_err(totals).flatten();
                }
            });
        });
    }
}
