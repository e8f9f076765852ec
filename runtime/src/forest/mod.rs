//! The shared packed parse forest, and what can be asked of it.

mod ambiguity;
mod best;
mod count;
mod draw;
mod filter;
mod fold;
mod graph;
mod node;
mod odometer;
mod partial;
mod skipped;
mod svg;
mod unfold;

pub use best::Ranked;
pub use count::Count;
pub use fold::Fold;
pub use node::{Alternative, Node};
pub use partial::Partial;

use crate::error::Error;
use crate::parsed::{Parsed, Source};
use crate::reading::{Reading, View};
use crate::rule::{Rule, Untyped};
use crate::step::Step;
use crate::tables::AlternativeId;
use crate::token::Token;
use crate::tree::Tree;
use graph::{Graph, Label, VertexId};
use odometer::{Depth, Odometer};
use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

/// Every reading of an input, with what they have in common stored once. It holds at least one tree.
///
/// `R` is the rule at its root, which decides the type of its [typed tree](Forest::ast).
/// `T` is the type of the tokens of a user's own lexer.
pub struct Forest<'s, R = Untyped, T = ()> {
    pub(crate) source: Source<'s, T>,
    /// Set from the start if the forest is only a part of its chart.
    graph: OnceLock<Arc<Graph>>,
    rule: PhantomData<fn() -> R>,
}

impl<'s, R, T> Forest<'s, R, T> {
    pub(crate) fn new(text: &'s str, parsed: Parsed, values: Option<Arc<Vec<T>>>) -> Self {
        Self { source: Source { text, parsed: Arc::new(parsed), values }, graph: OnceLock::new(), rule: PhantomData }
    }

