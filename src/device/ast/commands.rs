//! Sends the terminal's service commands that the driver itself needs.

use super::numbered;
use crate::device::{Result, Session};
use crate::modbus::Effect;

/// The register that takes a command's code.
pub(super) const COMMAND: u16 = 512;

pub(super) const DROP_ACCESS: u16 = 0;

pub(super) fn command(session: &mut Session, code: u16) -> Result<()> {
    numbered::write(session, COMMAND, &[code], Effect::Command)
}
