//! One grammar out of several `.g4` files: `import` and `tokenVocab`.

use super::parser_rules::Mentions;
use super::{File, FileKind};
use crate::read::Reader;
use crate::source::{Place, Report, Severity};
use crate::surface::lexer::{AntlrLexer, Command, LexerRule, RuleKind, lossy};
use crate::surface::{Form, Name, Rule};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

impl Reader {
    /// Adds `file` to the grammar, or keeps it for the file that imports it.
    pub(in crate::read) fn add_antlr(&mut self, mut file: File, folder: &Path) {
        let importer = self.imported.replace(Vec::new());
        for import in std::mem::take(&mut file.imports) {
            // Grammars may import each other. The one that is still being read has all its rules already.
            let path = path_of(&import, folder).canonicalize();
            if !path.is_ok_and(|path| self.open.contains(&path)) {
                self.read_named(&import, folder);
            }
        }
        for imported in self.imported.take().unwrap_or_default() {
            file.inherit(imported);
        }
        if let Some(mut siblings) = importer {
            siblings.push(file);
            self.imported = Some(siblings);
            return;
        }
        match &file.options.vocabulary {
            Some(vocabulary) if self.vocabularies.contains(&vocabulary.text) => {}
            Some(vocabulary) if file.kind == FileKind::Parser || file.lexer.rules.is_empty() => {
                self.read_named(vocabulary, folder);
            }
            None if file.kind == FileKind::Parser && self.surface.lexer.is_none() => self.reports.add(
                Report::error(file.name.place, "this parser grammar has no lexer")
                    .note("name one with `options { tokenVocab = …; }`, or include one before it"),
            ),
            _ => {}
        }
        self.add_lexer(&mut file);
        choose_entries(&mut file);
        self.surface.rules.append(&mut file.rules);
        self.surface.dead_code.append(&mut file.mentions.dead_code);
        self.vocabularies.push(file.name.text);
    }

    /// Reads the grammar of this name from `folder`.
    fn read_named(&mut self, grammar: &Name, folder: &Path) {
        if let Err(why) = self.read_path(&path_of(grammar, folder)) {
            self.reports.error(grammar.place, why);
        }
    }

    fn add_lexer(&mut self, file: &mut File) {
        let AntlrLexer { rules, declared, channels, class } = self.surface.lexer.get_or_insert_default();
        let mut own = file.implicit_rules(rules);
        own.append(&mut file.lexer.rules);
        let numbered_first = if file.kind == FileKind::Lexer {
            &file.lexer.declared[..]
        } else {
            &[]
        };
        name_numbered_types(&mut own, numbered_first);
        let with_case = |rule: LexerRule| LexerRule {
            any_case: rule.any_case.or(file.options.any_case),
            ..rule
        };
        rules.extend(own.into_iter().map(with_case));
        declared.append(&mut file.lexer.declared);
        channels.append(&mut file.lexer.channels);
        // In a combined grammar, the class is that of the parser.
        *class = class.or(file.options.class.filter(|_| file.kind == FileKind::Lexer));

        let tokens = rules.iter().filter(|rule| rule.kind == RuleKind::Token).map(|rule| &rule.name);
        let mut known: FxHashSet<String> = tokens.chain(&*declared).map(|name| name.text.clone()).collect();
        for name in file
            .mentions
            .names
            .iter()
            .filter(|name| name.text.starts_with(char::is_uppercase))
        {
            if name.text != "EOF" && known.insert(name.text.clone()) {
                let message = format!("no rule of the lexer makes `{}`, so it never comes", name.text);
                self.reports
                    .add(Report::error(name.place, message).with_severity(Severity::Warning));
                declared.push(name.clone());
            }
        }
    }
}

fn path_of(grammar: &Name, folder: &Path) -> PathBuf {
    folder.join(format!("{}.g4", grammar.text))
}

