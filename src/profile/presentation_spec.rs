//! Defines the part of a profile's RON file that chooses key settings and describes the pipes.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::condition::Condition;
use super::names::{Id, Label};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct PresentationSpec {
    /// The commissioning report prints these settings.
    pub(super) key_settings: Vec<Id>,
    /// The Parameters tab opens on these settings, for a device that has too many to list at once.
    pub(super) first_page: Vec<Id>,
    /// These commands are offered on that page.
    pub first_page_commands: Vec<Id>,
    /// Maps a setting to the live value that is shown beside it.
    pub(super) affects: BTreeMap<Id, Id>,
    pub(super) circuits: Vec<CircuitSpec>,
}

/// Lists the pipes that a heat meter measures together, and what it computes from them.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CircuitSpec {
    pub(super) name: Label,
    pub(super) pipes: Vec<PipeSpec>,
    #[serde(default)]
    pub(super) values: Vec<Id>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PipeSpec {
    pub(super) name: Label,
    /// With `{n}` in it, there is one pipe for each parameter that fits.
    pub(super) flow: Id,
    pub(super) temperature: Option<Id>,
    pub(super) pressure: Option<Id>,
    /// The pipe is left out when one of these is known to fail.
    #[serde(default)]
    pub(super) when: Vec<Condition>,
}
