//! Tests project files.

use super::{Address, LastState, MAX_LINES, Project, ProjectDevice};
use crate::device::DeviceQuery;
use crate::link::StopBits;
use crate::modbus::UnitId;
use crate::profile::{Catalog, SourceError};
use crate::store::{DataDir, MAX_FILE_BYTES, StoreFault};
use crate::tests::{folder_with, format_sample};

fn sample() -> Project {
    Project::load(&format_sample("project-1.ron")).unwrap()
}

fn refusal(text: &str) -> StoreFault {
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
    assert_eq!(stranger.profile(&catalog).unwrap_err(), StoreFault::UnknownModel("mine".into()));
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
fn files_past_the_limits_or_from_a_newer_release_are_refused_untouched() {
    assert_eq!(refusal("(version: 3, sites: [])"), StoreFault::Source(SourceError::Newer { found: 3, known: 2 }));
    assert_eq!(refusal(&" ".repeat(MAX_FILE_BYTES as usize + 1)), StoreFault::TooLarge);
    let deep = format!("(version: 1,\nlines: {}", "[".repeat(100_000));
    assert_eq!(refusal(&deep), StoreFault::Source(SourceError::TooDeep { line: 2 }));
    let crowded = format!("(version: 1, lines: [{}])", "(endpoint: Port(\"COM1\")),".repeat(MAX_LINES + 1));
    assert_eq!(refusal(&crowded), StoreFault::Crowded);
    let fault = refusal("(version: 1,\nlines: [\n(endpoint: 4)])");
    assert!(matches!(fault, StoreFault::Source(SourceError::Syntax { line: 3, .. })));
}

#[test]
fn what_could_not_be_opened_again_does_not_replace_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("site.ron");
    let mut project = sample();
    project.save(&path).unwrap();
    project.notes = "x".repeat(MAX_FILE_BYTES as usize);
    assert_eq!(project.save(&path).unwrap_err().fault, StoreFault::TooLarge);
    assert_eq!(Project::load(&path).unwrap(), sample());
}

#[test]
fn the_second_format_holds_modems_converters_and_callers() {
    let folder = folder_with(&[("project-2.ron", "site.ron"), ("last-state-2.ron", "last-state.ron")]);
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

    let state = LastState::load(&DataDir::at(folder.path())).unwrap();
    assert_eq!(state.project.lines[0].endpoint, converter.endpoint);
}
