//! `simulate`.

use std::time::Duration;

use serde_json::json;

use super::connect::WireArgs;
use super::{Console, Result};
use crate::link::{Clock, Listener, Serial, Transport};
use crate::sim::faults::Faults;
use crate::sim::{Bench, serve_callers, serve_line};
use crate::text::tr;

#[derive(clap::Args)]
#[group(id = "way", required = true, multiple = false, args = ["port", "listen"])]
pub struct Args {
    /// Models; each takes its usual address, or the next that is free
    #[arg(value_name = "ID", required = true)]
    models: Vec<String>,
    /// Serve on this serial port
    #[arg(long, value_name = "NAME")]
    port: Option<String>,
    /// Serve whoever calls this address; port 0 takes any that is free
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// The first device's address; the others follow it
    #[arg(long, value_name = "N")]
    unit: Option<u8>,
    /// Keep the access button pressed; otherwise Enter presses it
    #[arg(long)]
    unlocked: bool,
    /// Make the line bad, as in echo,flip=10,late=5,seed=7
    #[arg(long, value_name = "LIST", long_help = Faults::help())]
    faults: Option<Faults>,
    #[command(flatten)]
    wire: WireArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let models = args.models.iter().map(|id| console.model(id)).collect::<Result<Vec<_>>>()?;
    let bench = Bench::of(&models, Clock::Real);
    for (device, unit) in bench.devices().iter_mut().zip(args.unit.into_iter().flat_map(|first| first..=u8::MAX)) {
        device.memory().set_unit(unit);
    }
    bench.saboteur().set(args.faults.clone().unwrap_or_default());
    work_the_button(bench.clone(), args.unlocked);
    if let Some(name) = &args.port {
        let mut port = Serial::new(name);
        port.open(&args.wire.wire(models.first().map(|model| &**model)), &console.cancel)?;
        announce(console, &bench, name)?;
        serve_line(&mut port, &bench, args.wire.framing, &console.cancel)?;
    } else if let Some(address) = &args.listen {
        let listener = Listener::bind(address)?;
        announce(console, &bench, &listener.address().to_string())?;
        serve_callers(&listener, &bench, args.wire.framing, &console.cancel);
    }
    Ok(())
}

fn work_the_button(bench: Bench, held: bool) {
    if held {
        bench.press_buttons();
    }
    std::thread::spawn(move || {
        while held || std::io::stdin().lines().next().is_some_and(|line| line.is_ok()) {
            bench.press_buttons();
            std::thread::sleep(Duration::from_secs(held.into()));
        }
    });
}

fn announce(console: &Console, bench: &Bench, place: &str) -> Result {
    let t = console.t;
    let served: Vec<_> =
        bench.devices().iter_mut().map(|device| (device.memory().profile.clone(), device.memory().address())).collect();
    let listed: Vec<_> = served.iter().map(|(model, unit)| json!({"device": model.id(), "unit": unit})).collect();
    let rows = served.iter().map(|(model, unit)| {
        vec![tr!(t, "cli-simulating", model = t.label(&model.spec.name), unit = *unit, place = place)]
    });
    console.result(json!({"place": place, "devices": listed}), rows)?;
    console.note(t.get("cli-simulate-keys"));
    Ok(())
}
