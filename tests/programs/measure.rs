//! Tests `average` and `watch --out`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::Sandbox;

#[test]
fn average_gives_the_figures_of_each_number() {
    let found = Sandbox::new().json("average flow p1 --every 0 --count 5 --demo --device adi");
    assert_eq!(found["values"].as_object().unwrap().len(), 2);
    let [mean, min, max, deviation, count, missing] = ["mean", "min", "max", "deviation", "count", "missing"]
        .map(|name| found["values"]["flow"][name].as_f64().unwrap());
    assert!(10.0 < min && min <= mean && mean <= max && deviation <= max - min);
    assert_eq!((count, missing), (5.0, 0.0));
}

#[test]
fn average_refuses_what_is_no_number() {
    Sandbox::new().run("average serial --count 1 --demo --device adi").assert_exit(2, "cannot be averaged");
}

#[test]
fn watch_writes_each_row_as_it_arrives_and_leaves_a_missing_value_empty() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("adi");
    let line =
        format!("watch flow p1 --every 20 --out log.csv --json --lang ru --timeout 200 --tcp {}", simulator.address);
    let mut child = sandbox.command(&line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut printed = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    printed.next().unwrap();
    drop(simulator);
    assert!(printed.any(|line| line.contains("\"flow\":null")));
    child.kill().unwrap();
    child.wait().unwrap();

    let file = sandbox.read("log.csv");
    let rows: Vec<Vec<&str>> = file.lines().map(|line| line.split(';').collect()).collect();
    assert!(rows[0][0] == "\u{feff}Время" && rows[0][2] == "Давление P1, МПа");
    assert!(rows[1][2].starts_with("0,"));
    assert_eq!(rows.last().unwrap()[1..], ["", ""]);
}
