//! The requests that the user's own code answers.

use super::buffers::Buffers;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use tailwood_names::{File, Workspace};

pub(crate) type Handler<'g> = dyn Fn(Request<'_>) -> Result<Value, String> + 'g;

/// What the user adds to the protocol.
#[derive(Default)]
pub(crate) struct Additions<'g> {
    pub handlers: BTreeMap<String, Box<Handler<'g>>>,
    pub capabilities: Map<String, Value>,
}

/// A request that [your own function](crate::Server::request) answers.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    pub(super) params: &'r Value,
    pub(super) workspace: &'r Workspace,
    pub(super) buffers: &'r Buffers,
}

impl<'r> Request<'r> {
    /// Its `params`, as the client sent them.
    pub fn params(&self) -> &'r Value {
        self.params
    }

    /// The open files and all that they import. For a request that names no file, also all in the client's folders.
    pub fn workspace(&self) -> &'r Workspace {
        self.workspace
    }

    /// The file that its `textDocument` names.
    pub fn file(&self) -> Option<File<'r>> {
        self.workspace
            .file(self.buffers.path(self.params["textDocument"]["uri"].as_str()?))
    }

    /// The offset of its `position` in that file.
    pub fn offset(&self) -> Option<usize> {
        let file = self.file()?;
        let position = serde_json::from_value(self.params["position"].clone()).ok()?;
        Some(self.buffers.positions(file.path(), file.document().text()).offset(position))
    }

    /// The protocol's `Location` for each of some `spans` of `file`: an object with a `uri` and a `range`.
    pub fn locations(&self, file: File<'_>, spans: impl IntoIterator<Item = Range<usize>>) -> Vec<Value> {
        let uri = self.buffers.uri(file.path());
        let positions = self.buffers.positions(file.path(), file.document().text());
        spans
            .into_iter()
            .map(|span| json!({ "uri": uri, "range": positions.range(span) }))
            .collect()
    }
}

impl fmt::Debug for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request").field("params", self.params).finish_non_exhaustive()
    }
}
