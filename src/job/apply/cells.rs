//! Encodes the cells for one write of a batch. No bit outside the value may change.

use std::collections::BTreeMap;

use super::change::Change;
use super::review::check;
use crate::device::{DeviceError, Session};
use crate::job::Result;
use crate::modbus::Table;
use crate::profile::{Block, Param, Value};

/// Encodes a value with the device's present scale, and keeps the other bits of its cells.
pub(super) struct CellEncoder {
    param: Param,
    /// This is empty if the value fills its cells.
    old: Vec<u16>,
}

/// Holds the bits that a batch has changed so far. A device that is slow, or that stages settings, does not show them
/// yet.
#[derive(Default)]
pub(super) struct ChangedBits(BTreeMap<(Table, u32), ChangedCell>);

#[derive(Default)]
struct ChangedCell {
    mask: u16,
    value: u16,
}

impl CellEncoder {
    /// The cells are read just before the write, so that other values in them stay as they are at that moment.
    pub fn read(session: &mut Session, change: &mut Change, changed: &ChangedBits) -> Result<Self> {
        let mut param = change.param.clone();
        if param.exponent.is_some() {
            let image = session.read([&param])?.image;
            param = param.as_held(&image).ok_or(DeviceError::ScaleUnknown)?.into_owned();
            change.new = check(&param, &change.new)?;
        }
        let mut old = match Block::around(&[&param]).filter(|_| param.shares_cells()) {
            Some(block) if param.readable() => read_past_stray_refusal(session, block)?,
            Some(block) => vec![0; block.count.into()],
            None => Vec::new(),
        };
        for (address, cell) in param.cells().zip(&mut old) {
            if let Some(ChangedCell { mask, value }) = changed.0.get(&(param.table, address)) {
                *cell = *cell & !mask | value & mask;
            }
        }
        Ok(Self { param, old })
    }

    pub fn encode(&self, session: &Session, value: &Value) -> Result<Vec<u16>, DeviceError> {
        let mut cells = self.param.encode(value, &self.old).ok_or(DeviceError::Malformed)?;
        session.device.profile.keep_spare_byte(&self.param, &mut cells, &self.old);
        Ok(cells)
    }
}

impl ChangedBits {
    pub fn add(&mut self, encoder: &CellEncoder, cells: &[u16]) {
        let CellEncoder { param, old } = encoder;
        // A write-only register is often a set of triggers, and one that was sent must not be sent again with the next.
        if !param.readable() {
            return;
        }
        for (index, (address, cell)) in param.cells().zip(cells).enumerate() {
            let changed = self.0.entry((param.table, address)).or_default();
            changed.mask |= old.get(index).map_or(u16::MAX, |old| old ^ cell);
            changed.value = *cell;
        }
    }
}

fn read_past_stray_refusal(session: &mut Session, block: Block) -> Result<Vec<u16>, DeviceError> {
    match session.read_block(block) {
        Err(DeviceError::Refused { .. }) => session.read_block(block),
        other => other,
    }
}
