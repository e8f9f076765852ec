//! What each command prints, and its exit status.

use crate::{Folder, step_counts};
use std::path::PathBuf;

#[test]
fn count() {
    let folder = Folder::new().with("loop.tw", r#"S = S | "a"; Other = "b";"#);
    assert_eq!(folder.out("count sums.tw", "1 + 2 + 3 + 4\n"), "5\n");
    assert_eq!(
        [
            folder.out("count loop.tw", "a"),
            folder.out("count loop.tw - --start Other", "b")
        ],
        ["infinite\n", "1\n"]
    );
    let lines = folder.run("count --lines sums.tw", "1\n\n1 + 2 + 3\n1 2\n");
    assert_eq!((lines.status, &*lines.out), (1, "1\n0\n2\n0\n"));
    assert!(
        lines.err.ends_with(
            "error: <stdin>:4:3: expected \"+\" or the end of the input, found \"2\"\n  |\n4 | 1 2\n  |   ^\n"
        ),
        "{}",
        lines.err
    );
}

#[test]
fn parse_in_each_format() {
    let folder = Folder::new();
    assert_eq!(
        folder.out("parse sums.tw --format sexp", "1 + 2"),
        "(Add (Number \"1\") \"+\" (Number \"2\"))\n"
    );
    assert_eq!(
        folder.out("parse sums.tw", "(1)"),
        "E 0..3\n  \"(\" 0..1\n  E.Number 1..2\n    N \"1\" 1..2\n  \")\" 2..3\n"
    );
    let json = r#"{"rule":"E","label":"Number","span":[1,2],"children":[{"token":"N","text":"7","span":[1,2]}]}"#;
    assert_eq!(folder.out("parse sums.tw --format json", " 7").trim_end(), json);
    assert!(folder.out("parse sums.tw --format dot", "1+2+3").contains("doubleoctagon"));
    assert!(
        folder
            .out("parse sums.tw --format svg", "1+2+3")
            .contains("class=\"ambiguous\"")
    );
    assert_eq!(folder.run("parse sums.tw --format svg", "1+".repeat(40) + "1").status, 3);
}

#[test]
fn parse_with_several_trees() {
    let folder = Folder::new().with("g.pcfg", "S -> A [0.1] | B [0.9]\nA -> 'x' [1]\nB -> 'x' [1]");
    let plain = folder.run("parse sums.tw", "1+2+3");
    assert!(plain.status == 1 && plain.out.is_empty() && plain.err.contains("reading 2: (Add (Add \"1+2\")"));
    assert_eq!(folder.out("parse sums.tw --all --format sexp", "1+2+3+4").lines().count(), 5);
    assert_eq!(folder.out("parse g.pcfg --best 1 --format sexp", "x"), "(S (B \"x\"))\n");
}

#[test]
fn parse_with_recovery() {
    let ran = Folder::new().run("parse sums.tw --recover --format sexp", "(1");
    assert_eq!((ran.status, &*ran.out), (1, "(E \"(\" (Number \"1\") (!missing \")\"))\n"));
    assert!(ran.err.starts_with("error: <stdin>:1:3: missing \")\""));
    let unspaced = Folder::new()
        .with("g.tw", r#"S = "(" "a" ")";"#)
        .run("parse g.tw --recover", "a)\n");
    assert_eq!(
        unspaced.err.matches("error:").count(),
        1,
        "the final line break is no second error"
    );
}

#[test]
fn a_final_line_break_that_is_there_is_not_reported() {
    let folder = Folder::new().with("g.tw", r#"skip " "; P = (r"[a-z]+" "\n")*;"#);
    assert_eq!(folder.run("parse g.tw --recover", "a b\nc\n").err.matches("error:").count(), 1);
    let folder = Folder::new().with("g.tw", r#"P = "(" "a" ("\n" "a")* ")";"#);
    assert_eq!(folder.run("parse g.tw --recover", "a\na)\n").err.matches("error:").count(), 1);
}

#[test]
fn complete_at_a_place() {
    let folder = Folder::new().with("g.tw", r#"skip r"\s+"; S = I*; I = "union" ";" | "let" ";";"#);
    let wanted = r#"{"replace":[7,10],"terminals":[{"token":"\"union\"","literal":"union"}],"rules":["I"]}"#;
    for place in ["2:3", "9"] {
        assert_eq!(
            folder
                .run(&format!("complete g.tw --at {place}"), "let;;\r\nuni")
                .out
                .trim_end(),
            wanted
        );
    }
    assert_eq!(
        ["3:1", "99", "x"].map(|place| folder.run(&format!("complete g.tw --at {place}"), "a").status),
        [2; 3]
    );
}

#[test]
fn actions_are_ignored() {
    let folder = Folder::new().with("g.tw", "S -> Vec<&'a str> = a:\"a\" =>? { f('}', \"}\", r#\"\"}\"#) /* } */ };");
    assert_eq!(folder.out("parse g.tw --format sexp", "a"), "(S \"a\")\n");
}

#[test]
fn complete() {
    let folder = Folder::new();
    assert_eq!(
        [
            folder.out("complete sums.tw", "(1 +"),
            folder.out("complete sums.tw", "1")
        ],
        ["N\n\"(\"\n", "\"+\"\n"]
    );
    assert_eq!(folder.run("complete sums.tw", ")").status, 1);
}

#[test]
fn check() {
    let folder = Folder::new().with("g.tw", "S = \"a\" S | ();\nLoop = Loop | \"b\";");
    let found = folder.out("check sums.tw", "");
    assert!(
        found.starts_with("ambiguous: \"0 + 0 + 0\"\n  (Add (Number \"0\") \"+\" (Add")
            && found.contains("fewer than 5 tokens"),
        "{found}"
    );
    let clean = folder.out("check g.tw --steps 2000", "");
    assert!(
        [
            "g.tw:2:1: the rule `Loop` is never used",
            "`Loop` is cyclic",
            "no ambiguity found: searched"
        ]
        .iter()
        .all(|part| clean.contains(part))
    );
}

#[test]
fn check_with_a_proof() {
    let folder = Folder::new()
        .with("proved.tw", r#"skip r"\s+"; S = ("a" "\n")*;"#)
        .with("asked.tw", r#"#![unambiguous] S = S S | "a";"#)
        .with("mirror.tw", r#"S = "a" S "a" | "b" S "b" | ();"#);
    for (file, status, last) in [
        ("proved", 0, "proved: "),
        ("asked", 1, "ambiguous: "),
        ("mirror", 1, "not decided: "),
    ] {
        let ran = folder.run(&format!("check {file}.tw --prove"), "");
        assert!(
            ran.status == status && ran.out.lines().last().unwrap().starts_with(last),
            "{}",
            ran.out
        );
        assert_eq!(folder.run(&format!("check {file}.tw --steps 1000"), "").status, 0);
    }
    assert!(
        folder
            .out("check proved.tw --steps 1000", "")
            .contains("warning: proved.tw:1:6: this skip can swallow")
    );
    assert_eq!(folder.run("check asked.tw --prove --ordered", "").status, 0);
    assert_eq!(folder.run("count asked.tw", "a").status, 2);
}

#[test]
fn generate() {
    let folder = Folder::new().with("lines.tw", r#"S = "a\nb";"#);
    let sentences = folder.out("generate sums.tw --count 25 --seed 4", "");
    assert_eq!(sentences, folder.out("generate sums.tw --count 25 --seed 4", ""));
    assert_eq!(folder.out("count --lines sums.tw", sentences).lines().count(), 25);
    assert_eq!(folder.run("generate lines.tw", "").status, 2);
    assert_eq!(folder.out("generate lines.tw --json --count 1", ""), "\"a\\nb\"\n");
}

#[test]
fn stats() {
    assert_eq!(step_counts(None), 6);
    assert!(
        Folder::new()
            .run("stats sums.tw", "+")
            .out
            .lines()
            .nth(1)
            .unwrap()
            .ends_with(" 0")
    );
    let tables = Folder::new()
        .with("g.cfg", "E -> E '+' E | 'a'")
        .out("stats --lines g.cfg", "a + a + a + a\na + a + a + a");
    let rows: Vec<String> = tables
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(
        [&rows[1], &rows[4], &rows[5]],
        [
            "6 1 2 2 7.0 5.0e0",
            "Earley 52.0 34.0",
            "variant 69.0 +32.7% 45.0 +32.4% |U| 19.0, |T| 26.0"
        ]
    );
}

#[test]
fn what_cannot_be_used_gives_status_2() {
    let folder = Folder::new()
        .with("bad.tw", "S = T;")
        .with("g.txt", "")
        .with("fn.tw", "token A = fn a; S = A;")
        .with("extern.tw", "extern token A; S = A;");
    let folder = folder
        .with("a.tw", "include \"b.tw\"; S = \"a\";")
        .with("b.tw", "include \"a.tw\";");
    let cases = [
        ("count bad.tw", "bad.tw:1:5: there is no rule or token `T`"),
        ("count absent.tw", "cannot read absent.tw"),
        ("count sums.tw absent.txt", "cannot read absent.txt"),
        ("count g.txt", "a grammar ends in .tw, .cfg, .pcfg, .abnf or .g4"),
        ("count sums.tw --start F", "no rule `F`"),
        ("count fn.tw", "needs the Rust function `a`"),
        ("parse extern.tw", "needs a lexer written in Rust"),
        ("count a.tw", "b.tw:1:9: these files include each other: a.tw → b.tw → a.tw"),
        ("parse sums.tw --all --best 2", "cannot be used with"),
    ];
    for (arguments, expected) in cases {
        let ran = folder.run(arguments, "");
        assert!(
            ran.status == 2 && ran.out.is_empty() && ran.err.contains(expected) && !ran.err.contains('\x1b'),
            "{ran:?}"
        );
    }
    assert!(folder.out("--help", "").contains("Examples:"));
}

#[test]
fn a_limit_gives_status_3() {
    for (limit, expected) in [
        ("--max-work 1000", "limit of work"),
        ("--max-memory 64K", "limit of memory"),
        ("--timeout 0", "time limit"),
    ] {
        let ran = Folder::new().run(&format!("count sums.tw {limit}"), "1+".repeat(3000) + "1");
        assert!(ran.status == 3 && ran.out.is_empty() && ran.err.contains(expected), "{ran:?}");
    }
}

#[test]
fn the_order_can_be_switched_on_and_off() {
    let folder = Folder::new().with("ordered.tw", r#"#![ordered] include "sums.tw";"#);
    let counts = [
        "sums.tw",
        "sums.tw --ordered",
        "ordered.tw",
        "ordered.tw --unordered",
        "sums.tw --ordered --unordered",
    ];
    assert_eq!(
        counts.map(|rest| folder.out(&format!("count {rest}"), "1+2+3")),
        ["2\n", "1\n", "1\n", "2\n", "2\n"]
    );
    assert!(folder.out("parse ordered.tw --format sexp", "1+2+3").starts_with("(Add (Add "));
    assert!(folder.out("check ordered.tw", "").contains("`--unordered`"));
    assert!(folder.out("check ordered.tw --unordered", "").starts_with("ambiguous: "));
}

#[test]
fn the_runs_of_the_cases_hold() {
    let entries = |folder: PathBuf| {
        std::fs::read_dir(folder)
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path())
    };
    let texts = |list: &serde_json::Value| serde_json::from_value::<Vec<String>>(list.clone()).unwrap_or_default();
    let mut runs = 0;
    for path in entries(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../tests/cases")).flat_map(entries) {
        let expected = std::fs::read_to_string(path.join("expected.json")).unwrap();
        let case: serde_json::Value = serde_json::from_str(&expected).unwrap();
        let folder = Folder(path);
        for run in case["runs"].as_array().into_iter().flatten() {
            let ran = folder.run(&texts(&run["args"]).join(" "), run["input"].as_str().unwrap());
            let has = |text: &String| ran.out.contains(text);
            assert_eq!(run["status"], ran.status, "{}: {ran:?}", case["about"]);
            assert!(texts(&run["has"]).iter().all(has), "{}: {ran:?}", case["about"]);
            assert!(!texts(&run["lacks"]).iter().any(has), "{}: {ran:?}", case["about"]);
            runs += 1;
        }
    }
    assert!(runs >= 10);
}

#[test]
fn a_proof_names_what_it_assumes() {
    let folder = Folder::new().with("g.tw", r#"token RAW = fn raw; S = RAW | "a";"#);
    let wanted =
        "proved: no text has two trees, assuming that no other token matches a text that `raw` takes for RAW\n";
    assert_eq!(folder.out("check --prove g.tw", ""), wanted);
}

#[test]
fn check_warns_of_names_that_the_macro_refuses() {
    let out = Folder::new()
        .with("g.tw", r#"S = Arena span:"b"; Arena = "a";"#)
        .out("check g.tw", "");
    assert_eq!(out.matches("`grammar!` refuses this").count(), 2, "{out}");
}

#[test]
fn check_lists_hooks_and_ignored_code_is_warned_of_once() {
    let folder = Folder::new().with("G.g4", "grammar G; s: {this.isNew()}? A; A: 'a' {count();};");
    let listed = folder.out("check G.g4", "");
    assert!(listed.contains("predicate `isNew` at G.g4:1:15\n    fn is_new("), "{listed}");
    assert!(listed.contains("action `count` at G.g4:1:41"), "{listed}");

    let refused = folder.run("count G.g4", "a");
    assert!(refused.status == 2 && refused.err.contains("`--ignore-code`"), "{refused:?}");
    let ran = folder.run("count --lines --ignore-code G.g4", "a\na");
    assert_eq!((ran.status, &*ran.out, ran.err.lines().count()), (0, "1\n1\n", 1));
    let generated = folder.run("generate --count 1 G.g4", "");
    assert!(generated.out == "a\n" && generated.err.contains("is ignored"), "{generated:?}");
}
