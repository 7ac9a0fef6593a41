//! The connection panel chooses the link and its settings.

use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use egui::Ui;

use crate::job::calls::CallerFilter;
use crate::link::{Cancel, DataBits, DialUp, Parity, PortInfo, SerialSettings, StopBits, list_ports};
use crate::modbus::Framing;
use crate::profile::Catalog;
use crate::text::{Localize, Localizer};
use crate::ui::screens::{calls, scan, start};
use crate::ui::shell::{LinkKind, ListenPlan, PortForm, Screen, SidePart, Workspace};
use crate::ui::widgets::{self, Tone, icons};

const LIST_EVERY: Duration = Duration::from_millis(1500);
const LABEL_WIDTH: f32 = 78.0;

#[derive(Default)]
pub struct ConnectionPanel {
    listings: Option<Receiver<Vec<PortInfo>>>,
    stop: Cancel,
}

impl Drop for ConnectionPanel {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

impl Screen for ConnectionPanel {
    /// Selects an adapter that has just been plugged in, since the user most likely wants it.
    fn logic(&mut self, ws: &mut Workspace) {
        let listings = self.listings.get_or_insert_with(|| keep_listing(ws.ctx.clone(), self.stop.clone()));
        let Some(ports) = listings.try_iter().last() else { return };
        let typed = &mut ws.preferences.port.port;
        let plugged = ports.iter().find(|port| port.usb.is_some() && !ws.ports.contains(port));
        let first_look = ws.ports.is_empty() && ports.iter().any(|port| port.name == *typed);
        if let Some(port) = plugged.filter(|_| !first_look).or(ports.first().filter(|_| typed.is_empty())) {
            typed.clone_from(&port.name);
        }
        ws.ports = ports;
    }

    fn side(&mut self, ws: &mut Workspace, part: SidePart, ui: &mut Ui) {
        if part != SidePart::Connection {
            return;
        }
        let t = ws.t;
        ui.add_space(4.0);
        let form = &mut ws.preferences.port;
        let ways = [
            (LinkKind::Port, "port-way-port"),
            (LinkKind::Tcp, "port-way-tcp"),
            (LinkKind::Listen, "port-way-listen"),
            (LinkKind::Modem, "port-way-modem"),
            (LinkKind::Rfc2217, "port-way-rfc2217"),
        ];
        for ways in ways.chunks(3) {
            ui.horizontal(|ui| widgets::segments(ui, &mut form.way, ways.iter().map(|(way, key)| (*way, t.get(key)))));
        }
        let width = ui.available_width() - 2.0;
        let place = match form.way {
            LinkKind::Rfc2217 => {
                widgets::field(ui, &t.get("port-address"), &mut form.rfc2217, "192.168.1.10:4001", width)
            }
            LinkKind::Port | LinkKind::Modem => port_field(t, &ws.ports, &mut form.port, ui),
            LinkKind::Tcp => widgets::field(ui, &t.get("port-address"), &mut form.tcp, "192.168.1.10:502", width),
            LinkKind::Listen => {
                widgets::field(ui, &t.get("port-listen-address"), &mut form.listen, &t.get("port-listen-hint"), width)
            }
        };
        let entered = widgets::entered(&place);
        main_settings(t, &ws.catalog, form, ui);
        ui.collapsing(t.get("port-more"), |ui| more_settings(t, form, ui));
        buttons(ws, entered, ui);
    }
}

fn port_field(t: Localizer, ports: &[PortInfo], typed: &mut String, ui: &mut Ui) -> egui::Response {
    let friendly = |port: &PortInfo| format!("{}  {}", port.name, port.description.as_deref().unwrap_or_default());
    let row = ui.horizontal(|ui| {
        let field = widgets::field(ui, &t.get("port-name"), typed, &t.get("port-name"), ui.available_width() - 44.0);
        let list = ui.menu_button(icons::UNFOLDED, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for port in ports {
                widgets::menu_choice(ui.selectable_value(typed, port.name.clone(), friendly(port)), ui);
            }
            if ports.is_empty() {
                widgets::muted(ui, t.get("port-none"));
            }
        });
        widgets::named(list.response, &t.get("port-list"));
        field
    });
    match ports.iter().find(|port| port.name == *typed) {
        Some(PortInfo { description: Some(description), .. }) => {
            _ = widgets::truncated(ui, egui::RichText::new(description).weak())
        }
        None if typed.is_empty() => _ = widgets::muted(ui, t.get("port-none")),
        _ => {}
    }
    row.inner
}

/// Lists the ports on another thread, and wakes the window only when the list has changed.
fn keep_listing(ctx: egui::Context, stop: Cancel) -> Receiver<Vec<PortInfo>> {
    let (sender, listings) = mpsc::channel();
    std::thread::spawn(move || {
        let mut last = Vec::new();
        while !stop.is_cancelled() {
            let ports = list_ports();
            if ports != last && sender.send(ports.clone()).is_ok() {
                ctx.request_repaint();
            }
            last = ports;
            std::thread::sleep(LIST_EVERY);
        }
    });
    listings
}

fn row(ui: &mut Ui, name: &str, control: impl FnOnce(&mut Ui, &str, f32)) {
    ui.horizontal(|ui| {
        let layout = egui::Layout::left_to_right(egui::Align::Center);
        ui.allocate_ui_with_layout(egui::vec2(LABEL_WIDTH, 22.0), layout, |ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.add(egui::Label::new(name).wrap());
        });
        control(ui, name, ui.available_width() - 2.0);
    });
}

fn text_row(ui: &mut Ui, name: &str, typed: &mut String, hint: &str) {
    row(ui, name, |ui, name, width| _ = widgets::field(ui, name, typed, hint, width));
}

