//! What the next token lets start, complete and be empty.
//!
//! FIRST and FOLLOW sets are shared among items, so one bit for each set answers "does it have this token?" for all of
//! them.
//!
//! This is also where `!x` takes effect: a production does not complete before a terminal that it forbids. If that
//! production is empty, as in `End = "else" | !"else";`, then what is nullable depends on the next token, and
//! [`Empties`] has the answer for one token. Any other condition on the next token belongs here too.

use crate::support::bits::BitSet;
use crate::tables::{ItemId, LookaheadId, ProductionId, RuleId, Symbol, Tables, TerminalId, TerminalSetId};
use std::cell::OnceCell;
use std::sync::Arc;

/// The terminals that the next token may be. With none, it lets everything through.
#[derive(Debug)]
pub(crate) struct Lookahead {
    pub terminals: Vec<TerminalId>,
    pub empties: Empties,
    pub precedes_tight: bool,
    /// The same token with its tight twins. Made on first use.
    pub(super) touching: Option<LookaheadId>,
    /// The FIRST and FOLLOW sets that have the token. Made on first use, since there may be thousands of words.
    met: OnceCell<BitSet<TerminalSetId>>,
}

/// A lookahead, ready to test many items.
#[derive(Clone, Copy)]
pub(crate) struct LookaheadFilter<'l> {
    tables: &'l Tables,
    lookahead: &'l Lookahead,
    met: &'l BitSet<TerminalSetId>,
}

impl Lookahead {
    pub fn new(tables: &Tables, terminals: Vec<TerminalId>) -> Self {
        let empties = Empties::before(tables, &terminals);
        let precedes_tight = meets(tables, tables.before_tight, &terminals);
        Self {
            terminals,
            empties,
            precedes_tight,
            touching: None,
            met: OnceCell::new(),
        }
    }

    /// Adds to `bytes` what it allocates.
    pub fn filter<'l>(&'l self, tables: &'l Tables, bytes: &mut usize) -> LookaheadFilter<'l> {
        let met = self.met.get_or_init(|| {
            *bytes += tables.terminal_sets.len() / 8 + 16;
            match self.terminals[..] {
                [] => BitSet::marking(&tables.terminal_sets, |set| !set.is_empty()),
                [only] => BitSet::marking(&tables.terminal_sets, |set| set.contains(only)),
                _ => BitSet::marking(&tables.terminal_sets, |set| {
                    self.terminals.iter().any(|&terminal| set.contains(terminal))
                }),
            }
        });
        LookaheadFilter { tables, lookahead: self, met }
    }
}

impl LookaheadFilter<'_> {
    /// Whether a FIRST or FOLLOW set has this token.
    #[inline(always)]
    pub fn meets(self, set: TerminalSetId) -> bool {
        self.met.contains(set)
    }

    /// Whether a `!` keeps `production` from ending before this token.
    #[inline(always)]
    pub fn blocks(self, production: ProductionId) -> bool {
        self.met.contains(self.tables.productions[production].unless) && !self.lookahead.terminals.is_empty()
    }

    /// Whether `item` can derive something that starts with this token.
    #[inline(always)]
    pub fn starts(self, item: ItemId) -> bool {
        self.met.contains(self.tables.items[item].first)
            && self
                .lookahead
                .empties
                .0
                .as_ref()
                .is_none_or(|narrowed| narrowed.starting.contains(item))
    }
}

#[inline]
fn meets(tables: &Tables, set: TerminalSetId, terminals: &[TerminalId]) -> bool {
    let set = &tables.terminal_sets[set];
    terminals.iter().any(|&terminal| set.contains(terminal))
}

/// What can be empty at one place in the input.
///
/// That is what the tables say, unless a `!` keeps an empty derivation from standing before the next token.
#[derive(Clone, Debug, Default)]
pub(crate) struct Empties(Option<Arc<Narrowed>>);

#[derive(Debug)]
struct Narrowed {
    productions: BitSet<ProductionId>,
    rules: BitSet<RuleId>,
    /// The items that can still start with the token.
    starting: BitSet<ItemId>,
}

impl Empties {
    fn before(tables: &Tables, next: &[TerminalId]) -> Self {
        if !next.iter().any(|&terminal| tables.is_restricted(terminal)) {
            return Self(None);
        }
        let nullable = tables
            .productions
            .enumerate()
            .filter(|(_, production)| tables.items[production.item].nullable);
        let (blocked, allowed): (Vec<_>, Vec<_>) =
            nullable.partition(|(_, production)| meets(tables, production.unless, next));
        if blocked.is_empty() {
            return Self(None);
        }
        let mut rules = BitSet::new(tables.rules.len());
        let mut productions = BitSet::new(tables.productions.len());
        until_stable(&allowed, |&(id, production)| {
            if !tables.symbols(production.item).all(|symbol| is_among(&rules, symbol)) {
                return false;
            }
            rules.insert(production.rule);
            productions.insert(id)
        });

        let starts = |starters: &BitSet<RuleId>, item| {
            let stop = tables
                .symbols(item)
                .find(|&symbol| is_among(starters, symbol) || !is_among(&rules, symbol));
            stop.is_some_and(|symbol| match symbol {
                Symbol::Terminal(terminal) => next.contains(&terminal),
                Symbol::Rule(rule) => starters.contains(rule),
            })
        };
        let mut starters = BitSet::new(tables.rules.len());
        until_stable(&tables.productions, |production| {
            starts(&starters, production.item) && starters.insert(production.rule)
        });
        let starting = BitSet::of(tables.items.len(), tables.items.ids().filter(|&item| starts(&starters, item)));
        Self(Some(Arc::new(Narrowed { productions, rules, starting })))
    }

    pub fn is_narrowed(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub fn has_symbol(&self, tables: &Tables, symbol: Symbol) -> bool {
        let Symbol::Rule(rule) = symbol else { return false };
        tables.rules[rule].nullable && self.0.as_ref().is_none_or(|narrowed| narrowed.rules.contains(rule))
    }

    #[inline(always)]
    pub fn has_item(&self, tables: &Tables, item: ItemId) -> bool {
        tables.items[item].nullable
            && self
                .0
                .as_ref()
                .is_none_or(|narrowed| tables.symbols(item).all(|symbol| is_among(&narrowed.rules, symbol)))
    }

    /// The productions by which `rule` is empty here.
    pub fn productions(&self, tables: &Tables, rule: RuleId) -> impl Iterator<Item = ProductionId> {
        tables.rules[rule].productions.iter().filter(move |&production| match &self.0 {
            Some(narrowed) => narrowed.productions.contains(production),
            None => tables.items[tables.productions[production].item].nullable,
        })
    }
}

fn is_among(rules: &BitSet<RuleId>, symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Rule(rule) if rules.contains(rule))
}

/// Sweeps both ways until `update` reports no change, so that chains of rules in either order settle at once.
fn until_stable<T>(all: &[T], mut update: impl FnMut(&T) -> bool) {
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for value in all.iter().chain(all.iter().rev()) {
            has_changed |= update(value);
        }
    }
}
