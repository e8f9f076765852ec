//! The engine against brute force, on random grammars.

use crate::load;
use crate::support::brute_force::{Cfg, Chart};
use crate::support::numbers::Numbers;
use crate::support::random::{all_inputs, check, grammars, scaled};
use std::cell::Cell;
use std::collections::BTreeSet;
use tailwood::__private::with_chain_threshold;
use tailwood::{Child, Fold, Forest, Leaf, Node, Reading, TreeNode};

const MOST_TREES: usize = 200;

fn sorted(trees: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    let mut trees: Vec<String> = trees.into_iter().map(|tree| tree.to_string()).collect();
    trees.sort();
    trees
}

/// Calls `test` on each accepted short input of many grammars, and checks that there were plenty.
fn for_each_forest(long_run: usize, with_restrictions: bool, test: impl Fn(&Forest<'_>, &Chart<'_>)) {
    let cases = scaled(long_run);
    let accepted = Cell::new(0);
    check(cases, grammars(with_restrictions), |cfg: Cfg| {
        let grammar = load(&cfg.text());
        for input in all_inputs(4) {
            let chart = Chart::new(&cfg, &input);
            let parsed = grammar.parse(&input);
            assert_eq!(parsed.is_ok(), chart.count() != Some(0), "on {input:?}");
            if let Ok(forest) = parsed {
                test(&forest, &chart);
                accepted.set(accepted.get() + 1);
            }
        }
    });
    assert!(accepted.get() > 2 * cases);
}

fn agrees_with_brute_force(forest: &Forest<'_>, chart: &Chart<'_>) {
    let only = forest.tree();
    assert_eq!(only.is_ok(), chart.count() == Some(1));
    assert_eq!(
        forest.count().to_string(),
        chart.count().map_or("infinite".to_owned(), |count| count.to_string())
    );
    assert_eq!(forest.ambiguities().is_empty(), only.is_ok());
    if let Ok(only) = only {
        assert_eq!(forest.trees().next(), Some(only));
    }
    if let Some(expected) = chart.trees(MOST_TREES) {
        assert_eq!(sorted(forest.trees()), sorted(expected));
    }
}

#[test]
fn counts_and_trees() {
    for_each_forest(3000, false, agrees_with_brute_force);
}

#[test]
fn counts_and_trees_under_restrictions() {
    for_each_forest(2000, true, agrees_with_brute_force);
}

#[test]
fn the_memo_for_right_recursion_changes_nothing() {
    let saved = Cell::new(0);
    let inputs: Vec<String> = all_inputs(6)
        .chain((7..14).flat_map(|len| ["a".repeat(len), "ab".repeat(len), "a".repeat(len) + "b"]))
        .collect();
    // Few grammars have long chains, so this run is never shortened.
    check(1500, grammars(true), |cfg| {
        let grammar = load(&cfg.text());
        for input in &inputs {
            let [on, off] =
                [0, usize::MAX].map(|threshold| with_chain_threshold(grammar.parser(), threshold).parse(input));
            if let (Ok(on), Ok(off)) = (&on, &off) {
                saved.set(saved.get() + usize::from(on.work() < off.work()));
            }
            let [on, off] = [on, off].map(|parsed| {
                let summary = |forest: Forest<'_>| {
                    (
                        forest.tree().is_ok(),
                        forest.count(),
                        forest.nodes().count(),
                        sorted(forest.trees().take(3)),
                    )
                };
                parsed.map(summary).map_err(|error| error.to_string())
            });
            assert_eq!(on, off, "on {input:?}");
        }
    });
    assert!(saved.get() > 100, "the memo saved work only {} times", saved.get());
}

fn cost(reading: Reading<'_>) -> f64 {
    let hash = reading
        .label()
        .unwrap()
        .bytes()
        .chain(reading.span().map(|at| at as u8))
        .fold(7_u32, |hash, byte| hash.wrapping_mul(31) ^ u32::from(byte));
    f64::from(hash % 11)
}

