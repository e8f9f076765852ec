//! The mistakes that people make in a program, seeded, and how well recovery takes them.

use super::numbers::Numbers;
use std::collections::HashMap;
use std::ops::Range;
use tailwood::{Forest, Parser, TreeNode};

const PROSE: [&str; 3] = [
    "this line was meant to be a comment, as you see",
    "TODO: check that the list is not empty before we go on",
    "Don't call it twice (see the note above).",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slip {
    Terminators(usize),
    Brackets(usize),
    ShortIndentation,
    LostLine,
    Quote,
    Prose,
}

pub const SLIPS: [Slip; 8] = [
    Slip::Terminators(1),
    Slip::Terminators(3),
    Slip::Brackets(1),
    Slip::Brackets(3),
    Slip::ShortIndentation,
    Slip::LostLine,
    Slip::Quote,
    Slip::Prose,
];

pub struct Subject<'g> {
    pub parser: Parser<'g>,
    /// Whether a token is a terminator, given the token after it.
    pub is_terminator: fn(&str, &str) -> bool,
    pub is_function: fn(&TreeNode<'_>) -> bool,
}

/// A program with slips, and where they lie in the right one.
pub struct Broken {
    pub text: String,
    pub places: Vec<Range<usize>>,
}

#[derive(Debug, Default)]
pub struct Score {
    pub cases: usize,
    pub with_none_too_many: usize,
    pub most_too_many: usize,
    pub functions: usize,
    pub unchanged: usize,
}

impl Subject<'_> {
    /// `program` with `slip`, unless it has no place for one or still parses.
    pub fn spoil(&self, program: &str, slip: Slip, numbers: &mut Numbers) -> Option<Broken> {
        let tokens: Vec<_> = self
            .parser
            .parse(program)
            .ok()?
            .tokens()
            .filter(|token| !token.text().is_empty())
            .collect();
        let line_of = |at: usize| {
            let start = program[..at].rfind('\n').map_or(0, |feed| feed + 1);
            start..program[at..].find('\n').map_or(program.len(), |feed| at + feed + 1)
        };
        let places = tokens.windows(2).filter_map(|pair| {
            let text = pair[0].text();
            let span = pair[0].span();
            let line = line_of(pair[0].span().start);
            let starts_line = program[line.start..span.start].trim().is_empty() && !text.trim().is_empty();
            match slip {
                Slip::Terminators(_) => (self.is_terminator)(text, pair[1].text()).then_some(span),
                Slip::Brackets(_) => ["(", ")", "[", "]", "{", "}"].contains(&text).then_some(span),
                Slip::ShortIndentation => (starts_line && line.start < span.start).then(|| span.start - 1..span.start),
                Slip::LostLine => starts_line.then_some(line),
                Slip::Prose => starts_line.then_some(span.start..span.start),
                Slip::Quote => {
                    let quotes = [text.find(['"', '\''])?, text.rfind(['"', '\''])?];
                    Some(span.start + numbers.pick(&quotes)).map(|at| at..at + 1)
                }
            }
        });
        let all = Some(places.collect::<Vec<_>>()).filter(|all| !all.is_empty())?;
        let count = if let Slip::Terminators(count) | Slip::Brackets(count) = slip {
            count
        } else {
            1
        };
        let mut places: Vec<_> = (0..count).map(|_| numbers.pick(&all).clone()).collect();
        places.sort_by_key(|place| place.start);
        places.dedup();
        let mut text = program.to_owned();
        for place in places.iter().rev() {
            let indentation = &program[line_of(place.start).start..place.start];
            let new = if slip == Slip::Prose {
                format!("{}\n{indentation}", numbers.pick(&PROSE))
            } else {
                String::new()
            };
            text.replace_range(place.clone(), &new);
        }
        (places.len() == count && self.parser.parse(&text).is_err()).then_some(Broken { text, places })
    }

    /// Each function with its span: how many functions lie around it, and its tree.
    fn functions(&self, forest: &Forest<'_>) -> Vec<(Range<usize>, (usize, String))> {
        let tree = forest.trees().next().unwrap();
        let mut found = Vec::new();
        let mut rest = vec![(tree.root(), 0)];
        while let Some((node, depth)) = rest.pop() {
            let is_function = (self.is_function)(&node);
            if is_function {
                found.push((node.span(), (depth, node.to_string())));
            }
            let children = node.children().into_iter().filter_map(|child| child.as_node());
            rest.extend(children.map(|child| (child, depth + usize::from(is_function))));
        }
        found
    }

    pub fn judge(&self, program: &str, broken: &Broken, score: &mut Score) {
        let recovered = self.parser.recover(&broken.text).unwrap();
        let too_many = recovered.errors.len().saturating_sub(broken.places.len());
        score.cases += 1;
        score.with_none_too_many += usize::from(too_many == 0);
        score.most_too_many = score.most_too_many.max(too_many);

        let mut kept = HashMap::<_, usize>::new();
        for (_, tree) in self.functions(&recovered.forest) {
            *kept.entry(tree).or_default() += 1;
        }
        for (span, tree) in self.functions(&self.parser.parse(program).unwrap()) {
            if broken
                .places
                .iter()
                .all(|place| place.end < span.start || span.end < place.start)
            {
                score.functions += 1;
                score.unchanged += kept.get_mut(&tree).filter(|left| **left > 0).map_or(0, |left| {
                    *left -= 1;
                    1
                });
            }
        }
    }
}

/// Prints a row for each of `slips`, and holds the bounds that the manual gives.
pub fn check_recovery(subject: &Subject<'_>, programs: &[String], slips: &[Slip]) {
    for &slip in slips {
        let mut score = Score::default();
        let mut numbers = Numbers(7);
        while score.cases < 300 {
            let program = numbers.pick(programs);
            if let Some(broken) = subject.spoil(program, slip, &mut numbers) {
                subject.judge(program, &broken, &mut score);
            }
        }
        let Score {
            cases,
            with_none_too_many,
            most_too_many,
            functions,
            unchanged,
        } = score;
        let percent = |part, whole| 100.0 * part as f64 / whole as f64;
        let clean = percent(with_none_too_many, cases);
        let kept = percent(unchanged, functions);
        println!("| {slip:?} | {clean:.1}% | {most_too_many} | {kept:.1}% |");
        assert!(clean >= 90.0 && most_too_many <= 5 && kept >= 99.0, "{slip:?}: {score:?}");
    }
}
