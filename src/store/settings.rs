//! Stores a device's settings as a file that people can read and edit. The database keeps the same text.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use chrono::NaiveDateTime;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::database::to_column;
use super::{Result, StoreFault, load_ron, read_text, replace_file, ron_patch};
use crate::device::Identity;
use crate::profile::{Facts, Id, SyntaxError, Value, parse_versioned};

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub model: Id,
    pub identity: Identity,
    pub saved: NaiveDateTime,
    pub note: String,
    pub simulated: bool,
    /// These facts resolve the profile for the device that the settings came from.
    pub facts: Facts,
    pub values: BTreeMap<Id, Value>,
}

/// Holds the comments around one value in a file.
pub struct Caption {
    pub id: Id,
    pub group: String,
    pub text: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Settings")]
struct SettingsFile {
    #[serde(rename = "version")]
    _version: u32,
    model: Id,
    serial: Option<u64>,
    firmware: Option<String>,
    #[serde(default)]
    name: String,
    saved: NaiveDateTime,
    #[serde(default)]
    note: String,
    #[serde(default)]
    simulated: bool,
    #[serde(default)]
    facts: Facts,
    #[serde(deserialize_with = "once_each")]
    values: BTreeMap<Id, Value>,
}

/// This is a [`Value`] with two more forms, because decimal text cannot tell one NaN from another.
#[derive(Deserialize, Serialize)]
enum Literal {
    Int(i128),
    F32(f32),
    F64(f64),
    F32Bits(u32),
    F64Bits(u64),
    Text(String),
    Time(NaiveDateTime),
    Bytes(Vec<u8>),
}

impl From<Value> for Literal {
    fn from(value: Value) -> Self {
        match value {
            Value::Int(int) => Self::Int(int),
            Value::F32(float) if float.is_nan() => Self::F32Bits(float.to_bits()),
            Value::F64(float) if float.is_nan() => Self::F64Bits(float.to_bits()),
            Value::F32(float) => Self::F32(float),
            Value::F64(float) => Self::F64(float),
            Value::Text(text) => Self::Text(text),
            Value::Time(time) => Self::Time(time),
            Value::Bytes(bytes) => Self::Bytes(bytes),
        }
    }
}

impl From<Literal> for Value {
    fn from(literal: Literal) -> Self {
        match literal {
            Literal::Int(int) => Self::Int(int),
            Literal::F32(float) => Self::F32(float),
            Literal::F64(float) => Self::F64(float),
            Literal::F32Bits(bits) => Self::F32(f32::from_bits(bits)),
            Literal::F64Bits(bits) => Self::F64(f64::from_bits(bits)),
            Literal::Text(text) => Self::Text(text),
            Literal::Time(time) => Self::Time(time),
            Literal::Bytes(bytes) => Self::Bytes(bytes),
        }
    }
}

/// Refuses a repeated parameter, of which a plain map would silently keep the later value.
fn once_each<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<Id, Value>, D::Error> {
    struct Values;

    impl<'de> Visitor<'de> for Values {
        type Value = BTreeMap<Id, Value>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a map of ids to values")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            let mut values = BTreeMap::new();
            while let Some(id) = entries.next_key::<Id>()? {
                if values.contains_key(&id) {
                    return Err(SyntaxError::twice(&id));
                }
                values.insert(id, entries.next_value::<Literal>()?.into());
            }
            Ok(values)
        }
    }

    deserializer.deserialize_map(Values)
}

impl From<SettingsFile> for Settings {
    fn from(
        SettingsFile { model, serial, firmware, name, saved, note, simulated, facts, values, .. }: SettingsFile,
    ) -> Self {
        Self { model, identity: Identity { serial, firmware, name }, saved, note, simulated, facts, values }
    }
}

impl Settings {
    pub fn load(path: &Path) -> Result<Self> {
        load_ron::<SettingsFile>(path, VERSION).map(Self::from)
    }

    /// The values stand in the order of `captions`, and those with none come last.
    pub fn save(&self, path: &Path, captions: &[Caption]) -> Result<()> {
        replace_file(path, |out| Ok(out.write_all(self.text(captions)?.as_bytes())?))
    }

    /// Saves over the file that they were read from, and changes only the values that differ, so its comments stay.
    pub fn save_edited(&self, path: &Path, captions: &[Caption]) -> Result<()> {
        let old = match read_text(path) {
            Err(error) if error.fault == StoreFault::Missing => return self.save(path, captions),
            old => old?,
        };
        replace_file(path, |out| Ok(out.write_all(self.edited_text(&old, captions)?.as_bytes())?))
    }

