//! What a [descent](crate::parsing::descent) needs of the engine: to stop it when it has become slow, and to take it
//! along one tree.

use super::{Engine, Mark, QuickStep};
use crate::common::cache::{KindId, StateId};
use crate::common::chart::{Cell, CellId, Link, Links, Live, Position, TokenCell, TokenSpan};
use crate::support::limits::Limit;
use crate::tables::LookaheadId;

/// A parse that takes no more steps than this for each token is as quick as a descent could make it.
const ORDINARY_STEPS: u64 = 48;

impl Engine<'_> {
    /// Whether the *extraordinary* work, which is what the tokens so far would not ordinarily take, is past the patience.
    pub(super) fn is_out_of_patience(&self) -> bool {
        let ordinary = ORDINARY_STEPS * u64::from(self.position().0);
        self.patience.is_some_and(|patience| self.work > ordinary + patience)
    }

    /// What `run` gives, unless the extraordinary work passes `patience`. The token in hand then fails as if the limit
    /// on work were reached, but leaves no trace, so it can be offered again.
    pub fn within_patience<V>(&mut self, patience: u64, run: impl FnOnce(&mut Self) -> V) -> Option<V> {
        self.patience = Some(patience);
        let outcome = run(self);
        self.patience.take().map(|_| outcome)
    }

    /// Takes back the `quick` start of a step, if the patience has run out.
    pub(super) fn check_patience(&mut self, quick: QuickStep) -> Result<(), Limit> {
        if let QuickStep::Stopped { made, .. } = quick
            && self.is_out_of_patience()
        {
            self.patience = None;
            self.discard(made as usize);
            return Err(Limit::Work);
        }
        Ok(())
    }

    /// Goes back to `start`, before the first token, and lets go of all that the parse had gathered.
    pub fn restart(&mut self, start: Mark) {
        self.pruner = None;
        self.rewind(start);
    }

    /// Takes a token that is known to fit, and makes only the cells on the way to the live one, which starts at
    /// `origin`. All tokens before it must have been taken in this way.
    pub fn push_steered(&mut self, token: LookaheadId, span: TokenSpan, origin: Position) -> Result<(), Limit> {
        const FITS: &str = "the engine can follow each tree of the grammar";
        let (state, live) = if let Some(mut start) = self.position().0.checked_sub(1).map(Position) {
            let mut kind = self.cache.shift(self.state, token).kind;
            self.chart.tokens[start].kind = kind;
            let mut cell = CellId::token(start);
            while start > origin {
                let left = self.chart.tokens[start].live.single(start).expect(FITS);
                let header = self.chart.header(left);
                kind = self
                    .cache
                    .join(self.cache.summary(header.kind).left, self.cache.summary(kind).right)
                    .kind;
                start = header.origin;
                cell = self.chart.push_cell(Cell {
                    kind,
                    origin: start,
                    links: Links::one(Link { left, right: cell }),
                });
                self.spend(1)?;
            }
            (self.cache.summary(kind).state, Live::one(cell))
        } else {
            (self.cache.first_state(self.settings.entry.item, token).expect(FITS), Live::NONE)
        };
        debug_assert!(state != StateId::NONE, "{FITS}");
        self.state = state;
        self.chart.tokens.push(TokenCell { kind: KindId::NONE, live });
        self.chart.spans.push(span);
        self.spend(1)
    }
}
