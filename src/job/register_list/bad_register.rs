//! Why a register cannot be in a list.

use crate::profile::ValidationError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadRegister {
    NoName,
    Address(String),
    /// Such as 40000, which would be the register before the first.
    ReferenceZero(String),
    Scale(String),
    Offset(String),
    Bits(String),
    /// It holds the scale of the register with this name.
    HoldsScale(String),
    /// With the other register's name.
    Overlaps(String),
    Flawed(ValidationError),
}
