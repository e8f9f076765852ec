//! A bounded search for an ambiguous sentence. Whether there is one at all is undecidable.

mod nestings;

use crate::generate::Deriver;
use crate::random::Random;
use crate::speller::{Gap, Speller};
use tailwood_runtime::internal::tables::{Lexicon, LookaheadId, Shortest, Tables, TerminalId};
use tailwood_runtime::internal::{Explorer, Id, grammar_of, untyped};
use tailwood_runtime::{ErrorKind, Forest, Parser};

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

/// A sentence with more than one tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ambiguity {
    /// Its text. A token that only Rust code can match is written as its name.
    pub sentence: String,
    /// How many tokens it has. If that is [`clear_below`](AmbiguitySearch::clear_below), none is shorter.
    pub tokens: usize,
    /// Two of its trees, as S-expressions.
    pub trees: [String; 2],
}

/// Searches for an ambiguous sentence, in about `steps` steps of the parser. A million take well under a second.
///
/// Half the steps go to trying all sentences, the shortest first. The rest go to longer ones: each alternative
/// nested in each other, which is where ambiguity usually lies, and then random ones.
pub fn find_ambiguity<R>(parser: &Parser<'_, R>, steps: u64) -> AmbiguitySearch {
    let (tables, entry) = grammar_of(parser);
    let result = AmbiguitySearch { found: None, clear_below: 0, is_exhaustive: false, samples: 0 };
    let mut search = Search {
        parser: untyped(parser),
        tables,
        explorer: Explorer::new(parser),
        speller: Speller::new(tables),
        result,
    };
    search.try_all(steps / 2);
    if search.result.found.is_none() && !search.result.is_exhaustive {
        let deriver = Deriver::new(tables, Shortest::new(tables, |_| true));
        for sentence in nestings::sentences(tables, &deriver, entry.rule, steps as usize / 4) {
            if search.result.found.is_some() || search.explorer.work() > steps {
                break;
            }
            search.try_sample(&sentence);
        }
        let mut random = Random(0);
        for most in (4..40).cycle().take(steps as usize / 100) {
            if search.explorer.work() > steps {
                break;
            }
            deriver.derive(entry.rule, most, &mut random).inspect(|sentence| search.try_sample(sentence));
        }
    }
    search.result
}

/// A token of a sentence, and whether it touches the one before.
type Word = (LookaheadId, bool);

fn word(tables: &Tables, terminal: TerminalId) -> Word {
    (tables.plain(terminal).alone(), tables.is_tight(terminal))
}

struct Search<'g> {
    parser: Parser<'g>,
    tables: &'g Tables,
    explorer: Explorer<'g>,
    speller: Speller<'g>,
    result: AmbiguitySearch,
}

