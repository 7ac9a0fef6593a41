//! Guesses what holds for a whole list: how it counts addresses, what its scale does, and the unit of its lengths.

use std::collections::HashSet;

use super::findings::{Ambiguity, AmbiguityKind, ColumnName, ImportRemark};
use super::headings;
use super::mapping::{AddressForm, ColumnRole, LengthUnit, ScaleMeaning};
use super::parsed_row::{ParsedRow, RowReader};
use super::scale_cell::ScaleCell;
use super::sheet::{ListRow, bare, has_one_of};
use super::type_cell::TypeShape;
use super::word_cells::AccessCell;
use crate::modbus::Table;
use crate::profile::{Type, parse_number};

/// A list of reference numbers begins near the start of each table, as 40001 or 30101 does.
const MAX_FIRST_REFERENCE: u32 = 1001;
const ORDER_PHRASES: &str =
    "порядокбайт порядокслов byteorder wordorder littleendian wordswap lowwordfirst младшимсловом младшеесловопервым";
const ACCESS_PHRASES: &str = "длязаписи толькочтени толькодлячтения readonly writable";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conventions {
    pub addresses: AddressForm,
    pub scale_is: ScaleMeaning,
    /// This is the unit of a length within a type, as in `string[6]`.
    pub text_length: LengthUnit,
    /// This is the unit of the column of lengths.
    pub column_length: LengthUnit,
}

pub(super) struct ConventionGuess<'a> {
    reader: &'a RowReader<'a>,
    rows: &'a [&'a ParsedRow<'a>],
    pub ambiguities: Vec<Ambiguity>,
    pub remarks: Vec<ImportRemark>,
}

/// Returns the answer that has over 90 % of the votes, since a long list has a few mistakes.
fn agreed<T: Copy + PartialEq>(votes: &[T], answers: [T; 2]) -> Option<T> {
    let count = |answer: T| votes.iter().filter(|vote| **vote == answer).count();
    answers.into_iter().find(|answer| 10 * count(*answer) > 9 * votes.len())
}

impl<'a> ConventionGuess<'a> {
    pub fn new(reader: &'a RowReader<'a>, rows: &'a [&'a ParsedRow<'a>]) -> Self {
        Self { reader, rows, ambiguities: Vec::new(), remarks: Vec::new() }
    }

    /// `titles` are the rows above the list, and `all` is the whole sheet.
    pub fn settle(&mut self, titles: &[ListRow], all: &[ListRow]) -> Conventions {
        let mapping = self.reader.mapping;
        let conventions = Conventions {
            addresses: mapping.addresses.unwrap_or_else(|| self.addresses(titles)),
            scale_is: mapping.scale_is.unwrap_or_else(|| self.scale_meaning()),
            text_length: mapping.text_length.unwrap_or_else(|| self.text_length()),
            column_length: self.column_length(),
        };
        self.check_empty_tables();
        self.check_steps();
        self.check_reversed_types();
        self.check_mention(ColumnRole::Order, all, ORDER_PHRASES);
        self.check_mention(ColumnRole::Access, titles, ACCESS_PHRASES);
        conventions
    }

    fn ambiguity(&mut self, kind: AmbiguityKind, role: ColumnRole, row: &ParsedRow) {
        let column = self.reader.name(role);
        let cell = row.source.cell(column.index).to_owned();
        self.ambiguities.push(Ambiguity { kind, column, row: row.source.number, cell });
    }

