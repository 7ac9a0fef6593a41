//! Parses the program's arguments and opens the window. If a renderer fails, the next one is tried.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Command, ExitCode, Stdio};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use clap::{Parser, ValueEnum};

use super::screens;
use super::shell::{App, Options, PreferencesSaver, Renderer, RendererCrashLog};
use crate::store::{DataDir, start_log};
use crate::text::{Lang, Localizer, tr};

/// This variable is set for a child process that tries a renderer. The parent process reports its failures to the user.
const CHILD_VARIABLE: &str = "METERBENCH_FALLBACK";
/// The child prints this line once its window is drawn.
const DRAWN: &str = "drawn";
/// The child prints this prefix before a JSON string that names its unfinished work.
const UNFINISHED: &str = "unfinished ";
/// The child exits with this code if its window failed after it was drawn.
const WINDOW_LOST: u8 = 70;
/// A window counts as started when this number of frames have reached the screen.
const FIRST_FRAMES: u64 = 2;

#[derive(Debug, PartialEq)]
enum WindowEnd {
    Closed(ExitCode),
    NotStarted(String),
    /// The window failed after it was drawn, as when Remote Desktop removes the graphics device. The text names the
    /// interrupted work.
    Lost(String),
}

/// Opens the window on the process's own arguments, and returns when it is closed.
pub fn run() -> ExitCode {
    let mut options = Options::try_parse().unwrap_or_else(|usage| {
        // On Windows this program has no console to print to.
        if cfg!(windows) {
            show_message(&crate::text::usage_text(&usage));
        }
        crate::text::exit_with_usage(&usage)
    });
    // After a failure the last state holds the project that was open, which may not be the one that was named.
    if options.interrupted.is_some() {
        options.project = None;
    }
    let data_dir = DataDir::new(options.data_dir.clone(), options.demo);
    start_log(&data_dir);
    let saver = PreferencesSaver::load(&data_dir);
    let t = Localizer(options.lang.or(saver.saved().lang).unwrap_or_else(Lang::of_system));
    let mut crash_log = RendererCrashLog::open(&data_dir);
    let renderers = options.renderer.map_or_else(|| crash_log.worth_trying(), |chosen| vec![chosen]);
    // On Windows a driver may kill the process, so there even the first renderer is tried in a child process.
    let mut own = (options.renderer.is_some() || !cfg!(windows)).then_some((saver, crash_log));
    let ended = try_in_turn(&renderers, &mut options, |renderer, options| match own.take() {
        Some((saver, crash_log)) => open(options, saver, renderer, crash_log),
        None => open_in_child_process(options, renderer),
    });
    let log = data_dir.log().display().to_string();
    let (message, code) = match ended {
        WindowEnd::Closed(code) => return code,
        WindowEnd::NotStarted(cause) => (tr!(t, "start-no-graphics", log = log, cause = cause), ExitCode::FAILURE),
        WindowEnd::Lost(_) => (tr!(t, "start-crashed", log = log), ExitCode::from(WINDOW_LOST)),
    };
    if is_child() {
        return code;
    }
    show_message(&message);
    ExitCode::FAILURE
}

/// Tries each renderer in turn, until the user closes a window.
fn try_in_turn(
    renderers: &[Renderer],
    options: &mut Options,
    mut open: impl FnMut(Renderer, &Options) -> WindowEnd,
) -> WindowEnd {
    let mut cause = String::new();
    for renderer in renderers {
        match open(*renderer, options) {
            closed @ WindowEnd::Closed(_) => return closed,
            WindowEnd::NotStarted(error) => {
                tracing::warn!("{renderer:?} did not start: {error}");
                cause = error;
            }
            WindowEnd::Lost(unfinished) => options.interrupted = Some(unfinished),
        }
    }
    options.interrupted.take().map_or(WindowEnd::NotStarted(cause), WindowEnd::Lost)
}

fn is_child() -> bool {
    std::env::var_os(CHILD_VARIABLE).is_some()
}

fn report_to_parent(line: &str) {
    if is_child() {
        _ = writeln!(std::io::stdout(), "{line}");
    }
}

