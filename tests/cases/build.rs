//! Finds the cases, and writes a test for each. A macro cannot look into a folder, so this has to.

use std::fmt::Write;
use std::path::{Path, PathBuf};

fn folders(parent: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(parent).unwrap().map(|entry| entry.unwrap().path());
    let mut folders: Vec<PathBuf> = entries.filter(|path| path.is_dir()).collect();
    folders.sort();
    folders
}

fn name(folder: &Path) -> &str {
    folder.file_name().unwrap().to_str().unwrap()
}

fn main() {
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap());
    println!("cargo::rerun-if-changed={}", root.display());
    let mut tests = String::new();
    for set in folders(&root) {
        writeln!(tests, "mod {} {{", name(&set)).unwrap();
        for case in folders(&set) {
            let expected = std::fs::read_to_string(case.join("expected.json")).unwrap();
            let grammar = case.join("grammar.tw");
            // A case with no `grammar.tw` is for the command alone.
            if grammar.exists() {
                let kind = if expected.contains("\"grammar_error\"") {
                    "refused"
                } else {
                    "accepted"
                };
                writeln!(tests, "    {kind}!({}, {grammar:?});", name(&case)).unwrap();
            }
        }
        tests += "}\n";
    }
    std::fs::write(Path::new(&std::env::var_os("OUT_DIR").unwrap()).join("cases.rs"), tests).unwrap();
}
