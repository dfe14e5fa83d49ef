//! The order of the layers, read from the `use` statements of the source. docs/architecture.md gives the same order.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A module's path from its crate's root.
type Module = Vec<String>;

const SOLVER: &str = "crates/pmedian-solver/src";
const CRATES: [&str; 4] = ["src", "crates/pmedian-instance/src", SOLVER, "crates/pmedian-verify/src"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The code of each module of a crate, without its comments and tests.
fn sources(folder: &str) -> BTreeMap<Module, String> {
    let folder = root().join(folder);
    let source = |file: PathBuf| {
        let relative = file.strip_prefix(&folder).unwrap().with_extension("");
        let parts = relative.iter().map(|part| part.to_str().unwrap().to_owned());
        let module: Module = parts.filter(|part| part != "mod" && part != "lib").collect();
        let text = fs::read_to_string(&file).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        (module, lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"))
    };
    let is_test = |module: &Module| module.iter().any(|part| ["tests", "testing", "samples"].contains(&part.as_str()));
    let rust = files(&folder).into_iter().filter(|file| file.extension().is_some_and(|it| it == "rs"));
    rust.map(source).filter(|(module, _)| !is_test(module)).collect()
}

/// Every path that `code` imports, with its braces expanded.
fn imports(code: &str) -> Vec<Module> {
    let mut found = Vec::new();
    let statements = code.match_indices("use ").filter(|(at, _)| *at == 0 || code[..*at].ends_with([' ', '\n']));
    for statement in statements.filter_map(|(at, _)| code[at + 4..].split_once(';')) {
        let (mut prefixes, mut path) = (vec![String::new()], String::new());
        for character in statement.0.chars().chain([',']) {
            match character {
                '{' => prefixes.push(prefixes.last().unwrap().clone() + std::mem::take(&mut path).trim()),
                ',' | '}' => {
                    if let Some(name) = std::mem::take(&mut path).split_whitespace().next() {
                        found.push((prefixes.last().unwrap().clone() + name).split("::").map(str::to_owned).collect());
                    }
                    prefixes.truncate((prefixes.len() - usize::from(character == '}')).max(1));
                }
                _ => path.push(character),
            }
        }
    }
    found
}

/// The module that defines what `path` names in the module `from`, following re-exports. It is `None` for another crate.
fn resolve(sources: &BTreeMap<Module, String>, from: &Module, path: &[String]) -> Option<Module> {
    let mut module = from.clone();
    for (at, part) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(part)].concat();
        match part.as_str() {
            "crate" => module.clear(),
            "super" => _ = module.pop(),
            "self" => {}
            _ if sources.contains_key(&child) => module = child,
            _ if at == 0 => return None,
            _ => {
                let exported = imports(&sources[&module]).into_iter().find(|import| import.last() == Some(part));
                return exported.map_or(Some(module.clone()), |import| resolve(sources, &module, &import));
            }
        }
    }
    Some(module)
}

/// For each module, the pairs of its children in which the first imports from the second.
fn sibling_imports(folder: &str) -> BTreeMap<Module, BTreeSet<(String, String)>> {
    let (sources, mut edges) = (sources(folder), BTreeMap::<Module, BTreeSet<_>>::new());
    for (module, code) in &sources {
        for target in imports(code).iter().filter_map(|path| resolve(&sources, module, path)) {
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (module.get(shared), target.get(shared)) {
                edges.entry(module[..shared].to_vec()).or_default().insert((from.clone(), to.clone()));
            }
        }
    }
    edges
}

/// Asserts that each child of `parent` imports only from the `layers` before its own.
fn assert_layers(folder: &str, parent: &[&str], layers: &[&[&str]]) {
    let layer = |name: &str| layers.iter().position(|layer| layer.contains(&name)).unwrap_or_else(|| panic!("{name}"));
    let edges = &sibling_imports(folder)[&parent.iter().map(|&part| part.to_owned()).collect::<Module>()];
    assert!(edges.len() >= layers.len());
    let upward: Vec<_> = edges.iter().filter(|(from, to)| layer(to) >= layer(from)).collect();
    assert!(upward.is_empty(), "{upward:?}");
}

#[test]
fn each_layer_imports_only_from_those_above_it() {
    let solver: &[&[&str]] = &[
        &["api", "numerics"],
        &["lp", "runtime"],
        &["proof"],
        &["problem"],
        &["state"],
        &["heuristics", "tree"],
        &["presolve", "lagrangian", "subgradient"],
        &["dynamic_program"],
        &["benders", "islands", "zones"],
        &["covering"],
        &["baselines"],
        &["driver"],
    ];
    assert_layers(SOLVER, &[], solver);
    assert_layers("src", &[], &[&["experiment"], &["report"], &["tui"], &["cli"]]);
    assert_layers(
        "src",
        &["experiment"],
        &[&["base"], &["definition"], &["records"], &["store"], &["run"], &["launch"], &["tuning"]],
    );
}

#[test]
fn no_modules_import_each_other_in_a_cycle() {
    let mut cycles = Vec::new();
    for folder in CRATES {
        for (parent, mut edges) in sibling_imports(folder) {
            // An import can be on a cycle only if its source is imported and its target imports.
            loop {
                let before = edges.clone();
                edges.retain(|(from, to)| before.iter().any(|it| it.1 == *from) && before.iter().any(|it| it.0 == *to));
                if edges == before {
                    break;
                }
            }
            cycles.extend((!edges.is_empty()).then_some((folder, parent, edges)));
        }
    }
    assert!(cycles.is_empty(), "{cycles:?}");
}

#[test]
fn only_the_lp_module_calls_highs() {
    for folder in CRATES {
        for (module, _) in sources(folder).iter().filter(|(_, code)| code.contains("highs_sys")) {
            assert_eq!((folder, module[0].as_str()), (SOLVER, "lp"));
        }
    }
}

#[test]
fn the_checker_depends_on_neither_highs_nor_the_solver() {
    let lock: toml::Table = fs::read_to_string(root().join("Cargo.lock")).unwrap().parse().unwrap();
    let (mut pending, mut reached) = (vec!["pmedian-verify"], BTreeSet::new());
    while let Some(name) = pending.pop() {
        if reached.insert(name) {
            let packages = lock["package"].as_array().unwrap().iter().filter(|it| it["name"].as_str() == Some(name));
            let dependencies = packages.filter_map(|package| package.get("dependencies")?.as_array()).flatten();
            pending.extend(dependencies.map(|it| it.as_str().unwrap().split(' ').next().unwrap()));
        }
    }
    assert!(reached.contains("pmedian-instance"));
    assert!(!reached.contains("highs-sys") && !reached.contains("pmedian-solver"), "{reached:?}");
}
