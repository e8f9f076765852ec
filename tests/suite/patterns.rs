//! Lazy repetition, conditions, fragments and named skips.

use crate::support::numbers::Numbers;
use crate::{count, load, on_small_stack};
use tailwood::analysis::Generator;
use tailwood::{ErrorKind, Grammar, Limit, Limits};

pub(crate) fn random_pattern(numbers: &mut Numbers, depth: usize, extras: &[&str]) -> String {
    let part = |numbers: &mut Numbers| random_pattern(numbers, depth - 1, extras);
    match numbers.below(if depth == 0 { 2 } else { 7 }) {
        0 => (*numbers.pick(&["a", "b", "[ab]", ".", " ", ""])).to_owned(),
        1 => (*numbers.pick(&[&["a", "b", "(?s:.)"], extras].concat())).to_owned(),
        2 | 3 => part(numbers) + &part(numbers),
        4 => format!("({}|{})", part(numbers), part(numbers)),
        _ => format!(
            "({}){}",
            part(numbers),
            numbers.pick(&["*?", "+?", "??", "{1,2}?", "*", "+", "?", "{2,}?"])
        ),
    }
}

/// How much of `input` the token `T` takes after the `<` that it starts with.
pub(crate) fn taken(grammar: &Grammar, input: &str) -> Option<usize> {
    grammar
        .parse(input)
        .ok()
        .map(|forest| forest.tokens().nth(1).unwrap().span().end)
}

/// Calls `test` with many random patterns and the grammars that use them.
fn for_each_pattern(extras: &[&str], fragments: &str, mut test: impl FnMut(&str, &Grammar, &str)) {
    let mut numbers = Numbers(17);
    let mut patterns = 0;
    while patterns < 1000 {
        let pattern = format!("{}b??", random_pattern(&mut numbers, 4, extras));
        let Ok(grammar) = format!(r#"{fragments} S = r"[<x]" r"{pattern}" r"(?s).+"?;"#).parse::<Grammar>() else {
            continue;
        };
        for len in 0..30 {
            let rest: String = (0..len % 9).map(|_| *numbers.pick(&['a', 'a', 'b', 'b', ' ', '\n'])).collect();
            test(&pattern, &grammar, &format!("{}{rest}", numbers.pick(&['<', 'x'])));
        }
        patterns += 1;
    }
}

fn by_regex(regex: &regex::Regex, input: &str) -> Option<usize> {
    regex
        .find_at(input, 1)
        .filter(|found| found.start() == 1)
        .map(|found| found.end())
}

#[test]
fn a_lazy_pattern_matches_what_regex_does() {
    let mut regexes = std::collections::HashMap::new();
    let mut matches = 0;
    for_each_pattern(
        &[r"\b", r"\B", "$", "(?m:^)", "(?m:$)", r"\<"],
        "",
        |pattern, grammar, input| {
            let regex = regexes
                .entry(pattern.to_owned())
                .or_insert_with(|| regex::Regex::new(pattern).unwrap());
            assert_eq!(taken(grammar, input), by_regex(regex, input), "{pattern} on {input:?}");
            matches += usize::from(taken(grammar, input).is_some());
        },
    );
    assert!(matches > 4000, "{matches}");
}

