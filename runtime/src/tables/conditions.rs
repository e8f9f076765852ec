//! Conditions: all that the rules can ask about a place between two tokens.
//!
//! The engine knows a place only by its *lookahead*, which is the next token together with some [`Fact`]s about how the
//! lexer came to it. A condition is a list of [`Test`]s of that. It stands at the end of a production, which then does
//! not complete where a test fails, or at the start of an item, which then does not start there.
//!
//! | Form | Test | Stands at |
//! |---|---|---|
//! | `!x`, `&x`, `EOF` | `NoneOf`, `OneOf` | The end of its production |
//! | `#[fallback]` | `FallsBack` | The end of its production |
//! | `&{ p }`, `!{ p }` | `Answers` | The end of an empty production of its own |
//! | `#[when(F)] skip` | `AllowsSkips` | The start of each item whose head is a terminal |
//! | `#[error]` | `IsExcused` | The start of its right side |
//!
//! Flags need no test, since the compiler copies the rules for them. And `~` makes a token that touches into one more
//! terminal, which `!~x` tests as it would any other.

use super::{AlternativeId, HookId, ItemId, ProductionId, TerminalId, TerminalSetId};
use crate::support::bits::BitSet;
use crate::support::ids::IdVec;

crate::ids! {
    /// An index into [`Conditions::all`].
    pub struct ConditionId;
}

impl ConditionId {
    /// The condition with no test.
    pub const NONE: Self = Self(0);
}

#[derive(Debug, PartialEq)]
pub struct Conditions {
    pub all: IdVec<ConditionId, Vec<Test>>,
    /// The items that have a condition at their start.
    pub of_items: Vec<(ItemId, ConditionId)>,
    /// The terminals that some test names.
    pub watched: TerminalSetId,
    /// Those of them that a `OneOf` names.
    pub required: TerminalSetId,
    /// Those of the required terminals whose text may also be skipped, as that of a line break often is.
    pub skippable: TerminalSetId,
    /// The terminals that may come after some predicate, themselves or as their tight twins.
    pub after_predicates: TerminalSetId,
    /// The productions that are no part of the language, and need an excuse.
    pub mistakes: Vec<ProductionId>,
    pub has_fallbacks: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// None of these terminals is the next token, or was seen before it.
    NoneOf(TerminalSetId),
    OneOf(TerminalSetId),
    FallsBack,
    /// Each skip before the next token may stand where just these flags are on.
    AllowsSkips(Flags),
    IsExcused(AlternativeId),
    /// This predicate gives this answer. Where nobody has asked it, it goes either way.
    Answers(HookId, bool),
}

/// Something that is known of a place, beside the token that comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fact {
    /// This terminal matched, and would have been the next token if the grammar had accepted it.
    Saw(TerminalId),
    /// A skip with this `#[when]` was passed.
    Skipped(When),
    /// No token could come without a fallback, so the lexer is looking a second time.
    FallsBack,
    /// The lexer has read ahead, and knows that a token can come without a fallback.
    NeedsNoFallback,
    /// The parse has failed without this alternative, which may now start here.
    Excuses(AlternativeId),
    /// The engine is asking which mistakes could start here.
    ExcusesAll,
    /// This predicate was called, and gave this answer.
    Answered(HookId, bool),
    /// The engine is asking which predicates it must call, so no reading passes one that has not answered.
    Asking,
    /// Recovery goes on against a predicate, so none is called here.
    Overruled,
}

/// A bit for each flag of a grammar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flags(pub u64);

/// Where a skip may stand: before a token at which one of `on` is on, or one of `off` is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct When {
    pub on: Flags,
    pub off: Flags,
}

impl Test {
    /// Whether it holds before a token that is all of `terminals`. With none, it is whether it can hold before some
    /// token, on the first look or the second.
    pub fn holds(
        self,
        sets: &IdVec<TerminalSetId, BitSet<TerminalId>>,
        terminals: &[TerminalId],
        facts: &[Fact],
    ) -> bool {
        let meets = |set: TerminalSetId| {
            let mut seen = terminals.iter().copied().chain(facts.iter().filter_map(|fact| fact.seen()));
            seen.any(|terminal| sets[set].contains(terminal))
        };
        match self {
            Self::NoneOf(_) | Self::OneOf(_) | Self::FallsBack if terminals.is_empty() => true,
            Self::NoneOf(set) => !meets(set),
            Self::OneOf(set) => meets(set),
            Self::FallsBack => facts.contains(&Fact::FallsBack),
            Self::AllowsSkips(flags) => facts
                .iter()
                .all(|fact| !matches!(fact, Fact::Skipped(when) if !when.allows(flags))),
            Self::IsExcused(alternative) => {
                facts.contains(&Fact::Excuses(alternative)) || facts.contains(&Fact::ExcusesAll)
            }
            Self::Answers(predicate, wanted) if facts.contains(&Fact::Asking) => {
                facts.contains(&Fact::Answered(predicate, wanted))
            }
            Self::Answers(predicate, wanted) => !facts.contains(&Fact::Answered(predicate, !wanted)),
        }
    }
}

impl Fact {
    pub fn seen(self) -> Option<TerminalId> {
        if let Self::Saw(terminal) = self {
            Some(terminal)
        } else {
            None
        }
    }
}

impl Conditions {
    pub fn is_empty(&self) -> bool {
        self.all.len() == 1
    }

    pub fn has_predicates(&self) -> bool {
        self.after_predicates != TerminalSetId::EMPTY
    }

    /// Whether each test is a `NoneOf`, so that all hold before a token that none of them names.
    pub fn only_forbid(&self) -> bool {
        self.all.iter().flatten().all(|test| matches!(test, Test::NoneOf(_)))
    }
}

impl Flags {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl When {
    pub const ALWAYS: Self = Self { on: Flags::ALL, off: Flags::ALL };

    pub fn allows(self, flags: Flags) -> bool {
        self.on.and(flags).or(self.off.without(flags)) != Flags::NONE
    }

    /// Where text may stand that either of two skips matches.
    pub fn or(self, other: Self) -> Self {
        Self {
            on: self.on.or(other.on),
            off: self.off.or(other.off),
        }
    }
}

impl Default for When {
    fn default() -> Self {
        Self::ALWAYS
    }
}
