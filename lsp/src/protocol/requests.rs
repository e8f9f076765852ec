//! Each request about a text: its parameters go to the service, and its answer comes back.

use super::buffers::Buffers;
use super::client::Client;
use super::convert;
use super::positions::Positions;
use crate::answers::{Fix, Site, Suggestion, Symbol};
use crate::service::{Refusal, Service};
use gen_lsp_types as lsp;
use lsp_server::ErrorCode;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use std::path::Path;
use tailwood_runtime::TextEdit;

/// A search for symbols gives no more than this. A longer query finds the rest.
const MOST_SYMBOLS: usize = 1000;

pub(super) struct Failure {
    pub code: ErrorCode,
    pub why: String,
}

impl From<Refusal> for Failure {
    fn from(Refusal(why): Refusal) -> Self {
        Self { code: ErrorCode::RequestFailed, why }
    }
}

pub(super) type Answer = Result<Value, Failure>;

/// The member `name` of `params`.
pub(super) fn member<'p, T: Deserialize<'p>>(params: &'p Value, name: &str) -> Result<T, Failure> {
    T::deserialize(&params[name]).map_err(|error| Failure {
        code: ErrorCode::InvalidParams,
        why: format!("`{name}` is wrong: {error}"),
    })
}

/// Which files a request needs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Needs {
    File,
    Users,
}

pub(super) type Method = fn(&Asked<'_>) -> Answer;

/// The requests that name a file.
pub(super) fn method(name: &str) -> Option<(Method, Needs)> {
    Some(match name.strip_prefix("textDocument/")? {
        "codeAction" => (code_actions, Needs::File),
        "completion" => (completion, Needs::File),
        "definition" => (definition, Needs::File),
        "documentHighlight" => (highlights, Needs::File),
        "documentSymbol" => (outline, Needs::File),
        "foldingRange" => (folds, Needs::File),
        "formatting" => (formatting, Needs::File),
        "hover" => (hover, Needs::File),
        "prepareRename" => (prepare_rename, Needs::File),
        "references" => (references, Needs::Users),
        "rename" => (rename, Needs::Users),
        "selectionRange" => (selections, Needs::File),
        "semanticTokens/full" => (all_colours, Needs::File),
        "semanticTokens/range" => (some_colours, Needs::File),
        _ => return None,
    })
}

#[derive(Clone, Copy)]
pub(super) struct Context<'s> {
    pub service: &'s dyn Service,
    pub buffers: &'s Buffers,
    pub client: &'s Client,
}

/// A request about one file, which the service has.
pub(super) struct Asked<'s> {
    pub context: Context<'s>,
    pub params: &'s Value,
    pub path: &'s Path,
    pub positions: Positions<'s>,
}

