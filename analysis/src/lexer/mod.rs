//! What the analyses need to know of a grammar's lexer.
//!
//! The runtime asks a lexer about some text. Here the questions are about all texts, such as "which text is this
//! token?". Each kind of lexer answers them in a [`LexerModel`], and no analysis outside this module knows which kind
//! it has.

mod conditions;
mod layout;
mod literals;
mod modal;
mod ties;
mod traps;
mod walker;

pub use traps::Trap;
pub(crate) use traps::{Contexts, Suspect};

use crate::random::Random;
use modal::ModalModel;
use std::panic::{RefUnwindSafe, UnwindSafe};
use tailwood_runtime::internal::tables::{
    Accept, Dfa, DfaState, Fact, Layout, Lexicon, Owner, Tables, TerminalId, TerminalSetId, When,
};
use tailwood_runtime::internal::{BitSet, IdVec};
use walker::{Goal, Walker};

/// The public `Generator` holds one, and so has these marker traits only if it does.
pub(crate) trait LexerModel: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Text that is all of `terminals` at once: the shortest, unless there is a source of randomness.
    fn spell(&mut self, terminals: &[TerminalId], random: Option<&mut Random>) -> Option<String>;

    /// Skipped text to put between two tokens. It is empty if nothing is skipped.
    fn gap(&mut self) -> String {
        " ".to_owned()
    }

    /// What conditions see of `text` between two tokens. `None` if it cannot stand there.
    fn facts_of_skip(&self, _text: &str) -> Option<Vec<Fact>> {
        None
    }

    /// For each terminal, the required ones that conditions may see as well where it comes. `None` if there are none.
    fn companions(&self) -> Option<IdVec<TerminalId, BitSet<TerminalId>>> {
        None
    }

    /// Whether it can read back what it spells.
    fn reads_text(&self) -> bool {
        true
    }

    /// Whether a line break is skipped, and some pattern can ask about it.
    fn patterns_see_lines(&self) -> bool {
        false
    }

    fn line_breaks(&self) -> LineBreaks {
        LineBreaks::Skipped
    }

    /// Whether `terminal` is a literal that does not match before a character of a word.
    fn is_keyword(&self, _terminal: TerminalId) -> bool {
        false
    }

    /// The pairs of terminals that may match the same text, beyond those of [`Tables::ties`].
    fn unlisted_ties(&self) -> Vec<[TerminalId; 2]> {
        Vec::new()
    }

    fn traps(&self, _contexts: &dyn Contexts) -> Vec<Trap> {
        Vec::new()
    }

    fn further_traps(&self, _contexts: &dyn Contexts) -> Vec<Trap> {
        Vec::new()
    }
}

/// What a grammar does with a line break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineBreaks {
    /// It makes no difference at the end of a text.
    Skipped,
    /// No text has one.
    Refused,
    /// Some token may have one.
    Matched,
}

pub(crate) fn model(tables: &Tables) -> Box<dyn LexerModel + '_> {
    match &tables.lexicon {
        Lexicon::Contextual(dfa) => Box::new(ContextualModel {
            speller: AutomatonSpeller::new(tables, dfa),
            layout: None,
        }),
        Lexicon::Indented(dfa, layout) | Lexicon::Blocks(dfa, layout) => Box::new(ContextualModel {
            speller: AutomatonSpeller::new(tables, dfa),
            layout: Some(layout),
        }),
        Lexicon::Modal(modal) | Lexicon::Buffered(modal) => Box::new(ModalModel::new(tables, modal)),
        Lexicon::Words(_) => Box::new(WordsModel(tables)),
        Lexicon::External => Box::new(ExternalModel(tables)),
    }
}

/// What a grammar does with a line break.
pub fn line_breaks(tables: &Tables) -> LineBreaks {
    model(tables).line_breaks()
}

/// Spells the tokens of a lexer that has an automaton.
struct AutomatonSpeller<'g> {
    tables: &'g Tables,
    dfa: &'g Dfa,
    /// Made on first use.
    walker: Option<Walker<'g>>,
}

impl<'g> AutomatonSpeller<'g> {
    fn new(tables: &'g Tables, dfa: &'g Dfa) -> Self {
        Self { tables, dfa, walker: None }
    }

    fn walk(&mut self, terminals: &[TerminalId], random: Option<&mut Random>) -> Option<String> {
        self.walk_from(
            &[self.dfa.start, self.dfa.tight_start],
            &Goal::Terminals(terminals.to_vec()),
            random,
        )
    }

    fn walk_from(&mut self, starts: &[DfaState], goal: &Goal, random: Option<&mut Random>) -> Option<String> {
        let walker = self.walker.get_or_insert_with(|| Walker::new(self.dfa));
        walker.walk(self.tables, goal, starts, random)
    }

