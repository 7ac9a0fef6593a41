//! The Check button compares the stored records with the other data of the meter.

use egui::Ui;

use crate::job::archive_check::{Agreement, ArchiveCheck, check_stored_archive, download_and_check};
use crate::job::history::KnownDevice;
use crate::job::{self, Context};
use crate::link::TimeSource;
use crate::profile::Id;
use crate::store::Period;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, JobOptions, SelectedDevice, Workspace};
use crate::ui::widgets::{self, Tone};

struct ArchiveCheckDialog(ArchiveCheck);

/// With no connection, it checks what the stored records allow.
pub fn start(ws: &mut Workspace, device: &SelectedDevice, archive: Id, period: Period) {
    let show = |ws: &mut Workspace, checked: job::Result<ArchiveCheck>| {
        ws.refresh_stored();
        if let Some(check) = ws.report_unless_cancelled(checked) {
            ws.open_dialog(ArchiveCheckDialog(check));
        }
    };
    let Some(connected) = device.connected else {
        let known = KnownDevice { profile: device.profile.clone(), identity: device.identity.clone() };
        let now = TimeSource::Real.wall();
        return ws.off_thread(move |store| check_stored_archive(store, &known, &archive, period, now), show);
    };
    let check = move |context: &mut Context| download_and_check(context, &archive, period);
    ws.run(connected, JobOptions::background(ws.t.get("report-checking")), check, show);
}

impl Dialog for ArchiveCheckDialog {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "archive-check-title", archive = t.label(&self.0.archive))
    }

    fn width(&self) -> f32 {
        820.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(widgets::strong(self.0.tell(t)));
        for items in self.0.items.chunk_by(|a, b| a.topic == b.topic) {
            widgets::section(ui, items[0].topic.tell(t));
            for item in items {
                let tone = match item.agreement {
                    Agreement::Agrees => Tone::Good,
                    Agreement::Differs => Tone::Bad,
                    Agreement::NotChecked => Tone::Plain,
                };
                widgets::message(ui, tone, format!("{} — {}", item.agreement.tell(t), item.tell(t)));
            }
        }
    }
}
