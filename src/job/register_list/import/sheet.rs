//! A sheet holds a list as rows of cells, whatever kind of file it came from.

/// This is twice the registers that a profile can hold, which leaves room for subheadings and reserved rows.
pub const MAX_ROWS: usize = 20_000;
/// Cells to the right of this number of columns are not read.
pub const MAX_COLUMNS: usize = 256;
const INVISIBLE: [char; 6] = ['\u{200b}', '\u{200e}', '\u{200f}', '\u{feff}', '\u{ad}', '\u{2060}'];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ListSheet {
    /// It is empty for a text file.
    pub name: String,
    /// Empty rows are left out.
    pub rows: Vec<ListRow>,
    /// It is `None` for a workbook.
    pub delimiter: Option<u8>,
    /// It has more than [`MAX_ROWS`] rows, and the rest were not read.
    pub too_long: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ListRow {
    /// This is the number that a spreadsheet shows, from 1.
    pub number: usize,
    pub cells: Vec<String>,
    /// A quote was opened and never closed, so the following lines became part of its cell.
    pub unclosed_quote: bool,
}

impl ListSheet {
    pub fn width(&self) -> usize {
        let filled_width = |row: &ListRow| row.filled().last().map_or(0, |(column, _)| column + 1);
        self.rows.iter().map(filled_width).max().unwrap_or(0)
    }
}

impl ListRow {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// Returns the cells that are not empty, each with its column.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(String::as_str).enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    pub(super) fn set(&mut self, column: usize, text: String) {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, String::new());
        }
        self.cells[column] = text;
    }
}

/// Removes stray spaces, invisible marks, and the wrappers that keep a spreadsheet from changing a value.
pub(super) fn tidy(cell: &str) -> String {
    let visible = cell.replace(|c: char| INVISIBLE.contains(&c) || c.is_control() && !c.is_whitespace(), "");
    let cell = visible.trim();
    let quoted = cell.trim_start_matches('=').strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let cell = quoted.filter(|inner| !inner.contains('"')).unwrap_or(cell.trim_start_matches('\''));
    if cell.chars().all(|c| "-–—".contains(c)) {
        return String::new();
    }
    cell.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Keeps only the letters and digits, in lower case, so that spellings can be compared.
pub(super) fn bare(cell: &str) -> String {
    cell.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Returns whether `word` is one of `words`, which are separated by spaces.
pub(super) fn is_one_of(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// Finds the entry that lists this cell among its spellings, which are separated by spaces.
pub(super) fn look_up<T: Copy>(all: &[(T, &str)], cell: &str) -> Option<T> {
    let word = bare(cell);
    all.iter().find(|(_, words)| is_one_of(&word, words)).map(|(found, _)| *found)
}

/// Returns whether `text` contains one of `parts`, which are separated by spaces.
pub(super) fn has_one_of(text: &str, parts: &str) -> bool {
    parts.split(' ').any(|part| text.contains(part))
}

/// Returns the letters that a spreadsheet shows above a column: A for 0, AA for 26.
pub fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", column_letters(column / 26 - 1)) }
}

pub fn column_of_letters(letters: &str) -> Option<usize> {
    (0..MAX_COLUMNS).find(|column| column_letters(*column).eq_ignore_ascii_case(letters))
}
