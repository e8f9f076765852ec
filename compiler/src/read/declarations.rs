//! Tailwood's language: what stands at the top level.

use super::Reader;
use super::amend::{Definition, Extension};
use super::attributes::{Attributes, derives_error};
use super::expressions::give_attributes_to_field;
use super::tokens::{Token, TokenCursor, TokenKind};
use crate::source::{Report, Severity};
use crate::surface::{
    Binding, Conventions, Expression, Form, Matcher, Name, Rule, SkipDeclaration, TokenDeclaration, plain_spaces,
};
use std::path::PathBuf;

impl Reader {
    pub(super) fn read_tokens(&mut self, tokens: &[Token], folders: &[PathBuf]) {
        self.derives_error |= derives_error(tokens);
        let mut cursor = TokenCursor::new(tokens);
        while cursor.peek(0).is_some() {
            // An included file may have changed it.
            cursor.derives_error = self.derives_error;
            let start = cursor.at;
            let Err(report) = self.declaration(&mut cursor, folders) else { continue };
            self.reports.add(report);
            let stopped = std::mem::replace(&mut cursor.at, start);
            while cursor.peek(0).is_some() && !(cursor.at >= stopped && cursor.at > start && cursor.starts_rule()) {
                if let Some(TokenKind::Word(name)) = cursor.peek(0)
                    && cursor.is_declared(0)
                {
                    self.surface.broken.push(name.clone());
                }
                if cursor.eat(";") {
                    break;
                }
                cursor.skip_tree();
                if cursor.at >= stopped
                    && cursor.tokens[start].kind == TokenKind::Punctuation('#', true)
                    && cursor.previous_is(']')
                {
                    break;
                }
            }
        }
        self.surface.stray_whens.append(&mut cursor.stray_whens);
        for warning in cursor.warnings {
            self.reports.add(warning.with_severity(Severity::Warning));
        }
    }

    /// Follows only the includes of a file that cannot be read. While a bracket is open in an editor, the files that it
    /// includes are still parts of it.
    pub(super) fn read_includes(&mut self, tokens: &[Token], folders: &[PathBuf]) {
        let mut cursor = TokenCursor::new(tokens);
        while cursor.peek(0).is_some() {
            if !cursor.keyword("include") {
                cursor.at += 1;
            } else if let Ok(file) = cursor.literal() {
                _ = self.include(&file, folders);
            }
        }
    }

    fn declaration(&mut self, cursor: &mut TokenCursor<'_>, folders: &[PathBuf]) -> Result<(), Report> {
        if cursor.is_at(0, "#") && cursor.is_at(1, "!") {
            return self.option(cursor);
        }
        let mut attributes = cursor.attributes()?;
        let start = cursor.here();
        if cursor.starts_editor_block() {
            self.surface.editor.extend(cursor.editor_block(&mut self.reports));
            self.reports.take(attributes.none_left());
            return Ok(());
        } else if cursor.keyword("soft") {
            self.surface.soft.push(cursor.token_literal()?);
            while !cursor.is_at(0, ";") {
                self.surface.soft.push(cursor.token_literal()?);
            }
        } else if cursor.keyword("flag") {
            self.surface.flags.push(cursor.name("the flag's name")?);
            while cursor.eat(",") && !cursor.is_at(0, ";") {
                self.surface.flags.push(cursor.name("the flag's name")?);
            }
        } else if cursor.keyword("include") {
            let file = cursor.literal()?;
            let outcome = self.include(&file, folders);
            self.reports.take(outcome);
        } else if cursor.keyword("hook") {
            self.surface.bindings.push(cursor.binding()?);
        } else if cursor.keyword("use") {
            self.surface.uses.push(start.to(cursor.rust_until(";", "a path")?));
        } else if cursor.keyword("mod") || cursor.is_at(0, "pub") && cursor.is_at(1, "mod") && !cursor.is_declared(1) {
            return Err(Report::error(
                start,
                "`mod` stands only on the first line of `grammar!`, and not in a file",
            ));
        } else {
            self.definition(cursor, &mut attributes)?;
        }
        self.reports.take(attributes.none_left());
        if cursor.starts_rule() || cursor.peek(0).is_none() {
            self.reports.error(cursor.previous(), "a `;` is missing after this");
            return Ok(());
        }
        cursor.expect(";")
    }

