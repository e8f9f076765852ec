//! The nodes and tokens of a document, as users walk them.

use super::Syntax;
use super::entries::{Entry, EntryId, What};
use crate::common::chart::Position;
use crate::common::terminal::Terminal;
use crate::reading::parsed::ParsedText;
use crate::reading::rule::Rule;
use crate::reading::step::Step;
use crate::reading::token::Extent;
use crate::reading::tree::Tree;
use crate::support::ids::Id;
use crate::tables::editor::ChildSort;
use crate::tables::{AlternativeId, DefinitionId, Symbol, Tables, TerminalId};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::successors;
use std::ops::{Deref, Range};

/// A node or a token of a [`Document`](crate::Document). Two are equal if they are the same one of the same document.
///
/// ```
/// tailwood::grammar! { mod pair; Pair = key:r"[a-z]+" "=" r"[0-9]+"; }
///
/// let document = pair::parser().document("a=");
/// let equals = document.root().field("key").unwrap().next_sibling().unwrap();
/// assert_eq!((equals.text(), equals.span()), ("=", 1..2));
/// assert!(equals.next_sibling().unwrap().is_inserted());
/// ```
#[derive(Clone, Copy)]
pub struct Element<'d> {
    pub(super) syntax: &'d Syntax,
    pub(super) id: EntryId,
}

/// A node of a [`Document`](crate::Document). It dereferences to an [`Element`], which has its place in the tree.
///
/// ```
/// tailwood::grammar! { mod calls; Call = name:r"[a-z]+" "(" arguments:Call* % "," ")"; }
///
/// let document = calls::parser().document("f(g(),h())");
/// let first = document.root().field("arguments").unwrap().as_node().unwrap();
/// assert_eq!((first.rule(), first.text(), first.parent()), ("Call", "g()", Some(document.root())));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DocumentNode<'d>(pub(super) Element<'d>);

/// A token of a [`Document`](crate::Document). It dereferences to an [`Element`], which has its place in the tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DocumentToken<'d>(pub(super) Element<'d>);

impl<'d> Element<'d> {
    fn entry(&self) -> &'d Entry {
        &self.syntax.entries[self.id]
    }

    fn tables(&self) -> &'d Tables {
        self.syntax.parsed.tables()
    }

    fn step(&self) -> Option<Step> {
        let What::Node(step) = self.entry().what else { return None };
        Some(self.syntax.steps.list[step.index()])
    }

    fn extent(&self) -> Extent {
        let Entry { start, what, .. } = *self.entry();
        match (self.step(), what) {
            (Some(step), _) => Extent { start, end: step.end, leading: step.leading() },
            (None, What::Token(_)) => Extent { start, end: Position(start.0 + 1), leading: false },
            (None, _) => Extent { start, end: start, leading: false },
        }
    }

    /// The node, if it is one.
    pub fn as_node(&self) -> Option<DocumentNode<'d>> {
        self.as_token().is_none().then_some(DocumentNode(*self))
    }

    /// The token, if it is one.
    pub fn as_token(&self) -> Option<DocumentToken<'d>> {
        matches!(self.entry().what, What::Token(_)).then_some(DocumentToken(*self))
    }

    /// The bytes from its first token to its last. A made-up token lies where the token before it ends. A root that
    /// recovery gave up on covers all.
    pub fn span(&self) -> Range<usize> {
        if self.entry().what == What::UnfinishedRoot {
            return 0..self.syntax.text.len();
        }
        self.syntax.lexed().span(self.extent())
    }

    /// The text of its span.
    pub fn text(&self) -> &'d str {
        &self.syntax.text[self.span()]
    }

    /// The node that it is a child of. The root has none.
    pub fn parent(&self) -> Option<DocumentNode<'d>> {
        (self.id != EntryId::ROOT).then(|| DocumentNode(self.syntax.element(self.entry().parent)))
    }

    /// Its parent, that node's parent, and so on up to the root.
    pub fn ancestors(&self) -> impl Iterator<Item = DocumentNode<'d>> + use<'d> {
        successors(self.parent(), |node| node.parent())
    }

    /// The child of its parent that comes before it.
    pub fn previous_sibling(&self) -> Option<Element<'d>> {
        let Entry { previous, parent, .. } = *self.entry();
        (previous != parent).then(|| self.syntax.element(previous))
    }

    /// The child of its parent that comes after it.
    pub fn next_sibling(&self) -> Option<Element<'d>> {
        let Entry { after, parent, .. } = *self.entry();
        (after < self.syntax.entries[parent].after).then(|| self.syntax.element(after))
    }

    /// The field of its parent that it is in. In a group that has fields of its own, that is the innermost.
    pub fn field_name(&self) -> Option<&'d str> {
        Some(self.tables().field_name(self.entry().field?))
    }

    /// Whether recovery made up all its tokens, so that it has no text.
    pub fn is_inserted(&self) -> bool {
        let extent = self.extent();
        extent.len() > 0 && self.made_up_tokens().len() == extent.len() as usize
    }

    fn made_up_tokens(&self) -> &'d [Position] {
        let Extent { start, end, .. } = self.extent();
        let inserted = &self.syntax.parsed.chart.inserted;
        &inserted[inserted.partition_point(|&at| at < start)..inserted.partition_point(|&at| at < end)]
    }

    /// Its place among all elements of its document, each node before its children.
    #[doc(hidden)]
    pub fn number(&self) -> u32 {
        self.id.0
    }

    /// The number that follows those of its descendants.
    #[doc(hidden)]
    pub fn number_after(&self) -> u32 {
        self.entry().after.0
    }

    #[doc(hidden)]
    pub fn sort(&self) -> ChildSort {
        match self.entry().what {
            What::Token(terminal) => ChildSort::Token(terminal),
            What::Node(_) | What::UnfinishedRoot => ChildSort::Node(DocumentNode(*self).definition()),
        }
    }
}

