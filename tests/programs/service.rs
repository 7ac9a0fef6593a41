//! Tests `settings`, `history`, `report` and `collect`.

use serde_json::json;

use crate::support::{Sandbox, Simulator};

const SAMPLE: &str = include_str!("../formats/settings-1.ron");

#[test]
fn a_backup_is_edited_compared_loaded_and_taken_back() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("sipu");
    let link = format!("--tcp {} --device sipu", simulator.address);
    assert_eq!(sandbox.json(&format!("settings save a.ron --note old {link}"))["serial"], 20_210_178);
    assert_eq!(sandbox.json(&format!("settings load a.ron {link}"))["results"], json!([]));
    assert_eq!(sandbox.json("history")["entries"], json!([]));

    std::fs::copy(sandbox.path("a.ron"), sandbox.path("b.ron")).unwrap();
    assert_eq!(sandbox.run("settings edit b.ron address=0").code, 2);
    assert_eq!(sandbox.run("settings edit b.ron ch1_weight=2,5 address=9").code, 0);
    assert_eq!(sandbox.json("settings show b.ron")["note"], "old");
    let listed = sandbox.run("settings diff a.ron b.ron").out;
    let words: Vec<String> = listed.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(words[1], "ch1_weight Channel 1: pulse weight 10 ≠ 2.5");

    assert_eq!(sandbox.run(&format!("settings load b.ron {link}")).code, 2);
    assert_eq!(sandbox.json(&format!("settings load b.ron --dry-run {link}"))["results"][0]["result"], "planned");
    let loaded = sandbox.json(&format!("settings load b.ron --yes {link}"));
    assert_eq!((loaded["results"].as_array().unwrap().len(), &loaded["results"][0]["result"]), (1, &json!("written")));
    assert_eq!(sandbox.json(&format!("settings diff b.ron {link}"))["differences"][0]["id"], "address");
    let entry = &sandbox.json("history --search weight")["entries"][0];
    assert_eq!([&entry["old"], &entry["new"], &entry["outcome"]], [&json!(10.0), &json!(2.5), &json!("done")]);

    assert_eq!(sandbox.json("history --snapshots")["snapshots"][0]["number"], 1);
    sandbox.json(&format!("settings load snapshot:1 --yes {link}"));
    assert_eq!(sandbox.json(&format!("settings diff a.ron {link}"))["differences"], json!([]));

    Sandbox::new().json(&format!("write report_day=5 --yes {link}"));
    assert!(sandbox.run(&format!("settings diff a.ron {link}")).err.contains("someone else has changed 1 setting"));
}

#[test]
fn editing_a_settings_file_keeps_its_comments() {
    let sandbox = Sandbox::new();
    sandbox.json("settings save a.ron --demo --device adi");
    let typed = sandbox.read("a.ron").replace("    values: {", "    // Согласовано\n    values: {");
    sandbox.write("a.ron", &typed);
    sandbox.json("settings edit a.ron v1_weight=2,5");
    let expected = typed.replace("\"v1_weight\": F32(10.0)", "\"v1_weight\": F32(2.5)");
    assert!(expected != typed && sandbox.read("a.ron") == expected);
}

#[test]
fn another_models_file_and_a_bad_file_exit_2_with_nothing_written() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("sipu");
    sandbox.write("adi.ron", SAMPLE);
    sandbox.write("broken.ron", SAMPLE.replace("F32(0.1)", "F32(0,1)"));
    sandbox.write("invalid.ron", SAMPLE.replace("Int(23)", "Int(24)"));
    let link = format!("--tcp {} --yes", simulator.address);
    for (line, words) in [
        (format!("settings load adi.ron {link}"), "settings of «ADI»"),
        (format!("settings load broken.ron {link}"), "18"),
        (format!("settings load snapshot:7 {link}"), "no snapshot"),
        ("settings load invalid.ron --demo --device adi --yes".into(), "--skip-invalid"),
    ] {
        sandbox.run(&line).assert_exit(2, words);
    }
    assert_eq!([&sandbox.json("history")["entries"], &sandbox.json("history --demo")["entries"]], [&json!([]); 2]);
}

