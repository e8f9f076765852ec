//! Rules as types.

use crate::tables::{DefinitionId, Tables};

/// The rule of a forest that has no generated types: one from a grammar loaded at run time, or `#![forest_only]`.
#[derive(Clone, Copy, Debug)]
pub struct Untyped;

/// A rule of a grammar, as a type. `grammar!` implements it for each member of the `rules` module.
pub trait Rule {
    #[doc(hidden)]
    fn is(tables: &Tables, definition: DefinitionId) -> bool;
}

impl Rule for Untyped {
    fn is(_: &Tables, _: DefinitionId) -> bool {
        true
    }
}
