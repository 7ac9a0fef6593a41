//! Implements function 72, which writes and reads in one request. The request's number makes a late reply recognisable.

use crate::device::{Device, DeviceError, Result, Session};
use crate::link::LinkError;
use crate::modbus::{Effect, RegisterAddress, ReplyShape, Request, Table, exception, wire_bytes, words};
use crate::profile::Block;

const FUNCTION: u8 = 72;
/// A reply begins with the function, the byte count and the number.
const REPLY_HEAD: usize = 5;
const MAX_READ: u16 = 171;
/// These mean "too many registers" and "other error". Either may show that a read was too long.
const TOO_LONG: [u8; 2] = [10, 16];
/// If a read of this length is refused, its length is not the cause.
const SHORT_READ: u16 = 32;

pub(super) fn allow_long_reads(device: &mut Device) {
    device.state.numbered.max_read = Some(MAX_READ);
}

pub(super) fn max_cells(device: &Device) -> u16 {
    device.state.numbered.max_read.unwrap_or(device.profile.spec.line.max_read)
}

/// Function 72 is not sent during recognition, because another model could take it for a command.
fn is_usable(session: &Session) -> bool {
    let wanted = session.device.profile.spec.line.numbered || !session.line.properties().serial;
    wanted && session.probe_cache.is_none() && !session.device.state.numbered.missing
}

pub(super) fn read(session: &mut Session, block: Block) -> Result<Vec<u16>> {
    let learned = session.device.state.numbered;
    if !is_usable(session) || block.table == Table::Input && learned.refuses_inputs {
        return read_plainly(session, block);
    }
    let error = match exchange(session, block, (0, &[]), Effect::Read) {
        Ok(cells) => return Ok(cells),
        Err(error) => error,
    };
    let unheard = !learned.answered && matches!(error, DeviceError::Link(LinkError::NoReply { .. }));
    match error.refusal() {
        Some(code) if TOO_LONG.contains(&code) && block.count > SHORT_READ => {
            let standard = session.device.profile.spec.line.max_read;
            let max_count = if block.count > standard { standard } else { block.count / 2 };
            session.device.state.numbered.max_read = Some(max_count);
            in_pieces(block, max_count, |piece| read(session, piece))
        }
        code if unheard || code == Some(exception::FUNCTION) => {
            let cells = read_plainly(session, block)?;
            session.device.state.numbered.missing = true;
            Ok(cells)
        }
        Some(_) if block.table == Table::Input && !error.is_busy() => {
            let cells = read_plainly(session, block)?;
            session.device.state.numbered.refuses_inputs = true;
            Ok(cells)
        }
        _ => Err(error),
    }
}

pub(super) fn write(session: &mut Session, address: u16, cells: &[u16], effect: Effect) -> Result<()> {
    if is_usable(session) {
        let nothing = Block { table: Table::Holding, address: 0, count: 0 };
        match exchange(session, nothing, (address, cells), effect) {
            Err(DeviceError::Refused { code: exception::FUNCTION, .. }) => {
                session.device.state.numbered.missing = true;
            }
            done => return done.map(drop),
        }
    }
    session.write_standard(RegisterAddress::holding(address), cells, effect)
}

/// Returns the address and the first cell of a request of function 16 or 72 that writes anything.
pub(super) fn written(pdu: &[u8]) -> Option<(u16, u16)> {
    let word = |at| crate::modbus::word_at(pdu, at);
    match *pdu.first()? {
        16 => word(1).zip(word(6)),
        FUNCTION => word(5).zip(word(13)),
        _ => None,
    }
}

fn read_plainly(session: &mut Session, block: Block) -> Result<Vec<u16>> {
    in_pieces(block, session.device.profile.spec.line.max_read, |piece| session.read_standard(piece))
}

fn in_pieces(block: Block, max_count: u16, mut read: impl FnMut(Block) -> Result<Vec<u16>>) -> Result<Vec<u16>> {
    let mut cells = Vec::new();
    for done in (0..block.count).step_by(max_count.max(1).into()) {
        let address = block.address.saturating_add(done);
        cells.extend(read(Block { address, count: max_count.min(block.count - done), ..block })?);
    }
    Ok(cells)
}

fn exchange(session: &mut Session, read: Block, (address, cells): (u16, &[u16]), effect: Effect) -> Result<Vec<u16>> {
    let number = session.line.next_number();
    let count = cells.len() as u16;
    let fields = [read.address, read.count, address, count, 2 * count, number];
    let reply = ReplyShape::Numbered {
        head: [vec![FUNCTION], wire_bytes(&[2 * read.count, number])].concat(),
        len: REPLY_HEAD + 2 * usize::from(read.count),
    };
    // A request either reads or writes.
    let secret_cells =
        session.secret_cells(if count == 0 { read } else { Block { table: Table::Holding, address, count } });
    let pdu = [vec![FUNCTION], wire_bytes(&fields), wire_bytes(cells)].concat();
    let reply = session.ask(&Request::new(pdu, reply, effect).with_secret_cells(secret_cells))?;
    session.device.state.numbered.answered = true;
    Ok(words(reply.get(REPLY_HEAD..).unwrap_or_default()))
}

/// Writes a selector and reads what it chooses. Returns `None` if the device turns out not to have the function.
pub(super) fn write_and_read(
    session: &mut Session,
    address: RegisterAddress,
    cells: &[u16],
    block: Block,
) -> Result<Option<Vec<u16>>> {
    if !session.device.profile.spec.line.numbered || !is_usable(session) {
        return Ok(None);
    }
    let answered = session.device.state.numbered.answered;
    match exchange(session, block, (address.address, cells), Effect::Read) {
        Err(DeviceError::Refused { code: exception::FUNCTION, .. } | DeviceError::Link(LinkError::NoReply { .. }))
            if !answered =>
        {
            session.device.state.numbered.missing = true;
            Ok(None)
        }
        read => read.map(Some),
    }
}
