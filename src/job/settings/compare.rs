//! Compares two sets of settings. Passwords are left out.

use super::{ResolvedSettings, saved_params};
use crate::job::InputError;
use crate::profile::{Id, Label, Reading};

#[derive(Clone, Debug)]
pub struct Comparison {
    pub sides: [ResolvedSettings; 2],
    pub pairs: Vec<ComparedSetting>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ComparedSetting {
    pub id: Id,
    /// A value that the profile does not know has its id here.
    pub name: Label,
    pub group: Option<Label>,
    /// The value is specific to one device.
    pub own: bool,
    pub readings: [Reading; 2],
}

impl ComparedSetting {
    /// A value that only one side has is a difference too.
    pub fn differs(&self) -> bool {
        self.readings[0].held() != self.readings[1].held()
    }
}

impl Comparison {
    pub fn new(left: &ResolvedSettings, right: &ResolvedSettings) -> Result<Self, InputError> {
        let left = left.for_model(&right.profile)?;
        let right = right.for_model(&left.profile)?;
        let readings = |id: &Id| [&left, &right].map(|side| side.reading(id));
        let known = saved_params(&left.profile).filter(|saved| saved.is_compared()).map(|saved| ComparedSetting {
            id: saved.param.id.clone(),
            name: saved.param.name.clone(),
            group: Some(saved.group.name.clone()),
            own: saved.is_own(),
            readings: readings(&saved.param.id),
        });
        let ids: std::collections::BTreeSet<&Id> =
            left.settings.values.keys().chain(right.settings.values.keys()).collect();
        let unknown = ids.into_iter().filter(|id| left.profile.param(id).is_none());
        let unknown = unknown.map(|id| ComparedSetting {
            id: id.clone(),
            name: Label::same(id),
            group: None,
            own: false,
            readings: readings(id),
        });
        let pairs =
            known.chain(unknown).filter(|pair| pair.readings.iter().any(|side| side.held().is_some())).collect();
        Ok(Self { sides: [left, right], pairs })
    }

    pub fn differences(&self) -> impl Iterator<Item = &ComparedSetting> {
        self.pairs.iter().filter(|pair| pair.differs())
    }
}
