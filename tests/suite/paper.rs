//! The propositions of Nederhof and Satta's paper, and the engine against its Algorithm 2.

use crate::load;
use crate::support::brute_force::{self, Chart};
use crate::support::random::{all_inputs, check, grammars, scaled};
use std::collections::BTreeSet;
use std::convert::Infallible;
use tailwood::__private::tables::{ItemId, RuleId, Symbol, TerminalId};
use tailwood::analysis::Reference;
use tailwood_analysis::internal::grammar::{Cfg, Suffixes};
use tailwood_analysis::internal::{earley, variant};

struct Runs<'a> {
    written: &'a brute_force::Cfg,
    input: &'a str,
    grammar: &'a Cfg,
    suffixes: &'a Suffixes,
    earley: earley::Run,
    variant: variant::Run,
}

fn for_each_run(cases: usize, test: impl Fn(&Runs<'_>, &tailwood::Grammar)) {
    check(scaled(cases), grammars(false), |written| {
        let symbol = |symbol: &brute_force::Symbol| match *symbol {
            brute_force::Symbol::Terminal(letter) => Symbol::Terminal(TerminalId(letter.into())),
            brute_force::Symbol::Rule(rule) => Symbol::Rule(RuleId(rule as u32)),
        };
        let productions = written.0.iter().zip(0..).flat_map(|(all, rule)| {
            all.iter()
                .map(move |one| (RuleId(rule), one.symbols.iter().map(symbol).collect()))
        });
        let grammar = Cfg::new(written.0.len(), productions.collect(), RuleId(0));
        let suffixes = grammar.suffixes();
        let loaded = load(&written.text());
        for input in all_inputs(4) {
            let words: Vec<_> = input.chars().map(|letter| vec![TerminalId(letter.into())]).collect();
            let go_on = |_, _| Ok::<(), Infallible>(());
            let Ok(earley) = earley::run(&grammar, &words, go_on);
            let Ok(variant) = variant::run(&grammar, &suffixes, &words, go_on);
            let Ok(tau2) = earley::run(&grammar.tau2(), &words, go_on);
            assert_eq!(
                [earley.accepted, variant.accepted, tau2.accepted],
                [loaded.parse(&input).is_ok(); 3]
            );
            test(
                &Runs {
                    written: &written,
                    input: &input,
                    grammar: &grammar,
                    suffixes: &suffixes,
                    earley,
                    variant,
                },
                &loaded,
            );
        }
    });
}

#[test]
fn u_and_t_are_as_e_characterises_them() {
    for_each_run(600, |Runs { written, input, grammar, suffixes, earley, variant }, _| {
        let chart = Chart::new(written, input);
        let mut u = BTreeSet::new();
        let mut t = BTreeSet::new();
        for item in &earley.e {
            let beta =
                (0..item.dot).fold(suffixes.whole[item.production], |longer, _| suffixes.items[longer].unwrap().1);
            u.insert((beta, item.j));
            let symbols = &written.0.concat()[item.production.0 as usize].symbols[item.dot..];
            assert_eq!(symbols.len(), grammar.productions[item.production].1.len() - item.dot);
            t.extend(
                (item.j..=input.len())
                    .filter(|&end| !chart.splits(symbols, item.j, end).is_empty())
                    .map(|end| (beta, item.j, end)),
            );
        }
        assert_eq!(u, variant.u.iter().copied().collect());
        assert_eq!(t, variant.t.iter().copied().collect());
    });
}

#[test]
fn the_bounds_on_items_and_steps_hold() {
    for_each_run(1500, |Runs { input, grammar, earley, variant, .. }, _| {
        let n = input.len() as u64;
        let initial = grammar.of_rule[grammar.start].len() as u64;
        let [e1, e2, e3] = earley.steps;
        let [v1, v2, v3, v4, v5, v6] = variant.steps;
        assert!(variant.u.len() <= earley.e.len());
        // The paper prints n. There are n + 1 right positions.
        assert!(variant.t.len() as u64 <= (n + 1) * earley.e.len() as u64);
        assert!(n == 0 || variant.t.len() as u64 <= n * earley.e.len() as u64);
        assert!(v1 <= e1 && v2 <= e2 && v3 <= e3);
        assert!(v4 <= (n + 1) * (e1 + initial) && v5 <= (n + 1) * v2 && v6 <= (n + 1) * v3);
        assert!(initial + v1 + v2 + v3 + v4 + v5 + v6 <= (n + 2) * (initial + e1 + e2 + e3));
    });
}

#[test]
fn the_example_of_the_paper_has_a_b_item_for_every_span() {
    let grammar = load(r#"S = A B; A = C; B = C; C = "a" C | ();"#);
    let tables = tailwood::__private::tables_of(&grammar.parser());
    let entry = tailwood::__private::entry_of(&grammar.parser());
    let cfg = Cfg::from_tables(tables, entry);
    let a = tailwood::__private::terminal_id(grammar.parser().literal("a").unwrap());
    let suffixes = cfg.suffixes();
    let (_, b) = suffixes.items[suffixes.whole[cfg.of_rule[cfg.start][0]]].unwrap();
    for n in 0..8 {
        let Ok(run) = variant::run(&cfg, &suffixes, &vec![vec![a]; n], |_, _| Ok::<(), Infallible>(()));
        assert_eq!(run.t.iter().filter(|item| item.0 == b).count(), (n + 1) * (n + 2) / 2);
    }
    // So |T| ≤ n·|E|, as printed, fails for the empty input.
    assert_eq!(Reference::new(&grammar.parser()).count("").unwrap().variant.t_items, 4);
}

#[test]
fn the_forest_has_exactly_the_constituents_of_t_that_belong_to_a_parse() {
    for_each_run(1500, |Runs { input, grammar, suffixes, variant, .. }, loaded| {
        let held = |rule: RuleId, start, end| {
            let items = grammar.of_rule[rule].iter().map(|&production| suffixes.whole[production]);
            items.filter(move |&item| variant.t.contains(&(item, start, end)))
        };
        let mut constituents = BTreeSet::from_iter(variant.accepted.then_some((0, 0, input.len())));
        let mut rest: Vec<(ItemId, usize, usize)> =
            held(grammar.start, 0, input.len()).map(|item| (item, 0, input.len())).collect();
        let mut seen = BTreeSet::new();
        while let Some((item, start, end)) = rest.pop() {
            let Some((head, tail)) = suffixes.items[item].filter(|_| seen.insert((item, start, end))) else {
                continue;
            };
            for middle in (start..=end).filter(|&middle| variant.t.contains(&(tail, middle, end))) {
                match head {
                    Symbol::Terminal(_) if middle == start + 1 => {}
                    Symbol::Rule(rule) if held(rule, start, middle).count() > 0 => {
                        constituents.insert((rule.0, start, middle));
                        rest.extend(held(rule, start, middle).map(|item| (item, start, middle)));
                    }
                    _ => continue,
                }
                rest.push((tail, middle, end));
            }
        }
        let forest = loaded.parse(input);
        let nodes = forest.iter().flat_map(|forest| forest.nodes());
        assert_eq!(
            constituents,
            nodes
                .map(|node| (node.rule()[1..].parse().unwrap(), node.span().start, node.span().end))
                .collect()
        );
    });
}
