//! Tests finding devices, on injected time and with bytes that take their time on the wire.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use super::{FoundDevice, FoundKind, ScanEvent, ScanPlan, ScanSummary, ScanWarning, scan};
use crate::link::{
    Cancel, Direction, LineSettings, LinkError, LinkProperties, Parity, SerialSettings, TimeSource, Transport,
};
use crate::modbus::{Effect, Frame, Framing, NoReplyCause, PduSummary, Request, Table, UnitId};
use crate::profile::Catalog;
use crate::sim::{EPOCH, Loopback, Pace, SimBus, Simulated, simulate};
use crate::tests::{EN, Rig, model};
use crate::text::Localize;

const SLOWEST: Duration = Duration::from_millis(499);

/// Takes a request, and returns the bytes that come back at once and the bytes that reach the devices.
type RequestHook = fn(&[u8], &SerialSettings) -> (Vec<u8>, Vec<u8>);

/// The devices of this line reply after `delay`, and a hook stands between them and us.
struct HookedLine {
    line: Loopback,
    clock: TimeSource,
    wire: SerialSettings,
    delay: Duration,
    hook: RequestHook,
    back: VecDeque<u8>,
    on_its_way: VecDeque<(Duration, Vec<u8>)>,
}

impl Transport for HookedLine {
    fn properties(&self) -> LinkProperties {
        self.line.properties()
    }

    fn open(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        self.wire = *wire;
        self.line.open(wire, cancel)
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (back, on) = (self.hook)(bytes, &self.wire);
        self.back.extend(back);
        self.on_its_way.push_back((self.clock.now() + self.delay, on));
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], mut wait: Duration) -> io::Result<usize> {
        if !self.back.is_empty() {
            return io::Read::read(&mut self.back, into);
        }
        while let Some((at, bytes)) = self.on_its_way.front() {
            if *at > self.clock.now() {
                wait = wait.min(*at - self.clock.now());
                break;
            }
            self.line.send(bytes)?;
            self.on_its_way.pop_front();
        }
        self.line.receive(into, wait)
    }
}

struct TestLine {
    bus: SimBus,
    pace: Pace,
    delay: Duration,
    hook: RequestHook,
    settings: LineSettings,
}

struct ScanRun {
    summary: ScanSummary,
    /// Each device was reported at this time.
    times: Vec<Duration>,
    rig: Rig,
}

impl TestLine {
    /// Each device is its model, unit and speed. They get serial numbers of their own.
    fn of(devices: &[(&str, u8, u32)]) -> Self {
        let clock = Rig::clock();
        let place = |(serial, (id, unit, baud)): (u32, &(&str, u8, u32))| -> Box<dyn Simulated> {
            let mut device = simulate(&model(id), &clock, EPOCH);
            device.memory().set_unit(UnitId(*unit));
            device.memory().set_baud(*baud);
            device.memory().set("serial", serial.into());
            device
        };
        let bus = SimBus::new((1001..).zip(devices).map(place).collect(), clock.clone());
        let hook: RequestHook = |bytes, _| (Vec::new(), bytes.to_vec());
        Self { bus, pace: Pace::Wire, delay: Duration::ZERO, hook, settings: LineSettings::default() }
    }

    fn rig(self) -> Rig {
        let Self { bus, pace, delay, hook, settings } = self;
        let line = Loopback::new(bus.clone(), pace);
        let clock = bus.clock.clone();
        let on_its_way = VecDeque::new();
        let field = HookedLine { line, clock, wire: settings.wire, delay, hook, back: VecDeque::new(), on_its_way };
        Rig::over(field, settings, bus)
    }

    fn search(self, plan: &ScanPlan) -> ScanRun {
        let mut rig = self.rig();
        let mut times = Vec::new();
        let clock = rig.clock.clone();
        let mut tell = |event| times.extend(matches!(event, ScanEvent::Found(_)).then(|| clock.now()));
        let summary = scan(&mut rig.line, &mut (), &Cancel::default(), &Catalog::shipped(), plan, &mut tell).unwrap();
        ScanRun { summary, times, rig }
    }
}

