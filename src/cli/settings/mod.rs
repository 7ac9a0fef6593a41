//! Runs the `settings` command.

mod load;
mod source;

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use self::source::{of_device, stored};
use super::write::split_edits;
use super::{Console, Failure, LinkArgs, Result, json, output};
use crate::job::parse_edits;
use crate::job::settings::{ComparedSetting, Comparison, ResolvedSettings, Secrets, saved_params};

pub use source::{print_foreign_changes, source};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: SettingsAction,
}

#[derive(clap::Subcommand)]
enum SettingsAction {
    /// Save the device's settings to a file
    Save {
        file: PathBuf,
        /// A remark to keep in the file
        #[arg(long, default_value = "")]
        note: String,
        /// Save the passwords that the device stores too, in plain text
        #[arg(long)]
        passwords: bool,
        #[command(flatten)]
        link: LinkArgs,
    },
    /// Compare a file with the device or with another file; writes nothing
    Diff {
        /// A file, snapshot:N from `history --snapshots`, or unit:N for a device on the link
        file: PathBuf,
        /// As FILE [default: the device]
        file2: Option<PathBuf>,
        /// List equal values too
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        link: LinkArgs,
    },
    /// Write what differs from a file into the device
    Load(load::Args),
    /// List a file's values; needs no device
    Show { file: PathBuf },
    /// Change values in a file; needs no device
    Edit {
        file: PathBuf,
        #[arg(value_name = "ID=VALUE", required_unless_present = "note")]
        edits: Vec<String>,
        /// In place of the file's remark
        #[arg(long)]
        note: Option<String>,
    },
}

pub fn run(console: &Console, args: &Args) -> Result {
    match &args.action {
        SettingsAction::Save { file, note, passwords, link } => link.with_device(console, |context| {
            output::confirm_replacing_at_terminal(console, file)?;
            print_foreign_changes(console.t, context)?;
            let mut setup = ResolvedSettings::read(context, if *passwords { Secrets::Take } else { Secrets::Leave })?;
            if setup.settings.values.is_empty() {
                return Err(Failure::usage(console.t.get("settings-none")));
            }
            if let Some(warning) = console.t.unread_settings(&setup) {
                console.note(warning);
            }
            setup.settings.note.clone_from(note);
            setup.settings.save(file, &console.t.captions(&setup))?;
            print_saved(console, &setup, file)
        }),
        SettingsAction::Diff { file, file2, all, link } => {
            let left = source(console, link, file)?;
            let right = match file2 {
                Some(file) => source(console, link, file)?,
                None => of_device(console, link)?,
            };
            diff(console, &Comparison::new(&left, &right)?, *all)
        }
        SettingsAction::Load(args) => load::run(console, args),
        SettingsAction::Show { file } => show(console, &stored(console, false, file)?),
        SettingsAction::Edit { file, edits, note } => {
            let mut setup = ResolvedSettings::open(file, console.catalog())?;
            for edit in parse_edits(&setup.profile, &split_edits(console, edits)?)? {
                setup.set(edit);
            }
            setup.settings.note = note.clone().unwrap_or(setup.settings.note);
            setup.settings.save_edited(file, &console.t.captions(&setup))?;
            print_saved(console, &setup, file)
        }
    }
}

fn print_saved(console: &Console, setup: &ResolvedSettings, file: &Path) -> Result {
    let t = console.t;
    if setup.has_secrets() {
        console.note(t.get("settings-has-passwords"));
    }
    let mut about = about(setup);
    about["file"] = json!(file.to_string_lossy());
    about["count"] = json!(setup.settings.values.len());
    console.result_line(about, t.file_saved(file))
}

fn about(ResolvedSettings { settings, .. }: &ResolvedSettings) -> Json {
    json!({
        "device": settings.model,
        "serial": settings.identity.serial,
        "firmware": settings.identity.firmware,
        "saved": json::time(settings.saved),
        "note": settings.note,
    })
}

fn value(setup: &ResolvedSettings, id: &str) -> Json {
    let reading = setup.reading(id);
    match setup.profile.param(id) {
        Some(param) => json::reading(param, &reading),
        None => reading.held().map_or(Json::Null, json::plain),
    }
}

fn show(console: &Console, setup: &ResolvedSettings) -> Result {
    let t = console.t;
    console.note(format!("{} {}", t.settings_title(setup), setup.settings.note).trim_end());
    let mut values = Vec::new();
    let mut rows = Vec::new();
    let params = saved_params(&setup.profile).map(|place| place.param);
    for param in params.filter(|param| setup.settings.values.contains_key(&param.id)) {
        values.push(json!({"id": param.id, "name": t.label(&param.name), "value": value(setup, &param.id)}));
        rows.push(vec![param.id.to_string(), t.label(&param.name).to_owned(), t.setting(setup, &param.id)]);
    }
    let mut about = about(setup);
    about["values"] = json!(values);
    console.result(about, rows)
}

fn diff(console: &Console, comparison: &Comparison, all: bool) -> Result {
    let t = console.t;
    let [left, right] = &comparison.sides;
    let listed = |pair: &ComparedSetting| json!({"id": pair.id, "name": t.label(&pair.name), "left": value(left, &pair.id), "right": value(right, &pair.id), "own": pair.own});
    let mut result = json!({"left": about(left), "right": about(right), "differences": comparison.differences().map(listed).collect::<Json>()});
    if all {
        result["equal"] = comparison.pairs.iter().filter(|pair| !pair.differs()).map(listed).collect();
    }
    let row = |pair: &ComparedSetting| {
        let sign = if pair.differs() { "≠" } else { "=" };
        let name = t.label(&pair.name).to_owned();
        vec![pair.id.to_string(), name, t.setting(left, &pair.id), sign.to_owned(), t.setting(right, &pair.id)]
    };
    console.note(format!("{}  ↔  {}", t.settings_title(left), t.settings_title(right)));
    console.result(result, comparison.pairs.iter().filter(|pair| all || pair.differs()).map(row))?;
    console.note(t.differences(comparison.differences().count()));
    Ok(())
}
