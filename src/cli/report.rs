//! Runs the `report` command.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Value as Json, json};

use super::settings::{print_foreign_changes, source};
use super::statement::{self, ProjectArgs, StatementArgs};
use super::{Console, Failure, LinkArgs, Result, collect, json, output};
use crate::job::Context;
use crate::job::collect::{DeviceResult, SiteDevice};
use crate::job::reports::{
    CheckVerdict, Commissioning, CommissioningCheck, Criteria, Finding, SettingsSheetData, commission,
};
use crate::link::TimeSource;
use crate::profile::{Param, Reading};
use crate::report::documents::{Document, EngineerNotes, Letterhead, commissioning_report, settings_sheet};
use crate::report::html::{copy_samples, open_in_browser, usual_path};
use crate::store::signatories::Signatories;
use crate::text::{Localize, Localizer, tr};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    kind: ReportKind,
    /// The file to write; for statements, the folder [default: a new one in the data folder's reports/]
    #[arg(long, global = true, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Open it in the browser
    #[arg(long, global = true)]
    open: bool,
    /// Remembered for later reports, as are the next three
    #[arg(long, global = true, value_name = "TEXT")]
    organisation: Option<String>,
    /// Where the devices are installed [default for a project: its name]
    #[arg(long, global = true, value_name = "TEXT")]
    site: Option<String>,
    /// Who did the work; the history names them too
    #[arg(long, global = true, value_name = "TEXT")]
    operator: Option<String>,
    /// Who accepts the work
    #[arg(long, global = true, value_name = "TEXT")]
    customer: Option<String>,
}

#[derive(clap::Subcommand)]
enum ReportKind {
    /// A sheet of the device's settings, or of a file's
    Settings {
        /// A settings file or snapshot:N, in place of a device
        file: Option<PathBuf>,
        #[command(flatten)]
        link: LinkArgs,
    },
    /// Check a device or a whole site; exits with 1 if a check fails
    Commissioning(CommissioningArgs),
    /// Consumption from the stored archives; with a link, the period is downloaded first
    Statement(StatementArgs),
    /// A statement for each device of a project, and a summary; exits with 1 if one could not be made
    Statements(ProjectArgs),
    /// Put copies of the shipped templates into the data folder, to start your own from
    Templates,
}

#[derive(clap::Args)]
struct CommissioningArgs {
    /// Check every device of this project, in place of a link
    #[arg(conflicts_with = "way")]
    project: Option<PathBuf>,
    /// The settings that a device must have; one file for each model or device
    #[arg(long, value_name = "FILE")]
    settings: Vec<PathBuf>,
    /// The largest clock drift that passes
    #[arg(long, value_name = "SECONDS", default_value_t = Criteria::USUAL_DRIFT_SECONDS)]
    max_drift: u32,
    /// How long to watch the totals
    #[arg(long, value_name = "SECONDS", default_value_t = Criteria::USUAL_WATCH_SECONDS)]
    watch: u32,
    /// The seals that were fitted, for the report
    #[arg(long, value_name = "TEXT")]
    seals: Option<String>,
    /// Remarks for the report
    #[arg(long, value_name = "TEXT")]
    remarks: Option<String>,
    /// Do not check the newest archive record
    #[arg(long)]
    no_archives: bool,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let out = args.out.as_deref();
    if !matches!(args.kind, ReportKind::Statement(_) | ReportKind::Statements(_)) {
        output::check_format(console, out, &["html", "htm"])?;
    }
    let t = console.t;
    let data_dir = console.store(false).data_dir;
    let mut signatories = Signatories::load(&data_dir)?;
    let Signatories { organisation, site, operator, customer } = &mut signatories;
    for (kept, given) in
        [(organisation, &args.organisation), (site, &args.site), (operator, &args.operator), (customer, &args.customer)]
    {
        given.iter().for_each(|given| kept.clone_from(given));
    }
    signatories.save(&data_dir)?;
    let head = Letterhead { t, made: TimeSource::Real.wall(), signatories };
    match &args.kind {
        ReportKind::Settings { file, link } => {
            let data = match file {
                Some(file) => source(console, link, file)?.into(),
                None => link.with_device(console, |context| {
                    print_foreign_changes(console.t, context)?;
                    Ok(SettingsSheetData::read(context)?)
                })?,
            };
            args.issue(console, link, settings_sheet(head, &data), json!({}), Vec::new())
        }
        ReportKind::Commissioning(options) => commissioning(console, args, options, head),
        ReportKind::Statement(options) => args.open_if_asked(&statement::one(console, options, head, out)?),
        ReportKind::Statements(options) => {
            let (summary, verdict) = statement::of_project(console, options, head, out, args.site.is_some())?;
            args.open_if_asked(&summary)?;
            verdict
        }
        ReportKind::Templates => {
            let folder = copy_samples(&data_dir)?.display().to_string();
            console.result_line(json!({"folder": folder}), tr!(t, "report-templates", folder = folder.as_str()))
        }
    }
}

