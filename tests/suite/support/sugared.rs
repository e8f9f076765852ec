//! Random grammars with groups, repetition and levels, and their ordered trees straight from the definition.
//! It shares no code with Tailwood, and knows nothing of helpers or of copies of a rule.

use super::numbers::Numbers;
use std::collections::HashMap;

pub enum Expression {
    Letter(char),
    Rule(usize),
    Group(Vec<Alternative>),
    Optional(Box<Expression>),
    Repeat {
        item: Box<Expression>,
        least: usize,
        most: Option<usize>,
        separator: Option<char>,
        trailing: bool,
    },
}

#[derive(Default)]
pub struct Alternative {
    parts: Vec<Expression>,
    /// -1 for `#[avoid]`, and 1 for `#[prefer]`.
    preference: i8,
    operator: Option<Operator>,
}

/// An alternative of rule 0 with a level of its own. Its parts stand between its operands.
#[derive(Clone, Copy)]
struct Operator {
    strength: usize,
    associativity: &'static str,
    left: bool,
    right: Operand,
}

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Absent,
    Present,
    Optional,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Flavour {
    Plain,
    Levels,
    Preferences,
    /// It may repeat what can be empty.
    Abnf,
}

pub struct Sugared {
    rules: Vec<Vec<Alternative>>,
    flavour: Flavour,
}

struct Maker<'n> {
    numbers: &'n mut Numbers,
    rules: usize,
    flavour: Flavour,
}

impl Maker<'_> {
    fn letter(&mut self) -> char {
        *self.numbers.pick(&['a', 'a', 'b'])
    }

    fn expression(&mut self, depth: usize) -> Expression {
        match self.numbers.below(if depth == 0 { 5 } else { 10 }) {
            0..=2 => Expression::Letter(self.letter()),
            3..=4 => Expression::Rule(self.numbers.below(self.rules)),
            5 => Expression::Group(self.alternatives(depth - 1)),
            6 => Expression::Optional(Box::new(self.expression(depth - 1))),
            _ => {
                let (least, most) =
                    *self
                        .numbers
                        .pick(&[(0, None), (1, None), (0, None), (2, None), (0, Some(2)), (1, Some(3))]);
                let separator = (self.flavour != Flavour::Abnf && self.numbers.below(5) == 0).then(|| self.letter());
                let trailing = separator.is_some() && self.numbers.below(2) == 0;
                Expression::Repeat {
                    item: Box::new(self.expression(depth - 1)),
                    least,
                    most,
                    separator,
                    trailing,
                }
            }
        }
    }

    fn alternatives(&mut self, depth: usize) -> Vec<Alternative> {
        let count = *self.numbers.pick(&[1, 1, 2, 2, 3]);
        let alternative = |_| {
            let len = *self.numbers.pick(&[0, 1, 1, 1, 2, 2, 2, 3]);
            let preference = if self.flavour == Flavour::Preferences {
                *self.numbers.pick(&[-1, 0, 0, 0, 1])
            } else {
                0
            };
            Alternative {
                parts: (0..len).map(|_| self.expression(depth)).collect(),
                preference,
                operator: None,
            }
        };
        (0..count).map(alternative).collect()
    }

    /// Letters stand at the edges of all parts, so an operand is only where the operator says.
    fn operators(&mut self) -> Vec<Alternative> {
        let levels = 1 + self.numbers.below(3);
        let mut alternative = |operator: Option<Operator>| {
            let mut parts = vec![Expression::Letter(self.letter())];
            if self.numbers.below(4) == 0 {
                parts.extend([self.expression(1), Expression::Letter(self.letter())]);
            }
            let operator = operator.map(|operator| match self.numbers.below(6) {
                0 => Operator { left: false, ..operator },
                1 => Operator { right: Operand::Absent, ..operator },
                2 => Operator { left: false, right: Operand::Optional, ..operator },
                _ => Operator {
                    associativity: ["", "#[left]", "#[right]"][self.numbers.below(3)],
                    ..operator
                },
            });
            Alternative { parts, preference: 0, operator }
        };
        let operators = (0..levels).rev().map(|strength| {
            Some(Operator {
                strength,
                associativity: "",
                left: true,
                right: Operand::Present,
            })
        });
        [None].into_iter().chain(operators).map(&mut alternative).collect()
    }
}

impl Sugared {
    pub fn random(numbers: &mut Numbers, flavour: Flavour) -> Self {
        let rules = 1 + numbers.below(3);
        let mut maker = Maker { rules, numbers, flavour };
        let rule = |rule| {
            if rule == 0 && flavour == Flavour::Levels {
                maker.operators()
            } else {
                maker.alternatives(2)
            }
        };
        Self { rules: (0..rules).map(rule).collect(), flavour }
    }

