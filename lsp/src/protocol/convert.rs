//! The answers of a service, in the protocol's types.

use super::client::Client;
use super::positions::Positions;
use crate::answers::{Colour, Diagnostic, Fold, Hover, Modifier, Severity, Style, Symbol};
use gen_lsp_types::{self as lsp, CompletionItemKind, SymbolKind};
use std::ops::Range;
use tailwood_runtime::internal::tables::editor::TokenType;

/// Symbols and selection ranges nest no deeper than this, since readers of JSON recurse.
const DEEPEST: usize = 40;

pub(super) fn diagnostic(diagnostic: &Diagnostic, positions: &Positions<'_>) -> lsp::Diagnostic {
    lsp::Diagnostic {
        range: positions.range(diagnostic.span.clone()),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::Error,
            Severity::Warning => lsp::DiagnosticSeverity::Warning,
        }),
        message: lsp::Message::String(diagnostic.message.clone()),
        ..lsp::Diagnostic::default()
    }
}

pub(super) fn hover(hover: &Hover, client: &Client) -> lsp::MarkupContent {
    let paragraph = |(style, text): &(Style, String)| match style {
        Style::Text if client.shows_markdown => escaped(text),
        Style::Code if client.shows_markdown => {
            let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest_run.max(2) + 1);
            format!("{fence}\n{text}\n{fence}")
        }
        _ => text.clone(),
    };
    lsp::MarkupContent {
        kind: if client.shows_markdown {
            lsp::MarkupKind::Markdown
        } else {
            lsp::MarkupKind::PlainText
        },
        value: Vec::from_iter(hover.paragraphs.iter().map(paragraph)).join("\n\n"),
    }
}

/// Markdown that shows `text` as it is. A line loses its indentation, which would make it code.
fn escaped(text: &str) -> String {
    let mut markdown = String::new();
    for character in text
        .split_inclusive(['\n', '\r'])
        .flat_map(|line| line.trim_start_matches([' ', '\t']).chars())
    {
        if character.is_ascii_punctuation() {
            markdown.push('\\');
        }
        markdown.push(character);
    }
    markdown
}

/// The icon in a list of completions, and the one in an outline.
fn icons(token_type: TokenType, has_all: bool) -> (CompletionItemKind, SymbolKind) {
    match token_type {
        TokenType::Struct if has_all => (CompletionItemKind::Struct, SymbolKind::Struct),
        TokenType::TypeParameter if has_all => (CompletionItemKind::TypeParameter, SymbolKind::TypeParameter),
        TokenType::EnumMember if has_all => (CompletionItemKind::EnumMember, SymbolKind::EnumMember),
        TokenType::Event if has_all => (CompletionItemKind::Event, SymbolKind::Event),
        TokenType::Operator if has_all => (CompletionItemKind::Operator, SymbolKind::Operator),
        TokenType::Namespace => (CompletionItemKind::Module, SymbolKind::Namespace),
        TokenType::Type | TokenType::Class | TokenType::Struct | TokenType::TypeParameter => {
            (CompletionItemKind::Class, SymbolKind::Class)
        }
        TokenType::Enum => (CompletionItemKind::Enum, SymbolKind::Enum),
        TokenType::Interface => (CompletionItemKind::Interface, SymbolKind::Interface),
        TokenType::Parameter | TokenType::Variable => (CompletionItemKind::Variable, SymbolKind::Variable),
        TokenType::Property | TokenType::Event => (CompletionItemKind::Property, SymbolKind::Property),
        TokenType::Function | TokenType::Macro | TokenType::Decorator => {
            (CompletionItemKind::Function, SymbolKind::Function)
        }
        TokenType::Method => (CompletionItemKind::Method, SymbolKind::Method),
        TokenType::Keyword | TokenType::Modifier | TokenType::Operator => {
            (CompletionItemKind::Keyword, SymbolKind::Constant)
        }
        TokenType::EnumMember => (CompletionItemKind::Value, SymbolKind::Constant),
        TokenType::Number => (CompletionItemKind::Value, SymbolKind::Number),
        TokenType::Comment | TokenType::String | TokenType::Regexp => (CompletionItemKind::Text, SymbolKind::String),
    }
}

pub(super) fn completion_kind(token_type: TokenType, client: &Client) -> CompletionItemKind {
    icons(token_type, client.has_all_completion_kinds).0
}

