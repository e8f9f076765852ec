//! Tailwood's language: what stands at the top level.

use super::Reader;
use super::tokens::{Token, TokenCursor, TokenKind};
use crate::source::{Place, Report};
use crate::surface::{Associativity, Conventions, Literal, Matcher, Name, Rule, TokenDeclaration};
use std::path::PathBuf;
use tailwood_runtime::internal::tables::Preference;

/// The attributes before something. Each is taken by what it applies to, and any left over is an error.
#[derive(Default)]
pub(super) struct Attributes {
    pub docs: Vec<String>,
    pub reserved: Option<Place>,
    pub description: Option<(String, Place)>,
    pub associativity: Option<(Associativity, Place)>,
    pub preference: Option<(Preference, Place)>,
    pub tight: Option<Place>,
    pub level: Option<Name>,
    /// The insides of those that are passed on to Rust.
    pub rust: Vec<Place>,
}

impl Attributes {
    pub fn take_preference(&mut self) -> Preference {
        self.preference.take().map(|(preference, _)| preference).unwrap_or_default()
    }

    pub fn none_left(self) -> Result<(), Report> {
        if let Some((_, place)) = self.preference {
            let report = Report::error(place, "`#[prefer]` and `#[avoid]` apply only to an alternative");
            return Err(report.note("put it after the `=` or `|` that the alternative follows"));
        }
        if let Some(&place) = self.rust.first() {
            return Err(Report::error(
                place,
                "an attribute for Rust applies only to a rule, an alternative or a field",
            ));
        } else if let Some(place) = self.tight {
            return Err(Report::error(place, "`#[tight]` applies only to a rule").note("within one, write `a ~ b`"));
        } else if let Some(name) = self.level {
            return Err(
                Report::error(name.place, "`#[level]` applies only at the start of a precedence level")
                    .note("put it after the rule's `=` or after a `>`"),
            );
        }
        match (self.reserved, self.description, self.associativity) {
            (Some(place), ..) => Err(Report::error(
                place,
                "`#[reserved]` applies only to a `token` with a pattern or function",
            )),
            (_, Some((_, place)), _) => Err(Report::error(place, "`#[describe]` applies only to a token or a rule")),
            (.., Some((_, place))) => Err(Report::error(
                place,
                "associativity applies only at the start of a precedence level",
            )
            .note("put it after the rule's `=` or after a `>`; it then holds for the whole level")),
            _ => Ok(()),
        }
    }
}

