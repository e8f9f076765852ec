//! What the tools that study a grammar need of a parser, beyond what users do.

use crate::api::language::Loan;
use crate::api::parser::{Parser, start};
use crate::common::chart::TokenSpan;
use crate::common::error::Error;
use crate::common::terminal::Terminal;
use crate::parsing::engine::{Engine, Gap, Mark, Snapshot};
use crate::parsing::explain::explain_stop;
use crate::parsing::lexer::{End, GivenToken, Scanner, Stop};
use crate::reading::forest::Forest;
use crate::reading::parsed::TokenOrigin;
use crate::reading::view::Reading;
use crate::support::limits::{Limit, Limits};
use crate::tables::{AlternativeId, Entry, Fact, LookaheadId, Shortest, Tables, TerminalId};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub fn tables_of<'g, R>(parser: &Parser<'g, R>) -> &'g Tables {
    parser.settings.tables
}

pub fn entry_of<'g, R>(parser: &Parser<'g, R>) -> &'g Entry {
    parser.settings.entry
}

pub fn untyped<'g, R>(parser: &Parser<'g, R>) -> Parser<'g> {
    parser.retyped()
}

/// The same parser for each entry of its grammar.
pub fn for_each_entry<'g, R>(parser: &Parser<'g, R>) -> Vec<Parser<'g>> {
    let with_entry = |entry| {
        let mut parser = parser.retyped();
        parser.settings.entry = entry;
        parser
    };
    parser.settings.tables.entries.iter().map(with_entry).collect()
}

pub fn alternative_of(reading: &Reading<'_>) -> AlternativeId {
    reading.alternative
}

