//! Every command takes these options.

use std::path::PathBuf;

use crate::text::Lang;

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub(super) struct Common {
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Write CSV for Excel: this computer's separators, and long numbers and versions kept as text
    #[arg(long, global = true)]
    pub excel: bool,
    /// Answer every confirmation with yes; a device's button is still waited for
    #[arg(long, global = true)]
    pub yes: bool,
    /// Language of names and messages [default: the system's]
    #[arg(long, global = true)]
    pub lang: Option<Lang>,
    /// Folder of the database, the user's profiles and the log
    #[arg(long, global = true, value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
}