impl<'s> Context<'s> {
    pub fn positions(&self, path: &Path) -> Positions<'s> {
        self.buffers.positions(path, self.service.text(path).unwrap_or_default())
    }

    /// Those of one file must stand together.
    fn locations(&self, sites: &[Site]) -> Vec<lsp::Location> {
        let mut locations = Vec::new();
        for in_file in sites.chunk_by(|first, second| first.path == second.path) {
            let uri = self.buffers.uri(&in_file[0].path);
            let positions = self.positions(&in_file[0].path);
            locations.extend(in_file.iter().map(|site| lsp::Location {
                uri: uri.clone(),
                range: positions.range(site.span()),
            }));
        }
        locations
    }

    fn text_edits(&self, path: &Path, edits: &[TextEdit]) -> Vec<lsp::TextEdit> {
        let positions = self.positions(path);
        let convert = |edit: &TextEdit| lsp::TextEdit {
            range: positions.range(edit.span.clone()),
            new_text: self.buffers.in_line_breaks_of(path, &edit.text),
        };
        edits.iter().map(convert).collect()
    }

    fn workspace_edit<'p>(&self, files: impl IntoIterator<Item = (&'p Path, Vec<TextEdit>)>) -> Value {
        let files = files
            .into_iter()
            .map(|(path, edits)| (path, self.buffers.uri(path), self.text_edits(path, &edits)));
        if self.client.takes_versioned_edits {
            let versioned = files.map(|(path, uri, edits)| json!({ "textDocument": { "uri": uri, "version": self.buffers.version(path) }, "edits": edits }));
            json!({ "documentChanges": Vec::from_iter(versioned) })
        } else {
            json!({ "changes": Map::from_iter(files.map(|(_, uri, edits)| (uri.to_string(), json!(edits)))) })
        }
    }

    /// Those of the symbols in one file that are `wanted`.
    fn flat_symbols(&self, path: &Path, wanted: impl Fn(&Symbol) -> bool) -> Vec<lsp::SymbolInformation> {
        let symbols = self.service.outline(path);
        let found = Vec::from_iter(symbols.iter().filter(|symbol| wanted(symbol)));
        let sites = Vec::from_iter(found.iter().map(|symbol| symbol.site.clone()));
        let both = found.into_iter().zip(self.locations(&sites));
        both.map(|(symbol, location)| convert::flat_symbol(&symbols, symbol, location, self.client))
            .collect()
    }

    /// A name is found if it has the letters of the query in their order, in any case.
    pub fn workspace_symbols(&self, query: &str) -> Value {
        let query = query.to_lowercase();
        let is_wanted = |symbol: &Symbol| {
            let mut letters = symbol.name.chars().flat_map(char::to_lowercase);
            symbol.is_global && query.chars().all(|wanted| letters.any(|letter| letter == wanted))
        };
        let paths = self.service.paths();
        let mut found = Vec::from_iter(paths.iter().flat_map(|path| self.flat_symbols(path, is_wanted)));
        if found.len() > MOST_SYMBOLS {
            found.sort_by_key(|symbol| symbol.base_symbol_information.name.len());
            found.truncate(MOST_SYMBOLS);
        }
        json!(found)
    }
}

impl Asked<'_> {
    fn offset(&self) -> Result<usize, Failure> {
        Ok(self.positions.offset(member(self.params, "position")?))
    }

    fn service(&self) -> &dyn Service {
        self.context.service
    }
}

/// A cursor anywhere on the line of an error is near enough.
fn code_actions(asked: &Asked<'_>) -> Answer {
    let range: lsp::Range = member(asked.params, "range")?;
    let only = asked.params["context"]["only"].as_array();
    let is_wanted = only.is_none_or(|kinds| kinds.iter().any(|kind| kind == "quickfix" || kind == ""));
    if !is_wanted || !asked.context.client.takes_edits_as_actions {
        return Ok(json!([]));
    }
    let lines = asked.positions.line(range.start.line).start..asked.positions.line(range.end.line).end;
    let mut actions = Vec::new();
    for diagnostic in asked.service().fixes(asked.path, lines) {
        for Fix { title, edits } in &diagnostic.fixes {
            actions.push(json!({
                "title": title,
                "kind": lsp::CodeActionKind::QuickFix,
                "diagnostics": [convert::diagnostic(&diagnostic, &asked.positions)],
                "isPreferred": diagnostic.fixes.len() == 1,
                "edit": asked.context.workspace_edit([(asked.path, edits.clone())]),
            }));
        }
    }
    Ok(actions.into())
}

fn completion(asked: &Asked<'_>) -> Answer {
    let suggestions = asked.service().suggestions(asked.path, asked.offset()?)?;
    let range = asked.positions.range(suggestions.replace);
    let item = |(rank, Suggestion { text, detail, token_type }): (usize, Suggestion)| lsp::CompletionItem {
        text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(lsp::TextEdit {
            range,
            new_text: text.clone(),
        })),
        label: text,
        kind: token_type.map(|token_type| convert::completion_kind(token_type, asked.context.client)),
        detail,
        sort_text: Some(format!("{rank:07}")),
        ..lsp::CompletionItem::default()
    };
    let items = suggestions.offered.into_iter().enumerate().map(item).collect();
    Ok(json!(lsp::CompletionList {
        is_incomplete: suggestions.is_partial,
        items,
        ..lsp::CompletionList::default()
    }))
}

fn definition(asked: &Asked<'_>) -> Answer {
    Ok(json!(
        asked
            .context
            .locations(&asked.service().definitions(asked.path, asked.offset()?))
    ))
}