    fn part<P>(&self, graph: Graph) -> Forest<'s, P, T> {
        Forest { source: self.source.clone(), graph: OnceLock::from(Arc::new(graph)), rule: PhantomData }
    }

    fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Arc::new(unfold::unfold(&self.source.parsed)))
    }

    /// Calls `read` on the only tree, or returns `None` if there are several.
    pub(crate) fn with_only_tree<V>(&self, read: impl FnOnce(&[Step]) -> V) -> Option<V> {
        if let Some(graph) = self.graph.get() {
            let mut trees = Odometer::new(graph, VertexId::ROOT, Depth::Tokens);
            return if graph.is_ambiguous() { None } else { trees.next().map(|tree| read(&tree.steps)) };
        }
        let Parsed { shared, chart, roots, .. } = &*self.source.parsed;
        let mut planner = shared.planners.take();
        let value = planner
            .read(&crate::plan::Parsed { store: &shared.store, chart }, &roots[0])
            .map(|()| read(&planner.steps));
        shared.planners.put_back(planner);
        value
    }

    pub(crate) fn ambiguity_error(&self) -> Error {
        ambiguity::ambiguity_error(self.root())
    }

    /// The node of the entry rule.
    pub fn root(&self) -> Node<'_> {
        Node { view: View::of(&self.source), graph: self.graph(), vertex: VertexId::ROOT }
    }

    /// Every node that belongs to some tree, once each. Children come before their parents, except round a cycle.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let root = self.root();
        let is_rule = move |&&vertex: &&VertexId| matches!(root.graph.vertices[vertex].label, Label::Rule(_));
        root.graph.components().order.iter().filter(is_rule).map(move |&vertex| Node { vertex, ..root })
    }

    /// The forest under `node`, for its count, its trees or its typed tree.
    ///
    /// `P` is one of the grammar's `rules`, or [`Untyped`]. Returns `None` if the node is of another rule or forest.
    pub fn at<P: Rule>(&self, node: Node<'_>) -> Option<Forest<'s, P, T>> {
        let Label::Rule(definition) = node.graph.vertices[node.vertex].label else { return None };
        let fits = std::ptr::eq(node.view.parsed, &*self.source.parsed) && P::is(node.view.tables(), definition);
        fits.then(|| self.part(node.graph.extract(node.vertex, |_| true)))
    }

    /// How many trees it holds.
    pub fn count(&self) -> Count {
        if self.is_ambiguous() { Count::of(self.graph()) } else { Count::from(1) }
    }

    /// Whether it holds more than one tree.
    pub fn is_ambiguous(&self) -> bool {
        match self.graph.get() {
            Some(graph) => graph.is_ambiguous(),
            None => self.with_only_tree(|_| ()).is_none(),
        }
    }

    /// Every node with more than one alternative: the shortest first, then from left to right.
    pub fn ambiguities(&self) -> Vec<Node<'_>> {
        if self.is_ambiguous() { ambiguity::ambiguities(self.root()) } else { Vec::new() }
    }

    /// The only tree.
    ///
    /// # Errors
    /// If there are several. The error shows the smallest ambiguous span and its readings.
    pub fn tree(&self) -> Result<Tree<'s, R, T>, Error> {
        self.with_only_tree(|steps| Tree::new(self.source.clone(), steps.to_vec()))
            .ok_or_else(|| self.ambiguity_error())
    }

    /// Each tree once, lazily, in an order that is the same on every run.
    ///
    /// Trees are ordered by their choices, read from the root down and from left to right. At each node an
    /// earlier alternative comes first, and then a shorter first child.
    ///
    /// A cyclic forest gives its finitely many trees in which no rule, list or group lies within itself over the
    /// same span.
    pub fn trees(&self) -> impl Iterator<Item = Tree<'s, R, T>> {
        Odometer::new(self.graph(), VertexId::ROOT, Depth::Tokens)
            .map(|tree| Tree::new(self.source.clone(), tree.steps))
    }

    /// The `k` most probable trees of a `.pcfg` grammar, best first, each with its cost: minus the natural
    /// logarithm of its probability. In other grammars each node costs 1, so the smallest trees come first.
    pub fn best(&self, k: usize) -> Vec<Ranked<'s, R, T>> {
        let cost = |alternative: AlternativeId| self.source.parsed.tables().alternatives[alternative].cost;
        self.best_by(k, |reading| cost(reading.alternative)).expect("a grammar's own costs are never negative")
    }

    /// The `k` cheapest trees, best first, where a tree costs the sum of `cost` over its nodes.
    ///
    /// The time is polynomial in the forest and `k`. Trees of equal cost come in an order that is the same on
    /// every run. A cyclic forest gives `k` trees, going round its cycles if it has to.
    ///
    /// # Errors
    /// If a cost is NaN or minus infinity, or is negative in a cyclic forest.
    pub fn best_by<'f>(
        &'f self,
        k: usize,
        mut cost: impl FnMut(Reading<'f>) -> f64,
    ) -> Result<Vec<Ranked<'s, R, T>>, Error> {
        let mut ranking = best::Ranking::new(self.root(), &mut cost)?;
        let trees = (0..u32::MAX).take(k).map_while(|rank| ranking.tree(rank));
        Ok(trees.map(|(cost, steps)| Ranked { cost, tree: Tree::new(self.source.clone(), steps) }).collect())
    }

    /// The forest of the trees in which every node passes `keep`, or `None` if there is no such tree.
    #[must_use]
    pub fn filter<'f>(&'f self, mut keep: impl FnMut(Reading<'f>) -> bool) -> Option<Self> {
        filter::filter(self.root(), &mut keep).map(|graph| self.part(graph))
    }

    /// Computes a value over all trees, from the bottom up, visiting each shared part once.
    ///
    /// # Errors
    /// If the forest has a cycle.
    pub fn fold<'f, F: Fold<'f>>(&'f self, fold: &mut F) -> Result<F::Value, Error> {
        fold::fold(self.root(), fold)
    }

    /// The forest in Graphviz's DOT language. Shared nodes are drawn once, and ambiguous ones are marked.
    ///
    /// # Errors
    /// If it has more than 100,000 shapes and arrows.
    pub fn to_dot(&self) -> Result<String, Error> {
        draw::dot(self.root())
    }

    /// The forest as an SVG picture. It is drawn as [`to_dot`](Forest::to_dot) describes, with the tokens in a row.
    ///
    /// # Errors
    /// If it has more than 3,000 shapes and arrows.
    pub fn to_svg(&self) -> Result<String, Error> {
        draw::svg(self.root())
    }

    /// All tokens of the input. Their [`leading`](Token::leading) and [`text`](Token::text), followed by
    /// [`trailing`](Forest::trailing), are the input byte for byte.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = Token<'s>> {
        let lexed = self.source.lexed();
        lexed.chart.spans.ids().map(move |position| lexed.token(position))
    }

    /// All that was skipped after the last token.
    pub fn trailing(&self) -> &'s str {
        let end = self.tokens().next_back().map_or(0, |token| token.span().end);
        self.source.text.get(end..).unwrap_or_default()
    }

    /// The text before `token` (or, given `None`, after the last one), split into one piece for each skip.
    pub fn skipped(&self, token: Option<Token<'_>>) -> Vec<&'s str> {
        let Source { text, parsed, .. } = &self.source;
        let (end, len) =
            token.map_or((text.len(), self.trailing().len()), |token| (token.span().start, token.leading().len()));
        let gap = Some(end - len..end).filter(|gap| text.get(gap.clone()).is_some());
        gap.map(|gap| skipped::pieces(&parsed.shared, text, gap)).unwrap_or_default()
    }

    /// The steps that the parse took: tokens, cells and links tried, and bytes that the lexer read with care.
    pub fn work(&self) -> u64 {
        self.source.parsed.work
    }

    /// The bytes that its cells and links fill. Each token has 8 more for its span.
    pub fn bytes(&self) -> usize {
        self.source.parsed.chart.bytes()
    }
}

impl<R, T> Clone for Forest<'_, R, T> {
    fn clone(&self) -> Self {
        Self { source: self.source.clone(), graph: self.graph.clone(), rule: PhantomData }
    }
}

impl<R, T> fmt::Debug for Forest<'_, R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("tokens", &self.source.parsed.chart.spans.len()).finish_non_exhaustive()
    }
}
