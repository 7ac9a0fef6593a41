//! Builds a register from a parsed row, under the conventions of its list.

use super::conventions::Conventions;
use super::findings::BadRow;
use super::mapping::ColumnRole;
use super::parsed_row::{ParsedRow, RowReader};
use super::scale_cell::{ScaleCell, is_power_of_ten, number_and_unit};
use super::type_cell::{TypeShape, resized};
use super::word_cells::AccessCell;
use crate::job::register_list::bad_register::BadRegister;
use crate::modbus::Table;
use crate::profile::{Id, Order, Register, Type, ValidationError};

/// One request writes at most this number of registers.
const MAX_REGISTERS: usize = 123;

pub(super) struct RegisterBuilder<'a> {
    pub reader: &'a RowReader<'a>,
    pub conventions: Conventions,
    /// Some row lists a function that writes, so a row that lists none cannot be written.
    pub lists_write_functions: bool,
    /// A unit such as `0.01A` is split into a scale and a unit, and one that lists codes becomes a note.
    pub splits_units: bool,
}

pub(super) struct BuiltRow {
    /// Its id is given later.
    pub register: Register,
    /// This is the name of the row that holds its exponent.
    pub scale_name: Option<String>,
    pub scale_in_unit: bool,
    pub table_from_section: bool,
}

