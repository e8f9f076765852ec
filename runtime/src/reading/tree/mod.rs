//! One tree of a forest, without types.

mod format;

use crate::reading::parsed::{Parsed, ParsedText, Shared};
use crate::reading::rule::Untyped;
use crate::reading::step::{Step, StepId, StepOfTree, Subtree};
use crate::reading::token::Extent;
use crate::reading::view::{Child, Home, Reading, View, in_field};
use crate::support::ids::{Id, IdVec};
use crate::tables::{Symbol, Tables};
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

/// One reading of an input. Walk it from its [`root`](Tree::root), or turn it into a [typed tree](Tree::ast).
///
/// It displays as an S-expression on one line: `(Add (Number "1") "+" (Number "2"))`.
///
/// ```
/// tailwood::grammar! { mod negation; E = "-" operand:E => Neg | r"[0-9]" => Digit; }
///
/// let tree = negation::parse("-1").unwrap().tree().unwrap();
/// assert_eq!(tree.to_string(), r#"(Neg "-" (Digit "1"))"#);
/// assert_eq!(tree.root().field("operand").unwrap().span(), 1..2);
/// ```
pub struct Tree<'s, R = Untyped, T = ()> {
    pub(crate) input: ParsedText<'s, T>,
    pub(crate) steps: Steps,
    subtrees: OnceLock<IdVec<StepId, Subtree>>,
    rule: PhantomData<fn() -> R>,
}

/// Steps whose buffer serves the next tree once they are dropped. Fresh pages cost as much as reading the tree.
pub(crate) struct Steps {
    pub list: Vec<Step>,
    home: Arc<Shared>,
}

impl Steps {
    pub fn new(list: Vec<Step>, parsed: &Parsed) -> Self {
        Self { list, home: parsed.shared.clone() }
    }
}

impl Drop for Steps {
    fn drop(&mut self) {
        self.home.planners.recycle(std::mem::take(&mut self.list));
    }
}

impl<'s, R, T> Tree<'s, R, T> {
    pub(crate) fn new(input: ParsedText<'s, T>, steps: Vec<Step>) -> Self {
        Self {
            steps: Steps::new(steps, &input.parsed),
            input,
            subtrees: OnceLock::new(),
            rule: PhantomData,
        }
    }

    /// The node at the top.
    pub fn root(&self) -> TreeNode<'_> {
        let view = View::of(&self.input);
        let subtrees = self.subtrees.get_or_init(|| subtrees(view.tables(), &self.steps.list));
        TreeNode::new(view, StepOfTree { steps: &self.steps.list, subtrees, id: StepId(0) })
    }

    /// The tree as one line of JSON. A node has `rule`, `label`, `span` and `children`; a token has `token`,
    /// `text` and `span`, and `inserted` if recovery made it up.
    ///
    /// ```
    /// tailwood::grammar! { mod digit; token D = r"[0-9]"; Digit = D; }
    ///
    /// assert_eq!(
    ///     digit::parse("7").unwrap().tree().unwrap().to_json(),
    ///     r#"{"rule":"Digit","label":null,"span":[0,1],"children":[{"token":"D","text":"7","span":[0,1]}]}"#
    /// );
    /// ```
    pub fn to_json(&self) -> String {
        format::json(self.root())
    }

    /// The tree with one node or token a line, indented, and with spans.
    pub fn to_outline(&self) -> String {
        format::outline(self.root())
    }
}

fn subtrees(tables: &Tables, steps: &[Step]) -> IdVec<StepId, Subtree> {
    let mut subtrees: IdVec<StepId, Subtree> = IdVec::filled(Subtree::default(), steps.len());
    for id in subtrees.ids().rev() {
        let step = steps[id.index()];
        let symbols = tables.symbols(tables.alternatives[step.alternative()].item);
        let mut subtree = Subtree {
            start: step.end,
            after_descendants: StepId(id.0 + 1),
        };
        for _ in symbols.clone().filter_map(Symbol::as_rule) {
            subtree = subtrees[subtree.after_descendants];
        }
        subtree.start.0 -= symbols.take_while(|symbol| symbol.as_rule().is_none()).count() as u32;
        subtrees[id] = subtree;
    }
    subtrees
}

