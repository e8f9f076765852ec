//! The place in a tree that a token would take.

use crate::parsing::engine::Filled;
use crate::tables::editor::ChildSort;
use crate::tables::{AlternativeId, Tables};

/// A child of a node, which a token at the cursor would be or start.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The rule of the node.
    pub rule: String,
    /// The `=> Label` of its alternative.
    pub label: Option<String>,
    /// The field that the child would be in.
    pub field: Option<String>,
    /// The rule or the terminal of the child, as the grammar spells it: `Expr`, `NAME` or `"if"`.
    pub child: String,
    filled: Filled,
}

impl Slot {
    pub(super) fn new(tables: &Tables, filled: Filled) -> Self {
        let child = match filled.child {
            ChildSort::Token(terminal) => &tables.terminals[terminal].name,
            ChildSort::Node(definition) => &tables.definitions[definition].name,
        };
        Self {
            rule: tables.rule_name(filled.alternative).to_owned(),
            label: tables.alternatives[filled.alternative].label.clone(),
            field: filled.field.map(|field| tables.field_name(field).to_owned()),
            child: child.clone(),
            filled,
        }
    }

    #[doc(hidden)]
    pub fn alternative_and_child(&self) -> (AlternativeId, ChildSort) {
        (self.filled.alternative, self.filled.child)
    }
}
