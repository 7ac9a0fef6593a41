//! Reads a capture.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use chrono::NaiveDateTime;

use super::format::{
    CaptureError, CaptureEvent, CaptureHeader, CaptureRecord, CapturedQuery, FORMAT_NAME, LineRecord, VERSION,
};

const MAX_MEGABYTES: u64 = 256;
/// The longest record is an exchange of two PDUs, or a full buffer of noise.
const MAX_RECORD_LEN: usize = 64 * 1024;
/// A record needs about 5 levels. The parser is slow on much deeper text.
const MAX_BRACKETS: usize = 64;

#[derive(Clone, Debug)]
pub struct Capture {
    /// There is at least one line, and each line has at least one exchange.
    lines: Vec<CapturedLine>,
}

/// Holds all traffic of one line. A port that was opened several times is one line.
#[derive(Clone, Debug)]
pub struct CapturedLine {
    pub about: LineRecord,
    pub(super) began: NaiveDateTime,
    pub(super) events: Vec<CaptureEvent>,
}

impl CapturedLine {
    /// Returns the distinct queries in order.
    pub fn queries(&self) -> Vec<&CapturedQuery> {
        let mut queries = Vec::new();
        for event in &self.events {
            if let CaptureEvent::Query(query) = event
                && !queries.contains(&query)
            {
                queries.push(query);
            }
        }
        queries
    }

    pub fn exchanges(&self) -> usize {
        self.events.iter().filter(|event| matches!(event, CaptureEvent::Exchange { .. })).count()
    }
}

impl Capture {
    pub fn load(path: &Path) -> Result<Self, CaptureError> {
        let max_bytes = MAX_MEGABYTES << 20;
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes));
        if read.map_err(|error| CaptureError::File(error.to_string()))? as u64 > max_bytes {
            return Err(CaptureError::TooLarge { max_megabytes: MAX_MEGABYTES });
        }
        Self::parse(&String::from_utf8_lossy(&bytes))
    }

    pub fn parse(text: &str) -> Result<Self, CaptureError> {
        let mut rows = text.trim_start_matches('\u{feff}').split_inclusive('\n').zip(1..);
        check_header(rows.next().map_or("", |(row, _)| row))?;
        let mut lines: Vec<CapturedLine> = Vec::new();
        let mut index_of = HashMap::new();
        for (row, number) in rows.filter(|(row, _)| !row.trim().is_empty()) {
            let damaged = CaptureError::Damaged { line: number };
            let CaptureRecord { time, line, event } = match parse_row(row) {
                Some(record) => record,
                // A full disk can leave half a record at the end.
                None if !row.ends_with('\n') => break,
                None => return Err(damaged),
            };
            match event {
                CaptureEvent::Line(about) => {
                    let known = lines.iter().position(|line| line.about.place == about.place);
                    index_of.insert(line, known.unwrap_or(lines.len()));
                    if known.is_none() {
                        lines.push(CapturedLine { about, began: time, events: Vec::new() });
                    }
                }
                event => lines[*index_of.get(&line).ok_or(damaged)?].events.push(event),
            }
        }
        lines.retain(|line| line.exchanges() > 0);
        if lines.is_empty() { Err(CaptureError::Empty) } else { Ok(Self { lines }) }
    }

    pub fn lines(&self) -> &[CapturedLine] {
        &self.lines
    }

    /// Returns the line at this place. If no place is given, it returns the line with the most exchanges.
    pub fn line(&self, place: Option<&str>) -> Option<&CapturedLine> {
        match place {
            Some(place) => self.lines.iter().find(|line| line.about.place == place),
            None => self.lines.iter().max_by_key(|line| line.exchanges()),
        }
    }
}

fn parse_row<T: serde::de::DeserializeOwned>(row: &str) -> Option<T> {
    if row.len() > MAX_RECORD_LEN {
        return None;
    }
    ron::Options::default().with_recursion_limit(MAX_BRACKETS).from_str(row).ok()
}

fn check_header(row: &str) -> Result<(), CaptureError> {
    let header = parse_row::<CaptureHeader>(row).filter(|header| header.format == FORMAT_NAME);
    match header.ok_or(CaptureError::NotACapture)?.version {
        found if found > VERSION => Err(CaptureError::Newer { found, known: VERSION }),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = include_str!("../../../tests/formats/capture-1.ron");

    #[test]
    fn a_newer_a_foreign_and_a_damaged_file_are_told_apart() {
        let error = |text: &str| Capture::parse(text).unwrap_err();
        assert_eq!(error(&SAMPLE.replacen("version:1", "version:2", 1)), CaptureError::Newer { found: 2, known: 1 });
        assert_eq!(error("(version: 1, lines: [])"), CaptureError::NotACapture);
        assert_eq!(error(""), CaptureError::NotACapture);
        assert_eq!(error(&SAMPLE.replacen("Exchange", "Exch", 1)), CaptureError::Damaged { line: 4 });
        assert_eq!(error(SAMPLE.lines().next().unwrap()), CaptureError::Empty);
    }

    #[test]
    fn a_file_that_was_cut_short_opens_without_its_last_record() {
        let exchanges = |text: &str| Capture::parse(text).unwrap().lines()[0].exchanges();
        assert_eq!(exchanges(&SAMPLE[..SAMPLE.len() - 10]), exchanges(SAMPLE) - 1);
    }
}
