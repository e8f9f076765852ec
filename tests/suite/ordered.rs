//! `ordered`, `#[prefer]` and `#[avoid]`.

use crate::support::numbers::Numbers;
use crate::support::random::all_inputs;
use crate::support::random::scaled;
use crate::support::sugared::{Flavour, Sugared};
use crate::{load, on_small_stack, trees};
use tailwood::__private::with_chain_threshold;
use tailwood::{Forest, Format, Grammar};

/// Calls `test` on so many random grammars that load.
fn for_each_grammar(flavour: Flavour, count: usize, mut test: impl FnMut(&Sugared, &Grammar)) {
    let mut numbers = Numbers(0x9e37_79b9 + flavour as u64);
    let format = if flavour == Flavour::Abnf {
        Format::Abnf
    } else {
        Format::Tailwood
    };
    let loaded = std::iter::repeat_with(|| Sugared::random(&mut numbers, flavour))
        .filter_map(|sugared| Some((Grammar::new(&sugared.text(), format).ok()?, sugared)));
    for (grammar, sugared) in loaded.take(count) {
        test(&sugared, &grammar);
    }
}

/// The only tree of `forest`, which must be the same however it is read.
fn only_tree(forest: &Forest<'_>) -> String {
    let tree = forest.tree().unwrap();
    assert!(forest.count() == 1 && forest.nodes().all(|node| !node.is_ambiguous()));
    assert_eq!(forest.trees().collect::<Vec<_>>(), [forest.tree().unwrap()]);
    assert_eq!((&forest.best(2)[0].tree, &forest.tree().unwrap()), (&tree, &tree));
    tree.to_string()
}

fn agrees_with_the_definition(flavour: Flavour, grammars: usize) {
    let mut ambiguous = 0;
    for_each_grammar(flavour, grammars, |sugared, grammar| {
        // In a cycle, the definition of a preference would go round too.
        let is_cyclic = grammar.warnings().iter().any(|warning| warning.message().contains("cyclic"));
        let inputs: Vec<String> = all_inputs(3)
            .chain(["aaaa", "abaa", "aaaaa", "aabab", "ababa"].map(String::from))
            .collect();
        for (input, forest) in inputs.iter().filter_map(|input| Some((input, grammar.parse(input).ok()?))) {
            let tree = only_tree(&forest.ordered());
            let pruned = with_chain_threshold(grammar.parser().ordered(true), 0).parse(input).unwrap();
            assert_eq!(only_tree(&pruned), tree, "on {input:?} with\n{}", sugared.text());
            if flavour != Flavour::Preferences || !is_cyclic {
                assert_eq!(Some(tree), sugared.ordered_tree(input), "on {input:?} with\n{}", sugared.text());
                ambiguous += usize::from(forest.is_ambiguous());
            }
        }
    });
    assert!(ambiguous > grammars / 4, "only {ambiguous} inputs were ambiguous");
}

#[test]
fn the_ordered_tree_is_the_least() {
    agrees_with_the_definition(Flavour::Plain, scaled(1500));
}

#[test]
fn the_ordered_tree_is_the_least_under_levels() {
    agrees_with_the_definition(Flavour::Levels, scaled(1000));
}

#[test]
fn the_ordered_tree_is_the_least_that_preferences_leave() {
    agrees_with_the_definition(Flavour::Preferences, scaled(700));
}

#[test]
fn the_ordered_tree_takes_no_idle_items() {
    agrees_with_the_definition(Flavour::Abnf, scaled(300));
}

#[test]
fn pruning_changes_nothing() {
    let mut numbers = Numbers(5);
    let mut saved = 0;
    for flavour in [Flavour::Plain, Flavour::Levels, Flavour::Preferences] {
        for_each_grammar(flavour, 400, |sugared, grammar| {
            for len in 6..16 {
                let input: String = (0..len).map(|_| *numbers.pick(&['a', 'a', 'a', 'a', 'a', 'b'])).collect();
                let [on, off] =
                    [0, usize::MAX].map(|threshold| with_chain_threshold(grammar.parser().ordered(true), threshold));
                let [on, off] = [on, off].map(|parser| match parser.parse(&input) {
                    Ok(forest) => (forest.tree().unwrap().to_string(), forest.bytes()),
                    Err(error) => (error.to_string(), 0),
                });
                assert_eq!(on.0, off.0, "on {input:?} with\n{}", sugared.text());
                saved += usize::from(on.1 < off.1);
            }
        });
    }
    assert!(saved > 500, "only {saved} charts were smaller");
}

#[test]
fn pruning_survives_going_back() {
    let mut numbers = Numbers(8);
    for_each_grammar(Flavour::Plain, 150, |sugared, grammar| {
        let input: String = (0..20).map(|_| *numbers.pick(&['a', 'a', 'a', 'a', 'a', 'b', '?'])).collect();
        let parser =
            with_chain_threshold(grammar.parser().ordered(true).limits(tailwood::Limits::new().repair(2000)), 0);
        let tree = parser.recover(&input).unwrap().forest.tree().unwrap().to_string();
        let tree = tree.replace("(!missing \"a\")", "\"a\"").replace("(!missing \"b\")", "\"b\"");
        let repaired: String = tree.split('"').skip(1).step_by(2).collect();
        assert_eq!(
            tree,
            grammar.parse(&repaired).unwrap().ordered().tree().unwrap().to_string(),
            "{}",
            sugared.text()
        );
    });
}

#[test]
fn lists_of_lists_take_linear_work() {
    take_linear_work(10_000);
}

