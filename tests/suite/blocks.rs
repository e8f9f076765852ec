//! `#![blocks]`: its errors, completion, growth and proof. `random_blocks` has its three steps.

use crate::support::numbers::Numbers;
use crate::{count, load, on_small_stack};
use tailwood::analysis::Generator;
use tailwood::{Error, ErrorKind, Grammar, Verdict};

fn lets() -> Grammar {
    load(
        r#"#![blocks] skip r"\s+"; skip COMMENT = r"--.*"; #[reserved] token NAME = r"\p{L}+"; token N = r"[0-9]+";
        pub Decls = OPEN Decl+ % NEXT CLOSE;
        Decl = NAME "=" Expr;
        Expr = NAME | N | "(" Expr ")" > #[left] Expr Expr => Apply > "let" Decls "in" Expr => Let;"#,
    )
}

fn said(error: &Error) -> String {
    format!("{}:{}: {}", error.line(), error.column(), error.message())
}

fn all_said(grammar: &Grammar, text: &str) -> Vec<String> {
    grammar.parser().recover(text).unwrap().errors.iter().map(said).collect()
}

#[test]
fn a_wrong_column_is_one_error_that_names_the_right_ones() {
    let wrong = |place, token, own, fitting| {
        format!("{place}: \"{token}\" is in the wrong column: it stands in column {own}, and would fit in {fitting}")
    };
    let cases = [
        ("f = let a = 1\n       b = 2\n    in a\ng = 3", wrong("2:8", "b", 8, "column 9")),
        // The parse takes this `b` for an argument, and fails only at the `=`.
        (
            "é = let a = 1\r\n          b = 2\r\n    in a",
            wrong("2:11", "b", 11, "column 9"),
        ),
        ("f = 1\n g = 2\nh = 3", wrong("2:2", "g", 2, "column 1")),
        (
            "f = let a = 1\nin a",
            wrong("2:1", "in", 1, "columns 2 to 8, or in column 10 or beyond"),
        ),
        ("f =\n1", wrong("2:1", "1", 1, "column 2 or beyond")),
        ("  f = 1\ng = 2", wrong("2:1", "g", 1, "column 3")),
        ("f = 1\n\tg = 2", wrong("2:2", "g", 9, "column 1")),
    ];
    for (text, wanted) in cases {
        assert_eq!(said(&lets().parse(text).unwrap_err()), wanted);
        assert_eq!(all_said(&lets(), text), [wanted]);
    }
}

#[test]
fn a_wrong_column_keeps_the_plain_message_and_says_where_the_block_starts() {
    let error = lets().parse("f = let a = 1\n       b = 2\n    in a").unwrap_err();
    assert_eq!(
        error.notes(),
        [
            "the block of that column starts at 1:9",
            r#"as it stands: expected "in", found "b""#
        ]
    );
}

#[test]
fn a_line_in_the_column_of_a_block_is_not_moved_to_hide_what_it_lacks() {
    for text in [
        "a = 1\nb 2\nc = 3",
        "a = 1\nb",
        "a = b\nc\ne = f",
        "a = let b = 1\nc = 2",
    ] {
        let errors = [vec![said(&lets().parse(text).unwrap_err())], all_said(&lets(), text)].concat();
        assert!(errors.len() == 2 && !errors.concat().contains("column"), "{errors:?}");
    }
}

