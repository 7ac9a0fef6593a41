//! Parses each cell of a row by itself, before the conventions of the whole list are known.

use super::address_cell::{AddressCell, BitRange};
use super::columns::Columns;
use super::findings::{BadRow, ColumnName, RowSkipReason};
use super::header::ListHeader;
use super::headings;
use super::mapping::{AddressForm, ColumnRole, Mapping};
use super::scale_cell::ScaleCell;
use super::sheet::ListRow;
use super::type_cell::{TypeCell, TypeShape};
use super::word_cells::{self, AccessCell, FunctionCell};
use crate::job::register_list::address::is_digits;
use crate::job::register_list::bad_register::BadRegister;
use crate::modbus::Table;
use crate::profile::{Order, Type, parse_number};

pub(super) struct ParsedRow<'a> {
    pub source: &'a ListRow,
    pub address: AddressCell,
    /// The row itself states this table.
    pub table: Option<Table>,
    /// The subheading or title above the row names this table.
    pub section_table: Option<Table>,
    pub functions: Option<FunctionCell>,
    pub kind: Option<TypeCell>,
    pub order: Option<Order>,
    pub scale: Option<ScaleCell>,
    pub offset: Option<f64>,
    /// It is `None` if the list does not state access.
    pub access: Option<AccessCell>,
    pub length: Option<u16>,
    pub bits: Option<BitRange>,
}

impl ParsedRow<'_> {
    /// Returns the type as far as it is known without the length. That is enough to tell a bit from a register.
    pub fn usual_type(&self) -> Option<Type> {
        match self.shape() {
            _ if self.bits.is_some() => Some(Type::U16),
            Some(TypeShape::Exact(kind) | TypeShape::Unsized(kind)) => Some(kind),
            Some(TypeShape::Bits(_) | TypeShape::Text(_)) => Some(Type::U16),
            None => None,
        }
    }

    pub fn shape(&self) -> Option<TypeShape> {
        self.kind.map(|kind| kind.shape)
    }

    pub fn as_reference(&self) -> Option<(Table, u32)> {
        self.address.as_reference(self.table, self.usual_type())
    }
}

/// Reads the rows of one list under one mapping.
pub(super) struct RowReader<'a> {
    pub header: &'a ListHeader,
    pub columns: &'a Columns,
    pub mapping: &'a Mapping,
    delimiter: Option<u8>,
    /// Addresses with no mark are hexadecimal.
    pub hex: bool,
    /// An address such as `7.0` names a bit, since the list has others such as `7.1` or `8`.
    zero_is_bit: bool,
    yes_is_writable: Option<bool>,
}

