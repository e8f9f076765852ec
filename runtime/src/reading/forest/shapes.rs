//! What a picture of a forest shows, whatever its format: shapes, and the arrows between them.

use super::node::Node;
use crate::common::error::{Error, ErrorKind};
use crate::reading::view::Child;
use crate::support::limits::Limit;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ShapeRole {
    Node,
    Ambiguous,
    /// One alternative of an ambiguous node.
    Alternative,
    Token,
}

pub(super) struct Colours {
    pub fill: &'static str,
    pub outline: &'static str,
}

impl ShapeRole {
    pub fn colours(self) -> Colours {
        match self {
            Self::Node => Colours { fill: "#e8f0fb", outline: "#4a6fa5" },
            Self::Ambiguous => Colours { fill: "#ffd9d4", outline: "#c62828" },
            Self::Alternative => Colours { fill: "#ffffff", outline: "#c62828" },
            Self::Token => Colours { fill: "#f3f3ee", outline: "#8a8a80" },
        }
    }
}

pub(super) struct Shape {
    pub role: ShapeRole,
    pub text: String,
    /// Indices into the list of shapes, from left to right.
    pub children: Vec<usize>,
    /// The bytes of the input that it covers.
    pub span: std::ops::Range<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Node(usize),
    Token(crate::common::terminal::Terminal, usize, usize),
}

/// What to draw, the root first. A shared node or token is there once. It fails beyond `most` shapes and arrows.
pub(super) fn shapes(root: Node<'_>, most: usize) -> Result<Vec<Shape>, Error> {
    let mut shapes = vec![Shape {
        role: ShapeRole::Node,
        text: String::new(),
        children: Vec::new(),
        span: root.span(),
    }];
    let mut known = FxHashMap::from_iter([(Key::Node(root.id()), 0)]);
    let mut rest = vec![(root, 0)];
    let mut arrows = 0;
    while let Some((node, index)) = rest.pop() {
        let ambiguous = node.is_ambiguous();
        if ambiguous {
            shapes[index].role = ShapeRole::Ambiguous;
            shapes[index].text = node.rule().to_owned();
        }
        for (alternative, number) in node.alternatives().zip(1..) {
            let mut children = Vec::new();
            for child in alternative.children() {
                let (key, role, text) = match child {
                    Child::Node(node) => (Key::Node(node.id()), ShapeRole::Node, String::new()),
                    Child::Token(leaf) => (
                        Key::Token(leaf.terminal(), leaf.span().start, leaf.span().end),
                        ShapeRole::Token,
                        leaf.brief(),
                    ),
                };
                children.push(*known.entry(key).or_insert_with(|| {
                    if let Child::Node(node) = child {
                        rest.push((*node, shapes.len()));
                    }
                    shapes.push(Shape {
                        role,
                        text,
                        children: Vec::new(),
                        span: child.span(),
                    });
                    shapes.len() - 1
                }));
            }
            arrows += children.len() + usize::from(ambiguous);
            if ambiguous {
                let text = alternative.label().map_or_else(|| format!("{number}"), str::to_owned);
                let own = shapes.len();
                shapes.push(Shape {
                    role: ShapeRole::Alternative,
                    text,
                    children,
                    span: node.span(),
                });
                shapes[index].children.push(own);
            } else {
                shapes[index].text = alternative.title().to_owned();
                shapes[index].children = children;
            }
            if shapes.len() + arrows > most {
                let message = format!("{}: it has more than {most} shapes and arrows", Limit::DrawingSize);
                let help = "draw a shorter input, or one node of the forest".to_owned();
                return Err(Error::new(ErrorKind::Limit(Limit::DrawingSize), message).with_notes([help]));
            }
        }
    }
    Ok(shapes)
}
