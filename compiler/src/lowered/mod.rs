//! A checked grammar in plain BNF, which still knows what was written and what its trees keep.

mod conditions;
mod labels;
mod lexer;

pub use conditions::{Condition, Switch, Switches, WrittenConditionId};
pub use labels::Route;
pub use lexer::LexerKind;

use crate::pattern::Fragments;
use crate::source::Place;
use crate::surface::{Action, Code, Conventions, Level, Name, Origin, Precedence};
use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{
    AlternativeId, Climb, Flags, HookId, HookKind, LexerCode, ListStep, Preference, RuleId, SkipId, Symbol, TerminalId,
    TokenRole, When,
};

#[derive(Debug, Default)]
pub struct Lowered {
    pub terminals: IdVec<TerminalId, Terminal>,
    /// The names that `token` declares.
    pub token_names: Vec<(Name, TerminalId)>,
    pub skips: IdVec<SkipId, Skip>,
    pub fragments: Fragments,
    /// The first is the lowest bit of [`Flags`].
    pub flags: Vec<Name>,
    pub conditions: IdVec<WrittenConditionId, Condition>,
    pub hooks: IdVec<HookId, Hook>,
    pub lexer_code: LexerCode,
    /// The text of each token of an ANTLR lexer that has only one, apart from case, and is not written as a literal.
    pub fixed_texts: Vec<(TerminalId, String)>,
    /// The helpers that stand for predicates, even for those that are ignored.
    pub predicates: BTreeSet<RuleId>,
    /// The choices of single tokens in which a token must know its alternative, since those have different labels.
    pub marked_choices: BTreeSet<RuleId>,
    /// The characters of a word, if they are not those of `\w`.
    pub word: Option<Vec<(u32, u32)>>,
    /// For the helper that stands for each `Rule@level`: that rule, and the index of that level.
    pub at_levels: BTreeMap<RuleId, (RuleId, usize)>,
    /// A rule here has the same number as its `DefinitionId` in the tables.
    pub definitions: IdVec<RuleId, Definition>,
    pub alternatives: IdVec<AlternativeId, Alternative>,
    /// The default first.
    pub entries: Vec<RuleId>,
    /// The attributes for Rust, by the place of the name of their rule or field, or by that of their alternative.
    pub attributes: BTreeMap<(Bearer, Place), Vec<Place>>,
    /// The doc comments of fields, by the place of their name.
    pub field_docs: BTreeMap<Place, Vec<String>>,
    pub ordered: bool,
    pub lexer: LexerKind,
    /// Whether its greatest character is an ABNF value from 0x80 to 0xFF, which was then meant as a byte.
    pub is_of_bytes: bool,
    /// Whether lowering stopped at a limit on size, which leaves rules without their alternatives.
    pub is_cut_short: bool,
}

/// What an attribute stands before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bearer {
    Rule,
    Alternative,
    Field,
}

#[derive(Debug)]
pub struct Terminal {
    /// As the grammar spells it.
    pub name: String,
    pub place: Place,
    pub matches: Match,
    pub description: Option<String>,
    pub reserved: bool,
    pub soft: bool,
    /// Its twin that must touch the token before it.
    pub tight: Option<TerminalId>,
    pub role: TokenRole,
    /// Whether it is written after a `!`.
    pub is_forbidden: bool,
    pub effect: Option<HookId>,
}

/// A Rust function that sees the whole scan.
#[derive(Debug)]
pub struct Hook {
    /// Its first use.
    pub code: Code,
    pub kind: HookKind,
    /// See [`tables::Hook::question`](tailwood_runtime::internal::tables::Hook::question).
    pub question: Option<TerminalId>,
}

#[derive(Debug)]
pub struct Skip {
    pub name: Option<String>,
    pub matches: Match,
    pub place: Place,
    pub when: When,
}

#[derive(Debug)]
pub enum Match {
    Literal {
        text: String,
        any_case: bool,
    },
    Pattern(Hir),
    /// With its hook, if it takes a scan.
    Function(Name, Option<HookId>),
    /// As this terminal, with nothing skipped before it.
    Tight(TerminalId),
    /// The lexer's tables have no part in it: the end, layout, an extern token, a question, or a stand-in after an
    /// error.
    Nothing,
}

impl Terminal {
    pub fn new(name: String, place: Place, matches: Match) -> Self {
        Self {
            name,
            place,
            matches,
            description: None,
            reserved: false,
            soft: false,
            tight: None,
            role: TokenRole::Text,
            is_forbidden: false,
            effect: None,
        }
    }

