//! Shows a job's progress and questions on standard error.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Console;
use crate::device::{JobObserver, Password, Progress};
use crate::link::Line;
use crate::sim::SimBus;
use crate::text::tr;

/// In the demo, the button is pressed automatically after this time, so that the user sees the prompt.
const DEMO_PRESS_AFTER: Duration = Duration::from_secs(1);

/// This template shows a short bar and a message beside it.
pub const BAR_WITH_MESSAGE: &str = "{bar:24} {wide_msg}";

/// The bar draws nothing unless standard error is a terminal.
pub fn progress_bar(template: &str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style)
}

pub struct CliObserver<'a> {
    console: &'a Console,
    demo: Option<SimBus>,
    bar: Option<ProgressBar>,
    /// During a wait for a device's button, this holds the full length of the wait.
    button_wait: Option<Duration>,
}

impl<'a> CliObserver<'a> {
    pub fn new(console: &'a Console, demo: Option<SimBus>) -> Self {
        Self { console, demo, bar: None, button_wait: None }
    }

    fn show(&mut self, template: &str, done: u64, total: u64) {
        let bar = self.bar.get_or_insert_with(|| progress_bar(template, total));
        bar.set_length(total);
        bar.set_position(done);
    }

    fn clear(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
        self.button_wait = None;
    }
}

impl JobObserver for CliObserver<'_> {
    fn progress(&mut self, progress: Progress) {
        let t = self.console.t;
        match progress {
            Progress::Busy => self.clear(),
            Progress::Steps { done, total } => self.show("{wide_bar} {pos}/{len} {eta_precise}", done, total),
            Progress::Button { instruction, left } => {
                if self.button_wait.is_none() {
                    self.clear();
                    let seconds = left.as_secs_f64().round();
                    self.console.note(tr!(t, "cli-button", instruction = t.label(&instruction), seconds = seconds));
                }
                let whole = *self.button_wait.get_or_insert(left);
                self.show("{wide_bar} {pos}", left.as_secs(), whole.as_secs());
                if let Some(bus) = self.demo.as_ref().filter(|_| whole.saturating_sub(left) >= DEMO_PRESS_AFTER) {
                    bus.press_buttons();
                }
            }
        }
    }

    fn accepts_caller(&mut self, line: &mut Line, caller: &str) -> bool {
        let t = self.console.t;
        self.clear();
        if self.console.unattended() {
            self.console.note(tr!(t, "calls-accepted-unnamed", caller = caller));
        }
        let accepted = self.console.agrees(&tr!(t, "calls-accept-question", caller = caller)).is_ok_and(|yes| yes);
        if !accepted {
            // The line is closed here because the command that ends a terminal's call is also a write.
            line.close();
        }
        accepted
    }

    fn password(&mut self, _: &mut Line) -> Option<Password> {
        let t = self.console.t;
        match std::env::var("METERBENCH_PASSWORD") {
            Ok(password) => Some(Password(password)),
            Err(_) if !std::io::stdin().is_terminal() => None,
            Err(_) => rpassword::prompt_password(t.get("cli-password") + " ").ok().map(Password),
        }
    }
}

impl Drop for CliObserver<'_> {
    fn drop(&mut self) {
        self.clear();
    }
}
