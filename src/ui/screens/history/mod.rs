//! The History tab lists the writes and the automatic backups.

mod tables;

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::Ui;

use self::tables::BackupRow;
use crate::device::DeviceKey;
use crate::job::history::AuditLog;
use crate::job::settings::ResolvedSettings;
use crate::profile::Catalog;
use crate::report::history::history_sheet;
use crate::store::{self, Period, Store};
use crate::text::{HistoryRow, Localize, Localizer, tr};
use crate::ui::shell::{Action, Menu, Screen, Tab, Workspace};
use crate::ui::widgets::{self, PeriodFields, Tone};

pub const TAB: Tab = Tab { name: "tab-history", help: "help-history" };

const ACTIONS: &[Action] = &[Action::new(Menu::Tools, "history-backups", |ws| {
    ws.tab = TAB;
    ws.later_for(|history: &mut History, _| history.backups = true);
})];

/// Any job may add to the history, and so may another copy of the program.
const RELOAD_EVERY: Duration = Duration::from_secs(2);

#[derive(Clone, PartialEq)]
struct HistoryQuery {
    t: Localizer,
    device: Option<DeviceKey>,
    backups: bool,
    period: Period,
    search: String,
    only_failed: bool,
}

enum LoadedHistory {
    /// The oldest entry comes first.
    Entries(Arc<Vec<HistoryRow>>),
    /// The newest backup comes first.
    Backups(Vec<BackupRow>),
}

#[derive(Default)]
pub struct History {
    backups: bool,
    all_devices: bool,
    only_failed: bool,
    search: String,
    period: PeriodFields,
    loading: bool,
    found: Option<(HistoryQuery, Instant, store::Result<LoadedHistory>)>,
}

impl HistoryQuery {
    fn run(&self, store: &Store, catalog: &Catalog) -> store::Result<LoadedHistory> {
        if self.backups {
            let to_row = |backup: store::backups::Backup| {
                Some(BackupRow {
                    cause: backup.cause,
                    resolved: ResolvedSettings::from_catalog(backup.settings, catalog).ok()?,
                })
            };
            let backups = store.backups(self.device.as_ref())?;
            return Ok(LoadedHistory::Backups(backups.into_iter().filter_map(to_row).collect()));
        }
        let mut rows = self.t.history_rows(&AuditLog::load(store, catalog, self.device.as_ref(), self.period)?);
        rows.retain(|row| {
            row.matches(&self.search) && !(self.only_failed && row.entry.outcome == store::Outcome::Done)
        });
        Ok(LoadedHistory::Entries(rows.into()))
    }

    fn is_narrowed(&self) -> bool {
        self.only_failed || !self.search.trim().is_empty() || self.period != Period::default()
    }
}

impl Screen for History {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let selected = ws.selected_device();
        ui.horizontal_wrapped(|ui| {
            let pages = [(false, t.get("history-deeds")), (true, t.get("history-backups"))];
            widgets::segments(ui, &mut self.backups, pages);
            if selected.is_some() {
                ui.checkbox(&mut self.all_devices, t.get("history-all-devices"));
            }
            if !self.backups {
                ui.checkbox(&mut self.only_failed, t.get("history-only-failed"));
            }
        });
        if !self.backups {
            ui.horizontal_wrapped(|ui| self.toolbar(ws, ui));
        }
        let period = match self.period.parse() {
            Err(error) if !self.backups => return drop(widgets::message(ui, Tone::Bad, error.tell(t))),
            period => period.unwrap_or_default(),
        };
        let device = selected.filter(|_| !self.all_devices).map(|selected| selected.key());
        let Self { backups, only_failed, .. } = *self;
        let query = HistoryQuery { t, device, backups, period, search: self.search.clone(), only_failed };
        let is_outdated =
            self.found.as_ref().is_none_or(|(asked, at, _)| *asked != query || at.elapsed() > RELOAD_EVERY);
        if !self.loading && is_outdated {
            self.load(ws, query.clone());
        }
        // The last result stays while a search is being typed, but only for the same device.
        let Some((asked, _, found)) = &self.found else { return };
        if asked.device != query.device || asked.backups != query.backups {
            return;
        }
        match found {
            Err(error) => _ = widgets::message(ui, Tone::Bad, error.tell(t)),
            Ok(LoadedHistory::Entries(history_rows)) if history_rows.is_empty() => {
                let next = if asked.is_narrowed() { "history-none-narrowed" } else { "history-none-next" };
                widgets::placeholder(ui, &t.get("history-none"), &t.get(next), |_| {});
            }
            Ok(LoadedHistory::Entries(history_rows)) => {
                tables::history_rows(t, history_rows, asked.device.is_none(), ui)
            }
            Ok(LoadedHistory::Backups(rows)) if rows.is_empty() => {
                widgets::placeholder(ui, &t.get("backups-none"), &t.get("backups-none-next"), |_| {})
            }
            Ok(LoadedHistory::Backups(rows)) => tables::backups(ws, rows, ui),
        }
    }
}

impl History {
    fn toolbar(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        widgets::search_field(ui, &t.get("editor-search"), &mut self.search, 200.0);
        self.period.show(t, ui);
        let rows = match &self.found {
            Some((_, _, Ok(LoadedHistory::Entries(rows)))) if !rows.is_empty() && self.period.parse().is_ok() => {
                Some(rows)
            }
            _ => None,
        };
        let clicked = widgets::export_buttons(ui, rows.is_some());
        let Some(rows) = rows.cloned() else { return };
        ui.add(egui::Label::new(egui::RichText::new(tr!(t, "archive-records", count = rows.len())).weak()).extend());
        if let Some(extension) = clicked {
            ws.save_file(&t.get("history-title"), extension, move |_, path| {
                history_sheet(t, rows.iter()).save(t, path)
            });
        }
    }

    fn load(&mut self, ws: &mut Workspace, query: HistoryQuery) {
        self.loading = true;
        let catalog = ws.catalog.clone();
        let asked = query.clone();
        let run = move |store: &Store| asked.run(store, &catalog);
        ws.off_thread_for(run, |history: &mut Self, _, found| {
            history.loading = false;
            history.found = Some((query, Instant::now(), found));
        });
    }
}
