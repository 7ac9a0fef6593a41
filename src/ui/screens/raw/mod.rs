//! Sends a raw request to the selected device, and shows the reply.

mod decoder;

use egui::{Key, Modifiers, RichText, Ui};

use self::decoder::{DecoderDialog, WIDTH, explain};
use crate::job::raw::{RawReply, RawRequest, parse_pdu, send_raw};
use crate::job::{Context, JobError};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Action, Dialog, Flow, JobId, JobOptions, Menu, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::Tools, "action-raw", |ws| {
        let Some(device) = ws.current_id() else { return };
        ws.open_dialog(RawRequestDialog { device, typed: String::new(), job: None, answer: None, reveal: false });
    })
    .on(Modifiers::COMMAND, Key::R)
    .when_connected(),
    Action::new(Menu::Tools, "action-decode", |ws| ws.open_dialog(DecoderDialog::default())),
];

struct RawRequestDialog {
    device: DeviceId,
    typed: String,
    job: Option<JobId>,
    /// The reply is kept with the request that it answers.
    answer: Option<(RawRequest, Result<RawReply, JobError>)>,
    reveal: bool,
}

impl RawRequestDialog {
    /// The error is a translated message that says why the request cannot be sent.
    fn request(&self, ws: &Workspace) -> Result<RawRequest, String> {
        let t = ws.t;
        let device = &ws.device(self.device).ok_or_else(|| t.get("empty-no-device"))?.device;
        if device.route.serial.is_some() {
            return Err(t.get("raw-by-serial"));
        }
        Ok(RawRequest::new(parse_pdu(&self.typed).map_err(|why| why.tell(t))?, [&*device.profile]))
    }

    fn ask(&self, ws: &mut Workspace) {
        let t = ws.t;
        let id = self.device;
        if ws.work.is_running(self.job) {
            return;
        }
        let Ok(request) = self.request(ws) else { return };
        let Some(caution) = &request.caution else { return ws.later(move |ws| send(ws, id, request)) };
        let device = ws.device_title(id);
        let text =
            format!("{}\n{}", caution.tell(t), tr!(t, "raw-question", request = request.tell(t), device = device));
        ws.confirm(t.get("raw-confirm-title"), text, t.get("raw-send"), move |ws| send(ws, id, request));
    }

    fn reply(&mut self, t: Localizer, ui: &mut Ui) {
        let Some((request, answer)) = &self.answer else { return };
        ui.separator();
        bytes(ui, format!("→ {}", request.tell(t)));
        let reply = match answer {
            Ok(reply) => reply,
            Err(error) => return drop(widgets::message(ui, Tone::Bad, error.tell(t))),
        };
        bytes(ui, format!("← {}", t.raw_reply(reply, self.reveal)));
        if reply.secret {
            ui.checkbox(&mut self.reveal, widgets::with_icon(icons::REVEAL, t.get("raw-reveal")));
        }
        match &reply.refusal {
            Some(refusal) => _ = widgets::message(ui, Tone::Bad, refusal.tell(t)),
            None if reply.secret && !self.reveal => {}
            None => explain(t, &reply.explanation, ui),
        }
    }
}

fn send(ws: &mut Workspace, device: DeviceId, request: RawRequest) {
    let name = ws.t.get("raw-title");
    let changes = request.caution.is_some();
    let title = if changes { JobOptions::writing(name) } else { JobOptions::reading(name) };
    let sent = request.clone();
    let exchange = move |context: &mut Context| send_raw(context, &sent);
    let job = ws.run(device, title, exchange, move |ws, answer| {
        // The values that the other screens show may be out of date now.
        if changes && answer.is_ok() {
            ws.read_all(device);
        }
        match ws.dialog::<RawRequestDialog>() {
            Some(dialog) => {
                dialog.answer = Some((request, answer));
                dialog.reveal = false;
            }
            None => _ = ws.report_unless_cancelled(answer),
        }
    });
    if let Some(dialog) = ws.dialog::<RawRequestDialog>() {
        dialog.job = job;
        dialog.answer = None;
    }
}

impl Dialog for RawRequestDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("raw-title")
    }

    fn width(&self) -> f32 {
        WIDTH
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if let Some(view) = ws.device(self.device) {
            ui.label(tr!(t, "raw-to", device = view.title(t), unit = view.device.route.unit));
        }
        let field = widgets::field(ui, &t.get("raw-field"), &mut self.typed, "03 00 00 00 02", f32::INFINITY);
        let entered = widgets::entered(&field);
        widgets::focus_by_default(&field);
        match self.request(ws) {
            Ok(request) => widgets::muted(ui, request.tell(t)),
            Err(why) if self.typed.trim().is_empty() => widgets::muted(ui, why),
            Err(why) => widgets::message(ui, Tone::Bad, why),
        };
        if entered {
            self.ask(ws);
        }
        self.reply(t, ui);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let busy = ws.work.is_running(self.job);
        if widgets::primary_write(ui, !busy && self.request(ws).is_ok(), t.get("raw-send")).clicked() {
            self.ask(ws);
        }
        let flow = Flow::Stay.close_button(ui, t.get("button-close"));
        if busy {
            widgets::muted(ui, t.get("raw-waiting"));
        }
        flow
    }

    /// A request that is still waiting for the line must not go out once its dialog is gone.
    fn closed(&mut self, ws: &mut Workspace) {
        if let Some(job) = self.job {
            ws.work.cancel(job);
        }
    }
}

fn bytes(ui: &mut Ui, text: String) {
    ui.add(egui::Label::new(RichText::new(text).monospace()).wrap().selectable(true));
}
