//! The grammar as a descent reads it: from the left, with its choices in their order.
//!
//! The order is defined on the rules as they were written, and the tables have many copies of some. So a descent
//! follows all copies of an alternative at once, as a set of *threads*, and those that do not fit drop out on the way.
//!
//! A list is a left-recursive rule in the tables, and so is a row of ANTLR's operators. Here it is a loop: after each
//! item comes a *menu* of the ways to go on or to stop. Any other rule has its alternatives on its first menu, and only
//! the stop on its second.

use crate::common::cache::Cache;
use crate::common::order::Move;
use crate::support::bits::BitSet;
use crate::support::ids::{Id, IdVec};
use crate::support::intern::Interner;
use crate::support::journal::Journal;
use crate::tables::{Addition, DefinitionId, ItemId, LookaheadId, ProductionId, RuleId, Symbol, Tables};

crate::ids! {
    /// Threads that stand at the same place of the same alternative.
    pub(super) struct ThreadsId;
    /// Copies of one definition.
    pub(super) struct CopiesId;
    pub(super) struct MenuId;
}

/// The descent has come to a part of the grammar whose trees it cannot list in their order.
pub(super) struct Unfit;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    production: ProductionId,
    rest: ItemId,
}

/// What threads need next.
#[derive(Clone, Copy)]
pub(super) enum Need {
    Token,
    Rule(CopiesId),
    /// They are at their end, where only a condition can still stop them.
    Nothing,
}

/// What threads are moved on by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Event {
    /// The next token. Threads at their end only look at it.
    Token(LookaheadId),
    Completed(CopiesId),
}

#[derive(Clone, Copy)]
pub(super) enum Choice {
    Take(ThreadsId),
    /// These of the wanted copies end here.
    Stop(CopiesId),
}

pub(super) struct Automaton<'g> {
    tables: &'g Tables,
    threads: Interner<ThreadsId, Vec<Thread>>,
    needs: IdVec<ThreadsId, Need>,
    copies: Interner<CopiesId, Vec<RuleId>>,
    steps: Journal<(ThreadsId, Event), Option<ThreadsId>>,
    menu_ids: Journal<(CopiesId, Option<ThreadsId>), MenuId>,
    menus: IdVec<MenuId, Vec<Choice>>,
    /// How many threads and productions it has looked at.
    pub work: u64,
    owned_bytes: usize,
}

impl<'g> Automaton<'g> {
    pub fn new(tables: &'g Tables) -> Self {
        Self {
            tables,
            threads: Interner::default(),
            needs: IdVec::default(),
            copies: Interner::default(),
            steps: Journal::default(),
            menu_ids: Journal::default(),
            menus: IdVec::default(),
            work: 0,
            owned_bytes: 0,
        }
    }

    /// An estimate. Each set of threads has at most one set of copies, which is smaller.
    pub fn bytes(&self) -> usize {
        self.threads.bytes() + self.copies.bytes() + self.steps.bytes() + self.menu_ids.bytes() + 2 * self.owned_bytes
    }

    pub fn copies(&mut self, mut rules: Vec<RuleId>) -> CopiesId {
        rules.sort_unstable();
        rules.dedup();
        self.copies.intern(rules)
    }

    pub fn definition(&self, copies: CopiesId) -> DefinitionId {
        self.tables.rules[self.copies[copies][0]].definition
    }

    pub fn need(&self, threads: ThreadsId) -> Need {
        self.needs[threads]
    }

    pub fn choice(&self, menu: MenuId, index: u32) -> Option<Choice> {
        self.menus[menu].get(index as usize).copied()
    }

    /// Whether `choice` is worth a try before the token `next`.
    pub fn suits(&self, cache: &mut Cache, choice: Choice, next: LookaheadId) -> bool {
        let tables = self.tables;
        let next = cache.filter(next);
        match choice {
            Choice::Stop(copies) => self.copies[copies].iter().any(|&rule| next.meets(tables.rules[rule].follow)),
            Choice::Take(threads) => {
                let may_start = |&Thread { rest, .. }| tables.items[rest].nullable || next.starts(rest);
                self.threads[threads].iter().any(may_start)
            }
        }
    }

    /// The threads that are left after `event`, if any is.
    pub fn after(&mut self, cache: &mut Cache, threads: ThreadsId, event: Event) -> Result<Option<ThreadsId>, Unfit> {
        if let Some(&known) = self.steps.get(&(threads, event)) {
            return Ok(known);
        }
        let mut left = Vec::new();
        for &Thread { production, rest } in &self.threads[threads] {
            let item = &self.tables.items[rest];
            let fits = match (event, item.head) {
                (Event::Token(next), _) if rest == ItemId::EMPTY => !cache.filter(next).blocks(production),
                (Event::Token(next), Symbol::Terminal(head)) => cache.lookaheads[next].terminals.contains(&head),
                (Event::Completed(copies), Symbol::Rule(head)) => self.copies[copies].binary_search(&head).is_ok(),
                _ => false,
            };
            if fits {
                left.push(Thread { production, rest: item.tail });
            }
        }
        self.work += self.threads[threads].len() as u64;
        let left = if left.is_empty() {
            None
        } else {
            Some(self.intern(left)?)
        };
        self.steps.insert((threads, event), left);
        Ok(left)
    }

