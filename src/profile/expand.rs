//! From the file's form to one device's: repeats unrolled, gates tested, variants applied.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::schema::{GroupSpec, ParamSpec, Part, ProfileSpec, Repeat};
use super::{
    Access, Addressing, Archive, Command, Condition, Facts, Group, Id, Item, Label, Param, Profile, TextTemplate,
};
use crate::modbus::Table;

const COUNTERS: [&str; 2] = ["{n}", "{k}"];

pub(super) fn resolve(spec: Arc<ProfileSpec>, mut facts: Facts) -> Profile {
    for fact in &spec.facts {
        match facts.get(&fact.from).and_then(|from| fact.map.get(from)) {
            Some(value) => facts.insert(fact.id.clone(), *value),
            None => facts.remove(&fact.id),
        };
    }
    let mut fitter =
        Resolver { spec: &spec, facts: &facts, subjects: spec.facts.iter().map(|fact| fact.from.clone()).collect() };
    let (mut params, mut groups) = (Vec::new(), Vec::new());
    for group in &spec.groups {
        for instance in Instance::all(&group.repeat) {
            fitter.add_group(group, &instance, &mut params, &mut groups);
        }
    }
    let groups = by_section(groups);
    let (commands, archives, subjects) = (fitter.commands(), fitter.archives(), fitter.subjects);

    let spanned = params.iter().filter(|param| param.access != Access::Service);
    let mut mapped: BTreeSet<_> = spanned.flat_map(|param| param.cells().map(|cell| (param.table, cell))).collect();
    for run in &spec.reserved {
        mapped.extend((0..u32::from(run.count)).map(|offset| (run.table, u32::from(run.address) + offset)));
    }
    let index = params.iter().enumerate().map(|(index, param)| (param.id.clone(), index)).collect();
    Profile { spec, facts, params, groups, commands, archives, index, mapped, subjects }
}

/// Repeating makes each channel's first group, then each channel's second; a reader wants one channel after another.
fn by_section(groups: Vec<Group>) -> Vec<Group> {
    let mut gathered: Vec<Group> = Vec::new();
    for group in groups {
        let last_alike = gathered.iter().rposition(|other| other.section.is_some() && other.section == group.section);
        gathered.insert(last_alike.map_or(gathered.len(), |at| at + 1), group);
    }
    gathered
}

/// One turn of a group's repeats: each with its index from 0.
#[derive(Clone, Default)]
struct Instance<'a>(Vec<(&'a Repeat, u16)>);

impl<'a> Instance<'a> {
    fn all(repeats: &'a [Repeat]) -> Vec<Self> {
        repeats.iter().fold(vec![Self::default()], |outer, repeat| {
            let turns = |Self(turns): &Self| {
                (0..repeat.count).map(|index| Self([turns.as_slice(), &[(repeat, index)]].concat())).collect::<Vec<_>>()
            };
            outer.iter().flat_map(turns).collect()
        })
    }

    fn text(&self, text: &str) -> String {
        let numbers = self.0.iter().map(|(repeat, index)| u32::from(repeat.first) + u32::from(*index));
        COUNTERS
            .iter()
            .zip(numbers)
            .fold(text.to_owned(), |text, (counter, number)| text.replace(counter, &number.to_string()))
    }

    fn id(&self, id: &Id) -> Id {
        self.text(id).as_str().into()
    }

    fn label(&self, label: &Label) -> Label {
        Label { ru: self.text(&label.ru).into(), en: self.text(&label.en).into() }
    }

    fn gates(&self, gates: &[Condition]) -> Vec<Condition> {
        let mut gates = gates.to_vec();
        for subject in gates.iter_mut().map(Condition::subject_mut) {
            *subject = self.id(subject);
        }
        gates
    }

    fn limits(&self) -> impl Iterator<Item = Condition> {
        self.0
            .iter()
            .filter_map(|(repeat, index)| Some(Condition::AtLeast(repeat.limit.clone()?, i64::from(*index) + 1)))
    }

    /// Validation has shown that the last instance's address fits.
    fn address(&self, param: &ParamSpec) -> u16 {
        let shift =
            |(depth, (repeat, index)): (usize, &(&Repeat, u16))| stride(param, repeat, depth).saturating_mul(*index);
        self.0.iter().enumerate().map(shift).fold(param.address, u16::saturating_add)
    }
}

pub(super) fn stride(param: &ParamSpec, repeat: &Repeat, depth: usize) -> u16 {
    param.strides.as_ref().and_then(|strides| strides.get(depth).copied()).unwrap_or(repeat.stride)
}

struct Resolver<'a> {
    spec: &'a ProfileSpec,
    facts: &'a Facts,
    subjects: BTreeSet<Id>,
}

