//! The shape of a document: its outline, what can be folded, and how a selection grows.

use crate::answers::{Fold, Site, Symbol};
use std::collections::BTreeMap;
use std::ops::Range;
use tailwood_names::{Definition, File};
use tailwood_runtime::internal::tables::editor::TokenType;
use tailwood_runtime::{Document, DocumentNode, Piece};

pub(super) fn outline(file: File<'_>) -> Vec<Symbol> {
    let mut definitions = Vec::from_iter(file.definitions());
    definitions.sort_by_key(|definition| definition.node().number());
    let mut symbols = Vec::new();
    let mut open: Vec<(usize, Definition<'_>)> = Vec::new();
    for definition in definitions {
        let node = definition.node();
        let is_around = |outer: DocumentNode<'_>| outer != node && node.number() < outer.number_after();
        while open.pop_if(|(_, outer)| !is_around(outer.node())).is_some() {}
        let token_type = definition.token_type();
        let is_member = definition.is_seen_throughout() && token_type != TokenType::Parameter;
        symbols.push(Symbol {
            name: definition.name().to_owned(),
            kind: definition.kind().to_owned(),
            token_type,
            site: Site::new(file.path(), definition.span()),
            whole: node.span().start..definition.span().end.max(node.span().start + node.text().trim_end().len()),
            parent: open.last().map(|&(index, _)| index),
            is_global: definition.is_outermost() || is_member,
        });
        open.push((symbols.len() - 1, definition));
    }
    symbols
}

/// An editor can fold only one span from each line, and that is the smallest which starts there and goes on below.
pub(super) fn folds(document: &Document) -> Vec<Fold> {
    let text = document.text();
    let lines = document.lines();
    let mut by_first_line = BTreeMap::new();
    let root = document.root();
    for node in [root]
        .into_iter()
        .chain(root.descendants().filter_map(|element| element.as_node()))
    {
        let mut span = node.span();
        span.end = span.start + text[span.clone()].trim_end().len();
        let first_line = lines.number(span.start);
        // A node that is only a row of others, such as a list of statements, has no first line of its own.
        let has_own_token = || {
            node.children()
                .any(|child| child.as_token().is_some() && !child.text().trim().is_empty())
        };
        let is_block = || {
            node.children()
                .last()
                .is_some_and(|last| last.as_token().is_some() && last.span().is_empty())
        };
        if lines.number(span.end) == first_line || !(has_own_token() || is_block() && node != root) {
            continue;
        }
        span.end = without_closing_line(document, span.clone());
        if lines.number(span.end) > first_line {
            by_first_line.insert(first_line, Fold { span, is_comment: false });
        }
    }
    for span in comments(document)
        .into_iter()
        .filter(|span| lines.number(span.start) < lines.number(span.end))
    {
        by_first_line
            .entry(lines.number(span.start))
            .or_insert(Fold { span, is_comment: true });
    }
    by_first_line.into_values().collect()
}

/// A last line that starts with the `}` or `end` stays in sight, since the next block may start on it.
fn without_closing_line(document: &Document, span: Range<usize>) -> usize {
    let mut tokens = document.pieces_in(span.clone()).rev().filter_map(|piece| piece.as_token());
    let Some(last) = tokens.find(|token| !token.text().trim().is_empty()) else {
        return span.end;
    };
    let before = &document.text()[span.start..last.span().start];
    let is_first_in_line = before.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
    let starts_its_node = last.previous_sibling().is_none();
    if is_first_in_line && !starts_its_node {
        span.start + before.trim_end().len()
    } else {
        span.end
    }
}

/// Each run of comments that no token and no blank line parts, and that starts its line.
fn comments(document: &Document) -> Vec<Range<usize>> {
    let text = document.text();
    let mut runs: Vec<Range<usize>> = Vec::new();
    for piece in document
        .pieces()
        .filter(|piece| matches!(piece, Piece::Skipped(_)) && !piece.text().trim().is_empty())
    {
        let start = piece.span().end - piece.text().trim_start().len();
        let end = piece.span().start + piece.text().trim_end().len();
        let before = text[..start].trim_end_matches([' ', '\t']);
        let above = before.strip_suffix("\r\n").or_else(|| before.strip_suffix(['\n', '\r']));
        match (runs.last_mut(), above) {
            (Some(run), Some(above)) if above.trim_end_matches([' ', '\t']).len() == run.end => run.end = end,
            _ if above.is_some() || before.is_empty() || text[start..end].contains('\n') => runs.push(start..end),
            _ => {}
        }
    }
    runs
}

pub(super) fn selections(document: &Document, offset: usize) -> Vec<Range<usize>> {
    let token = document.token_at(offset).map(|token| token.span());
    let other = || {
        document
            .pieces_in(offset..offset + 1)
            .find(|piece| !piece.text().trim().is_empty())
    };
    let first = token.or_else(|| Some(other()?.span()));
    let node = document.node_around(first.clone().unwrap_or(offset..offset));
    let nodes = [node].into_iter().chain(node.ancestors()).map(|node| node.span());
    let mut spans = Vec::from_iter(first.into_iter().chain(nodes));
    spans.push(0..document.text().len());
    spans.retain(|span| span.start <= offset && offset <= span.end);
    spans.dedup();
    spans
}
