//! Grammars of grammars-v4, against what ANTLR itself makes of their examples.

#[path = "../../examples/grammars_v4/hooks/mod.rs"]
mod hooks;

use crate::corpus;
use std::path::Path;
use tailwood::{Child, Grammar, GrammarError, Limits, TreeNode, Verdict};

/// What three statements of T-SQL may cost, however many come before them.
const WORK_A_COPY: u64 = 3_000;

/// The tree as `(rule child child)`, with each token's text as it stands.
pub fn as_antlr_prints(root: TreeNode<'_>) -> String {
    printed_without(root, &[])
}

fn printed_without(root: TreeNode<'_>, left_out: &[&str]) -> String {
    let mut text = String::new();
    let mut rest = vec![Some(Child::Node(root))];
    while let Some(next) = rest.pop() {
        match next {
            Some(Child::Node(node)) => {
                text.extend([if text.is_empty() { "(" } else { " (" }, node.rule()]);
                rest.push(None);
                rest.extend(node.children().into_iter().rev().map(Some));
            }
            Some(Child::Token(token)) if left_out.contains(&token.name()) => {}
            Some(Child::Token(token)) => text.extend([" ", token.text()]),
            None => text += ")",
        }
    }
    text
}

fn fnv(text: &str) -> String {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

/// Compares each file of a set with what ANTLR makes of it, and returns how many grammars the set has.
fn compare(set: &str, load: impl Fn(&Path, &str) -> Result<Grammar, GrammarError>) -> usize {
    let expected = std::fs::read_to_string(corpus(set).join("expected.jsonl")).unwrap();
    let mut faults = Vec::new();
    for line in expected.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let field = |name: &str| case[name].as_str().unwrap();
        let folder = corpus(set).join(field("folder"));
        let grammar = match load(&folder.join(field("grammar")), field("start")) {
            Ok(grammar) => grammar,
            Err(error) => {
                faults.push(error.diagnostics()[0].to_string());
                continue;
            }
        };
        // The text of these is whatever the lexer's class makes up.
        let has_layout = set == "antlr-code" && field("grammar") == "Python3Parser.g4";
        let left_out: &[&str] = if has_layout {
            &["NEWLINE", "INDENT", "DEDENT"]
        } else {
            &[]
        };
        for (file, digest) in case["trees"].as_object().unwrap() {
            let bytes = std::fs::read(folder.join(file)).unwrap();
            let text = String::from_utf8_lossy(&bytes);
            let found = grammar
                .parse(&text)
                .map(|forest| fnv(&printed_without(forest.tree().unwrap().root(), left_out)));
            if found.as_deref().ok() != digest.as_str() {
                let found = found.map_err(|error| format!("{}: {:.100}", error.line(), error.message()));
                faults.push(format!("{}/{file}: {found:?}, not {digest}", field("folder")));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    expected.lines().count()
}

#[test]
#[ignore = "needs the corpus"]
fn every_verdict_and_tree_is_antlrs() {
    assert!(compare("antlr", |path, start| Grammar::from_file(path)?.with_start(start)) > 200);
}

#[test]
#[ignore = "needs the corpus"]
fn with_the_hooks_of_the_example_every_verdict_and_tree_is_antlrs() {
    assert_eq!(compare("antlr-code", hooks::load), 8);
}

#[test]
#[ignore = "needs the corpus"]
fn the_hooks_of_the_example_decide_as_their_languages_do() {
    let check = |file: &str, start, valid: &[&str], invalid: &[&str]| {
        let grammar = hooks::load(&corpus("antlr-code").join(file), start).unwrap();
        for text in valid {
            assert!(grammar.parse(text).is_ok(), "{text}");
        }
        for text in invalid {
            assert!(grammar.parse(text).is_err(), "{text}");
            assert!(!grammar.parser().recover(text).unwrap().errors.is_empty(), "{text}");
        }
    };
    check(
        "java/java/JavaParser.g4",
        "compilationUnit",
        &["record R(@A(x = 1, y = 2) int a, Map<K, V>... b) {}"],
        &["record R(int... a, int b) {}"],
    );
    check(
        "javascript/javascript/JavaScriptParser.g4",
        "program",
        &[
            "#!x\na = b / c / `${ {d: /}/}.d }`\n++e",
            "y = a.default / n + from / 2; x = {'use strict': 010}",
            "function f() { 'use strict' }\nvar public = 010",
        ],
        &["a b", "throw\na", "'use strict'; a = 010"],
    );
    check(
        "golang/GoParser.g4",
        "sourceFile",
        &["package p\nimport m \"a/b\"\nfunc f(c <-chan int) { m.F(make(chan<- int), []byte(s)) }"],
        &["package p\nfunc f() { a b }"],
    );
    check(
        "python/python3/Python3Parser.g4",
        "file_input",
        &[
            "",
            "if a:\r\n\tb = (1,\n2)\n\n  # é\n\tif c:\n\t\td",
            "a\n  ",
            "if a:\n  b\n\u{c}c\n",
        ],
        &[" a\n", "if a:\nb\n", "if a:\n    b\n  c\n", "if a:\n  f(1\n"],
    );
    check(
        "rust/RustParser.g4",
        "crate",
        &["#!/bin/x\nfn f() { a.0.1 << 1.max(2); 1..2; 1. }"],
        &["fn f() { a > > b }"],
    );
    check(
        "lua/LuaParser.g4",
        "start_",
        &["#!x\nreturn #t --[==[ ]] \n ]==] + 1"],
        &["--[[ \n ]] )"],
    );
    check(
        "sql/postgresql/PostgreSQLParser.g4",
        "root",
        &["SELECT $a$ $b$ $a$, 1+--x\n2, größe一, 3 !;"],
        &["SELECT $a$ $b$;", "SELECT 1 /* x"],
    );
    check(
        "cpp/CPP14Parser.g4",
        "translationUnit",
        &["struct A { virtual void f() const noexcept(true) = 0; A* g() override = 0; int x = 0; };"],
        &["struct A { int x = ; };"],
    );
}

#[test]
#[ignore = "needs the corpus"]
fn python_with_hooks_is_completed_in_a_block_and_recovers_from_an_open_bracket() {
    let grammar = hooks::load(&corpus("antlr-code/python/python3/Python3Parser.g4"), "file_input").unwrap();
    let offers = grammar.parser().complete_at("if a:\n  wh", 10).unwrap().terminals;
    assert!(offers.iter().any(|offer| offer.literal() == Some("while")));
    let text = format!("x = f(1\n{}", "def g():\n    pass\n".repeat(20));
    assert_eq!(grammar.parser().recover(&text).unwrap().errors.len(), 1);
}

#[test]
#[ignore = "needs the corpus"]
fn a_long_script_of_t_sql_takes_linear_work() {
    let grammar = Grammar::from_file(corpus("antlr/sql/tsql/TSqlParser.g4")).unwrap();
    let script = "SELECT a, b + 1 FROM t WHERE a > 1 ORDER BY a;\nSET @x = 1\nIF @x > 1 BEGIN DELETE FROM t END\n";
    for copies in [1_000, 10_000] {
        let text = script.repeat(copies);
        let limits = Limits::new().work(WORK_A_COPY * copies as u64);
        let tree = grammar.parser().limits(limits).parse(&text).unwrap().tree().unwrap();
        assert_eq!(
            tree.root().descendants().filter(|node| node.rule() == "if_statement").count(),
            copies
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn large_grammars_compile_with_typed_trees() {
    let mut program = "#![deny(warnings)]\nfn main() {\n".to_owned();
    for (module, file, text) in [
        ("sqlite", "sql/sqlite/SQLiteParser.g4", "select a + 1 from t;"),
        ("java", "java/java20/Java20Parser.g4", "class A { int f() { return 1 + 2; } }"),
        ("kotlin", "kotlin/kotlin/KotlinParser.g4", "fun f() = \"a ${1 + 2}\""),
    ] {
        let file = corpus("antlr").join(file);
        let len = text.len();
        program += &format!("tailwood::grammar! {{ mod {module}; include {file:?}; }}\n");
        let tree = format!("{module}::parse({text:?}).unwrap().ast(&{module}::Arena::new()).unwrap()");
        program += &format!("assert_eq!({tree}.span, 0..{len});\n");
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("antlr_typed.rs");
    std::fs::write(&path, program + "}\n").unwrap();
    trybuild::TestCases::new().pass(path);
}

#[test]
#[ignore = "needs the corpus"]
fn the_manuals_program_for_go_runs() {
    let (_, rest) = include_str!("../../docs/recipes/go.md").split_once("```rust,ignore\n").unwrap();
    let (program, _) = rest.split_once("```").unwrap();
    let grammar = format!("{:?}", corpus("antlr-code/golang/GoParser.g4"));
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("go_typed.rs");
    std::fs::write(
        &path,
        format!("#![deny(warnings)]\n{}", program.replace("\"GoParser.g4\"", &grammar)),
    )
    .unwrap();
    trybuild::TestCases::new().pass(path);
}

#[test]
#[ignore = "needs the corpus"]
fn every_grammar_gets_a_verdict_within_the_bound() {
    let expected = std::fs::read_to_string(corpus("antlr/expected.jsonl")).unwrap();
    let mut verdicts = [0; 3];
    let mut at_limit = 0;
    for line in expected.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let folder = corpus("antlr").join(case["folder"].as_str().unwrap());
        let field = |name: &str| case[name].as_str().unwrap();
        let grammar = Grammar::from_file(folder.join(field("grammar")))
            .unwrap()
            .with_start(field("start"))
            .unwrap();
        let proof = grammar.prove();
        verdicts[proof.verdict as usize] += 1;
        at_limit +=
            usize::from(proof.verdict == Verdict::Undecided && proof.diagnostics[0].message().contains("limit"));
        for file in case["trees"]
            .as_object()
            .unwrap()
            .keys()
            .filter(|_| proof.verdict == Verdict::Proved)
        {
            let text = String::from_utf8_lossy(&std::fs::read(folder.join(file)).unwrap()).into_owned();
            assert!(
                !grammar
                    .parser()
                    .ordered(false)
                    .parse(&text)
                    .is_ok_and(|forest| forest.is_ambiguous()),
                "{file}"
            );
        }
    }
    println!("proved, ambiguous and undecided: {verdicts:?}, of which {at_limit} at the limit");
    assert!(verdicts[0] > 50 && verdicts[2] < 30);
}
