//! Holds a simulated device's cells, laid out by its profile. Like a real device, it refuses unmapped addresses, values
//! out of range and writes to read-only values.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{DateTime, NaiveDateTime, TimeDelta};

use super::Signal;
use super::signal::signals_of;
use crate::link::{SerialSettings, TimeSource};
use crate::modbus::{Framing, Table, UnitId, exception, pack_bits, unpack_bits, wire_bytes, word_at, words};
use crate::profile::{
    Absence, Access, Addressing, Block, Condition, Family, Id, Param, Profile, Reading, RegisterImage, Role, Type,
    Value,
};

pub struct Memory {
    /// The profile is resolved for the values that the device now holds.
    pub profile: Arc<Profile>,
    /// The device's clock is this far ahead of the computer's.
    pub ahead: TimeDelta,
    /// The address is kept here for a model that has no parameter for it. The speed is kept likewise.
    pub unit: UnitId,
    pub baud: u32,
    clock: TimeSource,
    image: RegisterImage,
    /// The signals follow the computer's clock, so that setting the device's clock changes no total.
    signals: BTreeMap<Id, Signal>,
    /// Holds what each signal was before it was changed, with the time until which it held.
    past: BTreeMap<Id, Vec<(NaiveDateTime, Signal)>>,
    pub has_demo_values: bool,
}

pub struct Written {
    pub param: Param,
    pub old: Reading,
    pub new: Value,
}

impl Memory {
    pub fn new(model: &Profile, clock: TimeSource) -> Self {
        let line = &model.spec.line;
        let profile = Arc::new(model.resolve(model.facts.clone()));
        let image = RegisterImage::default();
        let mut memory = Self {
            profile,
            ahead: TimeDelta::zero(),
            unit: line.unit,
            baud: line.bauds[0],
            clock,
            image,
            signals: BTreeMap::new(),
            past: BTreeMap::new(),
            has_demo_values: false,
        };
        for run in &model.spec.reserved {
            memory.image.put(run.table, run.address, &vec![0; run.count.into()]);
        }
        for param in &model.params {
            memory.image.put_cells(param, &vec![0; param.cells().count()]);
        }
        let mut signals = signals_of(model.id()).unwrap_or_default();
        memory.has_demo_values = !signals.is_empty();
        for param in &model.params {
            let first_choice = param.choices.as_deref().and_then(<[_]>::first).map(|item| item.code as f64);
            let lowest = first_choice.or(param.min.filter(|min| *min > 0.0));
            let known_by = Condition::passing(&model.spec.recognise, &param.id).map(|value| value as f64);
            if let Some(signal) = signals.remove(&param.id).or(known_by.or(lowest).map(Signal::Is)) {
                memory.drive(&param.id, signal);
            }
        }
        // The other signals are those of records' fields.
        memory.signals.append(&mut signals);
        memory.set_unit(line.unit);
        memory
    }

    /// Returns the time by the device's own clock.
    pub fn now(&self) -> NaiveDateTime {
        self.clock.wall() + self.ahead
    }

    pub fn clock(&self) -> &TimeSource {
        &self.clock
    }

    pub fn get(&mut self, id: &str) -> Reading {
        let Some(param) = self.profile.param(id).cloned() else { return Reading::Absent(Absence::NotSupported) };
        self.refresh(&param);
        self.image.cells(&param).map_or(Reading::Absent(Absence::NotRead), |cells| self.decode(&param, &cells))
    }

    fn decode(&self, param: &Param, cells: &[u16]) -> Reading {
        param.as_held(&self.image).map_or(Reading::Absent(Absence::NoData), |held| held.decode(cells))
    }

    pub fn code(&mut self, id: &str) -> i64 {
        self.get(id).code().unwrap_or(0)
    }

    /// Returns what a parameter held, or will hold, at another time.
    pub fn number_at(&self, id: &str, time: NaiveDateTime) -> Option<f64> {
        let earlier = self.past.get(id).into_iter().flatten().find(|(until, _)| time < *until);
        earlier.map(|(_, signal)| signal).or(self.signals.get(id))?.at(time)
    }