fn open(options: &Options, saver: PreferencesSaver, renderer: Renderer, mut crash_log: RendererCrashLog) -> WindowEnd {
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
    crash_log.begin(renderer);
    let starting = Arc::new(Mutex::new(Some(crash_log)));
    let end_start =
        move || starting.lock().ok().and_then(|mut crash_log| crash_log.take()).map(RendererCrashLog::end).is_some();
    let drawn = end_start.clone();
    let unfinished = Rc::<RefCell<String>>::default();
    let latest = unfinished.clone();
    let create = |created: &eframe::CreationContext| {
        let watch = move |ui: &mut egui::Ui| match ui.ctx().cumulative_frame_nr() {
            ..FIRST_FRAMES => ui.ctx().request_repaint(),
            FIRST_FRAMES if drawn() => {
                tracing::info!("Meterbench {} draws with {renderer:?}", env!("CARGO_PKG_VERSION"));
                report_to_parent(DRAWN);
            }
            _ => {}
        };
        created.egui_ctx.on_end_pass("start", Arc::new(watch));
        let mut app = App::new(&created.egui_ctx, options, saver, screens::all());
        // With a parent, a file dialog is modal and cannot hide behind the window.
        app.ws.file_dialog = rfd::FileDialog::new().set_parent(created);
        app.system.listen(&created.egui_ctx, move |work| {
            report_to_parent(&format!("{UNFINISHED}{}", serde_json::json!(work)));
            latest.replace(work.to_owned());
        });
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    let ended = catch_unwind(AssertUnwindSafe(|| {
        eframe::run_native("Meterbench", native, Box::new(create)).map_err(|error| error.to_string())
    }));
    match (ended.unwrap_or_else(|_| Err("panic".to_owned())), end_start()) {
        (Ok(()), _) => WindowEnd::Closed(ExitCode::SUCCESS),
        (Err(cause), true) => WindowEnd::NotStarted(cause),
        (Err(cause), false) => {
            tracing::error!("the window failed: {cause}");
            WindowEnd::Lost(unfinished.take())
        }
    }
}

/// A renderer that has failed may leave the process unable to use another.
fn open_in_child_process(options: &Options, renderer: Renderer) -> WindowEnd {
    run_child(options, renderer).unwrap_or_else(|error| WindowEnd::NotStarted(error.to_string()))
}

fn run_child(options: &Options, renderer: Renderer) -> std::io::Result<WindowEnd> {
    let mut command = Command::new(std::env::current_exe()?);
    command.env(CHILD_VARIABLE, "1").stdout(Stdio::piped());
    command.args(renderer.to_possible_value().map(|name| format!("--renderer={}", name.get_name())));
    command.args(options.interrupted.as_ref().map(|work| format!("--interrupted={work}")));
    let mut child = command.args(std::env::args_os().skip(1)).spawn()?;
    let mut drawn = false;
    let mut unfinished = String::new();
    for line in child.stdout.take().into_iter().flat_map(|out| BufReader::new(out).lines().map_while(Result::ok)) {
        drawn |= line == DRAWN;
        if let Some(work) = line.strip_prefix(UNFINISHED) {
            unfinished = serde_json::from_str(work).unwrap_or_default();
        }
    }
    let status = child.wait()?;
    Ok(match status.code() {
        Some(0) => WindowEnd::Closed(ExitCode::SUCCESS),
        _ if !drawn => WindowEnd::NotStarted(status.to_string()),
        // Windows gives a negative code for a crash in a driver. A window that the user has killed stays closed.
        Some(code) if code == i32::from(WINDOW_LOST) || code < -1 => WindowEnd::Lost(unfinished),
        _ => WindowEnd::Closed(ExitCode::FAILURE),
    })
}

/// Shows the system's message box, since we have no window.
fn show_message(text: &str) {
    eprintln!("{text}");
    if cfg!(windows) || ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|display| std::env::var_os(display).is_some()) {
        rfd::MessageDialog::new().set_title("Meterbench").set_description(text).show();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_that_loses_its_device_starts_again_on_the_next_renderer_and_is_told_what_was_interrupted() {
        let mut options = Options::default();
        let renderers = [Renderer::Dx12, Renderer::Software, Renderer::OpenGl];
        let ended = try_in_turn(&renderers, &mut options, |renderer, options| match renderer {
            Renderer::Dx12 => WindowEnd::Lost("a recording".into()),
            Renderer::Software => WindowEnd::NotStarted("no adapter".into()),
            Renderer::OpenGl => {
                assert_eq!(options.interrupted.as_deref(), Some("a recording"));
                WindowEnd::Closed(ExitCode::SUCCESS)
            }
        });
        assert_eq!(ended, WindowEnd::Closed(ExitCode::SUCCESS));
    }
}
