//! What the consumption statement asks for.

use egui::Ui;

use super::dialog::{ReportDialog, ReportForm};
use crate::job::history::KnownDevice;
use crate::job::reports::{Statement, statable};
use crate::job::{self, Context};
use crate::profile::{Archive, ArchiveKind, Id, Profile};
use crate::report::documents::statement_report;
use crate::text::{Localize, tr};
use crate::ui::shell::{JobOptions, SelectedDevice, Workspace};
use crate::ui::widgets::{self, PeriodFields, Tone};

#[derive(Clone)]
pub struct Consumption {
    subject: SelectedDevice,
    archive: Id,
    period: PeriodFields,
    columns: Vec<Id>,
    download: bool,
}

/// Those that a statement can be made of.
pub fn archives(profile: &Profile) -> impl Iterator<Item = &Archive> {
    profile.archives.iter().filter(|archive| !statable(archive).is_empty())
}

fn usual_columns(archive: &Archive) -> Vec<Id> {
    statable(archive).into_iter().filter(|(_, usual)| *usual).map(|(field, _)| field.id.clone()).collect()
}

impl Consumption {
    /// Bills go by days, so that is the usual archive.
    pub fn new(subject: SelectedDevice, archive: Option<&Id>, period: PeriodFields) -> Option<Self> {
        let rank = |listed: &&Archive| (Some(&listed.spec.id) != archive, listed.spec.kind != ArchiveKind::Daily);
        let first = archives(&subject.profile).min_by_key(rank)?;
        let (archive, columns) = (first.spec.id.clone(), usual_columns(first));
        Some(Self { download: subject.connected.is_some(), subject, archive, period, columns })
    }
}

impl ReportForm for Consumption {
    fn title(&self) -> &'static str {
        "action-statement"
    }

    fn is_ready(&self) -> bool {
        self.period.parse().is_ok() && !self.columns.is_empty()
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let profile = self.subject.profile.clone();
        ui.label(self.subject.title(t));
        let names = archives(&profile).map(|archive| (archive.spec.id.clone(), t.label(&archive.spec.name).to_owned()));
        let changed = ui.horizontal_wrapped(|ui| widgets::segments(ui, &mut self.archive, names)).inner;
        let Some(archive) = profile.archive(&self.archive) else { return };
        if changed {
            self.columns = usual_columns(archive);
        }
        ui.horizontal_wrapped(|ui| self.period.show(t, ui));
        self.period.parse().err().map(|error| widgets::told(ui, Tone::Bad, error.tell(t)));
        self.subject.connected.map(|_| ui.checkbox(&mut self.download, t.get("report-download")));
        egui::CollapsingHeader::new(tr!(t, "report-columns", count = self.columns.len())).id_salt("columns").show(
            ui,
            |ui| {
                for (field, _) in statable(archive) {
                    let mut listed = self.columns.contains(&field.id);
                    if ui.checkbox(&mut listed, t.heading(field)).changed() {
                        self.columns.retain(|id| *id != field.id);
                        self.columns.extend(listed.then(|| field.id.clone()));
                    }
                }
            },
        );
    }

    fn start(self, ws: &mut Workspace, dialog: ReportDialog<Self>) {
        let Self { subject: SelectedDevice { profile, identity, connected }, archive, period, columns, download } =
            self;
        let (Ok(period), id) = (period.parse(), archive.clone()) else { return };
        let issue = move |ws: &mut Workspace, downloaded: job::Result<()>| {
            dialog.issue(ws, None, move |store, head| {
                downloaded?;
                let statement =
                    Statement::make(store, &KnownDevice { profile, identity }, &archive, period, &columns, head.made)?;
                Ok(statement_report(head, &statement))
            });
        };
        let Some(device) = connected.filter(|device| download && ws.device(*device).is_some()) else {
            return issue(ws, Ok(()));
        };
        let fetch = move |context: &mut Context| job::download(context, &id, None).map(drop);
        ws.run(device, JobOptions::background(ws.t.get("report-downloading")), fetch, |ws, downloaded| {
            ws.refresh_stored();
            issue(ws, downloaded);
        });
    }
}
