//! Modules stand in layers with no circles, and only the lexer's know which lexer a grammar has.

use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const CRATES: [&str; 8] = [
    "names/src",
    "lsp/src",
    "runtime/src",
    "compiler/src",
    "analysis/src",
    "macros/src",
    "cli/src",
    "src",
];

/// The path of a module within its crate, such as `["parsing", "engine"]`.
type Module = Vec<String>;

/// For each module, the modules beside it that it or any of its parts use.
type Uses = BTreeMap<Module, BTreeSet<Module>>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

fn module_of(file: &Path, source: &Path) -> Module {
    let path = file.strip_prefix(source).unwrap().with_extension("");
    let parts = path.iter().map(|part| part.to_str().unwrap().to_owned());
    parts.filter(|part| !["mod", "lib", "main"].contains(&part.as_str())).collect()
}

/// Reads the paths that start with `crate::` or `super::` in all files of a crate, comments and unit tests apart.
fn uses(folder: &str) -> Uses {
    let source = root().join(folder);
    let modules: BTreeMap<Module, PathBuf> = files(&source)
        .into_iter()
        .map(|file| (module_of(&file, &source), file))
        .collect();
    let path = Regex::new(r"\b(crate|super)(::[a-z_]+)+").unwrap();
    let mut uses = Uses::new();
    for (user, file) in &modules {
        let text = std::fs::read_to_string(file).unwrap();
        let code = text.lines().take_while(|&line| line != "#[cfg(test)]");
        for found in code
            .filter(|line| !line.trim_start().starts_with("//"))
            .flat_map(|line| path.find_iter(line))
        {
            let mut used = user.clone();
            for part in found.as_str().split("::") {
                match part {
                    "crate" => used.clear(),
                    "super" => used.truncate(used.len().saturating_sub(1)),
                    name => used.push(name.to_owned()),
                }
            }
            // The use counts where the two paths part. A module and its own parts may know each other.
            let shared = user.iter().zip(&used).take_while(|(own, other)| own == other).count();
            if shared < user.len() && shared < used.len() && modules.contains_key(&used[..=shared]) {
                uses.entry(user[..=shared].to_vec())
                    .or_default()
                    .insert(used[..=shared].to_vec());
            }
        }
    }
    uses
}

#[test]
fn no_modules_use_each_other_in_a_circle() {
    let mut count = 0;
    for folder in CRATES {
        let mut left = uses(folder);
        count += left.len();
        // Whatever uses none of those that are left lies on no circle.
        while let Some(lowest) = left.iter().find(|(_, used)| used.iter().all(|one| !left.contains_key(one))) {
            left.remove(&lowest.0.clone());
        }
        assert!(left.is_empty(), "in {folder}, these lie on a circle or above one: {left:?}");
    }
    assert!(count > 100);
}

#[test]
fn a_layer_of_the_runtime_uses_only_those_declared_before_it() {
    let declaration = Regex::new(r"(?m)^(?:pub )?mod (\w+);").unwrap();
    let mut checked = 0;
    // The crate's folders are layers, and so are the modules in each of those. Below that, any order will do.
    for (user, all_used) in uses("runtime/src") {
        let parent = match &user[..] {
            [_] => "lib.rs".to_owned(),
            [folder, _] if folder != "tables" => format!("{folder}/mod.rs"),
            _ => continue,
        };
        let text = std::fs::read_to_string(root().join("runtime/src").join(parent)).unwrap();
        let height = |module: &Module| {
            declaration
                .captures_iter(&text)
                .position(|one| one[1] == module[module.len() - 1])
        };
        for used in all_used {
            assert!(height(&used).unwrap() < height(&user).unwrap(), "{user:?} uses {used:?}");
            assert!(
                user != ["reading"] || used != ["parsing"],
                "what reads a chart must not know how one is made"
            );
            checked += 1;
        }
    }
    assert!(checked > 40);
}

/// The types and variants that tell one way of lexing from another.
const KINDS_OF_LEXER: [&str; 11] = [
    "Lexicon",
    ".lexicon",
    "LexerKind::",
    "Dfa",
    "Modal",
    "&Layout",
    ": Layout",
    "&Words",
    "WordSource",
    "is_antlr",
    "is_published",
];

#[test]
fn only_the_lexers_modules_and_the_builder_of_tables_know_the_source_of_tokens() {
    let mut knowing = 0;
    for file in CRATES.iter().flat_map(|folder| files(&root().join(folder))) {
        let text = std::fs::read_to_string(&file).unwrap();
        let file = file.strip_prefix(root()).unwrap();
        let may_know =
            file.with_extension("").iter().any(|part| part == "lexer") || file.starts_with("compiler/src/tables");
        // The tables hold the lexicon, without looking at it.
        let code = text
            .lines()
            .map(str::trim)
            .filter(|line| !line.starts_with("//") && *line != "pub lexicon: Lexicon,");
        for line in code.filter(|line| KINDS_OF_LEXER.iter().any(|kind| line.contains(kind))) {
            assert!(may_know, "{} knows of a kind of lexer: {line}", file.display());
            knowing += 1;
        }
    }
    assert!(knowing > 50);
}

#[test]
fn only_one_layer_of_the_server_knows_the_protocol() {
    let knows = |file: &PathBuf| {
        let text = std::fs::read_to_string(file).unwrap();
        text.contains("lsp_types") || text.contains("lsp_server")
    };
    let knowing = Vec::from_iter(files(&root().join("lsp/src")).into_iter().filter(knows));
    assert!(
        knowing.len() > 3 && knowing.iter().all(|file| file.parent().unwrap().ends_with("protocol")),
        "{knowing:?}"
    );
}
