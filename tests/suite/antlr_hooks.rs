//! Rust functions for the predicates and the lexer actions of ANTLR grammars.

use crate::antlr_corpus::as_antlr_prints;
use crate::bad_grammars::faults;
use crate::support::conformance::{check_checkpoints, check_completion, recovered};
use crate::support::numbers::Numbers;
use crate::support::random::scaled;
use std::sync::{Arc, Mutex};
use tailwood::__private::Boundaries;
use tailwood::{ErrorKind, Format, Grammar, Limit, Limits, Scan, ScannedToken, TokenDraft};

fn g4(rules: &str) -> Grammar {
    Grammar::new(&format!("grammar G;\n{rules}"), Format::Antlr).unwrap()
}

fn tree(grammar: &Grammar, text: &str) -> String {
    match grammar.parse(text) {
        Ok(forest) => as_antlr_prints(forest.tree().unwrap().root()),
        Err(error) => error.message().to_owned(),
    }
}

/// Each token that the parser gets, as `NAME:text`.
fn tokens(grammar: &Grammar, text: &str) -> String {
    let tree = grammar.parse(text).unwrap().tree().unwrap();
    let tokens = tree.root().children().into_iter().filter_map(|child| match child {
        tailwood::Child::Token(token) => Some(format!("{}:{}", token.name(), token.text())),
        tailwood::Child::Node(_) => None,
    });
    tokens.collect::<Vec<_>>().join(" ")
}

fn texts<'a>(tokens: impl Iterator<Item = ScannedToken<'a>>) -> String {
    tokens.map(|token| token.text()).collect()
}

tailwood::grammar! {
    mod outline;
    #![accessors]
    #![state(Widths)]
    include "../manual/OutlineParser.g4";
    hook "getCharPositionInLine()  ==  0" = starts_line;
}

/// The indentation of each open block.
type Widths = Vec<usize>;

fn start_line(widths: &mut Widths, token: &mut TokenDraft) -> Result<(), &'static str> {
    let width = token.text().len() - 1;
    if width > widths.last().copied().unwrap_or(0) {
        widths.push(width);
        token.emit_after("INDENT", 0);
    }
    while widths.pop_if(|open| *open > width).is_some() {
        token.emit_after("DEDENT", 0);
    }
    if widths.last().copied().unwrap_or(0) == width {
        Ok(())
    } else {
        Err("no block is indented so far")
    }
}

fn next_token(widths: &mut Widths, token: &mut TokenDraft) {
    if token.name() == "EOF" && !token.scan().text().ends_with('\n') {
        token.emit_before("NEWLINE", 0);
        widths.drain(..).for_each(|_| token.emit_before("DEDENT", 0));
    }
}

fn starts_line(scan: &Scan<Widths>) -> bool {
    scan.column() == 1
}

fn next_is(scan: &Scan<Widths>) -> bool {
    scan.ahead().next().is_some_and(|next| scan.arguments() == [next.text()])
}

#[test]
fn the_macro_finds_each_function_by_its_call_or_its_hook() {
    let arena = outline::Arena::new();
    let text = "# Plan\nbuy #milk\n  done pay\n  carry\n    größer";
    let outline = outline::parse(text).unwrap().ast(&arena).unwrap();
    let [title, buy] = Vec::from_iter(outline.items())[..] else {
        panic!("two items")
    };
    assert!(matches!(title.kind, outline::ItemKind::Title(..)));
    assert_eq!(Vec::from_iter(buy.words().map(|word| word.text())), ["buy", "#milk"]);
    let [pay, carry] = Vec::from_iter(buy.parts())[..] else { panic!("two parts") };
    assert!(matches!(pay.kind, outline::ItemKind::Done { .. }));
    assert_eq!(&text[carry.parts().next().unwrap().span.clone()], "größer");
}

#[test]
fn an_action_can_refuse_its_token_and_recovery_takes_it_anyway() {
    let text = "a\n    b\n  c\nd";
    let error = outline::parse(text).unwrap_err();
    assert_eq!((error.message(), error.span()), ("no block is indented so far", 7..10));
    let recovered = outline::parser().recover(text).unwrap();
    assert_eq!(
        Vec::from_iter(recovered.errors.iter().map(|error| error.span())),
        [error.span()]
    );
    assert!(recovered.forest.tokens().all(|token| !token.is_inserted()));
}

