//! How a request names a record of an archive.

use chrono::NaiveDateTime;

/// What a request names a record by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    /// The index in a ring, from 0.
    Slot(u32),
    Time(NaiveDateTime),
    /// The number of records back from the newest, which is 1.
    Depth(u16),
    /// The descriptor of a file.
    Descriptor,
}

impl Address {
    pub(in crate::device::archive) fn slot_after(self, steps: u32) -> Option<Self> {
        if let Self::Slot(slot) = self { Some(Self::Slot(slot + steps)) } else { None }
    }
}
