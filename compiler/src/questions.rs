//! Lets the engine see where a predicate is needed.
//!
//! The rule of each `&{ p }` is empty, so nothing shows that a reading has come to it. It therefore gets a second
//! production, whose one terminal is the *question* of `p`. No text is that terminal, but the engine can ask whether it
//! could come. This is the last pass, so that all others take the rule for the empty one that it is.

use crate::bnf::{Bnf, Production};
use crate::lowered::Lowered;
use tailwood_runtime::internal::tables::Symbol;

pub fn add(lowered: &Lowered, bnf: &mut Bnf) {
    if lowered.hooks.is_empty() {
        return;
    }
    for rule in bnf.rules.iter_mut() {
        let Some(empty) = rule.productions.first() else { continue };
        if let Some((predicate, _)) = lowered.alternatives[empty.alternative].predicate {
            let symbols = Vec::from_iter(lowered.hooks[predicate].question.map(Symbol::Terminal));
            rule.productions.push(Production { symbols, ..empty.clone() });
        }
    }
}

/// Whether `production` is one that [`add`] has made.
pub fn is_question(lowered: &Lowered, production: &Production) -> bool {
    lowered.alternatives[production.alternative].predicate.is_some() && !production.symbols.is_empty()
}
