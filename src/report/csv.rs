//! Writes CSV in two forms: a plain one that scripts rely on, and one that Excel opens correctly on a double click.

use std::io::{self, Write};

use super::Cell;
use crate::system::Separators;
use crate::text::{Lang, Localizer};

/// Excel shows a number of 12 digits with an exponent, and also saves it in that form.
const MIN_LONG_NUMBER: f64 = 1e11;
/// Excel refuses a longer string inside a formula.
const MAX_FORMULA_TEXT: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CsvForm {
    /// The separators follow the language, and text is written unchanged.
    Plain,
    /// Text that Excel would take for a number or a date is written as `="text"`.
    Excel(Separators),
}

impl CsvForm {
    /// Returns the form for Excel on this computer. If the system names no region, the language decides.
    pub fn excel(t: Localizer) -> Self {
        Self::Excel(Separators::of_system().unwrap_or(separators_of(t.0)))
    }
}

fn separators_of(lang: Lang) -> Separators {
    if lang == Lang::Ru { Separators::COMMA } else { Separators::POINT }
}

pub struct CsvWriter<W: Write> {
    t: Localizer,
    form: CsvForm,
    out: csv::Writer<W>,
    width: usize,
}

impl<W: Write> CsvWriter<W> {
    /// Without the byte-order mark Excel reads the text in the system's code page. A `sep=` line makes it ignore the
    /// mark.
    pub fn start(t: Localizer, form: CsvForm, mut out: W, headings: &[String]) -> io::Result<Self> {
        out.write_all("\u{feff}".as_bytes())?;
        let separators = match form {
            CsvForm::Plain => separators_of(t.0),
            CsvForm::Excel(separators) => separators,
        };
        let out =
            csv::WriterBuilder::new().delimiter(separators.list).terminator(csv::Terminator::CRLF).from_writer(out);
        let mut writer = Self { t, form, out, width: headings.len() };
        writer.row(&headings.iter().cloned().map(Cell::Text).collect::<Vec<_>>())?;
        Ok(writer)
    }

    /// A short row is filled up with empty cells.
    pub fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        let field = |cell: &Cell| match self.form {
            CsvForm::Plain => plain_field(self.t, cell),
            CsvForm::Excel(separators) => excel_field(self.t, separators, cell),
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

fn plain_field(t: Localizer, cell: &Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Number(number) => t.number(*number),
        Cell::Time(time) => t.time(*time),
        Cell::PreciseTime(time) => format!("{}{}", t.time(*time), time.format("%.3f")),
        // A negative number that is too long for a spreadsheet comes as text, but it is not a formula.
        Cell::Text(text) if text.starts_with('-') && text.parse::<i128>().is_ok_and(|int| int < -(10i128.pow(14))) => {
            text.clone()
        }
        // A spreadsheet would run such a text as a formula.
        Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) => {
            format!("'{text}")
        }
        Cell::Text(text) => text.clone(),
    }
}

fn excel_field(t: Localizer, separators: Separators, cell: &Cell) -> String {
    match cell {
        Cell::Number(number) if number.fract() == 0.0 && number.abs() >= MIN_LONG_NUMBER && number.abs() < 1e16 => {
            format!("=\"{number}\"")
        }
        Cell::Number(number) => t.number(*number).replace(['.', ','], separators.decimal.encode_utf8(&mut [0; 4])),
        // Excel reads this form of a date in every region, but the language's own form only in some.
        Cell::Time(time) if separators != separators_of(t.0) => time.format("%Y-%m-%d %H:%M:%S").to_string(),
        // Excel would show such a time as minutes and seconds only, and also save it in that form.
        Cell::PreciseTime(_) => format!("=\"{}\"", plain_field(t, cell)),
        Cell::Text(text) if would_be_converted(text) => format!("=\"{text}\""),
        _ => plain_field(t, cell),
    }
}

/// Tells whether Excel could take the text for a number, a date or a time. Such a text holds no quotation mark.
fn would_be_converted(text: &str) -> bool {
    let fits = |c: char| c.is_ascii_digit() || " \u{a0}.,:/-+%()eE".contains(c);
    text.contains(|c: char| c.is_ascii_digit()) && text.chars().all(fits) && text.len() <= MAX_FORMULA_TEXT
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(lang: Lang, form: CsvForm) -> String {
        let text = |text: &str| Cell::Text(text.to_owned());
        let cells =
            [Cell::Number(356938035643809.0), text("2.03"), text("+79001234567"), text("=A1"), Cell::Number(1.5)];
        let mut bytes = Vec::new();
        let headings = ["a", "b", "c", "d", "e"].map(String::from);
        CsvWriter::start(Localizer(lang), form, &mut bytes, &headings).unwrap().row(&cells).unwrap();
        String::from_utf8(bytes).unwrap().lines().nth(1).unwrap().to_owned()
    }

    #[test]
    fn excel_gets_an_imei_and_a_version_as_text_and_the_regions_separators() {
        let expected = r#""=""356938035643809""";"=""2.03""";"=""+79001234567""";'=A1;1,5"#;
        assert_eq!(row(Lang::En, CsvForm::Excel(Separators::COMMA)), expected);
        assert!(row(Lang::Ru, CsvForm::Excel(Separators::POINT)).ends_with(",'=A1,1.5"));
    }

    #[test]
    fn a_precise_time_and_a_long_integer_keep_every_digit() {
        let t = Localizer(Lang::En);
        let time = crate::tests::at("2025-03-14 09:00:01") + chrono::TimeDelta::milliseconds(200);
        assert_eq!(plain_field(t, &Cell::time(time, true)), "2025-03-14 09:00:01.200");
        assert_eq!(plain_field(t, &Cell::time(time, false)), "2025-03-14 09:00:01");
        assert_eq!(plain_field(t, &Cell::Text("-1234605616436508552".into())), "-1234605616436508552");
    }

    #[test]
    fn the_plain_form_follows_the_language_and_wraps_nothing() {
        assert_eq!(row(Lang::Ru, CsvForm::Plain), "356938035643809;2.03;'+79001234567;'=A1;1,5");
    }
}