impl<'d> DocumentNode<'d> {
    #[doc(hidden)]
    pub fn alternative(&self) -> Option<AlternativeId> {
        Some(self.step()?.alternative())
    }

    fn definition(&self) -> DefinitionId {
        let tables = self.tables();
        match self.alternative() {
            Some(alternative) => tables.alternatives[alternative].definition,
            None => tables.rules[self.syntax.parsed.entry.rule].definition,
        }
    }

    /// The name of its rule.
    pub fn rule(&self) -> &'d str {
        &self.tables().definitions[self.definition()].name
    }

    /// The `=> Label` of its alternative.
    pub fn label(&self) -> Option<&'d str> {
        self.tables().alternatives[self.alternative()?].label.as_deref()
    }

    /// Whether its rule is `R`, one of the grammar's `rules`: `node.is::<rules::Stmt>()`.
    pub fn is<R: Rule>(&self) -> bool {
        R::is(self.tables(), self.definition())
    }

    /// Whether it is an alternative that `label` names: `node.has_label(rules::Stmt::Let)`.
    pub fn has_label<R: Rule>(&self, label: R) -> bool {
        let variant = self.alternative().map(|id| self.tables().alternatives[id].variant as usize);
        self.is::<R>() && variant.is_some() && label.index() == variant
    }

    /// Its nodes and tokens, from left to right. Lists and groups make no nodes, so it has their items.
    pub fn children(&self) -> impl Iterator<Item = Element<'d>> + use<'d> {
        successors(self.descendants().next(), Element::next_sibling)
    }

    /// All nodes and tokens under it, from left to right, each node before its children.
    pub fn descendants(&self) -> impl DoubleEndedIterator<Item = Element<'d>> + use<'d> {
        let syntax = self.syntax;
        (self.id.0 + 1..self.entry().after.0).map(move |number| syntax.numbered(number))
    }

    /// The children whose [field](Element::field_name) is `name`: the items of a list, or the one in an option.
    pub fn fields<'n>(&self, name: &'n str) -> impl Iterator<Item = Element<'d>> + use<'d, 'n> {
        self.children().filter(move |child| child.field_name() == Some(name))
    }

    /// The first of [`fields`](Self::fields).
    pub fn field(&self, name: &str) -> Option<Element<'d>> {
        self.fields(name).next()
    }

    /// Whether the text lacks its end: recovery made up its last token, or it is a root that recovery gave up on.
    pub fn is_unfinished(&self) -> bool {
        let is_last = |token: &Position| token.0 + 1 == self.extent().end.0;
        self.step().is_none() || self.made_up_tokens().last().is_some_and(is_last)
    }

    /// Whether recovery made up or deleted a token anywhere in it, or gave up on it.
    pub fn is_repaired(&self) -> bool {
        let span = self.span();
        let deleted = &self.syntax.deleted;
        let next_deleted = deleted.get(deleted.partition_point(|&start| start < span.start));
        self.step().is_none() || !self.made_up_tokens().is_empty() || next_deleted.is_some_and(|&at| at < span.end)
    }

    /// The tree under it, for its [typed tree](Tree::ast) or to print it.
    ///
    /// `R` is one of the grammar's `rules`, or [`Untyped`](crate::Untyped). Returns `None` if the node is of another
    /// rule, or is a root that recovery gave up on.
    pub fn tree<R: Rule>(&self) -> Option<Tree<'d, R>> {
        self.is::<R>().then(|| self.tree_as())?
    }

    pub(crate) fn tree_as<R>(&self) -> Option<Tree<'d, R>> {
        let input = ParsedText {
            text: &self.syntax.text,
            parsed: self.syntax.parsed.clone(),
            values: None,
        };
        Some(Tree::new(input, self.steps()?.to_vec()))
    }

    /// Its own step, and those of all that lies under it.
    fn steps(&self) -> Option<&'d [Step]> {
        let What::Node(first) = self.entry().what else { return None };
        let tables = self.tables();
        let steps = &self.syntax.steps.list[first.index()..];
        let mut missing = 1;
        let last = steps.iter().position(|step| {
            let symbols = tables.symbols(tables.alternatives[step.alternative()].item);
            missing += symbols.filter_map(Symbol::as_rule).count();
            missing -= 1;
            missing == 0
        })?;
        Some(&steps[..=last])
    }
}

impl<'d> DocumentToken<'d> {
    fn terminal_id(&self) -> TerminalId {
        let What::Token(terminal) = self.entry().what else {
            unreachable!("only a token's entry makes a token")
        };
        terminal
    }

    /// The terminal that it is read as.
    pub fn terminal(&self) -> Terminal {
        Terminal(self.terminal_id())
    }

    /// That terminal as the grammar spells it: `NAME`, `"if"` or `r"[0-9]+"`.
    pub fn name(&self) -> &'d str {
        &self.tables().terminals[self.terminal_id()].name
    }
}

impl<'d> Deref for DocumentNode<'d> {
    type Target = Element<'d>;
    fn deref(&self) -> &Element<'d> {
        &self.0
    }
}

impl<'d> Deref for DocumentToken<'d> {
    type Target = Element<'d>;
    fn deref(&self) -> &Element<'d> {
        &self.0
    }
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.syntax, other.syntax) && self.id == other.id
    }
}

impl Eq for Element<'_> {}

impl Hash for Element<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let node = DocumentNode(*self);
        let title = self
            .as_token()
            .map_or_else(|| node.label().unwrap_or(node.rule()), |token| token.name());
        write!(f, "{title} at {:?}", self.span())
    }
}

impl fmt::Debug for DocumentNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for DocumentToken<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
