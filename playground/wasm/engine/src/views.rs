//! Errors, trees and forests as the page shows them. Spans are in bytes.

use serde_json::{Value, json};
use std::ops::Range;
use tailwood::{Child, Diagnostic, Error, ErrorKind, Forest, TreeNode};

/// More of these would only make the page slow.
const MOST_ROWS: usize = 2000;
const MOST_MARKS: usize = 200;

pub fn span(range: Range<usize>) -> Value {
    json!([range.start, range.end])
}

pub fn diagnostics(all: &[Diagnostic]) -> Vec<Value> {
    let shown = |one: &Diagnostic| json!({ "span": span(one.span()), "line": one.line(), "column": one.column(), "message": one.message(), "notes": one.notes() });
    all.iter().take(MOST_MARKS).map(shown).collect()
}

pub fn errors(all: &[Error]) -> Vec<Value> {
    let shown = |one: &Error| {
        let mut notes = one.notes().to_vec();
        if matches!(one.kind(), ErrorKind::Limit(_)) {
            notes.push("the playground has far lower limits than the library".to_owned());
        }
        json!({ "span": span(one.span()), "line": one.line(), "column": one.column(), "message": one.message(), "notes": notes })
    };
    all.iter().take(MOST_MARKS).map(shown).collect()
}

/// A `reading` past the last tree stands for the first.
pub fn forest(forest: &Forest<'_>, reading: usize) -> Value {
    let mut trees = forest.trees().skip(reading);
    let Some(tree) = trees.next() else {
        return if reading > 0 {
            self::forest(forest, 0)
        } else {
            Value::Null
        };
    };
    let has_next = trees.next().is_some();
    let ambiguities = forest.ambiguities().into_iter().take(MOST_MARKS);
    let Outline { rows, is_cut_short } = outline(tree.root());
    json!({
        "count": forest.count().to_string(),
        "ambiguities": ambiguities.map(|node| json!({ "span": span(node.span()), "rule": node.rule() })).collect::<Vec<_>>(),
        "reading": reading,
        "hasNext": has_next,
        "rows": rows,
        "isCutShort": is_cut_short,
        "picture": forest.to_svg().map_or_else(|error| json!({ "refusal": error.message() }), |svg| json!({ "svg": svg })),
    })
}

/// The first nodes and tokens of a tree, parents first.
struct Outline {
    rows: Vec<Value>,
    is_cut_short: bool,
}

fn outline(root: TreeNode<'_>) -> Outline {
    let mut rows = Vec::new();
    let mut rest = vec![(Child::Node(root), 1)];
    while let Some((child, level)) = rest.pop_if(|_| rows.len() < MOST_ROWS) {
        let (kind, name, detail) = match child {
            Child::Node(node) => {
                rest.extend(node.children().into_iter().rev().map(|child| (child, level + 1)));
                (
                    "node",
                    node.label().unwrap_or(node.rule()),
                    node.label().map_or("", |_| node.rule()),
                )
            }
            Child::Token(leaf) if leaf.is_inserted() => ("missing", leaf.name(), ""),
            Child::Token(leaf) => ("token", leaf.text(), leaf.name()),
        };
        rows.push(json!({ "kind": kind, "name": name, "detail": detail, "level": level, "span": span(child.span()) }));
    }
    Outline { rows, is_cut_short: !rest.is_empty() }
}
