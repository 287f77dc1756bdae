//! Imports point down the layers that `docs/architecture.md` lists, never up.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Lowest first. A module may use those before it.
const CRATE: &str =
    "disjoint_sets paged parallel pool unique_keys subdivision terrain wavefront query formats plugin";
const PLUGIN: &str = "space map_space frame disabling budget job settings ground_query ground kind maps surveys paths agents gizmos inspector reflection";

fn files_of(module: &Path) -> Vec<PathBuf> {
    match fs::read_dir(module) {
        Ok(entries) => entries.flat_map(|entry| files_of(&entry.unwrap().path())).collect(),
        Err(_) => vec![module.with_extension("rs")],
    }
}

/// A file without its comments, whose links may point anywhere.
fn code_of(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    Vec::from_iter(text.lines().filter(|line| !line.trim_start().starts_with("//"))).join("\n")
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The first word of each path that follows `prefix`, with a list in braces counting as several paths.
fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => Vec::from_iter(list.split(';').next().unwrap().split(',')),
        None => vec![rest],
    });
    paths.filter_map(|path| words(path).next()).collect()
}

/// Each use of a higher layer by the modules in `folder`, whose root file is `root` and whose path is `prefix`.
fn upward_imports(folder: &Path, root: &str, prefix: &str, order: &str) -> Vec<String> {
    let (layers, root) = (Vec::from_iter(order.split(' ')), code_of(&folder.join(root)));
    let declared = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    declared.for_each(|module| assert!(layers.contains(&module), "{module} is in no layer"));

    // A layer is named by its module, or by anything that the root exports from it.
    let mut ranks = HashMap::new();
    for (rank, layer) in layers.iter().enumerate() {
        ranks.extend(
            names_after(&root, &format!("use {layer}::")).into_iter().chain([*layer]).map(|it| (it, rank)),
        );
    }
    let mut faults = Vec::new();
    for (rank, layer) in layers.iter().enumerate() {
        for file in
            files_of(&folder.join(layer)).iter().filter(|file| !file.to_string_lossy().contains("tests"))
        {
            let depth =
                file.strip_prefix(folder).unwrap().iter().count() - usize::from(file.ends_with("mod.rs"));
            let code =
                code_of(file).replace(&format!("use {}", "super::".repeat(depth)), &format!("use {prefix}"));
            let names = [prefix, "crate::"].into_iter().flat_map(|prefix| names_after(&code, prefix));
            let upward = names.filter(|name| ranks.get(name).is_some_and(|&other| other > rank));
            faults.extend(upward.map(|name| format!("{} uses {name}", file.display())));
        }
    }
    faults
}

#[test]
fn the_crate_and_the_plugin_import_one_way() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert_eq!(upward_imports(&source, "lib.rs", "crate::", CRATE), [""; 0]);
    assert_eq!(upward_imports(&source.join("plugin"), "mod.rs", "crate::plugin::", PLUGIN), [""; 0]);
}

#[test]
fn the_check_notices_layers_that_are_out_of_order() {
    let plugin = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/plugin");
    let swapped = PLUGIN.replace("surveys paths", "paths surveys");
    assert!(
        upward_imports(&plugin, "mod.rs", "crate::plugin::", &swapped)
            .iter()
            .any(|it| it.ends_with("PathField"))
    );
}
