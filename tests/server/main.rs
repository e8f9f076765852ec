//! Documents, their names, and the language server, which is driven over its protocol.

mod client;
mod documents;
mod extensions;
mod features;
mod grammars;
mod names;
mod protocol;
mod typing;

#[path = "../../examples/lsp/server.rs"]
mod example;
#[path = "../suite/support/numbers.rs"]
mod numbers;

use std::path::{Path, PathBuf};
use tailwood::Grammar;

const SHAPES: &str = include_str!("../../examples/lsp/shapes.tiny");
const MAIN: &str = include_str!("../../examples/lsp/main.tiny");

fn load(text: &str) -> Grammar {
    text.parse().unwrap()
}

/// An empty folder of the test's own, with these files. Its name needs percent-encoding.
fn folder_with(files: &[(&str, &str)]) -> PathBuf {
    let name = std::thread::current().name().unwrap().replace("::", " é#");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("server").join(name);
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    for (name, text) in files {
        std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.join(name), text).unwrap();
    }
    folder.canonicalize().unwrap()
}
