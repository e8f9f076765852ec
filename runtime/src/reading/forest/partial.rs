//! What a failed parse leaves.

use super::selection::Selection;
use super::{Forest, Node};
use crate::common::chart::Vertex;
use crate::common::error::Error;
use crate::reading::parsed::{Parsed, ParsedText};
use crate::reading::rule::{Rule, Untyped};
use crate::reading::step::Step;
use std::cmp::Reverse;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

/// A failed parse: its error, and the constituents that completed before it.
///
/// These are the nodes of every way to read the text before the error as the start of a sentence.
pub struct Partial<'s> {
    error: Error,
    /// A forest with many roots, of which only the nodes are shown. `None` if the parse did not get that far.
    completed: Option<Forest<'s, Untyped>>,
}

impl<'s> Partial<'s> {
    /// A parse that has left nothing but its error.
    pub(crate) fn bare(error: Error) -> Self {
        Self { error, completed: None }
    }

    pub(crate) fn new(error: Error, text: &'s str, parsed: Arc<Parsed>, roots: Vec<Vertex>) -> Self {
        let completed = Forest {
            input: ParsedText { text, parsed, values: None },
            selection: Arc::new(Selection::of_completed(roots)),
            rule: PhantomData,
        };
        Self { error, completed: Some(completed) }
    }

    /// Why the parse failed.
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// All completed nodes. Children come before their parents.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.completed.iter().flat_map(Forest::nodes)
    }

    /// A row of completed nodes that do not overlap: from left to right, the longest that starts at each place.
    pub fn outermost(&self) -> Vec<Node<'_>> {
        let mut nodes: Vec<Node<'_>> = self.nodes().filter(|node| node.extent().len() > 0).collect();
        nodes.reverse();
        nodes.sort_by_key(|node| (node.extent().start, Reverse(node.extent().end)));
        let mut covered = None;
        nodes.retain(|node| {
            let is_free = covered <= Some(node.extent().start);
            if is_free {
                covered = Some(node.extent().end);
            }
            is_free
        });
        nodes
    }

    /// Its error, and the steps of the ordered trees of its [`outermost`](Self::outermost) nodes, the last tree first.
    /// If a limit is reached, the trees from there on are left out.
    pub(crate) fn into_row(self) -> (Error, Vec<Step>) {
        let tree = |node| self.at::<Untyped>(node)?.ordered().tree().ok();
        let trees = Vec::from_iter(self.outermost().into_iter().map_while(tree));
        let steps = trees.iter().rev().flat_map(|tree| &tree.steps.list).copied().collect();
        (self.error, steps)
    }

    /// The forest under `node`, as [`Forest::at`] gives it.
    pub fn at<P: Rule>(&self, node: Node<'_>) -> Option<Forest<'s, P>> {
        let forest = self.completed.as_ref()?.at(node)?;
        Some(if forest.input.parsed.is_ordered {
            forest.ordered()
        } else {
            forest
        })
    }
}

impl From<Partial<'_>> for Error {
    fn from(partial: Partial<'_>) -> Self {
        partial.error
    }
}

impl fmt::Debug for Partial<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}
