//! Reads the settings for a command from a file, a backup or a device.

use std::path::Path;

use crate::cli::printer::print_note;
use crate::cli::{Console, Failure, LinkArgs, Result};
use crate::job::Context;
use crate::job::history::detect_foreign_changes;
use crate::job::settings::{ResolvedSettings, Secrets};
use crate::text::{Localize, Localizer, tr};

/// `name` is a file, `snapshot:N` or `unit:N`.
pub fn source(console: &Console, link: &LinkArgs, name: &Path) -> Result<ResolvedSettings> {
    match name.to_str().and_then(|name| name.strip_prefix("unit:")?.parse().ok()) {
        Some(unit) => of_device(console, &link.at_unit(unit)),
        None => stored(console, link.demo, name),
    }
}

/// Prints the settings that another program has changed since the device was last read.
pub fn print_foreign_changes(t: Localizer, context: &mut Context) -> crate::job::Result<()> {
    if let Some(change) = detect_foreign_changes(context)? {
        // The devices of a site are read on several threads, so the text is printed in one call.
        let details: String = t.foreign_change_lines(&change).iter().map(|line| format!("\n  {line}")).collect();
        print_note(change.tell(t) + &details);
    }
    Ok(())
}

pub(super) fn stored(console: &Console, demo: bool, name: &Path) -> Result<ResolvedSettings> {
    let t = console.t;
    let store = console.store(demo);
    let Some(number) = name.to_str().and_then(|name| name.strip_prefix("snapshot:")) else {
        return Ok(ResolvedSettings::open(name, console.catalog())?);
    };
    let unknown = || Failure::usage(tr!(t, "backup-unknown", number = number));
    let backup = store.backup(number.parse().map_err(|_| unknown())?)?.ok_or_else(unknown)?;
    Ok(ResolvedSettings::from_catalog(backup.settings, console.catalog()).map_err(|fault| fault.at(&store.path()))?)
}

pub(super) fn of_device(console: &Console, link: &LinkArgs) -> Result<ResolvedSettings> {
    link.with_device(console, |context| {
        print_foreign_changes(console.t, context)?;
        Ok(ResolvedSettings::read(context, Secrets::Leave)?)
    })
}
