//! Trees as flat lists.

use crate::common::chart::{Position, Vertex};
use crate::support::ids::{Id, IdVec};
use crate::tables::AlternativeId;

/// One node of a tree: an alternative, and the position at which it ends.
///
/// A tree is a list of these, each node before its children and those from right to left. Read backwards,
/// that is the order in which an LR parser reduces. Tokens are implied by the alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    alternative_and_leading: u32,
    pub(crate) end: Position,
}

impl Step {
    /// The node that a rule or helper makes with `alternative`.
    #[inline]
    pub(crate) fn of(vertex: Vertex, alternative: AlternativeId) -> Self {
        Self {
            alternative_and_leading: alternative.0 * 2 + u32::from(vertex.goal.is_leading()),
            end: vertex.end,
        }
    }

    #[inline(always)]
    pub(crate) fn ending_at(self, end: Position) -> Self {
        Self { end, ..self }
    }

    #[inline(always)]
    pub(crate) fn alternative(self) -> AlternativeId {
        AlternativeId::new(self.alternative_and_leading as usize / 2)
    }

    #[inline(always)]
    pub(crate) fn leading(self) -> bool {
        self.alternative_and_leading & 1 != 0
    }
}

crate::ids! {
    pub(crate) struct StepId;
}

/// What a step does not say of itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Subtree {
    pub start: Position,
    pub after_descendants: StepId,
}

/// One step of a tree, with what it takes to find its children.
#[derive(Clone, Copy)]
pub(crate) struct StepOfTree<'t> {
    pub steps: &'t [Step],
    pub subtrees: &'t IdVec<StepId, Subtree>,
    pub id: StepId,
}
