//! Algorithm 1 of the paper: Earley's, with no lookahead and no added start rule.
//!
//! An item enters its table when it leaves the agenda, and then meets each item that is already there.
//! So every combination of premises is met exactly once, and that is one step.

use super::InputToken;
use super::grammar::Cfg;
use rustc_hash::{FxHashMap, FxHashSet};
use tailwood_runtime::internal::tables::{ProductionId, RuleId, Symbol};

/// [A → α • β] ∈ E_{i,j}, where `dot` is |α|.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dotted {
    pub production: ProductionId,
    pub dot: usize,
    pub i: usize,
    pub j: usize,
}

#[derive(Debug, Default)]
pub struct Run {
    pub e: FxHashSet<Dotted>,
    /// The applications of steps 1 to 3.
    pub steps: [u64; 3],
    pub accepted: bool,
    agenda: Vec<Dotted>,
}

impl Run {
    fn insert(&mut self, item: Dotted) {
        if self.e.insert(item) {
            self.agenda.push(item);
        }
    }

    fn step(&mut self, number: usize, item: Dotted) {
        self.steps[number - 1] += 1;
        self.insert(item);
    }
}

/// Runs to the end, or until `stop`, given the steps and items so far, says to give up.
pub fn run<E>(g: &Cfg, w: &[InputToken], mut stop: impl FnMut(u64, usize) -> Result<(), E>) -> Result<Run, E> {
    let mut run = Run::default();
    // [A → α • B β] ∈ E_{i,k}, by B and k.
    let mut waiting: FxHashMap<(RuleId, usize), Vec<Dotted>> = FxHashMap::default();
    // The j of each [B → γ •] ∈ E_{k,j}, by B and k.
    let mut complete: FxHashMap<(RuleId, usize), Vec<usize>> = FxHashMap::default();

    for &production in &g.of_rule[g.start] {
        run.insert(Dotted { production, dot: 0, i: 0, j: 0 });
    }
    while let Some(item @ Dotted { production, dot, i, j }) = run.agenda.pop() {
        stop(run.steps.iter().sum(), run.e.len())?;
        let (left, right) = &g.productions[production];
        match right.get(dot) {
            Some(&Symbol::Rule(b)) => {
                for &production in &g.of_rule[b] {
                    run.step(1, Dotted { production, dot: 0, i: j, j });
                }
                for &end in complete.get(&(b, j)).into_iter().flatten() {
                    run.step(3, Dotted { dot: dot + 1, j: end, ..item });
                }
                waiting.entry((b, j)).or_default().push(item);
            }
            Some(Symbol::Terminal(a)) => {
                if w.get(j).is_some_and(|word| word.contains(a)) {
                    run.step(2, Dotted { dot: dot + 1, j: j + 1, ..item });
                }
            }
            None => {
                for &parent in waiting.get(&(*left, i)).into_iter().flatten() {
                    run.step(3, Dotted { dot: parent.dot + 1, j, ..parent });
                }
                complete.entry((*left, i)).or_default().push(j);
                run.accepted |= *left == g.start && i == 0 && j == w.len();
            }
        }
    }
    Ok(run)
}
