//! What the client can do, and what the server tells it that it can.

use super::positions::Encoding;
use crate::service::Features;
use serde_json::{Map, Value, json};
use tailwood_runtime::internal::tables::editor::TokenType;

/// Only what differs from client to client. Each is false for one that has not said.
#[derive(Default)]
pub(super) struct Client {
    pub encoding: Encoding,
    pub shows_markdown: bool,
    pub nests_symbols: bool,
    pub takes_edits_as_actions: bool,
    pub takes_versioned_edits: bool,
    pub takes_versioned_diagnostics: bool,
    pub prepares_renames: bool,
    pub watches_files: bool,
    /// Whether it knows the icons that came after the protocol's first version.
    pub has_all_symbol_kinds: bool,
    pub has_all_completion_kinds: bool,
    pub most_folds: Option<usize>,
}

impl Client {
    pub fn new(capabilities: &Value) -> Self {
        let at = |pointer: &str| capabilities.pointer(pointer).unwrap_or(&Value::Null);
        let is_on = |pointer| at(pointer) == true;
        let lists =
            |pointer, wanted: &str| at(pointer).as_array().is_some_and(|all| all.iter().any(|one| one == wanted));
        let encoding = Encoding::ALL
            .into_iter()
            .find(|encoding| lists("/general/positionEncodings", encoding.name()));
        Self {
            encoding: encoding.unwrap_or_default(),
            shows_markdown: lists("/textDocument/hover/contentFormat", "markdown"),
            nests_symbols: is_on("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            takes_edits_as_actions: at("/textDocument/codeAction/codeActionLiteralSupport").is_object(),
            takes_versioned_edits: is_on("/workspace/workspaceEdit/documentChanges"),
            takes_versioned_diagnostics: is_on("/textDocument/publishDiagnostics/versionSupport"),
            prepares_renames: is_on("/textDocument/rename/prepareSupport"),
            watches_files: is_on("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            has_all_symbol_kinds: at("/textDocument/documentSymbol/symbolKind/valueSet").is_array(),
            has_all_completion_kinds: at("/textDocument/completion/completionItemKind/valueSet").is_array(),
            most_folds: at("/textDocument/foldingRange/rangeLimit").as_u64().map(|most| most as usize),
        }
    }

    /// The capabilities of a server with these `features`, as far as this client can use them.
    pub fn offer(&self, features: &Features) -> Map<String, Value> {
        const INCREMENTAL: u8 = 2;
        let token_types = Vec::from_iter(TokenType::ALL.iter().map(|token_type| token_type.name()));
        let legend = json!({ "tokenTypes": token_types, "tokenModifiers": ["declaration", "defaultLibrary"] });
        let Features {
            has_names,
            has_tree,
            has_hovers,
            formats,
            ref triggers,
        } = *features;
        let rename = if self.prepares_renames {
            json!({ "prepareProvider": true })
        } else {
            json!(true)
        };
        let all = [
            (true, "positionEncoding", json!(self.encoding.name())),
            (
                true,
                "textDocumentSync",
                json!({ "openClose": true, "change": INCREMENTAL, "save": true }),
            ),
            (
                true,
                "workspace",
                json!({ "workspaceFolders": { "supported": true, "changeNotifications": true } }),
            ),
            (true, "completionProvider", json!({ "triggerCharacters": triggers })),
            (
                has_tree && self.takes_edits_as_actions,
                "codeActionProvider",
                json!({ "codeActionKinds": ["quickfix"] }),
            ),
            (
                has_tree,
                "semanticTokensProvider",
                json!({ "legend": legend, "full": true, "range": true }),
            ),
            (has_tree, "foldingRangeProvider", json!(true)),
            (has_tree, "selectionRangeProvider", json!(true)),
            (has_names, "definitionProvider", json!(true)),
            (has_names, "referencesProvider", json!(true)),
            (has_names, "documentHighlightProvider", json!(true)),
            (has_names, "renameProvider", rename),
            (has_names, "documentSymbolProvider", json!(true)),
            (has_names, "workspaceSymbolProvider", json!(true)),
            (has_hovers, "hoverProvider", json!(true)),
            (formats, "documentFormattingProvider", json!(true)),
        ];
        all.into_iter()
            .filter(|&(is_offered, ..)| is_offered)
            .map(|(_, name, value)| (name.to_owned(), value))
            .collect()
    }
}
