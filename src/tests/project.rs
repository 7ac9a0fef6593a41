//! Tests project files, and finding their ports again.

use std::path::Path;

use crate::device::DeviceQuery;
use crate::link::{Endpoint, LineSettings, PortInfo, StopBits, UsbIdentity};
use crate::modbus::UnitId;
use crate::profile::{Catalog, SourceError};
use crate::store::project::{Address, MAX_LINES, PortLocation, Project, ProjectDevice, ProjectLine};
use crate::store::{Fault, MAX_FILE_BYTES};

fn sample() -> Project {
    Project::load(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/project-1.ron"))).unwrap()
}

fn adapter(serial: Option<&str>) -> Option<UsbIdentity> {
    Some(UsbIdentity { vendor: 0x1A86, product: 0x7523, serial: serial.map(String::from) })
}

fn line(port: &str, usb: Option<UsbIdentity>) -> ProjectLine {
    ProjectLine { endpoint: Endpoint::Port(port.into()), usb, settings: LineSettings::default(), devices: Vec::new() }
}

fn find(lines: &[(&str, Option<UsbIdentity>)], ports: &[(&str, Option<UsbIdentity>)]) -> Vec<PortLocation> {
    let port = |(name, usb): &(&str, Option<UsbIdentity>)| PortInfo {
        name: (*name).into(),
        description: None,
        usb: usb.clone(),
    };
    let lines = lines.iter().map(|(name, usb)| line(name, usb.clone())).collect();
    Project { lines, ..Project::default() }.find_ports(&ports.iter().map(port).collect::<Vec<_>>())
}

fn refusal(text: &str) -> Fault {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("site.ron");
    std::fs::write(&path, text).unwrap();
    let fault = Project::load(&path).unwrap_err().fault;
    assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
    fault
}

#[test]
fn the_first_format_opens_and_says_how_to_reach_each_device() {
    let project = sample();
    let catalog = Catalog::shipped();
    let [serial, network] = &project.lines[..] else { panic!() };
    assert_eq!((project.name.as_str(), serial.settings_for(&serial.devices[0]).wire.baud), ("ЦТП-14", 19200));
    assert_eq!(serial.settings_for(&serial.devices[1]).wire.stop_bits, StopBits::Two);
    let DeviceQuery { unit, serial: number, .. } = serial.devices[1].query(serial, &catalog).unwrap();
    assert_eq!((unit, number), (None, Some(12_345_678)));
    let pump = network.devices[0].profile(&catalog).unwrap();
    assert_eq!(pump.param("speed").unwrap().decode(&[499]).number(), Some(49.9));
    let stranger = ProjectDevice::new("mine".into(), Address::Unit(UnitId(1)));
    assert_eq!(stranger.profile(&catalog).unwrap_err(), Fault::UnknownModel("mine".into()));
}

#[test]
fn a_saved_project_opens_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Объект 1.ron");
    let mut project = sample();
    project.notes = format!("\"кавычки\" \\ // не комментарий\n{}", "(".repeat(100));
    project.save(&path).unwrap();
    assert_eq!(Project::load(&path).unwrap(), project);
}

#[test]
fn a_renumbered_port_is_found_by_its_adapter() {
    use PortLocation::{Moved, Same};
    let a = adapter(Some("A50285BI"));
    let b = adapter(Some("B60396CJ"));
    let swapped = find(&[("COM4", a.clone()), ("COM5", b.clone())], &[("COM4", b), ("COM5", a)]);
    assert_eq!(swapped, [Moved("COM5".into()), Moved("COM4".into())]);
    let alike = [("COM4", adapter(None)), ("COM5", adapter(None))];
    assert_eq!(find(&alike, &[("COM4", adapter(None)), ("COM9", adapter(None))]), [Same, Moved("COM9".into())]);
    assert_eq!(find(&[("COM1", None)], &[("COM1", None)]), [Same]);
}

#[test]
fn a_port_that_cannot_be_told_is_left_to_the_user() {
    use PortLocation::Missing;
    let plain = || adapter(None);
    assert_eq!(find(&[("COM4", adapter(Some("A50285BI")))], &[("COM4", adapter(Some("B60396CJ")))]), [Missing]);
    assert_eq!(find(&[("COM4", plain())], &[("COM7", plain()), ("COM8", plain())]), [Missing]);
    assert_eq!(find(&[("COM4", plain()), ("COM5", plain())], &[("COM7", plain())]), [Missing, Missing]);
    assert_eq!(find(&[("COM2", None)], &[("COM1", None)]), [Missing]);
}

#[test]
fn files_past_the_limits_or_from_a_newer_release_are_refused_untouched() {
    assert_eq!(refusal("(version: 3, sites: [])"), Fault::Source(SourceError::Newer { found: 3, known: 2 }));
    assert_eq!(refusal(&" ".repeat(MAX_FILE_BYTES as usize + 1)), Fault::TooLarge);
    let deep = format!("(version: 1,\nlines: {}", "[".repeat(100_000));
    assert_eq!(refusal(&deep), Fault::Source(SourceError::TooDeep { line: 2 }));
    let crowded = format!("(version: 1, lines: [{}])", "(endpoint: Port(\"COM1\")),".repeat(MAX_LINES + 1));
    assert_eq!(refusal(&crowded), Fault::Crowded);
    assert!(matches!(
        refusal("(version: 1,\nlines: [\n(endpoint: 4)])"),
        Fault::Source(SourceError::Syntax { line: 3, .. })
    ));
}

#[test]
fn what_could_not_be_opened_again_does_not_replace_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("site.ron");
    let mut project = sample();
    project.save(&path).unwrap();
    project.notes = "x".repeat(MAX_FILE_BYTES as usize);
    assert_eq!(project.save(&path).unwrap_err().fault, Fault::TooLarge);
    assert_eq!(Project::load(&path).unwrap(), sample());
}

#[test]
fn the_second_format_holds_modems_converters_and_callers() {
    let folder = super::folder_with(&[("project-2.ron", "site.ron"), ("last-state-2.ron", "last-state.ron")]);
    let path = folder.path().join("site.ron");
    let project = Project::load(&path).unwrap();
    let [dial_up, converter, listening] = &project.lines[..] else { panic!("not three lines") };
    assert_eq!(dial_up.endpoint.to_string(), "COM3 +79001234567");
    assert_eq!(converter.settings.wire.to_string(), "2400 7E1");
    assert_eq!(listening.settings.heartbeat.as_ref().unwrap().bytes(), [0xFE, 1]);
    assert_eq!(listening.devices[0].caller.as_ref().unwrap().to_string(), "861234567890123");
    project.save(&path).unwrap();
    assert_eq!(Project::load(&path).unwrap(), project);
    assert_eq!(sample().version, 2, "an older project is saved under the new number");

    let data_dir = crate::store::DataDir::new(Some(folder.path().into()), false);
    assert_eq!(
        crate::store::project::LastState::load(&data_dir).unwrap().project.lines[0].endpoint,
        converter.endpoint
    );
}
