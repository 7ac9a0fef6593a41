//! Where a command's settings come from: a file, a backup or a device.

use std::io::Write;
use std::path::Path;

use crate::cli::{Console, Failure, LinkArgs, Result};
use crate::job::Context;
use crate::job::history::look_for_changes;
use crate::job::settings::{ResolvedSettings, Secrets};
use crate::text::{Localize, Localizer, tr};

/// A file, `snapshot:N` or `unit:N`.
pub fn source(console: &Console, link: &LinkArgs, name: &Path) -> Result<ResolvedSettings> {
    match name.to_str().and_then(|name| name.strip_prefix("unit:")?.parse().ok()) {
        Some(unit) => {
            let mut link = link.clone();
            link.unit = Some(unit);
            of_device(console, &link)
        }
        None => stored(console, link.demo, name),
    }
}

/// Notes what someone else has changed since the device was last seen.
pub fn tell_of_changes(t: Localizer, context: &mut Context) -> crate::job::Result<()> {
    if let Some(change) = look_for_changes(context)? {
        // The lines of a site report from several threads, so the text goes out in one piece.
        let details: String = t.foreign_lines(&change).iter().map(|line| format!("\n  {line}")).collect();
        _ = writeln!(std::io::stderr(), "{}{details}", change.tell(t));
    }
    Ok(())
}

pub(super) fn stored(console: &Console, demo: bool, name: &Path) -> Result<ResolvedSettings> {
    let t = console.t;
    let store = console.store(demo);
    let Some(number) = name.to_str().and_then(|name| name.strip_prefix("snapshot:")) else {
        return Ok(ResolvedSettings::open(name, console.catalog())?);
    };
    let backup = number.parse().ok().map(|number| store.backup(number)).transpose()?.flatten();
    let backup = backup.ok_or_else(|| Failure::usage(tr!(t, "backup-unknown", number = number)))?;
    Ok(ResolvedSettings::among(backup.settings, console.catalog()).map_err(|fault| fault.at(&store.path()))?)
}

pub(super) fn of_device(console: &Console, link: &LinkArgs) -> Result<ResolvedSettings> {
    link.with_device(console, |context| {
        tell_of_changes(console.t, context)?;
        Ok(ResolvedSettings::read(context, Secrets::Leave)?)
    })
}
