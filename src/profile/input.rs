//! Parses and checks the values that a user types.

use chrono::{Datelike, NaiveDate, NaiveDateTime, Timelike};

use super::{Param, Role, SuspectReason, Type, Value};
use crate::modbus::parse_hex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadValue {
    NotANumber,
    /// The value is not a whole number of the parameter's steps.
    NotWhole,
    OutOfRange,
    NotAChoice,
    NotATime,
    /// The text is too long, or has a character that the device cannot hold.
    BadText,
    BadBytes,
}

/// Parses a finite number with a decimal point or comma, or in hex after `0x`. Spaces may group thousands.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = plain_number(text)?;
    parse_int(&text).map(|int| int as f64).or_else(|| text.parse().ok()).filter(|number: &f64| number.is_finite())
}

fn plain_number(text: &str) -> Option<String> {
    let text = text.trim().replace(',', ".").replace('−', "-");
    let whole = text.split('.').next()?;
    // "1 2" is a typing error, not twelve.
    let grouped = whole.split(char::is_whitespace).skip(1).all(|group| group.len() == 3);
    grouped.then(|| whole.split_whitespace().collect::<String>() + &text[whole.len()..])
}

fn parse_int(plain: &str) -> Option<i128> {
    let zeros =
        |(whole, fraction): &(&str, &str)| !whole.contains(['x', 'X']) && fraction.bytes().all(|digit| digit == b'0');
    let plain = plain.split_once('.').filter(zeros).map_or(plain, |(whole, _)| whole);
    match plain.strip_prefix("0x").or_else(|| plain.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(i128::from),
        None => plain.parse().ok(),
    }
}

/// Parses `2025-03-14` or `14.03.2025`, with an optional time after a space or `T`. The flag tells whether a time was
/// given.
pub fn parse_time(text: &str) -> Option<(NaiveDateTime, bool)> {
    let text = text.trim().replace('T', " ");
    let parsed = ["%Y-%m-%d", "%d.%m.%Y"].into_iter().find_map(|date| {
        let timed = ["%H:%M:%S", "%H:%M"]
            .into_iter()
            .find_map(|time| NaiveDateTime::parse_from_str(&text, &format!("{date} {time}")).ok());
        timed.map(|time| (time, true)).or_else(|| Some((NaiveDate::parse_from_str(&text, date).ok()?.into(), false)))
    });
    // A two-digit year would be taken for the first century, and second 60 for a leap second.
    parsed.filter(|(time, _)| (1900..=9999).contains(&time.year()) && time.nanosecond() == 0)
}

impl Param {
    /// A choice may be given by its code or by its name in either language.
    pub fn parse(&self, text: &str) -> Result<Value, BadValue> {
        let value = match (self.kind, self.choices.as_deref()) {
            (Type::Text(_), _) => Value::Text(text.to_owned()),
            (Type::Bytes(_), _) => Value::Bytes(parse_hex(text).ok_or(BadValue::BadBytes)?),
            (Type::Time(_), _) => Value::Time(parse_time(text).ok_or(BadValue::NotATime)?.0),
            (_, Some(choices)) => {
                let by_code = parse_number(text).and_then(|code| choices.iter().find(|item| item.code as f64 == code));
                let item = by_code.or_else(|| choices.iter().find(|item| item.name.is(text.trim())));
                self.value_of(item.ok_or(BadValue::NotAChoice)?.code as f64)?
            }
            _ => match plain_number(text).as_deref().and_then(parse_int) {
                // Through an f64, the last digits of a 64-bit number would change.
                Some(int) if self.scale.is_none() && self.kind.int_range().is_some() => Value::Int(int),
                _ => self.value_of(parse_number(text).ok_or(BadValue::NotANumber)?)?,
            },
        };
        self.check(&value)
    }

    /// Converts a number to the kind of value that this parameter reads as.
    pub fn value_of(&self, number: f64) -> Result<Value, BadValue> {
        match self.kind {
            _ if self.scale.is_some() || self.has_fraction() => Ok(Value::F64(number)),
            Type::F32 if number != 0.0 && !(number as f32).is_normal() => Err(BadValue::OutOfRange),
            Type::F32 => Ok(Value::F32(number as f32)),
            Type::F64 => Ok(Value::F64(number)),
            _ if number.fract() == 0.0 => Ok(Value::Int(number as i128)),
            _ => Err(BadValue::NotWhole),
        }
    }

    /// Checks that the device may be given this value, and returns it as it will read back.
    pub fn check(&self, value: &Value) -> Result<Value, BadValue> {
        if self.kind.is_number() {
            let number = value.number().ok_or(BadValue::NotANumber)?;
            match self.suspect_reason(value) {
                Some(SuspectReason::NotFinite) => return Err(BadValue::NotANumber),
                Some(SuspectReason::UnknownCode) => return Err(BadValue::NotAChoice),
                Some(_) => return Err(BadValue::OutOfRange),
                None => {}
            }
            // The step and the range are checked again once the device's scale is known.
            if self.exponent.is_some() {
                return Ok(Value::F64(number));
            }
            let steps = self.unscaled(number);
            if (self.kind.int_range().is_some() || self.role == Some(Role::Address))
                && (steps - steps.round()).abs() > 1e-6
            {
                return Err(BadValue::NotWhole);
            }
        }
        let blank = vec![0; self.width() as usize];
        let stored = self.encode(value, &blank).and_then(|cells| self.decode(&cells).good().cloned());
        // A text whose end would be taken for padding would read back shorter.
        let stored = stored.filter(|stored| !matches!(stored, Value::Text(_)) || stored == value);
        stored.ok_or(match self.kind {
            Type::Text(_) => BadValue::BadText,
            Type::Bytes(_) => BadValue::BadBytes,
            Type::Time(_) => BadValue::NotATime,
            _ => BadValue::OutOfRange,
        })
    }

    /// Returns the minimum and maximum allowed number: the profile's, or else the type's.
    pub fn limits(&self) -> (Option<f64>, Option<f64>) {
        let stored = self.raw_range().filter(|_| self.exponent.is_none());
        let ends = stored.map(|(min, max)| [min, max].map(|raw| self.scaled(raw as f64)));
        (self.min.or(ends.map(|[a, b]| a.min(b))), self.max.or(ends.map(|[a, b]| a.max(b))))
    }
}
