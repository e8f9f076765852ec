//! What forests and trees both show: an alternative over a span, and tokens.

use crate::common::chart::{Decisions, Position, Vertex};
use crate::common::error::excerpt::quoted_briefly;
use crate::common::terminal::Terminal;
use crate::reading::parsed::{Parsed, ParsedText};
use crate::reading::rule::Rule;
use crate::reading::step::{Step, StepOfTree};
use crate::reading::token::{Extent, Lexed, Token};
use crate::tables::{AlternativeId, Symbol, Tables, TerminalId};
use std::fmt;
use std::ops::{Deref, Range};

/// A parse and its text.
#[derive(Clone, Copy)]
pub(crate) struct View<'f> {
    pub text: &'f str,
    pub parsed: &'f Parsed,
}

impl<'f> View<'f> {
    pub fn of<T>(input: &'f ParsedText<'_, T>) -> Self {
        Self { text: input.text, parsed: &input.parsed }
    }

    #[inline]
    pub fn tables(self) -> &'f Tables {
        self.parsed.tables()
    }

    #[inline]
    pub fn lexed(self) -> Lexed<'f, 'f> {
        Lexed { text: self.text, chart: &self.parsed.chart }
    }

    pub fn leaf(self, terminal: TerminalId, position: Position) -> Leaf<'f> {
        let terminal = self.tables().plain(terminal);
        Leaf {
            token: self.lexed().token(position),
            terminal,
            name: &self.tables().terminals[terminal].name,
        }
    }

    #[inline]
    pub fn extent(self, vertex: Vertex) -> Extent {
        Extent {
            start: self.parsed.chart.start(vertex),
            end: vertex.end,
            leading: vertex.goal.is_leading(),
        }
    }

    /// The reading of `vertex` as `alternative`, in the forest that has these `decisions`.
    #[inline]
    pub fn reading(self, alternative: AlternativeId, vertex: Vertex, decisions: Option<&'f Decisions>) -> Reading<'f> {
        Reading {
            view: self,
            alternative,
            extent: self.extent(vertex),
            home: Home::Forest(vertex, decisions),
        }
    }
}

/// One alternative of a rule over one span.
#[derive(Clone, Copy)]
pub struct Reading<'f> {
    pub(crate) view: View<'f>,
    pub(crate) alternative: AlternativeId,
    pub(crate) extent: Extent,
    pub(crate) home: Home<'f>,
}

/// Where the children of a reading are found.
#[derive(Clone, Copy)]
pub(crate) enum Home<'f> {
    Forest(Vertex, Option<&'f Decisions>),
    Tree(StepOfTree<'f>),
}

impl<'f> Reading<'f> {
    /// Whether its rule is `R`, one of the grammar's `rules`: `reading.is::<rules::Stmt>()`.
    #[inline]
    pub fn is<R: Rule>(&self) -> bool {
        R::is(self.view.tables(), self.view.tables().alternatives[self.alternative].definition)
    }

    /// Whether it is an alternative that `label` names: `reading.has_label(rules::Stmt::Declare)`.
    #[inline]
    pub fn has_label<R: Rule>(&self, label: R) -> bool {
        self.is::<R>() && label.index() == Some(self.view.tables().alternatives[self.alternative].variant as usize)
    }

    /// The name of the rule.
    #[inline]
    pub fn rule(&self) -> &'f str {
        self.view.tables().rule_name(self.alternative)
    }

    /// The alternative's `=> Label`.
    #[inline]
    pub fn label(&self) -> Option<&'f str> {
        self.view.tables().alternatives[self.alternative].label.as_deref()
    }

    /// The alternative's place in its rule, from 0.
    #[inline]
    pub fn index(&self) -> usize {
        self.view.tables().alternatives[self.alternative].index as usize
    }

    /// The bytes that it covers, without skipped text at the edges.
    #[inline]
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
/// In the fields of a [`Reading`], it is another reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child<'f, N> {
    /// A rule.
    Node(N),
    /// A token.
    Token(Leaf<'f>),
}

impl<'f, N: Copy> Child<'f, N> {
    /// The node, if it is one.
    pub fn as_node(&self) -> Option<N> {
        if let Self::Node(node) = *self { Some(node) } else { None }
    }

    /// The token, if it is one.
    pub fn as_token(&self) -> Option<Leaf<'f>> {
        if let Self::Token(leaf) = *self {
            Some(leaf)
        } else {
            None
        }
    }

    pub(crate) fn map<M>(self, change: impl FnOnce(N) -> M) -> Child<'f, M> {
        match self {
            Self::Node(node) => Child::Node(change(node)),
            Self::Token(leaf) => Child::Token(leaf),
        }
    }
}

impl<'f> Child<'f, Reading<'f>> {
    /// The bytes that it covers, whether it is a node or a token.
    pub fn span(&self) -> Range<usize> {
        match self {
            Self::Node(reading) => reading.span(),
            Self::Token(leaf) => leaf.span(),
        }
    }

    /// The text of its span.
    pub fn text(&self) -> &'f str {
        match self {
            Self::Node(reading) => reading.text(),
            Self::Token(leaf) => leaf.text(),
        }
    }
}

/// Those of a node's `children` that make up its field `name`. The `steps` are its own and those of its helpers.
pub(crate) fn in_field<C: Copy>(tables: &Tables, steps: &[Step], children: &[C], name: &str) -> Vec<C> {
    let mut steps = steps.iter();
    let mut children = children.iter().rev();
    let mut found = Vec::new();
    // For each symbol that is left, the rightmost last: whether it is a helper, and whether it is in the field.
    let mut rest = vec![(true, false)];
    while let Some((is_helper, is_inside)) = rest.pop() {
        if !is_helper {
            found.extend(children.next().filter(|_| is_inside));
            continue;
        }
        let alternative = &tables.alternatives[steps.next().expect("each helper has a step").alternative()];
        rest.extend(tables.symbols(alternative.item).zip(0..).map(|(symbol, at)| {
            let field = alternative.fields.iter().find(|field| field.at == at);
            let is_helper =
                matches!(symbol, Symbol::Rule(rule) if tables.definitions[tables.rules[rule].definition].helper);
            (
                is_helper,
                field.is_some_and(|field| is_inside || field.name.as_deref() == Some(name)),
            )
        }));
    }
    found.reverse();
    found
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
        if self.text().is_empty() {
            self.name.to_owned()
        } else {
            quoted_briefly(self.text())
        }
    }
}

impl<'f> Deref for Leaf<'f> {
    type Target = Token<'f>;
    fn deref(&self) -> &Token<'f> {
        &self.token
    }
}
