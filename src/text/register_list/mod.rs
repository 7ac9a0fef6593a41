//! Puts a user's register list into words.

mod import;
mod quote;

use self::quote::short;
use super::{Localize, Localizer, tr};
use crate::job::register_list::BadRegister;
use crate::modbus::RegisterAddress;

impl Localize for RegisterAddress {
    fn tell(&self, t: Localizer) -> String {
        tr!(t, "generic-place", table = self.table.tell(t), address = t.wire_address(self.address))
    }
}

impl Localize for BadRegister {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NoName => t.get("generic-no-name"),
            Self::Address(typed) if typed.is_empty() => t.get("generic-no-address"),
            Self::Address(typed) => tr!(t, "generic-bad-address", typed = short(typed)),
            Self::ReferenceZero(typed) => tr!(t, "generic-reference-zero", typed = typed.as_str()),
            Self::Scale(typed) => tr!(t, "generic-bad-scale", typed = short(typed)),
            Self::Offset(typed) => tr!(t, "generic-bad-offset", typed = short(typed)),
            Self::Bits(typed) => tr!(t, "import-bad-bits", cell = short(typed)),
            Self::HoldsScale(name) => tr!(t, "generic-holds-scale", name = short(name)),
            Self::Overlaps(name) => tr!(t, "generic-overlaps", name = short(name)),
            Self::Invalid(reason) => tr!(t, "generic-flawed", flaw = reason.tell(t)),
        }
    }
}

impl Localizer {
    /// Gives `107 (0x006B)`.
    pub fn wire_address(self, address: u16) -> String {
        format!("{address} (0x{address:04X})")
    }
}
