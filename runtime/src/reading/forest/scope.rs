//! What every use of a forest starts from.

use super::selection::Selection;
use crate::common::chart::Derivations;
use crate::reading::view::View;

/// A forest, without its types.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'f> {
    pub view: View<'f>,
    pub selection: &'f Selection,
}

impl<'f> Scope<'f> {
    pub fn forest(self) -> Derivations<'f> {
        self.selection.forest(self.view.parsed)
    }
}
