//! Flags as a rewrite of the grammar, so that the engine needs to know nothing of them.
//!
//! A rule is copied for each setting of the flags that *matter* to it: those that it asks about, and those that matter
//! to a symbol for which it does not set them itself. Each copy keeps the productions whose conditions on flags hold.
//!
//! ```text
//! Stmt = &Loop "break" | "while" Stmt[+Loop];      ─→      Stmt = "while" Stmt′;   Stmt′ = "break" | "while" Stmt′;
//! ```
//!
//! The flag of a `#[when]` matters to every terminal. The tables give the item of each the flags that are on there.
//!
//! Each copy keeps the definition of its rule, so users never see one. A rule stands for its own copy with no flag on.

use crate::bnf::{Bnf, MOST_PRODUCTIONS, Production, Rule};
use crate::lowered::Lowered;
use crate::source::{Report, Reports};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{Flags, RuleId, Symbol, When};
use tailwood_runtime::internal::{Id, IdVec};

/// A rule, and those of the flags that matter to it which are on.
type Setting = (RuleId, Flags);

struct FlagRewrite<'a> {
    lowered: &'a Lowered,
    written: &'a Bnf,
    matters: IdVec<RuleId, Flags>,
    copies: FxHashMap<Setting, RuleId>,
    /// The settings that the entries lead to, in the order in which they were found.
    reached: Vec<Setting>,
    next_copy: RuleId,
}

pub fn rewrite(lowered: &Lowered, bnf: &mut Bnf, reports: &mut Reports) {
    if lowered.flags.is_empty() {
        return;
    }
    let mut rewrite = FlagRewrite {
        lowered,
        written: bnf,
        matters: flags_that_matter(lowered, bnf),
        copies: FxHashMap::default(),
        reached: Vec::new(),
        next_copy: bnf.rules.next_id(),
    };
    // The copies are counted before any is made, so that too many are refused quickly.
    if reports.take(rewrite.find_copies()).is_some() {
        *bnf = rewrite.make_copies();
    }
}

/// The flags that some `#[when]` asks about.
pub fn of_skips(lowered: &Lowered) -> Flags {
    let whens = lowered.skips.iter().map(|skip| skip.when).filter(|&when| when != When::ALWAYS);
    whens.fold(Flags::NONE, |all, when| all.or(when.on).or(when.off))
}

fn flags_that_matter(lowered: &Lowered, bnf: &Bnf) -> IdVec<RuleId, Flags> {
    let of_terminals = of_skips(lowered);
    let mut matters = IdVec::filled(Flags::NONE, bnf.rules.len());
    // For each rule, the rules to which its flags matter too, each with those that it sets itself.
    let mut heirs: IdVec<RuleId, Vec<(RuleId, Flags)>> = IdVec::filled(Vec::new(), bnf.rules.len());
    let mut rest = Vec::new();
    for (rule, production) in bnf.productions() {
        rest.extend(production.conditions.iter().map(|condition| (rule, condition.flags)));
        for (at, &symbol) in production.symbols.iter().enumerate() {
            let decided = lowered.alternatives[production.alternative].switches.at(at).decided();
            match symbol {
                Symbol::Terminal(_) => rest.push((rule, of_terminals.without(decided))),
                Symbol::Rule(child) => heirs[child].push((rule, decided)),
            }
        }
    }
    // A rule that keeps some derivations of another must go with one copy of that.
    for (&part, &original) in &bnf.originals {
        heirs[original].push((part, Flags::NONE));
    }
    while let Some((rule, flags)) = rest.pop() {
        let new = flags.without(matters[rule]);
        if new != Flags::NONE {
            matters[rule] = matters[rule].or(new);
            rest.extend(heirs[rule].iter().map(|&(heir, decided)| (heir, new.without(decided))));
        }
    }
    matters
}

impl<'a> FlagRewrite<'a> {
    fn find_copies(&mut self) -> Result<(), Report> {
        let written = self.written;
        for &entry in &written.entries {
            self.reach((entry, Flags::NONE));
        }
        let mut size = 0;
        let mut done = 0;
        while let Some(&(rule, flags)) = self.reached.get(done) {
            done += 1;
            if let Some(&original) = written.originals.get(&rule) {
                self.reach(self.setting(original, flags));
            }
            size += 1 + written.rules[rule]
                .productions
                .iter()
                .map(|one| 1 + one.symbols.len() / 16)
                .sum::<usize>();
            if size > MOST_PRODUCTIONS && self.next_copy.index() > written.rules.len() {
                return Err(self.too_many_copies());
            }
            for production in self.kept(rule, flags) {
                for (at, symbol) in production.symbols.iter().enumerate() {
                    if let Some(child) = symbol.as_rule() {
                        self.reach(self.setting_at(production, at, child, flags));
                    }
                }
            }
        }
        Ok(())
    }

