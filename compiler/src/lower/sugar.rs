//! Options, lists and groups as helper rules.
//!
//! ```text
//! x?          O = x | ();
//! x* % ","    W = L | ();    L = x | L "," x;
//! x{2,3}      W = E2 | E3;   E1 = x;   E2 = E1 x;   E3 = E2 x;
//! ```
//!
//! Each way to match is one tree, so sugar adds no ambiguity. Lists recurse to the left, which the engine runs with one
//! live cell however long they are. Equal pieces of sugar share one helper, and trees show a helper's children in its
//! place.

use super::labels::to_items;
use super::sequence::{LoweredPart, Sequence};
use super::{Lowering, Operand, Repeated, Scope};
use crate::lowered::{Alternative, Condition, Field, GroupName, Role, Shape, Switch};
use crate::source::{Place, Report};
use crate::surface::{self, Expression, Form, Greed, Name, Precedence, Repeat};
use tailwood_runtime::internal::tables::{Addition, Flags, ListStep, Preference, RuleId, Symbol, TerminalId};

/// A count costs one rule for each number up to it, and a prediction closure for each of those.
const LARGEST_COUNT: usize = 4096;
const MOST_RULES: usize = 200_000;

/// What makes two pieces of sugar one helper.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum HelperKey {
    Optional(Symbol, Switch, Greed),
    AnyBut(Vec<Symbol>),
    End,
    Never,
    Predicate(String),
    AtLevel(RuleId, usize),
    List(List, ListPart),
    Group(String, Vec<(Vec<Symbol>, Vec<usize>, Preference)>, Option<(GroupName, Place)>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct List {
    element: Symbol,
    separator: Option<Symbol>,
    element_switch: Switch,
    separator_switch: Switch,
    for_action: bool,
    tight: bool,
    greed: Greed,
}

/// The helpers of a list. All are left-recursive, which the engine runs in constant space.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ListPart {
    /// So many items, of which the list must have the first `required`.
    Exactly {
        count: usize,
        required: usize,
    },
    AtLeast(usize),
    /// Any one of the above, or none, with or without a last separator.
    Whole {
        least: usize,
        most: Option<usize>,
        trailing: bool,
    },
}

pub(super) struct Helper {
    pub rule: RuleId,
    /// Whether it was just made, and so still needs its alternatives.
    pub is_new: bool,
}

