//! From a chart to what users see: a forest, its trees, and typed values. Nothing here knows how a chart is made.
//!
//! One loop, in [`plan`], reads every chart. The counts, walks and choices of [`forest`] are visitors of that loop. A
//! [`tree`] is a flat list of [`step`]s, which [`typed`] runs through the builder that `grammar!` generated.
//! For a document, [`syntax`] turns those steps into a tree in which each node knows its parent.

// The modules stand in layers, lowest first. Each may use only those before it.
pub mod rule;

pub mod token;

pub mod step;

pub mod plan;

pub mod parsed;

pub mod view;

pub mod tree;

pub mod forest;

pub mod typed;

pub mod syntax;
