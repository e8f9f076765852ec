//! The descent that helps a slow ordered parse: the same trees as the engine alone gives, in linear work.

use crate::support::antlr_grammars::Writer;
use crate::support::numbers::Numbers;
use crate::support::random::scaled;
use crate::support::sugared::{Flavour, Sugared};
use crate::{load, on_small_stack};
use std::path::Path;
use tailwood::__private::{descending_first, was_descended, with_chain_threshold};
use tailwood::analysis::Generator;
use tailwood::{Child, ErrorKind, Forest, Format, Grammar, Limit, Limits};

fn antlr(rules: &str) -> Grammar {
    let text = format!(
        "grammar G; {rules} ID: [a-zé]+; COMMENT: '#' ~[\\n]* -> channel(HIDDEN); WS: [ \\n]+ -> skip; ANY: .;"
    );
    Grammar::new(&text, Format::Antlr).unwrap()
}

/// Returns whether the descent found a tree of an ambiguous text.
fn agrees_with_the_engine(grammar: &Grammar, input: &str, source: &str) -> bool {
    let all = grammar.parser().ordered(false).parse(input);
    let descended = descending_first(grammar.parser().ordered(true)).parse(input);
    let is_telling = all.as_ref().is_ok_and(Forest::is_ambiguous) && descended.as_ref().is_ok_and(was_descended);
    let [expected, found] = [all, descended].map(|outcome| match outcome {
        Ok(forest) => forest.ordered().tree().unwrap().to_json(),
        Err(error) => error.to_string(),
    });
    assert_eq!(found, expected, "on {input:?} with\n{source}");
    is_telling
}

#[test]
fn a_descent_finds_the_ordered_tree_of_random_grammars() {
    let mut numbers = Numbers(27);
    for flavour in [Flavour::Plain, Flavour::Levels, Flavour::Preferences, Flavour::Abnf] {
        let format = if flavour == Flavour::Abnf {
            Format::Abnf
        } else {
            Format::Tailwood
        };
        let mut telling = 0;
        for seed in 0..scaled(800) {
            let text = Sugared::random(&mut numbers, flavour).text();
            let Ok(grammar) = Grammar::new(&text, format) else { continue };
            let mut inputs = Vec::from_iter(Generator::new(&grammar.parser(), seed as u64).max_tokens(12).take(6));
            inputs.extend((0..6).map(|len| (0..2 * len).map(|_| *numbers.pick(&['a', 'a', 'b'])).collect::<String>()));
            telling += inputs
                .iter()
                .filter(|input| agrees_with_the_engine(&grammar, input, &text))
                .count();
        }
        assert!(telling > 15, "only {telling} ambiguous texts were descended");
    }
}

#[test]
fn a_descent_finds_the_ordered_tree_of_random_antlr_grammars() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("descent");
    std::fs::create_dir_all(&folder).unwrap();
    let mut numbers = Numbers(72);
    let mut telling = 0;
    for seed in 0..scaled(200) {
        let mut writer = Writer::new(&mut numbers);
        let [lexer, parser] = [writer.lexer(), writer.parser()];
        std::fs::write(folder.join("L.g4"), &lexer).unwrap();
        std::fs::write(folder.join("P.g4"), &parser).unwrap();
        let grammar =
            Grammar::from_file(folder.join("P.g4")).and_then(|grammar| grammar.ignoring_code()?.with_start("start"));
        let grammar = grammar.unwrap();
        let source = lexer + &parser;
        let inputs = Vec::from_iter(Generator::new(&grammar.parser(), seed as u64).max_tokens(14).take(12));
        telling += inputs
            .iter()
            .filter(|input| agrees_with_the_engine(&grammar, input, &source))
            .count();
    }
    assert!(telling > 50, "only {telling} ambiguous texts were descended");
}

#[test]
fn a_descent_climbs_antlrs_operators_in_their_order() {
    let operators = [
        "e '*' e",
        "<assoc=right> e '^' e",
        "'-' e",
        "e '-' e",
        "e '!'",
        "e e",
        "e '?' e ':' e",
        "e ('|' e)+",
        "'-' e '!'",
        "e '!' e?",
        "ID ID",
        "'?' e (':' e)?",
    ];
    let mut numbers = Numbers(4);
    let mut telling = 0;
    for seed in 0..scaled(150) {
        let mut alternatives = Vec::from_iter((0..2 + numbers.below(4)).map(|_| *numbers.pick(&operators)));
        alternatives.insert(numbers.below(alternatives.len() + 1), "ID");
        let rules = format!("s: e+ EOF; e: {};", alternatives.join(" | "));
        let grammar = antlr(&rules);
        let inputs = Vec::from_iter(Generator::new(&grammar.parser(), seed as u64).max_tokens(14).take(12));
        telling += inputs
            .iter()
            .filter(|input| agrees_with_the_engine(&grammar, input, &rules))
            .count();
    }
    assert!(telling > 100, "only {telling} ambiguous texts were descended");
}

