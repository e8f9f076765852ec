//! What errors in an input say.

use crate::load;
use tailwood::{Error, ErrorKind, Grammar};

fn lists() -> Grammar {
    load(
        r#"skip r"\s+"; #[describe("a word")] token WORD = r"\w+"; List = "[" Item* % "," "]"; Item = WORD | r"'[^']*'" | List;"#,
    )
}

#[test]
fn errors_can_cross_threads_and_outlive_their_input() {
    fn fail() -> Result<(), Box<dyn std::error::Error + Send + Sync + 'static>> {
        lists().parse(&String::from("]"))?;
        Ok(())
    }
    assert_eq!(
        std::thread::spawn(fail)
            .join()
            .unwrap()
            .unwrap_err()
            .downcast_ref::<Error>()
            .unwrap()
            .span(),
        0..1
    );
}

#[test]
fn a_wrong_token_gets_its_place_and_what_could_have_come() {
    let error = lists().parse("[a,\n b cd]").unwrap_err();
    assert_eq!(
        (error.kind(), error.line(), error.column(), error.span(), error.found()),
        (ErrorKind::Syntax, 2, 4, 7..9, Some("cd"))
    );
    assert_eq!(
        error.expected().iter().map(|expected| expected.literal()).collect::<Vec<_>>(),
        [Some(","), Some("]")]
    );
    assert_eq!(
        error.to_string(),
        "2:4: expected \",\" or \"]\", found \"cd\"\n  |\n2 |  b cd]\n  |    ^^"
    );
    assert_eq!(
        lists().parse("[] x").unwrap_err().message(),
        r#"expected the end of the input, found "x""#
    );
}

#[test]
fn an_input_that_ends_too_early_is_told_from_a_wrong_one() {
    let kind = |input| lists().parse(input).unwrap_err().kind();
    assert_eq!(["", "[a, ", "['open"].map(kind), [ErrorKind::Incomplete; 3]);
    assert_eq!(["[a,]", "[?", "[a 'open"].map(kind), [ErrorKind::Syntax; 3]);
    let error = lists().parse("[a,\n\n").unwrap_err();
    assert_eq!((error.span(), error.found()), (3..3, None));
    assert_eq!(
        error.message(),
        r#"the input ends too early; expected a word, "[" or r"'[^']*'""#
    );
}

