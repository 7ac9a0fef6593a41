//! What the benchmarks share: a simulated bus, timing, and printing the figures.

use std::time::{Duration, Instant};

use crate::link::TimeSource;
use crate::profile::Catalog;
use crate::sim::SimBus;

pub(super) fn simulated(model: &str) -> SimBus {
    SimBus::of(Catalog::shipped().get(model), TimeSource::Real)
}

/// From 0 to 1, and the same in every run.
pub(super) fn noise(seed: u32) -> f64 {
    (f64::from(seed).sin() * 43_758.545).fract().abs()
}

pub(super) fn timed(work: impl FnOnce()) -> Duration {
    let began = Instant::now();
    work();
    began.elapsed()
}

pub(super) fn show_time(what: &str, time: Duration) {
    println!("  {what}: {time:.1?}");
}

pub(super) fn show_frames(what: &str, frames: impl Iterator<Item = Duration>) {
    let mut times: Vec<Duration> = frames.collect();
    times.sort();
    let [median, most, worst] = [50, 95, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!("  {what}: median {median:.1?}, 95 % {most:.1?}, worst {worst:.1?}");
}

/// Prints the memory of the whole process, where the system reports it.
pub(super) fn show_memory(what: &str) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let megabytes = |name: &str| {
        let kibibytes: f64 = status.split_once(name)?.1.split_whitespace().next()?.parse().ok()?;
        Some(kibibytes * 1024.0 / 1e6)
    };
    if let Some((now, peak)) = megabytes("VmRSS:").zip(megabytes("VmHWM:")) {
        println!("  {what}: {now:.1} MB, peak {peak:.1} MB");
    }
}
