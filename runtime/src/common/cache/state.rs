//! The forward pass: the sets `U_j` of items that can start at a position, and prediction, which is step 1 of the
//! paper.
//!
//! A set is known by its *kernel*, the tails of the items that the cells before it advanced. All else follows from
//! that. With `S = A? B; A = "a"; B = "b";` and the kernel `[A? B]`, the empty option uncovers `[B]`, and the two heads
//! predict `["a"]` and `["b"]`. That whole is the kernel's *expansion*.
//!
//! An expansion depends only on its kernel, and is made only when a step misses the cache. The hot loop never reads
//! one.

use super::{Cache, ItemSetId, KernelId, Narrowing, PredictionId, StateId};
use crate::support::bits::BitSet;
use crate::support::ids::Id;
use crate::tables::{ItemId, LookaheadId, RuleId, Symbol, Tables, TerminalId};
use std::sync::Arc;

/// What steps 2 and 3 put into one `U_j`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Kernel {
    pub items: ItemSetId,
    /// The representative of its narrowing.
    pub narrowed_by: Option<LookaheadId>,
}

/// What step 1 adds to a kernel. Many kernels share one.
pub(super) struct Prediction {
    pub rules: Arc<BitSet<RuleId>>,
    pub items: BitSet<ItemId>,
}

/// One whole `U_j`.
pub(crate) struct Expansion {
    /// The kernel and its tails after nullable heads, sorted.
    carried: Arc<[ItemId]>,
    prediction: Arc<Prediction>,
    pub narrowing: Narrowing,
}

impl Expansion {
    pub fn predicts(&self, rule: RuleId) -> bool {
        self.prediction.rules.contains(rule)
    }

    pub fn contains(&self, item: ItemId) -> bool {
        self.prediction.items.contains(item) || self.carried.binary_search(&item).is_ok()
    }

    /// Calls `visit` once on each item that waits for `symbol`.
    #[inline(always)]
    pub fn for_each_awaiting(&self, tables: &Tables, symbol: Symbol, mut visit: impl FnMut(ItemId)) {
        let range = tables.headed_by(symbol);
        let predicted = &self.prediction.items;
        predicted.for_each_in(range, &mut visit);
        for &item in range.within(&self.carried).iter().filter(|&&item| !predicted.contains(item)) {
            visit(item);
        }
    }
}

impl Cache {
    pub(super) fn state(&mut self, items: ItemSetId, lookahead: LookaheadId) -> StateId {
        let narrowed_by = self.lookaheads[lookahead].narrowing.representative();
        let kernel = self.kernels.intern(Kernel { items, narrowed_by });
        self.states.intern((kernel, lookahead))
    }

    /// `U_0`, if the entry can start with `lookahead`.
    pub fn first_state(&mut self, entry: ItemId, lookahead: LookaheadId) -> Option<StateId> {
        if let Some(known) = self.maps.first_states.get(entry.0, lookahead.0) {
            return known;
        }
        let mut state = None;
        if self.lookaheads[lookahead]
            .filter(&self.store.tables, &mut self.owned_bytes)
            .starts(entry)
        {
            let items = self.sets.intern(&[entry]);
            state = Some(self.state(items, lookahead));
        }
        self.maps.first_states.insert(entry.0, lookahead.0, state);
        state
    }

    /// The state that several live cells make together. `states` must not be empty.
    pub fn merge(&mut self, states: &mut Vec<StateId>) -> StateId {
        debug_assert!(
            states.iter().all(|&state| self.states[state].1 == self.states[states[0]].1),
            "the live cells of one step were all made for the same next token"
        );
        states.sort_unstable();
        states.dedup();
        // A few states recur and are worth remembering pair by pair. Many would only fill the cache.
        if states.len() > 3 {
            return self.unite_states(states);
        }
        let mut merged = states[0];
        for &next in &states[1..] {
            merged = self.maps.merges.get(merged.0, next.0).unwrap_or_else(|| {
                let state = self.unite_states(&[merged, next]);
                self.maps.merges.insert(merged.0, next.0, state);
                state
            });
        }
        merged
    }

