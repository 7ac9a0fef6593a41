//! This dialog shows the progress of each line and device.

use std::sync::Arc;

use egui::Ui;

use super::state::{DeviceStage, RunProgress};
use crate::text::{Localize, Localizer};
use crate::ui::shell::{Dialog, Workspace};
use crate::ui::widgets::{self, Tone};

pub struct SiteProgressDialog(pub Arc<RunProgress>);

impl Dialog for SiteProgressDialog {
    fn title(&self, _: Localizer) -> String {
        self.0.title.clone()
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        for line in self.0.rows().chunk_by(|one, next| one.device.place == next.device.place) {
            widgets::section(ui, line[0].device.place.as_str());
            for row in line {
                ui.label(row.device.tell(t));
                let share = match &row.stage {
                    DeviceStage::Working(share) => *share,
                    DeviceStage::InJob(id) => ws.work.job(*id).and_then(|job| job.share()),
                    _ => None,
                };
                match (&row.stage, share) {
                    (_, Some(share)) => widgets::progress(ui, egui::ProgressBar::new(share).desired_height(10.0)),
                    (DeviceStage::Waiting, _) => _ = widgets::muted(ui, t.get("site-waiting")),
                    (DeviceStage::Finished(None), _) => _ = widgets::message(ui, Tone::Plain, t.get("site-finished")),
                    (DeviceStage::Finished(Some(error)), _) => _ = widgets::message(ui, Tone::Bad, error.tell(t)),
                    _ => _ = widgets::muted(ui, t.get("site-working")),
                }
            }
        }
    }
}
