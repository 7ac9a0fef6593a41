//! Asks for the options of one device's statement, and shows its result.

use std::path::PathBuf;

use chrono::Local;
use egui::Ui;

use super::options::SheetOptions;
use super::progress;
use crate::job::consumption::{ReportTime, unit_factor};
use crate::job::history::KnownDevice;
use crate::job::statement::{Statement, StatementDownload, StatementRequest, statement_archives, statement_fields};
use crate::job::{Context, JobError};
use crate::profile::{Archive, ArchiveKind, Id};
use crate::report::documents::statement::{StatementFormat, StatementSaver, summary_lines, summary_rows};
use crate::store::Store;
use crate::store::consumers::Consumer;
use crate::text::{Localize, Localizer, tr};
use crate::ui::screens::reports::dialog::{self, ReportDialog, ReportForm};
use crate::ui::shell::{Dialog, JobOptions, SelectedDevice, Workspace};
use crate::ui::widgets::{self, PeriodFields, Tone};

const FIGURE_WIDTH: f32 = 96.0;

#[derive(Clone)]
struct StatementForm {
    device: SelectedDevice,
    archive: Id,
    options: SheetOptions,
    usual_columns: bool,
    columns: Vec<Id>,
    every_record: bool,
    consumer: Consumer,
    download: bool,
}

/// Shows the same summary as the command line.
struct StatementResultDialog {
    device: String,
    lines: Vec<String>,
    warnings: Vec<String>,
    rows: Vec<[String; 5]>,
    file: PathBuf,
}

/// Asks for a statement of the selected device.
pub fn statement_of(ws: &mut Workspace, archive: Option<&Id>, dates: PeriodFields) {
    let Some(device) = ws.selected_device() else { return };
    let asked = statement_archives(&device.profile).find(|listed| Some(&listed.spec.id) == archive);
    let Some(archive) = asked.or(StatementRequest::default().archive(&device.profile).ok()) else { return };
    let month = ReportTime::of(&device.profile).last_ended(archive, Local::now().naive_local());
    let mut form = StatementForm {
        archive: archive.spec.id.clone(),
        options: SheetOptions::new(dates, Some(month)),
        usual_columns: true,
        columns: main_columns(archive),
        every_record: false,
        consumer: Consumer::default(),
        download: device.connected.is_some(),
        device: device.clone(),
    };
    let load = move |store: &Store| Consumer::load(&store.data_dir, &device.key());
    ws.off_thread(load, |ws, consumer| {
        form.consumer = ws.report_err(consumer).unwrap_or_default();
        dialog::ask(ws, form);
    });
}

fn main_columns(archive: &Archive) -> Vec<Id> {
    statement_fields(archive).into_iter().filter(|(_, usual)| *usual).map(|(field, _)| field.id.clone()).collect()
}

impl StatementForm {
    fn request(&self) -> Option<StatementRequest> {
        Some(StatementRequest {
            archive: Some(self.archive.clone()),
            columns: if self.usual_columns { Vec::new() } else { self.columns.clone() },
            every_record: self.every_record,
            ..self.options.request()?
        })
    }

    fn show_columns(&mut self, t: Localizer, archive: &Archive, ui: &mut Ui) {
        let heading = tr!(t, "report-columns", count = self.columns.len());
        egui::CollapsingHeader::new(heading).id_salt("columns").show(ui, |ui| {
            for (field, _) in statement_fields(archive) {
                widgets::list_checkbox(ui, &mut self.columns, &field.id, t.heading(field));
            }
        });
    }

    fn issue(
        self,
        ws: &mut Workspace,
        dialog: ReportDialog<Self>,
        request: StatementRequest,
        prepared: StatementDownload,
    ) {
        let t = ws.t;
        let letterhead = dialog.letterhead(t);
        let format = self.options.format;
        let device = KnownDevice { profile: self.device.profile, identity: self.device.identity };
        let consumer = self.consumer;
        let work = move |store: &Store, cancel: &_| {
            consumer.save(&store.data_dir, &device.key())?;
            let statement = prepared.statement(store, &device, &request, letterhead.made)?;
            let file = StatementSaver::new(letterhead, &store.data_dir, format, cancel)?.save(&statement, None)?;
            Ok(StatementResultDialog::new(t, &statement, file))
        };
        progress::make(ws, dialog, work, move |ws, result| {
            if format != StatementFormat::Xlsx {
                dialog::open_report(ws, result.file.clone());
            }
            ws.notify_saved(result.file.clone());
            ws.open_dialog(result);
        });
    }
}

