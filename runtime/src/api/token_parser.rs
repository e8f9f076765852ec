//! The parser that takes tokens one at a time.

use crate::api::language::{Language, Loan};
use crate::api::rewording;
use crate::common::chart::TokenSpan;
use crate::common::error::{Error, ErrorKind};
use crate::common::terminal::{Expected, Terminal};
use crate::parsing::engine::{Engine, Gap, Mark, Settings, Snapshot};
use crate::parsing::explain::syntax_error;
use crate::parsing::lexer::{Cursor, End, Found, GivenToken};
use crate::reading::forest::Forest;
use crate::reading::parsed::TokenOrigin;
use crate::reading::rule::Untyped;
use crate::support::ids::Id;
use crate::support::limits::Limit;
use crate::tables::{LookaheadId, Tables, TerminalId};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Takes tokens one at a time, from the user's own lexer. Made by [`Parser::tokens`](crate::Parser::tokens).
///
/// A token that is refused changes nothing, so another can be tried in its place.
///
/// ```
/// tailwood::grammar! { mod pair; Pair = "(" ")"; }
///
/// let parser = pair::parser();
/// let [open, close] = ["(", ")"].map(|text| parser.literal(text).unwrap());
/// let mut tokens = parser.tokens("()");
/// tokens.push(open, (), 0..1).unwrap();
/// assert!(tokens.push(open, (), 1..2).is_err()); // A refused token changes nothing.
/// tokens.push(close, (), 1..2).unwrap();
/// assert!(tokens.finish().is_ok());
/// ```
pub struct TokenParser<'g, 's, R = Untyped, T = ()> {
    /// `None` only once the forest has taken the chart.
    loan: Option<Loan<'g>>,
    text: &'s str,
    has_hooks: bool,
    values: Vec<T>,
    /// The tokens so far, if the grammar has `#[error]` alternatives, which need them to be read again.
    tokens: Option<Vec<GivenToken>>,
    /// The checkpoints that are still valid, oldest first.
    marks: Vec<(Checkpoint, Mark)>,
    rule: PhantomData<fn() -> R>,
}

/// A moment that a [`TokenParser`] can roll back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint(u64);

impl<'g, 's, R, T> TokenParser<'g, 's, R, T> {
    pub(crate) fn new(language: &'g Language, settings: Settings<'g>, text: &'s str) -> Self {
        let has_hooks = !language.tables.hooks.is_empty() || settings.first_state.is_some();
        let mut loan = language.lend(settings, "");
        if let Some(script) = &mut loan.engine.script {
            script.own_text(text);
        }
        let has_mistakes = loan.language.searches.mistake.is_some();
        Self {
            tokens: has_mistakes.then(Vec::new),
            loan: Some(loan),
            has_hooks,
            text,
            values: Vec::new(),
            marks: Vec::new(),
            rule: PhantomData,
        }
    }