    fn unite_states(&mut self, states: &[StateId]) -> StateId {
        let sets: Vec<ItemSetId> = states.iter().map(|&state| self.kernels[self.kernel_of(state)].items).collect();
        let items = self.union(&sets);
        self.state(items, self.states[states[0]].1)
    }

    pub fn kernel_of(&self, state: StateId) -> KernelId {
        self.states[state].0
    }

    pub fn kernel_items(&self, kernel: KernelId) -> &Arc<[ItemId]> {
        &self.sets[self.kernels[kernel].items]
    }

    pub fn have_same_narrowing(&self, [first, second]: [KernelId; 2]) -> bool {
        self.kernels[first].narrowed_by == self.kernels[second].narrowed_by
    }

    /// The items of `kernel` that are `item` or predict it, sorted. `None` if a rule on the way has preferences.
    pub fn leading_to(&mut self, kernel: KernelId, item: ItemId) -> Option<Arc<[ItemId]>> {
        if let Some(known) = self.leading_to.get(&(kernel, item)) {
            return known.clone();
        }
        let state = self.expansion(kernel);
        let tables = &*self.store.tables;
        let mut rest = vec![item];
        let mut seen = BitSet::new(tables.items.len());
        let mut is_ranked = false;
        while let Some(item) = rest.pop() {
            if !seen.insert(item) {
                continue;
            }
            let rules = tables
                .whole
                .of(item)
                .iter()
                .map(|&production| tables.productions[production].rule);
            for rule in rules.filter(|&rule| state.predicts(rule)) {
                is_ranked |= tables.definitions[tables.rules[rule].definition].has_preferences;
                state.for_each_awaiting(tables, Symbol::Rule(rule), |waiting| rest.push(waiting));
            }
            rest.extend(tables.after_nullable.of(item).iter().filter(|&&longer| state.contains(longer)));
        }
        let items: Arc<[ItemId]> = self
            .kernel_items(kernel)
            .iter()
            .copied()
            .filter(|&item| seen.contains(item))
            .collect();
        self.owned_bytes += size_of_val(&items[..]) + 80;
        self.leading_to
            .get_or_insert_with((kernel, item), || (!is_ranked).then_some(items))
            .clone()
    }

    /// The terminals that some item of `kernel` can start with.
    pub fn starters(&mut self, kernel: KernelId) -> Arc<BitSet<TerminalId>> {
        if let Some(known) = self.starters.get(&kernel) {
            return known.clone();
        }
        let tables = self.store.tables.clone();
        let mut starters = BitSet::new(tables.terminals.len());
        if self.kernels[kernel].narrowed_by.is_some() {
            let expansion = self.expansion(kernel);
            for terminal in tables.terminals.ids() {
                expansion.for_each_awaiting(&tables, Symbol::Terminal(terminal), |_| _ = starters.insert(terminal));
            }
        } else {
            for &item in self.kernel_items(kernel).iter() {
                starters.union_with(tables.first(item));
            }
        }
        for (_, question) in tables.predicates() {
            starters.remove(question);
        }
        self.owned_bytes += starters.bytes() + 96;
        self.starters.get_or_insert_with(kernel, || Arc::new(starters)).clone()
    }

