//! What rustc says of a grammar: each error's message and place are in `ui/*.stderr`.

use std::path::PathBuf;

#[test]
fn errors_and_warnings() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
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
