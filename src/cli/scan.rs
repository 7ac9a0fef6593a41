//! Runs the `scan` command.

use std::collections::BTreeMap;
use std::sync::mpsc;

use indicatif::ProgressBar;
use serde_json::{Value as Json, json};

use super::connect::OpenedLine;
use super::observer::{BAR_WITH_MESSAGE, progress_bar};
use super::{Console, Failure, LinkArgs, Result};
use crate::job::scan::{FoundDevice, FoundKind, ScanEvent, ScanPlan, ScanProgress, ScanSummary};
use crate::job::{self, scan};
use crate::link::{Line, LinkProperties, Parity, StopBits, list_ports};
use crate::text::{Localize, tr};

/// Rows are printed as they come, so the columns cannot be measured first.
const WIDTHS: [usize; 4] = [5, 22, 11, 13];

#[derive(clap::Args)]
pub struct Args {
    /// Only these units, such as 1-10,78 [default: 1-10, and the models' factory and answer-all addresses]
    #[arg(long, value_name = "LIST", conflicts_with = "unit")]
    units: Option<String>,
    /// Only these speeds, such as 9600,19200 [default: 1200 to 115200]
    #[arg(long, value_name = "LIST", conflicts_with = "baud")]
    bauds: Option<String>,
    /// Try even and odd parity too
    #[arg(long, conflicts_with = "parity")]
    parities: bool,
    /// Search several serial ports at once: their names with commas between, or `all`
    #[arg(long, group = "way", value_name = "LIST", value_delimiter = ',')]
    ports: Vec<String>,
    /// Stop at the first device
    #[arg(long)]
    first: bool,
    #[command(flatten)]
    link: LinkArgs,
}

struct ScannedLine {
    name: String,
    properties: LinkProperties,
}

impl Args {
    fn plan(&self, console: &Console) -> Result<ScanPlan> {
        let LinkArgs { wire, unit, .. } = &self.link;
        let units = self.units.clone().or(unit.map(|unit| unit.to_string())).unwrap_or_default();
        let bauds = self.bauds.clone().or(wire.baud.map(|baud| baud.to_string())).unwrap_or_default();
        let parities =
            if self.parities { ScanPlan::ALL_PARITIES.into() } else { vec![wire.parity.unwrap_or(Parity::None)] };
        let plan = ScanPlan::parse(&units, &bauds).map_err(Failure::usage)?;
        Ok(ScanPlan { parities, stop_bits: wire.stop_bits, model: self.link.model(console)?, ..plan })
    }

    /// If one of several ports cannot be opened, it is reported and left out.
    fn open<'a>(&self, console: &'a Console) -> Result<Vec<OpenedLine<'a>>> {
        let t = console.t;
        let names = match self.ports.as_slice() {
            [] => return Ok(vec![self.link.open(console)?]),
            [all] if all == "all" => list_ports().into_iter().map(|port| port.name).collect(),
            names => names.to_vec(),
        };
        let open = |name| {
            let mut link = self.link.clone();
            link.port = Some(name);
            link.open(console).map_err(|failure| console.note(failure.tell(t))).ok()
        };
        let none = if names.is_empty() { t.get("port-none") } else { t.get("scan-none") };
        let opened: Vec<_> = names.into_iter().filter_map(open).collect();
        if opened.is_empty() { Err(Failure::failed(none)) } else { Ok(opened) }
    }
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let mut plan = args.plan(console)?;
    if args.link.serial.is_some() {
        return Err(Failure::usage(t.get("scan-cli-serial")));
    }
    let mut scanned = Vec::new();
    let mut lines = Vec::new();
    for OpenedLine { line, query, .. } in args.open(console)? {
        plan.likely_framing = query.likely_framing;
        scanned.push(ScannedLine { name: query.place, properties: line.properties() });
        lines.push(line);
    }
    let bar = progress_bar(BAR_WITH_MESSAGE, 1);
    let mut printer = ScanPrinter { console, scanned: &scanned, bar, latest: BTreeMap::new(), found: Vec::new() };
    let outcomes = search(&mut printer, lines, &plan, args.first);
    printer.bar.finish_and_clear();

    let mut notes = Vec::new();
    let mut failed = false;
    for (place, outcome) in scanned.iter().zip(outcomes?) {
        failed |= outcome.is_err();
        let prefix = if scanned.len() > 1 { format!("{}: ", place.name) } else { String::new() };
        match outcome {
            Ok(summary) => notes.extend(summary.warnings.iter().map(|warning| prefix.clone() + &warning.tell(t))),
            Err(error) => notes.push(prefix + &error.tell(t)),
        }
    }
    notes.iter().for_each(|note| console.note(note));
    let count = printer.found.len();
    if console.json {
        console.say(json!({"devices": printer.found, "notes": notes}))?;
    }
    if plan.beyond && !console.cancel.is_cancelled() {
        console.note(t.get("scan-cli-wider"));
    }
    let verdict = if count == 0 { t.get("scan-none") } else { tr!(t, "scan-count", count = count) };
    if console.cancel.is_cancelled() && (count == 0 || !args.first) {
        return Err(Failure::failed(t.get("scan-stopped")));
    }
    if count == 0 || failed {
        return Err(Failure::failed(verdict));
    }
    console.note(verdict);
    Ok(())
}