impl Args {
    fn issue(
        &self,
        console: &Console,
        link: &LinkArgs,
        document: Document,
        mut result: Json,
        rows: Vec<Vec<String>>,
    ) -> Result {
        let t = console.t;
        let data_dir = link.store(console).data_dir;
        let path = self.out.clone().map_or_else(|| usual_path(&data_dir, &document.title, document.made), Ok)?;
        document.save(t, &data_dir, &path)?;
        result["file"] = json!(path.to_string_lossy());
        console.result(result, rows.into_iter().chain([vec![t.file_saved(&path)]]))?;
        self.open_if_asked(&path)
    }

    fn open_if_asked(&self, path: &Path) -> Result {
        if self.open {
            open_in_browser(path)?;
        }
        Ok(())
    }
}

fn commissioning(console: &Console, args: &Args, options: &CommissioningArgs, mut head: Letterhead) -> Result {
    let t = console.t;
    let link = &options.link;
    let reference = |file: &PathBuf| Ok((Criteria::name_of(file), source(console, link, file)?));
    let criteria = Criteria {
        drift_seconds: options.max_drift,
        watch: Duration::from_secs(options.watch.into()),
        archives: !options.no_archives,
        references: options.settings.iter().map(reference).collect::<Result<_>>()?,
    };
    let check = |context: &mut Context| {
        print_foreign_changes(t, context)?;
        commission(context, &criteria)
    };
    let results = match &options.project {
        Some(path) => {
            let project = console.store(false).load_project(path)?;
            // The names that were saved with the last report may belong to another site.
            head.signatories.site = args.site.clone().unwrap_or_else(|| project.name.clone());
            head.signatories.customer = args.customer.clone().unwrap_or_else(|| project.customer.clone());
            collect::for_each_device(console, &project, path, check)?
        }
        None => link.with_device(console, |context| {
            criteria.references.iter().try_for_each(|(_, file)| file.for_model(&context.profile()).map(drop))?;
            let place = link.endpoint().map_or_else(|| "demo".to_owned(), |endpoint| endpoint.to_string());
            let site_device = SiteDevice::at(place, &context.session.device);
            Ok(vec![DeviceResult { site_device, outcome: Ok(check(context)?) }])
        })?,
    };
    let rows = results.iter().flat_map(|device| {
        let checks = device.outcome.iter().flat_map(|done| &done.checks);
        let row = |CommissioningCheck { topic, finding }: &CommissioningCheck| {
            vec![format!("  {}", topic.tell(t)), finding.verdict().tell(t), t.finding_lines(finding).join(" ")]
        };
        std::iter::once(vec![format!("{}: {}", device.site_device.tell(t), device.tell(t))]).chain(checks.map(row))
    });
    let passed = results.iter().all(DeviceResult::has_passed);
    let result =
        json!({"passed": passed, "devices": results.iter().map(|device| checked(t, device)).collect::<Json>()});
    let notes = EngineerNotes {
        seals: options.seals.clone().unwrap_or_default(),
        remarks: options.remarks.clone().unwrap_or_default(),
    };
    args.issue(console, link, commissioning_report(head, &results, notes), result, rows.collect())?;
    if passed { Ok(()) } else { Err(Failure::failed(t.get("commissioning-remarks"))) }
}

/// Lists each parameter that has failed a check.
fn findings(t: Localizer, finding: &Finding) -> Vec<Json> {
    let entry = |param: &Param, reading: &Reading, text: String| json!({"id": param.id, "value": json::reading(param, reading), "text": text});
    match finding {
        Finding::Faults(faults) => {
            faults.iter().map(|fault| json!({"id": fault.param, "text": fault.tell(t)})).collect()
        }
        Finding::Limits { doubtful, senseless, .. } => {
            let doubtful = doubtful.iter().map(|(param, reading)| entry(param, reading, t.reading(param, reading)));
            let senseless = senseless.iter().map(|failed| {
                entry(&failed.subject.param, &Reading::Good(failed.subject.value.clone()), failed.tell(t))
            });
            doubtful.chain(senseless).collect()
        }
        _ => Vec::new(),
    }
}

fn checked(t: Localizer, device: &DeviceResult<Commissioning>) -> Json {
    let check = |CommissioningCheck { topic, finding }: &CommissioningCheck| {
        let result = match finding.verdict() {
            CheckVerdict::Passed => "passed",
            CheckVerdict::NotChecked => "not-checked",
            CheckVerdict::Failed => "failed",
        };
        json!({"id": topic, "result": result, "text": t.finding_lines(finding).join("\n"), "findings": findings(t, finding)})
    };
    let mut entry = collect::about(t, device);
    entry["checks"] = device.outcome.iter().flat_map(|done| &done.checks).map(check).collect();
    entry
}
