//! What Tailwood's own lexer lets the conditions see, beside the token that it takes.

use tailwood_runtime::internal::tables::{Accept, Dfa, Fact, Owner, Tables, TerminalId, When};
use tailwood_runtime::internal::{BitSet, IdVec};

/// For each terminal, the required ones that may match at its place as well, or in the skips before it. None is missed.
pub(super) fn companions(tables: &Tables, dfa: &Dfa) -> IdVec<TerminalId, BitSet<TerminalId>> {
    let required = &tables.terminal_sets[tables.conditions.required];
    let those = |test: &dyn Fn(TerminalId) -> bool| {
        let texts = required.iter().filter(|&terminal| tables.plain(terminal) != TerminalId::END);
        BitSet::of(tables.terminals.len(), texts.filter(|&terminal| test(tables.plain(terminal))))
    };
    let mut companions = IdVec::filled(BitSet::new(tables.terminals.len()), tables.terminals.len());
    let mut in_skips = BitSet::new(tables.terminals.len());
    // Only a match that is at least as long as the one that wins is seen.
    for accept in dfa.accepts.iter().filter(|accept| accept.matches()) {
        let longer = those(&|terminal| tables.terminal_sets[accept.reachable].contains(terminal));
        for terminal in tokens(tables, accept) {
            companions[terminal].union_with(&longer);
        }
        if accept.skip.is_some() {
            in_skips.union_with(&longer);
        }
    }
    // The automaton knows nothing of what these match.
    let programs = dfa.programs.iter().map(|program| program.owner);
    for owner in programs.chain(tables.functions.iter().map(|function| function.owner)) {
        match owner {
            Owner::Token(unknown) => {
                companions[unknown] = those(&|_| true);
                in_skips.union_with(&those(&|terminal| terminal == unknown));
            }
            Owner::Skip(_) => in_skips = those(&|_| true),
        }
    }
    for terminal in tables.terminals.ids() {
        companions[terminal] = companions[terminal].without(&those(&|own| own == terminal));
        companions[terminal].union_with(&in_skips);
    }
    companions
}

/// What is known of a place once all of `text` has been skipped before it. `None` if no one skip matches that.
pub(super) fn facts_of_skip(tables: &Tables, dfa: &Dfa, text: &str) -> Option<Vec<Fact>> {
    let (_, state) = dfa.run(dfa.start, text, 0).find(|&(end, _)| end == text.len())?;
    let accept = dfa.accept(state);
    let seen = tokens(tables, accept)
        .filter(|&terminal| tables.is_watched(terminal))
        .map(Fact::Saw);
    let skipped = (accept.skip_when != When::ALWAYS).then_some(Fact::Skipped(accept.skip_when));
    accept.skip.map(|_| seen.chain(skipped).collect())
}

/// The terminals that have matched.
pub(super) fn tokens(tables: &Tables, accept: &Accept) -> impl Iterator<Item = TerminalId> {
    accept
        .literal
        .into_iter()
        .chain(accept.patterns)
        .flat_map(|tie| tables.members(tie))
}
