//! Patterns that use themselves, which no finite automaton can match.
//!
//! This backtracks, in the order that a lazy pattern needs, but does nothing twice: a fragment is run once from each
//! place, however many callers it has there, and only as far as they want more of its ends. A fragment never starts with
//! itself, so no run waits for itself. The time is at most cubic, and linear for the usual nested comment.

use crate::support::ids::IdVec;
use crate::tables::{Dfa, Instruction, InstructionId, Program};
use rustc_hash::{FxHashMap, FxHashSet};

crate::ids! {
    struct RunId;
}

/// How many steps pass between two reports.
const REPORT_INTERVAL: usize = 1024;
/// What a step may add to the tables of a match, in bytes.
const STEP_BYTES: usize = 48;

/// What a program made of the text.
#[derive(Clone, Copy, Default)]
pub struct Attempt {
    /// Where its match ends.
    pub end: Option<usize>,
    /// Whether it would have read on, had the text not ended.
    pub ran_out: bool,
}

type Point = (InstructionId, usize);

enum Untried {
    From(Point),
    /// Go on from the end with this index of that run.
    After(RunId, usize, InstructionId),
}

/// One fragment from one place.
#[derive(Default)]
struct Run {
    ends: Vec<usize>,
    untried: Vec<Untried>,
    /// Only a split or a return can be reached in two ways.
    tried: FxHashSet<Point>,
}

impl Program {
    /// Matches at `at`. `report` gets the steps since it was last called, and the bytes in use.
    pub fn attempt<E>(
        &self,
        dfa: &Dfa,
        text: &str,
        at: usize,
        mut report: impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<Attempt, E> {
        let mut search = Search {
            program: self,
            dfa,
            text,
            runs: IdVec::default(),
            started: FxHashMap::default(),
            dead: FxHashSet::default(),
            ran_out: false,
            steps: 0,
            stored: 0,
        };
        if !search.may_start((self.start, at)) {
            return Ok(Attempt::default());
        }
        let top = search.run_from((self.start, at));
        // Each run here waits for one more end of the next.
        let mut waiting = vec![top];
        while let Some(&run) = waiting.last() {
            if search.steps >= REPORT_INTERVAL {
                report(std::mem::take(&mut search.steps), search.stored * STEP_BYTES)?;
            }
            match search.advance(run) {
                Progress::Going => {}
                Progress::Needs(inner) => waiting.push(inner),
                Progress::Ended if run == top && !self.is_lazy => {}
                Progress::Ended | Progress::Exhausted => {
                    waiting.pop();
                }
            }
        }
        report(search.steps, 0)?;
        Ok(Attempt { end: search.runs[top].ends.iter().copied().max(), ran_out: search.ran_out })
    }
}

enum Progress {
    Going,
    Needs(RunId),
    Ended,
    Exhausted,
}

struct Search<'p> {
    program: &'p Program,
    dfa: &'p Dfa,
    text: &'p str,
    runs: IdVec<RunId, Run>,
    started: FxHashMap<Point, RunId>,
    /// The points from which no fragment ends, wherever it began. So text that is never closed is read once.
    dead: FxHashSet<Point>,
    ran_out: bool,
    steps: usize,
    /// How many points and runs are kept.
    stored: usize,
}

impl Search<'_> {
    /// Most calls fail at their first character, and then need no run.
    fn may_start(&self, (instruction, at): Point) -> bool {
        match &self.program.instructions[instruction] {
            Instruction::Read(set, _) => self.text[at..].chars().next().is_none_or(|character| set.contains(character)),
            _ => true,
        }
    }

    fn run_from(&mut self, start: Point) -> RunId {
        *self.started.entry(start).or_insert_with(|| {
            self.stored += 4;
            self.runs.push(Run { untried: vec![Untried::From(start)], ..Run::default() })
        })
    }

    /// Follows the next untried path of `run` to its next split, call or end.
    fn advance(&mut self, run: RunId) -> Progress {
        self.steps += 1;
        let (mut instruction, mut at) = match self.runs[run].untried.pop() {
            Some(Untried::From(point)) => point,
            Some(Untried::After(inner, index, next)) => match self.runs[inner].ends.get(index).copied() {
                None if self.runs[inner].untried.is_empty() => return Progress::Going,
                end => {
                    self.runs[run].untried.push(Untried::After(inner, index + usize::from(end.is_some()), next));
                    let Some(end) = end else { return Progress::Needs(inner) };
                    (next, end)
                }
            },
            None => {
                let tried = std::mem::take(&mut self.runs[run].tried);
                if self.runs[run].ends.is_empty() {
                    self.dead.extend(tried)
                } else {
                    self.stored -= tried.len()
                }
                return Progress::Exhausted;
            }
        };
        loop {
            self.steps += 1;
            match self.program.instructions[instruction] {
                Instruction::Read(ref set, next) => {
                    self.ran_out |= at == self.text.len();
                    let Some(character) = self.text[at..].chars().next().filter(|&next| set.contains(next)) else {
                        break;
                    };
                    (instruction, at) = (next, at + character.len_utf8());
                }
                Instruction::Check(condition, wanted, next) => {
                    if self.dfa.holds(condition, self.text, at, usize::MAX, &mut self.steps) != Some(wanted) {
                        break;
                    }
                    instruction = next;
                }
                Instruction::Call(start, next) => {
                    if self.may_start((start, at)) {
                        let inner = self.run_from((start, at));
                        self.runs[run].untried.push(Untried::After(inner, 0, next));
                    }
                    break;
                }
                _ if self.dead.contains(&(instruction, at)) || !self.runs[run].tried.insert((instruction, at)) => break,
                Instruction::Split(ref branches) => {
                    self.stored += 1;
                    self.runs[run].untried.extend(branches.iter().rev().map(|&branch| Untried::From((branch, at))));
                    break;
                }
                Instruction::Return => {
                    self.stored += 2;
                    self.runs[run].ends.push(at);
                    return Progress::Ended;
                }
            }
        }
        Progress::Going
    }
}
