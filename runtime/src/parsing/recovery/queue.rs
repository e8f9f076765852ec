//! The repairs that wait to be tried at one error, the cheapest first.
//!
//! Most errors have a cheap repair, and to work out all the dear ones would take far longer than to find it. So the
//! queue also holds *leads*: promises of repairs at some place, none cheaper than the lead. A lead comes out before
//! every repair that it could beat, so the repairs come out in their own order, however they were put in.

use super::repair::{Repair, RepairPlace};
use super::table::Cost;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Queue<L> {
    repairs: BinaryHeap<Reverse<Repair>>,
    /// The cost and place of each lead, with its index in `waiting`.
    leads: BinaryHeap<Reverse<(Cost, RepairPlace, usize)>>,
    waiting: Vec<Option<L>>,
}

pub(super) enum Next<L> {
    Repair(Repair),
    Lead(L),
}

impl<L> Queue<L> {
    pub fn new() -> Self {
        Self {
            repairs: BinaryHeap::new(),
            leads: BinaryHeap::new(),
            waiting: Vec::new(),
        }
    }

    pub fn push(&mut self, repair: Repair) {
        self.repairs.push(Reverse(repair));
    }

    pub fn push_lead(&mut self, least: Cost, place: RepairPlace, lead: L) {
        self.leads.push(Reverse((least, place, self.waiting.len())));
        self.waiting.push(Some(lead));
    }

    /// Takes out what comes first, if that costs less than `bound`.
    pub fn pop_below(&mut self, bound: Cost) -> Option<Next<L>> {
        let repair = self.repairs.peek().map(|Reverse(repair)| (repair.cost, repair.place));
        if let Some(&Reverse((cost, place, index))) = self.leads.peek()
            && cost < bound
            && repair.is_none_or(|repair| (cost, place) <= repair)
        {
            self.leads.pop();
            return self.waiting[index].take().map(Next::Lead);
        }
        repair.filter(|&(cost, _)| cost < bound)?;
        self.repairs.pop().map(|Reverse(repair)| Next::Repair(repair))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parsing::recovery::repair::{Edit, PointId, Reason};

    /// The repairs in the order in which they come out, where each lead holds one.
    fn drained(mut queue: Queue<Repair>, bound: Cost) -> Vec<Repair> {
        let mut repairs = Vec::new();
        while let Some(next) = queue.pop_below(bound) {
            match next {
                Next::Lead(repair) => queue.push(repair),
                Next::Repair(repair) => repairs.push(repair),
            }
        }
        repairs
    }

    #[test]
    fn repairs_come_out_in_one_order_however_they_go_in() {
        let outdented = |point| Repair::new(2, RepairPlace::Outdented(PointId(point)), Reason::Tokens, []);
        let sorted = [
            outdented(1),
            outdented(4),
            Repair::new(10, PointId(9), Reason::Unclosed, [Edit::DeleteTo(7)]),
            Repair::new(10, PointId(9), Reason::Tokens, [Edit::Delete]),
            Repair::new(10, PointId(9), Reason::Tokens, [Edit::Delete, Edit::Delete]),
            Repair::new(10, PointId(8), Reason::Unclosed, [Edit::DeleteTo(7)]),
            Repair::new(11, PointId(9), Reason::Tokens, [Edit::End]),
        ];
        // Seven is prime, so each stride gives another order. Each bit of `deferred` hides one repair behind a lead.
        for stride in 1..7 {
            for deferred in 0..1 << 7 {
                let mut queue = Queue::new();
                for index in (0..7).map(|step| step * stride % 7) {
                    let repair = sorted[index].clone();
                    if deferred >> index & 1 == 0 {
                        queue.push(repair);
                    } else {
                        queue.push_lead(repair.cost - index as Cost % 2, repair.place, repair);
                    }
                }
                assert_eq!(drained(queue, 11), sorted[..6]);
            }
        }
    }
}
