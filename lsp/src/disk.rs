//! The files that no editor has open.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use tailwood_names::internal::normalized;

/// A search of the folders looks at no more entries than this, since one may be a whole disk.
const MOST_ENTRIES: usize = 200_000;

pub(crate) const TOO_MANY: &str = "the folders have too many files to find every use";

/// These hold what tools have made or fetched, as do the folders whose names start with a dot.
const PASSED_OVER: [&str; 2] = ["target", "node_modules"];

/// What tells whether a file has changed, without reading it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Stamp(Option<(SystemTime, u64)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(
            std::fs::metadata(path)
                .and_then(|known| Ok((known.modified()?, known.len())))
                .ok(),
        )
    }

    pub fn exists(self) -> bool {
        self.0.is_some()
    }
}

#[derive(Default)]
pub(crate) struct Found {
    pub files: Vec<PathBuf>,
    /// Whether the search has stopped at its limit.
    pub is_partial: bool,
}

/// The files in `folders`, at any depth, that have one of the `extensions`. Links to folders are not followed.
pub(crate) fn find(folders: &[PathBuf], extensions: &BTreeSet<OsString>) -> Found {
    let mut found = Found::default();
    let mut rest = folders.to_vec();
    let mut entries_left = MOST_ENTRIES;
    while let Some(folder) = rest.pop() {
        let mut entries = Vec::from_iter(std::fs::read_dir(folder).into_iter().flatten().flatten().take(entries_left));
        entries_left -= entries.len();
        entries.sort_by_key(std::fs::DirEntry::file_name);
        for entry in entries {
            let path = entry.path();
            if !entry.file_type().is_ok_and(|sort| sort.is_dir()) {
                found.files.extend(
                    path.extension()
                        .is_some_and(|own| extensions.contains(own))
                        .then(|| canonical(&path)),
                );
            } else if !is_passed_over(&entry.file_name()) {
                rest.push(path);
            }
        }
        if entries_left == 0 {
            found.is_partial = true;
            break;
        }
    }
    found
}

/// The one path by which the server knows a file, whatever links lead there. The file need not exist.
pub(crate) fn canonical(path: &Path) -> PathBuf {
    let path = normalized(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    let resolved = |folder: &Path| Some(folder.canonicalize().ok()?.join(path.strip_prefix(folder).ok()?));
    path.ancestors()
        .find_map(resolved)
        .map_or_else(|| path.clone(), |resolved| normalized(&resolved))
}

/// Whether a search passes over a folder with this name.
pub(crate) fn is_passed_over(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || PASSED_OVER.iter().any(|&other| name == other)
}
