//! Runs the `average` command.

use serde_json::{Map, json};

use super::sampling::{FailureTracker, Sampling};
use super::{Console, Failure, LinkArgs, Result, json};
use crate::device::Progress;
use crate::job::measure::{Averaging, MinValidPercent, SleepCounter, quantities};
use crate::job::sample;
use crate::store::measuring::{Average, MonitorConfig};
use crate::text::{Localizer, tr};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    sampling: Sampling,
    /// Give no mean unless this percentage of the samples is good
    #[arg(long, value_name = "PERCENT", default_value_t = MinValidPercent::default().percent(), value_parser = clap::value_parser!(u8).range(0..=100))]
    least_good: u8,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    args.link.with_device(console, |context| {
        let profile = context.profile();
        let mut params = args.sampling.params(&profile)?;
        // A group may hold parameters that cannot be averaged, but one that was asked for by name must not be dropped
        // silently.
        if let Some(param) = params.iter().find(|param| !param.is_quantity() && args.sampling.names(param)) {
            return Err(Failure::usage(tr!(t, "average-not-a-number", name = t.label(&param.name))));
        }
        params.retain(|param| param.is_quantity());
        if params.is_empty() {
            return Err(Failure::usage(t.get("average-nothing")));
        }
        let (_, count) = args.sampling.pace();
        if count.is_none() {
            console.note(t.get("average-until-interrupted"));
        }
        let min_valid = args.least_good.try_into().unwrap_or_default();
        let mut averaging = Averaging::new(quantities(&params, &MonitorConfig::default()), min_valid);
        let mut failures = FailureTracker::default();
        let mut done = 0;
        let clock = context.session.line.clock().clone();
        let mut sleep = SleepCounter::default();
        sample(context, &params, args.sampling.pace(), |context, snapshot, error| -> Result {
            failures.note(console, &profile, snapshot, error);
            averaging.miss(sleep.take(clock.now(), clock.unseen()));
            averaging.take(snapshot.time, clock.now(), Some(snapshot));
            done += 1;
            if let Some(total) = count {
                context.session.observer.progress(Progress::Steps { done, total });
            }
            Ok(())
        })?;
        let average = averaging.result().ok_or_else(|| Failure::failed(t.get("average-no-samples")))?;
        console.result(json::about(&context.session.device, as_json(&average)), table(t, &average))?;
        failures.outcome()?;
        Ok(context.store.keep_average(&context.session.device, &average)?)
    })
}

fn as_json(average: &Average) -> serde_json::Value {
    let values = average.results.iter().map(|(quantity, summary)| {
        let figures = json!({
            "mean": summary.mean,
            "min": summary.min,
            "max": summary.max,
            "deviation": summary.deviation,
            "departure": summary.departure,
            "count": summary.good,
            "missing": summary.missing,
            "unit": quantity.unit,
        });
        (quantity.channel.id.to_string(), figures)
    });
    json!({"from": json::time(average.from), "to": json::time(average.to), "values": values.collect::<Map<_, _>>()})
}

fn table(t: Localizer, average: &Average) -> Vec<Vec<String>> {
    let mut heading = vec![t.get("measure-parameter"), t.get("measure-unit")];
    heading.extend(t.summary_headings());
    heading.extend([t.get("measure-good"), t.get("measure-missing")]);
    let rows = average.results.iter().map(|(quantity, summary)| {
        let mut row = vec![t.quantity(quantity), t.quantity_unit(quantity).to_owned()];
        row.extend(t.summary(quantity, summary));
        row.extend([summary.good.to_string(), summary.missing.to_string()]);
        row
    });
    std::iter::once(heading).chain(rows).collect()
}
