//! Defines the window program's arguments.

use std::path::PathBuf;

use clap::Parser;

use super::graphics::Renderer;
use crate::text::Lang;

/// A configurator for Modbus metering devices.
#[derive(Clone, Default, Parser)]
#[command(name = "meterbench", version)]
pub struct Options {
    /// Start connected to simulated devices
    #[arg(long)]
    pub demo: bool,
    /// Show the devices of this capture, with no device connected
    #[arg(long, value_name = "FILE", conflicts_with_all = ["demo", "project"])]
    pub replay: Option<PathBuf>,
    /// Language [default: the last one used, or the system's]
    #[arg(long)]
    pub lang: Option<Lang>,
    /// Folder of the database, the user's profiles and the log
    #[arg(long, value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
    /// How to draw [default: the first that works]
    #[arg(long)]
    pub renderer: Option<Renderer>,
    /// The window before this one failed, and this work was broken off
    #[arg(long, hide = true)]
    pub interrupted: Option<String>,
    /// A project to open
    #[arg(value_name = "PROJECT.ron")]
    pub project: Option<PathBuf>,
}

#[cfg(test)]
mod tests {
    #[test]
    fn all_help_has_its_russian() {
        let missing = crate::text::untranslated_help(&<super::Options as clap::CommandFactory>::command());
        assert!(missing.is_empty(), "add to i18n/help.ru.txt: {missing:#?}");
    }
}
