//! Holds a user's own register list, and makes a profile from it.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::{Access, Id, Label, Order, Param, Profile, SourceError, Type};
use crate::modbus::Table;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Register {
    pub id: Id,
    pub name: String,
    pub table: Table,
    /// The address is the one on the wire, which counts from 0.
    pub address: u16,
    #[serde(rename = "type")]
    pub kind: Type,
    #[serde(default)]
    pub order: Order,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// The named register holds a power of ten for this one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale_from: Option<Id>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offset: Option<f64>,
    /// Gives the lowest and highest bit of a field within the register.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bits: Option<(u8, u8)>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub unit: String,
    #[serde(default)]
    pub writable: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub write_only: bool,
    /// The device lacks functions 5 and 6. If one register sets this, it applies to the whole list.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub no_single_write: bool,
    /// The device takes no merged reads. If one register sets this, it applies to the whole list.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub read_alone: bool,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(transparent)]
pub struct RegisterList(pub Vec<Register>);

impl RegisterList {
    /// Returns the list that a generic device's profile was made from, table by table.
    pub fn of(profile: &Profile) -> Self {
        let register = |param: &Param| Register {
            id: param.id.clone(),
            name: param.name.ru.to_string(),
            table: param.table,
            address: param.address,
            kind: param.kind,
            order: param.order,
            scale: param.scale.filter(|scale| *scale != 1.0 || param.offset.is_none() && param.scale_from.is_none()),
            scale_from: param.scale_from.clone(),
            offset: param.offset,
            bits: param.bits,
            unit: param.unit.as_deref().unwrap_or_default().to_owned(),
            writable: param.writable(),
            write_only: param.access == Access::WriteOnly,
            no_single_write: !profile.spec.line.single_write,
            read_alone: !profile.spec.line.merge_reads,
            note: param.note.as_ref().map(|note| note.ru.to_string()).unwrap_or_default(),
        };
        Self(profile.params.iter().map(register).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Goes through the profile's text, so that a list behaves exactly as it will once it is saved.
    pub fn profile(&self, id: &Id, name: &Label) -> Result<Profile, SourceError> {
        Profile::parse(&self.profile_text(id, name)).map_err(|error| match error {
            // The user never sees the generated text, so its line number is dropped.
            SourceError::Invalid { id, reason, .. } => SourceError::Invalid { line: None, id, reason },
            other => other,
        })
    }

    /// Writes a profile file with one polled group for each table.
    pub fn profile_text(&self, id: &Id, name: &Label) -> String {
        let mut text = format!("(\n    version: 2,\n    id: {},\n    name: {},\n", quoted(id), label(name));
        let line = [
            self.0.iter().any(|register| register.no_single_write).then_some("single_write: false"),
            self.0.iter().any(|register| register.read_alone).then_some("merge_reads: false"),
        ];
        let line: Vec<&str> = line.into_iter().flatten().collect();
        if !line.is_empty() {
            _ = writeln!(text, "    line: ({}),", line.join(", "));
        }
        text.push_str("    text_order: Abcd,\n    groups: [\n");
        for table in Table::ALL.into_iter().filter(|table| self.0.iter().any(|register| register.table == *table)) {
            let (id, ru, en) = group_of(table);
            _ = writeln!(
                text,
                r#"        (id: "{id}", name: ("{ru}", "{en}"), kind: Live, table: {table:?}, params: ["#
            );
            for register in self.0.iter().filter(|register| register.table == table) {
                _ = writeln!(text, "            ({}),", register.members().join(", "));
            }
            text.push_str("        ]),\n");
        }
        text + "    ],\n)\n"
    }
}

impl Register {
    fn members(&self) -> Vec<String> {
        let Self { id, name, address, kind, order, scale, unit, writable, note, .. } = self;
        let order_member = if matches!(kind, Type::Text(_)) { "text_order" } else { "order" };
        let access = if self.write_only { "access: WriteOnly" } else { "access: Write" };
        let members = [
            Some(format!("id: {}, name: {}, address: {address}, type: {kind:?}", quoted(id), quoted(name))),
            (*order != Order::Abcd).then(|| format!("{order_member}: {order:?}")),
            self.bits.map(|bits| format!("bits: {bits:?}")),
            scale.map(|scale| format!("scale: {scale:?}")),
            self.scale_from.as_ref().map(|id| format!("scale_from: {}", quoted(id))),
            self.offset.map(|offset| format!("offset: {offset:?}")),
            (!unit.is_empty()).then(|| format!("unit: {}", quoted(unit))),
            writable.then(|| access.to_owned()),
            (!note.is_empty()).then(|| format!("note: {}", quoted(note))),
        ];
        members.into_iter().flatten().collect()
    }
}

/// Returns the id and the names of a table's group. They are data of the profile, which carries both languages.
fn group_of(table: Table) -> (&'static str, &'static str, &'static str) {
    match table {
        Table::Coil => ("all-coils", "Регистры флагов", "Coils"),
        Table::Discrete => ("all-discrete", "Дискретные входы", "Discrete inputs"),
        Table::Holding => ("all-holding", "Регистры хранения", "Holding registers"),
        Table::Input => ("all-input", "Входные регистры", "Input registers"),
    }
}

fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

fn label(label: &Label) -> String {
    if label.ru == label.en { quoted(&label.ru) } else { format!("({}, {})", quoted(&label.ru), quoted(&label.en)) }
}
