//! Simulated devices on a real port, for other programs.

use std::time::Duration;

use super::Bench;
use super::responder::Responder;
use crate::link::{Cancel, LinkError, Listener, Transport};
use crate::modbus::Framing;

const LOOK_UP_EVERY: Duration = Duration::from_millis(100);
const MOST_CALLERS: usize = 64;

/// Serves an open transport until it is lost or the work is cancelled.
pub fn serve_line(
    transport: &mut dyn Transport,
    bench: &Bench,
    framing: Option<Framing>,
    cancel: &Cancel,
) -> Result<(), LinkError> {
    let lost = |error: std::io::Error| LinkError::Lost(error.to_string());
    let mut responder = Responder::new(bench.clone(), framing);
    let mut chunk = [0; 512];
    while !cancel.is_cancelled() {
        let count = transport.receive(&mut chunk, LOOK_UP_EVERY).map_err(lost)?;
        if count > 0 {
            for burst in responder.hear(&chunk[..count], None) {
                bench.clock.sleep(burst.after);
                transport.send(&burst.bytes).map_err(lost)?;
            }
        }
    }
    Ok(())
}

/// Serves each caller on a thread of its own until the work is cancelled.
pub fn serve_callers(listener: &Listener, bench: &Bench, framing: Option<Framing>, cancel: &Cancel) {
    std::thread::scope(|scope| {
        let mut callers = Vec::new();
        while let Ok(mut caller) = listener.accept(Duration::MAX, cancel) {
            callers.retain(|thread: &std::thread::ScopedJoinHandle<_>| !thread.is_finished());
            if callers.len() < MOST_CALLERS {
                callers.push(scope.spawn(move || serve_line(&mut caller, bench, framing, cancel)));
            }
        }
    });
}
