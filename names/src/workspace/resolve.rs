//! What a reference means, where its own document does not tell.
//!
//! A plain name is sought in the imported files, and then among the builtins. A *member*, which is the name of a
//! `refer … in`, is sought in the scope of its *owner*: what its *base*, the field after the `in`, refers to. In
//! `a.b.c` the base of `c` is itself a member, and such a chain can be as long as the text. So it is followed in a
//! loop and resolved from its start, and each answer is kept.

use super::views::{Definition, File, Reference};
use super::{FileId, Workspace};
use crate::index::{DefinitionId, ReferenceId, ScopeId, Sought};
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::editor::{NameKind, NameKindId, TokenType};

/// How deeply the calls of the user's function for members may nest.
const DEEPEST: u32 = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Resolution {
    Defined(FileId, DefinitionId),
    Builtin(NameKindId),
    Unknown,
    /// It is a member, and where to seek it is not known. Another error says why, or the user's function has not told.
    Unsought,
}

/// Where a member is sought.
pub(super) enum Owner<'w> {
    Scope(Definition<'w>, ScopeId),
    /// The base has no members.
    None,
    Unknown,
}

/// All that depends on more than one file. It is thrown away when any file changes, and made again as it is needed.
#[derive(Default)]
pub(super) struct Links {
    of_files: OnceCell<IdVec<FileId, OnceCell<FileLinks>>>,
    /// Sorted by their definitions.
    uses: OnceCell<Vec<Use>>,
    depth: Cell<u32>,
}

#[derive(Clone, Copy)]
struct Use {
    of: (FileId, DefinitionId),
    file: FileId,
    reference: ReferenceId,
}

/// A clone is made to be changed, so nothing is worth copying.
impl Clone for Links {
    fn clone(&self) -> Self {
        Self::default()
    }
}

struct FileLinks {
    /// Each once, in the order of the text.
    imported: Vec<FileId>,
    members: IdVec<ReferenceId, Cell<Option<Resolution>>>,
}

/// Counts one call of the user's function for as long as it lives, even if that panics.
struct Nested<'w>(&'w Cell<u32>);

impl<'w> Nested<'w> {
    fn enter(workspace: &'w Workspace) -> Option<Self> {
        let depth = &workspace.links.depth;
        (depth.get() < DEEPEST).then(|| {
            depth.set(depth.get() + 1);
            Self(depth)
        })
    }
}

impl Drop for Nested<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}

impl<'w> File<'w> {
    fn links(self) -> &'w FileLinks {
        let Workspace { files, links, .. } = self.workspace;
        let of_files = links.of_files.get_or_init(|| files.iter().map(|_| OnceCell::new()).collect());
        of_files[self.id].get_or_init(|| {
            let mut seen = std::collections::BTreeSet::new();
            let imported = self.imports().filter_map(|import| Some(import.file()?.id));
            FileLinks {
                imported: imported.filter(|&file| file != self.id && seen.insert(file)).collect(),
                members: IdVec::filled(Cell::new(None), self.index().references.len()),
            }
        })
    }

    pub(super) fn imported_files(self) -> impl Iterator<Item = File<'w>> {
        self.links().imported.iter().map(move |&id| File::new(self.workspace, id))
    }
}

impl<'w> Definition<'w> {
    /// All references to it in the workspace, by the order of their paths and then of the text.
    pub fn references(self) -> impl Iterator<Item = Reference<'w>> {
        let workspace = self.file.workspace;
        let uses = workspace.uses();
        let own = (self.file.id, self.id);
        let first = uses.partition_point(|one| one.of < own);
        let to_it = Vec::from_iter(uses[first..].iter().take_while(|one| one.of == own).copied());
        to_it.into_iter().map(|one| Reference {
            file: File::new(workspace, one.file),
            id: one.reference,
        })
    }
}

impl Workspace {
    fn uses(&self) -> Cow<'_, [Use]> {
        if let Some(known) = self.links.uses.get() {
            return known.into();
        }
        let resolved = |reference: Reference<'_>| {
            let Resolution::Defined(file, id) = reference.resolution() else { return None };
            Some(Use {
                of: (file, id),
                file: reference.file.id,
                reference: reference.id,
            })
        };
        let mut uses = Vec::from_iter(self.files().flat_map(File::references).filter_map(resolved));
        uses.sort_by_key(|one| one.of);
        // Within the user's function for members, some are still waiting for their answers.
        if self.links.depth.get() > 0 {
            uses.into()
        } else {
            self.links.uses.get_or_init(|| uses).into()
        }
    }
}