impl<'a> RowReader<'a> {
    pub fn new(
        header: &'a ListHeader,
        columns: &'a Columns,
        mapping: &'a Mapping,
        body: &[ListRow],
        delimiter: Option<u8>,
    ) -> Self {
        let mut reader =
            Self { header, columns, mapping, delimiter, hex: false, zero_is_bit: false, yes_is_writable: None };
        let cells = || body.iter().map(|row| reader.written(row, ColumnRole::Address));
        let unmarked = || cells().filter(|cell| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_hexdigit()));
        // One cell such as 12A may be a typing mistake, unless all cells have the four digits that hex usually has.
        let with_letters = unmarked()
            .filter(|cell| cell.parse::<u32>().is_err() && cell.contains(|c: char| c.is_ascii_digit()))
            .count();
        let looks_hex = with_letters > 1 || with_letters == 1 && unmarked().all(|cell| cell.len() == 4);
        let hex = mapping.addresses == Some(AddressForm::Hex)
            || looks_hex
            || headings::says_hex(&reader.name(ColumnRole::Address).heading);
        let zero_is_bit =
            cells().filter_map(|cell| AddressCell::parse(cell, hex)).any(|address| !address.ends_with_zero);
        reader.hex = hex;
        reader.zero_is_bit = zero_is_bit;
        reader.yes_is_writable = headings::yes_is_writable(&reader.name(ColumnRole::Access).heading);
        reader
    }

    /// A role that no column has is named by the column of addresses.
    pub fn name(&self, role: ColumnRole) -> ColumnName {
        let index = self.columns.of(role).or(self.columns.of(ColumnRole::Address)).unwrap_or(0);
        ColumnName { index, heading: self.header.heading(index) }
    }

    /// Returns the cell as the list has it.
    pub fn written<'r>(&self, row: &'r ListRow, role: ColumnRole) -> &'r str {
        self.columns.of(role).map_or("", |column| row.cell(column))
    }

    /// Returns the cell, or the meaning that the user has given to its word.
    pub fn cell<'r>(&'r self, row: &'r ListRow, role: ColumnRole) -> &'r str {
        let written = self.written(row, role);
        let is_text = matches!(role, ColumnRole::Name | ColumnRole::Address | ColumnRole::Note | ColumnRole::Id);
        let is_answer = role == ColumnRole::Access && word_cells::is_no(written);
        let empty = !is_text && !is_answer && word_cells::is_placeholder(written);
        self.mapping.meaning(role, written).unwrap_or(if empty { "" } else { written })
    }

    /// Returns why the row is not a register. `keep_reserved` is for a list whose reserved rows the first release
    /// imported.
    pub fn skip_reason(&self, row: &ListRow, keep_reserved: bool) -> Option<RowSkipReason> {
        let name = self.cell(row, ColumnRole::Name);
        let kind = self.cell(row, ColumnRole::Type);
        let says_reserved = [name, kind].into_iter().any(word_cells::says_reserved)
            || name.is_empty() && row.filled().any(|(_, cell)| word_cells::says_reserved(cell));
        // A spreadsheet's sum of the addresses looks like an address. A real register named "Total" has a type.
        let is_total = self.columns.of(ColumnRole::Type).is_some() && kind.is_empty() && word_cells::says_total(name);
        if self.mapping.skipped_rows.contains(&row.number) {
            Some(RowSkipReason::ByUser)
        } else if is_total
            || self.is_subheading(row)
            || self.header.rows.iter().any(|own| own.filled().eq(row.filled()))
        {
            Some(RowSkipReason::NoRegister)
        } else {
            (says_reserved && !keep_reserved && !row.unclosed_quote).then_some(RowSkipReason::Reserved)
        }
    }

    /// A lone address is a register with no name, and a lone cell that contains delimiters is a row with another
    /// delimiter.
    fn is_subheading(&self, row: &ListRow) -> bool {
        let mut used = row.filled().filter(|(column, _)| self.columns.role_of(*column).is_some()).map(|(_, cell)| cell);
        let first = used.next().unwrap_or_default();
        let address = self.written(row, ColumnRole::Address);
        let like_address = address.starts_with(|c: char| c.is_ascii_digit()) && !address.contains(' ')
            || AddressCell::parse(address, self.hex).is_some();
        let other_dialect = self.delimiter.is_some()
            && first.matches([';', ',']).count() >= 2
            && first.contains(|c: char| c.is_ascii_digit());
        used.next().is_none() && !row.unclosed_quote && !other_dialect && !like_address
    }

    fn word<T>(&self, row: &ListRow, role: ColumnRole, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>, BadRow> {
        match self.cell(row, role) {
            "" => Ok(None),
            cell => parse(cell).map(Some).ok_or_else(|| BadRow::UnknownWord(role, cell.to_owned())),
        }
    }

    pub fn parse<'r>(&self, row: &'r ListRow, section_table: Option<Table>) -> Result<ParsedRow<'r>, BadRow> {
        self.check_shape(row)?;
        let cell = self.cell(row, ColumnRole::Address);
        let address = AddressCell::parse(cell, self.hex).ok_or_else(|| BadRegister::Address(cell.to_owned()))?;
        // Some lists put the table under "Type" in some rows.
        let table_as_type = word_cells::table(self.cell(row, ColumnRole::Type));
        let kind = if table_as_type.is_some() { None } else { self.word(row, ColumnRole::Type, TypeCell::parse)? };
        let by_reference = |cell: &str| Some(AddressCell::parse(cell, false)?.as_reference(None, None)?.0);
        let named_table =
            self.word(row, ColumnRole::Table, |cell| word_cells::table(cell).or_else(|| by_reference(cell)));
        let functions = self.word(row, ColumnRole::Function, FunctionCell::parse)?;
        // The meaning that the user gives to an empty cell must not override a table that the row states elsewhere.
        let stated = functions.map(|functions| functions.table).or(table_as_type);
        let table = if self.written(row, ColumnRole::Table).is_empty() {
            stated.or(named_table?)
        } else {
            named_table?.or(stated)
        };
        let is_flag = kind.is_some_and(|kind| matches!(kind.shape, TypeShape::Exact(Type::Bool) | TypeShape::Bits(_)));
        let in_register = table.map_or(self.zero_is_bit, |table| !table.holds_bits());
        let bit_zero = (address.ends_with_zero && is_flag && in_register).then_some(BitRange { low: 0, high: None });
        let whole = |cell: &str| parse_number(cell).filter(|number| number.fract() == 0.0 && *number >= 0.0);
        let scale = Some(self.cell(row, ColumnRole::Scale)).filter(|cell| !cell.is_empty());
        Ok(ParsedRow {
            source: row,
            bits: self.word(row, ColumnRole::Bit, BitRange::parse)?.or(address.bits).or(bit_zero),
            address,
            table,
            section_table,
            functions: self.with_write_functions(row, functions),
            kind,
            order: self.word(row, ColumnRole::Order, |cell| self.order(cell))?,
            scale: scale.map(ScaleCell::parse),
            offset: self.word(row, ColumnRole::Offset, parse_number)?.filter(|offset| *offset != 0.0),
            access: self.access(row)?,
            length: self.word(row, ColumnRole::Length, whole)?.map(|length| length as u16),
        })
    }

    /// Under "Word order", "little" applies to the words, and the bytes within each word are not swapped.
    fn order(&self, cell: &str) -> Option<Order> {
        let of_words = || headings::speaks_of_words(&self.name(ColumnRole::Order).heading);
        match word_cells::order(cell)? {
            Order::Dcba if !cell.eq_ignore_ascii_case("dcba") && of_words() => Some(Order::Cdab),
            order => Some(order),
        }
    }

    /// Some lists have one column for the functions that read, and another for those that write.
    fn with_write_functions(&self, row: &ListRow, reading: Option<FunctionCell>) -> Option<FunctionCell> {
        let writing = FunctionCell::parse(self.cell(row, ColumnRole::Access)).filter(|functions| functions.writes());
        writing.or(reading)
    }

    pub fn access(&self, row: &ListRow) -> Result<Option<AccessCell>, BadRow> {
        let forbids = |column: &usize| {
            let question = headings::yes_is_writable(&self.header.heading(*column));
            AccessCell::parse(row.cell(*column), question) == Some(AccessCell::Read)
        };
        if self.columns.other_access.iter().any(forbids) {
            return Ok(Some(AccessCell::Read));
        }
        let access = self.word(row, ColumnRole::Access, |cell| AccessCell::parse(cell, self.yes_is_writable))?;
        Ok(access.or(self.columns.of(ColumnRole::Access).map(|_| AccessCell::Read)))
    }

    /// Refuses a row whose cells may have shifted, or whose scale can be read in two ways.
    fn check_shape(&self, row: &ListRow) -> Result<(), BadRow> {
        if row.unclosed_quote {
            return Err(BadRow::UnclosedQuote);
        }
        let width = self.header.width();
        let can_shift = width > 0 && self.delimiter.is_some_and(|delimiter| delimiter != b'\t');
        let is_extra = |column: &usize| can_shift && *column >= width && !self.mapping.columns.contains_key(column);
        if let Some((_, extra)) = row.filled().find(|(column, _)| is_extra(column)) {
            return Err(BadRow::ExtraCell(extra.to_owned()));
        }
        // Only where commas separate the cells can a comma be anything but a decimal one.
        let Some(column) = self.columns.of(ColumnRole::Scale).filter(|_| self.delimiter == Some(b',')) else {
            return Ok(());
        };

        let scale = self.cell(row, ColumnRole::Scale);
        let next = row.cell(column + 1);
        match scale.trim_start_matches('-').split_once(',') {
            Some((whole, rest)) if whole != "0" && rest.len() == 3 && is_digits(rest) => {
                Err(BadRow::AmbiguousScale(scale.to_owned()))
            }
            None if can_shift && is_digits(next) && row.cells.len() > width => Err(BadRow::ExtraCell(next.to_owned())),
            _ => Ok(()),
        }
    }
}
