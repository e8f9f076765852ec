//! Making the chosen repairs for good, and the words for them.

use super::columns;
use super::repair::{Edit, Reason, Repair};
use super::spelling::Speller;
use super::trial::{Change, Trial};
use crate::common::chart::{Position, Vertex};
use crate::common::error::excerpt::{Locator, quoted_briefly};
use crate::common::error::{Error, ErrorKind};
use crate::common::terminal::Expected;
use crate::parsing::engine::{Excuse, Gap};
use crate::parsing::explain::{describe, described_rules, note_on_bracket, unplaced_error};
use crate::parsing::lexer::Stop;
use crate::support::limits::Limit;
use crate::support::lines::{BREAKS, Place};
use crate::tables::{ItemId, Symbol, Tables, TerminalId, TokenRole};
use std::ops::Range;
use std::sync::Arc;

/// A message names no more made-up tokens than this.
const MOST_NAMED: usize = 8;

#[derive(Default)]
pub(super) struct Report<'g> {
    slips: Vec<Slip<'g>>,
    excuses: Vec<Excuse>,
}

/// The repairs with no token of the input between them, which are one error.
struct Slip<'g> {
    /// Where a missing token is reported, in bytes.
    at: usize,
    expected: Vec<TerminalId>,
    change: Change,
    reason: Reason,
    /// The first token that its first repair makes up.
    first_inserted: Option<TerminalId>,
    /// What a plain parse says of the error, if that is better than to list the edits.
    plain: Option<Error>,
    /// The description of the rule that the first made-up token stands for.
    starts: Option<&'g str>,
    note: Option<String>,
    /// The position after its last edit.
    resumed_at: Position,
}

/// What a made-up token is to the construct that it belongs to. Where it can be several, the first counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ConstructPart {
    Start,
    /// All of it, as `null` is of a value.
    Whole,
    Later,
}

impl<'g> Report<'g> {
    /// Makes `repair` where the parse stands.
    pub fn make(&mut self, trial: &mut Trial<'_, 'g, '_>, repair: &Repair) -> Result<(), Stop> {
        if let [Edit::Excuse(alternative)] = repair.edits[..] {
            self.excuses.push(Excuse { position: trial.engine.position(), alternative });
            return trial.apply(&repair.edits).map(drop);
        }
        let touching = self.slips.last().filter(|last| last.resumed_at == trial.engine.position());
        // A malformed token is an error of its own, and stands for a token of the input.
        let is_continued = touching.is_some_and(|last| ![last.reason, repair.reason].contains(&Reason::Malformed));
        let end_of_last = touching
            .and_then(|last| last.change.deleted.as_ref())
            .map_or(0, |deleted| deleted.end);
        let mut slip = match self.slips.pop_if(|_| is_continued) {
            Some(continued) => continued,
            None => {
                let slip = Slip::new(trial, repair)?;
                Slip { at: slip.at.max(end_of_last), ..slip }
            }
        };
        if !trial.apply_noting(&repair.edits, Some(&mut slip.change))? {
            return Err(Stop::Ended);
        }
        slip.resumed_at = trial.engine.position();
        if let (Some(deleted), Reason::Unknown) = (&slip.change.deleted, repair.reason) {
            // After a lost quote, the parse fails far from the text that is at fault.
            slip.plain
                .take_if(|plain| plain.span().start > deleted.end && matches!(repair.edits[0], Edit::DeleteTo(_)));
            let Place { line, column } = trial.scanner.cursor.lines().place(deleted.end);
            slip.note = Some(format!("the text up to {line}:{column} is left out"));
        }
        if slip.plain.is_some() || slip.change.deleted.is_some() || !slip.change.inserted.is_empty() {
            self.slips.push(slip);
        }
        Ok(())
    }

