//! What rustc says of a grammar: each error's message and place are in `ui/*.stderr`.

use std::path::PathBuf;
use std::process::Command;

/// The compiler whose messages the `.stderr` files have.
const RECORDED_WITH: &str = "rustc 1.95.";

/// The cases in which rustc adds errors of its own. Those differ between its versions.
const WORDED_BY_RUSTC: [&str; 6] = [
    "hooks.rs",
    "included_action.rs",
    "missing_hook.rs",
    "no_eval.rs",
    "type_error_in_action.rs",
    "unnamed_hook.rs",
];

fn is_recorded_compiler() -> bool {
    let rustc = std::env::var_os("RUSTC").unwrap_or("rustc".into());
    let version = Command::new(rustc).arg("--version").output().unwrap().stdout;
    version.starts_with(RECORDED_WITH.as_bytes())
}

#[test]
fn errors_and_warnings() {
    let compares_all = is_recorded_compiler();
    let names = std::fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().file_name());
    let mut names = Vec::from_iter(names.map(|name| name.into_string().unwrap()));
    names.retain(|name| name.ends_with(".rs") && (compares_all || !WORDED_BY_RUSTC.contains(&name.as_str())));
    names.sort();
    let cases = trybuild::TestCases::new();
    for name in names {
        cases.compile_fail(format!("tests/ui/{name}"));
    }
}

#[test]
#[ignore = "needs the Rust that the messages were recorded with"]
fn no_case_is_left_out() {
    assert!(is_recorded_compiler(), "renew `tests/ui` and `RECORDED_WITH` for this compiler");
}

#[test]
#[ignore = "needs the corpus"]
fn atis_gives_its_counts_through_the_macro() {
    let atis =
        PathBuf::from(std::env::var_os("TAILWOOD_CORPUS").expect("TAILWOOD_CORPUS names the corpus")).join("atis");
    let [grammar, sentences] = ["grammar.cfg", "sentences.txt"].map(|file| atis.join(file).canonicalize().unwrap());
    let program = format!(
        r#"tailwood::grammar! {{ mod atis; #![forest_only] include {grammar:?}; }}
        fn main() {{
            let cases = include_str!({sentences:?}).lines().filter(|line| !line.starts_with('#'));
            let cases: Vec<_> = cases.filter_map(|line| line.split_once(':')).collect();
            assert_eq!(cases.len(), 98);
            for (trees, sentence) in cases {{
                assert_eq!(atis::parse(sentence).map_or("0".into(), |forest| forest.count().to_string()), trees.trim());
            }}
        }}"#
    );
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("atis.rs");
    std::fs::write(&path, program).unwrap();
    trybuild::TestCases::new().pass(path);
}
