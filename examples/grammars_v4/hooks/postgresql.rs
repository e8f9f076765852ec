//! PostgreSQL, as in `sql/postgresql`.

use super::nothing;
use tailwood::{Grammar, GrammarError, Scan, TokenDraft};

/// The `$tag$` that has opened the string in which the lexer is.
type Tag = String;

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    type Place<'a> = Scan<'a, Tag>;
    grammar
        .with_action("nextToken", nothing::<Tag>)?
        // An operator ends where a comment starts.
        .with_predicate("CheckLaMinus", |scan: &Place| !scan.rest().starts_with('-'))?
        .with_predicate("CheckLaStar", |scan: &Place| !scan.rest().starts_with('*'))?
        .with_action("HandleLessLessGreaterGreater", name_shift)?
        .with_predicate("CharIsLetter", ends_in_letter)?
        .with_predicate("CheckIfUtf32Letter", ends_in_letter)?
        .with_action("PushTag", |tag: &mut Tag, token| token.text().clone_into(tag))?
        .with_predicate("IsTag", |scan: &Place| scan.matched() == scan.state())?
        .with_action("PopTag", |tag: &mut Tag, _| tag.clear())?
        .with_action("HandleNumericFail", give_back_dots)?
        // No rule of the parser takes that token, so it is an error as it stands.
        .with_action("UnterminatedBlockCommentDebugAssert", nothing::<Tag>)?
        .with_predicate("IsSemiColon", |scan: &Place| scan.rest().starts_with(';'))?
        // Only the factorials can follow their operand.
        .with_predicate("OnlyAcceptableOps", |scan: &Place| {
            scan.ahead()
                .next()
                .is_some_and(|operator| matches!(operator.text(), "!" | "!!" | "!=-"))
        })
}

fn name_shift(_: &mut Tag, token: &mut TokenDraft) {
    match token.text() {
        "<<" => token.set_type("LESS_LESS"),
        ">>" => token.set_type("GREATER_GREATER"),
        _ => {}
    }
}

fn ends_in_letter(scan: &Scan<Tag>) -> bool {
    scan.matched().ends_with(char::is_alphabetic)
}

/// `1..10` starts with an integer, and not with `1.`.
fn give_back_dots(_: &mut Tag, token: &mut TokenDraft) {
    token.set_len(token.text().len() - "..".len());
    token.set_type("Integral");
}
