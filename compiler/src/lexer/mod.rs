//! The lexer's tables.

mod nfa;
pub mod pattern;
mod subsets;

use crate::lowered::{Input, Lowered, Match};
use crate::source::{Place, Report};
use crate::tables::{TerminalSets, TooLarge};
use nfa::{Classes, Move, Nfa, NfaState, PatternId};
use subsets::Subsets;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::*;
use tailwood_runtime::internal::{Id, IdVec, Interner};

ids! {
    struct TieId;
}

pub(crate) struct Lexer {
    pub lexicon: Lexicon,
    pub ties: Vec<Vec<TerminalId>>,
    pub functions: Vec<Function>,
}

/// Each thing that text is matched against: its terminal (`None` for a skip), how it matches, and its place.
pub fn matchers(lowered: &Lowered) -> impl Iterator<Item = (Option<TerminalId>, &Match, Place)> {
    let terminals = lowered.terminals.enumerate().map(|(id, terminal)| (Some(id), &terminal.matches, terminal.place));
    terminals.chain(lowered.skips.iter().map(|(matches, place)| (None, matches, *place)))
}

pub(crate) fn build(lowered: &Lowered, sets: &mut TerminalSets) -> Result<Lexer, Report> {
    let mut accepts = Accepts { lowered, sets, ties: Interner::default(), patterns: IdVec::default() };
    let lexicon = match lowered.input {
        Input::ExternTokens => Lexicon::External,
        Input::Words => {
            let words = lowered.terminals.enumerate().filter_map(|(id, terminal)| Some((id, terminal.literal()?)));
            Lexicon::Words(Words::new(&words.collect::<Vec<_>>()))
        }
        Input::Text => Lexicon::Dfa(Box::new(accepts.dfa()?)),
    };
    let functions = matchers(lowered).filter_map(|(terminal, matches, _)| {
        let Match::Function(path) = matches else { return None };
        let reserved = terminal.is_some_and(|terminal| lowered.terminals[terminal].reserved);
        Some(Function { name: path.text.clone(), terminal, reserved })
    });
    Ok(Lexer { lexicon, ties: accepts.ties.into_values().to_vec(), functions: functions.collect() })
}

struct Accepts<'a> {
    lowered: &'a Lowered,
    sets: &'a mut TerminalSets,
    ties: Interner<TieId, Vec<TerminalId>>,
    patterns: IdVec<PatternId, (Option<TerminalId>, Place)>,
}

impl Accepts<'_> {
    fn dfa(&mut self) -> Result<Dfa, Report> {
        let too_large = |place| {
            let help = "make its counts smaller, or match it with a function";
            Report::error(place, "this pattern makes the lexer's automaton too large").note(help)
        };
        let mut nfa = Nfa::default();
        for (terminal, matches, place) in matchers(self.lowered) {
            let hir = match matches {
                Match::Literal(text) => &pattern::literal(text, self.lowered.ignore_case),
                Match::Pattern(hir) => hir,
                Match::Function(_) | Match::Nothing => continue,
            };
            nfa.add(self.patterns.push((terminal, place)), hir).ok_or_else(|| too_large(place))?;
        }
        let classes = nfa.classes();
        if classes.count > usize::from(u16::MAX - Dfa::FIRST_CLASS_COLUMN) {
            return Err(TooLarge.into());
        }
        let subsets = subsets::determinise(&nfa, &classes).map_err(|pattern| too_large(self.patterns[pattern].1))?;
        let accepts =
            subsets.states.values().iter().map(|subset| self.accept(&nfa, subset)).collect::<Result<_, _>>()?;
        Ok(lay_out(&classes, &subsets, accepts))
    }

    fn accept(&mut self, nfa: &Nfa, subset: &[NfaState]) -> Result<Accept, TooLarge> {
        let terminals = &self.lowered.terminals;
        let owner = |&state: &NfaState| self.patterns[nfa.states[state].0].0;
        let matched: Vec<_> =
            subset.iter().filter(|&&state| matches!(nfa.states[state].1, Move::Match)).map(owner).collect();
        let (mut literals, patterns): (Vec<TerminalId>, Vec<_>) =
            matched.iter().flatten().partition(|&&terminal| terminals[terminal].literal().is_some());
        let reserves = literals.iter().any(|&literal| !terminals[literal].soft);
        let (vetoed, patterns): (Vec<_>, Vec<_>) =
            patterns.into_iter().partition(|&pattern| reserves && terminals[pattern].reserved);
        let ends_in_word = literals
            .iter()
            .filter_map(|&literal| terminals[literal].literal())
            .any(|text| text.ends_with(is_word_character));
        if !reserves && !literals.is_empty() {
            literals.extend(&patterns);
        }
        Ok(Accept {
            vetoed: self.sets.of(vetoed)?,
            reserves,
            keyword: ends_in_word && !self.lowered.skips.is_empty(),
            skip: matched.contains(&None),
            reachable: self.sets.of(subset.iter().filter_map(owner))?,
            skip_reachable: subset.iter().any(|state| owner(state).is_none()),
            literal: self.lookahead(literals),
            patterns: self.lookahead(patterns),
        })
    }

    fn lookahead(&mut self, mut terminals: Vec<TerminalId>) -> Option<LookaheadId> {
        terminals.sort_unstable();
        match terminals[..] {
            [] => None,
            [only] => Some(only.alone()),
            _ => Some(LookaheadId::new(self.lowered.terminals.len() + 1 + self.ties.intern(terminals).index())),
        }
    }
}

fn lay_out(classes: &Classes, subsets: &Subsets, mut accepts: Vec<Accept>) -> Dfa {
    let width = u32::from(Dfa::FIRST_CLASS_COLUMN) + classes.count as u32;
    let mut rows = Vec::with_capacity(accepts.len() * width as usize);
    for ((next, accept), number) in subsets.next.chunks(classes.count).zip(&accepts).zip(0..) {
        rows.extend([Outcome::of(accept).0, number, DfaState::DECODE.0]);
        rows.extend(next.iter().map(|next| next.0 * width));
    }
    // With nothing to match, the start is the dead state over again.
    if accepts.len() == 1 {
        rows.extend_from_within(..);
        accepts.extend_from_within(..);
    }
    let mut runs: Vec<(u32, u16)> =
        classes.runs.iter().map(|&(first, class)| (first, Dfa::FIRST_CLASS_COLUMN + class as u16)).collect();
    runs.dedup_by_key(|&mut (_, column)| column);
    let column = |byte: usize| runs[runs.partition_point(|&(first, _)| first as usize <= byte) - 1].1;
    let byte_columns = std::array::from_fn(|byte| if byte < 0x80 { column(byte) } else { Dfa::DECODE_COLUMN });
    Dfa { byte_columns, runs, rows, width, accepts }
}
