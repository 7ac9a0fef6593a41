//! Runs the `simulate` command.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::link_args::WireArgs;
use super::printer::print_note;
use super::{Console, Result};
use crate::device::driver;
use crate::link::{Cancel, LinkError, Listener, OpenFault, Serial, TimeSource, Transport};
use crate::modbus::UnitId;
use crate::profile::{Profile, Role};
use crate::sim::ast::{CallEnding, CallMode, PASSWORD, call_in, put_meters_behind};
use crate::sim::faults::Faults;
use crate::sim::links::{CallingModem, DialPlan, DialResult, call_as_modem, serve_converter, serve_modem};
use crate::sim::{SimBus, serve_callers, serve_line};
use crate::text::{Localize, Localizer, tr};

const CALL_AGAIN_AFTER: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[group(id = "way", required = true, multiple = false, args = ["port", "listen", "rfc2217", "call"])]
pub struct Args {
    /// Models; each takes its usual address, or the next that is free
    #[arg(value_name = "ID", required = true)]
    models: Vec<String>,
    /// Serve on this serial port
    #[arg(long, value_name = "NAME")]
    port: Option<String>,
    /// Act as a dial-up modem on --port. The list gives the result of each dial, and its last entry stays
    #[arg(long, value_name = "LIST", num_args = 0..=1, require_equals = true, value_delimiter = ',', default_missing_value = "connect", conflicts_with_all = ["listen", "rfc2217", "call"])]
    modem: Vec<DialResult>,
    /// The modem loses its first call in place of the reply of this number
    #[arg(long, value_name = "N", requires = "modem")]
    lose_call_at: Option<u32>,
    /// Act as an RFC 2217 converter at this address
    #[arg(long, value_name = "HOST:PORT")]
    rfc2217: Option<String>,
    /// Serve whoever calls this address; port 0 takes any that is free
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// Call this address repeatedly, until a terminal is told to end its call. The other devices are behind it
    #[arg(long, value_name = "HOST:PORT")]
    call: Option<String>,
    /// The terminal calls in transparent mode; otherwise it converts --framing [default: tcp]
    #[arg(long, conflicts_with_all = ["port", "listen", "rfc2217", "framing"])]
    transparent: bool,
    /// Call as an iRZ modem with this IMEI
    #[arg(long, value_name = "DIGITS", conflicts_with_all = ["port", "listen", "rfc2217", "transparent"])]
    imei: Option<String>,
    /// Call as a USR converter with this registration text
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["port", "listen", "rfc2217", "transparent", "imei"])]
    registration: Option<String>,
    /// The first device's serial number; the others follow it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=99_999_000))]
    serial: Option<u32>,
    /// Make this number of callers, each with the serial numbers that follow those of the one before
    #[arg(long, value_name = "N", requires = "serial", conflicts_with_all = ["port", "listen", "rfc2217", "imei", "registration"], value_parser = clap::value_parser!(u16).range(1..=500))]
    copies: Option<u16>,
    /// The first device's address; the others follow it. A terminal keeps its own
    #[arg(long, value_name = "N")]
    unit: Option<UnitId>,
    /// Keep the access button pressed; otherwise Enter presses it
    #[arg(long)]
    unlocked: bool,
    /// Make the line bad, as in echo,flip=10,late=5,seed=7
    #[arg(long, value_name = "LIST", long_help = Faults::help())]
    faults: Option<Faults>,
    #[command(flatten)]
    wire: WireArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let models = args.models.iter().map(|id| console.model(id)).collect::<Result<Vec<_>>>()?;
    let bus = make_bus(&models, args, 0);
    start_button_thread(bus.clone(), args.unlocked);
    if let Some(name) = &args.port {
        let mut port = Serial::new(name);
        port.open(&args.wire.wire(models.first().map(|model| &**model)), &console.cancel)?;
        announce(console, &bus, name)?;
        if args.modem.is_empty() {
            serve_line(&mut port, &bus, args.wire.framing, &console.cancel)?;
        } else {
            let plan = DialPlan { results: args.modem.iter().copied().collect(), lose_at_reply: args.lose_call_at };
            let mut show = |command: &str| print_note(command.escape_debug());
            serve_modem(&mut port, &bus, args.wire.framing, plan, &mut show, &console.cancel)?;
        }
    } else if let Some(address) = args.rfc2217.as_ref().or(args.listen.as_ref()) {
        let listener = Listener::bind(address)?;
        announce(console, &bus, &listener.address().to_string())?;
        let serve = if args.rfc2217.is_some() { serve_converter } else { serve_callers };
        serve(&listener, &bus, args.wire.framing, &console.cancel);
    } else if let Some(address) = &args.call {
        announce(console, &bus, address)?;
        let t = console.t;
        let cancel = &console.cancel;
        let copies: Vec<_> = (1..args.copies.unwrap_or(1)).map(|copy| make_bus(&models, args, copy)).collect();
        std::thread::scope(|scope| {
            for bus in &copies {
                scope.spawn(move || keep_calling(t, bus, address, args, cancel));
            }
            keep_calling(t, &bus, address, args, cancel)
        })?;
    }
    Ok(())
}

