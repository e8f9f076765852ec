//! Where a forest is ambiguous, and how to say so.
//!
//! Forks lie in items and helpers as often as in rules, but users know only their own rules. Under `E = E "+" E | "n";`
//! the fork of `n + n + n` is in the item `[E "+" E]`. So each fork is laid at the door of the nearest visible rule
//! above it.

use super::node::{Alternative, Node};
use super::scope::Scope;
use super::stretch::Stretches;
use crate::common::chart::Vertex;
use crate::common::error::{Error, ErrorKind};
use crate::reading::view::Child;
use crate::support::bits::BitSet;
use crate::support::journal::Journal;
use std::ops::Range;

const MOST_READINGS: usize = 4;
const MOST_CHILDREN: usize = 12;

/// The ambiguous nodes: the fewest tokens first, then from left to right, then the innermost.
pub(super) fn ambiguities(scope: Scope<'_>) -> Vec<Node<'_>> {
    let mut stretches = Stretches::new(scope);
    let tables = scope.view.tables();
    let survey = stretches.survey;
    let mut packed_nodes = Vec::new();
    let mut found = Vec::new();
    // The hidden junctions that make the visible rule above them ambiguous.
    let mut branching = BitSet::new(survey.junctions.len());
    for component in survey.components() {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in component {
                stretches.packed_nodes(id, &mut packed_nodes);
                let mut branches = packed_nodes.len() > 1;
                for &packed in &packed_nodes {
                    stretches.holes::<true>(id, packed, |hole, owner| match branching.contains(hole) {
                        true if owner == Vertex::NONE => branches = true,
                        true => found.push(owner),
                        false => {}
                    });
                }
                match survey.junctions[id].vertex {
                    vertex if branches && vertex.goal.is_visible(tables) => found.push(vertex),
                    _ => changed |= branches && branching.insert(id) && component.len() > 1,
                }
            }
        }
    }
    let mut nodes: Vec<Node<'_>> = found.into_iter().map(|vertex| Node { scope, vertex }).collect();
    nodes.sort_by_cached_key(|node| (node.extent().len(), node.extent().start, node.vertex.goal.height(tables)));
    // Precedence can make two nodes for one rule and span.
    let mut seen = Journal::default();
    nodes.retain(|node| seen.insert((node.definition(), node.vertex.cell, node.vertex.end), ()));
    nodes
}

/// The error for an ambiguous node.
#[cold]
pub(super) fn error_at(node: Node<'_>) -> Error {
    let mut readings: Vec<Alternative<'_>> = node.alternatives().take(MOST_READINGS + 1).collect();
    let mut subject = "this";
    let mut span = node.span();
    let mut shared = SharedEnds::default();
    let mut how_many = match readings.len() {
        1 => "endlessly many ways, since it repeats something empty".to_owned(),
        len if len > MOST_READINGS => format!("more than {MOST_READINGS} ways"),
        len => format!("{len} ways"),
    };
    // Of a long list with many doubtful places, one is shown, and then nothing is said of the count of all.
    let compared = if readings.len() > MOST_READINGS {
        2
    } else {
        readings.len()
    };
    if let Some(difference) = difference_in_list(&readings[..compared]) {
        subject = "this part of";
        span = difference.span;
        shared = difference.shared;
        if compared < readings.len() {
            how_many = "more than one way".to_owned();
            readings.truncate(compared);
        }
    }
    readings.truncate(MOST_READINGS);
    let mut shown: Vec<String> = readings.iter().map(|reading| show(reading, shared, false)).collect();
    let look_alike = |shown: &[String]| (1..shown.len()).any(|at| shown[..at].contains(&shown[at]));
    if look_alike(&shown) {
        shown = readings.iter().map(|reading| show(reading, shared, true)).collect();
    }
    let hint = look_alike(&shown).then(|| "they differ in which list or optional part takes the text".to_owned());
    let notes = shown
        .into_iter()
        .zip(1..)
        .map(|(reading, number)| format!("reading {number}: {reading}"));
    let message = format!("the input is ambiguous: {subject} `{}` can be read in {how_many}", node.rule());
    Error::new(ErrorKind::Ambiguous, message)
        .at(node.scope.view.text, span)
        .with_notes(notes.chain(hint))
}

/// How many children all readings have in common at their start, and at their end.
#[derive(Clone, Copy, Default)]
struct SharedEnds {
    before: usize,
    after: usize,
}

struct Difference {
    shared: SharedEnds,
    /// The bytes between the shared children.
    span: Range<usize>,
}

/// Where the readings differ, if they divide a list differently.
fn difference_in_list(readings: &[Alternative<'_>]) -> Option<Difference> {
    let (first, others) = readings.split_first()?;
    let tables = first.view.tables();
    let a = first.children();
    let written = tables.symbols(tables.alternatives[first.alternative].item).count();
    let is_list = readings.iter().any(|reading| reading.children().len() > written);
    if !is_list || others.iter().any(|other| other.alternative != first.alternative) {
        return None;
    }
    let before = others
        .iter()
        .map(|b| a.iter().zip(b.children()).take_while(|(a, b)| a == b).count())
        .min()?;
    let from_end = |b: &[Child<'_, _>]| {
        a[before..]
            .iter()
            .rev()
            .zip(b[before..].iter().rev())
            .take_while(|(a, b)| a == b)
            .count()
    };
    let after = others.iter().map(|other| from_end(other.children())).min()?;
    let middle = &a[before..a.len() - after];
    let span = middle.first()?.span().start..middle.last()?.span().end;
    (before + after > 0).then_some(Difference { shared: SharedEnds { before, after }, span })
}

/// One reading without the children that are `shared`. With `in_detail` it tells apart those that look alike.
fn show(reading: &Alternative<'_>, SharedEnds { before, after }: SharedEnds, in_detail: bool) -> String {
    let children = &reading.children()[before..reading.children().len() - after];
    let mut parts = vec![reading.title().to_owned()];
    if before > 0 {
        parts.push("…".to_owned());
    }
    parts.extend(children.iter().take(MOST_CHILDREN).map(|child| match child {
        Child::Token(leaf) if in_detail && leaf.name() != leaf.brief() => format!("{}:{}", leaf.name(), leaf.brief()),
        _ => child.outline(),
    }));
    if after > 0 || children.len() > MOST_CHILDREN {
        parts.push("…".to_owned());
    }
    let detail = if in_detail {
        format!(", by alternative {}", reading.index() + 1)
    } else {
        String::new()
    };
    format!("({}){detail}", parts.join(" "))
}
