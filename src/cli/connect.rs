//! From the link options to an identified device.

use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::observer::CliObserver;
use super::{Console, Result};
use crate::device::{Caller, DeviceError, DeviceQuery, Session, identify};
use crate::job::Context;
use crate::link::{self, Endpoint, Line, LineSettings, Listener, Parity, SerialSettings, StopBits, TimeSource};
use crate::modbus::{Framing, UnitId};
use crate::profile::Profile;
use crate::sim::faults::Faults;
use crate::sim::{Loopback, Pace, SimBus};
use crate::text::{Localize, tr};
use crate::worker::calls::{Call, InboundServer};

/// How long `--listen` waits for a device to call.
const CALL_WAIT: Duration = Duration::from_secs(600);

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Link")]
pub struct LinkArgs {
    /// Serial port, such as COM4 or /dev/ttyUSB0
    #[arg(long, group = "way", value_name = "NAME")]
    pub port: Option<String>,
    /// Call a device or a gateway
    #[arg(long, group = "way", value_name = "HOST:PORT")]
    pub tcp: Option<String>,
    /// Wait for a device to call this address
    #[arg(long, group = "way", value_name = "HOST:PORT")]
    pub listen: Option<String>,
    /// Use simulated devices
    #[arg(long, group = "way")]
    pub demo: bool,
    /// Make the demo's line bad, as in echo,flip=10,late=5,seed=7
    #[arg(long, value_name = "LIST", conflicts_with_all = ["port", "tcp", "listen"], long_help = Faults::help())]
    faults: Option<Faults>,
    #[command(flatten)]
    pub wire: WireArgs,
    /// The adapter returns what is sent
    #[arg(long)]
    echo: bool,
    /// Time for a reply to begin [default: the profile's]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u64).range(1..=600_000))]
    timeout: Option<u64>,
    /// Further tries of a read that gets no reply
    #[arg(long, value_name = "N", default_value_t = 2)]
    retries: u8,
    /// Silence before each request, if the device needs more than the standard's
    #[arg(long, value_name = "MS", default_value_t = 0, value_parser = clap::value_parser!(u64).range(0..=60_000))]
    pause: u64,
    /// Model, as `devices` lists them [default: recognised]
    #[arg(long, value_name = "ID")]
    pub device: Option<String>,
    /// Network address [default: the profile's]
    #[arg(long, value_name = "N")]
    pub unit: Option<UnitId>,
    /// Address the device by its serial number
    #[arg(long, value_name = "N", conflicts_with = "unit")]
    pub serial: Option<u64>,
    /// What to file a device with no serial number under [default: its port and address]
    #[arg(long)]
    pub name: Option<String>,
}

/// What both ends of a line must agree on.
#[derive(Clone, clap::Args)]
pub struct WireArgs {
    /// Speed [default: the profile's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(50..=4_000_000))]
    pub baud: Option<u32>,
    /// Parity [default: the profile's]
    #[arg(long, value_parser = named([("none", Parity::None), ("even", Parity::Even), ("odd", Parity::Odd)]))]
    pub parity: Option<Parity>,
    /// Stop bits [default: the profile's]
    #[arg(long, value_parser = named([("1", StopBits::One), ("2", StopBits::Two)]))]
    pub stop_bits: Option<StopBits>,
    /// Framing [default: found out]
    #[arg(long, value_parser = named(Framing::ALL.map(|framing| (framing.id(), framing))))]
    pub framing: Option<Framing>,
    /// Hold DTR low
    #[arg(long)]
    no_dtr: bool,
    /// Hold RTS low
    #[arg(long)]
    no_rts: bool,
}

fn named<T: Copy + Send + Sync + 'static, const N: usize>(
    all: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.map(|(name, _)| name))
        .map(move |typed| all.iter().find(|(name, _)| *name == typed).unwrap_or(&all[0]).1)
}

impl WireArgs {
    pub fn wire(&self, model: Option<&Profile>) -> SerialSettings {
        let usual = model.map(Profile::usual_wire).unwrap_or_default();
        SerialSettings {
            baud: self.baud.unwrap_or(usual.baud),
            parity: self.parity.unwrap_or(usual.parity),
            stop_bits: self.stop_bits.unwrap_or(usual.stop_bits),
            dtr: !self.no_dtr,
            rts: !self.no_rts,
        }
    }
}

/// An open line, with nothing on it identified yet.
pub struct Opened<'a> {
    pub line: Line,
    pub terminal: CliObserver<'a>,
    pub seek: DeviceQuery,
}

