//! ANTLR grammars. Each tree here is the one that ANTLR 4.13.2 gives.

use crate::antlr_corpus::as_antlr_prints;
use crate::bad_grammars::faults;
use tailwood::analysis::{Generator, find_ambiguity};
use tailwood::{ErrorKind, Format, Grammar};

fn g4(rules: &str) -> Grammar {
    Grammar::new(&format!("grammar G;\n{rules}"), Format::Antlr).unwrap()
}

fn file(name: &str) -> Grammar {
    Grammar::from_file(format!("{}/tests/grammars/antlr/{name}.g4", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn tree(grammar: &Grammar, text: &str) -> String {
    grammar
        .parse(text)
        .map_or("rejected".to_owned(), |forest| as_antlr_prints(forest.tree().unwrap().root()))
}

const CASES: &[(&str, &str, &str)] = &[
    // The lexer does not ask the parser. It takes the longest match, and then the first rule.
    ("s: A A EOF; A: 'a'; B: 'aa';", "aa", "rejected"),
    ("s: B EOF; A: [a-z]+; B: 'b';", "b", "rejected"),
    ("s: 'b' EOF; A: [a-z]+;", "b", "(s b)"),
    ("s: A+ EOF; A: '<' .*? '>';", "<a><b>", "(s <a> <b>)"),
    ("s: A+ EOF; A: '\"' ('\\\\\"' | .)*? '\"';", r#""a\"b""c""#, r#"(s "a\"b" "c")"#),
    ("s: A+ EOF; A: 'a' .+? ('b' | 'bc'); C: 'c' -> skip;", "abbc", "(s abb)"),
    ("s: A+ EOF; A: '(' (A | ~[()])* ')';", "((a)((b)))()", "(s ((a)((b))) ())"),
    ("s: A+ EOF; A: '#' ~'\\n'* ('\\n' | EOF);", "#a\n#b", "(s #a\n #b)"),
    (
        "s: A EOF; A: [\\p{Lu}\\-\\]] '\\u{1F600}' '\\uD83D\\uDE00' ~('a'..'c' | [x-]);",
        "É😀😀d",
        "(s É😀😀d)",
    ),
    (
        "options { caseInsensitive=true; } s: 'ab' A B EOF; A: ~[a-w]; B options { caseInsensitive=false; }: 'b';",
        "aBXb",
        "(s aB X b)",
    ),
    ("options { caseInsensitive=true; } s: A EOF; A: ~[a-w];", "B", "rejected"),
    (
        "s: A EOF; A: [\\p{Alnum}] [\\p{Blank}] [\\P{Cs}] [\\p{XDigit}];",
        "é\t-F",
        "(s é\t-F)",
    ),
    // Java's cases are one character each.
    ("options { caseInsensitive=true; } s: A EOF; A: 'İᾀᾳß';", "iᾈᾼß", "(s iᾈᾼß)"),
    ("options { caseInsensitive=true; } s: A EOF; A: 'k';", "\u{212a}", "rejected"),
    // Commands, and literals that are spelt in two ways.
    ("s: A* EOF; A: 'a'; Z: 'z' -> type(EOF);", "aaz?a", "(s a a)"),
    (
        "s: 'x' 'x' A A EOF; B: 'b' -> type(1); A: 'a'; C: 'c' -> Type(2); D: ' ' -> Skip;",
        "xb ac",
        "(s x b a c)",
    ),
    ("s: x | y; x: A; y: '\\u0061'; A: '\\u0061';", "a", "(s (x a))"),
    // Loops and choices.
    ("s: a* b* EOF; a: 'x'; b: 'x';", "xx", "(s (a x) (a x))"),
    ("s: a*? b* EOF; a: 'x'; b: 'x';", "xx", "(s (b x) (b x))"),
    ("s: a+? a?? b* EOF; a: 'x'; b: 'x';", "xxx", "(s (a x) (b x) (b x))"),
    (
        "s: .*? a ~('x' | Y)* EOF; a: 'x'; Y: 'y'; Z: 'z';",
        "xyxzz",
        "(s x y (a x) z z)",
    ),
    ("s: a+; a: 'x' ';' | 'x' EOF;", "x;x", "(s (a x ;) (a x))"),
    ("s: a+; a: 'x' ';' | 'x' EOF;", "xx", "rejected"),
    // A left-recursive rule is read from its first operand on, whatever its topmost alternative.
    (
        "s: e EOF; e: '(' 'x' ')' e | '-' e | e '-' e | '(' e ')' | 'x';",
        "(x)-x",
        "(s (e ( x ) (e - (e x))))",
    ),
    (
        "s: e EOF; e: e '-' e | '-' e | '(' 'x' ')' e | '(' e ')' | 'x';",
        "(x)-x",
        "(s (e ( x ) (e - (e x))))",
    ),
    (
        "s: e EOF; e: e '-' e | '-' e | '(' e ')' | '(' 'x' ')' e | 'x';",
        "(x)-x",
        "(s (e (e ( (e x) )) - (e x)))",
    ),
    ("s: e EOF; e: e '-' (e) | 'x';", "x-x-x", "(s (e (e x) - (e (e x) - (e x))))"),
    ("s: e EOF; e: e '!' 'x' | e '!' e | 'x';", "x!x", "(s (e (e x) ! (e x)))"),
    (
        "s: e EOF; e: e '*' e | '~' e | e '!' | 'x';",
        "x*~x*x!*x",
        "(s (e (e (e (e x) * (e ~ (e (e x) * (e x)))) !) * (e x)))",
    ),
    (
        "s: e EOF; e: <assoc=right> e '^' e | e '+' f | 'x'; f: e;",
        "x+x^x^x",
        "(s (e (e x) + (f (e (e x) ^ (e (e x) ^ (e x))))))",
    ),
];

#[test]
fn each_form_gives_antlrs_tree() {
    for (rules, text, expected) in CASES {
        assert_eq!(&tree(&g4(rules), text), expected, "{rules}");
    }
}

#[test]
fn a_split_grammar_has_modes_and_commands() {
    let grammar = file("TextParser");
    assert_eq!(
        tree(&grammar, r#"if {iF x}{ "}" Y}"#),
        r#"(page if  (tag { iF x }) (tag { "}" Y }))"#
    );
    assert_eq!(grammar.parse("a{if}").unwrap_err().message(), r#"expected NAME, found "}""#);
    let offered = grammar.parser().complete("a{if x").unwrap();
    assert_eq!(offered.iter().map(|one| one.literal()).collect::<Vec<_>>(), [Some("}")]);
    let recovered = grammar.parser().recover("{if}b{x ?}c").unwrap();
    assert_eq!(
        recovered.errors.iter().map(|error| error.span().end).collect::<Vec<_>>(),
        [3, 9]
    );
    assert_eq!(recovered.forest.tokens().last().unwrap().text(), "c");
}

#[test]
fn other_channels_count_as_skipped() {
    let forest = file("Calc").parse("/* a /* b */ */ print 1;").unwrap();
    let pieces = forest.skipped_before(&(16..21));
    let pieces: Vec<_> = pieces.iter().map(|piece| (piece.name.unwrap(), piece.text)).collect();
    assert_eq!(pieces, [("COMMENT", "/* a /* b */ */"), ("SPACE", " ")]);
}

#[test]
fn a_skip_is_named_by_the_mode_in_which_it_was_read() {
    let grammar = file("TagParser");
    let forest = grammar.parse("<1##2 ##2\né").unwrap();
    let names = |span| {
        forest
            .skipped_before(&span)
            .iter()
            .map(|piece| piece.name.unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(names(4..5), ["SIGN", "SIGN"]);
    assert_eq!(names(10..12), ["SPACE", "COMMENT", "SPACE"]);
}

#[test]
fn recovery_goes_on_after_an_empty_token_and_keeps_characters_whole() {
    let grammar = file("TagParser");
    let recovered = grammar.parser().recover("a <1é").unwrap();
    assert_eq!(
        recovered.errors.iter().map(|error| error.message()).collect::<Vec<_>>(),
        [r#"missing "b""#]
    );
    assert_eq!(recovered.forest.tokens().last().unwrap().text(), "é");
}

#[test]
fn a_made_up_token_changes_the_mode_as_a_written_one_does() {
    let grammar = file("TextParser");
    let recovered = grammar.parser().recover("{if x, 1, 2, 3, 4!").unwrap();
    assert_eq!(
        recovered.errors.iter().map(|error| error.message()).collect::<Vec<_>>(),
        [r#"missing "}""#]
    );
    assert_eq!(recovered.forest.tokens().last().unwrap().text(), ", 1, 2, 3, 4!");
}

#[test]
fn unordered_it_shows_ambiguity_but_not_that_of_operators() {
    let grammar = file("Calc");
    let count = |text| grammar.parser().ordered(false).parse(text).unwrap().count().to_string();
    assert_eq!(
        (count("print 1 + 2 * -3 ^ 4 ^ 5;"), count("print (a) - b;")),
        ("1".to_owned(), "2".to_owned())
    );
    let found = find_ambiguity(&grammar.parser().ordered(false), 1_000_000);
    assert!(format!("{found:?}").contains("( a ) - "), "{found:?}");
}

#[test]
fn sentences_are_made_in_every_mode() {
    for (name, sign) in [("Calc", "let"), ("TextParser", "}")] {
        let grammar = file(name);
        let sentences: Vec<String> = Generator::new(&grammar.parser(), 1).take(30).collect();
        assert!(
            sentences.len() == 30 && sentences.iter().any(|sentence| sentence.contains(sign)),
            "{sentences:?}"
        );
    }
}

#[test]
fn a_lexer_that_cannot_go_on_says_why() {
    let error = |rules: &str, text: &str| g4(rules).parse(text).unwrap_err();
    assert_eq!(error("s: A; A: '<' .*? '>';", "<a").kind(), ErrorKind::Incomplete);
    assert!(
        error("s: A; A: 'a' -> popMode;", "a")
            .message()
            .contains("none has been entered")
    );
    let circle = "s: A; A: 'a'; B: -> mode(M), skip; mode M; C: -> mode(DEFAULT_MODE), skip;";
    assert_eq!(error(circle, "ab").span(), 1..2);
}

#[test]
fn deep_tokens_and_long_rows_need_no_stack() {
    crate::on_small_stack(|| {
        let nested = "(".repeat(20_000) + &")".repeat(20_000);
        assert_eq!(g4("s: A; A: '(' A* ')';").parse(&nested).unwrap().tokens().count(), 1);
        let row = format!("print 1{};", " - 2 * b".repeat(20_000));
        assert_eq!(file("Calc").parse(&row).unwrap().count(), 1);
    });
}

#[test]
fn unicode_properties_are_antlrs() {
    for (property, inside, outside) in [
        ("InHiragana", "ひ", "カ"),
        ("Block=Latin_1_Supplement", "é", "e"),
        ("InGreek", "λ", "ᾀ"),
        ("blk=CJK_Ext_A", "㐀", "一"),
        ("Graph", "\u{ad}", "\u{a0}"),
        ("Print", "\u{a0}", "\t"),
        ("Control", "\u{ad}", " "),
        ("Bidi_Class=R", "א", "ا"),
        ("bc=Arabic_Letter", "ا", "א"),
        ("East_Asian_Width=Wide", "一", "ｶ"),
        ("Line_Break=Open_Punctuation", "(", ")"),
        ("EmojiRK", "©", "😀"),
        ("Extended_Pictographic", "★", "😀"),
        ("Script=Unknown", "\u{e000}", "a"),
    ] {
        let grammar = g4(&format!(r"s: A B; A: [\p{{{property}}}]; B: [\P{{{property}}}];"));
        assert!(grammar.parse(&format!("{inside}{outside}")).is_ok(), "{property}");
    }
    assert_eq!(tree(&g4(r"s: A; A: [\p{gc=Cs}a];"), "a"), "(s a)");
}

#[test]
fn a_token_that_is_spelt_in_parts_has_its_text() {
    let grammar = g4("s: GET | ARROW | X; GET: [gG] E ('t' | 'T'); ARROW: '-' '>'; X: [xy]; fragment E: 'e' | 'E';");
    let offers = grammar.parser().complete("").unwrap();
    assert_eq!(
        Vec::from_iter(offers.iter().map(|offer| offer.literal())),
        [Some("GET"), Some("->"), None]
    );
}

#[test]
fn a_token_is_not_given_a_text_that_an_earlier_rule_takes() {
    let grammar = g4("s: GET | PUT; UPPER: [A-Z]+ | 'put'; GET: [gG] [eE] [tT]; PUT: [pP] [uU] [tT];");
    let offers = grammar.parser().complete("").unwrap();
    assert_eq!(Vec::from_iter(offers.iter().map(|offer| offer.literal())), [Some("get"), None]);
}

#[test]
fn random_sentences_follow_more() {
    let sentences: Vec<String> = Generator::new(&file("SayParser").parser(), 0).take(40).collect();
    let strings: Vec<&str> = sentences
        .iter()
        .flat_map(|sentence| sentence.split('"').skip(1).step_by(2))
        .collect();
    assert!(
        strings.contains(&"") && strings.iter().any(|string| string.len() > 1),
        "{sentences:?}"
    );
}

#[test]
fn an_action_is_ignored_with_a_warning() {
    let grammar =
        g4("@header { import \"}\"; }\ns[int n] returns [int[] m] locals [int k]: t[1] { f('}'); } B?; t: 'a';");
    let warnings: Vec<_> = grammar
        .warnings()
        .iter()
        .map(|one| (one.line(), one.column(), &one.message()[..12]))
        .collect();
    assert_eq!(
        warnings,
        [(2, 9, "this action "), (3, 49, "this action "), (3, 61, "no rule of t")]
    );
    assert_eq!(tree(&grammar, "a"), "(s (t a))");
}

#[test]
fn faults_have_their_places() {
    for (text, expected) in [
        ("grammar G; s: 'a'..'z';", "1:15: a range can stand only in a lexer rule"),
        ("grammar G; s: A; A: 'a' -> type(2);", "1:33: there is no token `2`"),
        (
            "grammar G; @members {p()}? s: 'a';",
            "1:21: a predicate can stand only in an alternative",
        ),
        ("parser grammar G; s: A;", "1:16: this parser grammar has no lexer"),
        (
            "parser grammar G; options { tokenVocab = Absent; } s: A;",
            "1:29: cannot read Absent.g4",
        ),
        ("grammar G; s: t;", "1:15: there is no rule or token `t`"),
        ("grammar G; s: ~s;", "1:16: `~` takes one token"),
        ("grammar G; s: A; A: B;", "1:21: there is no lexer rule `B`"),
        (
            "grammar G; s: A; A: 'a'? A 'b';",
            "1:18: the lexer rule `A` can start with itself",
        ),
        ("grammar G; s: A; A: ~'ab';", "1:21: `~` takes one character"),
        (
            "grammar G; s: A; A: [\\p{Nope}];",
            "1:22: the Unicode property `Nope` is not known",
        ),
        ("grammar G; s: A; A: 'a' -> mode(M);", "1:33: there is no mode `M`"),
        ("grammar G; s: A; A: 'a'; A: 'b';", "1:26: `A` is defined twice"),
        ("grammar G; s: 'a\n;", "1:15: the closing `'` is missing"),
        ("s: 'a';", "1:1: expected `grammar`"),
    ] {
        let faults = faults(text, Format::Antlr);
        assert!(faults.len() == 1 && faults[0].starts_with(expected), "{text}: {faults:?}");
    }
}

tailwood::grammar! {
    mod calc;
    include "../grammars/antlr/Calc.g4";
}

#[test]
fn labels_are_fields_and_variants_and_names_are_mended() {
    use calc::{ExprKind, StatementKind};
    let arena = calc::Arena::new();
    let program = calc::parse("let x = 2 * 3; print 1 - 2, 3 ^ 4; show !y;")
        .unwrap()
        .ast(&arena)
        .unwrap();
    let [first, second, third] = program.0 else { panic!("three statements") };
    let StatementKind::Let { r#type, crate_, span } = first.kind else {
        panic!("not `let`")
    };
    let ExprKind::Product { expr, op, expr2 } = span.kind else {
        panic!("not a product")
    };
    assert_eq!(
        (r#type.text(), crate_.text(), op.text(), expr.span.start, expr2.span.start),
        ("let", "x", "*", 8, 12)
    );
    let StatementKind::Print { values: [sum, power] } = second.kind else {
        panic!("not two values")
    };
    assert!(matches!(sum.kind, ExprKind::Sum(_, sign, _) if sign.text() == "-"));
    assert!(matches!(power.kind, ExprKind::Power { left, right } if left.span.end < right.span.start));
    assert!(matches!(third.kind, StatementKind::Print2(Some(_), calc::Self_ { .. })));
}

#[test]
fn rules_around_an_include_use_its_lexer() {
    let around = |rest: &str| {
        format!(
            "include \"{}/tests/grammars/antlr/Calc.g4\"; {rest}",
            env!("CARGO_MANIFEST_DIR")
        )
    };
    assert_eq!(
        tree(&crate::load(&around(r#"pub Pair = expr ";" NAME;"#)), "1 ; a"),
        "(Pair (expr 1) ; a)"
    );
    let fault = |rest| {
        around(rest).parse::<Grammar>().unwrap_err().diagnostics()[0]
            .message()
            .to_owned()
    };
    assert_eq!(fault(r#"S = "?";"#), r#"the lexer has no rule for "?""#);
    assert!(fault(r#"skip "?";"#).starts_with("this cannot take effect"));
}

#[test]
fn a_string_that_is_made_with_more_is_a_string_and_not_its_last_quote() {
    let grammar = Grammar::from_file("tests/grammars/antlr/SayParser.g4").unwrap();
    let parser = grammar.parser();
    assert_eq!(parser.parse("say ;").unwrap_err().message(), r#"expected ID or STR, found ";""#);
    let text = r#"say "é\q"; say b; say c;"#;
    let recovered = parser.recover(text).unwrap();
    assert_eq!(
        Vec::from_iter(recovered.errors.iter().map(|error| &text[error.span()])),
        [r"\q"]
    );
    assert_eq!(recovered.forest.tokens().filter(|token| token.text() == "say").count(), 3);
    for marked in [r#"say "s|";"#, r#"say "a |"#, r#"say "a\q s|";"#] {
        let completion = parser.complete_at(&marked.replace('|', ""), marked.find('|').unwrap());
        assert_eq!(completion.unwrap().terminals, [], "{marked}");
    }
}
