//! Tests the settings sheet and the commissioning report, from their numbers to their pages.

mod commissioning;

use super::service::{HOSTILE, SINCE};
use super::{EN, RU, Rig, at};
use crate::job::reports::SettingsSheetData;
use crate::job::settings::{ResolvedSettings, Secrets};
use crate::profile::Catalog;
use crate::report::documents::{Document, Letterhead, settings_sheet};
use crate::report::html::usual_path;
use crate::store::signatories::Signatories;

/// Gives the English page. It also checks that the Russian one renders, and that both keep names as text and need no
/// other file.
pub fn page(rig: &Rig, make: impl Fn(Letterhead) -> Document) -> String {
    let [organisation, site, operator, customer] = [HOSTILE; 4].map(str::to_owned);
    let signatories = Signatories { organisation, site, operator, customer };
    let [_, english] = [RU, EN].map(|t| {
        let page = make(Letterhead { t, made: at(Rig::START), signatories: signatories.clone() })
            .render(t, &rig.store.data_dir)
            .unwrap();
        assert!(page.matches("&lt;b&gt;=1+1&quot;;").count() >= 4 && !page.contains("<b>="));
        assert!(!page.contains("src=") && !page.contains("href=") && !page.contains("class=\"simulated\""));
        page
    });
    english
}

#[test]
fn every_models_sheet_lists_its_settings() {
    for model in Catalog::shipped().iter() {
        let mut rig = Rig::connected(model.id(), SINCE);
        let sheet = rig.run(SettingsSheetData::read).unwrap();
        let page = page(&rig, |head| settings_sheet(head, &sheet));
        let settings =
            rig.device().profile.of_kind(crate::profile::GroupKind::Settings).filter(|param| !param.secret).count();
        assert!(page.matches("<tr><td>").count() >= settings, "{}", model.id());
        assert!(*model.id() != "tsp-6" || page.contains("System 1: rule 1"));
        let weight = "Pulse weight V1</td><td style=\"overflow-wrap: anywhere\">10<";
        assert!(*model.id() != "adi" || page.contains(weight) && page.contains("0x5A3C"));
    }
}

#[test]
fn a_sheet_has_no_password_even_from_a_file_that_has() {
    let mut rig = Rig::connected("ast", SINCE);
    let sheet = rig.run(|context| ResolvedSettings::take(context, Secrets::Take)).unwrap().into();
    let page = page(&rig, |head| settings_sheet(head, &sheet));
    assert!(page.contains("example.org") && !page.contains("-pass"));
}

#[test]
fn a_hostile_title_makes_a_plain_file_name() {
    let rig = Rig::simulated("adi", SINCE);
    let path = usual_path(&rig.store.data_dir, &format!("../Узел {HOSTILE}"), at(Rig::START)).unwrap();
    assert_eq!(path, rig.folder.path().join("reports").join("Узел_b_1_1_2025-03-14_09-26-53.html"));
}
