//! The JavaScript example, on our own cases, on test262's and on TypeScript's compiler.

#[path = "../../examples/javascript/syntax.rs"]
mod syntax;

use crate::corpus;
use std::path::Path;
use std::process::Command;
use syntax::javascript::{self, Arena, BodyKind, StmtKind};
use tailwood::Error;

fn check(text: &str, is_module: bool) -> Result<(), Error> {
    if is_module {
        javascript::parse_module(text)?.ast(&Arena::new()).map(drop)
    } else {
        javascript::parse_script(text)?.ast(&Arena::new()).map(drop)
    }
}

#[test]
fn semicolons_are_implied_where_the_standard_says() {
    let cases = [
        ("a\n(b)", 1),
        ("a\n++b", 2),
        ("a++\n(b)", 2),
        ("a\n.5", 2),
        ("a\n/b/g", 1),
        ("é = () => {}\n[b]", 2),
        ("a /* \u{2028} */ b", 2),
        ("do ; while (a) b", 2),
        ("let\na", 1),
        ("if (a) let\nb", 2),
        ("async\nfunction f() {}", 2),
        ("a\n--> b\nc", 2),
        ("var let; let /* a */ = b /* c */ [0]", 2),
        ("if (a) let // b[0]\nc", 2),
    ];
    for (text, count) in cases {
        let arena = Arena::new();
        let script = javascript::parse(text).unwrap().ast(&arena).unwrap();
        let BodyKind::Plain(stmts) = script.body.kind else {
            panic!("{text:?} is not strict")
        };
        assert_eq!(stmts.len(), count, "{text:?}");
    }
    for text in [
        "a b",
        "for (a\nb\nc);",
        "if (a) b else c",
        "throw\na",
        "a\n=> b",
        "a /* */ b",
    ] {
        assert!(check(text, false).is_err(), "{text:?}");
    }
}

#[test]
fn what_may_stand_somewhere_depends_on_what_lies_around_it() {
    let valid_and_not = [
        ("function f() { var yield }", "function* f() { var yield }"),
        ("async function f() { await a }", "async function f() { () => await a }"),
        ("for (a = (b in c);;);", "for (a = b in c;;);"),
        ("function f() { with (a); }", "function f() { 'use strict'; with (a); }"),
        ("function f() { () => new.target }", "() => new.target"),
        ("({ f() { super.a } })", "({ f: function () { super.a } })"),
        ("if (a) { let b }", "if (a) const b = 1"),
        ("a`\\1`", "`\\1`"),
        ("(-a) ** b", "-a ** b"),
        ("(a || b) ?? c", "a || b ?? c"),
    ];
    for (valid, invalid) in valid_and_not {
        assert!(check(valid, false).is_ok() && check(invalid, false).is_err(), "{valid:?}");
    }
    assert!(check("await import.meta; a<!--b\nexport {}", true).is_ok());
    assert!(check("import.meta", false).is_err() && check("var await", true).is_err());
}

#[test]
fn early_errors_have_their_own_words_and_keep_their_nodes() {
    let text = "return 1\nwhile (a) { function f() { break } }\nconst b";
    let recovered = javascript::parser().recover(text).unwrap();
    let said: Vec<_> = recovered
        .errors
        .iter()
        .map(|error| (&text[error.span()], error.message()))
        .collect();
    let wanted = [
        ("return 1", "this return is in no function"),
        ("break", "this break is in no loop or switch"),
        ("b", "this constant has no value"),
    ];
    assert_eq!(said, wanted);
    assert_eq!(check(text, false).unwrap_err().message(), wanted[0].1);
    let arena = Arena::new();
    let script = recovered.forest.ast(&arena).unwrap();
    assert!(
        matches!(script.body.kind, BodyKind::Plain([first, _, _]) if matches!(first.kind, StmtKind::Return { .. }))
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_cases_of_test262() {
    let mut counts = [0; 3];
    for line in std::fs::read_to_string(corpus("javascript/cases.jsonl")).unwrap().lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let name = case["name"].as_str().unwrap();
        let checked = check(case["text"].as_str().unwrap(), name.contains(".module."));
        let [valid, invalid, rejected] = &mut counts;
        if case["accepted"] == true {
            checked.unwrap_or_else(|error| panic!("{name}: {error}"));
            *valid += 1;
        } else {
            *invalid += 1;
            *rejected += usize::from(checked.is_err());
        }
    }
    assert_eq!(counts, [982, 349, 338]);
}

#[test]
#[ignore = "needs npm"]
fn the_compiler_of_typescript_has_one_tree() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("typescript");
    let arguments = [
        "install",
        "--no-audit",
        "--no-fund",
        "--ignore-scripts",
        "typescript@5.9.3",
        "--prefix",
    ];
    let installed = Command::new("npm")
        .args(arguments)
        .arg(&folder)
        .output()
        .expect("npm is installed");
    assert!(installed.status.success(), "{}", String::from_utf8_lossy(&installed.stderr));
    let text = std::fs::read_to_string(folder.join("node_modules/typescript/lib/typescript.js")).unwrap();
    assert!(text.len() > 8_000_000);
    check(&text, false).unwrap();
}
