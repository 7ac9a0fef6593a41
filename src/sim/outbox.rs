//! Queues what the simulated devices have still to send, and when.

use std::collections::VecDeque;
use std::time::Duration;

/// This is as long as a USB adapter may delay bytes, and far longer than the silence that ends an RTU frame.
const BETWEEN_PIECES: Duration = Duration::from_millis(20);

pub enum Piece {
    Bytes(Vec<u8>),
    HangUp,
    /// The connection stays open, and nothing more is heard on it.
    GoMute,
}

/// The pieces of one reply are sent with a pause between them, and nothing else comes among them.
pub struct Burst {
    pub after: Duration,
    pub pieces: Vec<Piece>,
}

impl Burst {
    pub fn of(bytes: Vec<u8>) -> Self {
        Self { after: Duration::ZERO, pieces: vec![Piece::Bytes(bytes)] }
    }
}

struct Queued {
    /// Its next piece may begin at this time.
    from: Duration,
    /// Each piece comes with its time on the wire.
    pieces: VecDeque<(Duration, Piece)>,
}

#[derive(Default)]
pub struct Outbox {
    /// The burst that is being sent comes first, and the others follow in order of time.
    queue: VecDeque<Queued>,
    /// The last piece ended at this time.
    free_at: Duration,
    in_burst: bool,
}

impl Outbox {
    pub fn post(&mut self, now: Duration, bursts: Vec<Burst>, time_of: impl Fn(usize) -> Duration) {
        for Burst { after, pieces } in bursts.into_iter().filter(|burst| !burst.pieces.is_empty()) {
            let timed = |piece: Piece| {
                (if let Piece::Bytes(bytes) = &piece { time_of(bytes.len()) } else { Duration::ZERO }, piece)
            };
            let from = now + after;
            let later = (self.in_burst.into()..self.queue.len()).find(|at| self.queue[*at].from > from);
            let pieces = pieces.into_iter().map(timed).collect();
            self.queue.insert(later.unwrap_or(self.queue.len()), Queued { from, pieces });
        }
    }

    /// Returns the time at which the next piece will have arrived in full.
    pub fn next_at(&self) -> Option<Duration> {
        let next = self.queue.front()?;
        Some(next.from.max(self.free_at) + next.pieces.front()?.0)
    }

    pub fn take(&mut self, now: Duration) -> Option<Piece> {
        self.free_at = self.next_at().filter(|at| *at <= now)?;
        let next = self.queue.front_mut()?;
        let (_, piece) = next.pieces.pop_front()?;
        next.from = self.free_at + BETWEEN_PIECES;
        self.in_burst = !next.pieces.is_empty();
        if !self.in_burst {
            self.queue.pop_front();
        }
        Some(piece)
    }
}
