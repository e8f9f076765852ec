//! `~` as a rewrite of the grammar, so that the engine needs to know nothing of it.
//!
//! The first token after a `~` becomes the *tight twin* of its terminal, which the lexer offers only if nothing was
//! skipped before it. Where a rule stands after the `~`, it becomes a copy of that rule whose first token is tight:
//!
//! ```text
//! Call = NAME ~ Args;   Args = "(" List ")";      ─→      Call = NAME Args′;   Args′ = ~"(" List ")";
//! ```
//!
//! A `~` binds nothing if all on one side of it is empty. Where that can happen, an alternative is split into variants
//! by which part is the first that is not. Each derivation belongs to exactly one variant, so no tree is added or lost.
//!
//! The same copies keep the last separator of a `%%` list from being empty, which would be a second tree for having
//! none.

use crate::bnf::{Bnf, MOST_PRODUCTIONS, Production, Rule, RuleMarks, is_marked};
use crate::lowered::Lowered;
use crate::source::Reports;
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{Addition, RuleId, Symbol};

/// The derivations that a copy keeps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Keep {
    Empty,
    Tokens { first_is_tight: bool, or_none: bool },
}

const ALL: Keep = Keep::Tokens { first_is_tight: false, or_none: true };

/// What the symbols of a variant so far leave for the rest.
#[derive(Clone, Copy)]
struct Prefix {
    has_token: bool,
    next_is_tight: bool,
}

struct AdjacencyRewrite<'a> {
    lowered: &'a mut Lowered,
    bnf: &'a mut Bnf,
    written: Bnf,
    nullable: RuleMarks,
    copies: FxHashMap<(RuleId, Keep), RuleId>,
    waiting: Vec<(RuleId, Keep, RuleId)>,
    size: usize,
}

pub fn rewrite(lowered: &mut Lowered, bnf: &mut Bnf, reports: &mut Reports) {
    let is_marked = |production: &Production| {
        !lowered.alternatives[production.alternative].tight.is_empty() || ends_in_separator(lowered, production)
    };
    let marked = bnf.rules.enumerate().filter(|(_, rule)| rule.productions.iter().any(is_marked));
    let waiting: Vec<_> = marked.map(|(rule, _)| (rule, ALL, rule)).collect();
    let tight_entries: Vec<bool> = lowered.entries.iter().map(|&entry| lowered.is_tight(entry)).collect();
    if waiting.is_empty() && !tight_entries.contains(&true) {
        return;
    }
    let written = bnf.clone();
    let nullable = bnf.nullable();
    let mut rewrite = AdjacencyRewrite {
        lowered,
        bnf,
        written,
        nullable,
        copies: FxHashMap::default(),
        waiting,
        size: 0,
    };
    for (at, _) in tight_entries.iter().enumerate().filter(|&(_, &is_tight)| is_tight) {
        rewrite.bnf.entries[at] =
            rewrite.copy(rewrite.bnf.entries[at], Keep::Tokens { first_is_tight: true, or_none: true });
    }
    while let Some((original, keep, copy)) = rewrite.waiting.pop() {
        let mut productions = Vec::new();
        for production in rewrite.written.rules[original].productions.clone() {
            if rewrite.add_variants(&production, keep, &mut productions).is_none() {
                let place = rewrite.lowered.alternatives[production.alternative].place;
                let message = format!(
                    "with the `~` in this alternative, the grammar needs more than {MOST_PRODUCTIONS} productions"
                );
                reports.error(place, message);
                return;
            }
        }
        rewrite.bnf.rules[copy].productions = productions;
    }
}

/// Whether it adds the last separator of a `%%` list, and that is a rule, which may be empty.
fn ends_in_separator(lowered: &Lowered, production: &Production) -> bool {
    let step = lowered.alternatives[production.alternative].list;
    step.is_some_and(|step| step.adds == Addition::Separator) && matches!(production.symbols[..], [.., Symbol::Rule(_)])
}

impl AdjacencyRewrite<'_> {
    fn copy(&mut self, rule: RuleId, keep: Keep) -> RuleId {
        let keep = match keep {
            Keep::Tokens { first_is_tight, .. } if !self.nullable[rule] => {
                Keep::Tokens { first_is_tight, or_none: true }
            }
            _ => keep,
        };
        if keep == ALL {
            return rule;
        }
        *self.copies.entry((rule, keep)).or_insert_with(|| {
            let copy = self.bnf.rules.push(Rule {
                definition: self.written.rules[rule].definition,
                productions: Vec::new(),
            });
            self.bnf.originals.insert(copy, rule);
            self.waiting.push((rule, keep, copy));
            copy
        })
    }

    fn kept(&mut self, symbol: Symbol, keep: Keep) -> Symbol {
        match (symbol, keep) {
            (Symbol::Rule(rule), _) => Symbol::Rule(self.copy(rule, keep)),
            (Symbol::Terminal(terminal), Keep::Tokens { first_is_tight: true, .. }) => {
                Symbol::Terminal(self.lowered.tight_twin(terminal))
            }
            _ => symbol,
        }
    }

    /// Returns `None` if the grammar grows too large.
    fn add_variants(&mut self, production: &Production, keep: Keep, variants: &mut Vec<Production>) -> Option<()> {
        let symbols = &production.symbols;
        let marks = self.lowered.alternatives[production.alternative].tight.clone();
        let Keep::Tokens { first_is_tight, or_none } = keep else {
            let can_be_empty = symbols.iter().all(|&symbol| is_marked(&self.nullable, symbol));
            if can_be_empty && !ends_in_separator(self.lowered, production) {
                let symbols = symbols.iter().map(|&symbol| self.kept(symbol, Keep::Empty)).collect();
                variants.push(Production { symbols, ..production.clone() });
            }
            return Some(());
        };
        let has_mark = |at: usize| marks.binary_search(&at).is_ok();
        let mut unfinished = vec![(
            Vec::new(),
            Prefix {
                has_token: false,
                next_is_tight: first_is_tight || has_mark(0),
            },
        )];
        while let Some((mut so_far, mut state)) = unfinished.pop() {
            while let Some(&symbol) = symbols.get(so_far.len()) {
                let after = so_far.len() + 1;
                let filled = Prefix { has_token: true, next_is_tight: has_mark(after) };
                let passed = Prefix {
                    next_is_tight: state.next_is_tight || state.has_token && has_mark(after),
                    ..state
                };
                let needs_token = !or_none || marks.last().is_some_and(|&last| last > after);
                let is_indifferent = (state.has_token || !needs_token)
                    && (after == symbols.len() || passed.next_is_tight == filled.next_is_tight);
                let must_have_token = after == symbols.len() && ends_in_separator(self.lowered, production);
                let is_indifferent = is_indifferent && !must_have_token;
                if is_marked(&self.nullable, symbol) && !is_indifferent && !must_have_token {
                    unfinished.push(([&so_far[..], &[self.kept(symbol, Keep::Empty)]].concat(), passed));
                }
                so_far.push(self.kept(
                    symbol,
                    Keep::Tokens {
                        first_is_tight: state.next_is_tight,
                        or_none: is_indifferent,
                    },
                ));
                state = filled;
            }
            self.size += 1 + so_far.len() / 16;
            if self.size > MOST_PRODUCTIONS {
                return None;
            }
            if state.has_token || or_none {
                variants.push(Production { symbols: so_far, ..production.clone() });
            }
        }
        Some(())
    }
}
