//! Makes the service reports. All wording is done here, so that a template only lays it out.

mod commissioning;
mod settings;
pub mod statement;

use chrono::NaiveDateTime;
use serde::Serialize;

pub use commissioning::{EngineerNotes, commissioning_report};
pub use settings::settings_sheet;

use super::html::Page;
use crate::device::Identity;
use crate::profile::Profile;
use crate::store::signatories::Signatories;
use crate::text::Localizer;

pub type Document = Page<serde_json::Value>;

/// Every report is given this besides its subject.
#[derive(Clone)]
pub struct Letterhead {
    pub t: Localizer,
    pub made: NaiveDateTime,
    pub signatories: Signatories,
}

/// A fact is a name and its value.
type Fact = (String, String);

impl Letterhead {
    fn page(self, template: &'static str, title: String, body: impl Serialize) -> Document {
        let Self { made, signatories, .. } = self;
        Page { template, title, made, simulated: false, signatories, body: serde_json::json!(body) }
    }
}

fn device_facts(t: Localizer, profile: &Profile, identity: &Identity) -> Vec<Fact> {
    let kind = profile.spec.about.as_ref().map(|about| format!(" — {}", t.label(about))).unwrap_or_default();
    let firmware = identity.firmware.clone().unwrap_or_else(|| t.get("about-not-given"));
    vec![(t.get("about-device"), t.device(profile, identity) + &kind), (t.get("about-firmware"), firmware)]
}