    pub fn signal(&self, id: &str) -> Option<&Signal> {
        self.signals.get(id)
    }

    /// Returns what a total has counted in a span of time. A value that was put in its place adds nothing.
    pub fn rise(&self, id: &str, span: &std::ops::Range<NaiveDateTime>) -> Option<f64> {
        let earlier = self.past.get(id).into_iter().flatten().map(|(until, signal)| (*until, signal));
        let mut from = span.start;
        let mut rise = 0.0;
        for (until, signal) in earlier.chain([(span.end, self.signals.get(id)?)]) {
            let to = until.clamp(from, span.end.max(from));
            rise += signal.at(to)? - signal.at(from)?;
            from = to;
        }
        Some(rise)
    }

    /// Gives a parameter a value from now on. Its past, and so its archives, stay as they were, and a total goes on rising.
    pub fn change(&mut self, id: &str, number: f64) {
        let now = self.clock.wall();
        let signal = match self.signals.get(id) {
            Some(old @ Signal::Rise(start, rate)) => Signal::Rise(start + number - old.at(now).unwrap_or(0.0), *rate),
            _ => Signal::Is(number),
        };
        self.change_signal(id, signal);
    }

    pub fn change_signal(&mut self, id: &str, signal: Signal) {
        if let Some((id, old)) = self.signals.remove_entry(id) {
            self.past.entry(id).or_default().push((self.clock.wall(), old));
        }
        self.drive(id, signal);
    }

    pub fn set(&mut self, id: &str, number: f64) {
        self.drive(id, Signal::Is(number));
    }

    pub fn drive(&mut self, id: &str, signal: Signal) {
        let Some(param) = self.profile.param(id).cloned() else { return };
        self.signals.insert(param.id.clone(), signal);
        self.refresh(&param);
        self.resolve_if_decided_by(&param);
    }

    /// Puts cells in with no check, as a fault in the device would.
    pub fn poke(&mut self, id: &str, cells: &[u16]) {
        if let Some(param) = self.profile.param(id).cloned() {
            self.signals.remove(id);
            self.image.put_cells(&param, cells);
        }
    }

    pub fn address(&mut self) -> UnitId {
        let id = self.profile.with_role(&Role::Address).map(|param| param.id.clone());
        id.map_or(self.unit, |id| UnitId(self.code(&id) as u8))
    }

    pub fn set_unit(&mut self, unit: UnitId) {
        self.unit = unit;
        if let Some(id) = self.profile.with_role(&Role::Address).map(|param| param.id.clone()) {
            self.set(&id, unit.0.into());
        }
    }

    /// Returns whether the device can receive bytes that are sent with these settings.
    pub fn understands(&mut self, wire: &SerialSettings) -> bool {
        let profile = self.profile.clone();
        let set = profile.readable().find_map(|param| match &param.role {
            Some(Role::Baud(bauds)) => bauds.get(self.code(&param.id) as usize).copied(),
            _ => None,
        });
        set.unwrap_or(self.baud) == wire.baud
    }

    #[cfg(test)]
    pub fn set_baud(&mut self, baud: u32) {
        self.baud = baud;
        for param in self.profile.clone().readable() {
            if let Some(Role::Baud(bauds)) = &param.role
                && let Some(code) = bauds.iter().position(|known| *known == baud)
            {
                self.set(&param.id, code as f64);
            }
        }
    }

    /// Every model answers Modbus TCP here, as it would through a gateway.
    pub fn hears(&mut self, unit: UnitId, framing: Framing) -> Option<UnitId> {
        let own = self.address();
        let line = &self.profile.spec.line;
        // A profile that was made from a register list does not know its device's framings.
        let unknown = self.profile.spec.family == Family::Plain && line.framings == [Framing::Rtu];
        let speaks = framing == Framing::Tcp || unknown || line.framings.contains(&framing);
        (speaks && (unit == own || Some(unit) == line.any_unit)).then_some(own)
    }