/// A grammar, and its text of about so many tokens.
type Shape = (Grammar, fn(usize) -> String);

fn slow_shapes() -> Vec<Shape> {
    let keys = "s: t* EOF; t: 'key' .*? ';';";
    let braces = "s: b* EOF; b: '{' (b | .)*? '}';";
    let islands = "s: (f | .)* EOF; f: 'fn' ID '(' .*? ')';";
    vec![
        (antlr(keys), |size| "key é = b ; # c\n".repeat(size / 5)),
        (antlr(keys), |size| format!("key {0}; key {0};", "key ".repeat(size / 2))),
        (antlr(braces), |size| "{ a { b } { } } ".repeat(size / 8)),
        (antlr(braces), |size| "{ a ".repeat(size / 3) + &"}".repeat(size / 3)),
        (antlr("s: t EOF; t: 'if' ID t ('else' t)? | ID ';';"), |size| {
            "if a ".repeat(size / 4) + "b;" + &" else c;".repeat(size / 8)
        }),
        (antlr("s: e EOF; e: ID | e ('|' e)+;"), |size| "a|".repeat(size / 2) + "a"),
        (antlr(islands), |size| "fn f ( a , b ) x y ".repeat(size / 9)),
        (load(r#"#![ordered] F = B F | (); B = S B | S; S = ";";"#), |size| {
            ";".repeat(size)
        }),
        (load(r#"#![ordered] skip " "; D = Sec*; Sec = "h" (Sec | "p")*;"#), |size| {
            "h p p ".repeat(size / 3)
        }),
    ]
}

#[test]
fn shapes_that_the_pruner_misses_take_linear_work() {
    on_small_stack(|| {
        for (grammar, text) in slow_shapes() {
            assert!(agrees_with_the_engine(&grammar, &text(24), "a slow shape"));
            let work = [500, 2_000, 8_000, 32_000].map(|size| grammar.parse(&text(size)).unwrap().work());
            assert!(
                work.windows(2).all(|pair| 2 * pair[1] <= 11 * pair[0]),
                "{work:?} on {}",
                text(24)
            );
        }
    });
}

/// This is the search for further slow shapes, and prints them. They are of the kinds that `docs/reference/limits.md` lists.
#[test]
fn random_ordered_grammars_lose_little_by_pruning_and_are_mostly_linear_where_a_descent_fits() {
    let mut numbers = Numbers(11);
    let [mut fitting, mut slow] = [0, 0];
    for _ in 0..scaled(1_000) {
        // Few random grammars have long sentences by themselves.
        let source = r#"S = (R0 | "a" | "b")*;"#.to_owned() + &Sugared::random(&mut numbers, Flavour::Plain).text();
        let Ok(grammar) = source.parse::<Grammar>() else { continue };
        let parser = grammar.parser().ordered(true);
        for unit in ["a", "ab", "aab"] {
            let text = |size: usize| unit.repeat(size / unit.len());
            let growth = |sizes: [usize; 2]| {
                let [small, large] = sizes.map(|size| parser.parse(&text(size)).ok().map(|forest| forest.work()));
                Some(large? as f64 / small? as f64)
            };
            // The pruner may add eight times its work, and once double that.
            let sample = text(72);
            let [Ok(unpruned), Ok(ordered)] = [&with_chain_threshold(parser.clone(), usize::MAX), &parser]
                .map(|one| one.parse(&sample).map(|forest| forest.work()))
            else {
                continue;
            };
            assert!(
                ordered <= 20 * unpruned + 50_000,
                "{unpruned} steps became {ordered} on {unit:?} with\n{source}"
            );
            if was_descended(&descending_first(parser.clone()).parse(&text(24)).unwrap()) {
                fitting += 1;
                if let Some(growth) = growth([150, 600]).filter(|&growth| growth > 5.5) {
                    println!("{growth:.1} times the work on {unit:?} with\n{source}");
                    slow += 1;
                }
            }
        }
    }

    assert!(fitting > 20 && 4 * slow < fitting, "{slow} of {fitting} are slow");
}

#[test]
fn a_descended_forest_has_its_comments() {
    let (grammar, text) = slow_shapes().swap_remove(0);
    let text = text(1_000);
    let [descended, all] = [true, false].map(|ordered| grammar.parser().ordered(ordered).parse(&text).unwrap());
    assert!(was_descended(&descended) && !was_descended(&all));
    let [found, expected] = [descended, all].map(|forest| {
        let before_each = text.match_indices("key").map(|(at, _)| forest.skipped_before(&(at..at + 3)));
        format!("{:?}", Vec::from_iter(before_each))
    });
    assert!(found == expected && found.matches("COMMENT").count() == 199);
}

