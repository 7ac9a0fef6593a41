//! Applies a mapping to a list, which gives each row's result and the open ambiguities. The window and the command line
//! both show this result.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::across_rows::{RowResult, link_scales, mark_overlaps, pack_bytes};
use super::build::RegisterBuilder;
use super::columns::{ColumnGuess, Columns};
use super::conventions::{ConventionGuess, Conventions};
use super::file::ListFile;
use super::findings::{Ambiguity, BadRow, ImportFault, ImportRemark, RowSkipReason};
use super::first_release::FirstReleaseList;
use super::header::ListHeader;
use super::mapping::{ColumnRole, Mapping};
use super::parsed_row::{ParsedRow, RowReader};
use super::sheet::{ListRow, ListSheet, MAX_COLUMNS, tidy};
use super::word_cells::{self, AccessCell, FunctionCell};
use crate::job::register_list::bad_register::BadRegister;
use crate::job::register_list::list::IdAllocator;
use crate::profile::{Register, RegisterList, ValidationError};

#[derive(Clone, Debug, PartialEq)]
pub struct Interpretation {
    pub header: ListHeader,
    /// This is the number of columns.
    pub width: usize,
    pub columns: Columns,
    pub conventions: Conventions,
    /// These are the rows under the header, with the user's edits applied.
    pub rows: Vec<InterpretedRow>,
    pub ambiguities: Vec<Ambiguity>,
    pub remarks: Vec<ImportRemark>,
    /// The first release imported this file, so on the command line its ambiguities are only warnings.
    pub imported_before: bool,
    too_long: bool,
    skips_bad_rows: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct InterpretedRow {
    pub source: ListRow,
    pub result: RowResult,
}

impl ListFile {
    pub fn header(&self, sheet: usize, stated_rows: Option<usize>) -> ListHeader {
        ListHeader::find(&self.sheets[sheet], stated_rows)
    }

    pub fn interpret(&self, sheet: usize, mapping: &Mapping) -> Interpretation {
        let sheet = with_edits(&self.sheets[sheet], mapping);
        let earlier = self.first_release.as_ref();
        let header = ListHeader::find(&sheet, mapping.header_rows);
        let (titles, body) = sheet.rows.split_at(sheet.rows.partition_point(|row| row.number <= header.last_row));
        let titles =
            &titles[..titles.partition_point(|row| header.rows.first().is_none_or(|own| row.number < own.number))];
        let width = sheet.width();
        let guess = ColumnGuess::new(&header, body, width, mapping, earlier.map_or(&[], |earlier| &earlier.naming));
        let reader = RowReader::new(&header, &guess.columns, mapping, body, sheet.delimiter);

        let parsed = parse_rows(&reader, &sheet.name, titles, body, earlier);
        let good: Vec<&ParsedRow> = parsed.iter().flatten().collect();
        let mut conventions_guess = ConventionGuess::new(&reader, &good);
        let conventions = conventions_guess.settle(titles, &sheet.rows);
        let builder = RegisterBuilder {
            reader: &reader,
            conventions,
            lists_write_functions: good.iter().any(|row| row.functions.is_some_and(FunctionCell::writes)),
            // The first release kept the unit whole and did not scale the value. That is also correct, and scripts
            // expect it.
            splits_units: earlier.is_none(),
        };
        let mut remarks = [guess.remarks.as_slice(), &conventions_guess.remarks].concat();
        let results = build_rows(&builder, body, &parsed, earlier, &mut remarks);
        let rows: Vec<_> =
            body.iter().cloned().zip(results).map(|(source, result)| InterpretedRow { source, result }).collect();
        remarks.extend(skipped(&rows, mapping.skip_bad_rows));
        Interpretation {
            ambiguities: [guess.ambiguities.as_slice(), &conventions_guess.ambiguities].concat(),
            columns: guess.columns.clone(),
            header: header.clone(),
            width,
            conventions,
            rows,
            remarks,
            imported_before: earlier.is_some(),
            too_long: sheet.too_long,
            skips_bad_rows: mapping.skip_bad_rows,
        }
    }
}

fn with_edits<'a>(sheet: &'a ListSheet, mapping: &Mapping) -> Cow<'a, ListSheet> {
    let mut sheet = Cow::Borrowed(sheet);
    for (position, text) in mapping.edited_cells.iter().filter(|(position, _)| position.column < MAX_COLUMNS) {
        if let Ok(index) = sheet.rows.binary_search_by_key(&position.row, |row| row.number) {
            sheet.to_mut().rows[index].set(position.column, tidy(text));
        }
    }
    sheet
}

/// The error is the result of a row that is already known to be no register.
fn parse_rows<'a>(
    reader: &RowReader,
    sheet_name: &str,
    titles: &[ListRow],
    body: &'a [ListRow],
    earlier: Option<&FirstReleaseList>,
) -> Vec<Result<ParsedRow<'a>, RowResult>> {
    let table_in = |row: &ListRow| word_cells::table_in_text(&row.cells.join(" "));
    let mut section = titles.iter().rev().find_map(table_in).or_else(|| word_cells::table_in_text(sheet_name));
    let parse = |row: &'a ListRow| match reader.skip_reason(row, earlier.is_some()) {
        Some(reason) => {
            if reason == RowSkipReason::NoRegister {
                section = table_in(row).or(section);
            }
            Err(RowResult::Skipped(reason))
        }
        None => reader.parse(row, section).map_err(RowResult::Bad),
    };
    body.iter().map(parse).collect()
}

