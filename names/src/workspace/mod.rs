//! Documents that may import each other, and the views of their names that users get.

mod errors;
mod resolve;
mod views;
mod visible;

pub use views::{Definition, File, Import, Reference};
pub use visible::Visible;

use crate::index::Index;
use crate::paths::{normalized, read_text, unquoted};
use crate::rules::Rules;
use resolve::Links;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::{Document, Element, Parser};

tailwood_runtime::ids! {
    struct FileId;
}

type Locate = dyn Fn(&Path, &str) -> Option<PathBuf> + Send + Sync;
type Members = dyn for<'w> Fn(File<'w>, Element<'w>) -> Option<Definition<'w>> + Send + Sync;

/// Some documents, each under a path, whose names are resolved as the `editor` block of their grammar says.
///
/// It remembers what it has resolved, so threads cannot share one. A clone is cheap, and shares the documents.
///
/// ```
/// tailwood::grammar! {
///     mod jumps;
///     skip " ";
///     File = Step*;
///     Step = "label" name:r"[a-z]+" => Label | "goto" to:r"[a-z]+" => Goto;
///     editor { define label = Step::Label.name; refer label = Step::Goto.to; }
/// }
///
/// let mut workspace = tailwood::names::Workspace::new();
/// let file = workspace.insert("a.jumps", jumps::parser().document("goto end goto nowhere label end"));
/// assert_eq!(file.reference_at(5).unwrap().definition().unwrap().span(), 28..31);
/// assert_eq!(file.errors()[0].message(), "unknown label `nowhere`");
/// ```
#[derive(Clone, Default)]
pub struct Workspace {
    ids: BTreeMap<PathBuf, FileId>,
    /// There is none in the place of a file that was removed, until another takes that.
    files: IdVec<FileId, Option<Arc<Stored>>>,
    free: Vec<FileId>,
    /// Those of the latest document, since the next is mostly of the same grammar.
    rules: Option<Arc<Rules>>,
    locate: Option<Arc<Locate>>,
    members: Option<Arc<Members>>,
    links: Links,
}

struct Stored {
    path: PathBuf,
    index: Index,
    /// For each of [`Index::imports`], where its file should be.
    imported: Vec<PathBuf>,
}

impl Workspace {
    /// A workspace with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same workspace, in which `locate` says where an import lies. It is asked as a document is inserted.
    ///
    /// It gets the path of the importing file, and the text of the import without its quotes. If it returns `None`,
    /// that text is a path from the folder of that file.
    #[must_use]
    pub fn with_locator(mut self, locate: impl Fn(&Path, &str) -> Option<PathBuf> + Send + Sync + 'static) -> Self {
        self.locate = Some(Arc::new(locate));
        self
    }

    /// The same workspace, in which `members` says where the name of a `refer … in FIELD` is sought.
    ///
    /// It gets the child in that field, and returns the definition whose node has the members, such as the type of a
    /// variable. If it returns `None`, they are those of what the field refers to, and if that is no scope, the name
    /// stays unresolved with no error. It may resolve other names, which may call it again, up to 64 deep.
    #[must_use]
    pub fn with_members(
        mut self,
        members: impl for<'w> Fn(File<'w>, Element<'w>) -> Option<Definition<'w>> + Send + Sync + 'static,
    ) -> Self {
        self.members = Some(Arc::new(members));
        self.links = Links::default();
        self
    }

    /// Adds `document` under `path`, in the place of any that is there. The disk is not looked at.
    pub fn insert<R>(&mut self, path: impl AsRef<Path>, document: Document<R>) -> File<'_> {
        self.insert_untyped(normalized(path.as_ref()), document.retyped())
    }

    fn insert_untyped(&mut self, path: PathBuf, document: Document) -> File<'_> {
        let rules = self.rules.take().filter(|rules| Arc::ptr_eq(&rules.tables, document.tables()));
        let rules = rules.unwrap_or_else(|| Arc::new(Rules::new(document.tables().clone())));
        self.rules = Some(rules.clone());
        let index = Index::new(document, rules);
        let target = |&import| {
            let written = unquoted(index.element(import).text());
            let located = self.locate.as_ref().and_then(|locate| locate(&path, written));
            normalized(&located.unwrap_or_else(|| path.parent().unwrap_or(&path).join(written)))
        };
        let imported = index.imports.iter().map(target).collect();
        let new_id = || self.free.pop().unwrap_or_else(|| self.files.push(None));
        let id = *self.ids.entry(path.clone()).or_insert_with(new_id);
        self.files[id] = Some(Arc::new(Stored { path, index, imported }));
        self.links = Links::default();
        File::new(self, id)
    }

    /// Reads the file at `path` and inserts its document, and likewise each file that it imports, directly or not, and
    /// that is not there yet. Files are in UTF-8, and a byte order mark is dropped.
    ///
    /// ```no_run
    /// # tailwood::grammar! { mod language; File = "x"; }
    /// let mut workspace = tailwood::names::Workspace::new();
    /// workspace.load(&language::parser(), "main.txt")?;
    /// for file in workspace.files() {
    ///     println!("{}: {} errors in names", file.path().display(), file.errors().len());
    /// }
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// If that first file cannot be read. An import that cannot be read is one of the [errors](File::errors) of the
    /// file that has it.
    pub fn load<R>(&mut self, parser: &Parser<'_, R>, path: impl AsRef<Path>) -> io::Result<File<'_>> {
        let path = normalized(path.as_ref());
        let first = self.insert(&path, parser.document(read_text(&path)?));
        let id = first.id;
        let mut missing = first.stored().imported.clone();
        while let Some(path) = missing.pop() {
            if !self.ids.contains_key(&path)
                && let Ok(text) = read_text(&path)
            {
                missing.extend_from_slice(&self.insert(path, parser.document(text)).stored().imported);
            }
        }
        Ok(File::new(self, id))
    }

    /// Takes out the file at `path`, if there is one.
    pub fn remove(&mut self, path: impl AsRef<Path>) {
        if let Some(id) = self.ids.remove(&normalized(path.as_ref())) {
            self.files[id] = None;
            self.free.push(id);
            self.links = Links::default();
        }
    }

    /// The file at `path`.
    pub fn file(&self, path: impl AsRef<Path>) -> Option<File<'_>> {
        Some(File::new(self, *self.ids.get(&normalized(path.as_ref()))?))
    }

    /// All files, in the order of their paths.
    pub fn files(&self) -> impl Iterator<Item = File<'_>> {
        self.ids.values().map(|&id| File::new(self, id))
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.ids.keys()).finish()
    }
}
