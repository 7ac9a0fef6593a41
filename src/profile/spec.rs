//! Defines the top level of a profile's RON file. `docs/profiles.md` is the reference for authors.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::archive::{ArchiveSpec, BlockSpec};
use super::param_spec::ParamSpec;
use super::schema::{CommandSpec, FactSpec, Family, GroupSpec, Item, LineSpec, Reserved};
use super::value_format::{Addressing, Order};
use super::{Condition, Id, Label};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProfileSpec {
    #[expect(dead_code, reason = "it is checked before the rest is read")]
    version: u32,
    pub id: Id,
    pub name: Label,
    /// Says in a few words what kind of device this is.
    pub about: Option<Label>,
    #[serde(default)]
    pub family: Family,
    #[serde(default)]
    pub line: LineSpec,
    #[serde(default)]
    pub order: Order,
    /// Text has this order, where it differs from that of numbers.
    pub text_order: Option<Order>,
    #[serde(default)]
    pub addressing: Addressing,
    /// A value with every bit set means "no data".
    #[serde(default)]
    pub all_ones_is_absent: bool,
    /// A float that is NaN means "no data". Otherwise it is a suspect value.
    #[serde(default)]
    pub nan_is_absent: bool,
    /// A device for which all of these hold is this model for sure.
    #[serde(default)]
    pub recognise: Vec<Condition>,
    /// Tells how a device of the `Vzljot` family names itself.
    #[serde(default)]
    pub function_17: super::schema::ServerIdSpec,
    /// Explains why nothing can be written to this model.
    pub read_only: Option<Label>,
    /// Tells the user what to do on the device to open protected settings.
    pub unlock: Option<Label>,
    /// Protected settings are open while any one of these holds.
    #[serde(default)]
    pub open_when: Vec<Condition>,
    /// Holds the family's own words for exception codes.
    #[serde(default)]
    pub exceptions: BTreeMap<u8, Label>,
    #[serde(default)]
    pub facts: Vec<FactSpec>,
    /// Parameters refer to these lists of choices, or of bits, by name.
    #[serde(default)]
    pub lists: BTreeMap<Id, Vec<Item>>,
    /// These cells exist but have no meaning. A merged read may span them.
    #[serde(default)]
    pub reserved: Vec<Reserved>,
    pub groups: Vec<GroupSpec>,
    #[serde(default)]
    pub commands: Vec<CommandSpec>,
    /// In a layout, an `address` is a byte offset into the record.
    #[serde(default)]
    pub layouts: BTreeMap<Id, Vec<BlockSpec>>,
    #[serde(default)]
    pub archives: Vec<ArchiveSpec>,
    /// Holds what statements need to know about the records.
    #[serde(default)]
    pub billing: Vec<super::billing::BillingSpec>,
    #[serde(default)]
    pub checks: Vec<super::sense_spec::SenseCheckSpec>,
    #[serde(default)]
    pub presentation: super::presentation_spec::PresentationSpec,
}

impl ProfileSpec {
    /// Returns the parameters as they are written, before repeats and variants.
    pub fn params(&self) -> impl Iterator<Item = &ParamSpec> {
        self.groups.iter().flat_map(|group| &group.params)
    }
}
