//! Trying a row of tokens on the real parser, to see whether some text reads that way and is ambiguous.

use crate::speller::{Separator, Speller};
use crate::words::{Filler, Word, all_answers};
use std::ops::Range;
use tailwood_runtime::internal::tables::{AlternativeId, Fact, HookId, Tables, TerminalId};
use tailwood_runtime::internal::{Explorer, alternative_of, tables_of, untyped};
use tailwood_runtime::{ErrorKind, Forest, Parser};

/// So many predicates are tried with both answers. Any further ones are taken to hold.
const MOST_VARIED: usize = 4;

/// A sentence with more than one tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ambiguity {
    /// Its text. A token that only Rust code can match is written as its name.
    pub sentence: String,
    /// How many tokens it has. If that is [`clear_below`](crate::AmbiguitySearch::clear_below), none is shorter.
    pub tokens: usize,
    /// Two of its trees, as S-expressions.
    pub trees: [String; 2],
    /// The alternatives of two readings of its smallest ambiguous node.
    pub(crate) rivals: [AlternativeId; 2],
}

/// The alternatives of two readings that compete in it.
pub fn rivals(ambiguity: &Ambiguity) -> [AlternativeId; 2] {
    ambiguity.rivals
}

pub(crate) struct Trial<'g> {
    parser: Parser<'g>,
    tables: &'g Tables,
    pub explorer: Explorer<'g>,
    pub speller: Speller<'g>,
}

pub(crate) struct SpeltSentence {
    pub text: String,
    tokens: Vec<(TerminalId, String)>,
    /// Whether a token is written as its name, since only Rust code knows its text.
    needs_rust: bool,
}

impl SpeltSentence {
    fn spans(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let span = |(_, token): &(_, String)| {
            let start = end + self.text[end..].find(token).unwrap_or(0);
            end = start + token.len();
            start..end
        };
        self.tokens.iter().map(span).collect()
    }
}

impl<'g> Trial<'g> {
    pub fn new<R>(parser: &Parser<'g, R>) -> Self {
        let tables = tables_of(parser);
        Self {
            parser: untyped(parser),
            tables,
            explorer: Explorer::new(parser),
            speller: Speller::new(tables),
        }
    }

    /// Gives the explorer `words`, as far as it takes them, each with a filler that fits.
    pub fn push(&mut self, words: &mut [Word]) -> bool {
        self.speller.fillers.fit(&mut self.explorer, words)
    }

    pub fn spell(&mut self, words: &[Word]) -> SpeltSentence {
        let mut needs_rust = !self.speller.lexer.reads_text();
        let spell = |&Word { token, touches, .. }: &Word| {
            let terminals: Vec<TerminalId> = self.tables.members(token).collect();
            let text = self.speller.token(&terminals, None).unwrap_or_else(|| {
                needs_rust = true;
                self.tables.terminals[terminals[0]].name.clone()
            });
            let twin = terminals
                .iter()
                .find_map(|&terminal| self.tables.terminals[terminal].tight)
                .filter(|_| touches);
            (twin.unwrap_or(terminals[0]), text)
        };
        let tokens: Vec<(TerminalId, String)> = words.iter().map(spell).collect();
        SpeltSentence {
            text: self.speller.join(&tokens, words, || Separator::Usual),
            tokens,
            needs_rust,
        }
    }

    /// The sentence that the explorer holds, which is `words`, if it is ambiguous and some text reads that way.
    pub fn examine(&mut self, words: &[Word]) -> Option<Ambiguity> {
        let Filler { text: last_gap, facts } = self.speller.fillers.at_end(&mut self.explorer);
        self.explorer.forest(&facts, "", &[]).filter(|forest| forest.is_ambiguous())?;
        let mut spelling = self.spell(words);
        spelling.text += &last_gap;
        if self.speller.has_lines && self.parser.parse(&spelling.text).is_err() {
            spelling.text = self.speller.join(&spelling.tokens, words, || Separator::LineBreak);
        }
        let forest = match self.parser.parse(&spelling.text) {
            Ok(forest) if !spelling.needs_rust => forest,
            Err(error) if !spelling.needs_rust && error.kind() != ErrorKind::Usage => return None,
            _ if self.tables.conditions.has_predicates() => self.with_fixed_answers(words, &facts, &spelling)?,
            _ => self.explorer.forest(&facts, &spelling.text, &spelling.spans())?,
        };
        let smallest = *forest.ambiguities().first()?;
        let mut readings = smallest.alternatives().map(|reading| alternative_of(&reading));
        let first = readings.next()?;
        let rivals = [first, readings.next().unwrap_or(first)];
        Some(Ambiguity {
            sentence: spelling.text.clone(),
            tokens: words.len(),
            trees: two_trees(&forest)?,
            rivals,
        })
    }

    /// The forest of `words`, if that is ambiguous where each predicate gives one answer throughout. To the explorer a
    /// predicate holds and fails at once, which no real one does.
    fn with_fixed_answers<'s>(
        &self,
        words: &[Word],
        facts: &[Fact],
        spelling: &'s SpeltSentence,
    ) -> Option<Forest<'s>> {
        let mut varied: Vec<HookId> = self.tables.predicates().map(|(predicate, _)| predicate).collect();
        let holding = varied.split_off(varied.len().min(MOST_VARIED));
        let mut explorer = Explorer::new(&self.parser);
        let forest = all_answers(varied).find_map(|mut answers| {
            answers.extend(holding.iter().map(|&predicate| Fact::Answered(predicate, true)));
            explorer.truncate(0);
            explorer.suppose(answers);
            let is_taken = words.iter().all(|&word| self.speller.fillers.push(&mut explorer, word));
            let forest = is_taken.then(|| explorer.forest(facts, &spelling.text, &spelling.spans()))?;
            forest.filter(|forest| forest.is_ambiguous())
        });
        explorer.release();
        forest
    }
}

fn two_trees(forest: &Forest<'_>) -> Option<[String; 2]> {
    // Unlike `trees`, this goes round a cycle if it has to.
    let trees = forest.best_by(2, |_| 1.0).ok()?;
    let trees: Vec<String> = trees.iter().map(|ranked| ranked.tree.to_string()).collect();
    trees.try_into().ok()
}
