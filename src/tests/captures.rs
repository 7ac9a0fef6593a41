//! Replays captures as tests. To add one, put the file in `tests/captures/`, and state what the device itself showed.

use std::path::Path;

use crate::device::Session;
use crate::job::replay::find_replayed_devices;
use crate::link::{Cancel, Capture};
use crate::profile::Catalog;

/// Runs `work` on the first device of a capture. `name` is its path under `tests/`.
fn replay<T>(name: &str, work: impl FnOnce(&mut Session) -> T) -> T {
    let capture = Capture::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)).unwrap();
    let captured = capture.line(None).unwrap();
    let mut line = captured.replay(|missing| panic!("the capture lacks {missing:?}"));
    let device = find_replayed_devices(&mut line, captured, &Catalog::shipped(), &Cancel::default()).remove(0);
    work(&mut Session::fresh(&mut line, &mut (), device, Cancel::default()))
}

#[test]
fn the_first_capture_format_replays() {
    replay("formats/capture-1.ron", |session| {
        assert!(session.line.properties().simulated);
        assert_eq!(session.line.clock().wall().date().to_string(), "2026-12-24");
        assert_eq!(session.read_all().unwrap().get("setpoint_max").number(), Some(3.0));
    });
}
