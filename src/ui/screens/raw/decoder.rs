//! Decodes a pasted frame, and shows what a request or a reply means.

use egui::{RichText, Ui};

use crate::job::raw::{DecodedFrame, Envelope, Explanation, decode_frame};
use crate::text::{Localize, Localizer};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};

pub const WIDTH: f32 = 820.0;

#[derive(Default)]
pub struct DecoderDialog {
    typed: String,
}

impl Dialog for DecoderDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("raw-decode-title")
    }

    fn width(&self) -> f32 {
        WIDTH
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(t.get("raw-decode-text"));
        let field = widgets::field(ui, &t.get("raw-frame"), &mut self.typed, "01 03 00 00 00 02 C4 0B", f32::INFINITY);
        widgets::focus_by_default(&field);
        match decode_frame(&self.typed) {
            Err(_) if self.typed.trim().is_empty() => {}
            Err(why) => _ = widgets::message(ui, Tone::Bad, why.tell(t)),
            Ok(DecodedFrame { envelope, explanations, .. }) => {
                let tone = match envelope {
                    Envelope::Whole { .. } => Tone::Good,
                    Envelope::Damaged { .. } => Tone::Bad,
                    Envelope::Bare => Tone::Plain,
                };
                widgets::message(ui, tone, envelope.tell(t));
                explanations.iter().for_each(|explanation| explain(t, explanation, ui));
            }
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.close_button(ui, ws.t.get("button-close"))
    }
}

pub fn explain(t: Localizer, explanation: &Explanation, ui: &mut Ui) {
    widgets::section(ui, explanation.tell(t));
    for row in t.explained_values(explanation) {
        ui.add(egui::Label::new(row.join(": ")).wrap().selectable(true));
    }
    let Some(cells) = &explanation.cells else { return };
    let rows = t.explained_cells(cells);
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    // The rows are one text, so that they can be selected and copied together.
    let line = |row: &Vec<String>| row.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}  ")).collect();
    let table = rows.iter().map(line).collect::<Vec<String>>().join("\n");
    egui::ScrollArea::horizontal().id_salt(explanation.side as u8).show(ui, |ui| {
        ui.add(egui::Label::new(RichText::new(table).monospace()).extend().selectable(true));
    });
}
