//! From a name to its definition, and to all its uses.

use crate::answers::{Occurrence, Site};
use std::ops::Range;
use tailwood_names::{Definition, File, Reference};

/// The name at a cursor.
#[derive(Clone, Copy)]
pub(super) enum Named<'w> {
    Definition(Definition<'w>),
    Reference(Reference<'w>),
}

impl<'w> Named<'w> {
    /// Where one name ends and the next starts, it is the next.
    pub fn at(file: File<'w>, offset: usize) -> Option<Self> {
        let both = [
            file.reference_at(offset).map(Self::Reference),
            file.definition_at(offset).map(Self::Definition),
        ];
        both.into_iter().flatten().max_by_key(|named| named.span().start)
    }

    pub fn span(self) -> Range<usize> {
        match self {
            Self::Definition(definition) => definition.span(),
            Self::Reference(reference) => reference.span(),
        }
    }

    pub fn definition(self) -> Option<Definition<'w>> {
        match self {
            Self::Definition(definition) => Some(definition),
            Self::Reference(reference) => reference.definition(),
        }
    }
}

/// That of an import is the start of its file.
pub(super) fn definition(file: File<'_>, offset: usize) -> Option<Site> {
    if let Some(definition) = Named::at(file, offset).and_then(Named::definition) {
        return Some(Site::new(definition.file().path(), definition.span()));
    }
    let import = file
        .imports()
        .find(|import| (import.element().span().start..=import.element().span().end).contains(&offset))?;
    Some(Site::new(import.file()?.path(), 0..0))
}

pub(super) fn occurrences(file: File<'_>, offset: usize) -> Vec<Occurrence> {
    let Some(named) = Named::at(file, offset) else { return Vec::new() };
    match (named, named.definition()) {
        (_, Some(definition)) => of_definition(definition),
        (Named::Reference(builtin), None) if builtin.is_builtin() => {
            let all = file.workspace().files().flat_map(File::references);
            all.filter(|other| other.name() == builtin.name() && other.is_builtin())
                .map(use_at)
                .collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn of_definition(definition: Definition<'_>) -> Vec<Occurrence> {
    let site = Site::new(definition.file().path(), definition.span());
    let mut all = vec![Occurrence { site, is_definition: true }];
    all.extend(definition.references().map(use_at));
    all.sort_by(|first, second| first.site.cmp(&second.site));
    all.dedup_by(|later, earlier| later.site == earlier.site);
    all
}

fn use_at(reference: Reference<'_>) -> Occurrence {
    Occurrence {
        site: Site::new(reference.file().path(), reference.span()),
        is_definition: false,
    }
}
