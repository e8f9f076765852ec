//! Precedence as a rewrite of the grammar, so that operator chains parse in linear time.
//!
//! A rule `E` becomes copies `E[L,R]`. Along its left edge a copy allows only operators of strength `L` or
//! more, and along its right edge `R` or more. The start and all enclosed operands are `E[0,0]`.
//!
//! | Alternative of strength p | In `E[L,R]` if | Left operand | Right operand |
//! |---|---|---|---|
//! | closed | always | | |
//! | prefix | p ≥ R | | `E[p″,R]` |
//! | postfix | p ≥ L | `E[L,p′]` | |
//! | binary | p ≥ L and p ≥ R | `E[L,p′]` | `E[p″,R]` |
//!
//! p′ is p + 1 under `right` and `nonassoc`, p″ is p + 1 under `left` and `nonassoc`, and else both are p.
//!
//! In `E = "n" > #[left] E "*" E > #[left] E "+" E;`, `+` has strength 0 and `*` has 1. The right operand of `+` is
//! then `E[1,0]`, which has `*` and no `+`. So `n + n + n` can only nest to the left. The rewrite only takes trees
//! away, and each copy keeps the definition of its rule, so users never see one.
//!
//! `E@level` is a copy with a *floor*: no operator on either edge, or between them, is weaker than that level.

mod edges;
mod juxtaposition;

use crate::bnf::{Bnf, MOST_PRODUCTIONS, Production, Rule};
use crate::lowered::{Condition, Lowered};
use crate::source::{Report, Reports};
use crate::surface::{Associativity, Level, Origin, Precedence};
use edges::{Edge, Edges, OpenEdges, Want};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{RuleId, Symbol, TerminalId};

/// How tightly a level binds. The loosest is 0.
type Strength = usize;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Bounds {
    left: Strength,
    right: Strength,
    /// Whether an operand follows with no operator between.
    juxtaposed: bool,
    floor: Strength,
    /// The level of unary operators that this is an operand of, if they cannot be repeated.
    barred: Option<Strength>,
}

/// Which sorts of operator a level may have.
#[derive(Clone, Copy, Default)]
struct Operators {
    prefix: bool,
    postfix: bool,
    binary: bool,
    closed: bool,
    /// Whether those that are no mistakes are all prefix operators, or all postfix ones.
    is_one_sided: bool,
}

struct PrecedenceRewrite<'a> {
    bnf: &'a mut Bnf,
    lowered: &'a Lowered,
    rule: RuleId,
    levels: &'a [Level],
    written: Vec<Production>,
    edges: Edges,
    /// By strength.
    operators: Vec<Operators>,
    /// The tokens that are both prefix and infix operators.
    two_faced: Vec<TerminalId>,
    copies: FxHashMap<Duplicate, RuleId>,
    waiting: Vec<(Duplicate, RuleId)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Duplicate {
    Operand(Bounds),
    /// Another rule that stands at an edge.
    Between(RuleId, Want),
}

pub fn rewrite(lowered: &Lowered, bnf: &mut Bnf, reports: &mut Reports) {
    let mut size = 0;
    for (rule, definition) in lowered.definitions.enumerate() {
        let Some(levels) = definition
            .written()
            .map(|written| &written.levels[..])
            .filter(|levels| !levels.is_empty())
        else {
            continue;
        };
        let mut rewrite = PrecedenceRewrite::new(lowered, bnf, rule, levels);
        if lowered.conventions(rule).precedence == Precedence::Declared {
            rewrite.check_declarations(reports);
        }
        rewrite.check_extensions(reports);
        rewrite
            .copies
            .insert(Duplicate::Operand(rewrite.tightened(Bounds::default())), rule);
        rewrite.waiting.push((Duplicate::Operand(Bounds::default()), rule));
        for (&helper, _) in lowered.at_levels.iter().filter(|(_, (whole, _))| *whole == rule) {
            let floor = rewrite.floor_of(Symbol::Rule(helper)).unwrap_or_default();
            let copy = Duplicate::Operand(rewrite.tightened(Bounds { floor, ..Bounds::default() }));
            rewrite.bnf.rules[helper].definition = rewrite.bnf.rules[rule].definition;
            rewrite.copies.entry(copy).or_insert(helper);
            rewrite.waiting.push((copy, helper));
        }
        while let Some((copy, id)) = rewrite.waiting.pop() {
            let productions = match copy {
                Duplicate::Operand(bounds) => rewrite.operand_productions(bounds),
                Duplicate::Between(original, want) => rewrite.productions_between(original, want),
            };
            size += productions.len();
            if size > MOST_PRODUCTIONS {
                let message = format!(
                    "the precedence of `{}` needs more than {MOST_PRODUCTIONS} productions",
                    definition.name
                );
                reports.error(definition.place, message);
                return;
            }
            rewrite.bnf.rules[id].productions = productions;
        }
    }
}

