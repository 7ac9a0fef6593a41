//! Parses addresses as manuals print them: from 0, in hex, or as reference numbers such as 40001.

use super::bad_register::BadRegister;
use crate::modbus::Table;
use crate::profile::Type;

/// Where a register is on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegisterLocation {
    pub table: Table,
    pub address: u16,
}

/// Five or six digits are a reference number if the first names a table that the register can be in, given its
/// stated table and type. Anything else is the wire address.
pub fn parse_address(typed: &str, table: Option<Table>, kind: Option<Type>) -> Result<RegisterLocation, BadRegister> {
    let possible = match (table, kind) {
        (Some(table), _) => vec![table],
        (None, Some(Type::Bool)) => vec![Table::Coil, Table::Discrete],
        (None, Some(_)) => vec![Table::Holding, Table::Input],
        (None, None) => vec![Table::Holding, Table::Input, Table::Coil, Table::Discrete],
    };
    let bad = || BadRegister::Address(typed.trim().to_owned());
    let wire =
        |address: Option<u16>| address.map(|address| RegisterLocation { table: possible[0], address }).ok_or_else(bad);
    // On a Russian keyboard the x of 0x comes out Cyrillic.
    let text = typed.trim().to_lowercase().replace('х', "x");
    if let Some(digits) = text.strip_prefix("0x").or_else(|| text.strip_suffix('h')) {
        return wire(u16::from_str_radix(digits, 16).ok());
    }
    let digits = whole_digits(&text).ok_or_else(bad)?;
    let named = possible.iter().find(|table| matches!(digits.len(), 5 | 6) && digits.starts_with(first_digit(**table)));
    let Some(&table) = named else { return wire(digits.parse().ok()) };
    match digits[1..].parse::<u32>().map_err(|_| bad())?.checked_sub(1) {
        Some(address) => Ok(RegisterLocation { table, address: address.try_into().map_err(|_| bad())? }),
        // A list that has 40000 counts from 0, and all its other rows would be off by one.
        None => Err(BadRegister::ReferenceZero(digits)),
    }
}

/// Returns a form that [`parse_address`] reads back as this wire address in any table.
pub(super) fn typed_address(address: u16) -> String {
    if address < 10_000 { address.to_string() } else { format!("0x{address:04X}") }
}

fn first_digit(table: Table) -> char {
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
    (grouped && !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}
