//! What forests and trees both show: an alternative over a span, and tokens.

use crate::chart::Position;
use crate::error::excerpt::quoted_briefly;
use crate::parsed::{Parsed, Source};
use crate::tables::{AlternativeId, Tables, TerminalId};
use crate::terminal::Terminal;
use crate::token::{Extent, Lexed, Token};
use std::fmt;
use std::ops::{Deref, Range};

/// A parse and its text.
#[derive(Clone, Copy)]
pub(crate) struct View<'f> {
    pub text: &'f str,
    pub parsed: &'f Parsed,
}

impl<'f> View<'f> {
    pub fn of<T>(source: &'f Source<'_, T>) -> Self {
        Self { text: source.text, parsed: &source.parsed }
    }

    pub fn tables(self) -> &'f Tables {
        self.parsed.tables()
    }

    pub fn lexed(self) -> Lexed<'f, 'f> {
        Lexed { text: self.text, chart: &self.parsed.chart }
    }

    pub fn leaf(self, terminal: TerminalId, position: Position) -> Leaf<'f> {
        Leaf { token: self.lexed().token(position), terminal, name: &self.tables().terminals[terminal].name }
    }

    pub fn reading(self, alternative: AlternativeId, extent: Extent) -> Reading<'f> {
        Reading { view: self, alternative, extent }
    }
}

/// One alternative of a rule over one span, apart from its children.
#[derive(Clone, Copy)]
pub struct Reading<'f> {
    pub(crate) view: View<'f>,
    pub(crate) alternative: AlternativeId,
    pub(crate) extent: Extent,
}

impl<'f> Reading<'f> {
    /// The name of the rule.
    pub fn rule(&self) -> &'f str {
        self.view.tables().rule_name(self.alternative)
    }

    /// The alternative's `=> Label`.
    pub fn label(&self) -> Option<&'f str> {
        self.view.tables().alternatives[self.alternative].label.as_deref()
    }

    /// The alternative's place in its rule, from 0.
    pub fn index(&self) -> usize {
        self.view.tables().alternatives[self.alternative].index as usize
    }

    /// The bytes that it covers, without skipped text at the edges.
    pub fn span(&self) -> Range<usize> {
        self.view.lexed().span(self.extent)
    }

    /// The text of its span.
    pub fn text(&self) -> &'f str {
        self.view.lexed().text_of(self.extent)
    }

    /// The tokens of its span.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = Token<'f>> + ExactSizeIterator + use<'f> {
        let lexed = self.view.lexed();
        (self.extent.start.0..self.extent.end.0).map(move |position| lexed.token(Position(position)))
    }

    /// The label, or else the name of the rule.
    pub(crate) fn title(&self) -> &'f str {
        self.view.tables().title(self.alternative)
    }
}

impl fmt::Debug for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:?}", self.title(), self.span())
    }
}

/// A child in a forest, where `N` is [`Node`](crate::Node), or in a tree, where it is [`TreeNode`](crate::TreeNode).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child<'f, N> {
    /// A rule.
    Node(N),
    /// A token.
    Token(Leaf<'f>),
}

/// A [`Token`], to which it dereferences, read as one particular terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf<'f> {
    token: Token<'f>,
    terminal: TerminalId,
    name: &'f str,
}

impl<'f> Leaf<'f> {
    /// The terminal that it is read as.
    pub fn terminal(&self) -> Terminal {
        Terminal(self.terminal)
    }

    /// That terminal as the grammar spells it: `NAME`, `"if"` or `r"[0-9]+"`.
    pub fn name(&self) -> &'f str {
        self.name
    }

    /// Its text in short, or its name if it has none.
    pub(crate) fn brief(&self) -> String {
        if self.text().is_empty() { self.name.to_owned() } else { quoted_briefly(self.text()) }
    }
}

impl<'f> Deref for Leaf<'f> {
    type Target = Token<'f>;
    fn deref(&self) -> &Token<'f> {
        &self.token
    }
}