fn list_row<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) {
    row(ui, name, |ui, name, width| _ = widgets::dropdown(ui, name, width, chosen, options));
}

fn main_settings(t: Localizer, catalog: &Catalog, form: &mut PortForm, ui: &mut Ui) {
    let auto = t.get("port-auto");
    match form.way {
        LinkKind::Modem => text_row(ui, &t.get("port-number"), &mut form.number, "+79001234567"),
        LinkKind::Listen => text_row(ui, &t.get("port-caller"), &mut form.caller, &t.get("port-caller-hint")),
        _ => {}
    }
    if form.way.has_serial_settings() {
        let wire = form.settings.wire;
        let mut bauds: Vec<u32> = catalog
            .iter()
            .flat_map(|model| model.spec.line.bauds.iter().copied())
            .chain(SerialSettings::COMMON_BAUDS)
            .chain([wire.baud])
            .collect();
        bauds.sort_unstable();
        bauds.dedup();
        let speeds = bauds.into_iter().map(|baud| (baud, SerialSettings { baud, ..wire }.to_string()));
        list_row(ui, &t.get("port-speed"), &mut form.settings.wire.baud, speeds);
    }
    let framings =
        [(None, auto.clone())].into_iter().chain(Framing::ALL.map(|framing| (Some(framing), framing.tell(t))));
    list_row(ui, &t.get("about-framing"), &mut form.settings.framing, framings);
    let models = [(None, auto.clone())]
        .into_iter()
        .chain(catalog.choices().map(|model| (Some(model.id().clone()), t.label(&model.spec.name).to_owned())));
    row(ui, &t.get("port-model"), |ui, name, width| {
        if widgets::dropdown(ui, name, width, &mut form.model, models).changed()
            && let Some(model) = form.model.as_ref().and_then(|id| catalog.get(id))
        {
            form.settings.wire =
                SerialSettings { dtr: form.settings.wire.dtr, rts: form.settings.wire.rts, ..model.factory_settings() };
        }
    });
    text_row(ui, &t.get("port-unit"), &mut form.unit, &auto);
}

fn more_settings(t: Localizer, form: &mut PortForm, ui: &mut Ui) {
    match form.way {
        LinkKind::Modem => {
            text_row(ui, &t.get("port-modem-init"), &mut form.modem_init, "AT+CBST=71,0,1");
            text_row(ui, &t.get("port-redials"), &mut form.redials, &DialUp::default_redials().to_string());
        }
        LinkKind::Listen => text_row(ui, &t.get("port-heartbeat"), &mut form.heartbeat, &t.get("port-heartbeat-hint")),
        _ => {}
    }
    let settings = &mut form.settings;
    if form.way.has_serial_settings() {
        let data_bits = [DataBits::Eight, DataBits::Seven].map(|bits| (bits, bits.count().to_string()));
        list_row(ui, &t.get("port-data-bits"), &mut settings.wire.data_bits, data_bits);
        let parities =
            [(Parity::None, "port-parity-none"), (Parity::Even, "port-parity-even"), (Parity::Odd, "port-parity-odd")]
                .map(|(parity, key)| (parity, t.get(key)));
        list_row(ui, &t.get("port-parity"), &mut settings.wire.parity, parities);
        let stop_bits = [(StopBits::One, "1".to_owned()), (StopBits::Two, "2".to_owned())];
        list_row(ui, &t.get("port-stop-bits"), &mut settings.wire.stop_bits, stop_bits);
    }
    list_row(ui, &t.get("port-retries"), &mut settings.retries, (0..=5).map(|count| (count, count.to_string())));
    for (key, typed, hint) in [
        ("port-timeout", &mut form.timeout, "port-auto-ms"),
        ("port-pause", &mut form.pause, "port-auto-ms"),
        ("port-serial", &mut form.serial, "port-serial-hint"),
    ] {
        text_row(ui, &t.get(key), typed, &t.get(hint));
    }
    ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut settings.echo, t.get("port-echo")).on_hover_text(t.get("port-echo-hint"));
        if form.way.has_serial_settings() {
            ui.checkbox(&mut settings.wire.dtr, "DTR");
            ui.checkbox(&mut settings.wire.rts, "RTS");
        }
    });
}

/// Enter in the field of the port or the address connects too.
fn buttons(ws: &mut Workspace, entered: bool, ui: &mut Ui) {
    let t = ws.t;
    let form = &ws.preferences.port;
    let way = form.way;
    let asked = form
        .line_settings()
        .and_then(|settings| Ok((form.endpoint()?, settings, form.caller()?, form.query(&ws.catalog)?)));
    if let Err(field) = &asked {
        widgets::message(ui, Tone::Bad, field.tell(t));
    }
    ui.horizontal(|ui| {
        let key = if way == LinkKind::Listen { "button-listen" } else { "button-connect" };
        let name = widgets::with_icon(icons::PLUG, t.get(key));
        if (widgets::primary(ui, matches!(asked, Ok((Some(_), ..))), name).clicked() || entered)
            && let Ok((Some(endpoint), settings, caller, query)) = asked
        {
            match ws.open_line(&endpoint, settings.clone()) {
                Some(line) => start::connect(ws, line, query),
                None => {
                    let filter = CallerFilter::for_device(caller.clone(), &query);
                    let meters = caller.map(|caller| (caller, query)).into_iter().collect();
                    let plan = ListenPlan { address: endpoint.to_string(), settings, filter, meters };
                    ws.later(move |ws| calls::listen(ws, plan));
                }
            }
        }
        let find = widgets::with_icon(icons::SEARCH, t.get("button-find"));
        if widgets::button(ui, way != LinkKind::Listen, find).clicked() {
            ws.later(scan::open);
        }
    });
}