    pub fn literal(&self) -> Option<&str> {
        if let Match::Literal { text, .. } = &self.matches {
            Some(text)
        } else {
            None
        }
    }
}

#[derive(Debug)]
pub struct Definition {
    /// As the grammar spells it, less any field names: `Expr`, `List<Expr>` or `("," Expr)*`.
    pub name: String,
    pub place: Place,
    pub role: Role,
    pub alternatives: Vec<AlternativeId>,
}

#[derive(Debug)]
pub enum Role {
    Written(Box<Written>),
    /// Nothing, or this.
    Optional(Symbol),
    /// A list, or a part of one. The fields of its alternatives are the elements that they add.
    List {
        element: Symbol,
        for_action: bool,
    },
    Group(Shape, GroupName),
}

/// A rule as written, or one instance of a rule with parameters.
#[derive(Debug)]
pub struct Written {
    /// Without arguments.
    pub name: String,
    /// What trees call it: its name with its arguments, and without their flags.
    pub title: String,
    pub conventions: &'static Conventions,
    pub docs: Vec<String>,
    pub description: Option<String>,
    pub arguments: Vec<(String, Symbol)>,
    pub value_type: Option<Place>,
    pub levels: Vec<Level>,
    pub tight: bool,
}

/// What a group keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Nothing but where it lies.
    Span,
    /// One value, of the same type in every alternative.
    Single,
    Tuple,
    Struct,
    Enum,
}

/// The parts of the name for a group's own type: its rule, then any labels and fields on the way to it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct GroupName {
    pub rule: RuleId,
    pub path: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Alternative {
    pub rule: RuleId,
    pub place: Place,
    pub symbols: Vec<Symbol>,
    /// What trees keep, from left to right.
    pub fields: Vec<Field>,
    /// From those to the values of its labels, if it is an alternative of an ANTLR rule.
    pub routes: Vec<Route>,
    /// What it does to its list, if it belongs to one.
    pub list: Option<ListStep>,
    pub preference: Preference,
    /// Those that must hold at its end. Those on flags alone are all here, wherever they were written.
    pub conditions: Vec<WrittenConditionId>,
    pub switches: Switches,
    /// The place of its `#[fallback]`.
    pub fallback: Option<Place>,
    /// If it is all that `&{ … }` or `!{ … }` stands for: that predicate, and the answer that it requires.
    pub predicate: Option<(HookId, bool)>,
    /// The message of its `#[error]`.
    pub error: Option<String>,
    pub origin: Origin,
    /// The symbols that have a `~` before them, rising.
    pub tight: Vec<usize>,
    /// The symbols that are empty helpers for a condition.
    pub guards: Vec<usize>,
    pub level: usize,
    pub label: Option<Name>,
    pub action: Option<Action>,
    pub docs: Vec<String>,
    pub probability: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// An index into the symbols.
    pub at: usize,
    pub name: Option<Name>,
}

impl Alternative {
    /// Its symbol, if it has just one beside any conditions.
    pub fn only_symbol(&self) -> Option<Symbol> {
        Some(self.symbols[self.only_position()?])
    }

    /// The index of [`only_symbol`](Self::only_symbol).
    pub fn only_position(&self) -> Option<usize> {
        let at = (0..self.symbols.len()).find(|at| !self.guards.contains(at))?;
        (self.symbols.len() == self.guards.len() + 1).then_some(at)
    }

    /// The symbols of its fields.
    pub fn kept(&self) -> impl Iterator<Item = Symbol> + Clone {
        self.fields.iter().map(|field| self.symbols[field.at])
    }

    /// Whether the first symbol is its list so far.
    pub fn continues(&self) -> bool {
        self.list.is_some_and(|step| step.continues)
    }
}

impl Definition {
    pub fn written(&self) -> Option<&Written> {
        if let Role::Written(written) = &self.role {
            Some(written)
        } else {
            None
        }
    }
}

impl Lowered {
    pub fn has_mistakes(&self) -> bool {
        self.alternatives.iter().any(|alternative| alternative.error.is_some())
    }

    pub fn is_tight(&self, rule: RuleId) -> bool {
        self.definitions[rule].written().is_some_and(|written| written.tight)
    }

