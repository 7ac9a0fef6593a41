//! `command`.

use serde_json::json;

use super::{Console, LinkArgs, Result, json};
use crate::device::DeviceError;
use crate::job::{Argument, Context, InputError, JobError, download, parse_arguments, run_command};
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
    model.as_deref().map(parse).transpose()?;
    args.link.with_device(console, |context| {
        let (command, arguments) = parse(&context.profile())?;
        if let Some(warning) = &command.spec.warning {
            console.note(t.label(warning));
            offer_download(console, context, &command, args.download_first)?;
            console.confirm(&format!("{}?", t.label(&command.spec.name)))?;
        }
        run_command(context, name, &arguments)?;
        let done = tr!(t, "command-done", command = t.label(&command.spec.name));
        console.result(json::about(&context.session.device, json!({"command": name, "done": true})), [vec![done]])
    })
}

/// A download can take minutes, so a script gets one only if it asks.
fn offer_download(console: &Console, context: &mut Context, command: &Command, wanted: bool) -> Result {
    let t = console.t;
    let profile = context.profile();
    let erased: Vec<_> = command.spec.erases.iter().filter_map(|id| profile.archive(id)).collect();
    if erased.is_empty() || !wanted && (console.unattended() || !console.agrees(&t.get("cli-download-first"))?) {
        return Ok(());
    }
    for archive in erased {
        let told = match download(context, &archive.spec.id, None) {
            Err(JobError::Device(DeviceError::Unsupported)) => t.get("archive-not-kept"),
            downloaded => downloaded?.tell(t),
        };
        console.note(format!("{}. {told}", t.label(&archive.spec.name)));
    }
    Ok(())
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