fn build_rows(
    builder: &RegisterBuilder,
    body: &[ListRow],
    parsed: &[Result<ParsedRow, RowResult>],
    earlier: Option<&FirstReleaseList>,
    remarks: &mut Vec<ImportRemark>,
) -> Vec<RowResult> {
    let reader = builder.reader;
    let as_before = |row: &ListRow| earlier?.registers.get(&row.number);
    let keeps_ids =
        earlier.filter(|_| !reader.mapping.settles(ColumnRole::Name) && !reader.mapping.settles(ColumnRole::Id));
    let mut ids = IdAllocator::taken(keeps_ids.iter().flat_map(|earlier| earlier.registers.values()));
    let mut scale_names = Vec::new();
    let mut results = Vec::new();
    for (row, parsed) in body.iter().zip(parsed) {
        let built = match parsed {
            Ok(parsed) => builder.build(parsed).map_err(RowResult::Bad),
            Err(result) => Err(result.clone()),
        };
        let mut register = match (built, as_before(row)) {
            (Ok(built), _) => {
                if built.scale_in_unit && !remarks.contains(&ImportRemark::ScaleInUnit) {
                    remarks.push(ImportRemark::ScaleInUnit);
                }
                if built.table_from_section && !remarks.contains(&ImportRemark::TableFromSubheading) {
                    remarks.push(ImportRemark::TableFromSubheading);
                }
                scale_names.extend(built.scale_name.map(|name| (results.len(), name)));
                built.register
            }
            (Err(RowResult::Bad(why)), Some(before)) if reader.mapping.is_default() => {
                remarks.push(ImportRemark::ReadDespite(row.number, why));
                let may_write = reader.access(row).is_ok_and(|access| access != Some(AccessCell::Read));
                Register { writable: before.writable && may_write, ..before.clone() }
            }
            (Err(result), _) => {
                results.push(result);
                continue;
            }
        };
        // A column headed "ID" often only numbers the rows.
        let given = Some(reader.cell(row, ColumnRole::Id)).filter(|id| id.contains(char::is_alphabetic));
        register.id = match keeps_ids.and(as_before(row)) {
            Some(before) => before.id.clone(),
            None => ids.fresh(given.unwrap_or(&register.name)),
        };
        results.push(RowResult::Register(Box::new(register)));
    }
    pack_bytes(&mut results);
    mark_overlaps(&mut results);
    link_scales(&mut results, &scale_names);
    results
}

fn skipped(rows: &[InterpretedRow], with_bad_rows: bool) -> Vec<ImportRemark> {
    let mut by_reason: BTreeMap<RowSkipReason, Vec<usize>> = BTreeMap::new();
    let mut bad = Vec::new();
    for InterpretedRow { source: row, result } in rows {
        match result {
            RowResult::Skipped(reason) => by_reason.entry(*reason).or_default().push(row.number),
            RowResult::Bad(why) if with_bad_rows => bad.push(ImportRemark::SkippedBadRow(row.number, why.clone())),
            _ => {}
        }
    }
    by_reason.into_iter().map(|(reason, numbers)| ImportRemark::Skipped(reason, numbers)).chain(bad).collect()
}

impl Interpretation {
    /// Returns the registers of the good rows, even while ambiguities remain. The preview reads these.
    pub fn registers(&self) -> RegisterList {
        RegisterList(self.good_rows().cloned().collect())
    }

    pub fn good_rows(&self) -> impl Iterator<Item = &Register> {
        self.rows.iter().filter_map(|row| row.result.register())
    }

    pub fn bad_rows(&self) -> impl Iterator<Item = (usize, &BadRow)> {
        self.rows.iter().filter_map(|row| match &row.result {
            RowResult::Bad(why) => Some((row.source.number, why)),
            _ => None,
        })
    }

    /// Returns the distinct words of a column, in the order in which registers use them.
    pub fn words(&self, role: ColumnRole) -> Vec<String> {
        let column = self.columns.of(role);
        let rows = self.rows.iter().filter(|row| !matches!(row.result, RowResult::Skipped(_)));
        let mut seen = std::collections::HashSet::new();
        let cells = rows.map(|row| column.map_or("", |column| row.source.cell(column)));
        cells.filter(|cell| seen.insert(*cell)).map(str::to_owned).collect()
    }

    /// Returns the fault that prevents the import. With `allow_ambiguities`, an ambiguity is not a fault.
    pub fn fault(&self, allow_ambiguities: bool) -> Option<ImportFault> {
        let too_many = BadRow::Register(BadRegister::Invalid(ValidationError::TooMany));
        if self.too_long || self.bad_rows().any(|(_, why)| *why == too_many) {
            return Some(ImportFault::TooManyRows);
        }
        if self.rows.is_empty() {
            return Some(ImportFault::NoRows);
        }
        if let Some(role) =
            [ColumnRole::Address, ColumnRole::Name].into_iter().find(|role| self.columns.of(*role).is_none())
        {
            return Some(ImportFault::NoColumn(role));
        }
        let is_empty = self.good_rows().next().is_none();
        let ambiguities = if allow_ambiguities { Vec::new() } else { self.ambiguities.clone() };
        let bad_rows =
            self.bad_rows().filter(|_| !self.skips_bad_rows || is_empty).map(|(row, why)| (row, why.clone()));
        let bad_rows: Vec<(usize, BadRow)> = bad_rows.collect();
        if !ambiguities.is_empty() || !bad_rows.is_empty() {
            return Some(ImportFault::Unsettled { ambiguities, bad_rows });
        }
        is_empty.then_some(ImportFault::NoRows)
    }
}