impl Lowering<'_> {
    /// The helper for `key`. Equal pieces of sugar share one.
    pub(super) fn helper(&mut self, key: HelperKey, name: String, place: Place, role: Role) -> Helper {
        if let Some(&known) = self.helpers.get(&key) {
            return Helper { rule: known, is_new: false };
        }
        let rule = self.define(name, place, role);
        self.helpers.insert(key, rule);
        Helper { rule, is_new: true }
    }

    /// A helper with no alternative.
    pub(super) fn never(&mut self, place: Place, scope: &Scope<'_>) -> Operand {
        let role = Role::Group(Shape::Span, scope.group_name.clone());
        Operand::new(
            Symbol::Rule(self.helper(HelperKey::Never, "<>".to_owned(), place, role).rule),
            true,
        )
    }

    /// `EOF` by itself, which is `&EOF`.
    pub(super) fn end_of_input(&mut self, place: Place, scope: &Scope<'_>) -> Operand {
        let role = Role::Group(Shape::Span, scope.group_name.clone());
        let Helper { rule, is_new } = self.helper(HelperKey::End, "EOF".to_owned(), place, role);
        if is_new {
            let condition = Condition {
                is_required: true,
                terminals: vec![TerminalId::END],
                flags: Flags::NONE,
            };
            let conditions = vec![self.out.conditions.push(condition)];
            self.add(rule, Alternative { place, conditions, ..Alternative::default() });
        }
        Operand::new(Symbol::Rule(rule), true)
    }

    pub(super) fn is_end_of_input(&self, symbol: Symbol) -> bool {
        symbol
            .as_rule()
            .is_some_and(|rule| self.helpers.get(&HelperKey::End) == Some(&rule))
    }

    /// A helper that precedence will turn into a copy of the rule.
    pub(super) fn at_level(&mut self, rule: &Expression, level: &Name, scope: &Scope<'_>) -> Operand {
        let operand = self.expression(rule, scope).operand;
        let spelling = self.out.spelling(operand.symbol);
        let levels = operand
            .symbol
            .as_rule()
            .and_then(|rule| self.out.definitions[rule].written())
            .map_or(&[][..], |written| &written.levels);
        let index = levels
            .iter()
            .position(|one| one.name.as_ref().is_some_and(|name| name.text == level.text));
        let Some((index, whole)) = index.zip(operand.symbol.as_rule()) else {
            let names: Vec<String> = levels
                .iter()
                .flat_map(|one| &one.name)
                .map(|name| format!("`{}`", name.text))
                .collect();
            let help = if names.is_empty() {
                format!("name one with `#[level({})]` at its start", level.text)
            } else {
                format!("it has {}", names.join(", "))
            };
            self.reports
                .add(Report::error(level.place, format!("`{spelling}` has no level `{}`", level.text)).note(help));
            return operand;
        };
        let name = format!("{spelling}@{}", level.text);
        let role = Role::Group(Shape::Single, scope.group_name.clone());
        let Helper { rule: helper, is_new } = self.helper(HelperKey::AtLevel(whole, index), name, rule.place, role);
        if is_new {
            self.add_wrapping(helper, Operand::new(operand.symbol, false), rule.place);
            self.out.at_levels.insert(helper, (whole, index));
        }
        Operand { symbol: Symbol::Rule(helper), ..operand }
    }

    pub(super) fn add_wrapping(&mut self, helper: RuleId, operand: Operand, place: Place) {
        let fields = vec![Field { at: 0, name: None }];
        self.add(
            helper,
            Alternative {
                place,
                symbols: vec![operand.symbol],
                switches: [operand.switch].into_iter().collect(),
                fields,
                ..Alternative::default()
            },
        );
    }

    pub(super) fn optional(&mut self, item: &Expression, greed: Greed, place: Place, scope: &Scope<'_>) -> LoweredPart {
        let part = self.expression(item, scope);
        let Operand { symbol, silent, switch } = part.operand;
        let name = format!("{}?{}", self.spell_switched(symbol, switch), mark(greed));
        let Helper { rule, is_new } =
            self.helper(HelperKey::Optional(symbol, switch, greed), name, place, Role::Optional(symbol));
        if is_new {
            self.add_wrapping(rule, part.operand, place);
            self.add(rule, Alternative { place, ..Alternative::default() });
            if greed == Greed::Lazy {
                self.out.definitions[rule].alternatives.reverse();
            }
        }
        LoweredPart {
            operand: Operand::new(Symbol::Rule(rule), silent),
            routes: to_items(true, part.routes),
            ..part
        }
    }

    pub(super) fn repeat(&mut self, repeat: &Repeat, place: Place, scope: &Scope<'_>) -> LoweredPart {
        let part = self.expression(&repeat.item, scope);
        let separator = repeat
            .separator
            .as_ref()
            .map(|separator| self.expression(separator, scope).operand);
        let list = List {
            element: part.operand.symbol,
            separator: separator.map(|separator| separator.symbol),
            element_switch: part.operand.switch,
            separator_switch: separator.map_or(Switch::NONE, |separator| separator.switch),
            for_action: scope.for_action,
            tight: scope.is_tight,
            greed: repeat.greed,
        };
        let mut least = repeat.least;
        let mut most = repeat.most;
        let fault = if most.unwrap_or(least) > LARGEST_COUNT {
            Some(
                Report::error(place, format!("a count may be at most {LARGEST_COUNT}"))
                    .note("use `*` or `+`, and check the length afterwards"),
            )
        } else if most.is_some_and(|most| most < least) {
            Some(Report::error(place, "the least count is greater than the most"))
        } else {
            None
        };
        if self.out.definitions.len() > MOST_RULES {
            self.overflow(Report::error(
                place,
                format!("with this the grammar has more than {MOST_RULES} rules"),
            ));
        }
        if fault.is_some() || self.out.is_cut_short {
            if let Some(fault) = fault {
                self.reports.add(fault);
            }
            least = 1;
            most = Some(1);
        }
        if most.is_none() && scope.conventions.refuses_mistakes {
            self.deferred.repeated.push(Repeated {
                item: list.element,
                separator: list.separator,
                place,
            });
        }
        let rule = self.whole_list(list, least, most, repeat.trailing, place);
        LoweredPart {
            operand: Operand::new(Symbol::Rule(rule), part.operand.silent),
            routes: to_items(least == 0, part.routes),
            ..part
        }
    }

    fn whole_list(&mut self, list: List, least: usize, most: Option<usize>, trailing: bool, place: Place) -> RuleId {
        let mut counted = Vec::new();
        for count in 1..=most.unwrap_or(least.saturating_sub(1)) {
            let Helper { rule, is_new } =
                self.list_helper(list, ListPart::Exactly { count, required: least.min(count) }, place);
            if is_new {
                self.add(rule, list.extending(counted.last().copied(), count <= least, place));
            }
            counted.push(rule);
        }
        let filled = if most.is_some() {
            counted.split_off(least.max(1) - 1)
        } else {
            // Without a separator, the empty list can grow by itself.
            let least = if list.separator.is_none() { least } else { least.max(1) };
            let Helper { rule, is_new } = self.list_helper(list, ListPart::AtLeast(least), place);
            if is_new {
                let shortest = (least > 0).then(|| list.extending(counted.last().copied(), true, place));
                self.add(rule, shortest.unwrap_or(empty_list(place)));
                self.add(rule, list.extending(Some(rule), false, place));
            }
            if least == 0 {
                return rule;
            }
            vec![rule]
        };
        if let (&[only], 1.., false) = (&filled[..], least, trailing) {
            return only;
        }
        let Helper { rule, is_new } = self.list_helper(list, ListPart::Whole { least, most, trailing }, place);
        if is_new {
            for so_far in filled {
                let endings = [Some(None), trailing.then_some(list.separator)];
                for ending in endings.into_iter().flatten() {
                    let symbols = [Symbol::Rule(so_far)].into_iter().chain(ending).collect();
                    let adds = if ending.is_some() {
                        Addition::Separator
                    } else {
                        Addition::Nothing
                    };
                    let tight = Vec::from_iter((list.tight && ending.is_some()).then_some(1));
                    self.add(
                        rule,
                        Alternative {
                            place,
                            symbols,
                            tight,
                            switches: [Switch::NONE, list.separator_switch].into_iter().collect(),
                            list: Some(ListStep { continues: true, adds }),
                            ..Alternative::default()
                        },
                    );
                }
            }
            if least == 0 {
                self.add(rule, empty_list(place));
            }
        }
        rule
    }

    fn list_helper(&mut self, list: List, part: ListPart, place: Place) -> Helper {
        let (least, most, trailing) = match part {
            ListPart::Exactly { count, .. } => (count, Some(count), false),
            ListPart::AtLeast(least) => (least, None, false),
            ListPart::Whole { least, most, trailing } => (least, most, trailing),
        };
        let count = match (least, most) {
            (0, None) => "*".to_owned(),
            (1, None) => "+".to_owned(),
            (_, None) => format!("{{{least},}}"),
            (_, Some(most)) => format!("{{{least},{most}}}"),
        };
        let operator = if trailing { "%%" } else { "%" };
        let separator = list
            .separator
            .map(|separator| format!(" {operator} {}", self.spell_switched(separator, list.separator_switch)));
        let name = format!(
            "{}{count}{}{}",
            self.spell_switched(list.element, list.element_switch),
            mark(list.greed),
            separator.unwrap_or_default()
        );
        self.helper(
            HelperKey::List(list, part),
            name,
            place,
            Role::List { element: list.element, for_action: list.for_action },
        )
    }

    pub(super) fn group(&mut self, written: &[surface::Alternative], place: Place, scope: &Scope<'_>) -> LoweredPart {
        if let [
            surface::Alternative {
                elements,
                conditions,
                label: None,
                fallback: None,
                error: None,
                ..
            },
        ] = written
            && let ([element], []) = (&elements[..], &conditions[..])
            && !element.tight
            && !is_enclosed_operand(&element.expression, scope.rule)
        {
            self.note_attributes_in(&written[0]);
            let mut part = self.expression(&element.expression, &scope.within(element.name.as_ref()));
            part.routes.extend(self.route_to_label(element, part.operand.symbol));
            return LoweredPart {
                inner_names: element.name.clone().map_or(part.inner_names, |name| vec![name]),
                ..part
            };
        }
        let nothing = [surface::Alternative { place, ..surface::Alternative::default() }];
        let mut sequences = self.alternatives(if written.is_empty() { &nothing } else { written }, scope);
        let silent = sequences.iter().all(|sequence| sequence.silent);
        let routes: Vec<_> = sequences
            .iter_mut()
            .map(|one| std::mem::take(&mut one.alternative.routes))
            .collect();
        let shape = if self.needs_enum_for_labels(&routes) {
            Shape::Enum
        } else {
            shape(&mut sequences)
        };
        let alternatives = || sequences.iter().map(|sequence| &sequence.alternative);
        let mut inner_names: Vec<_> = alternatives()
            .flat_map(|one| &one.fields)
            .filter_map(|field| field.name.clone())
            .collect();
        inner_names.dedup_by(|a, b| shape == Shape::Single && a.text == b.text);

        let spellings: Vec<&str> = sequences.iter().map(|sequence| sequence.spelling.as_str()).collect();
        let name = format!("({})", spellings.join(" | "));
        let kept = alternatives().map(|one| {
            (
                one.symbols.clone(),
                one.fields.iter().map(|field| field.at).collect(),
                one.preference,
            )
        });
        let own_type = matches!(shape, Shape::Struct | Shape::Enum).then(|| (scope.group_name.clone(), place));
        let key = HelperKey::Group(name.clone(), kept.collect(), own_type);
        let Helper { rule, is_new } = self.helper(key, name, place, Role::Group(shape, scope.group_name.clone()));
        if is_new {
            for sequence in sequences {
                self.add(rule, sequence.alternative);
            }
        }
        LoweredPart {
            operand: Operand::new(Symbol::Rule(rule), silent),
            inner_names,
            routes: self.route_to_group(rule, shape, routes),
        }
    }
}