impl<'a> PrecedenceRewrite<'a> {
    fn new(lowered: &'a Lowered, bnf: &'a mut Bnf, rule: RuleId, levels: &'a [Level]) -> Self {
        let is_declared = lowered.conventions(rule).precedence == Precedence::Declared;
        let written = bnf.rules[rule].productions.clone();
        let edges = if is_declared {
            Edges::new(lowered, bnf, rule)
        } else {
            Edges::plain(lowered, bnf, rule)
        };
        let mut operators = vec![Operators::default(); levels.len()];
        let is_mistake = |production: &&Production| lowered.alternatives[production.alternative].error.is_some();
        let mistakes = written.iter().filter(is_mistake);
        for production in written.iter().filter(|one| !is_mistake(one)).chain(mistakes) {
            let level = &mut operators[levels.len() - 1 - lowered.alternatives[production.alternative].level];
            let OpenEdges { left, right } = edges.may_be_open(&production.symbols);
            let is_operand = |symbol: Option<&Symbol>| {
                symbol.is_some_and(|&symbol| lowered.without_level(symbol) == Symbol::Rule(rule))
            };
            level.binary |= left && right;
            level.closed |= !is_operand(production.symbols.first()) && !is_operand(production.symbols.last());
            level.prefix |= right && !is_operand(production.symbols.first());
            level.postfix |= left && !is_operand(production.symbols.last());
            if !is_mistake(&production) {
                level.is_one_sided = !level.binary && level.prefix != level.postfix;
            }
        }
        let two_faced = if is_declared {
            juxtaposition::two_faced_operators(lowered, bnf, rule)
        } else {
            Vec::new()
        };
        Self {
            bnf,
            lowered,
            rule,
            levels,
            written,
            edges,
            operators,
            two_faced,
            copies: FxHashMap::default(),
            waiting: Vec::new(),
        }
    }

    fn check_declarations(&self, reports: &mut Reports) {
        let name = &self.lowered.definitions[self.rule].name;
        for (level, &Operators { prefix, postfix, binary, .. }) in self.levels.iter().zip(self.operators.iter().rev()) {
            if let Some(opener) = level.opener
                && !(prefix || postfix || binary)
            {
                let message = format!(
                    "this precedence level cannot take effect: none of its alternatives starts or ends with `{name}`"
                );
                reports.add(
                    Report::error(opener, message)
                        .note("alternatives that are closed on both sides belong before the first `>`"),
                );
            } else if let Some((associativity, place)) = level.associativity
                && !(binary || prefix && postfix || associativity == Associativity::Nonassoc && (prefix || postfix))
            {
                let message = format!(
                    "this associativity cannot take effect: no alternative of its level both starts and ends with `{name}`"
                );
                reports.error(place, message);
            }
        }
    }

    /// An operator that joined the first level by default would bind most tightly, which is hardly ever meant.
    fn check_extensions(&self, reports: &mut Reports) {
        let name = &self.lowered.definitions[self.rule].name;
        for production in &self.written {
            let alternative = &self.lowered.alternatives[production.alternative];
            let OpenEdges { left, right } = self.edges.may_be_open(&production.symbols);
            if alternative.origin == Origin::Extension && (left || right) {
                let message = format!("this alternative starts or ends with `{name}`, so it must name its level");
                let source = match self.lowered.conventions(self.rule).precedence {
                    Precedence::Declared => "`#[level(…)]`",
                    Precedence::ByOrder => "a `# Label`",
                };
                let help =
                    format!("write `{name}@level |= …`, with the name that {source} gives it or one of its operators");
                reports.add(Report::error(alternative.place, message).note(help));
            }
        }
    }

