//! The stack of modes of an ANTLR lexer, as a value that can be copied.

use crate::support::intern::Interner;
use crate::tables::{Effect, ModeChange, ModeId};

crate::ids! {
    struct FrameId;
}

/// Every stack of modes so far, so that a cursor can go back. A frame has its mode and the frame below.
#[derive(Default)]
pub(crate) struct Frames(Interner<FrameId, (ModeId, Option<FrameId>)>);

/// The lexer's state between two pieces of text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Modes {
    current: ModeId,
    below: Option<FrameId>,
    empty_matches: u8,
}

impl Modes {
    /// How many matches in a row may be empty. Such matches change the mode, and might do so in a circle.
    const MOST_EMPTY_MATCHES: u8 = 32;

    pub fn only(current: ModeId) -> Self {
        Self { current, ..Self::default() }
    }

    pub fn current(self) -> ModeId {
        self.current
    }

    pub fn allow_empty_match(self) -> bool {
        self.empty_matches < Self::MOST_EMPTY_MATCHES
    }

    /// These modes after a match that was allowed, and whose commands are not yet run.
    #[inline]
    pub fn after_match(self, is_empty: bool) -> Self {
        let empty_matches = if is_empty { self.empty_matches + 1 } else { 0 };
        Self { empty_matches, ..self }
    }

    /// These modes after some text that no rule matched.
    pub fn after_text(self) -> Self {
        self.after_match(false)
    }

    /// These modes after the commands of `effect`, unless those pop more than there is.
    #[inline]
    pub fn after(self, effect: &Effect, frames: &mut Frames) -> Option<Self> {
        effect
            .changes
            .iter()
            .try_fold(self, |modes, &change| modes.changed(change, frames))
    }

    pub fn changed(self, change: ModeChange, Frames(frames): &mut Frames) -> Option<Self> {
        let (current, below) = match change {
            ModeChange::Set(mode) => (mode, self.below),
            ModeChange::Push(mode) => (mode, Some(frames.intern((self.current, self.below)))),
            ModeChange::Pop => frames[self.below?],
        };
        Some(Self { current, below, ..self })
    }
}

impl Frames {
    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