    pub fn text(&self) -> String {
        let end = if self.flavour == Flavour::Abnf { "\n" } else { ";\n" };
        self.rules
            .iter()
            .enumerate()
            .map(|(rule, all)| format!("R{rule} = {}{end}", self.choice(all, true)))
            .collect()
    }

    fn choice(&self, alternatives: &[Alternative], is_labelled: bool) -> String {
        let is_abnf = self.flavour == Flavour::Abnf;
        let alternative = |(index, one): (usize, &Alternative)| {
            let parts: Vec<String> = one.parts.iter().map(|part| self.spell(part)).collect();
            let parts = format!("{} {}", if is_abnf { "\"\"" } else { "()" }, parts.join(" "));
            let label = if is_labelled && !is_abnf {
                format!(" => A{index}")
            } else {
                String::new()
            };
            let bar = if index == 0 {
                ""
            } else if is_abnf {
                " / "
            } else {
                " | "
            };
            match one.operator {
                None => format!(
                    "{bar}{} {parts}{label}",
                    ["#[avoid]", "", "#[prefer]"][(one.preference + 1) as usize]
                ),
                Some(Operator { associativity, left, right, .. }) => {
                    format!(
                        " > {associativity} {} {parts} {}{label}",
                        if left { "R0" } else { "" },
                        ["", "R0", "R0?"][right as usize]
                    )
                }
            }
        };
        alternatives.iter().enumerate().map(alternative).collect()
    }

    fn spell(&self, expression: &Expression) -> String {
        let is_abnf = self.flavour == Flavour::Abnf;
        match expression {
            Expression::Letter(letter) => format!("\"{letter}\""),
            Expression::Rule(rule) => format!("R{rule}"),
            Expression::Group(alternatives) => format!("({})", self.choice(alternatives, false)),
            Expression::Optional(item) if is_abnf => format!("[{}]", self.spell(item)),
            Expression::Optional(item) => format!("({})?", self.spell(item)),
            Expression::Repeat { item, least, most, separator, trailing } => {
                let item = self.spell(item);
                let most = most.map(|most| most.to_string()).unwrap_or_default();
                let separator = separator.map(|letter| format!(" {} \"{letter}\"", if *trailing { "%%" } else { "%" }));
                if is_abnf {
                    format!("{least}*{most}({item})")
                } else {
                    format!("({item}){{{least},{most}}}{}", separator.unwrap_or_default())
                }
            }
        }
    }

    /// The ordered tree of `input`, as an S-expression.
    pub fn ordered_tree(&self, input: &str) -> Option<String> {
        let mut search = Search {
            grammar: self,
            input: input.as_bytes(),
            known: HashMap::new(),
        };
        search
            .rule(0, (0, 0), Span { start: 0, end: input.len(), above: 0 })
            .map(|tree| tree.text[1..].to_owned())
    }
}

/// A tree as its choices, by which trees are ordered, and as text.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Tree {
    choices: Vec<u8>,
    text: String,
}

const MORE: u8 = 0;
const STOP: u8 = 1;
/// An empty item that a list need not have. It can be needed only before a separator.
const IDLE: u8 = 2;

impl Tree {
    fn choosing(choice: u8) -> Self {
        Self { choices: vec![choice], text: String::new() }
    }

    fn then(mut self, next: Self) -> Self {
        self.choices.extend(next.choices);
        self.text += &next.text;
        self
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Span {
    start: usize,
    end: usize,
    /// A bit for each rule above that has this span.
    above: u8,
}

/// The least strength of an operator on the left edge, and on the right.
type Bounds = (usize, usize);

struct Search<'g> {
    grammar: &'g Sugared,
    input: &'g [u8],
    known: HashMap<(usize, Bounds, Span), Option<Tree>>,
}

type Part<'p, 'g> = &'p dyn Fn(&mut Search<'g>, Span) -> Option<Tree>;

impl<'g> Search<'g> {
    /// The least of all ways to divide `span` between two parts.
    fn both(&mut self, span: Span, first: Part<'_, 'g>, second: Part<'_, 'g>) -> Option<Tree> {
        let part = |start, end| Span {
            start,
            end,
            above: if (start, end) == (span.start, span.end) {
                span.above
            } else {
                0
            },
        };
        let divided = |middle| Some(first(self, part(span.start, middle))?.then(second(self, part(middle, span.end))?));
        (span.start..=span.end).filter_map(divided).min()
    }

