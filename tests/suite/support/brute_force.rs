//! Parsing by trying every split, straight from the definition of a derivation. It shares no code with Tailwood.

use std::collections::{HashMap, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Terminal(char),
    Rule(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Production {
    pub symbols: Vec<Symbol>,
    pub unless: Option<char>,
}

/// Rule 0 is the start. Rule `r` is called `Rr`, and its alternative `p` is labelled `Rr_p`.
#[derive(Clone)]
pub struct Cfg(pub Vec<Vec<Production>>);

/// A symbol over a span.
pub type Part = (Symbol, usize, usize);
/// A rule over a span.
pub type Constituent = (usize, usize, usize);

impl Cfg {
    /// Drops repeated alternatives, and gives a way out to rules that derive nothing, since both are errors.
    pub fn new(mut rules: Vec<Vec<Production>>) -> Self {
        let mut productive = vec![false; rules.len()];
        for last in (0..rules.len()).rev() {
            for _ in 0..rules.len() {
                for (rule, productions) in rules.iter().enumerate() {
                    let ends = |symbol: &Symbol| !matches!(*symbol, Symbol::Rule(used) if !productive[used]);
                    productive[rule] = productions.iter().any(|production| production.symbols.iter().all(ends));
                }
            }
            if !productive[last] {
                rules[last].push(Production { symbols: vec![Symbol::Terminal('a')], unless: None });
            }
            let all = rules[last].clone();
            rules[last] = all
                .iter()
                .enumerate()
                .filter(|(at, one)| !all[..*at].contains(one))
                .map(|(_, one)| one.clone())
                .collect();
        }
        Self(rules)
    }

    pub fn text(&self) -> String {
        let rule = |(rule, productions): (usize, &Vec<Production>)| {
            let alternative = |(index, production): (usize, &Production)| {
                let symbols = production.symbols.iter().map(|symbol| match symbol {
                    Symbol::Terminal(letter) => format!("\"{letter}\" "),
                    Symbol::Rule(rule) => format!("R{rule} "),
                });
                let unless = production.unless.map(|letter| format!("!\"{letter}\" ")).unwrap_or_default();
                format!("() {}{unless}=> R{rule}_{index}", symbols.collect::<String>())
            };
            format!(
                "R{rule} = {};\n",
                productions.iter().enumerate().map(alternative).collect::<Vec<_>>().join(" | ")
            )
        };
        self.0.iter().enumerate().map(rule).collect()
    }

    /// Whether some sentence starts with `prefix`. Takes no account of restrictions.
    pub fn has_prefix(&self, prefix: &str) -> bool {
        let chart = Chart::new(self, prefix);
        let len = prefix.len();
        // (rule, i): the rule derives something that starts with all of the prefix from i on.
        let mut open: HashSet<(usize, usize)> = (0..self.0.len()).map(|rule| (rule, len)).collect();
        loop {
            let before = open.len();
            for (rule, start) in (0..self.0.len()).flat_map(|rule| (0..len).map(move |start| (rule, start))) {
                for Production { symbols, .. } in &self.0[rule] {
                    let reaches = |at: usize, end: usize| {
                        let overhangs =
                            matches!(symbols.get(at), Some(&Symbol::Rule(next)) if open.contains(&(next, end)));
                        (end == len || overhangs) && !chart.splits(&symbols[..at], start, end).is_empty()
                    };
                    if (0..=symbols.len()).any(|at| (start..=len).any(|end| reaches(at, end))) {
                        open.insert((rule, start));
                    }
                }
            }
            if open.len() == before {
                return open.contains(&(0, 0));
            }
        }
    }
}

impl std::fmt::Debug for Cfg {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text())
    }
}

pub struct Chart<'g> {
    grammar: &'g Cfg,
    input: Vec<char>,
    derived: HashSet<Constituent>,
}