impl Resolver<'_> {
    fn add_group(&mut self, spec: &GroupSpec, instance: &Instance, params: &mut Vec<Param>, groups: &mut Vec<Group>) {
        let id = instance.id(&spec.id);
        let at = groups.iter().position(|group| group.id == id).unwrap_or_else(|| {
            let section = spec.section.as_ref().map(|section| instance.label(section));
            groups.push(Group {
                id,
                name: instance.label(&spec.name),
                section,
                kind: spec.kind,
                sentences: Vec::new(),
                members: Vec::new(),
            });
            groups.len() - 1
        });
        for param in &spec.params {
            groups[at].members.push(params.len());
            params.push(self.param(param, instance, &spec.when, spec.table, self.spec.addressing));
        }
        groups[at].sentences.extend(spec.sentences.iter().map(|sentence| {
            TextTemplate {
                id: instance.id(&sentence.id),
                name: instance.label(&sentence.name),
                parts: sentence
                    .parts
                    .iter()
                    .map(|part| Part { when: instance.gates(&part.when), text: instance.label(&part.text) })
                    .collect(),
            }
        }));
    }

    fn commands(&mut self) -> Vec<Command> {
        let mut commands = Vec::new();
        for spec in &self.spec.commands {
            if self.admits(&spec.when) {
                let args = spec
                    .args
                    .iter()
                    .map(|arg| self.param(arg, &Instance::default(), &[], spec.table, Addressing::Registers));
                commands.push(Command { args: args.collect(), spec: spec.clone() });
            }
        }
        commands
    }

    fn archives(&mut self) -> Vec<Archive> {
        let mut archives = Vec::new();
        for spec in &self.spec.archives {
            let mut fields = Vec::new();
            for block in self.spec.layouts.get(&spec.layout).into_iter().flatten() {
                for instance in Instance::all(&block.repeat) {
                    fields.extend(
                        block
                            .fields
                            .iter()
                            .map(|field| self.param(field, &instance, &[], Table::Input, Addressing::Bytes)),
                    );
                }
            }
            fields.retain(|field| field.fitted);
            if self.admits(&spec.when) {
                archives.push(Archive { spec: spec.clone(), fields });
            }
        }
        archives
    }

    fn admits(&mut self, gates: &[Condition]) -> bool {
        self.subjects.extend(gates.iter().map(|gate| gate.subject().clone()));
        Condition::none_fails(gates, self.facts)
    }

    fn list(&mut self, id: Option<&Id>) -> Option<Arc<[Item]>> {
        Some(self.spec.lists.get(id?)?.iter().filter(|item| self.admits(&item.when)).cloned().collect())
    }

    fn param(
        &mut self,
        spec: &ParamSpec,
        instance: &Instance,
        outer: &[Condition],
        table: Table,
        addressing: Addressing,
    ) -> Param {
        let gates: Vec<Condition> =
            instance.gates(&[outer, &spec.when].concat()).into_iter().chain(instance.limits()).collect();
        let mut param = Param {
            id: instance.id(&spec.id),
            name: instance.label(&spec.name),
            note: spec.note.as_ref().map(|note| instance.label(note)),
            table: spec.table.unwrap_or(table),
            address: instance.address(spec),
            addressing,
            kind: spec.kind,
            order: spec.order.unwrap_or(self.spec.order),
            bits: spec.bits,
            fraction: spec.fraction,
            unit: spec.unit.as_deref().map(Arc::from),
            scale: spec.scale,
            min: spec.min,
            max: spec.max,
            except: spec.except.clone(),
            choices: self.list(spec.choices.as_ref()),
            flags: self.list(spec.flags.as_ref()),
            show: spec.show,
            access: spec.access,
            fitted: self.admits(&gates),
            gates,
            role: spec.role.clone(),
            tally: spec.tally,
            overview: spec.overview,
            own: spec.own,
            secret: spec.secret,
            adc: spec.adc.as_ref().map(|adc| instance.id(adc)),
            all_ones_is_absent: self.spec.all_ones_is_absent,
        };
        for variant in &spec.variants {
            let gates = instance.gates(&variant.when);
            if self.admits(&gates) && gates.iter().all(|gate| gate.holds(self.facts).is_some()) {
                param.kind = variant.kind.unwrap_or(param.kind);
                param.order = variant.order.unwrap_or(param.order);
                param.unit = variant.unit.as_deref().map(Arc::from).or(param.unit);
                param.except = variant.except.clone().unwrap_or(param.except);
                param.choices = self.list(variant.choices.as_ref()).or(param.choices);
            }
        }
        param
    }
}
