//! Tests the reports of a download, a user's own profile with archives, and moving a stored device.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use serde_json::json;

use crate::support::Sandbox;

/// Passes Modbus TCP on to a simulator, and answers with exception 4 wherever a request's PDU begins with these bytes.
fn refusing(simulator: &str, start: &'static [u8]) -> std::io::Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?.to_string();
    let mut device = TcpStream::connect(simulator)?;
    std::thread::spawn(move || -> std::io::Result<()> {
        let mut frame = [0; 512];
        for mut client in listener.incoming().flatten() {
            while let Ok(length @ 8..) = client.read(&mut frame) {
                if frame[7..length].starts_with(start) {
                    client.write_all(&[frame[0], frame[1], 0, 0, 0, 3, frame[6], frame[7] | 0x80, 4])?;
                    continue;
                }
                device.write_all(&frame[..length])?;
                let length = device.read(&mut frame)?;
                client.write_all(&frame[..length])?;
            }
        }
        Ok(())
    });
    Ok(address)
}

#[test]
fn a_refused_slot_is_exit_1_and_is_named_while_the_rest_is_stored() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("adi");
    let link = |address: &str| format!("--tcp {address} --framing tcp --device adi");
    // Record 4 of file 5 is the fourth month.
    let bad = link(&refusing(&simulator.address, &[20, 7, 6, 0, 5, 0, 4]).unwrap());
    let ran = sandbox.run(&format!("archive monthly {bad} --json"));
    let result = ran.parsed();
    assert_eq!((ran.code, &result["complete"], &result["missing"]), (1, &json!(false), &json!(1)), "{}", ran.err);
    assert_eq!((&result["failed"][0]["slot"], &result["failed"][0]["exception"]), (&json!(3), &json!(4)));
    assert!(ran.err.contains("file 5, slot 3 (exception 4)"), "{}", ran.err);

    let export = sandbox.run(&format!("archive monthly {bad} --out months.csv"));
    export.assert_exit(1, "Records lacking in this period: 1.");
    let healed = sandbox.json(&format!("archive monthly {}", link(&simulator.address)));
    assert_eq!((&healed["new"], &healed["complete"], &healed["missing"]), (&json!(1), &json!(true), &json!(0)));
    assert_eq!(sandbox.json(&format!("archive monthly --refetch {}", link(&simulator.address)))["new"], 0);
}

#[test]
fn the_documented_profile_is_simulated_downloaded_exported_and_moved_to_another_computer() {
    let sandbox = Sandbox::new();
    let page = include_str!("../../docs/profiles.md").replace('\r', "");
    let example =
        page.split("```ron\n").find(|block| block.contains("archives: [")).unwrap().split("```").next().unwrap();
    sandbox.write("profiles/water-1.ron", example);
    let simulator = sandbox.simulate("water-1");
    let link = format!("--tcp {} --device water-1", simulator.address);
    let hours = sandbox.json(&format!("archive hourly --out hours.csv {link}"));
    assert!(hours["new"].as_u64() >= Some(240) && hours["complete"] == true && hours["missing"] == 0);
    assert!(sandbox.read("hours.csv").lines().count() > 240);
    assert_eq!(sandbox.json(&format!("archive events {link}"))["new"], 32);

    assert_eq!(sandbox.json("stored rename 1 Inlet")["id"], "water-1/1");
    sandbox.json("stored export Inlet inlet.meterbench");
    let other = Sandbox::new();
    std::fs::copy(sandbox.path("inlet.meterbench"), other.path("inlet.meterbench")).unwrap();
    let added = [0, 1].map(|_| other.json("stored import inlet.meterbench")["imported"][0]["records"].as_u64());
    assert_eq!(added, [hours["new"].as_u64().map(|hours| hours + 32), Some(0)]);
    assert_eq!(other.json("stored"), sandbox.json("stored list"));
    assert_eq!(other.run("stored delete Inlet").code, 2);
    other.json("stored delete Inlet --yes");
    assert_eq!(other.json("stored")["devices"], json!([]));
}
