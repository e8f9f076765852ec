//! What parsing makes and reading takes apart. Neither of those two knows the other, so all that they share is here.
//!
//! The [`cache`] holds the sets of the algorithm, without positions. The [`chart`] holds the positions of one parse.
//! [`order`] compares the trees of a chart, both for the engine's pruner and for a forest's ordered tree.

// The modules stand in layers, lowest first. Each may use only those before it.
pub mod record;

pub mod modes;

pub mod state;

pub mod terminal;

pub mod error;

pub mod cache;

pub mod chart;

pub mod order;
