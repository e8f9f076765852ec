//! The right side of a lexer rule.

use super::code::Braced;
use super::{Suffix, suffix};
use crate::read::{Scan, too_deep};
use crate::source::Report;
use crate::surface::DEEPEST;
use crate::surface::lexer::{Command, Lexeme, LexerAlternative, Set};
use tailwood_runtime::internal::Boundaries;

pub(super) fn alternatives(scan: &mut Scan<'_>) -> Result<Vec<LexerAlternative>, Report> {
    let mut alternatives = Vec::new();
    while alternatives.is_empty() || scan.sign("|") {
        let mut parts = parts(scan, 0)?;
        let mut actions = Vec::new();
        while let Some(Lexeme::Action(action)) = parts.pop_if(|last| matches!(last, Lexeme::Action(_))) {
            actions.push(action);
        }
        actions.reverse();
        let mut commands = Vec::new();
        while scan.sign(if commands.is_empty() { "->" } else { "," }) {
            commands.push(command(scan)?);
        }
        alternatives.push(LexerAlternative { lexeme: sequence(parts), actions, commands });
    }
    Ok(alternatives)
}

fn command(scan: &mut Scan<'_>) -> Result<Command, Report> {
    let name = scan.word()?;
    // ANTLR looks a command up with its first letter in upper case.
    let (first, rest) = name.text.split_at(name.text.ceil_boundary(1));
    let command = first.to_lowercase() + rest;
    let with_argument = match command.as_str() {
        "skip" => return Ok(Command::Skip),
        "more" => return Ok(Command::More),
        "popMode" => return Ok(Command::PopMode),
        "pushMode" => Command::PushMode,
        "mode" => Command::Mode,
        "type" => Command::Type,
        "channel" => Command::Channel,
        _ => {
            let report = Report::error(name.place, format!("there is no lexer command `{}`", name.text));
            return Err(report.note("there are `skip`, `more`, `type`, `channel`, `mode`, `pushMode` and `popMode`"));
        }
    };
    scan.require("(")?;
    let argument = scan.word()?;
    scan.require(")").map(|()| with_argument(argument))
}

fn parts(scan: &mut Scan<'_>, depth: usize) -> Result<Vec<Lexeme>, Report> {
    let mut parts = Vec::new();
    scan.element_options()?;
    loop {
        match scan.next_sign() {
            None | Some('|' | ')' | ';' | '-') => return Ok(parts),
            Some('{') => parts.push(match scan.braced()? {
                Braced::Predicate(code, wanted) => Lexeme::Predicate(code, wanted),
                Braced::Action(code) => Lexeme::Action(code),
            }),
            _ => {
                let item = atom(scan, depth)?;
                parts.push(match suffix(scan) {
                    Some(Suffix { count, greed }) => Lexeme::Repeat(Box::new(item), count, greed),
                    None => item,
                });
            }
        }
    }
}

fn sequence(mut parts: Vec<Lexeme>) -> Lexeme {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Lexeme::Sequence(parts)
    }
}

fn atom(scan: &mut Scan<'_>, depth: usize) -> Result<Lexeme, Report> {
    let next = scan.next_sign();
    let start = scan.at;
    if depth >= DEEPEST {
        return Err(too_deep(scan.place(start..start + 1)));
    }
    let lexeme = match next {
        Some('\'') => literal_or_range(scan)?,
        Some('[') => Lexeme::Set(scan.set()?),
        _ if scan.eat(".") => Lexeme::Set(Set {
            ranges: Vec::new(),
            exact: vec![(0, char::MAX.into())],
        }),
        _ if scan.eat("~") => Lexeme::Not(Box::new(atom(scan, depth + 1)?), scan.since(start)),
        _ if scan.eat("(") => {
            let mut choices = Vec::new();
            while choices.is_empty() || scan.sign("|") {
                choices.push(sequence(parts(scan, depth + 1)?));
            }
            scan.require(")")?;
            Lexeme::Choice(choices)
        }
        _ => match scan.word().map_err(|_| scan.expected("a literal, a set, a name or `;`"))? {
            // Old grammars label the parts of a token.
            _ if scan.sign("=") || scan.sign("+=") => return atom(scan, depth + 1),
            name if name.text == "EOF" => Lexeme::End,
            name => Lexeme::Call(name),
        },
    };
    scan.element_options()?;
    Ok(lexeme)
}

fn literal_or_range(scan: &mut Scan<'_>) -> Result<Lexeme, Report> {
    let start = scan.at;
    let text = scan.quoted()?;
    if !scan.sign("..") {
        return Ok(Lexeme::Text(text));
    } else if scan.next_sign() != Some('\'') {
        return Err(scan.expected("a literal"));
    }
    match (&text[..], &scan.quoted()?[..]) {
        (&[first], &[last]) if first <= last => Ok(Lexeme::Set(Set { ranges: vec![(first, last)], exact: Vec::new() })),
        _ => Err(Report::error(
            scan.since(start),
            "a range goes from one character to one that is not before it",
        )),
    }
}
