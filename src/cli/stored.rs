//! Runs the `stored` command, which manages the devices in the database.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::{Console, Failure, Result, json};
use crate::device::DeviceKey;
use crate::store::{DeviceLabel, Imported, Store};
use crate::text::{Localize, tr};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Option<StoredAction>,
    /// Use the demo's database
    #[arg(long, global = true)]
    demo: bool,
}

#[derive(clap::Subcommand)]
enum StoredAction {
    /// List the stored devices and their archives
    List,
    /// Give a stored device a name
    Rename {
        #[command(flatten)]
        device: DeviceArg,
        /// The new name
        name: String,
    },
    /// Delete all that is stored of a device
    Delete(DeviceArg),
    /// Write a device's records and history to a file
    Export {
        #[command(flatten)]
        device: DeviceArg,
        /// The file for the other computer
        file: PathBuf,
    },
    /// Add what an exported file holds
    Import {
        /// The file from the other computer
        file: PathBuf,
    },
}

#[derive(clap::Args)]
struct DeviceArg {
    /// A serial number, a name, or MODEL/TAG as listed
    device: String,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let store = console.store(args.demo);
    match args.action.as_ref().unwrap_or(&StoredAction::List) {
        StoredAction::List => list(console, &store),
        StoredAction::Rename { device, name } => {
            let name = Some(name.trim()).filter(|name| !name.is_empty());
            let name = name.ok_or_else(|| Failure::usage(t.get("stored-needs-name")))?;
            let renamed = id_of(&store.rename_device(&find(console, &store, device)?, name)?);
            console.result(json!({"id": renamed, "name": name}), [vec![renamed.clone(), name.to_owned()]])
        }
        StoredAction::Delete(device) => {
            let key = find(console, &store, device)?;
            let id = id_of(&key);
            console.note(tr!(t, "stored-delete-question", device = id.as_str()));
            console.confirm(&t.get("stored-delete-title"))?;
            store.delete_device(&key)?;
            console.result_line(json!({"id": id, "deleted": true}), tr!(t, "stored-deleted", device = id.as_str()))
        }
        StoredAction::Export { device, file } => {
            store.export_device(&find(console, &store, device)?, file)?;
            console.result_line(json!({"file": file.to_string_lossy()}), t.file_saved(file))
        }
        StoredAction::Import { file } => {
            let imported = store.import_devices(file)?;
            let entry =
                |one: &Imported| json!({"id": id_of(&one.device), "records": one.records, "entries": one.entries});
            let rows = imported.iter().map(|one| vec![one.tell(t)]);
            console.result(json!({"imported": imported.iter().map(entry).collect::<Json>()}), rows)
        }
    }
}

fn id_of(key: &DeviceKey) -> String {
    format!("{}/{}", key.model, key.tag)
}

fn find(console: &Console, store: &Store, wanted: &DeviceArg) -> Result<DeviceKey> {
    let labels = store.device_labels()?;
    let keys: Vec<DeviceKey> = store.devices()?.iter().map(|device| device.identity.key(&device.model)).collect();
    let typed = wanted.device.as_str();
    let fits = |key: &&DeviceKey| {
        let labelled = labels.get(key).is_some_and(|label| !typed.is_empty() && label.name == typed);
        id_of(key) == typed || key.tag.strip_prefix('@').unwrap_or(&key.tag) == typed || labelled
    };
    match keys.iter().filter(fits).collect::<Vec<_>>()[..] {
        [key] => Ok(key.clone()),
        [] => Err(Failure::usage(console.t.get("stored-none"))),
        ref several => {
            let choices: Vec<String> = several.iter().map(|key| id_of(key)).collect();
            Err(Failure::usage(tr!(console.t, "stored-several", choices = choices.join(", "))))
        }
    }
}

fn list(console: &Console, store: &Store) -> Result {
    let t = console.t;
    let labels = store.device_labels()?;
    let mut listed = Vec::new();
    let mut rows = Vec::new();
    for device in store.devices()? {
        let key = device.identity.key(&device.model);
        let DeviceLabel { mut name, site } = labels.get(&key).cloned().unwrap_or_default();
        if name.is_empty() && key.is_by_name() {
            name = device.identity.name;
        }
        rows.push(vec![id_of(&key), name.clone(), site.clone()]);
        let mut archives = Vec::new();
        for archive in store.archive_summaries(&key)? {
            let span =
                archive.earliest.zip(archive.latest).map(|(from, to)| format!("{} – {}", t.time(from), t.time(to)));
            let count = tr!(t, "archive-records", count = archive.records);
            rows.push(vec![format!("  {}", archive.name), count, span.unwrap_or_default()]);
            let [from, to] = [archive.earliest, archive.latest].map(|time| time.map_or(Json::Null, json::time));
            archives.push(json!({"archive": archive.name, "records": archive.records, "from": from, "to": to}));
        }
        let serial = device.identity.serial;
        listed.push(json!({"id": id_of(&key), "device": key.model, "serial": serial, "name": name, "site": site, "archives": archives}));
    }
    if listed.is_empty() {
        console.note(t.get("stored-empty"));
    }
    console.result(json!({"devices": listed}), rows)
}
