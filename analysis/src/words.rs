//! The tokens of a sentence that is being made up, with what stands between them.
//!
//! Mostly any skip will do between two tokens. But `&NL` needs a line break, and a skip with `#[when]` may not stand
//! everywhere. So a grammar has a few *fillers*, and the real engine says which of them fits.

use crate::lexer::LexerModel;
use tailwood_runtime::internal::tables::{Fact, HookId, LookaheadId, Tables, TerminalId};
use tailwood_runtime::internal::{Explorer, IdVec};

tailwood_runtime::ids! {
    pub(crate) struct FillerId;
}

impl FillerId {
    pub const USUAL: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Word {
    pub token: LookaheadId,
    /// Whether nothing is skipped before it.
    pub touches: bool,
    /// What is skipped otherwise.
    pub filler: FillerId,
}

impl Word {
    pub fn new(token: LookaheadId, touches: bool) -> Self {
        Self { token, touches, filler: FillerId::USUAL }
    }

    pub fn of(tables: &Tables, terminal: TerminalId) -> Self {
        Self::new(tables.plain(terminal).alone(), tables.is_tight(terminal))
    }
}

/// Skipped text, with what conditions see of it.
#[derive(Clone, Default)]
pub(crate) struct Filler {
    pub text: String,
    pub facts: Vec<Fact>,
}

/// The usual filler, and then those that conditions can tell from it.
pub(crate) struct Fillers(pub IdVec<FillerId, Filler>);

impl Fillers {
    pub fn new(tables: &Tables, lexer: &mut dyn LexerModel) -> Self {
        let text = lexer.gap();
        let facts = lexer.facts_of_skip(&text).filter(|_| !tables.conditions.only_forbid());
        let mut all = vec![Filler { text, facts: facts.unwrap_or_default() }];
        if !all[0].facts.is_empty() {
            all.push(Filler::default());
        }
        for terminal in tables.skippable() {
            // Of all that ends a line, this is what people can read.
            let texts = ["\n".to_owned()].into_iter().chain(lexer.spell(&[terminal], None));
            let mut fillers = texts.filter_map(|text| Some(Filler { facts: lexer.facts_of_skip(&text)?, text }));
            all.extend(fillers.find(|filler| filler.facts.contains(&Fact::Saw(terminal))));
        }
        Self(all.into())
    }

    pub fn are_several(&self) -> bool {
        self.0.len() > 1
    }

    /// Gives `explorer` the word, if it takes that.
    pub fn push(&self, explorer: &mut Explorer<'_>, Word { token, touches, filler }: Word) -> bool {
        explorer.push(token, touches, if touches { &[] } else { &self.0[filler].facts })
    }

    /// Gives `explorer` the `words`, as far as it takes them. Each gets the first filler with which it is taken.
    pub fn fit(&self, explorer: &mut Explorer<'_>, words: &mut [Word]) -> bool {
        words.iter_mut().all(|word| {
            let fitting = self.0.ids().find(|&filler| self.push(explorer, Word { filler, ..*word }));
            word.filler = fitting.unwrap_or(FillerId::USUAL);
            fitting.is_some()
        })
    }

    /// What must follow the last token for `explorer` to end there. It is empty if nothing needs to, or nothing helps.
    pub fn at_end(&self, explorer: &mut Explorer<'_>) -> Filler {
        if !self.are_several() || explorer.can_end(&[]) {
            return Filler::default();
        }
        self.0
            .iter()
            .find(|filler| explorer.can_end(&filler.facts))
            .cloned()
            .unwrap_or_default()
    }
}

/// Each way in which a few `predicates` can answer. In the first, all hold.
pub(crate) fn all_answers(predicates: Vec<HookId>) -> impl Iterator<Item = Vec<Fact>> {
    (0..1_usize << predicates.len()).map(move |failing| {
        let answer = |(bit, &predicate)| Fact::Answered(predicate, failing >> bit & 1_usize == 0);
        predicates.iter().enumerate().map(answer).collect()
    })
}
