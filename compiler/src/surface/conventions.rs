//! How the rules of each format are meant to be read.
//!
//! All formats lower to one [`Surface`](super::Surface), but they do not agree on everything: NLTK allows a rule that
//! is never defined, and ANTLR takes precedence from the order of the alternatives. A reader gives each of its rules
//! the conventions of its format, and a pass asks for the one property that it needs. So no pass knows the formats, and
//! a new format is a reader and a row here.

/// What a rule's format means by it.
#[derive(Debug, PartialEq, Eq)]
pub struct Conventions {
    /// Whether forms that are surely mistakes are errors: two equal alternatives, an empty literal, and the repetition
    /// of what can be empty. Published grammars have them, and their own tools take them.
    pub refuses_mistakes: bool,
    /// Whether a rule that derives nothing is an error.
    pub must_be_productive: bool,
    /// Whether a name that is never defined is a rule that derives nothing, and no error.
    pub allows_undefined_rules: bool,
    pub naming: Naming,
    pub rust_names: RustNames,
    /// Whether alternatives with one label are one variant. If not, the later ones get a number.
    pub shares_variants: bool,
    pub precedence: Precedence,
    /// Whether trees keep an unnamed part that is only literals, if it can vary. Its users cannot add a name to keep
    /// it.
    pub keeps_varying_literals: bool,
    /// Whether the reader chose the entries. They then leave the default entry to the rules around them.
    pub has_inferred_entries: bool,
    /// Whether a `%start` of an included file gives way to this rule, if it comes first in the root file.
    pub overrides_included_start: bool,
    /// Whether its literals are words between white space, unless the grammar around it has a lexer.
    pub literals_are_words: bool,
    /// Whether its authors spell out every line break, so that the command must not adjust those of the input.
    pub takes_input_exactly: bool,
    /// Whether it spells out all its white space, so that the skips of a grammar around it must not come between its
    /// parts.
    pub refuses_skips: bool,
    /// Whether the name `EOF` is the end of the input, unless the grammar defines it.
    pub knows_eof: bool,
}

/// How names are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Naming {
    Exact,
    /// Case does not count, `_` is `-`, and a name is sought in its own file first.
    Folded,
}

/// What all spellings of a [folded](Naming::Folded) name have in common. Other formats write `_` for ABNF's `-`.
pub fn fold(name: &str) -> String {
    name.to_ascii_lowercase().replace('_', "-")
}

/// What happens to a name that Rust would refuse, or that is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RustNames {
    Refused,
    /// It is changed, since the file is not the user's to edit.
    Mended,
    /// It is changed, and all other rules get their names first.
    MendedLast,
}

/// Where the precedence of a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    /// The author declares levels. An operand counts wherever it ends up at the edge of its alternative.
    Declared,
    /// Each alternative of a left-recursive rule is a level, and an operand is the bare name of the rule.
    ByOrder,
}

impl Conventions {
    pub const TAILWOOD: Self = Self {
        refuses_mistakes: true,
        must_be_productive: true,
        allows_undefined_rules: false,
        naming: Naming::Exact,
        rust_names: RustNames::Refused,
        shares_variants: true,
        precedence: Precedence::Declared,
        keeps_varying_literals: false,
        has_inferred_entries: false,
        overrides_included_start: true,
        literals_are_words: false,
        takes_input_exactly: false,
        refuses_skips: false,
        knows_eof: true,
    };

    /// What the formats of other tools have in common.
    const FOREIGN: Self = Self {
        refuses_mistakes: false,
        shares_variants: false,
        overrides_included_start: false,
        knows_eof: false,
        ..Self::TAILWOOD
    };

    pub const NLTK: Self = Self {
        must_be_productive: false,
        allows_undefined_rules: true,
        literals_are_words: true,
        ..Self::FOREIGN
    };

    pub const ABNF: Self = Self {
        naming: Naming::Folded,
        rust_names: RustNames::Mended,
        takes_input_exactly: true,
        refuses_skips: true,
        ..Self::FOREIGN
    };

    pub const ANTLR: Self = Self {
        must_be_productive: false,
        rust_names: RustNames::MendedLast,
        precedence: Precedence::ByOrder,
        keeps_varying_literals: true,
        has_inferred_entries: true,
        takes_input_exactly: true,
        ..Self::FOREIGN
    };

    /// Those of text in Tailwood's language that extends or overrides a rule with these. The rule keeps its name and
    /// its place in the grammar.
    pub fn amended(&self) -> &'static Self {
        static ALL: [Conventions; 3] = [
            Conventions::NLTK.with_own_body(),
            Conventions::ABNF.with_own_body(),
            Conventions::ANTLR.with_own_body(),
        ];
        ALL.iter()
            .find(|known| **known == self.with_own_body())
            .unwrap_or(&Self::TAILWOOD)
    }

    const fn with_own_body(&self) -> Self {
        Self {
            naming: self.naming,
            rust_names: self.rust_names,
            has_inferred_entries: self.has_inferred_entries,
            overrides_included_start: self.overrides_included_start,
            literals_are_words: self.literals_are_words,
            takes_input_exactly: self.takes_input_exactly,
            ..Self::TAILWOOD
        }
    }
}
