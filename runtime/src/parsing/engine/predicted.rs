//! The rules that could start at the next token, which messages and completion name.

use super::{Engine, Gap};
use crate::support::bits::BitSet;
use crate::support::limits::Limit;
use crate::tables::{ItemId, RuleId};
use std::collections::VecDeque;

/// Whether a walk goes on to the rules that the one it has come to can start with.
#[derive(PartialEq)]
pub(crate) enum Inner {
    Visit,
    Pass,
}

impl Engine<'_> {
    /// Calls `visit` with each rule that could start here, the outer ones first. It gets a rule once for each item that
    /// waits for it.
    pub fn walk_predicted(&mut self, mut visit: impl FnMut(RuleId) -> Inner) -> Result<(), Limit> {
        let tables = self.tables;
        let Some(kernel) = self.probe_any(Gap::default())? else { return Ok(()) };
        let mut rest = VecDeque::from(self.cache.kernel_items(kernel).to_vec());
        let mut seen = BitSet::new(tables.items.len());
        while let Some(item) = rest.pop_front() {
            let is_new = item != ItemId::EMPTY && seen.insert(item);
            let Some(rule) = tables.items[item].head.as_rule().filter(|_| is_new) else {
                continue;
            };
            if visit(rule) == Inner::Visit {
                rest.extend(tables.valid_right_sides(rule));
            }
            if tables.rules[rule].nullable {
                rest.push_back(tables.items[item].tail);
            }
        }
        Ok(())
    }
}
