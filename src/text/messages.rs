//! Loads the Fluent messages of both languages from every file in `i18n/LANG/`.

use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

use crate::profile::Label;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/i18n");
static RU: LazyLock<FluentBundle<FluentResource>> = LazyLock::new(|| bundle(Lang::Ru));
static EN: LazyLock<FluentBundle<FluentResource>> = LazyLock::new(|| bundle(Lang::En));

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, clap::ValueEnum)]
pub enum Lang {
    Ru,
    En,
}

impl Lang {
    pub fn of_system() -> Self {
        if sys_locale::get_locale().is_some_and(|locale| locale.starts_with("ru")) { Self::Ru } else { Self::En }
    }

    pub fn code(self) -> &'static str {
        match self {
            Self::Ru => "ru",
            Self::En => "en",
        }
    }

    /// Returns the text of each of the language's files.
    fn sources(self) -> impl Iterator<Item = &'static str> {
        FILES.get_dir(self.code()).into_iter().flat_map(Dir::files).filter_map(|file| file.contents_utf8())
    }
}

fn bundle(lang: Lang) -> FluentBundle<FluentResource> {
    let mut bundle =
        FluentBundle::new_concurrent(lang.code().parse::<unic_langid::LanguageIdentifier>().into_iter().collect());
    // The marks that isolate right-to-left text would end up in files and terminals.
    bundle.set_use_isolating(false);
    for source in lang.sources() {
        bundle
            .add_resource_overriding(FluentResource::try_new(source.to_owned()).unwrap_or_else(|(partial, _)| partial));
    }
    bundle
}

/// Formats messages and values in one language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Localizer(pub Lang);

impl Localizer {
    pub fn get(self, key: &str) -> String {
        self.with(key, None)
    }

    /// A missing message shows as its key, and fails any test that meets it.
    pub fn with(self, key: &str, args: Option<&FluentArgs>) -> String {
        let bundle = match self.0 {
            Lang::Ru => &RU,
            Lang::En => &EN,
        };
        let mut errors = Vec::new();
        let text = bundle
            .get_message(key)
            .and_then(|message| message.value())
            .map(|pattern| bundle.format_pattern(pattern, args, &mut errors).into_owned());
        assert!(!cfg!(test) || text.is_some() && errors.is_empty(), "message {key}: {errors:?}");
        text.unwrap_or_else(|| key.to_owned())
    }

    pub fn label(self, label: &Label) -> &str {
        match self.0 {
            Lang::Ru => &label.ru,
            Lang::En => &label.en,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn keys(lang: Lang) -> Vec<&'static str> {
        let starts =
            lang.sources().flat_map(str::lines).filter(|line| line.starts_with(|c: char| c.is_ascii_lowercase()));
        starts.filter_map(|line| Some(line.split_once('=')?.0.trim())).collect()
    }

    #[test]
    fn both_languages_have_the_same_keys_once_each() {
        let [ru, en] = [Lang::Ru, Lang::En].map(|lang| {
            for source in lang.sources() {
                assert!(FluentResource::try_new(source.to_owned()).map_err(|(_, errors)| panic!("{errors:?}")).is_ok());
            }
            let mut unique = BTreeSet::new();
            keys(lang).into_iter().for_each(|key| assert!(unique.insert(key), "{key} stands twice"));
            unique
        });
        assert_eq!(ru.symmetric_difference(&en).collect::<Vec<_>>(), Vec::<&&str>::new());
    }

    #[test]
    fn the_code_and_the_messages_name_the_same_keys() {
        let code: String =
            crate::tests::sources(&["src", "assets/templates"]).into_iter().map(|(_, text)| text).collect();
        let keys = keys(Lang::En);
        let quoted: BTreeSet<&str> = code.split('"').collect();
        let unused: Vec<_> = keys.iter().filter(|key| !quoted.contains(**key)).collect();
        assert!(unused.is_empty(), "unused: {unused:?}");
        let used = [" t.get(\"", "(t.get(\"", "tr!(t, \"", "self.get(\"", "tr!(self, \""]
            .into_iter()
            .flat_map(|call| code.split(call).skip(1))
            .filter_map(|rest| rest.split('"').next());
        let missing: Vec<_> = used.filter(|key| key.contains('-') && !keys.contains(key)).collect();
        assert!(missing.is_empty(), "missing: {missing:?}");
    }

    #[test]
    fn russian_counts_take_their_three_forms() {
        let texts = [1, 2, 5, 21].map(|count| crate::text::tr!(Localizer(Lang::Ru), "archive-records", count = count));
        assert_eq!(texts, ["1 запись", "2 записи", "5 записей", "21 запись"]);
    }
}
