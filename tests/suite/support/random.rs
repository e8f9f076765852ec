//! Seeded random grammars and inputs.

use super::brute_force::{Cfg, Production, Symbol};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// The number of random cases, or of findings among them, given that of a long run. `TAILWOOD_LONG_RUNS` asks for
/// those.
pub fn scaled(long_run: usize) -> usize {
    if std::env::var_os("TAILWOOD_LONG_RUNS").is_some() {
        long_run
    } else {
        long_run / 8
    }
}

/// Runs `test` on `cases` values, the same on every run, and shrinks the first that fails.
pub fn check<S: Strategy>(cases: usize, strategy: S, test: impl Fn(S::Value)) {
    let config = Config {
        cases: cases.try_into().unwrap(),
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    let passed = runner.run(&strategy, |value| {
        test(value);
        Ok(())
    });
    passed.unwrap();
}

/// Grammars of up to four rules over `a` and `b`, so small that empty rules, cycles and shared suffixes abound.
pub fn grammars(with_restrictions: bool) -> impl Strategy<Value = Cfg> {
    (1..=4_usize).prop_flat_map(move |rules| {
        let letter = || prop_oneof![Just('a'), Just('b')];
        let symbol = prop_oneof![letter().prop_map(Symbol::Terminal), (0..rules).prop_map(Symbol::Rule)];
        let unless =
            proptest::option::weighted(0.3, letter()).prop_map(move |unless| unless.filter(|_| with_restrictions));
        let production =
            (prop::collection::vec(symbol, 0..=3), unless).prop_map(|(symbols, unless)| Production { symbols, unless });
        prop::collection::vec(prop::collection::vec(production, 1..=3), rules).prop_map(Cfg::new)
    })
}

/// Every text over `a` and `b` of up to `longest` letters.
pub fn all_inputs(longest: u32) -> impl Iterator<Item = String> {
    (0..=longest).flat_map(|len| {
        (0..1 << len).map(move |bits: u32| (0..len).map(|at| ['a', 'b'][(bits >> at & 1) as usize]).collect())
    })
}
