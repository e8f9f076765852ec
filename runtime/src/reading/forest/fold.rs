//! Computing over all trees at once.

use super::scope::Scope;
use super::stretch::{StretchPart, Stretches, Values};
use super::survey::JunctionId;
use crate::common::chart::{Decisions, GoalKind, Position, Vertex};
use crate::common::error::{Error, ErrorKind};
use crate::reading::view::{Leaf, Reading, View};
use crate::tables::{AlternativeId, ItemId, Symbol};

/// A computation over all trees of a forest that visits each shared part once.
/// See [`Forest::fold`](crate::Forest::fold).
///
/// The children of a node are put together with [`then`](Fold::then), and competing readings with
/// [`or`](Fold::or). The forest decides how they are bracketed, so `then` should be associative, and `then` and
/// [`node`](Fold::node) should distribute over `or`, as × does over +, or + over `min`.
///
/// ```
/// use tailwood::{Fold, Leaf, Reading};
/// tailwood::grammar! { mod pairs; S = S S | "a"; }
///
/// /// The height of the lowest tree.
/// struct LeastHeight;
///
/// impl<'f> Fold<'f> for LeastHeight {
///     type Value = u32;
///     fn token(&mut self, _: Leaf<'f>) -> u32 { 0 }
///     fn empty(&mut self) -> u32 { 0 }
///     fn then(&mut self, left: &u32, right: &u32) -> u32 { *left.max(right) }
///     fn or(&mut self, first: u32, second: u32) -> u32 { first.min(second) }
///     fn node(&mut self, _: Reading<'f>, children: &u32) -> u32 { children + 1 }
/// }
///
/// assert_eq!(pairs::parse("aaaa").unwrap().fold(&mut LeastHeight).unwrap(), 3);
/// ```
pub trait Fold<'f> {
    /// What is computed for each part.
    type Value;

    /// The value of a token.
    fn token(&mut self, token: Leaf<'f>) -> Self::Value;

    /// The value of no children.
    fn empty(&mut self) -> Self::Value;

    /// The value of some children followed by others.
    fn then(&mut self, left: &Self::Value, right: &Self::Value) -> Self::Value;

    /// The value of a choice between two ways to read the same span.
    fn or(&mut self, first: Self::Value, second: Self::Value) -> Self::Value;

    /// The value of a node, from that of its children.
    fn node(&mut self, reading: Reading<'f>, children: &Self::Value) -> Self::Value;
}

pub(super) fn fold<'f, F: Fold<'f>>(scope: Scope<'f>, fold: &mut F) -> Result<F::Value, Error> {
    let view = scope.view;
    let mut stretches = Stretches::new(scope);
    if let Some(vertex) = stretches.survey.on_a_cycle() {
        let error = Error::new(ErrorKind::Cyclic, "a fold cannot end, because this span derives itself");
        return Err(error.at(view.text, view.lexed().span(view.extent(vertex))));
    }
    let mut folder = Folder {
        view,
        decisions: scope.forest().decisions,
        nothing: fold.empty(),
        fold,
        stack: Vec::new(),
        symbols: Vec::new(),
    };
    let mut packed_nodes = Vec::new();
    let mut parts = Vec::new();
    Ok(stretches.evaluate(|stretches, id, values| {
        stretches.packed_nodes(id, &mut packed_nodes);
        let mut so_far = None;
        for &packed in &packed_nodes {
            stretches.read(id, packed, |_, part| parts.push(part));
            let next = folder.stretch(stretches, id, &mut parts, values);
            so_far = Some(match so_far {
                Some(so_far) => folder.fold.or(so_far, next),
                None => next,
            });
        }
        so_far.expect("a junction has a packed node")
    }))
}

/// Runs the nodes of a stretch as an LR parser runs its reductions.
struct Folder<'f, 'u, F: Fold<'f>> {
    view: View<'f>,
    decisions: Option<&'f Decisions>,
    fold: &'u mut F,
    nothing: F::Value,
    /// The finished rules, and perhaps one item on top, which ends the right side that comes next.
    stack: Vec<(Held<F::Value>, Vertex)>,
    symbols: Vec<Symbol>,
}