impl Search<'_> {
    /// Tries all sentences of each length in turn, until the work passes `deadline`.
    fn try_all(&mut self, deadline: u64) {
        let ties =
            (0..self.tables.ties.len()).map(|tie| LookaheadId::new(self.tables.any_lookahead().index() + 1 + tie));
        let ties: Vec<LookaheadId> = ties.collect();
        for len in 0.. {
            self.result.clear_below = len;
            let (mut sentence, mut any_prefix) = (Vec::new(), false);
            // For each token so far, the others that could stand in its place.
            let mut untried: Vec<Vec<Word>> = Vec::new();
            loop {
                if sentence.len() == len {
                    any_prefix = true;
                    self.examine(&sentence);
                    untried.push(Vec::new());
                } else {
                    let (tables, plausible) = (self.tables, self.explorer.plausible());
                    let mut next: Vec<Word> = plausible.iter().map(|&terminal| word(tables, terminal)).collect();
                    let wanted = |tie, touches: bool| {
                        let members = tables.members(tie).map(TerminalId::alone);
                        members
                            .filter(|&member| {
                                next.contains(&(member, false)) || touches && next.contains(&(member, true))
                            })
                            .count()
                    };
                    let tied = ties.iter().flat_map(|&tie| {
                        let (spaced, touching) = (wanted(tie, false), wanted(tie, true));
                        [(spaced > 1).then_some((tie, false)), (touching > spaced.max(1)).then_some((tie, true))]
                    });
                    next.extend(tied.flatten().collect::<Vec<_>>());
                    next.reverse();
                    untried.push(next);
                }
                if self.result.found.is_some() || self.explorer.work() > deadline {
                    return self.explorer.truncate(0);
                }
                if !self.advance(&mut sentence, &mut untried) {
                    break;
                }
            }
            if !any_prefix {
                self.result.is_exhaustive = true;
                return;
            }
        }
    }

    /// Moves to the next prefix, depth first. Returns false when there is none.
    fn advance(&mut self, sentence: &mut Vec<Word>, untried: &mut Vec<Vec<Word>>) -> bool {
        while let Some(choices) = untried.last_mut() {
            match choices.pop() {
                Some(token) if self.explorer.push(token.0, token.1) => {
                    sentence.push(token);
                    return true;
                }
                Some(_) => {}
                None => {
                    untried.pop();
                    sentence.pop();
                    self.explorer.truncate(sentence.len());
                }
            }
        }
        false
    }

    fn try_sample(&mut self, sentence: &[TerminalId]) {
        if self.result.found.as_ref().is_none_or(|found| sentence.len() < found.tokens) {
            let sentence: Vec<Word> = sentence.iter().map(|&terminal| word(self.tables, terminal)).collect();
            if sentence.iter().all(|&token| self.explorer.push(token.0, token.1)) {
                self.result.samples += 1;
                self.examine(&sentence);
            }
            self.explorer.truncate(0);
        }
    }

    /// Keeps the sentence that the explorer holds, if it is ambiguous and some text reads that way.
    fn examine(&mut self, sentence: &[Word]) {
        if !self.explorer.forest("", &[]).is_some_and(|forest| forest.is_ambiguous()) {
            return;
        }
        let mut needs_rust = matches!(self.tables.lexicon, Lexicon::External);
        let mut spell = |&(token, touches): &Word| {
            let terminals: Vec<TerminalId> = self.tables.members(token).collect();
            let text = self.speller.token(&terminals, None).unwrap_or_else(|| {
                needs_rust = true;
                self.tables.terminals[terminals[0]].name.clone()
            });
            let twin = terminals.iter().find_map(|&terminal| self.tables.terminals[terminal].tight).filter(|_| touches);
            (twin.unwrap_or(terminals[0]), text)
        };
        let tokens: Vec<(TerminalId, String)> = sentence.iter().map(&mut spell).collect();
        let mut text = self.speller.join(&tokens, || Gap::Usual);
        if self.speller.has_lines && self.parser.parse(&text).is_err() {
            text = self.speller.join(&tokens, || Gap::LineBreak);
        }
        let trees = match self.parser.parse(&text) {
            Ok(forest) if !needs_rust => two_trees(&forest),
            Err(error) if !needs_rust && error.kind() != ErrorKind::Usage => None,
            _ => {
                let mut end = 0;
                let spans = tokens.iter().map(|(_, token)| {
                    let start = end + text[end..].find(token).unwrap_or(0);
                    end = start + token.len();
                    start..end
                });
                self.explorer.forest(&text, &spans.collect::<Vec<_>>()).as_ref().and_then(two_trees)
            }
        };
        if let Some(trees) = trees {
            self.result.found = Some(Ambiguity { sentence: text, tokens: sentence.len(), trees });
        }
    }
}

fn two_trees(forest: &Forest<'_>) -> Option<[String; 2]> {
    // Unlike `trees`, this goes round a cycle if it has to.
    let trees = forest.best_by(2, |_| 1.0).ok()?;
    let trees: Vec<String> = trees.iter().map(|ranked| ranked.tree.to_string()).collect();
    trees.try_into().ok()
}
