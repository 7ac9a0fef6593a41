//! A dialog asks for what each report needs, and the finished page opens in the browser.

mod commissioning;
mod dialog;
mod sheet;
mod site;
mod statement;

use egui::Ui;

use self::commissioning::CommissioningForm;
use self::dialog::{ReportDialog, ReportForm};
use self::sheet::SheetSource;
use crate::job::settings::ResolvedSettings;
use crate::job::statement::statement_archives;
use crate::ui::shell::{Action, Menu, Workspace};
use crate::ui::widgets::{self, PeriodFields, icons};

pub use self::statement::statement_of;

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::Reports, "action-commissioning", |ws| {
        ws.with_current(|ws, device| dialog::ask(ws, CommissioningForm::of(Some(device))))
    })
    .when_connected()
    .quick(icons::PRINT),
    Action::new(Menu::Reports, "action-sheet", |ws| {
        ws.with_current(|ws, device| dialog::ask(ws, SheetSource::Device(device)))
    })
    .when(Workspace::has_settings)
    .quick(icons::PRINT),
    Action::new(Menu::Reports, "action-statement", |ws| statement_of(ws, None, PeriodFields::default()))
        .when(|ws| ws.selected_device().is_some_and(|selected| statement_archives(&selected.profile).next().is_some()))
        .quick(icons::PRINT),
    Action::new(Menu::Reports, "action-site-report", |ws| dialog::ask(ws, CommissioningForm::of(None))).when(has_site),
    Action::new(Menu::Reports, "action-site-statements", statement::statements_of_site).when(has_site),
    Action::new(Menu::Tools, "action-collect", site::collect_all).when(has_site),
    Action::new(Menu::Reports, "action-signatories", |ws| dialog::ask(ws, SignatoriesOnly)),
];

fn has_site(ws: &Workspace) -> bool {
    ws.site_has_devices
}

/// This form makes no report. It only edits the signatories.
#[derive(Clone)]
struct SignatoriesOnly;

impl ReportForm for SignatoriesOnly {
    fn title(&self) -> &'static str {
        "action-signatories"
    }

    fn button(&self) -> &'static str {
        "button-done"
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        widgets::muted(ui, ws.t.get("report-signatories-hint"));
    }

    fn start(self, _: &mut Workspace, _: ReportDialog<Self>) {}
}

pub fn sheet_of(ws: &mut Workspace, resolved: ResolvedSettings) {
    dialog::ask(ws, SheetSource::File(resolved.into()));
}
