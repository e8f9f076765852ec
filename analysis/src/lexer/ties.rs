//! The ties that the tables of Tailwood's own lexer do not list.

use tailwood_runtime::internal::tables::{Dfa, Tables, TerminalId};

/// The automaton does not know what a recursive pattern ties with. It may with any pattern that starts alike.
pub(super) fn recursive_ties(tables: &Tables, dfa: &Dfa) -> Vec<[TerminalId; 2]> {
    let mut pairs = Vec::new();
    for (program, own) in dfa.programs.iter().filter_map(|program| Some((program, program.owner.terminal()?))) {
        let may_tie = |&other: &TerminalId| match &tables.terminals[other].literal {
            Some(text) => program
                .attempt(dfa, text, 0, |_, _| Ok::<(), ()>(()))
                .is_ok_and(|attempt| attempt.end == Some(text.len())),
            None => other != own,
        };
        let starts = dfa.outcomes(dfa.tight_start).into_iter();
        for second in starts.flat_map(|start| dfa.columns().map(move |column| dfa.on_column(start, column))) {
            let outcomes =
                dfa.outcomes(second).into_iter().map(|state| &tables.terminal_sets[dfa.accept(state).reachable]);
            let mut terminals: Vec<TerminalId> = outcomes.flat_map(|reachable| reachable.iter()).collect();
            // A state that asks may be asking for any program, whose thread has then ended.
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
