//! The words for lexical traps.

use crate::lowered::Lowered;
use crate::source::{Report, Severity};
use tailwood_analysis::internal::{Trap, traps};
use tailwood_runtime::internal::quoted;
use tailwood_runtime::internal::tables::{Tables, TerminalId};

pub(crate) fn warnings(lowered: &Lowered, tables: &Tables) -> impl Iterator<Item = Report> {
    traps(tables).into_iter().map(|trap| report(lowered, trap).with_severity(Severity::Warning))
}

fn report(lowered: &Lowered, trap: Trap) -> Report {
    let name = |terminal: TerminalId| &lowered.terminals[terminal].name;
    match trap {
        Trap::SkipTakesToken(skip, token, text) => {
            Report::error(lowered.skips[skip].place, format!("this skip can swallow the token {}", name(token)))
                .note(format!("it matches all of {}, and the longest match wins", quoted(&text)))
                .note("keep the skip from matching the token's text; a second skip may match just a line break")
        }
        Trap::SkipInText(skip, token) => Report::error(
            lowered.skips[skip].place,
            format!("this skip can swallow text that {} should take", name(token)),
        )
        .note("where that text starts as this skip does, the skip may be the longer match")
        .note("inside a string or template, mark the rule `#[tight]`"),
        Trap::NeverWins(token, literals) => {
            let literals: Vec<&str> = literals.into_iter().map(|literal| name(literal).as_str()).collect();
            let report =
                Report::error(lowered.terminals[token].place, format!("the token {} can never win", name(token)));
            report.note(if literals.is_empty() {
                "all that it matches goes to an earlier rule of the lexer; move it up".to_owned()
            } else {
                format!(
                    "all that it matches goes to {}; remove one, or let them tie with `soft`",
                    literals.join(" or ")
                )
            })
        }
        Trap::SplitsName(keyword, joiner, token) => {
            let text = format!("{}{joiner}a", lowered.terminals[keyword].literal().unwrap_or_default());
            let escape = if matches!(joiner, '-' | '[' | ']' | '\\' | '^' | '&' | '~') { "\\" } else { "" };
            Report::error(
                lowered.terminals[token].place,
                format!("the keyword {} can split a {}", name(keyword), name(token)),
            )
            .note(format!("where no {} can come, it matches at the start of {}", name(token), quoted(&text)))
            .note(format!("name the characters of a word, as in `#![word(r\"[\\w{escape}{joiner}]\")]`"))
        }
        Trap::NewlineInBrackets(alternative) => Report::error(
            lowered.alternatives[alternative].place,
            "this has a `NEWLINE` inside brackets, where none ever comes",
        )
        .note("no line ends while a bracket of a literal is open; a bracket that a pattern matches is not counted"),
    }
}
