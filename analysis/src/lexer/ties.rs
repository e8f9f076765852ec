//! The ties that the tables of Tailwood's own lexer do not list.

use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use tailwood_runtime::internal::BitSet;
use tailwood_runtime::internal::tables::{
    CharSet, Dfa, Instruction, InstructionId, Owner, Program, Tables, TerminalId,
};

/// A longer literal is taken to tie without a run, which recurses on its length.
const LONGEST_TRIED: usize = 64;

/// The automaton does not know what a program ties with. It may with any pattern that starts alike.
pub(super) fn ties_of_programs(tables: &Tables, dfa: &Dfa) -> Vec<[TerminalId; 2]> {
    let tokens: Vec<ProgramToken<'_>> = dfa
        .programs
        .iter()
        .filter_map(|program| ProgramToken::token(dfa, program))
        .collect();
    let mut pairs = Vec::new();
    for own in &tokens {
        let mut rivals = BitSet::new(tables.terminals.len());
        for start in dfa.outcomes(dfa.tight_start) {
            let states = own
                .first_columns
                .iter()
                .flat_map(|&column| dfa.outcomes(dfa.on_column(start, column)));
            rivals.extend(states.flat_map(|state| tables.terminal_sets[dfa.accept(state).reachable].iter()));
        }
        let starting_alike = tokens
            .iter()
            .filter(|other| !other.first_columns.is_disjoint(&own.first_columns));
        rivals.extend(starting_alike.map(|other| other.terminal));

        let may_tie = |&other: &TerminalId| match &tables.terminals[other].literal {
            Some(text) => LiteralRun::may_match(own.program, text, tables.terminals[other].is_any_case),
            None => other != own.terminal,
        };
        pairs.extend(
            rivals
                .iter()
                .filter(may_tie)
                .map(|other| [own.terminal.min(other), own.terminal.max(other)]),
        );
    }
    pairs
}

/// Nothing is known of what a scan function matches. It may tie with any pattern, function or soft literal.
pub(super) fn ties_of_scans(tables: &Tables, dfa: &Dfa) -> Vec<[TerminalId; 2]> {
    let owners = tables
        .functions
        .iter()
        .filter(|function| function.scan.is_some())
        .map(|function| function.owner);
    let scanned: Vec<TerminalId> = owners.filter_map(Owner::terminal).collect();
    if scanned.is_empty() {
        return Vec::new();
    }
    let of_automaton = dfa
        .accepts
        .iter()
        .flat_map(|accept| [accept.patterns, accept.literal.filter(|_| !accept.reserves)]);
    let mut rivals: BTreeSet<TerminalId> = of_automaton.flatten().flat_map(|token| tables.members(token)).collect();
    rivals.extend(dfa.programs.iter().filter_map(|program| program.owner.terminal()));
    rivals.extend(tables.functions.iter().filter_map(|function| function.owner.terminal()));
    let pairs = scanned
        .iter()
        .flat_map(|&own| rivals.iter().map(move |&other| [own.min(other), own.max(other)]));
    pairs.filter(|[first, second]| first != second).collect()
}

/// A token that a program matches.
struct ProgramToken<'p> {
    program: &'p Program,
    terminal: TerminalId,
    /// Every match starts with a character in one of these columns of the automaton.
    first_columns: BTreeSet<u16>,
}

impl<'p> ProgramToken<'p> {
    fn token(dfa: &Dfa, program: &'p Program) -> Option<Self> {
        let terminal = program.owner.terminal()?;
        let mut first_columns = BTreeSet::new();
        let mut seen = FxHashSet::default();
        let mut on_nothing = LiteralRun::new(program, "", false);
        let mut rest = vec![program.start];
        while let Some(instruction) = rest.pop() {
            if !seen.insert(instruction) {
                continue;
            }
            match program.instructions[instruction] {
                Instruction::Read(ref set, _) => {
                    for &(first, last) in set.ranges() {
                        first_columns.extend(columns_between(dfa, first, last));
                    }
                }
                Instruction::Split(ref branches) => rest.extend(branches),
                // Before the first character, each group is empty.
                Instruction::Check(.., next)
                | Instruction::Ahead(.., next)
                | Instruction::Mark(.., next)
                | Instruction::Repeat(.., next) => rest.push(next),
                Instruction::Call(fragment, next) => {
                    rest.push(fragment);
                    let can_be_empty = !on_nothing.ends_from(fragment, 0).is_empty();
                    if can_be_empty {
                        rest.push(next);
                    }
                }
                Instruction::Return => {}
            }
        }
        Some(Self { program, terminal, first_columns })
    }
}

/// The columns of the code points from `first` to `last`.
fn columns_between(dfa: &Dfa, first: u32, last: u32) -> impl Iterator<Item = u16> {
    let first_run = dfa.runs.partition_point(|&(start, _)| start <= first) - 1;
    let runs = dfa.runs[first_run..].iter().take_while(move |&&(start, _)| start <= last);
    runs.map(|&(_, column)| column)
}

/// Runs a program on a literal. Each assertion counts as met, since the text around the literal is unknown, and a
/// back-reference matches any text.
struct LiteralRun<'p> {
    program: &'p Program,
    characters: Vec<char>,
    is_any_case: bool,
    /// Where a fragment that starts at a position can end.
    ends: FxHashMap<(InstructionId, usize), Vec<usize>>,
}

impl<'p> LiteralRun<'p> {
    fn new(program: &'p Program, literal: &str, is_any_case: bool) -> Self {
        Self {
            program,
            characters: literal.chars().collect(),
            is_any_case,
            ends: FxHashMap::default(),
        }
    }

    fn may_match(program: &'p Program, literal: &str, is_any_case: bool) -> bool {
        let mut run = Self::new(program, literal, is_any_case);
        let len = run.characters.len();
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
                Instruction::Check(.., next) | Instruction::Ahead(.., next) | Instruction::Mark(.., next) => {
                    rest.push((next, at))
                }
                Instruction::Repeat(.., next) => rest.extend((at..=self.characters.len()).map(|end| (next, end))),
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
            || [small, small.to_ascii_uppercase(), third]
                .into_iter()
                .any(|one| set.contains(one))
    }
}
