//! A grammar, an entry rule and limits: all that a parse needs but its input.

use crate::chart::Position;
use crate::completion::{Completion, complete_at};
use crate::engine::Settings;
use crate::error::{Error, ErrorKind};
use crate::explain::{expected_here, explain_stop};
use crate::forest::{Forest, Partial};
use crate::ids::Id;
use crate::language::{Language, Loan};
use crate::lexer::{End, Given, Scanner, Stop};
use crate::limits::{Limit, Limits};
use crate::recovery::{self, Mended};
use crate::rule::Untyped;
use crate::tables::Lexicon;
use crate::terminal::{Expected, Terminal};
use crate::token_parser::{TokenParser, check_token};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

/// Short chains are quicker to climb than to look up.
const CHAIN_THRESHOLD: usize = 8;

/// Parses with one grammar from one entry rule `R`. It is cheap to make, and threads can share it.
///
/// Text is taken as it is: a byte order mark or a carriage return is a character like any other.
pub struct Parser<'g, R = Untyped> {
    pub(crate) language: &'g Language,
    pub(crate) settings: Settings<'g>,
    rule: PhantomData<fn() -> R>,
}

impl<'g, R> Parser<'g, R> {
    pub(crate) fn retyped<P>(&self) -> Parser<'g, P> {
        Parser { language: self.language, settings: self.settings.clone(), rule: PhantomData }
    }

    /// The same parser within other limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// The same parser, giving only the [ordered](Forest::ordered) tree or else every reading, whatever its grammar says.
    ///
    /// An ordered parse drops readings as soon as they cannot win, so it can take far less time and memory.
    #[must_use]
    pub fn ordered(mut self, ordered: bool) -> Self {
        self.settings.ordered = ordered;
        self
    }

    /// Whether it gives only the ordered tree.
    pub fn is_ordered(&self) -> bool {
        self.settings.ordered
    }

    /// The forest of every reading of `text`.
    ///
    /// # Errors
    /// If `text` is not a sentence of the grammar, or a limit is reached.
    pub fn parse<'s>(&self, text: &'s str) -> Result<Forest<'s, R>, Error> {
        parse(self.language, &self.settings, text, false).map(Forest::retyped).map_err(Error::from)
    }

    /// Like [`parse`](Parser::parse), but a failure keeps the constituents that did complete.
    ///
    /// # Errors
    /// If `text` is not a sentence of the grammar, or a limit is reached.
    pub fn parse_partial<'s>(&self, text: &'s str) -> Result<Forest<'s, R>, Partial<'s>> {
        parse(self.language, &self.settings, text, true).map(Forest::retyped)
    }

    /// Parses `text` to its end, inserting and deleting tokens where it is wrong.
    ///
    /// # Errors
    /// If a limit is reached, or no way is found to finish the input. The latter gives the first syntax error.
    pub fn recover<'s>(&self, text: &'s str) -> Result<Recovered<'s, R>, Error> {
        let loan = start(self.language, &self.settings, text)?;
        recover(loan, text, &mut Scanner::new(text), |_, _| None)
    }

    /// Like [`recover`](Parser::recover), for tokens from your own lexer, each as [`push`](TokenParser::push) takes it.
    /// `made_up` gives the value of a token that is inserted.
    ///
    /// `text` is what the spans refer to. It may be empty, but its lines help to find the right repair.
    ///
    /// # Errors
    /// As for `recover`. Also if `push` would refuse a token for its span.
    pub fn recover_tokens<'s, T>(
        &self,
        text: &'s str,
        tokens: impl IntoIterator<Item = (Terminal, T, Range<usize>)>,
        mut made_up: impl FnMut(Terminal) -> T,
    ) -> Result<Recovered<'s, R, T>, Error> {
        let (mut given, mut values) = (Vec::<Given>::new(), Vec::new());
        for (Terminal(terminal), value, span) in tokens {
            check_token(self.settings.tables, text, terminal, &span, given.last().map_or(0, |(_, last)| last.end))?;
            given.push((terminal, span));
            values.push(value);
        }
        let loan = self.language.lend(self.settings.clone());
        recover(loan, text, &mut Scanner::for_tokens(text, &given), |mended, positions| {
            let (mut left_out, mut merged) = (mended.left_out.iter().cloned().flatten().peekable(), Vec::new());
            let mut kept = values.into_iter().zip(0..).filter(|(_, index)| left_out.next_if_eq(index).is_none());
            for (position, &terminal) in positions.iter().zip(&mended.inserted) {
                merged.extend(kept.by_ref().take(position.index() - merged.len()).map(|(value, _)| value));
                merged.push(made_up(Terminal(terminal)));
            }
            merged.extend(kept.map(|(value, _)| value));
            Some(Arc::new(merged))
        })
    }

    /// Exactly what may follow the tokens of `prefix`, the end of the input included.
    ///
    /// # Errors
    /// If no sentence starts with those tokens, or a limit is reached.
    pub fn complete(&self, prefix: &str) -> Result<Vec<Expected>, Error> {
        let (mut loan, mut scanner) =
            (start(self.language, &self.settings, prefix)?, Scanner::for_prefix(prefix, End::Open));
        let expected =
            scanner.run(&mut loan.engine).and_then(|()| Ok(expected_here(&mut loan.engine, scanner.cursor.gap)?));
        let expected = expected.map_err(|stop| explain_stop(&mut loan.engine, &mut scanner, stop));
        loan.release();
        expected
    }

    /// What an editor can offer with its cursor at byte `offset` of `text`, which may be inside a word. Errors before
    /// it are repaired as [`recover`](Parser::recover) would. Inside a string or a comment there is nothing to offer.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn complete_at(&self, text: &str, offset: usize) -> Result<Completion, Error> {
        let mut loan = start(self.language, &self.settings, text)?;
        let completion = complete_at(&mut loan.engine, text, offset);
        loan.release();
        completion
    }

    /// A parser that takes tokens one at a time.
    ///
    /// `text` is what their spans refer to. It serves only for excerpts and [`Token::text`](crate::Token::text),
    /// and may be empty.
    pub fn tokens<'s, T>(&self, text: &'s str) -> TokenParser<'g, 's, R, T> {
        TokenParser::new(self.language.lend(self.settings.clone()), text)
    }

    /// The terminal that `token` or `extern token` declares with this name.
    pub fn token(&self, name: &str) -> Option<Terminal> {
        let tables = &self.language.tables;
        tables.token_names.iter().find(|(known, _)| known == name).map(|&(_, terminal)| Terminal(terminal))
    }

    /// The terminal of the literal with this text.
    pub fn literal(&self, text: &str) -> Option<Terminal> {
        let mut terminals = self.language.tables.terminals.enumerate();
        terminals.find(|(_, terminal)| terminal.literal.as_deref() == Some(text)).map(|(id, _)| Terminal(id))
    }

    /// An estimate, on the high side, of the bytes in the grammar's idle caches.
    pub fn cache_bytes(&self) -> usize {
        self.language.cache_bytes()
    }

    /// Frees the grammar's idle caches and buffers, and the memory that this thread keeps for its next arena.
    /// The next parse starts cold.
    pub fn clear_cache(&self) {
        self.language.clear_caches();
        drop(crate::typed::store::take_spare());
    }
}