    /// One error for each slip, and for each `#[error]` alternative under `root`, in the order of the text.
    pub fn into_errors(self, trial: &mut Trial<'_, '_, '_>, root: Option<Vertex>) -> Result<Vec<Error>, Limit> {
        let tables = trial.engine.tables;
        let text = trial.scanner.cursor.text;
        let mut errors = trial.engine.mistakes_in(root, &self.excuses)?;
        for slip in self.slips {
            let speller = Speller {
                tables,
                traits: trial.traits(),
                text,
                lines: trial.scanner.cursor.lines(),
            };
            let edits = speller.edits(&slip.change, slip.reason, slip.at);
            errors.push(slip.into_error(tables, text).with_edits(edits.unwrap_or_default()));
        }
        errors.sort_by_key(|error| error.span().start);
        let mut locator = Locator::new(text);
        let place = |error: Error| {
            if error.span().end <= text.len() {
                error.within(&mut locator, 0)
            } else {
                error
            }
        };
        Ok(errors.into_iter().map(place).collect())
    }
}

impl<'g> Slip<'g> {
    /// Gathers what its message needs to know of the parse before `repair`, and leaves the parse where it is.
    fn new(trial: &mut Trial<'_, 'g, '_>, repair: &Repair) -> Result<Self, Stop> {
        let tables = trial.engine.tables;
        let start = trial.moment();
        let expected = trial.scanner.expected(trial.engine)?;
        let first = match repair.edits[..] {
            [Edit::End] => trial.ending()?.first().copied(),
            _ => repair.inserted().next().map(|first| first.terminal),
        };
        let mut starts = None;
        let mut note = None;
        let mut part = ConstructPart::Later;
        let mut is_guess = matches!(repair.reason, Reason::Unknown | Reason::Malformed);
        // An ending with no token can only overrule a predicate, and has no edit to tell of.
        is_guess |= repair.edits == [Edit::End] && first.is_none() && tables.conditions.has_predicates();
        if let Some(first) = first {
            let traits = trial.traits();
            // An opener is only the start of a rule, so the rule is not what is missing.
            if traits.terminators.contains(first) || !traits.openers.contains(first) {
                let mut described = described_rules(trial.engine, &expected)?.into_iter();
                starts = described
                    .find(|rule| rule.starters.contains(first))
                    .map(|rule| rule.description);
            }
            if tables.terminals[first].brackets() < 0 {
                note = note_on_bracket(trial.engine, &trial.scanner.cursor);
            }
            part = part_of(trial, first)?;
            // With more than two terminals to choose from, a made-up value is no guess at what was meant.
            let is_filler = starts.is_none() && expected.len() > 2;
            let misleads = if part == ConstructPart::Whole {
                is_filler
            } else {
                is_arbitrary(tables, first, &expected)
            };
            is_guess |= repair.reason == Reason::Tokens && misleads;
        }
        // A fault that a token's function names stands where the repair does.
        let stop = if is_guess {
            Some(trial.next_stop())
        } else {
            trial.scanner.advance(trial.engine).err()
        };
        let mut plain = match stop {
            Some(stop) if stop.is_fatal() => return Err(stop),
            Some(stop) if is_guess || matches!(stop, Stop::Faulty(_)) => {
                Some(unplaced_error(trial.engine, trial.scanner, stop))
            }
            _ => None,
        };
        trial.go_back(start);
        if let [Edit::Shift(shift)] = repair.edits[..]
            && let Some(error) = columns::explain(trial, Some(shift))?
        {
            plain = plain.map(|plain| plain.explained_by(error));
        }
        let mut at = trial.engine.last_end();
        // A keyword that starts an item is missed there, and not at the end of the item before.
        if part == ConstructPart::Start {
            at = trial.scanner.upcoming(trial.engine)?.map_or(at, |next| next.found.span.start);
            trial.go_back(start);
        }
        Ok(Self {
            at,
            expected,
            change: Change::default(),
            reason: repair.reason,
            first_inserted: first,
            plain,
            starts,
            note,
            resumed_at: trial.engine.position(),
        })
    }

    fn into_error(mut self, tables: &Arc<Tables>, text: &str) -> Error {
        if let Some(plain) = self.plain.take() {
            return plain.into_syntax_error().with_notes(self.note);
        }
        let found = self.change.deleted.clone().map(|span| text.get(span).unwrap_or_default());
        let error = Error::new(ErrorKind::Syntax, self.message(tables, text)).with_notes(self.note);
        let error = error.spanning(self.change.deleted.unwrap_or(self.at..self.at));
        error.with_tokens(Expected::list(tables, &self.expected), found.map(str::to_owned))
    }

