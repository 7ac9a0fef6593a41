//! From the program's arguments to an open window.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use super::App;
use super::preferences::Keeper;
use crate::store::{Home, start_log};
use crate::text::Lang;

/// A configurator for Modbus metering devices.
#[derive(Clone, Default, Parser)]
#[command(name = "meterbench", version)]
pub struct Options {
    /// Start connected to simulated devices
    #[arg(long)]
    pub demo: bool,
    /// Language [default: the last one used, or the system's]
    #[arg(long)]
    pub lang: Option<Lang>,
    /// Folder of the database, the user's profiles and the log
    #[arg(long, value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
    /// A project to open
    #[arg(value_name = "PROJECT.ron")]
    pub project: Option<PathBuf>,
}

/// Opens the window on the process's own arguments, and returns when it is closed.
pub fn run() -> ExitCode {
    let options = Options::parse();
    let home = Home::new(options.data_dir.clone(), options.demo);
    start_log(&home);
    let keeper = Keeper::load(&home);
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("meterbench")
        .with_inner_size(keeper.saved().window_size)
        .with_min_inner_size([800.0, 440.0])
        .with_maximized(keeper.saved().maximized);
    let native = eframe::NativeOptions { viewport, ..Default::default() };
    match eframe::run_native(
        "Meterbench",
        native,
        Box::new(|created| Ok(Box::new(App::new(&created.egui_ctx, &options, keeper)))),
    ) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!("the window did not open: {error}");
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
