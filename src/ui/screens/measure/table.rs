//! Draws the live table, and under it the average that is running or has just ended.

use egui::{RichText, Ui, WidgetText};

use super::averages;
use super::channel::ChannelDialog;
use crate::job::measure::{AlarmSide, LiveRow};
use crate::text::{Localizer, tr};
use crate::ui::screens::measure_setup;
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Figures, Tone, icons};
use crate::worker::DeviceId;

pub fn show(ws: &mut Workspace, device: DeviceId, ui: &mut Ui) {
    let t = ws.t;
    let Some(monitor) = ws.monitor(device) else { return };
    if monitor.quantities.is_empty() {
        return measure_setup::nothing_chosen(ws, device, ui);
    }
    let mut edited = None;
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if !monitor.running {
            widgets::message(ui, Tone::Warning, t.get("measure-stopped"));
        }
        let gauges = &monitor.readout.gauges;
        figures(t, gauges, monitor.running, ui).show(ui, "gauges", |ui, at| {
            let quantity = &gauges[at].quantity;
            let name = t.quantity(&gauges[at].quantity);
            if quantity.raw {
                ui.add_space(38.0);
                widgets::truncated(ui, RichText::new(name).weak());
                return;
            }
            if widgets::icon_button(ui, icons::SETTINGS, &tr!(t, "channel-open", name = name.as_str())).clicked() {
                edited = Some(ChannelDialog::new(t, device, quantity));
            }
            widgets::truncated(ui, name);
        });
        ui.add(egui::Label::new(RichText::new(t.get("measure-table-note")).small().weak()).wrap());
        if let Some(average) = &monitor.readout.average {
            let title = if monitor.is_averaging() { t.get("average-under-way") } else { t.get("average-result") };
            widgets::section(ui, format!("{title}: {}", averages::when(t, average)));
            averages::table(t, average, 0, ui);
        }
    });
    if let Some(dialog) = edited {
        ws.open_dialog(dialog);
    }
}

fn figures(t: Localizer, gauges: &[LiveRow], fresh: bool, ui: &Ui) -> Figures {
    let any_adc = gauges.iter().any(|gauge| gauge.quantity.adc.is_some());
    let row = |LiveRow { quantity, current, adc, sliding }: &LiveRow| {
        let shown = t.measured(quantity, *current);
        let current = match current.and_then(|value| AlarmSide::passed(&quantity.channel, value)) {
            Some((side, _)) => {
                let arrow = if side == AlarmSide::Above { icons::UP } else { icons::DOWN };
                widgets::strong(widgets::with_icon(arrow, shown)).color(Tone::Bad.colour(ui))
            }
            None => widgets::strong(shown),
        };
        let code =
            adc.map(|code| if code.fract() == 0.0 { t.number(code) } else { t.fixed(code, 1) }).unwrap_or_default();
        let others = t.summary(quantity, sliding).into_iter().chain(any_adc.then_some(code)).map(RichText::new);
        let numbers = std::iter::once(current).chain(others).map(|text| if fresh { text } else { text.weak() });
        (t.quantity_unit(quantity).to_owned(), numbers.map(WidgetText::from).collect())
    };
    let first = ["measure-parameter", "measure-unit", "measure-current"].map(|key| t.get(key));
    Figures {
        headings: first.into_iter().chain(t.summary_headings()).chain(any_adc.then(|| t.get("measure-adc"))).collect(),
        rows: gauges.iter().map(row).collect(),
    }
}
