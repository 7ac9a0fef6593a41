//! Tests statements and `archive --check`.

use chrono::{Local, Months};

use crate::support::{Ran, Sandbox};

fn last_month() -> String {
    (Local::now().date_naive() - Months::new(1)).format("%Y-%m").to_string()
}

#[test]
fn a_clean_month_has_no_warnings_and_comes_as_a_workbook_too() {
    let sandbox = Sandbox::new();
    let month = last_month();
    let made =
        sandbox.json(&format!("report statement --month {month} --demo --device adi --pressure-unit kgf --out s.xlsx"));
    assert_eq!((&made["archive"], &made["warnings"]), (&"daily".into(), &serde_json::json!([])));
    assert_eq!(made["from"], format!("{month}-01T00:00:00"));
    let pressure = made["columns"].as_array().unwrap().iter().find(|column| column["id"] == "p1_mean").unwrap();
    assert!(pressure["unit"] == "kgf/cm²" && (6.0..6.6).contains(&pressure["result"].as_f64().unwrap()));
    assert!(std::fs::read(sandbox.path("s.xlsx")).unwrap().starts_with(b"PK"));
}

#[test]
fn a_bad_month_or_ending_is_bad_usage() {
    let sandbox = Sandbox::new();
    for options in ["--month 2026-13", "--month 2026-11 --from 2026-11-01", "--out s.csv", "--format pdf --out s.xlsx"]
    {
        assert_eq!(sandbox.run(&format!("report statement --demo --device adi {options}")).code, 2, "{options}");
    }
}

#[test]
#[cfg(unix)]
fn pdf_with_no_browser_says_what_is_needed() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("report statement --demo --device adi --out s.pdf");
    let ran = Ran::of(command.env("PATH", "").env_remove("METERBENCH_BROWSER"));
    ran.assert_exit(1, "Microsoft Edge or Google Chrome");
    assert!(!sandbox.path("s.pdf").exists());
}

#[test]
fn a_check_gives_a_result_for_each_topic() {
    let checked = Sandbox::new().json(&format!("archive daily --check --from {}-28 --demo --device adi", last_month()));
    for topic in ["totals", "intervals", "increases", "stamps"] {
        let mut checks = checked["checks"].as_array().unwrap().iter();
        assert!(checks.any(|check| check["id"] == topic && check["result"] == "passed"), "{topic}");
    }
}
