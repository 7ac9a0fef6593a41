//! Defines the names in a profile: ids for scripts, and labels for people.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// An id names a model, group, parameter, command or archive. Once released it never changes.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[serde(transparent)]
pub struct Id(Arc<str>);

impl From<&str> for Id {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl Deref for Id {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Id {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq<str> for Id {
    fn eq(&self, other: &str) -> bool {
        *self.0 == *other
    }
}

impl PartialEq<&str> for Id {
    fn eq(&self, other: &&str) -> bool {
        *self.0 == **other
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

/// A label is written as `("русский", "English")`, or as one string for both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub ru: Arc<str>,
    pub en: Arc<str>,
}

impl Label {
    pub fn same(text: &str) -> Self {
        Self { ru: text.into(), en: text.into() }
    }

    /// Returns whether either language's text is this one, in any case.
    pub fn is(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        self.ru.to_lowercase() == text || self.en.to_lowercase() == text
    }
}

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OneOrTwo;

        impl<'de> Visitor<'de> for OneOrTwo {
            type Value = Label;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string, or (\"Russian\", \"English\")")
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Label, E> {
                Ok(Label::same(text))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut texts: A) -> Result<Label, A::Error> {
                match (texts.next_element()?, texts.next_element()?) {
                    (Some(ru), Some(en)) => Ok(Label { ru, en }),
                    _ => Err(Error::invalid_length(1, &self)),
                }
            }
        }

        deserializer.deserialize_any(OneOrTwo)
    }
}

impl Serialize for Label {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.ru == self.en { self.ru.serialize(serializer) } else { (&self.ru, &self.en).serialize(serializer) }
    }
}