impl ScanRun {
    /// Returns rows like `adi 1 9600 8N1 RTU`, in order of their units. Candidates have a question mark.
    fn listed(&self) -> Vec<String> {
        let mut found: Vec<&FoundDevice> = self.summary.found.iter().collect();
        found.sort_by_key(|found| found.route.unit);
        let row = |found: &FoundDevice| {
            let ids: Vec<&str> = found.models().iter().map(|model| &**model.id()).collect();
            let doubt = if matches!(found.kind, FoundKind::Sure(..)) { "" } else { "?" };
            let way = EN.route_summary(found.route, self.rig.line.properties());
            format!("{}{doubt} {} {way}", ids.join(","), found.route.unit)
        };
        found.into_iter().map(row).collect()
    }
}

fn plan(units: &str, bauds: &str) -> ScanPlan {
    ScanPlan::parse(units, bauds).unwrap()
}

#[test]
fn a_mixed_bus_is_named_in_under_20_seconds() {
    for units in [[1, 2, 3], [8, 7, 6]] {
        let bus = [("adi", units[0], 19200), ("tsp-6", units[1], 9600), ("sipu", units[2], 9600)];
        let searched = TestLine::of(&bus).search(&plan("1-8", "9600,19200"));
        let mut expected = [("adi", "19200 8N1"), ("tsp-6", "9600 8N1"), ("sipu", "9600 8N2")]
            .into_iter()
            .zip(units)
            .map(|((id, wire), unit)| format!("{id} {unit} {wire} RTU"));
        assert!(expected.all(|row| searched.listed().contains(&row)), "{:?}", searched.listed());
        assert_eq!((searched.times.len(), &searched.summary.warnings[..]), (3, &[][..]));
        let mut identities = searched.summary.found.iter().map(|found| found.identity().unwrap());
        assert!(identities.all(|identity| identity.serial.is_some() && identity.firmware.is_some()));
        assert!(searched.rig.clock.now() < Duration::from_secs(20), "{:?}", searched.rig.clock.now());
    }
}

#[test]
fn a_lone_device_is_found_at_any_address_in_under_5_seconds_and_listed_once() {
    for (device, old, way) in [
        (("adi", 77, 9600), false, "9600 8N1 RTU"),
        (("adi", 1, 19200), false, "19200 8N1 RTU"),
        (("adi", 3, 9600), true, "9600 8N1 ASCII"),
        (("adi", 77, 19200), true, "19200 8N1 ASCII"),
        (("sipu", 178, 9600), false, "9600 8N2 RTU"),
        (("sipu", 2, 9600), false, "9600 8N2 RTU"),
        (("ast", 245, 115_200), false, "115200 8N1 RTU"),
    ] {
        let site = TestLine { delay: SLOWEST, ..TestLine::of(&[device]) };
        if old {
            site.bus.set_value(0, "firmware", 0x0101.into());
        }
        let searched = site.search(&ScanPlan::default());
        assert_eq!(searched.listed(), [format!("{} {} {way}", device.0, device.1)]);
        assert!(searched.times[0] < Duration::from_secs(5), "{device:?} after {:?}", searched.times[0]);
        assert_eq!(searched.summary.warnings, []);
    }
}

