//! What a parse counts against its limit of memory: what it holds, and what work on its forest will need.

use super::Engine;
use crate::common::cache::Summary;

/// What the forest's operations keep for one junction: its entry in the survey, and a count, cost or decision.
pub(super) const JUNCTION_BYTES: usize = 128;

/// What they keep for each cell, once there is a junction.
const MARK_BYTES: usize = 14;

/// What is set aside for a cell that competes with others. Most of its items and productions are no junctions.
pub(super) fn crowded_bytes(summary: Summary) -> usize {
    summary.size as usize * JUNCTION_BYTES / 4
}

/// The forks of the first so many token cells and wider cells. The hot loop has no time to count them.
#[derive(Default)]
pub(super) struct Forks {
    tokens: usize,
    cells: usize,
    count: usize,
}

impl Engine<'_> {
    /// At least the memory that counts, and just that if it is more than `limit`.
    pub(super) fn bytes(&mut self, limit: usize) -> usize {
        let Self { chart, cache, forks, .. } = self;
        let marks = if chart.junction_bytes + cache.most_forks > 0 {
            chart.cell_count() * MARK_BYTES
        } else {
            0
        };
        let bytes = chart.bytes()
            + size_of_val(chart.spans.as_slice())
            + marks
            + chart.junction_bytes
            + self.memo.bytes()
            + self.pruner.as_ref().map_or(0, |pruner| pruner.order.bytes())
            + self.script.as_ref().map_or(0, |script| script.bytes())
            + cache.bytes().saturating_sub(self.cache_bytes_at_start);

        // The last token has no kind yet.
        let tokens = chart
            .tokens
            .get(forks.tokens..chart.tokens.len().saturating_sub(1))
            .unwrap_or_default();
        let cells = chart.cells.get(forks.cells..).unwrap_or_default();
        let at_most = forks
            .count
            .saturating_add((tokens.len() + cells.len()).saturating_mul(cache.most_forks));
        let with = |forks: usize| bytes.saturating_add(forks.saturating_mul(JUNCTION_BYTES));
        if with(at_most) <= limit {
            return with(at_most);
        }
        let kinds = tokens.iter().map(|token| token.kind).chain(cells.iter().map(|cell| cell.kind));
        forks.count += kinds.map(|kind| cache.forks(kind)).sum::<usize>();
        forks.tokens += tokens.len();
        forks.cells += cells.len();
        with(forks.count)
    }
}
