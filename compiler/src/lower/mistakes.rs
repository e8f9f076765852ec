//! The words that only `#[error]` alternatives have. To reserve one would change which texts are valid.

use super::Lowering;
use crate::bnf::{Bnf, Production, as_rule};
use tailwood_runtime::internal::BitSet;
use tailwood_runtime::internal::tables::{RuleId, Symbol};

impl Lowering<'_> {
    /// Makes each literal soft that the grammar would lack without its mistakes, and the rules that only those use.
    pub(super) fn soften_words_of_mistakes(&mut self) {
        let lowered = &self.out;
        if lowered.is_cut_short || !lowered.has_mistakes() {
            return;
        }
        let bnf = Bnf::new(lowered);
        let valid = bnf.valid(lowered);
        let parts = |production: &Production| Vec::from_iter(production.symbols.iter().filter_map(as_rule));
        let is_valid = |production: &&Production| production.is_valid(lowered, &valid);
        let valid_productions = |rule: RuleId| bnf.rules[rule].productions.iter().filter(is_valid);

        // A rule that nothing uses reserves its words too. The words of a set are in the conditions that name it.
        let mistakes = bnf.productions().map(|(_, production)| production).filter(|one| !is_valid(one));
        let in_doubt = bnf.reachable(&Vec::from_iter(mistakes.flat_map(parts).chain(self.deferred.sets.clone())));
        let roots = bnf.rules.ids().filter(|&rule| !in_doubt[rule]).chain(lowered.entries.clone());
        let kept = bnf.spread(roots.collect(), |rule, next| {
            next.extend(valid_productions(rule).flat_map(parts))
        });

        let declared = lowered.token_names.iter().map(|&(_, terminal)| terminal);
        let mut needed = BitSet::of(lowered.terminals.len(), declared);
        for production in bnf.rules.ids().filter(|&rule| kept[rule]).flat_map(valid_productions) {
            needed.extend(production.symbols.iter().copied().filter_map(Symbol::as_terminal));
            let asked = production.conditions.iter().flat_map(|condition| &condition.terminals);
            needed.extend(asked.map(|&terminal| lowered.plain(terminal)));
        }
        for id in self.out.terminals.ids().filter(|&id| !needed.contains(id)) {
            let terminal = &mut self.out.terminals[id];
            terminal.soft |= terminal.literal().is_some();
        }
    }
}
