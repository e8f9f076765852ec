//! The names that can stand at a cursor.

use super::resolve::Owner;
use super::views::{Definition, File};
use crate::index::{DefinitionId, ElementId, ScopeId};
use rustc_hash::FxHashSet;
use tailwood_runtime::Slot;
use tailwood_runtime::internal::tables::editor::{Meaning, NameKindId, TokenType};

/// A name that a reference would find.
#[derive(Clone, Copy)]
pub struct Visible<'w> {
    /// As its definition writes it.
    pub name: &'w str,
    /// The name of its kind.
    pub kind: &'w str,
    /// What that kind looks like.
    pub token_type: TokenType,
}

impl<'w> File<'w> {
    /// The kinds of the references that would fill one of `slots`: of members, or else of the others.
    fn kinds_in(self, slots: &[Slot], are_members: bool) -> Vec<NameKindId> {
        let mut all = Vec::new();
        for slot in slots {
            let (alternative, child) = slot.alternative_and_child();
            for (_, selection) in self.index().rules.selections_of(alternative) {
                if let (Some(part), Meaning::Refer(kinds, within)) = (&selection.part, &selection.meaning)
                    && part.matches(slot.field.as_deref(), child)
                    && within.is_empty() != are_members
                {
                    all.extend(kinds);
                }
            }
        }
        all
    }

    /// Some name of a kind that can fill one of `slots`, wherever that is defined.
    #[doc(hidden)]
    pub fn any_name_for(self, slots: &[Slot]) -> Option<&'w str> {
        let editor = &self.index().rules.editor;
        let kinds = [false, true].map(|are_members| self.kinds_in(slots, are_members)).concat();
        let is_wanted =
            |definition: &Definition<'_>| kinds.iter().any(|&kind| editor.kinds[kind].name == definition.kind());
        let mut definitions = self
            .workspace
            .files()
            .flat_map(File::definitions)
            .take_while(|_| !kinds.is_empty());
        let builtin = || {
            editor
                .builtins
                .iter()
                .find(|(kind, _)| kinds.contains(kind))
                .map(|(_, name)| name.as_str())
        };
        definitions.find(is_wanted).map(Definition::name).or_else(builtin)
    }

    /// What a reference that starts at `offset` and fills one of `slots` could find, the nearest first. Members are
    /// found only if the text has such a reference there.
    #[doc(hidden)]
    pub fn visible_at(self, offset: usize, slots: &[Slot]) -> Vec<Visible<'w>> {
        let index = self.index();
        let kinds = self.kinds_in(slots, false);
        let mut found = Vec::new();
        let member = self.reference_at(offset).filter(|reference| reference.base().is_some());
        if let Some(Owner::Scope(owner, scope)) = member.map(|member| member.owner()) {
            found.extend(self.members_in(owner.file, scope, &self.kinds_in(slots, true)));
        }
        let place = self.place_of(offset);
        let is_seen = |&id: &DefinitionId| kinds.contains(&index.definitions[id].kind) && index.is_seen_at(id, place);
        let mut own = Vec::from_iter(index.definitions.ids().filter(is_seen));
        own.sort_by_key(|&id| std::cmp::Reverse(index.definitions[id].seen_from));
        found.extend(own.into_iter().map(|id| Definition { file: self, id }));
        found.extend(
            self.imported_files()
                .flat_map(|file| self.members_in(file, ScopeId::FILE, &kinds)),
        );

        let editor = &index.rules.editor;
        let defined = found.into_iter().map(|one| (one.name(), one.name_kind()));
        let builtins = editor.builtins.iter().filter(|(kind, _)| kinds.contains(kind));
        let builtins = builtins.map(|(kind, name)| (name.as_str(), &editor.kinds[*kind]));
        let mut seen = FxHashSet::default();
        let nearest = defined
            .chain(builtins)
            .filter(|(name, _)| seen.insert(index.rules.folded(name)));
        nearest
            .map(|(name, kind)| Visible {
                name,
                kind: &kind.name,
                token_type: kind.token_type,
            })
            .collect()
    }

    /// `kinds` are those of its own grammar.
    fn members_in(self, file: File<'w>, scope: ScopeId, kinds: &[NameKindId]) -> Vec<Definition<'w>> {
        let index = file.index();
        let kinds = index.rules.same_kinds(&self.index().rules, kinds);
        let members = index
            .members_of(scope)
            .filter(|&id| kinds.contains(&index.definitions[id].kind));
        members.map(|id| Definition { file, id }).collect()
    }

    /// The token that starts at `offset`, or else the last before it.
    fn place_of(self, offset: usize) -> ElementId {
        let mut tokens = self
            .document()
            .pieces_in(0..offset + 1)
            .rev()
            .filter_map(|piece| piece.as_token());
        tokens.next().map_or(ElementId(1), |token| ElementId::of(&token))
    }
}
