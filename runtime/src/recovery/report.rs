//! Making the chosen fixes, and the words for them.

use super::edit::{Change, Edit, Fix, Reason};
use super::{Mended, Recovery, prices};
use crate::chart::{Position, Vertex};
use crate::error::excerpt::{Locator, quoted_briefly};
use crate::error::{Error, ErrorKind};
use crate::explain::{describe, described_rules, note_on_bracket, unplaced_error};
use crate::lexer::Stop;
use crate::lines::{BREAKS, Place};
use crate::tables::{ItemId, Symbol, Tables, TerminalId};
use crate::terminal::Expected;
use std::ops::Range;
use std::sync::Arc;

const MOST_NAMED: usize = 8;
/// With more terminals than this to choose from, a made-up value is no guess at what was meant.
const MOST_FILLERS: usize = 2;

/// What a made-up token is to the construct that it belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    GoesOn,
    Starts,
    /// All of it, as `null` is of a value.
    Whole,
}

/// The fixes with no token of the input between them, which are one error.
pub(super) struct Repair<'g> {
    /// Where a missing token is reported, in bytes.
    at: usize,
    expected: Vec<TerminalId>,
    change: Change,
    reason: Reason,
    /// What a plain parse says of the error, if that is better than to list the edits.
    plain: Option<Error>,
    /// The description of the rule that the first made-up token stands for.
    starts: Option<&'g str>,
    note: Option<String>,
    /// The given tokens that it passes, and the position after its last edit.
    left_out: Range<u32>,
    resumed_at: Position,
}

impl<'g> Recovery<'_, 'g, '_> {
    pub(super) fn commit(&mut self, fix: &Fix) -> Result<(), Stop> {
        let continued = self.repairs.pop_if(|last| last.resumed_at == self.engine.position());
        let mut repair = continued.map_or_else(|| self.begin_repair(fix), Ok)?;
        for &edit in &fix.edits {
            if !self.apply(edit, &mut repair.change)? {
                return Err(Stop::Ended);
            }
        }
        (repair.left_out.end, repair.resumed_at) = (self.scanner.cursor.given, self.engine.position());
        if let Some(dropped) = repair.change.deleted.clone().filter(|_| fix.reason == Reason::Unknown) {
            // After a lost quote, the parse fails far from the text that is at fault.
            repair.plain.take_if(|plain| plain.span().start > dropped.end && matches!(fix.edits[0], Edit::DropTo(_)));
            let Place { line, column } = self.scanner.lines().place(dropped.end);
            repair.note = Some(format!("the text up to {line}:{column} is left out"));
        }
        let is_change = repair.plain.is_some() || repair.change.deleted.is_some() || !repair.change.inserted.is_empty();
        self.repairs.extend(is_change.then_some(repair));
        Ok(())
    }

    fn begin_repair(&mut self, fix: &Fix) -> Result<Repair<'g>, Stop> {
        let (tables, start) = (self.engine.tables, self.point());
        let expected = self.engine.expected(start.cursor.gap)?;
        let first = match fix.edits[..] {
            [Edit::End] => self.ending()?.first().copied(),
            _ => {
                fix.edits.iter().find_map(|&edit| if let Edit::Insert(terminal) = edit { Some(terminal) } else { None })
            }
        };
        let mut described = described_rules(self.engine, &expected)?.into_iter();
        let is_whole = |&first: &TerminalId| self.prices().to_insert[first] != prices::OPEN;
        let starts = first
            .filter(is_whole)
            .and_then(|first| described.find(|(_, starters)| starters.contains(first)))
            .map(|(name, _)| name);
        let closes = first.is_some_and(|first| tables.terminals[first].brackets() < 0);
        let note = closes.then(|| note_on_bracket(self.engine, self.scanner)).flatten();

