//! The fewest tokens that turn the input so far into a sentence. After `f(a, [1` in most languages, those are `])`.
//!
//! This is the backward pass, run on text that is not there yet. A *claim* says that an item spans from some position
//! to the end, and costs the tokens that must be made up for that. The first claims are the items of the last kernel,
//! each with its shortest sentence. A claim on a whole right side leads to the items that wait for its rule, and adds
//! their tails. A claim on a tail leads back over the live cell that advanced to it, at no cost.
//!
//! Costs only grow, so Dijkstra's algorithm settles each claim at its least. The search ends at the claim on the entry.

use super::Engine;
use crate::common::cache::KernelId;
use crate::common::chart::CellHeader;
use crate::common::chart::{Live, Position};
use crate::support::limits::Limit;
use crate::tables::{ItemId, Measure, Shortest, Symbol, TerminalId};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

type Claim = (Position, ItemId);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    cost: Measure,
    claim: Claim,
    /// The claim that it builds on, and the symbols that it makes up after that one.
    from: Option<Claim>,
    made_up: ItemId,
    /// The kernel at the claim's position.
    kernel: KernelId,
}

impl Engine<'_> {
    /// The shortest way to end the input, if `shortest` makes it no longer than `most`. It takes no account of `!`.
    pub fn shortest_ending(&mut self, shortest: &Shortest, most: u32) -> Result<Option<Vec<TerminalId>>, Limit> {
        let before = self.chart.size();
        let Some(frontier) = self.step(self.tables.any_lookahead())? else {
            return Ok(None);
        };
        let ending = self.search_ending(shortest, most, self.cache.kernel_of(frontier.state), frontier.live);
        self.chart.truncate_cells(before);
        ending
    }

    fn search_ending(
        &mut self,
        shortest: &Shortest,
        most: u32,
        kernel: KernelId,
        last_live: Live,
    ) -> Result<Option<Vec<TerminalId>>, Limit> {
        let tables = self.tables;
        let end = self.position();
        let goal = (Position(0), self.settings.entry.item);
        let mut queue = BinaryHeap::new();
        for &item in self.cache.kernel_items(kernel).iter() {
            let start = |cost| {
                Reverse(Offer {
                    cost,
                    claim: (end, item),
                    from: None,
                    made_up: item,
                    kernel,
                })
            };
            queue.extend(shortest.measure(tables, item).map(start));
        }
        let mut settled: FxHashMap<Claim, (Option<Claim>, ItemId)> = FxHashMap::default();
        while let Some(Reverse(Offer { cost, claim, from, made_up, kernel })) = queue.pop() {
            self.spend(1)?;
            let Entry::Vacant(slot) = settled.entry(claim) else { continue };
            if cost.tokens > most {
                break;
            }
            slot.insert((from, made_up));
            if claim == goal {
                let mut parts: Vec<ItemId> = std::iter::successors(Some(goal), |claim| settled[claim].0)
                    .map(|claim| settled[&claim].1)
                    .collect();
                let mut ending = Vec::new();
                while let Some(part) = parts.pop() {
                    for symbol in tables.symbols(part) {
                        shortest.expand(tables, symbol, &mut ending);
                    }
                }
                return Ok(Some(ending));
            }
            let (position, item) = claim;
            let mut offer = |next: Claim, made_up: ItemId, kernel: KernelId| {
                if let Some(more) = shortest.measure(tables, made_up) {
                    let cost = cost.then(more);
                    queue.push(Reverse(Offer {
                        cost,
                        claim: next,
                        from: Some(claim),
                        made_up,
                        kernel,
                    }));
                }
            };
            let state = self.cache.expansion(kernel);
            for rule in tables
                .whole
                .of(item)
                .iter()
                .map(|&production| tables.productions[production].rule)
            {
                if state.predicts(rule) {
                    let complete = |waiting| offer((position, waiting), tables.items[waiting].tail, kernel);
                    state.for_each_awaiting(tables, Symbol::Rule(rule), complete);
                }
            }
            for &longer in tables.after_nullable.of(item).iter().filter(|&&longer| state.contains(longer)) {
                offer((position, longer), ItemId::EMPTY, kernel);
            }
            let live = if position == end {
                last_live
            } else {
                self.chart.tokens[position].live
            };
            for cell in self.chart.live_lists.cells(live, position) {
                let CellHeader { kind, origin } = self.chart.header(cell);
                let kernel = self.cache.kernel_before(kind);
                let advanced = self.cache.advanced(kind);
                for &longer in advanced.iter().filter(|&&longer| tables.items[longer].tail == item) {
                    offer((origin, longer), ItemId::EMPTY, kernel);
                }
            }
        }
        Ok(None)
    }
}