/// `copy` counts the callers that come before this one.
fn make_bus(models: &[Arc<Profile>], args: &Args, copy: u16) -> SimBus {
    let bus = SimBus::of(models, TimeSource::Real);
    if args.call.is_some() {
        put_meters_behind(&bus);
    }
    let skipped = u32::from(copy) * bus.devices().len() as u32;
    renumber(&bus, args.unit, args.serial.map(|first| first + skipped));
    // The terminal's list must hold the addresses that its meters have now.
    if args.call.is_some() {
        put_meters_behind(&bus);
    }
    bus.injector().set(args.faults.clone().unwrap_or_default());
    bus
}

fn call_once(bus: &SimBus, address: &str, args: &Args, cancel: &Cancel) -> Result<CallEnding, LinkError> {
    let modem = args.imei.as_deref().map(CallingModem::irz).or(args.registration.as_deref().map(CallingModem::usr));
    if let Some(modem) = modem {
        call_as_modem(address, &modem, bus, args.wire.framing, cancel)?;
        return Ok(CallEnding::Later(CALL_AGAIN_AFTER));
    }
    let mode = if args.transparent { Some(CallMode::Transparent) } else { args.wire.framing.map(CallMode::Modbus) };
    call_in(address, bus, mode, cancel)
}

fn renumber(bus: &SimBus, first_unit: Option<UnitId>, first_serial: Option<u32>) {
    let mut units = first_unit.into_iter().flat_map(UnitId::upwards);
    let mut serials = first_serial.into_iter().flat_map(|first| first..=u32::MAX);
    let mut models = Vec::new();
    for memory in bus.devices().iter_mut().map(|device| device.memory()) {
        let profile = memory.profile.clone();
        if driver(&profile).terminal_driver().is_none()
            && let Some(unit) = units.next()
        {
            memory.set_unit(unit);
        }
        let given = serials.next();
        if let Some(param) = profile.with_role(&Role::Serial) {
            let same_model = models.iter().filter(|model| *model == profile.id()).count() as i64;
            let serial = given.map_or(memory.code(&param.id) + same_model, i64::from);
            memory.set(&param.id, serial as f64);
        }
        models.push(profile.id().clone());
    }
}

fn keep_calling(t: Localizer, bus: &SimBus, address: &str, args: &Args, cancel: &Cancel) -> Result<(), LinkError> {
    let mut last_error = None;
    loop {
        let pause = match call_once(bus, address, args, cancel) {
            Ok(CallEnding::Finished) => {
                print_note(t.get("simulate-call-ended"));
                return Ok(());
            }
            Ok(CallEnding::Later(delay)) => delay,
            Err(error @ LinkError::Open { fault: OpenFault::BadAddress, .. }) => return Err(error),
            Err(error) => {
                if !cancel.is_cancelled() && last_error.as_ref() != Some(&error) {
                    print_note(tr!(t, "simulate-call-again", error = error.tell(t)));
                }
                last_error = Some(error);
                CALL_AGAIN_AFTER
            }
        };
        if bus.clock.pause_until(bus.clock.now() + pause, cancel).is_err() {
            return Ok(());
        }
    }
}

fn start_button_thread(bus: SimBus, held: bool) {
    if held {
        bus.press_buttons();
    }
    std::thread::spawn(move || {
        while held || std::io::stdin().lines().next().is_some_and(|line| line.is_ok()) {
            bus.press_buttons();
            std::thread::sleep(Duration::from_secs(held.into()));
        }
    });
}

fn announce(console: &Console, bus: &SimBus, place: &str) -> Result {
    let t = console.t;
    let served: Vec<_> =
        bus.devices().iter_mut().map(|device| (device.memory().profile.clone(), device.memory().address())).collect();
    let listed: Vec<_> = served.iter().map(|(model, unit)| json!({"device": model.id(), "unit": unit})).collect();
    let rows = served.iter().map(|(model, unit)| {
        vec![tr!(t, "cli-simulating", model = t.label(&model.spec.name), unit = *unit, place = place)]
    });
    console.result(json!({"place": place, "devices": listed}), rows)?;
    console.note(t.get("cli-simulate-keys"));
    if served.iter().any(|(model, _)| driver(model).terminal_driver().is_some()) {
        console.note(tr!(t, "demo-password", password = PASSWORD));
    }
    Ok(())
}