    /// Answers functions 1 to 6, 15 and 16.
    pub fn serve(&mut self, pdu: &[u8]) -> Answer {
        let function = *pdu.first().ok_or(exception::FUNCTION)?;
        let Some(table) = Table::read_by(function) else {
            let (table, address, cells) = Self::parse_write(pdu)?;
            self.write(table, address, &cells)?;
            return Ok(pdu[..5].to_vec());
        };
        if !self.profile.params.iter().any(|param| param.table == table) {
            return Err(exception::FUNCTION);
        }
        let block = Self::parse_read(table, pdu)?;
        Ok(Self::read_reply(function, &self.read(block)?))
    }

    pub fn parse_read(table: Table, pdu: &[u8]) -> Result<Block, u8> {
        let (address, count) = word_at(pdu, 1).zip(word_at(pdu, 3)).ok_or(exception::VALUE)?;
        Ok(Block { table, address, count })
    }

    pub fn read_reply(function: u8, cells: &[u16]) -> Vec<u8> {
        Self::counted_reply(function, if function <= 2 { pack_bits(cells) } else { wire_bytes(cells) })
    }

    pub fn counted_reply(function: u8, data: Vec<u8>) -> Vec<u8> {
        [vec![function, data.len() as u8], data].concat()
    }

    /// Returns the table, address and cells of a request of function 5, 6, 15 or 16.
    pub fn parse_write(pdu: &[u8]) -> Result<(Table, u16, Vec<u16>), u8> {
        let function = pdu.first().filter(|function| matches!(function, 5 | 6 | 15 | 16)).ok_or(exception::FUNCTION)?;
        let (address, operand) = word_at(pdu, 1).zip(word_at(pdu, 3)).ok_or(exception::VALUE)?;
        let data = pdu.get(6..).unwrap_or_default();
        let (table, cells) = match function {
            5 => return Ok((Table::Coil, address, vec![u16::from(operand != 0)])),
            6 => return Ok((Table::Holding, address, vec![operand])),
            15 => (Table::Coil, unpack_bits(data, operand.into())),
            _ => (Table::Holding, words(data)),
        };
        if cells.len() == usize::from(operand) && operand > 0 {
            Ok((table, address, cells))
        } else {
            Err(exception::VALUE)
        }
    }

    pub fn read(&mut self, block: Block) -> Result<Vec<u16>, u8> {
        if !(1..=self.profile.spec.line.max_read).contains(&block.count)
            && self.profile.spec.addressing == Addressing::Registers
        {
            return Err(exception::VALUE);
        }
        self.read_any_size(block)
    }

    /// Refuses a block that ends in a value which this firmware lacks.
    pub fn read_any_size(&mut self, block: Block) -> Result<Vec<u16>, u8> {
        let profile = self.profile.clone();
        for param in profile.params.iter().filter(|param| block.touches(param)) {
            if !param.supported && param.span().end >= block.end() {
                return Err(exception::ADDRESS);
            }
            self.refresh(param);
        }
        self.image.get(block.table, block.address.into()..block.end()).ok_or(exception::ADDRESS)
    }

