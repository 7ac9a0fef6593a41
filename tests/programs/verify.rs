//! Tests the `verify` command.

use std::fs;
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::Path;

use crate::support::{Ran, Sandbox};

const MEAN: &str = "taken: Mean(seconds: 1), param: \"level_min\", error: Absolute, limit: 0.01";

/// Writes a plan for the ПИУ-1Ц, whose lowest level is 1.32 m, and the sample file of answers with these steps.
fn prepare(sandbox: &Sandbox, checks: &[&str], replies: &str) {
    let steps: String = checks.iter().map(|check| format!("(title: \"Step\", check: {check}),")).collect();
    let head = "version: 1, name: \"Plan\", model: \"piu-1c\", method: \"МП 1\", type_number: \"1-20\"";
    sandbox.write("plan.ron", format!("({head}, steps: [{steps}])"));
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/verification-answers-1.ron");
    let sample = fs::read_to_string(sample).unwrap();
    let instruments =
        ["11", "12"].map(|serial| format!("(serial: \"{serial}\", modification: \"1\", owner: \"Пост 1\")"));
    let details = sample.split("    instruments:").next().unwrap();
    sandbox.write("answers.ron", format!("{details} instruments: [{}], steps: [{replies}])", instruments.join(",")));
}

fn typing(sandbox: &Sandbox, line: &str, lines: &[&str]) -> Ran {
    sandbox.write("typed.txt", lines.join("\n") + "\n");
    Ran::of(sandbox.command(line).stdin(fs::File::open(sandbox.path("typed.txt")).unwrap()))
}

/// Returns the address of a proxy that removes the simulator's mark, so that its devices count as real.
fn as_real_devices(simulator: &str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let simulator = simulator.to_owned();
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let mut server = TcpStream::connect(&simulator).unwrap();
            let mut requests = client.try_clone().unwrap();
            let mut to_server = server.try_clone().unwrap();
            std::thread::spawn(move || {
                _ = std::io::copy(&mut requests, &mut to_server);
                to_server.shutdown(Shutdown::Both)
            });
            let mut reply = [0; 512];
            while let Ok(length @ 1..) = server.read(&mut reply) {
                if reply[..length].ends_with(b"SIMUL") {
                    reply[length - 1] = 0;
                }
                _ = client.write_all(&reply[..length]);
            }
        }
    });
    address
}

#[test]
fn a_device_served_by_simulate_gets_no_registry_file() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("piu-1c");
    prepare(&sandbox, &["Manual"], "(step: 1, passed: true)");
    let ran =
        sandbox.run(&format!("verify plan.ron --answers answers.ron --tcp {} --json --out a.xml", simulator.address));
    assert!(ran.out.contains("\"simulated\":true") || ran.out.contains("\"simulated\": true"), "{}", ran.out);
    assert!(ran.code == 2 && ran.err.contains("simulated") && !sandbox.path("a.xml").exists());
    assert_eq!(sandbox.json("verify --list --search пост")["protocols"].as_array().unwrap().len(), 1);
    assert_eq!(sandbox.json("verify --list --search школа")["protocols"].as_array().unwrap().len(), 0);
}

#[test]
fn two_devices_are_verified_against_a_third_and_reported() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("piu-1c piu-1c piu-1c");
    let read = MEAN.replace("seconds: 1", "seconds: 3") + ", reference: (model: \"piu-1c\", param: \"level_min\")";
    prepare(
        &sandbox,
        &["Manual", &format!("Point(({read}))")],
        "(step: 1, passed: true), (step: 1, passed: false, note: \"Трещина\")",
    );
    let line =
        format!("verify plan.ron --answers answers.ron --tcp {} --also-unit 2", as_real_devices(&simulator.address));
    assert_eq!(sandbox.run(&line).code, 2);
    assert!(sandbox.run(&format!("{line} --reference-unit 2")).err.contains("named twice"));
    let found = sandbox.json(&format!("{line} --reference-unit 3 --out page.html --out registry.xml"));
    let [fit, unfit] = [0, 1].map(|index| &found["protocols"][index]);
    assert_eq!((&fit["conclusion"], &unfit["conclusion"]), (&"fit".into(), &"unfit".into()));
    assert_eq!((&fit["steps"][1]["reference"], &fit["steps"][1]["error"]), (&1.32.into(), &0.0.into()));
    let xml = sandbox.read("registry.xml");
    assert!(xml.matches("<result>").count() == 2 && xml.contains("<reasons>1. Step: Трещина</reasons>"));

    let number = unfit["number"].as_str().unwrap();
    assert_eq!(sandbox.json("verify --list")["protocols"][0]["number"], number);
    sandbox.json(&format!("verify --protocol {number} --out again.html --out table.xlsx --lang ru"));
    let first = fs::read(sandbox.path(format!("page_{number}.html"))).unwrap();
    assert!(fs::read(sandbox.path("again.html")).unwrap() == first && sandbox.path("table.xlsx").exists());
}

#[test]
fn a_run_at_the_prompts_is_interrupted_and_resumed() {
    let sandbox = Sandbox::new();
    prepare(&sandbox, &["Manual", "Point((taken: Rise, param: \"level_min\", error: Absolute, limit: 0.01))"], "");
    let laboratory = ["Lab 1", "АБВ", "Operator 1", "Gauge", "2", "1-20.1", "15", "soon", "2001-01-01", ""];
    let details = ["n", "21", "100", "50", "y", "n", "11", "1", "", "Post 1"];
    let first = typing(&sandbox, "verify plan.ron --demo", &[&laboratory[..], &details, &["", "y"]].concat());
    assert_eq!(first.code, 2, "{}", first.err);
    for part in ["Type a date", "«Gauge» ended on 2001-01-01", "1.3", "--resume"] {
        assert!(first.err.contains(part), "{part}: {}", first.err);
    }
    // The keys start, stop, make a typing error and give a failing reference. Then they repeat the step and pass it.
    let keys = ["", "", "1.2.3", "0,5", "r", "", "", "0", ""];
    let second = typing(&sandbox, "verify plan.ron --demo --resume --json --out registry.xml", &keys);
    let found = second.parsed();
    let passed: Vec<_> =
        found["protocols"][0]["steps"].as_array().unwrap().iter().map(|step| &step["passed"]).collect();
    assert_eq!(passed, [true, false, true]);
    assert_eq!(found["protocols"][0]["conclusion"], "fit");
    assert!(second.code == 2 && second.err.contains("simulated") && !sandbox.path("registry.xml").exists());
}

#[test]
fn blanks_and_missing_answers_are_refused_before_the_line_is_opened() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("verify --example adi-pressure --out example.ron").code, 0);
    assert_eq!(sandbox.run("verify --example piu-1c --out example.ron").code, 2, "it is not replaced unasked");
    prepare(&sandbox, &[&format!("Point(({MEAN}))")], "");
    for (line, part) in [
        ("example.ron", "Step 3. The limit of error is blank"),
        ("plan.ron --answers answers.ron", "no «reference» for step 1"),
        ("plan.ron --out page.pdf", ".html"),
        ("answers.ron", "answers.ron"),
        ("--protocol 7", "no protocol No. 7"),
    ] {
        sandbox.run(&format!("verify {line}")).assert_exit(2, part);
    }
}
