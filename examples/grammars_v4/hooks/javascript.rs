//! JavaScript, as in `javascript/javascript`.

use super::{ahead, last, nothing};
use tailwood::{Grammar, GrammarError, Scan, TokenDraft};

#[derive(Clone, Default)]
struct Braces {
    /// The open ones, the innermost last.
    open: Vec<Brace>,
    is_strict: bool,
}

#[derive(Clone, Copy)]
struct Brace {
    is_in_template: bool,
    is_strict_outside: bool,
}

impl Braces {
    fn open(&mut self, is_in_template: bool) {
        self.open.push(Brace { is_in_template, is_strict_outside: self.is_strict });
    }

    fn close(&mut self) {
        if let Some(brace) = self.open.pop() {
            self.is_strict = brace.is_strict_outside;
        }
    }
}

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    type Place<'a> = Scan<'a, Braces>;
    grammar
        .with_action("nextToken", nothing::<Braces>)?
        .with_action("ProcessOpenBrace", |braces: &mut Braces, _| braces.open(false))?
        .with_action("ProcessTemplateOpenBrace", |braces: &mut Braces, _| braces.open(true))?
        .with_action("ProcessCloseBrace", |braces: &mut Braces, _| braces.close())?
        .with_action("ProcessTemplateCloseBrace", |braces: &mut Braces, _| braces.close())?
        .with_action("ProcessStringLiteral", note_directive)?
        .with_predicate("IsInTemplateString", |scan: &Place| {
            scan.state().open.last().is_some_and(|brace| brace.is_in_template)
        })?
        .with_predicate("IsStrictMode", |scan: &Place| scan.state().is_strict)?
        .with_predicate("IsStartOfFile", |scan: &Place| scan.offset() == 0)?
        .with_predicate("IsRegexPossible", |scan: &Place| !follows_operand(scan))?
        .with_predicate("lineTerminatorAhead", follows_line_break)?
        .with_predicate("notLineTerminator", |scan: &Place| !follows_line_break(scan))?
        .with_predicate("closeBrace", |scan: &Place| ahead(scan, 0) == "CloseBrace")?
        .with_predicate("notOpenBraceAndNotFunction", |scan: &Place| {
            !matches!(ahead(scan, 0), "OpenBrace" | "Function_")
        })?
        // The grammar has `n("get")` for a word that is a keyword only there.
        .with_predicate("n", |scan: &Place| {
            scan.ahead().next().is_some_and(|word| scan.arguments() == [word.text()])
        })
}

fn note_directive(braces: &mut Braces, token: &mut TokenDraft) {
    let is_first = matches!(last(&token.scan()), None | Some("OpenBrace"));
    let is_key = token.scan().rest().trim_start().starts_with(':');
    braces.is_strict |= is_first && !is_key && token.text().trim_matches(['"', '\'']) == "use strict";
}

/// After an operand, a `/` divides. The lexer cannot tell the `)` of `if (a)` from that of a call, nor the `}` of an
/// object from that of a block, so it takes the more common of each.
fn follows_operand(scan: &Scan<Braces>) -> bool {
    let mut before = scan.tokens().map(|token| token.name());
    let Some(last) = before.next() else { return false };
    let is_name = matches!(last, "Identifier" | "This" | "As" | "Async" | "From" | "NonStrictLet");
    let is_property =
        matches!(before.next(), Some("Dot" | "QuestionMarkDot")) && last != "OpenBracket" && last != "OpenParen";
    let is_closer = matches!(last, "CloseBracket" | "CloseParen" | "BackTick" | "PlusPlus" | "MinusMinus");
    is_name || is_property || is_closer || last.contains("Literal")
}

fn follows_line_break(scan: &Scan<Braces>) -> bool {
    let mut hidden = scan.tokens_with_hidden().take_while(|token| token.channel().is_some());
    hidden.any(|token| token.text().contains(['\r', '\n', '\u{2028}', '\u{2029}']))
}