/// What [`Parser::recover`](crate::Parser::recover) made of an input.
#[non_exhaustive]
pub struct Recovered<'s, R = Untyped, T = ()> {
    /// The forest of the repaired input. Made-up tokens are [marked](crate::Token::is_inserted), and deleted text
    /// counts as [skipped](crate::Token::leading).
    pub forest: Forest<'s, R, T>,
    /// One error for each place that was repaired, in the order of the text. Empty if the input was right.
    pub errors: Vec<Error>,
}

impl<R, T> std::fmt::Debug for Recovered<'_, R, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Recovered").field("forest", &self.forest).field("errors", &self.errors).finish()
    }
}

/// The parser for the entry with this index.
pub fn parser<R>(language: &Language, entry: usize) -> Parser<'_, R> {
    let Language { tables, matchers, .. } = language;
    let settings = Settings {
        tables,
        matchers,
        entry: &tables.entries[entry],
        limits: Limits::new(),
        ordered: tables.ordered,
        chain_threshold: CHAIN_THRESHOLD,
    };
    Parser { language, settings, rule: PhantomData }
}

pub(crate) fn start<'g>(language: &'g Language, settings: &Settings<'g>, text: &str) -> Result<Loan<'g>, Error> {
    let Language { tables, matchers, .. } = language;
    if let Some(function) = tables.functions.get(matchers.len()) {
        let message = format!("the grammar needs the Rust function `{}` to match its tokens", function.name);
        Err(Error::new(ErrorKind::Usage, message))
    } else if matches!(tables.lexicon, Lexicon::External) {
        Err(Error::new(ErrorKind::Usage, "the grammar has `extern token`s, so it needs a lexer written in Rust"))
    } else if u32::try_from(text.len()).is_err() {
        Err(Error::limit(Limit::InputSize))
    } else {
        Ok(language.lend(settings.clone()))
    }
}

fn parse<'s>(
    language: &Language,
    settings: &Settings<'_>,
    text: &'s str,
    keep_completed: bool,
) -> Result<Forest<'s>, Partial<'s>> {
    let mut loan = start(language, settings, text).map_err(|error| Partial::new(error, text, None))?;
    let mut scanner = Scanner::new(text);
    let stop = match scanner.run(&mut loan.engine).and_then(|()| scanner.end(&mut loan.engine)) {
        Ok(root) => return Ok(Forest::new(text, loan.into_parsed(), root, None)),
        Err(stop) => stop,
    };
    let keep_completed = keep_completed && !matches!(stop, Stop::Limit(_));
    let error = explain_stop(&mut loan.engine, &mut scanner, stop);
    if keep_completed && let Ok(roots) = loan.engine.completed_so_far() {
        return Err(Partial::new(error, text, Some((loan.into_parsed(), roots))));
    }
    loan.release();
    Err(Partial::new(error, text, None))
}

/// `values` gives those of the tokens, from what was done and the positions of the inserted ones.
fn recover<'s, R, T>(
    mut loan: Loan<'_>,
    text: &'s str,
    scanner: &mut Scanner<'_>,
    values: impl FnOnce(&Mended, &[Position]) -> Option<Arc<Vec<T>>>,
) -> Result<Recovered<'s, R, T>, Error> {
    match recovery::recover(&mut loan.engine, scanner) {
        Ok(mended) => {
            let (values, root) =
                (values(&mended, &loan.engine.chart.inserted), mended.root.expect("the text has an end"));
            Ok(Recovered { forest: Forest::new(text, loan.into_parsed(), root, values), errors: mended.errors })
        }
        Err(error) => {
            loan.release();
            Err(error)
        }
    }
}

impl<R> Clone for Parser<'_, R> {
    fn clone(&self) -> Self {
        self.retyped()
    }
}

impl<R> fmt::Debug for Parser<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser")
            .field("limits", &self.settings.limits)
            .field("ordered", &self.settings.ordered)
            .finish_non_exhaustive()
    }
}