    /// Writes all of the cells or none. `Holding` stands for any register, since input registers have no write
    /// function.
    pub fn write(&mut self, table: Table, address: u16, cells: &[u16]) -> Result<Vec<Written>, u8> {
        let profile = self.profile.clone();
        let block = |param: &Param| Block { table: param.table, address, count: cells.len() as u16 };
        let open = |param: &&Param| {
            param.table.holds_bits() == table.holds_bits() && param.supported && param.access != Access::Read
        };
        let touched: Vec<&Param> =
            profile.params.iter().filter(open).filter(|param| block(param).touches(param)).collect();
        let covered = |cell: u32| touched.iter().any(|param| param.span().contains(&cell));
        let range = u32::from(address)..u32::from(address) + cells.len() as u32;
        if !range.clone().all(covered) || touched.iter().any(|param| !param.cells().all(|cell| range.contains(&cell))) {
            return Err(exception::ADDRESS);
        }
        let own = |param: &Param| param.cells().map(|cell| cells[(cell - range.start) as usize]).collect::<Vec<_>>();
        let mut written = Vec::new();
        for param in &touched {
            match self.decode(param, &own(param)) {
                Reading::Good(new) => written.push(Written { param: (*param).clone(), old: self.get(&param.id), new }),
                _ if param.access == Access::Service => {}
                _ => return Err(exception::VALUE),
            }
        }
        for param in touched {
            let new =
                written.iter().find(|written| written.param.id == param.id).and_then(|written| written.new.number());
            match new.filter(|_| self.is_archived(&param.id)) {
                Some(number) => self.change(&param.id, number),
                None => self.poke(&param.id, &own(param)),
            }
        }
        for Written { param, new, .. } in &written {
            if let (Some(Role::Clock), Some(time)) = (&param.role, new.time()) {
                self.ahead = time - self.clock.wall();
            }
            self.resolve_if_decided_by(param);
        }
        Ok(written)
    }

    /// Returns whether a record's field follows this parameter's signal.
    fn is_archived(&self, id: &Id) -> bool {
        let mut fields = self.profile.archives.iter().flat_map(|archive| &archive.fields);
        self.signals.contains_key(id)
            && fields.any(|field| field.id == *id || field.id.strip_suffix("_delta") == Some(&**id))
    }

    fn resolve_if_decided_by(&mut self, changed: &Param) {
        if let Some(facts) = self.profile.decides(changed).then(|| self.profile.facts_after(&self.image)).flatten() {
            self.profile = Arc::new(self.profile.resolve(facts));
        }
    }

    fn refresh(&mut self, param: &Param) {
        let now = self.now();
        let value = match (self.signals.get(&param.id), &param.role) {
            (_, Some(Role::Clock)) => Some(Value::Time(now)),
            (Some(Signal::Text(text)), _) => Some(Value::Text(text.clone())),
            (Some(Signal::Absent), _) => return self.image.put_cells(param, &vec![0xFFFF; param.cells().count()]),
            (signal, _) => {
                signal.and_then(|signal| signal.at(self.clock.wall())).and_then(|number| value_for(param, number))
            }
        };
        let encode = |(value, old): (Value, Vec<u16>)| param.as_held(&self.image)?.encode(&value, &old);
        if let Some(cells) = value.zip(self.image.cells(param)).and_then(encode) {
            self.image.put_cells(param, &cells);
        }
    }
}

/// Returns the nearest value that the parameter can hold.
pub fn value_for(param: &Param, number: f64) -> Option<Value> {
    match param.kind {
        Type::Time(_) => DateTime::from_timestamp(number as i64, 0).map(|time| Value::Time(time.naive_utc())),
        _ => param.value_of(number).or_else(|_| param.value_of(number.floor())).ok(),
    }
}

/// An answer is a reply's PDU, or an exception code.
pub type Answer = Result<Vec<u8>, u8>;

#[cfg(test)]
#[test]
fn the_simulator_holds_linked_values() {
    let profile = Profile::parse(include_str!("../../tests/formats/profile-2.ron")).unwrap();
    let mut memory = Memory::new(&profile, crate::tests::Rig::clock());
    memory.set("heat1", 1.0005);
    memory.set("limit_sf", -1.0);
    memory.set("limit", 230.1);
    let mut cells = |table, address, count| memory.read(Block { table, address, count }).unwrap();
    assert_eq!(cells(Table::Input, 100, 2), [1000, 0]);
    assert_eq!(cells(Table::Input, 1000, 2), [0, 0x3F00]);
    assert_eq!(cells(Table::Holding, 17, 1), [2301]);
}
