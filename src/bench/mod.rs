//! The benchmarks that need the library's private items. `docs/performance.md` has their figures.

// As in a test, a step that fails should stop the run.
#![allow(clippy::unwrap_used)]

mod archive;
mod plot;
mod screens;
mod support;
mod worker;

use std::process::{Command, ExitCode};

struct Benchmark {
    name: &'static str,
    run: fn(u32),
    /// What the benchmark's size counts.
    unit: &'static str,
    sizes: &'static [u32],
}

const BENCHMARKS: [Benchmark; 10] = [
    Benchmark { name: "site", run: screens::site, unit: "devices", sizes: &[200] },
    Benchmark { name: "start", run: screens::start, unit: "frame", sizes: &[1, 1, 1] },
    Benchmark { name: "editor", run: screens::editor, unit: "frames", sizes: &[300] },
    Benchmark { name: "traffic", run: screens::traffic, unit: "entries", sizes: &[10_000, 100_000] },
    Benchmark { name: "plot", run: plot::pan_and_zoom, unit: "points a series", sizes: &[100_000, 1_000_000] },
    Benchmark { name: "archive", run: archive::table, unit: "years", sizes: &[1, 10, 100] },
    Benchmark { name: "totals", run: archive::totals, unit: "years", sizes: &[1, 10, 100] },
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
