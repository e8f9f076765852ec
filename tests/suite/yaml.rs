//! The YAML example, on our own cases and on the corpus.

#[path = "../../examples/yaml/syntax/mod.rs"]
mod syntax;

use crate::{corpus_files, on_small_stack};
use serde_json::Value;

/// The documents as JSON, with a space between two, or the error.
fn json(text: &str) -> String {
    match syntax::load(text) {
        Ok(stream) => Vec::from_iter(stream.to_json()).join(" "),
        Err(error) => format!("{}:{}: {}", error.line(), error.column(), error.message()),
    }
}

/// Each text gives its JSON, with any kind of line break.
fn check(cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        for line_break in ["\n", "\r\n", "\r"] {
            assert_eq!(json(&text.replace('\n', line_break)), *wanted, "{text:?} with {line_break:?}");
        }
    }
}

#[test]
fn collections_nest_by_their_columns() {
    check(&[
        (
            "- é: 1\n  b:\n  - - x\n    - y\n  c:\n-\n- ? k\n  : v\n  ? l\n",
            r#"[{"é":"1","b":[["x","y"]],"c":""},"",{"k":"v","l":""}]"#,
        ),
        (
            "a: # why\n  # more\n  b: c#d\n'e' : [f, g: h, {i, \"j\":k,\n}, ]",
            r#"{"a":{"b":"c#d"},"e":["f",{"g":"h"},{"i":"","j":"k"}]}"#,
        ),
        ("-a: :b\n?c: http://d\n: e", r#"{"-a":":b","?c":"http://d","":"e"}"#),
    ]);
}

#[test]
fn scalars_have_five_styles() {
    check(&[
        (
            "a: one\n  two\n\n  - three # no\nb: 'it''s\n  so'",
            r#"{"a":"one two\n- three","b":"it's so"}"#,
        ),
        ("\"\\té\\x41\\ud834\\udd1e \\\n  b \n\n c\"", r#""\u0009éA𝄞 b\nc""#),
        (
            "- |\n  a\n   # b\n\n # c\n- >-\n  d\n  e\n\n  f\n   g\n- |+\n  h\n\n- >\n",
            r#"["a\n # b\n","d e\nf\n g","h\n\n",""]"#,
        ),
        ("- a: |2\n      b\n  c: &x !t >1-\n    d\n", r#"[{"a":"  b\n","c":" d"}]"#),
    ]);
}

#[test]
fn anchors_tags_and_documents() {
    check(&[
        (
            "a: &x\n- 1\n&k b: !!set &y\n  c: *x\n*k : [*y, &z , *z]",
            r#"{"a":["1"],"b":{"c":["1"]},"b":[{"c":["1"]},"",""]}"#,
        ),
        (
            "%YAML 1.2\n--- a\n---\nb: c\n...\nd\n--- |\ne\n---\n",
            r#""a" {"b":"c"} "d" "e\n" """#,
        ),
        ("# nothing\n", ""),
        ("a: ---\nb: x\n ---", r#"{"a":"---","b":"x ---"}"#),
    ]);
}

#[test]
fn a_wrong_text_says_where_and_why() {
    let cases = [
        ("a:\n    b: 1\n  c: 2", "3:3: \"c: \" is in the wrong column"),
        ("a: b: c", "1:4: expected"),
        ("a:\n\tb: c", "2:2: a tab cannot indent"),
        ("a: &x 1\n---\nb: *x", "3:4: no node that ends before this has the anchor `&x`"),
        ("[a]: b", "1:1: a key of this mapping is a collection"),
        ("\"\\ud800\"", "1:1: U+D800 is no character"),
    ];
    for (text, wanted) in cases {
        assert!(json(text).starts_with(wanted), "{}", json(text));
    }
    let doubling = (1..60).map(|level| format!("- &a{level} [*a{0}, *a{0}]\n", level - 1));
    assert!(json(&format!("- &a0 x\n{}", String::from_iter(doubling))).contains("too large"));
}

#[test]
fn ten_times_the_depth_or_length_takes_at_most_13_times_the_work() {
    on_small_stack(|| {
        let texts: [fn(usize) -> String; 5] = [
            |size| "- a: b\n  'c': |\n    d\n".repeat(size),
            |size| "- ".repeat(size) + "a",
            |size| "[".repeat(size) + &"]".repeat(size),
            |size| "a: b\n".to_owned() + &"  c\n".repeat(size),
            |size| "# a\n".repeat(size) + &"--- a\n".repeat(size),
        ];
        for text in texts {
            let [small, large] = [2_000, 20_000].map(|size| {
                assert!(json(&text(size)).len() > size);
                syntax::yaml::parse(&text(size)).unwrap().work()
            });
            assert!(large <= 13 * small, "{small} became {large}");
        }
    });
}

#[test]
#[ignore = "needs the corpus"]
fn every_file_of_the_corpus_gives_the_documents_that_pyyaml_does() {
    let files = corpus_files("yaml");
    assert!(files.len() >= 160);
    for file in files {
        let stream = syntax::load(file["text"].as_str().unwrap()).unwrap();
        let documents: Value = stream
            .to_json()
            .map(|line| serde_json::from_str::<Value>(&line).unwrap())
            .collect();
        assert_eq!(documents, file["documents"], "{}", file["source"]);
    }
}
