//! Measures monotonic time, and the part of it in which the program did not run.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(200);
/// A shorter pause between two ticks may come from a busy processor.
const MIN_SUSPENSION: Duration = Duration::from_secs(1);

/// Returns the time since an arbitrary start. It goes on while the computer sleeps, and setting the clock does not move
/// it.
pub fn steady_time() -> Duration {
    static START: LazyLock<Duration> = LazyLock::new(system_time);
    let start = *START;
    system_time().saturating_sub(start)
}

/// On Linux, `Instant` stands still while the computer sleeps.
#[cfg(target_os = "linux")]
fn system_time() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::Boottime);
    Duration::new(time.tv_sec.unsigned_abs(), time.tv_nsec as u32)
}

#[cfg(not(target_os = "linux"))]
fn system_time() -> Duration {
    static START: LazyLock<std::time::Instant> = LazyLock::new(std::time::Instant::now);
    START.elapsed()
}

/// Returns how long the computer has slept, or the program has been stopped, since the first call.
///
/// A thread ticks for as long as the program runs, so a gap between two ticks shows that it did not run.
pub fn unseen_time() -> Duration {
    static TICKS: LazyLock<Mutex<Ticks>> = LazyLock::new(|| {
        std::thread::spawn(|| {
            loop {
                std::thread::sleep(TICK);
                unseen_time();
            }
        });
        Mutex::new(Ticks { last: steady_time(), unseen: Duration::ZERO })
    });
    TICKS.lock().unwrap_or_else(PoisonError::into_inner).tick(steady_time())
}

struct Ticks {
    last: Duration,
    unseen: Duration,
}

impl Ticks {
    fn tick(&mut self, now: Duration) -> Duration {
        let gap = now.saturating_sub(self.last);
        if gap >= MIN_SUSPENSION {
            self.unseen += gap;
        }
        self.last = now;
        self.unseen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_gap_between_ticks_is_unseen_and_it_is_counted_once() {
        let mut ticks = Ticks { last: Duration::ZERO, unseen: Duration::ZERO };
        let unseen = [200, 900, 17_900, 18_100].map(|ms| ticks.tick(Duration::from_millis(ms)).as_secs());
        assert_eq!(unseen, [0, 0, 17, 17]);
    }
}
