//! What the next token lets start and complete.
//!
//! FIRST and FOLLOW sets are shared among items, so one bit for each set answers "does it have this token?" for all of
//! them.
//!
//! This is also where every condition takes effect. A lookahead is a token together with the facts about its place, and
//! conditions can ask about nothing else. So each is tested once for each lookahead, and the steps that the cache
//! remembers stay right.

use super::narrowing::{Narrowing, Narrowings};
use crate::support::bits::BitSet;
use crate::support::ids::{Id, IdVec};
use crate::support::intern::Interner;
use crate::support::journal::Journal;
use crate::tables::{ConditionId, Fact, ItemId, LookaheadId, ProductionId, Tables, TerminalId, TerminalSetId};
use std::cell::OnceCell;
use std::ops::Index;

crate::ids! {
    /// A set of facts.
    pub(crate) struct FactsId;
}

impl FactsId {
    pub const NONE: Self = Self(0);
}

#[derive(Debug)]
pub(crate) struct Lookahead {
    /// The terminals that the next token may be. With none, it stands for any token.
    pub terminals: Vec<TerminalId>,
    pub narrowing: Narrowing,
    pub precedes_tight: bool,
    /// The conditions that fail before it.
    broken: BitSet<ConditionId>,
    /// The same token with its tight twins. Made on first use.
    touching: Option<LookaheadId>,
    /// Made on first use, since there may be thousands of words.
    starts: OnceCell<Starts>,
}

#[derive(Debug)]
struct Starts {
    /// The FIRST and FOLLOW sets that have the token.
    sets: BitSet<TerminalSetId>,
    /// The items that can start with it, if a narrowing makes those fewer than their FIRST sets say.
    items: Option<BitSet<ItemId>>,
}

/// A lookahead, ready to test many items.
#[derive(Clone, Copy)]
pub(crate) struct LookaheadFilter<'l> {
    tables: &'l Tables,
    lookahead: &'l Lookahead,
    starts: &'l Starts,
}

/// All lookaheads of a cache. Those of the tables come first, and have no facts.
pub(crate) struct Lookaheads {
    all: IdVec<LookaheadId, Lookahead>,
    ties: Journal<Vec<TerminalId>, LookaheadId>,
    /// Each set is sorted.
    facts: Interner<FactsId, Vec<Fact>>,
    added_facts: Journal<(FactsId, Fact), FactsId>,
    informed: Journal<(LookaheadId, FactsId), LookaheadId>,
    seen: Journal<(FactsId, LookaheadId), FactsId>,
    narrowings: Narrowings,
}

impl Lookaheads {
    pub(super) fn new(tables: &Tables) -> Self {
        let first_tie = tables.any_lookahead().index() + 1;
        let mut ties = Journal::default();
        for (tie, index) in tables.ties.iter().zip(first_tie..) {
            ties.insert(tie.clone(), LookaheadId::new(index));
        }
        let mut lookaheads = Self {
            all: Vec::with_capacity(first_tie + tables.ties.len()).into(),
            ties,
            facts: Interner::default(),
            added_facts: Journal::default(),
            informed: Journal::default(),
            seen: Journal::default(),
            narrowings: Narrowings::new(tables),
        };
        lookaheads.facts.intern(Vec::new());
        for terminals in tables.lookaheads() {
            lookaheads.add(tables, terminals, FactsId::NONE);
        }
        lookaheads
    }

    fn add(&mut self, tables: &Tables, terminals: Vec<TerminalId>, facts: FactsId) -> LookaheadId {
        let sets = &tables.terminal_sets;
        let mut broken = BitSet::default();
        let mut narrowing = Narrowing::default();
        if !tables.conditions.is_empty() {
            broken = BitSet::marking(&tables.conditions.all, |tests| {
                tests.iter().any(|test| !test.holds(sets, &terminals, &self.facts[facts]))
            });
            narrowing = self.narrowings.of(tables, self.all.next_id(), &broken);
        }
        self.all.push(Lookahead {
            precedes_tight: terminals.iter().any(|&terminal| sets[tables.before_tight].contains(terminal)),
            terminals,
            narrowing,
            broken,
            touching: None,
            starts: OnceCell::new(),
        })
    }

    /// The lookahead for a token that is all of `terminals`, which must be sorted and not empty.
    pub fn tie(&mut self, tables: &Tables, terminals: &[TerminalId]) -> LookaheadId {
        if let [terminal] = terminals {
            return terminal.alone();
        }
        self.ties.get(terminals).copied().unwrap_or_else(|| {
            let id = self.add(tables, terminals.to_vec(), FactsId::NONE);
            self.ties.insert(terminals.to_vec(), id);
            id
        })
    }

