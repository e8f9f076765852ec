//! The groups that the back-references of one pattern name.

use regex_syntax::hir::Hir;
use std::collections::{BTreeMap, BTreeSet};
use tailwood_runtime::internal::Interner;
use tailwood_runtime::internal::tables::GroupId;

/// A pattern is built from right to left, so a reference is met before its group.
#[derive(Default)]
pub(super) struct Groups {
    names: Interner<GroupId, String>,
    /// Those that have not been met since the last reference to them.
    awaited: BTreeSet<GroupId>,
    /// What is written inside each. It is only compared, since a fragment that is used twice has one group.
    insides: BTreeMap<GroupId, *const Hir>,
}

impl Groups {
    pub fn new(referenced: Vec<&str>) -> Self {
        let mut groups = Self::default();
        for name in referenced {
            groups.refer_to(name);
        }
        groups
    }

    pub fn refer_to(&mut self, name: &str) -> GroupId {
        let group = self.names.intern(name.to_owned());
        self.awaited.insert(group);
        group
    }

    /// Notes the end of a group, and returns its number if anything refers to it.
    pub fn define(&mut self, name: &str) -> Option<GroupId> {
        let (group, _) = self.names.values().enumerate().find(|(_, known)| *known == name)?;
        self.awaited.remove(&group);
        Some(group)
    }

    /// Whether another group than the one around `inside` has this number.
    pub fn is_taken(&mut self, group: GroupId, inside: &Hir) -> bool {
        !std::ptr::eq(*self.insides.entry(group).or_insert(inside), inside)
    }

    pub fn missing(&self) -> Option<&str> {
        self.awaited.first().map(|&group| self.names[group].as_str())
    }
}
