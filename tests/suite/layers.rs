//! Calls go down the list of modules in `src/lib.rs`, never up, and no files import each other in a circle, apart
//! from a module and its own children.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path from the crate's root.
type Module = Vec<String>;

/// Each file's text, without its comments and its unit tests.
fn read_modules(folder: &Path, parent: &Module, texts: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.clone();
        module.extend(Some(name.to_owned()).filter(|name| name != "mod" && name != "lib"));
        if path.is_dir() {
            read_modules(&path, &module, texts);
        } else if path.extension().unwrap() == "rs" && name != "tests" {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.split("#[cfg(test)]").next().unwrap().lines();
            texts.insert(
                module,
                lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n"),
            );
        }
    }
}

/// The paths at the start of `text`, such as `a::b` or `a::{b, c::d}`, each after `prefix`. Returns the rest.
fn expand<'a>(text: &'a str, prefix: &Module, paths: &mut Vec<Module>) -> &'a str {
    if let Some(mut rest) = text.trim_start().strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = expand(rest, prefix, paths);
            rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let text = text.trim_start();
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
    let mut path = prefix.clone();
    match name {
        "super" => _ = path.pop(),
        "self" | "" => {}
        _ => path.push(name.to_owned()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => expand(rest, &path, paths),
        None => {
            paths.push(path);
            rest
        }
    }
}

/// The paths that follow each `marker` in a module, starting from `base`.
fn paths_after(text: &str, marker: &str, base: &Module) -> Vec<Module> {
    let mut paths = Vec::new();
    text.split(marker).skip(1).for_each(|rest| _ = expand(&format!("{rest};"), base, &mut paths));
    paths
}

/// The modules that each one uses. A name that a parent passes on counts as its child's.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut texts = BTreeMap::new();
    read_modules(Path::new("src"), &Vec::new(), &mut texts);
    let owner = |path: &Module| {
        (0..=path.len())
            .rev()
            .map(|end| path[..end].to_vec())
            .find(|module| texts.contains_key(module))
            .unwrap()
    };
    let resolve = |path: Module| {
        let module = owner(&path);
        let passed_on = paths_after(&texts[&module], "use ", &module);
        passed_on.iter().find(|other| other.last() == path.get(module.len())).map_or(module, owner)
    };
    let used_by = |module: &Module, text: &str| {
        let parent = module[..module.len().saturating_sub(1)].to_vec();
        let paths = paths_after(text, "crate::", &Vec::new())
            .into_iter()
            .chain(paths_after(text, "super::", &parent));
        // An inline module's `super` may seem to be the crate's root.
        paths.map(resolve).filter(|module| !module.is_empty()).collect()
    };
    texts.iter().map(|(module, text)| (module.clone(), used_by(module, text))).collect()
}

#[test]
fn calls_go_down() {
    let layers =
        paths_after(&fs::read_to_string("src/lib.rs").unwrap(), "\nmod ", &Vec::new()).concat();
    let depth = |module: &Module| layers.iter().position(|layer| Some(layer) == module.first());
    assert!(layers.len() > 10);
    for (module, used) in imports() {
        for other in used {
            assert!(depth(&other) >= depth(&module), "{module:?} uses {other:?}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut imports = imports();
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 500);
    for (module, used) in &mut imports {
        used.retain(|other| !other.starts_with(module) && !module.starts_with(other));
    }
    // A file in a circle both uses another that is left, and is used by one.
    loop {
        let is_used = |module| imports.values().any(|used| used.contains(module));
        let end = imports.iter().find(|(module, used)| {
            !is_used(*module) || !used.iter().any(|other| imports.contains_key(other))
        });
        let Some(end) = end.map(|(module, _)| module.clone()) else { break };
        imports.remove(&end);
    }
    assert_eq!(Vec::from_iter(imports.keys().map(|module| module.join("::"))), [""; 0]);
}
