//! Tests one call on injected time: who is calling, the meters behind a terminal, changes of protocol, and the end.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{code, command, commands};
use crate::device::{AttachedMeter, Caller, DeviceError, DeviceQuery, answer_call};
use crate::link::{Cancel, Direction, LineSettings, LinkError, LinkProperties, SerialSettings, TimeSource, Transport};
use crate::modbus::{Effect, Framing, RegisterAddress, UnitId};
use crate::profile::Catalog;
use crate::sim::ast::{AstSim, CallEnding, CallMode, SimCall, put_meters_behind};
use crate::sim::{Piece, SimBus, simulate};
use crate::tests::{Rig, at, chosen, model};

const MODES: [CallMode; 4] = [
    CallMode::Modbus(Framing::Tcp),
    CallMode::Modbus(Framing::Rtu),
    CallMode::Modbus(Framing::Ascii),
    CallMode::Transparent,
];

struct FarEnd {
    call: SimCall,
    /// This number of the next replies are lost.
    loses: usize,
}

struct Incoming {
    far: Arc<Mutex<FarEnd>>,
    clock: TimeSource,
    arriving: VecDeque<u8>,
    closed: bool,
}

impl Transport for Incoming {
    fn properties(&self) -> LinkProperties {
        LinkProperties::INCOMING
    }

    fn open(&mut self, _: &SerialSettings, _: &Cancel) -> Result<(), LinkError> {
        if self.closed { Err(LinkError::Lost(String::new())) } else { Ok(()) }
    }

    fn close(&mut self) {
        self.closed = true;
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut far = self.far.lock().unwrap();
        for piece in far.call.hear(bytes).into_iter().flat_map(|burst| burst.pieces) {
            match (far.loses, piece) {
                (0, Piece::Bytes(bytes)) => self.arriving.extend(bytes),
                _ => far.loses -= 1,
            }
        }
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        if self.arriving.is_empty() {
            self.clock.sleep(wait);
        }
        io::Read::read(&mut self.arriving, into)
    }
}

fn ringing(models: &[&str], mode: CallMode) -> (Rig, Arc<Mutex<FarEnd>>) {
    let clock = Rig::clock();
    let bus =
        SimBus::new(models.iter().map(|id| simulate(&model(id), &clock, at("2025-03-10"))).collect(), clock.clone());
    put_meters_behind(&bus);
    let far = Arc::new(Mutex::new(FarEnd { call: SimCall::begin(&bus, Some(mode)), loses: 0 }));
    let incoming = Incoming { far: far.clone(), clock, arriving: VecDeque::new(), closed: false };
    (Rig::over(incoming, LineSettings::default(), bus).knowing_the_password(), far)
}

fn answer(rig: &mut Rig) -> Caller {
    let caller = answer_call(&mut rig.line, &Cancel::default(), &Catalog::shipped(), &DeviceQuery::default()).unwrap();
    rig.device = Some(caller.device.clone());
    caller
}

fn reach(rig: &mut Rig, caller: &Caller, query: DeviceQuery) -> Result<String, DeviceError> {
    let device = caller.reach(&mut rig.line, &mut (), &Cancel::default(), &Catalog::shipped(), query)?;
    Ok(rig.device.insert(device).profile.id().to_string())
}

fn unit(unit: UnitId) -> DeviceQuery {
    DeviceQuery { unit: Some(unit), ..DeviceQuery::default() }
}

fn ending(rig: Rig) -> Option<CallEnding> {
    let bus = rig.bus.clone();
    drop(rig);
    CallEnding::of(&bus)
}

#[test]
fn in_every_mode_the_terminal_and_its_meter_work_in_full_and_the_call_is_ended() {
    for mode in MODES {
        let (mut rig, _) = ringing(&["ast", "adi"], mode);
        let caller = answer(&mut rig);
        assert_eq!(caller.device.identity.serial, Some(190342), "{mode:?}");
        assert_eq!(caller.meters, [AttachedMeter { unit: UnitId(1), model: Some("adi"), framing: Some(Framing::Rtu) }]);

        assert_eq!(reach(&mut rig, &caller, unit(UnitId(1))).unwrap(), "adi");
        assert_eq!(rig.download("hourly").0.new, 4 * 24 + 9, "{mode:?}");
        rig.assert_written(&[("v1_weight", "2.5")]);
        let meter = rig.device.replace(caller.device);
        rig.assert_written(&[("time_zone", "5")]);
        rig.device = meter;
        assert_eq!(code(&mut rig, "device_type"), 0x1705);

        let expected: &[u16] = if mode == CallMode::Transparent { &[23, 27, 28, 0, 23] } else { &[27, 28, 0] };
        assert_eq!(commands(&rig.traffic()), expected);
        assert_eq!(ending(rig), Some(CallEnding::Finished), "{mode:?}");
    }
}

#[test]
fn the_switch_text_is_the_manuals_and_comes_before_anything_that_a_meter_could_answer() {
    let (mut rig, _) = ringing(&["ast", "adi"], CallMode::Transparent);
    answer(&mut rig);
    let traffic = rig.traffic();
    let first =
        traffic.iter().position(|entry| matches!(entry.direction, Direction::Received(_) | Direction::ReceivedText));
    let texts: Vec<_> = traffic[first.unwrap() - 1..][..2].iter().map(|entry| entry.bytes.clone().unwrap()).collect();
    assert_eq!(texts, [&b"\r\nTransparent mode - switch to: modbus rtu\r\n"[..], b"\r\nTransparent mode: ready\r\n"]);
}