    fn message(&self, tables: &Tables, text: &str) -> String {
        let without_article = |token| describe(tables, token).trim_start_matches("a ").trim_start_matches("an ");
        let thing = self.first_inserted.map_or("token", without_article);
        match self.reason {
            Reason::Unclosed => return format!("this {thing} is never closed"),
            Reason::UnclosedComment => return "this comment is never closed".to_owned(),
            Reason::Unpaired => return format!("this {thing} lacks one of its quotes"),
            Reason::Malformed | Reason::Tokens | Reason::Unknown => {}
        }
        let mut inserted = self.change.inserted.clone();
        // Where columns make the blocks, nobody types their starts and ends.
        let is_typed = |terminal: &TerminalId| tables.terminals[*terminal].role.blocks() == 0;
        if tables.has_columns() && inserted.iter().any(is_typed) {
            inserted.retain(is_typed);
        }
        let mut names: Vec<&str> = inserted
            .iter()
            .take(MOST_NAMED)
            .map(|&terminal| describe(tables, terminal))
            .collect();
        if let (Some(rule), [first, ..]) = (self.starts, &mut names[..]) {
            *first = rule;
        }
        if inserted.len() > names.len() {
            names.push("…");
        }
        let missing = names.join(if names.iter().all(|name| name.starts_with('"')) {
            " "
        } else {
            ", "
        });
        match self.change.deleted.clone().map(|span| describe_deleted(text, span)) {
            None => format!("missing {missing}"),
            Some(shown) if missing.is_empty() || self.reason == Reason::Unknown => format!("unexpected {shown}"),
            Some(shown) => format!("expected {missing} instead of {shown}"),
        }
    }
}

fn describe_deleted(text: &str, span: Range<usize>) -> String {
    let deleted = text.get(span.clone()).unwrap_or_default();
    let before = text.get(..span.start).unwrap_or_default();
    let rest_of_line = before.trim_end_matches([' ', '\t']);
    let is_indented = rest_of_line.len() < before.len() && (rest_of_line.is_empty() || rest_of_line.ends_with(BREAKS));
    match deleted {
        "" if is_indented => "indentation".to_owned(),
        "" => "token".to_owned(),
        _ if deleted.trim().is_empty() && deleted.contains(BREAKS) => "line break".to_owned(),
        _ => quoted_briefly(deleted),
    }
}

/// Whether to name `made_up` would mislead: it is one operator of many that would do, or a block with made-up contents.
fn is_arbitrary(tables: &Tables, made_up: TerminalId, expected: &[TerminalId]) -> bool {
    let operators = tables.operators();
    let choices = expected.iter().filter(|&&terminal| operators.contains(terminal)).count();
    operators.contains(made_up) && choices > 1 || tables.terminals[made_up].role == TokenRole::OpensBlock
}

/// What `terminal` would be if it came next.
fn part_of(trial: &mut Trial<'_, '_, '_>, terminal: TerminalId) -> Result<ConstructPart, Stop> {
    let tables = trial.engine.tables;
    let is_awaited = |item: &ItemId| {
        let is_nullable = |symbol: &Symbol| symbol.as_rule().is_some_and(|rule| tables.rules[rule].nullable);
        let head = tables.symbols(*item).find(|symbol| !is_nullable(symbol));
        matches!(head, Some(Symbol::Terminal(head)) if tables.plain(head) == terminal)
    };
    let kernel = trial.engine.probe_any(Gap::default())?;
    if kernel.is_some_and(|kernel| trial.engine.cache.kernel_items(kernel).iter().any(is_awaited)) {
        return Ok(ConstructPart::Later);
    }
    let is_written = |&item: &ItemId| {
        tables
            .whole
            .of(item)
            .iter()
            .any(|&production| !tables.is_helper(tables.productions[production].alternative))
    };
    let part = |item: ItemId| match tables.items[item].tail {
        ItemId::EMPTY if trial.traits().terminators.contains(terminal) => ConstructPart::Later,
        ItemId::EMPTY => ConstructPart::Whole,
        _ => ConstructPart::Start,
    };
    Ok(tables.terminals[terminal]
        .items
        .iter()
        .filter(is_written)
        .map(part)
        .min()
        .unwrap_or(ConstructPart::Later))
}
