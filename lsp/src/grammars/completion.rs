//! The names that can stand at a cursor in a grammar.

use super::reading::{Reading, describe};
use crate::answers::{Suggestion, Suggestions};
use std::collections::BTreeSet;
use std::path::Path;
use tailwood_compiler::mentions::{Mention, NameSpace, Sort};
use tailwood_compiler::surface::{Alternative, Element, Form, elements};

/// What a cursor stands in.
#[derive(PartialEq)]
enum Surroundings {
    Rules,
    Pattern,
    LiteralOrComment,
}

pub(super) fn names(roots: &[&Reading]) -> Vec<(Sort, Suggestion)> {
    let all = roots.iter().flat_map(|root| root.definitions());
    let global = all.filter(|(_, defined)| defined.sort != Sort::Parameter);
    global.map(|(mention, defined)| suggestion(mention, defined.sort)).collect()
}

/// Those of the last rule that starts before `offset`.
pub(super) fn parameters(root: &Reading, path: &Path, offset: usize) -> Vec<(Sort, Suggestion)> {
    let is_before = |mention: &&Mention| mention.name.place.start < offset && root.site(mention).path == path;
    let rules = root
        .definitions()
        .filter(|(_, defined)| defined.sort == Sort::Rule)
        .map(|(mention, _)| mention);
    let rule = rules.filter(is_before).max_by_key(|mention| mention.name.place.start);
    let own = rule.map(|rule| NameSpace::Parameters(rule.name.place));
    let parameters = root.definitions().filter(|(mention, _)| Some(mention.space) == own);
    parameters.map(|(mention, defined)| suggestion(mention, defined.sort)).collect()
}

fn suggestion(mention: &Mention, sort: Sort) -> (Sort, Suggestion) {
    let (kind, token_type) = describe(sort);
    // The name of an ABNF rule is written with `_` here.
    (
        sort,
        Suggestion::new(mention.name.text.replace('-', "_"))
            .with_detail(kind)
            .of_type(token_type),
    )
}

pub(super) fn suggestions(
    text: &str,
    offset: usize,
    names: Vec<(Sort, Suggestion)>,
    roots: &[&Reading],
) -> Suggestions {
    let (before, _) = last_word(&text[..offset]);
    let end = text.len() - text[offset..].trim_start_matches(is_word).len();
    let surroundings = surroundings(before);
    if let Some(parts) = parts_of_selector(before, roots).filter(|_| surroundings == Surroundings::Rules) {
        let offered = parts.into_iter().map(Suggestion::new).collect();
        return Suggestions {
            replace: before.len()..end,
            offered,
            is_partial: false,
        };
    }
    let fitting: &[Sort] = match surroundings {
        Surroundings::Rules if before.ends_with("#[") || before.ends_with("#![") => &[],
        Surroundings::Rules => &[Sort::Parameter, Sort::Rule, Sort::Token, Sort::Flag],
        Surroundings::Pattern if before.ends_with("(?&") => &[Sort::Fragment],
        Surroundings::Pattern | Surroundings::LiteralOrComment => &[],
    };
    let mut seen = BTreeSet::new();
    let offered = names
        .into_iter()
        .filter(|(sort, one)| fitting.contains(sort) && seen.insert(one.text.clone()));
    Suggestions {
        replace: before.len()..end,
        offered: offered.map(|(_, one)| one).collect(),
        is_partial: false,
    }
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn last_word(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(is_word).len())
}

/// The labels that can follow if `before` ends in `Rule::`, and the parts if it ends in `Rule.` or `Rule::Label.`.
fn parts_of_selector<'r>(before: &str, roots: &[&'r Reading]) -> Option<BTreeSet<&'r str>> {
    let (rest, word) = last_word(before.strip_suffix('.').or(before.strip_suffix("::"))?);
    let (rule, label) = rest
        .strip_suffix("::")
        .map_or((word, None), |rest| (last_word(rest).1, Some(word)));
    let rules = roots
        .iter()
        .flat_map(|root| &root.surface.rules)
        .filter(|known| known.name.text == rule);
    let label_of = |alternative: &'r Alternative| alternative.label.as_ref().map(|label| label.text.as_str());
    let alternatives = rules
        .flat_map(|rule| &rule.alternatives)
        .filter(|one| label.is_none() || label_of(one) == label);
    if before.ends_with(':') {
        return Some(alternatives.filter_map(label_of).collect());
    }
    let name = |element: &'r Element| match (&element.name, &element.expression.form) {
        (Some(name), _) | (None, Form::Reference(name, _)) => Some(name.text.as_str()),
        _ => None,
    };
    Some(elements(alternatives).filter_map(name).collect())
}

/// What is open at the end of `text`. The compiler's lexer cannot tell, since it stops at the first fault.
fn surroundings(mut text: &str) -> Surroundings {
    while let Some(at) = text.find(['"', '/']) {
        let (before, rest) = text.split_at(at);
        let unhashed = before.trim_end_matches('#');
        let is_raw = rest.starts_with('"') && unhashed.ends_with('r');
        let after = if is_raw {
            rest[1..]
                .split_once(&format!("\"{}", &before[unhashed.len()..]))
                .map(|(_, after)| after)
        } else if let Some(inside) = rest.strip_prefix('"') {
            after_literal(inside)
        } else if rest.starts_with("//") {
            rest.split_once('\n').map(|(_, after)| after)
        } else if let Some(inside) = rest.strip_prefix("/*") {
            inside.split_once("*/").map(|(_, after)| after)
        } else {
            Some(&rest[1..])
        };
        match after {
            Some(after) => text = after,
            None if is_raw => return Surroundings::Pattern,
            None => return Surroundings::LiteralOrComment,
        }
    }
    Surroundings::Rules
}

fn after_literal(inside: &str) -> Option<&str> {
    let mut characters = inside.chars();
    loop {
        match characters.next()? {
            '"' => return Some(characters.as_str()),
            '\\' => _ = characters.next(),
            _ => {}
        }
    }
}
