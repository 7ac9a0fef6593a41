//! Keeps the layers one-way.

mod import_circles;

use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 13] =
    ["system", "modbus", "link", "profile", "device", "sim", "store", "job", "worker", "text", "report", "ui", "cli"];

/// Returns every text file under these folders of the package.
pub fn sources(folders: &[&str]) -> Vec<(PathBuf, String)> {
    let mut paths: Vec<PathBuf> =
        folders.iter().map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).collect();
    let mut files = Vec::new();
    while let Some(path) = paths.pop() {
        match path.read_dir() {
            Ok(entries) => paths.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.extend(std::fs::read_to_string(&path).map(|text| (path, text))),
        }
    }
    files
}

fn is_test(path: &Path) -> bool {
    path.ends_with("tests.rs") || path.parent().unwrap().ends_with("tests")
}

#[test]
fn each_layer_uses_only_those_before_it() {
    for (rank, layer) in LAYERS.iter().enumerate() {
        let files = sources(&[&format!("src/{layer}")]);
        assert!(!files.is_empty());
        for (path, text) in files.iter().filter(|(path, _)| !is_test(path)) {
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let barred = LAYERS[rank + 1..].iter().chain((*layer == "cli").then_some(&"ui"));
            for later in barred {
                assert!(!code.contains(&format!("crate::{later}::")), "{} uses {later}", path.display());
            }
            assert!(*layer == "ui" || !code.contains("egui"), "{} knows egui", path.display());
        }
    }
}

#[test]
fn generic_code_names_no_model() {
    for (path, text) in sources(&["src/job", "src/worker", "src/report", "src/ui", "src/cli"]) {
        let code = text.split("#[cfg(test)]").next().unwrap();
        for model in crate::profile::Catalog::shipped().iter() {
            let names_model = code.contains(&format!("\"{}\"", model.id())) || code.contains("spec.family");
            assert!(is_test(&path) || !names_model, "{} names a model", path.display());
        }
    }
}
