//! Gives each column its role, by its heading and by its cells.

use std::collections::{BTreeMap, HashSet};

use clap::ValueEnum;

use super::address_cell::{AddressCell, BitRange};
use super::findings::{Ambiguity, AmbiguityKind, ColumnName, ImportRemark};
use super::header::ListHeader;
use super::headings;
use super::mapping::{ColumnRole, Mapping};
use super::scale_cell::{ScaleCell, fixed_decimals, is_power_of_ten};
use super::sheet::{ListRow, bare, is_one_of};
use super::type_cell::TypeCell;
use super::word_cells::{self, AccessCell, FunctionCell};
use crate::profile::parse_number;

/// A role is judged by this number of a column's cells, spread over its length.
const SAMPLE_SIZE: usize = 200;
/// The words of these roles are found in no other kind of column.
const KNOWN_BY_WORDS: [ColumnRole; 4] = [ColumnRole::Type, ColumnRole::Table, ColumnRole::Access, ColumnRole::Order];
const USUAL_UNITS: &str = "v a w kw kwh wh hz va var kvar c f bar kpa mpa s h в а вт квт гц с кпа мпа";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Columns {
    by_role: BTreeMap<ColumnRole, usize>,
    /// These further columns also describe access. They have no role, but a row that they mark as read-only stays so.
    pub(super) other_access: Vec<usize>,
}

impl Columns {
    pub fn of(&self, role: ColumnRole) -> Option<usize> {
        self.by_role.get(&role).copied()
    }

    pub fn role_of(&self, column: usize) -> Option<ColumnRole> {
        self.by_role.iter().find(|(_, taken)| **taken == column).map(|(role, _)| *role)
    }
}

struct SampledColumn<'a> {
    name: ColumnName,
    spellings: Vec<String>,
    /// These are cells that are not empty, each with its row.
    sample: Vec<(&'a ListRow, &'a str)>,
}

impl SampledColumn<'_> {
    fn rank(&self, role: ColumnRole) -> Option<usize> {
        self.spellings.iter().find_map(|spelling| headings::rank(role, spelling))
    }

    fn hint_rank(&self, role: ColumnRole) -> Option<usize> {
        headings::hint_rank(role, &self.name.heading)
    }

    fn share(&self, suits: impl Fn(&str) -> bool) -> f64 {
        self.sample.iter().filter(|(_, cell)| suits(cell)).count() as f64 / self.sample.len().max(1) as f64
    }

    fn distinct(&self) -> usize {
        self.sample.iter().map(|(_, cell)| cell).collect::<HashSet<_>>().len()
    }

    fn address(&self, cell: &str) -> Option<AddressCell> {
        let hex = headings::says_hex(&self.name.heading);
        AddressCell::parse(cell, hex).or_else(|| AddressCell::parse(cell, true).filter(|_| cell.len() == 4))
    }

    /// Returns the share of its cells that can be read in this role.
    fn fit(&self, role: ColumnRole) -> f64 {
        let question = headings::yes_is_writable(&self.name.heading);
        self.share(|cell| match role {
            ColumnRole::Address => self.address(cell).is_some(),
            ColumnRole::Name => cell.contains(char::is_alphabetic),
            ColumnRole::Table => word_cells::table(cell).is_some(),
            ColumnRole::Function => FunctionCell::parse(cell).is_some(),
            ColumnRole::Type => TypeCell::parse(cell).is_some(),
            ColumnRole::Order => word_cells::order(cell).is_some(),
            ColumnRole::Access => AccessCell::parse(cell, question).is_some(),
            ColumnRole::Scale => !matches!(ScaleCell::parse(cell), ScaleCell::Named(_)),
            ColumnRole::Offset | ColumnRole::Length => parse_number(cell).is_some(),
            ColumnRole::Bit => BitRange::parse(cell).is_some_and(|bits| bits.low < 16),
            ColumnRole::Unit | ColumnRole::Range | ColumnRole::Id | ColumnRole::Note => true,
        })
    }

    fn suits(&self, role: ColumnRole) -> bool {
        // If every row has the same number, it is the device's unit address and not a register's.
        let constant = role == ColumnRole::Address && self.sample.len() > 2 && self.distinct() == 1;
        self.fit(role) >= if role == ColumnRole::Bit { 0.9 } else { 0.5 } && !constant
    }

    /// Returns whether the cells alone show the role. "W" alone is more often watts than "write".
    fn shows(&self, role: ColumnRole) -> bool {
        let only_watts = role == ColumnRole::Access && self.share(|cell| bare(cell) == "w") == 1.0;
        KNOWN_BY_WORDS.contains(&role)
            && self.fit(role) >= 0.8
            && !only_watts
            && self.share(|cell| parse_number(cell).is_some()) < 1.0
    }

    fn is_mostly_distinct(&self) -> bool {
        2 * self.distinct() > self.sample.len()
    }

    fn numbers_the_rows(&self) -> bool {
        self.sample.first().is_some_and(|(_, cell)| *cell == "1")
            && self.sample.iter().all(|(row, cell)| cell.parse().is_ok_and(|number: usize| number <= row.number))
    }

    /// Returns whether its address and that of the other column have this relation in every row.
    fn relates(&self, other: &Self, relation: impl Fn(&AddressCell, &AddressCell) -> bool) -> bool {
        let pair = |(row, cell): &(&ListRow, &str)| self.address(cell).zip(other.address(row.cell(other.name.index)));
        let pairs: Vec<(AddressCell, AddressCell)> = self.sample.iter().filter_map(pair).collect();
        !pairs.is_empty() && pairs.iter().all(|(own, theirs)| relation(own, theirs))
    }

    fn ambiguity(&self, kind: AmbiguityKind, shows_it: impl Fn(&str) -> bool) -> Option<Ambiguity> {
        let (row, cell) = self.sample.iter().find(|(_, cell)| shows_it(cell))?;
        Some(Ambiguity { kind, column: self.name.clone(), row: row.number, cell: (*cell).to_owned() })
    }
}

