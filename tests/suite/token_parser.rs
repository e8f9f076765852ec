//! Tokens from the user's own lexer, one at a time.

use crate::support::numbers::Numbers;
use crate::support::random::{check, grammars, scaled};
use sums::terminals::{NUMBER, PLUS};
use tailwood::__private::with_chain_threshold;
use tailwood::ErrorKind;

/// Private, and neither `Copy` nor `Debug`.
#[derive(Clone)]
struct Lexeme(String);

tailwood::grammar! {
    mod sums;
    #![token_type(Lexeme)]
    extern token NUMBER;
    Sum = terms:NUMBER+ % "+";
}

#[test]
fn typed_trees_give_the_tokens_back() {
    let mut parser = sums::parser().tokens("");
    parser.push(NUMBER, Lexeme("one".into()), 0..3).unwrap();
    let checkpoint = parser.checkpoint();
    for last in ["two", "three"] {
        parser.rollback(checkpoint).unwrap();
        parser.push(PLUS, Lexeme("plus".into()), 4..5).unwrap();
        parser.push(NUMBER, Lexeme(last.into()), 6..9).unwrap();
    }
    let arena = sums::Arena::new();
    let sum = parser.finish().unwrap().ast(&arena).unwrap();
    assert_eq!(
        sum.terms
            .iter()
            .map(|term| (&*term.value.0, term.span.clone()))
            .collect::<Vec<_>>(),
        [("one", 0..3), ("three", 6..9)]
    );
    assert_eq!(format!("{sum:?}"), "Sum { terms: .., span: 0..9 }");
}

#[test]
fn a_refused_token_changes_nothing() {
    let mut parser = sums::parser().tokens("1 2");
    let mut push = |terminal, span| {
        parser
            .push(terminal, Lexeme(String::new()), span)
            .map_err(|error| (error.kind(), error.message().to_owned()))
    };
    push(NUMBER, 0..1).unwrap();
    assert_eq!(
        push(NUMBER, 2..3),
        Err((ErrorKind::Syntax, r#"expected "+" or the end of the input, found "2""#.into()))
    );
    assert_eq!(push(PLUS, 0..1).unwrap_err().0, ErrorKind::Usage);
    assert_eq!(push(PLUS, 1..9).unwrap_err().0, ErrorKind::Usage);
    push(PLUS, 1..2).unwrap();
    assert_eq!(parser.expected().unwrap()[0].terminal(), Some(NUMBER));
    assert_eq!(parser.finish().unwrap_err().kind(), ErrorKind::Incomplete);
    assert_eq!(sums::parser().parse("1").unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_checkpoint_that_was_rolled_back_over_is_refused() {
    let mut parser = sums::parser().tokens("");
    let mut other = sums::parser().tokens::<()>("");
    let start = parser.checkpoint();
    parser.push(NUMBER, (), 0..1).unwrap();
    let later = parser.checkpoint();
    parser.rollback(start).unwrap();
    parser.push(NUMBER, (), 0..1).unwrap();
    parser.checkpoint();
    other.checkpoint();
    assert!(parser.rollback(later).is_err() && other.rollback(start).is_err());
}

#[test]
fn going_back_and_forth_equals_parsing_afresh() {
    check(scaled(300), grammars(true), |cfg| {
        let grammar = crate::load(&cfg.text());
        let mut parser = with_chain_threshold(grammar.parser(), 0).tokens("");
        let mut numbers = Numbers(3);
        let mut text = String::new();
        let mut checkpoints = vec![parser.checkpoint()];
        for _ in 0..60 {
            let letter = *numbers.pick(&["a", "b"]);
            if numbers.below(8) == 0 {
                text.truncate(numbers.below(text.len() + 1));
                checkpoints.truncate(text.len() + 1);
                parser.rollback(checkpoints[text.len()]).unwrap();
            } else if grammar
                .parser()
                .literal(letter)
                .is_some_and(|terminal| parser.push(terminal, (), 0..0).is_ok())
            {
                text += letter;
                checkpoints.push(parser.checkpoint());
            }
            assert_eq!(
                parser.forest().ok().map(|forest| forest.count()),
                grammar.parse(&text).ok().map(|forest| forest.count())
            );
        }
    });
}
