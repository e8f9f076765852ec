//! `#![indentation]`.

use crate::load;
use tailwood::{ErrorKind, Grammar};

fn blocks(skips: &str) -> Grammar {
    let rules = r#"File = Line*; Line = Item+ NEWLINE | Item ":" NEWLINE INDENT Line+ DEDENT => Block; Item = r"[a-z]+" | "(" Item* ")";"#;
    load(&format!("#![indentation] {skips} {rules}"))
}

fn outline(grammar: &Grammar, input: &str) -> Vec<String> {
    let forest = grammar.parse(input).unwrap();
    forest
        .nodes()
        .filter(|node| node.rule() == "Line")
        .map(|node| node.text().split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn blocks_nest_however_the_lines_are_written() {
    let clean = "a:\n  b:\n    c (d e)\n  f\ng\n";
    let variants = [
        clean.replace('\n', "\r\n"),
        clean.replace("  ", "\t"),
        clean.trim_end().to_owned(),
        clean.replace('\n', " \n\n   \n"),
        clean.replace("d ", "d\n"),
    ];
    for skips in ["", r#"skip r"\s+";"#] {
        for input in variants.iter().map(String::as_str).chain([clean]) {
            assert_eq!(
                outline(&blocks(skips), input),
                ["c (d e)", "b: c (d e)", "f", "a: b: c (d e) f", "g"],
                "{input:?}"
            );
        }
    }
}

#[test]
fn comments_and_continued_lines_are_no_lines() {
    let grammar = blocks(r##"skip r"#[^\n]*\n?"; skip r"\\\n";"##);
    assert_eq!(
        outline(&grammar, "  # top\na: # why\n# odd\n  b \\\nc\n      # end"),
        ["b \\ c", "a: # why # odd b \\ c"]
    );
}

#[test]
fn wrong_indentation_says_what_is_wrong() {
    let grammar = blocks("");
    let error = |input| {
        grammar
            .parse(input)
            .map(drop)
            .map_err(|error| (error.kind(), error.line(), error.message().to_owned()))
            .unwrap_err()
    };
    assert_eq!(
        error("a:\n    b\n  c\n"),
        (
            ErrorKind::Syntax,
            3,
            "this line's indentation matches no block around it".into()
        )
    );
    assert_eq!(
        error("a:\n  b\n\tc\n").2,
        "this line's indentation mixes tabs and spaces differently from its block"
    );
    assert_eq!(
        error("a:\nb\n"),
        (ErrorKind::Syntax, 2, r#"expected an indented block, found "b""#.into())
    );
    assert!(error("a\n b\n").2.ends_with("found an indented block"));
    assert_eq!([error("a:\n").0, error("a (b\n").0], [ErrorKind::Incomplete; 2]);
}

#[test]
fn a_token_at_the_start_of_a_line_beats_a_skip_that_is_no_longer() {
    let grammar = load(r##"#![indentation] skip r"#.*"; S = (Line NEWLINE)*; Line = "#end" | "=" r"[^\n]+";"##);
    assert_eq!(outline(&grammar, "#end\n# a comment\n=#x\n#endless"), ["#end", "=#x"]);
}

#[test]
fn a_comment_that_never_closes_is_not_read_again_for_each_line() {
    let grammar = load(r#"#![indentation] skip r"/\*([^*]|\*+[^*/])*\*+/"; S = ("/" "*" "a" NEWLINE)*;"#);
    let [small, large] = [1000, 10_000].map(|lines| grammar.parse(&"/*a\n".repeat(lines)).unwrap().work());
    assert!(small > 4000 && large < 13 * small, "{small} steps became {large}");
}

#[test]
fn one_wrong_indentation_is_one_error_and_loses_no_line() {
    for input in [
        "a:\n    b\n  c\n  d\n  e\n  f\n  g\nh\n",
        "a\n  b\n  c\nd\ne\nf\ng\nh\n",
    ] {
        let grammar =
            load(r#"#![indentation] token N = r"[a-z]"; S = (N NEWLINE | N ":" NEWLINE INDENT N NEWLINE S DEDENT)*;"#);
        let recovered = grammar.parser().recover(input).unwrap();
        let kept: String = recovered
            .forest
            .tokens()
            .flat_map(|token| token.text().matches(char::is_alphabetic))
            .collect();
        assert_eq!((recovered.errors.len(), &*kept), (1, "abcdefgh"), "{input:?}");
    }
    let flat = load(r#"#![indentation] S = ("a" NEWLINE)*;"#)
        .parser()
        .recover("a\n  a\na\na\n")
        .unwrap();
    assert_eq!(
        flat.errors.iter().map(|error| error.message()).collect::<Vec<_>>(),
        ["unexpected indentation"]
    );
}

#[test]
fn a_line_that_cannot_end_says_why() {
    let error = load(r#"#![indentation] S = "{" NEWLINE "}" NEWLINE;"#)
        .parse("{\n}\n")
        .unwrap_err();
    assert_eq!(error.notes(), ["no line ends while a bracket is open"]);
}

#[test]
fn recovery_and_completion_know_of_lines() {
    let grammar = blocks("");
    for input in [
        "a\n  b\n",
        "a:\n  b (c\nd\n",
        "a:\n    b\n  c\n",
        "a:",
        "a:\n  b:\n",
        "a )\nb\n",
    ] {
        assert_eq!(grammar.parser().recover(input).unwrap().errors.len(), 1, "{input:?}");
    }
    assert_eq!(grammar.parser().complete("a:").unwrap()[0].to_string(), "NEWLINE");
}

#[test]
fn a_lone_carriage_return_ends_a_line() {
    let grammar = blocks("");
    let text = "a:\n  b\n\n  c:\n    d\ne\n";
    let tree = |text: &str| grammar.parse(text).unwrap().tree().unwrap().to_string();
    assert_eq!(tree(&text.replace('\n', "\r")), tree(text).replace("\\n", "\\r"));
    let error = grammar.parse("a:\r  b\r\n  ?").unwrap_err();
    assert_eq!((error.line(), error.column()), (3, 3));
}

#[test]
fn a_comment_may_take_its_indentation_with_it() {
    let grammar =
        load(r##"#![indentation] skip COMMENT = r"[ \t]*#[^\n]*"; S = "a" NEWLINE INDENT "b" NEWLINE DEDENT;"##);
    let forest = grammar.parse("a\n  # one\n  b\n").unwrap();
    let pieces = forest.skipped_before(&(12..13));
    let comments: Vec<&str> = pieces
        .iter()
        .filter(|piece| piece.name.is_some())
        .map(|piece| piece.text)
        .collect();
    assert_eq!(comments, ["  # one"]);
}
