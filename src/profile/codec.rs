//! Values to and from cells, and to and from the bytes of a record.

use std::collections::BTreeMap;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Timelike};
use encoding_rs::WINDOWS_1251;

use super::{Absence, Addressing, Order, Param, Reading, SuspectReason, TimeForm, Type, Value};
use crate::modbus::{Table, wire_bytes, words};

/// Cells as read from a device: registers, bits, or bytes where addresses count bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RegisterImage(BTreeMap<(Table, u32), u16>);

impl RegisterImage {
    pub fn put(&mut self, table: Table, address: u16, cells: &[u16]) {
        self.0.extend((u32::from(address)..).zip(cells).map(|(address, cell)| ((table, address), *cell)));
    }

    pub fn get(&self, table: Table, addresses: impl IntoIterator<Item = u32>) -> Option<Vec<u16>> {
        addresses.into_iter().map(|address| self.0.get(&(table, address)).copied()).collect()
    }

    /// A parameter's own cells.
    pub fn cells(&self, param: &Param) -> Option<Vec<u16>> {
        self.get(param.table, param.cells())
    }

    pub fn merge(&mut self, newer: &Self) {
        self.0.extend(&newer.0);
    }
}

impl Order {
    fn swaps_pairs(self) -> bool {
        matches!(self, Self::Cdab | Self::Badc)
    }

    fn little_endian(self) -> bool {
        matches!(self, Self::Cdab | Self::Dcba)
    }
}

/// Between the wire, where a register's high byte goes first, and little-endian memory.
pub fn swap_pairs(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.chunks_exact_mut(2).for_each(<[u8]>::reverse);
    bytes
}

impl Param {
    pub fn read(&self, image: &RegisterImage) -> Reading {
        match image.cells(self) {
            _ if !self.fitted => Reading::Absent(Absence::NotFitted),
            _ if !self.readable() => Reading::Absent(Absence::Service),
            Some(cells) => self.decode(&cells),
            None => Reading::Absent(Absence::NotRead),
        }
    }

    /// As a field of a record. One that lies beyond the record's end is absent.
    pub fn read_field(&self, record: &[u8]) -> Reading {
        let cells: Option<Vec<u16>> =
            self.cells().map(|at| record.get(at as usize).map(|byte| u16::from(*byte))).collect();
        cells.filter(|_| self.fitted).map_or(Reading::Absent(Absence::NotFitted), |cells| self.decode(&cells))
    }

    /// From its own cells, as [`Self::cells`] lists them.
    pub fn decode(&self, cells: &[u16]) -> Reading {
        let Some((whole, fraction)) = cells.split_at_checked(self.width() as usize) else {
            return Reading::Absent(Absence::NotRead);
        };
        let memory = self.memory(whole);
        if self.all_ones_is_absent && memory.iter().all(|byte| *byte == 0xFF) {
            return Reading::Absent(Absence::NoData);
        }
        let Some(mut value) = decode_bytes(self.kind, self.order, &memory) else {
            return Reading::Suspect(Value::Bytes(memory), SuspectReason::Malformed);
        };
        if let (Value::Int(int), Some((low, high))) = (&mut value, self.bits) {
            *int = *int >> low & ((1 << (high - low + 1)) - 1);
        }
        if self.fraction.is_some() {
            let fraction = decode_bytes(self.kind, self.order, &self.memory(fraction)).and_then(|part| part.number());
            // Above 2^24 the shortest decimal form of an f32 is not its value, and a whole part must be exact.
            let whole = if let Value::F32(float) = value { Some(f64::from(float)) } else { value.number() };
            value = Value::F64(whole.zip(fraction).map_or(f64::NAN, |(whole, fraction)| whole + fraction));
        }
        if let (Some(scale), Some(number)) = (self.scale, value.number()) {
            value = Value::F64(scaled(number, scale));
        }
        match self.doubt(&value) {
            Some(doubt) => Reading::Suspect(value, doubt),
            None => Reading::Good(value),
        }
    }

