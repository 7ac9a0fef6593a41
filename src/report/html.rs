//! Renders self-contained A4 pages. The templates are in `assets/templates/`, and the user's own override them.

use std::error::Error as _;
use std::path::{Path, PathBuf};

use chrono::NaiveDateTime;
use include_dir::{Dir, include_dir};
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior};
use serde::Serialize;

use crate::profile::{SourceError, SyntaxError};
use crate::store::signatories::Signatories;
use crate::store::{self, DataDir, StoreError, StoreFault, read_text, replace_file};
use crate::text::Localizer;

static SHIPPED: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/templates");

/// A template sees the members of `body`, and `title`, `made`, `simulated`, `signatories`, `lang` and the function `t`.
pub struct Page<B> {
    /// This is a file name, such as `settings.html`.
    pub template: &'static str,
    pub title: String,
    pub made: NaiveDateTime,
    /// If this is set, every page is marked as simulated.
    pub simulated: bool,
    pub signatories: Signatories,
    pub body: B,
}

#[derive(Serialize)]
struct TemplateScope<'a, B> {
    title: &'a str,
    made: String,
    simulated: bool,
    signatories: &'a Signatories,
    lang: &'static str,
    version: &'static str,
    #[serde(flatten)]
    body: &'a B,
}

impl<B: Serialize> Page<B> {
    pub fn render(&self, t: Localizer, data_dir: &DataDir) -> store::Result<String> {
        let folder = templates_folder(data_dir);
        let mut engine = Environment::new();
        engine.set_auto_escape_callback(|_| AutoEscape::Html);
        // A misspelt name would otherwise print as an empty cell.
        engine.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        engine.add_function("t", move |key: &str| t.get(key));
        let own = folder.clone();
        engine.set_loader(move |name| source(&own, name));
        let scope = TemplateScope {
            title: &self.title,
            made: t.time(self.made),
            simulated: self.simulated || data_dir.is_demo(),
            signatories: &self.signatories,
            lang: t.0.code(),
            version: env!("CARGO_PKG_VERSION"),
            body: &self.body,
        };
        let page = engine.get_template(self.template).and_then(|template| template.render(Serde(&scope)));
        page.map_err(|error| locate_error(&folder, self.template, &error))
    }

    pub fn save(&self, t: Localizer, data_dir: &DataDir, path: &Path) -> store::Result<()> {
        let page = self.render(t, data_dir)?;
        replace_file(path, |out| Ok(out.write_all(page.as_bytes())?))
    }
}

pub(super) fn create_folder(folder: &Path) -> store::Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| StoreFault::from(error).at(folder))
}

pub fn templates_folder(data_dir: &DataDir) -> PathBuf {
    data_dir.root().join("templates")
}

/// Puts each shipped template into the user's folder as `NAME.sample`, which takes effect once it is renamed.
pub fn copy_samples(data_dir: &DataDir) -> store::Result<PathBuf> {
    let folder = templates_folder(data_dir);
    create_folder(&folder)?;
    for file in SHIPPED.files() {
        let path = folder.join(file.path()).with_added_extension("sample");
        replace_file(&path, |out| Ok(out.write_all(file.contents())?))?;
    }
    Ok(folder)
}

/// Returns the path of a report for which the user names no file, and creates its folder.
pub fn usual_path(data_dir: &DataDir, title: &str, made: NaiveDateTime) -> store::Result<PathBuf> {
    let folder = data_dir.data().join("reports");
    create_folder(&folder)?;
    Ok(folder.join(format!("{}_{}.html", super::file_stem(title), made.format("%Y-%m-%d_%H-%M-%S"))))
}

/// Opens the file in the browser, except in tests.
pub fn open_in_browser(path: &Path) -> store::Result<()> {
    let open = || {
        let whole = std::path::absolute(path)?;
        if cfg!(test) { whole.metadata().map(drop) } else { webbrowser::open(&whole.to_string_lossy()) }
    };
    open().map_err(|error| StoreFault::Other(error.to_string()).at(path))
}

