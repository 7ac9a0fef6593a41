//! Saves the visible range as a table or as a picture.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Rect, Ui};

use super::state::PlotScreen;
use super::view::{PlotView, TimeSpan};
use crate::job::measure::{Traces, time_at};
use crate::report::measure::{samples_sheet, save_picture};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

const PICTURE_WAIT: Duration = Duration::from_secs(10);

pub enum Export {
    /// The table has every sample of the span, including those of hidden series.
    Table {
        extension: &'static str,
        traces: Box<Traces>,
        span: TimeSpan,
    },
    Picture,
}

pub fn menu(t: Localizer, traces: &Traces, view: &PlotView, ui: &mut Ui) -> Option<Export> {
    let mut export = None;
    ui.menu_button(widgets::with_icon(icons::EXPORT, t.get("plot-export")), |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let span = view.span(traces);
        for extension in ["xlsx", "csv"] {
            let name = tr!(t, "plot-export-table", format = extension.to_uppercase());
            if widgets::button(ui, span.is_some(), name).clicked() {
                export =
                    span.clone().map(|span| Export::Table { extension, traces: Box::new(traces.excerpt(&span)), span });
            }
        }
        if widgets::button(ui, span.is_some(), t.get("plot-export-picture")).clicked() {
            export = Some(Export::Picture);
        }
        if export.is_some() {
            ui.close();
        }
    });
    export
}

impl Export {
    pub fn start(self, ws: &mut Workspace, device: &str) {
        let t = ws.t;
        match self {
            Self::Table { extension, traces, span } => {
                let about = format!("{device} {}", time_at(*span.start()).format("%Y-%m-%d %H-%M-%S"));
                ws.save_file(&about, extension, move |_, path| {
                    samples_sheet(t, traces.columns(), traces.step(), traces.rows(&span)).save(t, path)
                });
            }
            Self::Picture => {
                let about = format!("{device} {}", t.get("tab-plot"));
                ws.pick_new_file(&about, "png", |ws, path| {
                    ws.later_for(|plot: &mut PlotScreen, _| plot.picture = Some(path))
                });
            }
        }
    }
}

/// Saves this part of the frame that is being drawn.
pub fn take_picture(ws: &mut Workspace, area: Rect, path: PathBuf) {
    let t = ws.t;
    let (sender, frames) = std::sync::mpsc::channel();
    let pixels = area.expand(4.0) * ws.ctx.pixels_per_point();
    ws.ctx.request_screenshot(move |frame| _ = sender.send(frame));
    let save = move |_: &_| {
        let frame = frames.recv_timeout(PICTURE_WAIT).map_err(|_| t.get("plot-no-picture"))?;
        let [[left, top], [right, bottom]] = [pixels.min, pixels.max]
            .map(|corner| [(corner.x as usize).min(frame.width()), (corner.y as usize).min(frame.height())]);
        let picture = frame.region_by_pixels([left, top], [right.saturating_sub(left), bottom.saturating_sub(top)]);
        save_picture(&path, picture.size, picture.as_raw()).map(|()| path).map_err(|error| error.tell(t))
    };
    ws.try_off_thread(save, move |ws, path| ws.notify(Tone::Good, t.file_saved(&path)));
}
