//! A grammar's `editor` block, in the form in which a walk over a document asks it.

use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::sync::Arc;
use tailwood_runtime::internal::tables::editor::{Editor, NameKindId, Selection};
use tailwood_runtime::internal::tables::{AlternativeId, Tables};
use tailwood_runtime::internal::{Id, IdRange, IdVec};

tailwood_runtime::ids! {
    pub(crate) struct SelectionId;
}

pub(crate) struct Rules {
    pub tables: Arc<Tables>,
    pub editor: Editor,
    of_alternatives: IdVec<AlternativeId, IdRange<SelectionId>>,
    /// The kinds of each builtin, by its folded name.
    builtins: FxHashMap<String, Vec<NameKindId>>,
}

impl Rules {
    pub fn new(tables: Arc<Tables>) -> Self {
        let editor = Editor::from_bytes(&tables.editor);
        let first_from = |alternative: usize| {
            SelectionId::new(editor.selections.partition_point(|one| one.alternative.index() < alternative))
        };
        let range = |id: AlternativeId| IdRange {
            start: first_from(id.index()),
            end: first_from(id.index() + 1),
        };
        let of_alternatives = tables.alternatives.ids().map(range).collect();
        let mut rules = Self {
            tables,
            editor,
            of_alternatives,
            builtins: FxHashMap::default(),
        };
        for (kind, name) in &rules.editor.builtins {
            let name = rules.folded(name).into_owned();
            rules.builtins.entry(name).or_default().push(*kind);
        }
        rules
    }

    pub fn selection(&self, id: SelectionId) -> &Selection {
        &self.editor.selections[id.index()]
    }

    pub fn selections_of(&self, alternative: AlternativeId) -> impl Iterator<Item = (SelectionId, &Selection)> + Clone {
        self.of_alternatives[alternative].iter().map(|id| (id, self.selection(id)))
    }

    /// What all spellings of one name have in common.
    pub fn folded<'n>(&self, name: &'n str) -> Cow<'n, str> {
        if self.editor.ignores_case {
            name.to_lowercase().into()
        } else {
            name.into()
        }
    }

    /// The first of `kinds` of which `name` is always there.
    pub fn builtin(&self, kinds: &[NameKindId], name: &str) -> Option<NameKindId> {
        let has_it = self.builtins.get(&*self.folded(name))?;
        kinds.iter().copied().find(|kind| has_it.contains(kind))
    }

    /// Its own kinds that have the names of `kinds` in `other`, since a file may import one of another grammar.
    pub fn same_kinds<'k>(&self, other: &Self, kinds: &'k [NameKindId]) -> Cow<'k, [NameKindId]> {
        if std::ptr::eq(self, other) {
            return kinds.into();
        }
        let own = |&kind: &NameKindId| {
            self.editor
                .kinds
                .iter()
                .position(|own| own.name == other.editor.kinds[kind].name)
        };
        kinds.iter().filter_map(own).map(NameKindId::new).collect()
    }
}