    fn token(&mut self, terminals: &[TerminalId], random: Option<&mut Random>) -> Option<String> {
        if let (&[_], Some(literal)) = (terminals, &self.tables.terminals[terminals[0]].literal) {
            return Some(literal.clone());
        }
        match self
            .dfa
            .programs
            .iter()
            .find(|program| program.owner == Owner::Token(terminals[0]))
        {
            Some(program) => program.sample.clone(),
            None => self.walk(terminals, random),
        }
    }

    fn gap(&mut self) -> String {
        if self.dfa.longest_skip(" ", 0).is_some() {
            " ".to_owned()
        } else {
            self.walk(&[], None).unwrap_or_default()
        }
    }
}

struct ContextualModel<'g> {
    speller: AutomatonSpeller<'g>,
    layout: Option<&'g Layout>,
}

impl LexerModel for ContextualModel<'_> {
    fn spell(&mut self, terminals: &[TerminalId], random: Option<&mut Random>) -> Option<String> {
        self.speller.token(terminals, random)
    }

    fn gap(&mut self) -> String {
        self.speller.gap()
    }

    fn facts_of_skip(&self, text: &str) -> Option<Vec<Fact>> {
        conditions::facts_of_skip(self.speller.tables, self.speller.dfa, text)
    }

    fn companions(&self) -> Option<IdVec<TerminalId, BitSet<TerminalId>>> {
        let AutomatonSpeller { tables, dfa, .. } = self.speller;
        (tables.conditions.required != TerminalSetId::EMPTY).then(|| conditions::companions(tables, dfa))
    }

    fn patterns_see_lines(&self) -> bool {
        let dfa = self.speller.dfa;
        !dfa.assertions.is_empty() && dfa.longest_skip("\n", 0).is_some()
    }

    fn line_breaks(&self) -> LineBreaks {
        let AutomatonSpeller { tables, dfa, .. } = self.speller;
        let only_skips = |accept: &Accept| {
            accept.skip.is_some() && accept.skip_when == When::ALWAYS && accept.literal.or(accept.patterns).is_none()
        };
        if tables.has_tight() || !dfa.assertions.is_empty() {
            LineBreaks::Matched
        } else if only_skips(dfa.accept(dfa.on_byte(dfa.start, b'\n'))) {
            LineBreaks::Skipped
        } else if dfa.states().all(|state| dfa.on_byte(state, b'\n') == DfaState::DEAD) {
            LineBreaks::Refused
        } else {
            LineBreaks::Matched
        }
    }

    fn is_keyword(&self, terminal: TerminalId) -> bool {
        let AutomatonSpeller { tables, dfa, .. } = self.speller;
        let literal = tables.terminals[terminal].literal.as_ref();
        !tables.skips.is_empty() && literal.is_some_and(|literal| literal.ends_with(|last| dfa.word.contains(last)))
    }

    fn unlisted_ties(&self) -> Vec<[TerminalId; 2]> {
        let AutomatonSpeller { tables, dfa, .. } = self.speller;
        [ties::ties_of_programs(tables, dfa), ties::ties_of_scans(tables, dfa)].concat()
    }

    fn traps(&self, contexts: &dyn Contexts) -> Vec<Trap> {
        let AutomatonSpeller { tables, dfa, .. } = self.speller;
        let mut found = traps::of_contextual(tables, dfa, contexts);
        match self.layout {
            Some(layout) if tables.has_columns() => {
                found.extend(layout::of_blocks(tables, layout));
                let has_no_lines =
                    self.line_breaks() == LineBreaks::Refused && tables.functions.is_empty() && dfa.programs.is_empty();
                found.extend(has_no_lines.then_some(Trap::NoLines(layout.line)));
            }
            Some(layout) => found.extend(layout::of_indentation(tables, layout)),
            None => {}
        }
        found
    }

    fn further_traps(&self, contexts: &dyn Contexts) -> Vec<Trap> {
        let AutomatonSpeller { tables, dfa, .. } = self.speller;
        let mut found = literals::traps(tables, dfa, contexts);
        found.extend(traps::forbidden_in_skips(tables, dfa));
        found
    }
}

struct WordsModel<'g>(&'g Tables);

impl LexerModel for WordsModel<'_> {
    fn spell(&mut self, terminals: &[TerminalId], _: Option<&mut Random>) -> Option<String> {
        self.0.terminals[terminals[0]]
            .literal
            .clone()
            .filter(|word| !word.contains(char::is_whitespace))
    }
}

/// The user's own lexer, whose tokens are written as their names.
struct ExternalModel<'g>(&'g Tables);

impl LexerModel for ExternalModel<'_> {
    fn spell(&mut self, terminals: &[TerminalId], _: Option<&mut Random>) -> Option<String> {
        let terminal = &self.0.terminals[terminals[0]];
        Some(terminal.literal.as_ref().unwrap_or(&terminal.name).clone())
    }

    fn reads_text(&self) -> bool {
        false
    }
}