#[test]
fn the_lexer_still_asks_the_grammar_after_a_descent_has_failed() {
    let grammar = load(r#"#![ordered] F = B F | "<" ">" ">" | ">>" "!"; B = ";" B | ";";"#);
    let text = ";".repeat(300) + "<>>";
    let forest = grammar.parse(&text).unwrap();
    assert!(!was_descended(&forest));
    let tree = forest.tree().unwrap();
    assert!(matches!(tree.root().children()[0], Child::Node(first) if first.span() == (0..300)));
}

#[test]
fn an_error_in_a_slow_text_has_its_place() {
    let (grammar, text) = slow_shapes().swap_remove(0);
    let text = text(1_000) + "key";
    let error = grammar.parse(&text).unwrap_err();
    assert_eq!((error.kind(), error.span().start), (ErrorKind::Incomplete, text.len()));
}

#[test]
fn a_descent_that_fails_does_not_widen_the_share_of_the_pruner() {
    let grammar = antlr("s: t* EOF; t: 'key' .*? ';';");
    let text = "key a b ;\n".repeat(200) + "key";
    let parser = grammar.parser().limits(Limits::new().work(8_000_000));
    assert_eq!(parser.parse(&text).unwrap_err().kind(), ErrorKind::Incomplete);
}

#[test]
fn a_descent_keeps_to_the_limits() {
    let (grammar, text) = slow_shapes().swap_remove(0);
    let text = text(2_000);
    let work = grammar.parse(&text).unwrap().work();
    for share in 1..10 {
        let error = grammar
            .parser()
            .limits(Limits::new().work(work * share / 10))
            .parse(&text)
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit(Limit::Work));
    }
}

tailwood::grammar! {
    mod batches;
    #![ordered]
    File = Batch File | ();
    Batch = ";" Batch | ";";
}

#[test]
fn a_grammar_of_the_macro_has_a_descent_and_a_typed_tree_from_it() {
    let text = ";".repeat(1_000);
    let forest = batches::parse(&text).unwrap();
    assert!(was_descended(&forest));
    assert_eq!(forest.ast(&batches::Arena::new()).unwrap().span, 0..1_000);
}

/// Where the engine stops for a descent depends on the text, so each of these is tried with many beginnings.
#[test]
fn a_source_goes_on_rightly_wherever_the_engine_has_stopped_for_a_descent() {
    let batches = r#"skip r"\s+"; F = B F | Other | (); B = S B | S;"#;
    let cases = [
        (
            r#"#![blocks] Top = F; S = "do" (OPEN "x" CLOSE | "{" "}") | "é"; Other = "?";"#,
            "é ",
            "do {} ",
            "",
        ),
        (
            r##"#![indentation] Top = F; skip r"#[^\n]*"; token C = r"#[a-f]+"; S = "x" NEWLINE;
                Other = INDENT "y" C NEWLINE DEDENT;"##,
            "x\n",
            "x\n  #abc\n",
            "",
        ),
        (
            r#"token NL = r"\n"; Top = F "<" ">" ">=" | ">>" NL; S = "x" &NL => Broken | "x" => Plain; Other = "?";"#,
            "x ",
            "x\n",
            "<>>=",
        ),
    ];
    for (rules, first, unit, end) in cases {
        let grammar = load(&format!("{rules} {batches}"));
        for count in 0..8 {
            let text = first.repeat(count) + &unit.repeat(110) + end;
            let [ordered, all] = [true, false].map(|ordered| grammar.parser().ordered(ordered).parse(&text).unwrap());
            assert_eq!(ordered.tree().unwrap().to_string(), all.ordered().tree().unwrap().to_string());
        }
    }
}

/// The pruner is left out, since another test bounds what it adds, and where it sets in is a step in the counts.
#[test]
fn comparing_trees_is_at_most_cubic_where_no_descent_helps() {
    let mut numbers = Numbers(3);
    let known = [
        r#"R0 = ("b" | () | R0 "a"){1,3} | R0;"#,
        r#"R0 = "a" | R0 ("a" R0)+;"#,
        r#"R0 = "a" | R0+ R0;"#,
    ];
    let random = (0..scaled(150)).map(|_| Sugared::random(&mut numbers, Flavour::Plain).text());
    let mut cubic = 0;
    for rules in known.map(str::to_owned).into_iter().chain(random) {
        // A grammar with a `~` gets no descent.
        let source = format!(r#"S = (R0 | "a" | "?" ~ "?")*; {rules}"#);
        let Ok(grammar) = source.parse::<Grammar>() else { continue };
        let parser = with_chain_threshold(grammar.parser().ordered(true), usize::MAX);
        let [Ok(small), Ok(large)] = [25, 100].map(|size| parser.parse(&"a".repeat(size)).map(|forest| forest.work()))
        else {
            continue;
        };
        assert!(large <= 80 * small, "{small} steps became {large} with\n{source}");
        cubic += usize::from(large > 30 * small);
    }
    assert!(cubic >= known.len(), "only {cubic} grammars were cubic");
}
