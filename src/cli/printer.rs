//! Prints on a separate thread. A click pauses the Windows console, and that must not pause a recording.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, SyncSender, TrySendError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::link::Cancel;

/// At most this number of lines are queued while the console is paused. Later ones are not printed.
const MAX_WAITING: usize = 100_000;
/// After Ctrl+C, the program waits no longer than this for a paused console.
const LAST_WAIT: Duration = Duration::from_secs(1);

pub enum OutputLine {
    Result(String),
    Note(String),
}

pub struct BackgroundPrinter {
    lines: SyncSender<OutputLine>,
    thread: JoinHandle<io::Result<()>>,
    skipped: AtomicU64,
}

impl BackgroundPrinter {
    pub fn start() -> Self {
        let (lines, waiting) = mpsc::sync_channel(MAX_WAITING);
        let thread = std::thread::spawn(move || waiting.iter().try_for_each(|line| print_now(&line)));
        Self { lines, thread, skipped: AtomicU64::new(0) }
    }

    /// This never blocks. It returns false once printing has failed, and [`Self::finish`] then gives the error.
    pub fn print(&self, line: OutputLine) -> bool {
        match self.lines.try_send(line) {
            Err(TrySendError::Disconnected(_)) => return false,
            Err(TrySendError::Full(_)) => _ = self.skipped.fetch_add(1, Ordering::Relaxed),
            Ok(()) => {}
        }
        true
    }

    /// Waits until the lines are printed, and returns the number of those that had to be left out.
    pub fn finish(self, cancel: &Cancel) -> io::Result<u64> {
        drop(self.lines);
        let mut cancelled_at = None;
        while !self.thread.is_finished() {
            if cancel.is_cancelled() && cancelled_at.get_or_insert_with(Instant::now).elapsed() > LAST_WAIT {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        self.thread.join().unwrap_or(Ok(()))?;
        Ok(self.skipped.into_inner())
    }
}

pub fn print_now(line: &OutputLine) -> io::Result<()> {
    match line {
        OutputLine::Result(text) => writeln!(io::stdout(), "{text}")?,
        OutputLine::Note(text) => print_note(text),
    }
    Ok(())
}

/// Prints to standard error from any thread. The command does not fail if a note cannot be printed.
pub fn print_note(text: impl Display) {
    _ = writeln!(io::stderr(), "{text}");
}
