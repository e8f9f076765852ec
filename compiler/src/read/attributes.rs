//! Tailwood's language: the `#[…]` before a declaration, an alternative or a field.

use super::tokens::{Token, TokenCursor, TokenKind};
use crate::source::{Place, Report};
use crate::suggestions::nearest;
use crate::surface::{Alternative, Associativity, FlagState, Literal, Matcher, Name, misplaced_when};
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
    pub fallback: Option<Place>,
    /// These two come with the place of their whole insides.
    pub error: Option<(String, Place)>,
    pub when: Option<(FlagState, Place)>,
    /// The insides of those that are passed on to Rust.
    pub rust: Vec<Place>,
    /// One of those that looks as if it were meant for us, and how ours is written.
    near_miss: Option<(Place, &'static str)>,
}

impl Attributes {
    pub fn none_left(self) -> Result<(), Report> {
        let of_alternatives = [
            (self.preference.map(|(_, place)| place), "`#[prefer]` and `#[avoid]` apply"),
            (self.fallback, "`#[fallback]` applies"),
            (self.error.map(|(_, place)| place), "`#[error]` applies"),
        ];
        if let Some((place, subject)) = of_alternatives.iter().find_map(|&(place, subject)| Some((place?, subject))) {
            let report = Report::error(place, format!("{subject} only to an alternative"));
            return Err(report.note("put it after the `=` or `|` that the alternative follows"));
        }
        if let Some((flag, _)) = self.when {
            return Err(misplaced_when(&flag.name));
        }
        if let Some(&place) = self.rust.first() {
            let report =
                Report::error(place, "an attribute for Rust applies only to a rule, an alternative or a field");
            return Err(self.near_miss.into_iter().fold(report, |report, (_, help)| report.note(help)));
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

/// Whether `tokens` derive a trait whose name ends in `Error`, as that of thiserror does. `#[error]` then belongs to
/// it.
pub(super) fn derives_error(tokens: &[Token]) -> bool {
    let is_word = |token: &Token, test: fn(&str) -> bool| matches!(&token.kind, TokenKind::Word(word) if test(word));
    let mut lists = tokens.split(|token| is_word(token, |word| word == "derive")).skip(1);
    lists.any(|list| {
        let mut inside = list.iter().take_while(|token| token.kind != TokenKind::Close(')'));
        inside.next().is_some_and(|first| first.kind == TokenKind::Open('('))
            && inside.any(|token| is_word(token, |word| word.ends_with("Error")))
    })
}

impl TokenCursor<'_> {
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
                "fallback" if self.is_at(0, "]") => attributes.fallback.replace(place).is_some(),
                "error" if self.is_at_message() && !self.derives_error => {
                    self.expect("(")?;
                    let message = self.any_string()?.text;
                    self.expect(")")?;
                    attributes.error.replace((message, place.to(self.previous()))).is_some()
                }
                "error" if self.is_at(0, "]") && !self.derives_error => {
                    return Err(Report::error(place, "`#[error]` needs a message").note("write `#[error(\"…\")]`"));
                }
                "when" if self.is_at_flag_state() => {
                    self.expect("(")?;
                    let flag = FlagState { is_on: !self.eat("!"), name: self.name("a flag")? };
                    self.expect(")")?;
                    attributes.when.replace((flag, place.to(self.previous()))).is_some()
                }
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
                    attributes.docs.push(self.any_string()?.text);
                    false
                }
                // Another bare word is more likely a slip than an attribute.
                word if !self.is_at(0, "]")
                    || ["non_exhaustive", "must_use", "deprecated", "default"].contains(&word) =>
                {
                    let help = match nearest(word, ["error", "warning", "when"].into_iter()) {
                        Some("when") if word == "when" => Some("ours takes one flag: `#[when(F)]` or `#[when(!F)]`"),
                        Some("error" | "warning") if !self.derives_error => {
                            Some("a mistake is marked `#[error(\"…\")]`, with just a string")
                        }
                        _ => None,
                    };
                    attributes.near_miss = help.map(|help| (place, help)).or(attributes.near_miss);
                    self.at -= 1;
                    attributes.rust.push(self.rust_until("]", "an attribute")?);
                    false
                }
                _ => {
                    let known = "the attributes are `left`, `right`, `nonassoc`, `level(…)`, `prefer`, `avoid`, `fallback`, `error(\"…\")`, `when(…)`, `tight`, `reserved` and `describe(\"…\")`";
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

    /// Takes the attributes that are for Rust. Where `#[error]` and `#[when]` mean nothing to us, they are among those.
    pub(super) fn take_for_rust(&mut self, attributes: &mut Attributes) -> Vec<Place> {
        let mut places = std::mem::take(&mut attributes.rust);
        places.extend(attributes.error.take().map(|(_, place)| place));
        if let Some((flag, place)) = attributes.when.take() {
            places.push(place);
            self.stray_whens.push(flag.name);
        }
        places
    }

    /// An alternative with nothing in it yet but what `attributes` say of it.
    pub(super) fn alternative_with(&mut self, attributes: &mut Attributes) -> Result<Alternative, Report> {
        let error = attributes.error.take();
        if let (Some(_), Some(place)) = (&error, attributes.fallback) {
            return Err(Report::error(place, "an `#[error]` alternative cannot be a fallback")
                .note("it already counts only where the parse would else fail; remove `#[fallback]`"));
        }
        if let Some((_, place)) = error.as_ref().filter(|(message, _)| message.trim().is_empty()) {
            return Err(Report::error(*place, "this `#[error]` has no message").note("say what the mistake is"));
        }
        if let Some((place, help)) = attributes.near_miss {
            let report = Report::error(place, "this attribute is passed on to Rust, so its alternative is valid text");
            self.warnings.push(report.note(help));
        }
        Ok(Alternative {
            error: error.map(|(message, _)| message),
            fallback: attributes.fallback.take(),
            docs: std::mem::take(&mut attributes.docs),
            preference: attributes
                .preference
                .take()
                .map(|(preference, _)| preference)
                .unwrap_or_default(),
            attributes: self.take_for_rust(attributes),
            ..Alternative::default()
        })
    }

    pub(super) fn any_string(&mut self) -> Result<Name, Report> {
        let (Matcher::Literal(Literal { text, .. })
        | Matcher::Pattern(text)
        | Matcher::Function(text)
        | Matcher::Scan(text)) = self.string()?;
        Ok(text)
    }

    /// Whether just a string in brackets comes next.
    fn is_at_message(&self) -> bool {
        let is_string = matches!(self.peek(1), Some(TokenKind::Literal(text)) if text.starts_with(['"', 'r']));
        self.is_at(0, "(") && is_string && self.is_at(2, ")")
    }

    /// Whether just `(Flag)` or `(!Flag)` comes next.
    fn is_at_flag_state(&self) -> bool {
        let name = 1 + usize::from(self.is_at(1, "!"));
        self.is_at(0, "(") && matches!(self.peek(name), Some(TokenKind::Word(_))) && self.is_at(name + 1, ")")
    }
}
