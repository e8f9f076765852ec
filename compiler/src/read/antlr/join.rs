//! One grammar out of several `.g4` files: `import` and `tokenVocab`.

use super::{File, FileKind};
use crate::read::Reader;
use crate::source::{Report, Severity};
use crate::surface::lexer::{AntlrLexer, LexerRule, RuleKind};
use crate::surface::{Form, Name, Rule};
use rustc_hash::FxHashSet;
use std::path::Path;

impl Reader {
    /// Adds `file` to the grammar, or keeps it for the file that imports it.
    pub(in crate::read) fn add_antlr(&mut self, mut file: File, folder: &Path) {
        let importer = self.imported.replace(Vec::new());
        for import in std::mem::take(&mut file.imports) {
            self.read_named(&import, folder);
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
    }

    /// Reads the grammar of this name from `folder`.
    fn read_named(&mut self, grammar: &Name, folder: &Path) {
        if let Err(why) = self.read_path(&folder.join(format!("{}.g4", grammar.text))) {
            self.reports.error(grammar.place, why);
        }
    }

    fn add_lexer(&mut self, file: &mut File) {
        let AntlrLexer { rules, declared } = self.surface.lexer.get_or_insert_default();
        let own = &mut file.lexer.rules;
        let mut known: FxHashSet<String> = rules.iter().chain(&*own).filter_map(LexerRule::literal).collect();
        let new = file
            .mentions
            .literals
            .iter()
            .filter(|(_, literal)| known.insert(literal.text.clone()));
        let implicit = new
            .filter(|_| file.kind == FileKind::Combined)
            .map(|(text, literal)| LexerRule::implicit(text.clone(), literal.place));
        let with_case = |rule: LexerRule| LexerRule {
            any_case: rule.any_case.or(file.options.any_case),
            ..rule
        };
        rules.extend(implicit.chain(own.drain(..)).map(with_case));
        declared.append(&mut file.lexer.declared);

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

impl File {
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
        let is_kept = |name: &Name| {
            let mut alternatives = overridden.iter().flat_map(|rule| &rule.alternatives);
            !alternatives.any(|one| {
                one.place.source == name.place.source && (one.place.start..one.place.end).contains(&name.place.start)
            })
        };
        self.mentions
            .literals
            .extend(imported.mentions.literals.into_iter().filter(|(_, literal)| is_kept(literal)));
        self.mentions.names.extend(imported.mentions.names.into_iter().filter(is_kept));
        self.rules.extend(kept);
        self.lexer
            .rules
            .extend(imported.lexer.rules.into_iter().filter(|rule| !own.contains(&rule.name.text)));
        self.lexer.declared.append(&mut imported.lexer.declared);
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
