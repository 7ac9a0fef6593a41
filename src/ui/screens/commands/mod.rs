//! A device's commands and its clock.

use egui::Ui;

use crate::job::{self, Context, can_set_clock, parse_arguments};
use crate::profile::{Access, Command, CommandRole, Id, Profile, Type};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Action, Dialog, Flow, JobOptions, Menu, Screen, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

pub const SET_CLOCK: Action =
    Action::new(Menu::Device, "action-set-clock", set_clock).when(|ws| has(ws, can_set_clock));
pub const CORRECT_CLOCK: Action = Action::new(Menu::Device, "action-correct-clock", correct_clock)
    .when(|ws| has(ws, |profile| profile.command_for(CommandRole::CorrectClock).is_some()));

const ACTIONS: &[Action] = &[
    SET_CLOCK,
    CORRECT_CLOCK,
    Action::new(Menu::Device, "action-commands", open)
        .when(|ws| has(ws, |profile| !profile.commands.is_empty()))
        .quick(icons::PLAY),
];

pub struct Commands;

impl Screen for Commands {
    fn actions(&self) -> &'static [Action] {
        ACTIONS
    }
}

fn has(ws: &Workspace, test: fn(&Profile) -> bool) -> bool {
    ws.current().is_some_and(|view| test(&view.device.profile))
}

fn set_clock(ws: &mut Workspace) {
    let (t, Some(id)) = (ws.t, ws.current_id()) else { return };
    ws.confirm(clock_title(ws, id), t.get("clock-set-question"), t.get("clock-set"), move |ws| {
        change_clock(ws, id, job::set_clock)
    });
}

fn correct_clock(ws: &mut Workspace) {
    let (t, Some(id)) = (ws.t, ws.current_id()) else { return };
    ws.run(id, JobOptions::reading(t.get("job-reading")), job::plan_correction, move |ws, shift| {
        match ws.report_unless_cancelled(shift) {
            Some(0) => ws.notify(Tone::Good, t.get("clock-right")),
            Some(shift) => ws.confirm(
                clock_title(ws, id),
                tr!(t, "clock-correct-question", shift = t.shift(shift)),
                t.get("clock-correct"),
                move |ws| {
                    change_clock(ws, id, move |context| job::correct_clock(context, shift));
                },
            ),
            None => {}
        }
    });
}

fn clock_title(ws: &Workspace, id: DeviceId) -> String {
    format!("{}: {}", ws.t.get("overview-clock"), ws.device(id).map(|view| view.title(ws.t)).unwrap_or_default())
}

fn change_clock(ws: &mut Workspace, id: DeviceId, job: impl FnOnce(&mut Context) -> job::Result<i64> + Send + 'static) {
    let t = ws.t;
    ws.run(id, JobOptions::writing(t.get("job-writing")), job, move |ws, drift| {
        if let Some(drift) = ws.report_unless_cancelled(drift) {
            ws.notify(Tone::Good, tr!(t, "clock-changed", shift = t.shift(drift)));
        }
    });
}

fn open(ws: &mut Workspace) {
    if let Some(device) = ws.current_id() {
        ws.open_dialog(CommandDialog {
            device,
            chosen: None,
            typed: Vec::new(),
            understood: false,
            download_first: true,
        });
    }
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
        let (t, Some(warning)) = (ws.t, &command.spec.warning) else { return };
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
        let (t, Some(view)) = (ws.t, ws.device(self.device)) else { return };
        widgets::muted(ui, view.title(t));
        let commands = view
            .device
            .profile
            .commands
            .iter()
            .map(|command| (Some(command.spec.id.clone()), t.label(&command.spec.name).to_owned()));
        let options = [(None, t.get("command-choose"))].into_iter().chain(commands);
        if widgets::pick(ui, &t.get("command-field"), ui.available_width(), &mut self.chosen, options).changed() {
            self.typed = Vec::new();
            self.understood = false;
        }
        let Some(command) = self.command(ws) else { return };
        command.spec.note.iter().for_each(|note| _ = widgets::muted(ui, t.label(note)));
        self.arguments(t, &command, ui);
        if let Some(error) =
            parse_arguments(&command, &self.typed).err().filter(|_| self.typed.iter().any(|typed| !typed.is_empty()))
        {
            widgets::told(ui, Tone::Bad, error.tell(t));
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
        let run = widgets::primary(ui, ready.is_some(), t.get("command-run")).clicked();
        if let Some((arguments, spec)) = ready.filter(|_| run) {
            let name = t.label(&spec.name).to_owned();
            let device = self.device;
            let run = if self.download_first { job::run_erasing_command } else { job::run_command };
            ws.run(
                device,
                JobOptions::writing(name.clone()),
                move |context| run(context, &spec.id, &arguments),
                move |ws, done| {
                    if ws.report_unless_cancelled(done).is_some() {
                        ws.notify(Tone::Good, tr!(t, "command-done", command = name));
                        // A command may change settings too. It may also end the call, so a failure to read them is no news.
                        let reread = |context: &mut Context| Ok::<_, job::JobError>(context.session.read_all().is_ok());
                        ws.run(device, JobOptions::reading(t.get("job-reading")), reread, |_, _| {});
                    }
                },
            );
        }
        Flow::close_if(run).closing(ui, t.get("button-close"))
    }
}
