//! All that is known of a grammar before any input: what the compiler makes, and the engine reads.
//!
//! The grammar is plain BNF here, and each right side is a chain of *suffix items*. An item is a head symbol and the
//! item that follows it, and equal suffixes are one item. For `A = "x" B "z"; C = "y" B "z";`:
//!
//! ```text
//! A → ["x" B "z"] ─┐
//!                  ├→ [B "z"] → ["z"] → []
//! C → ["y" B "z"] ─┘
//! ```
//!
//! Items are numbered so that those with one head are neighbours. "Which items wait for `B`?" is then a range of a bit
//! set. Definitions and alternatives are the grammar as it was written, and serve only to show trees and errors in its
//! terms.

mod codec;
mod conditions;
pub mod editor;
mod fields;
mod hooks;
mod lexer;
mod nesting;
mod operators;
mod shortest;

pub use conditions::{ConditionId, Conditions, Fact, Flags, Test, When};
pub use fields::{FieldId, InField};
pub use hooks::{Hook, HookId, HookKind};
pub use lexer::*;
pub use nesting::{Height, Nesting};
pub use shortest::{Measure, Shortest};

use crate::support::bits::BitSet;
use crate::support::ids::{Id, IdRange, IdVec};
use std::sync::OnceLock;

crate::ids! {
    /// A kind of token.
    pub struct TerminalId;
    /// A nonterminal of the plain BNF that the engine runs.
    pub struct RuleId;
    /// A production of the plain BNF. Those of one rule are contiguous.
    pub struct ProductionId;
    /// A suffix item. Those with one head are contiguous.
    pub struct ItemId;
    /// A rule as written, or a helper made for a list, option or group.
    /// Precedence turns one definition into several rules.
    pub struct DefinitionId;
    /// An alternative of a definition. Precedence turns one into several productions.
    pub struct AlternativeId;
    /// An index into [`Tables::terminal_sets`].
    pub struct TerminalSetId;
    /// An index into [`Tables::rule_sets`].
    pub struct RuleSetId;
    /// The terminals that one token may be: each terminal alone, then "any", then the ties.
    pub struct LookaheadId;
}

impl TerminalId {
    /// The end of the input.
    pub const END: Self = Self(0);

    #[inline]
    pub fn alone(self) -> LookaheadId {
        LookaheadId(self.0)
    }
}

impl ItemId {
    /// The suffix with no symbols.
    pub const EMPTY: Self = Self(0);
}

impl TerminalSetId {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Terminal(TerminalId),
    Rule(RuleId),
}

impl Symbol {
    #[inline]
    pub fn as_terminal(self) -> Option<TerminalId> {
        if let Self::Terminal(terminal) = self {
            Some(terminal)
        } else {
            None
        }
    }

    #[inline]
    pub fn as_rule(self) -> Option<RuleId> {
        if let Self::Rule(rule) = self { Some(rule) } else { None }
    }
}

#[derive(Debug, PartialEq)]
pub struct Tables {
    pub terminals: IdVec<TerminalId, Terminal>,
    pub rules: IdVec<RuleId, Rule>,
    pub productions: IdVec<ProductionId, Production>,
    pub items: IdVec<ItemId, Item>,
    pub definitions: IdVec<DefinitionId, Definition>,
    pub alternatives: IdVec<AlternativeId, Alternative>,
    pub entries: Vec<Entry>,
    /// The names that `token` declares.
    pub token_names: Vec<(String, TerminalId)>,
    /// For each item, the productions whose whole right side it is.
    pub whole: ItemLists<ProductionId>,
    /// For each item, the items that have it as their tail after a nullable head.
    pub after_nullable: ItemLists<ItemId>,
    pub terminal_sets: IdVec<TerminalSetId, BitSet<TerminalId>>,
    pub rule_sets: IdVec<RuleSetId, BitSet<RuleId>>,
    pub conditions: Conditions,
    /// The terminals that a tight one can follow, or the end of a tight entry. With the end, if any terminal is tight.
    pub before_tight: TerminalSetId,
    pub skips: IdVec<SkipId, Skip>,
    /// Terminals that the lexer can match with the same text.
    pub ties: Vec<Vec<TerminalId>>,
    /// Productions that derive no text. The engine never sees them; the paper's figures count them.
    pub unproductive: Vec<(RuleId, Vec<Symbol>)>,
    pub lexicon: Lexicon,
    pub functions: Vec<Function>,
    pub hooks: IdVec<HookId, Hook>,
    /// It is empty unless the grammar has hooks and an ANTLR lexer.
    pub lexer_code: LexerCode,
    /// Whether a parse gives only the ordered tree, unless its parser says otherwise.
    pub ordered: bool,
    /// Whether it is an ABNF grammar whose values were meant as bytes.
    pub is_of_bytes: bool,
    /// Whether any alternative has `#[prefer]` or `#[avoid]`.
    pub has_preferences: bool,
    /// The bytes of an [`editor::Editor`]. There are none unless the grammar has an `editor` block.
    pub editor: Box<[u8]>,
    /// These are made on first use.
    pub nesting: OnceLock<Nesting>,
    pub operators: OnceLock<BitSet<TerminalId>>,
}

