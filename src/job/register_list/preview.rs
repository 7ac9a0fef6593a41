//! Reads a device with a register list that is not applied to it yet.

use std::collections::HashMap;
use std::sync::Arc;

use crate::device::{Device, Session};
use crate::job::{Context, Result};
use crate::profile::{Id, Param, Reading, RegisterList};
use crate::store::StoreFault;

/// Nothing is written, and the device keeps its own list.
pub fn preview(context: &mut Context, list: &RegisterList) -> Result<HashMap<Id, (Param, Reading)>> {
    let own = &context.session.device;
    let profile = list.profile(own.profile.id(), &own.profile.spec.name);
    let profile = Arc::new(profile.map_err(|error| StoreFault::from(error).at("".as_ref()))?);
    let device = Device::new(profile.clone(), own.route);
    let cancel = context.session.cancel.clone();
    // The values are not those of the device's own list, so they must not reach an observer.
    let snapshot = Session::new(context.session.line, &mut (), device, cancel).read_all()?;
    let value = |param: &Param| (param.id.clone(), (param.clone(), snapshot.get(&param.id).clone()));
    Ok(profile.readable().map(value).collect())
}
