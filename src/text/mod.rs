//! Puts values, times and errors into words, with the messages in `i18n/`. The layers that it uses know no language.

mod archive_check;
mod archives;
mod collect;
mod consumption;
mod errors;
mod events;
mod files;
mod history;
mod jobs;
mod links;
mod measure;
mod messages;
mod numbers;
mod raw;
mod register_list;
mod reports;
mod scan;
mod sense;
mod settings;
mod traffic;
mod usage;
mod values;
mod verify;

pub use history::HistoryRow;
pub use messages::{Lang, Localizer};
#[cfg(test)]
pub use usage::untranslated_help;
pub use usage::{exit_with_usage, usage_text};
pub use values::MASK;

use crate::modbus::UnitId;

/// Describes a value in the user's language.
pub trait Localize {
    fn tell(&self, t: Localizer) -> String;
}

impl Localize for String {
    fn tell(&self, _: Localizer) -> String {
        self.clone()
    }
}

/// Formats a message with arguments: `tr!(t, "key", count = 3, name = "x")`. Numbers choose plural forms.
macro_rules! tr {
    ($t:expr, $key:expr $(, $name:ident = $value:expr)+ $(,)?) => {{
        let mut args = fluent_bundle::FluentArgs::new();
        $(args.set(stringify!($name), $value);)+
        $t.with($key, Some(&args))
    }};
}
pub(crate) use tr;

/// Implements [`Localize`] for an enum that has one message for each variant, with no arguments.
macro_rules! message_keys {
    ($type:ty { $($variant:ident => $key:literal,)+ }) => {
        impl $crate::text::Localize for $type {
            fn tell(&self, t: $crate::text::Localizer) -> String {
                t.get(match self { $(Self::$variant => $key,)+ })
            }
        }
    };
}
use message_keys;

impl From<UnitId> for fluent_bundle::FluentValue<'_> {
    fn from(unit: UnitId) -> Self {
        unit.0.into()
    }
}