    fn option(&mut self, cursor: &mut TokenCursor<'_>) -> Result<(), Report> {
        cursor.at += 2;
        cursor.expect("[")?;
        let Name { text, mut place } = cursor.name("the name of an option")?;
        let options = &mut self.surface.options;
        let (slot, takes_type) = match text.as_str() {
            "accessors" => (&mut options.accessors, false),
            "blocks" => (&mut options.blocks, false),
            "forest_only" => (&mut options.forest_only, false),
            "ignore_case" => (&mut options.ignore_case, false),
            "ignore_code" => (&mut options.ignore_code, false),
            "indentation" => (&mut options.indentation, false),
            "ordered" => (&mut options.ordered, false),
            "unambiguous" => (&mut options.unambiguous, false),
            "context" => (&mut options.context, true),
            "state" => (&mut options.state, true),
            "token_type" => (&mut options.token_type, true),
            "visit" => (&mut options.visit, false),
            "owned" => {
                let depth = |cursor: &mut TokenCursor<'_>| {
                    cursor.expect("depth").and_then(|()| cursor.expect("="))?;
                    cursor.number().and_then(|depth| cursor.expect(")").map(|()| depth))
                };
                let depth = cursor.eat("(").then(|| depth(cursor)).transpose()?;
                options.owned = Some(depth.or(options.owned.flatten()));
                return cursor.expect("]");
            }
            "derive" => {
                cursor.expect("(")?;
                options.derives.push(cursor.rust_until(")", "a trait")?);
                cursor.expect(")")?;
                return cursor.expect("]");
            }
            "word" => {
                cursor.expect("(")?;
                if options.word.replace(cursor.pattern()?).is_some() {
                    return Err(Report::error(place, "`word` is given twice"));
                }
                cursor.expect(")")?;
                return cursor.expect("]");
            }
            // An inner doc comment, as rustc hands it over.
            "doc" => return cursor.rust_until("]", "text").and_then(|_| cursor.expect("]")),
            _ => {
                let known = "the options are `accessors`, `blocks`, `forest_only`, `ignore_case`, `ignore_code`, `indentation`, `ordered`, `owned`, `unambiguous`, `visit`, `derive(…)`, `word(…)`, `context(…)`, `state(…)` and `token_type(…)`";
                return Err(Report::error(place, format!("there is no option `{text}`")).note(known));
            }
        };
        if takes_type {
            if slot.is_some() {
                return Err(Report::error(place, format!("`{text}` is given twice")));
            }
            cursor.expect("(")?;
            place = cursor.rust_until(")", "a type")?;
            cursor.expect(")")?;
        }
        *slot = Some(place);
        cursor.expect("]")
    }

    /// A skip, fragment, token or rule, which may override another; or more alternatives for a rule.
    fn definition(&mut self, cursor: &mut TokenCursor<'_>, attributes: &mut Attributes) -> Result<(), Report> {
        let start = cursor.here();
        let mut is_override = cursor.keyword("override");
        let definition = if cursor.keyword("skip") {
            let name = if cursor.is_at(1, "=") && !cursor.is_at(1, "=>") {
                Some(cursor.name("the skip's name")?)
            } else {
                None
            };
            cursor.at += usize::from(name.is_some());
            let when = attributes.when.take().map(|(flag, _)| flag);
            let matcher = cursor.matcher()?;
            if let Some(effect) = cursor.effect()? {
                let report = Report::error(effect.place, "only a token can have an effect");
                return Err(report.note("make this skip a token, and let the rules say where it may stand"));
            }
            Definition::Skip(SkipDeclaration { name, matcher, when })
        } else if cursor.keyword("fragment") {
            let name = cursor.name("the fragment's name")?;
            cursor.expect("=")?;
            Definition::Fragment(name, cursor.pattern()?)
        } else if cursor.keyword("extern") {
            cursor.expect("token")?;
            let description = attributes.description.take().map(|(text, _)| text);
            let name = cursor.name("the token's name")?;
            let effect = cursor.effect()?;
            Definition::Token(TokenDeclaration {
                name,
                matcher: None,
                reserved: None,
                description,
                effect,
            })
        } else if cursor.keyword("token") {
            let name = cursor.name("the token's name")?;
            cursor.expect("=")?;
            let matcher = cursor.matcher()?;
            let reserved = attributes.reserved.take_if(|_| !matches!(matcher, Matcher::Literal(_)));
            let description = attributes.description.take().map(|(text, _)| text);
            Definition::Token(TokenDeclaration {
                name,
                matcher: Some(matcher),
                reserved,
                description,
                effect: cursor.effect()?,
            })
        } else {
            let public = cursor.keyword("pub");
            is_override = is_override || cursor.keyword("override");
            let mut rule = Rule::new(cursor.name("a rule or a declaration")?, &Conventions::TAILWOOD);
            if cursor.eat("<") {
                rule.parameters = cursor.until_closing_angle(|cursor| cursor.name("a parameter"))?;
            }
            if cursor.is_at(0, "|=") || cursor.is_at(0, "@") && cursor.is_at(2, "|=") {
                if public || is_override {
                    return Err(Report::error(
                        start,
                        "`|=` only adds alternatives, so it takes no `pub` or `override`",
                    )
                    .note("to replace the rule, write `=`"));
                }
                return self.extension(cursor, rule);
            }
            Definition::Rule(self.rule(cursor, Rule { public, ..rule }, attributes)?)
        };
        if !is_override {
            definition.add_to(&mut self.surface);
        } else if let Some(name) = definition.name() {
            self.overrides.push((name.clone(), definition));
        } else {
            return Err(Report::error(start, "`override` needs the name of the skip that it replaces")
                .note("write `override skip NAME = …;`"));
        }
        Ok(())
    }

    /// What follows the name and the parameters of `rule`.
    fn rule(
        &mut self,
        cursor: &mut TokenCursor<'_>,
        mut rule: Rule,
        attributes: &mut Attributes,
    ) -> Result<Rule, Report> {
        if let Some((_, place)) = attributes.error {
            let report = Report::error(place, "before a rule, `#[error]` is passed on to Rust");
            let help = "to describe a mistake, put it after the `=` or `|` that an alternative follows";
            cursor.warnings.push(report.note(help));
        }
        rule.tight = attributes.tight.take().is_some();
        rule.docs = std::mem::take(&mut attributes.docs);
        rule.attributes = cursor.take_for_rust(attributes);
        rule.description = attributes.description.take().map(|(text, _)| text);
        if cursor.eat("->") {
            rule.value_type = Some(cursor.rust_until("=", "a type")?);
        }
        cursor.expect("=")?;
        cursor.levels(&mut rule, &mut self.reports)?;
        give_attributes_to_field(&mut rule.alternatives);
        Ok(rule)
    }

    /// What follows the name and the parameters of a rule that is extended.
    fn extension(&mut self, cursor: &mut TokenCursor<'_>, mut more: Rule) -> Result<(), Report> {
        let level = cursor.eat("@").then(|| cursor.joined_level()).transpose()?;
        cursor.expect("|=")?;
        cursor.levels(&mut more, &mut self.reports)?;
        let mut marks = more.levels.iter().flat_map(|level| {
            [
                level.opener,
                level.associativity.map(|(_, place)| place),
                level.name.as_ref().map(|name| name.place),
            ]
        });
        if let Some(place) = marks.find_map(|mark| mark) {
            let help = format!(
                "join a level that it has with `{0}@level |= …`, or `override {0}`",
                more.name.text
            );
            return Err(Report::error(place, "`|=` cannot add or change a precedence level").note(help));
        }
        self.extensions.push(Extension { more, level });
        Ok(())
    }
}

