//! Every report shares this dialog. It shows the report's own form and the signatories, and issues the page.

use std::path::PathBuf;

use egui::Ui;

use crate::job::{self, JobError};
use crate::link::TimeSource;
use crate::report::documents::{Document, Letterhead};
use crate::report::html::{open_in_browser, usual_path};
use crate::store::Store;
use crate::store::signatories::Signatories;
use crate::text::{Localize, Localizer};
use crate::ui::screens::project;
use crate::ui::shell::{Dialog, Flow, SiteDetails, Workspace};
use crate::ui::widgets::{self, Tone};

/// Defines what one kind of report asks of the user, and how it is made.
pub trait ReportForm: Clone + 'static {
    /// Returns the key of the message that names the report.
    fn title(&self) -> &'static str;

    /// Returns the key of the message on the main button.
    fn button(&self) -> &'static str {
        "report-open"
    }

    fn is_ready(&self) -> bool {
        true
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui);

    /// Returns the report's own text fields with the keys of their names. They are shown above the signatories.
    fn own_fields(&mut self) -> Vec<(&'static str, &mut String)> {
        Vec::new()
    }

    /// Gathers the data, and ends with [`ReportDialog::issue`].
    fn start(self, ws: &mut Workspace, dialog: ReportDialog<Self>);
}

/// After a failure the dialog opens again as the user left it.
#[derive(Clone)]
pub struct ReportDialog<F> {
    pub form: F,
    signatories: Signatories,
    pub error: Option<String>,
}

pub fn ask(ws: &mut Workspace, form: impl ReportForm) {
    let load = |store: &Store| Signatories::load(&store.data_dir);
    ws.off_thread(load, |ws, remembered| {
        let error = remembered.as_ref().err().map(|error| error.tell(ws.t));
        let SiteDetails { name: site, customer } = ws.site.clone();
        let signatories = Signatories { site, customer, ..remembered.unwrap_or_default() };
        ws.open_dialog(ReportDialog { form, signatories, error });
    });
}

pub fn open_report(ws: &mut Workspace, path: PathBuf) {
    ws.try_off_thread(move |_| open_in_browser(&path), |_, _| {});
}

impl<F: ReportForm> ReportDialog<F> {
    fn start(self, ws: &mut Workspace) {
        // The site and the customer belong to the project, and the engineer to the computer.
        let Signatories { organisation, site, operator, customer } = self.signatories.clone();
        let details = SiteDetails { name: site.trim().to_owned(), customer: customer.trim().to_owned() };
        project::set_site_details(ws, details);
        let save = move |store: &Store| {
            Signatories { organisation, operator, ..Signatories::load(&store.data_dir)? }.save(&store.data_dir)
        };
        ws.try_off_thread(save, |_, _| {});
        self.form.clone().start(ws, self);
    }

    pub fn letterhead(&self, t: Localizer) -> Letterhead {
        Letterhead { t, made: TimeSource::Real.wall(), signatories: self.signatories.clone() }
    }

    /// Makes the page off the UI thread, saves it in the data folder and opens it. The notice begins with `verdict`.
    pub fn issue(
        self,
        ws: &mut Workspace,
        verdict: Option<(Tone, String)>,
        make: impl FnOnce(&Store, Letterhead) -> job::Result<Document> + Send + 'static,
    ) {
        let t = ws.t;
        let letterhead = self.letterhead(t);
        let save = move |store: &Store| {
            let document = make(store, letterhead)?;
            let path = usual_path(&store.data_dir, &document.title, document.made)?;
            document.save(t, &store.data_dir, &path)?;
            Ok::<_, JobError>(path)
        };
        ws.off_thread(save, move |ws, saved| match saved {
            Ok(path) => {
                let (tone, verdict) = verdict.unwrap_or((Tone::Good, String::new()));
                ws.notify_about_file(tone, &verdict, path.clone());
                open_report(ws, path);
            }
            Err(error) if error.is_cancel() => {}
            Err(error) => ws.open_dialog(Self { error: Some(error.tell(t)), ..self }),
        });
    }
}

impl<F: ReportForm> Dialog for ReportDialog<F> {
    fn title(&self, t: Localizer) -> String {
        t.get(self.form.title()).trim_end_matches('…').to_owned()
    }

    fn width(&self) -> f32 {
        580.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if let Some(error) = &self.error {
            widgets::message(ui, Tone::Bad, error);
        }
        self.form.show(ws, ui);
        ui.separator();
        let Signatories { organisation, site, operator, customer } = &mut self.signatories;
        widgets::form(ui, "signatories", |ui| {
            for (key, text) in self.form.own_fields().into_iter().chain([
                ("page-organisation", organisation),
                ("page-site", site),
                ("page-operator", operator),
                ("page-customer", customer),
            ]) {
                widgets::field_row(ui, &t.get(key), text, "", f32::INFINITY);
            }
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let agreed = widgets::primary(ui, self.form.is_ready(), ws.t.get(self.form.button())).clicked();
        if agreed {
            let dialog = self.clone();
            ws.later(|ws| dialog.start(ws));
        }
        Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"))
    }
}
