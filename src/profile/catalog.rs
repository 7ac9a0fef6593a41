//! Lists the models that the program knows.

use std::sync::{Arc, LazyLock};

use super::Profile;

/// A device is tested against the models in this order. The demo gives out its addresses in it too, and scripts rely
/// on those, so a new model goes last.
const SHIPPED: [&str; 13] = [
    include_str!("../../assets/profiles/adi.ron"),
    include_str!("../../assets/profiles/ast.ron"),
    include_str!("../../assets/profiles/ursv-010m.ron"),
    include_str!("../../assets/profiles/tsp-6.ron"),
    include_str!("../../assets/profiles/ursv-020.ron"),
    include_str!("../../assets/profiles/sipu.ron"),
    include_str!("../../assets/profiles/piu-1c.ron"),
    include_str!("../../assets/profiles/ursv-010m-v1.ron"),
    include_str!("../../assets/profiles/vzljot-rt.ron"),
    include_str!("../../assets/profiles/tsrv-024m.ron"),
    include_str!("../../assets/profiles/tsrv-03x.ron"),
    include_str!("../../assets/profiles/tsrv-025.ron"),
    include_str!("../../assets/profiles/tv7.ron"),
];

const GENERIC: &str = include_str!("../../assets/profiles/generic.ron");

#[derive(Clone, Debug)]
pub struct Catalog {
    models: Vec<Arc<Profile>>,
    /// The generic profile is kept apart, since no device is tested against it.
    generic: Option<Arc<Profile>>,
}

impl Catalog {
    pub fn shipped() -> Self {
        static PARSED: LazyLock<Catalog> = LazyLock::new(|| {
            let parse = |text: &&str| {
                Profile::parse(text).inspect_err(|error| tracing::error!("shipped profile: {error}")).ok()
            };
            Catalog {
                models: SHIPPED.iter().filter_map(parse).map(Arc::new).collect(),
                generic: parse(&GENERIC).map(Arc::new),
            }
        });
        PARSED.clone()
    }

    /// Returns the text of a shipped model's profile.
    pub fn shipped_text(id: &str) -> Option<&'static str> {
        SHIPPED.into_iter().find(|text| Profile::parse(text).is_ok_and(|profile| *profile.id() == id))
    }

    /// Adds a user's profile, unless its id is taken.
    pub fn add(&mut self, profile: Arc<Profile>) -> bool {
        let free = self.get(profile.id()).is_none();
        if free {
            self.models.push(profile);
        }
        free
    }

    pub fn get(&self, id: &str) -> Option<&Arc<Profile>> {
        self.choices().find(|profile| *profile.id() == id)
    }

    /// Returns the models that a device is tried against.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Profile>> + Clone {
        self.models.iter()
    }

    /// Returns the models that the user can choose: those of [`Self::iter`], and the generic one last.
    pub fn choices(&self) -> impl Iterator<Item = &Arc<Profile>> + Clone {
        self.models.iter().chain(&self.generic)
    }
}

impl Profile {
    /// Returns whether its registers are a list that the user keeps for one device.
    pub fn is_generic(&self) -> bool {
        *self.id() == "generic"
    }
}

#[cfg(test)]
#[test]
fn every_shipped_profile_is_valid_and_listed() {
    for text in SHIPPED.into_iter().chain([GENERIC]) {
        let profile = Profile::parse(text).unwrap_or_else(|error| panic!("{}: {error}", text.lines().next().unwrap()));
        let text_templates =
            profile.groups.iter().flat_map(|group| &group.text_templates).map(|template| &template.name);
        let fields = profile.archives.iter().flat_map(|archive| &archive.fields);
        let params = profile.params.iter().chain(fields).map(|param| &param.name);
        for name in params.chain(profile.groups.iter().map(|group| &group.name)).chain(text_templates) {
            assert!(!name.en.contains(|c| ('А'..='я').contains(&c)), "{}: Russian in {:?}", profile.id(), name.en);
            assert!(!name.ru.contains('{') && !name.en.contains('{'), "{}: {:?}", profile.id(), name.en);
        }
    }
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/profiles")).unwrap();
    assert_eq!(files.count(), Catalog::shipped().choices().count());
}
