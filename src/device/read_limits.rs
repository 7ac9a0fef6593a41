//! Records which reads one device does not answer.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::modbus::Table;
use crate::profile::Block;

/// Each try at an ignored register costs a time-out, so it is left out of wider readings for this long.
const IGNORED_FOR: Duration = Duration::from_secs(120);
/// If a shorter read gets no reply, the cause is taken to be an address between its values, and not its length.
const MIN_TOO_LONG: u16 = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct ReadLimits {
    /// A device with no `recognise` conditions answered this read when it was identified.
    pub probe: Option<Block>,
    /// Maps the first address of each ignored value to the time at which it is to be tried again.
    ignored: BTreeMap<(Table, u16), Duration>,
    longest_answered: u16,
    /// This is the length of the shortest read of registers that got no reply although both its halves did.
    too_long: Option<u16>,
}

impl ReadLimits {
    pub fn note_answered(&mut self, block: Block) {
        self.ignored.remove(&(block.table, block.address));
        if !block.table.holds_bits() {
            self.longest_answered = self.longest_answered.max(block.count);
        }
    }

    /// Unless it is `proven`, the first silence may have been a fault of the line, so the next reading tries again.
    pub fn note_ignored(&mut self, block: Block, proven: bool, now: Duration) {
        let key = (block.table, block.address);
        let until = if proven || self.ignored.contains_key(&key) { now + IGNORED_FOR } else { now };
        self.ignored.insert(key, until);
    }

    pub fn is_ignored(&self, block: Block, now: Duration) -> bool {
        self.ignored.get(&(block.table, block.address)).is_some_and(|until| now < *until)
    }

    /// Notes a read that got no reply as a whole, although both its halves were answered.
    pub fn note_too_long(&mut self, block: Block) {
        if !block.table.holds_bits() && block.count > self.longest_answered.max(MIN_TOO_LONG) {
            self.too_long = Some(self.too_long.map_or(block.count, |count| count.min(block.count)));
        }
    }

    pub fn is_too_long(&self, block: Block) -> bool {
        !block.table.holds_bits() && self.too_long.is_some_and(|count| block.count >= count)
    }
}
