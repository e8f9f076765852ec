//! A pattern that uses itself, as instructions for the backtracker.

use super::assertions::{AssertionId, CharSet};
use super::owner::Owner;
use crate::support::ids::IdVec;

crate::ids! {
    pub struct InstructionId;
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
}
