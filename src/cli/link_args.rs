//! These options say where a device is and how to reach it.

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Console, Failure, Result};
use crate::device::DeviceKey;
use crate::link::{
    CallerId, DataBits, DialUp, Endpoint, HeartbeatText, LineSettings, ModemInit, Parity, PhoneNumber, SerialSettings,
    StopBits,
};
use crate::modbus::{Framing, UnitId};
use crate::profile::Profile;
use crate::sim::faults::Faults;
use crate::store::Store;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Link")]
pub struct LinkArgs {
    /// Serial port, such as COM4 or /dev/ttyUSB0
    #[arg(long, group = "way", value_name = "NAME")]
    pub port: Option<String>,
    /// Dial this number with the modem on --port
    #[arg(long, value_name = "NUMBER", requires = "port", conflicts_with_all = ["tcp", "rfc2217", "listen", "demo", "replay"])]
    modem: Option<PhoneNumber>,
    /// AT commands to send before dialling, such as AT+CBST=71,0,1
    #[arg(long, value_name = "TEXT", requires = "modem", conflicts_with_all = ["tcp", "rfc2217", "listen", "demo", "replay"])]
    modem_init: Option<ModemInit>,
    /// Further dials after a failed or lost call; 0 means one dial [default: 2]
    #[arg(long, value_name = "N", requires = "modem", conflicts_with_all = ["tcp", "rfc2217", "listen", "demo", "replay"])]
    redials: Option<u8>,
    /// Connect to a device or a gateway
    #[arg(long, group = "way", value_name = "HOST:PORT")]
    pub tcp: Option<String>,
    /// Use the serial port of a converter that speaks RFC 2217
    #[arg(long, group = "way", value_name = "HOST:PORT")]
    rfc2217: Option<String>,
    /// Wait for a device to call this address
    #[arg(long, group = "way", value_name = "HOST:PORT")]
    pub listen: Option<String>,
    /// Serve only this caller: an IMEI, a registration text, a MAC address or a serial number
    #[arg(long, value_name = "ID", requires = "listen", conflicts_with_all = ["port", "tcp", "rfc2217", "demo", "replay"])]
    pub caller: Option<CallerId>,
    /// The heartbeat that the calling modem is set to send: a text, or bytes as hex:B5BC
    #[arg(long, value_name = "TEXT", requires = "listen", conflicts_with_all = ["port", "tcp", "rfc2217", "demo", "replay"])]
    heartbeat: Option<HeartbeatText>,
    /// Use simulated devices
    #[arg(long, group = "way")]
    pub demo: bool,
    /// Make the demo's line bad, as in echo,flip=10,late=5,seed=7
    #[arg(long, value_name = "LIST", conflicts_with_all = ["port", "tcp", "rfc2217", "listen", "replay"], long_help = Faults::help())]
    pub faults: Option<Faults>,
    /// Answer from this capture, with no device
    #[arg(long, group = "way", value_name = "FILE")]
    pub replay: Option<PathBuf>,
    /// The line to replay, if the capture has several [default: the busiest]
    #[arg(long, value_name = "NAME", requires = "replay")]
    pub replay_line: Option<String>,
    /// Record every exchange to this file, with passwords masked
    #[arg(long, value_name = "FILE", conflicts_with = "replay")]
    pub capture: Option<PathBuf>,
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
    /// Address the device by its serial number; with --listen, choose the terminal that has it
    #[arg(long, value_name = "N")]
    pub serial: Option<u64>,
    /// Name for the stored data of a device with no serial number [default: its port and address]
    #[arg(long)]
    pub name: Option<String>,
}

/// What both ends of a line must agree on.
#[derive(Clone, clap::Args)]
pub struct WireArgs {
    /// Speed [default: the profile's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(50..=4_000_000))]
    pub baud: Option<u32>,
    /// Data bits; 7 carry only Modbus ASCII [default: 8]
    #[arg(long, value_parser = named([("7", DataBits::Seven), ("8", DataBits::Eight)]))]
    pub data_bits: Option<DataBits>,
    /// Parity [default: the profile's]
    #[arg(long, value_parser = named([("none", Parity::None), ("even", Parity::Even), ("odd", Parity::Odd)]))]
    pub parity: Option<Parity>,
    /// Stop bits [default: the profile's]
    #[arg(long, value_parser = named([("1", StopBits::One), ("2", StopBits::Two)]))]
    pub stop_bits: Option<StopBits>,
    /// Framing [default: detected]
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
        let usual = model.map(Profile::factory_settings).unwrap_or_default();
        SerialSettings {
            baud: self.baud.unwrap_or(usual.baud),
            data_bits: self.data_bits.unwrap_or(usual.data_bits),
            parity: self.parity.unwrap_or(usual.parity),
            stop_bits: self.stop_bits.unwrap_or(usual.stop_bits),
            dtr: !self.no_dtr,
            rts: !self.no_rts,
        }
    }
}

impl LinkArgs {
    pub fn model(&self, console: &Console) -> Result<Option<Arc<Profile>>> {
        self.device.as_deref().map(|id| console.model(id)).transpose()
    }

    pub fn endpoint(&self) -> Option<Endpoint> {
        let serial = self.port.clone().map(|port| match self.modem.clone() {
            Some(number) => {
                let redials = self.redials.unwrap_or(DialUp::default_redials());
                Endpoint::Modem(DialUp { port, number, init: self.modem_init.clone(), redials })
            }
            None => Endpoint::Port(port),
        });
        serial
            .or(self.tcp.clone().map(Endpoint::Tcp))
            .or(self.rfc2217.clone().map(Endpoint::Rfc2217))
            .or(self.listen.clone().map(Endpoint::Listen))
    }

    pub fn at_unit(&self, unit: UnitId) -> Self {
        Self { unit: Some(unit), ..self.clone() }
    }

    /// Tells whether a stored device matches `--device`, `--serial` and `--name`.
    pub fn selects(&self, key: &DeviceKey) -> bool {
        self.device.as_deref().is_none_or(|model| key.model == model)
            && self.serial.is_none_or(|serial| key.tag == serial.to_string())
            && self.name.as_deref().is_none_or(|name| key.tag.strip_prefix('@') == Some(name))
    }

    /// Tells whether any link was given: a real one, the demo or a replay.
    pub fn is_given(&self) -> bool {
        self.demo || self.replay.is_some() || self.endpoint().is_some()
    }

    /// The data of the demo and of a replay never mixes with real data.
    pub fn store(&self, console: &Console) -> Store {
        if self.replay.is_some() {
            console.keep_data_apart();
        }
        console.store(self.demo)
    }

    pub fn settings(&self, model: Option<&Profile>) -> LineSettings {
        LineSettings {
            wire: self.wire.wire(model),
            framing: self.wire.framing,
            timeout_ms: self.timeout,
            retries: self.retries,
            echo: self.echo,
            pause_ms: self.pause,
            heartbeat: self.heartbeat.clone(),
        }
    }

    /// Refuses the combinations that the parser cannot rule out.
    pub(super) fn check(&self, console: &Console) -> Result {
        let t = console.t;
        if self.serial.is_some() && self.unit.is_some() && self.listen.is_none() && self.replay.is_none() {
            return Err(Failure::usage(t.get("cli-serial-and-unit")));
        }
        if !self.settings(None).can_carry_framing() {
            return Err(Failure::usage(t.get("link-seven-bits")));
        }
        Ok(())
    }
}
