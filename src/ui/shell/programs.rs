//! Starts other programs: a saved file's own program, the file manager, or another window of ours.

use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::store::DataDir;
use crate::text::Lang;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMode {
    File,
    InFolder,
}

pub fn open(path: &Path, how: OpenMode) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    path.metadata()?;
    spawn_detached(command(&path, how).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()))
}

/// Starts another window of this program, with the same language and data folder.
pub fn open_window(lang: Lang, data_dir: &DataDir, args: &[&OsStr]) -> io::Result<()> {
    let mut program = Command::new(std::env::current_exe()?);
    spawn_detached(program.args(["--lang", lang.code(), "--data-dir"]).arg(data_dir.root()).args(args))
}

fn spawn_detached(command: &mut Command) -> io::Result<()> {
    let mut child = command.spawn()?;
    // The program may stay open for hours, and Explorer's exit code means nothing.
    std::thread::spawn(move || child.wait());
    Ok(())
}

#[cfg(windows)]
fn command(path: &Path, how: OpenMode) -> Command {
    use std::os::windows::process::CommandExt;

    // Explorer splits its arguments at commas, and needs the quotes around the path alone.
    let select = if how == OpenMode::InFolder { "/select," } else { "" };
    let mut command = Command::new("explorer.exe");
    command.raw_arg(format!("{select}\"{}\"", path.display()));
    command
}

#[cfg(not(windows))]
fn command(path: &Path, how: OpenMode) -> Command {
    let mut command = Command::new(if cfg!(target_os = "macos") { "open" } else { "xdg-open" });
    command.arg(if how == OpenMode::InFolder { path.parent().unwrap_or(path) } else { path });
    command
}