#[test]
#[ignore = "takes half a minute"]
fn lists_of_200_000_lists_parse_within_the_default_limits() {
    take_linear_work(200_000);
}

fn take_linear_work(items: usize) {
    let cases = [
        (r#"File = Batch*; Batch = Stmt+ "go"?; Stmt = "s" ";"?;"#, "s;"),
        (
            r#"File = Batch*; Batch = Stmt+ "go"?; Stmt = "s" ";"? | ";";"#,
            "s;s;s;s;s;ss;s;s;s;go",
        ),
        (r#"F = A*; A = B+; B = "s"+;"#, "s"),
        (r#"F = A*; A = B+ "a"?; B = "s"+ "b"?;"#, "ssssssbsssssssbssssssssbsssssa"),
        (r#"F = A*; A = B+ "a"?; B = "s"+ "b"?;"#, "ssssssb"),
        (r#"V = W W W; W = " "*;"#, " "),
        (r#"V = " "* "x"? " "* " "+;"#, " "),
        (r#"V = (("a" | "a" "a")+)+;"#, "a"),
    ];
    on_small_stack(move || {
        for (grammar, unit) in cases {
            let [small, large] = [items / 10, items].map(|size| {
                let text = unit.repeat(size / unit.matches(['s', ' ', 'a']).count());
                let forest = load(grammar).parser().ordered(true).parse(&text).unwrap();
                assert_eq!(forest.tree().unwrap().root().span(), 0..text.len());
                (forest.work(), forest.bytes())
            });
            assert!(
                large.0 <= 11 * small.0 && large.1 <= 11 * small.1,
                "{grammar}: {small:?} became {large:?}"
            );
        }
    });
}

#[test]
fn a_parser_can_switch_the_order_off_and_on() {
    let grammar = load(r#"#![ordered] E = E "+" E | "n";"#);
    assert_eq!(
        [true, false].map(|on| grammar.parser().ordered(on).parse("n+n+n").unwrap().count()),
        [1, 2]
    );
    let partial = grammar.parser().parse_partial("n+n+n+?").unwrap_err();
    assert_eq!(partial.at::<tailwood::Untyped>(partial.outermost()[0]).unwrap().count(), 1);
}

#[test]
fn ordering_comes_after_a_filter() {
    let forest = load(r#"S = A | B | C; A = "x"; B = "x"; C = "x";"#).parse("x").unwrap();
    assert_eq!(
        only_tree(&forest.filter(|reading| reading.rule() != "A").unwrap().ordered()),
        r#"(S (B "x"))"#
    );
    assert!(forest.ordered().filter(|reading| reading.rule() != "A").is_none());
}

#[test]
fn a_preference_never_leaves_only_a_cycle() {
    let grammar = load(r#"A = #[prefer] B | "a"; B = #[prefer] A | #[avoid] "a";"#);
    assert_eq!(trees(&grammar, "a"), [r#"(A (B "a"))"#, r#"(A "a")"#]);
}

#[test]
fn a_preference_holds_at_the_edge_of_an_operator() {
    for (body, tree) in [
        (r#"#[prefer] "{}" => Block | E"#, r#"(Block "{}")"#),
        (r#"#[avoid] "{}" | E => Value"#, r#"(Value (E "{}"))"#),
    ] {
        let grammar = load(&format!(r#"E = "{{}}" > #[left] E "+" E > "f" Body; Body = {body};"#));
        assert_eq!(trees(&grammar, "f{}"), [format!(r#"(E "f" {tree})"#)]);
    }
}

#[test]
fn a_preference_stands_only_before_an_alternative() {
    for text in [
        r#"#[prefer] S = "a";"#,
        r#"S = "a" #[avoid] | "b";"#,
        r#"S = #[prefer] #[avoid] "a";"#,
    ] {
        assert!(text.parse::<Grammar>().unwrap_err().to_string().contains("`#["), "{text}");
    }
    assert_eq!(
        trees(&load(r#"ordered = prefer avoid; prefer = "a"; avoid = "b";"#), "ab").len(),
        1
    );
}

#[test]
fn a_rule_does_not_lie_within_its_tight_copy() {
    let grammar = load(r#"skip " "; S = ~ A | "+"; A = S;"#);
    assert_eq!(trees(&grammar, "+"), [r#"(S "+")"#]);
    // After the keyword, only the tight copy can come.
    let glued = load(r#"skip " "; S = ~ S | "a" S | "b";"#);
    assert_eq!(only_tree(&glued.parse("ab").unwrap().ordered()), r#"(S "a" (S (S "b")))"#);
    assert!(trees(&glued, "ab").contains(&r#"(S "a" (S (S "b")))"#.to_owned()));

    let mut numbers = Numbers(3);
    let mut cyclic = 0;
    for _ in 0..1500 {
        let text = crate::proof::random_grammar(&mut numbers)
            .replace("=   R", "= ~ R")
            .replace("|   R", "| ~ R");
        let text = text.replace(r#"#![word(r"[_]")]"#, "");
        let Ok(grammar) = text.parse::<Grammar>() else { continue };
        for forest in ["", "a", "c", "ab", "a c", "cb"]
            .map(|input| grammar.parse(input))
            .into_iter()
            .flatten()
        {
            cyclic += usize::from(forest.count().is_infinite());
            assert!(forest.ordered().tree().is_ok() && forest.trees().take(20).count() > 0, "{text}");
            assert!(forest.nodes().all(|node| node.alternatives().next().is_some()), "{text}");
        }
    }
    assert!(cyclic > 20, "{cyclic}");
}
