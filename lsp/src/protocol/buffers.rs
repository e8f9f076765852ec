//! The files that the editor has open, exactly as it has them.

use super::positions::{Encoding, Positions, find_lines, line_span};
use super::uri;
use gen_lsp_types::{TextDocumentContentChangeEvent as Change, Uri};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Default)]
pub(super) struct Buffers {
    pub encoding: Encoding,
    pub open: BTreeMap<PathBuf, Buffer>,
    /// The canonical path of each of the editor's folders, by the path that it uses.
    pub folders: BTreeMap<PathBuf, PathBuf>,
}

pub(super) struct Buffer {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

impl Buffer {
    /// Its byte order mark if it has one, which no grammar expects, and the rest.
    pub fn split(&self) -> (&str, &str) {
        self.text.split_at(if self.text.starts_with(BYTE_ORDER_MARK) {
            BYTE_ORDER_MARK.len()
        } else {
            0
        })
    }

    /// Lines are sought only as far as a change lies, and those above one are kept for the next.
    pub fn change(&mut self, changes: Vec<Change>, encoding: Encoding) {
        let mut starts = vec![0];
        for change in changes {
            let (span, text) = match change {
                Change::TextDocumentContentChangePartial(change) => {
                    let [start, end] = [change.range.start, change.range.end].map(|position| {
                        find_lines(&self.text, &mut starts, position.line as usize + 2);
                        let line = line_span(&self.text, &starts, position.line);
                        line.start + encoding.bytes(&self.text[line], position.character as usize)
                    });
                    (start.min(end)..start.max(end), change.text)
                }
                Change::TextDocumentContentChangeWholeDocument(change) => (0..self.text.len(), change.text),
            };
            // The change may put an LF after a CR that ends just there.
            starts.truncate(starts.partition_point(|&start| start < span.start).max(1));
            self.text.replace_range(span, &text);
        }
    }
}

impl Buffers {
    /// An open file keeps its path, even if a link on the way there has changed since.
    pub fn path(&self, uri: &str) -> PathBuf {
        let open = self.open.iter().find(|(_, buffer)| buffer.uri.to_string() == uri);
        open.map_or_else(|| uri::to_canonical_path(uri), |(path, _)| path.clone())
    }

    /// A file keeps the spelling that the editor gave it or its folder.
    pub fn uri(&self, path: &Path) -> Uri {
        let in_folder = |(spelt, folder): (&PathBuf, &PathBuf)| Some(spelt.join(path.strip_prefix(folder).ok()?));
        let spelt = self.folders.iter().find_map(in_folder).unwrap_or_else(|| path.to_owned());
        // Other crates choose the type of a URI by their features, and each of those types can be read from JSON.
        let encoded = || serde_json::from_value(uri::of_path(&spelt).into()).expect("an encoded path is a URI");
        self.open.get(path).map_or_else(encoded, |buffer| buffer.uri.clone())
    }

    pub fn version(&self, path: &Path) -> Option<i32> {
        Some(self.open.get(path)?.version)
    }

    /// For `text`, which is what the service has made of the file.
    pub fn positions<'t>(&self, path: &Path, text: &'t str) -> Positions<'t> {
        Positions::new(self.open.get(path).map_or("", |buffer| buffer.split().0), text, self.encoding)
    }

    /// `text` with the line breaks that the file has.
    pub fn in_line_breaks_of(&self, path: &Path, text: &str) -> String {
        let first_line = self.open.get(path).and_then(|buffer| buffer.text.split_inclusive('\n').next());
        if first_line.is_some_and(|line| line.ends_with("\r\n")) {
            text.replace("\r\n", "\n").replace('\n', "\r\n")
        } else {
            text.to_owned()
        }
    }
}
