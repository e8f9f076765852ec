//! A grammar, an entry rule and limits: all that a parse needs but its input.

use crate::api::language::{Language, Loan};
use crate::api::rewording::in_best_words;
use crate::api::token_parser::{TokenParser, check_token};
use crate::common::error::{Error, ErrorKind};
use crate::common::record::PieceKind;
use crate::common::state::SharedState;
use crate::common::terminal::{Expected, Terminal};
use crate::parsing::completion::{Completion, complete_at};
use crate::parsing::descent::{self, Finisher};
use crate::parsing::engine::Settings;
use crate::parsing::explain::explain_stop;
use crate::parsing::lexer::{End, GivenToken, Provenance, Stop, missing_code, provenances};
use crate::parsing::recovery::{MadeRepair, Mended, recover};
use crate::reading::forest::{Forest, Partial};
use crate::reading::parsed::TokenOrigin;
use crate::reading::rule::Untyped;
use crate::support::limits::{Limit, Limits};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

/// Parses with one grammar from one entry rule `R`. It is cheap to make, and threads can share it.
///
/// Text is taken as it is: a byte order mark or a carriage return is a character like any other.
///
/// ```
/// tailwood::grammar! { mod list; skip " "; List = r"[0-9]+"+ % ","; }
///
/// let parser = list::parser().limits(tailwood::Limits::new().work(10_000));
/// assert!(parser.parse("1, 2").is_ok());
/// assert_eq!(parser.recover("1, 2 3").unwrap().errors.len(), 1);
/// ```
pub struct Parser<'g, R = Untyped> {
    pub(crate) language: &'g Language,
    pub(crate) settings: Settings<'g>,
    /// There is one just if it is ordered.
    descent: Option<descent::Run>,
    rule: PhantomData<fn() -> R>,
}

