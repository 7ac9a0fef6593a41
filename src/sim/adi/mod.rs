//! Simulates an АДИ: its button, its authorization and its commands.

mod files;

use std::time::Duration;

use chrono::{NaiveDateTime, TimeDelta};

use self::files::Files;
use super::archives::History;
use super::signal::Signal;
use super::{Answer, Memory, Simulated};
use crate::modbus::{Framing, Table, UnitId, exception};
use crate::profile::{Access, Block, Command, GroupKind, Reading, RegisterImage, Value};

const ACCESS_DENIED: u8 = 129;
/// The manual does not say how long the button keeps access open.
const OPEN_FOR: Duration = Duration::from_secs(120);
const ACCESS_BIT: i64 = 2;
const RTU_FROM_FIRMWARE: i64 = 0x0102;
const AUTHORIZATION: std::ops::Range<u16> = 577..587;
const COMMAND: u16 = 32;

pub struct AdiSim {
    pub memory: Memory,
    pub files: Files,
    open_until: Option<Duration>,
    /// Holds the time stamp of an authorization that no write has used yet.
    authorized: Option<NaiveDateTime>,
}

impl AdiSim {
    pub fn new(mut memory: Memory, since: NaiveDateTime) -> Self {
        memory.ahead = TimeDelta::seconds(4);
        let mut sim = Self { files: Files::new(&memory, since), memory, open_until: None, authorized: None };
        sim.derive();
        sim
    }

    fn is_open(&self) -> bool {
        self.open_until.is_some_and(|until| self.memory.clock().now() < until)
    }

    /// Updates the values that follow from other values.
    fn derive(&mut self) {
        let status = self.memory.code("status") & !ACCESS_BIT | if self.is_open() { ACCESS_BIT } else { 0 };
        self.derive_one("status", status);
        for (total, whole) in [
            ("volume_forward", "volume_forward_whole"),
            ("volume_reverse", "volume_reverse_whole"),
            ("v1_total", "v1_whole"),
            ("v2_total", "v2_whole"),
        ] {
            let volume = self.memory.get(total).number().unwrap_or(0.0);
            self.memory.set(whole, volume.trunc());
        }
        let profile = self.memory.profile.clone();
        let settings: String =
            profile.of_kind(GroupKind::Settings).map(|param| format!("{:?}", self.memory.get(&param.id))).collect();
        self.derive_one("crc_settings", crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(settings.as_bytes()).into());
    }

    /// The records that are already written keep the old value.
    fn derive_one(&mut self, id: &str, code: i64) {
        if self.memory.signal(id) != Some(&Signal::Is(code as f64)) {
            self.memory.change(id, code as f64);
        }
    }

    /// Function 3 reads only what can be written; function 4 reads everything.
    fn read(&mut self, function: u8, pdu: &[u8]) -> Answer {
        let block = Memory::parse_read(Table::Input, pdu)?;
        if function == 3
            && self.memory.profile.params.iter().any(|param| block.touches(param) && param.access == Access::Read)
        {
            return Err(exception::ADDRESS);
        }
        self.derive();
        let cells = self.memory.read(block).or_else(|_| self.memory.read(Block { table: Table::Holding, ..block }))?;
        Ok(Memory::read_reply(function, &cells))
    }

    fn write(&mut self, pdu: &[u8]) -> Answer {
        let (table, address, cells) = Memory::parse_write(pdu)?;
        if AUTHORIZATION.contains(&address) {
            self.memory.write(table, address, &cells)?;
            self.authorized = self.memory.get("auth_time").time();
        } else if address == COMMAND {
            let profile = self.memory.profile.clone();
            let command = profile
                .commands
                .iter()
                .find(|command| command.spec.code == cells[0] && cells.len() == usize::from(command.spec.span));
            self.run(command.ok_or(exception::VALUE)?, &cells)?;
        } else {
            let stamp = self.permit()?;
            for written in self.memory.write(table, address, &cells)? {
                self.files.log_change(&self.memory, &written, stamp);
            }
        }
        Ok(pdu[..5].to_vec())
    }

    fn permit(&mut self) -> Result<NaiveDateTime, u8> {
        self.authorized.take().filter(|_| self.is_open()).ok_or(ACCESS_DENIED)
    }

    fn run(&mut self, command: &Command, cells: &[u16]) -> Result<(), u8> {
        let stamp = if command.spec.access == Access::Protected { Some(self.permit()?) } else { None };
        let mut image = RegisterImage::default();
        image.put(Table::Holding, COMMAND, cells);
        let before = self.memory.now();
        match (&*command.spec.id, command.args.first().map(|arg| arg.read(&image))) {
            ("set-clock", Some(Reading::Good(Value::Time(time)))) => {
                self.memory.ahead += time - before;
                self.files.log_clock(&self.memory, files::CLOCK_SET, before, stamp);
            }
            ("correct-clock", Some(Reading::Good(Value::F32(seconds)))) => {
                let left = self.memory.code("clock_allowance") as f32 - seconds.abs();
                if left < 0.0 {
                    return Err(exception::VALUE);
                }
                self.memory.set("clock_allowance", left.floor().into());
                self.memory.ahead += TimeDelta::milliseconds((seconds * 1000.0) as i64);
                self.files.log_clock(&self.memory, files::CLOCK_CORRECTED, before, stamp);
            }
            ("output-on", _) => self.memory.set("output", 1.0),
            ("output-off", _) => self.memory.set("output", 0.0),
            ("reset-archive", _) => {
                for (total, start) in [("v1_total", "v1_start"), ("v2_total", "v2_start")] {
                    let start = self.memory.get(start).number().unwrap_or(0.0);
                    self.memory.change(total, start);
                }
                self.files.reset(&self.memory, stamp);
            }
            _ => return Err(exception::VALUE),
        }
        Ok(())
    }
}

impl Simulated for AdiSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn archives(&mut self) -> Option<(&mut Memory, &mut History)> {
        self.files.catch_up(&mut self.memory);
        Some((&mut self.memory, &mut self.files.history))
    }

    fn hears(&mut self, unit: UnitId, framing: Framing, _: &[u8]) -> Option<UnitId> {
        let speaks = framing != Framing::Rtu || self.memory.code("firmware") >= RTU_FROM_FIRMWARE;
        self.memory.hears(unit, framing).filter(|_| speaks)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        self.archives();
        match pdu.first() {
            Some(function @ (3 | 4)) => self.read(*function, pdu),
            Some(6 | 16) => self.write(pdu),
            Some(20) => self.files.history.answer(&mut self.memory, pdu).unwrap_or(Err(exception::FUNCTION)),
            _ => Err(exception::FUNCTION),
        }
    }

    fn press_button(&mut self) {
        self.open_until = Some(self.memory.clock().now() + OPEN_FOR);
    }
}