    fn addresses(&mut self, titles: &[ListRow]) -> AddressForm {
        let heading = self.reader.name(ColumnRole::Address).heading;
        let mut about_addresses =
            titles.iter().flat_map(ListRow::filled).filter(|(_, cell)| has_one_of(&bare(cell), "addr адрес"));
        let in_title = about_addresses.find_map(|(_, cell)| headings::address_form(cell));
        let stated = headings::address_form(&heading).or(in_title);
        let reference = |row: &&'a ParsedRow<'a>| row.as_reference().map(|(table, number)| (*row, table, number));
        let references: Vec<(&ParsedRow, Table, u32)> = self.rows.iter().filter_map(reference).collect();
        let Some((first, ..)) = references.first() else {
            let form = stated.unwrap_or(if self.reader.hex { AddressForm::Hex } else { AddressForm::Wire });
            if form != AddressForm::Wire {
                self.remarks.push(ImportRemark::Addresses(form));
            } else if stated.is_none() {
                self.check_blocks();
            }
            return form;
        };
        let form = if stated == Some(AddressForm::FromOne) { AddressForm::Reference } else { AddressForm::Mixed };
        let begins_low = |table: Table| {
            references.iter().any(|(_, other, number)| *other == table && *number <= MAX_FIRST_REFERENCE)
        };
        let low_tables: Vec<Table> = Table::ALL.into_iter().filter(|table| begins_low(*table)).collect();
        let unlikely = references.iter().find(|(row, table, number)| {
            let written_input = *table == Table::Input && row.access.is_some_and(|access| access != AccessCell::Read);
            *number == 0 || row.table.is_none() && (written_input || !low_tables.contains(table))
        });
        let has_others = self.rows.iter().any(|row| row.address.is_decimal() && row.as_reference().is_none());
        if unlikely.is_some() || has_others || stated == Some(AddressForm::Wire) {
            self.ambiguity(
                AmbiguityKind::Addresses(form),
                ColumnRole::Address,
                unlikely.map_or(*first, |(row, ..)| *row),
            );
        } else {
            self.remarks.push(ImportRemark::Addresses(AddressForm::Reference));
        }
        form
    }

    /// Makers begin a block at a round wire address, so blocks at 501 and 1501 are a sign of counting from 1.
    fn check_blocks(&mut self) {
        const BLOCK: u32 = 100;
        let numbers: HashSet<u32> = self.rows.iter().map(|row| row.address.number).collect();
        let begins_block = |number: u32| {
            (1..BLOCK / 10).all(|back| number.checked_sub(back).is_none_or(|before| !numbers.contains(&before)))
        };
        let firsts = self.rows.iter().filter(|row| row.address.is_decimal() && begins_block(row.address.number));
        let from_one: Vec<&&ParsedRow> = firsts.filter(|row| row.address.number % BLOCK == 1).collect();
        let has_round = numbers.iter().any(|number| number % BLOCK == 0 && begins_block(*number));
        if !has_round && from_one.iter().any(|row| row.address.number != from_one[0].address.number) {
            self.ambiguity(AmbiguityKind::BlocksFromOne, ColumnRole::Address, from_one[0]);
        }
    }

    fn check_reversed_types(&mut self) {
        let mut seen = HashSet::new();
        for row in self.rows.iter().filter(|row| row.kind.is_some_and(|kind| kind.is_reversed) && row.order.is_none()) {
            if let Some(kind) =
                row.usual_type().filter(|_| seen.insert(self.reader.written(row.source, ColumnRole::Type)))
            {
                self.ambiguity(AmbiguityKind::Reversed(kind), ColumnRole::Type, row);
            }
        }
    }

    fn scale_meaning(&mut self) -> ScaleMeaning {
        let plain = |row: &&'a ParsedRow<'a>| match row.scale {
            Some(ScaleCell::Plain(number)) if number != 1.0 => Some((*row, number)),
            _ => None,
        };
        let scales: Vec<(&ParsedRow, f64)> = self.rows.iter().filter_map(plain).collect();
        let votes: Vec<ScaleMeaning> =
            scales.iter().filter_map(|(row, number)| self.shown_by_range(row, *number)).collect();
        let shown = agreed(&votes, [ScaleMeaning::Multiplier, ScaleMeaning::Divisor]);
        let stated = headings::scale_meaning(&self.reader.name(ColumnRole::Scale).heading);
        let is_whole = |number: f64| number.fract() == 0.0;
        let like_exponents = scales.iter().all(|(_, number)| is_whole(*number) && number.abs() < 10.0);
        let negative = scales.iter().find(|(_, number)| *number <= 0.0 && like_exponents);
        let large: Vec<&(&ParsedRow, f64)> = scales.iter().filter(|(_, number)| number.abs() > 1.0).collect();
        // A list would not divide by 0.1, so the scales are multipliers if most of them are fractions.
        let mostly_fractions = 2 * large.len() <= scales.len();
        let (meaning, example) = match (stated, shown) {
            (Some(ScaleMeaning::Multiplier), _) | (None, Some(ScaleMeaning::Multiplier)) => {
                (ScaleMeaning::Multiplier, negative)
            }
            (Some(stated), _) => (stated, None),
            (None, Some(shown)) => (shown, large.first().copied().or(scales.first())),
            (None, None) => {
                (ScaleMeaning::Multiplier, negative.or(large.first().copied().filter(|_| !mostly_fractions)))
            }
        };
        if let Some((row, _)) = example {
            self.ambiguity(AmbiguityKind::ScaleIs(meaning), ColumnRole::Scale, row);
        }
        meaning
    }

