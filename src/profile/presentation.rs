//! Arranges a device's parameters for the window and the reports. Nothing here changes what is read or written.

use std::collections::BTreeMap;

use super::condition::Condition;
use super::model::Profile;
use super::names::{Id, Label};
use super::param::Param;
use super::value::Readings;

pub struct Circuit<'a> {
    pub name: &'a Label,
    pub pipes: Vec<Pipe<'a>>,
    pub values: Vec<&'a Param>,
}

pub struct Pipe<'a> {
    pub name: Label,
    pub flow: &'a Param,
    pub temperature: Option<&'a Param>,
    pub pressure: Option<&'a Param>,
}

impl Profile {
    /// Patterns that follow each other are taken channel by channel: host 1, port 1, host 2, port 2.
    fn listed<'a>(&'a self, patterns: &'a [Id]) -> Vec<&'a Param> {
        let stem = |pattern: &Id| pattern.rfind('}').map(|end| pattern[..end].to_owned());
        let mut params = Vec::new();
        for run in patterns.chunk_by(|a, b| stem(a).is_some() && stem(a) == stem(b)) {
            for (first, numbers) in self.matching(&run[0]) {
                params.push(first);
                params.extend(run[1..].iter().filter_map(|pattern| self.param(&numbers.id(pattern))));
            }
        }
        params.retain(|param| param.readable());
        params
    }

    pub fn key_settings(&self) -> Vec<&Param> {
        self.listed(&self.spec.presentation.key_settings)
    }

    pub fn first_page(&self) -> Vec<&Param> {
        self.listed(&self.spec.presentation.first_page)
    }

    /// Maps each setting to the live value that it affects, if there is one.
    pub fn affected_values(&self) -> BTreeMap<&Id, &Param> {
        let mut pairs = BTreeMap::new();
        for (setting, value) in &self.spec.presentation.affects {
            for (param, numbers) in self.matching(setting) {
                let affected = self.param(&numbers.id(value)).filter(|value| value.readable());
                pairs.extend(affected.map(|value| (&param.id, value)));
            }
        }
        pairs
    }

    /// Returns the circuits that have a pipe in use.
    pub fn circuits(&self, readings: &Readings) -> Vec<Circuit<'_>> {
        let fails = |condition: &Condition| condition.holds_in(readings) == Some(false);
        let mut circuits = Vec::new();
        for circuit in &self.spec.presentation.circuits {
            let mut pipes = Vec::new();
            for pipe in &circuit.pipes {
                for (flow, numbers) in self.matching(&pipe.flow) {
                    let sensor =
                        |id: &Option<Id>| self.param(&numbers.id(id.as_ref()?)).filter(|param| param.readable());
                    if flow.readable() && !numbers.conditions(&pipe.when).iter().any(fails) {
                        pipes.push(Pipe {
                            name: numbers.label(&pipe.name),
                            flow,
                            temperature: sensor(&pipe.temperature),
                            pressure: sensor(&pipe.pressure),
                        });
                    }
                }
            }
            if !pipes.is_empty() {
                circuits.push(Circuit { name: &circuit.name, pipes, values: self.listed(&circuit.values) });
            }
        }
        circuits
    }

    pub(super) fn unknown_in_presentation(&self) -> Option<Id> {
        let spec = &self.spec.presentation;
        let values = spec.circuits.iter().flat_map(|circuit| &circuit.values);
        let listed =
            spec.key_settings.iter().chain(&spec.first_page).chain(values).map(|id| self.unknown_among(id, &[]));
        let affected = spec.affects.iter().map(|(setting, value)| self.unknown_among(setting, &[value]));
        let pipes = spec.circuits.iter().flat_map(|circuit| &circuit.pipes).map(|pipe| {
            let sensors = pipe.temperature.iter().chain(&pipe.pressure);
            self.unknown_among(&pipe.flow, &sensors.chain(pipe.when.iter().map(Condition::subject)).collect::<Vec<_>>())
        });
        let commands = spec.first_page_commands.iter().filter(|id| self.command(id).is_none()).cloned();
        listed.chain(affected).chain(pipes).flatten().chain(commands).next()
    }
}
