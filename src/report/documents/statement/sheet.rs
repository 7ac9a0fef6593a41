//! Gathers the content of a statement, in the order of the form that suppliers are used to.

use super::summary::{counts, covered_period, remarks};
use super::table::Table;
use super::table_builder::TableBuilder;
use crate::job::consumption::{Column, Warning, Weighting};
use crate::job::statement::Statement;
use crate::profile::{Aggregation, Stamp};
use crate::report::documents::{Fact, Letterhead};
use crate::store::consumers::Consumer;
use crate::text::{Localize, Localizer, tr};

/// More checksums than this are not listed. A warning tells that the settings changed.
const MAX_CHECKSUMS: usize = 3;

pub struct StatementSheet {
    pub title: String,
    /// These name the consumer. An empty value is printed as a line to fill in by hand.
    pub parties: Vec<Fact>,
    /// These describe the meter and the period.
    pub facts: Vec<Fact>,
    pub tables: Vec<Table>,
    pub notes: Vec<String>,
    pub warnings: Vec<CodedWarning>,
}

/// A warning about a fault is also the legend of that fault's code.
#[derive(serde::Serialize)]
pub struct CodedWarning {
    pub code: Option<usize>,
    pub text: String,
}

impl StatementSheet {
    pub fn new(head: &Letterhead, statement: &Statement, consumer: &Consumer) -> Self {
        let t = head.t;
        let mut builder = TableBuilder::new(t, statement);
        let tables = builder.tables();
        let mut notes = remarks(t, statement);
        notes.extend(abnormal_times(t, statement));
        notes.extend(methods(t, statement));
        let mut legend: Vec<_> =
            builder.marks_used.iter().map(|mark| format!("{} — {}", mark.code(t), mark.meaning(t))).collect();
        if statement.readings.linked.iter().any(|linked| linked.mismatch.is_some()) {
            legend.push(t.get("statement-unequal"));
        }
        if !legend.is_empty() {
            notes.push(tr!(t, "statement-legend", marks = legend.join("; ")));
        }
        let mut codes = 1..;
        let coded = |warning: &Warning| CodedWarning {
            code: if matches!(warning, Warning::Fault(_)) { codes.next() } else { None },
            text: warning.tell(t),
        };
        let mut parties = vec![
            (t.get("statement-consumer"), consumer.name.clone()),
            (t.get("statement-address"), consumer.address.clone()),
            (t.get("statement-contract"), consumer.contract.clone()),
        ];
        let named = [("page-site", &head.signatories.site), ("page-organisation", &head.signatories.organisation)];
        parties.extend(
            named.into_iter().filter(|(_, name)| !name.is_empty()).map(|(key, name)| (t.get(key), name.clone())),
        );
        Self {
            title: title(t, statement),
            parties,
            facts: facts(t, statement),
            tables,
            notes,
            warnings: statement.warnings.iter().map(coded).collect(),
        }
    }
}

pub fn title(t: Localizer, statement: &Statement) -> String {
    let device = t.device(&statement.device.profile, &statement.device.identity);
    let title = tr!(t, "statement-title", device = device);
    statement.month.map_or(title.clone(), |month| format!("{title}, {}", month.tell(t)))
}

fn facts(t: Localizer, statement: &Statement) -> Vec<Fact> {
    let Statement { device, consumption, report_time, .. } = statement;
    let spec = &statement.archive().spec;
    let mut meter = t.device(&device.profile, &device.identity);
    if let Some(firmware) = &device.identity.firmware {
        meter = tr!(t, "statement-firmware", device = meter, firmware = firmware.as_str());
    }
    let mut facts = vec![(t.get("about-device"), meter)];
    let checksums = consumption.checksums();
    if !checksums.is_empty() {
        let latest = &checksums[checksums.len().saturating_sub(MAX_CHECKSUMS)..];
        let shown: Vec<_> = latest.iter().map(|(_, checksum)| format!("0x{checksum:04X}")).collect();
        facts.push((t.get("statement-checksum"), shown.join(" → ")));
    }
    facts.push((t.get("statement-covered"), covered_period(t, statement)));
    match (report_time.day, report_time.hour) {
        (Some(day), Some(hour)) => facts.push((t.get("statement-report-time"), format!("{day}; {hour}"))),
        (Some(day), None) => facts.push((t.get("statement-report-day"), day.to_string())),
        (None, Some(hour)) => facts.push((t.get("statement-report-hour"), hour.to_string())),
        (None, None) => {}
    }
    facts.push((t.get("statement-archive"), t.label(&spec.name).to_owned()));
    facts.push((t.get("statement-records"), counts(t, statement)));
    facts
}

/// Lists the abnormal times that no table shows.
fn abnormal_times(t: Localizer, statement: &Statement) -> Option<String> {
    let describe = |column: &Column| {
        let time = column.result.filter(|time| *time != 0.0 && !statement.is_listed(column))?;
        Some(format!("{} — {}", t.label(&column.field.name), t.figure_of(&column.field, time)))
    };
    let times: Vec<_> = statement.columns.iter().filter_map(describe).collect();
    (!times.is_empty()).then(|| format!("{}: {}.", t.get("statement-abnormal"), times.join("; ")))
}

/// Explains how the means were calculated, and how the records' times were interpreted.
fn methods(t: Localizer, statement: &Statement) -> Option<String> {
    let mut sentences = Vec::new();
    let means = statement
        .columns
        .iter()
        .filter(|column| column.field.aggregation == Some(Aggregation::Mean) && column.result.is_some());
    let (temperatures, others): (Vec<_>, Vec<_>) = means.partition(|column| column.field.unit.as_deref() == Some("°C"));
    let weighted = temperatures.iter().filter(|column| column.weighting == Weighting::Flow).count();
    if !temperatures.is_empty() {
        sentences.push(t.get(match weighted {
            0 => "statement-temperatures-plain",
            _ if weighted == temperatures.len() => "statement-temperatures-weighted",
            _ => "statement-temperatures-mixed",
        }));
    }
    if others.iter().chain(&temperatures).any(|column| column.weighting == Weighting::RunTime) {
        sentences.push(t.get("statement-means-run-time"));
    }
    let own_stamp = statement.device.profile.archive(&statement.archive().spec.id).map(|archive| archive.spec.stamp);
    match (own_stamp, statement.archive().spec.stamp) {
        (_, Stamp::Unknown) => sentences.push(t.get("statement-by-stamps")),
        (Some(Stamp::Unknown), _) => sentences.push(t.get("statement-by-report-time")),
        _ => {}
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
