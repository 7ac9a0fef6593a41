//! Holds a profile that is resolved for one device.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::archive::ArchiveSpec;
use super::schema::{CommandSpec, Part};
use super::spec::ProfileSpec;
use super::{
    Absence, CommandRole, Facts, GroupKind, Id, Item, Label, Param, Reading, Readings, RegisterImage, Role, Value,
};
use crate::link::SerialSettings;
use crate::modbus::Table;

/// Before a device is read, no facts are known: every parameter is present and no variant applies.
#[derive(Debug)]
pub struct Profile {
    pub spec: Arc<ProfileSpec>,
    pub facts: Facts,
    pub params: Vec<Param>,
    pub groups: Vec<Group>,
    /// A command that this device lacks is left out.
    pub commands: Vec<Command>,
    pub archives: Vec<Archive>,
    pub(super) index: HashMap<Id, usize>,
    /// A merged read may span these cells.
    pub(super) mapped: BTreeSet<(Table, u32)>,
    /// Holds the cells of groups that are read apart, each with its [`Param::apart`].
    pub(super) apart_cells: BTreeMap<(Table, u32), usize>,
    /// A read of any group may span these cells.
    pub(super) reserved: BTreeSet<(Table, u32)>,
    /// Conditions and variants test these ids.
    pub(super) subjects: BTreeSet<Id>,
}

#[derive(Debug)]
pub struct Group {
    pub id: Id,
    pub name: Label,
    pub section: Option<Label>,
    pub kind: GroupKind,
    pub text_templates: Vec<TextTemplate>,
    pub(super) members: Vec<usize>,
}

#[derive(Debug)]
pub struct TextTemplate {
    pub id: Id,
    pub name: Label,
    pub(super) parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub struct Command {
    pub spec: CommandSpec,
    pub args: Vec<Param>,
}

#[derive(Clone, Debug)]
pub struct Archive {
    pub spec: ArchiveSpec,
    /// A field that this device lacks is left out.
    pub fields: Vec<Param>,
}

impl Profile {
    pub fn id(&self) -> &Id {
        &self.spec.id
    }

    /// Returns the settings with which the model leaves the factory.
    pub fn factory_settings(&self) -> SerialSettings {
        let line = &self.spec.line;
        SerialSettings {
            baud: line.bauds[0],
            parity: line.parity,
            stop_bits: line.stop_bits,
            ..SerialSettings::default()
        }
    }

    pub fn param(&self, id: &str) -> Option<&Param> {
        self.index.get(id).map(|index| &self.params[*index])
    }

    pub fn with_role(&self, role: &Role) -> Option<&Param> {
        self.readable().find(|param| param.role.as_ref() == Some(role))
    }

    pub fn readable(&self) -> impl Iterator<Item = &Param> {
        self.params.iter().filter(|param| param.readable())
    }

    pub fn members<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = &'a Param> {
        group.members.iter().map(|index| &self.params[*index])
    }

    /// Returns the readable parameters of all groups of one kind.
    pub fn of_kind(&self, kind: GroupKind) -> impl Iterator<Item = &Param> {
        let groups = self.groups.iter().filter(move |group| group.kind == kind);
        groups.flat_map(|group| self.members(group)).filter(|param| param.readable())
    }

    pub fn command(&self, id: &str) -> Option<&Command> {
        self.commands.iter().find(|command| command.spec.id == id)
    }

    pub fn command_for(&self, role: CommandRole) -> Option<&Command> {
        self.commands.iter().find(|command| command.spec.role == Some(role))
    }

    pub fn archive(&self, id: &str) -> Option<&Archive> {
        self.archives.iter().find(|archive| archive.spec.id == id)
    }

    /// Returns whether this parameter's value decides what else the device has.
    pub fn decides(&self, param: &Param) -> bool {
        self.subjects.contains(&param.id)
    }

    /// Returns the parameters that decide what the device has, and that can be read now but have not been.
    pub fn undecided(&self) -> impl Iterator<Item = &Param> {
        let there = |param: &Param| param.conditions.iter().all(|condition| condition.holds(&self.facts) == Some(true));
        self.readable().filter(move |param| self.decides(param) && !self.facts.contains_key(&param.id) && there(param))
    }

    /// Returns whether protected settings are open, or `None` if the device has no such state or it was not read.
    pub fn access_open(&self, readings: &Readings) -> Option<bool> {
        self.spec.open_when.iter().filter_map(|condition| condition.holds_in(readings)).max()
    }

