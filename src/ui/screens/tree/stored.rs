//! Lists the devices that are only stored, by site, and lets the user search, rename and delete them.

use std::collections::{BTreeMap, HashSet};
use std::sync::mpsc::{self, Receiver};

use egui::Ui;

use super::groups;
use crate::device::DeviceKey;
use crate::store::{DeviceLabel, Store};
use crate::text::{Localize, Localizer, tr};
use crate::ui::screens::{archives, history};
use crate::ui::shell::{Dialog, Flow, Selected, Workspace};
use crate::ui::widgets::{self, Tone, icons};

/// A shorter list needs no search.
const MIN_SEARCHED: usize = 6;

const EXPORT_EXTENSION: &str = "meterbench";

type Labels = BTreeMap<DeviceKey, DeviceLabel>;

#[derive(Default)]
pub struct StoredDevices {
    labels: Labels,
    loading: Option<Receiver<Labels>>,
    /// The labels were last updated at these change counts of the database and of the project.
    synced_at: Option<[u64; 2]>,
    search: String,
}

struct StoredRow {
    key: DeviceKey,
    title: String,
    has_archives: bool,
}

impl StoredDevices {
    /// Copies each connected device's name and its project's site to its stored data.
    pub fn sync_labels(&mut self, ws: &mut Workspace) {
        if let Some(loading) = &self.loading {
            match loading.try_recv() {
                Ok(labels) => self.labels = labels,
                Err(mpsc::TryRecvError::Empty) => return,
                Err(mpsc::TryRecvError::Disconnected) => {}
            }
            self.loading = None;
        }
        let changes = Some([ws.store_changes, ws.site_changes]);
        if std::mem::replace(&mut self.synced_at, changes) == changes {
            return;
        }
        let connected: Vec<_> = ws
            .devices
            .iter()
            .map(|view| (view.device.key(), DeviceLabel { name: view.label.clone(), site: ws.site.name.clone() }))
            .collect();
        let (sender, loading) = mpsc::channel();
        self.loading = Some(loading);
        ws.try_off_thread(move |store| update_labels(store, connected), move |_, labels| _ = sender.send(labels));
    }

    pub fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let connected: HashSet<DeviceKey> = ws.devices.iter().map(|view| view.device.key()).collect();
        let offline: Vec<_> = ws.stored.iter().filter(|stored| !connected.contains(&stored.key())).collect();
        if offline.is_empty() {
            return;
        }
        widgets::section(ui, widgets::with_icon(icons::STORED, t.get("tree-stored")));
        if offline.len() >= MIN_SEARCHED || !self.search.is_empty() {
            widgets::search_field(ui, &t.get("stored-search"), &mut self.search, f32::INFINITY);
        }
        let wanted = self.search.trim().to_lowercase();
        let no_label = DeviceLabel::default();
        let mut sites: BTreeMap<&str, Vec<StoredRow>> = BTreeMap::new();
        for stored in offline {
            let key = stored.key();
            let DeviceLabel { name, site } = self.labels.get(&key).unwrap_or(&no_label);
            let title = if name.is_empty() { stored.title(t) } else { format!("{name} · {}", stored.title(t)) };
            if wanted.is_empty() || format!("{title} {site}").to_lowercase().contains(&wanted) {
                let has_archives = !stored.profile.archives.is_empty();
                sites.entry(site).or_default().push(StoredRow { key, title, has_archives });
            }
        }
        for (site, rows) in sites {
            let mut list = |ui: &mut Ui| {
                for row in &rows {
                    if widgets::row_is_in_view(ui) {
                        show_row(ws, row, self.labels.get(&row.key).unwrap_or(&no_label), ui);
                    }
                }
            };
            if site.is_empty() {
                list(ui);
            } else {
                egui::CollapsingHeader::new(site).default_open(true).show(ui, list);
            }
        }
    }
}

/// An empty name or site leaves the stored one as it is.
fn update_labels(store: &Store, connected: Vec<(DeviceKey, DeviceLabel)>) -> crate::store::Result<Labels> {
    let known = store.device_labels()?;
    for (key, mut label) in connected {
        let old = known.get(&key).cloned().unwrap_or_default();
        if label.name.is_empty() {
            label.name.clone_from(&old.name);
        }
        if label.site.is_empty() {
            label.site.clone_from(&old.site);
        }
        if label != old {
            store.set_device_label(&key, &label)?;
        }
    }
    store.device_labels()
}

fn show_row(ws: &mut Workspace, row: &StoredRow, label: &DeviceLabel, ui: &mut Ui) {
    let t = ws.t;
    let selection = Some(Selected::Stored(row.key.clone()));
    let entry = groups::entry(ui, ws.selected == selection, &row.title);
    if entry.clicked() {
        ws.selected = selection;
        ws.tab = if row.has_archives { archives::TAB } else { history::TAB };
    }
    entry.context_menu(|ui| {
        if widgets::menu_choice(ui.button(t.get("stored-rename")), ui) {
            ws.open_dialog(RenameDialog { key: row.key.clone(), title: row.title.clone(), label: label.clone() });
        }
        if widgets::menu_choice(ui.button(t.get("stored-export")), ui) {
            let key = row.key.clone();
            ws.save_file(&row.title, EXPORT_EXTENSION, move |store, path| store.export_device(&key, path));
        }
        if widgets::menu_choice(ui.button(t.get("stored-delete")), ui) {
            ask_to_delete(ws, row);
        }
    });
}

pub fn import(ws: &mut Workspace) {
    ws.pick_file(&[EXPORT_EXTENSION], |ws, path| {
        let import = move |store: &Store| store.import_devices(&path);
        ws.off_thread(import, |ws, imported| {
            for device in ws.report_err(imported).unwrap_or_default() {
                ws.notify(Tone::Good, device.tell(ws.t));
            }
            ws.refresh_stored();
        });
    });
}

fn ask_to_delete(ws: &mut Workspace, row: &StoredRow) {
    let t = ws.t;
    let key = row.key.clone();
    let question = tr!(t, "stored-delete-question", device = row.title.as_str());
    ws.confirm(t.get("stored-delete-title"), question, t.get("measure-delete"), move |ws| {
        ws.selected.take_if(|selected| *selected == Selected::Stored(key.clone()));
        ws.change_store(move |store| store.delete_device(&key));
    });
}

struct RenameDialog {
    key: DeviceKey,
    title: String,
    label: DeviceLabel,
}

impl Dialog for RenameDialog {
    fn title(&self, _: Localizer) -> String {
        self.title.clone()
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        for (key, typed) in [("name-field", &mut self.label.name), ("project-site-name", &mut self.label.site)] {
            ui.label(ws.t.get(key));
            widgets::field(ui, &ws.t.get(key), typed, "", f32::INFINITY);
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let agreed = widgets::primary(ui, true, ws.t.get("button-done")).clicked();
        if agreed {
            let key = self.key.clone();
            let label =
                DeviceLabel { name: self.label.name.trim().to_owned(), site: self.label.site.trim().to_owned() };
            ws.change_store(move |store| store.set_device_label(&key, &label));
        }
        Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"))
    }
}
