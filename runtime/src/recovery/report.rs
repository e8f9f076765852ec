//! The words for a repair.

use super::Edit;
use crate::chart::Position;
use crate::error::excerpt::{Locator, quoted_briefly};
use crate::error::{Error, ErrorKind};
use crate::explain::describe;
use crate::tables::{Tables, TerminalId};
use crate::terminal::Expected;
use std::ops::Range;
use std::sync::Arc;

const MOST_NAMED: usize = 8;

/// The edits made at one place.
pub(super) struct Repair {
    /// The end of the last token before it, in bytes.
    at: usize,
    expected: Vec<TerminalId>,
    inserted: Vec<TerminalId>,
    deleted: Option<Range<usize>>,
    /// The position after its last edit.
    pub resumed_at: Position,
}

impl Repair {
    pub fn new(at: usize, expected: Vec<TerminalId>) -> Self {
        Self { at, expected, inserted: Vec::new(), deleted: None, resumed_at: Position(0) }
    }

    pub fn record(&mut self, edit: Edit, deleted: Option<Range<usize>>, position: Position) {
        if let Edit::Insert(terminal) = edit {
            self.inserted.push(terminal);
        }
        if let Some(span) = deleted {
            self.deleted.get_or_insert(span.clone()).end = span.end;
        }
        self.resumed_at = position;
    }
}

pub(super) fn errors(tables: &Arc<Tables>, text: &str, repairs: Vec<Repair>) -> Vec<Error> {
    let mut locator = Locator::new(text);
    let error = |Repair { at, expected, inserted, deleted, .. }: Repair| {
        let mut names: Vec<&str> =
            inserted.iter().take(MOST_NAMED).map(|&terminal| describe(tables, terminal)).collect();
        names.extend((inserted.len() > MOST_NAMED).then_some("…"));
        let found = deleted.clone().map(|span| &text[span]);
        let shown = found.map(|found| match (found.trim().is_empty(), found.contains('\n')) {
            (true, true) => "line break".into(),
            (true, false) if tables.layout.is_some() => "indentation".into(),
            _ => quoted_briefly(found),
        });
        let message = match (shown, names.join(if names.iter().all(|name| name.starts_with('"')) { " " } else { ", " }))
        {
            (None, missing) => format!("missing {missing}"),
            (Some(shown), missing) if missing.is_empty() => format!("unexpected {shown}"),
            (Some(shown), missing) => format!("expected {missing} instead of {shown}"),
        };
        let expected = Expected::list(tables, &expected);
        let error = Error::new(ErrorKind::Syntax, message).located(Some(&mut locator), deleted.unwrap_or(at..at));
        error.with_tokens(expected, found.map(str::to_owned))
    };
    repairs.into_iter().map(error).collect()
}
