//! Small data structures and helpers. They know nothing of grammars.

// The modules stand in layers, lowest first. Each may use only those before it.
#[expect(missing_docs, reason = "internal")]
pub mod ids;

#[expect(missing_docs, reason = "internal")]
pub mod bits;

pub mod boundaries;

pub mod columns;

#[expect(missing_docs, reason = "internal")]
pub mod components;

pub mod numbering;

#[expect(missing_docs, reason = "internal")]
pub mod intern;

pub mod journal;

pub mod limits;

pub mod lines;