impl RegisterBuilder<'_> {
    pub fn build(&self, row: &ParsedRow) -> Result<BuiltRow, BadRow> {
        let cell = |role: ColumnRole| self.reader.cell(row.source, role);
        let is_flag = row.usual_type() == Some(Type::Bool);
        let section = row.section_table.filter(|table| !table.holds_bits() || is_flag || row.usual_type().is_none());
        let usual = section.unwrap_or(if is_flag { Table::Coil } else { Table::Holding });
        let location = row.address.locate(self.conventions.addresses, row.table, row.usual_type(), usual)?;
        let (kind, bits) = self.type_and_bits(row, location.table)?;
        let name =
            [ColumnRole::Name, ColumnRole::Id, ColumnRole::Note].map(cell).into_iter().find(|name| !name.is_empty());
        let may_write = row.access != Some(AccessCell::Read)
            && !(self.lists_write_functions && row.functions.is_some_and(|functions| !functions.writes()));
        let writable = may_write && matches!(location.table, Table::Coil | Table::Holding);
        let mut built = BuiltRow {
            register: Register {
                id: Id::default(),
                name: name.ok_or(BadRegister::NoName)?.to_owned(),
                table: location.table,
                address: location.address,
                kind,
                order: self.order(row, kind),
                bits,
                scale: row.kind.and_then(|kind| kind.scale),
                scale_from: None,
                offset: row.offset,
                unit: cell(ColumnRole::Unit).to_owned(),
                writable,
                write_only: writable && row.access == Some(AccessCell::WriteOnly),
                no_single_write: writable
                    && row.functions.is_some_and(|functions| functions.writes_many && !functions.writes_one)
                    && kind.bytes() <= 2,
                read_alone: self.reader.mapping.separate_reads,
                note: cell(ColumnRole::Note).to_owned(),
            },
            scale_name: None,
            scale_in_unit: false,
            table_from_section: section == Some(location.table) && row.table.is_none() && row.as_reference().is_none(),
        };
        if kind.is_number() {
            self.apply_scale(row, &mut built)?;
        } else {
            built.register.offset = None;
        }
        let register = &mut built.register;
        // Some lists put the meanings of codes, such as "0=Open;1=Closed", under the unit.
        if self.splits_units && register.unit.contains('=') {
            register.note = format!("{} {}", std::mem::take(&mut register.unit), register.note).trim_end().to_owned();
        }
        check(&built.register)?;
        Ok(built)
    }

    fn order(&self, row: &ParsedRow, kind: Type) -> Order {
        let in_type = row.kind.and_then(|kind| kind.order);
        let is_written = !self.reader.written(row.source, ColumnRole::Order).is_empty();
        let order = if is_written { row.order.or(in_type) } else { in_type.or(row.order) }.unwrap_or_default();
        match kind {
            // The word order of numbers does not apply to a text.
            Type::Text(_) if order != Order::Badc => Order::Abcd,
            _ => order,
        }
    }

    fn type_and_bits(&self, row: &ParsedRow, table: Table) -> Result<(Type, Option<(u8, u8)>), BadRow> {
        let shape = row.shape();
        if table.holds_bits() && row.bits.is_none() && shape.is_none() {
            return Ok((Type::Bool, None));
        }
        let low = row.bits.map_or(0, |bits| bits.low);
        let own_bit_column = !self.reader.cell(row.source, ColumnRole::Bit).is_empty();
        let (kind, width) = match shape {
            Some(TypeShape::Bits(width)) => (Type::U16, width),
            _ if row.bits.is_none() => return Ok((self.whole_type(row)?, None)),
            None | Some(TypeShape::Exact(Type::Bool)) => (Type::U16, 1),
            Some(TypeShape::Exact(Type::U8)) => (Type::U16, 8),
            Some(TypeShape::Exact(Type::I8)) => (Type::I16, 8),
            // Here the type is that of the whole register. Without a column of bits, 7.5 is more likely a typing
            // mistake.
            Some(TypeShape::Exact(kind) | TypeShape::Unsized(kind))
                if kind.is_unsigned() && (own_bit_column || row.bits.is_some_and(|bits| bits.high.is_some())) =>
            {
                (kind, 1)
            }
            Some(_) => (Type::U16, u8::MAX),
        };
        let high =
            row.bits.and_then(|bits| bits.high).filter(|_| width != u8::MAX).unwrap_or(low.saturating_add(width - 1));
        if usize::from(high) >= 8 * kind.bytes() || table.holds_bits() {
            let role = if own_bit_column { ColumnRole::Bit } else { ColumnRole::Address };
            return Err(BadRow::Bits(self.reader.cell(row.source, role).to_owned()));
        }
        Ok((kind, Some((low, high))))
    }

    fn whole_type(&self, row: &ParsedRow) -> Result<Type, BadRow> {
        let range_bytes = row.address.count.map(|count| u16::try_from(2 * count).unwrap_or(u16::MAX));
        let stated_bytes = row.length.map(|length| self.conventions.column_length.bytes(length)).or(range_bytes);
        let mismatch = || {
            let role = if row.length.is_some() { ColumnRole::Length } else { ColumnRole::Address };
            BadRow::Length(self.reader.cell(row.source, role).to_owned())
        };
        let kind = match row.shape() {
            Some(TypeShape::Text(Some(length))) => return Ok(Type::Text(self.conventions.text_length.bytes(length))),
            Some(TypeShape::Text(None)) => {
                let by_user = row.length.zip(self.reader.mapping.text_length).map(|(length, unit)| unit.bytes(length));
                return by_user.or(stated_bytes).map(Type::Text).ok_or(BadRow::NoTextLength);
            }
            Some(TypeShape::Unsized(usual)) => {
                let by_bits = row.length.filter(|length| *length >= 16 && length % 8 == 0).map(|bits| bits / 8);
                match by_bits.or(stated_bytes) {
                    Some(bytes) => resized(usual, bytes.into()).ok_or_else(mismatch)?,
                    None => usual,
                }
            }
            Some(TypeShape::Exact(kind)) => kind,
            Some(TypeShape::Bits(_)) | None => Type::U16,
        };
        let counts_bits = row.length.is_some_and(|length| usize::from(length) == 8 * kind.bytes());
        let differs = |bytes: u16| usize::from(bytes).div_ceil(2) != kind.bytes().div_ceil(2);
        if stated_bytes.is_some_and(differs) && !counts_bits { Err(mismatch()) } else { Ok(kind) }
    }

    fn apply_scale(&self, row: &ParsedRow, built: &mut BuiltRow) -> Result<(), BadRow> {
        let register = &mut built.register;
        let bad = || BadRegister::Scale(self.reader.cell(row.source, ColumnRole::Scale).to_owned());
        let mut factor = 1.0;
        match &row.scale {
            None => {}
            Some(ScaleCell::Plain(number)) => factor = self.conventions.scale_is.multiplier(*number).ok_or_else(bad)?,
            Some(ScaleCell::Factor(number, unit)) => {
                factor = *number;
                if register.unit.is_empty() {
                    register.unit = unit.clone();
                }
            }
            Some(ScaleCell::Mod10k { low_word_first }) => {
                register.kind = match register.kind {
                    Type::U32 => Type::U32Mod10k,
                    Type::I32 => Type::I32Mod10k,
                    _ => return Err(bad().into()),
                };
                if *low_word_first {
                    register.order = Order::Cdab;
                }
            }
            Some(ScaleCell::Named(name)) => built.scale_name = Some(name.clone()),
        }
        if let Some(of_type) = register.scale {
            // This removes the floating-point error of a product such as 0.1 × 0.1.
            factor = format!("{:.14e}", factor * of_type).parse().unwrap_or(f64::NAN);
        }
        let is_step = |(number, unit): &(f64, &str)| {
            (*number <= 1.0 || is_power_of_ten(*number) && *unit != "%") && [1.0, *number].contains(&factor)
        };
        // A scale that equals the step in the unit only repeats it, so it is applied once.
        if let Some((step, unit)) = number_and_unit(&register.unit).filter(is_step).filter(|_| self.splits_units) {
            built.scale_in_unit = step != factor;
            factor = step;
            register.unit = unit.to_owned();
        }
        register.scale = (factor != 1.0).then_some(factor);
        if factor.is_normal() { Ok(()) } else { Err(bad().into()) }
    }
}

/// These are the profile's rules for one parameter. They are checked here so that every bad row is found in one pass.
fn check(register: &Register) -> Result<(), BadRegister> {
    let registers = register.kind.bytes().div_ceil(2);
    if !(1..=MAX_REGISTERS).contains(&registers) {
        Err(BadRegister::Invalid(ValidationError::TooWide))
    } else if usize::from(register.address) + registers > 1 << 16 {
        Err(BadRegister::Invalid(ValidationError::BeyondLastAddress))
    } else if register.table.holds_bits() && register.kind != Type::Bool {
        Err(BadRegister::Invalid(ValidationError::WrongTable))
    } else {
        Ok(())
    }
}
