//! What the tools that study a grammar need of a parser, beyond what users do.

use crate::engine::{Engine, Mark, TokenSpan};
use crate::error::{Error, explain_stop};
use crate::forest::Forest;
use crate::lexer::{Scanner, Stop};
use crate::limits::{Limit, Limits};
use crate::parser::{Parser, start};
use crate::tables::{Entry, LookaheadId, Tables, TerminalId};
use std::ops::Range;

pub fn grammar_of<'g, R>(parser: &Parser<'g, R>) -> (&'g Tables, &'g Entry) {
    (&parser.settings.language.tables, parser.settings.entry)
}

pub fn untyped<'g, R>(parser: &Parser<'g, R>) -> Parser<'g> {
    Parser::with_settings(parser.settings.clone())
}

/// Lets tests switch the memo for right recursion on from the first cell (0), or off (`usize::MAX`).
pub fn with_chain_threshold<R>(mut parser: Parser<'_, R>, threshold: usize) -> Parser<'_, R> {
    parser.settings.chain_threshold = threshold;
    parser
}

pub fn check_limits<R>(parser: &Parser<'_, R>, work: u64, bytes: usize) -> Result<(), Error> {
    parser.settings.limits.check(work, bytes).map_err(Error::limit)
}

/// The terminals that each token of `text` may be. From the first syntax error on, each is the longest match.
pub fn tokenize<R>(parser: &Parser<'_, R>, text: &str) -> Result<Vec<Vec<TerminalId>>, Error> {
    let (mut engine, mut scanner) = (start(&parser.settings, text)?, Scanner::new(text));
    let mut words = Vec::new();
    let mut read = || loop {
        match scanner.advance(&mut engine) {
            Ok(true) => words.push(engine.cache.token_of(engine.state).terminals.clone()),
            Ok(false) => return Ok(()),
            Err(stop @ (Stop::Limit(_) | Stop::BadMatch(_))) => return Err(stop),
            Err(_) => return scanner.rest_unguided(&mut engine).map(|rest| words.extend(rest)),
        }
    };
    let outcome = read().map_err(|stop| explain_stop(&mut engine, &mut scanner, stop));
    engine.release();
    outcome.map(|()| words)
}

/// Walks through prefixes of sentences, forwards and back. A limit shows as a refusal, with the work at its most.
pub struct Explorer<'g> {
    engine: Engine<'g>,
    marks: Vec<Mark>,
}

impl<'g> Explorer<'g> {
    pub fn new<R>(parser: &Parser<'g, R>) -> Self {
        let mut settings = parser.settings.clone();
        settings.limits = Limits { work: u64::MAX, ..settings.limits };
        Self { engine: Engine::new(settings), marks: Vec::new() }
    }

    pub fn work(&self) -> u64 {
        self.engine.work
    }

    fn unless_stopped<V>(&mut self, outcome: Result<V, Limit>) -> Option<V> {
        outcome.inspect_err(|_| self.engine.work = u64::MAX / 2).ok()
    }

    /// A superset of the terminals that can come next, without the end.
    pub fn plausible(&mut self) -> Vec<TerminalId> {
        let plausible = self.engine.plausible();
        let plausible = self.unless_stopped(plausible);
        plausible.iter().flat_map(|set| set.iter()).filter(|&terminal| terminal != TerminalId::END).collect()
    }

    pub fn push(&mut self, token: LookaheadId) -> bool {
        let (mark, pushed) = (self.engine.mark(), self.engine.push(token, TokenSpan::default()));
        let accepted = self.unless_stopped(pushed) == Some(true);
        self.marks.extend(accepted.then_some(mark));
        accepted
    }

    pub fn truncate(&mut self, len: usize) {
        if let Some(mark) = self.marks.drain(len..).next() {
            self.engine.rewind(mark);
        }
    }

    /// The forest of the tokens so far, if they are a sentence, with those tokens at `spans` of `text`.
    pub fn forest<'s>(&mut self, text: &'s str, spans: &[Range<usize>]) -> Option<Forest<'s>> {
        let parsed = self.engine.snapshot();
        let mut parsed = self.unless_stopped(parsed)??;
        parsed.chart.spans.iter_mut().zip(spans).for_each(|(slot, span)| *slot = TokenSpan::new(span.clone()));
        self.engine.work += self.marks.len() as u64;
        Some(Forest::new(text, parsed, None))
    }
}
