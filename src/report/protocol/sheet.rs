//! The protocol as a spreadsheet, with its figures as unrounded numbers.

use super::facts::{self, LabelledValues};
use crate::job::verify::{Basis, Entry, ErrorKind, Finding, VerificationReport};
use crate::report::{Cell, Sheet};
use crate::text::Localizer;

const COLUMNS: [&str; 13] = [
    "protocol-step",
    "column-time",
    "protocol-outcome",
    "protocol-reference",
    "protocol-reading",
    "protocol-unit",
    "protocol-deviation",
    "protocol-error",
    "protocol-limit",
    "protocol-error-unit",
    "protocol-error-kind",
    "protocol-found",
    "protocol-warning",
];

pub fn protocol_sheet(t: Localizer, protocol: &VerificationReport) -> Sheet<'static> {
    let texts = |texts: &[String]| texts.iter().cloned().map(Cell::Text).collect::<Vec<_>>();
    let keyed = |keys: &[&str]| keys.iter().map(|key| Cell::Text(t.get(key))).collect::<Vec<_>>();
    // The empty cell leaves room for a long name.
    let named = |facts: LabelledValues| {
        facts.into_iter().map(|(name, value)| vec![Cell::Text(name), Cell::Empty, Cell::Text(value)])
    };
    let lone = |lines: Vec<String>| lines.into_iter().map(|line| vec![Cell::Text(line)]);

    let mut rows: Vec<Vec<Cell>> =
        lone(protocol.simulated.then(|| t.get("page-simulated")).into_iter().collect()).collect();
    rows.extend(named(facts::head(t, protocol)).chain(named(facts::conditions(t, protocol))));
    rows.push(Vec::new());
    rows.push(keyed(&[
        "verify-standard-name",
        "verify-standard-kind",
        "verify-standard-number",
        "verify-serial",
        "verify-standard-until",
    ]));
    rows.extend(facts::standards(t, protocol).iter().map(|standard| texts(standard)));
    rows.extend(lone(facts::warnings(t, protocol)).chain([Vec::new(), keyed(&COLUMNS)]));
    rows.extend(protocol.subject.entries(&protocol.plan).into_iter().map(|entry| row(t, protocol, entry)));
    if !protocol.subject.seals.is_empty() {
        rows.extend([Vec::new(), keyed(&["protocol-seal", "protocol-seal-start", "protocol-seal-end"])]);
        rows.extend(facts::seals(t, protocol).iter().map(|seal| texts(seal)));
    }
    rows.extend([Vec::new(), texts(&[t.conclusion(protocol.conclusion)])]);
    rows.extend(lone(facts::reasons(t, protocol)).chain(named(facts::foot(t, protocol))));
    rows.extend(named(vec![(t.get("verify-metrologist"), protocol.laboratory.metrologist.clone())]));

    let mut headings = vec![String::new(); COLUMNS.len()];
    headings[0] = facts::title(t, protocol);
    Sheet { title: t.get("protocol-sheet"), headings, rows: Box::new(rows.into_iter()) }
}

fn row(t: Localizer, protocol: &VerificationReport, entry: Entry) -> Vec<Cell> {
    let number = |number: Option<f64>| number.map_or(Cell::Empty, Cell::Number);
    let mut cells = vec![
        Cell::Text(t.turn_title(&protocol.plan, entry.turn)),
        entry.attempt.map_or(Cell::Empty, |attempt| Cell::Time(attempt.time)),
        Cell::Text(facts::outcome(t, entry)),
    ];
    match entry.attempt.map(|attempt| &attempt.finding) {
        Some(Finding::Point(measured)) => {
            let unit = measured.unit.as_deref().map_or("", |unit| t.unit(unit));
            cells.extend([
                number(measured.reference),
                number(measured.reading),
                Cell::Text(unit.to_owned()),
                number(if let Basis::Mean { deviation, .. } = measured.basis { deviation } else { None }),
                number(measured.error),
                Cell::Number(measured.tolerance.limit),
                Cell::Text(if measured.tolerance.kind == ErrorKind::Absolute { unit } else { "%" }.to_owned()),
                Cell::Text(t.error_kind(&measured.tolerance, measured.unit.as_deref())),
                Cell::Text(t.point_basis(measured)),
                t.point_warning(measured).map_or(Cell::Empty, Cell::Text),
            ]);
        }
        Some(finding) => {
            cells.resize(COLUMNS.len() - 2, Cell::Empty);
            cells.push(Cell::Text(t.finding(finding).join("; ")));
        }
        None => {}
    }
    cells
}
