//! Keeps a workspace in step with the editor and the disk.

use crate::disk::{self, Stamp};
use crate::service::{Cancelled, Reach, guarded};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use tailwood_names::Workspace;
use tailwood_names::internal::read_text;
use tailwood_runtime::{Error, ErrorKind, Limit, Parser};

pub(crate) struct Files<'g> {
    pub parser: Parser<'g>,
    pub workspace: Workspace,
    pub folders: Vec<PathBuf>,
    /// Those of the files to seek in the folders. Each file that is opened adds its own.
    pub extensions: BTreeSet<OsString>,
    /// Whether each line break becomes LF before a text is parsed.
    pub drops_returns: bool,
    /// Whether the last search of the folders stopped at its limit.
    pub is_partial: bool,
    open: BTreeMap<PathBuf, OpenFile>,
    /// For each file that is not open, how it was when it was last read.
    stamps: BTreeMap<PathBuf, Stamp>,
    /// The files that have changed since diagnostics were last taken.
    changed: BTreeSet<PathBuf>,
}

enum OpenFile {
    Unparsed(String),
    /// The workspace has it.
    Parsed,
    Failed {
        text: String,
        panic: String,
    },
}

/// `workspace`, with a canonical path for each import, wherever `locate` says that it lies.
pub(crate) fn located(
    workspace: Workspace,
    locate: impl Fn(&Path, &str) -> Option<PathBuf> + Send + Sync + 'static,
) -> Workspace {
    workspace.with_locator(move |from, written| {
        let path = locate(from, written).unwrap_or_else(|| from.parent().unwrap_or(from).join(written));
        Some(disk::canonical(&path))
    })
}

impl<'g> Files<'g> {
    pub fn new(parser: Parser<'g>) -> Self {
        Self {
            parser,
            workspace: located(Workspace::new(), |_, _| None),
            folders: Vec::new(),
            extensions: BTreeSet::new(),
            drops_returns: false,
            is_partial: false,
            open: BTreeMap::new(),
            stamps: BTreeMap::new(),
            changed: BTreeSet::new(),
        }
    }

    pub(super) fn set_text(&mut self, path: &Path, text: &str) {
        self.forget(path);
        self.open.insert(path.to_owned(), OpenFile::Unparsed(self.as_parsed(text)));
        self.extensions.extend(path.extension().map(OsString::from));
    }

    pub(super) fn close(&mut self, path: &Path) {
        self.forget(path);
        self.open.remove(path);
    }

    /// The old document goes before the new one is made, which then gets its buffers.
    fn forget(&mut self, path: &Path) {
        self.workspace.remove(path);
        self.stamps.remove(path);
        self.changed.insert(path.to_owned());
    }

    fn as_parsed(&self, text: &str) -> String {
        if self.drops_returns {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.to_owned()
        }
    }

    pub(super) fn text(&self, path: &Path) -> Option<&str> {
        match self.open.get(path) {
            Some(OpenFile::Unparsed(text) | OpenFile::Failed { text, .. }) => Some(text),
            Some(OpenFile::Parsed) | None => Some(self.workspace.file(path)?.document().text()),
        }
    }

    pub(super) fn failure(&self, path: &Path) -> Option<&str> {
        let OpenFile::Failed { panic, .. } = self.open.get(path)? else { return None };
        Some(panic)
    }

    pub(super) fn refresh(&mut self, reach: Reach<'_>) -> Result<(), Cancelled> {
        let mut rest = Vec::from_iter(self.open.keys().cloned());
        if let Reach::File(path) | Reach::Users(path) = reach {
            rest.push(path.to_owned());
        }
        let searches = matches!(reach, Reach::Users(_) | Reach::Folders);
        if searches {
            let found = disk::find(&self.folders, &self.extensions);
            self.is_partial = found.is_partial;
            rest.extend(found.files);
        }
        let mut seen = BTreeSet::new();
        while let Some(path) = rest.pop() {
            if !seen.contains(&path) {
                self.refresh_file(&path)?;
                rest.extend(self.imported_by(&path).map(Path::to_owned));
                seen.insert(path);
            }
        }
        let unwanted = self.stamps.keys().filter(|path| searches && !seen.contains(*path));
        for path in Vec::from_iter(unwanted.cloned()) {
            self.forget(&path);
        }
        Ok(())
    }

    /// An open file that could not be parsed, and has `name` in its text.
    pub(super) fn failed_with(&self, name: &str) -> Option<&Path> {
        let has_it = |file: &OpenFile| matches!(file, OpenFile::Failed { text, .. } if text.contains(name));
        self.open.iter().find(|(_, file)| has_it(file)).map(|(path, _)| path.as_path())
    }

    fn imported_by(&self, path: &Path) -> impl Iterator<Item = &Path> {
        self.workspace
            .file(path)
            .into_iter()
            .flat_map(|file| file.imports())
            .map(|import| import.path())
    }

    fn refresh_file(&mut self, path: &Path) -> Result<(), Cancelled> {
        match self.open.get(path) {
            Some(OpenFile::Unparsed(text)) => {
                let text = text.clone();
                let state = match self.parse(path, &text)? {
                    Ok(()) => OpenFile::Parsed,
                    Err(panic) => OpenFile::Failed { text, panic },
                };
                self.open.insert(path.to_owned(), state);
            }
            Some(OpenFile::Parsed | OpenFile::Failed { .. }) => {}
            None => {
                let stamp = Stamp::of(path);
                if self.stamps.get(path).map_or(stamp.exists(), |&known| known != stamp) {
                    self.forget(path);
                    // A file that cannot be read or parsed is an error where it is imported.
                    if let Ok(text) = read_text(path) {
                        _ = self.parse(path, &self.as_parsed(&text))?;
                    }
                    self.stamps.extend(stamp.exists().then(|| (path.to_owned(), stamp)));
                }
            }
        }
        Ok(())
    }

    /// The inner error is the message of a panic in the user's code.
    fn parse(&mut self, path: &Path, text: &str) -> Result<Result<(), String>, Cancelled> {
        let document = match guarded(|| self.parser.document(text)) {
            Ok(document) => document,
            Err(panic) => return Ok(Err(panic)),
        };
        if document.errors().first().map(Error::kind) == Some(ErrorKind::Limit(Limit::Cancelled)) {
            return Err(Cancelled);
        }
        Ok(guarded(|| _ = self.workspace.insert(path, document)))
    }

    /// The open files that have changed, or that import one which has, directly or not.
    pub(super) fn take_affected(&mut self) -> Vec<PathBuf> {
        let changed = std::mem::take(&mut self.changed);
        let is_affected = |path: &&PathBuf| {
            let mut seen = BTreeSet::from([path.as_path()]);
            let mut rest = vec![path.as_path()];
            while let Some(path) = rest.pop() {
                rest.extend(self.imported_by(path).filter(|&imported| seen.insert(imported)));
            }
            seen.into_iter().any(|path| changed.contains(path))
        };
        self.open.keys().filter(is_affected).cloned().collect()
    }
}
