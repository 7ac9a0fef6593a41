//! Makes the statements of every device of the site, and shows their summary.

use egui::Ui;

use super::options::SheetOptions;
use super::progress;
use crate::job::collect::DeviceResult;
use crate::job::statement::{StatementDownload, StatementRequest, project_statements};
use crate::job::{Context, JobError};
use crate::report::documents::statement::{SavedStatement, StatementSaver};
use crate::store::Store;
use crate::text::{Localize, Localizer};
use crate::ui::screens::reports::dialog::{self, ReportDialog, ReportForm};
use crate::ui::screens::{project, site_run};
use crate::ui::shell::{Dialog, Workspace};
use crate::ui::widgets::{self, PeriodFields, Tone};

#[derive(Clone)]
struct SiteStatementsForm {
    options: SheetOptions,
    download: bool,
}

struct StatementsSummaryDialog(Vec<DeviceResult<SavedStatement>>);

pub fn statements_of_site(ws: &mut Workspace) {
    dialog::ask(ws, SiteStatementsForm { options: SheetOptions::new(PeriodFields::default(), None), download: true });
}

fn issue(
    ws: &mut Workspace,
    dialog: ReportDialog<SiteStatementsForm>,
    request: StatementRequest,
    devices: Vec<DeviceResult<StatementDownload>>,
) {
    let letterhead = dialog.letterhead(ws.t);
    let format = dialog.form.options.format;
    let catalog = ws.catalog.clone();
    let work = move |store: &Store, cancel: &_| {
        let statements = project_statements(store, &catalog, devices, &request, letterhead.made)?;
        let mut statements = statements.peekable();
        statements.peek().ok_or_else(|| letterhead.t.get("statements-none"))?;
        Ok(StatementSaver::new(letterhead, &store.data_dir, format, cancel)?.save_all(statements, None)?)
    };
    progress::make(ws, dialog, work, |ws, (summary, results)| {
        ws.notify_saved(summary.clone());
        dialog::open_report(ws, summary);
        ws.open_dialog(StatementsSummaryDialog(results));
    });
}

impl ReportForm for SiteStatementsForm {
    fn title(&self) -> &'static str {
        "action-site-statements"
    }

    fn button(&self) -> &'static str {
        "statement-make"
    }

    fn is_ready(&self) -> bool {
        self.options.request().is_some()
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        self.options.show_period(ws.t, ui);
        self.options.show_output(ws.t, ui, |_| true);
        ui.checkbox(&mut self.download, ws.t.get("report-download"));
    }

    fn start(self, ws: &mut Workspace, dialog: ReportDialog<Self>) {
        let Some(request) = self.options.request() else { return };
        if !self.download {
            return project::list_site(ws, |ws, listing| {
                let devices = StatementDownload::without_download(&listing.project, &ws.catalog);
                issue(ws, dialog, request, devices);
            });
        }
        let asked = request.clone();
        let fetch = move |context: &mut Context| StatementDownload::download(context, &asked);
        site_run::run_site(ws, ws.t.get("report-downloading"), fetch, |ws, devices| {
            ws.refresh_stored();
            if !devices.iter().any(|device| device.outcome.as_ref().is_err_and(JobError::is_cancel)) {
                issue(ws, dialog, request, devices);
            }
        });
    }
}

impl Dialog for StatementsSummaryDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("statements-title")
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(widgets::strong(SavedStatement::counts(t, &self.0)));
        for result in &self.0 {
            let tone = match &result.outcome {
                Ok(saved) if saved.warnings.is_empty() => Tone::Good,
                Ok(_) => Tone::Warning,
                Err(_) => Tone::Bad,
            };
            ui.separator();
            ui.label(widgets::strong(result.site_device.tell(t)));
            widgets::message(ui, tone, SavedStatement::status(t, result));
            for detail in SavedStatement::details(t, result) {
                ui.label(detail);
            }
        }
    }
}
