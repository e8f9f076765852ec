//! The shared packed parse forest, and what can be asked of it.
//!
//! A forest is a chart and a `selection` of its trees. [`Forest`] has the public methods, and each hands its work to
//! one file here. Those that compute over all trees (`count`, `fold`, `filter`, `best`, `ambiguity`) stand on the
//! `survey`.

mod ambiguity;
mod best;
mod choose;
mod count;
mod dot;
mod enumerator;
mod fields;
mod filter;
mod fold;
mod marks;
mod node;
mod partial;
mod scope;
mod selection;
mod shapes;
mod skipped;
mod stretch;
mod survey;
mod svg;
mod walk;

pub use best::Ranked;
pub use count::Count;
pub use fold::Fold;
pub use node::{Alternative, Node};
pub use partial::Partial;
pub use skipped::Skipped;

use crate::common::chart::Vertex;
use crate::common::error::Error;
use crate::reading::parsed::{Parsed, ParsedText};
use crate::reading::rule::{Rule, Untyped};
use crate::reading::step::Step;
use crate::reading::token::Token;
use crate::reading::tree::Tree;
use crate::reading::view::{Reading, View};
use crate::tables::AlternativeId;
use scope::Scope;
use selection::{Selection, take_steps};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

/// Every reading of an input, with what they have in common stored once. It holds at least one tree.
///
/// `R` is the rule at its root, which decides the type of its [typed tree](Forest::ast).
/// `T` is the type of the tokens of a user's own lexer.
///
/// ```
/// tailwood::grammar! { mod sums; E = E "+" E | r"[0-9]"; }
///
/// assert!(sums::parse("1+2").unwrap().tree().is_ok());
///
/// let forest = sums::parse("1+2+3").unwrap();
/// assert!(forest.is_ambiguous() && forest.tree().is_err());
/// assert_eq!(forest.trees().count(), 2);
/// ```
pub struct Forest<'s, R = Untyped, T = ()> {
    pub(crate) input: ParsedText<'s, T>,
    selection: Arc<Selection>,
    rule: PhantomData<fn() -> R>,
}

impl<'s, R, T> Forest<'s, R, T> {
    /// An ordered parse ends with finding its tree, so that this counts towards its limits whatever is asked later.
    #[inline]
    pub(crate) fn new(
        text: &'s str,
        mut parsed: Parsed,
        root: Vertex,
        values: Option<Arc<Vec<T>>>,
    ) -> Result<Self, Error> {
        let mut selection = Selection::new(root, None);
        if parsed.is_ordered {
            selection = selection.ordered();
            parsed.work += selection.find_order(&parsed).map_err(Error::limit)?;
        }
        let input = ParsedText { text, parsed: Arc::new(parsed), values };
        Ok(Self {
            input,
            selection: Arc::new(selection),
            rule: PhantomData,
        })
    }

