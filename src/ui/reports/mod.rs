//! Reports: one dialog asks what each needs, and the finished page opens in the browser.

mod commissioning;
mod site;
mod statement;

use egui::Ui;

use self::commissioning::Checks;
use self::statement::Consumption;
use super::archives::PeriodFields;
use super::widgets::{self, Tone};
use super::work::JobOptions;
use super::{Action, App, Dialog, Flow, Menu, Workspace, icons, settings};
use crate::job::reports::SettingsSheetData;
use crate::job::settings::ResolvedSettings;
use crate::job::{self, JobError};
use crate::link::TimeSource;
use crate::profile::Id;
use crate::report::documents::{Document, Letterhead, settings_sheet};
use crate::report::html::{open_in_browser, usual_path};
use crate::store::Store;
use crate::store::signatories::Signatories;
use crate::text::{Localize, Localizer, tr};
use crate::worker::DeviceId;

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::Tools, "action-commissioning", |App { ws, .. }| {
        ws.current_id().into_iter().for_each(|device| ask(ws, Kind::Commissioning(Checks::of(Some(device)))))
    })
    .when_connected()
    .quick(icons::PRINT),
    Action::new(Menu::Tools, "action-sheet", |App { ws, .. }| {
        ws.current_id().into_iter().for_each(|device| ask(ws, Kind::Sheet(device)))
    })
    .when(settings::has_settings)
    .quick(icons::PRINT),
    Action::new(Menu::Tools, "action-statement", |app| statement_of(&mut app.ws, None, PeriodFields::default()))
        .when(|ws| ws.selected_device().is_some_and(|subject| statement::archives(&subject.profile).next().is_some()))
        .quick(icons::PRINT),
    Action::new(Menu::Tools, "action-site-report", |app| ask(&mut app.ws, Kind::Commissioning(Checks::of(None))))
        .when(site::has_devices),
    Action::new(Menu::Tools, "action-collect", site::collect_all).when(site::has_devices),
    Action::new(Menu::Tools, "action-signatories", |app| ask(&mut app.ws, Kind::Signatories)),
];

#[derive(Default)]
pub struct Reports {}

impl super::Screen for Reports {}

#[derive(Clone)]
enum Kind {
    Sheet(DeviceId),
    FileSheet(Box<ResolvedSettings>),
    Commissioning(Checks),
    Statement(Consumption),
    /// No report: only who signs them.
    Signatories,
}

/// After a failure it opens again as it was.
#[derive(Clone)]
struct ReportDialog {
    kind: Kind,
    signatories: Signatories,
    trouble: Option<String>,
}

pub fn sheet_of(ws: &mut Workspace, setup: ResolvedSettings) {
    ask(ws, Kind::FileSheet(setup.into()));
}

/// For the selected device.
pub fn statement_of(ws: &mut Workspace, archive: Option<&Id>, period: PeriodFields) {
    if let Some(consumption) = ws.selected_device().and_then(|subject| Consumption::new(subject, archive, period)) {
        ask(ws, Kind::Statement(consumption));
    }
}

fn ask(ws: &mut Workspace, kind: Kind) {
    ws.off_thread(
        |store| Signatories::load(&store.home),
        |App { ws, .. }, remembered| {
            let trouble = remembered.as_ref().err().map(|error| error.tell(ws.t));
            ws.open_dialog(ReportDialog { kind, signatories: remembered.unwrap_or_default(), trouble });
        },
    );
}

impl ReportDialog {
    fn start(self, app: &mut App) {
        let (ws, signatories) = (&mut app.ws, self.signatories.clone());
        ws.off_thread(move |store| signatories.save(&store.home), |app, saved| _ = app.ws.report_err(saved));
        match self.kind.clone() {
            Kind::Sheet(device) => {
                ws.run(
                    device,
                    JobOptions::reading(ws.t.get("job-reading")),
                    SettingsSheetData::read,
                    |App { ws, .. }, read| {
                        self.issue(ws, None, move |_, head| Ok(settings_sheet(head, &read?)));
                    },
                );
            }
            Kind::FileSheet(setup) => self.issue(ws, None, move |_, head| Ok(settings_sheet(head, &(*setup).into()))),
            Kind::Commissioning(checks) => checks.start(app, self),
            Kind::Statement(consumption) => consumption.start(ws, self),
            Kind::Signatories => {}
        }
    }