#[test]
fn one_file_goes_into_several_devices_past_a_silent_one() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("piu-1c piu-1c");
    let link = format!("--tcp {} --device piu-1c --framing tcp --timeout 500 --retries 0", simulator.address);
    let first = sandbox.json(&format!("settings save a.ron {link}"));
    assert_eq!(first["count"], 4);
    let unit = sandbox.json(&format!("identify {link}"))["unit"].as_u64().unwrap();
    sandbox.json("settings edit a.ron setpoint_max=7.5");
    let ran = sandbox.run(&format!("settings load a.ron --yes --units {unit},99,{} {link}", unit + 1));
    ran.assert_exit(1, "2 of 3");
    assert!(ran.out.matches("written").count() == 2, "{}{}", ran.out, ran.err);
    assert_eq!(sandbox.json(&format!("settings diff unit:{unit} unit:{} {link}", unit + 1))["differences"], json!([]));
}

#[test]
fn two_collections_at_once_share_a_database_and_reports_follow_with_no_device() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("ursv-020");
    let unit = &sandbox.json(&format!("identify --tcp {}", simulator.address))["unit"];
    let devices = format!(
        r#"[(model: "adi", address: Unit(99)), (model: "ursv-020", address: Unit({unit}), name: "<b>=1+1\";")]"#
    );
    let settings = "(framing: Tcp, timeout_ms: 700, retries: 0)";
    let line = format!(r#"(endpoint: Tcp("{}"), settings: {settings}, devices: {devices})"#, simulator.address);
    sandbox.write("site.ron", format!("(version: 1, name: \"Boiler house\", lines: [{line}])"));

    let both = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| sandbox.run("collect site.ron --json"))).map(|run| run.join().unwrap())
    });
    let mut hourly = 0;
    for ran in both {
        let devices = &ran.parsed()["devices"];
        assert_eq!(
            (ran.code, &devices[0]["complete"], &devices[1]["complete"]),
            (1, &json!(false), &json!(true)),
            "{}",
            ran.out
        );
        hourly += devices[1]["archives"][0]["new"].as_u64().unwrap();
    }
    let ran = sandbox.run("report commissioning site.ron --watch 0 --out site.html --operator Metrologist");
    assert!(ran.code == 1 && ran.out.contains("Link quality"), "{}", ran.err);
    assert!(sandbox.read("site.html").contains("Boiler house") && !sandbox.read("site.html").contains("<b>="));

    drop(simulator);
    // An hour may have ended meanwhile.
    let records = sandbox.json("report statement hourly --out s.html")["records"].as_u64().unwrap();
    assert!(hourly > 600 && (hourly..=hourly + 1).contains(&records), "{hourly} and {records}");
    assert!(sandbox.read("s.html").contains("Metrologist"));
    assert_eq!(sandbox.run("report statement hourly --to 2001-01-01").code, 2);
}

#[test]
fn a_sheet_of_the_demo_is_marked_and_a_users_template_replaces_ours() {
    let sandbox = Sandbox::new();
    let made = sandbox.json("report settings --demo --device adi --lang ru");
    assert!(sandbox.read(made["file"].as_str().unwrap()).contains("ИМИТАТОР"));
    sandbox.json("report templates");
    let own = sandbox.read("templates/settings.html.sample").replace("<tbody>", "<tbody><tr><td>Form 7</td></tr>");
    sandbox.write("templates/settings.html", own);
    sandbox.write("adi.ron", SAMPLE);
    sandbox.json("report settings adi.ron --out own.html");
    assert!(sandbox.read("own.html").contains("Form 7") && sandbox.read("own.html").contains("до замены"));
}