fn is_reference_to(reference: &AddressCell, wire: &AddressCell) -> bool {
    reference.as_reference(None, None).is_some_and(|(_, number)| [wire.number, wire.number + 1].contains(&number))
}

pub(super) struct ColumnGuess<'a> {
    all: Vec<SampledColumn<'a>>,
    mapping: &'a Mapping,
    pub columns: Columns,
    pub ambiguities: Vec<Ambiguity>,
    pub remarks: Vec<ImportRemark>,
}

impl<'a> ColumnGuess<'a> {
    /// `known` gives the roles that were fixed before guessing, for a list that the first release imported.
    pub fn new(
        header: &ListHeader,
        body: &'a [ListRow],
        width: usize,
        mapping: &'a Mapping,
        known: &[(ColumnRole, usize)],
    ) -> Self {
        let column = |index: usize| {
            let registers = body
                .iter()
                .filter(|row| row.filled().nth(1).is_some() && !header.rows.iter().any(|own| own.cells == row.cells));
            let cells = registers.map(|row| (row, row.cell(index)));
            let filled: Vec<_> = cells
                .filter(|(_, cell)| !cell.is_empty() && !word_cells::is_placeholder(cell) || word_cells::is_no(cell))
                .collect();
            let step = filled.len().div_ceil(SAMPLE_SIZE).max(1);
            let name = ColumnName { index, heading: header.heading(index) };
            SampledColumn {
                name,
                spellings: header.spellings(index),
                sample: filled.into_iter().step_by(step).collect(),
            }
        };
        let by_role = mapping.columns.iter().filter_map(|(column, role)| Some(((*role)?, *column))).collect();
        let mut guess = Self {
            all: (0..width).map(column).collect(),
            mapping,
            columns: Columns { by_role, other_access: Vec::new() },
            ambiguities: Vec::new(),
            remarks: Vec::new(),
        };
        for (role, index) in known {
            guess.assign(*role, |column| (column.name.index == *index).then_some(0));
        }
        guess.assign_all();
        guess.review_unused();
        guess
    }

