//! Calls go down the list of modules in `src/lib.rs`, never up, and no two files import each other.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(Some(path.with_extension("rs")).filter(|path| path.exists())),
    }
}

/// The names that follow `prefix` in a file, outside its unit tests.
fn names_after(path: &Path, prefix: &str) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap();
    let product = text.split("#[cfg(test)]").next().unwrap();
    let name =
        |rest: &str| rest.chars().take_while(|&c| c.is_ascii_lowercase() || c == '_').collect();
    product.split(prefix).skip(1).map(name).collect()
}

#[test]
fn calls_go_down() {
    let layers = names_after(Path::new("src/lib.rs"), "\nmod ");
    assert!(layers.len() > 10);
    for (depth, layer) in layers.iter().enumerate() {
        for file in sources(&Path::new("src").join(layer)) {
            for used in names_after(&file, "crate::") {
                assert!(!layers[..depth].contains(&used), "{file:?} uses {used}");
            }
            let own = file.file_stem().unwrap().to_str().unwrap().to_owned();
            for sibling in names_after(&file, "super::")
                .iter()
                .map(|name| file.with_file_name(format!("{name}.rs")))
            {
                assert!(
                    !sibling.exists() || !names_after(&sibling, "super::").contains(&own),
                    "{file:?} and {sibling:?}"
                );
            }
        }
    }
}
