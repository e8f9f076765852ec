//! Random sentences.
//!
//! To pick each production at random gives mostly tiny sentences, and now and then one without end. So a derivation
//! starts with the tokens that it may use beyond the shortest sentence, and takes only productions whose extra tokens
//! it can afford. With `E = E "+" E | "n";` and at most 5 tokens, 4 are spare, and each `+` costs 2. So every
//! derivation ends.

use crate::random::Random;
use crate::speller::{Separator, Speller};
use crate::words::{Filler, Word};
use std::fmt;
use tailwood_runtime::internal::tables::{ItemId, ProductionId, RuleId, Shortest, Symbol, Tables, TerminalId};
use tailwood_runtime::internal::{Explorer, IdVec, entry_of, tables_of, terminal_id, untyped};
use tailwood_runtime::{ErrorKind, Parser, Terminal};

const DEFAULT_MAX_TOKENS: usize = 30;
/// How often a sentence is drawn again because the lexer or a condition would read it differently.
const ATTEMPTS: usize = 200;
/// No sentence is longer, whatever is asked for.
pub(crate) const LONGEST: u32 = 1_000_000;

/// Random sentences of a grammar, as an iterator. The same seed gives the same sentences.
///
/// Each is parsed before it is given out, and drawn again if that fails. It can fail because of conditions and
/// `#[nonassoc]`, or because the lexer reads two tokens as one. The iterator ends only if 200 draws in a row fail.
///
/// Tokens that a function matches are left out unless they have a [`sample`](Generator::sample).
/// An `extern token` is written as its name, and such sentences are not parsed.
///
/// ```
/// tailwood::grammar! { mod nest; Nest = "(" Nest* ")"; }
///
/// for sentence in tailwood::analysis::Generator::new(&nest::parser(), 1).max_tokens(10).take(5) {
///     assert!(nest::parse(&sentence).is_ok());
/// }
/// ```
#[must_use]
pub struct Generator<'g> {
    parser: Parser<'g>,
    speller: Speller<'g>,
    /// Made on first use, once all samples are known.
    deriver: Option<Deriver<'g>>,
    random: Random,
    max_tokens: usize,
}

impl<'g> Generator<'g> {
    /// A generator for the grammar and entry rule of `parser`.
    pub fn new<R>(parser: &Parser<'g, R>, seed: u64) -> Self {
        let speller = Speller::new(tables_of(parser));
        Self {
            parser: untyped(parser),
            speller,
            deriver: None,
            random: Random(seed),
            max_tokens: DEFAULT_MAX_TOKENS,
        }
    }

    /// The most tokens in a sentence; 30 by default. If the shortest sentence has more, it is the bound.
    pub fn max_tokens(self, max_tokens: usize) -> Self {
        Self { max_tokens, ..self }
    }

    /// Uses `text` for `terminal`, instead of making some up. Several samples are chosen among at random.
    pub fn sample(mut self, terminal: Terminal, text: &str) -> Self {
        self.speller
            .samples
            .entry(terminal_id(terminal))
            .or_default()
            .push(text.to_owned());
        Self { deriver: None, ..self }
    }

    fn draw(&mut self, attempt: usize) -> Option<String> {
        let tables = tables_of(&self.parser);
        let entry = entry_of(&self.parser);
        let deriver = self.deriver.get_or_insert_with(|| {
            let spellable: IdVec<TerminalId, bool> = tables
                .terminals
                .ids()
                .map(|terminal| self.speller.can_spell(terminal))
                .collect();
            Deriver::new(tables, Shortest::new(tables, |terminal| spellable[terminal]))
        });
        // Long sentences fail more often, so later attempts are shorter.
        let most = self.max_tokens.min(LONGEST as usize) * (ATTEMPTS - attempt) / ATTEMPTS;
        let terminals = deriver.derive(entry.rule, most as u32, &mut self.random)?;
        let mut words: Vec<Word> = terminals.iter().map(|&terminal| Word::of(tables, terminal)).collect();
        let mut last_gap = Filler::default();
        if self.speller.fillers.are_several() {
            let mut explorer = Explorer::new(&self.parser);
            self.speller.fillers.fit(&mut explorer, &mut words);
            last_gap = self.speller.fillers.at_end(&mut explorer);
            explorer.release();
        }
        let mut spell = |terminal| Some((terminal, self.speller.token(&[terminal], Some(&mut self.random))?));
        let tokens: Vec<_> = terminals.into_iter().map(&mut spell).collect::<Option<_>>()?;
        let unusual = match attempt % 4 {
            3 => Separator::Nothing,
            1 if self.speller.has_lines => Separator::LineBreak,
            _ => Separator::Usual,
        };
        let text = self.speller.join(&tokens, &words, || {
            if unusual != Separator::Usual && self.random.below(2) == 0 {
                unusual
            } else {
                Separator::Usual
            }
        });
        Some(text + &last_gap.text)
    }
}

