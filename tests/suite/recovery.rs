//! After a syntax error: what completed, and going on.

use crate::support::numbers::Numbers;
use tailwood::{ErrorKind, Limits};

tailwood::grammar! {
    mod script;
    skip r"\s+";
    #[reserved] #[describe("a name")] token NAME = r"[a-z]+";
    Script = stmts:Stmt*;
    Stmt = "let" name:NAME "=" value:Expr ";";
    Expr = NAME | "(" Expr ")" > #[left] Expr "+" Expr;
}

fn messages(text: &str) -> Vec<String> {
    let recovered = script::parser().recover(text).unwrap();
    recovered.forest.ast(&script::Arena::new()).unwrap();
    recovered
        .errors
        .iter()
        .map(|error| format!("{}:{}: {}", error.line(), error.column(), error.message()))
        .collect()
}

#[test]
fn each_error_is_reported_with_its_repair() {
    let text = "let a = (b + c;\nlet d = e;\nlet f = g ?? + h;\nlet i = j;\nlet k + l;\nlet m = n;";
    assert_eq!(
        messages(text),
        [
            r#"1:15: missing ")""#,
            r#"3:11: unexpected "??""#,
            r#"5:7: expected "=" instead of "+""#
        ]
    );
    assert_eq!(messages("let a = b;"), [""; 0]);
}

