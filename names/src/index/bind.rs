//! Binds each reference to the nearest definition that its own document has.

use super::{DefinitionId, Index, NameId, Sought, StoredDefinition};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::editor::{NameKindId, Visibility};

impl Index {
    pub(super) fn bind(&mut self) {
        let mut waiting = self.enter_members().into_iter().peekable();
        // Each name and kind has a stack of its definitions so far, as a list that is linked through `hidden`.
        let mut tops: FxHashMap<(NameId, NameKindId), Option<DefinitionId>> = FxHashMap::default();
        let mut hidden: IdVec<DefinitionId, Option<DefinitionId>> = IdVec::filled(None, self.definitions.len());
        for id in self.references.ids() {
            let place = self.references[id].element;
            while let Some(next) = waiting.next_if(|&next| self.definitions[next].seen_from <= place) {
                let StoredDefinition { name, kind, .. } = self.definitions[next];
                hidden[next] = tops.insert((name, kind), Some(next)).flatten();
            }
            let Sought::Around(_) = self.references[id].sought else { continue };
            let Some(name) = self.name(self.element(place).text()) else { continue };
            let innermost = |&kind: &NameKindId| {
                let top = tops.get_mut(&(name, kind))?;
                while let Some(ended) = top.filter(|&top| !self.is_seen_at(top, place)) {
                    *top = hidden[ended];
                }
                *top
            };
            let found = self.nearest(self.kinds(id).iter().filter_map(innermost));
            self.references[id].sought = Sought::Around(found);
        }
    }

    /// Returns the definitions that repeat no other, in the order in which they come to be seen.
    fn enter_members(&mut self) -> Vec<DefinitionId> {
        let mut in_order = Vec::from_iter(self.definitions.ids());
        in_order.sort_by_key(|&id| self.definitions[id].seen_from);
        self.members.reserve(in_order.len());
        in_order.retain(|&id| {
            let StoredDefinition { scope, name, kind, visibility, .. } = self.definitions[id];
            match self.members.entry((scope, name, kind)) {
                Entry::Occupied(first) if visibility == Visibility::Throughout => {
                    self.duplicates.push([id, *first.get()]);
                    false
                }
                entry => {
                    entry.insert_entry(id);
                    true
                }
            }
        });
        in_order
    }
}