    /// Returns the parameters through which the device reports its faults.
    pub fn fault_params(&self) -> impl Iterator<Item = &Param> {
        self.of_kind(GroupKind::Live).filter(|param| param.can_report_fault())
    }

    /// Returns the faults that are set or chosen, each with its parameter.
    pub fn faults<'a>(&'a self, readings: &'a Readings) -> impl Iterator<Item = (&'a Param, &'a Item)> {
        let coded = self.of_kind(GroupKind::Live).filter_map(|param| Some((param, readings.get(&param.id)?.code()?)));
        coded.flat_map(|(param, code)| param.faults(code).map(move |item| (param, item)))
    }

    /// Returns the facts with this image's values applied, or `None` if it changes none.
    pub fn facts_after(&self, image: &RegisterImage) -> Option<Facts> {
        let deciding = self.subjects.iter().filter_map(|id| self.param(id));
        let mut changed = deciding
            .filter_map(|param| Some((param.id.clone(), param.read(image).code()?)))
            .filter(|(id, code)| self.facts.get(id) != Some(code))
            .peekable();
        changed.peek()?;
        Some(self.facts.clone().into_iter().chain(changed).collect())
    }
}

impl TextTemplate {
    /// Returns the texts of the parts that apply, or `None` if a value that decides this was not read.
    pub fn parts(&self, readings: &Readings) -> Option<Vec<&Label>> {
        let mut texts = Vec::new();
        for part in &self.parts {
            let verdicts: Option<Vec<bool>> = part.when.iter().map(|condition| condition.holds_in(readings)).collect();
            if !verdicts?.contains(&false) {
                texts.push(&part.text);
            }
        }
        Some(texts)
    }
}

impl Command {
    /// Returns the cells to write from the command's address on, or `None` if the values do not fit the arguments.
    pub fn cells(&self, values: &[Value]) -> Option<Vec<u16>> {
        let offset = |cell: u32| (cell - u32::from(self.spec.address)) as usize;
        let len = self.args.iter().map(|arg| offset(arg.span().end)).fold(self.spec.span.max(1).into(), usize::max);
        let mut cells = vec![0; len];
        cells[0] = self.spec.code;
        for (arg, value) in self.args.iter().zip(values) {
            let place = &mut cells[offset(arg.span().start)..offset(arg.span().end)];
            let encoded = arg.encode(value, place).filter(|encoded| encoded.len() == place.len())?;
            place.copy_from_slice(&encoded);
        }
        (values.len() == self.args.len()).then_some(cells)
    }
}

impl Archive {
    /// Returns a record's length in bytes.
    pub fn record_size(&self) -> usize {
        let last_field = || self.fields.iter().flat_map(Param::cells).max().map_or(0, |cell| cell as usize + 1);
        // A file's descriptor gives the length of its records, with whatever follows their fields.
        let in_file = matches!(self.spec.read, Some(super::archive::ReadBy::FileRecord { .. }));
        let check = self.spec.check.filter(|_| !in_file).map_or(0, |check| check.length());
        if self.spec.size > 0 { self.spec.size.into() } else { last_field() + check }
    }

    /// Returns the same record with another time.
    pub fn restamped(&self, record: &[u8], time: NaiveDateTime) -> Vec<u8> {
        let mut record = record.to_vec();
        self.field(&Role::Time).and_then(|field| field.write_field(&Value::Time(time), &mut record));
        record
    }

    /// Returns the interval that a record with this stamp covers, if the profile says what a stamp means.
    pub fn covered(&self, stamp: NaiveDateTime) -> Option<Range<NaiveDateTime>> {
        self.spec.stamp.covered(self.spec.kind, stamp)
    }

    /// Counts the intervals from one record's stamp to another's.
    pub fn steps_between(&self, from: NaiveDateTime, to: NaiveDateTime) -> Option<i64> {
        self.spec.stamp.steps_between(self.spec.kind, from, to)
    }

    pub fn field(&self, role: &Role) -> Option<&Param> {
        self.fields.iter().find(|field| field.role.as_ref() == Some(role))
    }

    pub fn read(&self, role: &Role, record: &[u8]) -> Reading {
        self.field(role).map_or(Reading::Absent(Absence::NotSupported), |field| field.read_field(record))
    }
}
