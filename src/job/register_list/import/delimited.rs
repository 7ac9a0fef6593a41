//! Reads lists that are text: CSV, TSV, and text pasted from a spreadsheet.

use std::collections::HashMap;

use encoding_rs::{Encoding, IBM866, KOI8_R, WINDOWS_1251, WINDOWS_1252};

use super::headings::{MAX_TITLE_ROWS, header_score};
use super::sheet::{ListRow, ListSheet, MAX_COLUMNS, MAX_ROWS, tidy};

/// Where two fit equally well, the later one is taken.
const DELIMITERS: [u8; 4] = [b'|', b',', b';', b'\t'];

pub(super) fn read(text: &str) -> ListSheet {
    let fit = |delimiter: &u8| {
        let first: Vec<ListRow> = split(text, *delimiter).take(2 * MAX_TITLE_ROWS).collect();
        (first.iter().map(header_score).max(), rows_of_usual_width(&first))
    };
    let delimiter = DELIMITERS.into_iter().max_by_key(fit).unwrap_or(b',');
    let rows: Vec<ListRow> = split(text, delimiter).take(MAX_ROWS + 1).collect();
    ListSheet { name: String::new(), too_long: rows.len() > MAX_ROWS, rows, delimiter: Some(delimiter) }
}

/// The right delimiter cuts most rows into the same number of cells.
fn rows_of_usual_width(rows: &[ListRow]) -> usize {
    let mut counts: HashMap<usize, usize> = HashMap::new();
    for row in rows.iter().filter(|row| row.cells.len() > 1) {
        *counts.entry(row.cells.len()).or_default() += 1;
    }
    counts.into_values().max().unwrap_or(0)
}

/// Returns the rows that are not empty. The lines of `text` end with a line feed alone.
pub(super) fn split(text: &str, delimiter: u8) -> impl Iterator<Item = ListRow> {
    // A spreadsheet takes this line as an instruction, and does not show it as a row.
    let text = text.split_once('\n').filter(|(first, _)| first.starts_with("sep=")).map_or(text, |(_, rest)| rest);
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut number = 0;
    let next = move || {
        let start = reader.position().byte() as usize;
        // The reader cannot fail, since the text is valid UTF-8 and rows may have any length.
        reader.read_record(&mut record).ok().filter(|read| *read)?;
        let written = text.get(start..reader.position().byte() as usize)?;
        // The reader passes over empty lines, but a spreadsheet counts them.
        number += 1 + written.bytes().take_while(|byte| *byte == b'\n').count();
        Some(ListRow {
            number,
            cells: record.iter().take(MAX_COLUMNS).map(tidy).collect(),
            unclosed_quote: written.trim().contains('\n') && written.matches('"').count() % 2 == 1,
        })
    };
    std::iter::from_fn(next).filter(|row| row.filled().next().is_some())
}

/// Decodes a file again if it was taken for Windows-1251, but is Western, DOS or KOI8 text.
pub(super) fn in_other_code_page(bytes: &[u8]) -> Option<String> {
    if Encoding::for_bom(bytes).is_some() || bytes.contains(&0) || std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    let decode = |encoding: &'static Encoding| encoding.decode_without_bom_handling(bytes).0;
    // Russian letters occur next to each other, while accented letters occur among plain Latin ones.
    let pairs = |neighbour: fn(&u8) -> bool| {
        bytes
            .windows(2)
            .filter(|pair| pair[0] >= 0xC0 && neighbour(&pair[1]) || pair[1] >= 0xC0 && neighbour(&pair[0]))
            .count()
    };
    let usual_letters =
        |encoding: &'static Encoding| decode(encoding).to_lowercase().matches(|c| "аеиорт".contains(c)).count();
    let encoding = if pairs(u8::is_ascii_lowercase) > 2 * pairs(|byte| *byte >= 0x80) {
        WINDOWS_1252
    } else {
        // A few letters are not enough evidence, since even a degree sign decodes as a letter.
        let enough = 3 * usual_letters(WINDOWS_1251) / 2 + 2;
        [IBM866, KOI8_R]
            .into_iter()
            .max_by_key(|other| usual_letters(other))
            .filter(|best| usual_letters(best) > enough)?
    };
    Some(decode(encoding).replace("\r\n", "\n").replace('\r', "\n"))
}
