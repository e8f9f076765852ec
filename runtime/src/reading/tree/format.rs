//! Trees as text.

use super::TreeNode;
use crate::common::error::excerpt::{printable, quoted};
use crate::reading::view::{Child, Leaf};

/// Below this depth an outline gives the depth as a number, so that its size stays linear.
const DEEPEST_INDENT: usize = 64;

enum Event<'t> {
    Open(TreeNode<'t>),
    Token(Leaf<'t>),
    Close,
}

fn events(root: TreeNode<'_>) -> impl Iterator<Item = Event<'_>> {
    let mut rest = vec![Event::Open(root)];
    std::iter::from_fn(move || {
        let event = rest.pop()?;
        if let Event::Open(node) = &event {
            rest.push(Event::Close);
            rest.extend(node.children().into_iter().rev().map(|child| match child {
                Child::Node(node) => Event::Open(node),
                Child::Token(leaf) => Event::Token(leaf),
            }));
        }
        Some(event)
    })
}

pub(super) fn sexp(root: TreeNode<'_>) -> String {
    let mut out = String::new();
    for event in events(root) {
        if !out.is_empty() && !matches!(event, Event::Close) {
            out.push(' ');
        }
        match event {
            Event::Open(node) => out.extend(["(", &printable(node.title())]),
            Event::Token(leaf) if leaf.is_inserted() => {
                let literal = root.view.tables().terminals[leaf.terminal().0].literal.as_deref();
                out.extend(["(!missing ", &quoted(literal.unwrap_or(leaf.name())), ")"]);
            }
            Event::Token(leaf) => out += &quoted(leaf.text()),
            Event::Close => out.push(')'),
        }
    }
    out
}

pub(super) fn json(root: TreeNode<'_>) -> String {
    let mut out = String::new();
    for event in events(root) {
        if out.ends_with('}') && !matches!(event, Event::Close) {
            out.push(',');
        }
        out += &match event {
            Event::Open(node) => {
                let rule = quoted(node.rule());
                let label = node.label().map_or("null".into(), quoted);
                let span = node.span();
                format!(
                    r#"{{"rule":{rule},"label":{label},"span":[{},{}],"children":["#,
                    span.start, span.end
                )
            }
            Event::Token(leaf) => {
                let name = quoted(leaf.name());
                let text = quoted(leaf.text());
                let span = leaf.span();
                let inserted = if leaf.is_inserted() { r#","inserted":true"# } else { "" };
                format!(
                    r#"{{"token":{name},"text":{text},"span":[{},{}]{inserted}}}"#,
                    span.start, span.end
                )
            }
            Event::Close => "]}".to_owned(),
        };
    }
    out
}

pub(super) fn outline(root: TreeNode<'_>) -> String {
    let mut out = String::new();
    let mut depth = 0;
    for event in events(root) {
        let (line, span) = match &event {
            Event::Open(node) => (
                node.label()
                    .map_or(node.rule().into(), |label| format!("{}.{label}", node.rule())),
                node.span(),
            ),
            Event::Token(leaf) if leaf.is_inserted() => (format!("missing {}", leaf.name()), leaf.span()),
            Event::Token(leaf) if leaf.name().starts_with('"') => (quoted(leaf.text()), leaf.span()),
            Event::Token(leaf) => (format!("{} {}", leaf.name(), quoted(leaf.text())), leaf.span()),
            Event::Close => {
                depth -= 1;
                continue;
            }
        };
        out += &"  ".repeat(depth.min(DEEPEST_INDENT));
        if depth > DEEPEST_INDENT {
            out += &format!("[depth {depth}] ");
        }
        out += &format!("{} {span:?}\n", printable(&line));
        depth += usize::from(matches!(event, Event::Open(_)));
    }
    out
}