impl Reader {
    pub(super) fn read_tokens(&mut self, tokens: &[Token], folders: &[PathBuf]) {
        let mut cursor = TokenCursor { tokens, at: 0 };
        while cursor.peek(0).is_some() {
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
    }

    fn declaration(&mut self, cursor: &mut TokenCursor<'_>, folders: &[PathBuf]) -> Result<(), Report> {
        if cursor.is_at(0, "#") && cursor.is_at(1, "!") {
            return self.option(cursor);
        }
        let mut attributes = cursor.attributes()?;
        let start = cursor.here();
        let keyword = |cursor: &mut TokenCursor<'_>, word| !cursor.is_declared(0) && cursor.eat(word);
        if keyword(cursor, "skip") {
            let name = if cursor.is_at(1, "=") {
                Some(cursor.name("the skip's name")?)
            } else {
                None
            };
            cursor.at += usize::from(name.is_some());
            self.surface.skips.push((name, cursor.matcher()?));
        } else if keyword(cursor, "fragment") {
            let name = cursor.name("the fragment's name")?;
            cursor.expect("=")?;
            self.surface.fragments.push((name, cursor.pattern()?));
        } else if keyword(cursor, "soft") {
            self.surface.soft.push(cursor.token_literal()?);
            while !cursor.is_at(0, ";") {
                self.surface.soft.push(cursor.token_literal()?);
            }
        } else if keyword(cursor, "include") {
            let file = cursor.literal()?;
            let outcome = self.include(&file, folders);
            self.reports.take(outcome);
        } else if keyword(cursor, "use") {
            self.surface.uses.push(start.to(cursor.rust_until(";", "a path")?));
        } else if keyword(cursor, "extern") {
            cursor.expect("token")?;
            let description = attributes.description.take().map(|(text, _)| text);
            let name = cursor.name("the token's name")?;
            self.surface
                .tokens
                .push(TokenDeclaration { name, matcher: None, reserved: None, description });
        } else if keyword(cursor, "token") {
            let name = cursor.name("the token's name")?;
            cursor.expect("=")?;
            let matcher = cursor.matcher()?;
            let reserved = attributes.reserved.take_if(|_| !matches!(matcher, Matcher::Literal(_)));
            let description = attributes.description.take().map(|(text, _)| text);
            self.surface.tokens.push(TokenDeclaration {
                name,
                matcher: Some(matcher),
                reserved,
                description,
            });
        } else if keyword(cursor, "mod") || cursor.is_at(0, "pub") && cursor.is_at(1, "mod") && !cursor.is_declared(1) {
            return Err(Report::error(
                start,
                "`mod` stands only on the first line of `grammar!`, and not in a file",
            ));
        } else {
            let public = keyword(cursor, "pub");
            let rule = self.rule(cursor, public, &mut attributes)?;
            self.surface.rules.push(rule);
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
            "forest_only" => (&mut options.forest_only, false),
            "ignore_case" => (&mut options.ignore_case, false),
            "indentation" => (&mut options.indentation, false),
            "ordered" => (&mut options.ordered, false),
            "unambiguous" => (&mut options.unambiguous, false),
            "context" => (&mut options.context, true),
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
                let known = "the options are `forest_only`, `ignore_case`, `indentation`, `ordered`, `owned`, `unambiguous`, `visit`, `derive(…)`, `word(…)`, `context(…)` and `token_type(…)`";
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

    fn rule(
        &mut self,
        cursor: &mut TokenCursor<'_>,
        public: bool,
        attributes: &mut Attributes,
    ) -> Result<Rule, Report> {
        let mut rule = Rule::new(cursor.name("a rule or a declaration")?, &Conventions::TAILWOOD);
        rule.public = public;
        rule.tight = attributes.tight.take().is_some();
        rule.docs = std::mem::take(&mut attributes.docs);
        rule.attributes = std::mem::take(&mut attributes.rust);
        rule.description = attributes.description.take().map(|(text, _)| text);
        if cursor.eat("<") {
            rule.parameters = cursor.until_closing_angle(|cursor| cursor.name("a parameter"))?;
        }
        if cursor.eat("->") {
            rule.value_type = Some(cursor.rust_until("=", "a type")?);
        }
        cursor.expect("=")?;
        cursor.levels(&mut rule, &mut self.reports)?;
        Ok(rule)
    }
}

impl TokenCursor<'_> {
    /// Whether the word `ahead` tokens on is being defined, and so is no keyword and no use of a rule.
    fn is_declared(&self, ahead: usize) -> bool {
        self.is_at(ahead + 1, "->")
            || self.is_at(ahead + 1, "<")
            || self.is_at(ahead + 1, "=") && !self.is_at(ahead + 1, "=>")
    }

    /// Whether a rule without parameters starts here, so that a `;` before it must be missing.
    pub(super) fn starts_rule(&self) -> bool {
        let ahead = usize::from(self.is_at(0, "pub") && !self.is_declared(0));
        let follows_keyword = self.at > 0
            && matches!(&self.tokens[self.at - 1].kind, TokenKind::Word(word) if ["token", "skip", "fragment", "pub"].contains(&word.as_str()));
        matches!(self.peek(ahead), Some(TokenKind::Word(_)))
            && self.is_declared(ahead)
            && !self.is_at(ahead + 1, "<")
            && !follows_keyword
    }

    fn previous_is(&self, bracket: char) -> bool {
        self.tokens[self.at - 1].kind == TokenKind::Close(bracket)
    }

    pub(super) fn attributes(&mut self) -> Result<Attributes, Report> {
        let mut attributes = Attributes::default();
        loop {
            if let Some(TokenKind::Doc(doc)) = self.peek(0) {
                attributes.docs.push(doc.clone());
                self.at += 1;
                continue;
            }
            if !self.eat("#") {
                return Ok(attributes);
            }
            self.expect("[")?;
            let Name { text, place } = self.name("an attribute")?;
            let mut associate = |side| attributes.associativity.replace((side, place)).is_some();
            let repeated = match text.as_str() {
                "left" => associate(Associativity::Left),
                "right" => associate(Associativity::Right),
                "nonassoc" => associate(Associativity::Nonassoc),
                "prefer" => attributes.preference.replace((Preference::Preferred, place)).is_some(),
                "avoid" => attributes.preference.replace((Preference::Avoided, place)).is_some(),
                "reserved" => attributes.reserved.replace(place).is_some(),
                "tight" => attributes.tight.replace(place).is_some(),
                "level" => {
                    self.expect("(")?;
                    let repeated = attributes.level.replace(self.name("the level's name")?).is_some();
                    self.expect(")")?;
                    repeated
                }
                "describe" => {
                    self.expect("(")?;
                    let repeated = attributes.description.replace((self.literal()?.text, place)).is_some();
                    self.expect(")")?;
                    repeated
                }
                "doc" => {
                    self.expect("=")?;
                    let (Matcher::Literal(Literal { text, .. }) | Matcher::Pattern(text) | Matcher::Function(text)) =
                        self.string()?;
                    attributes.docs.push(text.text);
                    false
                }
                // Another bare word is more likely a slip than an attribute.
                word if !self.is_at(0, "]")
                    || ["non_exhaustive", "must_use", "deprecated", "default"].contains(&word) =>
                {
                    self.at -= 1;
                    attributes.rust.push(self.rust_until("]", "an attribute")?);
                    false
                }
                _ => {
                    let known = "the attributes are `left`, `right`, `nonassoc`, `level(…)`, `prefer`, `avoid`, `tight`, `reserved` and `describe(\"…\")`";
                    return Err(Report::error(place, format!("there is no attribute `{text}`")).note(known));
                }
            };
            if repeated {
                return Err(Report::error(
                    place,
                    format!("`#[{text}]` conflicts with an attribute before it"),
                ));
            }
            self.expect("]")?;
        }
    }

    fn matcher(&mut self) -> Result<Matcher, Report> {
        if !self.eat("fn") {
            return self.string();
        }
        let mut path = self.name("the name of a function")?;
        while self.eat("::") {
            let segment = self.name("the name of a function")?;
            path = Name {
                text: format!("{}::{}", path.text, segment.text),
                place: path.place.to(segment.place),
            };
        }
        Ok(Matcher::Function(path))
    }
}
