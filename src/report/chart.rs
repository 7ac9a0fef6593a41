//! Computes the geometry of a small chart for a printed page. The `chart` macro of `parts.html` makes the SVG.

use serde::Serialize;

use crate::text::Localizer;

/// These are the plot's edges inside a picture of 720 × 190.
const LEFT: f64 = 64.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = 168.0;

pub struct Chart {
    /// Names the vertical axis, with its unit.
    pub title: String,
    pub series: Vec<ChartSeries>,
    /// Without labels, the horizontal axis is numbered.
    pub x_labels: Vec<(f64, String)>,
}

pub struct ChartSeries {
    /// The legend shows this name. It may be empty.
    pub name: String,
    pub marks: Marks,
    /// A missing value breaks a line. In a bar chart its place is shaded.
    pub points: Vec<(f64, Option<f64>)>,
}

#[derive(Clone, Copy, Serialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Marks {
    /// Each bar is one unit of the horizontal axis wide.
    Bars,
    Dots,
    /// A limit is drawn as a dashed line.
    Limit,
}

#[derive(Serialize)]
pub struct Drawing {
    title: String,
    shapes: Vec<Shape>,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
}

#[derive(Serialize)]
struct Shape {
    name: String,
    marks: Marks,
    path: String,
    missing: String,
}

#[derive(Serialize)]
struct Tick {
    at: String,
    label: String,
}

#[derive(Clone, Copy)]
struct Axis {
    min: f64,
    max: f64,
    from: f64,
    to: f64,
}

/// Returns the smallest step of at least `min` that is 1, 2 or 5 times a power of ten.
pub fn round_step(min: f64) -> f64 {
    let power = 10f64.powf(min.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|times| times * power >= min).unwrap_or(10.0)
}

impl Axis {
    fn over(values: impl Iterator<Item = f64>, from: f64, to: f64) -> Self {
        let ends = values.filter(|value| value.is_finite()).map(|value| (value, value));
        let (min, max) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        Self { min, max: if max > min { max } else { min + min.abs().max(1.0) }, from, to }
    }

    fn step(self) -> f64 {
        round_step((self.max - self.min) / 5.0)
    }

    fn rounded(self) -> Self {
        let step = self.step();
        Self { min: (self.min / step).floor() * step, max: (self.max / step).ceil() * step, ..self }
    }

    fn place(self, value: f64) -> f64 {
        self.from + (value - self.min) / (self.max - self.min) * (self.to - self.from)
    }

    fn tick(self, value: f64, label: String) -> Tick {
        Tick { at: format!("{:.1}", self.place(value)), label }
    }

    fn ticks(self, t: Localizer) -> Vec<Tick> {
        let step = self.step();
        let first = (self.min / step - 1e-9).ceil();
        let decimals = (-step.log10().floor()).clamp(0.0, 12.0) as usize;
        let values = (0..8).map(|index| (first + f64::from(index)) * step);
        values
            .filter(|value| *value <= self.max + step * 1e-9)
            .map(|value| self.tick(value, t.fixed(value, decimals)))
            .collect()
    }
}

impl Chart {
    pub fn draw(self, t: Localizer) -> Drawing {
        let bars = self.series.iter().any(|series| series.marks == Marks::Bars);
        let margin = if bars { 0.5 } else { 0.0 };
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = Axis::over(points().flat_map(|(x, _)| [x - margin, x + margin]), LEFT, RIGHT);
        let y = Axis::over(points().filter_map(|(_, y)| *y).chain(bars.then_some(0.0)), BOTTOM, TOP).rounded();
        let labelled: Vec<Tick> = self.x_labels.into_iter().map(|(at, label)| x.tick(at, label)).collect();
        Drawing {
            title: self.title,
            shapes: self.series.into_iter().map(|series| series.shape(x, y)).collect(),
            x_ticks: if labelled.is_empty() { x.ticks(t) } else { labelled },
            y_ticks: y.ticks(t),
        }
    }
}

impl ChartSeries {
    fn shape(self, x: Axis, y: Axis) -> Shape {
        let bar = |at: f64, half: f64, foot: f64, head: f64| {
            format!("M{:.2} {foot:.1}V{head:.1}H{:.2}V{foot:.1}z", x.place(at - half), x.place(at + half))
        };
        let half = if self.points.len() > 100 { 0.5 } else { 0.4 };
        let mut path = String::new();
        let mut missing = String::new();
        let mut joined = false;
        for (at, value) in self.points {
            let value = value.filter(|value| value.is_finite());
            match (value, self.marks) {
                (None, Marks::Bars) => missing += &bar(at, 0.5, BOTTOM, TOP),
                (None, _) => {}
                (Some(value), Marks::Bars) => path += &bar(at, half, y.place(0.0), y.place(value)),
                (Some(value), marks) => {
                    let verb = if joined && marks != Marks::Dots { 'L' } else { 'M' };
                    path += &format!("{verb}{:.1} {:.1}h0", x.place(at), y.place(value));
                }
            }
            joined = value.is_some();
        }
        Shape { name: self.name, marks: self.marks, path, missing }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Lang;

    #[test]
    fn bars_rise_from_zero_and_a_missing_one_is_shaded() {
        let points = vec![(0.0, Some(1.0)), (1.0, None), (2.0, Some(0.5))];
        let series = vec![ChartSeries { name: String::new(), marks: Marks::Bars, points }];
        let drawing = Chart { title: String::new(), series, x_labels: Vec::new() }.draw(Localizer(Lang::Ru));
        assert_eq!(drawing.shapes[0].path, "M85.20 168.0V8.0H254.80V168.0zM509.20 168.0V88.0H678.80V168.0z");
        assert_eq!(drawing.shapes[0].missing, "M276.00 168.0V8.0H488.00V168.0z");
        let labels: Vec<&str> = drawing.y_ticks.iter().map(|tick| tick.label.as_str()).collect();
        assert_eq!(labels, ["0,0", "0,2", "0,4", "0,6", "0,8", "1,0"]);
    }
}
