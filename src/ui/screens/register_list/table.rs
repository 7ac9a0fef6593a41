//! Shows a register list as a table.

use egui::Ui;
use egui_extras::Column;

use crate::job::register_list::{bits_text, order_word, type_word};
use crate::profile::RegisterList;
use crate::text::{Localize, Localizer};
use crate::ui::widgets;
use crate::ui::widgets::theme::ROW;

pub const WIDTH: f32 = 940.0;

/// `last` fills the last cell of the register with that index.
pub fn show(t: Localizer, list: &RegisterList, ui: &mut Ui, mut last: impl FnMut(&mut Ui, usize)) {
    let fixed = [
        ("generic-table", 136.0),
        ("generic-wire-address", 120.0),
        ("generic-type", 96.0),
        ("generic-scale", 80.0),
        ("generic-unit", 62.0),
    ];
    let last_heading = t.get("generic-value");
    let height = (ui.ctx().content_rect().height() - 240.0).max(3.0 * ROW);
    let table = widgets::table(ui, &last_heading)
        .auto_shrink([false, true])
        .max_scroll_height(height)
        .column(Column::remainder().at_least(80.0).clip(true));
    let table = fixed.iter().fold(table, |table, (_, width)| table.column(Column::exact(*width).clip(true)));
    let table = table.column(Column::exact(170.0).clip(true)).header(ROW, |mut row| {
        let keys = ["generic-name"].into_iter().chain(fixed.map(|(key, _)| key));
        widgets::heading_cells(&mut row, keys.map(|key| t.get(key)).chain([last_heading]));
    });
    table.body(|body| {
        body.rows(ROW, list.0.len(), |mut row| {
            let index = row.index();
            let register = &list.0[index];
            let ordered = register.kind.bytes() > 2 || register.order != Default::default();
            let order = if ordered { order_word(register.order) } else { String::new() };
            let cells = [
                register.name.clone(),
                register.table.tell(t),
                match register.bits {
                    Some(bits) => format!("{}.{}", register.address, bits_text(bits)),
                    None => t.wire_address(register.address),
                },
                format!("{} {order}", type_word(register.kind)),
                register.scale.map(|scale| t.number(scale)).unwrap_or_default(),
                t.unit(&register.unit).to_owned(),
            ];
            for cell in cells {
                widgets::text_cell(&mut row, cell);
            }
            row.col(|ui| last(ui, index));
        })
    });
}
