//! The book, its table of contents and the files of its examples agree.

use std::path::{Path, PathBuf};

fn files_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| if path.is_dir() { files_in(path) } else { vec![path] })
        .collect()
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// The path of each page from `docs`, and its text.
fn pages() -> Vec<(String, String)> {
    let files = files_in("../../docs").into_iter();
    let pages = files.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let name = |path: &Path| path.strip_prefix("../../docs").unwrap().to_str().unwrap().replace('\\', "/");
    pages.map(|path| (name(&path), read(path))).collect()
}

#[test]
fn each_page_is_in_the_contents_and_has_its_examples_run() {
    let contents = read("../../docs/SUMMARY.md");
    let tested = read("pages.rs");
    for (name, text) in pages() {
        assert!(
            name == "SUMMARY.md" || contents.contains(&format!("]({name})")),
            "SUMMARY.md lacks {name}"
        );
        let has_rust = text.lines().any(|line| line.starts_with("```rust") && line != "```rust,ignore");
        assert!(!has_rust || tested.contains(&format!("\"{name}\"")), "pages.rs lacks {name}");
    }
}

#[test]
fn the_book_shows_each_file_that_its_examples_include() {
    let pages = pages();
    let blocks = pages.iter().flat_map(|(_, text)| text.split("```text\n").skip(1));
    let blocks = Vec::from_iter(blocks.map(|rest| rest.split_once("```").unwrap().0));
    let is_grammar = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "tw" || extension == "g4");
    let grammars = Vec::from_iter(files_in(".").into_iter().filter(is_grammar));
    assert!(!grammars.is_empty());
    for path in grammars {
        // The guide adds to a file in a later chapter, so that is shown in two pieces.
        let text = read(&path);
        let is_the_rest = |rest: &str| rest.is_empty() || blocks.contains(&rest.trim_start());
        let is_shown = blocks.iter().any(|first| text.strip_prefix(first).is_some_and(is_the_rest));
        assert!(is_shown, "the book does not show {} as it is", path.display());
    }
}