impl List {
    /// The alternative that adds one element to the list `so_far`.
    fn extending(self, so_far: Option<RuleId>, is_required: bool, place: Place) -> Alternative {
        let separator = self.separator.map(|separator| (separator, self.separator_switch));
        let before = so_far
            .into_iter()
            .flat_map(|so_far| [Some((Symbol::Rule(so_far), Switch::NONE)), separator]);
        let (symbols, switches): (Vec<Symbol>, Vec<Switch>) =
            before.flatten().chain([(self.element, self.element_switch)]).unzip();
        let fields = vec![Field { at: symbols.len() - 1, name: None }];
        let adds = match self.greed {
            _ if is_required => Addition::RequiredItem,
            Greed::Greedy => Addition::OptionalItem,
            Greed::Lazy => Addition::ReluctantItem,
        };
        let list = Some(ListStep { continues: so_far.is_some(), adds });
        let tight = (1..symbols.len()).filter(|_| self.tight).collect();
        Alternative {
            place,
            symbols,
            switches: switches.into_iter().collect(),
            fields,
            list,
            tight,
            ..Alternative::default()
        }
    }
}

/// To ANTLR, `(e)` in the rule `e` is no operand of an operator, so there the brackets must stay.
fn is_enclosed_operand(expression: &Expression, rule: &surface::Rule) -> bool {
    rule.conventions.precedence == Precedence::ByOrder
        && matches!(&expression.form, Form::Reference(name, _) if name.text == rule.name.text)
}

