//! Chooses the driver for a model's family.

use super::driver::Driver;
use super::{Session, adi};
use crate::profile::{Family, Profile};

struct Plain;

impl Driver for Plain {}

pub fn driver(profile: &Profile) -> &'static dyn Driver {
    match profile.spec.family {
        Family::Adi => &adi::Adi,
        Family::Vzljot => &super::vzljot::Vzljot,
        Family::UrsvV1 => &super::vzljot::UrsvV1,
        Family::VzljotRt => &super::vzljot::VzljotRt,
        Family::Sipu => &super::sipu::Sipu,
        Family::Piu => &super::piu::Piu,
        Family::Ast => &super::ast::Ast,
        Family::Plain => &Plain,
    }
}

impl Session<'_> {
    pub fn driver(&self) -> &'static dyn Driver {
        driver(&self.device.profile)
    }
}
