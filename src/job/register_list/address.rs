//! Parses addresses as manuals print them: from 0, in hex, or as reference numbers such as 40001.

use super::bad_register::BadRegister;
use crate::modbus::{RegisterAddress, Table};
use crate::profile::Type;

/// Five or six digits are a reference number if the first names a table that the register can be in, given its
/// stated table and type. Anything else is the wire address.
pub fn parse_address(typed: &str, table: Option<Table>, kind: Option<Type>) -> Result<RegisterAddress, BadRegister> {
    let possible = match (table, kind) {
        (Some(table), _) => vec![table],
        (None, Some(Type::Bool)) => vec![Table::Coil, Table::Discrete],
        (None, Some(_)) => vec![Table::Holding, Table::Input],
        (None, None) => vec![Table::Holding, Table::Input, Table::Coil, Table::Discrete],
    };
    let bad = || BadRegister::Address(typed.trim().to_owned());
    let wire =
        |address: Option<u16>| address.map(|address| RegisterAddress { table: possible[0], address }).ok_or_else(bad);
    // On a Russian keyboard the x of 0x comes out Cyrillic.
    let text = typed.trim().to_lowercase().replace('х', "x");
    if let Some(digits) = text.strip_prefix("0x").or_else(|| text.strip_suffix('h')) {
        return wire(u16::from_str_radix(digits, 16).ok());
    }
    let digits = whole_digits(&text).ok_or_else(bad)?;
    let named = possible.iter().find(|table| matches!(digits.len(), 5 | 6) && digits.starts_with(first_digit(**table)));
    let Some(&table) = named else { return wire(digits.parse().ok()) };
    match digits[1..].parse::<u32>().map_err(|_| bad())?.checked_sub(1) {
        Some(address) => Ok(RegisterAddress { table, address: address.try_into().map_err(|_| bad())? }),
        // A list that has 40000 counts from 0, and all its other rows would be off by one.
        None => Err(BadRegister::ReferenceZero(digits)),
    }
}

/// Returns a form that [`parse_address`] reads back as this wire address in any table.
pub(super) fn typed_address(address: u16) -> String {
    if address < 10_000 { address.to_string() } else { format!("0x{address:04X}") }
}

pub(super) fn first_digit(table: Table) -> char {
    match table {
        Table::Coil => '0',
        Table::Discrete => '1',
        Table::Input => '3',
        Table::Holding => '4',
    }
}

/// Spreadsheets group thousands and add `,00`. Three zeros are kept, since `40,000` may mean 40 or 40000.
pub(super) fn whole_digits(text: &str) -> Option<String> {
    let whole = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text);
    let grouped = whole.split_whitespace().skip(1).all(|group| group.len() == 3);
    let digits: String = whole.split_whitespace().collect();
    (grouped && is_digits(&digits)).then_some(digits)
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_from_zero_in_hex_and_as_reference_numbers() {
        use Table::{Coil, Discrete, Holding, Input};
        for (typed, stated, kind, table, address) in [
            ("107", None, None, Holding, 107),
            (" 0x006B ", Some(Input), None, Input, 107),
            ("6Bh", None, None, Holding, 107),
            ("40108", None, None, Holding, 107),
            ("400108", Some(Holding), None, Holding, 107),
            ("465536", None, None, Holding, 65535),
            ("30001", None, Some(Type::F32), Input, 0),
            ("10001", None, None, Discrete, 0),
            ("00017", None, Some(Type::Bool), Coil, 16),
            ("12288", None, Some(Type::U16), Holding, 12288),
            ("30001", Some(Holding), None, Holding, 30001),
            ("0x9C41", None, None, Holding, 40001),
        ] {
            assert_eq!(parse_address(typed, stated, kind), Ok(RegisterAddress { table, address }), "{typed}");
        }
        for typed in ["", "-1", "65536", "465537", "1.5", "40,000", "1 2", "6B", "0x10000"] {
            assert_eq!(parse_address(typed, None, None), Err(BadRegister::Address(typed.into())));
        }
        assert_eq!(parse_address("40000", None, None), Err(BadRegister::ReferenceZero("40000".into())));
    }
}
