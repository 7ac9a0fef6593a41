//! Keeps files from importing each other in a circle.
//!
//! A file depends on the file that defines an item which it names. A `pub use` only passes a name on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::sources;

type ModulePath = Vec<String>;

#[derive(Default)]
struct Module {
    /// Maps each name from a `use` to its path.
    imports: BTreeMap<String, ModulePath>,
    /// The module's own code needs these paths.
    needs: Vec<ModulePath>,
}

impl Module {
    fn parse(text: &str) -> Self {
        let mut module = Self::default();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().split("\n#[test]").next().unwrap();
        let mut lines = code.lines().map(str::trim).filter(|line| !line.starts_with("//"));
        while let Some(line) = lines.next() {
            let declared = line.split_once("use ").filter(|(head, _)| head.is_empty() || is_visibility(head));
            let Some((visibility, start)) = declared else {
                let paths = line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
                module.needs.extend(paths.filter(|path| path.contains("::")).map(segments));
                continue;
            };
            let mut tree = start.to_owned();
            while !tree.ends_with(';') {
                tree += lines.next().unwrap();
            }
            for (name, path) in leaves(&tree) {
                if visibility.is_empty() {
                    module.needs.push(path.clone());
                }
                module.imports.insert(name, path);
            }
        }
        module
    }
}

fn is_visibility(head: &str) -> bool {
    head == "pub " || head.starts_with("pub(") && head.ends_with(") ")
}

fn segments(path: &str) -> ModulePath {
    path.split("::").map(str::trim).filter(|segment| !segment.is_empty()).map(str::to_owned).collect()
}

/// Flattens `a::{b, c as d};` into names with their paths.
fn leaves(tree: &str) -> Vec<(String, ModulePath)> {
    let mut prefixes: Vec<&str> = Vec::new();
    let mut found = Vec::new();
    for piece in tree.split_inclusive(['{', '}', ',', ';']) {
        let (text, mark) = piece.split_at(piece.len() - 1);
        if mark == "{" {
            prefixes.push(text);
        } else if !text.trim().is_empty() {
            let (leaf, alias) = text.split_once(" as ").unzip();
            let mut path = segments(&(prefixes.concat() + leaf.unwrap_or(text)));
            path.pop_if(|last| last == "self");
            found.push((alias.map_or_else(|| path.last().unwrap().clone(), str::to_owned), path));
        }
        if mark == "}" {
            prefixes.pop();
        }
    }
    found
}

struct Crate(BTreeMap<ModulePath, Module>);

impl Crate {
    /// Returns the module that a path leads to, and whether the path names an item in it. `None` is another crate.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<(ModulePath, bool)> {
        let mut here = from.to_vec();
        for (index, segment) in path.iter().enumerate() {
            let child = [&here[..], std::slice::from_ref(segment)].concat();
            let import = self.0.get(&here)?.imports.get(segment).filter(|import| import[0] != *segment);
            match (segment.as_str(), import) {
                ("crate", _) => here.clear(),
                ("super", _) => _ = here.pop(),
                ("self", _) => {}
                _ if self.0.contains_key(&child) && index + 1 < path.len() => here = child,
                (_, Some(import)) => match self.resolve(&here, import)? {
                    (module, false) => here = module,
                    item => return Some(item),
                },
                _ if self.0.contains_key(&child) => here = child,
                _ => return (index > 0).then_some((here, true)),
            }
        }
        Some((here, false))
    }

    /// Returns the modules that depend on themselves through others.
    fn circular(&self) -> Vec<String> {
        let needed = |from: &ModulePath| -> BTreeSet<ModulePath> {
            let targets = self.0[from].needs.iter().filter_map(|path| self.resolve(from, path));
            targets.filter(|(module, is_item)| *is_item && module != from).map(|(module, _)| module).collect()
        };
        let edges: BTreeMap<_, _> = self.0.keys().map(|module| (module, needed(module))).collect();
        let reaches_itself = |start: &&ModulePath| {
            let mut reached = BTreeSet::new();
            let mut waiting = vec![*start];
            while let Some(module) = waiting.pop() {
                waiting.extend(edges[module].iter().filter(|next| reached.insert(*next)));
            }
            reached.contains(start)
        };
        self.0.keys().filter(reaches_itself).map(|module| module.join("::")).collect()
    }
}

#[test]
fn no_files_import_each_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = BTreeMap::new();
    for (file, text) in sources(&["src"]) {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let mut path: ModulePath = relative.iter().map(|part| part.to_string_lossy().into_owned()).collect();
        path.pop_if(|last| last == "mod" || last == "lib");
        if !path.iter().any(|part| part == "tests") {
            modules.insert(path, Module::parse(&text));
        }
    }
    assert_eq!(Crate(modules).circular(), [""; 0]);
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let files = [
        ("", "pub use a::{A, B};\npub use b::C;"),
        ("a", "use super::{\n    C,\n    c::{self, D as E},\n};"),
        ("b", "fn f() { crate::B::new() }"),
        ("c", "use std::fmt;\n// use super::A;"),
    ];
    let modules = files.map(|(path, text)| (segments(path), Module::parse(text)));
    assert_eq!(Crate(modules.into()).circular(), ["a", "b"]);
}
