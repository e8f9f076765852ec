//! Files, definitions, references and imports, as users see them.

use super::{FileId, Stored, Workspace};
use crate::index::{DefinitionId, ElementId, Index, ReferenceId, ScopeId, Sought, StoredDefinition};
use crate::paths::unquoted;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use tailwood_runtime::internal::Id;
use tailwood_runtime::internal::tables::editor::{Meaning, NameKind, TokenType, Visibility};
use tailwood_runtime::{Document, DocumentNode, Element};

/// A document of a [`Workspace`], with its names.
///
/// ```
/// # tailwood::grammar! {
/// #     mod jumps; skip " "; File = Step*;
/// #     Step = "label" name:r"[a-z]+" => Label | "goto" to:r"[a-z]+" => Goto;
/// #     editor { define label = Step::Label.name; refer label = Step::Goto.to; }
/// # }
/// // With the grammar of the example for `Workspace`:
/// let mut workspace = tailwood::names::Workspace::new();
/// let file = workspace.insert("a.jumps", jumps::parser().document("label a label b goto a"));
/// let unused = file.definitions().filter(|label| label.references().next().is_none());
/// assert_eq!(Vec::from_iter(unused.map(|label| label.name())), ["b"]);
/// ```
#[derive(Clone, Copy)]
pub struct File<'w> {
    pub(super) workspace: &'w Workspace,
    pub(super) id: FileId,
}

/// A name that a `define` selects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Definition<'w> {
    pub(super) file: File<'w>,
    pub(super) id: DefinitionId,
}

/// A use of a name, which a `refer` selects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reference<'w> {
    pub(super) file: File<'w>,
    pub(super) id: ReferenceId,
}

/// A path that `import` selects.
#[derive(Clone, Copy)]
pub struct Import<'w> {
    from: File<'w>,
    element: ElementId,
    path: &'w Path,
}

impl<'w> File<'w> {
    pub(super) fn new(workspace: &'w Workspace, id: FileId) -> Self {
        Self { workspace, id }
    }

    pub(super) fn stored(self) -> &'w Stored {
        self.workspace.files[self.id]
            .as_ref()
            .expect("a file cannot be removed while it is borrowed")
    }

    pub(super) fn index(self) -> &'w Index {
        &self.stored().index
    }

    /// The workspace that it is in.
    pub fn workspace(self) -> &'w Workspace {
        self.workspace
    }

    /// The path that it was inserted under, without any `.` and `..`.
    pub fn path(self) -> &'w Path {
        &self.stored().path
    }

    /// Its text and tree.
    pub fn document(self) -> &'w Document {
        &self.index().document
    }

    /// Its definitions, in the order of the text.
    pub fn definitions(self) -> impl Iterator<Item = Definition<'w>> {
        self.index().definitions.ids().map(move |id| Definition { file: self, id })
    }

    /// Its references, in the order of the text.
    pub fn references(self) -> impl Iterator<Item = Reference<'w>> {
        self.index().references.ids().map(move |id| Reference { file: self, id })
    }

    /// Its imports, in the order of the text.
    pub fn imports(self) -> impl Iterator<Item = Import<'w>> {
        let both = self.index().imports.iter().zip(&self.stored().imported);
        both.map(move |(&element, path)| Import { from: self, element, path })
    }

    /// The definition whose name has the byte at `offset`, or ends there.
    pub fn definition_at(self, offset: usize) -> Option<Definition<'w>> {
        let id = self.named_at(offset, &self.index().definitions, |definition| definition.element)?;
        Some(Definition { file: self, id })
    }

    /// The reference that has the byte at `offset`, or ends there.
    pub fn reference_at(self, offset: usize) -> Option<Reference<'w>> {
        let id = self.named_at(offset, &self.index().references, |reference| reference.element)?;
        Some(Reference { file: self, id })
    }

    /// The reference that `element` of its document is or ends in, as the expression `a.b` ends in `b`.
    pub fn reference_in(self, element: Element<'_>) -> Option<Reference<'w>> {
        let index = self.index();
        let is_own = element.number_after() <= index.document.root().number_after()
            && index.element(ElementId::of(&element)) == element;
        Some(Reference {
            file: self,
            id: index.reference_ending(&element).filter(|_| is_own)?,
        })
    }

    /// Which of the `named`, which are in the order of the text, is at `offset`.
    fn named_at<I: Id, T>(self, offset: usize, named: &[T], element: fn(&T) -> ElementId) -> Option<I> {
        let span = |one: &T| self.index().element(element(one)).span();
        let last = named.partition_point(|one| span(one).start <= offset).checked_sub(1)?;
        (offset <= span(&named[last]).end).then(|| I::new(last))
    }

    /// How many of its definitions repeat another.
    #[doc(hidden)]
    pub fn duplicates(self) -> usize {
        self.index().duplicates.len()
    }

    /// What `highlight` selects. Of two that overlap, the inner comes later.
    #[doc(hidden)]
    pub fn highlights(self) -> impl Iterator<Item = (Element<'w>, TokenType)> {
        let index = self.index();
        index
            .highlights
            .iter()
            .map(|&(element, token_type)| (index.element(element), token_type))
    }
}

