//! ANTLR 4's `.g4`: one file, with its declarations and rules.

mod code;
mod fields;
mod join;
mod lexer_rules;
mod parser_rules;
mod properties;
mod words;

use super::Scan;
use crate::source::{Place, Report};
use crate::surface::lexer::{AntlrLexer, DEFAULT_MODE, LexerRule, Multiplicity, RuleKind};
use crate::surface::{Conventions, Greed, Name, Rule};
use code::Braced;
use parser_rules::{Mentions, RuleBody};

pub(super) struct File {
    name: Name,
    kind: FileKind,
    options: FileOptions,
    imports: Vec<Name>,
    rules: Vec<Rule>,
    lexer: AntlrLexer,
    mentions: Mentions,
}

#[derive(Clone, Copy, PartialEq)]
enum FileKind {
    Lexer,
    Parser,
    Combined,
}

/// The options that bear on what is accepted.
#[derive(Default)]
struct FileOptions {
    vocabulary: Option<Name>,
    any_case: Option<bool>,
    class: Option<Place>,
}

pub(super) fn read(scan: &mut Scan<'_>) -> Result<File, Report> {
    let kind = if scan.keyword("lexer", "") {
        FileKind::Lexer
    } else if scan.keyword("parser", "") {
        FileKind::Parser
    } else {
        FileKind::Combined
    };
    if !scan.keyword("grammar", "") {
        scan.next_sign();
        return Err(scan.expected("`grammar`, `lexer grammar` or `parser grammar`"));
    }
    let name = scan.word()?;
    let mut file = File {
        name,
        kind,
        options: FileOptions::default(),
        imports: Vec::new(),
        rules: Vec::new(),
        lexer: AntlrLexer::default(),
        mentions: Mentions::default(),
    };
    let mut mode = DEFAULT_MODE.to_owned();
    scan.require(";")?;
    while scan.next_sign().is_some() {
        if scan.keyword("options", "{") {
            let FileOptions { vocabulary, any_case, class } = self::options(scan)?;
            file.options.vocabulary = vocabulary.or(file.options.vocabulary);
            file.options.any_case = any_case.or(file.options.any_case);
            file.options.class = class.or(file.options.class);
        } else if scan.keyword("tokens", "{") {
            file.lexer.declared.extend(names(scan, "}")?);
        } else if scan.keyword("channels", "{") {
            file.lexer.channels.extend(names(scan, "}")?);
        } else if scan.keyword("import", "") {
            file.imports.extend(names(scan, ";")?);
        } else if scan.keyword("mode", "") {
            mode = scan.word()?.text;
            scan.require(";")?;
        } else if scan.eat("@") {
            file.mentions.dead_code.push(named_action(scan)?);
        } else {
            rule(scan, &mut file, &mode)?;
        }
    }
    Ok(file)
}

fn rule(scan: &mut Scan<'_>, file: &mut File, mode: &str) -> Result<(), Report> {
    let kind = if scan.keyword("fragment", "") {
        RuleKind::Fragment
    } else {
        RuleKind::Token
    };
    let name = scan.word().map_err(|_| scan.expected("the name of a rule"))?;
    let mut any_case = None;
    // Arguments, results and locals serve only actions and predicates.
    while !scan.sign(":") {
        if scan.keyword("options", "{") {
            any_case = options(scan)?.any_case;
        } else if scan.eat("@") {
            file.mentions.dead_code.push(named_action(scan)?);
        } else if scan.peek() == Some('[') {
            scan.code('[', ']')?;
        } else if scan.keyword("throws", "") || scan.eat(",") {
            scan.value()?;
        } else if !scan.keyword("returns", "") && !scan.keyword("locals", "") {
            return Err(scan.expected("`:`"));
        }
    }
    if name.text.starts_with(char::is_uppercase) {
        let first_literal = scan.literal_ahead();
        let alternatives = lexer_rules::alternatives(scan)?;
        file.lexer.rules.push(LexerRule {
            name,
            kind,
            mode: mode.to_owned(),
            any_case,
            alternatives,
            former_literal: None,
            first_literal,
        });
    } else {
        let mut rule = Rule::new(name, &Conventions::ANTLR);
        RuleBody { scan, mentions: &mut file.mentions }.fill(&mut rule)?;
        file.rules.push(rule);
    }
    scan.require(";")?;
    while scan.keyword("catch", "") || scan.keyword("finally", "") {
        if scan.peek() == Some('[') {
            scan.code('[', ']')?;
        }
        file.mentions.dead_code.push(braced_action(scan)?);
    }
    Ok(())
}

/// After `options {`.
fn options(scan: &mut Scan<'_>) -> Result<FileOptions, Report> {
    let mut options = FileOptions::default();
    while !scan.sign("}") {
        let name = scan.word()?;
        scan.require("=")?;
        let text = scan.value()?;
        let place = name.place.to(scan.since(scan.at));
        match name.text.as_str() {
            "tokenVocab" => options.vocabulary = Some(Name { text, place }),
            "caseInsensitive" => options.any_case = Some(text == "true"),
            "superClass" => options.class = Some(place),
            _ => {}
        }
        scan.require(";")?;
    }
    Ok(options)
}

/// Names between commas, up to `close`. Of `alias=Name` the second counts.
fn names(scan: &mut Scan<'_>, close: &str) -> Result<Vec<Name>, Report> {
    let mut names = Vec::new();
    while !scan.sign(close) {
        let name = scan.word()?;
        names.push(if scan.sign("=") { scan.word()? } else { name });
        if !scan.sign(",") {
            return scan.require(close).map(|()| names);
        }
    }
    Ok(names)
}

/// After the `@` of `@header {…}` or `@lexer::members {…}`.
fn named_action(scan: &mut Scan<'_>) -> Result<Place, Report> {
    scan.word()?;
    if scan.sign("::") {
        scan.word()?;
    }
    braced_action(scan)
}

fn braced_action(scan: &mut Scan<'_>) -> Result<Place, Report> {
    if scan.next_sign() != Some('{') {
        return Err(scan.expected("`{`"));
    }
    match scan.braced()? {
        Braced::Action(code) => Ok(code.name.place),
        Braced::Predicate(code, _) => {
            Err(Report::error(code.name.place, "a predicate can stand only in an alternative"))
        }
    }
}

/// `?`, `*` or `+`, and the `?` that makes it non-greedy.
struct Suffix {
    count: Multiplicity,
    greed: Greed,
}

fn suffix(scan: &mut Scan<'_>) -> Option<Suffix> {
    let counts = [
        ("?", Multiplicity::AtMostOne),
        ("*", Multiplicity::Any),
        ("+", Multiplicity::AtLeastOne),
    ];
    let (_, count) = counts.into_iter().find(|(sign, _)| scan.sign(sign))?;
    let greed = if scan.sign("?") { Greed::Lazy } else { Greed::Greedy };
    Some(Suffix { count, greed })
}
