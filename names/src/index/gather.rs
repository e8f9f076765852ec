//! One walk over a document, which finds all that the `editor` block selects.

use super::{ElementId, Index, NameId, Scope, ScopeId, Sought, StoredDefinition, StoredReference};
use crate::rules::{Rules, SelectionId};
use std::sync::Arc;
use tailwood_runtime::internal::Id;
use tailwood_runtime::internal::tables::editor::{Meaning, NameKindId, Part, Selection, Visibility};
use tailwood_runtime::{Document, DocumentNode, Element};

pub(super) fn gather(document: Document, rules: Arc<Rules>) -> Index {
    let file = Scope { node: ElementId(0), after: ElementId(u32::MAX) };
    let mut index = Index {
        document: document.clone(),
        rules: rules.clone(),
        scopes: vec![file].into(),
        definitions: Default::default(),
        references: Default::default(),
        imports: Vec::new(),
        highlights: Vec::new(),
        duplicates: Vec::new(),
        names: Default::default(),
        members: Default::default(),
    };
    if rules.editor.selections.is_empty() {
        return index;
    }
    let root = document.root();
    let mut open = vec![ScopeId::FILE];
    for node in [root]
        .into_iter()
        .chain(root.descendants().filter_map(|element| element.as_node()))
    {
        let Some(alternative) = node.alternative() else { continue };
        for (id, selection) in rules.selections_of(alternative) {
            index.select(node, id, selection, &mut open);
        }
    }
    // A node's own children were taken before those of the nodes inside it.
    index.definitions.sort_by_key(|definition| definition.element);
    index
        .definitions
        .dedup_by_key(|definition| (definition.element, definition.kind));
    index.references.sort_by_key(|reference| reference.element);
    index.references.dedup_by_key(|reference| reference.element);
    index.imports.sort_unstable();
    index.imports.dedup();
    index.highlights.sort_by_key(|&(element, _)| element);
    index
}

fn is_in(part: &Part, child: &Element<'_>) -> bool {
    part.matches(child.field_name(), child.sort())
}

impl Index {
    /// `open` has the scopes that were opened so far and are not known to have ended, the innermost last.
    fn select(&mut self, node: DocumentNode<'_>, id: SelectionId, selection: &Selection, open: &mut Vec<ScopeId>) {
        let number = ElementId::of(&node);
        while open.pop_if(|&mut scope| self.scopes[scope].after <= number).is_some() {}
        let Some(part) = &selection.part else {
            match selection.meaning {
                // The root is the file's own scope, or the file would have no outermost names.
                Meaning::Scope if self.scopes.last().is_some_and(|last| last.node != number) => {
                    open.push(self.scopes.push(Scope { node: number, after: ElementId::after(&node) }));
                }
                Meaning::Highlight(token_type) => self.highlights.push((number, token_type)),
                _ => {}
            }
            return;
        };
        // What recovery has made up has no text, and so names nothing.
        let is_selected = |child: &Element<'_>| is_in(part, child) && !child.span().is_empty();
        let selected = node.children().filter(is_selected);
        match &selection.meaning {
            Meaning::Scope => {}
            &Meaning::Define(kind, visibility) => {
                let around = open.iter().rfind(|&&scope| self.scopes[scope].node != number);
                let scope = around.copied().unwrap_or(ScopeId::FILE);
                selected.for_each(|child| self.define(node, child, kind, visibility, scope));
            }
            Meaning::Refer(_, within) => {
                let is_base = |child: &Element<'_>| within.iter().any(|part| is_in(part, child));
                let mut base = node.children().take_while(|_| !within.is_empty()).find(is_base);
                for child in node.children() {
                    if is_selected(&child) {
                        let sought = match within[..] {
                            [] => Sought::Around(None),
                            _ => Sought::Within(base.as_ref().map(ElementId::of)),
                        };
                        self.references.push(StoredReference {
                            element: ElementId::of(&child),
                            selection: id,
                            sought,
                        });
                    } else if is_base(&child) {
                        base = Some(child);
                    }
                }
            }
            Meaning::Import => self.imports.extend(selected.map(|child| ElementId::of(&child))),
            &Meaning::Highlight(token_type) => {
                self.highlights
                    .extend(selected.map(|child| (ElementId::of(&child), token_type)));
            }
        }
    }

    fn define(
        &mut self,
        node: DocumentNode<'_>,
        child: Element<'_>,
        kind: NameKindId,
        visibility: Visibility,
        scope: ScopeId,
    ) {
        let name = self.name(child.text()).unwrap_or_else(|| {
            let new = NameId::new(self.names.len());
            self.names.insert(self.rules.folded(child.text()).into(), new);
            new
        });
        let seen_from = match visibility {
            Visibility::Throughout => ElementId(self.scopes[scope].node.0 + 1),
            Visibility::AfterNode => ElementId::after(&node),
        };
        self.definitions.push(StoredDefinition {
            element: ElementId::of(&child),
            name,
            kind,
            scope,
            visibility,
            seen_from,
        });
    }
}