impl<'w> Reference<'w> {
    /// What it refers to. There is none if it is unknown, or [built in](Self::is_builtin).
    pub fn definition(self) -> Option<Definition<'w>> {
        let Resolution::Defined(file, id) = self.resolution() else { return None };
        Some(Definition { file: File::new(self.file.workspace, file), id })
    }

    /// Whether it refers to a name that `builtin` lists.
    pub fn is_builtin(self) -> bool {
        matches!(self.resolution(), Resolution::Builtin(_))
    }

    /// The kind of what it refers to, which may be built in.
    pub fn kind(self) -> Option<&'w str> {
        Some(&self.name_kind()?.name)
    }

    fn name_kind(self) -> Option<&'w NameKind> {
        match self.resolution() {
            Resolution::Builtin(kind) => Some(&self.file.index().rules.editor.kinds[kind]),
            _ => Some(self.definition()?.name_kind()),
        }
    }

    #[doc(hidden)]
    pub fn token_type(self) -> Option<TokenType> {
        Some(self.name_kind()?.token_type)
    }

    /// Whether it has the name and a kind of `definition`, and nobody knows where to seek it.
    #[doc(hidden)]
    pub fn may_mean(self, definition: Definition<'_>) -> bool {
        let index = self.file.index();
        let has_kind = || {
            index
                .kinds(self.id)
                .iter()
                .any(|&kind| index.rules.editor.kinds[kind].name == definition.kind())
        };
        self.resolution() == Resolution::Unsought && definition.is_named(self.name()) && has_kind()
    }

    pub(super) fn resolution(self) -> Resolution {
        let index = self.file.index();
        match index.references[self.id].sought {
            Sought::Around(Some(own)) => Resolution::Defined(self.file.id, own),
            Sought::Around(None) => {
                let imported = self.file.imported_files().find_map(|file| self.sought_in(file, ScopeId::FILE));
                let builtin = || index.rules.builtin(index.kinds(self.id), self.name()).map(Resolution::Builtin);
                imported.or_else(builtin).unwrap_or(Resolution::Unknown)
            }
            Sought::Within(_) => self.known().get().unwrap_or_else(|| self.resolve_chain()),
        }
    }

    fn known(self) -> &'w Cell<Option<Resolution>> {
        &self.file.links().members[self.id]
    }

    fn sought_in(self, file: File<'w>, scope: ScopeId) -> Option<Resolution> {
        let own = self.file.index();
        let kinds = file.index().rules.same_kinds(&own.rules, own.kinds(self.id));
        Some(Resolution::Defined(file.id, file.index().member(scope, self.name(), &kinds)?))
    }

    pub(super) fn base_reference(self) -> Option<Reference<'w>> {
        self.file.reference_in(self.base()??)
    }

    /// A member counts as unsought while it waits, which ends any circle.
    fn resolve_chain(self) -> Resolution {
        let mut chain = Vec::new();
        let mut next = Some(self);
        while let Some(member) = next.filter(|next| next.base().is_some() && next.known().get().is_none()) {
            member.known().set(Some(Resolution::Unsought));
            chain.push(member);
            next = member.base_reference();
        }
        let mut resolution = Resolution::Unsought;
        for member in chain.into_iter().rev() {
            resolution = match member.owner() {
                Owner::Scope(owner, scope) => member.sought_in(owner.file, scope).unwrap_or(Resolution::Unknown),
                Owner::None => Resolution::Unknown,
                Owner::Unknown => Resolution::Unsought,
            };
            member.known().set(Some(resolution));
        }
        resolution
    }

    /// It must be a member.
    pub(super) fn owner(self) -> Owner<'w> {
        let workspace = self.file.workspace;
        let Some(base) = self.base().flatten().filter(|base| !base.span().is_empty()) else {
            return Owner::Unknown;
        };
        let told = workspace.members.as_ref().and_then(|members| {
            let _nested = Nested::enter(workspace)?;
            members(self.file, base).filter(|told| std::ptr::eq(told.file.workspace, workspace))
        });
        let reference = self.base_reference();
        let owner = told.or_else(|| reference?.definition());
        let is_unresolved =
            |base: Reference<'_>| matches!(base.resolution(), Resolution::Unknown | Resolution::Unsought);
        match owner.and_then(|owner| Some((owner, owner.own_scope()?))) {
            Some((owner, scope)) => Owner::Scope(owner, scope),
            None if told.is_some() => Owner::None,
            None if workspace.members.is_some() || reference.is_some_and(is_unresolved) => Owner::Unknown,
            None => Owner::None,
        }
    }
}