fn mark(greed: Greed) -> &'static str {
    if greed == Greed::Lazy { "?" } else { "" }
}

fn empty_list(place: Place) -> Alternative {
    Alternative {
        place,
        list: Some(ListStep { continues: false, adds: Addition::Nothing }),
        ..Alternative::default()
    }
}

/// Decides what a group keeps. A choice of single tokens keeps the token, literal or not.
fn shape(sequences: &mut [Sequence]) -> Shape {
    let is_token = |one: &Alternative| matches!(one.only_symbol(), Some(Symbol::Terminal(_))) && one.label.is_none();
    if sequences.iter().all(|sequence| is_token(&sequence.alternative)) {
        for sequence in sequences.iter_mut().filter(|sequence| sequence.alternative.fields.is_empty()) {
            let only = sequence.alternative.only_position();
            sequence.alternative.fields.extend(only.map(|at| Field { at, name: None }));
        }
        return Shape::Single;
    }
    match sequences {
        [
            Sequence {
                alternative: Alternative { fields, label: None, .. },
                ..
            },
        ] => match &fields[..] {
            [] => Shape::Span,
            [_] => Shape::Single,
            [Field { name: None, .. }, ..] => Shape::Tuple,
            _ => Shape::Struct,
        },
        _ => Shape::Enum,
    }
}