impl LinkArgs {
    pub fn model(&self, console: &Console) -> Result<Option<Arc<Profile>>> {
        self.device.as_deref().map(|id| console.model(id)).transpose()
    }

    pub fn endpoint(&self) -> Option<Endpoint> {
        (self.port.clone().map(Endpoint::Port))
            .or(self.tcp.clone().map(Endpoint::Tcp))
            .or(self.listen.clone().map(Endpoint::Listen))
    }

    pub fn settings(&self, model: Option<&Profile>) -> LineSettings {
        let (wire, framing) = (self.wire.wire(model), self.wire.framing);
        LineSettings {
            wire,
            framing,
            timeout_ms: self.timeout,
            retries: self.retries,
            echo: self.echo,
            pause_ms: self.pause,
        }
    }

    pub fn open<'a>(&self, console: &'a Console) -> Result<Opened<'a>> {
        let (opened, caller) = self.open_or_answer(console)?;
        Ok(match caller {
            Some(caller) => Opened { seek: caller.aim(opened.seek), ..opened },
            None => opened,
        })
    }

    /// With whoever called, if the line is a call and they were recognised. Dropping the line ends their call.
    fn open_or_answer<'a>(&self, console: &'a Console) -> Result<(Opened<'a>, Option<Caller>)> {
        let (t, model, endpoint) = (console.t, self.model(console)?, self.endpoint());
        let settings = self.settings(model.as_deref());
        let seek = DeviceQuery {
            model: model.clone(),
            unit: self.unit,
            serial: self.serial,
            likely_framing: endpoint.as_ref().map_or(Some(Framing::Rtu), Endpoint::likely_framing),
            name: self.name.clone(),
            place: endpoint.as_ref().map_or_else(|| "demo".to_owned(), Endpoint::to_string),
        };
        let mut demo = None;
        let mut line = match &endpoint {
            Some(endpoint) => match link::open(endpoint, settings.clone()) {
                Some(line) => line,
                None => {
                    let Call { peer, line, caller } =
                        wait_for_call(console, &endpoint.to_string(), settings, &seek, CALL_WAIT)?;
                    let seek = DeviceQuery { place: peer.ip().to_string(), ..seek };
                    return Ok((Opened { line, terminal: CliObserver::new(console, None), seek }, caller.ok()));
                }
            },
            None if self.demo => {
                console.note(t.get("cli-demo"));
                let bench = model
                    .as_ref()
                    .map_or_else(|| SimBus::demo(TimeSource::Real), |model| SimBus::of([model], TimeSource::Real));
                bench.saboteur().set(self.faults.clone().unwrap_or_default());
                let transport = Loopback::new(demo.insert(bench).clone(), Pace::Instant);
                Line::new(Box::new(transport), settings, TimeSource::Real)
            }
            None => return Err(super::Failure::usage(t.get("cli-needs-link"))),
        };
        line.open(&console.cancel)?;
        Ok((Opened { line, terminal: CliObserver::new(console, demo), seek }, None))
    }

    /// Opens the line, identifies the device and does the work.
    pub fn with_device<T>(&self, console: &Console, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        let (Opened { mut line, mut terminal, seek }, caller) = self.open_or_answer(console)?;
        let device = match caller {
            Some(caller) => caller.reach(&mut line, &mut terminal, &console.cancel, console.catalog(), seek),
            None => identify(&mut line, &mut terminal, &console.cancel, console.catalog(), &seek),
        }?;
        let store = console.store(self.demo);
        work(&mut Context {
            session: Session::fresh(&mut line, &mut terminal, device, console.cancel.clone()),
            store: &store,
        })
    }
}

pub fn wait_for_call(
    console: &Console,
    address: &str,
    settings: LineSettings,
    seek: &DeviceQuery,
    wait: Duration,
) -> crate::job::Result<Call> {
    let (t, listener) = (console.t, Listener::bind(address)?);
    console.note(tr!(t, "cli-listening", address = listener.address().to_string()));
    let switchboard =
        InboundServer::start(listener, settings, console.catalog().clone(), seek.clone(), Arc::new(|| ()));
    let call = switchboard.first_call(wait, &console.cancel, |peer, error: DeviceError| {
        console.note(tr!(t, "calls-passed-over", peer = peer.to_string(), error = error.tell(t)));
    })?;
    if let Ok(Caller { device, .. }) = &call.caller {
        let device = t.device(&device.profile, &device.identity);
        console.note(tr!(t, "calls-answered", device = device, peer = call.peer.to_string()));
    }
    Ok(call)
}
