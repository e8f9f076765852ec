//! Rust names for what a grammar names in its own way.

use proc_macro2::{Ident, Span};
use rustc_hash::FxHashMap;
use tailwood_compiler::source::{Place, Report, Reports};

/// `text` as an identifier, raw if it is a keyword. `None` if Rust has no way to spell it.
pub fn identifier(text: &str, span: Span) -> Option<Ident> {
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || character == '_');
    if !is_plain
        || text.starts_with(|first: char| first.is_numeric())
        || matches!(text, "" | "_" | "self" | "Self" | "super" | "crate")
    {
        return None;
    }
    // Only a lower-case word can be a keyword, and only a word beyond ASCII can have a letter that Rust refuses.
    if text.is_ascii() && !text.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return Some(Ident::new(text, span));
    }
    let mut raw: Ident = syn::parse_str(&format!("r#{text}")).ok()?;
    raw.set_span(span);
    let is_keyword = text == "gen" || syn::parse_str::<Ident>(text).is_err();
    Some(if is_keyword { raw } else { Ident::new(text, span) })
}

/// The words of a name: `HTTPHeader`, `http_header` and `http-header` all have `http` and `header`.
fn words(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (at, &character) in characters.iter().enumerate() {
        let follows_small = at > 0 && (characters[at - 1].is_lowercase() || characters[at - 1].is_numeric());
        let leads_small = characters.get(at + 1).is_some_and(|next| next.is_lowercase());
        if !character.is_alphanumeric() || character.is_uppercase() && (follows_small || leads_small) {
            words.push(String::new());
        }
        if let (true, Some(word)) = (character.is_alphanumeric(), words.last_mut()) {
            word.extend(character.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

pub fn snake_case(name: &str) -> String {
    words(name).join("_")
}

pub fn camel_case(name: &str) -> String {
    let capitalised = |word: String| {
        word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect::<String>()
    };
    words(name).into_iter().map(capitalised).collect()
}

/// The type for a rule: its own name if that starts with a capital, and else that name in camel case.
pub fn type_name(rule: &str) -> String {
    let is_fit = rule.starts_with(char::is_uppercase) && identifier(rule, Span::call_site()).is_some();
    if is_fit { rule.to_owned() } else { camel_case(rule) }
}

/// A literal in camel case, with its punctuation spelt out: `"<="` is `LessEqual`. Empty if it has no such name.
pub fn literal_name(text: &str) -> String {
    const SIGNS: &str = "!\"#$%&'()*+,-./:;<=>?@[\\]^`{|}~";
    const NAMES: &str = "Bang Quote Hash Dollar Percent Amp Apostrophe OpenParen CloseParen Star Plus Comma Minus Dot \
        Slash Colon Semicolon Less Equal Greater Question At OpenBracket Backslash CloseBracket Caret Backtick \
        OpenBrace Bar CloseBrace Tilde";
    let pieces = text.split_inclusive(|character| SIGNS.contains(character)).map(|piece| {
        let sign = piece.chars().next_back().and_then(|last| SIGNS.find(last)).and_then(|at| NAMES.split(' ').nth(at));
        camel_case(piece) + sign.unwrap_or_default()
    });
    Some(pieces.collect::<String>()).filter(|name| identifier(name, Span::call_site()).is_some()).unwrap_or_default()
}

/// The names in one Rust namespace, each with what it was made for.
#[derive(Clone, Default)]
pub struct Namespace(FxHashMap<String, String>);

impl Namespace {
    pub fn reserve(&mut self, name: &str, owner: &str) {
        self.0.insert(name.to_owned(), owner.to_owned());
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.0.contains_key(name)
    }

    /// The first of `name`, `name2`, `name3`, … that is free.
    pub fn free_variant(&self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}{number}"));
        [name.to_owned()].into_iter().chain(numbered).find(|name| self.is_free(name)).unwrap_or_default()
    }

    /// A free name that Rust allows, as near to `name` as can be.
    pub fn mended(&self, name: &str) -> String {
        let ascii: String = name.chars().map(|one| if one.is_ascii_alphanumeric() { one } else { '_' }).collect();
        let candidates = [name.to_owned(), format!("{ascii}_"), format!("_{ascii}_")];
        let allowed = candidates.into_iter().find(|name| identifier(name, Span::call_site()).is_some());
        self.free_variant(&allowed.unwrap_or_default())
    }

    /// Takes `name` for `owner`. If it cannot be had, reports that and gives a name that lets the rest compile.
    pub fn claim(&mut self, name: &str, owner: &str, (place, span): (Place, Span), reports: &mut Reports) -> Ident {
        let fault = match (identifier(name, span), self.0.get(name)) {
            (Some(identifier), None) => {
                self.reserve(name, owner);
                return identifier;
            }
            (None, _) => format!("{owner} needs the name `{name}`, which Rust does not allow"),
            (_, Some(other)) => format!("{owner} needs the name `{name}`, which is taken by {other}"),
        };
        reports.add(Report::error(place, fault).note("give it another name"));
        let stand_in = self.free_variant("Misnamed");
        self.reserve(&stand_in, owner);
        Ident::new(&stand_in, span)
    }
}
