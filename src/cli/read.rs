//! Runs the `identify` and `read` commands.

use serde_json::json;

use super::{Console, Failure, LinkArgs, Result, json};
use crate::device::Snapshot;
use crate::job::select;
use crate::profile::{Absence, Param, Profile, Reading};
use crate::text::{Localize, Localizer};

#[derive(clap::Args)]
pub struct Args {
    /// Parameters or groups [default: all]
    #[arg(value_name = "ID")]
    names: Vec<String>,
    /// Show stored passwords
    #[arg(long)]
    show_passwords: bool,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn identify(console: &Console, link: &LinkArgs) -> Result {
    let t = console.t;
    link.with_device(console, |context| {
        let device = &context.session.device;
        let name = format!("{} ({})", t.device(&device.profile, &device.identity), device.profile.id());
        let firmware = device.identity.firmware.clone().unwrap_or_else(|| t.get("about-not-given"));
        let rows = [
            vec![t.get("about-device"), name],
            vec![t.get("about-firmware"), firmware],
            vec![t.get("about-unit"), device.route.unit.to_string()],
            vec![t.get("about-framing"), device.route.framing.tell(t)],
        ];
        let more = json!({"name": t.label(&device.profile.spec.name), "framing": device.route.framing.id()});
        console.result(json::about(device, more), rows)
    })
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    if let Some(model) = args.link.model(console)? {
        select(&model, &args.names)?;
    }
    args.link.with_device(console, |context| {
        let snapshot = context.session.read(select(&context.session.device.profile.clone(), &args.names)?)?;
        let profile = context.profile();
        let shown = |param: &Param| Param { secret: param.secret && !args.show_passwords, ..param.clone() };
        let params: Vec<Param> = select(&profile, &args.names)?.into_iter().map(shown).collect();
        if params.is_empty() {
            return Err(Failure::usage(t.get("cli-no-params")));
        }
        let sentences = sentences(t, &profile, &snapshot, &args.names);

        let values: Vec<_> = params.iter().map(|param| entry(t, param, snapshot.get(&param.id))).collect();
        let texts: Vec<_> =
            sentences.iter().map(|[id, name, text]| json!({"id": id, "name": name, "text": text})).collect();
        // A parameter that the device lacks is listed in the table only if the user asked for it by name.
        let listed =
            params.iter().filter(|param| param.readable() || args.names.iter().any(|name| param.id == name.as_str()));
        let rows = listed.map(|param| {
            vec![param.id.to_string(), t.label(&param.name).to_owned(), t.with_unit(param, snapshot.get(&param.id))]
        });
        let json = json::about(&context.session.device, json!({"values": values, "sentences": texts}));
        console.result(json, rows.chain(sentences.into_iter().map(Vec::from)))?;
        if let Some(error) = snapshot.refusal(&profile) {
            return Err(error.into());
        }
        let ignored = params.iter().filter(|param| *snapshot.get(&param.id) == Reading::Absent(Absence::Ignored));
        for error in ignored.filter_map(|param| snapshot.failure_of(&profile, &param.id)) {
            console.note(error.tell(t));
        }
        Ok(())
    })
}

fn entry(t: Localizer, param: &Param, reading: &Reading) -> serde_json::Value {
    json!({
        "id": param.id,
        "name": t.label(&param.name),
        "table": param.table.id(),
        "address": param.address,
        "value": json::reading(param, reading),
        "text": t.reading(param, reading),
        "unit": param.unit.as_ref().map(|_| t.unit_of(param)),
        "state": match reading {
            Reading::Good(_) => "good",
            Reading::Suspect(..) => "suspect",
            Reading::Absent(_) => "absent",
        },
        "writable": param.writable(),
    })
}

/// Returns the id, name and text of each sentence of the groups that were read in full.
fn sentences(t: Localizer, profile: &Profile, snapshot: &Snapshot, names: &[String]) -> Vec<[String; 3]> {
    let groups =
        profile.groups.iter().filter(|group| names.is_empty() || names.iter().any(|name| group.id == name.as_str()));
    let texts = groups
        .flat_map(|group| &group.text_templates)
        .map(|sentence| (sentence, t.sentence(profile, sentence, &snapshot.readings)));
    texts
        .filter_map(|(sentence, text)| Some([sentence.id.to_string(), t.label(&sentence.name).to_owned(), text?]))
        .collect()
}
