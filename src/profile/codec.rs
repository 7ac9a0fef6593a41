//! Converts values to and from cells, and to and from the bytes of a record.

use std::collections::BTreeMap;

use super::bytes::{decode_bytes, encode_bytes};
use super::{Absence, Access, Addressing, Param, Reading, SuspectReason, Type, Value, text};
use crate::modbus::Table;

/// Holds cells as they were read from a device: registers, bits, or bytes where addresses count bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RegisterImage(BTreeMap<(Table, u32), u16>);

impl RegisterImage {
    pub fn put(&mut self, table: Table, address: u16, cells: &[u16]) {
        self.0.extend((u32::from(address)..).zip(cells).map(|(address, cell)| ((table, address), *cell)));
    }

    pub fn get(&self, table: Table, addresses: impl IntoIterator<Item = u32>) -> Option<Vec<u16>> {
        addresses.into_iter().map(|address| self.0.get(&(table, address)).copied()).collect()
    }

    /// Returns a parameter's own cells.
    pub fn cells(&self, param: &Param) -> Option<Vec<u16>> {
        self.get(param.table, param.cells())
    }

    /// Stores a parameter's own cells, in the order of [`Param::cells`].
    pub fn put_cells(&mut self, param: &Param, cells: &[u16]) {
        self.0.extend(param.cells().zip(cells).map(|(address, cell)| ((param.table, address), *cell)));
    }

    pub fn merge(&mut self, newer: &Self) {
        self.0.extend(&newer.0);
    }
}

impl Param {
    pub fn read(&self, image: &RegisterImage) -> Reading {
        match image.cells(self) {
            _ if !self.supported => Reading::Absent(Absence::NotSupported),
            _ if self.access == Access::WriteOnly => Reading::Absent(Absence::WriteOnly),
            _ if !self.readable() => Reading::Absent(Absence::Service),
            Some(cells) => self.decode_with(&cells, |exponent| exponent.read(image)),
            None => Reading::Absent(Absence::NotRead),
        }
    }

    /// Reads it as a field of a record. A field that lies beyond the record's end is absent.
    pub fn read_field(&self, record: &[u8]) -> Reading {
        match self.cells_in(record) {
            Some(cells) if self.supported => self.decode_with(&cells, |exponent| exponent.read_field(record)),
            _ => Reading::Absent(Absence::NotSupported),
        }
    }

    fn cells_in(&self, record: &[u8]) -> Option<Vec<u16>> {
        self.cells().map(|at| record.get(at as usize).map(|byte| u16::from(*byte))).collect()
    }

    fn decode_with(&self, cells: &[u16], read: impl FnOnce(&Self) -> Reading) -> Reading {
        match self.exponent.as_deref().map(|exponent| self.with_exponent(read(exponent))) {
            None => self.decode(cells),
            Some(Ok(scaled)) => scaled.decode(cells),
            Some(Err(reading)) => reading,
        }
    }

    /// Reads it from its own cells, as [`Self::cells`] lists them. They are not enough if the scale is elsewhere.
    pub fn decode(&self, cells: &[u16]) -> Reading {
        let parts = cells.split_at_checked(self.width() as usize);
        let Some((whole, fraction)) = parts.filter(|_| self.exponent.is_none()) else {
            return Reading::Absent(Absence::NotRead);
        };
        let memory = self.memory(whole);
        if self.all_ones_is_absent && memory.iter().all(|byte| *byte == 0xFF) {
            return Reading::Absent(Absence::NoData);
        }
        let Some(stored) = self.stored_value(&memory, fraction) else {
            return Reading::Suspect(Value::Bytes(memory), SuspectReason::Malformed);
        };
        if self.nan_is_absent && stored.is_nan() {
            return Reading::Absent(Absence::NoData);
        }
        let excepted = self.is_excepted(&stored);
        let value = match self.scale.and_then(|_| stored.number()) {
            Some(number) => Value::F64(self.scaled(number)),
            None => stored,
        };
        match self.suspect_reason(&value) {
            Some(suspect_reason) => Reading::Suspect(value, suspect_reason),
            None if excepted => Reading::Suspect(value, SuspectReason::OutOfRange),
            None if matches!(self.kind, Type::Text(_)) && text::decode(&memory).may_be_cut => {
                Reading::Suspect(value, SuspectReason::MayBeCut)
            }
            None => Reading::Good(value),
        }
    }

    /// Returns the value before its scale and offset.
    fn stored_value(&self, memory: &[u8], fraction: &[u16]) -> Option<Value> {
        let mut value = decode_bytes(self.kind, self.order, memory)?;
        if let (Value::Int(int), Some((low, high))) = (&mut value, self.bits) {
            let count = 1i128 << (high - low + 1);
            let field = *int >> low & (count - 1);
            *int = if self.kind.is_signed() && field >= count / 2 { field - count } else { field };
        }
        if !self.has_fraction() {
            return Some(value);
        }
        let kind = self.fraction_kind();
        let fraction = decode_bytes(kind, self.order, &self.memory_of(kind, fraction)).and_then(|part| part.number());
        // Above 2^24 the shortest decimal form of an f32 differs from its value, and a total's whole part must be
        // exact.
        let whole = if let Value::F32(float) = value { Some(f64::from(float)) } else { value.number() };
        Some(Value::F64(whole.zip(fraction).map_or(f64::NAN, |(whole, fraction)| whole + fraction)))
    }

