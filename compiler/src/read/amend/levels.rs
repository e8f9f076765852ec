//! The level that `Rule@level |= …` means.
//!
//! The included grammar need not have named it, so a token that only this level has will do as well.

use crate::source::Report;
use crate::surface::{Expression, Form, Name, Origin, Precedence, Rule, expressions};
use std::collections::BTreeSet;
use tailwood_runtime::internal::quoted;

/// The index of the level of `rule` that `wanted` names, or else of the one that has it as a part.
pub(super) fn find(rule: &Rule, wanted: &Expression) -> Result<usize, Report> {
    let text = spelling(wanted).unwrap_or_default();
    let names = names(rule);
    let mut found = Vec::from_iter(names.iter().filter(|(_, name)| name.text == text).map(|&(level, _)| level));
    if found.is_empty() && !rule.levels.is_empty() {
        let own = rule.alternatives.iter().filter(|one| one.origin == Origin::Definition);
        let is_wanted = |part: &Expression| spelling(part).is_some_and(|spelling| spelling == text);
        found.extend(
            own.filter(|&one| expressions([one], |_| true).into_iter().any(is_wanted))
                .map(|one| one.level),
        );
        found.dedup();
    }
    let name = &rule.name.text;
    let by_operator =
        format!("name it by a token that it alone has, as `{name}` spells it: `{name}@\"+\"` or `{name}@PLUS`");
    let report = |fault: &str| Report::error(wanted.place, format!("`{name}` has {fault} `{text}`"));
    match found[..] {
        [level] => Ok(level),
        [] if rule.levels.is_empty() => Err(report("no level").note(format!("it has no levels; write `{name} |= …`"))),
        [] if names.is_empty() => Err(report("no level").note(by_operator)),
        [] => {
            let known = BTreeSet::from_iter(names.iter().map(|(_, name)| format!("`{}`", name.text)));
            Err(report("no level")
                .note(format!("it has {}", Vec::from_iter(known).join(", ")))
                .note(by_operator))
        }
        _ => Err(report("several levels with").note(by_operator)),
    }
}

/// Where each alternative is a level, as with ANTLR, its label is that level's name.
fn names(rule: &Rule) -> Vec<(usize, &Name)> {
    let name = |index: usize| match rule.conventions.precedence {
        Precedence::ByOrder => rule.alternatives[index].label.as_ref(),
        Precedence::Declared => rule.levels[index].name.as_ref(),
    };
    (0..rule.levels.len()).filter_map(|index| Some((index, name(index)?))).collect()
}

fn spelling(expression: &Expression) -> Option<String> {
    match &expression.form {
        Form::Reference(name, _) => Some(name.text.clone()),
        Form::Literal(text) | Form::AnyCase(text) => Some(quoted(text)),
        _ => None,
    }
}
