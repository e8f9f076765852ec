//! The alphabet of the proof: what one token can be to two parses, and what `!` makes of it.
//!
//! A real token is a set of terminals. Two parses use one member each, and any further member can only forbid them
//! more. So it is enough to look at each terminal alone and at each pair that can tie.

use crate::budget::{Budget, Spent};
use crate::lexer::model;
use std::collections::BTreeSet;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::{ItemId, ProductionId, RuleId, Symbol, Tables, TerminalId, TerminalSetId};
use tailwood_runtime::internal::{BitSet, Components, IdVec};

ids! {
    /// One or two terminals, with their tight twins if the token touches the one before.
    pub(super) struct ClassId;
}

/// The classes that the next token may be of.
pub(super) type Mask = BitSet<ClassId>;

pub(super) struct Alphabet<'g> {
    tables: &'g Tables,
    pub classes: IdVec<ClassId, Vec<TerminalId>>,
    pub all: Mask,
    pub none: Mask,
    /// What work on one mask costs.
    pub set_cost: usize,
    of_terminal: IdVec<TerminalId, Mask>,
    /// By the set that a production's `!` names: the classes before which it can end.
    allowed: IdVec<TerminalSetId, Option<Mask>>,
    of_rule: IdVec<RuleId, Start>,
    of_item: IdVec<ItemId, Option<Start>>,
}

/// How a rule or a row of symbols can start.
#[derive(Clone)]
pub(super) struct Start {
    pub first: Mask,
    /// The classes before which it can be empty.
    pub empty: Mask,
}

impl<'g> Alphabet<'g> {
    pub fn new(tables: &'g Tables, budget: &Budget) -> Result<Self, Spent> {
        let classes = classes(tables, budget)?;
        let none = Mask::new(classes.len());
        let all = Mask::of(classes.len(), classes.ids());
        let set_cost = 1 + classes.len() / 512;
        budget.spend((tables.terminals.len() + tables.rules.len() + tables.items.len()) * set_cost)?;
        let mut of_terminal = IdVec::filled(none.clone(), tables.terminals.len());
        for (class, terminals) in classes.enumerate() {
            for &terminal in terminals {
                of_terminal[terminal].insert(class);
            }
        }
        let mut allowed = IdVec::filled(None, tables.terminal_sets.len());
        for production in tables.productions.iter() {
            let forbidden = tables.terminal_sets[production.unless].iter();
            allowed[production.unless].get_or_insert_with(|| {
                forbidden.fold(all.clone(), |left, terminal| left.without(&of_terminal[terminal]))
            });
        }
        let of_rule = IdVec::filled(Start { first: none.clone(), empty: none.clone() }, tables.rules.len());
        let of_item = IdVec::filled(None, tables.items.len());
        let mut alphabet = Self {
            tables,
            classes,
            all,
            none,
            set_cost,
            of_terminal,
            allowed,
            of_rule,
            of_item,
        };
        alphabet.find_starts(budget)?;
        Ok(alphabet)
    }

    fn find_starts(&mut self, budget: &Budget) -> Result<(), Spent> {
        let tables = self.tables;
        let sides = |rule: RuleId| {
            tables.rules[rule]
                .productions
                .iter()
                .map(|id| (id, tables.productions[id].item))
        };
        let children = |rule| {
            sides(rule)
                .flat_map(|(_, item)| tables.symbols(item))
                .filter_map(Symbol::as_rule)
        };
        for component in Components::find(tables.rules.len(), children).iter() {
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for (rule, (production, item)) in component
                    .iter()
                    .rev()
                    .flat_map(|&rule| sides(rule).map(move |side| (rule, side)))
                {
                    budget.spend(2 * self.set_cost)?;
                    let Start { first, empty } = self.start_of(item);
                    let empty = empty.and(self.allowed(production));
                    has_grown |= self.of_rule[rule].first.grow(&first) | self.of_rule[rule].empty.grow(&empty);
                }
            }
        }
        self.of_item = tables.items.ids().map(|item| Some(self.start_of(item))).collect();
        Ok(())
    }

    fn start_of(&self, item: ItemId) -> Start {
        let mut start = Start { first: self.none.clone(), empty: self.all.clone() };
        for symbol in self.tables.symbols(item) {
            start.first.union_with(&self.first(symbol).and(&start.empty));
            start.empty = start.empty.and(self.empty(symbol));
            if start.empty == self.none {
                break;
            }
        }
        start
    }

    pub fn first(&self, symbol: Symbol) -> &Mask {
        match symbol {
            Symbol::Terminal(terminal) => &self.of_terminal[terminal],
            Symbol::Rule(rule) => &self.of_rule[rule].first,
        }
    }

    pub fn empty(&self, symbol: Symbol) -> &Mask {
        symbol.as_rule().map_or(&self.none, |rule| &self.of_rule[rule].empty)
    }

    pub fn of_item(&self, item: ItemId) -> &Start {
        self.of_item[item].as_ref().expect("`new` finds all")
    }

    /// The classes before which `production` can end.
    pub fn allowed(&self, production: ProductionId) -> &Mask {
        self.allowed[self.tables.productions[production].unless]
            .as_ref()
            .expect("`new` finds all")
    }
}

/// Single terminals come first, so the first class of a mask makes the plainest example.
fn classes(tables: &Tables, budget: &Budget) -> Result<IdVec<ClassId, Vec<TerminalId>>, Spent> {
    let lexer = model(tables);
    let mut pairs = BTreeSet::from_iter(lexer.unlisted_ties());
    for tie in &tables.ties {
        budget.spend(tie.len() * tie.len() / 4)?;
        pairs.extend(
            tie.iter()
                .enumerate()
                .flat_map(|(at, &first)| tie[at + 1..].iter().map(move |&second| [first, second])),
        );
    }
    let alone = tables
        .terminals
        .ids()
        .filter(|&terminal| !tables.is_tight(terminal))
        .map(|terminal| vec![terminal]);
    // After a keyword that runs on into a word, a token is only its tight twins.
    let is_keyword = |terminal| lexer.is_keyword(terminal);
    let can_glue = tables.terminal_sets[tables.before_tight].iter().any(is_keyword);
    let with_twins = |plain: Vec<TerminalId>| {
        let twins: Vec<TerminalId> = plain.iter().filter_map(|&terminal| tables.terminals[terminal].tight).collect();
        let touching = (!twins.is_empty()).then(|| [&plain[..], &twins].concat());
        let glued = Some(twins).filter(|twins| can_glue && !twins.is_empty());
        [Some(plain), touching, glued].into_iter().flatten()
    };
    Ok(alone.chain(pairs.into_iter().map(Vec::from)).flat_map(with_twins).collect())
}
