//! Measures one point, with values from the keyboard or from a file of answers.

use std::time::Duration;

use indicatif::ProgressBar;

use super::prompts::{self, ask, await_enter, no_input};
use crate::cli::{Console, Result};
use crate::job::verify::{Answers, Measurement, ReadingMethod, Run, StepRepeat, TypedValues, VerificationBus};
use crate::text::{Localizer, tr};

/// This number of samples is shown before the operator is asked to start.
const PREVIEW_ROUNDS: usize = 8;

pub(super) fn measure(
    console: &Console,
    bus: &mut VerificationBus,
    run: &mut Run,
    at: StepRepeat,
    answers: Option<&Answers>,
) -> Result {
    let mut measurement = bus.prepare(run, at)?;
    console.t.point_task(&measurement, &TypedValues::default()).into_iter().for_each(|line| console.note(line));
    let typed = match answers {
        Some(answers) => {
            let seconds = answers.answer_at(run.plan(), at).seconds.unwrap_or_default();
            let start = bus.now();
            let stop = start.plus(Duration::from_secs(seconds.into()));
            measurement.start(start);
            with_live_line(console.t, |show| bus.complete(&mut measurement, || Some(stop), show))?;
            answers.typed_values(run.plan(), at)
        }
        None => {
            measure_at_keyboard(console, bus, &mut measurement)?;
            ask_values(console, run, &measurement)?
        }
    };
    run.record(&measurement, &typed, bus.now().wall);
    Ok(())
}

fn measure_at_keyboard(console: &Console, bus: &mut VerificationBus, measurement: &mut Measurement) -> Result {
    let t = console.t;
    while !measurement.channels.is_empty() {
        let mut rounds = 1..PREVIEW_ROUNDS;
        with_live_line(t, |show| {
            bus.sample(measurement, |so_far| {
                show(so_far);
                rounds.next().is_some()
            })
        })?;
        console.note(live_text(t, measurement));
        if ask(console, &t.get("verify-cli-start"))?.is_empty() {
            break;
        }
    }
    measurement.start(bus.now());
    if measurement.spec.method != ReadingMethod::Rise {
        return Ok(with_live_line(t, |show| bus.complete(measurement, || None, show))?);
    }
    // A live line would overwrite the question, so a pour has none.
    let clock = bus.clock().clone();
    let mut presses = None;
    let mut input_ended = false;
    let stop_at = || {
        let press =
            presses.get_or_insert_with(|| await_enter(&t.get("verify-cli-stop"), clock.clone())).try_recv().ok()?;
        input_ended = press.input_ended;
        Some(press.at)
    };
    bus.complete(measurement, stop_at, |_| {})?;
    if input_ended { Err(no_input(console)) } else { Ok(()) }
}

fn ask_values(console: &Console, run: &Run, measurement: &Measurement) -> Result<TypedValues> {
    let t = console.t;
    let spec = &measurement.spec;
    let nominal = measurement.nominal();
    let mut typed = TypedValues::default();
    if spec.is_reference_typed() {
        typed.applied =
            Some(prompts::number(console, &t.applied_name(spec), measurement.applied_unit(), nominal.applied)?);
    }
    if spec.typed_flow {
        typed.flow =
            Some(prompts::number(console, &t.get("verify-flow"), measurement.flow_unit().as_deref(), nominal.flow)?);
    }
    if spec.method == ReadingMethod::Typed {
        for device in &run.devices {
            let name = format!("{}: {}", t.tested_device(device), t.get("protocol-reading"));
            typed.readings.push(Some(prompts::number(console, &name, measurement.unit.as_deref(), None)?));
        }
    }
    Ok(typed)
}

/// The line of live readings is drawn only on a terminal.
fn with_live_line<T>(t: Localizer, work: impl FnOnce(&mut dyn FnMut(&Measurement)) -> T) -> T {
    let bar = ProgressBar::new_spinner();
    let result = work(&mut |so_far| {
        bar.set_message(live_text(t, so_far));
        bar.tick();
    });
    bar.finish_and_clear();
    result
}

fn live_text(t: Localizer, measurement: &Measurement) -> String {
    let lines = measurement.channels.iter().map(|channel| {
        let now = t.live_reading(measurement, channel);
        let spread = t.live_value(measurement, channel, channel.spread());
        tr!(t, "verify-cli-live", origin = t.value_origin(&channel.origin), now = now, spread = spread)
    });
    lines.collect::<Vec<_>>().join("\n")
}
