//! Making a kind: all that follows from a token or from some links within one span, which is steps 3 and 6 of the
//! paper.
//!
//! Take `E = E "+" T | T; T = "n";` and the cell of a first `n`, with `+` next. The token fills `["n"]`, which
//! completes `T`. That fills `[T]`, which completes `E`. And `E` *advances* `[E "+" T]`, whose tail goes into the next
//! set. The cell *holds* the first two items, and is live because of the third.
//!
//! The next token filters all of it: nothing is held or completed that it cannot follow, and nothing is advanced whose
//! tail it cannot start. So a cell is live only if that token will be taken.

use super::{Cache, ItemSetId, KernelId, Kind, KindId, Left, LeftId, Right, RightId, StateId, Summary};
use crate::support::bits::BitSet;
use crate::support::ids::Id;
use crate::tables::{ItemId, LookaheadId, ProductionId, RuleId, Symbol, Tables};

/// Working space. The sets are empty between calls.
#[derive(Default)]
pub(super) struct Scratch {
    pub marked: BitSet<ItemId>,
    completed: BitSet<RuleId>,
    pub items: Vec<ItemId>,
    productions: Vec<ProductionId>,
    advanced: Vec<ItemId>,
    symbols: Vec<Symbol>,
    /// The few items with some head that are worth a closer look.
    passed: Vec<ItemId>,
}

impl Scratch {
    pub fn new(tables: &Tables) -> Self {
        Self {
            marked: BitSet::new(tables.items.len()),
            completed: BitSet::new(tables.rules.len()),
            ..Self::default()
        }
    }
}

impl Cache {
    /// The kind of a cell that starts at `kernel`, ends before `next`, and holds `seed` or is the token `token`.
    ///
    /// Two rules feed each other until neither adds anything. A symbol that fills the cell advances the items that wait
    /// for it, and makes the cell hold those whose tail can be empty. An item that the cell holds completes its rules.
    /// `symbols` and `items[done..]` are what has yet to be followed up; `completed` and `marked` keep each from coming
    /// twice.
    pub(super) fn make_kind(
        &mut self,
        kernel: KernelId,
        seed: ItemSetId,
        token: Option<LookaheadId>,
        next: LookaheadId,
    ) -> KindId {
        let state = self.expansion(kernel);
        let mut scratch = std::mem::take(&mut self.scratch);
        let Scratch {
            marked,
            completed,
            items,
            productions,
            advanced,
            symbols,
            passed,
        } = &mut scratch;
        let tables = &*self.store.tables;
        let lookahead = &self.lookaheads[next];
        let filter = lookahead.filter(tables, &mut self.owned_bytes);
        debug_assert!(
            marked.is_empty() && completed.is_empty() && symbols.is_empty(),
            "each user leaves the scratch clean"
        );
        items.clear();
        productions.clear();
        advanced.clear();

        // Each derivation of an item or rule beyond the first is a fork, for which the limit of memory sets room aside.
        let mut derivations_of_items = 0;
        let mut rules = 0;
        let mut hold = |items: &mut Vec<ItemId>, item: ItemId| {
            if filter.meets(tables.items[item].follow) {
                derivations_of_items += 1;
                if marked.insert(item) {
                    items.push(item);
                }
            }
        };
        for &item in self.sets[seed].iter() {
            hold(items, item);
        }
        if let Some(token) = token {
            symbols.extend(
                self.lookaheads[token]
                    .terminals
                    .iter()
                    .map(|&terminal| Symbol::Terminal(terminal)),
            );
        }
        let mut done = 0;
        loop {
            while let Some(symbol) = symbols.pop() {
                let all = tables.items.as_slice();
                state.for_each_awaiting(tables, symbol, |id| {
                    let item = &all[id.index()];
                    if filter.meets(item.tail_first) | item.tail_nullable {
                        passed.push(id);
                    }
                });
                for item in passed.drain(..) {
                    let tail = tables.items[item].tail;
                    if filter.starts(tail) {
                        advanced.push(item);
                    }
                    if lookahead.narrowing.is_empty_item(tables, tail) {
                        hold(items, item);
                    }
                }
            }
            let Some(&item) = items.get(done) else { break };
            done += 1;
            for &production in tables.whole.of(item) {
                let rule = tables.productions[production].rule;
                if state.predicts(rule) && filter.meets(tables.rules[rule].follow) && !filter.blocks(production) {
                    productions.push(production);
                    if completed.insert(rule) {
                        symbols.push(Symbol::Rule(rule));
                        rules += 1;
                    }
                }
            }
            for &longer in tables.after_nullable.of(item) {
                if state.contains(longer) && state.narrowing.is_empty_symbol(tables, tables.items[longer].head) {
                    hold(items, longer);
                }
            }
        }
        let forks = derivations_of_items - items.len() + productions.len() - rules;
        for &item in items.iter() {
            marked.remove(item);
        }
        for &production in productions.iter() {
            completed.remove(tables.productions[production].rule);
        }
        marked.sort_distinct(items);
        marked.sort_distinct(advanced);
        productions.sort_unstable();

        self.owned_bytes += size_of_val(&items[..]) + size_of_val(&productions[..]) + 2 * size_of::<Kind>() + 32;
        let size = (items.len() + productions.len()) as u32;
        let all_items = items[..].into();
        let after = lookahead.narrowing.clone();
        let held = self.held_of_kernel(kernel, items);
        let right = if held == ItemSetId::EMPTY {
            RightId::NONE
        } else {
            self.rights.intern(Right { held, next })
        };
        let mut summary = Summary {
            left: LeftId::default(),
            right,
            state: StateId::NONE,
            size,
        };
        let mut advanced_set = ItemSetId::EMPTY;
        // A cell is live if it advances anything.
        if !advanced.is_empty() {
            let left = self.left_side(kernel, advanced, marked);
            advanced_set = left.advanced;
            summary.left = self.lefts.intern(left);
            summary.state = self.state(left.tails, next);
        }
        let kind = Kind {
            seed: self.sets[seed].clone(),
            items: all_items,
            productions: productions[..].into(),
            advanced: self.sets[advanced_set].clone(),
            held: self.sets[held].clone(),
            before: state.narrowing.clone(),
            after,
        };
        self.scratch = scratch;
        self.most_forks = self.most_forks.max(forks);
        self.forks.push(forks as u32);
        let id = self.summaries.push(summary);
        self.store.kinds.put(id, kind);
        id
    }

    /// Those of a cell's `items` that an earlier cell put into `kernel`. Only through those can it link with that cell.
    fn held_of_kernel(&mut self, kernel: KernelId, items: &mut Vec<ItemId>) -> ItemSetId {
        let kernel_items = self.kernel_items(kernel);
        items.retain(|item| kernel_items.binary_search(item).is_ok());
        if items.is_empty() {
            ItemSetId::EMPTY
        } else {
            self.sets.intern(items)
        }
    }

    /// The left side of a cell that advances `items`. It overwrites them, and uses `spare` as working space.
    fn left_side(&mut self, kernel: KernelId, items: &mut Vec<ItemId>, spare: &mut BitSet<ItemId>) -> Left {
        let advanced = self.sets.intern(items);
        let tails = *self.tails.get_or_insert_with(advanced, || {
            for item in items.iter_mut() {
                *item = self.store.tables.items[*item].tail;
            }
            spare.sort_distinct(items);
            self.sets.intern(items)
        });
        Left { kernel, advanced, tails }
    }
}