impl<'g> Chart<'g> {
    pub fn new(grammar: &'g Cfg, input: &str) -> Self {
        let mut chart = Self {
            grammar,
            input: input.chars().collect(),
            derived: HashSet::new(),
        };
        for len in 0..=chart.input.len() {
            for start in 0..=chart.input.len() - len {
                let is_new = |chart: &Self, found: &Constituent| {
                    !chart.derived.contains(found) && !chart.ways(*found).is_empty()
                };
                while let Some(found) = (0..grammar.0.len())
                    .map(|rule| (rule, start, start + len))
                    .find(|found| is_new(&chart, found))
                {
                    chart.derived.insert(found);
                }
            }
        }
        chart
    }

    pub fn root(&self) -> Constituent {
        (0, 0, self.input.len())
    }

    pub fn splits(&self, symbols: &[Symbol], start: usize, end: usize) -> Vec<Vec<Part>> {
        let Some((&first, rest)) = symbols.split_first() else {
            return Vec::from_iter((start == end).then(Vec::new));
        };
        let fits = |&middle: &usize| match first {
            Symbol::Terminal(letter) => middle == start + 1 && self.input[start] == letter,
            Symbol::Rule(rule) => self.derived.contains(&(rule, start, middle)),
        };
        let with_first = |middle| {
            self.splits(rest, middle, end)
                .into_iter()
                .map(move |rest| [vec![(first, start, middle)], rest].concat())
        };
        (start..=end).filter(fits).flat_map(with_first).collect()
    }

    /// Each alternative with each split, the earlier alternative and then the shorter first child first.
    pub fn ways(&self, (rule, start, end): Constituent) -> Vec<(usize, Vec<Part>)> {
        let allowed = |(_, production): &(usize, &Production)| {
            production.unless.is_none_or(|letter| self.input.get(end) != Some(&letter))
        };
        let productions = self.grammar.0[rule].iter().enumerate().filter(allowed);
        productions
            .flat_map(|(index, one)| {
                self.splits(&one.symbols, start, end)
                    .into_iter()
                    .map(move |parts| (index, parts))
            })
            .collect()
    }

    /// The number of trees, or `None` for infinitely many.
    pub fn count(&self) -> Option<u128> {
        self.count_of(self.root(), &mut HashMap::new())
    }

    fn count_of(&self, constituent: Constituent, known: &mut HashMap<Constituent, Option<u128>>) -> Option<u128> {
        // A constituent met again while it is being counted lies on a cycle.
        if let Some(&count) = known.get(&constituent) {
            return count;
        }
        known.insert(constituent, None);
        let mut sum = 0;
        for (_, parts) in self.ways(constituent) {
            let mut product = 1;
            for (symbol, start, end) in parts {
                if let Symbol::Rule(rule) = symbol {
                    product *= self.count_of((rule, start, end), known)?;
                }
            }
            sum += product;
        }
        *known.entry(constituent).insert_entry(Some(sum)).get()
    }

    /// The trees in which no constituent lies within itself, as S-expressions. `None` if there are more than `most`.
    pub fn trees(&self, most: usize) -> Option<Vec<String>> {
        self.trees_of(self.root(), &mut Vec::new(), most)
    }

    fn trees_of(&self, constituent: Constituent, above: &mut Vec<Constituent>, most: usize) -> Option<Vec<String>> {
        if above.contains(&constituent) {
            return Some(Vec::new());
        }
        above.push(constituent);
        let mut all = Vec::new();
        for (index, parts) in self.ways(constituent) {
            let mut started = vec![format!("(R{}_{index}", constituent.0)];
            for (symbol, start, end) in parts {
                let children = match symbol {
                    Symbol::Terminal(letter) => vec![format!("\"{letter}\"")],
                    Symbol::Rule(rule) => self.trees_of((rule, start, end), above, most)?,
                };
                if all.len() + started.len() * children.len() > most {
                    return None;
                }
                started = started
                    .iter()
                    .flat_map(|left| children.iter().map(move |child| format!("{left} {child}")))
                    .collect();
            }
            all.extend(started.into_iter().map(|tree| tree + ")"));
        }
        above.pop();
        Some(all)
    }
}