impl ReportForm for StatementForm {
    fn title(&self) -> &'static str {
        "action-statement"
    }

    fn is_ready(&self) -> bool {
        self.request().is_some() && (self.usual_columns || !self.columns.is_empty())
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let profile = self.device.profile.clone();
        ui.label(widgets::strong(self.device.title(t)));
        let names = statement_archives(&profile).map(|it| (it.spec.id.clone(), t.label(&it.spec.name).to_owned()));
        let changed = ui.horizontal_wrapped(|ui| widgets::segments(ui, &mut self.archive, names)).inner;
        let Some(archive) = profile.archive(&self.archive) else { return };
        if changed {
            self.columns = main_columns(archive);
        }
        self.options.show_period(t, ui);
        if let Some(request) = self.request().filter(|request| request.month().is_some()) {
            let period = request.dates(&profile, archive);
            let ends: Vec<_> = [period.from, period.to].into_iter().flatten().map(|end| t.time(end)).collect();
            widgets::muted(ui, ends.join(" — "));
        }
        let own_units = || archive.fields.iter().filter_map(|field| field.unit.as_deref());
        self.options.show_output(t, ui, |unit| own_units().any(|own| unit_factor(own, unit).is_some()));
        ui.horizontal_wrapped(|ui| {
            if self.device.connected.is_some() {
                ui.checkbox(&mut self.download, t.get("report-download"));
            }
            ui.checkbox(&mut self.usual_columns, t.get("statement-usual-columns"));
            if archive.spec.kind == ArchiveKind::Hourly {
                ui.checkbox(&mut self.every_record, t.get("statement-every-record"));
            }
        });
        if !self.usual_columns {
            self.show_columns(t, archive, ui);
        }
    }

    fn own_fields(&mut self) -> Vec<(&'static str, &mut String)> {
        let Consumer { name, address, contract } = &mut self.consumer;
        vec![("statement-consumer", name), ("statement-address", address), ("statement-contract", contract)]
    }

    fn start(self, ws: &mut Workspace, dialog: ReportDialog<Self>) {
        let Some(request) = self.request() else { return };
        let Some(device) = self.device.connected.filter(|device| self.download && ws.device(*device).is_some()) else {
            return self.issue(ws, dialog, request, StatementDownload::default());
        };
        let asked = request.clone();
        let fetch = move |context: &mut Context| StatementDownload::download(context, &asked);
        ws.run(device, JobOptions::background(ws.t.get("report-downloading")), fetch, |ws, prepared| {
            ws.refresh_stored();
            if !prepared.as_ref().is_err_and(JobError::is_cancel) {
                self.issue(ws, dialog, request, prepared.unwrap_or_else(StatementDownload::failed));
            }
        });
    }
}

impl StatementResultDialog {
    fn new(t: Localizer, statement: &Statement, file: PathBuf) -> Self {
        Self {
            device: t.device(&statement.device.profile, &statement.device.identity),
            lines: summary_lines(t, statement),
            warnings: statement.warnings.iter().map(|warning| warning.tell(t)).collect(),
            rows: summary_rows(t, statement),
            file,
        }
    }
}

impl Dialog for StatementResultDialog {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "statement-title", device = self.device.as_str())
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if self.warnings.is_empty() {
            widgets::message(ui, Tone::Good, t.get("statement-clean"));
        }
        for warning in &self.warnings {
            widgets::message(ui, Tone::Warning, warning);
        }
        for line in &self.lines {
            ui.label(line);
        }
        widgets::section(ui, t.get("statement-summary"));
        egui::Grid::new("statement-summary").striped(true).min_col_width(FIGURE_WIDTH).show(ui, |ui| {
            for key in ["statement-quantity", "statement-result", "statement-how"] {
                widgets::muted(ui, t.get(key));
            }
            ui.end_row();
            for [name, opening, closing, result, how] in &self.rows {
                ui.label(name);
                let cell = egui::vec2(FIGURE_WIDTH, ui.spacing().interact_size.y);
                ui.allocate_ui(cell, |ui| widgets::right_aligned(ui, widgets::strong(result)));
                let how = ui.label(how);
                if !opening.is_empty() {
                    how.on_hover_text(format!("{opening} → {closing}"));
                }
                ui.end_row();
            }
        });
    }
}
