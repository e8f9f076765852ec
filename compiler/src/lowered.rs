//! A checked grammar in plain BNF, which still knows what was written and what its trees keep.

use crate::source::Place;
use crate::surface::{Action, Format, Level, Name};
use regex_syntax::hir::Hir;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{AlternativeId, Layout, ListStep, Preference, RuleId, Symbol, TerminalId};

#[derive(Debug, Default)]
pub struct Lowered {
    pub terminals: IdVec<TerminalId, Terminal>,
    /// The names that `token` declares.
    pub token_names: Vec<(Name, TerminalId)>,
    pub skips: Vec<(Match, Place)>,
    /// A rule here has the same number as its `DefinitionId` in the tables.
    pub definitions: IdVec<RuleId, Definition>,
    pub alternatives: IdVec<AlternativeId, Alternative>,
    /// The default first.
    pub entries: Vec<RuleId>,
    pub layout: Option<Layout>,
    pub ignore_case: bool,
    pub ordered: bool,
    pub input: Input,
    /// Whether lowering stopped at a limit on size, which leaves rules without their alternatives.
    pub is_cut_short: bool,
}

/// What the parser reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Input {
    #[default]
    Text,
    Words,
    ExternTokens,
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
}

#[derive(Debug)]
pub enum Match {
    Literal(String),
    Pattern(Hir),
    Function(Name),
    /// The lexer's tables have no part in it: the end, layout, an extern token, or a stand-in after an error.
    Nothing,
}

impl Terminal {
    pub fn literal(&self) -> Option<&str> {
        if let Match::Literal(text) = &self.matches { Some(text) } else { None }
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
    pub format: Format,
    pub docs: Vec<String>,
    pub description: Option<String>,
    pub arguments: Vec<(String, Symbol)>,
    pub value_type: Option<Place>,
    pub levels: Vec<Level>,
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
    /// What it does to its list, if it belongs to one.
    pub list: Option<ListStep>,
    pub preference: Preference,
    pub unless: Vec<TerminalId>,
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
    /// Whether the first symbol is its list so far.
    pub fn continues(&self) -> bool {
        self.list.is_some_and(|step| step.continues)
    }
}

impl Definition {
    pub fn written(&self) -> Option<&Written> {
        if let Role::Written(written) = &self.role { Some(written) } else { None }
    }
}

impl Lowered {
    pub fn spelling(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Terminal(terminal) => &self.terminals[terminal].name,
            Symbol::Rule(rule) => &self.definitions[rule].name,
        }
    }

    pub fn alternatives_of(&self, rule: RuleId) -> impl Iterator<Item = &Alternative> + Clone {
        self.definitions[rule].alternatives.iter().map(|&alternative| &self.alternatives[alternative])
    }
}