impl<'g, R> Parser<'g, R> {
    pub(crate) fn retyped<P>(&self) -> Parser<'g, P> {
        Parser {
            language: self.language,
            settings: self.settings.clone(),
            descent: self.descent,
            rule: PhantomData,
        }
    }

    /// The same parser within other limits.
    ///
    /// ```
    /// use tailwood::{ErrorKind, Limit, Limits};
    /// tailwood::grammar! { mod pairs; S = S S | "a"; }
    ///
    /// let parser = pairs::parser().limits(Limits::new().work(10_000));
    /// assert_eq!(parser.parse(&"a".repeat(500)).unwrap_err().kind(), ErrorKind::Limit(Limit::Work));
    /// ```
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// The same parser, giving only the [ordered](Forest::ordered) tree or else every reading, whatever its grammar
    /// says.
    ///
    /// An ordered parse drops readings as soon as they cannot win, so it can take far less time and memory.
    ///
    /// ```
    /// tailwood::grammar! { mod pairs; S = S S | "a"; }
    ///
    /// assert_eq!(pairs::parser().parse("aaaa").unwrap().count(), 5);
    /// assert_eq!(pairs::parser().ordered(true).parse("aaaa").unwrap().count(), 1);
    /// ```
    #[must_use]
    pub fn ordered(mut self, ordered: bool) -> Self {
        self.settings.ordered = ordered;
        self.descent = ordered.then_some(descent::run);
        self
    }

    /// The same parser, whose lexer starts each parse with a copy of `first` and not with the default value of the
    /// grammar's `#![state(…)]`. [`Forest::state`] gives the last value.
    ///
    /// If `S` is not that type, each parse fails with an error that says so.
    ///
    /// ```
    /// tailwood::grammar! { mod tally; #![state(u32)] token MARK = "|" => add_one; Tally = MARK*; }
    ///
    /// fn add_one(total: &mut u32, _: &str, _: &tailwood::Scan) {
    ///     *total += 1;
    /// }
    ///
    /// fn main() {
    ///     let forest = tally::parser().state(10_u32).parse("|||").unwrap();
    ///     assert_eq!(forest.state::<u32>(), Some(&13));
    /// }
    /// ```
    #[must_use]
    pub fn state<S: Send + Sync + 'static>(mut self, first: S) -> Self {
        self.settings.first_state = Some(Arc::new(SharedState::new(first)));
        self
    }

    /// Whether it gives only the ordered tree.
    pub fn is_ordered(&self) -> bool {
        self.settings.ordered
    }

    /// The forest of every reading of `text`.
    ///
    /// ```
    /// tailwood::grammar! { mod list; List = r"[0-9]+"+ % ","; }
    ///
    /// assert_eq!(list::parser().parse("1,2").unwrap().tree().unwrap().to_string(), r#"(List "1" "," "2")"#);
    /// assert_eq!(list::parser().parse("1,,2").unwrap_err().span(), 2..3);
    /// ```
    ///
    /// # Errors
    /// If `text` is not a sentence of the grammar, or a limit is reached.
    pub fn parse<'s>(&self, text: &'s str) -> Result<Forest<'s, R>, Error> {
        parse(self.language, &self.settings, self.descent, text, false)
            .map(Forest::retyped)
            .map_err(Error::from)
    }

    /// Like [`parse`](Parser::parse), but a failure keeps the constituents that did complete.
    ///
    /// ```
    /// tailwood::grammar! { mod calls; Calls = Call*; Call = r"[a-z]+" "()" ";"; }
    ///
    /// let partial = calls::parser().parse_partial("f();g?").unwrap_err();
    /// assert_eq!((partial.outermost()[0].text(), partial.error().span()), ("f();", 5..6));
    /// ```
    ///
    /// # Errors
    /// If `text` is not a sentence of the grammar, or a limit is reached.
    pub fn parse_partial<'s>(&self, text: &'s str) -> Result<Forest<'s, R>, Partial<'s>> {
        parse(self.language, &self.settings, self.descent, text, true).map(Forest::retyped)
    }

    /// Parses `text` to its end, inserting and deleting tokens where it is wrong.
    ///
    /// ```
    /// tailwood::grammar! { mod calls; skip " "; Calls = calls:Call*; Call = r"[a-z]+" "(" ")" ";"; }
    ///
    /// let recovered = calls::parser().recover("f(; g();").unwrap();
    /// assert_eq!(recovered.errors[0].message(), r#"missing ")""#);
    /// assert_eq!(recovered.forest.ast(&calls::Arena::new()).unwrap().calls.len(), 2);
    /// ```
    ///
    /// # Errors
    /// If a limit is reached, or no way is found to finish the input. The latter gives the first syntax error.
    pub fn recover<'s>(&self, text: &'s str) -> Result<Recovered<'s, R>, Error> {
        let mut loan = start(self.language, &self.settings, text)?;
        let mended = self
            .language
            .lexer
            .with_scanner(self.settings.tables, text, End::Closed, |scanner| {
                recover(&mut loan.engine, scanner, &self.language.terminal_traits, &[])
            });
        recovered(loan, text, mended, None)
    }

    /// Like [`recover`](Parser::recover), for tokens from your own lexer, each as [`push`](TokenParser::push) takes it.
    /// `made_up` gives the value of a token that is inserted.
    ///
    /// `text` is what the spans refer to. It may be empty, but its lines help to find the right repair.
    ///
    /// ```
    /// tailwood::grammar! { mod pair; #![token_type(char)] extern token NAME; Pair = NAME "=" NAME; }
    ///
    /// let tokens = [(pair::terminals::NAME, 'a', 0..1), (pair::terminals::NAME, 'b', 2..3)];
    /// let recovered = pair::parser().recover_tokens("a b", tokens, |_| '?').unwrap();
    /// assert_eq!(recovered.errors[0].message(), r#"missing "=""#);
    /// ```
    ///
    /// # Errors
    /// As for `recover`. Also if `push` would refuse a token for its span.
    pub fn recover_tokens<'s, T>(
        &self,
        text: &'s str,
        tokens: impl IntoIterator<Item = (Terminal, T, Range<usize>)>,
        mut made_up: impl FnMut(Terminal) -> T,
    ) -> Result<Recovered<'s, R, T>, Error> {
        let tables = self.settings.tables;
        let mut given = Vec::<GivenToken>::new();
        let mut values = Vec::new();
        for (Terminal(terminal), value, span) in tokens {
            check_token(tables, text, terminal, &span, given.last().map_or(0, |last| last.span.end))?;
            given.push(GivenToken { terminal, span });
            values.push(Some(value));
        }
        self.language.check_hooks(&self.settings)?;
        let mut loan = self.language.lend(self.settings.clone(), text);
        let engine = &mut loan.engine;
        let mut kept_values = Vec::new();
        let mended = self.language.lexer.with_given_tokens(text, &given, End::Closed, |scanner| {
            recover(engine, scanner, &self.language.terminal_traits, &[])
        });
        let mended = mended.and_then(|mended| {
            kept_values.extend(provenances(&mended.record).filter_map(|provenance| match provenance {
                Provenance::Given(index) => values[index].take(),
                Provenance::MadeUp(terminal) => Some(made_up(Terminal(terminal))),
            }));
            let known = mended.record.pieces().filter(|piece| !matches!(piece.kind, PieceKind::Skip(_)));
            let known = known.map(|piece| (piece.kind, piece.span));
            let record = self
                .language
                .lexer
                .with_scanner(tables, text, End::Closed, |scanner| scanner.record_around(engine, known));
            Ok(Mended { record: record.map_err(Error::limit)?, ..mended })
        });
        recovered(loan, text, mended, Some(Arc::new(kept_values)))
    }

    /// Exactly what may follow the tokens of `prefix`, the end of the input included.
    ///
    /// ```
    /// tailwood::grammar! { mod switch; skip " "; Command = "turn" ("on" | "off"); }
    ///
    /// let next = switch::parser().complete("turn").unwrap();
    /// assert_eq!(Vec::from_iter(next.iter().filter_map(|next| next.literal())), ["on", "off"]);
    /// ```
    ///
    /// # Errors
    /// If no sentence starts with those tokens, or a limit is reached.
    pub fn complete(&self, prefix: &str) -> Result<Vec<Expected>, Error> {
        let mut loan = start(self.language, &self.settings, prefix)?;
        let engine = &mut loan.engine;
        let expected = self
            .language
            .lexer
            .with_scanner(self.settings.tables, prefix, End::Open, |scanner| {
                let expected = scanner
                    .run(engine)
                    .and_then(|()| Ok(Expected::list(engine.tables, &scanner.expected(engine)?)));
                expected.map_err(|stop| explain_stop(engine, scanner, stop))
            });
        loan.release();
        expected.map_err(|error| in_best_words(error, self.language, &self.settings, prefix, End::Open))
    }

    /// What an editor can offer with its cursor at byte `offset` of `text`, which may be inside a word. Errors before
    /// it are repaired as [`recover`](Parser::recover) would. Inside a string or a comment there is nothing to offer.
    ///
    /// ```
    /// tailwood::grammar! { mod switch; skip " "; Command = "turn" ("on" | "off") "now"; }
    ///
    /// let completion = switch::parser().complete_at("turn of now", 7).unwrap();
    /// assert_eq!((completion.terminals[0].literal(), completion.replace), (Some("off"), 5..7));
    /// ```
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn complete_at(&self, text: &str, offset: usize) -> Result<Completion, Error> {
        complete(self.language, &self.settings, text, offset, &[])
    }

    /// A parser that takes tokens one at a time.
    ///
    /// `text` is what their spans refer to. It serves only for excerpts and [`Token::text`](crate::Token::text),
    /// and may be empty.
    ///
    /// ```
    /// tailwood::grammar! { mod sums; #![token_type(u8)] extern token DIGIT; Sum -> u8 = a:DIGIT b:DIGIT => { a.value + b.value }; }
    ///
    /// let mut parser = sums::parser().tokens("34");
    /// parser.push(sums::terminals::DIGIT, 3, 0..1).unwrap();
    /// parser.push(sums::terminals::DIGIT, 4, 1..2).unwrap();
    /// assert_eq!(parser.finish().unwrap().eval().unwrap(), 7);
    /// ```
    pub fn tokens<'s, T>(&self, text: &'s str) -> TokenParser<'g, 's, R, T> {
        TokenParser::new(self.language, self.settings.clone(), text)
    }

    /// The terminal that `token` or `extern token` declares with this name.
    pub fn token(&self, name: &str) -> Option<Terminal> {
        let tables = &self.language.tables;
        tables
            .token_names
            .iter()
            .find(|(known, _)| known == name)
            .map(|&(_, terminal)| Terminal(terminal))
    }

    /// The terminal of the literal with this text.
    pub fn literal(&self, text: &str) -> Option<Terminal> {
        let mut terminals = self.language.tables.terminals.enumerate();
        terminals
            .find(|(_, terminal)| terminal.literal.as_deref() == Some(text))
            .map(|(id, _)| Terminal(id))
    }

    /// An estimate, on the high side, of the bytes in the grammar's idle caches.
    pub fn cache_bytes(&self) -> usize {
        self.language.cache_bytes()
    }

    /// Frees the grammar's idle caches and buffers, and the memory that this thread keeps for its next arena.
    /// The next parse starts cold.
    pub fn clear_cache(&self) {
        self.language.clear_caches();
        drop(crate::reading::typed::store::take_spare());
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
        f.debug_struct("Recovered")
            .field("forest", &self.forest)
            .field("errors", &self.errors)
            .finish()
    }
}

