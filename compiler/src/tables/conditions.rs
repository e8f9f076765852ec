//! The conditions of productions and items, as the tests that the engine makes.

use crate::bnf::{Bnf, Production, RuleMarks};
use crate::flags;
use crate::lowered::Lowered;
use crate::questions::is_question;
use crate::sets::{TerminalSets, TooLarge};
use tailwood_runtime::internal::tables::{
    self, ConditionId, Conditions, Flags, Item, ItemId, ProductionId, RuleId, Symbol,
};
use tailwood_runtime::internal::tables::{TerminalId, TerminalSetId, Test};
use tailwood_runtime::internal::{IdVec, Interner};

pub(super) struct ConditionsBuilder<'l> {
    lowered: &'l Lowered,
    all: Interner<ConditionId, Vec<Test>>,
    /// The rules that are part of the language, if it has any mistakes.
    valid: Option<RuleMarks>,
    flags_of_skips: Flags,
}

impl<'l> ConditionsBuilder<'l> {
    pub fn new(lowered: &'l Lowered, bnf: &Bnf) -> Self {
        let mut all = Interner::default();
        all.intern(Vec::new());
        Self {
            lowered,
            all,
            valid: lowered.has_mistakes().then(|| bnf.valid(lowered)),
            flags_of_skips: flags::of_skips(lowered),
        }
    }

    /// Whether `production` leads out of the language: its rule is part of that, and each of its own trees has an
    /// `#[error]`. So in `S = "x" Bad | "y"; Bad = #[error("…")] "z";` it is `"x" Bad` that needs the excuse, and no
    /// valid parse ever takes the `x`.
    pub fn is_mistake(&self, rule: RuleId, production: &Production) -> bool {
        self.valid
            .as_ref()
            .is_some_and(|valid| valid[rule] && !production.is_valid(self.lowered, valid))
    }

    /// The condition at the start of each item of `production`. The list is empty if the grammar has none such.
    pub fn of_items(&mut self, rule: RuleId, production: &Production) -> Vec<ConditionId> {
        let is_mistake = self.is_mistake(rule, production);
        if !is_mistake && self.flags_of_skips == Flags::NONE || is_question(self.lowered, production) {
            return Vec::new();
        }
        let switches = &self.lowered.alternatives[production.alternative].switches;
        let of_item = |(at, symbol): (usize, &Symbol)| {
            let mut tests = Vec::from_iter((is_mistake && at == 0).then_some(Test::IsExcused(production.alternative)));
            if matches!(symbol, Symbol::Terminal(_)) {
                tests.extend(self.test_of_skips(switches.at(at).apply(production.flags)));
            }
            self.all.intern(tests)
        };
        production.symbols.iter().enumerate().map(of_item).collect()
    }

    /// The same for an entry and the end of the input, at which all flags are off.
    pub fn of_entry_items(&mut self) -> Vec<ConditionId> {
        let tests = Vec::from_iter(self.test_of_skips(Flags::NONE));
        vec![ConditionId::NONE, self.all.intern(tests)]
    }

    /// There is none where every skip may stand.
    fn test_of_skips(&self, flags: Flags) -> Option<Test> {
        let refuses_one = self.lowered.skips.iter().any(|skip| !skip.when.allows(flags));
        refuses_one.then_some(Test::AllowsSkips(flags.and(self.flags_of_skips)))
    }

    /// The condition at the end of `production`.
    pub fn of_production(
        &mut self,
        rule: RuleId,
        production: &Production,
        sets: &mut TerminalSets,
    ) -> Result<ConditionId, TooLarge> {
        let mut tests = Vec::new();
        for condition in &production.conditions {
            let set = sets.of(condition.terminals.iter().copied())?;
            tests.push(if condition.is_required {
                Test::OneOf(set)
            } else {
                Test::NoneOf(set)
            });
        }
        let alternative = &self.lowered.alternatives[production.alternative];
        if alternative.fallback.is_some() {
            tests.push(Test::FallsBack);
        }
        tests.extend(alternative.predicate.map(|(hook, wanted)| Test::Answers(hook, wanted)));
        // An empty right side has no item of its own, but it ends where it starts.
        if production.symbols.is_empty() && self.is_mistake(rule, production) {
            tests.push(Test::IsExcused(production.alternative));
        }
        Ok(if tests.is_empty() {
            ConditionId::NONE
        } else {
            self.all.intern(tests)
        })
    }

    /// `skipped_too` are the terminals that match some text which a skip matches as well.
    pub fn finish(
        self,
        of_items: Vec<(ItemId, ConditionId)>,
        productions: &IdVec<ProductionId, tables::Production>,
        items: &IdVec<ItemId, Item>,
        skipped_too: &[TerminalId],
        sets: &mut TerminalSets,
    ) -> Result<Conditions, TooLarge> {
        let all = self.all.into_values();
        let mut watched: Vec<TerminalSetId> = Vec::new();
        let mut required = Vec::new();
        for &test in all.iter().flatten() {
            match test {
                Test::NoneOf(set) => watched.push(set),
                Test::OneOf(set) => required.push(set),
                Test::FallsBack | Test::AllowsSkips(_) | Test::IsExcused(_) | Test::Answers(..) => {}
            }
        }
        let required = sets.union(required)?;
        watched.push(required);
        let mut skippable = skipped_too.to_vec();
        skippable.retain(|&terminal| sets.get(required).contains(terminal));
        let is_predicate = |one: &tables::Production| self.lowered.alternatives[one.alternative].predicate.is_some();
        let is_mistake = |&id: &ProductionId| productions[id].is_mistake && !is_predicate(&productions[id]);
        let questions = productions.iter().filter(|one| one.is_mistake && is_predicate(one));
        let after_questions = questions.flat_map(|question| sets.get(items[question.item].follow).iter());
        let after_predicates: Vec<TerminalId> = after_questions.map(|terminal| self.lowered.plain(terminal)).collect();
        Ok(Conditions {
            of_items,
            watched: sets.union(watched)?,
            required,
            skippable: sets.of(skippable)?,
            mistakes: productions.ids().filter(is_mistake).collect(),
            after_predicates: sets.of(after_predicates)?,
            has_fallbacks: all.iter().flatten().any(|&test| test == Test::FallsBack),
            all,
        })
    }
}
