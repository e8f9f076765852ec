//! A recursive pattern's part of the NFA, as instructions for the runtime.

use super::nfa::{Move, Nfa, PatternId, PatternStateId};
use tailwood_runtime::internal::tables::{CharSet, Instruction, InstructionId};
use tailwood_runtime::internal::{IdVec, Interner};

/// The instructions that `pattern` can reach. The first is its start.
pub(super) fn instructions(nfa: &Nfa<'_>, pattern: PatternId) -> IdVec<InstructionId, Instruction> {
    let mut numbers: Interner<InstructionId, PatternStateId> = Interner::default();
    // A split with one branch is only a placeholder. No fragment starts with itself, so there is no ring of those.
    let number = |numbers: &mut Interner<_, _>, mut state: PatternStateId| {
        while let Move::Split(branches) = &nfa.states[state].1
            && let [only] = branches[..]
        {
            state = only;
        }
        numbers.intern(state)
    };
    number(&mut numbers, nfa.patterns[pattern].start);
    let mut instructions = IdVec::default();
    while let Some(&state) = numbers.values().get(instructions.len()) {
        let mut to = |next| number(&mut numbers, next);
        instructions.push(match nfa.states[state].1 {
            Move::On(ranges, next) => Instruction::Read(CharSet::new(nfa.ranges[ranges].clone()), to(next)),
            Move::Split(ref branches) => Instruction::Split(branches.iter().copied().map(to).collect()),
            Move::Check(condition, wanted, next) => Instruction::Check(condition, wanted, to(next)),
            Move::Call(start, next) => Instruction::Call(to(start), to(next)),
            Move::Match => Instruction::Return,
        });
    }
    instructions
}