impl Iterator for Generator<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        for attempt in 0..ATTEMPTS {
            let sentence = self.draw(attempt)?;
            match self.parser.parse(&sentence).map_err(|error| error.kind()) {
                Err(ErrorKind::Syntax | ErrorKind::Incomplete) => {}
                _ => return Some(sentence),
            }
        }
        None
    }
}

impl fmt::Debug for Generator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("max_tokens", &self.max_tokens)
            .finish_non_exhaustive()
    }
}

/// Derives random rows of terminals.
pub(crate) struct Deriver<'g> {
    tables: &'g Tables,
    pub shortest: Shortest,
    pub lengths: IdVec<ProductionId, Option<u32>>,
}

impl<'g> Deriver<'g> {
    pub fn new(tables: &'g Tables, shortest: Shortest) -> Self {
        let lengths = tables
            .productions
            .iter()
            .map(|production| shortest.of_item(tables, production.item).filter(|_| !production.is_mistake))
            .collect();
        Self { tables, shortest, lengths }
    }

    /// A sentence of `rule` with at most `most` tokens, or a shortest one.
    ///
    /// Each symbol gets a random share of the tokens to spare, and hands on what it does not use.
    pub fn derive(&self, rule: RuleId, most: u32, random: &mut Random) -> Option<Vec<TerminalId>> {
        let tables = self.tables;
        let least = self.shortest.of_symbol(Symbol::Rule(rule)).filter(|&least| least <= LONGEST)?;
        // Cycles and empty rules use up no tokens, so expansions are counted too.
        let mut expansions = 100 * (u64::from(most) + 10);
        let mut sentence = Vec::new();
        let mut spare = most.saturating_sub(least);
        let mut rest: Vec<(ItemId, u32)> = Vec::new();
        let mut next = Some(Symbol::Rule(rule));
        while let Some(symbol) = next {
            match symbol {
                Symbol::Rule(rule) if expansions > 0 => {
                    expansions -= 1;
                    let least = self.shortest.of_symbol(symbol)?;
                    let extras = tables.rules[rule]
                        .productions
                        .iter()
                        .filter_map(|id| Some((id, self.lengths[id]? - least)));
                    let fitting: Vec<_> = extras.filter(|&(_, extra)| extra <= spare).collect();
                    // Left alone, most sentences would be tiny. With tokens to spare, the longest of a few draws wins.
                    let draws = if spare > most / 2 {
                        3
                    } else {
                        1 + usize::from(spare > most / 4)
                    };
                    let (production, extra) = (0..draws)
                        .filter_map(|_| random.pick(&fitting))
                        .max_by_key(|&(_, extra)| extra)?;
                    spare -= extra;
                    rest.push((tables.productions[production].item, 0));
                }
                _ => self.shortest.expand(tables, symbol, &mut sentence),
            }
            next = None;
            while next.is_none()
                && let Some((item, kept)) = rest.pop()
            {
                spare += kept;
                if item != ItemId::EMPTY {
                    let head = tables.items[item].head;
                    let tail = tables.items[item].tail;
                    let rules_after = tables.symbols(tail).filter(|symbol| matches!(symbol, Symbol::Rule(_))).count();
                    let kept = (0..rules_after.min(3))
                        .map(|_| random.below(spare as usize + 1) as u32)
                        .max()
                        .unwrap_or(0);
                    spare -= kept;
                    rest.push((tail, kept));
                    next = Some(head);
                }
            }
        }
        Some(sentence)
    }
}