#[test]
fn a_description_stands_for_its_rule() {
    let error = load(r#"S = "(" E? ")"; #[describe("an expression")] E = "a" | "b" | "-" E;"#)
        .parse("(+")
        .unwrap_err();
    assert_eq!(
        (error.message(), error.expected().len()),
        (r#"expected an expression or ")", found "+""#, 4)
    );
}

#[test]
fn excerpts_are_right_with_tabs_wide_characters_and_crlf() {
    let error = lists().parse("[a,\r\n\t日本 語, b]\r\n").unwrap_err();
    assert_eq!((error.line(), error.column()), (2, 5));
    assert!(error.to_string().ends_with("2 |     日本 語, b]\n  |          ^^"), "{error}");
}

#[test]
fn input_cannot_act_on_the_terminal() {
    let shown = lists().parse("['\x1b[2J\u{202e}', \x07]").unwrap_err().to_string();
    assert!(
        !shown.contains(['\x1b', '\x07', '\u{202e}']) && shown.contains(r#"found "\u0007""#),
        "{shown}"
    );
}

#[test]
fn the_excerpt_of_a_10_mb_line_is_short() {
    let half = "abcdefghi,".repeat(500_000);
    let error = lists().parse(&format!("[{half}?{half}]")).unwrap_err();
    let shown = error.to_string();
    let lines: Vec<Vec<char>> = shown.lines().map(|line| line.chars().collect()).collect();
    assert!(shown.len() < 400 && error.column() == 5_000_002);
    assert_eq!(lines[2][lines[3].len() - 1], '?');
}

#[test]
fn an_ambiguity_shows_its_smallest_span_and_the_readings() {
    let grammar = load(r#"skip " "; S = E+ % ";"; E = E "+" E => Add | r"\w" => Atom;"#);
    let error = grammar.parse("a; b + c + d + e; f").unwrap().tree().unwrap_err();
    assert_eq!((error.kind(), error.span()), (ErrorKind::Ambiguous, 3..12));
    assert_eq!(error.message(), "the input is ambiguous: this `E` can be read in 2 ways");
    assert_eq!(
        error.notes(),
        [
            r#"reading 1: (Add (Atom "b") "+" (Add "c + d"))"#,
            r#"reading 2: (Add (Add "b + c") "+" (Atom "d"))"#
        ]
    );
}

#[test]
fn readings_that_look_alike_are_explained() {
    let error = load(r#"S = "a"? "a"?;"#).parse("a").unwrap().tree().unwrap_err();
    assert_eq!(error.notes()[2], "they differ in which list or optional part takes the text");
}

#[test]
fn an_ambiguous_list_is_narrowed_to_where_it_differs() {
    let grammar = load(r#"S = I*; I = "a" | "b" | "c" | "b" "c";"#);
    let error = grammar.parse("aaaabcaaa").unwrap().tree().unwrap_err();
    assert_eq!(error.span(), 4..6);
    assert_eq!(
        error.notes(),
        [
            r#"reading 1: (S … (I "bc") …)"#,
            r#"reading 2: (S … (I "b") (I "c") …)"#
        ]
    );
}

#[test]
fn an_ambiguous_list_is_not_given_the_count_of_its_other_parts() {
    let grammar = load(r#"S = I*; I = "a" | "b" | "c" | "b" "c";"#);
    let error = grammar.parse("abcabcabca").unwrap().tree().unwrap_err();
    assert_eq!(error.span().len(), 2);
    assert_eq!(
        error.message(),
        "the input is ambiguous: this part of `S` can be read in more than one way"
    );
}

#[test]
fn an_open_bracket_is_named_where_the_text_seems_to_have_left_it() {
    let notes = |input| lists().parse(input).unwrap_err().notes().to_vec();
    assert_eq!(notes("[[a], [b, [c]"), [r#"the "[" at 1:7 is still open"#]);
    assert_eq!(notes("[\n  [a\n  [b]]"), [r#"the "[" at 2:3 is still open"#]);
    assert_eq!(notes("[\n  [a\n    b]]"), [""; 0]);
}

#[test]
fn many_operators_are_summed_up() {
    let grammar =
        load(r#"skip " "; S = E ";"; E = "a" | E ("+" | "-" | "*" | "/" | "<" | ">" | "and") E | E "(" ")";"#);
    let error = grammar.parse("a a").unwrap_err();
    assert_eq!(
        (error.message(), error.expected().len()),
        (r#"expected an operator, ";" or "(", found "a""#, 9)
    );
}

#[test]
fn a_string_that_its_line_does_not_close_is_pointed_out() {
    let error = load(r#"skip r"\s+"; S = r"'[^'\n]*'"*;"#).parse("'a' 'b\n'c'").unwrap_err();
    assert_eq!(
        (error.span(), &*error.notes()[0]),
        (4..5, "this starts something that its line does not close")
    );
}

#[test]
fn an_error_of_your_own_looks_like_a_syntax_error() {
    let error = Error::custom("let a\n= bé;", 8..11, "unknown name\nit has no `let`").with_note("did you mean `a`?");
    let wanted = "2:3: unknown name\n  |\n2 | = bé;\n  |   ^^\n  = it has no `let`\n  = did you mean `a`?";
    assert_eq!(
        (error.kind(), error.message(), &*error.to_string()),
        (ErrorKind::Custom, "unknown name", wanted)
    );
    assert_eq!(Error::custom("é", 1..9, "far").to_string(), "bytes 1..9: far");
    assert_eq!(Error::custom("é", 1..2, "inside").column(), 1);
}

#[test]
fn miette_draws_the_span_and_the_notes() {
    let error = Error::custom("let a", 4..5, "unknown name").with_note("declare it").brief();
    let report = miette::Report::new(error).with_source_code("let a");
    let mut shown = String::new();
    miette::NarratableReportHandler::new()
        .render_report(&mut shown, report.as_ref())
        .unwrap();
    for part in ["unknown name", "let a", "line 1, column 5", "declare it"] {
        assert_eq!(shown.matches(part).count(), 1, "{part} in {shown}");
    }
    assert!(
        miette::Report::new("S =".parse::<Grammar>().unwrap_err())
            .to_string()
            .starts_with("grammar:1:")
    );
}

#[test]
fn a_refused_pattern_may_have_a_condition_at_its_start() {
    let grammar = load(r#"S = r"a|^[\}s\S]";"#);
    assert_eq!(grammar.parser().recover("b\na").unwrap().errors.len(), 1);
}
