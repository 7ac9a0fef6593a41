//! Chooses the font size at which a statement fits one A4 page. The dimensions are those of `statement.html`.

use serde::Serialize;

const POINTS_PER_MM: f64 = 72.0 / 25.4;
/// These are the sizes of the paper without its margins, in mm.
const PORTRAIT: Paper = Paper { width: 187.0, height: 277.0, landscape: false };
const LANDSCAPE: Paper = Paper { width: 274.0, height: 190.0, landscape: true };
const MAX_FONT: f64 = 8.5;
const MIN_FONT: f64 = 4.6;
/// Landscape is used only if it allows a font that is larger by this number of points.
const MIN_GAIN_BY_TURNING: f64 = 0.8;
/// These are the widths in em of a digit, a letter, and a cell's padding with its border. They hold for DejaVu Sans,
/// which is the widest substitute for Arial.
const DIGIT: f64 = 0.62;
const LETTER: f64 = 0.62;
const PADDING: f64 = 0.75;
/// A line of text is this high in em, and the border between rows adds `RULE` points to it.
const LINE: f64 = 1.14;
const RULE: f64 = 1.0;
/// The title, the signatures and the gaps between the parts take this height in mm.
const FIXED_HEIGHT: f64 = 26.0;
const TABLE_GAP: f64 = 1.5;
/// A chart with its caption is this high, as a fraction of the page's width.
const CHART_HEIGHT: f64 = 0.19;

#[derive(Clone, Copy)]
struct Paper {
    width: f64,
    height: f64,
    landscape: bool,
}

pub struct TableSize {
    /// Each column has the number of characters in its longest cell, and its heading.
    pub columns: Vec<(usize, String)>,
    /// The heading is not counted.
    pub rows: usize,
}

pub struct ContentSize {
    pub tables: Vec<TableSize>,
    /// Each entry is the number of characters in a full-width paragraph.
    pub paragraphs: Vec<usize>,
}

#[derive(Serialize)]
pub struct Fit {
    /// The size is in points.
    pub font: f64,
    pub landscape: bool,
    pub has_room_for_charts: bool,
}

impl TableSize {
    /// The widths are in em. A heading wraps at its spaces.
    fn widths(&self) -> impl Iterator<Item = f64> {
        self.columns.iter().map(|(cell, heading)| {
            let word = heading.split(' ').map(|word| word.chars().count()).max().unwrap_or(0);
            (*cell as f64 * DIGIT).max(word as f64 * LETTER) + PADDING
        })
    }

    /// The estimate errs on the high side. The spare width is shared among the columns in proportion.
    fn heading_lines(&self, page_ems: f64) -> usize {
        let stretch = (page_ems / self.widths().sum::<f64>()).max(1.0);
        let lines = |((_, heading), width): (&(usize, String), f64)| {
            let room = ((width * stretch - PADDING) / LETTER).max(1.0);
            let needed = (heading.chars().count() as f64 * 1.3 / room).ceil() as usize;
            needed.min(heading.split(' ').count())
        };
        self.columns.iter().zip(self.widths()).map(lines).max().unwrap_or(1)
    }
}

impl ContentSize {
    /// Uses several pages if even the smallest font does not fit one.
    pub fn fit(&self) -> Fit {
        match [PORTRAIT, LANDSCAPE].map(|paper| self.on_one_page(paper)) {
            [Some(upright), Some(turned)] if turned.font > upright.font + MIN_GAIN_BY_TURNING => turned,
            [Some(fit), _] | [None, Some(fit)] => fit,
            [None, None] => self.on_several_pages(),
        }
    }

    fn on_one_page(&self, paper: Paper) -> Option<Fit> {
        let largest = self.font_for_width(paper);
        let mut sizes = (0..).map(|step| largest - 0.1 * f64::from(step)).take_while(|font| *font >= MIN_FONT);
        let font = sizes.find(|font| self.height(paper, *font) <= paper.height)?;
        let has_room_for_charts = paper.height - self.height(paper, font) >= paper.width * CHART_HEIGHT;
        Some(Fit { font: tenths(font), landscape: paper.landscape, has_room_for_charts })
    }

    fn on_several_pages(&self) -> Fit {
        let paper = if self.font_for_width(PORTRAIT) >= 7.0 { PORTRAIT } else { LANDSCAPE };
        Fit { font: tenths(self.font_for_width(paper)), landscape: paper.landscape, has_room_for_charts: true }
    }

    fn font_for_width(&self, paper: Paper) -> f64 {
        let widest = self.tables.iter().map(|grid| grid.widths().sum()).fold(1.0, f64::max);
        (paper.width * POINTS_PER_MM / widest).min(MAX_FONT)
    }

    /// The height is in mm.
    fn height(&self, paper: Paper, font: f64) -> f64 {
        let page_ems = paper.width * POINTS_PER_MM / font;
        let text_lines: f64 =
            self.paragraphs.iter().map(|length| (*length as f64 * LETTER / page_ems).ceil().max(1.0)).sum();
        let heading_lines: usize = self.tables.iter().map(|grid| grid.heading_lines(page_ems)).sum();
        let rows: usize = self.tables.iter().map(|grid| grid.rows).sum();
        let lines = text_lines + (heading_lines + rows) as f64;
        let points = lines * LINE * font + (rows + self.tables.len() + self.paragraphs.len()) as f64 * RULE;
        points / POINTS_PER_MM + FIXED_HEIGHT + TABLE_GAP * self.tables.len() as f64
    }
}

fn tenths(font: f64) -> f64 {
    (font * 10.0 + 1e-6).floor() / 10.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(tables: usize, columns: usize, rows: usize) -> Fit {
        let grid = |_| TableSize { columns: vec![(8, "M1, t".to_owned()); columns], rows };
        ContentSize { tables: (0..tables).map(grid).collect(), paragraphs: vec![100; 8] }.fit()
    }

    #[test]
    fn type_shrinks_and_the_page_turns_before_it_overflows() {
        let small = fit(1, 8, 32);
        assert_eq!((small.font, small.landscape, small.has_room_for_charts), (MAX_FONT, false, true));
        let two_inputs = fit(2, 16, 37);
        assert!(two_inputs.font < 7.0 && !two_inputs.landscape);
        assert!(fit(1, 24, 32).landscape);
        assert_eq!(fit(1, 8, 700).font, MAX_FONT);
    }
}
