//! The alphabet of the proof: what one token can be to two parses, and what the conditions make of it.
//!
//! A real token is a set of terminals, and conditions also see some that were refused or skipped. Two parses use one
//! member each. A further terminal that only `!` names can only forbid them more, so for those it is enough to look at
//! each terminal alone and at each pair that can tie. One that `&` names can allow them more. So each of those classes
//! comes once for each set of required terminals that may be seen with it.
//!
//! Nothing is known of a predicate, but that it gives both parses the same answer. So a class also comes once for each
//! set of answers of the predicates that may stand before it.
//!
//! A fallback counts as allowed here, and `race` deals with it. A `#[when]` only removes trees, and is ignored.

use crate::budget::{Budget, Spent};
use crate::lexer::model;
use crate::words::all_answers;
use std::collections::BTreeSet;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::{
    ConditionId, Fact, ItemId, ProductionId, RuleId, Symbol, Tables, TerminalId, Test,
};
use tailwood_runtime::internal::{BitSet, Components, IdVec};

ids! {
    /// One or two terminals, with their tight twins if the token touches the one before.
    pub(super) struct ClassId;
}

/// With more required terminals than this beside a token, each condition on them is taken to go either way.
const MOST_COMPANIONS: usize = 3;

/// Of more predicates than this before a token, the further ones are taken to hold and to fail at once.
const MOST_PREDICATES: usize = 4;

/// A class, with what conditions see beside it.
#[derive(Clone)]
struct Class {
    terminals: Vec<TerminalId>,
    surely_seen: Vec<Fact>,
    perhaps_seen: Vec<Fact>,
}

impl Class {
    fn may_pass(&self, tables: &Tables, test: Test) -> bool {
        let holds = |facts| test.holds(&tables.terminal_sets, &self.terminals, facts);
        test == Test::FallsBack || holds(&self.surely_seen) || holds(&self.perhaps_seen)
    }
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
    /// The classes before which each condition can hold.
    allowed: IdVec<ConditionId, Mask>,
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
        let classes = with_companions(tables, tokens(tables, budget)?, budget)?;
        let classes = with_answers(tables, classes, budget)?;
        let none = Mask::new(classes.len());
        let all = Mask::of(classes.len(), classes.ids());
        let set_cost = 1 + classes.len() / 512;
        budget.spend((tables.terminals.len() + tables.rules.len() + tables.items.len()) * set_cost)?;
        let mut of_terminal = IdVec::filled(none.clone(), tables.terminals.len());
        for (class, Class { terminals, .. }) in classes.enumerate() {
            for &terminal in terminals {
                of_terminal[terminal].insert(class);
            }
        }
        let allowing = |tests: &Vec<Test>| {
            BitSet::marking(&classes, |class| tests.iter().all(|&test| class.may_pass(tables, test)))
        };
        let allowed = tables.conditions.all.iter().map(allowing).collect();
        let of_rule = IdVec::filled(Start { first: none.clone(), empty: none.clone() }, tables.rules.len());
        let of_item = IdVec::filled(None, tables.items.len());
        let mut alphabet = Self {
            tables,
            classes: classes.iter().map(|class| class.terminals.clone()).collect(),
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
        let sides = |rule: RuleId| tables.valid_productions(rule).map(|id| (id, tables.productions[id].item));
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
        &self.allowed[self.tables.productions[production].condition]
    }
}

/// Single terminals come first, so the first class of a mask makes the plainest example.
fn tokens(tables: &Tables, budget: &Budget) -> Result<Vec<Vec<TerminalId>>, Spent> {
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

fn with_companions(
    tables: &Tables,
    tokens: Vec<Vec<TerminalId>>,
    budget: &Budget,
) -> Result<IdVec<ClassId, Class>, Spent> {
    let companions = model(tables).companions();
    if companions.is_some() {
        budget.spend((tokens.len() * tables.conditions.all.len()) << MOST_COMPANIONS)?;
    }
    let mut classes = IdVec::default();
    for terminals in tokens {
        let of_members = companions
            .iter()
            .flat_map(|all| terminals.iter().map(|&own| &all[tables.plain(own)]));
        let beside: BTreeSet<Fact> = of_members.flat_map(BitSet::iter).map(Fact::Saw).collect();
        let beside = Vec::from_iter(beside);
        // A token that is only its tight twins is seen as its plain terminals too.
        let own = Vec::from_iter(terminals.iter().map(|&terminal| Fact::Saw(tables.plain(terminal))));
        if beside.len() > MOST_COMPANIONS {
            classes.push(Class {
                terminals,
                perhaps_seen: [&own[..], &beside].concat(),
                surely_seen: own,
            });
            continue;
        }
        for subset in 0..1 << beside.len() {
            let seen: Vec<Fact> = (0..beside.len())
                .filter(|bit| subset >> bit & 1 != 0)
                .map(|bit| beside[bit])
                .chain(own.iter().copied())
                .collect();
            classes.push(Class {
                terminals: terminals.clone(),
                surely_seen: seen.clone(),
                perhaps_seen: seen,
            });
        }
    }
    Ok(classes)
}

fn with_answers(
    tables: &Tables,
    unanswered: IdVec<ClassId, Class>,
    budget: &Budget,
) -> Result<IdVec<ClassId, Class>, Spent> {
    if !tables.conditions.has_predicates() {
        return Ok(unanswered);
    }
    let mut classes = IdVec::default();
    for class in unanswered.iter() {
        let may_precede = |&(_, question): &(_, TerminalId)| {
            class
                .terminals
                .iter()
                .any(|&terminal| tables.after_question(question).contains(terminal))
        };
        let asked = tables.predicates().filter(may_precede).take(MOST_PREDICATES);
        for answers in all_answers(asked.map(|(predicate, _)| predicate).collect()) {
            budget.spend(tables.conditions.all.len())?;
            let mut answered = class.clone();
            answered.surely_seen.extend(&answers);
            answered.perhaps_seen.extend(answers);
            classes.push(answered);
        }
    }
    Ok(classes)
}