/// Values need not be `Clone`, so that of a junction stays where it is.
enum Held<V> {
    Own(V),
    Shared(JunctionId),
}

impl<V> Held<V> {
    fn get<'v>(&'v self, values: &'v Values<V>) -> &'v V {
        match self {
            Self::Own(value) => value,
            Self::Shared(id) => values.of(*id),
        }
    }

    /// The value, unless others still need it.
    fn release(self, values: &mut Values<V>) -> Option<V> {
        match self {
            Self::Own(value) => Some(value),
            Self::Shared(id) => values.release(id),
        }
    }
}

impl<'f, F: Fold<'f>> Folder<'f, '_, F> {
    fn stretch(
        &mut self,
        stretches: &Stretches<'f>,
        id: JunctionId,
        parts: &mut Vec<StretchPart>,
        values: &mut Values<F::Value>,
    ) -> F::Value {
        let vertex_of = |id| stretches.survey.junctions[id].vertex;
        while let Some(part) = parts.pop() {
            match part {
                StretchPart::Hole(hole) => self.stack.push((Held::Shared(hole), vertex_of(hole))),
                StretchPart::Fork(own, alternative) => self.reduce(vertex_of(own), alternative, values),
                StretchPart::Nodes(run, cell, end) => {
                    for node in stretches.reader.plans().nodes(run).iter().rev() {
                        self.reduce(node.vertex(cell, end), node.step.alternative(), values);
                    }
                }
            }
        }
        let whole = match vertex_of(id).goal.kind() {
            GoalKind::Item(item) => self.children(item, vertex_of(id).end, values),
            _ => self.stack.pop().map(|(value, _)| value),
        };
        whole
            .and_then(|whole| whole.release(values))
            .expect("a stretch ends in a value of its own, or in the root")
    }

    fn reduce(&mut self, vertex: Vertex, alternative: AlternativeId, values: &mut Values<F::Value>) {
        let tables = self.view.tables();
        let held = self.children(tables.alternatives[alternative].item, vertex.end, values);
        let children = held.as_ref().map_or(&self.nothing, |held| held.get(values));
        let value = if tables.is_helper(alternative) {
            self.fold.then(children, &self.nothing)
        } else {
            self.fold.node(self.view.reading(alternative, vertex, self.decisions), children)
        };
        drop(held.map(|held| held.release(values)));
        self.stack.push((Held::Own(value), vertex));
    }

    /// Takes the symbols of `item` from the right, and puts their values together. `None` if it has none.
    fn children(&mut self, item: ItemId, mut end: Position, values: &mut Values<F::Value>) -> Option<Held<F::Value>> {
        let tables = self.view.tables();
        let chart = &self.view.parsed.chart;
        self.symbols.extend(tables.symbols(item));
        let mut right = None;
        if let Some(&(_, tail)) = self.stack.last()
            && let GoalKind::Item(item) = tail.goal.kind()
        {
            self.symbols.truncate(self.symbols.len() - tables.symbols(item).count());
            right = self.stack.pop().map(|(value, _)| value);
            end = chart.start(tail);
        }
        while let Some(symbol) = self.symbols.pop() {
            let left = if let Symbol::Terminal(terminal) = symbol {
                end.0 -= 1;
                Held::Own(self.fold.token(self.view.leaf(terminal, end)))
            } else {
                let (value, vertex) = self.stack.pop().expect("a child comes before its parent");
                end = chart.start(vertex);
                value
            };
            right = Some(match right {
                None => left,
                Some(right) => {
                    let both = self.fold.then(left.get(values), right.get(values));
                    drop([left, right].map(|held| held.release(values)));
                    Held::Own(both)
                }
            });
        }
        right
    }
}
