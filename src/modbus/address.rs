//! Defines the addresses of devices and of their registers.

use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Table;

/// Each device on a line has its own unit address.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[serde(transparent)]
pub struct UnitId(pub u8);

impl UnitId {
    /// On a serial line every device carries out a write to this address, and none answers.
    pub const BROADCAST: Self = Self(0);
    /// Converts a parameter's value, if it is a valid address.
    pub fn from_code(code: i64) -> Option<Self> {
        u8::try_from(code).ok().map(Self)
    }

    /// Iterates over this address and each higher one.
    pub fn upwards(self) -> impl Iterator<Item = Self> {
        (self.0..=u8::MAX).map(Self)
    }
}

impl fmt::Display for UnitId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for UnitId {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

/// Names a register or a bit of a device. `address` is the one on the wire, which counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegisterAddress {
    pub table: Table,
    pub address: u16,
}

impl RegisterAddress {
    pub fn holding(address: u16) -> Self {
        Self { table: Table::Holding, address }
    }
}
