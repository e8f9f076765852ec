//! What text can be matched for: a token or a skip.

use crate::tables::TerminalId;

crate::ids! {
    /// An index into [`Tables::skips`](crate::tables::Tables::skips).
    pub struct SkipId;
}

/// What a piece of text is matched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Token(TerminalId),
    Skip(SkipId),
}

impl Owner {
    pub fn terminal(self) -> Option<TerminalId> {
        if let Self::Token(terminal) = self {
            Some(terminal)
        } else {
            None
        }
    }

    pub fn skip(self) -> Option<SkipId> {
        if let Self::Skip(skip) = self { Some(skip) } else { None }
    }
}
