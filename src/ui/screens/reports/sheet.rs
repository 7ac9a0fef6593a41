//! Makes the settings sheet of a device or of a file.

use egui::Ui;

use super::dialog::{ReportDialog, ReportForm};
use crate::job::reports::SettingsSheetData;
use crate::job::settings::ResolvedSettings;
use crate::report::documents::settings_sheet;
use crate::ui::shell::{JobOptions, Workspace};
use crate::worker::DeviceId;

#[derive(Clone)]
pub enum SheetSource {
    Device(DeviceId),
    File(Box<ResolvedSettings>),
}

impl ReportForm for SheetSource {
    fn title(&self) -> &'static str {
        "action-sheet"
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        ui.label(match self {
            Self::Device(device) => ws.device_title(*device),
            Self::File(resolved) => ws.t.settings_title(resolved),
        });
    }

    fn start(self, ws: &mut Workspace, dialog: ReportDialog<Self>) {
        match self {
            Self::Device(device) => {
                ws.run(device, JobOptions::reading(ws.t.get("job-reading")), SettingsSheetData::read, |ws, read| {
                    dialog.issue(ws, None, move |_, letterhead| Ok(settings_sheet(letterhead, &read?)));
                });
            }
            Self::File(resolved) => {
                dialog.issue(ws, None, move |_, letterhead| Ok(settings_sheet(letterhead, &(*resolved).into())))
            }
        }
    }
}
