//! Asks the operator questions at the keyboard.

use std::io::Write;
use std::sync::mpsc::{self, Receiver};

use crate::cli::{Console, Failure, Result};
use crate::job::verify::{Moment, parse_quantity};
use crate::link::TimeSource;
use crate::text::tr;

/// This is a press of Enter with its exact time, or the end of the input.
pub(super) struct KeyPress {
    pub at: Moment,
    pub input_ended: bool,
}

pub(super) fn no_input(console: &Console) -> Failure {
    Failure::usage(console.t.get("verify-cli-no-input"))
}

/// If no answer can be read, the command ends, and the run stays as it was last saved.
pub(super) fn ask(console: &Console, question: &str) -> Result<String> {
    console.ask(question).ok_or_else(|| no_input(console))
}

/// Waits for Enter on another thread, so that sampling goes on and the press keeps its exact time.
pub(super) fn await_enter(question: &str, clock: TimeSource) -> Receiver<KeyPress> {
    _ = write!(std::io::stderr(), "{question} ");
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let input_ended = !matches!(std::io::stdin().lines().next(), Some(Ok(_)));
        _ = sender.send(KeyPress { at: Moment::now(&clock), input_ended });
    });
    receiver
}

/// The question is repeated after an empty answer, so that nothing passes by default.
pub(super) fn yes_or_no(console: &Console, question: &str) -> Result<bool> {
    let t = console.t;
    loop {
        match ask(console, &tr!(t, "verify-cli-yes-no", question = question))?.to_lowercase().as_str() {
            "y" | "yes" | "д" | "да" => return Ok(true),
            "n" | "no" | "н" | "нет" => return Ok(false),
            _ => {}
        }
    }
}

/// An empty answer keeps the present value.
pub(super) fn fill(console: &Console, name: &str, value: &mut String) -> Result {
    let question = if value.is_empty() { format!("{name}:") } else { format!("{name} [{value}]:") };
    let typed = ask(console, &question)?;
    if !typed.is_empty() {
        *value = typed;
    }
    Ok(())
}

/// An empty answer takes the offered value, if there is one.
pub(super) fn number(console: &Console, name: &str, unit: Option<&str>, offered: Option<f64>) -> Result<f64> {
    let t = console.t;
    let shown_unit = unit.map(|unit| format!(", {}", t.unit(unit))).unwrap_or_default();
    let shown_offer = offered.map(|value| format!(" [{}]", t.significant_digits(value, 12))).unwrap_or_default();
    loop {
        let typed = ask(console, &format!("{name}{shown_unit}{shown_offer}:"))?;
        match if typed.is_empty() { offered } else { parse_quantity(&typed, unit) } {
            Some(value) => return Ok(value),
            None => console.note(t.get("verify-needs-number")),
        }
    }
}

/// Gives the index of one of the options. An empty answer gives `None`.
pub(super) fn choose(console: &Console, name: &str, options: &[String]) -> Result<Option<usize>> {
    let listed: Vec<String> = (1..).zip(options).map(|(number, option)| format!("{number} {option}")).collect();
    loop {
        let typed = ask(console, &format!("{name} ({}):", listed.join(", ")))?;
        match typed.parse::<usize>() {
            _ if typed.is_empty() => return Ok(None),
            Ok(number) if (1..=options.len()).contains(&number) => return Ok(Some(number - 1)),
            _ => {}
        }
    }
}
