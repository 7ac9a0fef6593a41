//! The Site tab lists every device of the project, and starts work on all of them.

mod table;

use std::collections::BTreeMap;

use chrono::NaiveDateTime;
use egui::Ui;

use crate::device::DeviceKey;
use crate::profile::ArchiveKind;
use crate::store::Store;
use crate::text::{Localizer, tr};
use crate::ui::screens::project;
use crate::ui::shell::{Action, Menu, Screen, Tab, Workspace};
use crate::ui::widgets::{self, icons};

pub const TAB: Tab = Tab { name: "tab-site", help: "help-site" };

const ACTIONS: &[Action] = &[Action::new(Menu::View, "action-site", |ws| ws.tab = TAB)];

#[derive(Default)]
pub struct SiteTable {
    rows: Vec<project::SiteRow>,
    newest: BTreeMap<DeviceKey, NaiveDateTime>,
    /// `rows` and `newest` are loaded again when these values change.
    listed: Option<(u64, Localizer)>,
    loaded: Option<u64>,
    is_loading: bool,
    search: String,
}

impl Screen for SiteTable {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }

    fn is_about_site(&self) -> bool {
        true
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        self.refresh(ws);
        if !ws.site_has_devices {
            return widgets::placeholder(ui, &t.get("site-empty"), &t.get("site-empty-next"), |_| {});
        }
        ui.horizontal_wrapped(|ui| self.toolbar(ws, ui));
        let wanted = self.search.trim().to_lowercase();
        let matches = |row: &&project::SiteRow| {
            wanted.is_empty() || format!("{} {}", row.title, row.place).to_lowercase().contains(&wanted)
        };
        let rows: Vec<_> = self.rows.iter().filter(matches).collect();
        table::show(ws, &rows, &self.newest, ui);
    }
}

impl SiteTable {
    fn refresh(&mut self, ws: &mut Workspace) {
        let source = Some((ws.site_changes, ws.t));
        if std::mem::replace(&mut self.listed, source) != source {
            project::site_rows(ws, |ws, rows| ws.later_for(|table: &mut Self, _| table.rows = rows));
        }
        if !self.is_loading && self.loaded.replace(ws.store_changes) != Some(ws.store_changes) {
            self.is_loading = true;
            let catalog = ws.catalog.clone();
            // A recent event does not show that readings are still being archived.
            let holds_readings = move |key: &DeviceKey, archive: &str| {
                let archive = catalog.get(&key.model).and_then(|model| model.archive(archive));
                archive.is_some_and(|archive| archive.spec.kind != ArchiveKind::Events)
            };
            let load = |store: &Store| store.newest_record_times(holds_readings);
            ws.off_thread_for(load, |table: &mut Self, ws, newest| {
                table.is_loading = false;
                table.newest = ws.report_err(newest).unwrap_or_default();
            });
        }
    }

    fn toolbar(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let collect = widgets::with_icon(icons::DOWNLOAD, t.get("action-collect"));
        if widgets::primary(ui, ws.can_run_action("action-collect"), collect).clicked() {
            ws.run_action("action-collect");
        }
        for (icon, key, action) in [
            (icons::CHECK, "site-check", "action-site-report"),
            (icons::CLOCK, "site-clocks", "action-set-clocks"),
            (icons::EDITED, "site-details-edit", "action-project-notes"),
        ] {
            if widgets::button(ui, ws.can_run_action(action), widgets::with_icon(icon, t.get(key))).clicked() {
                ws.run_action(action);
            }
        }
        widgets::search_field(ui, &t.get("editor-search"), &mut self.search, 150.0);
        let online = ws.devices.iter().filter(|view| view.is_online()).count();
        let counts = tr!(t, "site-online", online = online, all = self.rows.len());
        ui.add(egui::Label::new(egui::RichText::new(counts).weak()).extend());
    }
}
