//! These errors keep a register out of a list.

use crate::profile::ValidationError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadRegister {
    NoName,
    Address(String),
    /// A number such as 40000 would mean the register before the first.
    ReferenceZero(String),
    Scale(String),
    Offset(String),
    Bits(String),
    /// It holds the scale of the register with this name.
    HoldsScale(String),
    /// It overlaps the register with this name.
    Overlaps(String),
    Invalid(ValidationError),
}