/// A node of a [`Tree`]: a [`Reading`], to which it dereferences, and its children.
///
/// ```
/// tailwood::grammar! { mod lists; List = "(" Item* ")"; Item = r"[a-z]" => Letter | List; }
///
/// let tree = lists::parse("(a(b))").unwrap().tree().unwrap();
/// let letters = tree.root().descendants().filter(|node| node.has_label(lists::rules::Item::Letter));
/// assert_eq!(Vec::from_iter(letters.map(|node| node.text())), ["a", "b"]);
/// ```
#[derive(Clone, Copy)]
pub struct TreeNode<'t> {
    reading: Reading<'t>,
    at: StepOfTree<'t>,
}

impl<'t> TreeNode<'t> {
    pub(crate) fn new(view: View<'t>, at: StepOfTree<'t>) -> Self {
        let step = at.steps[at.id.index()];
        let extent = Extent {
            start: at.subtrees[at.id].start,
            end: step.end,
            leading: step.leading(),
        };
        Self {
            reading: Reading {
                view,
                alternative: step.alternative(),
                extent,
                home: Home::Tree(at),
            },
            at,
        }
    }

    /// Its nodes and tokens, from left to right. Lists and groups make no nodes, so it has their items.
    pub fn children(&self) -> Vec<Child<'t, TreeNode<'t>>> {
        self.layer(|_| {})
    }

    /// The children that its alternative calls `name`: the items of a list, without separators, or the one in an
    /// option.
    pub fn fields(&self, name: &str) -> Vec<Child<'t, TreeNode<'t>>> {
        let mut steps = Vec::new();
        let children = self.layer(|step| steps.push(step));
        in_field(self.view.tables(), &steps, &children, name)
    }

    /// The first of [`fields`](Self::fields).
    pub fn field(&self, name: &str) -> Option<Child<'t, TreeNode<'t>>> {
        self.fields(name).first().copied()
    }

    /// All nodes under it, from left to right, each before its children.
    pub fn descendants(&self) -> impl Iterator<Item = TreeNode<'t>> + use<'t> {
        let nodes_of = |node: &Self| node.children().into_iter().rev().filter_map(|child| child.as_node());
        let mut rest: Vec<Self> = nodes_of(self).collect();
        std::iter::from_fn(move || {
            let node = rest.pop()?;
            rest.extend(nodes_of(&node));
            Some(node)
        })
    }

    /// Its children. `own` gets its step and those of its helpers.
    fn layer(&self, mut own: impl FnMut(Step)) -> Vec<Child<'t, TreeNode<'t>>> {
        let Self {
            reading: Reading { view, .. },
            at: StepOfTree { steps, subtrees, .. },
        } = *self;
        let tables = view.tables();
        let mut id = self.at.id;
        let mut position = self.extent.end;
        let mut children = Vec::new();
        let mut rest = vec![None];
        while let Some(terminal) = rest.pop() {
            if let Some(terminal) = terminal {
                position.0 -= 1;
                children.push(Child::Token(view.leaf(terminal, position)));
            } else if id == self.at.id || tables.is_helper(steps[id.index()].alternative()) {
                own(steps[id.index()]);
                let symbols = tables.symbols(tables.alternatives[steps[id.index()].alternative()].item);
                rest.extend(symbols.map(|symbol| {
                    if let Symbol::Terminal(terminal) = symbol {
                        Some(terminal)
                    } else {
                        None
                    }
                }));
                id.0 += 1;
            } else {
                children.push(Child::Node(Self::new(view, StepOfTree { id, ..self.at })));
                position = subtrees[id].start;
                id = subtrees[id].after_descendants;
            }
        }
        children.reverse();
        children
    }
}

impl<'t> Child<'t, TreeNode<'t>> {
    /// The bytes that it covers, whether it is a node or a token.
    pub fn span(&self) -> Range<usize> {
        self.map(|node| node.reading).span()
    }

    /// The text of its span.
    pub fn text(&self) -> &'t str {
        self.map(|node| node.reading).text()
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
        Self::new(self.input.clone(), self.steps.list.clone())
    }
}

/// Trees are equal if they are the same reading of the same parse.
impl<R, T> PartialEq for Tree<'_, R, T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.input.parsed, &other.input.parsed) && self.steps.list == other.steps.list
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
