//! Patterns that use themselves or refer back, which no finite automaton can match.
//!
//! With `fragment P = r"\(((?&P)|[^()])*\)";` on `(a(b))`, an *invocation* of `P` starts at 0, and calls another at 2.
//! That one ends at 5, where the first goes on, to end at 6.
//!
//! This backtracks, in the order that a lazy pattern needs, but does nothing twice. A fragment is invoked once at each
//! place, however many callers it has there, and runs only as far as they want more of its ends. A fragment never
//! starts with itself, so no invocation waits for itself. The time is at most cubic, and linear for the usual nested
//! comment.
//!
//! What follows a group depends on its text, so the groups so far are part of each location. The rest of the pattern is
//! then run once for each way in which they can match. A lookahead that refers back is an invocation like a fragment's.

use super::marks::{Marks, MarksId};
use crate::support::boundaries::Boundaries;
use crate::support::ids::IdVec;
use crate::tables::{Dfa, Instruction, InstructionId, Program};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

crate::ids! {
    struct InvocationId;
}

/// How many steps pass between two reports.
const REPORT_INTERVAL: usize = 1024;
/// What a step may add to the tables of a match, in bytes.
const STEP_BYTES: usize = 48;

/// A lazy loop is noted at least once in this many bytes, so that paths which enter it at different places still meet.
const STRIDE: usize = 256;

/// What a program made of the text.
#[derive(Clone, Copy, Default)]
pub struct Attempt {
    /// Where its match ends.
    pub end: Option<usize>,
    /// Whether it would have read on, had the text not ended.
    pub ran_out: bool,
}

/// An instruction, to be run at an offset of the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Location {
    instruction: InstructionId,
    at: usize,
    marks: MarksId,
}

enum Untried {
    From(Location),
    /// Go on from the end with this index of that invocation.
    After(InvocationId, usize, InstructionId, MarksId),
    /// Go on from there if that invocation has an end, or else if it has none.
    Provided(InvocationId, bool, Location),
}

/// One fragment from one place.
#[derive(Default)]
struct Invocation {
    ends: Vec<usize>,
    untried: Vec<Untried>,
    /// Only the splits, marks and returns are noted, which is enough to do nothing twice.
    tried: FxHashSet<Location>,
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
        let mut backtracker = Backtracker {
            program: self,
            dfa,
            text,
            invocations: IdVec::default(),
            started: FxHashMap::default(),
            dead: FxHashSet::default(),
            marks: Marks::default(),
            ran_out: false,
            steps: 0,
            stored: 0,
        };
        let start = Location { instruction: self.start, at, marks: MarksId::NONE };
        if !backtracker.may_start(start) {
            return Ok(Attempt::default());
        }
        let top = backtracker.invoke(start);
        // Each invocation here waits for one more end of the next.
        let mut waiting = vec![top];
        while let Some(&invocation) = waiting.last() {
            if backtracker.steps >= REPORT_INTERVAL {
                report(std::mem::take(&mut backtracker.steps), backtracker.stored * STEP_BYTES)?;
            }
            match backtracker.advance(invocation) {
                StepResult::Going => {}
                StepResult::Needs(inner) => waiting.push(inner),
                StepResult::Ended if invocation == top && !self.is_lazy => {}
                StepResult::Ended | StepResult::Exhausted => {
                    waiting.pop();
                }
            }
        }
        report(backtracker.steps, 0)?;
        Ok(Attempt {
            end: backtracker.invocations[top].ends.iter().copied().max(),
            ran_out: backtracker.ran_out,
        })
    }
}

/// Lower case, with one sigma. To compare capitals as well would link their table into every program.
pub(crate) fn folded(character: char) -> impl Iterator<Item = char> {
    if character == 'ς' { 'σ' } else { character }.to_lowercase()
}

enum StepResult {
    Going,
    Needs(InvocationId),
    Ended,
    Exhausted,
}

struct Backtracker<'p> {
    program: &'p Program,
    dfa: &'p Dfa,
    text: &'p str,
    invocations: IdVec<InvocationId, Invocation>,
    started: FxHashMap<Location, InvocationId>,
    /// The locations from which no fragment ends, wherever it began. So text that is never closed is read once.
    dead: FxHashSet<Location>,
    marks: Marks,
    ran_out: bool,
    steps: usize,
    /// How many locations and invocations are kept.
    stored: usize,
}

