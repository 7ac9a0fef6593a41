//! Tests that a finished protocol is stored, numbered, found, printed and exported.

use calamine::{Data, Reader, Xlsx, open_workbook};

use super::stand::{Stand, plan};
use crate::job::verify::{Conclusion, Laboratory, VerificationReport, VerifyError};
use crate::report::html::templates_folder;
use crate::report::protocol::{print, protocol_sheet, save_page};
use crate::store::verification::parse_record;
use crate::tests::{EN, RU, assert_contains, format_sample};

const HOSTILE: &str = "=1+1 <b>\"Узел\" & ';--";

fn kept_record(name: &str) -> VerificationReport {
    parse_record(&std::fs::read_to_string(format_sample(name)).unwrap()).unwrap()
}

#[test]
fn a_protocol_cannot_be_changed_and_reprints_the_same() {
    let mut stand = Stand::new("adi", 1, 0);
    let report = stand.verified(0.802, |run| run.devices[0].instrument.owner = HOSTILE.into());
    let store = stand.rig.store.clone();
    let path = stand.rig.folder.path().join("page.html");
    let first = print(RU, &store.data_dir, &report).unwrap();
    let parts =
        ["Протокол поверки № 2025-0001", "170523", "непригодным", "+0,125 %", "±0,1 %", "21,5 °C", "<svg", "&lt;b&gt;"];
    assert_contains(&first, &parts);
    assert!(!first.contains("<b>") && !first.contains("ИМИТАТОР") && !first.contains("истёк"));

    Laboratory { name: "Другая".into(), ..Laboratory::default() }.save(&store.data_dir).unwrap();
    std::fs::create_dir(templates_folder(&store.data_dir)).unwrap();
    std::fs::write(templates_folder(&store.data_dir).join("protocol.html"), "other").unwrap();
    let db = rusqlite::Connection::open(store.path()).unwrap();
    assert!(
        db.execute("UPDATE protocol SET page = ''", []).is_err() && db.execute("DELETE FROM protocol", []).is_err()
    );
    save_page(&store, "2025-0001", &path).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), first);
    assert_eq!(VerificationReport::load(&store, "2025-0001").unwrap(), Some(report));
}

#[test]
fn a_kept_record_of_the_first_release_opens_with_its_verdicts() {
    let report = kept_record("protocol-record-1.ron");
    assert_eq!((report.conclusion, report.device.attempts.len()), (Conclusion::Fit, 6));
    assert_eq!(report.device.conclusion(&report.plan, &report.details), Conclusion::Fit);
    assert!(report.device.lines(&report.plan).iter().all(|line| line.attempt.is_some()));
}

#[test]
fn a_kept_record_with_formulas_and_series_opens_with_its_verdicts() {
    let report = kept_record("protocol-record-2.ron");
    assert_eq!((report.conclusion, report.device.attempts.len(), report.series.len()), (Conclusion::Unfit, 21, 11));
    assert_eq!(report.device.series(&report.plan), report.series);
}

#[test]
fn a_users_template_of_the_first_release_still_prints() {
    let mut stand = Stand::new("adi", 1, 0);
    let folder = templates_folder(&stand.rig.store.data_dir);
    std::fs::create_dir_all(&folder).unwrap();
    let template = "{% for row in points %}{{ row.title }}|{{ row.error }}|{{ row.limit }}{% endfor %}|{{ seals | length }}|{{ t(\"verify-conditions\") }}";
    std::fs::write(folder.join("protocol.html"), template).unwrap();
    let report = stand.verified(0.802, |_| {});
    assert_eq!(stand.page(&report), "Точка|+0,125 %|±0,1 %|2|Условия поверки");
}

#[test]
fn a_gross_error_does_not_flatten_the_chart() {
    let mut stand = Stand::new("adi", 1, 0);
    let report = stand.verified(1.6, |_| {});
    let page = stand.page(&report);
    assert!(page.contains("+50,000 %") && page.contains("свыше 400 %") && page.contains(">400</text>"));
}

#[test]
fn a_number_is_given_once_and_the_protocol_is_found_again() {
    let mut stand = Stand::new("adi", 1, 0);
    stand.verified(0.8, |run| run.devices[0].instrument.number = "2025-0041".into());
    assert_eq!(stand.verified(0.8, |run| run.devices[0].instrument.owner = "Школа 12".into()).number, "2025-0042");
    let mut run = stand.begin(&plan("adi", &["Manual"])).unwrap();
    run.devices[0].instrument.number = " 2025-0041".into();
    let refused = run.finish(&stand.rig.store, run.started, |_| Ok(String::new()));
    assert_eq!(refused, Err(VerifyError::NumberTaken("2025-0041".into())));
    let all = VerificationReport::list(&stand.rig.store).unwrap();
    let found = ["школа ади", "14.03.2025 170523", "12345678901", "0043"]
        .map(|query| all.iter().filter(|one| one.matches(query)).count());
    assert_eq!(found, [1, 2, 2, 0]);
}

#[test]
fn the_spreadsheet_has_numbers_and_keeps_text_as_text() {
    let mut stand = Stand::new("adi", 1, 0);
    let report = stand.verified(0.802, |run| run.devices[0].instrument.owner = HOSTILE.into());
    let path = stand.rig.folder.path().join("protocol.xlsx");
    protocol_sheet(EN, &report).save(EN, &path).unwrap();
    let range = open_workbook::<Xlsx<_>, _>(&path).unwrap().worksheet_range_at(0).unwrap().unwrap();
    let row = |first: &str| range.rows().find(|row| row[0] == first).unwrap();
    assert_eq!(row("Owner")[2], HOSTILE);
    assert_eq!(row("1. Точка")[2..5], [Data::String("fails".into()), Data::Float(0.8), Data::Float(0.802)]);
    assert!(matches!(row("1. Точка")[7], Data::Float(error) if (error - 0.125).abs() < 1e-12));

    let path = path.with_extension("csv");
    protocol_sheet(EN, &report).save(EN, &path).unwrap();
    let rows: Vec<_> = csv::Reader::from_path(path).unwrap().records().map(Result::unwrap).collect();
    assert!(rows.iter().any(|row| (&row[0], &row[3], &row[4]) == ("1. Точка", "0.8", "0.802")));
}