    pub fn expansion(&mut self, kernel: KernelId) -> Arc<Expansion> {
        self.expansions.resize(self.kernels.values().len(), None);
        if let Some(known) = &self.expansions[kernel] {
            return known.clone();
        }
        let tables = self.store.tables.clone();
        let narrowed_by = self.kernels[kernel].narrowed_by;
        let narrowing = narrowed_by
            .map(|lookahead| self.lookaheads[lookahead].narrowing.clone())
            .unwrap_or_default();

        let mut carried = self.kernel_items(kernel).clone();
        if carried
            .iter()
            .any(|&item| narrowing.is_empty_symbol(&tables, tables.items[item].head))
        {
            let mut items = carried.iter().flat_map(|&item| with_tails(&tables, &narrowing, item)).collect();
            self.scratch.marked.sort_distinct(&mut items);
            carried = items.into();
        }
        let PredictedRules { rules, widest } = predicted_rules(&tables, &narrowing, &carried);
        // Most of a prediction is usually the closure of one rule, which is worked out once.
        let base = widest.map(|widest| self.prediction(&tables, &narrowing, widest.clone(), None, None));
        let prediction = self.prediction(&tables, &narrowing, rules, narrowed_by, base.as_deref());
        self.owned_bytes += size_of_val(&carried[..]) + 96;
        let expansion = Arc::new(Expansion { carried, prediction, narrowing });
        self.expansions[kernel].insert(expansion).clone()
    }

    fn prediction(
        &mut self,
        tables: &Tables,
        narrowing: &Narrowing,
        rules: BitSet<RuleId>,
        narrowed_by: Option<LookaheadId>,
        base: Option<&Prediction>,
    ) -> Arc<Prediction> {
        let rules = Arc::new(rules);
        let id: PredictionId = self.predicted.intern((rules.clone(), narrowed_by));
        if id == self.predictions.next_id() {
            let mut items = base.map_or_else(|| BitSet::new(tables.items.len()), |base| base.items.clone());
            let added = rules.iter().filter(|&rule| base.is_none_or(|base| !base.rules.contains(rule)));
            for productions in added.map(|rule| tables.rules[rule].productions) {
                for production in &tables.productions.as_slice()[productions.start.index()..productions.end.index()] {
                    items.insert(production.item);
                }
            }
            if let Some(barred) = narrowing.barred() {
                items = items.without(barred);
            }
            // Only items with a nullable head uncover others, and they are few.
            for &longer in tables.after_nullable.all() {
                if items.contains(longer) {
                    items.extend(with_tails(tables, narrowing, longer));
                }
            }
            items.remove(ItemId::EMPTY);
            self.owned_bytes += rules.bytes() + items.bytes() + 128;
            self.predictions.push(Arc::new(Prediction { rules, items }));
        }
        self.predictions[id].clone()
    }
}

/// `item`, and each tail that a run of empty heads uncovers, up to one that is barred.
#[inline]
fn with_tails(tables: &Tables, narrowing: &Narrowing, item: ItemId) -> impl Iterator<Item = ItemId> {
    let uncovered = move |&item: &ItemId| {
        let item = &tables.items[item];
        narrowing.is_empty_symbol(tables, item.head).then_some(item.tail)
    };
    std::iter::successors(Some(item), uncovered).take_while(|&item| item != ItemId::EMPTY && !narrowing.bars(item))
}

struct PredictedRules<'t> {
    rules: BitSet<RuleId>,
    /// The largest of the static closures that went into them.
    widest: Option<&'t BitSet<RuleId>>,
}

/// The rules that the items of `carried` predict.
fn predicted_rules<'t>(tables: &'t Tables, narrowing: &Narrowing, carried: &[ItemId]) -> PredictedRules<'t> {
    let head = |item: ItemId| tables.items[item].head.as_rule();
    let mut rules = BitSet::new(tables.rules.len());
    let mut widest = None;
    let mut widest_len = 0;
    let mut uncovered = Vec::new();
    let mut heads = carried.iter().filter_map(|&item| head(item));
    while let Some(rule) = uncovered.pop().or_else(|| heads.next()) {
        if !rules.insert(rule) {
            continue;
        }
        if narrowing.representative().is_some() {
            // The static closure reaches past what is barred here, or cannot be empty.
            for production in tables.rules[rule].productions.iter() {
                uncovered.extend(with_tails(tables, narrowing, tables.productions[production].item).filter_map(head));
            }
        } else {
            let closure = &tables.rule_sets[tables.rules[rule].predicts];
            rules.union_with(closure);
            let len = closure.len();
            if len >= widest_len {
                widest = Some(closure);
                widest_len = len;
            }
        }
    }
    PredictedRules { rules, widest }
}
