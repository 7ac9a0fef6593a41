//! The end of a run: the conclusions, what the registry would miss, and turning it into protocols.

use chrono::Local;
use egui::Ui;

use super::guided::{Place, RunWizard};
use super::{Page, Verify, conclusion_tone, go};
use crate::job::verify::{Conclusion, Run, Verdict, VerificationReport};
use crate::report::protocol::{print, registry_gaps};
use crate::store::Store;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

impl RunWizard {
    pub(super) fn closing(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let (t, now) = (ws.t, Local::now().naive_local());
        ui.heading(t.get("verify-closing"));
        // Until the checksums are in, every conclusion would read as none.
        if self.busy {
            ui.spinner();
            return;
        }
        for subject in &self.run.subjects {
            widgets::card(ui, |ui| outlook(t, &self.run.preview(subject, now), ui));
        }
        for warning in t.expired_standards(&self.run.laboratory, now.date()) {
            widgets::told(ui, Tone::Warning, warning);
        }
        ui.add_space(theme::GAP);
        ui.horizontal_wrapped(|ui| {
            if widgets::primary(ui, true, widgets::with_icon(icons::CHECK, t.get("verify-finish"))).clicked() {
                self.check_seals(ws, |ws| ws.later_for(confirm));
            }
            if ui.button(widgets::with_icon(icons::EDITED, t.get("verify-to-details"))).clicked() {
                self.go(ws, Place::Details);
            }
        });
    }
}

fn outlook(t: Localizer, protocol: &VerificationReport, ui: &mut Ui) {
    let VerificationReport { subject, plan, conclusion, .. } = protocol;
    ui.set_width(ui.available_width());
    ui.label(widgets::strong(t.subject(subject)));
    ui.label(conclusion_tone(*conclusion).text(ui, t.conclusion(*conclusion)).size(theme::TITLE));
    t.unfit_reasons(plan, subject).into_iter().for_each(|reason| _ = ui.label(reason));
    let open = plan.turns().filter(|turn| subject.verdict(*turn) == Verdict::Undecided);
    let open: Vec<String> = open.map(|turn| t.turn_number(plan, turn)).collect();
    if !open.is_empty() {
        ui.label(tr!(t, "verify-open-steps", steps = open.join(", ")));
    }
    match protocol.valid_until {
        Some(date) => _ = ui.label(format!("{} {}", t.get("protocol-valid-until"), t.date(date))),
        None if *conclusion == Conclusion::Fit => _ = widgets::told(ui, Tone::Warning, t.get("verify-no-interval")),
        None => {}
    }
    if !subject.seals.is_empty() && subject.seals.iter().all(|seal| seal.end.as_ref() == Some(&seal.start)) {
        widgets::muted(ui, t.get("verify-seals-whole"));
    }
    let gaps = registry_gaps(protocol);
    if !gaps.is_empty() {
        ui.add_space(theme::GAP);
        widgets::told(ui, Tone::Warning, t.get("registry-would-refuse"));
        gaps.iter().for_each(|gap| _ = ui.label(format!("• {}", gap.tell(t))));
    }
}

fn confirm(verify: &mut Verify, ws: &mut Workspace) {
    let (t, Some(RunWizard { run, .. })) = (ws.t, &verify.guided) else { return };
    let lines = run.subjects.iter().map(|one| format!("{}: {}.", t.subject(one), one.conclusion(run.plan()).tell(t)));
    let now = Local::now().naive_local();
    let refused = run.subjects.iter().any(|one| !registry_gaps(&run.preview(one, now)).is_empty());
    let warnings = refused.then(|| t.get("registry-will-refuse")).into_iter().chain([t.get("verify-finish-final")]);
    let text = lines.chain(warnings).collect::<Vec<_>>().join("\n");
    ws.confirm(t.get("verify-finish"), text, t.get("verify-issue"), |ws| ws.later_for(finish));
}

fn finish(verify: &mut Verify, ws: &mut Workspace) {
    let (t, Some(guided)) = (ws.t, &mut verify.guided) else { return };
    guided.busy = true;
    let issue = move |run: &mut Run, store: &Store| {
        run.finish(store, Local::now().naive_local(), |protocol| print(t, &store.home, protocol))
    };
    ws.off_thread_for(guided.keeper.write(&guided.run, issue), |verify: &mut Verify, ws, issued| {
        if let Some(protocols) = issued.and_then(|issued| ws.report_err(issued)) {
            verify.guided = None;
            verify.shelf.refresh();
            verify.protocols.welcome(protocols.into_iter().map(|protocol| protocol.number).collect());
            go(ws, Page::Protocols);
        } else if let Some(guided) = &mut verify.guided {
            guided.busy = false;
            guided.keeper.note_change();
        }
    });
}