/// Puts its name in the place of the number in each `type(1)`. ANTLR counts the `declared` tokens, and then the rules
/// that make a token of their own.
fn name_numbered_types(rules: &mut [LexerRule], declared: &[Name]) {
    let makes_own_token = |rule: &&LexerRule| {
        let mut commands = rule
            .alternatives
            .iter()
            .map(|one| &one.commands)
            .filter(|all| !all.is_empty())
            .take(1)
            .flatten();
        rule.kind != RuleKind::Fragment && !commands.any(|command| matches!(command, Command::Type(_) | Command::More))
    };
    let mut seen = FxHashSet::default();
    let names = declared
        .iter()
        .chain(rules.iter().filter(makes_own_token).map(|rule| &rule.name));
    let numbered: Vec<String> = names
        .map(|name| name.text.clone())
        .filter(|name| seen.insert(name.clone()))
        .collect();
    for LexerRule { name: own, alternatives, .. } in rules {
        for command in alternatives.iter_mut().flat_map(|alternative| &mut alternative.commands) {
            if let Command::Type(name) = command
                && let Ok(number) = name.text.parse::<usize>()
                && let Some(found) = number.checked_sub(1).map_or(Some(&own.text), |index| numbered.get(index))
            {
                name.text = found.clone();
            }
        }
    }
}

impl File {
    /// A rule for each literal of a combined grammar that no rule stands for, of its own or of the `earlier` ones. To
    /// ANTLR, `'\u0061'` is another literal than `'a'`.
    fn implicit_rules(&self, earlier: &[LexerRule]) -> Vec<LexerRule> {
        let own = self
            .lexer
            .rules
            .iter()
            .filter_map(|rule| Some((rule.literal()?, rule.first_literal.as_ref())));
        let own: FxHashSet<(String, Option<&String>)> = own.collect();
        let mut known: FxHashSet<String> = earlier.iter().filter_map(LexerRule::literal).collect();
        let mut rules = Vec::new();
        for literal in self.mentions.literals.iter().filter(|_| self.kind == FileKind::Combined) {
            let text = lossy(&literal.code_points);
            let has_rule = [Some(&literal.written.text), None]
                .iter()
                .any(|&one| own.contains(&(text.clone(), one)));
            if !has_rule && known.insert(text) {
                rules.push(LexerRule::implicit(literal.code_points.clone(), literal.written.place));
            }
        }
        rules
    }

    /// Takes on the rules of `imported` that it does not have itself.
    fn inherit(&mut self, mut imported: File) {
        let names = self
            .rules
            .iter()
            .map(|rule| &rule.name)
            .chain(self.lexer.rules.iter().map(|rule| &rule.name));
        let own: FxHashSet<String> = names.map(|name| name.text.clone()).collect();
        let (overridden, kept): (Vec<Rule>, _) =
            imported.rules.into_iter().partition(|rule| own.contains(&rule.name.text));
        let is_kept = |place: Place| {
            let mut alternatives = overridden.iter().flat_map(|rule| &rule.alternatives);
            !alternatives
                .any(|one| one.place.source == place.source && (one.place.start..one.place.end).contains(&place.start))
        };
        let Mentions { literals, names, dead_code } = imported.mentions;
        self.mentions
            .literals
            .extend(literals.into_iter().filter(|literal| is_kept(literal.written.place)));
        self.mentions.names.extend(names.into_iter().filter(|name| is_kept(name.place)));
        self.mentions
            .dead_code
            .extend(dead_code.into_iter().filter(|&place| is_kept(place)));
        self.rules.extend(kept);
        self.lexer
            .rules
            .extend(imported.lexer.rules.into_iter().filter(|rule| !own.contains(&rule.name.text)));
        self.lexer.declared.append(&mut imported.lexer.declared);
        self.lexer.channels.append(&mut imported.lexer.channels);
    }
}

/// A rule that no other uses and that ends in `EOF` is an entry. Every parse ends there, so that `EOF` can go.
fn choose_entries(file: &mut File) {
    let used: FxHashSet<&str> = file.mentions.names.iter().map(|name| name.text.as_str()).collect();
    for rule in file.rules.iter_mut().filter(|rule| !used.contains(rule.name.text.as_str())) {
        for alternative in &mut rule.alternatives {
            rule.public |= alternative
                .elements
                .pop_if(|last| matches!(last.expression.form, Form::End))
                .is_some();
        }
    }
}
