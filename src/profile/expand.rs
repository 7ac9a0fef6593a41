//! Resolves a profile for one device: unrolls repeats, tests conditions and applies variants.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::param_spec::ParamSpec;
use super::placeholders::Placeholders;
use super::schema::{GroupSpec, Part, Repeat};
use super::spec::ProfileSpec;
use super::text::TextLayout;
use super::{
    Access, Addressing, Archive, Command, Condition, Facts, Group, Id, Item, Param, Profile, Role, TextTemplate, Type,
};
use crate::modbus::Table;

pub(super) fn resolve(spec: Arc<ProfileSpec>, mut facts: Facts) -> Profile {
    for fact in &spec.facts {
        match facts.get(&fact.from).and_then(|from| fact.map.get(from)) {
            Some(value) => facts.insert(fact.id.clone(), *value),
            None => facts.remove(&fact.id),
        };
    }
    let mut resolver =
        Resolver { spec: &spec, facts: &facts, subjects: spec.facts.iter().map(|fact| fact.from.clone()).collect() };
    let mut params = Vec::new();
    let mut groups = Vec::new();
    for group in &spec.groups {
        for instance in Instance::all(&group.repeat) {
            resolver.add_group(group, &instance, &mut params, &mut groups);
        }
    }
    link_exponents(&mut params);
    let groups = by_section(groups);
    resolver.subjects.extend(spec.billing.iter().filter_map(|billing| billing.checksum_parameter.clone()));
    let commands = resolver.commands();
    let archives = resolver.archives();
    let mut subjects = resolver.subjects;
    // These are kept among the facts, so that they are known with no connection.
    let reporting = params.iter().filter(|param| matches!(param.role, Some(Role::ReportDay | Role::ReportHour)));
    subjects.extend(reporting.map(|param| param.id.clone()));

    let cells_of = |param: &Param| std::iter::repeat(param.table).zip(param.cells());
    let mapped = params
        .iter()
        .filter(|param| !matches!(param.access, Access::Service | Access::WriteOnly))
        .flat_map(cells_of)
        .collect();
    let mut apart_cells = BTreeMap::new();
    for param in &params {
        apart_cells.extend(cells_of(param).filter_map(|cell| Some((cell, param.apart?))));
    }
    let mut reserved = BTreeSet::new();
    for run in &spec.reserved {
        reserved.extend((0..u32::from(run.count)).map(|offset| (run.table, u32::from(run.address) + offset)));
    }
    let index = params.iter().enumerate().map(|(index, param)| (param.id.clone(), index)).collect();
    Profile { spec, facts, params, groups, commands, archives, index, mapped, apart_cells, reserved, subjects }
}

/// Gives each parameter with `scale_from` a copy of the one that it names. Validation reports a name that is missing.
fn link_exponents(params: &mut [Param]) {
    let wanted: BTreeSet<&Id> = params.iter().filter_map(|param| param.scale_from.as_ref()).collect();
    let found = params.iter().filter(|param| wanted.contains(&param.id));
    let exponents: BTreeMap<Id, Arc<Param>> = found.map(|param| (param.id.clone(), Arc::new(param.clone()))).collect();
    for param in params {
        param.exponent = param.scale_from.as_ref().and_then(|id| exponents.get(id)).cloned();
        param.supported &= param.exponent.as_ref().is_none_or(|exponent| exponent.supported);
    }
}

/// Repeats give the first group of every channel, then the second. This reorders them channel by channel.
fn by_section(groups: Vec<Group>) -> Vec<Group> {
    let mut gathered: Vec<Group> = Vec::new();
    for group in groups {
        let last_alike = gathered.iter().rposition(|other| other.section.is_some() && other.section == group.section);
        gathered.insert(last_alike.map_or(gathered.len(), |at| at + 1), group);
    }
    gathered
}

/// Names one instance of a repeated group. Each repeat comes with its index from 0.
#[derive(Clone, Default)]
struct Instance<'a>(Vec<(&'a Repeat, u16)>);

impl<'a> Instance<'a> {
    fn all(repeats: &'a [Repeat]) -> Vec<Self> {
        let mut instances = vec![Self::default()];
        for repeat in repeats {
            instances = instances
                .iter()
                .flat_map(|outer| (0..repeat.count).map(move |index| outer.nested(repeat, index)))
                .collect();
        }
        instances
    }

    fn nested(&self, repeat: &'a Repeat, index: u16) -> Self {
        Self([self.0.as_slice(), &[(repeat, index)]].concat())
    }

    fn numbers(&self) -> Placeholders {
        Placeholders::of(self.0.iter().map(|(repeat, index)| u32::from(repeat.first) + u32::from(*index)))
    }

    fn limits(&self) -> impl Iterator<Item = Condition> {
        self.0
            .iter()
            .filter_map(|(repeat, index)| Some(Condition::AtLeast(repeat.limit.clone()?, i64::from(*index) + 1)))
    }

