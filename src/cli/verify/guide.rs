//! Leads a run from step to step, with answers from the keyboard or from a file.

use std::time::Duration;

use indicatif::ProgressBar;

use super::describe::describe;
use crate::cli::{Console, Failure, Result};
use crate::job::verify::{Answers, Bus, Check, Finding, Measurement, Phase, Point, Reply, Run, StepRepeat, Verdict};
use crate::profile::parse_number;
use crate::report::protocol::registry_gaps;
use crate::store::Store;
use crate::text::{Localize, Localizer, tr};

/// Rounds of samples that are shown before a person is asked to start.
const GLANCE: usize = 8;

pub(super) struct Guide<'a, 'b> {
    pub console: &'a Console,
    pub store: &'a Store,
    pub answers: Option<&'a Answers>,
    pub bus: &'a mut Bus<'b>,
    pub run: &'a mut Run,
}

/// With no answer to be had the command ends, and the run stays as it was last saved.
pub(super) fn ask(console: &Console, question: &str) -> Result<String> {
    let t = console.t;
    console.ask(question).ok_or_else(|| Failure::usage(t.get("verify-cli-no-input")))
}

/// An empty answer is no answer: nothing passes by default.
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

impl Guide<'_, '_> {
    pub fn lead(&mut self) -> Result {
        let (console, t) = (self.console, self.console.t);
        match self.answers {
            Some(answers) => answers.describe(self.run),
            None if self.run.subjects.iter().all(|subject| subject.attempts.is_empty()) => self.ask_details()?,
            None => {}
        }
        t.expired_standards(&self.run.laboratory, self.bus.now().date()).iter().for_each(|line| console.note(line));
        while let Some(turn) = self.run.next_turn() {
            if !self.take_until_content(turn)? {
                break;
            }
        }
        for seen in self.bus.examine(self.run.plan()) {
            console.cancel.check()?;
            match seen {
                Ok(seen) => self.run.check_seals(&seen),
                Err(error) => console.note(error.tell(t)),
            }
        }
        self.run.save(self.store)?;
        while self.answers.is_none() && self.tell_gaps() && yes_or_no(console, &t.get("verify-cli-mend"))? {
            self.ask_details()?;
        }
        Ok(())
    }

    fn ask_details(&mut self) -> Result {
        describe(self.console, self.store, self.run)?;
        Ok(self.run.save(self.store)?)
    }

    /// A finished protocol cannot be mended, so what the registry would refuse is told before. Returns whether there is any.
    fn tell_gaps(&self) -> bool {
        let t = self.console.t;
        let mut any = false;
        for subject in self.run.subjects.iter().filter(|_| !self.run.simulated) {
            for gap in registry_gaps(&self.run.preview(subject, self.bus.now())) {
                if !std::mem::replace(&mut any, true) {
                    self.console.note(t.get("registry-would-refuse"));
                }
                self.console.note(format!("  {}: {}", t.subject(subject), gap.tell(t)));
            }
        }
        any
    }

    /// Returns whether to go on with the plan.
    fn take_until_content(&mut self, turn: StepRepeat) -> Result<bool> {
        let t = self.console.t;
        loop {
            self.take(turn)?;
            self.run.save(self.store)?;
            self.tell_outcome(turn);
            let plain = self.run.plan().point(turn).is_none() && self.run.verdict(turn) == Verdict::Passed;
            if self.answers.is_some() || plain {
                return Ok(true);
            }
            loop {
                match ask(self.console, &t.get("verify-cli-next"))?.to_lowercase().as_str() {
                    "" => return Ok(true),
                    "r" | "п" => break,
                    "f" | "з" => return Ok(false),
                    _ => {}
                }
            }
        }
    }

    fn take(&mut self, turn: StepRepeat) -> Result {
        let (console, t) = (self.console, self.console.t);
        let step = self.run.plan().steps[turn.step].clone();
        console.note(format!("\n{}", t.turn_title(self.run.plan(), turn)));
        step.instruction.iter().for_each(|instruction| console.note(t.label(instruction)));
        match &step.check {
            Check::Manual => (0..self.run.subjects.len()).try_for_each(|subject| self.inspect(turn, subject)),
            Check::Software(_) => {
                let seen = self.bus.examine(self.run.plan()).into_iter().collect::<Result<Vec<_>, _>>()?;
                seen.iter().for_each(|one| self.run.compare_software(turn, one));
                Ok(())
            }
            Check::Point(point) => self.measure(turn, point),
        }
    }