/// The parser for the entry with this index.
pub fn parser<R>(language: &Language, entry: usize) -> Parser<'_, R> {
    Parser {
        language,
        settings: language.settings(&language.tables.entries[entry]),
        descent: language.searches.descent,
        rule: PhantomData,
    }
}

pub(crate) fn start<'g>(language: &'g Language, settings: &Settings<'g>, text: &'g str) -> Result<Loan<'g>, Error> {
    check_readable(language, settings, text)?;
    Ok(language.lend(settings.clone(), text))
}

/// [`Parser::complete_at`], for a text in which recovery has made the `known` repairs.
pub(crate) fn complete(
    language: &Language,
    settings: &Settings<'_>,
    text: &str,
    offset: usize,
    known: &[MadeRepair],
) -> Result<Completion, Error> {
    let mut loan = start(language, settings, text)?;
    let completion = complete_at(&mut loan.engine, language.lexer, &language.terminal_traits, text, offset, known);
    loan.release();
    completion
}

#[inline]
fn check_readable(language: &Language, settings: &Settings<'_>, text: &str) -> Result<(), Error> {
    if let Some(message) = missing_code(&language.tables, &language.matchers) {
        Err(Error::new(ErrorKind::Usage, message))
    } else if u32::try_from(text.len()).is_err() {
        Err(Error::limit(Limit::InputSize))
    } else {
        language.check_hooks(settings)
    }
}