    /// Its own cells for this value. `old` gives the bits of a packed field's neighbours.
    pub fn encode(&self, value: &Value, old: &[u16]) -> Option<Vec<u16>> {
        if self.fraction.is_some() {
            let number = value.number()?;
            let part = Self { fraction: None, ..self.clone() };
            return Some(
                [part.encode(&Value::F64(number.trunc()), &[])?, part.encode(&Value::F64(number.fract()), &[])?]
                    .concat(),
            );
        }
        let mut stored = match (self.scale, self.kind.int_range()) {
            (Some(scale), Some(_)) => Value::Int((value.number()? / scale).round() as i128),
            (Some(scale), None) => Value::F64(value.number()? / scale),
            (None, _) => value.clone(),
        };
        if let Some((low, high)) = self.bits {
            let Value::Int(around) = decode_bytes(self.kind, self.order, &self.memory(old))? else { return None };
            let (field, mask) = (i128::from(stored.code()?), (1i128 << (high - low + 1)) - 1);
            stored = Value::Int((field & mask == field).then_some(around & !(mask << low) | field << low)?);
        }
        let mut memory = encode_bytes(self.kind, self.order, &stored)?;
        if self.addressing == Addressing::Bytes || memory.len() == 1 && self.kind.is_number() {
            return Some(memory.into_iter().map(u16::from).collect());
        }
        memory.resize(memory.len().next_multiple_of(2), 0);
        Some(words(&if self.order.swaps_pairs() { swap_pairs(memory) } else { memory }))
    }

    /// Puts a value into a record as this field.
    pub fn write_field(&self, value: &Value, record: &mut [u8]) -> Option<()> {
        let old: Vec<u16> =
            self.cells().map(|at| record.get(at as usize).map(|byte| u16::from(*byte))).collect::<Option<_>>()?;
        for (at, cell) in self.cells().zip(self.encode(value, &old)?) {
            record[at as usize] = cell as u8;
        }
        Some(())
    }

    /// The bytes as the device's own memory holds them.
    fn memory(&self, cells: &[u16]) -> Vec<u8> {
        if self.addressing == Addressing::Bytes || self.kind.bytes() == 1 && self.kind.is_number() {
            return cells.iter().map(|cell| *cell as u8).collect();
        }
        let mut bytes = if self.order.swaps_pairs() { swap_pairs(wire_bytes(cells)) } else { wire_bytes(cells) };
        bytes.truncate(self.kind.bytes());
        bytes
    }

    pub(super) fn doubt(&self, value: &Value) -> Option<SuspectReason> {
        let unbounded = self.min.is_none() && self.max.is_none() && self.except.is_empty() && self.choices.is_none();
        if let (Value::F32(float), true) = (value, unbounded) {
            return (!float.is_finite()).then_some(SuspectReason::NotFinite);
        }
        let number = value.number()?;
        let excepted = value.code().is_some_and(|code| self.except.contains(&code));
        if !number.is_finite() {
            Some(SuspectReason::NotFinite)
        } else if self.choices.is_some() && value.code().and_then(|code| self.choice(code)).is_none() {
            Some(SuspectReason::UnknownCode)
        } else if excepted || self.min.is_some_and(|min| number < min) || self.max.is_some_and(|max| number > max) {
            Some(SuspectReason::OutOfRange)
        } else {
            None
        }
    }
}

/// Dividing by 100 gives the nearest number to the decimal; multiplying by 0.01 does not.
pub(super) fn scaled(number: f64, scale: f64) -> f64 {
    let divisor = (1.0 / scale).round();
    if divisor > 1.0 && (divisor * scale - 1.0).abs() < 1e-12 { number / divisor } else { number * scale }
}

