//! Finds where the titles and the header end, and what each column is called.

use super::address_cell::AddressCell;
use super::headings::{MAX_TITLE_ROWS, header_score, names_address, rank};
use super::mapping::ColumnRole;
use super::sheet::{ListRow, ListSheet, bare, is_one_of};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ListHeader {
    /// This is the number of the last row that is a title or a part of the header. It is 0 if there is none.
    pub last_row: usize,
    /// For each column, this holds the cells of the header's rows, top first. Empty cells are left out.
    parts: Vec<Vec<String>>,
    /// These are the header's own rows. A list that was printed on several pages repeats them.
    pub(super) rows: Vec<ListRow>,
}

impl ListHeader {
    /// `stated` is the last row of the header, if the user has given it.
    pub(super) fn find(sheet: &ListSheet, stated: Option<usize>) -> Self {
        let rows = &sheet.rows[..sheet.rows.len().min(MAX_TITLE_ROWS + 2)];
        let guessed = Self::guess(rows);
        let Some(stated) = stated else { return guessed };
        let above = &sheet.rows[..sheet.rows.partition_point(|row| row.number <= stated)];
        let found = Self::guess_named(above).or_else(|| above.last().map(|last| Self::of(std::slice::from_ref(last))));
        let only_titles = above.iter().all(|row| header_score(row) < 2 && !has_address(row));
        // The user may have given the number of header rows, and not the last row, for a header under a title.
        if only_titles && stated > 0 && stated == guessed.rows.len() {
            return guessed;
        }
        Self { last_row: stated, ..found.unwrap_or_default() }
    }

    fn guess(rows: &[ListRow]) -> Self {
        Self::guess_named(rows).unwrap_or_else(|| {
            // If the headings are in an unknown language, the header is the row above the first register.
            let first = rows.iter().position(|row| has_address(row) && row.filled().count() > 1).unwrap_or(0);
            let above = rows[..first].iter().rposition(|row| row.filled().count() > 1);
            above.map_or_else(Self::default, |index| Self::of(&rows[index..=index]))
        })
    }

    fn guess_named(rows: &[ListRow]) -> Option<Self> {
        // The first header with an address wins, since a legend or a second table may follow the list.

        let scores: Vec<usize> = rows.iter().map(header_score).collect();
        let first = (0..rows.len()).find(|index| scores[*index] >= 2 && names_address(&rows[*index]));
        let data_begins = first.and_then(|first| (first + 1..rows.len()).find(|index| has_address(&rows[*index])));
        let candidates = (0..data_begins.unwrap_or(rows.len())).filter(|index| scores[*index] >= 2);
        let best = candidates.rev().max_by_key(|index| scores[*index])?;
        // Words in a list with no header can look like one, but a header does not follow a run of registers.
        let registers_above = rows[..best].iter().filter(|row| has_address(row) && row.filled().count() > 1).count();
        if first.is_none() && scores[best] < 3 && registers_above > 0 {
            return None;
        }
        let continues = |upper: usize| rows.get(upper + 1).is_some_and(|lower| is_second_row(&rows[upper], lower));
        let own = match best.checked_sub(1) {
            _ if continues(best) => best..=best + 1,
            Some(upper)
                if continues(upper) && rows[upper].filled().count() > 1 && leaves_some(&rows[upper], &rows[best]) =>
            {
                upper..=best
            }
            _ => best..=best,
        };
        let numbers = rows.get(own.end() + 1).filter(|row| numbers_the_columns(row));
        let header = Self::of(&rows[own]);
        Some(Self { last_row: numbers.map_or(header.last_row, |row| row.number), ..header })
    }

    fn of(rows: &[ListRow]) -> Self {
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let mut parts = vec![Vec::new(); width];
        let mut spanning = "";
        for (column, parts) in parts.iter_mut().enumerate() {
            let upper = rows[0].cell(column);
            let lower = rows.get(1).map_or("", |row| row.cell(column));
            // A heading that is merged across several columns is stored only in the first of them.
            if !upper.is_empty() || lower.is_empty() {
                spanning = upper;
            }
            parts.extend([spanning, lower].into_iter().filter(|part| !part.is_empty()).map(str::to_owned));
            parts.dedup();
        }
        Self { last_row: rows.last().map_or(0, |row| row.number), parts, rows: rows.to_vec() }
    }

    /// Returns the number of cells in the header's row, empty ones included.
    pub(super) fn width(&self) -> usize {
        self.parts.len()
    }

    pub fn heading(&self, column: usize) -> String {
        self.parts.get(column).map(|parts| parts.join(" ")).unwrap_or_default()
    }

    /// Returns the ways to read a heading of two rows: whole, the lower part, the upper part.
    pub fn spellings(&self, column: usize) -> Vec<String> {
        let parts = self.parts.get(column).into_iter().flatten().rev().cloned();
        let mut spellings: Vec<String> = std::iter::once(self.heading(column)).chain(parts).collect();
        spellings.dedup();
        spellings
    }

    /// Lists of one shape have the same headings in the same order. A list with no header has no shape.
    pub fn shape(&self) -> Option<Vec<String>> {
        let last = self.parts.iter().rposition(|parts| !parts.is_empty())?;
        Some((0..=last).map(|column| bare(&self.heading(column))).collect())
    }
}

fn has_address(row: &ListRow) -> bool {
    row.filled().any(|(_, cell)| AddressCell::parse(cell, false).is_some())
}

/// Returns whether the upper row alone names some column.
fn leaves_some(upper: &ListRow, lower: &ListRow) -> bool {
    upper.filled().any(|(column, cell)| ["", cell].contains(&lower.cell(column)))
}

fn is_second_row(upper: &ListRow, lower: &ListRow) -> bool {
    if has_address(upper) || has_address(lower) || lower.number != upper.number + 1 {
        return false;
    }
    let own: Vec<(usize, &str)> = lower.filled().filter(|(column, cell)| *cell != upper.cell(*column)).collect();
    let under_gap = own.iter().any(|(column, _)| upper.cell(*column).is_empty());
    let names_radix = own.iter().any(|(_, cell)| is_one_of(&bare(cell), "hex dec decimal hexadecimal"));
    // A first register with a bad address has a cell under the name's heading. The second row of a header has none.
    let has_name = own.iter().any(|(column, _)| rank(ColumnRole::Name, upper.cell(*column)).is_some());
    names_radix || own.len() > 1 && (under_gap || leaves_some(upper, lower)) && (!has_name || header_score(lower) >= 2)
}

/// Russian documents put the columns' numbers, 1, 2, 3 and so on, under the header.
fn numbers_the_columns(row: &ListRow) -> bool {
    row.filled().count() >= 3 && row.filled().zip(1..).all(|((_, cell), number)| cell.parse() == Ok(number))
}
