//! Grammars of grammars-v4, against what ANTLR itself makes of their examples.

use crate::corpus;
use tailwood::{Child, Grammar, Limits, TreeNode, Verdict};

/// What three statements of T-SQL may cost, however many come before them.
const WORK_A_COPY: u64 = 3_000;

/// The tree as `(rule child child)`, with each token's text as it stands.
pub fn as_antlr_prints(root: TreeNode<'_>) -> String {
    let mut text = String::new();
    let mut rest = vec![Some(Child::Node(root))];
    while let Some(next) = rest.pop() {
        text += if text.is_empty() || next.is_none() { "" } else { " " };
        match next {
            Some(Child::Node(node)) => {
                text.extend(["(", node.rule()]);
                rest.push(None);
                rest.extend(node.children().into_iter().rev().map(Some));
            }
            Some(Child::Token(token)) => text += token.text(),
            None => text += ")",
        }
    }
    text
}

fn fnv(text: &str) -> String {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

#[test]
#[ignore = "needs the corpus"]
fn every_verdict_and_tree_is_antlrs() {
    let expected = std::fs::read_to_string(corpus("antlr/expected.jsonl")).unwrap();
    let mut faults = Vec::new();
    for line in expected.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let field = |name: &str| case[name].as_str().unwrap();
        let folder = corpus("antlr").join(field("folder"));
        let loaded = Grammar::from_file(folder.join(field("grammar")));
        let grammar = match loaded.and_then(|grammar| grammar.with_start(field("start"))) {
            Ok(grammar) => grammar,
            Err(error) => {
                faults.push(error.diagnostics()[0].to_string());
                continue;
            }
        };
        for (file, digest) in case["trees"].as_object().unwrap() {
            let bytes = std::fs::read(folder.join(file)).unwrap();
            let text = String::from_utf8_lossy(&bytes);
            let found = grammar
                .parse(&text)
                .map(|forest| fnv(&as_antlr_prints(forest.tree().unwrap().root())));
            if found.as_deref().ok() != digest.as_str() {
                let found = found.map_err(|error| format!("{}: {:.100}", error.line(), error.message()));
                faults.push(format!("{}/{file}: {found:?}, not {digest}", field("folder")));
            }
        }
    }
    assert!(expected.lines().count() > 200);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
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
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("antlr_typed.rs");
    std::fs::write(&path, program + "}\n").unwrap();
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