/// A value from a device's memory; `None` for too few bytes, an impossible date or a bad BCD digit.
pub fn decode_bytes(kind: Type, order: Order, memory: &[u8]) -> Option<Value> {
    let memory = memory.get(..kind.bytes())?;
    let unsigned = |bytes: &[u8]| {
        let fold = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
        if order.little_endian() { bytes.iter().rev().fold(0, fold) } else { bytes.iter().fold(0, fold) }
    };
    let time = |year: i32, month: u8, day: u8, hour: u8, minute: u8, second: u8| {
        let date = NaiveDate::from_ymd_opt(year, month.into(), day.into())?;
        date.and_hms_opt(hour.into(), minute.into(), second.into()).map(Value::Time)
    };
    Some(match kind {
        Type::Bool | Type::U8 | Type::U16 | Type::U32 | Type::U64 => Value::Int(unsigned(memory).into()),
        Type::I8 | Type::I16 | Type::I32 | Type::I64 => {
            let spare = 64 - 8 * memory.len();
            Value::Int((((unsigned(memory) << spare) as i64) >> spare).into())
        }
        Type::F32 => Value::F32(f32::from_bits(unsigned(memory) as u32)),
        Type::F64 => Value::F64(f64::from_bits(unsigned(memory))),
        Type::Bcd32 => Value::Int(from_bcd(unsigned(memory))?.into()),
        Type::Text(_) => {
            let text = memory.split(|byte| *byte == 0).next()?;
            Value::Text(WINDOWS_1251.decode_without_bom_handling(text).0.into_owned())
        }
        Type::Bytes(_) => Value::Bytes(memory.to_vec()),
        Type::Time(TimeForm::Unix) => Value::Time(DateTime::from_timestamp(unsigned(memory) as i64, 0)?.naive_utc()),
        Type::Time(TimeForm::BcdSmhDmy) => {
            let at = |index: usize| from_bcd(memory[index].into()).map(|number| number as u8);
            time(2000 + i32::from(at(5)?), at(4)?, at(3)?, at(2)?, at(1)?, at(0)?)?
        }
        Type::Time(TimeForm::DmyHms) => {
            time(2000 + i32::from(memory[2]), memory[1], memory[0], memory[3], memory[4], memory[5])?
        }
        Type::Time(TimeForm::HmsDmYear) => {
            let year = Some(unsigned(&memory[5..]) as i32).filter(|year| (1970..=2255).contains(year))?;
            time(year, memory[4], memory[3], memory[0], memory[1], memory[2])?
        }
    })
}

/// A value as a device's memory holds it; `None` if the type cannot.
pub fn encode_bytes(kind: Type, order: Order, value: &Value) -> Option<Vec<u8>> {
    let bytes_of = |bits: u64, len: usize| {
        let mut bytes = bits.to_le_bytes()[..len].to_vec();
        if !order.little_endian() {
            bytes.reverse();
        }
        bytes
    };
    let number = |bits: u64| bytes_of(bits, kind.bytes());
    Some(match (kind, value) {
        (Type::F32, Value::F32(float)) => number(float.to_bits().into()),
        (Type::F32, _) => number((value.number()? as f32).to_bits().into()),
        (Type::F64, _) => number(value.number()?.to_bits()),
        (Type::Text(len), Value::Text(text)) => {
            let (bytes, _, lossy) = WINDOWS_1251.encode(text);
            let padding = usize::from(len).checked_sub(bytes.len()).filter(|_| !lossy && !bytes.contains(&0))?;
            [bytes.into_owned(), vec![0; padding]].concat()
        }
        (Type::Bytes(len), Value::Bytes(bytes)) if bytes.len() == usize::from(len) => bytes.clone(),
        (Type::Time(form), Value::Time(time)) => {
            let [day, month, hour, minute, second] = time_parts(time);
            let short_year = u8::try_from(time.year() - 2000).ok();
            match form {
                TimeForm::Unix => number(u32::try_from(time.and_utc().timestamp()).ok()?.into()),
                TimeForm::BcdSmhDmy => [second, minute, hour, day, month, short_year.filter(|year| *year < 100)?]
                    .map(|part| to_bcd(part.into()) as u8)
                    .to_vec(),
                TimeForm::DmyHms => vec![day, month, short_year?, hour, minute, second],
                TimeForm::HmsDmYear => {
                    [vec![hour, minute, second, day, month], bytes_of(u16::try_from(time.year()).ok()?.into(), 2)]
                        .concat()
                }
            }
        }
        _ => {
            let (least, greatest) = kind.int_range()?;
            let int = if let Value::Int(int) = value { *int } else { value.code()?.into() };
            let bits = (least..=greatest).contains(&int).then_some(int as u64)?;
            number(if kind == Type::Bcd32 { to_bcd(bits) } else { bits })
        }
    })
}

fn time_parts(time: &NaiveDateTime) -> [u8; 5] {
    [time.day(), time.month(), time.hour(), time.minute(), time.second()].map(|part| part as u8)
}

fn from_bcd(bits: u64) -> Option<u64> {
    (0..8)
        .rev()
        .map(|place| bits >> (4 * place) & 0xF)
        .try_fold(0, |sum, digit| (digit < 10).then_some(sum * 10 + digit))
}

fn to_bcd(number: u64) -> u64 {
    (0..8).map(|place| (number / 10u64.pow(place) % 10) << (4 * place)).sum()
}
