//! Operands that are not plainly at the edge of their alternative.
//!
//! In `"return" E?` or `"match" E Arm+`, whether the alternative ends in an operand depends on the
//! derivation. So the rules on the way are split into copies that are empty, closed, or open at that edge.
//! There, `"return" E` is open, so it counts as a prefix operator, and a bare `"return"` is closed.
//!
//! The copies divide the derivations among them, and so add and lose none.

use super::{Bounds, Duplicate, PrecedenceRewrite};
use crate::bnf::{Bnf, Production, RuleMarks, as_rule, corners, is_marked};
use crate::lowered::Lowered;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{RuleId, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Edge {
    Any,
    /// Something other than an operand stands at this edge.
    Closed,
    Open(Bounds),
}

/// The derivations that a copy keeps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Want {
    Empty,
    /// Left and right. Unless both are `Any`, the derivation is not empty.
    Edges(Edge, Edge),
}

/// Which rules can have the operand at an edge. Rules with precedence are not looked into.
pub(super) struct Edges {
    nullable: RuleMarks,
    starts: RuleMarks,
    ends: RuleMarks,
}

/// Whether some symbols can start, and whether they can end, with the operand.
pub(super) struct OpenEdges {
    pub left: bool,
    pub right: bool,
}

impl Edges {
    pub fn new(lowered: &Lowered, bnf: &Bnf, operand: RuleId) -> Self {
        let is_opaque = |rule: RuleId| {
            let definition = &lowered.definitions[RuleId(bnf.rules[rule].definition.0)];
            definition.written().is_some_and(|written| !written.levels.is_empty())
        };
        let nullable = bnf.deriving(|rule, production| {
            !is_opaque(rule) && production.symbols.iter().all(|symbol| as_rule(symbol).is_some())
        });
        let [starts, ends] = [false, true].map(|from_end| {
            let mut users: IdVec<RuleId, Vec<RuleId>> = IdVec::filled(Vec::new(), bnf.rules.len());
            for (rule, Production { symbols, .. }) in bnf.productions().filter(|&(rule, _)| !is_opaque(rule)) {
                let ordered = (0..symbols.len()).map(|at| &symbols[if from_end { symbols.len() - 1 - at } else { at }]);
                for corner in corners(ordered, &nullable).filter_map(|symbol| as_rule(&symbol)) {
                    users[corner].push(rule);
                }
            }
            bnf.spread(vec![operand], |rule, next| next.extend(&users[rule]))
        });
        Self { nullable, starts, ends }
    }

    /// For ANTLR, which sees an operand only where the rule's own name is first or last, predicates apart.
    pub fn plain(lowered: &Lowered, bnf: &Bnf, operand: RuleId) -> Self {
        let only_operand = bnf.spread(vec![operand], |_, _| {});
        Self {
            nullable: bnf.spread(lowered.predicates.iter().copied().collect(), |_, _| {}),
            starts: only_operand.clone(),
            ends: only_operand,
        }
    }

    pub fn may_be_open(&self, symbols: &[Symbol]) -> OpenEdges {
        OpenEdges {
            left: corners(symbols.iter(), &self.nullable).any(|symbol| is_marked(&self.starts, symbol)),
            right: corners(symbols.iter().rev(), &self.nullable).any(|symbol| is_marked(&self.ends, symbol)),
        }
    }

    /// Whether `symbols` are two things that each are, or may be a row of, operands.
    pub fn is_juxtaposition(&self, symbols: &[Symbol]) -> bool {
        symbols.len() == 2
            && symbols
                .iter()
                .all(|&symbol| is_marked(&self.starts, symbol) && is_marked(&self.ends, symbol))
    }
}

