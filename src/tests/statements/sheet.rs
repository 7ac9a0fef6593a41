//! Tests the statement as a page, as a workbook, and for a whole project.

use calamine::{Data, Reader, Xlsx};

use super::fixture::{TestMeter, adi_with_replaced_flow_meter, dates, month};
use crate::job::statement::{Statement, StatementDownload, StatementRequest, project_statements, statement_archives};
use crate::link::Cancel;
use crate::profile::Catalog;
use crate::report::documents::Letterhead;
use crate::report::documents::statement::{StatementFormat, StatementSaver, statement_page};
use crate::report::html::templates_folder;
use crate::store::consumers::Consumer;
use crate::store::signatories::Signatories;
use crate::tests::reports::page;
use crate::tests::service::HOSTILE;
use crate::tests::{EN, RU, Rig, assert_contains, at};
use crate::text::{Localize, Localizer};

fn letterhead(t: Localizer) -> Letterhead {
    Letterhead { t, made: at(Rig::START), signatories: Signatories::default() }
}

fn hostile() -> Consumer {
    Consumer { name: HOSTILE.into(), address: HOSTILE.into(), contract: HOSTILE.into() }
}

/// Makes a month with a replaced flow meter, a fault and a missing day.
fn troubled() -> TestMeter {
    let mut records = adi_with_replaced_flow_meter();
    records[30].set("status", 256.0);
    records.drain(481..505);
    TestMeter::with("adi", "hourly", &records)
}

fn save(meter: &TestMeter, statement: &Statement, t: Localizer, format: StatementFormat) -> std::path::PathBuf {
    let cancel = Cancel::default();
    let saver = StatementSaver::new(letterhead(t), &meter.rig.store.data_dir, format, &cancel).unwrap();
    saver.save(statement, None).unwrap()
}

#[test]
fn a_month_of_hours_has_a_row_a_day_and_every_part_of_the_form() {
    let meter = troubled();
    let statement = meter.november();
    let page = page(&meter.rig, |head| statement_page(head, &statement, &hostile()));
    assert_eq!(page.matches("<td class=\"nowrap\">2024-11-").count(), 30);
    assert_eq!(page.matches("<tr class=\"missing\">").count(), 1);
    let parts =
        ["Consumer", "Contract", "Settings checksum", "Report day; hour", "Opening (2024-10-31 23:00)", "Counted"];
    let more =
        ["Period 720 h = working time 696 h + idle time 0 h + not accounted for 24 h", "<td>1</td>", "Report accepted"];
    assert_contains(&page, &parts);
    assert_contains(&page, &more);
    assert_eq!(statement.warnings.len(), 5, "{:?}", statement.warnings);
    for warning in &statement.warnings {
        assert!(page.contains(&warning.tell(EN).replace('\'', "&#x27;")), "{warning:?}");
    }
}

#[test]
fn every_record_can_still_be_listed() {
    let meter = troubled();
    let request = StatementRequest { every_record: true, ..dates("hourly", "2024-11-01", "2024-11-30") };
    assert_eq!(meter.make(&request).unwrap().lines.len(), 720);
}

#[test]
fn the_workbook_has_real_numbers_and_dates_and_text_stays_text() {
    let meter = troubled();
    hostile().save(&meter.rig.store.data_dir, &meter.known().key()).unwrap();
    let statement = meter.november();
    let t = RU;
    let mut book: Xlsx<_> = calamine::open_workbook(save(&meter, &statement, t, StatementFormat::Xlsx)).unwrap();
    assert!(book.worksheet_formula("Ведомость").unwrap().is_empty());
    let cells = book.worksheet_range("Ведомость").unwrap();
    let days: Vec<_> = cells.rows().filter(|row| matches!(row[0], Data::DateTime(_))).collect();
    assert_eq!((days.len(), &days[0][1], &days[20][1]), (30, &Data::Float(48.0), &Data::Empty));
    let texts: Vec<_> = cells.used_cells().map(|(.., cell)| cell.to_string()).collect();
    assert!(texts.contains(&HOSTILE.to_owned()));
    assert!(statement.warnings.iter().all(|warning| texts.iter().any(|text| text.ends_with(&warning.tell(t)))));
}

#[test]
fn a_users_copy_of_the_first_releases_template_still_renders() {
    let meter = troubled();
    let folder = templates_folder(&meter.rig.store.data_dir);
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("statement.html"), include_str!("../../../tests/formats/statement-template-1.html"))
        .unwrap();
    let page = std::fs::read_to_string(save(&meter, &meter.november(), EN, StatementFormat::Html)).unwrap();
    assert!(page.contains("<b>1438.000</b>") && page.contains("53200 → 91602"));
}

#[test]
fn every_models_month_has_its_days_and_no_doubt_about_the_figures() {
    for model in Catalog::shipped().iter().filter(|model| statement_archives(model).next().is_some()) {
        let mut meter = TestMeter::of(Rig::connected(model.id(), "2025-01-20"));
        let request = month("2025-02");
        meter.rig.run(|context| request.download(context)).unwrap();
        let statement = meter.make(&request).unwrap();
        let days = (statement.consumption.to() - statement.consumption.from()).num_days() + 1;
        assert_eq!(statement.lines.len() as i64, days, "{}", model.id());
        // A short ring may not hold the whole month, and a demo has a fault now and then.
        let expected = ["unconfirmed", "fault", "idle", "missing"];
        let doubts: Vec<_> = statement.warnings.iter().filter(|warning| !expected.contains(&warning.kind())).collect();
        assert!(doubts.is_empty(), "{}: {doubts:?}", model.id());
        assert!(page(&meter.rig, |head| statement_page(head, &statement, &hostile())).contains("2025-02-14"));
    }
}

#[test]
fn a_project_gets_a_file_for_each_meter_and_a_summary_that_shows_the_warnings() {
    let meter = troubled();
    let text = r#"(version: 1, lines: [(endpoint: Port("COM4"), devices: [
        (model: "adi", address: Unit(1), serial: 170523), (model: "adi", address: Unit(2), serial: 170524), (model: "piu-1c", address: Unit(3)),
    ])])"#;
    let project = crate::profile::parse_versioned(text, 1).unwrap();
    let catalog = Catalog::shipped();
    let request = dates("hourly", "2024-11-01", "2024-11-30");
    let store = &meter.rig.store;
    let devices = StatementDownload::without_download(&project, &catalog);
    let statements = project_statements(store, &catalog, devices, &request, at(Rig::START)).unwrap();
    let cancel = Cancel::default();
    let saver = StatementSaver::new(letterhead(EN), &store.data_dir, StatementFormat::Html, &cancel).unwrap();
    let (summary, results) = saver.save_all(statements, None).unwrap();
    assert!(results.len() == 2 && results[0].outcome.as_ref().unwrap().file.is_file() && results[1].outcome.is_err());
    let summary = std::fs::read_to_string(summary).unwrap();
    assert!(summary.contains("Without warnings: 0; with warnings: 1; not made: 1."));
    assert!(summary.contains("53200 → 91602"));
}