#[test]
fn every_model_is_found_by_harmless_reads_and_the_unsure_ones_are_not_named() {
    let catalog = Catalog::shipped();
    // One model cannot be set to a speed as high as 9600.
    let baud = |bauds: &[u32]| bauds.iter().max().copied().unwrap().min(9600);
    let all: Vec<_> =
        catalog.iter().zip(1..).map(|(model, unit)| (&**model.id(), unit, baud(&model.spec.line.bauds))).collect();
    let searched = TestLine::of(&all).search(&plan(&format!("1-{}", all.len()), "9600 4800"));
    assert_eq!(searched.summary.found.len(), all.len(), "{:?}", searched.listed());
    for found in &searched.summary.found {
        let id = all[usize::from(found.route.unit.0) - 1].0;
        assert!(found.models().iter().any(|model| *model.id() == id), "{id} in {:?}", searched.listed());
    }
    assert!(searched.listed().contains(&"piu-1c? 7 9600 8N1 RTU".to_owned()), "{:?}", searched.listed());
    for entry in searched.rig.traffic() {
        let Direction::Sent(meaning) = entry.direction else { continue };
        let frame = Framing::ALL.iter().find_map(|framing| framing.decode(entry.bytes.as_ref()?)).unwrap();
        assert_eq!(Request::raw(frame.pdu).effect, Effect::Read);
        assert!(!matches!(meaning, PduSummary::Read { table: Table::Holding, address: 0x2100..0x2300, .. }));
    }
}

#[test]
fn devices_that_answer_together_are_found_by_their_own_addresses() {
    let counters = [("sipu", 78, 9600), ("sipu", 201, 9600)];
    let searched = TestLine::of(&counters).search(&plan("", "9600"));
    assert_eq!(searched.listed(), ["sipu 78 9600 8N2 RTU", "sipu 201 9600 8N2 RTU"]);
    assert!(matches!(
        TestLine::of(&counters).search(&plan("1-3", "9600")).summary.warnings[..],
        [ScanWarning::Crowd(_)]
    ));

    let site = TestLine::of(&[("adi", 2, 9600), ("adi", 4, 9600)]);
    site.bus.set_value(1, "firmware", 0x0101.into());
    assert_eq!(site.search(&plan("1-5", "9600")).listed(), ["adi 2 9600 8N1 RTU", "adi 4 9600 8N1 ASCII"]);
}

#[test]
fn two_devices_may_share_an_address_at_different_speeds() {
    let searched = TestLine::of(&[("adi", 1, 9600), ("adi", 1, 19200)]).search(&plan("1", ""));
    assert_eq!(searched.listed(), ["adi 1 9600 8N1 RTU", "adi 1 19200 8N1 RTU"]);
}

#[test]
fn parities_are_tried_only_on_request() {
    let hook: RequestHook =
        |bytes, wire| (Vec::new(), if wire.parity == Parity::Even { bytes.to_vec() } else { Vec::new() });
    let site = || TestLine { hook, ..TestLine::of(&[("adi", 1, 9600)]) };
    assert_eq!(site().search(&plan("1", "9600")).summary.warnings, [ScanWarning::Heard(NoReplyCause::Silence)]);
    let with_parities = ScanPlan { parities: ScanPlan::ALL_PARITIES.into(), ..plan("1", "9600") };
    assert_eq!(site().search(&with_parities).listed(), ["adi 1 9600 8E1 RTU"]);
}

#[test]
fn with_nothing_found_it_says_what_was_seen() {
    let told = |site: TestLine| {
        let summary = site.search(&plan("1-3", "9600")).summary;
        assert!(summary.found.is_empty(), "{:?}", summary.found.iter().map(|found| found.route).collect::<Vec<_>>());
        summary.warnings.iter().map(|warning| warning.tell(EN)).collect::<Vec<_>>().join("\n")
    };
    let empty = |hook| TestLine { hook, ..TestLine::of(&[]) };
    for (site, words) in [
        (TestLine::of(&[]), "The line is silent"),
        (empty(|bytes, _| (bytes.to_vec(), Vec::new())), "Only the echo"),
        (empty(|_, _| (vec![0xFE, 0xE6, 0x98, 0xF8], Vec::new())), "Only garbage"),
        (TestLine::of(&[("adi", 2, 9600), ("adi", 2, 9600)]), "unit 2 have bad checksums: two devices"),
        (TestLine::of(&[("sipu", 78, 9600)]), "at unit 78, outside"),
        (TestLine { delay: Duration::from_millis(800), ..TestLine::of(&[("tsp-6", 2, 9600)]) }, "Unit 2 answers late"),
    ] {
        let told = told(site);
        assert!(told.contains(words), "{words}: {told}");
    }
}

