//! The words for traps: what is legal, and is hardly ever meant.

mod labels;
mod written;

use crate::lowered::Lowered;
use crate::naming::Names;
use crate::source::{Report, Reports, Severity};
use crate::surface::Surface;
use tailwood_analysis::internal::{Trap, further_traps, traps};
use tailwood_runtime::internal::quoted;
use tailwood_runtime::internal::tables::{RuleId, Tables, TerminalId};

/// Those that `#![unambiguous]` warns of. They never grow in number, since a build may deny warnings.
pub(crate) fn of_builds(lowered: &Lowered, tables: &Tables) -> impl Iterator<Item = Report> {
    traps(tables)
        .into_iter()
        .map(|trap| report(lowered, trap).with_severity(Severity::Warning))
}

pub(crate) fn all(surface: &Surface, lowered: &Lowered, tables: &Tables) -> Vec<Report> {
    let lexical = traps(tables)
        .into_iter()
        .chain(further_traps(tables))
        .map(|trap| report(lowered, trap));
    let mut refused = Reports::default();
    Names::new(surface, lowered, &mut refused);
    let names = refused
        .into_sorted()
        .into_iter()
        .map(|report| report.note("`grammar!` refuses this"));
    let has_plain_fields = surface.options.accessors.or(surface.options.forest_only).is_none();
    let fields = labels::misleading_fields(lowered).filter(|_| has_plain_fields);
    let all = lexical.chain(written::traps(surface, lowered)).chain(names).chain(fields);
    all.map(|report| report.with_severity(Severity::Warning)).collect()
}

fn report(lowered: &Lowered, trap: Trap) -> Report {
    let name = |terminal: TerminalId| &lowered.terminals[terminal].name;
    match trap {
        Trap::SkipTakesToken(skip, token, text) => Report::error(
            lowered.skips[skip].place,
            format!("this skip can swallow the token {}", name(token)),
        )
        .note(format!("it matches all of {}, and the longest match wins", quoted(&text)))
        .note("keep the skip from matching the token's text; a second skip may match just a line break"),
        Trap::SkipInText(skip, token) => Report::error(
            lowered.skips[skip].place,
            format!("this skip can swallow text that {} should take", name(token)),
        )
        .note("where that text starts as this skip does, the skip may be the longer match")
        .note("inside a string or template, mark the rule `#[tight]`"),
        Trap::NeverWins(token, literals) => {
            let literals: Vec<&str> = literals.into_iter().map(|literal| name(literal).as_str()).collect();
            let report = Report::error(
                lowered.terminals[token].place,
                format!("the token {} can never win", name(token)),
            );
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
            let escape = if matches!(joiner, '-' | '[' | ']' | '\\' | '^' | '&' | '~') {
                "\\"
            } else {
                ""
            };
            // An operator that ends in a character of a word would be a keyword too, and need a space after it.
            let mut literals = lowered.terminals.iter().filter_map(|terminal| terminal.literal());
            let remedy = if literals.any(|one| one.ends_with(joiner) && !one.contains(char::is_alphanumeric)) {
                let keyword = regex_syntax::escape(lowered.terminals[keyword].literal().unwrap_or_default());
                format!("match the keyword with a pattern, as in `r\"{keyword}(?![\\w{escape}{joiner}])\"`")
            } else {
                format!("name the characters of a word, as in `#![word(r\"[\\w{escape}{joiner}]\")]`")
            };
            Report::error(
                lowered.terminals[token].place,
                format!("the keyword {} can split a {}", name(keyword), name(token)),
            )
            .note(format!(
                "where no {} can come, it matches at the start of {}",
                name(token),
                quoted(&text)
            ))
            .note(remedy)
        }
        Trap::LiteralTakesTwo(long, [first, second]) => Report::error(
            lowered.terminals[long].place,
            format!("the literal {} can swallow {} and {}", name(long), name(first), name(second)),
        )
        .note("both can come at one place, and the longest match wins, so the two need a space between them there")
        .note(format!(
            "if that is not meant, write `{} ~ {}` in place of {}",
            name(first),
            name(second),
            name(long)
        )),
        Trap::OperatorIsKeyword(operator, operand) => Report::error(
            lowered.terminals[operator].place,
            format!("{} does not match right before {}", name(operator), name(operand)),
        )
        .note("it ends in a character of a word, so it needs a space before another, as a keyword does")
        .note("take that character out of `#![word]`, or match this token with a pattern"),
        Trap::NewlineInBrackets(alternative) => Report::error(
            lowered.alternatives[alternative].place,
            "this has a `NEWLINE` inside brackets, where none ever comes",
        )
        .note("no line ends while a bracket of a literal is open; a bracket that a pattern matches is not counted"),
        Trap::OpenWithoutToken(alternative) => Report::error(
            lowered.alternatives[alternative].place,
            "here an `OPEN` or a `NEXT` may follow an `OPEN` at once, which the lexer never gives",
        )
        .note("an `OPEN` comes only right before a token of the text, so one token cannot open two blocks"),
        Trap::NeverClosed(open) => {
            Report::error(lowered.terminals[open].place, "the rules have `OPEN`, but no `CLOSE`")
                .note("the lexer closes every block that it opens, at the latest at the end of the input")
        }
        Trap::NextOutsideBlocks(entry) => Report::error(
            lowered.definitions[RuleId(entry.0)].place,
            "this entry has a `NEXT` outside every block, where none ever comes",
        )
        .note("the outermost lines are a block too: write `OPEN Item+ % NEXT CLOSE`"),
        Trap::NoLines(next) => Report::error(lowered.terminals[next].place, "no skip or token matches a line break")
            .note(r#"`#![blocks]` skips nothing by itself; add `skip r"\s+";`"#),
    }
}
