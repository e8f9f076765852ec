//! Running a [`Dfa`] over text.
//!
//! A state may *branch*: it reads nothing, asks an assertion about the text around it, and leads to one of two other
//! states. So each step is followed by `settle`, which asks until it reaches a state that reads.

use crate::support::ids::Id;
use crate::tables::{Anchor, Assertion, AssertionId, Dfa, DfaState, Outcome, SkipId};

/// How far [`Dfa::longest_match`] reads. It cannot know which tokens are wanted, so it must not be unbounded.
pub(crate) const FAST_PATH_BYTES: usize = 1024;

/// Where the automaton died, and what matches just there.
#[derive(Clone, Copy)]
pub(crate) struct LongestMatch {
    pub outcome: Outcome,
    pub end: usize,
}

impl Dfa {
    /// Runs from `start` until it dies. [`Outcome::BRANCH`] means that it gave up at an assertion.
    #[inline(always)]
    pub(crate) fn longest_match(&self, state: DfaState, text: &str, start: usize) -> LongestMatch {
        self.longest_match_before(start + FAST_PATH_BYTES, state, text, start)
    }

    /// The same, reading no further than `horizon`.
    #[inline(always)]
    pub(crate) fn longest_match_before(
        &self,
        horizon: usize,
        mut state: DfaState,
        text: &str,
        start: usize,
    ) -> LongestMatch {
        let bytes = &text.as_bytes()[..text.len().min(horizon)];
        let mut at = start;
        while let Some(&byte) = bytes.get(at) {
            let next = self.on_byte(state, byte);
            if next > DfaState::DECODE {
                state = next;
                at = self.end_of_loop(&self.rows, next, bytes, at + 1);
                continue;
            }
            if next == DfaState::DEAD {
                return LongestMatch { outcome: self.outcome(state), end: at };
            } else if self.outcome(state) == Outcome::BRANCH {
                let Some(settled) = self.settle_quickly(state, text, at, start + FAST_PATH_BYTES) else {
                    return LongestMatch { outcome: Outcome::BRANCH, end: at };
                };
                state = settled;
                continue;
            }
            match text[at..]
                .chars()
                .next()
                .map(|character| (self.on_character(state, character), character.len_utf8()))
            {
                None | Some((DfaState::DEAD, _)) => return LongestMatch { outcome: self.outcome(state), end: at },
                Some((next, len)) => {
                    state = next;
                    at += len;
                }
            }
        }
        // Short of the end of the text, the bound on bytes has stopped it, and a longer match may exist.
        let outcome = if at == text.len() {
            self.outcome(state)
        } else {
            Outcome::NOTHING
        };
        LongestMatch { outcome, end: at }
    }

    /// Passes the bytes from `at` on that lead from `state` of `rows` to itself. No load here waits for the one before.
    #[inline(always)]
    pub(crate) fn end_of_loop(&self, rows: &[u32], state: DfaState, bytes: &[u8], mut at: usize) -> usize {
        let row = &rows[state.index()..];
        while bytes
            .get(at)
            .is_some_and(|&byte| row[usize::from(self.byte_columns[usize::from(byte)])] == state.0)
        {
            at += 1;
        }
        at
    }

    /// Each end of a character from `at` on, with the state there, until the automaton dies.
    pub fn run(&self, start: DfaState, text: &str, at: usize) -> impl Iterator<Item = (usize, DfaState)> {
        text[at..]
            .char_indices()
            .scan(self.settle(start, text, at, &mut 0), move |state, (offset, character)| {
                let end = at + offset + character.len_utf8();
                *state = self.settle(self.on_character(*state, character), text, end, &mut 0);
                (*state != DfaState::DEAD).then_some((end, *state))
            })
    }

    /// Where the longest skip from `at` ends, recursive ones apart.
    pub fn longest_skip(&self, text: &str, at: usize) -> Option<(usize, SkipId)> {
        let states = self
            .run(self.start, text, at)
            .take_while(|&(_, state)| self.accept(state).skip_reachable);
        states.filter_map(|(end, state)| Some((end, self.accept(state).skip?))).last()
    }

    /// The state that `state` stands for at `at`, which is itself unless it branches. Adds to `read` what it looks at.
    #[inline]
    pub(crate) fn settle(&self, mut state: DfaState, text: &str, at: usize, read: &mut usize) -> DfaState {
        while let Some(branch) = self.branch(state) {
            let holds = self.holds(branch.assertion, text, at, usize::MAX, read);
            state = if holds == Some(true) {
                branch.then
            } else {
                branch.otherwise
            };
        }
        state
    }

    /// Like [`settle`](Self::settle), but gives up at a recursive pattern, and rather than look past `horizon`.
    #[inline(never)]
    pub(crate) fn settle_quickly(
        &self,
        mut state: DfaState,
        text: &str,
        at: usize,
        horizon: usize,
    ) -> Option<DfaState> {
        while let Some(branch) = self.branch(state) {
            state = if self.holds(branch.assertion, text, at, horizon, &mut 0)? {
                branch.then
            } else {
                branch.otherwise
            };
        }
        Some(state)
    }

    pub(super) fn holds(
        &self,
        assertion: AssertionId,
        text: &str,
        at: usize,
        horizon: usize,
        read: &mut usize,
    ) -> Option<bool> {
        let mut state = match self.assertions[assertion] {
            Assertion::Anchor(Anchor::Program) if horizon < usize::MAX => return None,
            Assertion::Anchor(anchor) => return Some(self.is_at(anchor, &text[..at], &text[at..])),
            Assertion::Ahead(start) => self.settle(start, text, at, read),
        };
        let bytes = &text.as_bytes()[..text.len().min(horizon)];
        let mut end = at;
        while state != DfaState::DEAD && !self.accept(state).is_ahead {
            end = self.end_of_loop(&self.rows, state, bytes, end);
            let Some(character) = text[end..].chars().next() else { break };
            if end >= horizon {
                return None;
            }
            end += character.len_utf8();
            state = self.settle(self.on_character(state, character), text, end, read);
        }
        *read += end - at;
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
            Anchor::Program => true,
        }
    }
}