impl<'w> Definition<'w> {
    pub(super) fn stored(self) -> &'w StoredDefinition {
        &self.file.index().definitions[self.id]
    }

    pub(super) fn name_kind(self) -> &'w NameKind {
        &self.file.index().rules.editor.kinds[self.stored().kind]
    }

    /// The scope that its node opens.
    pub(super) fn own_scope(self) -> Option<ScopeId> {
        self.file.index().scope_of(ElementId::of(&self.node()))
    }

    /// The file that has it.
    pub fn file(self) -> File<'w> {
        self.file
    }

    /// The token or node that has its name.
    pub fn element(self) -> Element<'w> {
        self.file.index().element(self.stored().element)
    }

    /// The node that it names, which is the parent of its [`element`](Self::element).
    pub fn node(self) -> DocumentNode<'w> {
        self.element().parent().expect("a field is a child")
    }

    /// Its name, as it is written.
    pub fn name(self) -> &'w str {
        self.element().text()
    }

    /// Where its name lies, in bytes.
    pub fn span(self) -> Range<usize> {
        self.element().span()
    }

    /// The kind that its `define` gives.
    pub fn kind(self) -> &'w str {
        &self.name_kind().name
    }

    /// Whether it is in the scope of the file itself, and so is seen where that is imported.
    pub fn is_outermost(self) -> bool {
        self.stored().scope == ScopeId::FILE
    }

    /// The definitions in the scope that its node opens, in the order of the text. Of several with one name and kind,
    /// it has the one that a `refer … in` finds.
    pub fn members(self) -> impl Iterator<Item = Definition<'w>> {
        let members = self
            .own_scope()
            .into_iter()
            .flat_map(move |scope| self.file.index().members_of(scope));
        members.map(move |id| Self { id, ..self })
    }

    #[doc(hidden)]
    pub fn token_type(self) -> TokenType {
        self.name_kind().token_type
    }

    #[doc(hidden)]
    pub fn is_seen_throughout(self) -> bool {
        self.stored().visibility == Visibility::Throughout
    }

    /// Whether `text` is a spelling of its name.
    #[doc(hidden)]
    pub fn is_named(self, text: &str) -> bool {
        let rules = &self.file.index().rules;
        rules.folded(text) == rules.folded(self.name())
    }

    /// Whether some `refer … in` seeks names of its kind.
    #[doc(hidden)]
    pub fn may_be_member(self) -> bool {
        let seeks_it = |meaning: &Meaning| matches!(meaning, Meaning::Refer(kinds, within) if !within.is_empty() && kinds.contains(&self.stored().kind));
        self.file
            .index()
            .rules
            .editor
            .selections
            .iter()
            .any(|selection| seeks_it(&selection.meaning))
    }

    /// Its place among the definitions of its file.
    #[doc(hidden)]
    pub fn number(self) -> usize {
        self.id.index()
    }
}

impl<'w> Reference<'w> {
    /// The file that has it.
    pub fn file(self) -> File<'w> {
        self.file
    }

    /// The token or node that has its name.
    pub fn element(self) -> Element<'w> {
        self.file.index().element(self.file.index().references[self.id].element)
    }

    /// Its name, as it is written.
    pub fn name(self) -> &'w str {
        self.element().text()
    }

    /// Where it lies, in bytes.
    pub fn span(self) -> Range<usize> {
        self.element().span()
    }

    /// The child in the field after its `in`. `None` if it has no `in`, and `Some(None)` if that field is empty.
    pub(super) fn base(self) -> Option<Option<Element<'w>>> {
        let Sought::Within(base) = self.file.index().references[self.id].sought else {
            return None;
        };
        Some(base.map(|base| self.file.index().element(base)))
    }
}

impl<'w> Import<'w> {
    /// The token or node that has its path.
    pub fn element(self) -> Element<'w> {
        self.from.index().element(self.element)
    }

    pub(super) fn written(self) -> &'w str {
        unquoted(self.element().text())
    }

    /// Where its file should be.
    pub fn path(self) -> &'w Path {
        self.path
    }

    /// That file, if the workspace has it.
    pub fn file(self) -> Option<File<'w>> {
        self.from.workspace.file(self.path)
    }
}

impl PartialEq for File<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.workspace, other.workspace) && self.id == other.id
    }
}

impl Eq for File<'_> {}

impl fmt::Debug for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().fmt(f)
    }
}

impl fmt::Debug for Definition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} at {:?} of {:?}", self.kind(), self.name(), self.span(), self.file)
    }
}

impl fmt::Debug for Reference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:?} of {:?}", self.name(), self.span(), self.file)
    }
}

impl fmt::Debug for Import<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "import of {:?} at {:?} of {:?}", self.path, self.element().span(), self.from)
    }
}
