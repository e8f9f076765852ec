//! Random grammars with conditions, flags and levels, and what they mean, straight from the definition.
//!
//! It shares no code with Tailwood. Every rule is spelt out for every setting of the flags and every bound on its
//! operators, and then each way to derive each span is counted.

use super::numbers::Numbers;
use std::collections::HashMap;

/// They end no word, so they need no space between them. Conditions may also ask for both together, which is a literal
/// that no rule takes.
pub const LETTERS: [char; 2] = ['+', '→'];
const BOTH: &str = "+→";
const FLAGS: [&str; 2] = ["F", "G"];

/// A bit for each flag that is on.
type Flags = u8;

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Letter(char),
    Both,
    LineBreak,
    End,
    Flag(usize),
}

#[derive(Clone)]
struct Condition {
    is_required: bool,
    subjects: Vec<Subject>,
}

#[derive(Clone)]
enum Part {
    Letter(char),
    Rule(usize),
    Condition(Condition),
    Switched(Box<Part>, usize, bool),
    Group(Vec<Alternative>),
    Optional(Box<Part>),
    /// One or more, with this letter between them.
    List(Box<Part>, char),
    /// Rule 0 at the left edge of one of its own operators, and at the right edge.
    LeftOperand,
    RightOperand,
}

#[derive(Clone, Default)]
struct Alternative {
    parts: Vec<Part>,
    is_fallback: bool,
    is_mistake: bool,
    /// The strength of its own level, and its associativity.
    level: Option<(usize, &'static str)>,
}

pub struct Conditional {
    rules: Vec<Vec<Alternative>>,
    /// The flag that a skipped line break needs, and whether it must be on.
    line_breaks: Option<(usize, bool)>,
}

struct Maker<'n> {
    numbers: &'n mut Numbers,
    rules: usize,
}

impl Maker<'_> {
    fn one_in(&mut self, chances: usize) -> bool {
        self.numbers.below(chances) == 0
    }

    fn letter(&mut self) -> Part {
        Part::Letter(*self.numbers.pick(&LETTERS))
    }

    fn condition(&mut self) -> Part {
        use Subject::{Both, End, Flag, Letter, LineBreak};
        let all = [
            Letter(LETTERS[0]),
            Letter(LETTERS[1]),
            Both,
            LineBreak,
            LineBreak,
            End,
            Flag(0),
            Flag(0),
            Flag(1),
        ];
        let subjects = (0..=self.numbers.below(2)).map(|_| *self.numbers.pick(&all)).collect();
        Part::Condition(Condition { is_required: self.one_in(2), subjects })
    }

    fn perhaps_switched(&mut self, part: Part) -> Part {
        if !self.one_in(3) {
            return part;
        }
        let switched = Part::Switched(Box::new(part), self.numbers.below(FLAGS.len()), !self.one_in(3));
        self.perhaps_switched(switched)
    }

    fn part(&mut self, depth: usize) -> Part {
        let part = match self.numbers.below(if depth == 0 { 6 } else { 9 }) {
            0..=2 => self.letter(),
            3..=5 => Part::Rule(self.numbers.below(self.rules)),
            6 => Part::Group(self.alternatives(depth - 1)),
            7 => Part::Optional(Box::new(self.part(depth - 1))),
            _ => Part::List(Box::new(self.part(depth - 1)), *self.numbers.pick(&LETTERS)),
        };
        self.perhaps_switched(part)
    }

    fn with_conditions(&mut self, mut parts: Vec<Part>) -> Vec<Part> {
        while self.one_in(3) {
            parts.insert(self.numbers.below(parts.len() + 1), self.condition());
        }
        parts
    }

    fn alternatives(&mut self, depth: usize) -> Vec<Alternative> {
        let count = 1 + self.numbers.below(3);
        let alternative = |index| {
            let is_fallback = index > 0 && self.one_in(4);
            let len = if is_fallback {
                0
            } else {
                *self.numbers.pick(&[0, 1, 1, 2, 2, 3])
            };
            let parts = (0..len).map(|_| self.part(depth)).collect();
            Alternative {
                parts: self.with_conditions(parts),
                is_fallback,
                is_mistake: !is_fallback && index > 0 && self.one_in(6),
                level: None,
            }
        };
        (0..count).map(alternative).collect()
    }

    /// Letters stand at the edges of what lies between the operands, so an operand is only where an operator has one.
    fn operators(&mut self) -> Vec<Alternative> {
        let strengths = (0..=self.numbers.below(2)).rev().map(Some);
        let alternative = |strength: Option<usize>| {
            let mut parts = vec![self.letter()];
            if self.one_in(3) {
                parts.extend([self.part(1), self.letter()]);
            }
            let [has_left, has_right] = match strength {
                Some(_) => *self.numbers.pick(&[[true, true], [true, true], [true, false], [false, true]]),
                None => [false, false],
            };
            if has_left {
                parts.insert(0, self.perhaps_switched(Part::LeftOperand));
            }
            if has_right {
                parts.push(self.perhaps_switched(Part::RightOperand));
            }
            let sides: &[&str] = if has_left && has_right {
                &["", "#[left]", "#[right]"]
            } else {
                &[""]
            };
            Alternative {
                parts: self.with_conditions(parts),
                is_mistake: strength.is_some() && self.one_in(8),
                level: strength.map(|strength| (strength, *self.numbers.pick(sides))),
                is_fallback: false,
            }
        };
        [None].into_iter().chain(strengths).map(alternative).collect()
    }
}