    /// Makes the page off the UI thread, keeps it in the data folder and opens it. `verdict` leads the notice.
    fn issue(
        self,
        ws: &mut Workspace,
        verdict: Option<(Tone, String)>,
        make: impl FnOnce(&Store, Letterhead) -> job::Result<Document> + Send + 'static,
    ) {
        let t = ws.t;
        let head = Letterhead { t, made: TimeSource::Real.wall(), signatories: self.signatories.clone() };
        let save = move |store: &Store| {
            let document = make(store, head)?;
            let path = usual_path(&store.home, &document.title, document.made)?;
            document.save(t, &store.home, &path)?;
            Ok::<_, JobError>(path)
        };
        ws.off_thread(save, move |App { ws, .. }, saved| match saved {
            Ok(path) => {
                let (tone, verdict) = verdict.unwrap_or((Tone::Good, String::new()));
                ws.notify(
                    tone,
                    format!("{verdict} {}", tr!(t, "file-saved", path = path.display().to_string())).trim().to_owned(),
                );
                ws.off_thread(move |_| open_in_browser(&path), |app, opened| _ = app.ws.report_err(opened));
            }
            Err(error) if error.is_cancel() => {}
            Err(error) => ws.open_dialog(Self { trouble: Some(error.tell(t)), ..self }),
        });
    }
}

impl Dialog for ReportDialog {
    fn title(&self, t: Localizer) -> String {
        let name = t.get(match &self.kind {
            Kind::Sheet(_) | Kind::FileSheet(_) => "action-sheet",
            Kind::Commissioning(checks) if checks.device.is_some() => "action-commissioning",
            Kind::Commissioning(_) => "action-site-report",
            Kind::Statement(_) => "action-statement",
            Kind::Signatories => "action-signatories",
        });
        name.trim_end_matches('…').to_owned()
    }

    fn width(&self) -> f32 {
        580.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        self.trouble.as_ref().map(|trouble| widgets::told(ui, Tone::Bad, trouble));
        match &mut self.kind {
            Kind::Sheet(device) => _ = ws.device(*device).map(|view| ui.label(view.title(t))),
            Kind::FileSheet(setup) => _ = ui.label(t.setup(setup)),
            Kind::Commissioning(checks) => checks.show(ws, ui),
            Kind::Statement(consumption) => consumption.show(t, ui),
            Kind::Signatories => _ = widgets::muted(ui, t.get("report-signatories-hint")),
        }
        ui.separator();
        let Signatories { organisation, site, operator, customer } = &mut self.signatories;
        widgets::form(ui, "signatories", |ui| {
            for (key, text) in [
                ("page-organisation", organisation),
                ("page-site", site),
                ("page-operator", operator),
                ("page-customer", customer),
            ] {
                ui.label(t.get(key));
                widgets::field(ui, &t.get(key), text, "", f32::INFINITY);
                ui.end_row();
            }
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let (ready, key) = match &self.kind {
            Kind::Commissioning(checks) => (checks.criteria().is_some(), "report-check"),
            Kind::Statement(consumption) => (consumption.is_ready(), "report-open"),
            Kind::Sheet(_) | Kind::FileSheet(_) => (true, "report-open"),
            Kind::Signatories => (true, "button-done"),
        };
        let agreed = widgets::primary(ui, ready, ws.t.get(key)).clicked();
        if agreed {
            let order = self.clone();
            ws.later(|app| order.start(app));
        }
        Flow::close_if(agreed).closing(ui, ws.t.get("button-cancel"))
    }
}
