//! Where the includes of a macro are sought.

use proc_macro2::Ident;
use std::path::{Path, PathBuf};

/// How many folders are searched for a source file.
const MOST_FOLDERS: usize = 2_000;

/// Beside the source file of `module`, as `include_str!` does, and then in the crate's root.
pub fn folders(module: &Ident) -> Vec<PathBuf> {
    let root = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let files = match (module.span().unwrap().local_file().filter(|file| file.is_file()), &root) {
        (Some(file), _) => vec![file],
        // rust-analyzer may not tell a macro which file it stands in.
        (None, Some(root)) => files_that_declare(&module.to_string(), root),
        (None, None) => Vec::new(),
    };
    files
        .iter()
        .filter_map(|file| Some(file.parent()?.to_path_buf()))
        .chain(root)
        .collect()
}

/// The Rust files under `root` that have a `grammar!` and the words `mod module;`.
fn files_that_declare(module: &str, root: &Path) -> Vec<PathBuf> {
    let mut folders = vec![root.to_path_buf()];
    let mut files = Vec::new();
    let declaration = format!("mod {module};");
    for at in 0..MOST_FOLDERS {
        let Some(folder) = folders.get(at) else { break };
        let mut paths: Vec<PathBuf> = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        paths.sort();
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let declares = |text: String| text.contains("grammar!") && text.contains(&declaration);
            if path.is_dir() && !name.starts_with('.') && name != "target" {
                folders.push(path);
            } else if name.ends_with(".rs") && std::fs::read_to_string(&path).is_ok_and(declares) {
                files.push(path);
            }
        }
    }
    files
}

#[test]
fn a_module_is_found_by_its_declaration() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    assert_eq!(files_that_declare("script", &root), [root.join("format.rs")]);
}
