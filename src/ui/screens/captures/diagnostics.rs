//! Makes the diagnostic report, and shows all of it before it is saved.

use std::fmt::Write;
use std::sync::Arc;

use egui::{RichText, TextStyle, Ui};
use tempfile::TempDir;

use crate::job::diagnostics::{Diagnosis, diagnose, reidentify_device};
use crate::job::{self, Context, JobError};
use crate::report::diagnostics::DiagnosticReport;
use crate::store::Store;
use crate::text::{Lang, Localize, Localizer};
use crate::ui::shell::{Dialog, Flow, JobOptions, Workspace};
use crate::ui::widgets;

const EN: Localizer = Localizer(Lang::En);
const PREVIEW_HEIGHT: f32 = 220.0;
const CAPTURE_NAME: &str = "capture.ron";

/// The report includes the latest capture. If there is none, a short one is made of the selected device.
pub fn start(ws: &mut Workspace) {
    let Some(device) = ws.current_id() else { return gather(ws, None, None) };
    let catalog = ws.catalog.clone();
    let recorder = ws.capture_path.is_none().then(|| ws.recorder.clone());
    let examine = move |context: &mut Context| {
        let folder = recorder.as_ref().and_then(|recorder| {
            tempfile::tempdir().ok().filter(|folder| recorder.start(&folder.path().join(CAPTURE_NAME)).is_ok())
        });
        let unread = reidentify_device(context, &catalog).err();
        let mut diagnosis = diagnose(context, &[]);
        if let Ok(diagnosis) = &mut diagnosis {
            diagnosis.failures.extend(unread);
        }
        if let Some(Err(error)) = recorder.map(|recorder| recorder.stop()) {
            tracing::warn!("the report's capture is not whole: {error}");
        }
        Ok::<_, JobError>((diagnosis, folder))
    };
    ws.run(device, JobOptions::reading(ws.t.get("diagnostics-title")), examine, |ws, examined| {
        let (diagnosis, folder) = examined.unwrap_or_else(|error| (Err(error), None));
        if !diagnosis.as_ref().is_err_and(JobError::is_cancel) {
            gather(ws, Some(diagnosis), folder);
        }
    });
}

fn gather(ws: &mut Workspace, diagnosis: Option<job::Result<Diagnosis>>, capture_folder: Option<TempDir>) {
    let lines = describe_lines(ws);
    let traffic = ws.traffic.text(EN);
    let session_capture = ws.capture_path.clone();
    let make = move |store: &Store| {
        let capture = capture_folder.as_ref().map(|folder| folder.path().join(CAPTURE_NAME)).or(session_capture);
        let mut report = DiagnosticReport::gather(&store.data_dir, &lines, diagnosis.as_ref(), capture.as_deref());
        report.add("traffic.txt", "diagnostics-traffic", traffic);
        let rows = report.parts.iter().map(|part| part.text.lines().map(str::to_owned).collect()).collect();
        DiagnosticsDialog { report: Arc::new(report), rows, shown: 0 }
    };
    ws.off_thread(make, |ws, dialog| ws.open_dialog(dialog));
}

fn describe_lines(ws: &Workspace) -> String {
    let mut text = String::new();
    for line in &ws.lines {
        _ = writeln!(text, "{}\n{:?}\n{:?}", line.name(EN), line.settings, line.counters);
        for view in ws.devices.iter().filter(|view| view.line == line.id) {
            let state =
                view.poll_error.as_ref().map_or_else(|| EN.get("state-online"), |poll_error| poll_error.tell(EN));
            _ = writeln!(text, "  {}: {state}", view.title(EN));
        }
    }
    text
}

struct DiagnosticsDialog {
    report: Arc<DiagnosticReport>,
    /// Each part is split into lines.
    rows: Vec<Vec<String>>,
    shown: usize,
}

impl Dialog for DiagnosticsDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("diagnostics-title")
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(t.get("diagnostics-intro"));
        for (index, part) in self.report.parts.iter().enumerate() {
            let name = format!("{}: {}", part.file_name, t.diagnostic_part(part.description, &part.text));
            ui.radio_value(&mut self.shown, index, name);
        }
        ui.separator();
        let rows = &self.rows[self.shown];
        let row_height = ui.text_style_height(&TextStyle::Monospace);
        let area = egui::ScrollArea::both().id_salt(self.shown).auto_shrink(false);
        let area = area.max_height(PREVIEW_HEIGHT).min_scrolled_height(PREVIEW_HEIGHT);
        area.show_rows(ui, row_height, rows.len(), |ui, range| {
            for row in &rows[range] {
                ui.add(egui::Label::new(RichText::new(row).monospace()).extend());
            }
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let saves = widgets::primary(ui, true, ws.t.get("button-save-as")).clicked();
        if saves {
            let report = self.report.clone();
            ws.save_file("meterbench diagnostics", "zip", move |_, path| report.save(path));
        }
        Flow::close_if(saves).close_button(ui, ws.t.get("button-cancel"))
    }
}