        let operators = tables.operators();
        let is_one_of_many = |first| {
            operators.contains(first) && expected.iter().filter(|&&terminal| operators.contains(terminal)).count() > 1
        };
        let is_block = |first| tables.layout.is_some_and(|layout| layout.indent == first);
        let role = first.map(|first| self.role(first)).transpose()?;
        let is_filler = role == Some(Role::Whole) && starts.is_none() && expected.len() > MOST_FILLERS;
        let is_guess = fix.reason == Reason::Unknown
            || fix.reason == Reason::Tokens
                && (is_filler || first.is_some_and(|first| is_one_of_many(first) || is_block(first)));
        // A fault that a token's function names stands where the fix does.
        let stop = if is_guess { Some(self.first_stop()) } else { self.scanner.advance(self.engine).err() };
        let plain = match stop {
            Some(stop) if stop.is_fatal() => return Err(stop),
            Some(stop) if is_guess || matches!(stop, Stop::Faulty(..)) => {
                Some(unplaced_error(self.engine, self.scanner, stop))
            }
            _ => None,
        };
        self.go_to(start);
        // A keyword that starts an item is missed there, and not at the end of the item before.
        let next = if role == Some(Role::Starts) { self.next_start()? } else { None };
        let (at, left_out) = (next.unwrap_or(self.engine.last_end()), start.cursor.given..start.cursor.given);
        let (change, resumed_at) = (Change::default(), start.mark.position);
        Ok(Repair { at, expected, change, reason: fix.reason, plain, starts, note, left_out, resumed_at })
    }

    /// What `terminal` would be if it came next.
    fn role(&mut self, terminal: TerminalId) -> Result<Role, Stop> {
        let tables = self.engine.tables;
        let kernel = self.engine.probe(tables.any_lookahead())?;
        let is_awaited = |item: &ItemId| {
            let mut heads =
                tables.symbols(*item).skip_while(|head| head.as_rule().is_some_and(|rule| tables.rules[rule].nullable));
            matches!(heads.next(), Some(Symbol::Terminal(head)) if tables.plain(head) == terminal)
        };
        let mut starts = tables.terminals[terminal].items.iter().filter(|&item| {
            tables
                .whole
                .of(item)
                .iter()
                .any(|&production| !tables.is_helper(tables.productions[production].alternative))
        });
        Ok(match starts.next() {
            _ if kernel.is_some_and(|kernel| self.engine.cache.kernel_items(kernel).iter().any(is_awaited)) => {
                Role::GoesOn
            }
            Some(item) if tables.items[item].tail != ItemId::EMPTY => Role::Starts,
            Some(_) if !self.prices().terminators.contains(terminal) => Role::Whole,
            _ => Role::GoesOn,
        })
    }

    /// Where the next token of the text starts.
    fn next_start(&mut self) -> Result<Option<usize>, Stop> {
        let (point, mut change) = (self.point(), Change::default());
        self.apply(Edit::Delete, &mut change)?;
        self.go_to(point);
        Ok(change.deleted.map(|span| span.start))
    }
}

pub(super) fn mended(tables: &Arc<Tables>, text: &str, repairs: Vec<Repair<'_>>, root: Option<Vertex>) -> Mended {
    let inserted = repairs.iter().flat_map(|repair| &repair.change.inserted).copied().collect();
    let left_out = repairs.iter().map(|repair| repair.left_out.clone()).collect();
    let mut errors: Vec<Error> = repairs.into_iter().map(|repair| repair.into_error(tables, text)).collect();
    errors.sort_by_key(|error| error.span().start);
    let mut locator = Locator::new(text);
    let place = |error: Error| if error.span().end <= text.len() { error.within(&mut locator, 0) } else { error };
    Mended { root, errors: errors.into_iter().map(place).collect(), inserted, left_out }
}

impl Repair<'_> {
    fn into_error(mut self, tables: &Arc<Tables>, text: &str) -> Error {
        if let Some(plain) = self.plain.take() {
            return plain.into_syntax_error().with_notes(self.note);
        }
        let found = self.change.deleted.clone().map(|span| text.get(span).unwrap_or_default());
        let error = Error::new(ErrorKind::Syntax, self.message(tables, found)).with_notes(self.note);
        let error = error.spanning(self.change.deleted.unwrap_or(self.at..self.at));
        error.with_tokens(Expected::list(tables, &self.expected), found.map(str::to_owned))
    }

    fn message(&self, tables: &Tables, found: Option<&str>) -> String {
        let inserted = &self.change.inserted;
        let mut names: Vec<&str> =
            inserted.iter().take(MOST_NAMED).map(|&terminal| describe(tables, terminal)).collect();
        let thing = |token: Option<TerminalId>| {
            token.map_or("comment", |token| describe(tables, token).trim_start_matches("a ").trim_start_matches("an "))
        };
        match self.reason {
            Reason::Unclosed(token) => return format!("this {} is never closed", thing(token)),
            Reason::Unpaired(token) => return format!("this {} lacks one of its quotes", thing(token)),
            Reason::Tokens | Reason::Unknown => {}
        }
        if let (Some(rule), [first, ..]) = (self.starts, &mut names[..]) {
            *first = rule;
        }
        names.extend((inserted.len() > MOST_NAMED).then_some("…"));
        let missing = names.join(if names.iter().all(|name| name.starts_with('"')) { " " } else { ", " });
        let shown = found.map(|found| match (found.trim().is_empty(), found.contains(BREAKS)) {
            (true, true) => "line break".into(),
            (true, false) if tables.layout.is_some() => "indentation".into(),
            (true, false) if found.is_empty() => "token".into(),
            _ => quoted_briefly(found),
        });
        match shown {
            None => format!("missing {missing}"),
            Some(shown) if missing.is_empty() || self.reason == Reason::Unknown => format!("unexpected {shown}"),
            Some(shown) => format!("expected {missing} instead of {shown}"),
        }
    }
}
