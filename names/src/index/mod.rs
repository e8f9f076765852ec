//! All that can be known of the names in one document without looking at another.
//!
//! The elements of a document are numbered in the order of the text, each node before its children. So a scope is a
//! range of numbers, and a definition is *seen* from some number to the end of its scope: from the start of that scope,
//! or with `after` from the end of its own node. Of two definitions that are both seen at one place, the one that is
//! seen from later on is the nearer.
//!
//! `gather` finds the scopes, definitions and references in one walk. `bind` then goes through the references in order,
//! with a stack for each name, so the time is linear however deeply scopes nest.

mod bind;
mod gather;

use crate::rules::{Rules, SelectionId};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::editor::{Meaning, NameKindId, TokenType, Visibility};
use tailwood_runtime::{Document, Element};

tailwood_runtime::ids! {
    pub(crate) struct ScopeId;
    pub(crate) struct DefinitionId;
    pub(crate) struct ReferenceId;
    pub(crate) struct NameId;
    /// The number of a node or token in its document.
    pub(crate) struct ElementId;
}

impl ScopeId {
    pub const FILE: Self = Self(0);
}

impl ElementId {
    pub fn of(element: &Element<'_>) -> Self {
        Self(element.number())
    }

    /// The first that comes after `element` and all that is in it.
    pub fn after(element: &Element<'_>) -> Self {
        Self(element.number_after())
    }
}

pub(crate) struct Index {
    pub document: Document,
    pub rules: Arc<Rules>,
    /// These three are in the order of the text.
    pub scopes: IdVec<ScopeId, Scope>,
    pub definitions: IdVec<DefinitionId, StoredDefinition>,
    pub references: IdVec<ReferenceId, StoredReference>,
    pub imports: Vec<ElementId>,
    /// Of two that overlap, the inner comes later.
    pub highlights: Vec<(ElementId, TokenType)>,
    /// Each definition that repeats another, and that one.
    pub duplicates: Vec<[DefinitionId; 2]>,
    /// The names that are defined, in their folded form.
    names: FxHashMap<Box<str>, NameId>,
    /// What each name means at the end of its scope.
    members: FxHashMap<(ScopeId, NameId, NameKindId), DefinitionId>,
}

#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub node: ElementId,
    pub after: ElementId,
}

#[derive(Clone, Copy)]
pub(crate) struct StoredDefinition {
    /// The child that has the name. Its parent is the node that is named.
    pub element: ElementId,
    pub name: NameId,
    pub kind: NameKindId,
    pub scope: ScopeId,
    pub visibility: Visibility,
    pub seen_from: ElementId,
}

#[derive(Clone, Copy)]
pub(crate) struct StoredReference {
    pub element: ElementId,
    pub selection: SelectionId,
    pub sought: Sought,
}

#[derive(Clone, Copy)]
pub(crate) enum Sought {
    /// In the scopes around it, where the document itself may have it.
    Around(Option<DefinitionId>),
    /// In what this sibling refers to. An optional one may be absent.
    Within(Option<ElementId>),
}

impl Index {
    pub fn new(document: Document, rules: Arc<Rules>) -> Self {
        let mut index = gather::gather(document, rules);
        index.bind();
        index
    }

    pub fn element(&self, id: ElementId) -> Element<'_> {
        self.document.element(id.0)
    }

    pub fn kinds(&self, reference: ReferenceId) -> &[NameKindId] {
        match &self.rules.selection(self.references[reference].selection).meaning {
            Meaning::Refer(kinds, _) => kinds,
            _ => unreachable!("only a `refer` makes a reference"),
        }
    }

    fn name(&self, text: &str) -> Option<NameId> {
        self.names.get(&*self.rules.folded(text)).copied()
    }

    /// What `name` means in `scope` itself, to someone who looks in from outside.
    pub fn member(&self, scope: ScopeId, name: &str, kinds: &[NameKindId]) -> Option<DefinitionId> {
        let name = self.name(name)?;
        self.nearest(kinds.iter().filter_map(|&kind| self.members.get(&(scope, name, kind)).copied()))
    }

    /// All that [`member`](Self::member) can find in `scope`, in the order of the text.
    pub fn members_of(&self, scope: ScopeId) -> impl Iterator<Item = DefinitionId> {
        let is_member = move |&id: &DefinitionId| {
            let StoredDefinition { name, kind, scope: own, .. } = self.definitions[id];
            own == scope && self.members[&(scope, name, kind)] == id
        };
        let Scope { node, after } = self.scopes[scope];
        let [first, end] =
            [node, after].map(|id| self.definitions.partition_point(|definition| definition.element < id));
        (first..end).map(|index| DefinitionId(index as u32)).filter(is_member)
    }

    /// The nearest of some definitions that are all seen at one place. Of equally near ones it is the first.
    fn nearest(&self, seen: impl Iterator<Item = DefinitionId>) -> Option<DefinitionId> {
        seen.min_by_key(|&id| std::cmp::Reverse(self.definitions[id].seen_from))
    }

    pub fn is_seen_at(&self, definition: DefinitionId, place: ElementId) -> bool {
        let StoredDefinition { seen_from, scope, .. } = self.definitions[definition];
        seen_from <= place && place < self.scopes[scope].after
    }

    /// The scope that `node` opens, if it opens one.
    pub fn scope_of(&self, node: ElementId) -> Option<ScopeId> {
        let found = self.scopes.binary_search_by_key(&node, |scope| scope.node).ok()?;
        Some(ScopeId(found as u32))
    }

    /// The reference that `element` is, or else the last in it if that ends where it does, as `c` does in `b.c`.
    pub fn reference_ending(&self, element: &Element<'_>) -> Option<ReferenceId> {
        let before = |id: ElementId| self.references.partition_point(|reference| reference.element < id);
        let inside = before(ElementId::of(element))..before(ElementId::after(element));
        let [first, last] = [inside.clone().next()?, inside.end - 1].map(|index| ReferenceId(index as u32));
        if self.references[first].element == ElementId::of(element) {
            return Some(first);
        }
        (self.element(self.references[last].element).span().end == element.span().end).then_some(last)
    }
}
