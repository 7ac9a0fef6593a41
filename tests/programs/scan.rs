//! Tests `scan`, and addressing by serial number.

use serde_json::{Value, json};

use crate::support::Sandbox;

fn listed(found: &Value) -> Vec<Value> {
    let mut devices = found["devices"].as_array().cloned().unwrap_or_default();
    devices.sort_by_key(|device| device["unit"].as_u64());
    devices
        .iter()
        .map(|device| json!([device["device"], device["unit"], device["serial"], device["candidates"]]))
        .collect()
}

#[test]
fn devices_behind_a_tcp_port_are_listed_once_each() {
    let sandbox = Sandbox::new();
    let site = sandbox.simulate("adi sipu piu-1c");
    let found = sandbox.json(&format!("scan --tcp {} --units 1-3 --framing tcp", site.address));
    let expected =
        [json!(["adi", 1, 170_523, []]), json!(["sipu", 2, 20_210_178, []]), json!([null, 3, null, ["piu-1c"]])];
    assert_eq!(listed(&found), expected);

    let first = sandbox.run(&format!("scan --tcp {} --first --lang ru", site.address));
    assert!(first.code == 0 && first.out.contains("АДИ") && first.out.contains("2.03"), "{}{}", first.out, first.err);
}

#[test]
fn finding_nothing_is_exit_1_with_advice_and_a_bad_list_is_exit_2() {
    let sandbox = Sandbox::new();
    let nothing = sandbox.run("scan --demo --device piu-1c --units 9 --timeout 20 --json");
    nothing.assert_exit(1, "The line is silent");
    assert_eq!(nothing.parsed()["devices"], json!([]));
    for (options, words) in [("--units 9-1", "«9-1»"), ("--bauds fast", "«fast»"), ("--serial 5", "identify --serial")]
    {
        sandbox.run(&format!("scan --demo {options}")).assert_exit(2, words);
    }
}

#[test]
fn a_serial_number_addresses_only_the_models_that_can_take_one() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("identify --demo --serial 20210178")["device"], "sipu");
    sandbox.run("identify --demo --device adi --serial 170523").assert_exit(2, "serial number");
}

/// A pseudo-terminal takes any speed, so the device answers at both.
#[cfg(unix)]
#[test]
fn several_ports_are_searched_and_one_that_is_missing_is_reported() {
    use serialport::{SerialPort, TTYPort};

    let sandbox = Sandbox::new();
    let counter = sandbox.simulate("sipu --unit 2");
    let (near, far) = TTYPort::pair().unwrap();
    let socket = std::net::TcpStream::connect(&counter.address).unwrap();
    let mut back = near.try_clone_native().unwrap();
    let mut replies = socket.try_clone().unwrap();
    std::thread::spawn(move || std::io::copy(&mut replies, &mut back));
    crate::support::forward(near, socket);
    let ports = format!("no-such-port,{}", far.name().unwrap());
    let ran = sandbox.run(&format!("scan --ports {ports} --device sipu --units 2 --bauds 9600,19200 --json"));
    ran.assert_exit(0, "There is no port no-such-port");
    let found = ran.parsed();
    assert_eq!(listed(&found), [json!(["sipu", 2, 20_210_178, []])]);
    assert_eq!([&found["devices"][0]["baud"], &found["devices"][0]["stop_bits"]], [&json!(9600), &json!(2)]);
}
