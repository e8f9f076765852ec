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
use crate::common::chart::{CellHeader, Live, Position};
use crate::support::limits::Limit;
use crate::tables::{ItemId, Measure, Shortest, Symbol, Tables, TerminalId};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

/// That an item spans from a position to the end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Claim {
    position: Position,
    item: ItemId,
}

/// One way to make a claim good.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    cost: Measure,
    /// The claim that it builds on, and the symbols that it makes up after that one.
    from: Option<Claim>,
    made_up: ItemId,
    /// The kernel at the claim's position.
    kernel: KernelId,
}

/// The best offer for each claim, and the claims that are still to be settled.
#[derive(Default)]
struct Claims {
    best: FxHashMap<Claim, Bid>,
    queue: BinaryHeap<Reverse<(Measure, Claim)>>,
}

struct Bid {
    offer: Offer,
    is_settled: bool,
}

impl Claims {
    fn offer(&mut self, claim: Claim, offer: Offer) {
        let bid = Bid { offer, is_settled: false };
        let is_cheaper = match self.best.entry(claim) {
            Entry::Vacant(slot) => {
                slot.insert(bid);
                true
            }
            Entry::Occupied(mut slot) if !slot.get().is_settled && offer < slot.get().offer => {
                offer.cost < slot.insert(bid).offer.cost
            }
            Entry::Occupied(_) => false,
        };
        if is_cheaper {
            self.queue.push(Reverse((offer.cost, claim)));
        }
    }

    /// Settles the cheapest claim that is open.
    fn settle(&mut self) -> Option<(Claim, Offer)> {
        loop {
            let Reverse((_, claim)) = self.queue.pop()?;
            let bid = self.best.get_mut(&claim)?;
            if !bid.is_settled {
                bid.is_settled = true;
                return Some((claim, bid.offer));
            }
        }
    }

    /// The tokens that are made up for a settled claim.
    fn ending(&self, claim: Claim, tables: &Tables, shortest: &Shortest) -> Vec<TerminalId> {
        let chain: Vec<Claim> = std::iter::successors(Some(claim), |claim| self.best[claim].offer.from).collect();
        let mut ending = Vec::new();
        for claim in chain.iter().rev() {
            for symbol in tables.symbols(self.best[claim].offer.made_up) {
                shortest.expand(tables, symbol, &mut ending);
            }
        }
        ending
    }
}

impl Engine<'_> {
    /// The shortest way to end the input, if `shortest` makes it no longer than `most`. It takes no account of
    /// conditions.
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
        let goal = Claim {
            position: Position(0),
            item: self.settings.entry.item,
        };
        let mut claims = Claims::default();
        for &item in self.cache.kernel_items(kernel).iter() {
            if let Some(cost) = shortest.measure(tables, item) {
                claims.offer(Claim { position: end, item }, Offer { cost, from: None, made_up: item, kernel });
            }
        }
        while let Some((claim, Offer { cost, kernel, .. })) = claims.settle() {
            if cost.tokens > most {
                break;
            }
            if claim == goal {
                return Ok(Some(claims.ending(goal, tables, shortest)));
            }
            let Claim { position, item } = claim;
            let mut offers = 0;
            let mut offer = |position: Position, item: ItemId, made_up: ItemId, kernel: KernelId| {
                if let Some(more) = shortest.measure(tables, made_up) {
                    let offer = Offer {
                        cost: cost.then(more),
                        from: Some(claim),
                        made_up,
                        kernel,
                    };
                    claims.offer(Claim { position, item }, offer);
                    offers += 1;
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
                    let complete = |waiting| offer(position, waiting, tables.items[waiting].tail, kernel);
                    state.for_each_awaiting(tables, Symbol::Rule(rule), complete);
                }
            }
            for &longer in tables.after_nullable.of(item).iter().filter(|&&longer| state.contains(longer)) {
                offer(position, longer, ItemId::EMPTY, kernel);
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
                    offer(origin, longer, ItemId::EMPTY, kernel);
                }
            }
            self.spend(offers)?;
        }
        Ok(None)
    }
}
