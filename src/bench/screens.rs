//! The start, the editor and the traffic log.

use super::support::{show_frames, show_memory, show_time, simulated, timed};
use crate::link::{Direction, TimeSource, Traffic};
use crate::modbus::{Frame, Framing, PduSummary, UnitId};
use crate::profile::Catalog;
use crate::sim::SimBus;
use crate::ui::bench::{HeadlessApp, MIDDLE, parameters};

const SITE_MODEL: &str = "adi";

pub fn start(frames: u32) {
    let mut opened = None;
    let profiles = timed(|| drop(Catalog::shipped()));
    let window = timed(|| {
        let stage = opened.insert(HeadlessApp::new());
        for _ in 0..frames {
            _ = stage.frame(Vec::new());
        }
    });
    show_time("until it is drawn", profiles + window);
    show_time("of which the profiles", profiles);
    println!("  repaints in 2 s of rest: {}", opened.unwrap().repaints_at_rest());
}

pub fn editor(frames: u32) {
    let mut stage = HeadlessApp::new();
    let device = stage.connect(simulated("tsp-6"));
    println!("  parameters: {}", device.profile.params.len());
    stage.ws().tab = parameters::TAB;
    show_frames(
        "scrolling",
        (0..frames).map(|frame| stage.wheel(MIDDLE, if frame / 100 % 2 == 0 { -60.0 } else { 60.0 })),
    );
    stage.click("editor-search");
    show_frames("searching", stage.type_and_erase("температура").into_iter());
}

pub fn traffic(entries: u32) {
    let mut stage = HeadlessApp::new();
    let entry = |number: u32| {
        let (pdu, direction): (_, fn(&[u8]) -> Direction) = match number % 2 {
            0 => (vec![4, 1, 64, 0, 38], |pdu| Direction::Sent(PduSummary::of_request(pdu))),
            _ => ([vec![4, 76], number.to_be_bytes().repeat(19)].concat(), |pdu| {
                Direction::Received(PduSummary::of_reply(pdu))
            }),
        };
        let direction = direction(&pdu);
        let bytes = Some(Framing::Rtu.encode(&Frame { transaction: 0, unit: UnitId(1), pdu }));
        Traffic { time: TimeSource::Real.wall(), direction, unit: Some(UnitId(1)), bytes }
    };
    (0..entries).for_each(|number| stage.ws().traffic.push("COM4".to_owned(), entry(number)));
    stage.ws().preferences.traffic_open = true;
    stage.ws().preferences.traffic_height = 450.0;
    stage.settle();
    let arriving = (entries..entries + 300).map(|number| {
        stage.ws().traffic.push("COM4".to_owned(), entry(number));
        stage.frame(Vec::new())
    });
    show_frames("entries arriving", arriving);
    stage.click("traffic-filter");
    show_frames("filtering", stage.type_and_erase("01 04 4c").into_iter());
    show_memory("memory");
}

/// Every device is connected and polled while the table and then the overview are drawn.
pub fn site(devices: u32) {
    let mut stage = HeadlessApp::new();
    let catalog = Catalog::shipped();
    let bus = SimBus::of(std::iter::repeat_n(catalog.get(SITE_MODEL).unwrap(), devices as usize), TimeSource::Real);
    for (serial, device) in (1..).zip(bus.devices().iter_mut()) {
        device.memory().set("serial", f64::from(serial));
    }
    stage.connect(bus);
    println!("  connected: {}", stage.ws().devices.len());
    for (name, key) in [("the table", "tab-site"), ("the overview", "tab-overview")] {
        stage.click(key);
        let frames = (0..300).map(|frame| {
            std::thread::sleep(std::time::Duration::from_millis(16));
            stage.wheel(MIDDLE, if frame / 100 % 2 == 0 { -60.0 } else { 60.0 })
        });
        show_frames(name, frames);
    }
}