fn readings(node: TreeNode<'_>) -> Vec<Reading<'_>> {
    let below = node.children().into_iter().flat_map(|child| {
        if let Child::Node(node) = child {
            readings(node)
        } else {
            Vec::new()
        }
    });
    below.chain([*node]).collect()
}

#[test]
fn the_k_best_are_the_first_k_of_all_trees_sorted() {
    for_each_forest(1000, false, |forest, chart| {
        let is_finite = chart.count().is_some();
        // Only a finite forest may have negative costs.
        let cost = |reading: Reading<'_>| cost(reading) - if is_finite { 3.0 } else { 0.0 };
        let total = |tree: &tailwood::Tree<'_>| readings(tree.root()).into_iter().map(cost).sum::<f64>();
        let best = forest.best_by(12, cost).unwrap();
        let costs: Vec<f64> = best.iter().map(|ranked| ranked.cost).collect();
        assert!(best.iter().all(|ranked| total(&ranked.tree) == ranked.cost) && costs.is_sorted());
        assert!(
            sorted(best.iter().map(|ranked| &ranked.tree))
                .windows(2)
                .all(|pair| pair[0] != pair[1])
        );
        if chart.trees(MOST_TREES).is_some() {
            let mut all: Vec<f64> = forest.trees().map(|tree| total(&tree)).collect();
            all.sort_by(f64::total_cmp);
            all.truncate(12);
            if is_finite {
                assert_eq!(costs, all);
            } else {
                assert_eq!((costs.len(), costs[0]), (12, all[0]));
                assert!(costs.iter().zip(all).all(|(with_cycles, without)| *with_cycles <= without));
            }
        }
    });
}

#[test]
fn filtering_leaves_the_trees_whose_nodes_all_pass() {
    for_each_forest(1000, false, |forest, chart| {
        if chart.trees(MOST_TREES).is_some() {
            let keep = |reading: Reading<'_>| cost(reading) > 1.0;
            let expected = sorted(forest.trees().filter(|tree| readings(tree.root()).into_iter().all(keep)));
            assert_eq!(
                forest.filter(keep).map(|kept| sorted(kept.trees())),
                Some(expected).filter(|trees| !trees.is_empty())
            );
        }
    });
}

/// Lists all trees, which is the most that a fold can be asked to get right.
struct Listing;

impl<'f> Fold<'f> for Listing {
    type Value = Vec<String>;
    fn token(&mut self, token: Leaf<'f>) -> Vec<String> {
        vec![format!(" {:?}", token.text())]
    }
    fn empty(&mut self) -> Vec<String> {
        vec![String::new()]
    }
    fn then(&mut self, left: &Vec<String>, right: &Vec<String>) -> Vec<String> {
        left.iter()
            .flat_map(|left| right.iter().map(move |right| format!("{left}{right}")))
            .collect()
    }
    fn or(&mut self, first: Vec<String>, second: Vec<String>) -> Vec<String> {
        [first, second].concat()
    }
    fn node(&mut self, reading: Reading<'f>, children: &Vec<String>) -> Vec<String> {
        children
            .iter()
            .map(|children| format!(" ({}{children})", reading.label().unwrap()))
            .collect()
    }
}

#[test]
fn a_fold_sees_every_tree() {
    for_each_forest(1000, false, |forest, chart| match (chart.count(), chart.trees(MOST_TREES)) {
        (None, _) => assert_eq!(forest.fold(&mut Listing).unwrap_err().kind(), tailwood::ErrorKind::Cyclic),
        (_, Some(expected)) => {
            assert_eq!(
                sorted(forest.fold(&mut Listing).unwrap().iter().map(|tree| &tree[1..])),
                sorted(expected)
            );
        }
        _ => {}
    });
}

#[test]
fn a_node_has_the_alternatives_of_brute_force_in_order() {
    for_each_forest(1000, true, |forest, chart| {
        for node in forest.nodes() {
            let span = |child: &Child<'_, tailwood::Node<'_>>| match child {
                Child::Node(node) => node.span(),
                Child::Token(token) => token.span(),
            };
            let found: Vec<_> = node
                .alternatives()
                .map(|one| (one.index(), one.children().iter().map(span).collect::<Vec<_>>()))
                .collect();
            let ways = chart.ways((node.rule()[1..].parse().unwrap(), node.span().start, node.span().end));
            let expected: Vec<_> = ways
                .into_iter()
                .map(|(index, parts)| (index, parts.iter().map(|part| part.1..part.2).collect()))
                .collect();
            assert_eq!(node.is_ambiguous(), expected.len() > 1);
            assert_eq!(found, expected);
        }
    });
}

#[test]
fn each_walk_meets_each_node_once() {
    for_each_forest(1000, true, |forest, _| {
        let mut reached = vec![forest.root()];
        let mut done = 0;
        while let Some(node) = reached.get(done).copied() {
            for child in node
                .alternatives()
                .flat_map(|one| one.children().to_vec())
                .filter_map(|child| child.as_node())
            {
                if !reached.contains(&child) {
                    reached.push(child);
                }
            }
            done += 1;
        }
        let ids = |nodes: &mut dyn Iterator<Item = Node<'_>>| sorted(nodes.map(|node| node.id()));
        let expected = ids(&mut reached.iter().copied());
        assert!(expected.windows(2).all(|pair| pair[0] != pair[1]));
        assert_eq!(ids(&mut forest.nodes()), expected);
        assert_eq!(ids(&mut forest.root().descendants().chain([forest.root()])), expected);
        let places =
            |nodes: &mut dyn Iterator<Item = Node<'_>>| nodes.map(|node| format!("{node:?}")).collect::<BTreeSet<_>>();
        assert_eq!(
            places(&mut forest.ambiguities().into_iter()),
            places(&mut reached.into_iter().filter(Node::is_ambiguous))
        );
    });
}

#[test]
fn choosing_gives_one_of_the_trees() {
    for_each_forest(1000, true, |forest, chart| {
        let mut numbers = Numbers(3);
        let chosen = forest.choose(|node| {
            let alternatives: Vec<_> = node.alternatives().collect();
            assert!(alternatives.len() > 1);
            Some(numbers.pick(&alternatives).clone())
        });
        match (chosen, chart.trees(MOST_TREES)) {
            (Err(error), _) => assert_eq!((error.kind(), chart.count()), (tailwood::ErrorKind::Cyclic, None)),
            (Ok(tree), Some(all)) => assert!(all.contains(&tree.to_string())),
            (Ok(_), None) => {}
        }
    });
}

#[test]
fn completion_equals_brute_force() {
    check(scaled(1000), grammars(false), |cfg| {
        let grammar = load(&cfg.text());
        for prefix in all_inputs(3) {
            let mut expected: Vec<String> = ["a", "b"]
                .into_iter()
                .filter(|next| cfg.has_prefix(&(prefix.clone() + next)))
                .map(|next| format!("{next:?}"))
                .collect();
            if Chart::new(&cfg, &prefix).count() != Some(0) {
                expected.push("the end of the input".to_owned());
            }
            assert_eq!(
                grammar.parser().complete(&prefix).map(sorted).unwrap_or_default(),
                expected,
                "after {prefix:?}"
            );
        }
    });
}

#[test]
fn recovery_goes_back_over_chains_that_the_memo_jumped() {
    let mut numbers = Numbers(11);
    let inputs: Vec<String> = (0..12)
        .map(|_| (0..30).map(|_| *numbers.pick(&['a', 'a', 'a', 'a', 'b', 'b', '?'])).collect())
        .collect();
    check(scaled(150), grammars(false), |cfg| {
        let grammar = load(&cfg.text());
        for input in &inputs {
            let parser = with_chain_threshold(grammar.parser().limits(tailwood::Limits::new().repair(3000)), 0);
            let forest = parser.recover(input).unwrap().forest;
            let tree = forest.trees().next().unwrap().to_string();
            let repaired: String = tree.split('"').skip(1).step_by(2).collect();
            assert_eq!(forest.count(), grammar.parse(&repaired).unwrap().count(), "on {input}");
        }
    });
}

#[test]
fn recovery_always_gives_a_sentence() {
    check(scaled(500), grammars(false), |cfg| {
        let grammar = load(&cfg.text());
        for input in all_inputs(4).chain(["a?b".to_owned()]) {
            let recovered = grammar.parser().recover(&input).unwrap();
            assert_eq!(recovered.errors.is_empty(), grammar.parse(&input).is_ok());
            let rebuilt: String = recovered
                .forest
                .tokens()
                .flat_map(|token| [token.leading(), token.text()])
                .collect();
            assert_eq!(rebuilt + recovered.forest.trailing(), input);
            let tree = recovered.forest.trees().next().unwrap().to_string();
            let repaired: String = tree.split('"').skip(1).step_by(2).collect();
            assert_ne!(Chart::new(&cfg, &repaired).count(), Some(0), "{input:?} became {repaired:?}");
        }
    });
}