#[test]
fn damaged_texts_are_recovered_and_completed() {
    let parser = tailwood::__private::untyped(&outline::parser());
    let mut numbers = Numbers(26);
    for _ in 0..scaled(2400) {
        let parts = ["a", "done", "é", " ", "\n", "\n  ", "\n    ", "#", "?", "😀"];
        let text: String = (0..numbers.below(14)).map(|_| *numbers.pick(&parts)).collect();
        check_checkpoints(&parser, &text, None);
        assert_eq!(
            recovered(&parser, &text, None).errors.is_empty(),
            parser.parse(&text).is_ok(),
            "{text:?}"
        );
        check_completion(&parser, &text, text.floor_boundary(numbers.below(text.len() + 1)));
    }
}

#[test]
fn hooks_are_named_after_their_calls_or_else_by_their_text() {
    let grammar = g4(
        r#"s: {!this.a()}? {self.a()}? {this->b("x\"", 'y', -2, Z.z)}? {b()}? {a() &&  b()}? A {c();};
        A: {not p.d( )}? 'a' {e(f());} {this.g();} {}; fragment F: 'f' {h();};"#,
    );
    let hooks = grammar.hooks();
    assert_eq!(
        Vec::from_iter(hooks.iter().map(|hook| hook.name())),
        ["a", "b", "a() && b()", "d", "e(f());", "g"]
    );
    assert_eq!(
        hooks[0].to_string(),
        "predicate `a` at grammar:2:4\n    fn a(scan: &Scan<State>) -> bool"
    );
    assert!(hooks[2].to_string().ends_with(r#"with `hook "a() && b()" = …;`"#));
    assert_eq!(grammar.warnings().len(), 2);
    assert_eq!(grammar.parse("a").unwrap_err().kind(), ErrorKind::Usage);

    let grammar = g4(r#"s: {this->b("x\"", 'y', -2, Z.z)}? {!b()}? 'a';"#);
    let holds = |scan: &Scan| scan.arguments() == ["x\"", "y", "-2", "Z.z"];
    assert_eq!(tree(&grammar.with_predicate("b", holds).unwrap(), "a"), "(s a)");
}

#[test]
fn a_predicate_of_the_parser_sees_all_tokens_and_the_state_at_its_place() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let grammar = g4(
        "channels { NOTES } s: (W {look()}?)+ EOF; W: [a-zé] {count();}; N: '#' -> channel(NOTES); \
        B: '\\n' -> channel(1); S: ' ' -> skip;",
    )
    .with_action("count", |count: &mut usize, _| *count += 1)
    .unwrap()
    .with_predicate("look", move |scan: &Scan<usize>| {
        let near = scan.tokens_with_hidden().next().unwrap();
        let all = [
            texts(scan.tokens()),
            texts(scan.tokens_with_hidden()),
            texts(scan.ahead()),
            texts(scan.ahead_with_hidden()),
        ];
        let place = (near.channel(), near.line(), near.column());
        log.lock()
            .unwrap()
            .push(format!("{} {} {place:?}", scan.state(), all.join("|")));
        true
    })
    .unwrap();
    assert_eq!(grammar.parse("é #b\nc#").unwrap().state(), Some(&3_usize));
    assert_eq!(
        *seen.lock().unwrap(),
        [
            "1 é|#é|bc|b\nc# (Some(\"NOTES\"), 1, 3)",
            "2 bé|\nb#é|c|c# (Some(\"HIDDEN\"), 1, 5)",
            "3 cbé|#c\nb#é|| (Some(\"NOTES\"), 2, 2)",
        ]
    );
}

#[test]
fn a_predicate_tells_empty_tokens_at_one_offset_apart() {
    let grammar = g4("tokens { E } s: A ({isLast()}? E last | {!isLast()}? E)* EOF; last: ; A: 'a' {emit();};")
        .with_action("emit", |(): &mut (), token| (0..3).for_each(|_| token.emit_after("E", 0)))
        .unwrap()
        .with_predicate("isLast", |scan: &Scan| scan.ahead().len() == 1)
        .unwrap();
    assert_eq!(tree(&grammar, "a"), "(s a    (last))");
}

#[test]
fn an_action_can_do_what_a_command_does_and_more() {
    let with = |action: fn(&mut TokenDraft), text| {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/grammars/antlr/AnyParser.g4");
        let grammar = Grammar::from_file(path)
            .unwrap()
            .with_action("act", move |(): &mut (), token| action(token))
            .unwrap();
        grammar
            .parse(text)
            .map_or_else(|error| error.message().to_owned(), |_| tokens(&grammar, text))
    };
    assert_eq!(with(|token| token.set_type("X"), "a<>"), "A:a X:<>");
    assert_eq!(with(|token| token.set_type("EOF"), "a<>?"), "A:a");
    assert_eq!(with(|token| token.set_channel("HIDDEN"), "<>a"), "A:a");
    assert_eq!(with(|token| token.skip(), "<>a"), "A:a");
    assert_eq!(with(|token| token.more(), "<>a<>"), "A:<>a");
    assert_eq!(with(|token| token.push_mode("INNER"), "<>aa"), "T:<> B:a A:a");
    assert_eq!(
        with(|token| assert!(!token.pop_mode() && token.mode() == "DEFAULT_MODE"), "<>"),
        "T:<>"
    );
    assert_eq!(with(|token| token.set_len(1), "<>"), "T:< G:>");
    assert_eq!(with(|token| token.set_len(4), "<>éa"), "T:<>é A:a");
    assert_eq!(with(|token| token.emit_before("X", 1), "<>"), "X:< T:>");
    assert_eq!(with(|token| token.emit_after("X", 2), "<>éa"), "T:<> X:é A:a");
    // A command comes after the actions of its rule.
    assert_eq!(with(|token| token.set_type("X"), "!"), "A:!");

    let lacks = "the action `act` named the token `Y`, which the grammar does not have";
    assert_eq!(with(|token| token.set_type("Y"), "<>"), lacks);
    assert!(with(|token| token.set_mode("Y"), "<>").contains("the mode `Y`"));
    assert!(with(|token| token.set_channel("Y"), "<>").contains("the channel `Y`"));
    assert!(with(|token| token.set_len(3), "<>é").contains("inside a character"));
    assert!(with(|token| token.set_len(usize::MAX), "<>").contains("past the end"));
    assert!(with(|token| token.emit_before("X", 3), "<>a").contains("took 3 bytes"));
    // It would else never get on.
    assert!(with(|token| token.set_len(0), "<>").contains("gives back all that `T` matches"));
}

#[test]
fn a_refusal_stands_though_the_text_ends_after_its_more() {
    let grammar = g4("s: EOF; A: 'a' {refuse();} -> more;").with_action("refuse", |(): &mut (), _| Err("no"));
    assert_eq!(tree(&grammar.unwrap(), "a"), "no");
}

#[test]
fn an_action_runs_where_the_match_has_passed_it() {
    let grammar = g4(
        "s: A+ EOF; A: ('a' {note();} | 'ab' {skipped();} 'x' | F)+ ';' {note();}; fragment F: B; B: 'b' {skipped();};",
    )
    .with_action("note", |notes: &mut Vec<String>, token| {
        notes.push(token.scan().matched().to_owned())
    })
    .unwrap()
    .with_action("skipped", |_: &mut Vec<String>, _| Err("it is not on the way of the match"))
    .unwrap();
    let forest = grammar.parse("aba;b;").unwrap();
    assert_eq!(forest.state::<Vec<String>>().unwrap(), &["a", "aba", "aba;", "b;"]);
}

#[test]
fn actions_alone_need_no_functions_until_one_is_given() {
    let grammar = g4("s: .* EOF; A: 'a' {hide();}; B: 'b' {other();};");
    assert_eq!(tokens(&grammar, "ab"), "A:a B:b");
    assert!(grammar.hooks().is_empty() && grammar.warnings()[0].notes()[0].ends_with("the hook `hide`"));

    let grammar = grammar.with_action("hide", |(): &mut (), token| token.skip()).unwrap();
    assert_eq!(
        tree(&grammar, "ab"),
        "the grammar needs the action `other`, which is written in Rust"
    );
    assert_eq!(tokens(&grammar.ignoring_code().unwrap(), "ab"), "B:b");
    assert!(grammar.with_action("absent", |(): &mut (), _| ()).is_err());
    assert!(grammar.with_predicate("other", |_: &Scan| true).is_err());
}

#[test]
fn ignored_code_is_true_and_is_warned_of_once() {
    let grammar = g4("@members {} s: {p()}? {!p()}? A {act();} | B; A: {q()}? 'a' {r();}; B: 'a';");
    let ignoring = grammar.ignoring_code().unwrap();
    assert_eq!(tokens(&ignoring, "a"), "A:a");
    assert!(ignoring.hooks().is_empty());
    let warnings = Vec::from_iter(ignoring.warnings().iter().map(|warning| warning.message()));
    assert_eq!(warnings, ["the grammar's code is ignored, and each predicate is taken as true"]);
    assert_eq!(tokens(&ignoring.with_predicate("q", |_: &Scan| false).unwrap(), "a"), "B:a");

    let own = crate::load(r#"token A = "a" => effect; S = &{ p } !{ p } A;"#)
        .ignoring_code()
        .unwrap();
    assert!(own.parse("a").is_ok());
}

#[test]
fn a_hook_line_must_name_a_hook_and_hook_stays_a_name() {
    let around = |rest| {
        format!(
            "include \"{}/tests/manual/OutlineParser.g4\"; {rest}",
            env!("CARGO_MANIFEST_DIR")
        )
    };
    assert!(faults(&around("hook nextIz = f;"), Format::Tailwood)[0].contains("has a hook `nextIz`"));
    assert!(faults(&around("hook nextIs = f; hook nextIs = g;"), Format::Tailwood)[0].contains("twice"));
    assert_eq!(crate::load(&around("#![ignore_code] hook nextIs = f;")).hooks().len(), 1);
    assert!(
        crate::load(r#"S = hook accessors; hook = "h"; accessors = "a";"#)
            .parse("ha")
            .is_ok()
    );
}

#[test]
fn the_work_is_linear_and_counts_towards_the_limits() {
    let text = "a\n  done b\n".repeat(20_000);
    let parse = |limits| {
        outline::parser()
            .limits(limits)
            .parse(&text)
            .map(drop)
            .map_err(|error| error.kind())
    };
    assert_eq!(parse(Limits::new().work(20 * text.len() as u64)), Ok(()));
    assert_eq!(parse(Limits::new().work(1000)), Err(ErrorKind::Limit(Limit::Work)));
    assert_eq!(parse(Limits::new().memory(100_000)), Err(ErrorKind::Limit(Limit::Memory)));
}

#[test]
fn text_that_is_read_again_counts_as_work() {
    let stop = |grammar: Grammar, text: String| {
        grammar
            .parser()
            .limits(Limits::new().work(200_000))
            .recover(&text)
            .unwrap_err()
            .kind()
    };
    let cut = g4("s: A* EOF; A: 'a'+ {cut();};").with_action("cut", |(): &mut (), token| token.set_len(1));
    assert_eq!(stop(cut.unwrap(), "a".repeat(5_000)), ErrorKind::Limit(Limit::Work));
    let is_first = |scan: &Scan| scan.tokens_with_hidden().next().is_none();
    let looking = g4("s: A EOF; S: ' ' -> skip; A: {p()}? 'a';").with_predicate("p", is_first);
    assert_eq!(stop(looking.unwrap(), " ".repeat(5_000) + "a"), ErrorKind::Limit(Limit::Work));
}

#[test]
fn a_plain_parse_lexes_no_further_than_stray_text() {
    let grammar = g4("s: A* EOF; S: '<' ~'>'* '>'; A: {p()}? 'a';")
        .with_predicate("p", |_: &Scan| true)
        .unwrap();
    let text = "?".to_owned() + &"<".repeat(5_000);
    assert_eq!(
        grammar
            .parser()
            .limits(Limits::new().work(100_000))
            .parse(&text)
            .unwrap_err()
            .span(),
        0..1
    );
}

#[test]
fn a_predicate_on_the_next_token_keeps_nothing_from_being_offered() {
    let next_is = |scan: &Scan| scan.ahead().next().is_some_and(|next| scan.arguments() == [next.text()]);
    let grammar = g4(r#"s: {n("a  b")}? W EOF; W: [a-z ]+;"#)
        .with_predicate("n", next_is)
        .unwrap();
    assert_eq!(grammar.parser().complete_at("", 0).unwrap().terminals.len(), 1);
    assert_eq!(tree(&grammar, ""), "the input ends too early; expected W");
    assert!(grammar.parse("a  b").is_ok() && grammar.parse("a b").is_err());
}

#[test]
fn messages_name_the_hook_that_is_meant_and_a_token_that_the_lexer_did_not_make() {
    let grammar = g4("s: ENUM EOF; ENUM: 'enum' {isNew()}?; ID: [a-z]+;");
    let slip = grammar.with_action("is_new", |(): &mut (), _| ()).unwrap_err();
    assert_eq!(
        slip.to_string(),
        "the grammar asks for no action `is_new`, but for the predicate `isNew`"
    );
    let error = grammar
        .with_predicate("isNew", |_: &Scan| false)
        .unwrap()
        .parse("enum")
        .unwrap_err();
    assert!(
        error.to_string().contains("the lexer has not made this the token ENUM"),
        "{error}"
    );
}

tailwood::grammar! { mod shadowing; include "../grammars/antlr/Parse.g4"; }

fn parse(scan: &Scan) -> bool {
    scan.rest() == "a"
}

#[test]
fn a_hook_may_have_the_name_of_a_generated_function() {
    assert!(shadowing::parse("a").is_ok() && shadowing::parse("b").is_err());
}
