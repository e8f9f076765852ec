//! A forest in Graphviz's DOT language.

use super::node::Node;
use super::shapes::{Colours, Shape, ShapeRole, shapes};
use crate::common::error::Error;
use crate::common::error::excerpt::printable;
use std::fmt::Write;

/// The most shapes and arrows together. Beyond that nobody could read the picture.
const MOST_PARTS: usize = 100_000;

pub(super) fn dot(root: Node<'_>) -> Result<String, Error> {
    let mut out = String::from("digraph forest {\n  ordering=out;\n  node [fontname=\"monospace\", style=filled];\n");
    for (index, Shape { role, text, children, .. }) in shapes(root, MOST_PARTS)?.iter().enumerate() {
        // Graphviz expands both backslash escapes and HTML entities in a label.
        let label = printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let Colours { fill, outline } = role.colours();
        let shape = match role {
            ShapeRole::Node => "box",
            ShapeRole::Ambiguous => "doubleoctagon",
            ShapeRole::Alternative => "ellipse",
            ShapeRole::Token => "note",
        };
        let node = format!("n{index} [label=\"{label}\", shape={shape}, fillcolor=\"{fill}\", color=\"{outline}\"]");
        writeln!(out, "  {node};").expect("a string takes all");
        let style = if *role == ShapeRole::Ambiguous {
            format!(" [style=dashed, color=\"{outline}\"]")
        } else {
            String::new()
        };
        out.extend(children.iter().map(|child| format!("  n{index} -> n{child}{style};\n")));
    }
    Ok(out + "}\n")
}
