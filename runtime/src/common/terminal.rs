//! Terminals, as users name them.

use crate::tables::{Tables, TerminalId};
use std::fmt;
use std::sync::Arc;

/// A kind of token of one grammar, to [push](crate::TokenParser::push).
///
/// It comes from [`Parser::token`](crate::Parser::token), [`Parser::literal`](crate::Parser::literal),
/// [`Expected::terminal`], or the `terminals` module of a grammar with `extern token`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Terminal(pub(crate) TerminalId);

/// The index behind a terminal.
pub fn terminal_id(terminal: Terminal) -> TerminalId {
    terminal.0
}

/// The terminal with this index.
pub const fn terminal(index: u32) -> Terminal {
    Terminal(TerminalId(index))
}

/// Something that may come next: a terminal, or the end of the input.
///
/// It displays as the grammar spells it: `NAME`, `"if"` or `r"[0-9]+"`.
#[derive(Clone)]
pub struct Expected {
    tables: Arc<Tables>,
    terminal: TerminalId,
}

impl Expected {
    pub(crate) fn list(tables: &Arc<Tables>, terminals: &[TerminalId]) -> Vec<Self> {
        terminals
            .iter()
            .map(|&terminal| Self { tables: tables.clone(), terminal })
            .collect()
    }

    pub(crate) fn id(&self) -> TerminalId {
        self.terminal
    }

    /// The terminal, or `None` for the end of the input.
    pub fn terminal(&self) -> Option<Terminal> {
        (self.terminal != TerminalId::END).then_some(Terminal(self.terminal))
    }

    /// Its text, if it is a literal.
    pub fn literal(&self) -> Option<&str> {
        self.tables.terminals[self.terminal].literal.as_deref()
    }

    /// What `#[describe]` calls it.
    pub fn description(&self) -> Option<&str> {
        self.tables.terminals[self.terminal].description.as_deref()
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.tables.terminals[self.terminal].name)
    }
}

impl fmt::Debug for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Expected {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.tables, &other.tables) && self.terminal == other.terminal
    }
}

impl Eq for Expected {}
