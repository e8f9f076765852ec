//! A bounded search for an ambiguous sentence. Whether there is one at all is undecidable.
//!
//! It walks all prefixes of sentences with the real parser, depth first and one length after another, so the first
//! sentence that it finds is a shortest. That soon grows too costly, and `a + a * a` is already far out for a large
//! grammar. So the rest of the steps go to sentences that are likely to show an ambiguity. Nothing is reported that the
//! parser has not read with two trees.

mod nestings;

use crate::generate::Deriver;
use crate::proof::obstacles;
use crate::random::Random;
use crate::trial::{Ambiguity, Trial};
use crate::words::{FillerId, Word};
use tailwood_runtime::Parser;
use tailwood_runtime::internal::tables::{LookaheadId, Shortest, Tables, TerminalId};
use tailwood_runtime::internal::{Id, entry_of, tables_of};

/// How many steps the search of the conflicts gets for each of the parser's.
const PROOF_STEPS: u64 = 2;

/// What [`find_ambiguity`] found, and how far it looked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AmbiguitySearch {
    /// The shortest ambiguous sentence that was met.
    pub found: Option<Ambiguity>,
    /// Every sentence with fewer tokens than this was tried, and none is ambiguous.
    pub clear_below: usize,
    /// Whether those were all the sentences that the grammar has.
    pub is_exhaustive: bool,
    /// How many longer sentences were tried as well.
    pub samples: usize,
}

/// Searches for an ambiguous sentence, in about `steps` steps of the parser. A million take well under a second.
///
/// Half the steps go to trying all sentences, the shortest first. Longer ones come from each alternative nested in
/// each other, then from the conflicts that keep the grammar from a proof, and then at random.
///
/// ```
/// tailwood::grammar! { mod sums; E = "1" | E "+" E; }
///
/// let search = tailwood::analysis::find_ambiguity(&sums::parser(), 10_000);
/// assert_eq!(search.found.unwrap().sentence, "1+1+1");
/// ```
pub fn find_ambiguity<R>(parser: &Parser<'_, R>, steps: u64) -> AmbiguitySearch {
    let tables = tables_of(parser);
    let entry = entry_of(parser);
    let result = AmbiguitySearch {
        found: None,
        clear_below: 0,
        is_exhaustive: false,
        samples: 0,
    };
    let mut search = Searcher { tables, trial: Trial::new(parser), result };
    search.try_all(steps / 2);
    if search.result.found.is_none() && !search.result.is_exhaustive {
        let deriver = Deriver::new(tables, Shortest::new(tables, |_| true));
        for sentence in nestings::sentences(tables, &deriver, entry.rule, steps as usize / 4) {
            if search.result.found.is_some() || search.trial.explorer.work() > steps {
                break;
            }
            search.try_sample(&sentence);
        }
        if search.result.found.is_none() && !parser.is_ordered() {
            let examples = obstacles(parser, steps.saturating_mul(PROOF_STEPS))
                .doubts
                .into_iter()
                .filter(|doubt| tables.entries[doubt.entry] == *entry);
            let own: Vec<Ambiguity> = examples.filter_map(|doubt| doubt.ambiguity).collect();
            search.result.samples += own.len();
            search.result.found = own.into_iter().min_by_key(|found| found.tokens);
        }
        let mut random = Random(0);
        for most in (4..40).cycle().take(steps as usize / 100) {
            if search.trial.explorer.work() > steps {
                break;
            }
            if let Some(sentence) = deriver.derive(entry.rule, most, &mut random) {
                search.try_sample(&sentence);
            }
        }
    }
    search.result
}

struct Searcher<'g> {
    tables: &'g Tables,
    trial: Trial<'g>,
    result: AmbiguitySearch,
}

impl Searcher<'_> {
    /// Tries all sentences of each length in turn, until the work passes `deadline`.
    fn try_all(&mut self, deadline: u64) {
        let ties =
            (0..self.tables.ties.len()).map(|tie| LookaheadId::new(self.tables.any_lookahead().index() + 1 + tie));
        let ties: Vec<LookaheadId> = ties.collect();
        for len in 0.. {
            self.result.clear_below = len;
            let mut sentence = Vec::new();
            let mut any_prefix = false;
            // For each token so far, the others that could stand in its place.
            let mut untried: Vec<Vec<Word>> = Vec::new();
            loop {
                if sentence.len() == len {
                    any_prefix = true;
                    self.examine(&sentence);
                    untried.push(Vec::new());
                } else {
                    untried.push(self.next_words(&ties));
                }
                if self.result.found.is_some() || self.trial.explorer.work() > deadline {
                    self.trial.explorer.truncate(0);
                    return;
                }
                if !self.advance(&mut sentence, &mut untried) {
                    break;
                }
            }
            if !any_prefix {
                // A `&` may see a token that was refused, and no sentence was tried with such a one. Nor was any
                // tried with a tie that the tables do not list.
                let companions = self.trial.speller.lexer.companions();
                self.result.is_exhaustive = companions.is_none_or(|all| all.iter().all(|some| some.is_empty()))
                    && self.trial.speller.lexer.unlisted_ties().is_empty();
                return;
            }
        }
    }

    /// The tokens that may follow the explorer's prefix, the first last. A tie counts if two of its terminals can come.
    fn next_words(&mut self, ties: &[LookaheadId]) -> Vec<Word> {
        let tables = self.tables;
        let single: Vec<Word> = self
            .trial
            .explorer
            .plausible()
            .into_iter()
            .map(|terminal| Word::of(tables, terminal))
            .collect();
        let mut words = single.clone();
        for &tie in ties {
            let can_come = |member: TerminalId, touches| single.contains(&Word::new(member.alone(), touches));
            let spaced = tables.members(tie).filter(|&member| can_come(member, false)).count();
            let touching = tables
                .members(tie)
                .filter(|&member| can_come(member, false) || can_come(member, true))
                .count();
            if spaced > 1 {
                words.push(Word::new(tie, false));
            }
            if touching > spaced.max(1) {
                words.push(Word::new(tie, true));
            }
        }
        let spaced: Vec<Word> = words.iter().copied().filter(|word| !word.touches).collect();
        for filler in self.trial.speller.fillers.0.ids().filter(|&filler| filler != FillerId::USUAL) {
            words.extend(spaced.iter().map(|&word| Word { filler, ..word }));
        }
        words.reverse();
        words
    }

    /// Moves to the next prefix, depth first. Returns false when there is none.
    fn advance(&mut self, sentence: &mut Vec<Word>, untried: &mut Vec<Vec<Word>>) -> bool {
        while let Some(choices) = untried.last_mut() {
            match choices.pop() {
                Some(word) if self.trial.speller.fillers.push(&mut self.trial.explorer, word) => {
                    sentence.push(word);
                    return true;
                }
                Some(_) => {}
                None => {
                    untried.pop();
                    sentence.pop();
                    self.trial.explorer.truncate(sentence.len());
                }
            }
        }
        false
    }

    fn try_sample(&mut self, sentence: &[TerminalId]) {
        if self.result.found.as_ref().is_none_or(|found| sentence.len() < found.tokens) {
            let mut sentence: Vec<Word> = sentence.iter().map(|&terminal| Word::of(self.tables, terminal)).collect();
            if self.trial.push(&mut sentence) {
                self.result.samples += 1;
                self.examine(&sentence);
            }
            self.trial.explorer.truncate(0);
        }
    }

    fn examine(&mut self, sentence: &[Word]) {
        if let Some(found) = self.trial.examine(sentence) {
            self.result.found = Some(found);
        }
    }
}
