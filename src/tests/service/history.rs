//! Tests backups, the history, and changes by others.

use calamine::{Data, Reader};

use super::{HOSTILE, SINCE, take};
use crate::device::DeviceQuery;
use crate::job;
use crate::job::history::{AuditLog, detect_foreign_changes};
use crate::job::settings::{LoadPlan, ResolvedSettings};
use crate::profile::{Catalog, Value};
use crate::report::Cell;
use crate::report::history::history_sheet;
use crate::store::backups::BackupReason;
use crate::store::signatories::Signatories;
use crate::store::{Action, Outcome, Period};
use crate::tests::{EN, Rig, chosen, format_sample};
use crate::text::HistoryRow;

fn history_rows(rig: &Rig, period: Period) -> Vec<HistoryRow> {
    EN.history_rows(&AuditLog::load(&rig.store, &Catalog::shipped(), Some(&rig.device().key()), period).unwrap())
}

fn changed(rig: &mut Rig) -> Vec<String> {
    rig.run(detect_foreign_changes).unwrap().map(|change| EN.foreign_change_lines(&change)).unwrap_or_default()
}

#[test]
fn the_first_write_of_a_connection_is_preceded_by_a_backup_that_restores() {
    let mut rig = Rig::connected("adi", SINCE);
    let before = take(&mut rig);
    rig.write(&[("v1_weight", "10")]).unwrap();
    assert_eq!(rig.store.backups(None).unwrap(), []);
    rig.write(&[("v1_weight", "2,5")]).unwrap();
    rig.write(&[("report_hour", "5")]).unwrap();
    let [backup] = &rig.store.backups(Some(&rig.device().key())).unwrap()[..] else { panic!("one backup") };
    assert_eq!((backup.cause, &backup.settings.values), (BackupReason::BeforeWrite, &before.settings.values));

    rig.recognise();
    let backup = ResolvedSettings::from_catalog(backup.settings.clone(), &Catalog::shipped()).unwrap();
    rig.run(|context| LoadPlan::plan(context, &backup).and_then(|plan| job::apply(context, &plan.edits(|_| false))))
        .unwrap();
    assert_eq!(take(&mut rig).settings.values, before.settings.values);
    assert_eq!(rig.store.backups(None).unwrap()[0].settings.values["v1_weight"], Value::F32(2.5));
}

#[test]
fn nothing_is_written_if_the_backup_cannot_be_kept() {
    let mut rig = Rig::connected("adi", SINCE);
    std::fs::create_dir(rig.store.path()).unwrap();
    assert!(matches!(rig.write(&[("v1_weight", "2,5")]), Err(job::JobError::Store(_))));
    assert!(!rig.has_written());
}

#[test]
fn the_history_tells_who_changed_what_and_filters() {
    let mut rig = Rig::connected("adi", SINCE);
    std::fs::copy(format_sample("signatories-1.ron"), rig.folder.path().join("signatories.ron")).unwrap();
    rig.write(&[("v1_weight", "2,5")]).unwrap();
    rig.pass_hours(24);
    rig.command("output-on", &[]).unwrap();
    // Such an entry is left when the program dies between sending and the reply.
    let unfinished = Action::Write { param: "report_hour".into(), old: None, new: Some(Value::Int(3)) };
    rig.store.record_intent(rig.device(), rig.clock.wall(), &unfinished).unwrap();

    let all = history_rows(&rig, Period::default());
    let HistoryRow { entry, device, what, old, new, outcome, .. } = &all[0];
    assert_eq!(
        [&entry.operator, device, what, old, new, outcome],
        ["Operator 1", "ADI № 170523", "Pulse weight V1", "10 l/pulse", "2.5 l/pulse", "done"]
    );
    let exported = history_sheet(EN, all.iter()).rows.next().unwrap();
    assert_eq!(exported[4..7], [Cell::Number(10.0), Cell::Number(2.5), Cell::Text("l/pulse".into())]);
    assert_eq!((all[1].what.as_str(), all[2].entry.outcome), ("Command «Switch the output on»", Outcome::Unknown));
    assert_eq!(all.iter().map(|row| row.matches("operator V1_WEIGHT")).collect::<Vec<_>>(), [true, false, false]);
    assert_eq!(history_rows(&rig, Period::parse("2025-03-15", "").unwrap()).len(), 2);
}

#[test]
fn a_hostile_name_stays_text_in_the_database_and_in_both_exports() {
    let mut rig = Rig::simulated("piu-1c", SINCE);
    let name = format!("{HOSTILE}'; DROP TABLE history; --");
    rig.identify(&DeviceQuery { name: Some(name.clone()), ..chosen("piu-1c") }).unwrap();
    Signatories { operator: "=1+1".into(), ..Signatories::default() }.save(&rig.store.data_dir).unwrap();
    rig.write(&[("setpoint_max", "7,5")]).unwrap();
    let history_rows = history_rows(&rig, Period::default());
    let folder = rig.folder.path();
    assert!(history_rows[0].device.contains(&name));
    for file in ["h.csv", "h.xlsx"] {
        history_sheet(EN, history_rows.iter()).save(EN, &folder.join(file)).unwrap();
    }
    let csv = csv::Reader::from_path(folder.join("h.csv")).unwrap().records().next().unwrap().unwrap();
    assert_eq!((&csv[1], &csv[2]), ("'=1+1", history_rows[0].device.as_str()));
    let sheet = calamine::open_workbook_auto(folder.join("h.xlsx")).unwrap().worksheet_range_at(0).unwrap().unwrap();
    assert_eq!(sheet[(1, 1)], Data::String("=1+1".into()));
}

#[test]
fn a_change_by_someone_else_is_told_once_and_our_own_never() {
    let mut rig = Rig::connected("adi", SINCE);
    assert_eq!(changed(&mut rig), [""; 0]);
    rig.write(&[("v1_weight", "2,5")]).unwrap();
    assert_eq!(changed(&mut rig), [""; 0]);

    rig.set("p1_max", 2.5);
    rig.write(&[("v2_weight", "1")]).unwrap();
    rig.set("v2_weight", 10.0);
    let expected = ["Pulse weight V2: 1 l/pulse → 10 l/pulse", "Upper limit P1 (Pmax): 1.6 MPa → 2.5 MPa"];
    assert_eq!(changed(&mut rig), expected);
    assert_eq!(changed(&mut rig), [""; 0]);
    let backup = &rig.store.backups(None).unwrap()[0];
    assert_eq!((backup.cause, &backup.settings.values["p1_max"]), (BackupReason::BeforeOthers, &Value::F32(1.6)));
}
