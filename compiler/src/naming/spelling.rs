//! How Rust spells what a grammar names in its own way.

use unicode_ident::{is_xid_continue, is_xid_start};

/// Whether Rust has a way to spell `text` as a name, if only a raw one.
pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|first| first == '_' || is_xid_start(first))
        && text.chars().all(is_xid_continue)
        && !matches!(text, "_" | "self" | "Self" | "super" | "crate")
}

/// A letter or digit, or a mark that combines with one.
fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character != '_' && is_xid_continue(character)
}

/// The words of a name: `HTTPHeader`, `http_header` and `http-header` all have `http` and `header`.
fn words(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (at, &character) in characters.iter().enumerate() {
        let follows_small = at > 0 && (characters[at - 1].is_lowercase() || characters[at - 1].is_numeric());
        let leads_small = characters.get(at + 1).is_some_and(|next| next.is_lowercase());
        if !is_in_word(character) || character.is_uppercase() && (follows_small || leads_small) {
            words.push(String::new());
        }
        if is_in_word(character)
            && let Some(word) = words.last_mut()
        {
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
        word.chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(word.chars().skip(1))
            .collect::<String>()
    };
    words(name).into_iter().map(capitalised).collect()
}

/// The type for a rule: its own name if that starts with a capital, and else that name in camel case.
pub fn type_name(rule: &str) -> String {
    let is_fit = rule.starts_with(char::is_uppercase) && is_identifier(rule);
    if is_fit { rule.to_owned() } else { camel_case(rule) }
}

/// A literal in camel case, with its punctuation spelt out: `"<="` is `LessEqual`. Empty if it has no such name.
pub fn literal_name(text: &str) -> String {
    const SIGNS: &str = "!\"#$%&'()*+,-./:;<=>?@[\\]^`{|}~";
    const NAMES: &str = "Bang Quote Hash Dollar Percent Amp Apostrophe OpenParen CloseParen Star Plus Comma Minus Dot \
        Slash Colon Semicolon Less Equal Greater Question At OpenBracket Backslash CloseBracket Caret Backtick \
        OpenBrace Bar CloseBrace Tilde";
    let pieces = text.split_inclusive(|character| SIGNS.contains(character)).map(|piece| {
        let sign = piece
            .chars()
            .next_back()
            .and_then(|last| SIGNS.find(last))
            .and_then(|at| NAMES.split(' ').nth(at));
        camel_case(piece) + sign.unwrap_or_default()
    });
    Some(pieces.collect::<String>())
        .filter(|name| is_identifier(name))
        .unwrap_or_default()
}
