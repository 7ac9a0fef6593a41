//! These records are chosen by writing a selector, and are then read from fixed registers.

use std::time::Duration;

use super::Address;
use crate::device::{DeviceError, Result, Session, numbered};
use crate::link::{LinkError, Retries};
use crate::modbus::{Effect, RegisterAddress, Request, Table, exception, words};
use crate::profile::{Addressing, Archive, Block, Order, Selector, SelectorCell, TimeForm, Type, Value, encode_bytes};

pub struct SelectorReader {
    selector: Selector,
    /// The selector holds this address. It is `None` if that is not certain.
    at: Option<Address>,
    /// The selector may hold any of these after our own requests. The list is empty until we change the selector.
    pub left: Vec<Address>,
    /// The line's request counter had this value after our last request. Another value means that other work has used
    /// the line.
    requests: u64,
    /// It is true if a number written to a depth selector is added to it. The СИПУ's manual allows both readings.
    relative: Option<bool>,
}

impl SelectorReader {
    pub fn new(selector: Selector) -> Self {
        Self { selector, at: None, left: Vec::new(), requests: 0, relative: None }
    }

    pub fn read(
        &mut self,
        session: &mut Session,
        archive: &Archive,
        address: Address,
        checked_by_caller: bool,
    ) -> Result<Option<Vec<u8>>> {
        session.pause(Duration::ZERO)?;
        if self.requests != session.line.counters().requests {
            self.at = None;
        }
        let read = self.retry_on_silence(session, |reader, session| {
            reader.select_and_read(session, archive, address, checked_by_caller)
        });
        self.requests = session.line.counters().requests;
        let order = session.device.profile.spec.order;
        let Some(cells) = read? else { return Ok(None) };
        let mut record = Vec::new();
        if let (true, Address::Time(time)) = (self.selector.adds_time, address) {
            record =
                encode_bytes(Type::Time(TimeForm::Unix), order, &Value::Time(time)).ok_or(DeviceError::Malformed)?;
        }
        record.extend(order.memory_of(Addressing::Registers, &cells));
        record.truncate(archive.record_size());
        Ok(Some(record))
    }

    /// Repeats a step after a lost reply. The step has two exchanges, so it gets twice the line's retries.
    pub fn retry_on_silence<T>(
        &mut self,
        session: &mut Session,
        mut step: impl FnMut(&mut Self, &mut Session) -> Result<T>,
    ) -> Result<T> {
        let mut retries =
            if session.retries == Retries::NONE { 0 } else { 2 * u16::from(session.line.settings().retries) };
        loop {
            match step(self, session).map_err(DeviceError::without_unconfirmed) {
                Err(DeviceError::Link(LinkError::NoReply { .. } | LinkError::Lost(_))) if retries > 0 => retries -= 1,
                done => return done,
            }
        }
    }

    fn select_and_read(
        &mut self,
        session: &mut Session,
        archive: &Archive,
        address: Address,
        checked_by_caller: bool,
    ) -> Result<Option<Vec<u16>>> {
        let order = session.device.profile.spec.order;
        let Some(cells) = selector_cells(&self.selector, order, address) else { return Ok(None) };
        let block = self.block(archive);
        if !self.selector.advances && block.table == Table::Holding {
            self.left.push(address);
            if let Some(read) =
                numbered::write_and_read(session, RegisterAddress::holding(self.selector.write), &cells, block)?
            {
                self.left = vec![address];
                return Ok(Some(read));
            }
        }
        match address {
            _ if self.at.take() == Some(address) => {}
            Address::Depth(depth) if !self.seek_depth(session, archive, depth)? => return Ok(None),
            Address::Depth(_) => {}
            _ => {
                self.left.push(address);
                write_registers(session, self.selector.write, &cells)?;
                self.left = vec![address];
            }
        }
        self.read_selected(session, archive, address, checked_by_caller).map(Some)
    }

    fn read_selected(
        &mut self,
        session: &mut Session,
        archive: &Archive,
        address: Address,
        checked_by_caller: bool,
    ) -> Result<Vec<u16>> {
        let next = match address {
            _ if !self.selector.advances => Some(address),
            Address::Time(time) => archive.spec.kind.shifted(time, 1).map(Address::Time),
            Address::Depth(depth) => depth.checked_sub(1).map(Address::Depth),
            _ => address.slot_after(1),
        };
        self.left.extend(next);
        // The link must not repeat this by itself: if the reply is lost, a second reading may give the next record.
        let cells = read_registers(session, self.block(archive), Effect::Command, checked_by_caller)?;
        self.left = Vec::from_iter(next);
        self.at = next.filter(|_| self.selector.advances);
        Ok(cells)
    }

