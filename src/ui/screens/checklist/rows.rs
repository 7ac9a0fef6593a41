//! Draws one row of the checklist: the verdict, the finding, and the button that leads to the fix.

use egui::{Align, Layout, RichText, Ui};

use super::state::ChecklistRow;
use crate::job::reports::{CheckVerdict, Finding, Topic};
use crate::profile::Id;
use crate::text::Localize;
use crate::ui::screens::{archives, parameters};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

const TOPIC_WIDTH: f32 = 230.0;

pub fn show(ws: &mut Workspace, row: &ChecklistRow, ui: &mut Ui) {
    let t = ws.t;
    widgets::card(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(TOPIC_WIDTH.min(ui.available_width() * 0.3));
                ui.spacing_mut().item_spacing.y = 1.0;
                ui.label(widgets::strong(row.topic.tell(t)));
                match row.finding.as_ref().map(Finding::verdict) {
                    None => widgets::muted(ui, widgets::with_icon(icons::STALE, t.get("checklist-checking"))),
                    Some(verdict @ CheckVerdict::Passed) => widgets::message(ui, Tone::Good, verdict.tell(t)),
                    Some(verdict @ CheckVerdict::Failed) => widgets::message(ui, Tone::Bad, verdict.tell(t)),
                    Some(verdict @ CheckVerdict::NotChecked) => widgets::message(ui, Tone::Plain, verdict.tell(t)),
                };
            });
            if let Some(finding) = &row.finding {
                ui.vertical(|ui| details(ws, row.topic, finding, ui));
            }
        });
    });
}

fn details(ws: &mut Workspace, topic: Topic, finding: &Finding, ui: &mut Ui) {
    let t = ws.t;
    let failed = finding.verdict() == CheckVerdict::Failed;
    let lines = t.finding_lines(finding);
    let Some((sentence, items)) = lines.split_first() else { return };
    ui.spacing_mut().item_spacing.y = 1.0;
    line(ui, sentence, |ui| {
        if failed {
            fix_button(ws, topic, ui);
        }
    });
    if matches!(finding, Finding::Totals { .. }) && !failed {
        widgets::muted(ui, items.join("; "));
        return;
    }
    for (item, param) in items.iter().zip(params_of(finding)) {
        line(ui, item, |ui| {
            if widgets::quiet_button(ui, icons::FOLDED, t.get("checklist-go-to-setting")).clicked() {
                parameters::go_to(ws, param);
            }
        });
    }
    let advice = match topic {
        Topic::Link => "checklist-cure-link",
        Topic::Clock if !ws.can_run_action("action-clock") => "checklist-cure-clock",
        Topic::Totals => "checklist-cure-totals",
        Topic::Archives => "checklist-cure-archive",
        Topic::Access => "checklist-cure-access",
        _ => return,
    };
    if failed {
        ui.label(RichText::new(t.get(advice)).weak());
    }
}

fn line(ui: &mut Ui, text: &str, button: impl FnOnce(&mut Ui)) {
    ui.horizontal_top(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            button(ui);
            ui.with_layout(Layout::top_down(Align::Min), |ui| ui.add(egui::Label::new(text).wrap()));
        });
    });
}

/// The order matches the lines that [`crate::text::Localizer::finding_lines`] gives.
fn params_of(finding: &Finding) -> Vec<&Id> {
    match finding {
        Finding::Faults(faults) => faults.iter().map(|fault| &fault.param).collect(),
        Finding::Limits { doubtful, senseless, .. } => {
            let doubtful = doubtful.iter().map(|(param, _)| &param.id);
            doubtful.chain(senseless.iter().map(|failed| &failed.subject.param.id)).collect()
        }
        Finding::Totals { moves, .. } => moves.iter().map(|(param, _)| &param.id).collect(),
        _ => Vec::new(),
    }
}

fn fix_button(ws: &mut Workspace, topic: Topic, ui: &mut Ui) {
    let (key, fix): (_, fn(&mut Workspace)) = match topic {
        Topic::Link => ("action-traffic", |ws| ws.preferences.traffic_open = true),
        Topic::Clock if ws.can_run_action("action-clock") => ("action-clock", |ws| ws.run_action("action-clock")),
        Topic::Archives => ("checklist-open-archives", |ws| ws.tab = archives::TAB),
        _ => return,
    };
    if ui.button(ws.t.get(key)).clicked() {
        fix(ws);
    }
}
