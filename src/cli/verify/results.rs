//! Finished protocols on standard output and in files.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use crate::cli::{Console, Failure, Result, json, output};
use crate::job::verify::{Conclusion, Entry, Finding, Verdict, VerificationReport};
use crate::report::file_stem;
use crate::report::protocol::{protocol_sheet, registry_file, save_page};
use crate::store::{Store, replace_file};
use crate::text::{Localize, Localizer, tr};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Page,
    Sheet,
    /// Last, since it alone can be refused.
    Registry,
}

/// The files that were asked for, known to be of kinds that we write before a run begins.
pub(super) struct Outputs<'a>(Vec<(Form, &'a Path)>);

impl<'a> Outputs<'a> {
    pub fn new(console: &Console, paths: &'a [PathBuf]) -> Result<Self> {
        let mut outputs = Vec::new();
        for path in paths {
            let form = match path.extension().map(|end| end.to_string_lossy().to_lowercase()).as_deref() {
                Some("html" | "htm") => Form::Page,
                Some("xlsx" | "csv") => Form::Sheet,
                Some("xml") => Form::Registry,
                _ => return Err(output::wrong_format(console, path, &["html", "xlsx", "csv", "xml"])),
            };
            outputs.push((form, path.as_path()));
        }
        outputs.sort();
        Ok(Self(outputs))
    }

    /// One registry file holds them all. Of the other kinds each protocol has its own, named with its number.
    pub fn save(&self, console: &Console, store: &Store, protocols: &[VerificationReport]) -> Result {
        let t = console.t;
        let saved = |path: &Path| console.note(tr!(t, "file-saved", path = path.display().to_string()));
        for &(form, path) in &self.0 {
            if form == Form::Registry {
                let xml = registry_file(protocols).map_err(Failure::usage)?;
                replace_file(path, |out| Ok(out.write_all(xml.as_bytes())?))?;
                saved(path);
                continue;
            }
            for protocol in protocols {
                let path = if protocols.len() == 1 { path.to_owned() } else { numbered(path, &protocol.number) };
                match form {
                    Form::Page => save_page(store, &protocol.number, &path)?,
                    _ => protocol_sheet(t, protocol).save_as(t, console.csv_form(), &path)?,
                }
                saved(&path);
            }
        }
        Ok(())
    }
}

fn numbered(path: &Path, number: &str) -> PathBuf {
    let [stem, end] = [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().to_string_lossy());
    path.with_file_name(format!("{}.{end}", file_stem(&format!("{stem} {number}"))))
}

pub(super) fn find(console: &Console, store: &Store, numbers: &[String]) -> Result<Vec<VerificationReport>> {
    let t = console.t;
    let once = numbers.iter().enumerate().filter(|(index, number)| !numbers[..*index].contains(number));
    let load = |(_, number): (usize, &String)| {
        VerificationReport::load(store, number)?
            .ok_or_else(|| Failure::usage(tr!(t, "verify-cli-no-protocol", number = number.as_str())))
    };
    once.map(load).collect()
}

pub(super) fn list(console: &Console, store: &Store) -> Result {
    let (t, all) = (console.t, VerificationReport::list(store)?);
    if all.is_empty() {
        console.note(t.get("verify-no-protocols"));
    }
    let listed = all.iter().map(|one| {
        json!({"number": one.number, "time": json::time(one.finished), "name": t.label(&one.model),
            "serial": one.serial, "owner": one.owner, "conclusion": conclusion_id(one.conclusion)})
    });
    let rows = all.iter().map(|one| {
        let (model, outcome) = (t.label(&one.model).to_owned(), one.conclusion.tell(t));
        vec![one.number.clone(), t.time(one.finished), model, one.serial.clone(), outcome, one.owner.clone()]
    });
    console.result(json!({"protocols": listed.collect::<Vec<_>>()}), rows)
}

pub(super) fn show(console: &Console, protocols: &[VerificationReport]) -> Result {
    let t = console.t;
    let listed = protocols.iter().map(|one| {
        let steps: Vec<Json> = one.subject.entries(&one.plan).into_iter().map(|entry| step(t, one, entry)).collect();
        json!({"number": one.number, "time": json::time(one.finished), "device": one.plan.model,
            "serial": one.subject.serial(), "simulated": one.simulated, "conclusion": conclusion_id(one.conclusion),
            "valid_until": one.valid_until, "steps": steps})
    });
    let rows = protocols.iter().map(|one| {
        vec![tr!(t, "protocol-title", number = one.number.as_str()), t.subject(&one.subject), one.conclusion.tell(t)]
    });
    console.result(json!({"protocols": listed.collect::<Vec<_>>()}), rows)
}

fn step(t: Localizer, protocol: &VerificationReport, entry: Entry) -> Json {
    let finding = entry.attempt.map(|attempt| &attempt.finding);
    let passed = finding.map(Finding::verdict).filter(|verdict| *verdict != Verdict::Undecided);
    let mut step = json!({"step": entry.turn.step + 1, "repeat": entry.turn.repeat + 1, "counts": entry.counts,
        "title": t.label(&protocol.plan.steps[entry.turn.step].title),
        "passed": passed.map(|verdict| verdict == Verdict::Passed)});
    if let Some(Finding::Point(measured)) = finding {
        step["reading"] = json!(measured.reading);
        step["reference"] = json!(measured.reference);
        step["unit"] = json!(measured.unit);
        step["error"] = json!(measured.error);
        step["limit"] = json!(measured.tolerance.limit);
    }
    step
}

fn conclusion_id(conclusion: Conclusion) -> &'static str {
    match conclusion {
        Conclusion::Fit => "fit",
        Conclusion::Unfit => "unfit",
        Conclusion::Incomplete => "incomplete",
        Conclusion::Void => "void",
    }
}
