//! Serves simulated devices on a real port, for other programs.

use std::time::Duration;

use super::SimBus;
use super::outbox::{Burst, Outbox, Piece};
use super::responder::Responder;
use crate::link::{Cancel, LinkError, Listener, Transport};
use crate::modbus::Framing;

const CANCEL_CHECK_EVERY: Duration = Duration::from_millis(100);
const MAX_CALLERS: usize = 64;

/// Serves an open transport until it is lost or the work is cancelled.
pub fn serve_line(
    transport: &mut dyn Transport,
    bus: &SimBus,
    framing: Option<Framing>,
    cancel: &Cancel,
) -> Result<(), LinkError> {
    let mut responder = Responder::new(bus.clone(), framing);
    serve(transport, bus, cancel, |bytes| responder.hear(bytes, None), || false)
}

/// Passes incoming bytes to `hear` and sends what it gives. Once the devices have `finished`, it stops after their last
/// reply.
pub(super) fn serve(
    transport: &mut dyn Transport,
    bus: &SimBus,
    cancel: &Cancel,
    mut hear: impl FnMut(&[u8]) -> Vec<Burst>,
    finished: impl Fn() -> bool,
) -> Result<(), LinkError> {
    let clock = &bus.clock;
    let mut chunk = [0; 512];
    let mut outbox = Outbox::default();
    let mut mute = false;
    while !cancel.is_cancelled() && (outbox.next_at().is_some() || !finished()) {
        let wait =
            outbox.next_at().map_or(CANCEL_CHECK_EVERY, |at| at.saturating_sub(clock.now()).min(CANCEL_CHECK_EVERY));
        let count = transport.receive(&mut chunk, wait).map_err(LinkError::lost)?;
        if count > 0 && !mute {
            outbox.post(clock.now(), hear(&chunk[..count]), |_| Duration::ZERO);
        }
        while let Some(piece) = outbox.take(clock.now()) {
            match piece {
                Piece::Bytes(bytes) => transport.send(&bytes).map_err(LinkError::lost)?,
                // A serial line cannot be hung up from this end, so the reply is only lost.
                Piece::HangUp if transport.properties().serial => {}
                Piece::HangUp => return Ok(()),
                Piece::GoMute => mute = !transport.properties().serial,
            }
        }
    }
    Ok(())
}

/// Serves each caller on a thread of its own until the work is cancelled.
pub fn serve_callers(listener: &Listener, bus: &SimBus, framing: Option<Framing>, cancel: &Cancel) {
    std::thread::scope(|scope| {
        let mut callers = Vec::new();
        while let Ok(mut caller) = listener.accept(Duration::MAX, cancel) {
            callers.retain(|thread: &std::thread::ScopedJoinHandle<_>| !thread.is_finished());
            if callers.len() < MAX_CALLERS {
                callers.push(scope.spawn(move || serve_line(&mut caller, bus, framing, cancel)));
            }
        }
    });
}