#[expect(deprecated, reason = "the field must be given")]
pub(super) fn flat_symbol(
    symbols: &[Symbol],
    symbol: &Symbol,
    location: lsp::Location,
    client: &Client,
) -> lsp::SymbolInformation {
    let base_symbol_information = lsp::BaseSymbolInformation {
        name: symbol.name.clone(),
        kind: icons(symbol.token_type, client.has_all_symbol_kinds).1,
        tags: None,
        container_name: symbol.parent.map(|parent| symbols[parent].name.clone()),
    };
    lsp::SymbolInformation {
        deprecated: None,
        location,
        base_symbol_information,
    }
}

/// A symbol that lies too deep stands beside the one that it is in.
#[expect(deprecated, reason = "the field must be given")]
pub(super) fn nested_symbols(
    symbols: &[Symbol],
    positions: &Positions<'_>,
    client: &Client,
) -> Vec<lsp::DocumentSymbol> {
    let mut places: Vec<(Option<usize>, usize)> = Vec::new();
    for symbol in symbols {
        places.push(match symbol.parent.map(|parent| (parent, places[parent])) {
            None => (None, 0),
            Some((_, place @ (_, DEEPEST))) => place,
            Some((parent, (_, depth))) => (Some(parent), depth + 1),
        });
    }
    let mut children: Vec<Vec<lsp::DocumentSymbol>> = symbols.iter().map(|_| Vec::new()).collect();
    let mut outermost = Vec::new();
    for (index, symbol) in symbols.iter().enumerate().rev() {
        let mut own = std::mem::take(&mut children[index]);
        own.reverse();
        let siblings = places[index].0.map_or(&mut outermost, |parent| &mut children[parent]);
        siblings.push(lsp::DocumentSymbol {
            name: symbol.name.clone(),
            detail: Some(symbol.kind.clone()),
            kind: icons(symbol.token_type, client.has_all_symbol_kinds).1,
            tags: None,
            deprecated: None,
            range: positions.range(symbol.whole.clone()),
            selection_range: positions.range(symbol.site.span()),
            children: (!own.is_empty()).then_some(own),
        });
    }
    outermost.reverse();
    outermost
}

/// A token of several lines becomes one for each, which every client can show.
pub(super) fn semantic_tokens(colours: &[Colour], positions: &Positions<'_>) -> lsp::SemanticTokens {
    let mut data = Vec::new();
    let mut previous = lsp::Position::default();
    for Colour { span, token_type, modifier } in colours {
        let mut line_start = span.start;
        for line in positions.text[span.clone()].split_inclusive(['\n', '\r']) {
            let lsp::Range { start, end } =
                positions.range(line_start..line_start + line.trim_end_matches(['\n', '\r']).len());
            line_start += line.len();
            if start == end {
                continue;
            }
            data.push(lsp::SemanticToken {
                delta_line: start.line - previous.line,
                delta_start: start.character
                    - if start.line == previous.line {
                        previous.character
                    } else {
                        0
                    },
                length: end.character - start.character,
                token_type: *token_type as u32,
                token_modifiers_bitset: match modifier {
                    None => 0,
                    Some(Modifier::Definition) => 1,
                    Some(Modifier::Builtin) => 2,
                },
            });
            previous = start;
        }
    }
    lsp::SemanticTokens { result_id: None, data }
}

pub(super) fn folding_range(fold: Fold, positions: &Positions<'_>) -> lsp::FoldingRange {
    let range = positions.range(fold.span);
    lsp::FoldingRange {
        start_line: range.start.line,
        end_line: range.end.line,
        kind: fold.is_comment.then_some(lsp::FoldingRangeKind::Comment),
        ..lsp::FoldingRange::default()
    }
}

/// Of too many `spans` it keeps the innermost, and the widest.
pub(super) fn selection_range(
    mut spans: Vec<Range<usize>>,
    offset: usize,
    positions: &Positions<'_>,
) -> lsp::SelectionRange {
    let widest = spans.pop().unwrap_or(offset..offset);
    spans.truncate(DEEPEST);
    let outermost = lsp::SelectionRange { range: positions.range(widest), parent: None };
    let narrower = |parent, span| lsp::SelectionRange {
        range: positions.range(span),
        parent: Some(Box::new(parent)),
    };
    spans.into_iter().rev().fold(outermost, narrower)
}