#[test]
fn a_recursive_pattern_matches_what_its_unrolling_does() {
    // The inputs are too short to need more rounds.
    let unrolled =
        |body: &str| (0..9).fold(r"[^\s\S]".to_owned(), |inner, _| body.replace("(?&F)", &format!("(?:{inner})")));
    let body = "a((?&F)| )*?b|b";
    let mut regexes = std::collections::HashMap::new();
    let mut matches = 0;
    for_each_pattern(
        &["(?&F)", "(?&F)", r"\b"],
        &format!(r#"fragment F = r"{body}";"#),
        |pattern, grammar, input| {
            let whole = || regex::Regex::new(&pattern.replace("(?&F)", &format!("(?:{})", unrolled(body)))).unwrap();
            let regex = regexes.entry(pattern.to_owned()).or_insert_with(whole);
            assert_eq!(taken(grammar, input), by_regex(regex, input), "{pattern} on {input:?}");
            matches += usize::from(pattern.contains("(?&") && taken(grammar, input).is_some());
        },
    );
    assert!(matches > 1500, "{matches}");
}

#[test]
fn lookahead_takes_any_pattern() {
    let grammar = load(
        r#"skip " "; S = (r"[a-z]+(?= *\()" => Callee | r"[a-z]+\b(?! *\()" => Name | r"<.*?(?=;|$)" => Rest | "(" | ";")*;"#,
    );
    let text = format!("f  (x g{}(<a b;<c", " ".repeat(400));
    let forest = grammar.parse(&text).unwrap();
    let names: Vec<_> = forest
        .root()
        .children()
        .iter()
        .map(|child| child.as_token().unwrap().name().contains("(?= "))
        .collect();
    assert_eq!(names, [true, false, false, true, false, false, false, false]);
    assert_eq!(forest.tokens().nth(5).unwrap().text(), "<a b");
}

const NESTED: &str = r#"skip " "; fragment C = r"(?s)/\*((?&C)|.)*?\*/"; skip COMMENT = r"(?&C)"; S = "a"+;"#;

#[test]
fn nested_comments_take_linear_work_and_no_stack() {
    on_small_stack(|| {
        let grammar = load(NESTED);
        let parser = grammar.parser().limits(Limits::new().work(20_000_000));
        assert!(
            parser
                .parse(&format!("a {}{} a", "/* ".repeat(100_000), "*/ ".repeat(100_000)))
                .is_ok()
        );
        assert!(parser.parse(&"a /* /* b */ */ ".repeat(20_000)).is_ok());
        let unclosed = parser.parse(&format!("a {}", "/* ".repeat(50_000))).unwrap_err();
        assert_eq!((unclosed.kind(), unclosed.column()), (ErrorKind::Incomplete, 3));
    });
}

#[test]
fn the_worst_patterns_stay_polynomial_and_within_the_limits() {
    let grammar = load(r#"fragment A = r"a(?&A)?(?&A)?|a(?&A)c"; S = r"(?&A)b" | r"(a|aa)+?(?=a*c)";"#);
    let kind = |limits, len| grammar.parser().limits(limits).parse(&"a".repeat(len)).unwrap_err().kind();
    assert_eq!(kind(Limits::new().work(5_000_000), 80), ErrorKind::Incomplete);
    assert_eq!(kind(Limits::new().work(1_000_000), 100_000), ErrorKind::Limit(Limit::Work));
    assert_eq!(kind(Limits::new().memory(1 << 20), 2_000), ErrorKind::Limit(Limit::Memory));
}

#[test]
fn a_greedy_recursive_pattern_takes_its_longest_match() {
    let grammar =
        load(r#"fragment P = r"\(([^()]|(?&P))*\)"; #[reserved] token T = r"(?&P)|(?&P)!"; S = T+ | "()" "x";"#);
    assert_eq!(
        ["(a(b))!(c)", "(a(b)", "()", "()x"].map(|input| count(&grammar, input)),
        ["1", "0", "0", "1"]
    );
}

#[test]
fn skipped_pieces_have_names_and_spans() {
    let forest = load(NESTED).parse("a /* /**/ */ a/**/").unwrap();
    let second = forest.tokens().nth(1).unwrap().span();
    let shown = |pieces: Vec<tailwood::Skipped<'_>>| {
        pieces
            .iter()
            .map(|one| format!("{:?} {:?}", one.name, one.span))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        shown(forest.skipped_before(&second)),
        ["None 1..2", "Some(\"COMMENT\") 2..12", "None 12..13"]
    );
    assert_eq!(
        (forest.skipped_after(&second)[0].text, forest.skipped_before(&(0..1)).len()),
        ("/**/", 0)
    );
}

#[test]
fn generation_spells_the_new_patterns() {
    let grammar = load(
        r#"skip r"\s+"; fragment P = r"<(?&P)*>"; S = r"[a-z]+?\b" r"(?m)^%x" r"(?&P)" "end"i r"[0-9]+\.(?![.a-z])";"#,
    );
    assert_eq!(
        Generator::new(&grammar.parser(), 1)
            .take(20)
            .filter(|sentence| sentence.contains("\n%x"))
            .count(),
        20
    );
}

fn block(text: &str) -> Result<Option<usize>, String> {
    let Some(rest) = text.strip_prefix('{') else { return Ok(None) };
    rest.find('}')
        .map(|end| Some(end + 2))
        .ok_or_else(|| "this block is never closed".to_owned())
}

tailwood::grammar! {
    mod blocks;
    skip r"\s+";
    token BLOCK = fn block;
    S = ("a" BLOCK | "b" "{")*;
}

#[test]
fn a_function_fails_the_parse_only_where_its_token_can_come() {
    let loaded = load(r#"skip r"\s+"; token BLOCK = fn block; S = ("a" BLOCK | "b" "{")*;"#)
        .with_fallible_function("block", block)
        .unwrap();
    for parser in [tailwood::__private::untyped(&blocks::parser()), loaded.parser()] {
        assert!(parser.parse("a {x} b {").is_ok());
        let error = parser.parse("b { a {x\nb {").unwrap_err();
        assert_eq!(
            (error.kind(), error.message(), error.span()),
            (ErrorKind::Syntax, "this block is never closed", 6..8)
        );
        assert_eq!(parser.recover("b { a {x\nb {").unwrap().errors.len(), 1);
    }
}

#[test]
fn the_new_words_are_still_names() {
    let grammar = load(r#"fragment = tight level word skip; tight = "a"; level = "b"; word = "c"; skip = "d";"#);
    assert_eq!(count(&grammar, "abcd"), "1");
}

#[test]
fn a_lazy_recursive_fragment_pairs_the_fences_of_a_raw_string() {
    let grammar = load(r###"skip " "; fragment FENCED = r##"(?s)#(?&FENCED)#|".*?""##; Strings = r"r(?&FENCED)"*;"###);
    let forest = grammar.parse(r####"r"a" r##"b "# c"## r#"d"#"####).unwrap();
    assert_eq!(forest.tokens().map(|token| token.text().len()).collect::<Vec<_>>(), [4, 13, 6]);
}