    #[inline]
    fn loan(&mut self) -> &mut Loan<'g> {
        self.loan.as_mut().expect("only `finish` takes the engine")
    }

    #[inline]
    fn engine(&mut self) -> &mut Engine<'g> {
        &mut self.loan().engine
    }

    /// Takes the next token: what it is, the value that typed trees will give back, and where it lies in bytes.
    /// For `~`, it touches the token before if it starts where that ends.
    ///
    /// # Errors
    /// If the grammar does not allow it here, its effect refuses it, or a limit is reached. Also if its span starts
    /// before the last one ends, or is no part of a text that is not empty.
    #[inline]
    pub fn push(&mut self, terminal: Terminal, value: T, span: Range<usize>) -> Result<(), Error> {
        if self.has_hooks {
            return self.push_with_hooks(terminal, value, span);
        }
        let text = self.text;
        let token = GivenToken { terminal: terminal.0, span };
        let pushed = push(
            self.engine(),
            text,
            token.terminal,
            token.span.clone(),
            Engine::push_without_hooks,
        );
        self.keep(pushed, token, value)
    }

    #[cold]
    #[inline(never)]
    fn push_with_hooks(&mut self, Terminal(terminal): Terminal, value: T, span: Range<usize>) -> Result<(), Error> {
        let text = self.text;
        let pushed = push_with_effects(self.loan(), text, terminal, span.clone());
        self.keep(pushed, GivenToken { terminal, span }, value)
    }

    /// Keeps `token` and its `value`, if the engine has taken it.
    #[inline(always)]
    fn keep(&mut self, pushed: Result<(), Error>, token: GivenToken, value: T) -> Result<(), Error> {
        if let Err(error) = pushed {
            return Err(self.reworded(error, Some(token)));
        }
        if let Some(tokens) = &mut self.tokens {
            tokens.push(token);
        }
        self.values.push(value);
        Ok(())
    }

    /// Exactly what may come next, the end of the input included.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn expected(&mut self) -> Result<Vec<Expected>, Error> {
        let engine = self.engine();
        let expected = engine.expected(Gap::default()).map_err(Error::limit)?;
        Ok(Expected::list(engine.tables, &expected))
    }

    /// Marks this moment, for [`rollback`](TokenParser::rollback).
    pub fn checkpoint(&mut self) -> Checkpoint {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let mark = self.engine().mark();
        if self.marks.last().is_none_or(|(_, last)| last.position != mark.position) {
            self.marks.push((Checkpoint(MADE.fetch_add(1, Ordering::Relaxed)), mark));
        }
        self.marks[self.marks.len() - 1].0
    }

    /// Forgets the tokens pushed since `checkpoint`. It can be used again; those made after it cannot.
    ///
    /// ```
    /// tailwood::grammar! { mod answer; Answer = "yes" | "no"; }
    ///
    /// let parser = answer::parser();
    /// let mut tokens = parser.tokens("no");
    /// let start = tokens.checkpoint();
    /// tokens.push(parser.literal("yes").unwrap(), (), 0..2).unwrap();
    /// tokens.rollback(start).unwrap();
    /// assert_eq!(tokens.expected().unwrap().len(), 2);
    /// ```
    ///
    /// # Errors
    /// If the checkpoint is another parser's, or was itself rolled back over.
    pub fn rollback(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let Ok(index) = self.marks.binary_search_by_key(&checkpoint.0, |(known, _)| known.0) else {
            return Err(Error::new(
                ErrorKind::Usage,
                "this checkpoint is another parser's, or was rolled back over",
            ));
        };
        self.marks.truncate(index + 1);
        let mark = self.marks[index].1;
        self.engine().rewind(mark);
        self.values.truncate(mark.position.index());
        if let Some(tokens) = &mut self.tokens {
            tokens.truncate(mark.position.index());
        }
        Ok(())
    }

    /// Ends the input.
    ///
    /// # Errors
    /// If the tokens are not a whole sentence, or a limit is reached.
    pub fn finish(mut self) -> Result<Forest<'s, R, T>, Error> {
        let root = self.engine().end(Gap::default());
        let root = self.ended(root)?;
        let parsed = self
            .loan
            .take()
            .expect("only `finish` takes the engine")
            .into_parsed(TokenOrigin::Pushed);
        Forest::new(self.text, parsed, root, Some(Arc::new(std::mem::take(&mut self.values))))
    }

    /// The forest that [`finish`](TokenParser::finish) would give now, as a copy. The parser can go on.
    ///
    /// # Errors
    /// If the tokens are not a whole sentence, or a limit is reached.
    pub fn forest(&mut self) -> Result<Forest<'s, R, T>, Error>
    where
        T: Clone,
    {
        let snapshot = self.engine().snapshot(Gap::default());
        let Snapshot { chart, root } = self.ended(snapshot)?;
        let parsed = self.loan().parsed(chart, TokenOrigin::Pushed);
        Forest::new(self.text, parsed, root, Some(Arc::new(self.values.clone())))
    }

    /// What an attempt to end the input gave, or why it failed.
    fn ended<V>(&mut self, attempt: Result<Option<V>, Limit>) -> Result<V, Error> {
        let text = self.text;
        let Loan { language, engine, .. } = self.loan();
        language.check_hooks(&engine.settings)?;
        attempt.map_err(Error::limit)?.ok_or_else(|| {
            let error = explain(self.engine(), text, Gap::default(), None);
            self.reworded(error, None)
        })
    }

    /// `error` for the `refused` token, or for the end, in the words of an `#[error]` alternative if one would take it.
    #[cold]
    fn reworded(&mut self, error: Error, refused: Option<GivenToken>) -> Error {
        let (Some(tokens), Some(loan)) = (&mut self.tokens, &self.loan) else {
            return error;
        };
        let end = if refused.is_some() { End::Open } else { End::Closed };
        tokens.extend(refused);
        let mistake = loan.language.lexer.with_given_tokens(self.text, tokens, end, |scanner| {
            let search = loan.language.searches.mistake?;
            rewording::find(search, &error, loan.language, &loan.engine.settings, scanner)
        });
        tokens.truncate(self.values.len());
        match mistake {
            Some(mistake) => error.reworded(mistake).placed(self.text),
            None => error,
        }
    }
}

