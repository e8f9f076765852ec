//! A pattern that uses itself or refers back, as instructions for the backtracker.

use super::assertions::{AssertionId, CharSet};
use super::owner::Owner;
use crate::support::ids::IdVec;

crate::ids! {
    pub struct InstructionId;
    /// A group that a back-reference names.
    pub struct GroupId;
}

#[derive(Debug, PartialEq)]
pub struct Program {
    pub owner: Owner,
    pub reserved: bool,
    /// Whether the first match in the pattern's own order counts, and not the longest.
    pub is_lazy: bool,
    /// A short text that it may match.
    pub sample: Option<String>,
    pub start: InstructionId,
    pub instructions: IdVec<InstructionId, Instruction>,
}

#[derive(Debug, PartialEq)]
pub enum Instruction {
    Read(CharSet, InstructionId),
    /// The first is tried first.
    Split(Vec<InstructionId>),
    Check(AssertionId, bool, InstructionId),
    /// The start of a fragment, and what comes after it.
    Call(InstructionId, InstructionId),
    Return,
    /// The start of a lookahead that refers back, whether it must match, and what comes after it.
    Ahead(InstructionId, bool, InstructionId),
    Mark(GroupId, Edge, InstructionId),
    /// Reads the text of a group again, perhaps in any letter case.
    Repeat(GroupId, bool, InstructionId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Start,
    End,
}
