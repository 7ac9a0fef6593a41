//! Draws the project's name in the tree, and its devices that are not connected.

use egui::{Align, AtomExt, Button, Layout, RichText, Ui};

use super::connect::ConnectReason;
use super::site::{EntryState, Site, SiteEntry, SiteLine};
use super::state::ProjectScreen;
use super::{connect, notes};
use crate::store::project::Address;
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

/// Shows the heading above the lines, once the project has a name or a file.
pub fn heading(project: &ProjectScreen, ws: &mut Workspace, ui: &mut Ui) {
    let Some(name) = project.name() else { return };
    let state = if project.state.unsaved { ws.t.get("project-unsaved-mark") } else { String::new() };
    let button = Button::selectable(false, widgets::strong(widgets::with_icon(icons::OPEN, name)))
        .right_text(RichText::new(state).weak())
        .truncate()
        .min_size(egui::vec2(ui.available_width(), 0.0));
    let path = project.state.path.iter().map(|path| path.display().to_string());
    let hint: Vec<String> = path.chain([notes::excerpt(&project.site.notes), ws.t.get("project-site-hint")]).collect();
    if ui.add(button).on_hover_text(hint.join("\n").replace("\n\n", "\n").trim()).clicked() {
        ws.run_action("action-site");
    }
}

pub fn disconnected(site: &Site, ws: &mut Workspace, ui: &mut Ui) {
    let idle = |line: &SiteLine| line.takes_calls() && !line.listening;
    let absent = |entry: &&SiteEntry| entry.connected().is_none();
    if site.entries().any(|entry| absent(&entry)) || site.lines.iter().any(idle) {
        widgets::section(ui, widgets::with_icon(icons::PLUG, ws.t.get("project-away")));
    }
    for line in &site.lines {
        if idle(line) {
            listener_row(line, ws, ui);
        }
        for entry in line.entries.iter().filter(absent) {
            if widgets::row_is_in_view(ui) {
                entry_row(line, entry, ws, ui);
            }
        }
    }
}

/// Returns whether the row was clicked, and whether its cross was.
fn row(
    ui: &mut Ui,
    mark: RichText,
    [title, place, hint, remove]: [&str; 4],
    more: impl FnOnce(&mut Ui),
) -> (bool, bool) {
    let content = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        let removed = widgets::icon_button(ui, icons::CLOSE, remove).clicked();
        more(ui);
        let button = Button::selectable(false, (mark, title.atom_shrink(true)))
            .right_text(RichText::new(place).weak())
            .truncate();
        let button = button.min_size(egui::vec2(ui.available_width(), 0.0));
        let shown = ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(button)).inner;
        (widgets::named(shown, title).on_hover_text(hint).clicked(), removed)
    };
    widgets::row_from_right(ui, content)
}

fn listener_row(line: &SiteLine, ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    let key = line.key;
    let title = tr!(t, "project-calls", address = line.line.endpoint.to_string());
    let remove = tr!(t, "project-remove", name = title.as_str());
    let (clicked, removed) =
        row(ui, RichText::new("○").weak(), [&title, "", &t.get("project-click-listen"), &remove], |_| {});
    if clicked {
        connect::offer_listening(ws, line);
    }
    if removed {
        let question = tr!(t, "project-remove-line", name = title);
        ws.confirm(t.get("project-remove-title"), question, t.get("project-remove-go"), move |ws| {
            ws.later_for(move |project: &mut ProjectScreen, _| project.site.lines.retain(|line| line.key != key))
        });
    }
}

fn entry_row(line: &SiteLine, entry: &SiteEntry, ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    let key = entry.key;
    let device = &entry.device;
    let place = match device.address {
        Address::Unit(unit) => unit.to_string(),
        Address::Serial(_) => String::new(),
    };
    let title = entry.title(t, &ws.catalog);
    let warning = |why: String| {
        let mark = RichText::new(Tone::Warning.icon()).color(Tone::Warning.colour(ui));
        (mark, format!("{why}\n{}", t.get("project-click-connect")))
    };
    let (mark, state) = match &entry.state {
        EntryState::Connecting => {
            (RichText::new("…").weak(), tr!(t, "job-connecting", line = line.line.endpoint.to_string()))
        }
        EntryState::Failed(error) => warning(error.tell(t)),
        EntryState::Unusable(fault) => warning(fault.tell(t)),
        _ if line.takes_calls() => (RichText::new("○").weak(), t.get("project-awaits-call")),
        _ => (RichText::new("○").weak(), t.get("project-click-connect")),
    };
    let hint = format!("{title}\n{}\n{state}", line.line.endpoint);
    let remove = tr!(t, "project-remove", name = title.as_str());
    let (clicked, removed) = row(ui, mark, [&title, &place, &hint, &remove], |ui| {
        if !device.notes.is_empty() && widgets::icon_button(ui, icons::INFO, &notes::excerpt(&device.notes)).clicked() {
            ws.later_for(move |project, ws| notes::of_entry(project, ws, key));
        }
    });
    if clicked {
        ws.later(move |ws| connect::connect(ws, ConnectReason::Clicked(key)));
    }
    let remove = move |ws: &mut Workspace| {
        ws.later_for(move |project: &mut ProjectScreen, _| _ = project.site.remove_entry(key))
    };
    if removed && entry.has_user_data() {
        let question = tr!(t, "project-remove-text", name = title);
        ws.confirm(t.get("project-remove-title"), question, t.get("project-remove-go"), remove);
    } else if removed {
        ws.later(remove);
    }
}