    fn edited_text(&self, old: &str, captions: &[Caption]) -> Result<String, StoreFault> {
        if let Some(patched) = self.patch(old).filter(|text| Self::parse(text).is_ok_and(|read| read == *self)) {
            return Ok(patched);
        }
        // A file that differs in more than its values is laid out anew, with its own comments at the top.
        let new = self.text(captions)?;
        let own = ron_patch::comments(old).into_iter().filter(|comment| !new.contains(comment));
        Ok(own.map(|comment| format!("{comment}\n")).collect::<String>() + &new)
    }

    fn patch(&self, old_text: &str) -> Option<String> {
        let old = Self::parse(old_text).ok()?;
        let mut text = old_text.to_owned();
        if old.note != self.note {
            text = ron_patch::set(&text, &["note"], &to_column(&self.note).ok()?)?;
        }
        if old.facts != self.facts {
            text = ron_patch::set(&text, &["facts"], &to_column(&self.facts).ok()?)?;
        }
        for (id, value) in self.values.iter().filter(|(id, value)| old.values.get(*id) != Some(*value)) {
            let literal = to_column(&Literal::from(value.clone())).ok()?;
            text = ron_patch::set(&text, &["values", &to_column(id).ok()?], &literal)?;
        }
        Some(text)
    }

    pub(super) fn parse(text: &str) -> Result<Self, StoreFault> {
        Ok(parse_versioned::<SettingsFile>(text, VERSION)?.into())
    }

    /// The text is laid out by hand, since a serializer writes no comments.
    pub(super) fn text(&self, captions: &[Caption]) -> Result<String, StoreFault> {
        let Identity { serial, firmware, name } = &self.identity;
        let head = [
            ("version", Some(VERSION.to_string())),
            ("model", Some(to_column(&self.model)?)),
            ("serial", serial.map(|serial| serial.to_string())),
            ("firmware", firmware.as_ref().map(to_column).transpose()?),
            ("name", Some(to_column(name)?)),
            ("saved", Some(to_column(&self.saved)?)),
            ("note", Some(to_column(&self.note)?)),
            ("simulated", self.simulated.then(|| true.to_string())),
            ("facts", Some(to_column(&self.facts)?)),
        ];
        let mut text = String::from("(\n");
        text.extend(head.into_iter().filter_map(|(name, value)| Some(format!("    {name}: {},\n", value?))));
        text += "    values: {\n";
        let entry = |id: &Id, value: Value| {
            Ok::<_, StoreFault>(format!("{}: {},", to_column(id)?, to_column(&Literal::from(value))?))
        };
        let comment = |words: &str| words.replace(char::is_control, " ");
        let mut left = self.values.clone();
        let mut group = "";
        for caption in captions {
            let Some(value) = left.remove(&caption.id) else { continue };
            if group != caption.group {
                group = &caption.group;
                text += &format!("        // {}\n", comment(group));
            }
            text += &format!("        {:<40} // {}\n", entry(&caption.id, value)?, comment(&caption.text));
        }
        for (id, value) in left {
            text += &format!("        {}\n", entry(&id, value)?);
        }
        Ok(text + "    },\n)\n")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn any_float_and_any_text_survive(single: u32, double: u64, words in "(?s).{0,30}") {
            let values = [
                Value::F32(f32::from_bits(single)),
                Value::F64(f64::from_bits(double)),
                Value::F32(f32::from_bits(single | 0x7F80_0000)),
                Value::F32(f32::from_bits(single & 0x807F_FFFF)),
                Value::F32(-0.0),
                Value::F64(f64::NEG_INFINITY),
                Value::Text(words.clone()),
            ];
            let settings = Settings {
                model: "any".into(),
                identity: Identity { serial: Some(double), firmware: None, name: words.clone() },
                saved: NaiveDateTime::default(),
                note: words.clone(),
                simulated: true,
                facts: Facts::new(),
                values: ["a", "b", "c", "d", "e", "f", "g"].map(Id::from).into_iter().zip(values).collect(),
            };
            let captions = [Caption { id: "g".into(), group: words.clone(), text: words }];
            prop_assert_eq!(Settings::parse(&settings.text(&captions).unwrap()).unwrap(), settings);
        }
    }
}
