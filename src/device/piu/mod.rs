//! Drives the ПИУ-1Ц. It has no type register. It is recognised because function 3 gives its results again, eight
//! registers higher.

use std::collections::BTreeSet;

use super::{DeviceError, Driver, Match, Result, Session};
use crate::modbus::Table;
use crate::profile::Block;

const RESULTS: Block = Block { table: Table::Input, address: 0, count: 22 };
const COPY: Block = Block { table: Table::Holding, address: 8, count: 22 };

pub(super) struct Piu;

impl Driver for Piu {
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        let results = session.read_block(RESULTS)?;
        let copy = match session.read_block(COPY) {
            Err(DeviceError::Refused { .. }) => return Ok(Match::Possible),
            other => other?,
        };
        // Measurements change between the two reads, so not all need to agree. Blank memory always agrees, so it does
        // not count.
        let pairs = results.chunks(2).zip(copy.chunks(2));
        let agreed: BTreeSet<_> = pairs.filter(|(result, copy)| result == copy && *result != [0, 0]).collect();
        Ok(if agreed.len() >= 2 { Match::Likely } else { Match::Possible })
    }
}
