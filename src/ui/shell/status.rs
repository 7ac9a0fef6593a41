//! The foot of the window shows the lines' counters, the running jobs and the notices.

use std::time::Instant;

use egui::{Align, Layout, Ui};

use super::programs::{self, OpenMode};
use super::work::RunningJob;
use super::workspace::Workspace;
use crate::text::{Localizer, tr};
use crate::ui::widgets::{self, icons};

pub fn show(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    ui.horizontal(|ui| {
        let open = &mut ws.preferences.traffic_open;
        let name = widgets::with_icon(if *open { icons::UNFOLDED } else { icons::FOLDED }, t.get("traffic-title"));
        *open ^= ui.add(egui::Button::new(name).frame_when_inactive(false)).clicked();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // The job that reports progress is the one that is shown.
            if let Some(job) = ws.work.jobs.iter().find(|job| job.share().is_some()).or(ws.work.jobs.first()) {
                progress(t, job, ui);
                if ws.work.jobs.len() > 1 {
                    widgets::muted(ui, tr!(t, "job-more", count = ws.work.jobs.len() - 1));
                }
            }
            if let Some(line) = ws.current().and_then(|view| ws.line(view.line)).or(ws.lines.first()) {
                let text = format!("{} · {}", line.name(t), line.counters_text(t));
                widgets::left_aligned(ui, egui::RichText::new(text).weak());
            }
        });
    });
}

/// Draws, from the right, the Stop button, the progress with the time left, and the job's name.
fn progress(t: Localizer, job: &RunningJob<Workspace>, ui: &mut Ui) {
    if ui.button(t.get("button-stop")).clicked() {
        job.state().cancel();
    }
    if let Some(share) = job.share() {
        let left = job.time_left().map(|left| format!(" · {}", t.duration(left))).unwrap_or_default();
        let text = format!("{:.0} %{left}", share * 100.0);
        widgets::progress(ui, egui::ProgressBar::new(share).desired_width(170.0).text(text));
    }
    ui.label(&job.title);
}

/// Notices are at the foot of the page, so that they do not move what the user is pointing at.
pub fn notices(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    let now = Instant::now();
    ws.notices.retain(|notice| notice.until.is_none_or(|until| until > now));
    if let Some(first) = ws.notices.iter().filter_map(|notice| notice.until).min() {
        ui.ctx().request_repaint_after(first - now);
    }
    let selected = ws.current_id();
    let mut to_open = None;
    let mut shown = ws.notices.iter().any(|notice| notice.is_shown_with(selected));
    let panel = egui::Panel::bottom("notices")
        .frame(egui::Frame::new().inner_margin(egui::vec2(0.0, 2.0)))
        .show_separator_line(false)
        .drag_to_open(false);
    panel.show_collapsible(ui, &mut shown, |ui| {
        ws.notices.retain(|notice| {
            let mut dismissed = false;
            if notice.is_shown_with(selected) {
                widgets::banner(ui, notice.tone, &notice.text, |ui| {
                    dismissed = widgets::icon_button(ui, icons::CLOSE, &t.get("button-dismiss")).clicked();
                    let Some(path) = &notice.file else { return };
                    for (key, how) in [("file-show-in-folder", OpenMode::InFolder), ("file-open", OpenMode::File)] {
                        if ui.button(t.get(key)).clicked() {
                            to_open = Some((path.clone(), how));
                        }
                    }
                });
            }
            !dismissed
        });
    });
    if let Some((path, how)) = to_open {
        let describe = move |error: std::io::Error| tr!(t, "file-not-opened", error = error.to_string());
        ws.try_off_thread(move |_| programs::open(&path, how).map_err(describe), |_, ()| {});
    }
}