    fn block(&self, archive: &Archive) -> Block {
        let sent = archive.record_size().saturating_sub(archive.spec.added_bytes());
        Block { table: self.selector.table, address: self.selector.read, count: sent.div_ceil(2) as u16 }
    }

    /// Reads the value of a depth selector.
    pub fn depth(&mut self, session: &mut Session) -> Result<u16> {
        let block = Block { table: Table::Holding, address: self.selector.write, count: 1 };
        read_registers(session, block, Effect::Read, true)?.pop().ok_or(DeviceError::Malformed)
    }

    /// Brings a depth selector to this value. Returns false if the device has no record so far back.
    pub fn seek_depth(&mut self, session: &mut Session, archive: &Archive, wanted: u16) -> Result<bool> {
        self.at = None;
        let mut held = None;
        if self.relative != Some(false) {
            held = Some(self.depth(session)?);
        }
        if self.relative.is_none() && held != Some(wanted) && held != Some(0) {
            // Writing 0 tells the two kinds apart and moves neither beyond its oldest record.
            held = self.write_depth(session, 0, 0)?.or(held);
            self.relative = Some(held != Some(0) && self.write_depth(session, 0, 0)?.or(held) != Some(0));
        }
        match held {
            Some(held) if held == wanted => Ok(true),
            Some(held) if self.relative == Some(true) && held > wanted => {
                // Such a selector can be lowered only by reading.
                for depth in (wanted + 1..=held).rev() {
                    self.read_selected(session, archive, Address::Depth(depth), true)?;
                }
                self.at = None;
                Ok(true)
            }
            _ => {
                let base = held.filter(|_| self.relative == Some(true)).unwrap_or(0);
                match self.write_depth(session, wanted - base, wanted)? {
                    // A record has come in between, and the selector has counted it.
                    Some(reached) if reached > wanted => Err(DeviceError::Malformed),
                    reached => Ok(reached == Some(wanted)),
                }
            }
        }
    }

    /// Returns what the selector then holds, or `None` if the device refuses the value.
    fn write_depth(&mut self, session: &mut Session, value: u16, expected: u16) -> Result<Option<u16>> {
        self.left.push(Address::Depth(expected));
        match write_registers(session, self.selector.write, &[value]) {
            Err(error) if error.refusal() == Some(exception::VALUE) => return Ok(None),
            written => written?,
        }
        let reached = self.depth(session)?;
        self.left = vec![Address::Depth(reached)];
        Ok(Some(reached))
    }
}

/// Returns the registers that choose this address, or `None` if the selector cannot hold it.
pub fn selector_cells(selector: &Selector, order: Order, address: Address) -> Option<Vec<u16>> {
    let mut cells = Vec::new();
    for cell in &selector.cells {
        match (*cell, address) {
            (SelectorCell::Word(word), _) | (SelectorCell::Depth, Address::Depth(word)) => cells.push(word),
            (SelectorCell::Index, Address::Slot(slot)) => cells.push(u16::try_from(slot).ok()?),
            (SelectorCell::Time(form), Address::Time(time)) => {
                cells.extend(order.registers_of(encode_bytes(Type::Time(form), order, &Value::Time(time))?));
            }
            _ => return None,
        }
    }
    Some(cells)
}

pub fn read_registers(
    session: &mut Session,
    block: Block,
    effect: Effect,
    checked_by_caller: bool,
) -> Result<Vec<u16>> {
    let request = session.driver().addressed(&session.device, Request::read(block.table, block.address, block.count));
    let reply = session.ask(&request.with_effect(effect).checked_by_caller(checked_by_caller))?;
    Ok(words(&reply[reply.len().saturating_sub(2 * usize::from(block.count))..]))
}

/// Function 16 is used even for one register, since its reply cannot be taken for an echo.
pub fn write_registers(session: &mut Session, address: u16, cells: &[u16]) -> Result<()> {
    let request = session.driver().addressed(&session.device, Request::write_registers(address, cells));
    session.ask(&request).map(drop)
}
