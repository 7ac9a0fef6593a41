//! Writes the program's own log. It holds no frames and no values, and so no passwords.

use std::fs::{self, File};
use std::sync::Mutex;

use super::DataDir;

/// A longer log is renamed at start, and replaces the previous old log.
const MAX_BYTES: u64 = 1 << 20;

/// Sends warnings and panics to the log, with those of the graphics libraries, which use the `log` crate.
/// If it cannot be written, the program works without it.
pub fn start_log(data_dir: &DataDir) {
    let path = data_dir.log();
    if fs::metadata(&path).is_ok_and(|log| log.len() > MAX_BYTES) {
        _ = fs::rename(&path, path.with_extension("old.log"));
    }
    let file = fs::create_dir_all(data_dir.root()).and_then(|()| File::options().create(true).append(true).open(&path));
    let Ok(file) = file else { return };
    _ = tracing_subscriber::fmt().with_max_level(tracing::Level::INFO).with_writer(Mutex::new(file)).try_init();
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tracing::error!("{panic}\n{}", std::backtrace::Backtrace::force_capture());
        usual(panic);
    }));
}
