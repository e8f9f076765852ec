//! A repair as data: some edits at one place, and their cost.
//!
//! Repairs sort in the order in which they are tried, and of two that do equally well the first wins. So that order is
//! made only of what a repair is, and not of who proposed it or of what anything is called.

use super::table::Cost;
use super::traits::RankedTerminal;
use crate::parsing::lexer::Shift;
use crate::tables::AlternativeId;
use std::cmp::Reverse;

crate::ids! {
    /// A point between two tokens before an error, counted from the repair before or the start of the trail.
    pub(super) struct PointId;
}

/// The fields are in the order of their weight in a tie.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Repair {
    pub cost: Cost,
    pub place: RepairPlace,
    pub reason: Reason,
    /// Where it stands among the guesses of its kind at one place, such as the ends of a string. The likeliest is 0.
    pub guess: usize,
    /// A repair comes before those that add edits to it.
    pub edits: Vec<Edit>,
}

/// Among lines whose indentation does not fit, the earliest comes first, since the later ones may only follow from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RepairPlace {
    /// A line that stands too far left. A repair here may mend just a part of the error, as one of two missing closers
    /// does.
    Outdented(PointId),
    /// Any point that is chosen for lying near the error. The nearest comes first.
    Near(Reverse<PointId>),
    /// A line that stands too far right.
    Indented(PointId),
}

/// The slip that a repair takes the text to have, which decides its message. The more it explains, the earlier it
/// comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// The made-up token stands for one that goes wrong in its middle.
    Malformed,
    /// The made-up token starts here and has no end.
    Unclosed,
    UnclosedComment,
    /// One of the quotes in this text has no partner.
    Unpaired,
    /// Just these tokens are missing or too many.
    Tokens,
    /// The edits only let the parse go on, and are no guess at what was meant.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Edit {
    /// Lets the lexer make sense of its own fault, in the way with this number.
    Resume(u8),
    /// Moves the next line, and perhaps some below it, to another column.
    Shift(Shift),
    /// Inserts the shortest ending.
    End,
    Insert(RankedTerminal),
    /// Goes on as if the text of this terminal, such as a line break, had been skipped.
    Skip(RankedTerminal),
    /// Lets this `#[error]` alternative start.
    Excuse(AlternativeId),
    /// Takes the next token whatever the predicates would say.
    Overrule,
    /// Leaves out the next token.
    Delete,
    /// Leaves out the text up to this offset, unread, since a lost quote makes nonsense of its tokens.
    DeleteTo(usize),
}

impl Repair {
    pub fn new(cost: Cost, place: impl Into<RepairPlace>, reason: Reason, edits: impl Into<Vec<Edit>>) -> Self {
        Self {
            cost,
            place: place.into(),
            reason,
            guess: 0,
            edits: edits.into(),
        }
    }

    pub fn inserted(&self) -> impl Iterator<Item = RankedTerminal> {
        self.edits.iter().filter_map(|&edit| {
            if let Edit::Insert(token) = edit {
                Some(token)
            } else {
                None
            }
        })
    }
}

impl From<PointId> for RepairPlace {
    fn from(point: PointId) -> Self {
        Self::Near(Reverse(point))
    }
}

impl RepairPlace {
    pub fn point(self) -> PointId {
        let (Self::Outdented(point) | Self::Near(Reverse(point)) | Self::Indented(point)) = self;
        point
    }
}
