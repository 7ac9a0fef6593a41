//! Simulates an АСТ: its password and its case, settings in batches, function 72, its commands and its calls.

mod call;
mod call_state;
mod commands;
mod tasks;

use std::time::Duration;

#[cfg(test)]
pub use call::SimCall;
pub use call::{call_in, put_meters_behind};
pub use call_state::{CallEnding, CallMode};

use self::tasks::SimTask;
use super::{Answer, Memory, Simulated};
use crate::modbus::{Framing, Table, UnitId, exception, wire_bytes, words};
use crate::profile::{Block, Value};

/// The password is the simulator's own; the manual does not give that of a real terminal.
pub const PASSWORD: &str = "123456";
const CASE_OPEN_FOR: Duration = Duration::from_secs(120);
const COMMAND: u16 = 512;
const NUMBERED: u8 = 72;

const TOO_MANY_READ: u8 = 10;
const READ_ONLY: u8 = 14;
const NOT_CARRIED_OUT: u8 = 128;
const NO_PASSWORD: u8 = 131;

/// Chooses behaviour that the manual leaves open, and faults for tests.
#[derive(Clone, Copy, Default)]
pub struct Quirks {
    /// A reply to function 72 has at most this number of registers. With 0, the function is missing.
    pub max_numbered: u16,
    /// Function 72 reads the read-only areas too.
    pub numbered_inputs: bool,
    /// Settings read back before command 28.
    pub shows_staged: bool,
    /// A batch that never got command 28 outlasts command 0.
    pub keeps_staged: bool,
    /// A write to this register is refused.
    pub refuses: Option<u16>,
}

pub struct AstSim {
    pub memory: Memory,
    pub quirks: Quirks,
    /// This copy receives each setting first, to check that it is allowed.
    scratch: Memory,
    password_entered: bool,
    case_open_until: Option<Duration>,
    /// Collects the writes since command 27.
    staged: Option<Vec<(u16, Vec<u16>)>>,
    task: Option<SimTask>,
    call: Option<call_state::CallState>,
}

pub(super) fn simulate(memory: Memory) -> Box<dyn Simulated> {
    Box::new(AstSim {
        scratch: Memory::new(&memory.profile, memory.clock().clone()),
        memory,
        quirks: Quirks { max_numbered: 171, ..Quirks::default() },
        password_entered: false,
        case_open_until: None,
        staged: None,
        task: None,
        call: None,
    })
}

impl AstSim {
    fn case_is_open(&self) -> bool {
        self.case_open_until.is_some_and(|until| self.memory.clock().now() < until)
    }

    fn permit(&self) -> Result<(), u8> {
        if self.password_entered || self.case_is_open() { Ok(()) } else { Err(NO_PASSWORD) }
    }

    /// Updates the values that follow from the terminal's state and from the time.
    fn derive(&mut self) {
        let open = self.case_is_open();
        self.memory.set("access_level", (u8::from(self.password_entered) | u8::from(open) << 2).into());
        self.memory.set("case", if open { 1.0 } else { 2.0 });
        self.task = self.task.take().and_then(|task| task.advance(&mut self.memory));
    }

    fn read(&mut self, block: Block, max_count: u16) -> Result<Vec<u16>, u8> {
        if block.count > max_count {
            return Err(TOO_MANY_READ);
        }
        let mut cells = self.memory.read_any_size(block)?;
        let shown = self.staged.iter().flatten().filter(|_| self.quirks.shows_staged && block.table == Table::Holding);
        for (address, cell) in shown.flat_map(|(first, cells)| (*first..).zip(cells)) {
            if let Some(slot) = address.checked_sub(block.address).and_then(|at| cells.get_mut(usize::from(at))) {
                *slot = *cell;
            }
        }
        Ok(cells)
    }

    fn write(&mut self, address: u16, cells: &[u16]) -> Result<(), u8> {
        let profile = self.memory.profile.clone();
        if let Some(password) = profile.param("password").filter(|param| param.address == address) {
            self.password_entered = password.encode(&Value::Text(PASSWORD.into()), &[]).as_deref() == Some(cells);
            return Ok(());
        }
        if self.memory.read_any_size(Block { table: Table::Input, address, count: 1 }).is_ok() {
            return Err(READ_ONLY);
        }
        // A command's values may be written before it, or with it.
        if profile.param("command_reserved").is_some_and(|last| (COMMAND..=last.address).contains(&address)) {
            self.memory.write(Table::Holding, address, cells)?;
            return if address == COMMAND { self.run_command() } else { Ok(()) };
        }
        self.permit()?;
        if self.quirks.refuses == Some(address) {
            return Err(exception::VALUE);
        }
        self.scratch.write(Table::Holding, address, cells)?;
        self.staged.as_mut().ok_or(NOT_CARRIED_OUT)?.push((address, cells.to_vec()));
        Ok(())
    }

    /// Its exception has a code for the read, a code for the write and the request's number.
    fn numbered(&mut self, pdu: &[u8]) -> Answer {
        let fields = words(pdu.get(1..).unwrap_or_default());
        let [from, count, to, written, _, number, ref cells @ ..] = fields[..] else { return Err(exception::VALUE) };
        let refusal = |read, write| Ok([vec![NUMBERED | 0x80, read, write], wire_bytes(&[number])].concat());
        let wrote = match written {
            _ if usize::from(written) != cells.len() => Err(exception::VALUE),
            0 => Ok(()),
            _ => self.write(to, cells),
        };
        if let Err(code) = wrote {
            return refusal(0, code);
        }
        self.derive();
        let block = Block { table: Table::Holding, address: from, count };
        let max_count = self.quirks.max_numbered;
        let read = match self.read(block, max_count) {
            Err(_) if self.quirks.numbered_inputs => self.read(Block { table: Table::Input, ..block }, max_count),
            read => read,
        };
        match read {
            Ok(cells) => Ok([vec![NUMBERED], wire_bytes(&[2 * count, number]), wire_bytes(&cells)].concat()),
            Err(code) => refusal(code, 0),
        }
    }
}

impl Simulated for AstSim {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn hears(&mut self, unit: UnitId, framing: Framing, _: &[u8]) -> Option<UnitId> {
        self.memory.hears(unit, framing).filter(|_| self.call.is_none_or(|call| call.mode != CallMode::Transparent))
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        self.derive();
        match pdu.first() {
            Some(&function @ (3 | 4)) => {
                let block = Memory::parse_read(if function == 3 { Table::Holding } else { Table::Input }, pdu)?;
                if block.count == 0 {
                    return Err(exception::VALUE);
                }
                Ok(Memory::read_reply(function, &self.read(block, self.memory.profile.spec.line.max_read)?))
            }
            Some(16) => {
                let (_, address, cells) = Memory::parse_write(pdu)?;
                self.write(address, &cells)?;
                Ok(pdu[..5].to_vec())
            }
            Some(&NUMBERED) if self.quirks.max_numbered > 0 => self.numbered(pdu),
            _ => Err(exception::FUNCTION),
        }
    }

    fn press_button(&mut self) {
        self.case_open_until = Some(self.memory.clock().now() + CASE_OPEN_FOR);
    }
}
