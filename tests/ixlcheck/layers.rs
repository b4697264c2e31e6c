//! No import goes up a layer, and the modules of a layer form no circle. The layers are those of the docs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::text;

/// Each folder of `src/` with its layer, from the table in the docs.
fn layers() -> BTreeMap<String, usize> {
    let row = |line: &str| {
        let (number, rest) = line.strip_prefix("| ")?.split_once(" `")?;
        Some((rest.split_once('`')?.0.to_owned(), number.parse().ok()?))
    };
    text("docs/architecture.md").lines().filter_map(row).collect()
}

fn files(folder: &Path, out: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("tests") {
            files(&path, out);
        } else if path.extension().is_some_and(|end| end == "rs") && !path.ends_with("tests.rs") {
            out.push(path);
        }
    }
}

/// Each file of the program as its module path, with its code. Tests may use anything.
fn sources() -> Vec<(Vec<String>, String)> {
    let (root, mut paths) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    files(&root, &mut paths);
    let source = |path: &PathBuf| {
        let parts = path.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<_> = parts
            .iter()
            .map(|part| part.to_string_lossy().into_owned())
            .filter(|part| part != "mod")
            .collect();
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        (!["lib", "main", "testing"].contains(&module[0].as_str())).then(|| (module, code.join("\n")))
    };
    paths.iter().filter_map(source).collect()
}

/// Each path that starts with `crate::` or `super::`, from the root, as far as its first brace.
fn imports(module: &[String], code: &str) -> Vec<Vec<String>> {
    let words = code.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
    let resolve = |word: &str| {
        let parts: Vec<_> = word.split("::").map(String::from).collect();
        let up = parts.iter().take_while(|part| *part == "super").count();
        match parts[0].as_str() {
            "crate" if parts.len() > 1 => Some(parts[1..].to_vec()),
            "super" if parts.len() > 1 => Some([&module[..module.len() - up], &parts[up..]].concat()),
            _ => None,
        }
    };
    words.filter_map(resolve).collect()
}

fn faults(sources: &[(Vec<String>, String)]) -> BTreeSet<String> {
    let (layers, mut faults) = (layers(), BTreeSet::new());
    let mut uses = BTreeSet::new();
    for (module, code) in sources {
        let (own, name) = (layers[&module[0]], module.join("::"));
        for path in imports(module, code) {
            let target = path.get(1).filter(|target| !target.is_empty());
            match layers.get(&path[0]) {
                // The program is a crate of its own, so it sees only what is public.
                _ if module[0] == "cli" => {}
                Some(&layer) if layer > own => _ = faults.insert(format!("{name} goes up to {}", path[0])),
                Some(&layer) if layer < own => {}
                Some(_) if target.is_some() => {
                    let [from, to] = [module, &path].map(|path| path[..path.len().min(2)].join("::"));
                    if from != to && module[0] == "meaning" {
                        faults.insert(format!("{from} may not know {to}"));
                    }
                    uses.extend((from != to).then_some((from, to)));
                }
                _ => _ = faults.insert(format!("{name} hides what it imports behind {}", path.join("::"))),
            }
        }
    }
    // What is left, when imports of modules that import nothing are taken away, leads to a circle.
    while let Some(leaf) = uses.iter().find(|(_, to)| uses.iter().all(|(from, _)| from != to)).cloned() {
        uses.remove(&leaf);
    }
    faults.extend(uses.iter().map(|(from, to)| format!("circle: {from} uses {to}")));
    faults
}

#[test]
fn no_import_goes_up_a_layer_or_round_a_circle() {
    assert_eq!(faults(&sources()), BTreeSet::new());
}

#[test]
fn each_kind_of_wrong_import_is_caught() {
    for (module, code, fault) in [
        (
            "meaning::read::cells",
            "use crate::analysis::lint::RULES;",
            "meaning::read::cells goes up to analysis",
        ),
        ("base::source", "super::super::railway::scheme::f()", "base::source goes up to railway"),
        ("railway::rules", "use crate::railway::scheme::Lie;", "circle: railway::rules uses railway::scheme"),
        ("meaning::interpreter", "use crate::meaning::compose::Tags;", "may not know meaning::compose"),
        ("base::engine", "use crate::Scheme;", "hides what it imports"),
        ("base::engine", "use crate::{jobs::check};", "hides what it imports"),
    ] {
        let mut sources = sources();
        sources.push((module.split("::").map(String::from).collect(), code.to_owned()));
        assert!(faults(&sources).iter().any(|found| found.contains(fault)), "{code}");
    }
}

#[test]
fn the_docs_name_each_module_in_its_layer_and_each_column() {
    let docs = text("docs/architecture.md");
    for (module, _) in sources().iter().filter(|(module, _)| module.len() > 1 && layers()[&module[0]] < 5) {
        let row = docs.lines().find(|line| line.contains(&format!(" `{}` |", module[0]))).unwrap();
        assert!(row.contains(&format!("`{}`", module[1])), "{module:?}");
    }
    for column in ixlcheck::Column::all().map(|column| format!("`{}`", column.name())) {
        for page in ["docs/scheme-format.md", "docs/spreadsheets.md"] {
            let heads = |line: &str| line.split('|').nth(1).is_some_and(|cell| cell.contains(&column));
            assert!(text(page).lines().any(heads), "{page} has no row for {column}");
        }
    }
}
