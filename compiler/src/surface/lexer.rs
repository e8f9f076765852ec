//! The lexer of an ANTLR grammar, as it is written.

use super::{Code, Greed, Name};
use crate::source::Place;
use tailwood_runtime::internal::quoted;

/// The mode of the rules that come before any `mode`.
pub const DEFAULT_MODE: &str = "DEFAULT_MODE";

#[derive(Clone, Debug, Default)]
pub struct AntlrLexer {
    /// The first wins a tie.
    pub rules: Vec<LexerRule>,
    /// Those of `tokens { … }`.
    pub declared: Vec<Name>,
    /// Those of `channels { … }`.
    pub channels: Vec<Name>,
    /// The place of its `superClass`.
    pub class: Option<Place>,
}

#[derive(Clone, Debug)]
pub struct LexerRule {
    pub name: Name,
    pub kind: RuleKind,
    pub mode: String,
    /// Its `caseInsensitive`, or else that of its grammar.
    pub any_case: Option<bool>,
    pub alternatives: Vec<LexerAlternative>,
    /// The literal that it was before an `override`, by which parser rules still name it.
    pub former_literal: Option<String>,
    /// If it starts with a literal, that with its quotes and its escapes.
    pub first_literal: Option<String>,
}

#[derive(Clone, Debug)]
pub struct LexerAlternative {
    pub lexeme: Lexeme,
    /// Those at its end.
    pub actions: Vec<Code>,
    pub commands: Vec<Command>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RuleKind {
    Token,
    Fragment,
    /// It stands for a literal of a parser rule, and is named as that is spelt.
    Implicit,
}

#[derive(Clone, Debug)]
pub enum Lexeme {
    /// Code points, since a lone surrogate can be written.
    Text(Vec<u32>),
    Set(Set),
    Not(Box<Lexeme>, Place),
    End,
    Call(Name),
    /// With the answer that it requires.
    Predicate(Code, bool),
    Action(Code),
    Sequence(Vec<Lexeme>),
    Choice(Vec<Lexeme>),
    Repeat(Box<Lexeme>, Multiplicity, Greed),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Multiplicity {
    AtMostOne,
    Any,
    AtLeastOne,
}

#[derive(Clone, Debug, Default)]
pub struct Set {
    pub ranges: Vec<(u32, u32)>,
    /// Those of `.` and of Unicode properties, to which `caseInsensitive` adds nothing.
    pub exact: Vec<(u32, u32)>,
}

#[derive(Clone, Debug)]
pub enum Command {
    Skip,
    More,
    PopMode,
    PushMode(Name),
    Mode(Name),
    Type(Name),
    Channel(Name),
}

/// A way for a literal to stand for a lexer rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    Exact(String),
    /// In lower case. ANTLR itself has only the other way.
    AnyCase(String),
}

impl Spelling {
    /// The better first.
    pub fn both(text: &str) -> [Self; 2] {
        [Self::Exact(text.to_owned()), Self::AnyCase(text.to_lowercase())]
    }
}

impl LexerRule {
    /// All that stand for it.
    pub fn spellings(&self) -> impl Iterator<Item = Spelling> {
        let ways = if self.any_case == Some(true) { 2 } else { 1 };
        let texts = self.literal().into_iter().chain(self.former_literal.clone());
        texts.flat_map(move |text| Spelling::both(&text).into_iter().take(ways))
    }

    /// The rule for a literal that a parser rule has at `place`.
    pub fn implicit(text: Vec<u32>, place: Place) -> Self {
        Self {
            name: Name { text: quoted(&lossy(&text)), place },
            kind: RuleKind::Implicit,
            mode: DEFAULT_MODE.to_owned(),
            any_case: None,
            alternatives: vec![LexerAlternative {
                lexeme: Lexeme::Text(text),
                actions: Vec::new(),
                commands: Vec::new(),
            }],
            former_literal: None,
            first_literal: None,
        }
    }

    /// The literal that stands for it in a parser rule, if it is no more than that, actions, and a predicate after it.
    pub fn literal(&self) -> Option<String> {
        let [LexerAlternative { lexeme, .. }] = &self.alternatives[..] else {
            return None;
        };
        let parts = if let Lexeme::Sequence(parts) = lexeme {
            parts
        } else {
            std::slice::from_ref(lexeme)
        };
        match parts
            .iter()
            .filter(|part| !matches!(part, Lexeme::Action(_)))
            .collect::<Vec<_>>()[..]
        {
            [Lexeme::Text(text)] | [Lexeme::Text(text), Lexeme::Predicate(..)] if self.kind != RuleKind::Fragment => {
                Some(lossy(text))
            }
            _ => None,
        }
    }
}

impl Lexeme {
    /// Itself, and all that is in it at any depth.
    pub fn descendants(&self) -> Vec<&Self> {
        let mut found = vec![self];
        let mut done = 0;
        while let Some(&lexeme) = found.get(done) {
            match lexeme {
                Self::Not(item, _) | Self::Repeat(item, ..) => found.push(item),
                Self::Sequence(parts) | Self::Choice(parts) => found.extend(parts),
                _ => {}
            }
            done += 1;
        }
        found
    }
}

pub fn lossy(text: &[u32]) -> String {
    text.iter()
        .map(|&code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
