//! Lexical traps. The lexer's model finds them, and the proof's automaton tells it which terminals come together.

use crate::budget::Budget;
use crate::lexer::{Contexts, Suspect, Trap, model};
use crate::proof;
use tailwood_runtime::internal::BitSet;
use tailwood_runtime::internal::tables::{Tables, TerminalId};

/// The steps for one automaton. Where they run out, no trap that depends on it is reported.
const STEPS: u64 = 5_000_000;

/// The traps that a build warns of.
pub fn traps(tables: &Tables) -> Vec<Trap> {
    model(tables).traps(&LrContexts(tables))
}

/// The traps that only those who ask are told of.
pub fn further_traps(tables: &Tables) -> Vec<Trap> {
    model(tables).further_traps(&LrContexts(tables))
}

struct LrContexts<'g>(&'g Tables);

impl Contexts for LrContexts<'_> {
    fn shifted_together(&self) -> Option<Vec<BitSet<TerminalId>>> {
        proof::shifted_together(self.0, &Budget::new(STEPS)).ok()
    }

    fn rivals_of_pairs(&self, suspects: Vec<Suspect>) -> Vec<Suspect> {
        proof::rivals_of_pairs(self.0, suspects, &Budget::new(STEPS)).unwrap_or_default()
    }
}
