//! Leads a run from step to step, with answers from the keyboard or from a file.

use super::details::ask_details;
use super::point::measure;
use super::prompts::{ask, yes_or_no};
use crate::cli::{Console, Result};
use crate::job::verify::{Answers, Run, StepKind, StepRepeat, VerificationBus};
use crate::report::protocol::{RegistryCheck, check_for_registry};
use crate::store::Store;
use crate::text::{Localize, tr};

pub(super) struct RunGuide<'a, 'b> {
    pub console: &'a Console,
    pub store: &'a Store,
    pub answers: Option<&'a Answers>,
    pub bus: &'a mut VerificationBus<'b>,
    pub run: &'a mut Run,
}

impl RunGuide<'_, '_> {
    pub fn perform(&mut self) -> Result {
        let console = self.console;
        let t = console.t;
        if self.answers.is_none() && !self.run.has_attempts() {
            self.ask_details()?;
        }
        let before: Vec<RegistryCheck> = self.check_paperwork()?.into_iter().map(RegistryCheck::before_run).collect();
        self.print_paperwork(&before);
        while let Some(at) = self.run.next_repeat() {
            if !self.repeat_until_accepted(at)? {
                break;
            }
        }
        for examination in self.bus.examine(self.run.plan()) {
            console.cancel.check()?;
            match examination {
                Ok(examination) => self.run.take_examination(&examination),
                Err(error) => console.note(error.tell(t)),
            }
        }
        self.run.save(self.store)?;
        loop {
            let checks = self.check_paperwork()?;
            self.print_paperwork(&checks);
            let worth_asking = self.answers.is_none() && checks.iter().any(RegistryCheck::needs_correction);
            if !worth_asking || !yes_or_no(console, &t.get("verify-cli-mend"))? {
                return Ok(());
            }
            self.ask_details()?;
        }
    }

    fn ask_details(&mut self) -> Result {
        ask_details(self.console, self.store, self.run)?;
        Ok(self.run.save(self.store)?)
    }

    fn check_paperwork(&self) -> Result<Vec<RegistryCheck>> {
        Ok(check_for_registry(self.store, &self.run.preview(self.bus.now().wall))?)
    }

    /// A finished protocol cannot be changed, so this is printed before the first step and again before the end.
    fn print_paperwork(&self, checks: &[RegistryCheck]) {
        let console = self.console;
        let t = console.t;
        for (device, check) in self.run.devices.iter().zip(checks) {
            let name = t.tested_device(device);
            for warning in t.reported_faults(device).into_iter().chain(check.warnings.iter().map(|one| one.tell(t))) {
                console.note(format!("{name}: {warning}"));
            }
            if !check.errors.is_empty() {
                console.note(format!("{name}: {}", t.get("registry-would-refuse")));
                check.errors.iter().for_each(|error| console.note(format!("  {}", error.tell(t))));
            }
        }
    }

    /// Returns whether to go on with the plan.
    fn repeat_until_accepted(&mut self, at: StepRepeat) -> Result<bool> {
        let t = self.console.t;
        loop {
            self.attempt_step(at)?;
            self.run.save(self.store)?;
            self.print_result(at);
            let is_point = self.run.plan().point(at.step).is_some();
            if is_point {
                self.bus.examine_between_points(self.run);
                self.run.save(self.store)?;
            }
            if self.answers.is_some() || !is_point && self.run.has_passed(at) {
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

    fn attempt_step(&mut self, at: StepRepeat) -> Result {
        let console = self.console;
        let t = console.t;
        let step = self.run.plan().steps[at.step].clone();
        console.note(format!("\n{}", t.repeat_title(self.run.plan(), at)));
        if let Some(instruction) = &step.instruction {
            console.note(t.label(instruction));
        }
        match &step.check {
            StepKind::Manual => (0..self.run.devices.len()).try_for_each(|device| self.inspect(at, device)),
            StepKind::Software(_) => {
                let examinations = self.bus.examine(self.run.plan()).into_iter().collect::<Result<Vec<_>, _>>()?;
                examinations.iter().for_each(|examination| self.run.compare_software(at, examination));
                Ok(())
            }
            StepKind::Point(_) => measure(console, self.bus, self.run, at, self.answers),
        }
    }

    fn inspect(&mut self, at: StepRepeat, device: usize) -> Result {
        let console = self.console;
        let t = console.t;
        let mut answer = self.answers.map(|answers| answers.answer(at.step, device)).unwrap_or_default();
        if answer.passed.is_none() {
            let question = tr!(t, "verify-cli-passes", device = t.tested_device(&self.run.devices[device]));
            answer.passed = Some(yes_or_no(console, &question)?);
            if answer.passed == Some(false) {
                answer.note = ask(console, &(t.get("verify-note") + ":"))?;
            }
        }
        self.run.answer(at, device, answer.passed == Some(true), &answer.note, self.bus.now().wall);
        Ok(())
    }

    fn print_result(&self, at: StepRepeat) {
        let console = self.console;
        let t = console.t;
        for device in &self.run.devices {
            let Some(attempt) = device.latest(at) else { continue };
            console.note(format!("{}: {}", t.tested_device(device), t.step_verdict(&attempt.result)));
            let mut lines = t.step_result(&attempt.result);
            if let Some(point) = attempt.result.point() {
                lines.push(t.point_basis(point));
                lines.extend(t.point_warning(point));
            }
            for series in device.series(self.run.plan()).iter().filter(|series| series.after == at) {
                lines.push(t.series_with_verdict(series));
                lines.extend(t.series_warning(series));
            }
            lines.into_iter().for_each(|line| console.note(format!("  {line}")));
        }
    }
}
