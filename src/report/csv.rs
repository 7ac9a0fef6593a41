//! CSV as each language's Excel opens it with a double click.

use std::io::{self, Write};

use super::Cell;
use crate::text::{Lang, Localizer};

pub struct CsvWriter<W: Write> {
    t: Localizer,
    out: csv::Writer<W>,
    width: usize,
}

impl<W: Write> CsvWriter<W> {
    /// Without the byte-order mark Excel would read the text in the system's code page; a `sep=` line would undo the mark.
    pub fn start(t: Localizer, mut out: W, headings: &[String]) -> io::Result<Self> {
        out.write_all("\u{feff}".as_bytes())?;
        let delimiter = if t.0 == Lang::Ru { b';' } else { b',' };
        let out = csv::WriterBuilder::new().delimiter(delimiter).terminator(csv::Terminator::CRLF).from_writer(out);
        let mut writer = Self { t, out, width: headings.len() };
        writer.row(&headings.iter().cloned().map(Cell::Text).collect::<Vec<_>>())?;
        Ok(writer)
    }

    /// A short row is filled up with empty cells.
    pub fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        let field = |cell: &Cell| match cell {
            Cell::Empty => String::new(),
            Cell::Number(number) => self.t.number(*number),
            Cell::Time(time) => self.t.time(*time),
            Cell::Text(text)
                if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) =>
            {
                format!("'{text}")
            }
            Cell::Text(text) => text.clone(),
        };
        let fields = (0..self.width.max(cells.len())).map(|at| field(cells.get(at).unwrap_or(&Cell::Empty)));
        self.out.write_record(fields).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
