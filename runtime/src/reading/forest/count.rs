//! Counting trees.
//!
//! A junction has the sum, over its packed nodes, of the product of the counts in their holes. `n + n + n + n` under
//! `E = E "+" E | "n";` splits in three places, which gives 1 × 2 + 1 × 1 + 2 × 1 = 5 trees. Every vertex has a finite
//! tree, so a cycle anywhere makes the count infinite.

use super::scope::Scope;
use super::stretch::{Stretches, Values};
use super::survey::JunctionId;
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

    pub(super) fn of(scope: Scope<'_>) -> Self {
        let mut stretches = Stretches::new(scope);
        if stretches.survey.on_a_cycle().is_some() {
            return Self(Number::Infinite);
        }
        let mut packed_nodes = Vec::new();
        let mut holes = Vec::new();
        Self(stretches.evaluate(|stretches, id, counts| {
            stretches.packed_nodes(id, &mut packed_nodes);
            packed_nodes.iter().fold(Number::Small(0), |sum, &packed| {
                stretches.holes::<false>(id, packed, |hole, _| holes.push(hole));
                let sum = match holes[..] {
                    [] => sum.plus_product(ONE, ONE),
                    [only] => sum.plus_product(counts.of(only), ONE),
                    [first, second] => sum.plus_product(counts.of(first), counts.of(second)),
                    _ => sum.plus_product(&product(&holes, counts), ONE),
                };
                for hole in holes.drain(..) {
                    counts.release(hole);
                }
                sum
            })
        }))
    }
}

const ONE: &Number = &Number::Small(1);

/// By halves, since a long file can have many thousands of factors.
fn product(holes: &[JunctionId], counts: &Values<Number>) -> Number {
    if let [only] = holes {
        return counts.of(*only).clone();
    }
    let (first, second) = holes.split_at(holes.len() / 2);
    Number::Small(0).plus_product(&product(first, counts), &product(second, counts))
}

impl Number {
    fn small(&self) -> Option<u64> {
        if let Self::Small(small) = *self {
            Some(small)
        } else {
            None
        }
    }

    fn large(&self) -> Cow<'_, BigUint> {
        match self {
            Self::Large(large) => Cow::Borrowed(large),
            _ => Cow::Owned(self.small().expect("a forest without cycles has finite counts").into()),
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
