//! Draws a small plot of a value's recent samples, with no axes.

use egui::{Color32, Pos2, Rect, Shape, Stroke, Ui, pos2, remap};

/// `slots` is how many samples fill the width. A missing sample breaks the line.
pub fn sparkline(ui: &Ui, rect: Rect, samples: &[Option<f64>], slots: usize, colour: Color32) {
    let values = || samples.iter().flatten().copied();
    let (Some(low), Some(high)) = (values().reduce(f64::min), values().reduce(f64::max)) else { return };
    let point = |index: usize, value: f64| {
        let share = if high > low { ((value - low) / (high - low)) as f32 } else { 0.5 };
        let age = (samples.len() - 1 - index) as f32;
        pos2(remap(age, 0.0..=slots as f32, rect.right()..=rect.left()), rect.bottom() - share * rect.height())
    };
    let points: Vec<Option<Pos2>> =
        samples.iter().enumerate().map(|(index, value)| value.map(|value| point(index, value))).collect();
    for run in points.split(Option::is_none).filter(|run| run.len() > 1) {
        ui.painter().add(Shape::line(run.iter().flatten().copied().collect(), Stroke::new(1.3, colour)));
    }
    if let Some(Some(newest)) = points.last() {
        ui.painter().circle_filled(*newest, 2.0, colour);
    }
}
