//! Writes finished protocols to standard output and to files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use crate::cli::{Console, Failure, Result, json, output};
use crate::job::verify::{
    Conclusion, NoVerdict, PointResult, ProtocolLine, ReadingBasis, SeriesKind, SeriesResult, Verdict,
    VerificationReport,
};
use crate::report::file_stem;
use crate::report::protocol::{RegistryExport, protocol_sheet, save_page};
use crate::store::Store;
use crate::text::{Localize, Localizer, tr};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum OutputKind {
    Page,
    Sheet,
    /// It comes last, since it alone can be refused.
    Registry,
}

/// The user asked for these files. Their formats are checked before a run begins.
pub(super) struct OutputFiles<'a>(Vec<(OutputKind, &'a Path)>);

impl<'a> OutputFiles<'a> {
    pub fn new(console: &Console, paths: &'a [PathBuf]) -> Result<Self> {
        let mut files = Vec::new();
        for path in paths {
            let kind = match path.extension().map(|end| end.to_string_lossy().to_lowercase()).as_deref() {
                Some("html" | "htm") => OutputKind::Page,
                Some("xlsx" | "csv") => OutputKind::Sheet,
                Some("xml") => OutputKind::Registry,
                _ => return Err(output::wrong_format(console, path, &["html", "xlsx", "csv", "xml"])),
            };
            files.push((kind, path.as_path()));
        }
        files.sort();
        Ok(Self(files))
    }

    /// The registry's file holds all protocols. In the other formats each protocol has its own file, named with its
    /// number.
    pub fn save(&self, console: &Console, store: &Store, reports: &[VerificationReport]) -> Result {
        let t = console.t;
        let print_saved = |path: &Path| console.note(t.file_saved(path));
        for &(kind, path) in &self.0 {
            if kind == OutputKind::Registry {
                let export = RegistryExport::of(store, reports)?.map_err(Failure::usage)?;
                export.warnings(t).into_iter().for_each(|warning| console.note(warning));
                export.save(path)?.iter().for_each(|path| print_saved(path));
                continue;
            }
            for report in reports {
                let path = if reports.len() == 1 { path.to_owned() } else { numbered(path, &report.number) };
                match kind {
                    OutputKind::Page => save_page(store, &report.number, &path)?,
                    _ => protocol_sheet(t, report).save_as(t, console.csv_form(), &path)?,
                }
                print_saved(&path);
            }
        }
        Ok(())
    }
}

fn numbered(path: &Path, number: &str) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    path.with_file_name(format!("{}.{extension}", file_stem(&format!("{stem} {number}"))))
}

pub(super) fn find(console: &Console, store: &Store, numbers: &[String]) -> Result<Vec<VerificationReport>> {
    let t = console.t;
    let mut seen = HashSet::new();
    let load = |number: &String| {
        VerificationReport::load(store, number)?
            .ok_or_else(|| Failure::usage(tr!(t, "verify-cli-no-protocol", number = number.as_str())))
    };
    numbers.iter().filter(|number| seen.insert(*number)).map(load).collect()
}

pub(super) fn list(console: &Console, store: &Store, query: &str) -> Result {
    let t = console.t;
    let mut all = VerificationReport::list(store)?;
    all.retain(|summary| summary.matches(query));
    if all.is_empty() {
        console.note(t.get(if query.is_empty() { "verify-no-protocols" } else { "verify-none-found" }));
    }
    let listed = all.iter().map(|one| {
        json!({"number": one.number, "time": json::time(one.finished), "name": t.label(&one.model),
            "serial": one.serial, "owner": one.owner, "conclusion": conclusion_id(one.conclusion)})
    });
    let rows = all.iter().map(|one| {
        let model = t.label(&one.model).to_owned();
        let conclusion = one.conclusion.tell(t);
        vec![one.number.clone(), t.time(one.finished), model, one.serial.clone(), conclusion, one.owner.clone()]
    });
    console.result(json!({"protocols": listed.collect::<Vec<_>>()}), rows)
}

pub(super) fn show(console: &Console, reports: &[VerificationReport]) -> Result {
    let t = console.t;
    let listed: Vec<Json> = reports.iter().map(|report| report_json(t, report)).collect();
    let rows = reports.iter().map(|one| {
        let title = tr!(t, "protocol-title", number = &one.number);
        vec![title, t.tested_device(&one.device), one.conclusion.tell(t)]
    });
    console.result(json!({"protocols": listed}), rows)
}

