//! Algorithm 2 of the paper: the variant, item by item, with no lookahead and no added start rule.
//!
//! As in `earley`, every combination of premises is met exactly once, and that is one step.

use super::InputToken;
use super::grammar::{Cfg, Suffixes};
use rustc_hash::{FxHashMap, FxHashSet};
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{ItemId, RuleId, Symbol};

#[derive(Clone, Copy, Debug)]
enum Fact {
    /// [β] ∈ U_j.
    U(ItemId, usize),
    /// [β] ∈ T_{j,m}.
    T(ItemId, usize, usize),
}

/// An application of step 2 or 3: the number of the backward step that mirrors it, and its [X β] ∈ U_k.
type Advance = (usize, ItemId, usize);

#[derive(Debug, Default)]
pub struct Run {
    pub u: FxHashSet<(ItemId, usize)>,
    pub t: FxHashSet<(ItemId, usize, usize)>,
    /// The applications of steps 1 to 6.
    pub steps: [u64; 6],
    pub accepted: bool,
    agenda: Vec<Fact>,
    /// The items [B β] ∈ U_k with their tails, by B and k.
    waiting: FxHashMap<(RuleId, usize), Vec<(ItemId, ItemId)>>,
    /// The j of each (B → γ) ∈ P with [γ] ∈ T_{k,j}, by B and k.
    complete: FxHashMap<(RuleId, usize), Vec<usize>>,
    /// By [β] and j, each application of step 2 or 3 that gave [β] ∈ U_j.
    /// The premises of steps 5 and 6 are those of steps 2 and 3, and [β] ∈ T_{j,m}.
    forward: FxHashMap<(ItemId, usize), Vec<Advance>>,
    /// The m of each [β] ∈ T_{j,m}, by [β] and j.
    ends: FxHashMap<(ItemId, usize), Vec<usize>>,
    forward_count: usize,
}

impl Run {
    fn insert(&mut self, fact: Fact) {
        let is_new = match fact {
            Fact::U(item, j) => self.u.insert((item, j)),
            Fact::T(item, j, m) => self.t.insert((item, j, m)),
        };
        if is_new {
            self.agenda.push(fact);
        }
    }

    fn step(&mut self, number: usize, fact: Fact) {
        self.steps[number - 1] += 1;
        self.insert(fact);
    }

    /// Step 2 or 3 takes [X β] ∈ U_k to [β] ∈ U_j. Step 5 or 6 then goes back, for each [β] ∈ T_{j,m}.
    fn advance(&mut self, number: usize, (x_beta, beta): (ItemId, ItemId), k: usize, j: usize) {
        self.step(number, Fact::U(beta, j));
        for m in self.ends.get(&(beta, j)).cloned().unwrap_or_default() {
            self.step(number + 3, Fact::T(x_beta, k, m));
        }
        self.forward.entry((beta, j)).or_default().push((number + 3, x_beta, k));
        self.forward_count += 1;
    }
}

/// Runs to the end, or until `stop`, given the steps and records so far, says to give up.
pub fn run<E>(
    g: &Cfg,
    suffixes: &Suffixes,
    w: &[InputToken],
    mut stop: impl FnMut(u64, usize) -> Result<(), E>,
) -> Result<Run, E> {
    let mut left_sides: IdVec<ItemId, Vec<RuleId>> = IdVec::filled(Vec::new(), suffixes.items.len());
    for (id, (left, _)) in g.productions.enumerate() {
        left_sides[suffixes.whole[id]].push(*left);
    }
    let right_sides = |rule: RuleId| g.of_rule[rule].iter().map(|&production| suffixes.whole[production]);

    let mut run = Run::default();
    for alpha in right_sides(g.start) {
        run.insert(Fact::U(alpha, 0));
    }
    while let Some(fact) = run.agenda.pop() {
        stop(run.steps.iter().sum(), run.u.len() + run.t.len() + run.forward_count / 2)?;
        match fact {
            Fact::U(item, j) => match suffixes.items[item] {
                Some((Symbol::Rule(b), beta)) => {
                    for gamma in right_sides(b) {
                        run.step(1, Fact::U(gamma, j));
                    }
                    for end in run.complete.get(&(b, j)).cloned().unwrap_or_default() {
                        run.advance(3, (item, beta), j, end);
                    }
                    run.waiting.entry((b, j)).or_default().push((item, beta));
                }
                Some((Symbol::Terminal(a), beta)) => {
                    if w.get(j).is_some_and(|word| word.contains(&a)) {
                        run.advance(2, (item, beta), j, j + 1);
                    }
                }
                None => run.step(4, Fact::T(item, j, j)),
            },
            Fact::T(item, j, m) => {
                for (number, x_beta, k) in run.forward.get(&(item, j)).cloned().unwrap_or_default() {
                    run.step(number, Fact::T(x_beta, k, m));
                }
                run.ends.entry((item, j)).or_default().push(m);
                for &b in &left_sides[item] {
                    for parent in run.waiting.get(&(b, j)).cloned().unwrap_or_default() {
                        run.advance(3, parent, j, m);
                    }
                    run.complete.entry((b, j)).or_default().push(m);
                }
            }
        }
    }
    run.accepted = right_sides(g.start).any(|alpha| run.t.contains(&(alpha, 0, w.len())));
    Ok(run)
}
