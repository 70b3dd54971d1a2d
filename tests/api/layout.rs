//! Tests that the source's modules are laid out as `docs/architecture.md` describes.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Returns the module names in the table of `docs/architecture.md`, from the highest layer down.
fn documented_order() -> Vec<String> {
    let page = fs::read_to_string(format!("{ROOT}/docs/architecture.md")).unwrap();
    let table = page.split("| Module |").nth(1).unwrap().split("\n\n").next().unwrap();
    let name = |row: &str| Some(row.strip_prefix("| `")?.split('`').next()?.to_owned());
    table.lines().filter_map(name).collect()
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|kind| kind == "rs") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// Returns the top-level modules that the Rust source `code` refers to by a `crate::` path.
fn imports(code: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{') {
            Some(list) => names.extend(list.split('}').next().unwrap().split(',').map(str::trim)),
            None => names.extend(path.split(|c: char| !c.is_alphanumeric() && c != '_').next()),
        }
    }
    names
}

#[test]
fn a_module_imports_only_from_those_below_it() {
    let (order, source) = (documented_order(), Path::new(ROOT).join("src"));
    let rank = |name: &str| {
        order
            .iter()
            .position(|known| known == name)
            .unwrap_or_else(|| panic!("{name} is not in the table"))
    };

    for file in sources(&source) {
        let top = file.strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap();
        let module = top.trim_end_matches(".rs");
        if !matches!(module, "lib" | "main") {
            let own = rank(module);
            for import in imports(&fs::read_to_string(&file).unwrap()) {
                assert!(rank(import) >= own, "{} imports {import}", file.display());
            }
        }
    }
}

#[test]
fn the_rules_hold_no_query_and_no_await() {
    let files = sources(&Path::new(ROOT).join("src/rules"));

    assert!(!files.is_empty());
    for file in files {
        let code = fs::read_to_string(&file).unwrap();
        assert!(!code.contains(".await") && !imports(&code).contains(&"db"), "{}", file.display());
    }
}
