//! The benchmarks that need the library's private items. `docs/performance.md` has their figures.

// As in a test, a step that fails should stop the run.
#![allow(clippy::unwrap_used)]

mod archive;
mod plot;
mod screens;
mod worker;

use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use crate::link::TimeSource;
use crate::profile::Catalog;
use crate::sim::SimBus;

struct Benchmark {
    name: &'static str,
    run: fn(u32),
    /// What the benchmark's size counts.
    unit: &'static str,
    sizes: &'static [u32],
}

const BENCHMARKS: [Benchmark; 8] = [
    Benchmark { name: "start", run: screens::start, unit: "frame", sizes: &[1, 1, 1] },
    Benchmark { name: "editor", run: screens::editor, unit: "frames", sizes: &[300] },
    Benchmark { name: "traffic", run: screens::traffic, unit: "entries", sizes: &[10_000, 100_000] },
    Benchmark { name: "plot", run: plot::pan_and_zoom, unit: "points a series", sizes: &[100_000, 1_000_000] },
    Benchmark { name: "archive", run: archive::table, unit: "years", sizes: &[1, 10, 100] },
    Benchmark { name: "xlsx", run: archive::xlsx, unit: "cells", sizes: &[1_000_000, 10_000_000] },
    Benchmark { name: "action", run: worker::action, unit: "actions", sizes: &[40] },
    Benchmark { name: "week", run: worker::week, unit: "s between polls", sizes: &[60] },
];

/// Runs all benchmarks, or the one named in the process's arguments.
pub fn run() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let is_named = |benchmark: &&Benchmark| arguments.first().is_none_or(|name| name == benchmark.name);
    let chosen: Vec<&Benchmark> = BENCHMARKS.iter().filter(is_named).collect();
    let mut passed = true;
    match (chosen.as_slice(), arguments.get(1).map(|size| size.parse())) {
        ([benchmark], Some(Ok(size @ 1..))) => {
            println!("{}, {size} {}", benchmark.name, benchmark.unit);
            (benchmark.run)(size);
        }
        ([_, ..], None) => {
            // A process for each, so that none inherits another's memory or caches.
            for Benchmark { name, sizes, .. } in chosen {
                for size in *sizes {
                    let mut copy = Command::new(std::env::current_exe().unwrap());
                    passed &= copy.args([name, size.to_string().as_str()]).status().unwrap().success();
                }
            }
        }
        _ => {
            eprintln!("Give [NAME [SIZE]]. The names: {}.", BENCHMARKS.map(|benchmark| benchmark.name).join(", "));
            passed = false;
        }
    }
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn simulated(model: &str) -> SimBus {
    SimBus::of(Catalog::shipped().get(model), TimeSource::Real)
}

/// From 0 to 1, and the same in every run.
fn noise(seed: u32) -> f64 {
    (f64::from(seed).sin() * 43_758.545).fract().abs()
}

fn timed(work: impl FnOnce()) -> Duration {
    let began = Instant::now();
    work();
    began.elapsed()
}

fn show_time(what: &str, time: Duration) {
    println!("  {what}: {time:.1?}");
}

fn show_frames(what: &str, frames: impl Iterator<Item = Duration>) {
    let mut times: Vec<Duration> = frames.collect();
    times.sort();
    let [median, most, worst] = [50, 95, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!("  {what}: median {median:.1?}, 95 % {most:.1?}, worst {worst:.1?}");
}

/// Prints the memory of the whole process, where the system reports it.
fn show_memory(what: &str) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let megabytes = |name: &str| {
        let kibibytes: f64 = status.split_once(name)?.1.split_whitespace().next()?.parse().ok()?;
        Some(kibibytes * 1024.0 / 1e6)
    };
    if let Some((now, peak)) = megabytes("VmRSS:").zip(megabytes("VmHWM:")) {
        println!("  {what}: {now:.1} MB, peak {peak:.1} MB");
    }
}
