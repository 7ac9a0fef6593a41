//! What a search tells as it goes, and what it comes to.

use std::sync::Arc;
use std::time::Duration;

use crate::device::{Identity, Route};
use crate::modbus::Miss;
use crate::profile::Profile;

pub enum News {
    Found(Find),
    Advance(Advance),
}

#[derive(Clone, Copy, Debug)]
pub struct Advance {
    pub done: u64,
    /// It changes as the search learns what it can skip, and where it must look further.
    pub total: u64,
    pub left: Duration,
    /// Where it looks now.
    pub route: Route,
}

#[derive(Clone, Debug)]
pub struct Find {
    pub route: Route,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Sure(Arc<Profile>, Identity),
    /// It may be any of these, or none. The user chooses.
    Unsure(Vec<Arc<Profile>>),
}

/// Something that was seen, and that did not lead to a listed device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// Damaged replies at one address, as from two devices.
    Clash(Route),
    /// Several devices answered an answer-all address at once.
    Crowd(Route),
    /// A device at an address that was not asked for.
    Outside(Route),
    /// This unit answered while another was being asked.
    Late(u8),
    /// The other end closed the connection in place of a reply.
    Dropped,
    Heard(Miss),
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub found: Vec<Find>,
    /// With nothing found and no stop there is at least one.
    pub signs: Vec<Sign>,
    pub stopped: bool,
}

impl Find {
    /// The model if it is sure, and otherwise the candidates.
    pub fn models(&self) -> &[Arc<Profile>] {
        match &self.kind {
            Kind::Sure(model, _) => std::slice::from_ref(model),
            Kind::Unsure(candidates) => candidates,
        }
    }

    pub fn identity(&self) -> Option<&Identity> {
        if let Kind::Sure(_, identity) = &self.kind { Some(identity) } else { None }
    }

    /// Whether nothing but the way to them tells the two apart.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let same_models =
            self.models().iter().map(|model| model.id()).eq(other.models().iter().map(|model| model.id()));
        same_models && self.identity() == other.identity()
    }
}

impl Summary {
    /// Keeps the signs that are worth telling. A faint one explains nothing beside a clear one, or beside a device.
    pub(super) fn sift(&mut self) {
        let listed = |unit: &u8| self.found.iter().any(|find| find.route.unit == *unit);
        let loudest =
            self.signs.iter().filter_map(|sign| if let Sign::Heard(miss) = sign { Some(*miss) } else { None }).max();
        let explained = self.signs.iter().any(|sign| !matches!(sign, Sign::Heard(_)));
        self.signs.retain(|sign| match sign {
            Sign::Clash(_) | Sign::Outside(_) => true,
            Sign::Late(unit) => !listed(unit),
            Sign::Crowd(_) | Sign::Dropped => self.found.is_empty(),
            Sign::Heard(miss) => self.found.is_empty() && !explained && Some(*miss) == loudest,
        });
    }
}