#[test]
fn the_lines_own_time_out_lets_a_slow_device_be_found() {
    let settings = LineSettings { timeout_ms: Some(1000), ..LineSettings::default() };
    let site = TestLine { delay: Duration::from_millis(800), settings, ..TestLine::of(&[("sipu", 2, 9600)]) };
    assert_eq!(site.search(&plan("1-3", "9600")).listed(), ["sipu 2 9600 8N2 RTU"]);
}

#[test]
fn a_device_that_ignores_what_it_lacks_is_still_recognised() {
    let hook: RequestHook =
        |bytes, _| (Vec::new(), if bytes[1] == 3 && bytes[0] != 0 { bytes.to_vec() } else { Vec::new() });
    let site = TestLine { hook, ..TestLine::of(&[("sipu", 2, 9600)]) };
    assert_eq!(site.search(&plan("1-3", "9600")).listed(), ["sipu 2 9600 8N2 RTU"]);
}

#[test]
fn on_a_network_a_gateways_refusal_is_no_device_and_one_that_takes_any_address_is_one() {
    let gateway: RequestHook = |bytes, _| match Framing::Tcp.decode(bytes) {
        Some(Frame { unit: UnitId(2) | UnitId(3), .. }) => (Vec::new(), bytes.to_vec()),
        Some(frame) => (Framing::Tcp.encode(&Frame { pdu: vec![frame.pdu[0] | 0x80, 11], ..frame }), Vec::new()),
        None => panic!("a serial frame after Modbus TCP was answered"),
    };
    let any_address: RequestHook = |bytes, _| {
        let frame = Framing::Tcp.decode(bytes).unwrap();
        let mut gauge = simulate(&model("piu-1c"), &Rig::clock(), EPOCH);
        let pdu = gauge.answer(&frame.pdu).unwrap_or_else(|code| vec![frame.pdu[0] | 0x80, code]);
        (Framing::Tcp.encode(&Frame { pdu, ..frame }), Vec::new())
    };
    let site =
        |hook| TestLine { hook, pace: Pace::Instant, ..TestLine::of(&[("piu-1c", 2, 9600), ("piu-1c", 3, 9600)]) };
    assert_eq!(site(gateway).search(&ScanPlan::default()).listed(), ["piu-1c? 2 TCP", "piu-1c? 3 TCP"]);
    assert_eq!(site(any_address).search(&plan("1-5", "")).listed(), ["piu-1c? 1 TCP"]);
}

#[test]
fn it_tells_the_time_left_and_a_stop_keeps_what_was_found() {
    let mut rig = TestLine::of(&[("adi", 1, 9600)]).rig();
    let clock = rig.clock.clone();
    let cancel = Cancel::default();
    let mut foreseen = Vec::new();
    let mut tell = |event| {
        if let ScanEvent::Progress(progress) = event {
            foreseen.push(clock.now() + progress.left);
            assert!(progress.done < progress.total);
        }
    };
    scan(&mut rig.line, &mut (), &cancel, &Catalog::shipped(), &ScanPlan::default(), &mut tell).unwrap();
    let error = foreseen[foreseen.len() / 2].abs_diff(clock.now());
    assert!(error < clock.now() / 4, "{error:?} of {:?}", clock.now());

    let mut stop = |event| {
        if matches!(event, ScanEvent::Progress(progress) if progress.route.wire.baud == 19200) {
            cancel.cancel();
        }
    };
    let summary = scan(&mut rig.line, &mut (), &cancel, &Catalog::shipped(), &ScanPlan::default(), &mut stop).unwrap();
    assert_eq!((summary.stopped, summary.found.len(), rig.line.settings().wire), (true, 1, SerialSettings::default()));
}