    /// The conventions of a written rule, or of the rule around a group. Lists and options are Tailwood's own.
    pub fn conventions(&self, rule: RuleId) -> &'static Conventions {
        let owner = if let Role::Group(_, name) = &self.definitions[rule].role {
            name.rule
        } else {
            rule
        };
        self.definitions[owner]
            .written()
            .map_or(&Conventions::TAILWOOD, |written| written.conventions)
    }

    pub fn climb(&self, alternative: &Alternative) -> Option<Climb> {
        let written = self.definitions[alternative.rule].written()?;
        let own = Symbol::Rule(alternative.rule);
        let is_climbed = written.conventions.precedence == Precedence::ByOrder && !written.levels.is_empty();
        let is_predicate = |symbol: &Symbol| symbol.as_rule().is_some_and(|rule| self.predicates.contains(&rule));
        is_climbed.then(|| match &alternative.symbols[..] {
            [first, rest @ ..] if *first == own && rest.iter().rfind(|one| !is_predicate(one)) == Some(&own) => {
                Climb::Binary
            }
            [first, _, ..] if *first == own => Climb::Suffix,
            _ => Climb::Operand,
        })
    }

    pub fn plain(&self, terminal: TerminalId) -> TerminalId {
        if let Match::Tight(plain) = self.terminals[terminal].matches {
            plain
        } else {
            terminal
        }
    }

    /// The terminal for `plain` where it must touch the token before it. Layout is made of white space, and is its own.
    pub fn tight_twin(&mut self, plain: TerminalId) -> TerminalId {
        if self.terminals[plain].role != TokenRole::Text {
            return plain;
        }
        let Terminal { name, place, tight, .. } = &self.terminals[plain];
        if let Some(known) = *tight {
            return known;
        }
        let twin = self
            .terminals
            .push(Terminal::new(format!("~{name}"), *place, Match::Tight(plain)));
        *self.terminals[plain].tight.insert(twin)
    }

    pub fn without_level(&self, symbol: Symbol) -> Symbol {
        symbol
            .as_rule()
            .and_then(|helper| self.at_levels.get(&helper))
            .map_or(symbol, |&(rule, _)| Symbol::Rule(rule))
    }

    /// Puts `Rule` in the place of each `Rule@level`, which is all that trees know of it.
    pub fn forget_levels(&mut self) {
        let Self { at_levels, alternatives, definitions, .. } = self;
        let forget = |symbol: &mut Symbol| {
            if let Some(&(rule, _)) = symbol.as_rule().and_then(|helper| at_levels.get(&helper)) {
                *symbol = Symbol::Rule(rule);
            }
        };
        for symbol in alternatives.iter_mut().flat_map(|alternative| &mut alternative.symbols) {
            forget(symbol);
        }
        for definition in definitions.iter_mut() {
            match &mut definition.role {
                Role::Written(written) => {
                    for (_, argument) in &mut written.arguments {
                        forget(argument);
                    }
                }
                Role::Optional(symbol) | Role::List { element: symbol, .. } => forget(symbol),
                Role::Group(..) => {}
            }
        }
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Terminal(terminal) => &self.terminals[terminal].name,
            Symbol::Rule(rule) => &self.definitions[rule].name,
        }
    }

    /// For each alternative of `rule`, the place of the first that has its variant. Those with one label share a
    /// variant.
    pub fn variants(&self, rule: RuleId) -> impl Iterator<Item = usize> {
        let is_shared = self.conventions(rule).shares_variants;
        let mut first_with_label = FxHashMap::default();
        let variant = move |(index, alternative): (usize, &Alternative)| match &alternative.label {
            Some(label) if is_shared => *first_with_label.entry(label.text.clone()).or_insert(index),
            _ => index,
        };
        self.alternatives_of(rule).enumerate().map(variant)
    }

    /// The spelling of `symbol`, less the flags of any arguments.
    pub fn title(&self, symbol: Symbol) -> &str {
        let written = symbol.as_rule().and_then(|rule| self.definitions[rule].written());
        written.map_or_else(|| self.spelling(symbol), |written| &written.title)
    }

    /// Each flag, with its name.
    pub fn named_flags(&self) -> impl Iterator<Item = (Flags, &Name)> {
        self.flags.iter().enumerate().map(|(bit, name)| (Flags(1 << bit), name))
    }

    pub fn alternatives_of(&self, rule: RuleId) -> impl Iterator<Item = &Alternative> + Clone {
        self.definitions[rule]
            .alternatives
            .iter()
            .map(|&alternative| &self.alternatives[alternative])
    }
}
