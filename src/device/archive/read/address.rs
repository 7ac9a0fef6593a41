//! An address names a record of an archive in a request.

use chrono::NaiveDateTime;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    /// Slots of a ring count from 0.
    Slot(u32),
    Time(NaiveDateTime),
    /// The depth counts back from the newest record, whose depth is 1.
    Depth(u16),
    /// The request is for the descriptor of a file.
    Descriptor,
}

impl Address {
    pub(in crate::device::archive) fn slot_after(self, steps: u32) -> Option<Self> {
        if let Self::Slot(slot) = self { Some(Self::Slot(slot + steps)) } else { None }
    }
}
