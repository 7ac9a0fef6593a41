//! This dialog runs a device's commands.

use egui::Ui;

use crate::job::{self, Context, parse_arguments};
use crate::profile::{Access, Command, Id, Type};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Action, Dialog, Flow, JobOptions, Menu, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

pub const ACTIONS: &[Action] =
    &[Action::new(Menu::Device, "action-commands", |ws| ws.with_current(|ws, id| open_with(ws, id, None)))
        .when(|ws| ws.current().is_some_and(|view| !view.device.profile.commands.is_empty()))
        .quick(icons::PLAY)];

pub fn open_with(ws: &mut Workspace, device: DeviceId, chosen: Option<Id>) {
    ws.open_dialog(CommandDialog { device, chosen, typed: Vec::new(), understood: false, download_first: true });
}

/// Commands that lose data are listed under their own heading. Returns whether another command was chosen.
fn choose_command(t: Localizer, commands: &[Command], chosen: &mut Option<Id>, ui: &mut Ui) -> bool {
    let before = chosen.clone();
    let shown = commands.iter().find(|command| Some(&command.spec.id) == chosen.as_ref());
    let shown = shown.map_or_else(|| t.get("command-choose"), |command| t.label(&command.spec.name).to_owned());
    let list = egui::ComboBox::from_id_salt("command").width(ui.available_width()).truncate().selected_text(shown);
    let list = list.show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let (dangerous, harmless): (Vec<_>, Vec<_>) =
            commands.iter().partition(|command| command.spec.warning.is_some());
        let mut entries = |ui: &mut Ui, commands: &[&Command]| {
            for Command { spec, .. } in commands {
                widgets::menu_choice(ui.selectable_value(chosen, Some(spec.id.clone()), t.label(&spec.name)), ui);
            }
        };
        entries(ui, &harmless);
        if !dangerous.is_empty() {
            ui.separator();
            widgets::message(ui, Tone::Warning, t.get("command-dangerous"));
            entries(ui, &dangerous);
        }
    });
    widgets::named(list.response, &t.get("command-field"));
    *chosen != before
}

struct CommandDialog {
    device: DeviceId,
    chosen: Option<Id>,
    typed: Vec<String>,
    /// The user has ticked the command's warning.
    understood: bool,
    /// The archives that the command erases are downloaded first.
    download_first: bool,
}

impl CommandDialog {
    fn command(&self, ws: &Workspace) -> Option<Command> {
        ws.device(self.device)?.device.profile.command(self.chosen.as_ref()?).cloned()
    }

    fn arguments(&mut self, t: Localizer, command: &Command, ui: &mut Ui) {
        self.typed.resize(command.args.len(), String::new());
        widgets::form(ui, "arguments", |ui| {
            for (arg, typed) in command.args.iter().zip(&mut self.typed) {
                ui.label(t.heading(arg));
                let hint = if matches!(arg.kind, Type::Time(_)) { t.get("command-now") } else { t.allowed(arg) };
                ui.push_id(&arg.id, |ui| widgets::control(t, arg, typed, &hint, 260.0, ui));
                ui.end_row();
            }
        });
    }

    fn warning(&mut self, ws: &mut Workspace, command: &Command, ui: &mut Ui) {
        let t = ws.t;
        let Some(warning) = &command.spec.warning else { return };
        widgets::banner(ui, Tone::Warning, t.label(warning), |_| {});
        if !command.spec.erases.is_empty() {
            ui.checkbox(&mut self.download_first, t.get("command-download-first"));
        }
        ui.checkbox(&mut self.understood, t.get("command-understood"));
    }
}

impl Dialog for CommandDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("command-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let Some(view) = ws.device(self.device) else { return };
        widgets::muted(ui, view.title(t));
        if choose_command(t, &view.device.profile.commands, &mut self.chosen, ui) {
            self.typed = Vec::new();
            self.understood = false;
        }
        let Some(command) = self.command(ws) else { return };
        if let Some(note) = &command.spec.note {
            widgets::muted(ui, t.label(note));
        }
        self.arguments(t, &command, ui);
        let is_typed = self.typed.iter().any(|typed| !typed.is_empty());
        if is_typed && let Err(error) = parse_arguments(&command, &self.typed) {
            widgets::message(ui, Tone::Bad, error.tell(t));
        }
        if command.spec.access == Access::Protected {
            widgets::muted(ui, widgets::with_icon(icons::LOCKED, t.get("command-protected")));
        }
        self.warning(ws, &command, ui);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let command = self.command(ws).filter(|command| command.spec.warning.is_none() || self.understood);
        let ready = command.and_then(|command| Some((parse_arguments(&command, &self.typed).ok()?, command.spec)));
        let run = widgets::primary_write(ui, ready.is_some(), t.get("command-run")).clicked();
        if let Some((arguments, spec)) = ready.filter(|_| run) {
            let name = t.label(&spec.name).to_owned();
            let device = self.device;
            let run = if self.download_first { job::run_erasing_command } else { job::run_command };
            let job = move |context: &mut Context| run(context, &spec.id, &arguments);
            ws.run(device, JobOptions::writing(name.clone()), job, move |ws, done| {
                if ws.report_unless_cancelled(done).is_some() {
                    ws.notify(Tone::Good, tr!(t, "command-done", command = name));
                    // A command may change settings, so they are read again. It may also end the call, so a failure
                    // of that read is not reported.
                    let reread = |context: &mut Context| Ok::<_, job::JobError>(context.session.read_all().is_ok());
                    ws.run(device, JobOptions::reading(t.get("job-reading")), reread, |_, _| {});
                }
            });
        }
        Flow::close_if(run).close_button(ui, t.get("button-close"))
    }
}