/// Whether a token can be one of this grammar and text, after one that ends at `last_end`.
#[inline(always)]
pub(crate) fn check_token(
    tables: &Tables,
    text: &str,
    terminal: TerminalId,
    span: &Range<usize>,
    last_end: usize,
) -> Result<(), Error> {
    let misuse = |message| Err(Error::new(ErrorKind::Usage, message).at(text, span.clone()));
    if terminal.index() >= tables.terminals.len() {
        misuse("this terminal belongs to another grammar")
    } else if span.start < last_end || span.end < span.start {
        misuse("this token's span runs backwards or overlaps the one before")
    } else if u32::try_from(span.end).is_err() {
        Err(Error::limit(Limit::InputSize))
    } else if !text.is_empty() && text.get(span.clone()).is_none() {
        misuse("this token's span lies outside the text, or cuts a character")
    } else {
        Ok(())
    }
}

#[inline(always)]
fn push<'g>(
    engine: &mut Engine<'g>,
    text: &str,
    terminal: TerminalId,
    span: Range<usize>,
    offer: impl FnOnce(&mut Engine<'g>, Gap, LookaheadId, TokenSpan) -> Result<bool, Limit>,
) -> Result<(), Error> {
    check_token(engine.tables, text, terminal, &span, engine.last_end())?;
    let gap = if span.start == engine.last_end() {
        Gap::default()
    } else {
        Gap::SPACED
    };
    match offer(engine, gap, terminal.alone(), TokenSpan::new(span.clone())) {
        Ok(true) => Ok(()),
        Ok(false) => Err(refusal(engine, text, gap, terminal, span)),
        Err(limit) => Err(Error::limit(limit).at(text, span)),
    }
}

fn push_with_effects(loan: &mut Loan<'_>, text: &str, terminal: TerminalId, span: Range<usize>) -> Result<(), Error> {
    let Loan { language, engine, .. } = loan;
    language.check_hooks(&engine.settings)?;
    let before = engine.mark();
    push(engine, text, terminal, span.clone(), Engine::push_only_choice)?;
    let error = match engine.take_effects(None) {
        Ok(None) => return Ok(()),
        Ok(Some(cause)) => Error::new(ErrorKind::Syntax, cause),
        Err(limit) => Error::limit(limit),
    };
    engine.rewind(before);
    Err(error.at(text, span))
}

#[cold]
fn refusal(engine: &mut Engine<'_>, text: &str, gap: Gap, terminal: TerminalId, span: Range<usize>) -> Error {
    explain(engine, text, gap, Some(&Found::token(terminal, span)))
}

fn explain(engine: &mut Engine<'_>, text: &str, gap: Gap, found: Option<&Found>) -> Error {
    let mut cursor = Cursor::new(text, End::Closed);
    cursor.gap = gap;
    let error = engine
        .expected(gap)
        .and_then(|expected| syntax_error(engine, &cursor, found, &expected));
    error.map_or_else(Error::limit, |error| error.placed(text))
}

impl<R, T> Drop for TokenParser<'_, '_, R, T> {
    fn drop(&mut self) {
        if let Some(loan) = self.loan.take() {
            loan.release();
        }
    }
}

impl<R, T> fmt::Debug for TokenParser<'_, '_, R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TokenParser")
            .field("tokens", &self.values.len())
            .finish_non_exhaustive()
    }
}
