//! The colour of each token.
//!
//! The first of these that knows one decides: a `highlight` with a selector, what the name refers to, a `highlight` of
//! the token, and a guess from its text.

use crate::answers::{Colour, Modifier};
use std::collections::BTreeSet;
use std::ops::Range;
use tailwood_names::{File, Reference};
use tailwood_runtime::internal::tables::Tables;
use tailwood_runtime::internal::tables::editor::{Editor, TokenType};
use tailwood_runtime::internal::terminal_id;
use tailwood_runtime::{Element, Piece};

/// A span whose tokens have one colour. A name that is unknown has none, even if it looks like a keyword.
struct Stretch {
    span: Range<usize>,
    colour: Option<(TokenType, Option<Modifier>)>,
}

/// Stretches that nest or lie apart, to be asked about offsets that rise.
struct Stretches {
    /// The first is last.
    waiting: Vec<Stretch>,
    /// The innermost is last.
    open: Vec<Stretch>,
}

impl Stretches {
    /// Of two with one start, the later in `all` wins.
    fn new(all: impl Iterator<Item = Stretch>) -> Self {
        let mut waiting = Vec::from_iter(all);
        waiting.sort_by_key(|stretch| stretch.span.start);
        waiting.reverse();
        Self { waiting, open: Vec::new() }
    }

    fn innermost_at(&mut self, offset: usize) -> Option<&Stretch> {
        while let Some(next) = self.waiting.pop_if(|next| next.span.start <= offset) {
            self.open.push(next);
        }
        while self.open.pop_if(|open| open.span.end <= offset).is_some() {}
        self.open.last()
    }
}

pub(super) fn colours(file: File<'_>, span: Range<usize>, editor: &Editor) -> Vec<Colour> {
    let tables = file.document().tables();
    let highlight = |(element, token_type): (Element<'_>, _)| Stretch {
        span: element.span(),
        colour: Some((token_type, None)),
    };
    let mut highlights = Stretches::new(file.highlights().map(highlight));
    let definitions = file.definitions().map(|definition| Stretch {
        span: definition.span(),
        colour: Some((definition.token_type(), Some(Modifier::Definition))),
    });
    let mut names = Stretches::new(file.references().map(of_reference).chain(definitions));
    let literals = BTreeSet::from_iter(tables.terminals.iter().filter_map(|terminal| terminal.literal.as_deref()));
    let mut colours = Vec::new();
    for piece in file.document().pieces_in(span) {
        let text = piece.text().trim();
        let start = piece.span().end - piece.text().trim_start().len();
        let plain = |token_type| (token_type, None);
        let colour = match &piece {
            _ if text.is_empty() => None,
            Piece::Token(token) => match highlights.innermost_at(start).or_else(|| names.innermost_at(start)) {
                Some(stretch) => stretch.colour,
                None => {
                    let terminal = terminal_id(token.terminal());
                    let given = editor.token_colours.iter().rfind(|&&(known, _)| known == terminal);
                    let is_literal = tables.terminals[terminal].literal.is_some();
                    given.map(|&(_, given)| given).or_else(|| guess(text, is_literal)).map(plain)
                }
            },
            Piece::Skipped(skip) => Some(plain(of_skip(tables, editor, skip.name))),
            _ => guess(text, literals.contains(text)).map(plain),
        };
        colours.extend(colour.map(|(token_type, modifier)| Colour {
            span: start..start + text.len(),
            token_type,
            modifier,
        }));
    }
    colours
}

fn of_reference(reference: Reference<'_>) -> Stretch {
    let modifier = reference.is_builtin().then_some(Modifier::Builtin);
    Stretch {
        span: reference.span(),
        colour: reference.token_type().map(|token_type| (token_type, modifier)),
    }
}

fn of_skip(tables: &Tables, editor: &Editor, name: Option<&str>) -> TokenType {
    let given = editor
        .skip_colours
        .iter()
        .rfind(|&&(skip, _)| tables.skips[skip].name.as_deref() == name);
    given.map_or(TokenType::Comment, |&(_, given)| given)
}

fn guess(text: &str, is_literal: bool) -> Option<TokenType> {
    const QUOTES: [char; 3] = ['"', '\'', '`'];
    // A string may have a prefix of a few letters, and a number a sign or a point.
    let after_prefix = text.trim_start_matches(char::is_alphabetic);
    let is_prefixed_string = text.len() - after_prefix.len() <= 3 && after_prefix.len() > 1 && text.ends_with(QUOTES);
    if text.starts_with(QUOTES) || is_prefixed_string && after_prefix.starts_with(QUOTES) {
        Some(TokenType::String)
    } else if text
        .trim_start_matches(['+', '-', '.'])
        .starts_with(|first: char| first.is_ascii_digit())
    {
        Some(TokenType::Number)
    } else if is_literal && text.contains(char::is_alphabetic) {
        Some(TokenType::Keyword)
    } else {
        let is_punctuation = text.len() == 1 && "()[]{},;.:".contains(text);
        (is_literal && !is_punctuation).then_some(TokenType::Operator)
    }
}