impl Conditional {
    pub fn random(numbers: &mut Numbers) -> Self {
        let mut maker = Maker { rules: 1 + numbers.below(3), numbers };
        let line_breaks = maker.one_in(3).then(|| (0, !maker.one_in(3)));
        let rules = (0..maker.rules).map(|rule| {
            if rule == 0 && maker.one_in(3) {
                maker.operators()
            } else {
                maker.alternatives(1)
            }
        });
        Self { rules: rules.collect(), line_breaks }
    }

    pub fn text(&self) -> String {
        let when = self
            .line_breaks
            .map(|(flag, is_on)| format!("#[when({}{})]", if is_on { "" } else { "!" }, FLAGS[flag]));
        let mut text = format!(
            r#"flag F, G; skip " "; {} skip "\n"; token NL = "\n";"#,
            when.unwrap_or_default()
        );
        for (rule, alternatives) in self.rules.iter().enumerate() {
            text += &format!("\nR{rule} = {};", choice(alternatives));
        }
        text
    }

    /// The grammar with no flags, levels, sugar or mistakes.
    pub fn spelt_out(&self) -> SpeltOut {
        let mut expander = Expander {
            grammar: self,
            known: HashMap::new(),
            rules: Vec::new(),
        };
        expander.rule(0, 0, (0, 0));
        SpeltOut {
            rules: expander.rules,
            line_breaks: self.line_breaks,
        }
    }
}

fn choice(alternatives: &[Alternative]) -> String {
    let spell_one = |(index, one): (usize, &Alternative)| {
        let bar = match one.level {
            Some((_, side)) => format!(" > {side}"),
            None if index > 0 => " |".to_owned(),
            None => String::new(),
        };
        let attribute = match (one.is_fallback, one.is_mistake) {
            (true, _) => "#[fallback]",
            (_, true) => r#"#[error("a mistake")]"#,
            _ => "",
        };
        format!(
            "{bar} {attribute} {} ()",
            one.parts.iter().map(spell).collect::<Vec<_>>().join(" ")
        )
    };
    alternatives.iter().enumerate().map(spell_one).collect()
}

fn spell(part: &Part) -> String {
    let subject = |subject: &Subject| match *subject {
        Subject::Letter(letter) => format!("\"{letter}\""),
        Subject::Both => format!("{BOTH:?}"),
        Subject::LineBreak => "NL".to_owned(),
        Subject::End => "EOF".to_owned(),
        Subject::Flag(flag) => FLAGS[flag].to_owned(),
    };
    match part {
        Part::Letter(letter) => format!("\"{letter}\""),
        Part::Rule(rule) => format!("R{rule}"),
        Part::LeftOperand | Part::RightOperand => "R0".to_owned(),
        Part::Condition(Condition { is_required, subjects }) => {
            let subjects: Vec<String> = subjects.iter().map(subject).collect();
            format!("{}({})", if *is_required { '&' } else { '!' }, subjects.join(" | "))
        }
        Part::Switched(part, flag, is_on) => {
            format!("{}[{}{}]", spell(part), if *is_on { '+' } else { '-' }, FLAGS[*flag])
        }
        Part::Group(alternatives) => format!("({})", choice(alternatives)),
        Part::Optional(part) => format!("({})?", spell(part)),
        Part::List(part, separator) => format!("(({})+ % \"{separator}\")", spell(part)),
    }
}