/// Starts a device that accepts `a` and refuses `b`, although the user's profile allows both.
fn refusing_half_way(sandbox: &Sandbox, far: &Sandbox) -> (Simulator, String) {
    for (sandbox, max) in [(sandbox, 100), (far, 10)] {
        let params = format!(
            r#"(id: "serial", name: "Serial", address: 0, type: U16, role: Serial),
               (id: "a", name: "A", address: 10, type: U16, access: Write),
               (id: "b", name: "B", address: 20, type: U16, max: {max}, access: Write)"#
        );
        let group = format!(r#"(id: "all", name: "All", kind: Settings, table: Holding, params: [{params}])"#);
        let profile = format!(r#"(version: 1, id: "box", name: "Box", groups: [{group}])"#);
        sandbox.write("profiles/box.ron", profile);
    }
    let simulator = far.simulate("box");
    let link = format!("--tcp {} --device box", simulator.address);
    sandbox.json(&format!("write a=1 b=2 --yes {link}"));
    sandbox.json(&format!("settings save box.ron {link}"));
    sandbox.json("settings edit box.ron a=7 b=50");
    (simulator, link)
}

fn read_a_and_b(sandbox: &Sandbox, link: &str) -> [Option<u64>; 2] {
    let read = sandbox.json(&format!("read a b {link}"));
    [0, 1].map(|at| read["values"][at]["value"].as_u64())
}

#[test]
fn a_load_that_fails_half_way_is_undone_only_on_request() {
    let sandbox = Sandbox::new();
    let far = Sandbox::new();
    let (_simulator, link) = refusing_half_way(&sandbox, &far);
    let undone = sandbox.run(&format!("settings load box.ron --yes --undo-on-failure {link}"));
    undone.assert_exit(1, "old values were put back");
    assert_eq!(read_a_and_b(&sandbox, &link), [Some(1), Some(2)]);
    sandbox.run(&format!("settings load box.ron --yes {link}")).assert_exit(1, "snapshot:");
    assert_eq!(read_a_and_b(&sandbox, &link), [Some(7), Some(2)]);
}

#[cfg(unix)]
fn at_a_terminal(sandbox: &Sandbox, line: &str, typed: &str) -> crate::support::Ran {
    use std::io::Write;

    use serialport::SerialPort;

    let (mut keyboard, terminal) = serialport::TTYPort::pair().unwrap();
    let input = std::fs::File::open(terminal.name().unwrap()).unwrap();
    keyboard.write_all(typed.as_bytes()).unwrap();
    crate::support::Ran::of(sandbox.command(line).stdin(input))
}

#[cfg(unix)]
#[test]
fn at_a_terminal_a_backup_or_a_recording_is_replaced_only_on_a_yes() {
    let sandbox = Sandbox::new();
    for line in ["settings save kept --demo", "watch --count 1 --out kept --demo"] {
        sandbox.write("kept", "old");
        assert_eq!((at_a_terminal(&sandbox, line, "n\n").code, sandbox.read("kept").as_str()), (2, "old"));
        assert!(at_a_terminal(&sandbox, line, "y\n").code == 0 && sandbox.read("kept") != "old");
    }
}

#[test]
fn no_file_gets_a_name_that_promises_another_format() {
    let sandbox = Sandbox::new();
    for (command, file) in
        [("watch", "a.xlsx"), ("archive daily", "a.html"), ("history", "a.XLS"), ("report settings", "a.pdf")]
    {
        let ran = sandbox.run(&format!("{command} --out {file} --demo"));
        assert!(ran.code == 2 && ran.err.contains("must end in") && !sandbox.path(file).exists(), "{}", ran.err);
    }
}

#[cfg(unix)]
#[test]
fn at_a_terminal_a_load_that_fails_half_way_is_retried_and_then_undone() {
    let sandbox = Sandbox::new();
    let far = Sandbox::new();
    let (_simulator, link) = refusing_half_way(&sandbox, &far);
    let ran = at_a_terminal(&sandbox, &format!("settings load box.ron {link}"), "y\nr\nu\n");
    assert!(ran.code == 1 && ran.err.matches("Retry (r)").count() == 2, "{}", ran.err);
    assert_eq!(read_a_and_b(&sandbox, &link), [Some(1), Some(2)]);
}
