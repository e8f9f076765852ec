//! The engine against the paper's Algorithm 2 and against brute force, with and without its memo.

#![no_main]

#[path = "../../tests/suite/support/brute_force.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod brute_force;

use brute_force::{Cfg, Chart, Production, Symbol};
use tailwood::__private::{descending_first, with_chain_threshold};
use tailwood::analysis::Reference;

type Rules = Vec<Vec<(Vec<u8>, u8)>>;

libfuzzer_sys::fuzz_target!(|case: (Vec<u8>, Rules)| {
    let (input, rules) = case;
    let (letter, count) = (|code: u8| ['a', 'b', 'c'][usize::from(code % 3)], rules.len().min(5));
    let symbol = |&code: &u8| {
        if code < 100 {
            Symbol::Terminal(letter(code))
        } else {
            Symbol::Rule(usize::from(code) % count)
        }
    };
    let production = |(symbols, unless): &(Vec<u8>, u8)| Production {
        symbols: symbols.iter().take(4).map(symbol).collect(),
        unless: (*unless > 230).then(|| letter(*unless)),
    };
    let cfg = Cfg::new(
        rules
            .iter()
            .take(count)
            .map(|all| all.iter().take(4).map(production).collect())
            .collect(),
    );
    let Ok(grammar) = cfg.text().parse::<tailwood::Grammar>() else {
        return assert_eq!(count, 0);
    };
    let input: String = input.into_iter().take(24).map(letter).collect();

    let [with_memo, without] = [0, usize::MAX].map(|threshold| {
        let forest = with_chain_threshold(grammar.parser(), threshold).parse(&input).ok()?;
        let ordered = with_chain_threshold(grammar.parser().ordered(true), threshold)
            .parse(&input)
            .unwrap();
        let trees = [forest.trees().next()?, ordered.tree().unwrap()].map(|tree| tree.to_string());
        assert_eq!(forest.nodes().count(), forest.root().descendants().count() + 1);
        Some((forest.tree().is_ok(), forest.count().to_string(), trees))
    });
    assert_eq!(with_memo, without);
    let descended = descending_first(grammar.parser().ordered(true)).parse(&input).ok();
    let ordered_tree = without.as_ref().map(|(_, _, [_, ordered])| ordered.clone());
    assert_eq!(descended.map(|forest| forest.tree().unwrap().to_string()), ordered_tree);
    if cfg.0.iter().flatten().all(|production| production.unless.is_none()) {
        assert_eq!(
            Reference::new(&grammar.parser()).count(&input).unwrap().accepted,
            without.is_some()
        );
    }
    // Brute force counts in 128 bits.
    let trees = without.map_or("0".to_owned(), |(_, count, _)| count);
    if input.len() <= 6 && trees.len() < 30 && trees != "infinite" {
        assert_eq!(Chart::new(&cfg, &input).count(), trees.parse().ok());
    }
});
