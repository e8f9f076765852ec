//! From a text to a chart. Nothing here knows how a forest is read.
//!
//! The [`engine`] takes one step for each token that the [`lexer`] offers it. Where they stop, [`explain`] words the
//! error and [`recovery`] looks for repairs. [`completion`] runs recovery up to a cursor, and asks what may come.
//! The [`script`] runs the user's own Rust for the engine and the lexer, and a [`descent`] helps a slow ordered parse.

// The modules stand in layers, lowest first. Each may use only those before it.
pub mod script;

pub mod engine;

pub mod lexer;

pub mod descent;

pub mod explain;

pub mod recovery;

pub mod completion;
