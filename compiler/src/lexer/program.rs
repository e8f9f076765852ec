//! One pattern's part of the NFA, as instructions for the runtime's backtracker.

use super::nfa::{Nfa, NfaMove, PatternId, PatternStateId, ProgramMove};
use tailwood_runtime::internal::tables::{CharSet, Instruction, InstructionId};
use tailwood_runtime::internal::{IdVec, Interner};

/// The instructions that `pattern` can reach. The first is its start.
pub(super) fn instructions(nfa: &Nfa<'_>, pattern: PatternId) -> IdVec<InstructionId, Instruction> {
    let mut numbers: Interner<InstructionId, PatternStateId> = Interner::default();
    // A split with one branch is only a placeholder. No fragment starts with itself, so there is no ring of those.
    let number = |numbers: &mut Interner<_, _>, mut state: PatternStateId| {
        while let NfaMove::Split(branches) = &nfa.states[state].next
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
        instructions.push(match nfa.states[state].next {
            NfaMove::On(ranges, next) => Instruction::Read(CharSet::new(nfa.ranges[ranges].clone()), to(next)),
            NfaMove::Split(ref branches) => Instruction::Split(branches.iter().copied().map(to).collect()),
            NfaMove::Check(assertion, wanted, next) => Instruction::Check(assertion, wanted, to(next)),
            NfaMove::OfProgram(own, next) => match own {
                ProgramMove::Call(start) => Instruction::Call(to(start), to(next)),
                ProgramMove::Ahead { start, wanted } => Instruction::Ahead(to(start), wanted, to(next)),
                ProgramMove::Mark(group, edge) => Instruction::Mark(group, edge, to(next)),
                ProgramMove::Repeat { group, any_case } => Instruction::Repeat(group, any_case, to(next)),
            },
            NfaMove::Match => Instruction::Return,
        });
    }
    instructions
}
