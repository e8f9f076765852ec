//! Rules as types.

use crate::tables::{DefinitionId, Tables};

/// The rule of a forest that has no generated types: one from a grammar loaded at run time, or `#![forest_only]`.
#[derive(Clone, Copy, Debug)]
pub struct Untyped;

/// A rule of a grammar, as a type. `grammar!` implements it for each member of the `rules` module, which is an
/// enum whose variants name its alternatives.
pub trait Rule {
    #[doc(hidden)]
    fn is(tables: &Tables, definition: DefinitionId) -> bool;

    /// The place in its rule of the alternative that a variant names.
    #[doc(hidden)]
    fn index(self) -> Option<usize>
    where
        Self: Sized,
    {
        None
    }
}

impl Rule for Untyped {
    fn is(_: &Tables, _: DefinitionId) -> bool {
        true
    }
}