/// The least strength of an operator on the left edge, and on the right.
type Bounds = (usize, usize);

#[derive(Clone)]
enum Symbol {
    Letter(char, Flags),
    Rule(usize),
    Condition(Condition, Flags),
    Fallback,
}

struct Expander<'g> {
    grammar: &'g Conditional,
    known: HashMap<(usize, Flags, Bounds), usize>,
    rules: Vec<Vec<Vec<Symbol>>>,
}

impl Expander<'_> {
    fn rule(&mut self, rule: usize, flags: Flags, bounds: Bounds) -> Symbol {
        if let Some(&known) = self.known.get(&(rule, flags, bounds)) {
            return Symbol::Rule(known);
        }
        self.known.insert((rule, flags, bounds), self.rules.len());
        self.define(|this, _| this.choice(&this.grammar.rules[rule], flags, bounds))
    }

    fn define(&mut self, productions: impl FnOnce(&mut Self, Symbol) -> Vec<Vec<Symbol>>) -> Symbol {
        let number = self.rules.len();
        self.rules.push(Vec::new());
        self.rules[number] = productions(self, Symbol::Rule(number));
        Symbol::Rule(number)
    }

    fn choice(&mut self, alternatives: &[Alternative], flags: Flags, (left, right): Bounds) -> Vec<Vec<Symbol>> {
        let production = |one: &Alternative| {
            let (strength, side) = one.level.unwrap_or_default();
            // An operator that is too weak for an edge has no operand there.
            let operands = [
                (strength >= left).then_some((left, strength + usize::from(side == "#[right]"))),
                (strength >= right).then_some((strength + usize::from(side == "#[left]"), right)),
            ];
            let symbols = one.parts.iter().map(|part| self.symbol(part, flags, operands));
            symbols.chain(one.is_fallback.then_some(Symbol::Fallback)).collect()
        };
        alternatives.iter().filter(|one| !one.is_mistake).map(production).collect()
    }

    fn symbol(&mut self, part: &Part, flags: Flags, operands: [Option<Bounds>; 2]) -> Symbol {
        match part {
            Part::Letter(letter) => Symbol::Letter(*letter, flags),
            Part::Rule(rule) => self.rule(*rule, flags, (0, 0)),
            Part::Condition(condition) => Symbol::Condition(condition.clone(), flags),
            Part::Switched(part, flag, is_on) => {
                self.symbol(part, flags & !(1 << flag) | u8::from(*is_on) << flag, operands)
            }
            Part::Group(alternatives) => self.define(|this, _| this.choice(alternatives, flags, (0, 0))),
            Part::Optional(part) => self.define(|this, _| vec![vec![this.symbol(part, flags, operands)], Vec::new()]),
            Part::List(part, separator) => self.define(|this, list| {
                let item = this.symbol(part, flags, operands);
                vec![vec![item.clone()], vec![item, Symbol::Letter(*separator, flags), list]]
            }),
            Part::LeftOperand | Part::RightOperand => match operands[usize::from(matches!(part, Part::RightOperand))] {
                Some(bounds) => self.rule(0, flags, bounds),
                None => self.define(|_, _| Vec::new()),
            },
        }
    }
}

pub struct SpeltOut {
    rules: Vec<Vec<Vec<Symbol>>>,
    line_breaks: Option<(usize, bool)>,
}

/// A token or the end, with all that conditions can ask of the place before it.
#[derive(Clone, Copy)]
pub struct Place {
    letter: Option<char>,
    is_at_both: bool,
    follows_line_break: bool,
    falls_back: bool,
}

/// The most places that a text may have.
pub const LONGEST: usize = 8;

type Counts = [u64; LONGEST + 1];

impl SpeltOut {
    /// The places of all tokens of `text`, and the place after them. `None` if a token is refused.
    pub fn read(&self, text: &str) -> Option<(Vec<Place>, Place)> {
        let mut places = Vec::new();
        let mut next = Place {
            letter: None,
            is_at_both: false,
            follows_line_break: false,
            falls_back: false,
        };
        let blank = next;
        for (offset, character) in text.char_indices() {
            next.follows_line_break |= character == '\n';
            if LETTERS.contains(&character) {
                next.is_at_both = text[offset..].starts_with(BOTH);
                places.push(self.take(&places, next, Some(character))?);
                next = blank;
            }
        }
        Some((places, next))
    }

