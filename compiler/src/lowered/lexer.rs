//! Which kind of lexer a grammar has. Only the builder of its tables looks at the kind; other passes ask for a
//! property.

use tailwood_runtime::internal::tables::Automaton;

#[derive(Debug, Default)]
pub enum LexerKind {
    #[default]
    Contextual,
    Indented,
    Blocks,
    Words,
    Modal(Automaton),
    External,
}

impl LexerKind {
    /// Whether the user pushes the tokens, each with a value. Then there is no function that parses text.
    pub fn takes_values(&self) -> bool {
        matches!(self, Self::External)
    }

    /// Whether the column of a token can decide what it gives.
    pub fn has_columns(&self) -> bool {
        matches!(self, Self::Blocks)
    }

    /// Whether it makes its tokens whatever the rules use, so that a token which no rule has still has an effect.
    pub fn has_own_vocabulary(&self) -> bool {
        matches!(self, Self::Modal(_))
    }
}