fn report_json(t: Localizer, report: &VerificationReport) -> Json {
    let steps: Vec<Json> =
        report.device.lines(&report.plan).into_iter().map(|line| line_json(t, report, line)).collect();
    let series: Vec<Json> = report.series.iter().map(series_json).collect();
    let faults: Vec<&str> = report.device.faults.iter().map(|fault| t.label(&fault.name)).collect();
    let remarks: Vec<String> = report.remarks().iter().map(|remark| remark.tell(t)).collect();
    json!({"number": report.number, "time": json::time(report.finished), "device": report.plan.model,
        "serial": report.device.serial(), "simulated": report.simulated, "conclusion": conclusion_id(report.conclusion),
        "valid_until": report.valid_until, "steps": steps, "series": series, "faults": faults,
        "reasons": t.conclusion_reasons(report), "remarks": remarks})
}

fn passed(verdict: Option<Verdict>) -> Option<bool> {
    verdict.filter(|verdict| *verdict != Verdict::Undecided).map(|verdict| verdict == Verdict::Passed)
}

fn line_json(t: Localizer, report: &VerificationReport, line: ProtocolLine) -> Json {
    let at = line.at;
    let mut step = json!({"step": at.step + 1, "point": at.point + 1, "down": at.down, "repeat": at.repeat + 1,
        "counts": line.counts, "title": t.label(&report.plan.steps[at.step].title),
        "passed": passed(line.result().map(|result| result.verdict()))});
    if let Some(result) = line.point() {
        add_point(t, result, &mut step);
    }
    step
}

fn add_point(t: Localizer, result: &PointResult, step: &mut Json) {
    step["reading"] = json!(result.reading);
    step["reference"] = json!(result.reference);
    step["unit"] = json!(result.unit);
    step["error"] = json!(result.error);
    step["limit"] = json!(result.tolerance.limit);
    step["uncertainty"] = json!(result.uncertainty);
    step["signal"] = json!(result.signal.as_ref().map(|signal| signal.value));
    step["flow"] = json!(result.flow.as_ref().map(|flow| flow.value));
    step["no_verdict"] = json!(result.why_no_verdict().map(|reason| reason_id(&reason)));
    step["warning"] = json!(t.point_warning(result));
    match result.basis {
        ReadingBasis::Mean { good, missing, .. } => {
            step["good"] = json!(good);
            step["missing"] = json!(missing);
        }
        ReadingBasis::Rise { start, stop } => {
            let pour = result.pour.unwrap_or_default();
            step["start"] = json!(start);
            step["stop"] = json!(stop);
            step["start_time"] = json!(pour.start_time);
            step["stop_time"] = json!(pour.stop_time);
            step["seconds"] = json!(pour.seconds);
            step["skew"] = json!(pour.skew);
        }
        ReadingBasis::Clock | ReadingBasis::Typed => {}
    }
}

fn series_json(series: &SeriesResult) -> Json {
    let kind = match series.kind {
        SeriesKind::Mean => "mean",
        SeriesKind::Deviation => "deviation",
        SeriesKind::Variation => "variation",
    };
    json!({"step": series.after.step + 1, "point": series.after.point + 1, "down": series.after.down, "kind": kind,
        "value": series.value, "limit": series.tolerance.limit, "passed": passed(series.verdict)})
}

fn reason_id(reason: &NoVerdict) -> &'static str {
    match reason {
        NoVerdict::FewSamples => "few_samples",
        NoVerdict::NoReading => "no_reading",
        NoVerdict::NoReference => "no_reference",
        NoVerdict::ZeroReference => "zero_reference",
        NoVerdict::NoFlow => "no_flow",
        NoVerdict::NoLimit => "no_limit",
        NoVerdict::OutsideBand { .. } => "outside_band",
        NoVerdict::Skew => "skew",
        NoVerdict::TotalFell => "total_fell",
        NoVerdict::CoarseStep => "coarse_step",
        NoVerdict::ClockUnsteady => "clock_unsteady",
        NoVerdict::NearLimit => "near_limit",
    }
}

fn conclusion_id(conclusion: Conclusion) -> &'static str {
    match conclusion {
        Conclusion::Fit => "fit",
        Conclusion::Unfit => "unfit",
        Conclusion::Incomplete => "incomplete",
        Conclusion::Void => "void",
    }
}