    fn inspect(&mut self, turn: StepRepeat, subject: usize) -> Result {
        let (console, t) = (self.console, self.console.t);
        let (passed, note) = match self.answers.map(|answers| answers.reply(turn.step, subject)) {
            Some(Reply { passed: Some(passed), note, .. }) => (passed, note),
            _ => {
                let question = tr!(t, "verify-cli-passes", device = t.subject(&self.run.subjects[subject]));
                let passed = yes_or_no(console, &question)?;
                (passed, if passed { String::new() } else { ask(console, &(t.get("verify-note") + ":"))? })
            }
        };
        self.run.answer(turn, subject, passed, &note, self.bus.now());
        Ok(())
    }

    fn measure(&mut self, turn: StepRepeat, point: &Point) -> Result {
        let (console, t) = (self.console, self.console.t);
        let reply = self.answers.map(|answers| answers.reply(turn.step, turn.repeat as usize));
        let mut measurement = self.bus.prepare(self.run, turn)?;
        while reply.is_none() {
            let mut rounds = 1..GLANCE;
            self.sample(&mut measurement, |_| rounds.next().is_some())?;
            console.note(live(t, &measurement));
            if ask(console, &t.get("verify-cli-start"))?.is_empty() {
                break;
            }
        }
        measurement.start(self.bus.now());
        self.sample(&mut measurement, |so_far| so_far.phase() != Phase::Done && !so_far.can_stop())?;
        if measurement.can_stop() {
            match reply.as_ref().and_then(|reply| reply.seconds) {
                Some(seconds) => self.bus.pause(Duration::from_secs(seconds.into()))?,
                None => drop(ask(console, &t.get("verify-cli-stop"))?),
            }
            measurement.stop(self.bus.now());
            self.sample(&mut measurement, |so_far| so_far.phase() != Phase::Done)?;
        }
        let typed = match reply {
            _ if point.reference.is_some() => None,
            Some(reply) => reply.reference,
            None => Some(self.ask_reference(point, &measurement)?),
        };
        self.run.record(&measurement, typed, self.bus.now());
        Ok(())
    }

    /// The line of live readings is drawn only on a terminal.
    fn sample(&mut self, measurement: &mut Measurement, mut go_on: impl FnMut(&Measurement) -> bool) -> Result {
        let (t, bar) = (self.console.t, ProgressBar::new_spinner());
        let sampled = self.bus.sample(measurement, |so_far| {
            bar.set_message(live(t, so_far));
            bar.tick();
            go_on(so_far)
        });
        bar.finish_and_clear();
        Ok(sampled?)
    }

    fn ask_reference(&self, point: &Point, measurement: &Measurement) -> Result<f64> {
        let t = self.console.t;
        let unit = measurement.unit().map(|unit| format!(", {}", t.unit(unit))).unwrap_or_default();
        let offered = point.nominal.map(|nominal| format!(" [{}]", t.number(nominal))).unwrap_or_default();
        loop {
            let typed = ask(self.console, &format!("{}{unit}{offered}:", t.get("verify-reference-value")))?;
            match if typed.is_empty() { point.nominal } else { parse_number(&typed) } {
                Some(reference) => return Ok(reference),
                None => self.console.note(t.get("verify-needs-number")),
            }
        }
    }

    fn tell_outcome(&self, turn: StepRepeat) {
        let (console, t) = (self.console, self.console.t);
        for (subject, attempt) in self.run.subjects.iter().filter_map(|one| Some((one, one.latest(turn)?))) {
            console.note(format!("{}: {}", t.subject(subject), attempt.finding.verdict().tell(t)));
            let warning =
                if let Finding::Point(measured) = &attempt.finding { t.point_warning(measured) } else { None };
            t.finding(&attempt.finding).into_iter().chain(warning).for_each(|line| console.note(format!("  {line}")));
        }
    }
}

fn live(t: Localizer, measurement: &Measurement) -> String {
    let lines = measurement.channels.iter().map(|channel| {
        let shown = |value: Option<f64>| value.map_or("—".to_owned(), |value| t.live_value(measurement, value));
        let now = t.live_reading(measurement, channel);
        tr!(t, "verify-cli-live", origin = t.origin(&channel.origin), now = now, spread = shown(channel.spread()))
    });
    lines.collect::<Vec<_>>().join("\n")
}
