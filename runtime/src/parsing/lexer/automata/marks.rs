//! Where the groups of a pattern have matched. Each path of the backtracker has a list of marks, and shares its tail.

use crate::support::ids::IdVec;
use crate::tables::{Edge, GroupId};
use std::ops::Range;

crate::ids! {
    /// A list of marks, by its latest.
    pub(super) struct MarksId;
}

impl MarksId {
    pub(super) const NONE: Self = Self(u32::MAX);
}

struct Mark {
    group: GroupId,
    edge: Edge,
    at: usize,
    earlier: MarksId,
}

#[derive(Default)]
pub(super) struct Marks(IdVec<MarksId, Mark>);

impl Marks {
    pub fn add(&mut self, earlier: MarksId, group: GroupId, edge: Edge, at: usize) -> MarksId {
        self.0.push(Mark { group, edge, at, earlier })
    }

    /// The latest whole match of `group` in a list, unless it took no part. Adds its work to `steps`.
    pub fn span(&self, mut marks: MarksId, group: GroupId, steps: &mut usize) -> Option<Range<usize>> {
        let mut end = None;
        while marks != MarksId::NONE {
            *steps += 1;
            let mark = &self.0[marks];
            match (mark.edge, end) {
                _ if mark.group != group => {}
                (Edge::Start, Some(end)) => return Some(mark.at..end),
                (Edge::Start, None) => {}
                (Edge::End, _) => end = Some(mark.at),
            }
            marks = mark.earlier;
        }
        None
    }
}