    fn intern(&mut self, threads: Vec<Thread>) -> Result<ThreadsId, Unfit> {
        let tables = self.tables;
        let id = self.threads.intern(threads);
        if id.index() < self.needs.len() {
            return Ok(id);
        }
        self.owned_bytes += size_of_val(&self.threads[id][..]);
        let heads = self.threads[id].iter().map(|thread| tables.symbols(thread.rest).next());
        let as_written =
            |head: Option<Symbol>| head.map(|head| head.as_rule().map(|rule| tables.rules[rule].definition));
        let first = heads.clone().next().and_then(as_written);
        if heads.clone().any(|head| as_written(head) != first) {
            return Err(Unfit);
        }
        let need = match first {
            None => Need::Nothing,
            Some(None) => Need::Token,
            Some(Some(_)) => {
                let rules = heads.filter_map(|head| head?.as_rule()).collect();
                Need::Rule(self.copies(rules))
            }
        };
        Ok(self.needs.push(need))
    }

    /// The choices on the way to one of the `wanted` copies: at their start, or after the threads that are `done`.
    pub fn menu(&mut self, wanted: CopiesId, done: Option<ThreadsId>) -> Result<MenuId, Unfit> {
        if let Some(&known) = self.menu_ids.get(&(wanted, done)) {
            return Ok(known);
        }
        let tables = self.tables;
        // A preference compares whole readings of a span, so it can take away the one that comes first.
        if tables.definitions[self.definition(wanted)].has_preferences {
            return Err(Unfit);
        }
        let family = self.family(wanted);
        let mut menu = Draft { tables, moves: Vec::new(), finished: Vec::new() };
        match done {
            Some(done) => menu
                .finished
                .extend(self.threads[done].iter().map(|one| tables.productions[one.production].rule)),
            None => {
                for production in family.iter().flat_map(|rule| tables.valid_productions(rule)) {
                    if !continues(tables, production) {
                        menu.add(production, tables.productions[production].item)?;
                    }
                }
            }
        }
        let mut finished = BitSet::new(tables.rules.len());
        while let Some(rule) = menu.finished.pop() {
            if !finished.insert(rule) {
                continue;
            }
            for item in tables.rules[rule].items.iter() {
                self.work += 1;
                for &production in tables.whole.of(item) {
                    let own = &tables.productions[production];
                    if family.contains(own.rule) && !own.is_mistake && continues(tables, production) {
                        menu.add(production, tables.items[item].tail)?;
                    }
                }
            }
        }
        let ending: Vec<RuleId> = self.copies[wanted]
            .iter()
            .copied()
            .filter(|&rule| finished.contains(rule))
            .collect();
        let mut stop = (!ending.is_empty()).then(|| Choice::Stop(self.copies(ending)));
        let mut moves = menu.moves;
        let mut choices = Vec::new();
        while let Some(least) = moves.iter().map(|&(what, _)| what).min() {
            self.work += moves.len() as u64;
            choices.extend(stop.take_if(|_| Move::Stop < least));
            let threads = moves.iter().filter(|&&(what, _)| what == least).map(|&(_, thread)| thread);
            choices.push(Choice::Take(self.intern(threads.collect())?));
            moves.retain(|&(what, _)| what != least);
        }
        choices.extend(stop);
        self.owned_bytes += size_of_val(&choices[..]);
        let id = self.menus.push(choices);
        self.menu_ids.insert((wanted, done), id);
        Ok(id)
    }

    /// The `wanted` copies, and the rules for all the shorter lists that they can start with.
    fn family(&mut self, wanted: CopiesId) -> BitSet<RuleId> {
        let tables = self.tables;
        let mut family = BitSet::new(tables.rules.len());
        let mut rest = self.copies[wanted].clone();
        while let Some(rule) = rest.pop() {
            if !family.insert(rule) {
                continue;
            }
            for production in tables.valid_productions(rule) {
                self.work += 1;
                if continues(tables, production) {
                    rest.extend(tables.items[tables.productions[production].item].head.as_rule());
                }
            }
        }
        family
    }
}

fn continues(tables: &Tables, production: ProductionId) -> bool {
    tables.alternatives[tables.productions[production].alternative].continues()
}

/// A menu in the making.
struct Draft<'g> {
    tables: &'g Tables,
    moves: Vec<(Move, Thread)>,
    /// Rules that end here, and whose continuations are still to be added.
    finished: Vec<RuleId>,
}

impl Draft<'_> {
    fn add(&mut self, production: ProductionId, rest: ItemId) -> Result<(), Unfit> {
        let tables = self.tables;
        let alternative = &tables.alternatives[tables.productions[production].alternative];
        let Some(what) = Move::of(alternative) else {
            self.finished.push(tables.productions[production].rule);
            return Ok(());
        };
        // Where an empty item stands in the order depends on what else is empty there.
        let is_optional = match alternative.list {
            Some(step) => step.adds != Addition::RequiredItem,
            None => alternative.continues(),
        };
        if is_optional && tables.items[rest].nullable {
            return Err(Unfit);
        }
        self.moves.push((what, Thread { production, rest }));
        Ok(())
    }
}