    fn rule(&mut self, rule: usize, bounds: Bounds, span: Span) -> Option<Tree> {
        if span.above >> rule & 1 != 0 {
            return None;
        } else if let Some(known) = self.known.get(&(rule, bounds, span)) {
            return known.clone();
        }
        let found = self.choice(
            &self.grammar.rules[rule],
            bounds,
            Span { above: span.above | 1 << rule, ..span },
        );
        let tree = found.map(|Tree { choices, text }| {
            let title = if self.grammar.flavour == Flavour::Abnf {
                format!("R{rule}")
            } else {
                format!("A{}", choices[0])
            };
            Tree { choices, text: format!(" ({title}{text})") }
        });
        self.known.insert((rule, bounds, span), tree.clone());
        tree
    }

    fn choice(&mut self, alternatives: &'g [Alternative], bounds: Bounds, span: Span) -> Option<Tree> {
        let found = alternatives.iter().zip(0..).filter_map(|(one, index)| {
            let tree = match one.operator {
                None => self.sequence(&one.parts, span),
                Some(operator) => self.operation(operator, &one.parts, bounds, span),
            };
            Some((-one.preference, Tree::choosing(index).then(tree?)))
        });
        found.min().map(|(_, tree)| tree)
    }

    fn operation(
        &mut self,
        operator: Operator,
        parts: &'g [Expression],
        (left, right): Bounds,
        span: Span,
    ) -> Option<Tree> {
        let Operator { strength, associativity, .. } = operator;
        let last = |search: &mut Self, span: Span| {
            let bounds = (strength + usize::from(associativity == "#[left]"), right);
            let operand = (operator.right != Operand::Absent && strength >= right)
                .then(|| search.rule(0, bounds, span))
                .flatten();
            match operator.right {
                Operand::Absent => (span.start == span.end).then(Tree::default),
                Operand::Present => operand,
                Operand::Optional if span.start == span.end => Some(Tree::choosing(STOP)),
                Operand::Optional => Some(Tree::choosing(MORE).then(operand?)),
            }
        };
        let rest = |search: &mut Self, span| search.both(span, &|search, span| search.sequence(parts, span), &last);
        if !operator.left {
            return rest(self, span);
        }
        let bounds = (left, strength + usize::from(associativity == "#[right]"));
        self.both(span, &|search, span| search.rule(0, bounds, span), &rest)
            .filter(|_| strength >= left)
    }

    fn sequence(&mut self, parts: &'g [Expression], span: Span) -> Option<Tree> {
        let Some((first, rest)) = parts.split_first() else {
            return (span.start == span.end).then(Tree::default);
        };
        self.both(span, &|search, span| search.expression(first, span), &|search, span| {
            search.sequence(rest, span)
        })
    }

    fn letter(&self, letter: char, span: Span) -> Option<Tree> {
        (self.input[span.start..span.end] == [letter as u8]).then(|| Tree {
            choices: Vec::new(),
            text: format!(" \"{letter}\""),
        })
    }

    fn expression(&mut self, expression: &'g Expression, span: Span) -> Option<Tree> {
        match expression {
            Expression::Letter(letter) => self.letter(*letter, span),
            Expression::Rule(rule) => self.rule(*rule, (0, 0), span),
            Expression::Group(alternatives) => self.choice(alternatives, (0, 0), span),
            Expression::Optional(item) => {
                let taken = self.expression(item, span).map(|tree| Tree::choosing(MORE).then(tree));
                taken.or((span.start == span.end).then(|| Tree::choosing(STOP)))
            }
            Expression::Repeat { .. } => self.list(expression, 0, span),
        }
    }

    /// What is left of a list that has `count` items.
    fn list(&mut self, list: &'g Expression, count: usize, span: Span) -> Option<Tree> {
        let &Expression::Repeat { ref item, least, most, separator, trailing } = list else {
            unreachable!()
        };
        let separator = separator.filter(|_| count > 0);
        let one_more = |search: &mut Self, span: Span| {
            let is_idle = span.start == span.end && count >= least;
            let tree = match separator {
                _ if is_idle && (count > 0 || most.is_none()) => return None,
                Some(letter) => search.both(span, &|search, span| search.letter(letter, span), &|search, span| {
                    search.expression(item, span)
                }),
                None => search.expression(item, span),
            };
            Some(Tree::choosing(if is_idle { IDLE } else { MORE }).then(tree?))
        };
        let longer = (Some(count) != most)
            .then(|| self.both(span, &one_more, &|search, span| search.list(list, count + 1, span)));
        let trailed = separator.filter(|_| trailing).and_then(|letter| self.letter(letter, span));
        let ending = trailed
            .map(|letter| Tree::choosing(MORE).then(letter))
            .or((span.start == span.end).then(|| Tree::choosing(STOP)));
        let stopped = ending
            .filter(|_| count >= least)
            .map(|ending| Tree::choosing(STOP).then(ending));
        longer.flatten().into_iter().chain(stopped).min()
    }
}
