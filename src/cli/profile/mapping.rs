//! These options of `profile import` say how a list is read.

use clap::ValueEnum;

use crate::cli::{Failure, Result};
use crate::job::register_list::{
    AddressForm, CellPosition, ColumnRole, LengthUnit, ListFile, ListHeader, MAX_COLUMNS, Mapping, ScaleMeaning,
    column_of_letters, option_word, usual_word,
};
use crate::text::{Localizer, tr};

#[derive(clap::Args)]
pub struct MappingArgs {
    /// The last row of the header, as a spreadsheet counts; 0 if there is no header
    #[arg(long, value_name = "N", value_parser = last_row)]
    header_rows: Option<usize>,
    /// A column's role, as in scale=Gain or address=C; also ignore=COLUMN and ROLE=none
    #[arg(long, value_name = "ROLE=COLUMN")]
    column: Vec<String>,
    /// What a word means, as in type:2=i16*0.1 or access:WD=R; with no word, an empty cell: order:=CDAB
    #[arg(long, value_name = "ROLE:WORD=MEANING", allow_hyphen_values = true)]
    word: Vec<String>,
    /// What the length of a text counts
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    text_length: Option<LengthUnit>,
    /// How addresses are written
    #[arg(long, value_name = "FORM", ignore_case = true)]
    addresses: Option<AddressForm>,
    /// What a number in the scale column does
    #[arg(long, value_name = "MEANING", ignore_case = true)]
    scale_is: Option<ScaleMeaning>,
    /// Read a cell as if it held this text, as in D12=uint32
    #[arg(long, value_name = "CELL=TEXT")]
    cell: Vec<String>,
    /// Leave out these rows
    #[arg(long, value_name = "N", value_delimiter = ',')]
    skip_rows: Vec<usize>,
    /// Leave out the rows that have a fault, and list them
    #[arg(long)]
    skip_bad_rows: bool,
    /// Read each register with a request of its own
    #[arg(long)]
    separate_reads: bool,
}

/// Takes `4`, and also `3-4` or `3,4`.
fn last_row(text: &str) -> Result<usize, std::num::ParseIntError> {
    text.split(['-', ',']).try_fold(0, |last, number| Ok(number.trim().parse::<usize>()?.max(last)))
}

fn role_named(word: &str) -> Option<ColumnRole> {
    ColumnRole::from_str(word.trim(), true).ok()
}

fn means_none(word: &str) -> bool {
    ["ignore", "none", "unused", "skip", ""].contains(&word.trim().to_lowercase().as_str())
}

/// A column is given by its heading, its letters, or its number from 1.
fn column_named(header: &ListHeader, width: usize, name: &str) -> Option<usize> {
    let name = name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let has_heading = |column: &usize| header.spellings(*column).iter().any(|heading| heading.to_lowercase() == name);
    let by_place = || column_of_letters(&name).or_else(|| name.parse::<usize>().ok()?.checked_sub(1));
    (0..width).find(has_heading).filter(|_| !name.is_empty()).or_else(by_place).filter(|column| *column < width)
}

impl MappingArgs {
    pub fn mapping(&self, t: Localizer, file: &ListFile, sheet: usize) -> Result<Mapping> {
        let mut mapping = Mapping {
            header_rows: self.header_rows,
            text_length: self.text_length,
            addresses: self.addresses,
            scale_is: self.scale_is,
            separate_reads: self.separate_reads,
            skip_bad_rows: self.skip_bad_rows,
            skipped_rows: self.skip_rows.iter().copied().collect(),
            ..Mapping::default()
        };
        let rows = &file.sheets[sheet].rows;
        for given in &self.cell {
            let cell = edited_cell(given).filter(|(position, _)| rows.iter().any(|row| row.number == position.row));
            let (position, text) =
                cell.ok_or_else(|| Failure::usage(tr!(t, "import-bad-cell-option", given = given.as_str())))?;
            mapping.edited_cells.insert(position, text.to_owned());
        }
        let header = file.header(sheet, self.header_rows);
        let edited_width = mapping.edited_cells.keys().map(|position| position.column + 1).max().unwrap_or(0);
        let width = file.sheets[sheet].width().max(edited_width).min(MAX_COLUMNS);
        for given in &self.column {
            set_column(&mut mapping, given, |name| column_named(&header, width, name)).ok_or_else(|| {
                let roles: Vec<String> = ColumnRole::value_variants().iter().copied().map(option_word).collect();
                let columns = t.list_columns(&header, width);
                Failure::usage(tr!(
                    t,
                    "import-bad-column-option",
                    given = given,
                    roles = roles.join(", "),
                    columns = columns
                ))
            })?;
        }
        for given in &self.word {
            set_word(&mut mapping, given)
                .ok_or_else(|| Failure::usage(tr!(t, "import-bad-word-option", given = given.as_str())))?;
        }
        Ok(mapping)
    }
}

fn edited_cell(given: &str) -> Option<(CellPosition, &str)> {
    let (name, text) = given.split_once('=')?;
    let (letters, number) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    Some((CellPosition { row: number.parse().ok()?, column: column_of_letters(letters)? }, text))
}

/// The role and the column may come in either order.
fn set_column(mapping: &mut Mapping, given: &str, column_named: impl Fn(&str) -> Option<usize>) -> Option<()> {
    let reversed = given.rsplit_once('=').map(|(column, role)| (role, column))?;
    let orders = [given.split_once('=')?, reversed];
    let assignment = |(role, column): (&str, &str)| {
        let role = if means_none(role) { None } else { Some(role_named(role)?) };
        Some((column_named(column)?, role))
    };
    match orders.into_iter().find_map(assignment) {
        Some((column, role)) => mapping.set_column(column, role),
        None => _ = mapping.absent_roles.insert(role_named(orders[0].0).filter(|_| means_none(orders[0].1))?),
    }
    Some(())
}

/// If no role is given, it is guessed from the meaning.
fn set_word(mapping: &mut Mapping, given: &str) -> Option<()> {
    use ColumnRole::{Access, Function, Order, Table, Type};

    let (word, meaning) = given.rsplit_once('=')?;
    let with_role = word.split_once([':', '=']).and_then(|(role, word)| Some((role_named(role)?, word)));
    let of_words = [Type, Table, Access, Order, Function];
    let is_known = |role: &ColumnRole| usual_word(*role, "", meaning).is_some();
    let (role, word) = with_role.or_else(|| Some((of_words.into_iter().find(is_known)?, word)))?;
    if of_words.contains(&role) && !meaning.is_empty() && !is_known(&role) {
        return None;
    }
    mapping.set_meaning(role, word, meaning);
    // A table's word may also appear under "Function".
    if role == Table && !word.is_empty() {
        mapping.set_meaning(Function, word, meaning);
    }
    Some(())
}