    fn reach(&mut self, setting @ (rule, flags): Setting) {
        self.copies.entry(setting).or_insert_with(|| {
            self.reached.push(setting);
            if flags == Flags::NONE {
                return rule;
            }
            self.next_copy.0 += 1;
            RuleId(self.next_copy.0 - 1)
        });
    }

    fn setting(&self, rule: RuleId, flags: Flags) -> Setting {
        (rule, flags.and(self.matters[rule]))
    }

    /// That of `child`, which stands `at` this place of a `production` that starts with `flags`.
    fn setting_at(&self, production: &Production, at: usize, child: RuleId, flags: Flags) -> Setting {
        self.setting(
            child,
            self.lowered.alternatives[production.alternative].switches.at(at).apply(flags),
        )
    }

    /// The productions of `rule` whose conditions can hold under `flags`.
    fn kept(&self, rule: RuleId, flags: Flags) -> impl Iterator<Item = &'a Production> + use<'a> {
        self.written.rules[rule].productions.iter().filter(move |production| {
            production.conditions.iter().all(|condition| {
                let has_flag = condition.flags.and(flags) != Flags::NONE;
                if condition.is_required {
                    has_flag || !condition.terminals.is_empty()
                } else {
                    !has_flag
                }
            })
        })
    }

    /// A rule that no entry reaches with all flags off is left with no production.
    fn make_copies(&self) -> Bnf {
        let written = self.written;
        let copied = self
            .reached
            .iter()
            .filter(|&&(_, flags)| flags != Flags::NONE)
            .map(|&(rule, _)| rule);
        let empty = |rule| Rule {
            definition: written.rules[rule].definition,
            productions: Vec::new(),
        };
        let mut bnf = Bnf {
            entries: written.entries.clone(),
            rules: written.rules.ids().chain(copied).map(empty).collect(),
            originals: Default::default(),
        };
        for &setting @ (rule, flags) in &self.reached {
            let copy = self.copies[&setting];
            bnf.rules[copy].productions = self.kept(rule, flags).map(|one| self.under(one, flags)).collect();
            if let Some(&original) = written.originals.get(&rule) {
                bnf.originals.insert(copy, self.copies[&self.setting(original, flags)]);
            }
        }
        bnf
    }

    /// `production` where it starts with `flags`, and with only those conditions that are still open.
    fn under(&self, production: &Production, flags: Flags) -> Production {
        let mut copy = Production { flags, ..production.clone() };
        for (at, symbol) in copy.symbols.iter_mut().enumerate() {
            if let Symbol::Rule(child) = symbol {
                *child = self.copies[&self.setting_at(production, at, *child, flags)];
            }
        }
        copy.conditions
            .retain(|condition| condition.flags.and(flags) == Flags::NONE && !condition.terminals.is_empty());
        copy
    }

    /// Blames the written rule with the most copies.
    fn too_many_copies(&self) -> Report {
        let mut counts = IdVec::<RuleId, usize>::filled(0, self.written.rules.len());
        for &(rule, _) in &self.reached {
            counts[rule] += 1;
        }
        let definition = |rule: RuleId| &self.lowered.definitions[RuleId(self.written.rules[rule].definition.0)];
        let worst = counts
            .ids()
            .max_by_key(|&rule| (definition(rule).written().is_some(), counts[rule]));
        let worst = worst.unwrap_or_default();
        let named = self
            .lowered
            .named_flags()
            .filter(|(flag, _)| flag.and(self.matters[worst]) != Flags::NONE);
        let names: Vec<&str> = named.map(|(_, name)| name.text.as_str()).collect();
        let message = format!(
            "with the copies of `{}` for its flags, the grammar needs more than {MOST_PRODUCTIONS} productions",
            definition(worst).name
        );
        Report::error(definition(worst).place, message)
            .note(format!("it needs a copy for each setting of {}", names.join(", ")))
            .note("turn flags off where they cannot matter, as in `Expr[-InLoop]`, or check some after the parse")
    }
}