    /// What `token` is if nothing is skipped before it.
    #[inline(always)]
    pub fn touching(&mut self, tables: &Tables, token: LookaheadId) -> LookaheadId {
        self.all[token].touching.unwrap_or_else(|| self.learn_touching(tables, token))
    }

    #[cold]
    fn learn_touching(&mut self, tables: &Tables, token: LookaheadId) -> LookaheadId {
        let plain = &self.all[token].terminals;
        let twins = plain.iter().filter_map(|&terminal| tables.terminals[terminal].tight);
        let mut terminals: Vec<TerminalId> = plain.iter().copied().chain(twins).collect();
        terminals.sort_unstable();
        terminals.dedup();
        let touching = self.tie(tables, &terminals);
        *self.all[token].touching.insert(touching)
    }

    /// `token`, which has no facts yet, at a place of which `facts` are known.
    pub fn informed(&mut self, tables: &Tables, token: LookaheadId, facts: FactsId) -> LookaheadId {
        if facts == FactsId::NONE {
            return token;
        }
        self.informed.get(&(token, facts)).copied().unwrap_or_else(|| {
            let id = self.add(tables, self.all[token].terminals.clone(), facts);
            self.informed.insert((token, facts), id);
            id
        })
    }

    pub fn facts(&self, facts: FactsId) -> &[Fact] {
        &self.facts[facts]
    }

    pub fn with_fact(&mut self, known: FactsId, fact: Fact) -> FactsId {
        *self.added_facts.get_or_insert_with((known, fact), || {
            let mut facts = self.facts[known].clone();
            if let Err(at) = facts.binary_search(&fact) {
                facts.insert(at, fact);
            }
            self.facts.intern(facts)
        })
    }

    /// `known`, and that each terminal of `token` which a condition asks about has matched.
    #[inline]
    pub fn having_seen(&mut self, tables: &Tables, known: FactsId, token: LookaheadId) -> FactsId {
        self.seen.get(&(known, token)).copied().unwrap_or_else(|| {
            let watched = self.all[token]
                .terminals
                .clone()
                .into_iter()
                .filter(|&one| tables.is_watched(one));
            let facts = watched.fold(known, |facts, terminal| self.with_fact(facts, Fact::Saw(terminal)));
            self.seen.insert((known, token), facts);
            facts
        })
    }

    /// An estimate of the memory held, apart from what [`Lookahead::filter`] allocates.
    pub(super) fn bytes(&self) -> usize {
        self.all.len() * (size_of::<Lookahead>() + 32)
            + self.added_facts.len() * 256
            + self.seen.bytes()
            + self.narrowings.bytes
    }
}

impl Index<LookaheadId> for Lookaheads {
    type Output = Lookahead;

    #[inline]
    fn index(&self, id: LookaheadId) -> &Lookahead {
        &self.all[id]
    }
}

impl Lookahead {
    /// Adds to `bytes` what it allocates.
    pub(super) fn filter<'l>(&'l self, tables: &'l Tables, bytes: &mut usize) -> LookaheadFilter<'l> {
        let starts = self.starts.get_or_init(|| {
            let sets = match self.terminals[..] {
                [] => BitSet::marking(&tables.terminal_sets, |set| !set.is_empty()),
                [only] => BitSet::marking(&tables.terminal_sets, |set| set.contains(only)),
                _ => BitSet::marking(&tables.terminal_sets, |set| {
                    self.terminals.iter().any(|&terminal| set.contains(terminal))
                }),
            };
            let may_be = |terminal: &TerminalId| self.terminals.is_empty() || self.terminals.contains(terminal);
            let items = self.narrowing.starting_with(tables, tables.terminals.ids().filter(may_be));
            *bytes += sets.bytes() + items.as_ref().map_or(0, BitSet::bytes) + 16;
            Starts { sets, items }
        });
        LookaheadFilter { tables, lookahead: self, starts }
    }
}

impl LookaheadFilter<'_> {
    /// Whether a FIRST or FOLLOW set has this token.
    #[inline(always)]
    pub fn meets(self, set: TerminalSetId) -> bool {
        self.starts.sets.contains(set)
    }

    /// Whether its condition keeps `production` from ending before this token.
    #[inline(always)]
    pub fn blocks(self, production: ProductionId) -> bool {
        self.lookahead.broken.has(self.tables.productions[production].condition)
    }

    /// Whether `item` can derive something that starts with this token.
    #[inline(always)]
    pub fn starts(self, item: ItemId) -> bool {
        self.meets(self.tables.items[item].first) && self.starts.items.as_ref().is_none_or(|items| items.contains(item))
    }
}
