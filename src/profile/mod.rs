//! Describes devices as data. It holds the RON schema and its validation, converts values to and from registers, and
//! plans reads.

mod archive;
mod archive_checks;
mod archive_defaults;
mod billing;
mod billing_links;
mod bytes;
mod calendar;
mod catalog;
mod codec;
mod condition;
mod expand;
mod input;
mod linked;
mod load;
mod model;
mod names;
mod number_reader;
mod param;
mod param_spec;
mod pattern;
mod placeholders;
mod plan;
mod presentation;
mod presentation_spec;
mod registers;
mod schema;
mod sense;
mod sense_spec;
mod source;
mod spare_byte;
mod spec;
mod syntax_error;
#[cfg(test)]
mod tests;
mod text;
mod validate;
mod validation_error;
mod value;
mod value_format;

pub use archive::{
    ArchiveKind, Empty, Locate, Newest, ReadBy, RingPointers, Selector, SelectorCell, Stamp, TimeBounds, WithoutEnd,
};
pub use archive_checks::ArchiveError;
pub use billing::{FieldRules, FormSpec};
pub use bytes::{decode_bytes, encode_bytes, swap_pairs};
pub use catalog::Catalog;
pub use codec::RegisterImage;
pub use condition::{Condition, Facts};
pub use input::{BadValue, parse_number, parse_time};
pub use linked::LinkedParts;
pub use model::{Archive, Command, Group, Profile, TextTemplate};
pub use names::{Id, Label};
pub use number_reader::NumberReader;
pub use param::Param;
pub use param_spec::{Access, Aggregation, Role, Show};
pub use placeholders::without_counters;
pub use plan::{Block, ReadBoundaries, plan};
pub use presentation::{Circuit, Pipe};
pub use registers::{Register, RegisterList};
pub use schema::{CommandRole, Family, GroupKind, Item, ServerIdSpec};
pub use sense::{ActiveFault, FailedCheck, SenseCheck, without_repeats};
pub use sense_spec::{ParamValue, SenseRule};
pub use source::{MAX_NESTING, SourceError, parse_versioned, ron_options};
pub use syntax_error::SyntaxError;
pub use validate::MAX_PARAMS;
pub use validation_error::ValidationError;
pub use value::{Absence, Reading, Readings, SuspectReason, Value};
pub use value_format::{Addressing, Order, TimeForm, Type};