/// `shipped/NAME` always gives the built-in template, so that a user's template can extend the one that it replaces.
fn source(folder: &Path, name: &str) -> Result<Option<String>, Error> {
    let shipped = |name| SHIPPED.get_file(name).and_then(|file| file.contents_utf8()).map(str::to_owned);
    if let Some(name) = name.strip_prefix("shipped/") {
        return Ok(shipped(name));
    }
    // A template from someone else must not pull the user's other files into a report.
    if name.contains(['/', '\\', ':']) {
        return Ok(None);
    }
    match read_text(&folder.join(name)) {
        Ok(text) => Ok(Some(text)),
        Err(StoreError { fault: StoreFault::Missing, .. }) => Ok(shipped(name)),
        Err(error) => Err(Error::new(ErrorKind::InvalidOperation, "unreadable").with_source(error)),
    }
}

/// Turns a template error into one that names the file and the line, which its innermost cause holds.
fn locate_error(folder: &Path, template: &str, error: &Error) -> StoreError {
    if let Some(unreadable) = error.source().and_then(|cause| cause.downcast_ref::<StoreError>()) {
        return unreadable.clone();
    }
    if let Some(inner) = error.source().and_then(|cause| cause.downcast_ref::<Error>()) {
        return locate_error(folder, template, inner);
    }
    let reason = error.detail().map_or_else(|| error.kind().to_string(), |more| format!("{}: {more}", error.kind()));
    StoreFault::from(SourceError::Syntax { line: error.line().unwrap_or(1), reason: SyntaxError::Other(reason) })
        .at(&folder.join(error.name().unwrap_or(template)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::chart::{Chart, ChartSeries, Marks};
    use crate::text::Lang;

    const HOSTILE: &str = "<b>=1+1\";";

    fn render(own: Option<&str>, body: impl Serialize) -> store::Result<String> {
        let folder = tempfile::tempdir().unwrap();
        let data_dir = DataDir::new(Some(folder.path().into()), false);
        if let Some(own) = own {
            std::fs::create_dir(templates_folder(&data_dir)).unwrap();
            std::fs::write(templates_folder(&data_dir).join("base.html"), own).unwrap();
        }
        let signatories = Signatories { site: HOSTILE.into(), ..Signatories::default() };
        let made = NaiveDateTime::default();
        Page { template: "base.html", title: HOSTILE.into(), made, simulated: true, signatories, body }
            .render(Localizer(Lang::Ru), &data_dir)
    }

    #[test]
    fn names_stay_text_and_a_simulated_device_is_marked() {
        let page = render(None, serde_json::json!({})).unwrap();
        assert!(page.contains("&lt;b&gt;=1+1&quot;;") && !page.contains("<b>="));
        assert!(page.contains("ИМИТАТОР"));
    }

    #[test]
    fn a_users_template_replaces_ours_and_may_extend_it() {
        let own = r#"{% extends "shipped/base.html" %}{% block body %}{% import "parts.html" as parts %}Своё {{ parts.chart(drawing) }}{% endblock %}"#;
        let series = vec![ChartSeries {
            name: HOSTILE.into(),
            marks: Marks::Limit,
            points: vec![(0.0, Some(1.0)), (1.0, None), (2.0, Some(3.0))],
        }];
        let drawing = Chart { title: "V".into(), series, x_labels: Vec::new() }.draw(Localizer(Lang::Ru));
        let page = render(Some(own), std::collections::BTreeMap::from([("drawing", drawing)])).unwrap();
        assert!(page.contains("Своё") && page.contains("<svg") && !page.contains("<b>="));
    }

    #[test]
    fn a_broken_template_names_its_file_and_line() {
        for own in ["one\n{% if %}", "one\n{{ misspelt }}", "one\n{% include \"../signatories.ron\" %}"] {
            let error = render(Some(own), serde_json::json!({})).unwrap_err();
            assert!(error.path.ends_with("templates/base.html"));
            assert!(matches!(error.fault, StoreFault::Source(SourceError::Syntax { line: 2, .. })), "{error}");
        }
    }
}
