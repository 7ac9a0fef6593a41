//! Runs or lists a device's commands.

use serde_json::json;

use super::{Console, LinkArgs, Result, json};
use crate::job::{Argument, Context, InputError, download_erased, parse_arguments, run_command, run_erasing_command};
use crate::profile::{Access, Command, Profile};
use crate::text::{Localize, tr};

#[derive(clap::Args)]
pub struct Args {
    /// With none, the commands are listed
    #[arg(id = "command", value_name = "NAME")]
    name: Option<String>,
    /// A time may be `now`
    #[arg(value_name = "ARGUMENT", allow_negative_numbers = true)]
    arguments: Vec<String>,
    /// Before a command that erases archives, download them without asking
    #[arg(long)]
    download_first: bool,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let model = args.link.model(console)?;
    let Some(name) = &args.name else {
        return match model.filter(|_| args.link.endpoint().is_none() && args.link.replay.is_none()) {
            Some(model) => list(console, &model),
            None => args.link.with_device(console, |context| list(console, &context.profile())),
        };
    };
    let parse = |profile: &Profile| -> Result<(Command, Vec<Argument>), InputError> {
        let command = profile.command(name).ok_or_else(|| InputError::UnknownCommand(name.clone()))?;
        Ok((command.clone(), parse_arguments(command, &args.arguments)?))
    };
    if let Some(model) = &model {
        parse(model)?;
    }
    args.link.with_device(console, |context| {
        let (command, arguments) = parse(&context.profile())?;
        command.spec.warning.iter().for_each(|warning| console.note(t.label(warning)));
        let downloads = offer_download(console, context, &command, args.download_first)?;
        if command.spec.warning.is_some() {
            console.confirm(&format!("{}?", t.label(&command.spec.name)))?;
        }
        let run = if downloads { run_erasing_command } else { run_command };
        run(context, name, &arguments)?;
        let done = tr!(t, "command-done", command = t.label(&command.spec.name));
        console.result_line(json::about(&context.session.device, json!({"command": name, "done": true})), done)
    })
}

/// A download can take minutes, so a script gets one only if it asks.
fn offer_download(console: &Console, context: &mut Context, command: &Command, wanted: bool) -> Result<bool> {
    let t = console.t;
    if command.spec.erases.is_empty()
        || !wanted && (console.unattended() || !console.agrees(&t.get("cli-download-first"))?)
    {
        return Ok(false);
    }
    for (name, downloaded) in download_erased(context, command)? {
        let text = downloaded.map_or_else(|| t.get("archive-not-kept"), |downloaded| downloaded.tell(t));
        console.note(format!("{}. {text}", t.label(&name)));
    }
    Ok(true)
}

fn list(console: &Console, profile: &Profile) -> Result {
    let t = console.t;
    let listed = profile.commands.iter().map(|command| {
        let arguments: Vec<_> = command.args.iter().map(|arg| json!({"id": arg.id, "name": t.heading(arg), "allowed": t.allowed(arg)})).collect();
        let warning = command.spec.warning.as_ref().map(|warning| t.label(warning));
        let protected = command.spec.access == Access::Protected;
        json!({"id": command.spec.id, "name": t.label(&command.spec.name), "arguments": arguments, "protected": protected, "warning": warning})
    });
    let rows = profile.commands.iter().map(|command| {
        let arguments: String = command.args.iter().map(|arg| format!(" {}", arg.id.to_uppercase())).collect();
        vec![format!("{}{arguments}", command.spec.id), t.label(&command.spec.name).to_owned()]
    });
    console.result(json!({"device": profile.id(), "commands": listed.collect::<Vec<_>>()}), rows)
}