#[test]
fn recovery_moves_as_few_lines_as_it_can() {
    let grammar = load(r#"#![blocks] skip r"\s+"; pub B = OPEN S+ % NEXT CLOSE; S = r"[a-z]" "=" B | r"[0-9]";"#);
    let recovered = grammar.parser().recover("f =\n    a = 1\n   b = 2\n   c = 3\n    4\n").unwrap();
    let right = grammar.parse("f =\n    a = 1\n    b = 2\n    c = 3\n    4\n").unwrap();
    assert_eq!(recovered.errors.len(), 1);
    assert_eq!(recovered.forest.tree().unwrap().to_string(), right.tree().unwrap().to_string());
    assert_eq!(
        all_said(&lets(), " a = 1\nb = 2\nc = 3\nd = 4"),
        [r#"1:2: "a" is in the wrong column: it stands in column 2, and would fit in column 1"#]
    );
}

#[test]
fn the_token_is_the_best_match_that_any_of_the_steps_leads_to() {
    let cases = [
        (r#"skip " "; S = "x" (OPEN "-" "a" CLOSE | "->" "a");"#, "x -> a"),
        (r#"skip " "; S = "x" (OPEN "-" N CLOSE | N); N = r"-?[0-9]+";"#, "x -1"),
        (r#"skip " "; S = "let" "rec"? OPEN r"[a-z]+" "=" CLOSE;"#, "let rec f ="),
        (r#"skip " "; S = "let" OPEN r"[a-z]+"+ CLOSE "in";"#, "let a b in"),
        (r#"skip " "; S = OPEN "a"+ % "-" CLOSE "->";"#, "a - a ->"),
        (r#"skip " "; skip "-"; S = "l" OPEN "a" CLOSE "->" "a";"#, "l a -> a"),
        (r#"skip " "; skip r"--.*"; S = "[" OPEN "a"+ CLOSE "--]";"#, "[ a --]"),
        (r#"skip r"[ \n]"; S = "x" OPEN "a"+ CLOSE "\n" "y";"#, "x a\ny"),
        // Free text does not keep a block from opening.
        (r#"skip " "; S = "x" (OPEN r"\w:" "1" CLOSE "." | r"\S.*" ";");"#, "x é: 1 ."),
    ];
    for (rules, text) in cases {
        let grammar = load(&format!("#![blocks] {rules}"));
        assert_eq!(count(&grammar, text), "1", "{rules}");
        assert_eq!(all_said(&grammar, text), [""; 0], "{rules}");
    }
}

#[test]
fn sentences_are_spelt_so_that_their_lines_and_blocks_end() {
    let ambiguous = [
        r#"skip " "; token NL = "\n"; S = OPEN "a" NL NEXT B NL CLOSE; B = "b" | C; C = "b";"#,
        r#"skip r"\s+"; S = OPEN "a"+ CLOSE B; B = "a" | C; C = "a";"#,
    ];
    for rules in ambiguous {
        assert_eq!(
            load(&format!("#![blocks] {rules}")).prove().verdict,
            Verdict::Ambiguous,
            "{rules}"
        );
    }
}

#[test]
fn lines_that_have_slipped_together_are_one_error() {
    let errors = all_said(&lets(), "f = let a = 1\n       b = 2\n       c = 3\n       d = 4\n    in a");
    assert!(
        matches!(&errors[..], [only] if only.starts_with("2:8") && only.ends_with("column 9")),
        "{errors:?}"
    );
}

#[test]
fn a_line_that_is_moved_at_random_is_one_error_or_none() {
    let grammar = lets();
    let mut numbers = Numbers(7);
    let mut wrong = 0;
    for text in Generator::new(&grammar.parser(), 1).max_tokens(60).take(150) {
        let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
        let index = numbers.below(lines.len());
        let moved = lines[index].trim_start().to_owned();
        let indent = lines[index].len() - moved.len();
        lines[index] = " ".repeat((indent + numbers.below(7)).saturating_sub(3)) + &moved;
        let text = lines.join("\n");
        let errors = all_said(&grammar, &text);
        assert!(
            errors.len() <= 1 && errors.iter().all(|error| error.contains("wrong column")),
            "{text}\n{errors:?}"
        );
        wrong += errors.len();
    }
    assert!(wrong > 30, "{wrong}");
}

#[test]
fn other_errors_name_what_can_be_typed() {
    let grammar = lets();
    let cases = [
        (
            "f = let a = 1 ^ in a",
            r#"1:15: expected NAME, N, "(", "let", "in" or the next line of the block, found "^""#,
        ),
        ("f = let 3 = 1 in a", r#"1:9: expected NAME, found "3""#),
        (
            "f =\ng = 1",
            r#"2:1: expected NAME, N, "(" or "let", found the next line of the block"#,
        ),
        ("f = let", "1:8: the input ends too early; expected NAME"),
    ];
    for (text, wanted) in cases {
        assert_eq!(said(&grammar.parse(text).unwrap_err()), wanted);
        assert_eq!(all_said(&grammar, text).len(), 1, "{text:?}");
    }
    assert!(grammar.parse("f =\ng = 1").unwrap_err().notes()[0].contains("indented further"));
    assert_eq!(grammar.parse("f = let").unwrap_err().kind(), ErrorKind::Incomplete);
    assert_eq!(all_said(&grammar, "f = (g 1\nh = 2\nk = 3"), [r#"1:9: missing ")""#]);
}

#[test]
fn completion_looks_behind_the_blocks() {
    let grammar = lets();
    let offered = |text: &str| {
        let completion = grammar.parser().complete_at(text, text.len()).unwrap();
        (
            Vec::from_iter(completion.terminals.iter().map(ToString::to_string)),
            completion.rules,
        )
    };
    assert_eq!(offered("f = let a = 1 i").0, ["NAME", r#""in""#]);
    assert_eq!(offered("f = let "), (vec!["NAME".to_owned()], vec!["Decl".to_owned()]));
    assert_eq!(offered("f = let a = 1\n        ").0, ["NAME"]);
    assert_eq!(offered("f = let a = 1\n    ").0, [r#""in""#]);
    let after = |prefix| Vec::from_iter(grammar.parser().complete(prefix).unwrap().iter().map(ToString::to_string));
    assert_eq!(after(""), ["NAME"]);
    assert!(after("f = 1").contains(&"NEXT".to_owned()));
}

#[test]
fn a_comment_may_stand_in_any_column_unless_it_is_a_token_there() {
    let grammar = load(
        r##"#![blocks] skip r"\s+"; skip COMMENT = r"#.*"; token KEY = r"[a-z]+:"; token LINE = r"\S.*";
        Map = OPEN Entry+ % NEXT CLOSE; Entry = KEY "|" LINE*;"##,
    );
    let forest = grammar.parse("# top\na: |\n  # text\n# comment\n  more\nb: |").unwrap();
    let texts: Vec<&str> = forest
        .tokens()
        .map(|token| token.text())
        .filter(|text| !text.is_empty())
        .collect();
    assert_eq!(texts, ["a:", "|", "# text", "more", "b:", "|"]);
}

#[test]
fn a_token_that_spans_lines_leaves_the_next_first_only_if_it_ends_one() {
    let grammar = load(r#"#![blocks] skip r"\s+"; S = OPEN (r"'[^']*'|[a-z]\n?"+)+ % NEXT CLOSE;"#);
    let empty_tokens = |text| {
        grammar
            .parse(text)
            .unwrap()
            .tokens()
            .filter(|token| token.text().is_empty())
            .count()
    };
    assert_eq!(empty_tokens("  'a\n' b"), 2);
    assert_eq!(empty_tokens("a\nb"), 3);
}

#[test]
fn a_definition_hides_a_word_of_the_option() {
    let grammar = load(r#"#![blocks] skip r"\s+"; S = OPEN "a" NEXT CLOSE; NEXT = "b";"#);
    assert_eq!(count(&grammar, "a b"), "1");
    let message = |text: &str| text.parse::<Grammar>().unwrap_err().to_string();
    assert!(message(r#"S = OPEN "a" CLOSE;"#).contains("`#![blocks]` defines it"));
    assert!(message(r#"#![blocks] #![indentation] S = "a";"#).contains("cannot be used together"));
    assert!(message("#![blocks] extern token A; S = A;").contains("cannot take effect"));
}

#[test]
fn the_proof_and_the_traps_know_of_blocks() {
    assert_eq!(lets().prove().verdict, Verdict::Proved);
    let pairs = load(r#"#![blocks] skip r"\s+"; S = "x" OPEN T CLOSE; T = "a" | T NEXT T;"#).prove();
    assert_eq!(pairs.verdict, Verdict::Ambiguous);
    let traps = [
        (
            r#"skip r"\s+"; S = OPEN T CLOSE; T = "a" | OPEN "b" CLOSE;"#,
            "may follow an `OPEN` at once",
        ),
        (r#"skip r"\s+"; S = OPEN "a"+ % NEXT;"#, "but no `CLOSE`"),
        (r#"skip r"\s+"; S = B+ % NEXT; B = "a" OPEN "b" CLOSE;"#, "outside every block"),
        (r#"skip " "; S = OPEN "a"+ % NEXT CLOSE;"#, "matches a line break"),
    ];
    for (rules, wanted) in traps {
        let found = load(&format!("#![blocks] {rules}")).traps();
        assert!(found.len() == 1 && found[0].message().contains(wanted), "{found:?}");
    }
    assert!(lets().traps().is_empty());
}

#[test]
fn ten_times_the_depth_or_length_takes_at_most_13_times_the_work() {
    on_small_stack(|| {
        let texts: [fn(usize) -> String; 4] = [
            |size| "f = let a = 1\n        b = 2\n    in a\n".repeat(size),
            |size| format!("f = {}1{}", "let é = ".repeat(size), " in a".repeat(size)),
            |size| format!("f = {}1{}", "(let é\t= ".repeat(size), "\nin a)".repeat(size)),
            |size| format!("f = {}", "let é = 1 in ".repeat(size) + "1"),
        ];
        let grammar = lets();
        for text in texts {
            let [small, large] = [1_000, 10_000].map(|size| {
                let text = text(size);
                [
                    grammar.parse(&text).unwrap().work(),
                    grammar.parser().recover(&text).unwrap().forest.work(),
                ]
            });
            assert!(
                large[0] <= 13 * small[0] && large[1] <= 13 * small[1],
                "{small:?} became {large:?}"
            );
        }
    });
}
