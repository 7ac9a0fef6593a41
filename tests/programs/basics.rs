//! Tests the everyday commands against simulated devices.

use calamine::{Data, Reader};
use serde_json::json;

use crate::support::Sandbox;

#[test]
fn a_device_is_identified_in_each_framing_and_with_none_given() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi --unit 7");
    for framing in ["--framing rtu", "--framing ascii", "--framing tcp", ""] {
        let found = sandbox.json(&format!("identify --tcp {} --unit 240 {framing}", adi.address));
        assert_eq!(
            [&found["device"], &found["unit"], &found["serial"], &found["firmware"]],
            [&json!("adi"), &json!(7), &json!(170_523), &json!("2.03")]
        );
    }
}

#[test]
fn a_write_is_read_back_and_shows_in_the_events() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi --unlocked");
    let link = format!("--tcp {}", adi.address);
    assert_eq!(sandbox.run(&format!("write v1_weight=2,5 {link}")).code, 2, "nobody confirmed it");
    assert_eq!(sandbox.json(&format!("write v1_weight=0.1 --dry-run {link}"))["results"][0]["old"], json!(10.0));
    assert_eq!(sandbox.json(&format!("write v1_weight=0,1 --yes {link}"))["results"][0]["result"], "written");
    let read = sandbox.json(&format!("read input_v1 {link} --lang ru"));
    let expected = json!({"id": "v1_weight", "name": "Вес импульса V1", "table": "input", "address": 71, "value": 0.1, "text": "0,1", "unit": "л/имп", "state": "good", "writable": true});
    assert_eq!(read["values"][0], expected);
    let events = sandbox.json(&format!("archive events {link}"));
    assert_eq!(events["records"].as_array().unwrap().last().unwrap()["text"], "Pulse weight V1: 10 → 0.1");
}

#[test]
fn the_command_line_waits_for_the_button() {
    let ran = Sandbox::new().run("write report_hour=5 --demo --device adi --yes");
    assert_eq!(ran.code, 0, "{}", ran.err);
    assert!(ran.err.contains("hold it for at least 1 second") && ran.out.contains("written"), "{}", ran.err);
}

#[test]
fn a_bad_value_is_exit_2_with_its_range_and_a_dead_line_is_exit_1() {
    let sandbox = Sandbox::new();
    sandbox.run("write report_hour=24 --port no-such-port --device adi --yes").assert_exit(2, "0 to 23");
    let dead = sandbox.run("read --port no-such-port");
    dead.assert_exit(1, "There is no port no-such-port");
    assert!(dead.out.is_empty(), "{}", dead.err);
}

#[test]
fn watch_prints_a_line_for_each_sample() {
    let ran = Sandbox::new().run("watch flow p1 --every 0 --count 3 --json --demo --device adi");
    let lines: Vec<serde_json::Value> = ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.len(), 3);
    assert!(
        lines
            .iter()
            .all(|line| line["values"]["flow"].as_f64().unwrap() > 10.0 && line["time"].as_str().unwrap().len() == 19)
    );
}

#[test]
fn an_archive_exports_for_each_languages_excel() {
    let sandbox = Sandbox::new();
    let export =
        |options: &str| assert_eq!(sandbox.run(&format!("archive monthly --demo --device adi {options}")).code, 0);
    export("--out ru.csv --lang ru");
    export("--out book.xlsx");
    let csv = sandbox.read("ru.csv");
    assert!(csv.starts_with("\u{feff}Время;Приращение V+ LIN, м³;"), "{csv}");
    assert!(csv.lines().nth(1).unwrap().split(';').nth(4) == Some("3,125"), "{csv}");

    let sheet =
        calamine::open_workbook_auto(sandbox.path("book.xlsx")).unwrap().worksheet_range_at(0).unwrap().unwrap();
    assert!(matches!(sheet[(1, 0)], Data::DateTime(_)));
    assert_eq!(sheet[(1, 4)], Data::Float(3.125));
    assert!(!sandbox.path("meterbench.sqlite").exists(), "the demo wrote to the real database");
}

#[test]
fn resetting_the_archive_names_the_loss_and_can_download_first() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi --unlocked");
    let link = format!("--tcp {}", adi.address);
    let unconfirmed = sandbox.run(&format!("command reset-archive {link}"));
    unconfirmed.assert_exit(2, "destroyed");
    assert!(unconfirmed.err.contains("Download these archives first?"));
    assert_eq!(sandbox.run(&format!("command reset-archive --yes --download-first {link}")).code, 0);
    let kept = sandbox.json(&format!("archive monthly {link}"));
    assert!(kept["new"] == 0 && !kept["records"].as_array().unwrap().is_empty());
}

#[test]
fn an_error_in_the_arguments_is_given_in_russian() {
    for (line, words) in [
        ("read --unit 256", "«256» не подходит для --unit"),
        ("read --nonsense", "«--nonsense»"),
        ("archive", "Нужно указать <ARCHIVE>"),
        ("clock --set --correct", "--set нельзя указывать вместе с --correct"),
    ] {
        Sandbox::new().run(&format!("{line} --lang ru")).assert_exit(2, words);
    }
}

#[test]
fn json_is_ascii_and_only_excel_gets_a_version_wrapped() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("read v1_weight --demo --device adi --lang ru --json");
    assert!(ran.out.is_ascii());
    assert_eq!(ran.parsed()["values"][0]["name"], "Вес импульса V1");
    for (flag, wrapped) in [("", false), ("--excel", true)] {
        sandbox.run(&format!("watch firmware --count 1 --out a.csv --demo --device adi {flag}"));
        assert_eq!(sandbox.read("a.csv").contains(r#""=""2.03""""#), wrapped);
    }
}

#[test]
fn a_choice_of_a_water_channel_is_written_with_the_model_given() {
    let written = Sandbox::new().json("write ch1_dib=0x1085 --demo --device sipu --yes");
    assert_eq!(written["results"][0]["result"], "written");
}
