//! NLTK's `.cfg` and `.pcfg`.

use super::Scan;
use crate::source::{Report, Reports, Severity};
use crate::surface::{Alternative, Conventions, Form, Name, Rule, Surface};
use rustc_hash::FxHashMap;

/// How far the probabilities of a rule may be from a sum of 1. It is NLTK's own tolerance.
const TOLERANCE: f64 = 0.01;

pub(super) fn read(scan: &mut Scan<'_>, surface: &mut Surface, reports: &mut Reports) {
    let mut rules: Vec<Rule> = Vec::new();
    let mut indices: FxHashMap<String, usize> = FxHashMap::default();
    while scan.peek().is_some() {
        match line(scan, surface) {
            Ok(None) => {}
            Ok(Some(Line { name, mut alternatives })) => {
                let index = *indices.entry(name.text.clone()).or_insert(rules.len());
                if index == rules.len() {
                    rules.push(Rule::new(name, &Conventions::NLTK));
                }
                rules[index].alternatives.append(&mut alternatives);
            }
            Err(report) => {
                reports.add(report);
                scan.eat_while(|character| character != '\n');
            }
        }
        scan.eat("\n");
    }
    check_probabilities(&rules, reports);
    surface.rules.append(&mut rules);
}

fn check_probabilities(rules: &[Rule], reports: &mut Reports) {
    if rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .all(|alternative| alternative.probability.is_none())
    {
        return;
    }
    for rule in rules {
        let sum: f64 = rule.alternatives.iter().filter_map(|alternative| alternative.probability).sum();
        if let Some(bare) = rule.alternatives.iter().find(|alternative| alternative.probability.is_none()) {
            reports.error(bare.place, "this production has no probability, though others do");
        } else if (sum - 1.0).abs() > TOLERANCE {
            let message = format!("the probabilities of `{}` add up to {sum:.3}, not 1", rule.name.text);
            reports.add(Report::error(rule.name.place, message).with_severity(Severity::Remark));
        }
    }
}

/// Some productions of one rule.
struct Line {
    name: Name,
    alternatives: Vec<Alternative>,
}

/// Reads up to the end of a line, and of those that continue it.
fn line(scan: &mut Scan<'_>, surface: &mut Surface) -> Result<Option<Line>, Report> {
    if !skip_blanks(scan) {
        return Ok(None);
    }
    if scan.eat("%") {
        skip_blanks(scan);
        if !scan.eat("start") {
            return Err(scan.expected("`start`"));
        }
        skip_blanks(scan);
        let start = nonterminal(scan)?;
        surface.starts.pop_if(|earlier| earlier.place.source == scan.source);
        surface.starts.push(start);
        return if skip_blanks(scan) {
            Err(scan.expected("the end of the line"))
        } else {
            Ok(None)
        };
    }
    let name = nonterminal(scan)?;
    skip_blanks(scan);
    if !scan.eat("->") {
        return Err(scan.expected("`->`"));
    }
    let mut alternatives = vec![alternative(scan)?];
    while scan.eat("|") {
        alternatives.push(alternative(scan)?);
    }
    Ok(Some(Line { name, alternatives }))
}

fn alternative(scan: &mut Scan<'_>) -> Result<Alternative, Report> {
    skip_blanks(scan);
    let mut alternative = Alternative {
        place: scan.since(scan.at),
        ..Alternative::default()
    };
    while skip_blanks(scan) {
        let start = scan.at;
        match scan.peek() {
            Some('|') => break,
            Some(quote @ ('"' | '\'')) => {
                scan.at += 1;
                let word = Form::Literal(scan.until(quote, start)?.to_owned());
                alternative.elements.push(word.unnamed_at(scan.since(start)));
            }
            Some('[') => {
                scan.at += 1;
                let number = scan
                    .until(']', start)?
                    .trim()
                    .parse()
                    .ok()
                    .filter(|number| (0.0..=1.0).contains(number));
                let fault = || {
                    Report::error(
                        scan.since(start),
                        "expected a probability from 0 to 1; features are not supported",
                    )
                };
                alternative.probability = Some(number.ok_or_else(fault)?);
            }
            _ => {
                let name = nonterminal(scan)?;
                alternative
                    .elements
                    .push(Form::Reference(name, Vec::new()).unnamed_at(scan.since(start)));
            }
        }
        alternative.place.end = scan.at;
    }
    Ok(alternative)
}

fn nonterminal(scan: &mut Scan<'_>) -> Result<Name, Report> {
    let start = scan.at;
    let rest = scan.rest();
    let ends = |&(at, character): &(usize, char)| {
        character.is_whitespace()
            || character.is_control()
            || matches!(character, '"' | '\'' | '|' | '#' | '[' | ']' | '\\')
            || rest[at..].starts_with("->")
    };
    scan.at += rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
    if scan.at == start {
        return Err(scan.expected("a nonterminal"));
    }
    Ok(Name {
        text: scan.text[start..scan.at].to_owned(),
        place: scan.since(start),
    })
}

/// Passes spaces, comments and continued line ends. Returns whether the line goes on.
fn skip_blanks(scan: &mut Scan<'_>) -> bool {
    let is_blank = |character: char| character.is_whitespace() && character != '\n';
    loop {
        scan.eat_while(is_blank);
        match scan.rest().strip_prefix('\\').map(|rest| rest.trim_start_matches(is_blank)) {
            Some(after) if after.is_empty() || after.starts_with('\n') => {
                scan.at = scan.text.len() - after.len();
                scan.eat("\n");
            }
            _ if scan.peek() == Some('#') => {
                scan.line_comment();
            }
            _ => return !matches!(scan.peek(), None | Some('\n')),
        }
    }
}
