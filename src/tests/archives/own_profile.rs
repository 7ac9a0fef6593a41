//! Archives that are described by a user's profile alone.

use std::sync::Arc;

use chrono::TimeDelta;

use crate::profile::{ArchiveError, Profile, SourceError, ValidationError};
use crate::tests::{Rig, at};

/// Takes the example of a profile with archives from the documentation.
fn documented() -> String {
    let page = include_str!("../../../docs/profiles.md").replace('\r', "");
    page.split("```ron\n").find(|block| block.contains("archives: [")).unwrap().split("```").next().unwrap().to_owned()
}

fn with_archive(version: u32, family: &str, archive: &str) -> Result<Profile, SourceError> {
    Profile::parse(&format!(
        r#"(version: {version}, id: "own", name: "Own", family: {family}, order: Cdab,
        groups: [(id: "g", name: "G", kind: Live, table: Holding, params: [
            (id: "address", name: "Address", address: 0, type: U16, role: Address),
            (id: "clock", name: "Clock", address: 1, type: Time(Unix), role: Clock),
            (id: "next", name: "Next", address: 3, type: U16),
            (id: "first", name: "First", address: 4, type: U16),
        ])],
        layouts: {{"r": [(fields: [
            (id: "time", name: "Time", address: 0, type: Time(Unix), role: Time),
            (id: "volume", name: "Volume", address: 4, type: F32, unit: "m³", tally: Total),
        ])]}},
        archives: [(id: "hourly", name: "Hourly", kind: Hourly, layout: "r", {archive})])"#
    ))
}

fn assert_downloads(profile: Profile) {
    let mut rig = Rig::of_profile(Arc::new(profile), at(Rig::START) - TimeDelta::hours(130));
    for archive in rig.device().profile.clone().archives.iter().map(|archive| &*archive.spec.id) {
        rig.download(archive);
        rig.pass_hours(30);
        rig.download(archive);
        assert!(!rig.held(archive).is_empty());
        rig.assert_all_stored(archive);
    }
}

#[test]
fn the_documented_example_runs_on_the_simulator_and_downloads() {
    assert_downloads(Profile::parse(&documented()).unwrap());
}

#[test]
fn every_way_to_read_and_to_locate_works_with_no_code() {
    for archive in [
        "capacity: 50, read: Registers(address: 100), locate: Scan, check: Sum",
        r#"capacity: 50, read: Registers(table: Input, address: 100), locate: Pointers(next: "next", oldest: "first")"#,
        r#"capacity: 50, read: Selector(write: 10, cells: [Word(7), Index], read: 20), locate: Pointers(next: "next")"#,
        "capacity: 50, read: Selector(write: 10, cells: [Time(DmyHms)], read: 20), locate: ByTime(), stamp: Start",
        "capacity: 50, read: Selector(write: 10, cells: [Depth], read: 20, advances: true), locate: Depth, shared: ()",
        "capacity: 50, read: Function65(array: 3), locate: ByTime(), stamp: EndLessOneSecond, no_record: [3]",
        "capacity: 50, read: Function65(array: 3), locate: Scan, newest: Unfinished",
        "read: FileRecord(content: 1), locate: Descriptor, check: Crc32",
    ] {
        assert_downloads(with_archive(2, "Plain", archive).unwrap());
    }
}

#[test]
fn an_archive_of_format_version_1_takes_its_description_from_the_family() {
    assert_downloads(with_archive(1, "Vzljot", "source: 1, capacity: 50, size: 8").unwrap());
}

#[test]
fn a_description_that_cannot_work_is_refused_with_its_reason() {
    for (archive, expected) in [
        ("capacity: 50, locate: Scan", ArchiveError::Undescribed),
        ("capacity: 50, read: Registers(address: 100), locate: ByTime()", ArchiveError::Mismatch),
        ("read: Registers(address: 100), locate: Scan", ArchiveError::NoCapacity),
        ("capacity: 50, read: Registers(address: 65500), locate: Scan", ArchiveError::TooLong),
        (r#"capacity: 5, read: Registers(address: 9), locate: Pointers(next: "x")"#, ArchiveError::Unknown("x".into())),
    ] {
        let error = with_archive(2, "Plain", archive).unwrap_err();
        assert!(
            matches!(&error, SourceError::Invalid { reason: ValidationError::Archive(own), .. } if *own == expected),
            "{error:?}"
        );
    }
}
