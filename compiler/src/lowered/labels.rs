//! Where the values of ANTLR's labels lie in a typed tree.
//!
//! A label belongs to its rule, however deep in groups and loops it stands, but fields follow the brackets. So each
//! alternative has *routes* from its fields to the labelled values in them. For `(names+=ID | numbers+=N)*`, the one
//! route goes to the first field, to each item of that, and there by the choice that was made.

use crate::surface::Label;
use tailwood_runtime::internal::tables::{RuleId, Symbol};

/// The way from a value to the labelled ones in it.
#[derive(Clone, Debug)]
pub enum Route {
    /// The value itself, which is one of this symbol.
    Value(Label, Symbol),
    /// The label stands only in an alternative that is the same as an earlier one, and so is never taken.
    Never(Label, Symbol),
    /// To the field with this index of an alternative.
    Field(usize, Vec<Route>),
    /// To each item of an option or a list.
    Items { may_be_none: bool, routes: Vec<Route> },
    /// By the alternative that this group has taken, each with the routes from its fields.
    Group(RuleId, Vec<Vec<Route>>),
}

impl Route {
    /// Each label on `routes` with the symbol of its value, in the order of the text. It recurses on the depth of the
    /// brackets, which is bounded.
    pub fn labels(routes: &[Self]) -> Vec<(&Label, Symbol)> {
        let mut labels = Vec::new();
        for route in routes {
            match route {
                Self::Value(label, symbol) | Self::Never(label, symbol) => labels.push((label, *symbol)),
                Self::Field(_, routes) | Self::Items { routes, .. } => labels.extend(Self::labels(routes)),
                Self::Group(_, alternatives) => labels.extend(alternatives.iter().flat_map(|one| Self::labels(one))),
            }
        }
        labels
    }

    /// Whether `routes` always lead to a value that `is_wanted`.
    pub fn is_sure(routes: &[Self], is_wanted: &impl Fn(&Label, Symbol) -> bool) -> bool {
        routes.iter().any(|route| match route {
            Self::Value(label, symbol) => is_wanted(label, *symbol),
            Self::Never(..) | Self::Items { may_be_none: true, .. } => false,
            Self::Field(_, routes) | Self::Items { routes, .. } => Self::is_sure(routes, is_wanted),
            Self::Group(_, alternatives) => alternatives.iter().all(|one| Self::is_sure(one, is_wanted)),
        })
    }
}
