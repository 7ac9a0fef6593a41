//! Devices as data: the RON schema and its validation, values to and from registers, and planning the fewest reads.

mod catalog;
mod codec;
mod expand;
mod gate;
mod input;
mod model;
mod names;
mod param;
mod plan;
mod registers;
mod schema;
mod slip;
mod source;
#[cfg(test)]
mod tests;
mod validate;
mod value;

pub use catalog::Catalog;
pub use codec::{Image, decode_bytes, encode_bytes, swap_pairs};
pub use gate::{Facts, Gate};
pub use input::{BadValue, parse_number, parse_time};
pub use model::{Archive, Command, Group, Profile, Sentence};
pub use names::{Id, Label};
pub use param::Param;
pub use plan::{Block, Cuts, plan};
pub use registers::{Register, RegisterList};
pub use schema::{
    Access, Addressing, ArchiveKind, Check, CommandRole, Family, GroupKind, Item, Order, Role, Show, Tally, TimeForm,
    Type,
};
pub use slip::Slip;
pub use source::{MOST_NESTING, SourceError, parse_versioned};
pub use validate::{Flaw, MOST_PARAMS};
pub use value::{Absence, Doubt, Reading, Readings, Value};
