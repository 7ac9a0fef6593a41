//! Serves the records that a selector chooses, and moves the cursor and the unread counters when they are read.

use chrono::NaiveDateTime;

use super::contents::stamp;
use super::history::History;
use super::ring::{Entry, Ring};
use crate::modbus::{Table, exception};
use crate::profile::{
    Addressing, Archive, Block, Order, Selector, SelectorCell, TimeForm, Type, Value, decode_bytes, encode_bytes,
};
use crate::sim::memory::Memory;

/// Holds the value of a selector's varying cell, which is at the address `at`.
#[derive(Clone, Copy)]
enum SelectorValue {
    Time { at: u16, form: TimeForm, time: Option<NaiveDateTime> },
    Index { at: u16, index: u16 },
    Depth { at: u16, depth: u16 },
}

fn width(cell: &SelectorCell) -> u16 {
    if let SelectorCell::Time(form) = cell { Type::Time(*form).bytes().div_ceil(2) as u16 } else { 1 }
}

fn owns(memory: &Memory, address: u32) -> bool {
    memory.profile.archives.iter().any(|archive| {
        let span = archive.spec.selector().map(|selector| {
            let start = u32::from(selector.write);
            start..start + u32::from(selector.cells.iter().map(width).sum::<u16>())
        });
        let counter = archive.spec.shared.as_ref().and_then(|shared| shared.unread);
        span.is_some_and(|span| span.contains(&address)) || counter.map(u32::from) == Some(address)
    })
}

impl History {
    /// Takes a write, if all of it goes to selectors and their counters.
    pub fn select(&mut self, memory: &Memory, address: u16, cells: &[u16]) -> bool {
        if !(u32::from(address)..).take(cells.len()).all(|address| owns(memory, address)) {
            return false;
        }
        for (address, mut value) in (address..=u16::MAX).zip(cells.iter().copied()) {
            let is_depth = |selector: &Selector| selector.write == address && selector.cells == [SelectorCell::Depth];
            let by_depth = |archive: &&Archive| archive.spec.selector().is_some_and(is_depth);
            if let Some(archive) = memory.profile.archives.iter().find(by_depth) {
                if self.quirks.relative_depth {
                    value = value.saturating_add(self.cell(address));
                }
                if self.quirks.limits_depth || self.quirks.relative_depth {
                    value = value.min(self.ring(&archive.spec.id).map_or(0, |ring| ring.entries().count()) as u16);
                }
            }
            self.selectors.insert(address, value);
        }
        true
    }

    fn cell(&self, address: u16) -> u16 {
        self.selectors.get(&address).copied().unwrap_or(0)
    }

    fn cells(&self, first: u16, count: u16) -> Vec<u16> {
        (first..=u16::MAX).take(count.into()).map(|address| self.cell(address)).collect()
    }

    pub(super) fn read_selected(&mut self, memory: &Memory, block: Block) -> Option<Result<Vec<u16>, u8>> {
        if block.table == Table::Holding && (u32::from(block.address)..block.end()).all(|address| owns(memory, address))
        {
            return Some(Ok(self.cells(block.address, block.count)));
        }
        let order = memory.profile.spec.order;
        let (archive, selector, choice) = memory.profile.archives.iter().find_map(|archive| {
            let is_read = |selector: &&Selector| selector.table == block.table && selector.read == block.address;
            let selector = archive.spec.selector().filter(is_read)?;
            Some((archive, selector, self.choice(selector, order)?))
        })?;
        let ring = self.rings.iter().find(|ring| ring.archive == archive.spec.id)?;
        let entry = chosen(ring, archive, choice).filter(|entry| !entry.hidden);
        if let Some(code) = entry.map_or(archive.spec.no_record.first().copied(), |entry| entry.refusal) {
            return Some(Err(code));
        }
        let cells = order.registers_of(ring.bytes(memory, archive, entry).split_off(archive.spec.added_bytes()));
        if selector.advances && entry.is_some() {
            self.advance(archive, order, choice);
        }
        Some(cells.get(..block.count.into()).map(<[u16]>::to_vec).ok_or(exception::ADDRESS))
    }

    /// Returns `None` if the selector's fixed cells choose another archive.
    fn choice(&self, selector: &Selector, order: Order) -> Option<SelectorValue> {
        let mut choice = None;
        let mut at = selector.write;
        for cell in &selector.cells {
            match *cell {
                SelectorCell::Word(word) if word != self.cell(at) => return None,
                SelectorCell::Word(_) => {}
                SelectorCell::Index => choice = Some(SelectorValue::Index { at, index: self.cell(at) }),
                SelectorCell::Depth => choice = Some(SelectorValue::Depth { at, depth: self.cell(at) }),
                SelectorCell::Time(form) => {
                    let cells = self.cells(at, width(cell));
                    let value = decode_bytes(Type::Time(form), order, &order.memory_of(Addressing::Registers, &cells));
                    choice = Some(SelectorValue::Time { at, form, time: value.and_then(|value| value.time()) });
                }
            }
            at = at.saturating_add(width(cell));
        }
        choice
    }

    fn advance(&mut self, archive: &Archive, order: Order, choice: SelectorValue) {
        let (at, cells) = match choice {
            SelectorValue::Index { at, index } => (at, vec![index.wrapping_add(1)]),
            SelectorValue::Depth { at, depth } => (at, vec![depth.saturating_sub(1)]),
            SelectorValue::Time { at, form, time } => {
                let next = time.and_then(|time| archive.spec.kind.shifted(time, 1));
                let bytes = next.and_then(|next| encode_bytes(Type::Time(form), order, &Value::Time(next)));
                (at, order.registers_of(bytes.unwrap_or_default()))
            }
        };
        self.selectors.extend((at..=u16::MAX).zip(cells));
        if let Some(counter) = archive.spec.shared.as_ref().and_then(|shared| shared.unread) {
            self.selectors.insert(counter, self.cell(counter).saturating_sub(1));
        }
    }
}

/// If two records have the same time, the newer one is chosen.
fn chosen<'a>(ring: &'a Ring, archive: &Archive, choice: SelectorValue) -> Option<&'a Entry> {
    match choice {
        SelectorValue::Index { index, .. } => ring.slots.get(usize::from(index))?.as_ref(),
        SelectorValue::Depth { depth, .. } => ring.entries().nth_back(usize::from(depth).checked_sub(1)?),
        SelectorValue::Time { time, .. } => {
            ring.entries().rfind(|entry| time.is_some() && stamp(archive, entry) == time)
        }
    }
}
