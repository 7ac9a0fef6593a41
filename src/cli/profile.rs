//! `profile import`.

use std::path::PathBuf;

use serde_json::json;

use super::{Console, Failure, Result};
use crate::job::register_list::{NameAvailability, NewProfile, import, order_word, type_word};
use crate::profile::Register;
use crate::text::tr;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: ProfileAction,
}

#[derive(clap::Subcommand)]
enum ProfileAction {
    /// Read a register list from CSV, and print it as a profile
    Import {
        /// CSV with a header that names at least an address column and a name column
        file: PathBuf,
        /// The model's name; its id is made from it
        #[arg(long, default_value = "Imported")]
        name: String,
        /// Also put the profile into the data folder, for use with --device
        #[arg(long)]
        save: bool,
    },
}

pub fn run(console: &Console, args: &Args) -> Result {
    let (t, ProfileAction::Import { file, name, save }) = (console.t, &args.action);
    let imported = import(file).map_err(Failure::usage)?;
    t.import_remarks(&imported).iter().for_each(|remark| console.note(remark));
    let profile = NewProfile::named(name, imported.list);
    let text = profile.text().map_err(Failure::usage)?;
    if *save {
        let home = console.store(false).home;
        if profile.standing(&home, console.catalog())? == NameAvailability::Replaces {
            console.confirm(&tr!(t, "generic-replace-profile", id = profile.id.to_string()))?;
        }
        let path = profile.save(&home)?.display().to_string();
        console.note(tr!(t, "import-saved", path = path, id = profile.id.to_string()));
    }
    if !console.json {
        return console.say(text.trim_end());
    }
    console.say(
        json!({"id": profile.id, "registers": profile.list.0.iter().map(entry).collect::<Vec<_>>(), "profile": text}),
    )
}

fn entry(register: &Register) -> serde_json::Value {
    json!({
        "id": register.id,
        "name": register.name,
        "table": register.table.id(),
        "address": register.address,
        "type": type_word(register.kind),
        "order": order_word(register.order),
        "scale": register.scale.unwrap_or(1.0),
        "unit": Some(&register.unit).filter(|unit| !unit.is_empty()),
        "writable": register.writable,
    })
}
