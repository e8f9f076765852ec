//! ANTLR's labels as fields.
//!
//! Our trees keep only the named parts of an alternative that has any. ANTLR's keep all, so the others get names too.

use crate::surface::{Element, Expression, Form, Greed, Name, Repeat};
use rustc_hash::FxHashMap;

/// If any of `elements` is or has a label, gives each that is not a bare literal a name of its own.
pub(super) fn name_all(elements: &mut Vec<Element>) {
    if !elements.iter().any(|element| label(element).is_some()) {
        return;
    }
    join_lists(elements);
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    // Labels come first, so that they keep their names.
    for has_label in [true, false] {
        let unnamed = elements.iter_mut().filter(|element| label(element).is_some() == has_label);
        for element in unnamed.filter(|element| has_label || !element.expression.form.is_fixed()) {
            let mut name = label(element).cloned().unwrap_or_else(|| made_up(&element.expression));
            let stem = name.text.clone();
            while let Some(count) = uses.contains_key(&name.text).then(|| uses.entry(stem.clone()).or_default()) {
                *count += 1;
                name.text = format!("{stem}{count}");
            }
            uses.insert(name.text.clone(), 1);
            element.name = Some(name);
        }
    }
}

/// Its label, or the first inside it.
fn label(element: &Element) -> Option<&Name> {
    element.name.as_ref().or_else(|| match &core(&element.expression).form {
        Form::Group(alternatives) => {
            let parts = alternatives.iter().flat_map(|alternative| &alternative.elements);
            parts.filter_map(|part| part.name.as_ref()).min_by_key(|name| is_made_up(name))
        }
        _ => None,
    })
}

/// A made-up name stands nowhere in the text, and has an empty place.
fn is_made_up(name: &Name) -> bool {
    name.place.start == name.place.end
}

fn made_up(expression: &Expression) -> Name {
    let text = match &core(expression).form {
        Form::Reference(name, _) if name.text.starts_with(char::is_uppercase) => name.text.to_lowercase(),
        Form::Reference(name, _) => name.text.clone(),
        Form::Group(_) => "group".to_owned(),
        _ => "token".to_owned(),
    };
    let mut place = expression.place;
    place.end = place.start;
    Name { text, place }
}

/// What is optional or repeated.
fn core(expression: &Expression) -> &Expression {
    match &expression.form {
        Form::Optional(item, _) => item,
        Form::Repeat(repeat) => &repeat.item,
        _ => expression,
    }
}

/// Makes `xs+=x (',' xs+=x)*` one list.
fn join_lists(elements: &mut Vec<Element>) {
    elements.dedup_by(|rest, first| {
        let Some(separator) = separator(first, rest).cloned() else { return false };
        let item = first.expression.clone();
        let greed = Greed::Greedy;
        let list = Repeat {
            item,
            least: 1,
            most: None,
            separator: Some(separator),
            trailing: false,
            greed,
        };
        first.expression = Form::Repeat(Box::new(list)).at(first.expression.place.to(rest.expression.place));
        true
    });
}

fn separator<'e>(first: &Element, rest: &'e Element) -> Option<&'e Expression> {
    let Form::Repeat(repeat) = &rest.expression.form else { return None };
    let (0, Greed::Greedy, None, Form::Group(group)) = (repeat.least, repeat.greed, &rest.name, &repeat.item.form)
    else {
        return None;
    };
    let [only] = &group[..] else { return None };
    let [separator, next] = &only.elements[..] else { return None };
    let spelling = |element: &Element| match (&element.name, &element.expression.form) {
        (Some(label), Form::Reference(name, _)) => Some((label.text.clone(), name.text.clone())),
        _ => None,
    };
    let is_token = match &separator.expression.form {
        Form::Reference(name, _) => name.text.starts_with(char::is_uppercase),
        form => matches!(form, Form::Literal(_)),
    };
    let is_plain = is_token && separator.name.as_ref().is_none_or(is_made_up);
    (is_plain && spelling(first).is_some() && spelling(first) == spelling(next)).then_some(&separator.expression)
}