#[derive(Debug, PartialEq)]
pub struct Terminal {
    /// As the grammar spells it: `NAME`, `"if"` or `r"[0-9]+"`.
    pub name: String,
    pub literal: Option<String>,
    /// Whether its literal matches in any letter case.
    pub is_any_case: bool,
    pub description: Option<String>,
    /// The items whose head it is.
    pub items: IdRange<ItemId>,
    /// The terminal that users know: itself, unless it is a tight twin.
    pub plain: TerminalId,
    /// Its twin that must touch the token before it, if the grammar has one.
    pub tight: Option<TerminalId>,
    pub role: TokenRole,
    /// Whether the grammar's author wrote it after a `!`.
    pub is_forbidden: bool,
    /// What runs when it is taken.
    pub effect: Option<HookId>,
}

#[derive(Debug, PartialEq)]
pub struct Skip {
    pub name: Option<String>,
    pub when: When,
}

/// What a token stands for. All but text are made of white space, and may be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum TokenRole {
    #[default]
    Text,
    EndsLine,
    /// It stands before a line that starts in the column of its block.
    StartsItem,
    OpensBlock,
    ClosesBlock,
}

impl TokenRole {
    /// How many more blocks are open after such a token.
    pub fn blocks(self) -> i32 {
        match self {
            Self::OpensBlock => 1,
            Self::ClosesBlock => -1,
            Self::Text | Self::EndsLine | Self::StartsItem => 0,
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Rule {
    pub definition: DefinitionId,
    /// The rule of which it keeps some derivations, such as those that start tightly. Mostly that is itself.
    pub original: RuleId,
    pub productions: IdRange<ProductionId>,
    /// The items whose head it is.
    pub items: IdRange<ItemId>,
    pub nullable: bool,
    pub follow: TerminalSetId,
    /// The rules that predicting it predicts, itself included.
    pub predicts: RuleSetId,
}

#[derive(Debug, PartialEq)]
pub struct Production {
    pub rule: RuleId,
    pub item: ItemId,
    pub alternative: AlternativeId,
    /// It completes only where this holds.
    pub condition: ConditionId,
    /// Whether it is no part of the language: one of [`Conditions::mistakes`], or a predicate's [`Hook::question`].
    pub is_mistake: bool,
    /// The operators that `#[nonassoc]` keeps from following it.
    pub nonassoc: TerminalSetId,
}

#[derive(Debug, PartialEq)]
pub struct Item {
    pub head: Symbol,
    pub tail: ItemId,
    pub nullable: bool,
    pub first: TerminalSetId,
    pub follow: TerminalSetId,
    /// Copied from the tail, so that a sweep over the items with one head reads memory in order.
    pub tail_first: TerminalSetId,
    pub tail_nullable: bool,
}

#[derive(Debug, PartialEq)]
pub struct Definition {
    pub name: String,
    pub description: Option<String>,
    /// Users never see a helper: its children stand in its place.
    pub helper: bool,
    pub has_preferences: bool,
}

#[derive(Debug, PartialEq)]
pub struct Alternative {
    pub definition: DefinitionId,
    /// Its place among the alternatives of its definition.
    pub index: u32,
    /// The place of the first alternative that has the same variant in typed trees.
    pub variant: u32,
    pub label: Option<String>,
    /// The message of its `#[error]`.
    pub error: Option<String>,
    /// The right side of one of its productions. All have the same shape.
    pub item: ItemId,
    pub cost: f64,
    pub preference: Preference,
    /// What it does to its list, if it belongs to one.
    pub list: Option<ListStep>,
    /// What it is to its rule, if that is a left-recursive rule of ANTLR's.
    pub climb: Option<Climb>,
    /// The symbols that typed trees keep. Left out for a written alternative that names none.
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Preference {
    Avoided,
    #[default]
    Plain,
    Preferred,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ListStep {
    /// Whether the first symbol is the list so far. Such a right side is an item that nothing else has.
    pub continues: bool,
    pub adds: Addition,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Addition {
    Nothing,
    /// An item up to the least count, with its separator.
    RequiredItem,
    OptionalItem,
    /// An item of a non-greedy loop.
    ReluctantItem,
    /// A last separator.
    Separator,
}

/// ANTLR reads a left-recursive rule as a list: an operand, then operators. It tries them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Climb {
    Operand,
    /// This and the next start with the rule itself. Their right sides are items that nothing else has.
    Binary,
    Suffix,
}

#[derive(Debug, PartialEq)]
pub struct Field {
    /// An index into the symbols.
    pub at: u32,
    pub name: Option<String>,
}

/// A rule at which a parse can start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub rule: RuleId,
    /// The rule, then the end of the input.
    pub item: ItemId,
    /// Whether nothing may be skipped before the end.
    pub is_tight: bool,
}

/// A list for each item, stored flat.
#[derive(Debug, PartialEq)]
pub struct ItemLists<T> {
    starts: Vec<u32>,
    members: Vec<T>,
}

impl<T: Ord> ItemLists<T> {
    pub fn new(item_count: usize, mut pairs: Vec<(ItemId, T)>) -> Self {
        pairs.sort_unstable();
        let mut starts = vec![0; item_count + 1];
        for (item, _) in &pairs {
            starts[item.index() + 1] += 1;
        }
        for at in 0..item_count {
            starts[at + 1] += starts[at];
        }
        Self {
            starts,
            members: pairs.into_iter().map(|(_, member)| member).collect(),
        }
    }

    pub fn all(&self) -> &[T] {
        &self.members
    }

    #[inline]
    pub fn of(&self, item: ItemId) -> &[T] {
        &self.members[self.starts[item.index()] as usize..self.starts[item.index() + 1] as usize]
    }
}

impl Terminal {
    /// How many more brackets it opens than closes, if it is a literal.
    pub fn brackets(&self) -> i32 {
        let change =
            |byte| i32::from(matches!(byte, b'(' | b'[' | b'{')) - i32::from(matches!(byte, b')' | b']' | b'}'));
        self.literal.iter().flat_map(|literal| literal.bytes()).map(change).sum()
    }
}

impl Alternative {
    /// Whether the order reads it as adding to its first symbol.
    pub fn continues(&self) -> bool {
        self.list.is_some_and(|step| step.continues) || self.climb > Some(Climb::Operand)
    }
}

impl Tables {
    /// The items whose head is `symbol`.
    #[inline]
    pub fn headed_by(&self, symbol: Symbol) -> IdRange<ItemId> {
        match symbol {
            Symbol::Terminal(terminal) => self.terminals[terminal].items,
            Symbol::Rule(rule) => self.rules[rule].items,
        }
    }

    /// The symbols of `item`, from left to right.
    pub fn symbols(&self, mut item: ItemId) -> impl Iterator<Item = Symbol> + Clone {
        std::iter::from_fn(move || {
            let Item { head, tail, .. } = *(item != ItemId::EMPTY).then(|| &self.items[item])?;
            item = tail;
            Some(head)
        })
    }

    pub fn first(&self, item: ItemId) -> &BitSet<TerminalId> {
        &self.terminal_sets[self.items[item].first]
    }

    /// The productions of `rule` that are part of the language.
    pub fn valid_productions(&self, rule: RuleId) -> impl Iterator<Item = ProductionId> + Clone {
        let all = self.rules[rule].productions.iter();
        all.filter(|&production| !self.productions[production].is_mistake)
    }

    /// The right side of each of its [valid productions](Self::valid_productions).
    pub fn valid_right_sides(&self, rule: RuleId) -> impl Iterator<Item = ItemId> {
        self.valid_productions(rule).map(|production| self.productions[production].item)
    }

    /// The productions that an author wrote as part of the language, and that are no helpers.
    pub fn written_productions(&self) -> impl Iterator<Item = &Production> {
        let all = self.productions.iter();
        all.filter(|production| !production.is_mistake && !self.is_helper(production.alternative))
    }

    pub fn is_watched(&self, terminal: TerminalId) -> bool {
        self.terminal_sets[self.conditions.watched].contains(terminal)
    }

    /// Each predicate, with its [`Hook::question`].
    pub fn predicates(&self) -> impl Iterator<Item = (HookId, TerminalId)> {
        self.hooks.enumerate().filter_map(|(id, hook)| Some((id, hook.question?)))
    }

    /// The terminals that may come after the predicate with this `question`.
    pub fn after_question(&self, question: TerminalId) -> &BitSet<TerminalId> {
        let item = self.terminals[question].items.iter().next();
        &self.terminal_sets[item.map_or(TerminalSetId::EMPTY, |item| self.items[item].follow)]
    }

    /// See [`Conditions::skippable`].
    pub fn skippable(&self) -> impl Iterator<Item = TerminalId> {
        self.terminal_sets[self.conditions.skippable].iter()
    }

    #[inline(always)]
    pub fn has_tight(&self) -> bool {
        self.before_tight != TerminalSetId::EMPTY
    }

    /// Whether the column of a token can decide what the lexer gives.
    pub fn has_columns(&self) -> bool {
        self.terminals.iter().any(|terminal| terminal.role == TokenRole::StartsItem)
    }

    pub fn plain(&self, terminal: TerminalId) -> TerminalId {
        self.terminals[terminal].plain
    }

    pub fn is_tight(&self, terminal: TerminalId) -> bool {
        self.plain(terminal) != terminal
    }

    /// The lookahead that lets everything through.
    #[inline]
    pub fn any_lookahead(&self) -> LookaheadId {
        LookaheadId::new(self.terminals.len())
    }

    /// The terminals of every static lookahead, in the order of their ids. "Any" has none.
    pub fn lookaheads(&self) -> impl Iterator<Item = Vec<TerminalId>> {
        let alone = self.terminals.ids().map(|terminal| vec![terminal]);
        alone.chain([Vec::new()]).chain(self.ties.iter().cloned())
    }

    /// The terminals of one static lookahead.
    pub fn members(&self, lookahead: LookaheadId) -> impl Iterator<Item = TerminalId> {
        let tie = lookahead
            .index()
            .checked_sub(self.terminals.len() + 1)
            .map(|tie| &self.ties[tie]);
        let alone = (lookahead.index() < self.terminals.len()).then_some(TerminalId(lookahead.0));
        alone.into_iter().chain(tie.into_iter().flatten().copied())
    }

    #[inline]
    pub fn nesting(&self) -> &Nesting {
        self.nesting.get_or_init(|| Nesting::new(self))
    }

    pub fn operators(&self) -> &BitSet<TerminalId> {
        self.operators.get_or_init(|| operators::find(self))
    }

    /// The production whose right side `item` is, if its head is that list, or that row of operators, so far.
    pub fn continued_by(&self, item: ItemId) -> Option<&Production> {
        let production = &self.productions[*self.whole.of(item).first()?];
        (self.alternatives[production.alternative].continues() && self.items[item].tail != ItemId::EMPTY)
            .then_some(production)
    }

    pub fn rule_name(&self, alternative: AlternativeId) -> &str {
        &self.definitions[self.alternatives[alternative].definition].name
    }

    /// The label of an alternative, or else the name of its rule.
    pub fn title(&self, alternative: AlternativeId) -> &str {
        self.alternatives[alternative]
            .label
            .as_deref()
            .unwrap_or_else(|| self.rule_name(alternative))
    }

    pub fn is_helper(&self, alternative: AlternativeId) -> bool {
        self.definitions[self.alternatives[alternative].definition].helper
    }
}