impl TokenCursor<'_> {
    /// Whether the word `ahead` tokens on is being defined, and so is no keyword and no use of a rule.
    fn is_declared(&self, ahead: usize) -> bool {
        self.is_extended(ahead)
            || self.is_at(ahead + 1, "->")
            || self.is_at(ahead + 1, "<")
            || self.is_at(ahead + 1, "=") && !self.is_at(ahead + 1, "=>")
    }

    /// Whether the word `ahead` tokens on stands before `|=` or `@level |=`.
    fn is_extended(&self, ahead: usize) -> bool {
        self.is_at(ahead + 1, "|=") || self.is_at(ahead + 1, "@") && self.is_at(ahead + 3, "|=")
    }

    /// Passes `word`, unless it is the name of what is being defined.
    fn keyword(&mut self, word: &str) -> bool {
        !self.is_declared(0) && self.eat(word)
    }

    /// Whether a rule without parameters starts here, so that a `;` before it must be missing.
    pub(super) fn starts_rule(&self) -> bool {
        let ahead = usize::from(self.is_at(0, "pub") && !self.is_declared(0));
        let follows_keyword = self.at > 0
            && matches!(&self.tokens[self.at - 1].kind, TokenKind::Word(word) if ["token", "skip", "fragment", "pub", "override", "hook"].contains(&word.as_str()));
        matches!(self.peek(ahead), Some(TokenKind::Word(_)))
            && self.is_declared(ahead)
            && !self.is_at(ahead + 1, "<")
            && !follows_keyword
    }

    /// What follows `hook`.
    fn binding(&mut self) -> Result<Binding, Report> {
        let hook = match self.peek(0) {
            Some(TokenKind::Literal(_)) => self.any_string()?,
            _ => self.name("the name of a hook, or its code as a string")?,
        };
        self.expect("=")?;
        Ok(Binding {
            hook: Name { text: plain_spaces(&hook.text), ..hook },
            path: self.path()?,
        })
    }

    /// What follows the `@` of an extension.
    fn joined_level(&mut self) -> Result<Expression, Report> {
        let form = match self.peek(0) {
            Some(TokenKind::Literal(_)) => Form::Literal(self.token_literal()?.text.text),
            _ => Form::Reference(self.name("the name of a level")?, Vec::new()),
        };
        Ok(form.at(self.previous()))
    }

    fn previous_is(&self, bracket: char) -> bool {
        self.tokens[self.at - 1].kind == TokenKind::Close(bracket)
    }

    fn matcher(&mut self) -> Result<Matcher, Report> {
        if self.eat("fn") {
            self.path().map(Matcher::Function)
        } else if self.eat("scan") {
            self.path().map(Matcher::Scan)
        } else if let Some(TokenKind::Word(word)) = self.peek(0) {
            let help = format!("for a Rust function, write `fn {word}` or `scan {word}`");
            self.string().map_err(|report| report.note(help))
        } else {
            self.string()
        }
    }

    /// The `=> path` after a token, if it has one.
    fn effect(&mut self) -> Result<Option<Name>, Report> {
        if !self.eat("=>") {
            return Ok(None);
        }
        let help = "an effect is the name of a Rust function, as in `token TAG = r\"<\\w+>\" => open_tag;`";
        self.path().map(Some).map_err(|report| report.note(help))
    }
}
