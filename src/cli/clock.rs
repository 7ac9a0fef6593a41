//! Runs the `clock` command.

use chrono::{SubsecRound, TimeDelta};
use serde_json::json;

use super::{Console, LinkArgs, Result, json};
use crate::job::{correct_clock, plan_correction, read_drift, set_clock};
use crate::text::tr;

#[derive(clap::Args)]
pub struct Args {
    /// Set it to this computer's time
    #[arg(long)]
    set: bool,
    /// Shift it towards this computer's time, by no more than the device allows
    #[arg(long, conflicts_with = "set")]
    correct: bool,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    args.link.with_device(console, |context| {
        let drift = if args.set {
            console.confirm(&t.get("clock-set-question"))?;
            set_clock(context)?
        } else if args.correct {
            let shift = plan_correction(context)?;
            if shift != 0 {
                console.confirm(&tr!(t, "clock-correct-question", shift = t.shift(shift)))?;
            }
            correct_clock(context, shift)?
        } else {
            read_drift(context)?
        };
        let computer = context.session.line.clock().wall().trunc_subsecs(0);
        let device = computer + TimeDelta::seconds(drift);
        let rows = [
            vec![t.get("clock-device"), t.time(device)],
            vec![t.get("clock-computer"), t.time(computer)],
            vec![t.get("clock-drift"), t.shift(drift)],
        ];
        let more = json!({"time": json::time(device), "computer": json::time(computer), "drift": drift});
        console.result(json::about(&context.session.device, more), rows)
    })
}
