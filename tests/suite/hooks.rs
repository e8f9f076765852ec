//! Rust in the lexer: the state, effects, scan functions and predicates.

use crate::support::conformance::{check_checkpoints, check_completion, recovered};
use crate::{count, load};
use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use tailwood::analysis::{Generator, find_ambiguity};
use tailwood::{Error, ErrorKind, Forest, Grammar, Parser, Scan, TokenParser, Verdict};

thread_local! {
    /// How many names this thread has copied with its states.
    static COPIED: Cell<usize> = const { Cell::new(0) };
}

#[derive(Debug, Default, PartialEq)]
pub struct Names {
    open: Vec<String>,
    seen: Vec<String>,
}

impl Clone for Names {
    fn clone(&self) -> Self {
        COPIED.set(COPIED.get() + self.open.len() + self.seen.len());
        Self { open: self.open.clone(), seen: self.seen.clone() }
    }
}

macro_rules! both_ways {
    ($($grammar:tt)*) => {
        tailwood::grammar! { mod tags; $($grammar)* }
        const TAGS: &str = stringify!($($grammar)*);
    };
}

both_ways! {
    #![state(Names)]
    skip COMMENT = r"\s+";
    token START = r"<\w+>" => start_tag;
    token END = r"</\w+>" => end_tag;
    token RAW = scan raw;
    File = Element*;
    Element = START (Element | &{ in_pre } RAW | !{ in_pre } r"\w+")* END;
}

fn start_tag(names: &mut Names, tag: &str, _: &Scan) {
    let name = tag[1..tag.len() - 1].to_owned();
    assert_ne!(name, "panic");
    names.seen.push(name.clone());
    names.open.push(name);
}

fn end_tag(names: &mut Names, tag: &str, _: &Scan) -> Result<(), String> {
    let name = names.open.pop().ok_or("nothing is open")?;
    if name != tag[2..tag.len() - 1] {
        return Err(format!("this closes <{name}>"));
    }
    Ok(())
}

fn in_pre(scan: &Scan<Names>) -> bool {
    scan.state().open.last().is_some_and(|name| name == "pre")
}

fn raw(scan: &Scan<Names>) -> Option<usize> {
    in_pre(scan).then(|| scan.rest().find("</pre>"))?.filter(|&len| len > 0)
}

/// Runs `test` on the parser of `grammar!`, and on that of `Grammar`.
fn with_tags(test: impl Fn(Parser<'_>)) {
    test(tailwood::__private::untyped(&tags::parser()));
    let grammar = load(TAGS).with_effect("start_tag", start_tag).unwrap();
    let grammar = grammar.with_effect("end_tag", end_tag).unwrap().with_scan("raw", raw).unwrap();
    test(
        grammar
            .with_predicate("in_pre", in_pre)
            .unwrap()
            .with_start("File")
            .unwrap()
            .parser(),
    );
}

fn texts<'s>(forest: &Forest<'s>) -> Vec<&'s str> {
    forest.tokens().map(|token| token.text()).collect()
}

fn said(error: &Error) -> String {
    format!("{:?}: {}", error.span(), error.message())
}

#[test]
fn effects_keep_a_state_that_the_other_functions_read() {
    with_tags(|parser| {
        let forest = parser.parse("<é> a <pre> <b>\n</pre></é>").unwrap();
        assert_eq!(texts(&forest), ["<é>", "a", "<pre>", " <b>\n", "</pre>", "</é>"]);
        assert_eq!(forest.state::<Names>().unwrap().seen, ["é", "pre"]);
        assert_eq!(forest.state::<u32>(), None);
        assert_eq!(said(&parser.parse("<a><b></a>").unwrap_err()), "6..10: this closes <b>");
    });
    let arena = tags::Arena::new();
    assert_eq!(tags::parse("<a>b</a><c></c>").unwrap().ast(&arena).unwrap().0.len(), 2);
}

