//! A user's own register list, and the profile that it stands for.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::{Id, Label, Order, Param, Profile, SourceError, Type};
use crate::modbus::Table;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Register {
    pub id: Id,
    pub name: String,
    pub table: Table,
    /// The wire address.
    pub address: u16,
    #[serde(rename = "type")]
    pub kind: Type,
    #[serde(default)]
    pub order: Order,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub unit: String,
    #[serde(default)]
    pub writable: bool,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(transparent)]
pub struct RegisterList(pub Vec<Register>);

impl RegisterList {
    /// The list that a generic device's profile was made from, table by table.
    pub fn of(profile: &Profile) -> Self {
        let register = |param: &Param| Register {
            id: param.id.clone(),
            name: param.name.ru.to_string(),
            table: param.table,
            address: param.address,
            kind: param.kind,
            order: param.order,
            scale: param.scale,
            unit: param.unit.as_deref().unwrap_or_default().to_owned(),
            writable: param.writable(),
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
            // The user never sees that text.
            SourceError::Flawed { id, flaw, .. } => SourceError::Flawed { line: None, id, flaw },
            other => other,
        })
    }

    /// A profile file with one polled group for each table.
    pub fn profile_text(&self, id: &Id, name: &Label) -> String {
        let mut text =
            format!("(\n    version: 1,\n    id: {},\n    name: {},\n    groups: [\n", quoted(id), label(name));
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
        let members = [
            Some(format!("id: {}, name: {}, address: {address}, type: {kind:?}", quoted(id), quoted(name))),
            (*order != Order::Abcd).then(|| format!("order: {order:?}")),
            scale.map(|scale| format!("scale: {scale:?}")),
            (!unit.is_empty()).then(|| format!("unit: {}", quoted(unit))),
            writable.then(|| "access: Write".to_owned()),
            (!note.is_empty()).then(|| format!("note: {}", quoted(note))),
        ];
        members.into_iter().flatten().collect()
    }
}

/// The id and the names of a table's group. They are data of the profile, which carries both languages.
fn group_of(table: Table) -> (&'static str, &'static str, &'static str) {
    match table {
        Table::Coil => ("all-coils", "Катушки", "Coils"),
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
