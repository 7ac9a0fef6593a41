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
use crate::ui::widgets::{self, PeriodFields, Tone, icons};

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
    Deeds(Arc<Vec<HistoryRow>>),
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
            let kept = |backup: store::snapshots::Backup| {
                Some(BackupRow { cause: backup.cause, setup: ResolvedSettings::among(backup.settings, catalog).ok()? })
            };
            return Ok(LoadedHistory::Backups(
                store.backups(self.device.as_ref())?.into_iter().filter_map(kept).collect(),
            ));
        }
        let mut history_rows = self.t.history_rows(&AuditLog::load(store, catalog, self.device.as_ref(), self.period)?);
        history_rows.retain(|history_row| {
            history_row.matches(&self.search)
                && !(self.only_failed && history_row.entry.outcome == store::Outcome::Done)
        });
        Ok(LoadedHistory::Deeds(history_rows.into()))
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
        let subject = ws.selected_device();
        ui.horizontal_wrapped(|ui| {
            widgets::segments(
                ui,
                &mut self.backups,
                [(false, t.get("history-deeds")), (true, t.get("history-backups"))],
            );
            subject.as_ref().map(|_| ui.checkbox(&mut self.all_devices, t.get("history-all-devices")));
            if !self.backups {
                ui.checkbox(&mut self.only_failed, t.get("history-only-failed"));
            }
        });
        if !self.backups {
            ui.horizontal_wrapped(|ui| self.toolbar(ws, ui));
        }
        let period = match self.period.parse() {
            Err(error) if !self.backups => return drop(widgets::told(ui, Tone::Bad, error.tell(t))),
            period => period.unwrap_or_default(),
        };
        let device = subject.filter(|_| !self.all_devices).map(|subject| subject.key());
        let query = HistoryQuery {
            t,
            device,
            backups: self.backups,
            period,
            search: self.search.clone(),
            only_failed: self.only_failed,
        };
        if !self.loading
            && self.found.as_ref().is_none_or(|(asked, at, _)| *asked != query || at.elapsed() > RELOAD_EVERY)
        {
            self.load(ws, query.clone());
        }
        // The last result stays while a search is being typed, but only for the same device.
        let Some((asked, _, found)) =
            self.found.as_ref().filter(|(asked, ..)| (&asked.device, asked.backups) == (&query.device, query.backups))
        else {
            return;
        };
        match found {
            Err(error) => _ = widgets::told(ui, Tone::Bad, error.tell(t)),
            Ok(LoadedHistory::Deeds(history_rows)) if history_rows.is_empty() => {
                let next = if asked.is_narrowed() { "history-none-narrowed" } else { "history-none-next" };
                widgets::empty(ui, &t.get("history-none"), &t.get(next), |_| {});
            }
            Ok(LoadedHistory::Deeds(history_rows)) => tables::history_rows(t, history_rows, asked.device.is_none(), ui),
            Ok(LoadedHistory::Backups(kept)) if kept.is_empty() => {
                widgets::empty(ui, &t.get("backups-none"), &t.get("backups-none-next"), |_| {})
            }
            Ok(LoadedHistory::Backups(kept)) => tables::backups(ws, kept, ui),
        }
    }
}

impl History {
    fn toolbar(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let search = t.get("editor-search");
        widgets::field(ui, &search, &mut self.search, &widgets::with_icon(icons::SEARCH, &search), 200.0);
        self.period.show(t, ui);
        let history_rows = if let Some((_, _, Ok(LoadedHistory::Deeds(history_rows)))) = &self.found {
            Some(history_rows)
        } else {
            None
        };
        let history_rows = history_rows.filter(|history_rows| !history_rows.is_empty() && self.period.parse().is_ok());
        for extension in ["xlsx", "csv"] {
            if widgets::button(ui, history_rows.is_some(), widgets::with_icon(icons::EXPORT, extension.to_uppercase()))
                .clicked()
                && let Some(history_rows) = history_rows.cloned()
            {
                ws.save_file(&t.get("history-title"), extension, move |_, path| {
                    history_sheet(t, history_rows.iter()).save(t, path)
                });
            }
        }
        history_rows.map(|history_rows| {
            ui.add(
                egui::Label::new(egui::RichText::new(tr!(t, "archive-records", count = history_rows.len())).weak())
                    .extend(),
            )
        });
    }

    fn load(&mut self, ws: &mut Workspace, query: HistoryQuery) {
        self.loading = true;
        let catalog = ws.catalog.clone();
        let asked = query.clone();
        ws.off_thread_for(
            move |store| asked.run(store, &catalog),
            |history: &mut Self, _, found| {
                history.loading = false;
                history.found = Some((query, Instant::now(), found));
            },
        );
    }
}