    /// The strength of the level in `Rule@level`, if `symbol` is that for the rule in hand.
    fn floor_of(&self, symbol: Symbol) -> Option<Strength> {
        let &(rule, level) = self.lowered.at_levels.get(&symbol.as_rule()?)?;
        (rule == self.rule).then(|| self.levels.len() - 1 - level)
    }

    /// The greatest bounds that allow the same alternatives, so that equal copies are one.
    fn tightened(&self, bounds: Bounds) -> Bounds {
        let left = bounds.left.max(bounds.floor);
        let right = bounds.right.max(bounds.floor);
        let raise = |own: Strength, other: Strength, unary: fn(&Operators) -> bool| {
            let matters = |&at: &Strength| unary(&self.operators[at]) || self.operators[at].binary && at >= other;
            (own..self.operators.len()).find(matters).unwrap_or(self.operators.len())
        };
        Bounds {
            left: raise(left, right, |level| level.postfix),
            right: raise(right, left, |level| level.prefix),
            juxtaposed: bounds.juxtaposed && !self.two_faced.is_empty(),
            // The two bounds keep binary operators out by themselves.
            floor: self.operators[..bounds.floor]
                .iter()
                .rposition(|level| level.prefix || level.postfix || level.closed)
                .map_or(0, |at| at + 1),
            barred: bounds.barred,
        }
    }

    fn copy(&mut self, mut copy: Duplicate) -> Symbol {
        let original = match &mut copy {
            Duplicate::Operand(bounds) => {
                *bounds = self.tightened(*bounds);
                self.rule
            }
            Duplicate::Between(original, _) => *original,
        };
        Symbol::Rule(*self.copies.entry(copy).or_insert_with(|| {
            let id = self.bnf.rules.push(Rule {
                definition: self.bnf.rules[original].definition,
                productions: Vec::new(),
            });
            self.waiting.push((copy, id));
            id
        }))
    }

    fn operand_productions(&mut self, bounds: Bounds) -> Vec<Production> {
        let mut productions = Vec::new();
        for production in self.written.clone() {
            let level = self.lowered.alternatives[production.alternative].level;
            let strength = self.levels.len() - 1 - level;
            if strength < bounds.floor {
                continue;
            }
            let associativity = self.levels[level].associativity;
            let is_single =
                self.operators[strength].is_one_sided && matches!(associativity, Some((Associativity::Nonassoc, _)));
            let operand = Bounds {
                barred: is_single.then_some(strength),
                juxtaposed: false,
                ..bounds
            };
            let above_unless = |side| strength + usize::from(associativity.is_some_and(|(found, _)| found != side));
            let juxtaposed = self.edges.is_juxtaposition(&production.symbols);
            let left_operand = Bounds {
                right: above_unless(Associativity::Left),
                juxtaposed,
                ..operand
            };
            let right_operand = Bounds {
                left: above_unless(Associativity::Right),
                ..operand
            };

            let OpenEdges { left: may_open_left, right: may_open_right } = self.edges.may_be_open(&production.symbols);
            let sides = |may_open, operand| {
                if may_open {
                    vec![Edge::Closed, Edge::Open(operand)]
                } else {
                    vec![Edge::Any]
                }
            };
            let mut wants = Vec::from_iter((may_open_left || may_open_right).then_some(Want::Empty));
            for left in sides(may_open_left, left_operand) {
                for right in sides(may_open_right, right_operand) {
                    let least = match (left, right) {
                        (Edge::Open(_), Edge::Open(_)) => bounds.left.max(bounds.right),
                        (Edge::Open(_), _) => bounds.left,
                        (_, Edge::Open(_)) => bounds.right,
                        _ => 0,
                    };
                    let is_barred = bounds.barred == Some(strength)
                        && [left, right].iter().any(|side| matches!(side, Edge::Open(_)));
                    if strength >= least && !is_barred {
                        wants.push(Want::Edges(left, right));
                    }
                }
            }
            productions.extend(wants.into_iter().flat_map(|want| self.variants(&production, want)));
        }
        if bounds.juxtaposed {
            for production in &mut productions {
                production.conditions.push(Condition {
                    terminals: self.two_faced.clone(),
                    ..Condition::default()
                });
            }
        }
        productions
    }
}
