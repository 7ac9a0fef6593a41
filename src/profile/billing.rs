//! Defines what a profile says for statements: how a record's fields relate to each other, and their places on the
//! form.
//!
//! In an id, `{n}` and `{k}` each match a number, and stand for that number in the rest of the entry.

use serde::Deserialize;

use super::placeholders::Placeholders;
use super::{Condition, Id, Label};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BillingSpec {
    /// The entry describes these record layouts.
    pub layouts: Vec<Id>,
    /// This field of the record holds the checksum of the settings.
    pub checksum: Option<Id>,
    /// This parameter holds that checksum, where the record does not. It is kept with each stored record.
    pub checksum_parameter: Option<Id>,
    #[serde(default)]
    pub fields: Vec<FieldRules>,
    #[serde(default)]
    pub forms: Vec<FormSpec>,
}

/// Tells how one field relates to other fields and parameters.
#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct FieldRules {
    pub id: Id,
    /// An amount is the increase of this total, which is in the same record or in another archive.
    pub total: Option<Id>,
    /// This field holds the serial number of the meter that a total comes from.
    pub meter: Option<Id>,
    /// A total's source is faulty in a record for which any one of these holds.
    #[serde(default)]
    pub faulty: Vec<Condition>,
    /// A fall of the total is negative consumption, as with a difference of two heats.
    #[serde(default)]
    pub may_fall: bool,
    /// A total that may fall is computed from these totals. It is reset when one of them falls.
    #[serde(default)]
    pub made_of: Vec<Id>,
    /// A total starts again from 0 at this value.
    pub wraps_at: Option<f64>,
    /// This parameter holds a total's current value, if that has another id.
    pub current: Option<Id>,
    /// These other parameters and commands change a total.
    #[serde(default)]
    pub changed_by: Vec<Id>,
    /// For a mean or an extreme, these fields add up to the time in which the device ran.
    #[serde(default)]
    pub run_time: Vec<Id>,
    /// A mean is weighted by this mass or volume.
    pub weight: Option<Id>,
}

/// Describes one table of the printed statement.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct FormSpec {
    pub name: Option<Label>,
    /// The form is repeated this number of times, with `{n}` counting from 1.
    pub count: Option<u8>,
    pub columns: Vec<FormColumn>,
    /// This field holds the time of normal work. With `idle` it should add up to the period.
    pub work: Option<Id>,
    #[serde(default)]
    pub idle: Vec<Id>,
    /// The table marks the faults of these fields. If none is named, all are.
    #[serde(default)]
    pub faults: Vec<Id>,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct FormColumn {
    /// The heading is short, such as `M1`. The unit is added to it.
    pub symbol: Label,
    pub field: Id,
    /// The column shows `field` less this field.
    pub less: Option<Id>,
}

impl BillingSpec {
    /// Returns the first entry that matches the field, with its placeholders filled in.
    pub fn rules(&self, field: &Id) -> Option<FieldRules> {
        let (entry, numbers) =
            self.fields.iter().find_map(|entry| Some((entry, Placeholders::matching(&entry.id, field)?)))?;
        let mut rules = entry.clone();
        numbers.fill([&mut rules.id]);
        numbers.fill([&mut rules.total, &mut rules.meter, &mut rules.current, &mut rules.weight].into_iter().flatten());
        numbers.fill([&mut rules.made_of, &mut rules.changed_by, &mut rules.run_time].into_iter().flatten());
        numbers.fill(rules.faulty.iter_mut().map(Condition::subject_mut));
        Some(rules)
    }

    /// Returns every form, with the repeated ones unrolled.
    pub fn unrolled_forms(&self) -> Vec<FormSpec> {
        let mut forms = Vec::new();
        for spec in &self.forms {
            for number in 1..=spec.count.unwrap_or(1) {
                let numbers = Placeholders::of([u32::from(number)]);
                let mut form = spec.clone();
                numbers.fill(form.work.iter_mut().chain(&mut form.idle).chain(&mut form.faults));
                form.name = spec.name.as_ref().map(|name| numbers.label(name));
                for column in &mut form.columns {
                    numbers.fill(std::iter::once(&mut column.field).chain(&mut column.less));
                    column.symbol = numbers.label(&column.symbol);
                }
                forms.push(form);
            }
        }
        forms
    }
}

impl FormSpec {
    /// Returns the fields whose figures the form needs.
    pub fn fields(&self) -> impl Iterator<Item = &Id> {
        let shown = self.columns.iter().flat_map(|column| std::iter::once(&column.field).chain(&column.less));
        shown.chain(&self.work).chain(&self.idle)
    }
}
