//! What a pattern can ask about the text around one place.

use super::{Dfa, DfaState};

crate::ids! {
    /// An index into [`Dfa::conditions`].
    pub struct ConditionId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    /// The same, where a line may also end in CR or CRLF.
    AnyLineStart,
    AnyLineEnd,
    WordBefore,
    WordAfter,
    AsciiWordBefore,
    AsciiWordAfter,
    /// Always true. It marks where a recursive pattern may match, so that a quick look gives up there.
    Recursion,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Anchor(Anchor),
    /// The automaton finds a match from this state. It asks only for anchors on the way.
    Ahead(DfaState),
}

/// A state that reads nothing, and leads to one of two others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Branch {
    pub condition: ConditionId,
    pub then: DfaState,
    pub otherwise: DfaState,
}

/// A set of characters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CharSet {
    /// A bit for each character of ASCII.
    pub(super) ascii: (u64, u64),
    /// First and last code points, rising.
    pub(super) ranges: Vec<(u32, u32)>,
}

impl CharSet {
    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.ranges
    }

    pub fn new(ranges: Vec<(u32, u32)>) -> Self {
        let ascii =
            ranges.iter().flat_map(|&(first, last)| first..=last.min(127)).fold(0_u128, |bits, code| bits | 1 << code);
        Self { ascii: (ascii as u64, (ascii >> 64) as u64), ranges }
    }

    #[inline(always)]
    pub fn contains(&self, character: char) -> bool {
        let code = u32::from(character);
        if code < 128 {
            return (if code < 64 { self.ascii.0 } else { self.ascii.1 }) >> (code % 64) & 1 != 0;
        }
        self.ranges.get(self.ranges.partition_point(|&(_, last)| last < code)).is_some_and(|&(first, _)| first <= code)
    }
}

impl Dfa {
    /// The state that `state` stands for at `at`, which is itself unless it branches. Adds to `read` what it looks at.
    #[inline]
    pub fn settle(&self, mut state: DfaState, text: &str, at: usize, read: &mut usize) -> DfaState {
        while let Some(branch) = self.branch(state) {
            let holds = self.holds(branch.condition, text, at, usize::MAX, read);
            state = if holds == Some(true) { branch.then } else { branch.otherwise };
        }
        state
    }

    /// Like [`settle`](Self::settle), but gives up at a recursive pattern, and rather than look past `horizon`.
    #[inline(never)]
    pub fn settle_quickly(&self, mut state: DfaState, text: &str, at: usize, horizon: usize) -> Option<DfaState> {
        while let Some(branch) = self.branch(state) {
            state =
                if self.holds(branch.condition, text, at, horizon, &mut 0)? { branch.then } else { branch.otherwise };
        }
        Some(state)
    }

    pub(super) fn holds(
        &self,
        condition: ConditionId,
        text: &str,
        at: usize,
        horizon: usize,
        read: &mut usize,
    ) -> Option<bool> {
        let mut state = match self.conditions[condition] {
            Condition::Anchor(Anchor::Recursion) if horizon < usize::MAX => return None,
            Condition::Anchor(anchor) => return Some(self.is_at(anchor, &text[..at], &text[at..])),
            Condition::Ahead(start) => self.settle(start, text, at, read),
        };
        for (offset, character) in text[at..].char_indices() {
            if state == DfaState::DEAD || self.accept(state).is_ahead {
                break;
            } else if at + offset >= horizon {
                return None;
            }
            *read += 1;
            state = self.settle(self.on_character(state, character), text, at + offset + character.len_utf8(), read);
        }
        Some(self.accept(state).is_ahead)
    }

    fn is_at(&self, anchor: Anchor, before: &str, after: &str) -> bool {
        let is_word = |character| self.unicode_word.contains(character);
        let is_ascii_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let splits_crlf = || before.ends_with('\r') && after.starts_with('\n');
        match anchor {
            Anchor::TextStart => before.is_empty(),
            Anchor::TextEnd => after.is_empty(),
            Anchor::LineStart => before.is_empty() || before.ends_with('\n'),
            Anchor::LineEnd => after.is_empty() || after.starts_with('\n'),
            Anchor::AnyLineStart => before.is_empty() || before.ends_with(['\n', '\r']) && !splits_crlf(),
            Anchor::AnyLineEnd => after.is_empty() || after.starts_with(['\n', '\r']) && !splits_crlf(),
            Anchor::WordBefore => before.ends_with(is_word),
            Anchor::WordAfter => after.starts_with(is_word),
            Anchor::AsciiWordBefore => before.ends_with(is_ascii_word),
            Anchor::AsciiWordAfter => after.starts_with(is_ascii_word),
            Anchor::Recursion => true,
        }
    }
}
