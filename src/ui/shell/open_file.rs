//! Opens a saved file in its own program, or shows it in the file manager.

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    File,
    InFolder,
}

pub fn open(path: &Path, how: Opening) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    path.metadata()?;
    let mut child = command(&path, how).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    // The program may stay open for hours, and Explorer's exit code means nothing.
    std::thread::spawn(move || child.wait());
    Ok(())
}

#[cfg(windows)]
fn command(path: &Path, how: Opening) -> Command {
    use std::os::windows::process::CommandExt;

    // Explorer splits its arguments at commas, and needs the quotes around the path alone.
    let select = if how == Opening::InFolder { "/select," } else { "" };
    let mut command = Command::new("explorer.exe");
    command.raw_arg(format!("{select}\"{}\"", path.display()));
    command
}

#[cfg(not(windows))]
fn command(path: &Path, how: Opening) -> Command {
    let mut command = Command::new(if cfg!(target_os = "macos") { "open" } else { "xdg-open" });
    command.arg(if how == Opening::InFolder { path.parent().unwrap_or(path) } else { path });
    command
}