fn parse<'s>(
    language: &Language,
    settings: &Settings<'_>,
    descent: Option<descent::Run>,
    text: &'s str,
    keep_completed: bool,
) -> Result<Forest<'s>, Partial<'s>> {
    // A loan is large, and to pass it through a `Result` would show in the time of a tiny parse.
    check_readable(language, settings, text).map_err(Partial::bare)?;
    let mut loan = language.lend(settings.clone(), text);
    let engine = &mut loan.engine;
    let root = language.lexer.with_scanner(settings.tables, text, End::Closed, |scanner| {
        let finisher = match descent {
            Some(run) => run(scanner, engine),
            None => scanner.run(engine).map(|()| Finisher::Engine),
        };
        finisher
            .and_then(|finisher| Ok((scanner.end(engine)?, finisher)))
            .map_err(|stop| {
                let has_room = !matches!(stop, Stop::Limit(_));
                (explain_stop(engine, scanner, stop), has_room)
            })
    });
    let (error, has_room) = match root {
        Ok((root, finisher)) => {
            let origin = match finisher {
                Finisher::Engine => TokenOrigin::Lexed,
                Finisher::Descent => TokenOrigin::Descended,
            };
            let forest = Forest::new(text, loan.into_parsed(origin), root, None);
            return forest.map_err(Partial::bare);
        }
        Err(failure) => failure,
    };
    // The loan is returned first, so that the search for better words finds its cache.
    let reworded = |error| in_best_words(error, language, settings, text, End::Closed);
    if keep_completed
        && has_room
        && let Ok(roots) = loan.engine.completed_so_far()
    {
        let parsed = Arc::new(loan.into_parsed(TokenOrigin::Lexed));
        return Err(Partial::new(reworded(error), text, parsed, roots));
    }
    loan.release();
    Err(Partial::bare(reworded(error)))
}

/// The forest of a recovery, which keeps the record, since a plain parse could not replay it.
fn recovered<'s, R, T>(
    loan: Loan<'_>,
    text: &'s str,
    mended: Result<Mended, Error>,
    values: Option<Arc<Vec<T>>>,
) -> Result<Recovered<'s, R, T>, Error> {
    match mended {
        Ok(Mended { root, errors, record, .. }) => {
            let mut parsed = loan.into_parsed(TokenOrigin::Lexed);
            parsed.record = record.into();
            Ok(Recovered {
                forest: Forest::new(text, parsed, root.expect("the text has an end"), values)?,
                errors,
            })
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
