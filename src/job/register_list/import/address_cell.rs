//! Parses an address as a list writes it: `107`, `0x006B`, `40108`, `20-21`, or `7.3` for a bit of a register.

use super::mapping::AddressForm;
use crate::job::register_list::address::{first_digit, whole_digits};
use crate::job::register_list::bad_register::BadRegister;
use crate::modbus::{RegisterAddress, Table};
use crate::profile::Type;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct AddressCell {
    pub number: u32,
    /// These are the decimal digits, with their leading zeros. It is `None` for hex.
    digits: Option<String>,
    /// This is the number of addresses, if the cell gives a range.
    pub count: Option<u32>,
    pub bits: Option<BitRange>,
    /// It ends with `.0`, which may mean bit 0 or may be a whole number that a spreadsheet has saved.
    pub ends_with_zero: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct BitRange {
    pub low: u8,
    /// It is `None` where one bit is named, since the type may still say how wide the field is.
    pub high: Option<u8>,
}

fn split_range(text: &str) -> Option<(&str, &str)> {
    ["...", "..", "…", "-", "–", "—", "~", "÷", " to "].iter().find_map(|mark| text.split_once(mark))
}

impl BitRange {
    /// Reads `3`, `b3`, `bit 3`, `0-3` or `3..0`.
    pub fn parse(cell: &str) -> Option<Self> {
        let bit = |text: &str| {
            let digits = text.trim().trim_start_matches(|c| "bitsбиты ".contains(c));
            digits.parse::<u8>().ok().filter(|bit| *bit < 64 && digits.len() <= 2)
        };
        let cell = cell.to_lowercase();
        let Some((first, last)) = split_range(&cell).or_else(|| cell.split_once(':')) else {
            return Some(Self { low: bit(cell.strip_suffix(".0").unwrap_or(&cell))?, high: None });
        };
        let ends = [bit(first)?, bit(last)?];
        Some(Self { low: ends[0].min(ends[1]), high: Some(ends[0].max(ends[1])) })
    }
}

impl AddressCell {
    /// With `hex`, digits with no mark are hexadecimal.
    pub fn parse(cell: &str, hex: bool) -> Option<Self> {
        // On a Russian keyboard the x of 0x comes out Cyrillic.
        let text = cell.trim().to_lowercase().replace('х', "x");
        if let Some(single) = Self::single(&text, hex) {
            return Some(single);
        }
        if let Some((first, second)) = text.strip_suffix(')').and_then(|text| text.split_once('(')) {
            // The address is repeated in another form, as in "40108 (0x006B)".
            return Self::single(second.trim(), hex).and(Self::single(first.trim(), hex));
        }
        let with_bits = || {
            let (register, bits) = text.split_once(['.', ',', ':']).or_else(|| text.split_once(" b"))?;
            Some(Self { bits: Some(BitRange::parse(bits)?), ..Self::single(register.trim(), hex)? })
        };
        let range = || {
            // In 1,002 the comma may group thousands.
            let pair = || text.split_once(['/', '+', '&']).or(text.split_once(',').filter(|(_, last)| last.len() != 3));
            let (first, last) = split_range(&text).or_else(pair)?;
            let first = Self::single(first.trim(), hex)?;
            let count = Self::single(last.trim(), hex)?.number.checked_sub(first.number)? + 1;
            Some(Self { count: Some(count), ..first })
        };
        with_bits().or_else(range)
    }

    fn single(text: &str, hex: bool) -> Option<Self> {
        let plain = Self { number: 0, digits: None, count: None, bits: None, ends_with_zero: false };
        let marked = ["0x", "$", "16#", "&h"].iter().find_map(|mark| text.strip_prefix(mark));
        if let Some(digits) = marked.or(text.strip_suffix('h')).or(hex.then_some(text)) {
            let number = u16::from_str_radix(digits.trim(), 16).ok().filter(|_| !digits.starts_with('+'))?;
            return Some(Self { number: number.into(), ..plain });
        }
        let reference = text.split_once('x').filter(|(table, rest)| ["1", "3", "4"].contains(table) && rest.len() >= 4);
        let digits = whole_digits(&reference.map_or(text.to_owned(), |(table, rest)| format!("{table}{rest}")))?;
        let number = digits.parse().ok().filter(|number| *number < 1_000_000)?;
        Some(Self { number, digits: Some(digits), ends_with_zero: text.contains(['.', ',']), ..plain })
    }

    pub fn is_decimal(&self) -> bool {
        self.digits.is_some()
    }

    /// Returns the table that its first digit names and the number after that digit, if it can be a reference number.
    pub fn as_reference(&self, table: Option<Table>, kind: Option<Type>) -> Option<(Table, u32)> {
        let digits = self.digits.as_deref().filter(|digits| matches!(digits.len(), 5 | 6))?;
        let named = Table::ALL.into_iter().find(|table| digits.starts_with(first_digit(*table)))?;
        // A register may hold a boolean, but a coil cannot hold a number.
        let suits_type = !named.holds_bits() || kind.is_none_or(|kind| kind == Type::Bool);
        let possible = table.map_or(suits_type, |table| table == named);
        Some((named, digits[1..].parse().ok()?)).filter(|_| possible)
    }

    /// `usual` is the table for an address that names none.
    pub fn locate(
        &self,
        form: AddressForm,
        table: Option<Table>,
        kind: Option<Type>,
        usual: Table,
    ) -> Result<RegisterAddress, BadRegister> {
        use AddressForm::{FromOne, Hex, Mixed, Reference, ReferenceFromZero, Wire};

        let written = || self.digits.clone().unwrap_or_else(|| format!("{:#06X}", self.number));
        let (table, number, first) = match (form, self.as_reference(table, kind)) {
            (Reference | Mixed, Some((_, 0))) => return Err(BadRegister::ReferenceZero(written())),
            (Reference | Mixed, Some((named, number))) => (named, number, 1),
            (ReferenceFromZero, Some((named, number))) => (named, number, 0),
            (FromOne, _) => (table.unwrap_or(usual), self.number, 1),
            (Reference, None) => (table.unwrap_or(usual), self.number, u32::from(self.is_decimal())),
            (Wire | Hex, _) | (Mixed | ReferenceFromZero, None) => (table.unwrap_or(usual), self.number, 0),
        };
        let address = number.checked_sub(first).and_then(|address| u16::try_from(address).ok());
        Ok(RegisterAddress { table, address: address.ok_or_else(|| BadRegister::Address(written()))? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_writing_an_address() {
        let read = |cell: &str| {
            let cell = AddressCell::parse(cell, false)?;
            Some((cell.number, cell.count, cell.bits.map(|bits| (bits.low, bits.high))))
        };
        for cell in ["107", "0x006B", "0х6b", "6Bh", "$6B", "107,00", "107 (0x6B)"] {
            assert_eq!(read(cell), Some((107, None, None)), "{cell}");
        }
        assert_eq!(read("4x0108"), Some((40108, None, None)));
        assert_eq!(read("21-29"), Some((21, Some(9), None)));
        assert_eq!(read("40001, 40002"), Some((40001, Some(2), None)));
        assert_eq!(read("771.10"), Some((771, None, Some((10, None)))));
        assert_eq!(read("3.b8"), Some((3, None, Some((8, None)))));
        assert_eq!(read("3.4-7"), Some((3, None, Some((4, Some(7))))));
        assert_eq!(["40.001", "1,002", "нет", "-5", "1e3", "9-2"].map(read), [None; 6]);
    }
}
