//! What must hold for every source of tokens, on any text. The recovery fuzz target checks the same.

#[path = "documents.rs"]
mod documents;

pub use documents::check_document;
use std::ops::Range;
use tailwood::__private::{Boundaries, reread};
use tailwood::{Forest, Parser, Recovered, Terminal};

/// The tokens of the user's own lexer.
pub type Given<'t> = Option<&'t [(Terminal, Range<usize>)]>;

/// Recovers from the errors in `text`, or in the tokens that are `given` in it, and checks that nothing is lost.
pub fn recovered<'s>(parser: &Parser<'_>, text: &'s str, given: Given<'_>) -> Recovered<'s> {
    let recovered = match given {
        Some(given) => {
            parser.recover_tokens(text, given.iter().map(|(terminal, span)| (*terminal, (), span.clone())), |_| ())
        }
        None => parser.recover(text),
    };
    let recovered = recovered.unwrap_or_else(|error| panic!("no repair of {text:?}: {error}"));
    let plain = parsed(parser, text, given);
    assert_eq!(recovered.errors.is_empty(), plain.is_some(), "{text:?}");
    assert!(recovered.errors.is_sorted_by_key(|error| error.span().start), "{text:?}");
    assert!(
        recovered.errors.iter().all(|error| text.get(error.span()).is_some()),
        "{text:?}"
    );
    assert!(recovered.forest.trees().next().is_some(), "{text:?}");

    let whole: String = recovered
        .forest
        .tokens()
        .flat_map(|token| [token.leading(), token.text()])
        .collect();
    assert_eq!(whole + recovered.forest.trailing(), text);
    let recorded = pieces(&recovered.forest);
    assert_eq!(recorded.iter().map(|(_, text)| text.as_str()).collect::<String>(), text);
    if given.is_none() {
        let document = parser.document(text);
        check_document(&document, text);
        assert_eq!(document.errors().len(), recovered.errors.len(), "{text:?}");
    }
    // A plain parse keeps no record, and makes one by reading again.
    if let Some(plain) = plain {
        assert_eq!(pieces(&plain), recorded);
    }
    recovered
}

fn parsed<'s>(parser: &Parser<'_>, text: &'s str, given: Given<'_>) -> Option<Forest<'s>> {
    let Some(given) = given else { return parser.parse(text).ok() };
    let mut parser = parser.tokens(text);
    for (terminal, span) in given {
        parser.push(*terminal, (), span.clone()).ok()?;
    }
    parser.finish().ok()
}

/// The text of each token and skip, with the name of a skip that has one.
fn pieces(forest: &Forest<'_>) -> Vec<(Option<String>, String)> {
    let mut pieces = Vec::new();
    for token in forest.tokens().map(Some).chain([None]) {
        pieces.extend(forest.skipped(token).into_iter().map(|skipped| (None, skipped.to_owned())));
        let Some(token) = token else { continue };
        let named = forest
            .skipped_before(&token.span())
            .into_iter()
            .filter_map(|skipped| skipped.name);
        pieces.extend(named.map(|name| (Some(name.to_owned()), String::new())));
        pieces.push((None, token.text().to_owned()));
    }
    pieces
}

pub fn check_completion(parser: &Parser<'_>, text: &str, offset: usize) {
    let replace = parser
        .complete_at(text, offset)
        .unwrap_or_else(|error| panic!("{text:?}: {error}"))
        .replace;
    let cursor = text.floor_boundary(offset);
    assert!(
        text.get(replace.clone()).is_some() && (replace.start..=replace.end).contains(&cursor),
        "{text:?}"
    );
}

/// Each checkpoint gives the rest of the first reading again. Returns how many tokens that has.
pub fn check_checkpoints(parser: &Parser<'_>, text: &str, given: Given<'_>) -> usize {
    let readings = reread(parser, text, given).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    let (first, again) = readings.split_first().expect("it reads at least once");
    for (len, reading) in again.iter().enumerate() {
        assert_eq!(reading[..], first[first.len() - len..], "{text:?}");
    }
    first.len()
}
