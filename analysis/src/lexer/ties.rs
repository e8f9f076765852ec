//! The ties that the tables of Tailwood's own lexer do not list.

use rustc_hash::{FxHashMap, FxHashSet};
use tailwood_runtime::internal::tables::{CharSet, Dfa, Instruction, InstructionId, Program, Tables, TerminalId};

/// A longer literal is taken to tie without a run, which recurses on its length.
const LONGEST_TRIED: usize = 64;

/// The automaton does not know what a recursive pattern ties with. It may with any pattern that starts alike.
pub(super) fn recursive_ties(tables: &Tables, dfa: &Dfa) -> Vec<[TerminalId; 2]> {
    let mut pairs = Vec::new();
    for (program, own) in dfa.programs.iter().filter_map(|program| Some((program, program.owner.terminal()?))) {
        let may_tie = |&other: &TerminalId| match &tables.terminals[other].literal {
            Some(text) => LiteralRun::may_match(program, text, tables.terminals[other].is_any_case),
            None => other != own,
        };
        let starts = dfa.outcomes(dfa.tight_start).into_iter();
        for second in starts.flat_map(|start| dfa.columns().map(move |column| dfa.on_column(start, column))) {
            let outcomes =
                dfa.outcomes(second).into_iter().map(|state| &tables.terminal_sets[dfa.accept(state).reachable]);
            let mut terminals: Vec<TerminalId> = outcomes.flat_map(|reachable| reachable.iter()).collect();
            // A state that asks may be asking for any program, whose NFA state has then ended.
            if dfa.branch(second).or(dfa.branch(dfa.tight_start)).is_some() {
                terminals.extend(dfa.programs.iter().filter_map(|program| program.owner.terminal()));
            }
            if terminals.contains(&own) {
                pairs.extend(terminals.into_iter().filter(may_tie).map(|other| [own.min(other), own.max(other)]));
            }
        }
    }
    pairs
}

/// Runs a recursive pattern on a literal. Each condition counts as met, since the text around the literal is unknown.
struct LiteralRun<'p> {
    program: &'p Program,
    characters: Vec<char>,
    is_any_case: bool,
    /// Where a fragment that starts at a position can end.
    ends: FxHashMap<(InstructionId, usize), Vec<usize>>,
}

impl<'p> LiteralRun<'p> {
    fn may_match(program: &'p Program, literal: &str, is_any_case: bool) -> bool {
        let characters: Vec<char> = literal.chars().collect();
        let len = characters.len();
        let mut run = Self { program, characters, is_any_case, ends: FxHashMap::default() };
        len > LONGEST_TRIED || run.ends_from(program.start, 0).contains(&len)
    }

    /// No fragment starts with itself, so this ends.
    fn ends_from(&mut self, start: InstructionId, from: usize) -> Vec<usize> {
        if let Some(known) = self.ends.get(&(start, from)) {
            return known.clone();
        }
        let mut ends = Vec::new();
        let mut seen = FxHashSet::default();
        let mut rest = vec![(start, from)];
        while let Some((instruction, at)) = rest.pop() {
            if !seen.insert((instruction, at)) {
                continue;
            }
            match self.program.instructions[instruction] {
                Instruction::Read(ref set, next) => {
                    if self.may_read(set, at) {
                        rest.push((next, at + 1));
                    }
                }
                Instruction::Split(ref branches) => rest.extend(branches.iter().map(|&branch| (branch, at))),
                Instruction::Check(_, _, next) => rest.push((next, at)),
                Instruction::Call(fragment, next) => {
                    rest.extend(self.ends_from(fragment, at).into_iter().map(|end| (next, end)));
                }
                Instruction::Return => ends.push(at),
            }
        }
        self.ends.insert((start, from), ends.clone());
        ends
    }

    fn may_read(&self, set: &CharSet, at: usize) -> bool {
        let Some(&character) = self.characters.get(at) else { return false };
        if !self.is_any_case {
            return set.contains(character);
        }
        let small = character.to_ascii_lowercase();
        // The Kelvin sign and the long s are the only other cases of ASCII's letters. Beyond ASCII, any may be one.
        let third = match small {
            'k' => '\u{212a}',
            's' => '\u{17f}',
            _ => small,
        };
        let has_cases =
            character.is_lowercase() || character.is_uppercase() || !character.to_lowercase().eq([character]);
        !character.is_ascii() && has_cases
            || [small, small.to_ascii_uppercase(), third].into_iter().any(|one| set.contains(one))
    }
}
