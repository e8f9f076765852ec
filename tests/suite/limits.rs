//! Bounds on a parse. Those on a grammar are in `bad_grammars`.

use crate::load;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tailwood::{ErrorKind, Limit, Limits};

fn stop_of(limits: Limits, len: usize) -> Option<ErrorKind> {
    let grammar = load(r#"S = S S | "a";"#);
    let kind = grammar
        .parser()
        .limits(limits)
        .parse(&"a".repeat(len))
        .err()
        .map(|error| error.kind());
    assert_eq!(grammar.parse("aaaa").unwrap().count(), 5, "the next parse is sound");
    kind
}

#[test]
fn work_and_memory_can_be_bounded() {
    assert_eq!(stop_of(Limits::new().work(10), 20), Some(ErrorKind::Limit(Limit::Work)));
    assert_eq!(stop_of(Limits::new().work(100_000), 20), None);
    assert_eq!(
        stop_of(Limits::new().memory(1 << 20), 1000),
        Some(ErrorKind::Limit(Limit::Memory))
    );
}

#[test]
fn work_does_not_depend_on_earlier_parses() {
    let grammar = load(r#"S = r"[^<]+" | "<" "b"* ">";"#);
    let text = format!("<{}>", "b".repeat(500));
    assert_eq!(grammar.parse(&text).unwrap().work(), grammar.parse(&text).unwrap().work());
}

#[test]
fn memory_allows_for_indexing_many_rules_over_the_same_links() {
    let rules: String = (0..60).map(|at| format!("R{at} = S \"b{at}\"? S;")).collect();
    let choice: String = (0..60).map(|at| format!(" | R{at}")).collect();
    let grammar = load(&format!("S = \"a\"{choice}; {rules}"));
    let text = "a".repeat(80);
    assert!(grammar.parse(&text).unwrap().bytes() < 2 << 20);
    assert_eq!(
        grammar
            .parser()
            .limits(Limits::new().memory(16 << 20))
            .parse(&text)
            .unwrap_err()
            .kind(),
        ErrorKind::Limit(Limit::Memory)
    );
}

#[test]
fn memory_allows_for_indexing_a_quadratic_forest() {
    let grammar = load(r#"S = A A; A = "a"+;"#);
    let text = "a".repeat(1000);
    assert!(grammar.parse(&text).unwrap().bytes() < 16 << 20);
    assert_eq!(
        grammar
            .parser()
            .limits(Limits::new().memory(64 << 20))
            .parse(&text)
            .unwrap_err()
            .kind(),
        ErrorKind::Limit(Limit::Memory)
    );
}

#[test]
fn recovery_and_the_reference_keep_to_the_limits() {
    let grammar = load(r#"S = S S | "a";"#);
    let text = "a".repeat(30);
    let parser = grammar.parser().limits(Limits::new().work(5_500));
    assert_eq!(
        parser.recover(&"a?".repeat(500)).unwrap_err().kind(),
        ErrorKind::Limit(Limit::Work)
    );
    assert!(parser.parse(&text).is_ok());
    assert_eq!(
        tailwood::analysis::Reference::new(&parser).count(&text).unwrap_err().kind(),
        ErrorKind::Limit(Limit::Work)
    );
}

#[test]
fn a_parse_can_be_cancelled_before_it_starts_or_on_its_way() {
    let flag = Arc::new(AtomicBool::new(true));
    assert_eq!(
        stop_of(Limits::new().cancel_on(flag.clone()), 1),
        Some(ErrorKind::Limit(Limit::Cancelled))
    );
    flag.store(false, Ordering::Relaxed);
    let grammar = load(r#"S = "a"*;"#);
    let parser = grammar.parser().limits(Limits::new().cancel_on(flag.clone()));
    let mut tokens = parser.tokens("");
    let a = parser.literal("a").unwrap();
    tokens.push(a, (), 0..0).unwrap();
    flag.store(true, Ordering::Relaxed);
    assert_eq!(
        (0..5000).find_map(|_| tokens.push(a, (), 0..0).err()).unwrap().kind(),
        ErrorKind::Limit(Limit::Cancelled)
    );
}

#[test]
#[ignore = "needs 2 GiB of memory"]
fn the_defaults_stop_a_cubic_blow_up() {
    assert_eq!(stop_of(Limits::new(), 100_000), Some(ErrorKind::Limit(Limit::Memory)));
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_span_beyond_the_indices_is_refused() {
    let grammar = load(r#"S = "a";"#);
    let error = grammar
        .parser()
        .tokens("")
        .push(grammar.parser().literal("a").unwrap(), (), 0..1 << 32)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::InputSize));
}

#[test]
#[ignore = "needs 4 GiB of address space"]
fn a_text_beyond_the_indices_is_refused() {
    let text = String::from_utf8(vec![0; 1 << 32]).unwrap();
    assert_eq!(
        load(r#"S = "a";"#).parse(&text).unwrap_err().kind(),
        ErrorKind::Limit(Limit::InputSize)
    );
}

fn bang(text: &str) -> Option<usize> {
    assert!(!text.starts_with('!'), "a token function panics");
    None
}

tailwood::grammar! {
    mod fragile;
    skip fn bang;
    Sum -> u8 = terms:Digit* => { terms.into_iter().sum() };
    Digit -> u8 = digit:r"\w" => { digit.text().parse().unwrap() };
}

#[test]
fn a_panic_in_user_code_leaves_the_next_parse_sound() {
    for input in ["12x3", "12!3"] {
        assert!(std::panic::catch_unwind(|| fragile::parse(input).unwrap().eval().is_ok()).is_err());
        assert_eq!(fragile::parse("123").unwrap().eval().unwrap(), 6);
    }
}

#[test]
fn to_find_the_ordered_tree_counts_as_work() {
    // The left recursion of `s` keeps a descent from sparing that work.
    let source = "grammar G; s: t | e; t: s '!'; e: ID | e ('|' e)+; ID: 'a';";
    let grammar = tailwood::Grammar::new(source, tailwood::Format::Antlr).unwrap();
    let text = ["a"; 41].join("|");
    let unordered = grammar.parser().ordered(false);
    let parse_alone = unordered.parse(&text).unwrap().work();
    assert!(grammar.parse(&text).unwrap().work() > 4 * parse_alone);

    let limits = Limits::new().work(2 * parse_alone);
    let error = grammar.parser().limits(limits.clone()).parse(&text).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Work));
    let later = unordered.clone().limits(limits).parse(&text).unwrap().ordered();
    assert_eq!(later.tree().unwrap_err().kind(), ErrorKind::Limit(Limit::Work));
    assert_eq!(later.to_dot().unwrap_err().kind(), ErrorKind::Limit(Limit::Work));

    let flag = Arc::new(AtomicBool::new(false));
    let forest = unordered.limits(Limits::new().cancel_on(flag.clone())).parse(&text).unwrap();
    flag.store(true, Ordering::Relaxed);
    assert_eq!(forest.ordered().tree().unwrap_err().kind(), ErrorKind::Limit(Limit::Cancelled));
}

#[test]
fn rollbacks_leave_nothing_in_the_memo_for_right_recursion() {
    let grammar = load(r#"S = L "a"?; L = "a" L | "a";"#);
    let parser = grammar.parser().limits(Limits::new().memory(200_000));
    let mut tokens = parser.tokens("");
    let letter = parser.literal("a").unwrap();
    for _ in 0..1000 {
        let start = tokens.checkpoint();
        for _ in 0..100 {
            tokens.push(letter, (), 0..0).unwrap();
        }
        tokens.rollback(start).unwrap();
    }
}

#[test]
fn comments_before_a_line_take_work_in_proportion_to_their_text() {
    let grammar = load(
        r##"#![indentation] skip r"#.*"; fragment C = r"\{(?&C)*\}"; skip r"(?&C)";
        File = Line+; Line = "a" NEWLINE (INDENT Line+ DEDENT)?;"##,
    );
    let blocks: String = (0..100).map(|depth| format!("{}a\n", " ".repeat(depth))).collect();
    let text = blocks + &"#\n".repeat(2000);
    assert!(grammar.parse(&text).unwrap().work() < 20_000);
}

#[test]
fn given_tokens_are_not_lexed_again() {
    let grammar = load(r#"skip " "; token TEXT = r"[^{]+"; token N = r"[a-z]+"; File = (TEXT | "{" N* "}")*;"#);
    let parser = grammar.parser().limits(Limits::new().work(50_000));
    let text = format!("{{{}}}", "ab ".repeat(2000));
    let names = (0..2000).map(|index| (parser.token("N").unwrap(), (), 1 + 3 * index..3 + 3 * index));
    let [open, close] =
        [("{", 0), ("}", text.len() - 1)].map(|(sign, at)| (parser.literal(sign).unwrap(), (), at..at + 1));
    let recovered = parser
        .recover_tokens(&text, [open].into_iter().chain(names).chain([close]), |_| ())
        .unwrap();
    assert!(recovered.errors.is_empty());
}