    fn free(&self) -> impl Iterator<Item = &SampledColumn<'a>> {
        let is_free =
            |index: usize| !self.mapping.columns.contains_key(&index) && self.columns.role_of(index).is_none();
        self.all.iter().filter(move |column| is_free(column.name.index))
    }

    /// Gives the role, if it is still open, to the free column with the lowest rank. Returns that column.
    fn assign(&mut self, role: ColumnRole, rank: impl Fn(&SampledColumn) -> Option<usize>) -> Option<usize> {
        if self.columns.of(role).is_some() || self.mapping.settles(role) {
            return None;
        }
        let (_, index) = self.free().filter_map(|column| Some((rank(column)?, column.name.index))).min()?;
        self.columns.by_role.insert(role, index);
        Some(index)
    }

    fn assign_by_content(&mut self, role: ColumnRole, rank: impl Fn(&SampledColumn) -> Option<usize>) -> Option<usize> {
        let index = self.assign(role, rank)?;
        self.remarks.push(ImportRemark::ColumnByContent(self.all[index].name.clone(), role));
        Some(index)
    }

    /// The most reliable rules are applied first.
    fn assign_all(&mut self) {
        use ColumnRole::*;

        let late = [Offset, Id, Note];
        for role in ColumnRole::value_variants().iter().copied().filter(|role| !late.contains(role)) {
            self.assign(role, |column| column.rank(role).filter(|_| column.suits(role)));
        }
        for role in [Address, Table, Function, Type, Order, Access, Unit] {
            self.assign(role, |column| column.hint_rank(role).filter(|_| column.suits(role)));
        }
        // A name that is repeated in many rows is that of a group or a service.
        self.assign(Name, |column| {
            column.hint_rank(Name).filter(|_| column.suits(Name) && 4 * column.distinct() > column.sample.len())
        });
        for role in KNOWN_BY_WORDS {
            self.assign_by_content(role, |column| (column.shows(role) && column.rank(Note).is_none()).then_some(0));
        }
        // The words under these headings are unknown, and the user will be asked for their meaning.
        for role in [Type, Table, Order, Access, Scale] {
            self.assign(role, |column| {
                column.rank(role).filter(|_| !KNOWN_BY_WORDS.iter().any(|other| column.shows(*other)))
            });
        }
        self.assign(Function, |column| {
            column.rank(Function).filter(|_| column.share(|cell| cell.len() > 12) == 0.0 && column.distinct() < 8)
        });
        self.assign_address_by_content();
        self.assign(Address, |column| column.rank(Address));
        self.assign_by_content(Name, |column| (column.suits(Name) && column.is_mostly_distinct()).then_some(0));
        self.assign(Name, |column| column.rank(Name).or(column.hint_rank(Name)));
        self.assign(Unit, |column| {
            (column.name.heading.is_empty() && column.share(|cell| is_one_of(&bare(cell), USUAL_UNITS)) >= 0.5)
                .then_some(0)
        });
        self.assign_beside_address();
        for role in [Id, Note] {
            self.assign(role, |column| column.rank(role));
        }
    }

    fn assign_address_by_content(&mut self) {
        let can_be = |column: &SampledColumn| column.fit(ColumnRole::Address) >= 0.8 && column.is_mostly_distinct();
        let rank = |column: &SampledColumn| can_be(column).then(|| usize::from(column.numbers_the_rows()));
        let Some(index) = self.assign(ColumnRole::Address, rank) else { return };
        let chosen = &self.all[index];
        let is_rival = |other: &SampledColumn| {
            can_be(other)
                && !other.numbers_the_rows()
                && other.fit(ColumnRole::Address) == 1.0
                && other.sample.len() >= chosen.sample.len()
                && !other.relates(chosen, |own, theirs| own.number == theirs.number)
        };
        if chosen.name.heading.is_empty() && !chosen.numbers_the_rows() && !self.free().any(is_rival) {
            self.remarks.push(ImportRemark::ColumnByContent(chosen.name.clone(), ColumnRole::Address));
        } else {
            self.ambiguities.extend(chosen.ambiguity(AmbiguityKind::GuessedColumn(ColumnRole::Address), |_| true));
        }
    }

    /// A column of reference numbers beside wire addresses gives the table. A column headed "Offset" may hold
    /// addresses.
    fn assign_beside_address(&mut self) {
        let Some(address) = self.columns.of(ColumnRole::Address).and_then(|index| self.all.get(index)) else { return };
        let references =
            self.free().find(|column| column.relates(address, is_reference_to)).map(|column| column.name.index);
        let is_offset = |column: &&SampledColumn| {
            let like_addresses = column.fit(ColumnRole::Address) == 1.0 && column.distinct() == column.sample.len();
            let repeats_address =
                column.relates(address, |own, theirs| own.number == theirs.number || is_reference_to(theirs, own));
            column.rank(ColumnRole::Offset).is_some()
                && !repeats_address
                && !(like_addresses && column.sample.len() > 1)
        };
        let offset = self.free().find(is_offset).map(|column| column.name.index);
        if self.columns.of(ColumnRole::Function).is_none() {
            self.assign_by_content(ColumnRole::Table, |column| (Some(column.name.index) == references).then_some(0));
        }
        self.assign(ColumnRole::Offset, |column| (Some(column.name.index) == offset).then_some(0));
    }

    fn review_unused(&mut self) {
        let ambiguities: Vec<Ambiguity> = self.free().filter_map(|column| self.ambiguity_of_unused(column)).collect();
        let about_access =
            ambiguities.iter().filter(|ambiguity| ambiguity.kind == AmbiguityKind::UnusedColumn(ColumnRole::Access));
        self.columns.other_access = about_access.map(|ambiguity| ambiguity.column.index).collect();
        self.ambiguities.extend(ambiguities);
        let unused = self.free().filter(|column| !column.name.heading.is_empty() || !column.sample.is_empty());
        let names: Vec<ColumnName> = unused.map(|column| column.name.clone()).collect();
        if !names.is_empty() {
            self.remarks.push(ImportRemark::UnusedColumns(names));
        }
    }

    fn ambiguity_of_unused(&self, column: &SampledColumn) -> Option<Ambiguity> {
        use ColumnRole::*;

        let named = |role: ColumnRole| column.rank(role).or(column.hint_rank(role)).is_some();
        let address = self.columns.of(Address).and_then(|index| self.all.get(index));
        let same_address = address.is_some_and(|address| {
            column.relates(address, |own, theirs| {
                [theirs.number, theirs.number + 1].contains(&own.number)
                    || is_reference_to(own, theirs)
                    || is_reference_to(theirs, own)
            })
        });
        let is_step = |cell: &str| match ScaleCell::parse(cell) {
            ScaleCell::Plain(number) | ScaleCell::Factor(number, _) => is_power_of_ten(number),
            _ => false,
        };
        let looks_like = |role: &ColumnRole| match role {
            Scale => {
                let by_cells = !headings::holds_plain_numbers(&column.name.heading) && column.share(is_step) == 1.0;
                let is_filled = address.is_some_and(|address| 2 * column.sample.len() >= address.sample.len());
                let has_formats = column.share(|cell| fixed_decimals(cell).is_some()) > 0.0;
                named(Scale) || (by_cells && is_filled || has_formats) && self.columns.of(Scale).is_none()
            }
            Offset => named(Offset) && !same_address,
            Address => named(Address) && column.suits(Address) && column.is_mostly_distinct() && !same_address,
            Type if headings::speaks_of_sign(&column.name.heading) => true,
            // A second column of types matters only if it holds types, since "Type" is a heading for much else.
            Type | Table => column.shows(*role) || named(*role) && self.columns.of(*role).is_none(),
            _ => column.shows(*role) || named(*role),
        };
        let open = [Scale, Offset, Type, Table, Access, Order, Address]
            .into_iter()
            .filter(|role| !self.mapping.settles(*role));
        let role = open.into_iter().find(looks_like)?;
        let changes_nothing = |cell: &str| match role {
            Scale => parse_number(cell) == Some(1.0) || word_cells::is_no(cell),
            Offset => parse_number(cell) == Some(0.0),
            Order | Type => word_cells::is_no(cell),
            _ => false,
        };
        column.ambiguity(AmbiguityKind::UnusedColumn(role), |cell| !changes_nothing(cell))
    }
}
