//! Gives the mark by which a simulated device is told from a real one.

use crate::device::{SIMULATOR_MARK, simulator_mark_request};
use crate::modbus::Table;

/// Returns the reply to a request for the mark, or `None` for any other request.
pub(super) fn mark_reply(pdu: &[u8]) -> Option<Vec<u8>> {
    let table = [Table::Holding, Table::Input].into_iter().find(|table| simulator_mark_request(*table).pdu == pdu)?;
    Some([&[table.read_function(), SIMULATOR_MARK.len() as u8], &SIMULATOR_MARK[..]].concat())
}