#[test]
fn the_caller_gives_the_first_state_and_comments_are_read_with_it() {
    let grammar = load(r#"#![state(usize)] skip GAP = scan gap; S = r"."*;"#);
    let gap = |scan: &Scan<usize>| {
        scan.rest()
            .get(..*scan.state())
            .filter(|gap| gap.starts_with('#'))
            .map(str::len)
    };
    let grammar = grammar.with_scan("gap", gap).unwrap();
    let forest = grammar.parser().state(3_usize).parse("a#bcd").unwrap();
    assert_eq!(texts(&forest), ["a", "d"]);
    assert_eq!(forest.skipped_before(&(4..5))[0].name, Some("GAP"));
    assert_eq!(grammar.parse("a#bcd").unwrap().tokens().count(), 5);

    let wrong = grammar.parser().state(3_u8).parse("a").unwrap_err();
    assert_eq!(wrong.kind(), ErrorKind::Usage);
    assert!(
        wrong.message().contains("`u8`") && wrong.message().contains("`usize`"),
        "{wrong}"
    );
    let stateless = load(r#"S = "a";"#);
    assert!(
        stateless
            .parser()
            .state(1)
            .parse("a")
            .unwrap_err()
            .message()
            .contains("no function")
    );
}

#[test]
fn recovery_undoes_the_effects_of_all_that_it_only_tries() {
    with_tags(|parser| {
        let cases = [
            ("<a><b></c><d></d></a>", "6..10: this closes <b>", &["a", "b", "d"][..]),
            ("<a>x ? <b>y</b></a><c></c>", r#"5..6: unexpected "?""#, &["a", "b", "c"]),
            ("<a><b>x</a><c></c>", "7..11: this closes <b>", &["a", "b", "c"]),
        ];
        for (text, wanted, seen) in cases {
            let recovered = recovered(&parser, text, None);
            assert_eq!(Vec::from_iter(recovered.errors.iter().map(said)), [wanted]);
            let state = recovered.forest.state::<Names>().unwrap();
            assert!(state.open.is_empty() && state.seen == seen, "{state:?}");
            check_checkpoints(&parser, text, None);
            for offset in 0..=text.len() {
                check_completion(&parser, text, offset);
            }
        }
    });
}

#[test]
fn a_state_that_grows_is_not_copied_and_takes_linear_work() {
    with_tags(|parser| {
        let inputs: [fn(usize) -> String; 2] = [
            |size| "<a>x</a>".repeat(size),
            |size| "<a>x".repeat(size) + &"</a>".repeat(size),
        ];
        for input in inputs {
            let [small, large] = [1_000, 10_000].map(|size| {
                let text = input(size);
                COPIED.set(0);
                let forest = parser.parse(&text).unwrap();
                assert_eq!(forest.skipped(None), [""; 0]);
                assert!(parser.recover(&text).unwrap().errors.is_empty());
                assert_eq!(COPIED.get(), 0);
                forest.work()
            });
            assert!(large <= 13 * small, "{small} became {large}");
        }
    });
}

#[test]
fn one_error_copies_the_state_no_more_often_in_a_longer_text() {
    with_tags(|parser| {
        let [small, large] = [1_000, 10_000].map(|size| {
            COPIED.set(0);
            let text = "<a>x</a>".repeat(size) + "<a><b></a><c></c>";
            assert_eq!(parser.recover(&text).unwrap().errors.len(), 1);
            COPIED.get()
        });
        assert!(small > 0 && large <= 13 * small, "{small} became {large}");
    });
}

#[test]
fn a_panic_leaves_the_next_parse_sound() {
    with_tags(|parser| {
        assert!(catch_unwind(|| parser.parse("<a><panic></panic></a>").is_ok()).is_err());
        assert!(catch_unwind(|| parser.recover("<a>?<panic></panic></a>").is_ok()).is_err());
        assert_eq!(parser.parse("<b></b>").unwrap().state::<Names>().unwrap().seen, ["b"]);
    });
}

#[test]
fn a_scan_shows_its_place_and_the_tokens_before_it() {
    let grammar = load(
        r#"#![blocks] skip r"\s+"; token W = r"\w+"; token BANG = "!" => note; S = OPEN (W | W BANG S?)+ % NEXT CLOSE;"#,
    );
    let note = |notes: &mut Vec<String>, token: &str, scan: &Scan| {
        let before = Vec::from_iter(scan.tokens().take(2).map(|one| (one.name(), one.text(), one.span())));
        assert!(scan.rest().starts_with(token) && scan.text()[scan.offset()..] == *scan.rest());
        notes.push(format!(
            "{}:{} in {:?} after {before:?}",
            scan.line(),
            scan.column(),
            scan.block_column()
        ));
    };
    let grammar = grammar.with_effect("note", note).unwrap();
    let text = " é! b\r\n    c\t!\n d!";
    let wanted = [
        r#"1:3 in Some(2) after [("W", "é", 1..3), ("OPEN", "", 1..1)]"#,
        r#"2:9 in Some(5) after [("W", "c", 12..13), ("NEXT", "", 12..12)]"#,
        r#"3:3 in Some(2) after [("W", "d", 17..18), ("NEXT", "", 17..17)]"#,
    ];
    assert_eq!(grammar.parse(text).unwrap().state::<Vec<String>>().unwrap(), &wanted);
}

#[test]
fn of_tokens_that_tie_only_those_that_are_accepted_have_their_effect() {
    let grammar = load(r#"token A = r"x" => a; token B = r"[xy]" => b; S = A "," B "," (A | B);"#);
    let grammar = grammar.with_effect("a", |ran: &mut String, _, _| ran.push('a')).unwrap();
    let grammar = grammar.with_effect("b", |ran: &mut String, _, _| ran.push('b')).unwrap();
    assert_eq!(grammar.parse("x,x,x").unwrap().state::<String>().unwrap(), "abab");
}

/// A grammar whose token `E` is empty everywhere, until `most` have been taken.
fn with_empty(rules: &str, most: usize) -> Grammar {
    let grammar = load(&format!(r#"skip r"\s+"; token E = scan empty => count; {rules}"#));
    let grammar = grammar.with_effect("count", |count: &mut usize, _, _| *count += 1).unwrap();
    grammar
        .with_scan("empty", move |scan: &Scan<usize>| (*scan.state() < most).then_some(0))
        .unwrap()
}

#[test]
fn an_empty_token_comes_before_all_others_and_at_the_end() {
    let spans =
        |grammar: &Grammar, text| Vec::from_iter(grammar.parse(text).unwrap().tokens().map(|token| token.span()));
    assert_eq!(spans(&with_empty(r#"S = "a" E? "b" E;"#, 9), "a b"), [0..1, 1..1, 2..3, 3..3]);
    assert_eq!(spans(&with_empty("S = E;", 9), ""), [const { 0..0 }; 1]);
    assert_eq!(
        count(&with_empty(r#"S = "a" End E "b"; End = ";" | #[fallback] ();"#, 9), "a b"),
        "1"
    );
    let in_block = with_empty(r#"#![blocks] S = "a" OPEN (E "b")+ % NEXT CLOSE E "c";"#, 9);
    assert_eq!(
        count(&with_empty(r#"#![blocks] S = "x" OPEN E "b"? CLOSE "a";"#, 1), "x a"),
        "1"
    );
    assert_eq!(count(&in_block, "a b\n  b c"), "1");
    assert_eq!(count(&with_empty(r#"#![indentation] S = (E "a" NEWLINE)+;"#, 2), "a\na\n"), "1");
}

#[test]
fn empty_tokens_for_ever_are_an_error_that_names_their_function() {
    assert_eq!(count(&with_empty(r#"S = E* "a";"#, 32), "a"), "1");
    assert_eq!(count(&with_empty(r#"S = (E{20} "a")+;"#, 60), "a a a"), "1");
    let endless = with_empty(r#"S = "b" | "a" E* "a";"#, usize::MAX);
    for error in [
        endless.parse("a a").unwrap_err(),
        endless.parser().recover("a a").unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert_eq!(said(&error), "1..1: `empty` gave an empty token after 32 such tokens in a row");
    }
    assert_eq!(count(&endless, "b"), "1");
    // The tokens of blocks part a row, but they cannot go on for ever themselves.
    let in_blocks = with_empty(r#"#![blocks] S = (OPEN E CLOSE)* "a";"#, usize::MAX);
    assert_eq!(in_blocks.parse("a").unwrap().tokens().count(), 4);
}

#[test]
fn a_scan_function_may_fail_the_parse_but_not_cut_a_character() {
    let grammar = load(r#"token T = scan t; S = "a" T;"#);
    let failing = grammar
        .with_scan("t", |_: &Scan| Err::<Option<usize>, _>("not closed"))
        .unwrap();
    assert_eq!(said(&failing.parse("ab").unwrap_err()), "1..2: not closed");
    let cutting = grammar.with_scan("t", |_: &Scan| Some(1)).unwrap();
    assert!(cutting.parse("aé").unwrap_err().message().starts_with("`t` gave a length"));
}

#[test]
fn a_predicate_is_called_only_where_a_living_reading_needs_it() {
    let rules = r#"skip " "; S = Item*; Item = "a" &{ p } &{ q } "x" | "a" "y" | "b" "x" | "a" !{ p } "z" &{ q };"#;
    let calls = |text, answer: bool| {
        let log = Arc::new(Mutex::new(Vec::new()));
        let logged = |name: &'static str| {
            let log = log.clone();
            move |scan: &Scan| {
                log.lock().unwrap().push(format!("{name}{}", scan.offset()));
                answer || name == "q"
            }
        };
        let grammar = load(rules)
            .with_predicate("p", logged("p"))
            .unwrap()
            .with_predicate("q", logged("q"))
            .unwrap();
        assert_eq!(count(&grammar, text), "1");
        log.lock().unwrap().join(" ")
    };
    assert_eq!(calls("b x a y b x", true), "");
    assert_eq!(calls("b x a  x", true), "p7 q7");
    assert_eq!(calls("a z b x a z ", false), "p2 q4 p10 q12");
}

fn dialects() -> Grammar {
    let grammar = load(
        r#"skip " "; S = Stmt*; Stmt = "old" ";" | &{ is_new } "new" ";" | "do" (&{ is_new } "{" "}" | !{ is_new } "end");"#,
    );
    grammar.with_predicate("is_new", |scan: &Scan<bool>| *scan.state()).unwrap()
}

#[test]
fn messages_completion_recovery_and_sentences_follow_a_predicate() {
    let grammar = dialects();
    let [old, new] = [false, true].map(|is_new| grammar.parser().state(is_new));
    assert_eq!(
        old.parse("new;").unwrap_err().message(),
        r#"expected "old", "do" or the end of the input, found "new""#
    );
    assert_eq!(new.complete_at("old; n", 6).unwrap().terminals[0].literal(), Some("new"));
    assert!(
        old.complete_at("old; n", 6)
            .unwrap()
            .terminals
            .iter()
            .all(|offer| offer.literal() != Some("new"))
    );
    let repaired = |parser: &Parser<'_>| parser.recover("do").unwrap().forest.tree().unwrap().to_string();
    assert_eq!(repaired(&old), r#"(S (Stmt "do" (!missing "end")))"#);
    assert_eq!(repaired(&new), r#"(S (Stmt "do" (!missing "{") (!missing "}")))"#);
    let sentences = |parser| Generator::new(parser, 0).max_tokens(6).take(30).collect::<String>();
    assert!(!sentences(&old).contains("new") && sentences(&new).contains("new"));
}

#[test]
fn an_error_names_the_predicate_and_recovery_goes_on_against_it() {
    let grammar = load(r#"skip " "; S = I*; I = "a" ";" | "m" &{ f } "k" ";";"#);
    let grammar = grammar.with_predicate("f", |_: &Scan| false).unwrap();
    let text = "a ; m k ; a ;";
    let recovered = recovered(&grammar.parser(), text, None);
    assert_eq!(texts(&recovered.forest).join(" "), text);
    assert_eq!(recovered.errors.len(), 1);
    for error in [&grammar.parse(text).unwrap_err(), &recovered.errors[0]] {
        assert_eq!(said(error), r#"6..7: "k" is not allowed here"#);
        assert_eq!(error.notes(), [r#""k" could come here if `f` were not false"#]);
    }
}

#[test]
fn a_text_gets_an_ending_though_a_predicate_waits_for_what_cannot_be_made_up() {
    let grammar =
        load(r#"token N = r"[0-9]+" => set; token I = scan item => take; S = N (&{ more } I)* !{ more } ";";"#);
    let grammar = grammar.with_effect("set", |left: &mut u32, digits, _| digits.parse().map(|count| *left = count));
    let grammar = grammar.unwrap().with_effect("take", |left: &mut u32, _, _| *left -= 1).unwrap();
    let grammar = grammar
        .with_scan("item", |scan: &Scan<u32>| scan.rest().starts_with('x').then_some(1))
        .unwrap();
    let grammar = grammar.with_predicate("more", |scan: &Scan<u32>| *scan.state() > 0).unwrap();
    for text in ["100x;", "3x"] {
        assert_eq!(recovered(&grammar.parser(), text, None).errors.len(), 1);
    }
}

#[test]
fn the_proof_lets_a_function_go_either_way() {
    let verdict = |rules: &str| load(rules).prove().verdict;
    assert_eq!(verdict(r#"S = A | B; A = &{ p } "x"; B = !{ p } "x";"#), Verdict::Proved);
    assert_eq!(verdict(r#"S = A | B; A = &{ p } "x"; B = !{ q } "x";"#), Verdict::Ambiguous);
    assert_ne!(
        verdict(r#"S = A | B; A = &{ p } "x" "x"; B = "x" !{ p } "x";"#),
        Verdict::Proved
    );
    assert_eq!(verdict(r#"token T = scan t; S = T | r"[a-z]+";"#), Verdict::Undecided);
    assert_eq!(verdict(r#"token T = scan t; S = "<" T ">" | r"[a-z]+";"#), Verdict::Proved);
    let exclusive = load(r#"S = A | B; A = &{ p } "x"; B = !{ p } "x";"#);
    assert_eq!(find_ambiguity(&exclusive.parser(), 1000).found, None);
}

#[test]
fn pushed_tokens_have_effects_and_predicates_and_a_rollback_undoes_them() {
    let grammar = load(r#"extern token N => add; S = N+ &{ is_ten };"#);
    let add = |sum: &mut u32, digit: &str, _: &Scan| digit.parse::<u32>().map(|digit| *sum += digit);
    let grammar = grammar.with_effect("add", add).unwrap();
    let number = grammar.parser().token("N").unwrap();
    assert_eq!(
        grammar.parser().tokens("1").push(number, (), 0..1).unwrap_err().kind(),
        ErrorKind::Usage
    );
    let grammar = grammar
        .with_predicate("is_ten", |scan: &Scan<u32>| *scan.state() == 10)
        .unwrap();

    let mut parser = grammar.parser().tokens("49x6");
    parser.push(number, (), 0..1).unwrap();
    let before = parser.checkpoint();
    parser.push(number, (), 1..2).unwrap();
    assert!(parser.forest().is_err());
    parser.rollback(before).unwrap();
    assert_eq!(parser.push(number, (), 2..3).unwrap_err().span(), 2..3);
    parser.push(number, (), 3..4).unwrap();
    assert_eq!(parser.finish().unwrap().state(), Some(&10_u32));

    let given = [0..1, 2..3, 3..4].map(|span| (number, span));
    assert_eq!(recovered(&grammar.parser(), "49x6", Some(&given)).errors.len(), 1);
}

#[test]
fn a_predicate_can_extend_an_antlr_grammar() {
    let grammar = load(r#"include "tests/grammars/antlr/Calc.g4"; statement |= &{ may_quit } "quit" ";";"#);
    let grammar = grammar.with_predicate("may_quit", |scan: &Scan| scan.line() > 1).unwrap();
    assert_eq!([count(&grammar, "quit;"), count(&grammar, "\nquit;")], ["0", "1"]);
}

#[test]
fn a_misuse_is_an_error_that_names_its_cause() {
    let refusals = [
        (r#"skip " " => f; S = "a";"#, "only a token can have an effect"),
        (
            r#"token A = "a" => { f() }; S = A;"#,
            "an effect is the name of a Rust function",
        ),
        (r#"S = &{ f(1) } "a";"#, "a predicate is the name of a Rust function"),
        (
            r#"token A = "a" => f; token B = "a" => g; S = A B;"#,
            "already has another effect",
        ),
        ("token A = f; S = A;", "write `fn f` or `scan f`"),
        (r#"S = (&{ f })* "a";"#, "can be empty"),
    ];
    for (text, wanted) in refusals {
        let error = text.parse::<Grammar>().unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
    assert_eq!(
        load(r#"#![state(u8)] S = "a";"#).warnings()[0].message(),
        "no function can see this state"
    );

    let grammar = load("token T = scan t; S = &{ p } T;");
    assert_eq!(
        grammar.parse("").unwrap_err().message(),
        "the grammar needs the scan function `t`, which is written in Rust"
    );
    assert!(grammar.with_function("t", |_| None).is_err() && grammar.with_predicate("t", |_: &Scan| true).is_err());
    let mixed = grammar
        .with_scan("t", |_: &Scan<u8>| None)
        .unwrap()
        .with_predicate("p", |_: &Scan| true);
    assert!(mixed.unwrap_err().to_string().contains("`u8`"));
}

#[test]
fn the_new_words_stay_usable_as_names() {
    let grammar = load(r#"skip scan = " "; token state = "a"; token blocks = fn scan; S = state scan; scan = blocks;"#);
    let grammar = grammar
        .with_function("scan", |rest| rest.starts_with('b').then_some(1))
        .unwrap();
    assert_eq!(count(&grammar, "a b"), "1");
}

/// These held before a parser could have a state.
const _: fn() = || {
    fn is_shared<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    fn is_sent<T: Send>() {}
    is_shared::<(Grammar, Parser<'_>, Forest<'_>)>();
    is_sent::<TokenParser<'_, '_>>();
};
