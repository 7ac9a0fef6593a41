//! Runs the `diagnose` command.

use std::path::PathBuf;

use serde_json::json;

use super::{Console, Failure, LinkArgs, Result, output};
use crate::job::diagnostics::diagnose;
use crate::job::{JobError, find_archive};
use crate::report::diagnostics::DiagnosticReport;
use crate::text::{Lang, Localizer};

#[derive(clap::Args)]
pub struct Args {
    /// Archives to download whole into the capture, and to check [default: only check the stored ones]
    #[arg(value_name = "ARCHIVE")]
    archives: Vec<String>,
    /// The ZIP file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    output::check_format(console, Some(&args.out), &["zip"])?;
    let report = make_report(console, args)?;
    console.note(t.get("diagnostics-intro"));
    for part in &report.parts {
        console.note(format!("  {}: {}", part.file_name, t.diagnostic_part(part.description, &part.text)));
    }
    console.confirm(&t.get("diagnostics-save-question"))?;
    report.save(&args.out)?;
    let parts: Vec<_> = report.parts.iter().map(|part| part.file_name).collect();
    console.result_line(json!({"file": args.out.to_string_lossy(), "parts": parts}), t.file_saved(&args.out))
}

fn make_report(console: &Console, args: &Args) -> Result<DiagnosticReport> {
    let link = &args.link;
    let folder = tempfile::tempdir().map_err(|error| Failure::failed(error.to_string()))?;
    let capture = link.replay.clone().or(link.capture.clone()).unwrap_or_else(|| folder.path().join("capture.ron"));
    if link.replay.is_none() && link.capture.is_none() {
        console.recorder.start(&capture).map_err(|error| Failure::failed(console.t.capture_error(&capture, &error)))?;
    }
    // An empty database makes each download complete, so the capture can replay all of it.
    if !args.archives.is_empty() {
        console.keep_data_apart();
    }
    let outcome = link.with_device(console, |context| {
        args.archives.iter().try_for_each(|archive| find_archive(&context.profile(), archive).map(drop))?;
        let unread = context.session.read_all().err().map(JobError::from);
        let mut diagnosis = diagnose(context, &args.archives)?;
        diagnosis.failures.extend(unread);
        Ok(diagnosis)
    });
    let place = link.endpoint().map_or_else(|| "Simulated".to_owned(), |endpoint| endpoint.to_string());
    let mut lines = format!("{place}\n{:?}\n", link.settings(link.model(console)?.as_deref()));
    let diagnosis = match outcome {
        Ok(diagnosis) => Some(Ok(diagnosis)),
        Err(failure) if failure.is_usage() || console.cancel.is_cancelled() => return Err(failure),
        Err(failure) => {
            console.note(failure.tell(console.t));
            lines += &format!("Failed: {}\n", failure.tell(Localizer(Lang::En)));
            None
        }
    };
    if link.capture.is_none() {
        console.recorder.stop().map_err(|error| Failure::failed(console.t.capture_error(&capture, &error)))?;
    }
    Ok(DiagnosticReport::gather(&console.store(false).data_dir, &lines, diagnosis.as_ref(), Some(&capture)))
}
