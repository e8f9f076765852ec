//! An `editor` block, as it is written.

use super::Name;
use crate::source::Place;
use tailwood_runtime::internal::tables::editor::Visibility;

#[derive(Clone, Debug)]
pub enum EditorLine {
    Scope(Vec<Selector>),
    Define {
        kind: KindDeclaration,
        visibility: Visibility,
        selectors: Vec<Selector>,
    },
    Refer {
        kinds: Vec<Name>,
        /// The field after `in`.
        within: Option<Name>,
        selectors: Vec<Selector>,
    },
    Builtin {
        kind: KindDeclaration,
        names: Vec<Name>,
    },
    Import(Vec<Selector>),
    Highlight {
        token_type: Name,
        selectors: Vec<Selector>,
        literals: Vec<Name>,
    },
}

/// `table: struct`.
#[derive(Clone, Debug)]
pub struct KindDeclaration {
    pub name: Name,
    pub token_type: Option<Name>,
}

/// `Rule::Label.part`. After `highlight`, a name alone may also be that of a token or a skip.
#[derive(Clone, Debug)]
pub struct Selector {
    pub place: Place,
    pub rule: Name,
    pub label: Option<Name>,
    pub part: Option<Name>,
}

impl EditorLine {
    pub fn selectors(&self) -> &[Selector] {
        match self {
            Self::Scope(selectors)
            | Self::Define { selectors, .. }
            | Self::Refer { selectors, .. }
            | Self::Import(selectors)
            | Self::Highlight { selectors, .. } => selectors,
            Self::Builtin { .. } => &[],
        }
    }
}
