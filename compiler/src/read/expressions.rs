//! Tailwood's language: the right side of a rule.

use super::tokens::{TokenCursor, TokenKind};
use super::too_deep;
use crate::source::{Place, Report, Reports};
use crate::surface::{
    Action, Alternative, Code, Condition, DEEPEST, Element, Expression, FlagState, Form, Greed, Level, Literal,
    Matcher, Name, NamedBy, Repeat, Rule,
};

/// What is written before a field for Rust's sake.
#[derive(Default)]
struct ForField {
    docs: Vec<String>,
    attributes: Vec<Place>,
}

/// How often something may be repeated.
struct Counts {
    least: usize,
    most: Option<usize>,
}

impl TokenCursor<'_> {
    pub(super) fn levels(&mut self, rule: &mut Rule, reports: &mut Reports) -> Result<(), Report> {
        let mut docs = self.leading_bar()?;
        let mut level = Some(Level::default());
        loop {
            let mut attributes = self.attributes()?;
            if let Some(level) = level.take() {
                rule.levels.push(Level {
                    associativity: attributes.associativity.take(),
                    name: attributes.level.take(),
                    ..level
                });
            }
            attributes.docs.splice(..0, docs);
            let alternative = Alternative {
                level: rule.levels.len() - 1,
                ..self.alternative_with(&mut attributes)?
            };
            reports.take(attributes.none_left());
            rule.alternatives.push(self.fill(alternative, 0)?);
            // A doc comment may stand before the `|` of the alternative that it describes.
            let before = self.at;
            let mut attributes = self.attributes()?;
            docs = std::mem::take(&mut attributes.docs);
            if self.eat(">") {
                level = Some(Level { opener: Some(self.previous()), ..Level::default() });
            } else if !self.eat("|") {
                self.at = before;
                break;
            }
            reports.take(attributes.none_left());
        }
        if let [Level { associativity: None, name: None, .. }] = rule.levels[..] {
            rule.levels.clear();
        }
        Ok(())
    }

    /// Passes a `|` before the first alternative, and returns the doc comment before it.
    fn leading_bar(&mut self) -> Result<Vec<String>, Report> {
        let before = self.at;
        let mut attributes = self.attributes()?;
        if !self.eat("|") {
            self.at = before;
            return Ok(Vec::new());
        }
        let docs = std::mem::take(&mut attributes.docs);
        attributes.none_left()?;
        Ok(docs)
    }

    /// Reads the parts of `alternative`, and its label or action.
    fn fill(&mut self, mut alternative: Alternative, depth: usize) -> Result<Alternative, Report> {
        let first = self.here();
        let start = self.at;
        loop {
            while self.is_at(0, "!") || self.is_at(0, "&") {
                if self.is_at(1, "{") {
                    make_guard(&mut alternative);
                    alternative.elements.push(self.predicate()?);
                } else {
                    alternative.conditions.push(self.condition(depth)?);
                }
            }
            let tight = self.eat("~");
            let ForField { mut docs, mut attributes } = self.field_attributes()?;
            if !self.starts_element() && tight {
                return Err(Report::error(self.previous(), "`~` needs a part after it")
                    .note("to forbid a token that touches, write `!~x`"));
            } else if !self.starts_element() {
                break;
            }
            make_guard(&mut alternative);
            let name = if self.is_at(1, ":") {
                Some(self.name("a field's name")?)
            } else {
                None
            };
            self.at += usize::from(name.is_some());
            if name.is_some() {
                let more = self.rust_attributes()?;
                docs.extend(more.docs);
                attributes.extend(more.attributes);
            }
            let expression = self.expression(depth)?;
            if name.is_some()
                || tight
                || !matches!(&expression.form, Form::Group(alternatives) if alternatives.is_empty())
            {
                alternative.elements.push(Element {
                    name,
                    label: None,
                    tight,
                    docs,
                    attributes,
                    expression,
                });
            }
        }
        if self.at == start {
            return Err(self
                .expected("a literal, a pattern, a name or `(`")
                .note("the empty alternative is written `()`"));
        }
        alternative.place = first.to(self.previous());
        if self.eat("=>") {
            let fallible = self.eat("?");
            if self.is_at(0, "{") {
                let open = self.here();
                self.skip_tree();
                alternative.action = Some(Action { block: open.to(self.previous()), fallible });
            } else {
                let start = self.here();
                let label = self.name("a label or `{`").ok().filter(|_| !fallible);
                let ends = ["|", ">", ";", ")", "#"].iter().any(|sign| self.is_at(0, sign))
                    || matches!(self.peek(0), None | Some(TokenKind::Doc(_) | TokenKind::Word(_)));
                let fault = || {
                    Report::error(start, "an action needs braces: `=> { … }`")
                        .note("without them, only a label can follow `=>`")
                };
                alternative.label = Some(label.filter(|_| ends).ok_or_else(fault)?);
            }
        }
        Ok(alternative)
    }

    /// After it has seen a `&` or `!`.
    fn condition(&mut self, depth: usize) -> Result<Condition, Report> {
        let is_required = self.is_at(0, "&");
        self.at += 1;
        let only_touching = self.eat("~");
        Ok(Condition {
            is_required,
            only_touching,
            subject: self.primary(depth)?,
        })
    }

    /// `&{ path }` or `!{ path }`.
    fn predicate(&mut self) -> Result<Element, Report> {
        let start = self.here();
        let wanted = self.is_at(0, "&");
        self.at += 2;
        let help = "a predicate is the name of a Rust function, as in `&{ is_new_version }`";
        let path = self.path().and_then(|path| self.expect("}").map(|()| path));
        let path = path.map_err(|report| report.note(help))?;
        Ok(Form::Predicate(Box::new(Code::new(path, NamedBy::Path)), wanted).unnamed_at(start.to(self.previous())))
    }

    /// The doc comments and attributes here, if a field follows them. Others belong to what comes after this
    /// alternative.
    fn field_attributes(&mut self) -> Result<ForField, Report> {
        let start = self.at;
        let are_for_field = self.attributes().is_ok() && self.at > start && self.is_at(1, ":");
        self.at = start;
        if are_for_field {
            self.rust_attributes()
        } else {
            Ok(Default::default())
        }
    }

    fn rust_attributes(&mut self) -> Result<ForField, Report> {
        let mut attributes = self.attributes()?;
        let taken = ForField {
            docs: std::mem::take(&mut attributes.docs),
            attributes: self.take_for_rust(&mut attributes),
        };
        attributes.none_left()?;
        Ok(taken)
    }

    fn starts_element(&self) -> bool {
        match self.peek(0) {
            Some(TokenKind::Word(_)) => !self.starts_rule(),
            Some(TokenKind::Literal(_) | TokenKind::Open('(' | '[')) => true,
            _ => false,
        }
    }

    fn expression(&mut self, depth: usize) -> Result<Expression, Report> {
        let mut expression = self.primary(depth)?;
        loop {
            let start = expression.place;
            let form = if self.eat("?") {
                Form::Optional(Box::new(expression), Greed::Greedy)
            } else if let Some(Counts { least, most }) = self.repetition()? {
                // One at a time, since `macro_rules!` forgets that the two signs of `%%` touch.
                let has_separator = self.eat("%");
                let trailing = self.eat("%");
                let separator = has_separator.then(|| self.primary(depth + 1)).transpose()?;
                Form::Repeat(Box::new(Repeat {
                    item: expression,
                    least,
                    most,
                    separator,
                    trailing,
                    greed: Greed::Greedy,
                }))
            } else if self.is_at(0, "[") && (self.is_at(1, "+") || self.is_at(1, "-")) {
                Form::Switched(Box::new(expression), self.switches()?)
            } else if self.is_at(0, "%") {
                return Err(Report::error(
                    self.here(),
                    "a separator needs a repetition before it, as in `x* % \",\"`",
                ));
            } else {
                return Ok(expression);
            };
            if depth + form.height() > DEEPEST {
                return Err(too_deep(self.previous()));
            }
            expression = form.at(start.to(self.previous()));
        }
    }

    /// `[+On, -Off]`.
    fn switches(&mut self) -> Result<Vec<FlagState>, Report> {
        self.expect("[")?;
        let mut switches = Vec::new();
        while !self.eat("]") {
            let is_on = self.eat("+");
            if !is_on && !self.eat("-") {
                return Err(self
                    .expected("`+` or `-`")
                    .note("each flag needs its own sign, as in `[+A, -B]`"));
            }
            switches.push(FlagState { is_on, name: self.name("a flag")? });
            if !self.eat(",") && !self.is_at(0, "]") {
                return Err(self.expected("`,` or `]`"));
            }
        }
        Ok(switches)
    }

    fn repetition(&mut self) -> Result<Option<Counts>, Report> {
        if self.eat("*") {
            return Ok(Some(Counts { least: 0, most: None }));
        } else if self.eat("+") {
            return Ok(Some(Counts { least: 1, most: None }));
        } else if !self.eat("{") {
            return Ok(None);
        }
        let least = if self.is_at(0, ",") { 0 } else { self.number()? };
        let most = if self.eat(",") {
            (!self.is_at(0, "}")).then(|| self.number()).transpose()?
        } else {
            Some(least)
        };
        self.expect("}")?;
        Ok(Some(Counts { least, most }))
    }

    pub(super) fn number(&mut self) -> Result<usize, Report> {
        match self.peek(0) {
            Some(TokenKind::Literal(digits)) if digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_') => {
                self.at += 1;
                Ok(digits.replace('_', "").parse().unwrap_or(usize::MAX))
            }
            _ => Err(self
                .expected("a number")
                .note("`x{2,4}` repeats `x`; an action is written `=> { … }`")),
        }
    }

    fn primary(&mut self, depth: usize) -> Result<Expression, Report> {
        let start = self.here();
        if depth >= DEEPEST {
            return Err(too_deep(start));
        }
        let form = match self.peek(0) {
            Some(TokenKind::Literal(_)) => match self.string()? {
                Matcher::Literal(Literal { text, any_case: false }) => Form::Literal(text.text),
                Matcher::Literal(Literal { text, any_case: true }) => Form::AnyCase(text.text),
                Matcher::Pattern(text) | Matcher::Function(text) | Matcher::Scan(text) => Form::Pattern(text.text),
            },
            Some(TokenKind::Open('(')) => Form::Group(self.group(depth + 1)?),
            Some(TokenKind::Open('[')) => {
                let report = Report::error(start, "an optional part is written `( … )?`, not `[ … ]`");
                let may_be_flag = matches!(self.peek(1), Some(TokenKind::Word(_) | TokenKind::Punctuation(..)));
                let help = "a flag is turned on or off right after a part, as in `Block[+InLoop]`";
                return Err(if may_be_flag { report.note(help) } else { report });
            }
            _ => {
                let name = self.name("a literal, a pattern, a name or `(`")?;
                let arguments = if self.eat("<") {
                    self.until_closing_angle(|cursor| cursor.expression(depth + 1))?
                } else {
                    Vec::new()
                };
                let rule = Form::Reference(name, arguments);
                let place = start.to(self.previous());
                if self.eat("@") {
                    Form::AtLevel(Box::new(rule.at(place)), self.name("the name of a level")?)
                } else {
                    rule
                }
            }
        };
        Ok(form.at(start.to(self.previous())))
    }

    fn group(&mut self, depth: usize) -> Result<Vec<Alternative>, Report> {
        self.expect("(")?;
        let mut alternatives = Vec::new();
        while !self.eat(")") {
            if self.is_at(0, ">") {
                return Err(Report::error(self.here(), "precedence levels cannot stand inside a group"));
            } else if !self.eat("|") && !alternatives.is_empty() {
                return Err(self.expected("`|` or `)`"));
            }
            let mut attributes = self.attributes()?;
            let alternative = self.alternative_with(&mut attributes)?;
            attributes.none_left()?;
            let alternative = self.fill(alternative, depth)?;
            if let Some(action) = alternative.action {
                return Err(Report::error(action.block, "an action cannot stand inside a group")
                    .note("give the group a rule of its own"));
            }
            alternatives.push(alternative);
        }
        give_attributes_to_field(&mut alternatives);
        Ok(alternatives)
    }

    /// One or more of something, with commas, after a `<`.
    pub(super) fn until_closing_angle<T>(
        &mut self,
        one: impl Fn(&mut Self) -> Result<T, Report>,
    ) -> Result<Vec<T>, Report> {
        let mut all = vec![one(self)?];
        while self.eat(",") && !self.is_at(0, ">") {
            all.push(one(self)?);
        }
        self.expect(">")?;
        Ok(all)
    }

    /// The path of a Rust function.
    pub(super) fn path(&mut self) -> Result<Name, Report> {
        let mut path = self.name("the name of a function")?;
        while self.eat("::") {
            let segment = self.name("the name of a function")?;
            path = Name {
                text: format!("{}::{}", path.text, segment.text),
                place: path.place.to(segment.place),
            };
        }
        Ok(path)
    }

    pub(super) fn name(&mut self, what: &str) -> Result<Name, Report> {
        let Some(TokenKind::Word(word)) = self.peek(0) else {
            return Err(self.expected(what));
        };
        self.at += 1;
        Ok(Name { text: word.clone(), place: self.previous() })
    }

    pub(super) fn token_literal(&mut self) -> Result<Literal, Report> {
        let Matcher::Literal(literal) = self.string()? else {
            return Err(Report::error(self.previous(), "expected a plain string, found a pattern"));
        };
        Ok(literal)
    }

    pub(super) fn literal(&mut self) -> Result<Name, Report> {
        let Literal { text, any_case } = self.token_literal()?;
        if any_case {
            Err(Report::error(text.place, "only a token's text takes the suffix `i`"))
        } else {
            Ok(text)
        }
    }

    pub(super) fn pattern(&mut self) -> Result<Name, Report> {
        let Matcher::Pattern(pattern) = self.string()? else {
            return Err(Report::error(self.previous(), "expected a pattern, found a plain string")
                .note("a pattern is a raw string, as in `r\"\\d+\"`"));
        };
        Ok(pattern)
    }

    /// A literal, or a pattern if the string is raw.
    pub(super) fn string(&mut self) -> Result<Matcher, Report> {
        let place = self.here();
        let spelling = match self.peek(0) {
            Some(TokenKind::Literal(spelling)) if spelling.starts_with(['"', 'r']) => spelling,
            Some(TokenKind::Literal(_)) => return Err(self.expected("a string").note("literals take double quotes")),
            _ => return Err(self.expected("a string")),
        };
        let Ok(string) = syn::parse_str::<syn::LitStr>(spelling) else {
            return Err(Report::error(place, "this string has an escape that Rust does not know")
                .note("a pattern is a raw string, as in `r\"\\d+\"`"));
        };
        let is_pattern = spelling.starts_with('r');
        let any_case = string.suffix() == "i";
        if is_pattern && any_case {
            return Err(
                Report::error(place, "only a literal takes the suffix `i`").note("start the pattern with `(?i)`")
            );
        } else if !string.suffix().is_empty() && !any_case {
            let message = format!("Rust reads `{}` as a suffix of the string before it", string.suffix());
            return Err(Report::error(place, message).note("put a space between them"));
        }
        self.at += 1;
        let text = Name { text: string.value(), place };
        Ok(if is_pattern {
            Matcher::Pattern(text)
        } else {
            Matcher::Literal(Literal { text, any_case })
        })
    }
}

/// An only alternative is no variant, so the doc comments and attributes at its start are its first field's.
pub(super) fn give_attributes_to_field(alternatives: &mut [Alternative]) {
    if let [Alternative { elements, docs, attributes, label: None, .. }] = alternatives
        && let Some(first) = elements.first_mut().filter(|first| first.name.is_some())
    {
        first.docs.splice(..0, docs.drain(..));
        first.attributes.append(attributes);
    }
}

/// Makes a part of the conditions that have been read, since another part follows them.
fn make_guard(alternative: &mut Alternative) {
    if let Some(first) = alternative.conditions.first() {
        let place = first.subject.place;
        let guard = Form::Guard(std::mem::take(&mut alternative.conditions));
        alternative.elements.push(guard.unnamed_at(place));
    }
}
