//! From the program's arguments to an open window.

use std::io::{BufRead, BufReader, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use std::process::{Command, ExitCode, Stdio};
use std::sync::{Arc, Mutex};

use clap::{Parser, ValueEnum};

use super::screens;
use super::shell::{App, Options, PreferencesSaver, Renderer, RendererCrashLog};
use crate::store::{DataDir, start_log};
use crate::text::{Lang, Localizer, tr};

/// Set for a copy that is started to try a renderer. The first copy speaks for it.
const FALLBACK: &str = "METERBENCH_FALLBACK";
/// What such a copy prints once its window is drawn.
const DRAWN: &str = "drawn";
/// A window counts as started when so many frames have reached the screen.
const FIRST_FRAMES: u64 = 2;

enum Failure {
    NotStarted(String),
    Later,
}

/// Opens the window on the process's own arguments, and returns when it is closed.
pub fn run() -> ExitCode {
    let options = Options::try_parse().unwrap_or_else(|usage| {
        // On Windows this program has no console to print to.
        if cfg!(windows) {
            tell(&crate::text::usage_text(&usage));
        }
        crate::text::exit_with_usage(&usage)
    });
    let home = DataDir::new(options.data_dir.clone(), options.demo);
    start_log(&home);
    let saver = PreferencesSaver::load(&home);
    let t = Localizer(options.lang.or(saver.saved().lang).unwrap_or_else(Lang::of_system));
    let log = home.log().display().to_string();
    let mut starts = RendererCrashLog::open(&home);
    let renderers = options.renderer.map_or_else(|| starts.worth_trying(), |chosen| vec![chosen]);
    // On Windows a driver may kill the process outright, so there even the first choice is tried in another one.
    let (own, others) = renderers.split_at(usize::from(options.renderer.is_some() || !cfg!(windows)));
    let mut cause = String::new();
    match own.first().map(|renderer| open(&options, saver, *renderer, starts)) {
        Some(Ok(())) => return ExitCode::SUCCESS,
        Some(Err(Failure::Later)) => {
            tell(&tr!(t, "start-crashed", log = log));
            return ExitCode::FAILURE;
        }
        Some(Err(Failure::NotStarted(error))) => {
            tracing::warn!("{own:?} did not start: {error}");
            cause = error;
        }
        None => {}
    }
    others.iter().find_map(|renderer| open_in_another_process(*renderer)).unwrap_or_else(|| {
        if std::env::var_os(FALLBACK).is_none() {
            tell(&tr!(t, "start-no-graphics", log = log, cause = cause));
        }
        ExitCode::FAILURE
    })
}

fn open(
    options: &Options,
    saver: PreferencesSaver,
    renderer: Renderer,
    mut starts: RendererCrashLog,
) -> Result<(), Failure> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("meterbench")
        .with_icon(
            eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon/meterbench.png")).unwrap_or_default(),
        )
        .with_inner_size(saver.saved().window_size)
        .with_min_inner_size([800.0, 440.0])
        .with_maximized(saver.saved().maximized);
    let mut native = eframe::NativeOptions { viewport, ..Default::default() };
    renderer.apply(&mut native);
    starts.begin(renderer);
    let starting = Arc::new(Mutex::new(Some(starts)));
    let end_start =
        move || starting.lock().ok().and_then(|mut starts| starts.take()).map(RendererCrashLog::end).is_some();
    let drawn = end_start.clone();
    let create = |created: &eframe::CreationContext| {
        let watch = move |ui: &mut egui::Ui| match ui.ctx().cumulative_frame_nr() {
            ..FIRST_FRAMES => ui.ctx().request_repaint(),
            FIRST_FRAMES if drawn() => {
                tracing::info!("Meterbench {} draws with {renderer:?}", env!("CARGO_PKG_VERSION"));
                if std::env::var_os(FALLBACK).is_some() {
                    _ = writeln!(std::io::stdout(), "{DRAWN}");
                }
            }
            _ => {}
        };
        created.egui_ctx.on_end_pass("start", Arc::new(watch));
        Ok(Box::new(App::new(&created.egui_ctx, options, saver, screens::all())) as Box<dyn eframe::App>)
    };
    let ended = catch_unwind(AssertUnwindSafe(|| {
        eframe::run_native("Meterbench", native, Box::new(create)).map_err(|error| error.to_string())
    }));
    match (ended.unwrap_or_else(|_| Err("panic".to_owned())), end_start()) {
        (Ok(()), _) => Ok(()),
        (Err(cause), true) => Err(Failure::NotStarted(cause)),
        (Err(cause), false) => {
            tracing::error!("the window failed: {cause}");
            Err(Failure::Later)
        }
    }
}

/// A renderer that has failed may leave the process unfit for another. `None` if this one did not start either.
fn open_in_another_process(renderer: Renderer) -> Option<ExitCode> {
    let mut copy = Command::new(std::env::current_exe().ok()?);
    copy.args(["--renderer", renderer.to_possible_value()?.get_name()])
        .args(std::env::args_os().skip(1))
        .env(FALLBACK, "1");
    let mut child = copy.stdout(Stdio::piped()).spawn().ok()?;
    let mut lines = BufReader::new(child.stdout.take()?).lines().map_while(Result::ok);
    let drawn = lines.any(|line| line == DRAWN);
    let ended = child.wait().ok()?;
    if !drawn {
        tracing::warn!("{renderer:?} ended before it drew a window: {ended}");
    }
    (drawn || ended.success()).then(|| if ended.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// With no window of ours, the system's own message box is all there is.
fn tell(text: &str) {
    eprintln!("{text}");
    if cfg!(windows) || ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|display| std::env::var_os(display).is_some()) {
        rfd::MessageDialog::new().set_title("Meterbench").set_description(text).show();
    }
}
