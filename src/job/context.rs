//! Holds the session and the store that a job works with.

use std::sync::Arc;

use crate::device::Session;
use crate::profile::Profile;
use crate::store::Store;

pub struct Context<'a> {
    pub session: Session<'a>,
    pub store: &'a Store,
}

impl Context<'_> {
    pub fn profile(&self) -> Arc<Profile> {
        self.session.device.profile.clone()
    }
}