    /// Returns its own cells for this value. `old` gives the bits of a packed field's neighbours.
    pub fn encode(&self, value: &Value, old: &[u16]) -> Option<Vec<u16>> {
        if self.exponent.is_some() {
            return None;
        }
        if let (Type::Text(length), Value::Text(text)) = (self.kind, value) {
            return Some(self.cells_of(self.kind, self.text_layout.encode(text, length.into())?));
        }
        let encode_as = |kind: Type, value: &Value| Some(self.cells_of(kind, encode_bytes(kind, self.order, value)?));
        if self.has_fraction() {
            let number = self.unscaled(value.number()?);
            let whole = encode_as(self.kind, &Value::F64(number.trunc()))?;
            return Some([whole, encode_as(self.fraction_kind(), &Value::F64(number.fract()))?].concat());
        }
        let mut stored = match (self.scale, self.kind.int_range()) {
            (Some(_), Some(_)) => Value::Int(self.unscaled(value.number()?).round() as i128),
            (Some(_), None) => Value::F64(self.unscaled(value.number()?)),
            (None, _) => value.clone(),
        };
        if let Some((low, high)) = self.bits {
            let Value::Int(around) = decode_bytes(self.kind, self.order, &self.memory(old))? else { return None };
            let (min, max) = self.raw_range()?;
            let field = Some(i128::from(stored.code()?)).filter(|field| (min..=max).contains(field))?;
            let mask = ((1i128 << (high - low + 1)) - 1) << low;
            let merged = around & !mask | field << low & mask;
            // The field may hold the sign bit of a signed type.
            let spare = if self.kind.is_signed() { 128 - 8 * self.kind.bytes() } else { 0 };
            stored = Value::Int(merged << spare >> spare);
        }
        encode_as(self.kind, &stored)
    }

    /// Puts a value into a record as this field.
    pub fn write_field(&self, value: &Value, record: &mut [u8]) -> Option<()> {
        let old = self.cells_in(record)?;
        let cells = match &self.exponent {
            Some(exponent) => self.with_exponent(exponent.read_field(record)).ok()?.encode(value, &old)?,
            None => self.encode(value, &old)?,
        };
        for (at, cell) in self.cells().zip(cells) {
            record[at as usize] = cell as u8;
        }
        Some(())
    }

    /// Returns the bytes as the device's own memory holds them.
    pub(super) fn memory(&self, cells: &[u16]) -> Vec<u8> {
        self.memory_of(self.kind, cells)
    }

    fn memory_of(&self, kind: Type, cells: &[u16]) -> Vec<u8> {
        if kind == Type::Bool {
            return cells.iter().map(|cell| u8::from(*cell != 0)).collect();
        }
        if self.has_one_byte_in_a_cell(kind) {
            return cells.iter().map(|cell| *cell as u8).collect();
        }
        let mut bytes = self.order.memory_of(Addressing::Registers, cells);
        bytes.truncate(kind.bytes());
        bytes
    }

    fn cells_of(&self, kind: Type, memory: Vec<u8>) -> Vec<u16> {
        if self.has_one_byte_in_a_cell(kind) {
            return memory.into_iter().map(u16::from).collect();
        }
        self.order.registers_of(memory)
    }

    fn has_one_byte_in_a_cell(&self, kind: Type) -> bool {
        self.addressing == Addressing::Bytes || kind.bytes() == 1 && kind.is_number()
    }

    fn is_excepted(&self, value: &Value) -> bool {
        !self.except.is_empty() && value.code().is_some_and(|code| self.except.contains(&code))
    }

    pub(super) fn suspect_reason(&self, value: &Value) -> Option<SuspectReason> {
        let unbounded = self.min.is_none() && self.max.is_none() && self.except.is_empty() && self.choices.is_none();
        if let (Value::F32(float), true) = (value, unbounded) {
            return (!float.is_finite()).then_some(SuspectReason::NotFinite);
        }
        let number = value.number()?;
        let excepted = self.is_excepted(value);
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

    /// Returns the value that a stored number stands for.
    pub(super) fn scaled(&self, stored: f64) -> f64 {
        let scale = self.scale.unwrap_or(1.0);
        // Dividing by 100 gives the nearest number to the decimal; multiplying by 0.01 does not.
        let divisor = (1.0 / scale).round();
        let divides = divisor > 1.0 && (divisor * scale - 1.0).abs() < 1e-12;
        let product = if divides { stored / divisor } else { stored * scale };
        let Some(offset) = self.offset else { return product };
        // The sum has no more decimals than its terms: 125.3 − 100 is 25.3, and not 25.299999999999997.
        let decimals = |number: f64| number.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
        let sum = product + offset;
        format!("{sum:.*}", decimals(product).max(decimals(offset))).parse().unwrap_or(sum)
    }

    /// Returns the stored number for a value, before any rounding.
    pub(super) fn unscaled(&self, value: f64) -> f64 {
        (value - self.offset.unwrap_or(0.0)) / self.scale.unwrap_or(1.0)
    }
}
