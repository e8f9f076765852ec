//! What the engine knows of `#[error]` alternatives: which could start here, and which a forest has.
//!
//! Such an alternative is barred unless the place at which it starts has the fact that *excuses* it. Only a parse that
//! has failed is given that fact, so a valid text never meets one.

use super::{Engine, Gap};
use crate::common::chart::{Derivations, Position, Vertex};
use crate::common::error::{Error, ErrorKind};
use crate::support::ids::Id;
use crate::support::limits::Limit;
use crate::tables::{AlternativeId, Fact, ProductionId};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// That an alternative was allowed to start at a position.
#[derive(Clone, Copy)]
pub(crate) struct Excuse {
    pub position: Position,
    pub alternative: AlternativeId,
}

impl Engine<'_> {
    /// The productions that might start after `gap` if they had an excuse.
    pub fn barred_mistakes(&mut self, gap: Gap) -> Result<Vec<ProductionId>, Limit> {
        let tables = self.tables;
        let excusing = self.with_fact(gap, Fact::ExcusesAll);
        let Some(kernel) = self.probe_any(excusing)? else {
            return Ok(Vec::new());
        };
        let expansion = self.cache.expansion(kernel);
        let mistakes = &tables.conditions.mistakes;
        self.spend(mistakes.len() as u64 / 8)?;
        // No kernel awaits a rule that takes no token, if it ends a right side.
        let takes_no_token = |production: ProductionId| tables.first(tables.productions[production].item).is_empty();
        let may_start = |&production: &ProductionId| {
            let rule = tables.productions[production].rule;
            expansion.predicts(rule) || tables.rules[rule].productions.iter().all(takes_no_token)
        };
        Ok(mistakes.iter().copied().filter(may_start).collect())
    }

    /// Whether the last token can be the first of `production`.
    pub fn may_have_begun(&self, production: ProductionId) -> bool {
        let first = self.tables.first(self.tables.productions[production].item);
        let token = &self.cache.token_of(self.state).terminals;
        token.iter().any(|&terminal| first.contains(terminal))
    }

    /// Whether the excused alternative can end after the last token.
    pub fn can_complete(&mut self, excuse: Excuse) -> Result<bool, Limit> {
        let found = self.find_completed(usize::MAX, |production, origin| {
            (production.alternative == excuse.alternative && origin == excuse.position).then_some(())
        });
        Ok(found?.is_some())
    }

    /// An error for each `#[error]` alternative under `root`, or with no root in all that is complete so far. They come
    /// in the order of the text, as `excuses` must.
    ///
    /// Only the vertices around an excuse are visited, and those inside an excused alternative that has no message of
    /// its own. Readings that end one mistake at several places give one error, for the longest.
    pub fn mistakes_in(&mut self, root: Option<Vertex>, excuses: &[Excuse]) -> Result<Vec<Error>, Limit> {
        if excuses.is_empty() {
            return Ok(Vec::new());
        }
        let roots = root.map_or_else(|| self.completed_so_far(), |root| Ok(vec![root]))?;
        let tables = self.tables;
        let mut ends = BTreeMap::<(Position, AlternativeId), Position>::new();
        let mut rest: Vec<(Vertex, bool)> = roots.iter().map(|&root| (root, false)).collect();
        let mut seen = FxHashSet::default();
        let mut packed_nodes = Vec::new();
        while let Some((vertex, is_inside)) = rest.pop() {
            let start = self.chart.start(vertex);
            let later = &excuses[excuses.partition_point(|excuse| excuse.position < start)..];
            let has_excuse = later.first().is_some_and(|excuse| excuse.position <= vertex.end);
            if !(is_inside || has_excuse) || !seen.insert((vertex, is_inside)) {
                continue;
            }
            Derivations::new(&self.cache.store, &self.chart, None).packed_nodes(vertex, &mut packed_nodes);
            self.spend(packed_nodes.len() as u64)?;
            for packed in &packed_nodes {
                let mut holds_mistake = is_inside;
                if vertex.goal.as_rule().is_some() && tables.alternatives[packed.alternative].error.is_some() {
                    let end = ends.entry((start, packed.alternative)).or_default();
                    *end = vertex.end.max(*end);
                } else if vertex.goal.as_rule().is_some() {
                    let mut here = later.iter().take_while(|excuse| excuse.position == start);
                    holds_mistake |= here.any(|excuse| excuse.alternative == packed.alternative);
                }
                rest.extend(packed.branches().map(|child| (child, holds_mistake)));
            }
        }
        let errors = ends
            .into_iter()
            .filter_map(|((position, alternative), end)| self.error_of(Excuse { position, alternative }, end));
        Ok(errors.collect())
    }

    /// The error for an alternative that reaches to `end`, if it has a message. An empty one lies after the token
    /// before it.
    pub fn error_of(&self, Excuse { position, alternative }: Excuse, end: Position) -> Option<Error> {
        let message = self.tables.alternatives[alternative].error.as_ref()?;
        let last_end = self
            .chart
            .spans
            .get(end.index().wrapping_sub(1))
            .map_or(0, |span| span.range().end);
        let start = if position < end {
            self.chart.spans[position].range().start
        } else {
            last_end
        };
        Some(Error::new(ErrorKind::Syntax, message).spanning(start..last_end.max(start)))
    }
}
