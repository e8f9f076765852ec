//! What a server can be asked, with no word of the protocol.
//!
//! A service is told of changes, which costs next to nothing. It works only in [`Service::refresh`], which comes before
//! each question. So a text that is edited again before anyone asks is never parsed.

use crate::answers::{Colour, Diagnostic, FileEdits, Fold, Hover, Occurrence, Site, Suggestions, Symbol};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use tailwood_names::Workspace;

/// Which files a question needs, beside the open ones and those that they import.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach<'p> {
    Open,
    File(&'p Path),
    /// That file, and all that may use its names.
    Users(&'p Path),
    Folders,
}

/// The work was given up, since the flag of the service was raised.
pub(crate) struct Cancelled;

/// Why a question has no answer, in words for the person at the editor.
pub(crate) struct Refusal(pub String);

#[derive(Default)]
pub(crate) struct Features {
    pub has_names: bool,
    /// Colours, folds, selection ranges and quick fixes.
    pub has_tree: bool,
    pub has_hovers: bool,
    pub formats: bool,
    /// The characters after which an editor should ask for completion by itself.
    pub triggers: Vec<char>,
}

pub(crate) trait Service {
    fn features(&self) -> Features;

    // Changes.

    fn set_folders(&mut self, folders: Vec<PathBuf>);

    /// Opens the file, or gives it a new text.
    fn set_text(&mut self, path: &Path, text: &str);

    /// From now on the file is as it is on the disk.
    fn close(&mut self, path: &Path);

    /// Files may have come or gone.
    fn disk_has_changed(&mut self) {}

    fn refresh(&mut self, reach: Reach<'_>) -> Result<(), Cancelled>;

    // Questions. A path is one that has a text, and an offset lies between two of its characters.

    /// The text that offsets refer to. Its lines and columns are those that the editor has.
    fn text(&self, path: &Path) -> Option<&str>;

    /// All that is wrong with each file of which that may have changed since the last call.
    fn take_diagnostics(&mut self) -> Vec<(PathBuf, Vec<Diagnostic>)>;

    fn suggestions(&self, path: &Path, offset: usize) -> Result<Suggestions, Refusal>;

    fn definitions(&self, path: &Path, offset: usize) -> Vec<Site>;

    /// Each place that has the name at `offset`, in order.
    fn occurrences(&self, path: &Path, offset: usize) -> Vec<Occurrence>;

    /// The name at `offset`, if it can be renamed.
    fn renamable(&self, path: &Path, offset: usize) -> Result<Range<usize>, Refusal>;

    /// The places to put `name` at, in order.
    fn rename(&self, path: &Path, offset: usize, name: &str) -> Result<Vec<FileEdits>, Refusal>;

    fn hover(&self, path: &Path, offset: usize) -> (Hover, Option<Range<usize>>);

    fn outline(&self, path: &Path) -> Vec<Symbol>;

    /// The files to seek symbols in.
    fn paths(&self) -> Vec<PathBuf>;

    /// The diagnostics that touch `span` and have a fix.
    fn fixes(&self, _: &Path, _span: Range<usize>) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Those of the tokens that touch `span`, in order.
    fn colours(&self, _: &Path, _span: Range<usize>) -> Vec<Colour> {
        Vec::new()
    }

    fn folds(&self, _: &Path) -> Vec<Fold> {
        Vec::new()
    }

    /// Ever wider spans around `offset`.
    fn selections(&self, _: &Path, _offset: usize) -> Vec<Range<usize>> {
        Vec::new()
    }

    fn formatted(&self, _: &Path, _indentation: &str) -> Option<String> {
        None
    }

    fn workspace(&self) -> Option<&Workspace> {
        None
    }
}

/// The value of `work`, or the message of its panic. The user's code may panic anywhere, and the server must go on.
pub(crate) fn guarded<V>(work: impl FnOnce() -> V) -> Result<V, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned
            .or(payload.downcast_ref::<&str>().copied())
            .unwrap_or("it gave no message");
        format!("the language server panicked: {message}")
    })
}
