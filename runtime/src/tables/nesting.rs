//! Which rules and items can lie within which others over one span.
//!
//! A child mostly covers less than its parent, and so spans order the nodes of a forest. But under `A = B; B = C "x"?;`
//! an `A`, a `B` and a `C` can all cover the same text. The *height* orders those: `C` is lower than `B`, which is
//! lower than `A`.
//!
//! A part is never lower than one that can fill its whole span. With `C = A | "c";` the three lie on a cycle, and share
//! a height that is marked as cyclic. Only vertices of such a height need the costly care for cycles.

use super::{ItemId, Rule, RuleId, Tables};
use crate::support::components::Components;
use crate::support::ids::{Id, IdVec};

crate::ids! {
    /// The rules, then the items.
    struct PartId;
}

/// An order of all rules and items in which each comes after those that can fill its whole span, cycles apart.
#[derive(Debug, PartialEq)]
pub struct Nesting {
    rules: Vec<Height>,
    items: Vec<Height>,
}

/// A place in the [`Nesting`]. The members of a cycle share one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Height(u32);

impl Height {
    /// Whether the grammar lets it lie within itself over one span.
    pub fn is_cyclic(self) -> bool {
        self.0 & 1 != 0
    }
}

impl Nesting {
    pub(super) fn new(tables: &Tables) -> Self {
        let rules = tables.rules.len();
        let of_item = move |item: ItemId| PartId::new(rules + item.index());
        let within = |part: PartId| {
            let productions = tables.rules.get(part.index()).map(|rule| rule.productions).unwrap_or_default();
            let item = part
                .index()
                .checked_sub(rules)
                .filter(|&item| item > 0)
                .map(|item| &tables.items[ItemId::new(item)]);
            let head = item.and_then(|item| item.head.as_rule());
            let tail = item
                .filter(|_| head.is_some_and(|head| tables.rules[head].nullable))
                .map(|item| item.tail);
            let head = head
                .filter(|_| item.is_some_and(|item| item.tail_nullable))
                .map(|head| PartId(head.0));
            productions
                .iter()
                .map(|production| tables.productions[production].item)
                .chain(tail)
                .map(of_item)
                .chain(head)
        };
        let mut found = Components::find(rules + tables.items.len(), within);
        // A rule that lies within a copy of itself lies within itself. So the copies of a cyclic rule join its cycle.
        let is_cyclic_copy = |(id, rule): (RuleId, &Rule)| {
            rule.original != id && (found.on_cycle[PartId(id.0)] || found.on_cycle[PartId(rule.original.0)])
        };
        if tables.rules.enumerate().any(is_cyclic_copy) {
            let mut families: IdVec<RuleId, Vec<PartId>> = tables.rules.iter().map(|_| Vec::new()).collect();
            for (id, rule) in tables.rules.enumerate() {
                families[rule.original].push(PartId(id.0));
            }
            for family in families.iter_mut() {
                if family.len() == 1 || !family.iter().any(|&member| found.on_cycle[member]) {
                    family.clear();
                }
            }
            let family = |part: PartId| tables.rules.get(part.index()).map(|rule| &families[rule.original]);
            let with_family = |part| within(part).chain(family(part).into_iter().flatten().copied());
            found = Components::find(rules + tables.items.len(), with_family);
        }
        let mut heights: Vec<Height> = found
            .start
            .enumerate()
            .map(|(part, &start)| Height(start * 2 + u32::from(found.on_cycle[part])))
            .collect();
        Self { items: heights.split_off(rules), rules: heights }
    }

    pub fn of_rule(&self, rule: RuleId) -> Height {
        self.rules[rule.index()]
    }

    pub fn of_item(&self, item: ItemId) -> Height {
        self.items[item.index()]
    }
}
