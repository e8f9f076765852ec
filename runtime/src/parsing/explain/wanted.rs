//! "expected …": the terminals that could have come, in few words.

use super::describe;
use crate::parsing::engine::{Engine, Inner};
use crate::support::bits::BitSet;
use crate::support::limits::Limit;
use crate::tables::{TerminalId, TokenRole};

/// A message names no more than this many things. [`Error::expected`](crate::Error::expected) has them all.
const MOST_NAMED: usize = 40;
/// More operators than this are "an operator".
const MOST_OPERATORS: usize = 6;

/// `found` are the terminals of the token that was refused.
pub(super) fn wanted(engine: &mut Engine<'_>, expected: &[TerminalId], found: &[TerminalId]) -> Result<String, Limit> {
    let tables = engine.tables;
    let mut described = described_rules(engine, expected)?;
    // A condition may have refused the start of a rule. To expect that rule would then be to expect what was found.
    described.retain(|rule| !found.iter().any(|&terminal| rule.starters.contains(terminal)));
    let is_end = |terminal| terminal == TerminalId::END || tables.terminals[terminal].role == TokenRole::StartsItem;
    let (ends, mut others): (Vec<TerminalId>, _) = expected.iter().partition(|&&terminal| is_end(terminal));
    others.retain(|&terminal| !described.iter().any(|rule| rule.starters.contains(terminal)));
    let operators = tables.operators();
    let are_many = others.iter().filter(|&&terminal| operators.contains(terminal)).count() > MOST_OPERATORS;
    others.retain(|&terminal| !(are_many && operators.contains(terminal)));

    let rules = described
        .iter()
        .map(|rule| rule.description)
        .chain(are_many.then_some("an operator"));
    let mut names: Vec<&str> = Vec::new();
    for name in rules.chain(
        others
            .into_iter()
            .chain(ends.into_iter().rev())
            .map(|terminal| describe(tables, terminal)),
    ) {
        if names.len() > MOST_NAMED || !names.contains(&name) {
            names.push(name);
        }
    }
    Ok(format!("expected {}", either(&names)))
}

/// A rule with `#[describe]`.
pub(crate) struct DescribedRule<'g> {
    pub description: &'g str,
    /// The terminals that can start it.
    pub starters: BitSet<TerminalId>,
}

/// The outermost described rules that could start here, in the order of their descriptions.
pub(crate) fn described_rules<'g>(
    engine: &mut Engine<'g>,
    expected: &[TerminalId],
) -> Result<Vec<DescribedRule<'g>>, Limit> {
    let tables = engine.tables;
    if tables.definitions.iter().all(|definition| definition.description.is_none()) {
        return Ok(Vec::new());
    }
    let mut described: Vec<DescribedRule<'g>> = Vec::new();
    engine.walk_predicted(|rule| {
        let Some(description) = &tables.definitions[tables.rules[rule].definition].description else {
            return Inner::Visit;
        };
        let starters = tables.valid_right_sides(rule).flat_map(|item| tables.first(item).iter());
        let starters = BitSet::of(tables.terminals.len(), starters.map(|terminal| tables.plain(terminal)));
        let place = described.partition_point(|rule| rule.description <= description.as_str());
        described.insert(place, DescribedRule { description, starters });
        Inner::Pass
    })?;
    described.retain(|rule| expected.iter().any(|&terminal| rule.starters.contains(terminal)));
    Ok(described)
}

/// "a, b or c".
fn either(names: &[&str]) -> String {
    match names {
        [] => "nothing that the grammar allows".to_owned(),
        [only] => (*only).to_owned(),
        _ if names.len() > MOST_NAMED => {
            format!("{} or {} more", names[..MOST_NAMED].join(", "), names.len() - MOST_NAMED)
        }
        [rest @ .., last] => format!("{} or {last}", rest.join(", ")),
    }
}
