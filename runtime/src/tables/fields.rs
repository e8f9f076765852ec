//! Which field of its node a symbol is in.
//!
//! Lists and groups are helper rules, which make no nodes. So a symbol of a helper may be in a field that the
//! alternative around that helper names.

use super::{AlternativeId, Tables};

/// A field that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldId {
    pub alternative: AlternativeId,
    /// An index into its [`fields`](super::Alternative::fields).
    pub index: u32,
}

/// The field of one symbol of an alternative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum InField {
    /// It has none, as a separator has none.
    None,
    /// The alternative is a helper's, and the symbol is in whichever field that helper is in.
    Outer,
    Named(FieldId),
}

impl InField {
    /// The same, where the helper that has the symbol is in the field `outer`.
    pub fn within(self, outer: Self) -> Self {
        if self == Self::Outer { outer } else { self }
    }

    pub fn named(self) -> Option<FieldId> {
        if let Self::Named(field) = self {
            Some(field)
        } else {
            None
        }
    }
}

impl Tables {
    pub fn field_name(&self, field: FieldId) -> &str {
        let fields = &self.alternatives[field.alternative].fields;
        fields[field.index as usize].name.as_deref().unwrap_or_default()
    }

    /// What `alternative` says of the field of its symbol `at`.
    pub fn field_at(&self, alternative: AlternativeId, at: usize) -> InField {
        let fields = &self.alternatives[alternative].fields;
        match fields.binary_search_by_key(&(at as u32), |field| field.at) {
            Ok(index) if fields[index].name.is_some() => InField::Named(FieldId { alternative, index: index as u32 }),
            Ok(_) => InField::Outer,
            Err(_) => InField::None,
        }
    }
}