    /// A range such as "0 to 6553.5" is the range of the type after scaling.
    fn shown_by_range(&self, row: &ParsedRow, scale: f64) -> Option<ScaleMeaning> {
        let range = self.reader.cell(row.source, ColumnRole::Range);
        let last = range.rsplit(|c: char| !c.is_ascii_digit() && !".,".contains(c)).find(|part| !part.is_empty())?;
        let ratio =
            parse_number(last.rsplit("..").next()?)? / row.usual_type().unwrap_or(Type::U16).int_range()?.1 as f64;
        let matches = |meaning: &ScaleMeaning| {
            meaning.multiplier(scale).is_some_and(|factor| (ratio / factor.abs() - 1.0).abs() < 0.001)
        };
        [ScaleMeaning::Multiplier, ScaleMeaning::Divisor].into_iter().find(matches).filter(|_| scale.abs() != 1.0)
    }

    /// Returns the distance from each row's address to that of the next row.
    fn steps(&self) -> impl Iterator<Item = (&'a ParsedRow<'a>, Option<u32>)> + use<'a> {
        let rows = self.rows;
        let step = move |index: usize| rows.get(index + 1)?.address.number.checked_sub(rows[index].address.number);
        (0..rows.len()).map(move |index| (rows[index], step(index).filter(|step| *step > 0)))
    }

    /// Returns the unit of a length, if the next address or a range of addresses shows it.
    fn shown_by_step(row: &ParsedRow, step: Option<u32>, length: u16) -> Option<LengthUnit> {
        match row.address.count.or(step)? {
            step if step == u32::from(length) => Some(LengthUnit::Registers),
            step if step == u32::from(length.div_ceil(2)) => Some(LengthUnit::Bytes),
            _ => None,
        }
    }

    fn settle_length(&mut self, votes: &[LengthUnit], role: ColumnRole, example: Option<&ParsedRow>) -> LengthUnit {
        let shown = agreed(votes, [LengthUnit::Bytes, LengthUnit::Registers]);
        match (example, shown) {
            (Some(row), None) => self.ambiguity(AmbiguityKind::TextLength(LengthUnit::Bytes), role, row),
            (Some(_), Some(unit)) => self.remarks.push(ImportRemark::TextLength(unit)),
            (None, _) => {}
        }
        shown.unwrap_or(LengthUnit::Bytes)
    }

    fn text_length(&mut self) -> LengthUnit {
        let mut votes = Vec::new();
        let mut example = None;
        for (row, step) in self.steps() {
            let Some(TypeShape::Text(Some(length))) = row.shape() else { continue };
            votes.extend(Self::shown_by_step(row, step, length));
            example = example.or(Some(row));
        }
        self.settle_length(&votes, ColumnRole::Type, example)
    }

    fn column_length(&mut self) -> LengthUnit {
        let mut by_types = Vec::new();
        let mut by_steps = Vec::new();
        let mut example = None;
        for (row, step) in self.steps() {
            let Some(length) = row.length else { continue };
            match row.shape() {
                Some(TypeShape::Exact(kind)) if kind.bytes() > 1 && kind.is_number() => {
                    if usize::from(length) == kind.bytes() {
                        by_types.push(LengthUnit::Bytes);
                    }
                    if usize::from(length) == kind.bytes() / 2 {
                        by_types.push(LengthUnit::Registers);
                    }
                }
                Some(TypeShape::Unsized(Type::F32)) if length == 2 => by_types.push(LengthUnit::Registers),
                Some(TypeShape::Unsized(_)) | None if length == 1 => by_types.push(LengthUnit::Registers),
                Some(TypeShape::Unsized(_)) | None if length >= 16 => {}
                Some(TypeShape::Text(None) | TypeShape::Unsized(_)) | None => {
                    by_steps.extend(Self::shown_by_step(row, step, length));
                    example = example.or(Some(row));
                }
                Some(_) => {}
            }
        }
        let heading = headings::length_unit(&self.reader.name(ColumnRole::Length).heading);
        let known = agreed(&by_types, [LengthUnit::Bytes, LengthUnit::Registers])
            .or(self.reader.mapping.text_length)
            .or(heading);
        known.unwrap_or_else(|| self.settle_length(&by_steps, ColumnRole::Length, example))
    }

    /// An empty cell under "Input" may mean "the same", as it does where cells were merged.
    fn check_empty_tables(&mut self) {
        let has_inputs = self.rows.iter().any(|row| row.table.is_some_and(|table| table != Table::Holding));
        let unplaced =
            self.rows.iter().find(|row| row.table.or(row.section_table).is_none() && row.as_reference().is_none());
        let role =
            [ColumnRole::Table, ColumnRole::Function].into_iter().find(|role| self.reader.columns.of(*role).is_some());
        if has_inputs
            && let Some(row) = unplaced
            && let Some(role) = role
        {
            self.ambiguity(AmbiguityKind::EmptyTable, role, row);
        }
    }

    /// 16-bit values have consecutive addresses. Steps of two suggest 32-bit values.
    fn check_steps(&mut self) {
        let is_assumed = |row: &ParsedRow| {
            let word = self.reader.written(row.source, ColumnRole::Type);
            let vague = matches!(row.shape(), None | Some(TypeShape::Unsized(Type::U16 | Type::I16)));
            let in_register = row.table.is_none_or(|table| !table.holds_bits()) && row.bits.is_none();
            vague
                && in_register
                && row.length.is_none()
                && self.reader.mapping.meaning(ColumnRole::Type, word).is_none()
        };
        let steps: Vec<(&ParsedRow, u32)> =
            self.steps().filter(|(row, _)| is_assumed(row)).filter_map(|(row, step)| Some((row, step?))).collect();
        let wide: Vec<&ParsedRow> = steps.iter().filter(|(_, step)| *step == 2).map(|(row, _)| *row).collect();
        if wide.len() >= 2 && 2 * wide.len() > steps.len() {
            let word = self.reader.written(wide[0].source, ColumnRole::Type).to_owned();
            self.ambiguity(AmbiguityKind::WideSteps(word), ColumnRole::Address, wide[0]);
        }
    }

    /// Looks for text that states the byte order or the access, if no column does.
    fn check_mention(&mut self, role: ColumnRole, rows: &[ListRow], phrases: &str) {
        let reader = self.reader;
        let needs_order = |row: &&ParsedRow| {
            row.usual_type().is_some_and(|kind| kind.bytes() > 2) && row.kind.is_some_and(|kind| kind.order.is_none())
        };
        let said = reader.columns.of(role).is_some()
            || reader.mapping.settles(role)
            || reader.mapping.meaning(role, "").is_some();
        if said || role == ColumnRole::Order && !self.rows.iter().any(needs_order) {
            return;
        }
        // A register may itself be the setting for the byte order, so the cells of registers do not count.
        let is_own = |row: &ListRow, column: usize| {
            reader.columns.role_of(column).is_some()
                && self.rows.binary_search_by_key(&row.number, |parsed| parsed.source.number).is_ok()
        };
        let mut cells = rows.iter().flat_map(|row| row.filled().map(move |(column, cell)| (row, column, cell)));
        if let Some((row, index, cell)) =
            cells.find(|(row, column, cell)| !is_own(row, *column) && has_one_of(&bare(cell), phrases))
        {
            let column = ColumnName { index, heading: reader.header.heading(index) };
            let kind = AmbiguityKind::Mentioned(role);
            self.ambiguities.push(Ambiguity { kind, column, row: row.number, cell: cell.to_owned() });
        }
    }
}
