//! Runs `ports`, `devices` and `completions`, which need no device.

use serde_json::json;

use super::{Console, Result};
use crate::link::list_ports;
use crate::profile::Profile;

pub fn ports(console: &Console) -> Result {
    let t = console.t;
    let ports = list_ports();
    if ports.is_empty() {
        console.note(t.get("port-none"));
    }
    let listed = ports.iter().map(|port| json!({"name": port.name, "description": port.description, "usb": port.usb}));
    let rows = ports.iter().map(|port| vec![port.name.clone(), port.description.clone().unwrap_or_default()]);
    console.result(json!({"ports": listed.collect::<Vec<_>>()}), rows)
}

pub fn devices(console: &Console) -> Result {
    let t = console.t;
    let about = |model: &Profile| model.spec.about.as_ref().map_or("", |about| t.label(about)).to_owned();
    let models = console.catalog().choices();
    let listed = models.clone().map(|model| {
        let archives: Vec<_> = model.archives.iter().map(|archive| &archive.spec.id).collect();
        json!({"id": model.id(), "name": t.label(&model.spec.name), "about": about(model), "archives": archives})
    });
    let rows = models.map(|model| vec![model.id().to_string(), t.label(&model.spec.name).to_owned(), about(model)]);
    console.result(json!({"devices": listed.collect::<Vec<_>>()}), rows)
}

pub fn completions(console: &Console, shell: clap_complete::Shell, mut command: clap::Command) -> Result {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "meterbench-cli", &mut script);
    console.say(String::from_utf8_lossy(&script))
}
