//! The routes to the values of ANTLR's labels, which are made along with the fields that hold them.

use super::Lowering;
use crate::lowered::{Role, Route, Shape};
use crate::surface::{Element, Form};
use tailwood_runtime::internal::tables::{RuleId, Symbol};

impl Lowering<'_> {
    /// The route to the label of `element`, which was lowered to `whole`. In `x=ID*`, that is each item's.
    pub(super) fn route_to_label(&self, element: &Element, whole: Symbol) -> Vec<Route> {
        let Some(label) = element.label.clone() else { return Vec::new() };
        let role = whole.as_rule().map(|rule| &self.out.definitions[rule].role);
        match (&element.expression.form, role) {
            (Form::Optional(..), Some(&Role::Optional(item))) => to_items(true, vec![Route::Value(label, item)]),
            (Form::Repeat(repeat), Some(&Role::List { element, .. })) => {
                to_items(repeat.least == 0, vec![Route::Value(label, element)])
            }
            _ => vec![Route::Value(label, whole)],
        }
    }

    /// Whether a choice of single tokens must be an enum, so that the methods of `#![accessors]` can tell its labels
    /// apart. A borrowed token has room for the number of its alternative, but the stored form of an owned one has not.
    pub(super) fn needs_enum_for_labels(&self, alternatives: &[Vec<Route>]) -> bool {
        let options = &self.surface.options;
        let has_no_room = options.owned.is_some() || u16::try_from(alternatives.len()).is_err();
        options.accessors.is_some() && has_no_room && have_different_labels(alternatives)
    }

    /// The route into the group `rule`, given those of its `alternatives`. The rule cannot keep them, since groups with
    /// other labels may share it.
    pub(super) fn route_to_group(
        &mut self,
        rule: RuleId,
        shape: Shape,
        mut alternatives: Vec<Vec<Route>>,
    ) -> Vec<Route> {
        if shape == Shape::Single && !have_different_labels(&alternatives) {
            let others = alternatives.split_off(1);
            alternatives[0].extend(others.into_iter().flatten().filter(|route| matches!(route, Route::Never(..))));
        } else if shape == Shape::Single && self.surface.options.accessors.is_some() {
            self.out.marked_choices.insert(rule);
        }
        let has_labels = alternatives.iter().any(|routes| !routes.is_empty());
        Vec::from_iter(has_labels.then_some(Route::Group(rule, alternatives)))
    }
}

fn have_different_labels(alternatives: &[Vec<Route>]) -> bool {
    fn names(routes: &[Route]) -> impl Iterator<Item = &String> {
        let taken = routes.iter().filter(|route| !matches!(route, Route::Never(..)));
        taken
            .flat_map(|route| Route::labels(std::slice::from_ref(route)))
            .map(|(label, _)| &label.name.text)
    }
    alternatives.windows(2).any(|pair| names(&pair[0]).ne(names(&pair[1])))
}

/// The routes from an option or a list, given those from one of its items.
pub(super) fn to_items(may_be_none: bool, routes: Vec<Route>) -> Vec<Route> {
    Vec::from_iter((!routes.is_empty()).then_some(Route::Items { may_be_none, routes }))
}

/// What is left of the `routes` of an alternative that is never taken.
pub(super) fn never_taken(routes: &[Route]) -> Vec<Route> {
    let never = |(label, symbol): (&_, Symbol)| Route::Never(Clone::clone(label), symbol);
    Route::labels(routes).into_iter().map(never).collect()
}
