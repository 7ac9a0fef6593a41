//! The `profile` command imports a register list.

mod mapping;

use std::path::PathBuf;

use serde_json::json;

use self::mapping::MappingArgs;
use super::{Console, Failure, Result};
use crate::job::register_list::{ImportError, ListFile, NameAvailability, NewProfile, order_word, type_word};
use crate::profile::Register;
use crate::text::tr;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: ProfileAction,
}

#[derive(clap::Subcommand)]
enum ProfileAction {
    /// Read a register list from CSV or a workbook, and print it as a profile
    Import {
        /// CSV, TSV, XLSX, XLS or ODS
        file: PathBuf,
        /// The model's name; its id is made from it
        #[arg(long, default_value = "Imported")]
        name: String,
        /// Also put the profile into the data folder, for use with --device
        #[arg(long)]
        save: bool,
        /// The sheet of a workbook, by its name or its number from 1
        #[arg(long, value_name = "SHEET")]
        sheet: Option<String>,
        #[command(flatten)]
        mapping: MappingArgs,
    },
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let ProfileAction::Import { file: path, name, save, sheet, mapping } = &args.action;
    let refusal = |fault| Failure::usage(ImportError { path: path.clone(), fault });
    let file = ListFile::open(path).map_err(Failure::usage)?;
    let sheet = file.choose_sheet(sheet.as_deref()).map_err(refusal)?;
    let list = file.interpret(sheet, &mapping.mapping(t, &file, sheet)?);
    if let Some(fault) = list.fault(list.imported_before) {
        return Err(refusal(fault));
    }
    list.remarks.iter().for_each(|remark| console.note(t.import_remark(remark)));
    list.ambiguities.iter().for_each(|ambiguity| console.note(t.import_warning(ambiguity)));
    let profile = NewProfile::named(name, list.registers());
    let text = profile.text().map_err(Failure::usage)?;
    if *save {
        let data_dir = console.store(false).data_dir;
        if profile.availability(&data_dir, console.catalog())? == NameAvailability::Replaces {
            console.confirm(&tr!(t, "generic-replace-profile", id = profile.id.to_string()))?;
        }
        let path = profile.save(&data_dir)?.display().to_string();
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
        "scale_from": register.scale_from,
        "offset": register.offset.unwrap_or(0.0),
        "bits": register.bits,
        "unit": Some(&register.unit).filter(|unit| !unit.is_empty()),
        "writable": register.writable,
    })
}