    /// Validation has shown that the last instance's address fits.
    fn address(&self, param: &ParamSpec, first: u16) -> u16 {
        let shift =
            |(depth, (repeat, index)): (usize, &(&Repeat, u16))| stride(param, repeat, depth).saturating_mul(*index);
        self.0.iter().enumerate().map(shift).fold(first, u16::saturating_add)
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
        let numbers = instance.numbers();
        let id = numbers.id(&spec.id);
        let at = groups.iter().position(|group| group.id == id).unwrap_or_else(|| {
            let section = spec.section.as_ref().map(|section| numbers.label(section));
            groups.push(Group {
                id,
                name: numbers.label(&spec.name),
                section,
                kind: spec.kind,
                text_templates: Vec::new(),
                members: Vec::new(),
            });
            groups.len() - 1
        });
        // The index of its first parameter is unique to this instance.
        let apart = spec.apart.then_some(params.len());
        for param in &spec.params {
            groups[at].members.push(params.len());
            params.push(Param { apart, ..self.param(param, instance, &spec.when, spec.table, self.spec.addressing) });
        }
        for template in &spec.text_templates {
            let part = |part: &Part| Part { when: numbers.conditions(&part.when), text: numbers.label(&part.text) };
            let parts = template.parts.iter().map(part).collect();
            groups[at].text_templates.push(TextTemplate {
                id: numbers.id(&template.id),
                name: numbers.label(&template.name),
                parts,
            });
        }
    }

    fn commands(&mut self) -> Vec<Command> {
        let mut commands = Vec::new();
        for spec in &self.spec.commands {
            if self.admits(&spec.when) {
                let arg = |arg| self.param(arg, &Instance::default(), &[], spec.table, Addressing::Registers);
                commands.push(Command { args: spec.args.iter().map(arg).collect(), spec: spec.clone() });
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
                    for field in &block.fields {
                        fields.push(self.param(field, &instance, &[], Table::Input, Addressing::Bytes));
                    }
                }
            }
            link_exponents(&mut fields);
            fields.retain(|field| field.supported);
            if self.admits(&spec.when) {
                archives.push(Archive { spec: spec.clone(), fields });
            }
        }
        archives
    }

    fn admits(&mut self, conditions: &[Condition]) -> bool {
        self.subjects.extend(conditions.iter().map(|condition| condition.subject().clone()));
        Condition::none_fails(conditions, self.facts)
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
        let numbers = instance.numbers();
        let mut conditions = numbers.conditions(&[outer, &spec.when].concat());
        conditions.extend(instance.limits());
        let mut param = Param {
            id: numbers.id(&spec.id),
            name: numbers.label(&spec.name),
            note: spec.note.as_ref().map(|note| numbers.label(note)),
            table: spec.table.unwrap_or(table),
            address: instance.address(spec, spec.address),
            addressing,
            kind: spec.kind,
            order: spec.order.unwrap_or(self.spec.order),
            bits: spec.bits,
            fraction: spec.fraction,
            fraction_at: spec.fraction_at.map(|first| instance.address(spec, first)),
            fraction_type: spec.fraction_type,
            unit: spec.unit.as_deref().map(Arc::from),
            scale: spec.scale.or((spec.offset.is_some() || spec.scale_from.is_some()).then_some(1.0)),
            scale_from: spec.scale_from.as_ref().map(|id| numbers.id(id)),
            exponent: None,
            offset: spec.offset,
            min: spec.min,
            max: spec.max,
            except: spec.except.clone(),
            choices: self.list(spec.choices.as_ref()),
            flags: self.list(spec.flags.as_ref()),
            show: spec.show,
            access: spec.access,
            supported: self.admits(&conditions),
            conditions,
            role: spec.role.clone(),
            aggregation: spec.aggregation,
            overview: spec.overview,
            own: spec.own,
            secret: spec.secret,
            has_variants: !spec.variants.is_empty(),
            adc: spec.adc.as_ref().map(|adc| numbers.id(adc)),
            all_ones_is_absent: spec.all_ones_is_absent.unwrap_or(self.spec.all_ones_is_absent),
            nan_is_absent: self.spec.nan_is_absent,
            apart: None,
            text_layout: TextLayout::Packed,
        };
        for variant in &spec.variants {
            let conditions = numbers.conditions(&variant.when);
            if self.admits(&conditions) && conditions.iter().all(|condition| condition.holds(self.facts).is_some()) {
                param.kind = variant.kind.unwrap_or(param.kind);
                param.order = variant.order.unwrap_or(param.order);
                param.unit = variant.unit.as_deref().map(Arc::from).or(param.unit);
                param.except = variant.except.clone().unwrap_or(param.except);
                param.choices = self.list(variant.choices.as_ref()).or(param.choices);
            }
        }
        if matches!(param.kind, Type::Text(_)) {
            param.order = spec.text_order.or(self.spec.text_order).unwrap_or(param.order);
        }
        param
    }
}
