//! Draws the common frame of modal dialogs, and the dialogs that any screen or job may need.

use egui::{Align, Key, Layout, Ui};

use super::demo;
use super::work::RunningJob;
use super::workspace::{Callback, Dialog, Flow, Workspace};
use crate::device::{Password, Progress};
use crate::text::{Localizer, tr};
use crate::ui::widgets::{self, EnterKey, Tone, icons, theme};

impl Workspace {
    /// Returns the open dialog of this type, so that it can be given a result.
    pub fn dialog<D: Dialog>(&mut self) -> Option<&mut D> {
        self.dialogs.iter_mut().rev().find_map(|dialog| (&mut **dialog as &mut dyn std::any::Any).downcast_mut())
    }

    /// Removes every dialog of this type, without calling [`Dialog::closed`].
    pub fn remove_dialogs<D: Dialog>(&mut self) {
        self.dialogs.retain(|dialog| !(&**dialog as &dyn std::any::Any).is::<D>());
    }

    /// Asks before running `then`. `yes` names the action. That is a loss or a write, so Enter does not confirm it.
    pub fn confirm(&mut self, title: String, text: String, yes: String, then: impl FnOnce(&mut Workspace) + 'static) {
        self.open_dialog(ConfirmDialog { title, text, yes, then: Some(Box::new(then)) });
    }
}

/// A job's prompt is shown before any dialog.
pub fn show(ws: &mut Workspace, ctx: &egui::Context) {
    if show_prompt(ws, ctx) {
        return;
    }
    let Some(mut dialog) = ws.dialogs.pop() else { return };
    let place = ws.dialogs.len();
    let title = dialog.title(ws.t);
    let width = dialog.width();
    let flow = modal(ctx, &title, width, |ui| {
        let focused_before = ui.memory(|memory| memory.focused());
        let list_was_open = egui::Popup::is_any_open(ctx);
        body(ui, |ui| dialog.body(ws, ui));
        // A field gives up the focus on Enter. A control that keeps it has used the key itself.
        let is_unused = !list_was_open && ui.memory(|memory| memory.focused().is_none());
        match focused_before {
            _ if !is_unused || !ui.input(is_plain_enter) => EnterKey::Idle,
            Some(_) => EnterKey::InField,
            None => EnterKey::Free,
        }
        .offer(ui);
        let flow = buttons(ui, |ui| dialog.buttons(ws, ui));
        EnterKey::take(ui);
        flow
    });
    if flow == Flow::Stay {
        ws.dialogs.insert(place.min(ws.dialogs.len()), dialog);
    } else {
        dialog.closed(ws);
        ctx.request_repaint();
    }
}

/// A key that is held down must not answer one dialog after another.
fn is_plain_enter(input: &egui::InputState) -> bool {
    input.events.iter().any(|event| matches!(event, egui::Event::Key { key: Key::Enter, pressed: true, repeat: false, modifiers, .. } if modifiers.is_none()))
}

fn modal(ctx: &egui::Context, title: &str, width: f32, content: impl FnOnce(&mut Ui) -> Flow) -> Flow {
    let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(14.0);
    let id = egui::Id::unique(title);
    // By default a modal shares `Order::Foreground` with lists and menus. A quick click raises the modal and its list
    // in the same frame, and egui then keeps their old order, in which a reopened modal is on top.
    let area = egui::Modal::default_area(id).order(egui::Order::Middle);
    let shown = egui::Modal::new(id).area(area).frame(frame).show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 60.0));
        ui.heading(title);
        ui.add_space(4.0);
        content(ui)
    });
    // A stray click beside a dialog must not throw away what was typed in it.
    let escaped = !shown.any_popup_open && ctx.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Escape));
    if escaped { Flow::Close } else { shown.inner }
}

fn body(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    let max_height = ui.ctx().content_rect().height() - 130.0;
    egui::ScrollArea::vertical()
        .max_height(max_height)
        .min_scrolled_height(max_height)
        .auto_shrink([false, true])
        .show(ui, content);
}

fn buttons(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> Flow) -> Flow {
    ui.add_space(theme::GAP);
    let size = egui::vec2(ui.available_width(), theme::ROW);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), content).inner
}

struct ConfirmDialog {
    title: String,
    text: String,
    yes: String,
    then: Option<Callback>,
}

impl Dialog for ConfirmDialog {
    fn title(&self, _: Localizer) -> String {
        self.title.clone()
    }

    fn body(&mut self, _: &mut Workspace, ui: &mut Ui) {
        ui.label(&self.text);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let agreed = widgets::primary_write(ui, true, &self.yes).clicked();
        if let Some(then) = self.then.take_if(|_| agreed) {
            ws.later(then);
        }
        Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"))
    }
}

/// Returns whether a job is waiting for a button or a password.
fn show_prompt(ws: &mut Workspace, ctx: &egui::Context) -> bool {
    let t = ws.t;
    let waiting = |job: &RunningJob<Workspace>| {
        job.state().wants_password() || matches!(job.state().progress, Progress::Button { .. })
    };
    let Some(index) = ws.work.jobs.iter().position(waiting) else { return false };
    let device = ws.work.jobs[index].device.map(|id| ws.device_title(id)).unwrap_or_default();
    let bus = ws.demo.clone();
    let state = ws.work.jobs[index].state_mut();
    let flow = match state.progress.clone() {
        Progress::Button { instruction, left } => modal(ctx, &t.get("access-title"), 440.0, |ui| {
            widgets::muted(ui, device);
            ui.label(egui::RichText::new(t.label(&instruction)).size(theme::TITLE));
            ui.add_space(4.0);
            let text = tr!(t, "access-left", seconds = left.as_secs());
            widgets::progress(ui, egui::ProgressBar::new(left.as_secs_f32() / 60.0).text(text));
            widgets::muted(ui, t.get("access-goes-on"));
            buttons(ui, |ui| {
                let flow = Flow::Stay.close_button(ui, t.get("button-cancel"));
                if let Some(bus) = &bus {
                    demo::press_button(t, bus, ui);
                }
                flow
            })
        }),
        _ => modal(ctx, &t.get("password-title"), 380.0, |ui| {
            widgets::muted(ui, device);
            let id = ui.make_persistent_id("typed");
            let mut typed: String = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
            let field = egui::TextEdit::singleline(&mut typed).password(true).desired_width(f32::INFINITY);
            let field = widgets::named(ui.add(field), &t.get("password-field"));
            let entered = widgets::entered(&field);
            widgets::focus_by_default(&field);
            if state.password_was_wrong() {
                widgets::message(ui, Tone::Bad, t.get("password-wrong"));
            }
            widgets::message(ui, Tone::Plain, t.get("password-not-saved"));
            if bus.is_some() {
                widgets::muted(ui, tr!(t, "demo-password", password = crate::sim::ast::PASSWORD));
            }
            buttons(ui, |ui| {
                let unlock = widgets::primary(ui, true, widgets::with_icon(icons::UNLOCKED, t.get("password-go")));
                let given = unlock.clicked() || entered;
                let flow = Flow::Stay.close_button(ui, t.get("button-cancel"));
                if given {
                    state.give_password(Some(Password(typed)));
                } else if flow == Flow::Stay && !ui.input(|input| input.key_pressed(Key::Escape)) {
                    ui.data_mut(|data| data.insert_temp(id, typed));
                }
                flow
            })
        }),
    };
    if flow == Flow::Close {
        state.cancel();
        state.give_password(None);
    }
    true
}
