//! Counting trees.

use super::graph::Graph;
use num_bigint::BigUint;
use std::borrow::Cow;
use std::fmt;

/// A number of trees: exact at any size, or infinite. It displays as its digits, or as `infinite`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(Number);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Number {
    Small(u64),
    /// Always more than `u64::MAX`, so that the derived order is right.
    Large(BigUint),
    Infinite,
}

impl Count {
    /// The number, if it is finite and fits.
    pub fn to_u64(&self) -> Option<u64> {
        self.0.small()
    }

    /// Whether the forest has a cycle, and so no end of trees.
    pub fn is_infinite(&self) -> bool {
        self.0 == Number::Infinite
    }

    pub(crate) fn of(graph: &Graph) -> Self {
        if graph.on_a_cycle().is_some() {
            return Self(Number::Infinite);
        }
        const ONE: &Number = &Number::Small(1);
        Self(graph.evaluate(|vertex, counts| {
            let edges = graph.edges_of(vertex);
            edges.iter().fold(Number::Small(u64::from(edges.is_empty())), |sum, edge| {
                let mut factors = edge.children().map(|child| counts.of(child));
                sum.plus_product(factors.next().unwrap_or(ONE), factors.next().unwrap_or(ONE))
            })
        }))
    }
}

impl Number {
    fn small(&self) -> Option<u64> {
        if let Self::Small(small) = *self { Some(small) } else { None }
    }

    fn large(&self) -> Cow<'_, BigUint> {
        match self {
            Self::Large(large) => Cow::Borrowed(large),
            _ => Cow::Owned(self.small().expect("a graph without cycles has finite counts").into()),
        }
    }

    fn plus_product(self, a: &Self, b: &Self) -> Self {
        let small = || a.small()?.checked_mul(b.small()?)?.checked_add(self.small()?);
        small().map_or_else(|| Self::Large(&*a.large() * &*b.large() + &*self.large()), Self::Small)
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(Number::Small(count))
    }
}

impl PartialEq<u64> for Count {
    fn eq(&self, other: &u64) -> bool {
        self.to_u64() == Some(*other)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Number::Small(small) => small.fmt(f),
            Number::Large(large) => large.fmt(f),
            Number::Infinite => f.pad("infinite"),
        }
    }
}

impl fmt::Debug for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
