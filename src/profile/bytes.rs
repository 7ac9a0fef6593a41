//! Converts values to and from the bytes of a device's memory.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Timelike};

use super::text::{self, TextLayout};
use super::value_format::Addressing;
use super::{Order, TimeForm, Type, Value};
use crate::modbus::{wire_bytes, words};

/// The high word of a `Mod10k` type counts in units of this.
const MOD_10K: i128 = 10_000;

impl Order {
    /// Returns the bytes of the device's memory that these cells carry.
    pub fn memory_of(self, addressing: Addressing, cells: &[u16]) -> Vec<u8> {
        match addressing {
            Addressing::Bytes => cells.iter().map(|cell| *cell as u8).collect(),
            Addressing::Registers if self.swaps_pairs() => swap_pairs(wire_bytes(cells)),
            Addressing::Registers => wire_bytes(cells),
        }
    }

    /// Returns the registers that carry these bytes of the device's memory.
    pub fn registers_of(self, mut memory: Vec<u8>) -> Vec<u16> {
        memory.resize(memory.len().next_multiple_of(2), 0);
        words(&if self.swaps_pairs() { swap_pairs(memory) } else { memory })
    }

    fn swaps_pairs(self) -> bool {
        matches!(self, Self::Cdab | Self::Badc)
    }

    fn little_endian(self) -> bool {
        matches!(self, Self::Cdab | Self::Dcba)
    }
}

/// Converts between the wire, where a register's high byte goes first, and little-endian memory.
pub fn swap_pairs(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.chunks_exact_mut(2).for_each(<[u8]>::reverse);
    bytes
}

/// Returns `None` for too few bytes, an impossible date, or digits that the type does not have.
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
        Type::Bool | Type::U8 | Type::U16 | Type::U32 | Type::U48 | Type::U64 => Value::Int(unsigned(memory).into()),
        Type::I8 | Type::I16 | Type::I32 | Type::I48 | Type::I64 => {
            let spare = 64 - 8 * memory.len();
            Value::Int((((unsigned(memory) << spare) as i64) >> spare).into())
        }
        Type::F32 => Value::F32(f32::from_bits(unsigned(memory) as u32)),
        Type::F64 => Value::F64(f64::from_bits(unsigned(memory))),
        Type::Bcd16 | Type::Bcd32 => Value::Int(from_bcd(unsigned(memory))?.into()),
        Type::U32Mod10k | Type::I32Mod10k => {
            let word =
                |bits: u64| if kind == Type::I32Mod10k { i128::from(bits as i16) } else { i128::from(bits as u16) };
            let low = Some(word(unsigned(memory))).filter(|low| low.abs() < MOD_10K)?;
            Value::Int(word(unsigned(memory) >> 16) * MOD_10K + low)
        }
        Type::SignMag16 | Type::SignMag32 | Type::SignMag64 => {
            let magnitude = i128::from(unsigned(memory) & (sign_bit(kind) - 1));
            Value::Int(if unsigned(memory) & sign_bit(kind) == 0 { magnitude } else { -magnitude })
        }
        Type::Text(_) => Value::Text(text::decode(memory).text),
        Type::Bytes(_) => Value::Bytes(memory.to_vec()),
        Type::Time(TimeForm::Unix) => Value::Time(DateTime::from_timestamp(unsigned(memory) as i64, 0)?.naive_utc()),
        Type::Time(TimeForm::BcdSmhDmy) => {
            let at = |index: usize| from_bcd(memory[index].into()).map(|number| number as u8);
            time(2000 + i32::from(at(5)?), at(4)?, at(3)?, at(2)?, at(1)?, at(0)?)?
        }
        Type::Time(TimeForm::DmyHms) => {
            time(2000 + i32::from(memory[2]), memory[1], memory[0], memory[3], memory[4], memory[5])?
        }
        Type::Time(TimeForm::DmyH) => time(2000 + i32::from(memory[2]), memory[1], memory[0], memory[3], 0, 0)?,
        Type::Time(TimeForm::HmsDmYear) => {
            let year = Some(unsigned(&memory[5..]) as i32).filter(|year| (1970..=2255).contains(year))?;
            time(year, memory[4], memory[3], memory[0], memory[1], memory[2])?
        }
    })
}

/// Returns `None` if the type cannot hold the value.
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
        (Type::Text(len), Value::Text(text)) => TextLayout::Packed.encode(text, len.into())?,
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
                TimeForm::DmyH => vec![day, month, short_year?, hour],
                TimeForm::HmsDmYear => {
                    [vec![hour, minute, second, day, month], bytes_of(u16::try_from(time.year()).ok()?.into(), 2)]
                        .concat()
                }
            }
        }
        _ => {
            let (min, max) = kind.int_range()?;
            let int = if let Value::Int(int) = value { *int } else { value.code()?.into() };
            if !(min..=max).contains(&int) {
                return None;
            }
            number(match kind {
                Type::Bcd16 | Type::Bcd32 => to_bcd(int as u64),
                Type::U32Mod10k | Type::I32Mod10k => {
                    u64::from((int / MOD_10K) as u16) << 16 | u64::from((int % MOD_10K) as u16)
                }
                Type::SignMag16 | Type::SignMag32 | Type::SignMag64 if int < 0 => sign_bit(kind) | -int as u64,
                _ => int as u64,
            })
        }
    })
}

fn sign_bit(kind: Type) -> u64 {
    1 << (8 * kind.bytes() - 1)
}

fn time_parts(time: &NaiveDateTime) -> [u8; 5] {
    [time.day(), time.month(), time.hour(), time.minute(), time.second()].map(|part| part as u8)
}

fn from_bcd(bits: u64) -> Option<u64> {
    let mut digits = (0..8).rev().map(|place| bits >> (4 * place) & 0xF);
    digits.try_fold(0, |sum, digit| (digit < 10).then_some(sum * 10 + digit))
}

fn to_bcd(number: u64) -> u64 {
    (0..8).map(|place| (number / 10u64.pow(place) % 10) << (4 * place)).sum()
}