impl PrecedenceRewrite<'_> {
    pub(super) fn productions_between(&mut self, original: RuleId, want: Want) -> Vec<Production> {
        self.bnf.rules[original]
            .productions
            .clone()
            .iter()
            .flat_map(|production| self.variants(production, want))
            .collect()
    }

    /// The copies of `production` that together have just the derivations that are wanted.
    pub(super) fn variants(&mut self, production: &Production, want: Want) -> Vec<Production> {
        let symbols = &production.symbols;
        let len = production.symbols.len();
        let Want::Edges(left, right) = want else {
            let symbols: Option<_> = symbols.iter().map(|&symbol| self.restricted(symbol, Want::Empty)).collect();
            return Vec::from_iter(symbols.map(|symbols| Production { symbols, ..production.clone() }));
        };
        // Where the first and the last symbol that is not empty may stand. `None` if it does not matter.
        let places = |side: Edge, count: usize| {
            if side == Edge::Any {
                vec![None]
            } else {
                (0..count).map(Some).collect()
            }
        };
        let firsts = places(left, corners(symbols.iter(), &self.edges.nullable).count());
        let lasts = places(right, corners(symbols.iter().rev(), &self.edges.nullable).count());
        let mut variants = Vec::new();
        for first in firsts {
            for last in lasts.iter().map(|from_end| from_end.map(|from_end| len - 1 - from_end)) {
                if last.is_some() && first > last {
                    continue;
                }
                let want = |at: usize| {
                    let side = |place: Option<usize>, side| if place == Some(at) { side } else { Edge::Any };
                    let is_outside = first.is_some_and(|first| at < first) || last.is_some_and(|last| at > last);
                    if is_outside {
                        Want::Empty
                    } else {
                        Want::Edges(side(first, left), side(last, right))
                    }
                };
                let symbols: Option<_> = symbols
                    .iter()
                    .enumerate()
                    .map(|(at, &symbol)| self.restricted(symbol, want(at)))
                    .collect();
                variants.extend(symbols.map(|symbols| Production { symbols, ..production.clone() }));
            }
        }
        variants
    }

    /// The symbol for the wanted derivations of `symbol`, or `None` if it plainly has none.
    fn restricted(&mut self, symbol: Symbol, want: Want) -> Option<Symbol> {
        let nullable = is_marked(&self.edges.nullable, symbol);
        let Want::Edges(left, right) = want else {
            return as_rule(&symbol)
                .filter(|_| nullable)
                .map(|rule| self.copy(Duplicate::Between(rule, want)));
        };
        if self.lowered.without_level(symbol) == Symbol::Rule(self.rule) {
            let mut bounds = match (left, right) {
                (Edge::Closed, _) | (_, Edge::Closed) => return None,
                (Edge::Any, Edge::Any) => return Some(symbol),
                (Edge::Open(bounds), Edge::Any) | (Edge::Any, Edge::Open(bounds)) => bounds,
                (Edge::Open(first), Edge::Open(last)) => Bounds { right: last.right, juxtaposed: false, ..first },
            };
            // A named level takes the place of the bound that faces the operator. The outer ones still hold.
            if let Some(floor) = self.floor_of(symbol) {
                bounds.floor = bounds.floor.max(floor);
                match (left, right) {
                    (Edge::Any, _) => bounds.left = floor,
                    (_, Edge::Any) => bounds.right = floor,
                    _ => {}
                }
            }
            return Some(self.copy(Duplicate::Operand(bounds)));
        }
        let simplified = |side: Edge, may_open: bool| match side {
            Edge::Open(_) if !may_open => None,
            Edge::Closed if !may_open && !nullable => Some(Edge::Any),
            side => Some(side),
        };
        let left = simplified(left, is_marked(&self.edges.starts, symbol))?;
        let right = simplified(right, is_marked(&self.edges.ends, symbol))?;
        Some(match symbol {
            Symbol::Rule(rule) if (left, right) != (Edge::Any, Edge::Any) => {
                self.copy(Duplicate::Between(rule, Want::Edges(left, right)))
            }
            _ => symbol,
        })
    }
}
