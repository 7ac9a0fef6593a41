//! Makes the settings sheet.

use serde::Serialize;

use super::{Document, Fact, Letterhead, device_facts};
use crate::job::reports::SettingsSheetData;
use crate::job::settings::saved_params;
use crate::profile::{Group, Param, TextTemplate};
use crate::text::tr;

#[derive(Serialize)]
struct SettingsBody {
    facts: Vec<Fact>,
    groups: Vec<SettingsSection>,
}

#[derive(Serialize)]
struct SettingsSection {
    name: String,
    /// The profile describes these settings in sentences.
    sentences: Vec<Fact>,
    rows: Vec<SettingRow>,
}

#[derive(Serialize)]
struct SettingRow {
    id: String,
    name: String,
    value: String,
    unit: String,
    doubtful: bool,
}

/// Passwords are left out, even where a file has them.
pub fn settings_sheet(head: Letterhead, SettingsSheetData { setup, information }: &SettingsSheetData) -> Document {
    let t = head.t;
    let profile = &setup.profile;
    let settings = &setup.settings;
    let mut readings = information.clone();
    for place in saved_params(profile).filter(|place| place.is_compared() && place.param.supported) {
        readings.insert(place.param.id.clone(), setup.reading(&place.param.id));
    }
    let row = |param: &Param| {
        let reading = readings.get(&param.id)?;
        Some(SettingRow {
            id: param.id.to_string(),
            name: t.label(&param.name).to_owned(),
            value: t.reading(param, reading),
            unit: t.unit_of(param).to_owned(),
            doubtful: reading.good().is_none(),
        })
    };
    let sentence =
        |template: &TextTemplate| Some((t.label(&template.name).to_owned(), t.sentence(profile, template, &readings)?));
    let section = |group: &Group| SettingsSection {
        name: t.label(&group.name).to_owned(),
        sentences: group.text_templates.iter().filter_map(sentence).collect(),
        rows: profile.members(group).filter_map(row).collect(),
    };
    let mut facts = device_facts(t, profile, &settings.identity);
    facts.push((t.get("sheet-read-on"), t.time(settings.saved)));
    if !settings.note.is_empty() {
        facts.push((t.get("settings-note"), settings.note.clone()));
    }
    let groups = profile.groups.iter().map(section).filter(|section| !section.rows.is_empty()).collect();
    let title = tr!(t, "sheet-title", device = t.device(profile, &settings.identity));
    Document { simulated: settings.simulated, ..head.page("settings.html", title, SettingsBody { facts, groups }) }
}
