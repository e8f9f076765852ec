//! The fields of an ANTLR rule that do not hold what the label of their name means to ANTLR.

use crate::lowered::{Alternative, Lowered, Route};
use crate::source::Report;
use crate::surface::Label;

pub(super) fn misleading_fields(lowered: &Lowered) -> impl Iterator<Item = Report> {
    let help = "for typed trees, `#![accessors]` gives each label a method with all its values, and no others";
    lowered
        .alternatives
        .iter()
        .flat_map(of_alternative)
        .map(move |report| report.note(help))
}

fn of_alternative(alternative: &Alternative) -> Vec<Report> {
    let mut reports = Vec::new();
    let mut earlier_lists: Vec<&str> = Vec::new();
    for route in &alternative.routes {
        let Route::Field(index, routes) = route else { continue };
        let Some(field) = &alternative.fields[*index].name else { continue };
        let labels: Vec<&Label> = Route::labels(routes).into_iter().map(|(label, _)| label).collect();
        // A field has the name of its first label, with a number if that is taken.
        let Some(first) = labels.first() else { continue };
        if let Some(other) = labels.iter().find(|label| label.name.text != first.name.text) {
            let message = format!(
                "the field `{}` also holds the values of the label `{}`",
                field.text, other.name.text
            );
            reports.push(Report::error(other.name.place, message));
        } else if earlier_lists.contains(&first.name.text.as_str()) {
            let message = format!(
                "the field `{}` holds these values of the label `{}`",
                field.text, first.name.text
            );
            reports.push(Report::error(first.name.place, message));
        }
        earlier_lists.extend(
            labels
                .iter()
                .filter(|label| label.is_list)
                .map(|label| label.name.text.as_str()),
        );
    }
    reports
}
