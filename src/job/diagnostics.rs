//! What a user sends us when a device does not work as it should.

use super::{Context, Result};
use crate::device::{DeviceQuery, identify};
use crate::profile::Catalog;

/// Identifies a connected device again and reads all of it, so that a capture which has just begun can be replayed.
pub fn introduce_device(context: &mut Context, catalog: &Catalog) -> Result<()> {
    let session = &mut context.session;
    let route = session.device.route;
    let query = DeviceQuery {
        model: catalog.get(session.device.profile.id()).cloned(),
        unit: Some(route.unit).filter(|_| route.serial.is_none()),
        serial: route.serial,
        likely_framing: Some(route.framing),
        ..DeviceQuery::default()
    };
    session.line.set_wire(route.wire, &session.cancel)?;
    identify(session.line, session.host, &session.cancel, catalog, &query)?;
    session.read_all()?;
    Ok(())
}