impl Backtracker<'_> {
    /// Most calls fail at their first character, and then need no invocation.
    fn may_start(&self, Location { instruction, at, .. }: Location) -> bool {
        match &self.program.instructions[instruction] {
            Instruction::Read(set, _) => self.text[at..].chars().next().is_none_or(|character| set.contains(character)),
            _ => true,
        }
    }

    fn invoke(&mut self, start: Location) -> InvocationId {
        *self.started.entry(start).or_insert_with(|| {
            self.stored += 4;
            self.invocations.push(Invocation {
                untried: vec![Untried::From(start)],
                ..Invocation::default()
            })
        })
    }

    /// If `split` heads a loop like `.*?x`, passes the text in which no `x` starts, with nothing to remember of it.
    fn pass_lazily(&mut self, split: InstructionId, at: usize) -> usize {
        let instructions = &self.program.instructions;
        if let Instruction::Split(branches) = &instructions[split]
            && let [exit, round] = branches[..]
            && let (Instruction::Read(after, _), Instruction::Read(inside, again)) =
                (&instructions[exit], &instructions[round])
            && *again == split
        {
            let stride = &self.text[at..self.text.ceil_boundary(at.next_multiple_of(STRIDE))];
            let passed = stride
                .find(|next| after.contains(next) || !inside.contains(next))
                .unwrap_or(stride.len());
            self.steps += passed;
            return at + passed;
        }
        at
    }

    /// Where the text of `span` ends, if it stands `at` this offset too.
    fn repeat(&mut self, span: Range<usize>, at: usize, any_case: bool) -> Option<usize> {
        let mut rest = self.text[at..].chars();
        for wanted in self.text[span].chars() {
            self.steps += 1;
            self.ran_out |= rest.as_str().is_empty();
            rest.next()
                .filter(|&found| found == wanted || any_case && folded(found).eq(folded(wanted)))?;
        }
        Some(self.text.len() - rest.as_str().len())
    }

    /// Follows the next untried path of `invocation` to its next split, call or end.
    fn advance(&mut self, invocation: InvocationId) -> StepResult {
        self.steps += 1;
        let Location { mut instruction, mut at, mut marks } = match self.invocations[invocation].untried.pop() {
            Some(Untried::From(location)) => location,
            Some(Untried::After(inner, index, next, marks)) => match self.invocations[inner].ends.get(index).copied() {
                None if self.invocations[inner].untried.is_empty() => return StepResult::Going,
                end => {
                    self.invocations[invocation].untried.push(Untried::After(
                        inner,
                        index + usize::from(end.is_some()),
                        next,
                        marks,
                    ));
                    let Some(end) = end else { return StepResult::Needs(inner) };
                    Location { instruction: next, at: end, marks }
                }
            },
            Some(waiting @ Untried::Provided(inner, wanted, location)) => {
                let Invocation { ends, untried, .. } = &self.invocations[inner];
                let matches = !ends.is_empty();
                if !matches && !untried.is_empty() {
                    self.invocations[invocation].untried.push(waiting);
                    return StepResult::Needs(inner);
                } else if matches != wanted {
                    return StepResult::Going;
                }
                location
            }
            None => {
                let tried = std::mem::take(&mut self.invocations[invocation].tried);
                if self.invocations[invocation].ends.is_empty() {
                    self.dead.extend(tried);
                } else {
                    self.stored -= tried.len();
                }
                return StepResult::Exhausted;
            }
        };
        loop {
            self.steps += 1;
            at = self.pass_lazily(instruction, at);
            let to = move |instruction| Location { instruction, at, marks };
            match self.program.instructions[instruction] {
                Instruction::Read(ref set, next) => {
                    self.ran_out |= at == self.text.len();
                    let Some(character) = self.text[at..].chars().next().filter(|&next| set.contains(next)) else {
                        break;
                    };
                    instruction = next;
                    at += character.len_utf8();
                }
                Instruction::Check(assertion, wanted, next) => {
                    if self.dfa.holds(assertion, self.text, at, usize::MAX, &mut self.steps) != Some(wanted) {
                        break;
                    }
                    instruction = next;
                }
                Instruction::Call(start, next) => {
                    if self.may_start(to(start)) {
                        let inner = self.invoke(to(start));
                        self.invocations[invocation].untried.push(Untried::After(inner, 0, next, marks));
                    }
                    break;
                }
                Instruction::Ahead(start, wanted, next) => {
                    let inner = self.invoke(to(start));
                    self.invocations[invocation]
                        .untried
                        .push(Untried::Provided(inner, wanted, to(next)));
                    break;
                }
                Instruction::Repeat(group, any_case, next) => {
                    let Some(span) = self.marks.span(marks, group, &mut self.steps) else { break };
                    let Some(end) = self.repeat(span, at, any_case) else { break };
                    instruction = next;
                    at = end;
                }
                _ if self.dead.contains(&to(instruction))
                    || !self.invocations[invocation].tried.insert(to(instruction)) =>
                {
                    break;
                }
                Instruction::Mark(group, edge, next) => {
                    self.stored += 2;
                    marks = self.marks.add(marks, group, edge, at);
                    instruction = next;
                }
                Instruction::Split(ref branches) => {
                    self.stored += 1;
                    self.invocations[invocation]
                        .untried
                        .extend(branches.iter().rev().map(|&branch| Untried::From(to(branch))));
                    break;
                }
                Instruction::Return => {
                    self.stored += 2;
                    self.invocations[invocation].ends.push(at);
                    return StepResult::Ended;
                }
            }
        }
        StepResult::Going
    }
}
