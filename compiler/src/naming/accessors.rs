//! The methods of `#![accessors]`: one for each label of an ANTLR rule.

use super::namespace::Namespace;
use super::spelling::snake_case;
use super::types::{TypeNames, form};
use crate::lowered::{Lowered, Route};
use crate::surface::{Label, Name};
use tailwood_runtime::internal::tables::{AlternativeId, RuleId, Symbol};

pub struct Accessor {
    pub rule: RuleId,
    pub name: Name,
    pub label: Label,
    /// One of the symbols that the label stands before. They all have one type.
    pub symbol: Symbol,
    /// Those of the rule whose values it gives.
    pub alternatives: Vec<AlternativeId>,
}

/// `reserved` are the methods that nodes have already.
pub(super) fn accessors(lowered: &Lowered, types: &TypeNames, reserved: &[&str]) -> Vec<Accessor> {
    let mut accessors = Vec::new();
    for (rule, definition) in lowered.definitions.enumerate().filter(|(_, one)| one.written().is_some()) {
        let mut uses: Vec<Accessor> = Vec::new();
        for &id in &definition.alternatives {
            for (label, symbol) in Route::labels(&lowered.alternatives[id].routes) {
                let (name, label) = (label.name.clone(), label.clone());
                uses.push(Accessor { rule, name, label, symbol, alternatives: vec![id] });
            }
        }
        // The alternatives that have a `# Name` may each mean something else by one label.
        let is_rival = |one: &Accessor, other: &Accessor| {
            one.label.name.text == other.label.name.text && !one.gives(lowered, &other.label, other.symbol)
        };
        let has_rival: Vec<bool> = uses.iter().map(|one| uses.iter().any(|other| is_rival(one, other))).collect();
        let mut own: Vec<Accessor> = Vec::new();
        for (mut one, has_rival) in uses.into_iter().zip(has_rival) {
            if let Some(variant) = types.alternatives[one.alternatives[0]].variant.as_ref().filter(|_| has_rival) {
                one.name.text = format!("{}_of_{}", one.name.text, snake_case(&variant.text));
            }
            let is_same = |known: &&mut Accessor| {
                known.name.text == one.name.text && known.gives(lowered, &one.label, one.symbol)
            };
            match own.iter_mut().find(is_same) {
                Some(known) => {
                    known.alternatives.append(&mut one.alternatives);
                    known.alternatives.dedup();
                }
                None => own.push(one),
            }
        }
        let mut methods = Namespace::default();
        for name in reserved {
            methods.reserve(name, "a node");
        }
        for accessor in &mut own {
            accessor.name.text = methods.mended(&accessor.name.text);
            methods.reserve(&accessor.name.text, "a label");
        }
        accessors.append(&mut own);
    }
    accessors
}

impl Accessor {
    /// Whether it gives the values of `label`, which stands before `symbol`.
    pub fn gives(&self, lowered: &Lowered, label: &Label, symbol: Symbol) -> bool {
        label.name.text == self.label.name.text
            && label.is_list == self.label.is_list
            && form(lowered, symbol) == form(lowered, self.symbol)
    }
}
