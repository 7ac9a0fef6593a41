//! Sets and corrects the clock of one device, or the clocks of the whole site.

mod dialog;
mod site;

use crate::job::can_change_clock;
use crate::ui::shell::{Action, Menu};
use crate::ui::widgets::icons;

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::Device, "action-clock", |ws| ws.with_current(dialog::open))
        .when(|ws| ws.current().is_some_and(|view| can_change_clock(&view.device.profile)))
        .quick(icons::CLOCK),
    Action::new(Menu::Tools, "action-set-clocks", site::open)
        .when(|ws| ws.devices.iter().any(|view| can_change_clock(&view.device.profile))),
];
