//! Where parsing and reading meet: the parsers that users hold, and the pool of caches behind them.

// The modules stand in layers, lowest first. Each may use only those before it.
#[expect(missing_docs, reason = "internal")]
pub mod language;

pub mod rewording;

pub mod token_parser;

pub mod parser;

pub mod document;

#[expect(missing_docs, reason = "internal")]
pub mod study;

#[expect(missing_docs, reason = "internal")]
pub mod costs;