fn references(asked: &Asked<'_>) -> Answer {
    let wants_definition = asked.params["context"]["includeDeclaration"] == true;
    let all = asked.service().occurrences(asked.path, asked.offset()?).into_iter();
    let sites = Vec::from_iter(all.filter(|one| wants_definition || !one.is_definition).map(|one| one.site));
    Ok(json!(asked.context.locations(&sites)))
}

fn highlights(asked: &Asked<'_>) -> Answer {
    let all = asked.service().occurrences(asked.path, asked.offset()?).into_iter();
    let highlights = all.filter(|one| one.site.path == asked.path).map(|one| lsp::DocumentHighlight {
        range: asked.positions.range(one.site.span()),
        kind: Some(if one.is_definition {
            lsp::DocumentHighlightKind::Write
        } else {
            lsp::DocumentHighlightKind::Read
        }),
    });
    Ok(json!(Vec::from_iter(highlights)))
}

fn prepare_rename(asked: &Asked<'_>) -> Answer {
    Ok(json!(
        asked.positions.range(asked.service().renamable(asked.path, asked.offset()?)?)
    ))
}

fn rename(asked: &Asked<'_>) -> Answer {
    let name: &str = member(asked.params, "newName")?;
    let files = asked.service().rename(asked.path, asked.offset()?, name)?;
    let files = files.iter().map(|file| (file.path.as_path(), file.edits.clone()));
    Ok(asked.context.workspace_edit(files))
}

fn hover(asked: &Asked<'_>) -> Answer {
    let (hover, span) = asked.service().hover(asked.path, asked.offset()?);
    Ok(json!((!hover.paragraphs.is_empty()).then(|| lsp::Hover {
        contents: lsp::Contents::MarkupContent(convert::hover(&hover, asked.context.client)),
        range: span.map(|span| asked.positions.range(span)),
    })))
}

fn outline(asked: &Asked<'_>) -> Answer {
    let client = asked.context.client;
    Ok(if client.nests_symbols {
        json!(convert::nested_symbols(
            &asked.service().outline(asked.path),
            &asked.positions,
            client
        ))
    } else {
        json!(asked.context.flat_symbols(asked.path, |_| true))
    })
}

fn folds(asked: &Asked<'_>) -> Answer {
    let folds = asked
        .service()
        .folds(asked.path)
        .into_iter()
        .take(asked.context.client.most_folds.unwrap_or(usize::MAX));
    Ok(json!(Vec::from_iter(
        folds.map(|fold| convert::folding_range(fold, &asked.positions))
    )))
}

fn selections(asked: &Asked<'_>) -> Answer {
    let around = |position| {
        let offset = asked.positions.offset(position);
        convert::selection_range(asked.service().selections(asked.path, offset), offset, &asked.positions)
    };
    let positions: Vec<lsp::Position> = member(asked.params, "positions")?;
    Ok(json!(Vec::from_iter(positions.into_iter().map(around))))
}

fn all_colours(asked: &Asked<'_>) -> Answer {
    let colours = asked.service().colours(asked.path, 0..asked.positions.text.len());
    Ok(json!(convert::semantic_tokens(&colours, &asked.positions)))
}

fn some_colours(asked: &Asked<'_>) -> Answer {
    let colours = asked
        .service()
        .colours(asked.path, asked.positions.span(member(asked.params, "range")?));
    Ok(json!(convert::semantic_tokens(&colours, &asked.positions)))
}

fn formatting(asked: &Asked<'_>) -> Answer {
    const WIDEST_TAB: u32 = 64;
    let options: lsp::FormattingOptions = member(asked.params, "options")?;
    let indentation = if options.insert_spaces {
        " ".repeat(options.tab_size.min(WIDEST_TAB) as usize)
    } else {
        "\t".to_owned()
    };
    let text = asked.positions.text;
    let formatted = asked.service().formatted(asked.path, &indentation);
    Ok(json!(formatted.map(|formatted| {
        let edit = (formatted != text).then(|| TextEdit::new(0..text.len(), formatted));
        asked.context.text_edits(asked.path, edit.as_slice())
    })))
}