#[test]
fn a_repair_may_lie_before_the_token_that_was_refused() {
    assert_eq!(messages("let a = b + let c + d;"), [r#"1:13: unexpected "let""#]);
    assert_eq!(messages("let a = b; let let c = d;").len(), 1);
}

#[test]
fn an_input_that_breaks_off_is_finished_in_the_shortest_way() {
    assert_eq!(
        messages("let a = (((((b +"),
        [r#"1:17: missing a name, ")", ")", ")", ")", ")", ";""#]
    );
}

#[test]
fn of_equally_cheap_repairs_the_one_that_keeps_the_text_wins() {
    let grammar = crate::load(r#"skip " "; V = r"[0-9]+" | "[" V* % "," "]";"#);
    for len in 2..10 {
        let text = format!("[{}]", "1 ".repeat(len));
        let errors = grammar.parser().recover(&text).unwrap().errors;
        assert_eq!(
            errors.iter().map(|error| error.message()).collect::<Vec<_>>(),
            vec![r#"missing ",""#; len - 1]
        );
    }
    let long_token = format!("[1] {}", "2".repeat(10_000));
    assert_eq!(grammar.parser().recover(&long_token).unwrap().errors[0].span(), 4..10_004);
}

#[test]
fn inserted_tokens_are_marked_in_typed_trees() {
    let recovered = script::parser().recover("let = a;").unwrap();
    let arena = script::Arena::new();
    let name = recovered.forest.ast(&arena).unwrap().stmts[0].name;
    assert_eq!((name.is_inserted(), name.text(), name.span()), (true, "", 3..3));
    assert!(recovered.forest.tree().unwrap().to_string().contains(r#"(!missing "NAME")"#));
}

#[test]
fn with_no_budget_for_a_search_it_still_ends() {
    let recovered = script::parser()
        .limits(Limits::new().repair(0))
        .recover("let a = = = b")
        .unwrap();
    assert_eq!(
        recovered.errors.iter().map(|error| error.message()).collect::<Vec<_>>(),
        [r#"unexpected "= =""#, r#"missing ";""#]
    );
}

#[test]
fn what_completed_before_an_error_has_nodes_and_typed_trees() {
    let partial = script::parser().parse_partial("let a = b; let c = (d) + e + ;").unwrap_err();
    assert_eq!(partial.error().kind(), ErrorKind::Syntax);
    let outermost: Vec<_> = partial.outermost().iter().map(|node| (node.rule(), node.text())).collect();
    assert_eq!(outermost, [("Stmt", "let a = b;"), ("Expr", "(d) + e")]);
    let arena = script::Arena::new();
    let statements = partial.nodes().filter_map(|node| partial.at::<script::rules::Stmt>(node));
    assert_eq!(
        statements
            .map(|forest| forest.ast(&arena).unwrap().name.text())
            .collect::<Vec<_>>(),
        ["a"]
    );
    assert_eq!(script::parser().parse_partial("?").unwrap_err().nodes().count(), 0);
}

#[test]
fn the_order_of_the_rules_does_not_matter() {
    let mut rules = [
        vec![
            r#"E ";""#,
            r#""if" E "{" S* "}""#,
            r#""let" N "=" E ";""#,
            r#""{" S* "}""#,
        ],
        vec![
            "N",
            r#""nil""#,
            r#""(" E ")""#,
            r#""[" E* % "," "]""#,
            r#"E "(" E* % "," ")""#,
            r#"E "." N"#,
        ],
    ];
    let [first, second] = [(); 2].map(|()| {
        for alternatives in &mut rules {
            alternatives.reverse();
        }
        let [statement, expression] = [0, 1].map(|rule| rules[rule].join(" | "));
        let mut lines = [format!("S = {statement};"), format!("E = {expression};")];
        lines.sort_by_key(|line| line.starts_with('S') == statement.starts_with('E'));
        crate::load(&format!(
            r#"skip r"\s+"; #[reserved] token N = r"[a-z]+"; P = S*; {}"#,
            lines.concat()
        ))
    });
    let words = [
        "a", "nil", "if", "let", "=", ";", ";\n", "(", ")", "[", "]", "{", "}", ",", ".",
    ];
    let mut numbers = Numbers(3);
    for _ in 0..200 {
        let text = (0..8).map(|_| *numbers.pick(&words)).collect::<Vec<_>>().join(" ");
        let [first, second] = [&first, &second].map(|grammar| {
            let recovered = grammar.parser().recover(&text).unwrap();
            (
                recovered.errors.iter().map(|error| error.span()).collect::<Vec<_>>(),
                recovered.forest.tree().unwrap().to_string(),
            )
        });
        assert_eq!(first, second, "{text}");
    }
}

#[test]
fn a_line_that_makes_no_sense_is_given_up_with_one_error() {
    let recovered = script::parser()
        .recover("let a = b;\nnot a line of this language\nlet c = d;\n")
        .unwrap();
    let [error] = &recovered.errors[..] else { panic!("{:?}", recovered.errors) };
    assert_eq!(error.message(), r#"expected "let" or the end of the input, found "not""#);
    assert_eq!(error.notes(), ["the text up to 2:28 is left out"]);
    let arena = script::Arena::new();
    assert_eq!(
        recovered
            .forest
            .ast(&arena)
            .unwrap()
            .stmts
            .iter()
            .map(|stmt| stmt.name.text())
            .collect::<String>(),
        "ac"
    );
}

tailwood::grammar! {
    mod external;
    #![token_type(char)]
    extern token OPEN;
    extern token CLOSE;
    extern token COMMA;
    extern token WORD;
    List = OPEN words:WORD* % COMMA CLOSE;
}

#[test]
fn tokens_of_another_lexer_are_repaired_with_values_from_the_user() {
    use external::terminals::{CLOSE, COMMA, OPEN, WORD};
    let terminal = |letter| [OPEN, CLOSE, COMMA, WORD]["(),".find(letter).unwrap_or(3)];
    let words = |text: &str, has_spans: bool| {
        let letters = text.char_indices().filter(|&(_, letter)| letter != ' ');
        let tokens = letters.map(|(at, letter)| (terminal(letter), letter, if has_spans { at..at + 1 } else { 0..0 }));
        let recovered = external::parser()
            .recover_tokens(if has_spans { text } else { "" }, tokens, |_| '?')
            .unwrap();
        let arena = external::Arena::new();
        (
            recovered
                .forest
                .ast(&arena)
                .unwrap()
                .words
                .iter()
                .map(|word| word.value)
                .collect::<String>(),
            recovered.errors.len(),
        )
    };
    for has_spans in [true, false] {
        assert_eq!(words("(a,,b,c d,e))", has_spans), ("a?bcde".to_owned(), 3));
        assert_eq!(words("a,b", has_spans), ("ab".to_owned(), 2));
        assert_eq!(words("(a)", has_spans), ("a".to_owned(), 0));
    }
    let backwards = external::parser().recover_tokens("", [(OPEN, '(', 1..2), (CLOSE, ')', 0..1)], |_| '?');
    assert_eq!(backwards.unwrap_err().kind(), ErrorKind::Usage);
}

const C: &str = r#"skip r"\s+"; skip r"/\*(?s:.)*?\*/"; #[reserved] token NAME = r"[a-z]+"; token TEXT = r"'[^']*'";
    File = ("fn" NAME "{" (E ";")* "}")*; E = NAME | TEXT > E "(" E* % "," ")" > #[left] E ("*" | "/") E;"#;
const ITEMS: &str = r#"skip r"\s+"; token NAME = r"[a-z]"; File = Item*; Item = "fn" NAME "{" "}";"#;
const JSON: &str = r#"skip r"\s+"; token KEY = r"'\w*'";
    V = KEY | r"[0-9]" | "true" | "null" | "[" V* % "," "]" | "{" (KEY ":" V)* % "," "}";"#;

#[test]
fn each_slip_is_named_for_what_it_is() {
    let cases: [(&str, &str, &[&str]); 9] = [
        (C, "fn a {\n  f('x);\n  g('y');\n}", &["2:5: this TEXT is never closed"]),
        (C, "fn a {\n  f(a /* first, b);\n}", &["2:7: this comment is never closed"]),
        (
            C,
            "fn a { }\n/* to do\n  and then some\n  more words\nfn b { }",
            &["2:1: this comment is never closed"],
        ),
        (ITEMS, "fn a { }\n\nb { }", &[r#"3:1: missing "fn""#]),
        (
            JSON,
            "{\n  'a': 1\n  'b': [1, 2],\n}",
            &[r#"2:9: missing ",""#, r#"3:14: unexpected ",""#],
        ),
        (JSON, "{\n  'a': {\n    'x': 1\n  'b': 2\n}", &[r#"3:11: missing "}" ",""#]),
        (
            JSON,
            "[1, tru]",
            &[r#"1:5: expected KEY, r"[0-9]", "true", "null", "[" or "{", found "tru""#],
        ),
        (
            JSON,
            "[1,]",
            &[r#"1:4: expected KEY, r"[0-9]", "true", "null", "[" or "{", found "]""#],
        ),
        (JSON, "[{", &[r#"1:3: missing "}" "]""#]),
    ];
    for (grammar, text, wanted) in cases {
        let errors = crate::load(grammar).parser().recover(text).unwrap().errors;
        let said: Vec<_> = errors
            .iter()
            .map(|error| format!("{}:{}: {}", error.line(), error.column(), error.message()))
            .collect();
        assert_eq!(said, wanted, "{text}");
    }
}

#[test]
fn the_same_slip_on_each_of_many_lines_is_mended_on_each() {
    let text = "let a = (b + c)\n".repeat(3000);
    let recovered = script::parser().recover(&text).unwrap();
    assert!(
        recovered
            .errors
            .iter()
            .map(|error| (error.line(), error.message()))
            .eq((1..=3000).map(|line| (line, r#"missing ";""#)))
    );
}

#[test]
fn a_word_beyond_ascii_is_kept_whole() {
    let grammar = tailwood::Grammar::new("S -> 'the' N\nN -> 'cat' | 'café'", tailwood::Format::Nltk).unwrap();
    let recovered = grammar.parser().recover("a café").unwrap();
    assert_eq!(recovered.errors[0].message(), r#"expected "the" instead of "a""#);
    assert_eq!(
        recovered.forest.tree().unwrap().to_string(),
        r#"(S (!missing "the") (N "café"))"#
    );
}

#[test]
fn white_space_that_may_not_end_the_input_is_left_out() {
    let grammar = crate::load(r#"skip " "; S = "a" | S ~ "+"; #[tight] pub T = "(" S ")";"#);
    for (entry, text) in [("S", "ab "), ("T", "(a) "), ("T", "(a)b  "), ("T", "(a ")] {
        let grammar = grammar.clone().with_start(entry).unwrap();
        let recovered = grammar.parser().recover(text).unwrap();
        assert!(!recovered.errors.is_empty() && recovered.forest.tree().is_ok(), "{text}");
    }
}

fn statements() -> tailwood::Grammar {
    crate::load(
        r#"skip r"\s+"; skip COMMENT = r"//.*"; #[reserved] token N = r"[a-z]+"; token TEXT = r"'([^'\\\n]|\\['n]|\\u[0-9]{4})*'";
        File = ("let" N "=" (N | TEXT)+ % "," ";")*;"#,
    )
}

#[test]
fn a_right_line_between_two_wrong_ones_is_kept() {
    let grammar = statements();
    let recovered = grammar
        .parser()
        .recover("# one two\nlet b = c;\n# three four\nlet d = e;\n")
        .unwrap();
    assert_eq!(recovered.errors.iter().map(|error| error.line()).collect::<Vec<_>>(), [1, 3]);
    assert_eq!(recovered.forest.tokens().filter(|token| token.text() == "let").count(), 2);
}

#[test]
fn a_comment_keeps_its_name_in_text_that_is_left_out() {
    let grammar = statements();
    let forest = grammar
        .parser()
        .recover("this is some prose // keep\nlet d = e;\n")
        .unwrap()
        .forest;
    let pieces = forest.skipped_before(&forest.tokens().next().unwrap().span());
    assert_eq!(
        pieces
            .iter()
            .filter_map(|piece| piece.name.map(|_| piece.text))
            .collect::<Vec<_>>(),
        ["// keep"]
    );
}

#[test]
fn a_token_that_goes_wrong_is_one_error_at_that_place() {
    let grammar = statements();
    for (string, fault) in [
        (r"'é\q'", r"\q"),
        (r"'\u12x4 b'", r"\u12x"),
        (r"'a\é, \z\' b'", r"\é"),
        (r"'a\ b'", r"\ "),
    ] {
        let text = format!("let a = {string}, 'b', 'c';");
        let recovered = grammar.parser().recover(&text).unwrap();
        let spans: Vec<&str> = recovered.errors.iter().map(|error| &text[error.span()]).collect();
        assert_eq!((spans, &text[grammar.parse(&text).unwrap_err().span()]), (vec![fault], fault));
        let kept: String = recovered.forest.tokens().map(|token| token.text()).collect();
        assert_eq!(kept, "leta=,'b','c';", "{text}");
    }
}

#[test]
fn a_bad_escape_costs_no_other_item_whatever_the_quotes() {
    let grammar = crate::load(
        r#"skip r"\s+"; fragment C = r"[^'«»\\\n]|\\[n']";
        token STR = r"b?'(?&C)*'|«(?&C)*»|'''((?&C)|'(?&C))*'''";
        V = STR | r"[0-9]+" | r"[a-z]+" | "[" V* % "," "]";"#,
    );
    let cases: [(&str, &[&str], &str); 6] = [
        (r"[1 2, 'b\q', 'c', 'd']", &["2", r"\q"], "[12,,'c','d']"),
        (r"['a\q', 1 2, 'b\q']", &[r"\q", "2", r"\q"], "[,12,]"),
        (r"[b'a\q', 'b', 'c']", &[r"\q"], "[,'b','c']"),
        (r"[«a\q, x», «b», «c»]", &[r"\q"], "[,«b»,«c»]"),
        (r"[«a\q, \», 1, «c»]", &[r"\q"], "[,1,«c»]"),
        (r"['''a\q, it's''', 'b', 'c']", &[r"\q"], "[,'b','c']"),
    ];
    for (text, faults, kept) in cases {
        let recovered = grammar.parser().recover(text).unwrap();
        let tokens: String = recovered.forest.tokens().map(|token| token.text()).collect();
        assert_eq!(tokens, kept, "{text}");
        assert_eq!(recovered.errors.len(), faults.len(), "{text}");
        for (error, &fault) in recovered.errors.iter().zip(faults).filter(|(_, fault)| fault.starts_with('\\')) {
            assert_eq!(&text[error.span()], fault, "{text}");
        }
        assert_eq!(&text[grammar.parse(text).unwrap_err().span()], faults[0]);
    }
}

#[test]
fn a_slip_right_after_a_bad_escape_is_an_error_of_its_own() {
    let grammar = statements();
    let recovered = grammar.parser().recover(r"let a = 'a\q' 'b';").unwrap();
    let messages: Vec<&str> = recovered.errors.iter().map(|error| error.message()).collect();
    assert!(messages[0].starts_with(r"unexpected `\q`"), "{messages:?}");
    assert_eq!(messages[1..], [r#"missing ",""#]);
    let recovered = grammar.parser().recover("let a = '\\q'\nlet b = '\\z';").unwrap();
    assert_eq!(recovered.errors.iter().map(|error| error.line()).collect::<Vec<_>>(), [1, 1, 2]);
    assert_eq!(recovered.forest.tokens().filter(|token| token.text() == "let").count(), 2);
}

#[test]
fn a_stray_quote_leaves_the_statement_before_it_alone() {
    let grammar = statements();
    let forest = grammar.parser().recover("let a = b; 'c d").unwrap().forest;
    assert_eq!(forest.tokens().map(|token| token.text()).collect::<String>(), "leta=b;");
}

#[test]
fn a_token_is_not_blamed_on_a_pattern_that_cannot_stand_there() {
    let grammar = crate::load(r#"skip " "; token ID = r"[a-z]+"; S = "let" ID "=" ID | "get" r"[a-z]+@[a-z]+\.com";"#);
    assert_eq!(
        grammar.parse("let a@b = c").unwrap_err().message(),
        r#"expected "=", found "@""#
    );
}

#[test]
fn one_bad_escape_does_not_hide_the_next() {
    let grammar = statements();
    let recovered = grammar
        .parser()
        .recover("let a = '\\q';\nlet b = c;\nlet d = 'C:\\dir', '\\z';\n")
        .unwrap();
    assert_eq!(recovered.errors.iter().map(|error| error.line()).collect::<Vec<_>>(), [1, 3, 3]);
    assert_eq!(recovered.forest.tokens().filter(|token| token.text() == "let").count(), 3);
}

#[test]
fn a_comment_with_no_end_is_not_named_after_what_is_made_up() {
    let grammar = crate::load(r#"skip r"\s+"; skip r"/\*(?s:.)*?\*/"; P = ("print" r"[a-z]" ";")*;"#);
    for text in ["print a /* b", "print /* b\nprint c;"] {
        assert_eq!(
            grammar.parser().recover(text).unwrap().errors[0].message(),
            "this comment is never closed"
        );
    }
}