#[test]
fn after_a_change_of_protocol_both_devices_are_still_reached_even_if_its_reply_is_lost() {
    for (mode, lost) in MODES.into_iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        let (mut rig, far) = ringing(&["ast", "adi"], mode);
        let caller = answer(&mut rig);
        reach(&mut rig, &caller, unit(UnitId(1))).unwrap();
        let meter = rig.device.clone();
        for id in ["use-ascii", "use-tcp", "transparent", "use-rtu", "use-default-protocol"] {
            rig.device = Some(caller.device.clone());
            if lost {
                code(&mut rig, "serial");
                far.lock().unwrap().loses = 1;
                let code = model("ast").command(id).unwrap().spec.code;
                let register = RegisterAddress::holding(512);
                let sent = rig.run(|context| context.session.write_standard(register, &[code], Effect::Command));
                assert!(sent.is_err());
            } else {
                command(&mut rig, id, &[]).unwrap();
            }
            let errors = rig.line.counters().errors;
            rig.device.clone_from(&meter);
            assert_eq!(code(&mut rig, "device_type"), 0x1705, "{mode:?} {id}");
            rig.device = Some(caller.device.clone());
            assert_eq!(code(&mut rig, "serial"), 190342, "{mode:?} {id}");
            assert_eq!(rig.line.counters().errors, errors, "{mode:?} {id}");
        }
        assert_eq!(ending(rig), Some(CallEnding::Finished));
    }
}

#[test]
fn a_command_that_ends_the_call_is_the_last_thing_said() {
    let later = Some(CallEnding::Later(Duration::from_secs(30)));
    for (id, arguments, expected) in [
        ("end-call", &[][..], Some(CallEnding::Finished)),
        ("call-later", &["30"], later),
        ("use-piterflow", &[], None),
    ] {
        let (mut rig, _) = ringing(&["ast"], CallMode::Modbus(Framing::Tcp));
        answer(&mut rig);
        command(&mut rig, id, arguments).unwrap();
        assert!(!rig.line.is_open());
        assert_eq!(ending(rig), expected);
    }
}

#[test]
fn the_call_is_ended_after_a_meter_that_does_not_answer() {
    for mode in MODES {
        let (mut rig, _) = ringing(&["ast", "adi"], mode);
        let caller = answer(&mut rig);
        let missing = reach(&mut rig, &caller, unit(UnitId(9)));
        assert!(matches!(missing, Err(DeviceError::Link(LinkError::NoReply { unit: UnitId(9), .. }))));
        assert_eq!(ending(rig), Some(CallEnding::Finished));
    }
}

#[test]
fn a_meter_does_not_pass_for_the_caller_when_the_terminals_first_reply_is_lost() {
    let (mut rig, far) = ringing(&["ast", "adi"], CallMode::Modbus(Framing::Tcp));
    far.lock().unwrap().loses = 1;
    assert_eq!(*answer(&mut rig).device.profile.id(), "ast");
}

#[test]
fn the_list_tells_a_meters_unit_and_model() {
    let (mut rig, _) = ringing(&["ast", "adi"], CallMode::Modbus(Framing::Tcp));
    rig.bus.devices()[1].memory().set_unit(UnitId(17));
    put_meters_behind(&rig.bus);
    let caller = answer(&mut rig);
    assert_eq!(reach(&mut rig, &caller, DeviceQuery::default()).unwrap(), "ast");
    assert_eq!(reach(&mut rig, &caller, chosen("adi")).unwrap(), "adi");
    assert_eq!(rig.device().route.unit, UnitId(17));

    for (kind, opens_as) in [(1, "adi"), (2, "generic"), (3, "generic")] {
        rig.bus.with(0, |sim: &mut AstSim| sim.memory.set("meter1_type", kind.into()));
        let caller = answer(&mut rig);
        assert_eq!(reach(&mut rig, &caller, unit(UnitId(17))).unwrap(), opens_as);
        assert_eq!(rig.device().identity.name, "ast 190342 #17");
    }
}

#[test]
fn an_adi_may_call_by_itself_in_any_framing_and_at_any_unit() {
    for framing in Framing::ALL {
        let (mut rig, _) = ringing(&["adi"], CallMode::Modbus(framing));
        rig.bus.devices()[0].memory().set_unit(UnitId(17));
        let Caller { device, meters } = answer(&mut rig);
        assert_eq!((&**device.profile.id(), device.route.unit, device.route.framing), ("adi", UnitId(17), framing));
        assert!(meters.is_empty());
    }
}

#[test]
fn a_silent_caller_is_given_up_within_a_minute() {
    let (mut rig, _) = ringing(&[], CallMode::Transparent);
    let answered = answer_call(&mut rig.line, &Cancel::default(), &Catalog::shipped(), &DeviceQuery::default());
    assert!(matches!(answered, Err(DeviceError::Link(LinkError::NoReply { .. }))));
    assert!(rig.clock.now() < Duration::from_secs(60), "{:?}", rig.clock.now());
}