/// Each line is scanned on its own thread, while this thread prints their events.
fn search(
    printer: &mut ScanPrinter,
    lines: Vec<Line>,
    plan: &ScanPlan,
    first: bool,
) -> Result<Vec<job::Result<ScanSummary>>> {
    let catalog = printer.console.catalog();
    let cancel = &printer.console.cancel;
    let (sender, events) = mpsc::channel();
    std::thread::scope(|scope| {
        let start = |(index, mut line): (usize, Line)| {
            let sender = sender.clone();
            let mut send = move |event| _ = sender.send((index, event));
            scope.spawn(move || scan::scan(&mut line, &mut (), cancel, catalog, plan, &mut send))
        };
        let threads: Vec<_> = lines.into_iter().enumerate().map(start).collect();
        drop(sender);
        for (index, event) in events {
            match event {
                ScanEvent::Progress(progress) => printer.show_progress(index, progress),
                ScanEvent::Found(found) => {
                    printer.list(index, &found).inspect_err(|_| cancel.cancel())?;
                    if first {
                        cancel.cancel();
                    }
                }
            }
        }
        Ok(threads.into_iter().map(|thread| thread.join().unwrap_or(Err(job::JobError::Crashed))).collect())
    })
}

struct ScanPrinter<'a> {
    console: &'a Console,
    scanned: &'a [ScannedLine],
    bar: ProgressBar,
    latest: BTreeMap<usize, ScanProgress>,
    found: Vec<Json>,
}

impl ScanPrinter<'_> {
    /// The progress bar follows the line that has the most left to do.
    fn show_progress(&mut self, index: usize, progress: ScanProgress) {
        let t = self.console.t;
        self.latest.insert(index, progress);
        if let Some((index, slowest)) = self.latest.iter().max_by_key(|(_, progress)| progress.left) {
            self.bar.set_length(slowest.total);
            self.bar.set_position(slowest.done);
            self.bar.set_message(t.scan_progress(slowest, self.scanned[*index].properties));
        }
    }

    fn list(&mut self, index: usize, found: &FoundDevice) -> Result {
        let t = self.console.t;
        let place = &self.scanned[index];
        self.found.push(listed(found, place));
        if self.console.json {
            return Ok(());
        }
        let say = |cells: [String; 4], last: String| {
            let cells: String = cells.iter().zip(WIDTHS).map(|(cell, width)| format!("{cell:width$}  ")).collect();
            self.bar.suspend(|| self.console.say(cells + &last))
        };
        if self.found.len() == 1 {
            let headings = ["scan-column-unit", "scan-column-model", "scan-column-serial", "scan-column-firmware"];
            say(headings.map(|key| t.get(key)), t.get("scan-column-line"))?;
        }
        let [model, serial, firmware] = t.found_device(found);
        let way = format!("{} {}", place.name, t.route_summary(found.route, place.properties));
        say([found.route.unit.to_string(), model, serial, firmware], way)
    }
}

fn listed(found: &FoundDevice, place: &ScannedLine) -> Json {
    let ids: Vec<_> = found.models().iter().map(|model| model.id()).collect();
    let (device, candidates) =
        if matches!(found.kind, FoundKind::Sure(..)) { (ids.first(), &[][..]) } else { (None, &ids[..]) };
    let wire = Some(found.route.wire).filter(|_| place.properties.serial);
    json!({
        "device": device,
        "candidates": candidates,
        "unit": found.route.unit,
        "serial": found.identity().and_then(|identity| identity.serial),
        "firmware": found.identity().and_then(|identity| identity.firmware.as_ref()),
        "place": place.name,
        "framing": found.route.framing.id(),
        "baud": wire.map(|wire| wire.baud),
        "parity": wire.map(|wire| format!("{:?}", wire.parity).to_lowercase()),
        "stop_bits": wire.map(|wire| if wire.stop_bits == StopBits::Two { 2 } else { 1 }),
    })
}