    pub(crate) fn retyped<P>(self) -> Forest<'s, P, T> {
        Forest {
            input: self.input,
            selection: self.selection,
            rule: PhantomData,
        }
    }

    fn with<P>(&self, selection: Selection) -> Forest<'s, P, T> {
        Forest {
            input: self.input.clone(),
            selection: Arc::new(selection),
            rule: PhantomData,
        }
    }

    /// The lexer's [state](crate::Parser::state) after the last token. There is none if the grammar has no scan
    /// function, effect or predicate, or if `S` is not the type of its state.
    pub fn state<S: 'static>(&self) -> Option<&S> {
        self.input.parsed.states.as_ref()?.last.get()
    }

    fn scope(&self) -> Scope<'_> {
        Scope {
            view: View::of(&self.input),
            selection: &self.selection,
        }
    }

    /// Calls `take` on the only tree.
    pub(crate) fn with_only_tree<V>(&self, take: impl FnOnce(&mut Vec<Step>) -> V) -> Result<V, Error> {
        let value = self.selection.with_only_tree(&self.input.parsed, take).map_err(Error::limit)?;
        value.ok_or_else(|| self.ambiguity_error())
    }

    /// The only tree, or `None` if there are several.
    pub(crate) fn only_tree(&self) -> Result<Option<Tree<'s, R, T>>, Error> {
        let keep = |steps: &mut Vec<Step>| Tree::new(self.input.clone(), take_steps(steps));
        self.selection.with_only_tree(&self.input.parsed, keep).map_err(Error::limit)
    }

    /// The same forest over another copy of its text.
    pub(crate) fn over<'t>(&self, text: &'t str) -> Forest<'t, R, T> {
        let ParsedText { parsed, values, .. } = self.input.clone();
        Forest {
            input: ParsedText { text, parsed, values },
            selection: self.selection.clone(),
            rule: PhantomData,
        }
    }

    /// The errors for the `most` shortest ambiguous nodes that do not overlap, in the order of the text.
    pub(crate) fn ambiguity_errors(&self, most: usize) -> Vec<Error> {
        let mut apart: Vec<Node<'_>> = Vec::new();
        for node in self.ambiguities() {
            let span = node.span();
            let overlaps = |other: &Node<'_>| other.span().start < span.end && span.start < other.span().end;
            if apart.len() < most && !apart.iter().any(overlaps) {
                apart.push(node);
            }
        }
        apart.sort_by_key(|node| node.span().start);
        apart.into_iter().map(ambiguity::error_at).collect()
    }

    /// Each use that can fail starts with this, so that an ordered tree is found within the limits.
    fn find_order(&self) -> Result<(), Error> {
        self.selection.find_order(&self.input.parsed).map(drop).map_err(Error::limit)
    }

    #[cold]
    fn ambiguity_error(&self) -> Error {
        ambiguity::error_at(ambiguity::ambiguities(self.scope()).first().copied().unwrap_or(self.root()))
    }

    /// The node of the entry rule.
    ///
    /// ```
    /// tailwood::grammar! { mod pair; Pair = key:r"[a-z]+" "=" value:r"[0-9]+"; }
    ///
    /// assert_eq!(pair::parse("a=12").unwrap().root().field("value").unwrap().text(), "12");
    /// ```
    pub fn root(&self) -> Node<'_> {
        Node { scope: self.scope(), vertex: self.selection.root }
    }

    /// Every node that belongs to some tree, once each. Children come before their parents, except round a cycle.
    ///
    /// ```
    /// tailwood::grammar! { mod nest; Nest = "(" Nest? ")"; }
    ///
    /// let forest = nest::parse("(())").unwrap();
    /// assert_eq!(Vec::from_iter(forest.nodes().map(|node| node.text())), ["()", "(())"]);
    /// ```
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let scope = self.scope();
        walk::ChildrenFirst::new(scope).map(move |vertex| Node { scope, vertex })
    }

    /// Those of [`nodes`](Self::nodes) whose rule is `P`, one of the grammar's `rules`.
    ///
    /// ```
    /// tailwood::grammar! { mod list; List = Item+ % ","; Item = r"[a-z]+"; }
    ///
    /// assert_eq!(list::parse("a,b").unwrap().nodes_of::<list::rules::Item>().count(), 2);
    /// ```
    pub fn nodes_of<P: Rule>(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(Node::is::<P>)
    }

    /// The forest under `node`, for its count, its trees or its typed tree.
    ///
    /// `P` is one of the grammar's `rules`, or [`Untyped`]. Returns `None` if the node is of another rule or forest.
    ///
    /// ```
    /// tailwood::grammar! { mod list; List = Item+ % ","; Item = name:r"[a-z]+"; }
    /// use list::rules::Item;
    ///
    /// let forest = list::parse("a,b").unwrap();
    /// let last = forest.at::<Item>(forest.nodes_of::<Item>().last().unwrap()).unwrap();
    /// assert_eq!(last.ast(&list::Arena::new()).unwrap().name.text(), "b");
    /// ```
    pub fn at<P: Rule>(&self, node: Node<'_>) -> Option<Forest<'s, P, T>> {
        let Scope { view, selection } = node.scope;
        let fits = std::ptr::eq(view.parsed, &*self.input.parsed) && node.is::<P>();
        fits.then(|| self.with(selection.under(view.parsed, node.vertex)))
    }

    /// How many trees it holds.
    ///
    /// ```
    /// tailwood::grammar! { mod pairs; S = S S | "a"; }
    ///
    /// assert_eq!(pairs::parse("aaaa").unwrap().count(), 5);
    /// let many = pairs::parse(&"a".repeat(40)).unwrap().count();
    /// assert_eq!((many.to_string().as_str(), many.to_u64()), ("680425371729975800390", None));
    /// ```
    pub fn count(&self) -> Count {
        if self.is_ambiguous() {
            Count::of(self.scope())
        } else {
            Count::from(1)
        }
    }

    /// Whether it holds more than one tree.
    pub fn is_ambiguous(&self) -> bool {
        self.selection.is_ambiguous(&self.input.parsed)
    }

    /// Every node with more than one alternative: the shortest first, then from left to right.
    ///
    /// ```
    /// tailwood::grammar! { mod sums; E = E "+" E | r"[0-9]" | "(" E ")"; }
    ///
    /// assert_eq!(sums::parse("1+(2+3+4)").unwrap().ambiguities()[0].text(), "2+3+4");
    /// ```
    pub fn ambiguities(&self) -> Vec<Node<'_>> {
        if self.is_ambiguous() {
            ambiguity::ambiguities(self.scope())
        } else {
            Vec::new()
        }
    }

    /// The only tree.
    ///
    /// ```
    /// tailwood::grammar! { mod sums; E = E "+" E => Add | r"[0-9]" => Digit; }
    ///
    /// assert_eq!(sums::parse("1+2").unwrap().tree().unwrap().to_string(), r#"(Add (Digit "1") "+" (Digit "2"))"#);
    /// ```
    ///
    /// # Errors
    /// If there are several. The error shows the smallest ambiguous span and its readings. Also if it was made by
    /// [`ordered`](Self::ordered), and to find that tree reaches a limit of the parse.
    pub fn tree(&self) -> Result<Tree<'s, R, T>, Error> {
        self.with_only_tree(|steps| Tree::new(self.input.clone(), take_steps(steps)))
    }

    /// Each tree once, lazily, in an order that is the same on every run.
    ///
    /// Trees are ordered by their choices, read from the root down and from left to right. At each node an
    /// earlier alternative comes first, and then a shorter first child.
    ///
    /// A cyclic forest gives its finitely many trees in which no rule, list or group lies within itself over the
    /// same span.
    ///
    /// ```
    /// tailwood::grammar! { mod minus; E -> i32 = a:E "-" b:E => { a - b } | n:r"[0-9]" =>? { n.text().parse() }; }
    ///
    /// let forest = minus::parse("5-3-1").unwrap();
    /// assert_eq!(Vec::from_iter(forest.trees().map(|tree| tree.eval().unwrap())), [3, 1]);
    /// ```
    pub fn trees(&self) -> impl Iterator<Item = Tree<'s, R, T>> {
        enumerator::trees(self.selection.reader(&self.input.parsed), self.selection.root)
            .map(|steps| Tree::new(self.input.clone(), steps))
    }

    /// The `k` most probable trees of a `.pcfg` grammar, best first, each with its cost: minus the natural
    /// logarithm of its probability. In other grammars each node costs 1, so the smallest trees come first.
    ///
    /// ```
    /// tailwood::grammar! { mod words; Word = Letter+ => Spelt | "ab" => Whole; Letter = r"[a-z]+"; soft "ab"; }
    ///
    /// assert_eq!(words::parse("ab").unwrap().best(1)[0].tree.to_string(), r#"(Whole "ab")"#);
    /// ```
    pub fn best(&self, k: usize) -> Vec<Ranked<'s, R, T>> {
        let cost = |alternative: AlternativeId| self.input.parsed.tables().alternatives[alternative].cost;
        // This finds an ordered tree without limits, so that the ranking cannot reach one.
        self.selection.ordered_without_limits(&self.input.parsed);
        self.best_by(k, |reading| cost(reading.alternative))
            .expect("a grammar's own costs are never negative")
    }

    /// The `k` cheapest trees, best first, where a tree costs the sum of `cost` over its nodes.
    ///
    /// The time is polynomial in the forest and `k`. Trees of equal cost come in an order that is the same on
    /// every run. A cyclic forest gives `k` trees, going round its cycles if it has to. For more than one tree,
    /// `cost` may be asked about a reading again.
    ///
    /// ```
    /// tailwood::grammar! { mod values; Value = r"[0-9]+" => Decimal | r"[0-9a-f]+" => Hex; }
    ///
    /// let forest = values::parse("12").unwrap();
    /// let ranked = forest.best_by(2, |reading| if reading.has_label(values::rules::Value::Hex) { 1.0 } else { 5.0 }).unwrap();
    /// assert_eq!((ranked[0].tree.root().label(), ranked[1].cost), (Some("Hex"), 5.0));
    /// ```
    ///
    /// # Errors
    /// If a cost is NaN or minus infinity, or is negative in a cyclic forest.
    pub fn best_by<'f>(
        &'f self,
        k: usize,
        cost: impl FnMut(Reading<'f>) -> f64,
    ) -> Result<Vec<Ranked<'s, R, T>>, Error> {
        self.find_order()?;
        let mut ranking = best::Ranking::new(self.scope(), cost)?;
        let trees = (0..u32::MAX).take(k).map_while(|rank| ranking.tree(rank).transpose());
        trees
            .map(|tree| {
                tree.map(|best::CostedTree { cost, steps }| Ranked { cost, tree: Tree::new(self.input.clone(), steps) })
            })
            .collect()
    }

    /// The forest of the trees in which every node passes `keep`, or `None` if there is no such tree.
    ///
    /// ```
    /// tailwood::grammar! { mod values; Value = r"[0-9]+" => Decimal | r"[0-9a-f]+" => Hex; }
    ///
    /// let forest = values::parse("12").unwrap().filter(|reading| reading.label() != Some("Hex")).unwrap();
    /// assert_eq!(forest.tree().unwrap().root().label(), Some("Decimal"));
    /// ```
    #[must_use]
    pub fn filter<'f>(&'f self, keep: impl FnMut(Reading<'f>) -> bool) -> Option<Self> {
        let decisions = filter::filter(self.scope(), keep)?;
        if self.selection.is_ordered() {
            return Some(self.clone());
        }
        Some(self.with(Selection::new(self.selection.root, Some(Arc::new(decisions)))))
    }

    /// The forest of just its ordered tree: the one in which earlier alternatives win and repetition is greedy.
    ///
    /// That is the tree that a backtracking parser would find first. [`Parser::ordered`](crate::Parser::ordered) gives
    /// the same, and can save making the others.
    ///
    /// The tree is found on first use. If that use can fail, as [`tree`](Self::tree) and [`ast`](Self::ast) can, it
    /// keeps to the limits of the parse.
    ///
    /// ```
    /// tailwood::grammar! { mod words; Word = head:r"[a-z]"* tail:r"[a-z]"*; }
    ///
    /// let arena = words::Arena::new();
    /// let word = words::parse("abc").unwrap().ordered().ast(&arena).unwrap();
    /// assert_eq!((word.head.len(), word.tail.len()), (3, 0));
    /// ```
    #[must_use]
    pub fn ordered(&self) -> Self {
        if self.selection.is_ordered() {
            self.clone()
        } else {
            self.with(self.selection.ordered())
        }
    }

    /// The tree in which `pick` decides at each ambiguous node, by returning one of its
    /// [alternatives](Node::alternatives).
    ///
    /// It is asked from the root down and from left to right, once for each node, and only about nodes of the tree.
    ///
    /// ```
    /// tailwood::grammar! { mod minus; E -> i32 = a:E "-" b:E => { a - b } | n:r"[0-9]" =>? { n.text().parse() }; }
    ///
    /// // The longest left operand wins.
    /// let forest = minus::parse("5-3-1").unwrap();
    /// let tree = forest.choose(|node| node.alternatives().max_by_key(|one| one.field("a").unwrap().span().end));
    /// assert_eq!(tree.unwrap().eval().unwrap(), 1);
    /// ```
    ///
    /// # Errors
    /// If `pick` returns `None`: the error for that node's ambiguity. Also if it returns an alternative of another
    /// node, or one that goes round a cycle.
    pub fn choose<'f>(
        &'f self,
        mut pick: impl FnMut(Node<'f>) -> Option<Alternative<'f>>,
    ) -> Result<Tree<'s, R, T>, Error> {
        self.find_order()?;
        choose::choose(self.scope(), &mut pick).map(|steps| Tree::new(self.input.clone(), steps))
    }

    /// Computes a value over all trees, from the bottom up, visiting each shared part once.
    ///
    /// # Errors
    /// If the forest has a cycle.
    pub fn fold<'f, F: Fold<'f>>(&'f self, fold: &mut F) -> Result<F::Value, Error> {
        self.find_order()?;
        fold::fold(self.scope(), fold)
    }

    /// The forest in Graphviz's DOT language. Shared nodes are drawn once, and ambiguous ones are marked.
    ///
    /// ```
    /// tailwood::grammar! { mod pairs; S = S S | "a"; }
    ///
    /// assert!(pairs::parse("aaa").unwrap().to_dot().unwrap().starts_with("digraph"));
    /// ```
    ///
    /// # Errors
    /// If it has more than 100,000 shapes and arrows.
    pub fn to_dot(&self) -> Result<String, Error> {
        self.find_order()?;
        dot::dot(self.root())
    }

    /// The forest as an SVG picture. It is drawn as [`to_dot`](Forest::to_dot) describes, with the tokens in a row.
    ///
    /// ```
    /// tailwood::grammar! { mod pairs; S = S S | "a"; }
    ///
    /// assert!(pairs::parse("aaa").unwrap().to_svg().unwrap().starts_with("<svg"));
    /// ```
    ///
    /// # Errors
    /// If it has more than 3,000 shapes and arrows.
    pub fn to_svg(&self) -> Result<String, Error> {
        self.find_order()?;
        svg::svg(self.root())
    }

    /// All tokens of the input. Their [`leading`](Token::leading) and [`text`](Token::text), followed by
    /// [`trailing`](Forest::trailing), are the input byte for byte.
    ///
    /// ```
    /// tailwood::grammar! { mod words; skip " "; Words = r"[a-z]+"*; }
    ///
    /// let forest = words::parse("to  be").unwrap();
    /// assert_eq!(Vec::from_iter(forest.tokens().map(|token| token.span())), [0..2, 4..6]);
    /// ```
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = Token<'s>> {
        let lexed = self.input.lexed();
        lexed.chart.spans.ids().map(move |position| lexed.token(position))
    }

    /// All that was skipped after the last token.
    pub fn trailing(&self) -> &'s str {
        let end = self.tokens().next_back().map_or(0, |token| token.span().end);
        self.input.text.get(end..).unwrap_or_default()
    }

    /// The text before `token` (or, given `None`, after the last one), split into one piece for each skip.
    pub fn skipped(&self, token: Option<Token<'_>>) -> Vec<&'s str> {
        let text = self.input.text;
        let (end, len) = token.map_or((text.len(), self.trailing().len()), |token| {
            (token.span().start, token.leading().len())
        });
        self.pieces(end - len..end).into_iter().map(|piece| &text[piece.span]).collect()
    }

    /// The white space and comments between the token before `span` and the first in it. Any node or token has a span.
    ///
    /// ```
    /// tailwood::grammar! { mod words; skip " "; skip NOTE = r"\(.*?\)"; Words = r"[a-z]+"*; }
    ///
    /// let forest = words::parse("to (not) be").unwrap();
    /// let pieces = forest.skipped_before(&forest.tokens().last().unwrap().span());
    /// assert_eq!((pieces[1].name, pieces[1].text), (Some("NOTE"), "(not)"));
    /// ```
    pub fn skipped_before(&self, span: &Range<usize>) -> Vec<Skipped<'_>> {
        let mut pieces = self.pieces(self.gap_at(span.start, true));
        pieces.retain(|piece| piece.span.end <= span.start);
        pieces
    }

    /// The white space and comments between the last token in `span` and the next.
    pub fn skipped_after(&self, span: &Range<usize>) -> Vec<Skipped<'_>> {
        let mut pieces = self.pieces(self.gap_at(span.end, false));
        pieces.retain(|piece| piece.span.start >= span.end);
        pieces
    }

    /// The gap between tokens that holds `offset`. If empty tokens lie there, the one before them or else after.
    fn gap_at(&self, offset: usize, is_before: bool) -> Range<usize> {
        let spans = self.input.parsed.chart.spans.as_slice();
        let next = spans.partition_point(|span| {
            if is_before {
                span.range().start < offset
            } else {
                span.range().end <= offset
            }
        });
        let start = next.checked_sub(1).map_or(0, |last| spans[last].range().end);
        start..spans.get(next).map_or(self.input.text.len(), |span| span.range().start)
    }

    fn pieces(&self, gap: Range<usize>) -> Vec<Skipped<'_>> {
        skipped::pieces(&self.input.parsed, self.input.text, gap)
    }

    /// The steps that the parse took: tokens, cells and links tried, bytes that the lexer read with care, and the
    /// comparing of trees if it was ordered.
    pub fn work(&self) -> u64 {
        self.input.parsed.work
    }

    /// The bytes that its cells and links fill. Each token has 8 more for its span.
    pub fn bytes(&self) -> usize {
        self.input.parsed.chart.bytes()
    }
}

impl<R, T> Clone for Forest<'_, R, T> {
    fn clone(&self) -> Self {
        Self {
            input: self.input.clone(),
            selection: self.selection.clone(),
            rule: PhantomData,
        }
    }
}

impl<R, T> fmt::Debug for Forest<'_, R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest")
            .field("tokens", &self.input.parsed.chart.spans.len())
            .finish_non_exhaustive()
    }
}