/// Lets tests switch the memo for right recursion, and pruning, on from the first cell (0), or off (`usize::MAX`).
pub fn with_chain_threshold<R>(mut parser: Parser<'_, R>, threshold: usize) -> Parser<'_, R> {
    parser.settings.chain_threshold = threshold;
    parser
}

/// Lets tests have an ordered parse try a descent at once, and not only when it has become slow.
pub fn descending_first<R>(mut parser: Parser<'_, R>) -> Parser<'_, R> {
    parser.settings.descends_first = true;
    parser
}

pub fn check_limits<R>(parser: &Parser<'_, R>, work: u64, bytes: usize) -> Result<(), Error> {
    parser.settings.limits.check(work, bytes).map_err(Error::limit)
}

/// The terminals that each token of `text` may be. From the first syntax error on, each is the longest match.
pub fn tokenize<R>(parser: &Parser<'_, R>, text: &str) -> Result<Vec<Vec<TerminalId>>, Error> {
    let mut loan = start(parser.language, &parser.settings, text)?;
    let engine = &mut loan.engine;
    let words = parser
        .language
        .lexer
        .with_scanner(parser.settings.tables, text, End::Closed, |scanner| {
            read_words(engine, scanner).map_err(|stop| explain_stop(engine, scanner, stop))
        });
    loan.release();
    words
}

fn read_words(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Vec<Vec<TerminalId>>, Stop> {
    let mut words = Vec::new();
    loop {
        match scanner.advance(engine) {
            Ok(true) => words.push(engine.cache.token_of(engine.state).terminals.clone()),
            Err(stop) if stop.is_fatal() => return Err(stop),
            Ok(false) | Err(_) => break,
        }
    }
    while !scanner.cursor.is_at_end() {
        words.extend(scanner.pass_unguided(engine)?.map(|found| found.terminals));
    }
    Ok(words)
}

/// A token or stray text, as a source gave it. Stray text has no terminals.
#[derive(Clone, Debug, PartialEq)]
pub struct ReadToken {
    pub span: Range<usize>,
    pub terminals: Vec<TerminalId>,
}

/// Reads `text`, or else the `given` tokens in it, and leaves out what the grammar refuses. It then goes back to the
/// checkpoint before each word, from the last to the first, and reads on from there. Returns each of those readings.
pub fn reread<R>(
    parser: &Parser<'_, R>,
    text: &str,
    given: Option<&[(Terminal, Range<usize>)]>,
) -> Result<Vec<Vec<ReadToken>>, Error> {
    let mut loan = parser.language.lend(parser.settings.clone(), text);
    let engine = &mut loan.engine;
    let work =
        |scanner: &mut Scanner<'_>| readings(engine, scanner).map_err(|stop| explain_stop(engine, scanner, stop));
    let token = |(terminal, span): &(Terminal, Range<usize>)| GivenToken { terminal: terminal.0, span: span.clone() };
    let lexer = parser.language.lexer;
    let tables = parser.settings.tables;
    let readings = match given {
        Some(given) => lexer.with_given_tokens(text, &Vec::from_iter(given.iter().map(token)), End::Closed, work),
        None => lexer.with_scanner(tables, text, End::Closed, work),
    };
    loan.release();
    readings
}

fn readings(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Vec<Vec<ReadToken>>, Stop> {
    let mut checkpoints = vec![(engine.mark(), scanner.checkpoint())];
    let mut first = Vec::new();
    while let Some(word) = next_word(engine, scanner)? {
        first.push(word);
        checkpoints.push((engine.mark(), scanner.checkpoint()));
    }
    let mut readings = vec![first];
    for (mark, point) in checkpoints.into_iter().rev() {
        engine.rewind(mark);
        scanner.restore(point);
        readings.push(std::iter::from_fn(|| next_word(engine, scanner).transpose()).collect::<Result<_, _>>()?);
    }
    Ok(readings)
}

fn next_word(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Option<ReadToken>, Stop> {
    let Some(next) = scanner.upcoming(engine)? else { return Ok(None) };
    if next.is_accepted {
        scanner.advance(engine)?;
    } else {
        scanner.delete(engine)?;
    }
    Ok(Some(ReadToken {
        span: next.found.span,
        terminals: next.found.terminals,
    }))
}

/// Walks through prefixes of sentences, forwards and back. A limit shows as a refusal, with the work at its most.
pub struct Explorer<'g> {
    loan: Loan<'g>,
    marks: Vec<Mark>,
    /// It has no text to call a predicate on, so any that has no answer here goes either way.
    answers: Vec<Fact>,
}

impl<'g> Explorer<'g> {
    pub fn new<R>(parser: &Parser<'g, R>) -> Self {
        let mut settings = parser.settings.clone();
        settings.limits = Limits { work: u64::MAX, ..settings.limits };
        let mut loan = parser.language.lend(settings, "");
        loan.engine.script = None;
        Self { loan, marks: Vec::new(), answers: Vec::new() }
    }

    /// From here on, each predicate among `answers` gives that answer everywhere.
    pub fn suppose(&mut self, answers: Vec<Fact>) {
        self.answers = answers;
    }

    /// Hands its cache on to the next parse.
    pub fn release(self) {
        self.loan.release();
    }

    pub fn work(&self) -> u64 {
        self.loan.engine.work
    }

    fn unless_stopped<V>(&mut self, outcome: Result<V, Limit>) -> Option<V> {
        if outcome.is_err() {
            self.loan.engine.work = u64::MAX / 2;
        }
        outcome.ok()
    }

    /// A superset of the terminals that can come next, without the end.
    pub fn plausible(&mut self) -> Vec<TerminalId> {
        let plausible = self.loan.engine.plausible(Gap::default());
        let plausible = self.unless_stopped(plausible);
        plausible
            .iter()
            .flat_map(|set| set.iter())
            .filter(|&terminal| terminal != TerminalId::END)
            .collect()
    }

    fn gap(&mut self, touches: bool, facts: &[Fact]) -> Gap {
        let gap = if touches { Gap::default() } else { Gap::SPACED };
        facts
            .iter()
            .chain(&self.answers)
            .fold(gap, |gap, &fact| self.loan.engine.with_fact(gap, fact))
    }

    pub fn push(&mut self, token: LookaheadId, touches: bool, facts: &[Fact]) -> bool {
        let gap = self.gap(touches, facts);
        let mark = self.loan.engine.mark();
        let pushed = self.loan.engine.push_only_choice(gap, token, TokenSpan::default());
        let accepted = self.unless_stopped(pushed) == Some(true);
        if accepted {
            self.marks.push(mark);
        }
        accepted
    }

    /// The fewest tokens that would end the sentence, if they are no more than `most`. It takes no account of
    /// conditions.
    pub fn ending(&mut self, shortest: &Shortest, most: u32) -> Option<Vec<TerminalId>> {
        let ending = self.loan.engine.shortest_ending(shortest, most);
        self.unless_stopped(ending)?
    }

    pub fn truncate(&mut self, len: usize) {
        if let Some(mark) = self.marks.drain(len..).next() {
            self.loan.engine.rewind(mark);
        }
    }

    /// Whether the tokens so far are a sentence, given the `facts` of the place after them.
    pub fn can_end(&mut self, facts: &[Fact]) -> bool {
        let gap = self.gap(true, facts);
        let can_end = self.loan.engine.can_end(gap);
        self.unless_stopped(can_end) == Some(true)
    }

    /// The forest of that sentence, with its tokens at `spans` of `text`.
    pub fn forest<'s>(&mut self, facts: &[Fact], text: &'s str, spans: &[Range<usize>]) -> Option<Forest<'s>> {
        let gap = self.gap(true, facts);
        let snapshot = self.loan.engine.snapshot(gap);
        let Snapshot { chart, root } = self.unless_stopped(snapshot)??;
        let mut parsed = self.loan.parsed(chart, TokenOrigin::Pushed);
        for (slot, span) in parsed.chart.spans.iter_mut().zip(spans) {
            *slot = TokenSpan::new(span.clone());
        }
        self.loan.engine.work += self.marks.len() as u64;
        Forest::new(text, parsed, root, None).ok()
    }
}

/// The same parser within its own limits, which also stops soon after `flag` becomes true.
pub fn cancelled_by<R>(mut parser: Parser<'_, R>, flag: Arc<AtomicBool>) -> Parser<'_, R> {
    parser.settings.limits.cancel = Some(flag);
    parser
}
