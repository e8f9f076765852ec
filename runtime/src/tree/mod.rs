//! One tree of a forest, without types.

mod format;

use crate::chart::Position;
use crate::ids::IdVec;
use crate::parsed::Source;
use crate::reading::{Child, Reading, View};
use crate::rule::Untyped;
use crate::step::Step;
use crate::tables::{AlternativeId, Symbol, Tables, TerminalId};
use crate::token::Extent;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::OnceLock;

/// One reading of an input. Walk it from its [`root`](Tree::root), or turn it into a [typed tree](Tree::ast).
///
/// It displays as an S-expression on one line: `(Add (Number "1") "+" (Number "2"))`.
pub struct Tree<'s, R = Untyped, T = ()> {
    pub(crate) source: Source<'s, T>,
    pub(crate) steps: Vec<Step>,
    entries: OnceLock<Entries>,
    rule: PhantomData<fn() -> R>,
}

crate::ids! {
    struct EntryId;
}

/// The visible nodes and the tokens: each before its children, and those from right to left.
type Entries = IdVec<EntryId, Entry>;

#[derive(Clone, Copy)]
enum Entry {
    Token(TerminalId, Position),
    Node { alternative: AlternativeId, extent: Extent, after_descendants: EntryId },
}

impl<'s, R, T> Tree<'s, R, T> {
    pub(crate) fn new(source: Source<'s, T>, steps: Vec<Step>) -> Self {
        Self { source, steps, entries: OnceLock::new(), rule: PhantomData }
    }

    /// The node at the top.
    pub fn root(&self) -> TreeNode<'_> {
        let view = View::of(&self.source);
        let entries = self.entries.get_or_init(|| entries(view.tables(), &self.steps));
        let Entry::Node { alternative, extent, .. } = entries[EntryId(0)] else { unreachable!("a root is a rule") };
        TreeNode { reading: view.reading(alternative, extent), entries, id: EntryId(0) }
    }

    /// The tree as one line of JSON. A node has `rule`, `label`, `span` and `children`; a token has `token`,
    /// `text` and `span`, and `inserted` if recovery made it up.
    pub fn to_json(&self) -> String {
        format::json(self.root())
    }

    /// The tree with one node or token a line, indented, and with spans.
    pub fn to_outline(&self) -> String {
        format::outline(self.root())
    }
}

fn entries(tables: &Tables, steps: &[Step]) -> Entries {
    enum Task {
        Node,
        Token(TerminalId),
        Close(EntryId),
    }
    let mut entries = Entries::default();
    let mut steps = steps.iter();
    let mut position = Position(0);
    let mut rest = vec![Task::Node];
    while let Some(task) = rest.pop() {
        match task {
            Task::Token(terminal) => {
                position.0 -= 1;
                entries.push(Entry::Token(terminal, position));
            }
            Task::Node => {
                let step = steps.next().expect("each rule of a tree has a step");
                let alternative = step.alternative();
                position = step.end;
                if !tables.is_helper(alternative) {
                    let extent = Extent { start: position, end: position, leading: step.leading() };
                    rest.push(Task::Close(entries.push(Entry::Node {
                        alternative,
                        extent,
                        after_descendants: EntryId(0),
                    })));
                }
                rest.extend(tables.symbols(tables.alternatives[alternative].item).map(|symbol| match symbol {
                    Symbol::Terminal(terminal) => Task::Token(terminal),
                    Symbol::Rule(_) => Task::Node,
                }));
            }
            Task::Close(id) => {
                let next = entries.next_id();
                if let Entry::Node { extent, after_descendants, .. } = &mut entries[id] {
                    (extent.start, *after_descendants) = (position, next);
                }
            }
        }
    }
    entries
}

/// A node of a [`Tree`]: a [`Reading`], to which it dereferences, and its children.
#[derive(Clone, Copy)]
pub struct TreeNode<'t> {
    reading: Reading<'t>,
    entries: &'t Entries,
    id: EntryId,
}

impl<'t> TreeNode<'t> {
    /// Its nodes and tokens, from left to right. The children of lists and groups stand in line.
    pub fn children(&self) -> Vec<Child<'t, TreeNode<'t>>> {
        let (view, entries) = (self.reading.view, self.entries);
        let after = |id: EntryId| match entries[id] {
            Entry::Token(..) => EntryId(id.0 + 1),
            Entry::Node { after_descendants, .. } => after_descendants,
        };
        let mut children = Vec::new();
        let mut id = EntryId(self.id.0 + 1);
        while id < after(self.id) {
            children.push(match entries[id] {
                Entry::Token(terminal, position) => Child::Token(view.leaf(terminal, position)),
                Entry::Node { alternative, extent, .. } => {
                    Child::Node(Self { reading: view.reading(alternative, extent), entries, id })
                }
            });
            id = after(id);
        }
        children.reverse();
        children
    }
}

impl<'t> Deref for TreeNode<'t> {
    type Target = Reading<'t>;
    fn deref(&self) -> &Reading<'t> {
        &self.reading
    }
}

impl fmt::Display for TreeNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format::sexp(*self))
    }
}

impl fmt::Debug for TreeNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.reading, f)
    }
}

impl<R, T> Clone for Tree<'_, R, T> {
    fn clone(&self) -> Self {
        Self::new(self.source.clone(), self.steps.clone())
    }
}

/// Trees are equal if they are the same reading of the same parse.
impl<R, T> PartialEq for Tree<'_, R, T> {
    fn eq(&self, other: &Self) -> bool {
        std::sync::Arc::ptr_eq(&self.source.parsed, &other.source.parsed) && self.steps == other.steps
    }
}

impl<R, T> Eq for Tree<'_, R, T> {}

impl<R, T> fmt::Display for Tree<'_, R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.root(), f)
    }
}

impl<R, T> fmt::Debug for Tree<'_, R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