    /// `next` with `letter`, or with the end, if that can come there. It falls back only if it has to.
    pub fn take(&self, before: &[Place], next: Place, letter: Option<char>) -> Option<Place> {
        let mut looks = [false, true].into_iter().map(|falls_back| Place { letter, falls_back, ..next });
        looks.find(|&place| self.count_within(&[before, &[place]].concat(), 1, usize::MAX) > 0)
    }

    /// The number of trees of `places`, of which the last is the end.
    pub fn count(&self, places: &[Place]) -> String {
        // No tree without a cycle needs this many rounds.
        let rounds = self.rules.len() * places.len() + 2;
        let [some, more] = [rounds, 2 * rounds].map(|rounds| self.count_within(places, u64::MAX, rounds));
        if some == more && some < u64::MAX {
            some.to_string()
        } else {
            "infinite".to_owned()
        }
    }

    /// Counts up to `most`. If the last place has a token, any tokens may follow it, and no condition asks about those.
    fn count_within(&self, places: &[Place], most: u64, rounds: usize) -> u64 {
        let last = places[places.len() - 1];
        let end = places.len() - usize::from(last.letter.is_none());
        let mut table = vec![vec![[0; LONGEST + 1]; self.rules.len()]; end + 1];
        for start in (0..=end).rev() {
            for _ in 0..rounds {
                let mut has_changed = false;
                for (rule, productions) in self.rules.iter().enumerate().rev() {
                    let mut sum: Counts = [0; LONGEST + 1];
                    for production in productions {
                        let counts = self.ends(production, start, places, &table);
                        for at in start..=end {
                            sum[at] = sum[at].saturating_add(counts[at]).min(most);
                        }
                    }
                    has_changed |= std::mem::replace(&mut table[start][rule], sum) != sum;
                }
                if !has_changed {
                    break;
                }
            }
        }
        if last.letter.is_some() || self.allows_skips(last, 0) {
            table[0][0][end]
        } else {
            0
        }
    }

    /// In how many ways `production` reaches from `start` to each position.
    fn ends(&self, production: &[Symbol], start: usize, places: &[Place], table: &[Vec<Counts>]) -> Counts {
        let mut counts: Counts = [0; LONGEST + 1];
        counts[start] = 1;
        for symbol in production {
            let mut next: Counts = [0; LONGEST + 1];
            for at in start..table.len() {
                let ways = counts[at];
                let mut add = |end: usize, more: u64| next[end] = next[end].saturating_add(ways.saturating_mul(more));
                match (symbol, places.get(at)) {
                    _ if ways == 0 => {}
                    (Symbol::Rule(rule), _) => (at..table.len()).for_each(|end| add(end, table[at][*rule][end])),
                    (Symbol::Letter(letter, flags), Some(&place)) => {
                        add(
                            at + 1,
                            u64::from(place.letter == Some(*letter) && self.allows_skips(place, *flags)),
                        );
                    }
                    (Symbol::Condition(condition, flags), place) => add(at, u64::from(holds(condition, *flags, place))),
                    (Symbol::Fallback, Some(place)) => add(at, u64::from(place.falls_back)),
                    (Symbol::Letter(..) | Symbol::Fallback, None) => add(at, 1),
                }
            }
            counts = next;
        }
        counts
    }

    fn allows_skips(&self, place: Place, flags: Flags) -> bool {
        !place.follows_line_break || self.line_breaks.is_none_or(|(flag, is_on)| (flags >> flag & 1 != 0) == is_on)
    }
}

/// With no `place`, whether it can hold before some token.
fn holds(Condition { is_required, subjects }: &Condition, flags: Flags, place: Option<&Place>) -> bool {
    let is_met = |subject: &Subject| match (*subject, place) {
        (Subject::Flag(flag), _) => flags >> flag & 1 != 0,
        (_, None) => *is_required,
        (Subject::Letter(letter), Some(place)) => place.letter == Some(letter),
        (Subject::Both, Some(place)) => place.is_at_both,
        (Subject::LineBreak, Some(place)) => place.follows_line_break,
        (Subject::End, Some(place)) => place.letter.is_none(),
    };
    subjects.iter().any(is_met) == *is_required
}
