//! A text with its one tree, whatever errors it has.

use crate::api::language::Language;
use crate::api::parser::{Parser, complete, start};
use crate::common::error::{Error, ErrorKind};
use crate::common::record::Record;
use crate::common::state::SharedState;
use crate::parsing::completion::Completion;
use crate::parsing::engine::Settings;
use crate::parsing::lexer::End;
use crate::parsing::recovery::{MadeRepair, Mended, recover};
use crate::reading::forest::{Forest, Partial};
use crate::reading::parsed::{Parsed, TokenOrigin};
use crate::reading::rule::Untyped;
use crate::reading::syntax::{DocumentNode, DocumentToken, Element, Piece, Shape, Syntax};
use crate::reading::tree::{Steps, Tree};
use crate::support::limits::{Limit, Limits};
use crate::support::lines::{Lines, line_starts};
use crate::tables::Tables;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A document tells of no more ambiguous spans than this.
const MOST_AMBIGUITIES: usize = 100;

/// Where recovery has given up, the rest of the text is still divided into tokens, within so many steps for each byte.
const STEPS_TO_DIVIDE: u64 = 16;

/// A text with its tree and its errors, for an editor or a tool that must cope with any text. Made by
/// [`Parser::document`].
///
/// It owns its text, and outlives its parser. A clone shares all with it.
///
/// ```
/// tailwood::grammar! { mod lets; skip " "; File = Let*; Let = "let" name:r"[a-z]+" ";"; }
///
/// let document = lets::parser().document("let a let b;");
/// assert_eq!(document.errors().len(), 1);
/// let names = document.root().children().filter_map(|child| child.as_node()?.field("name"));
/// assert_eq!(Vec::from_iter(names.map(|name| name.text())), ["a", "b"]);
/// ```
pub struct Document<R = Untyped> {
    shared: Arc<Contents>,
    rule: PhantomData<fn() -> R>,
}

struct Contents {
    syntax: Syntax,
    errors: Vec<Error>,
    repairs: Vec<MadeRepair>,
    /// All readings, if there are several. It has no text.
    ambiguous: Option<Forest<'static>>,
    line_starts: OnceLock<Vec<usize>>,
    /// What completion needs of the parser, beside what the parse has kept.
    language: Language,
    first_state: Option<Arc<SharedState>>,
    limits: Limits,
}

/// What was made of a text. It borrows nothing, so that the text can then move in with it.
struct Outcome {
    parsed: Arc<Parsed>,
    steps: Steps,
    shape: Shape,
    ends_in_deleted: Vec<usize>,
    errors: Vec<Error>,
    repairs: Vec<MadeRepair>,
    ambiguous: Option<Forest<'static>>,
}

impl<R> Parser<'_, R> {
    /// The document of `text`. Errors are repaired as by [`recover`](Parser::recover), and of several trees it has the
    /// [ordered](Forest::ordered) one.
    ///
    /// This never fails. If recovery does, or reaches a limit, that is the document's one error. Its root is then
    /// [unfinished](DocumentNode::is_unfinished), and has the nodes that were complete. All other tokens are deleted.
    ///
    /// ```
    /// tailwood::grammar! { mod list; skip " "; List = "[" r"[0-9]+"* "]"; }
    ///
    /// let document = list::parser().document("[1 2");
    /// assert_eq!(document.errors()[0].message(), r#"missing "]""#);
    /// assert!(document.root().is_unfinished());
    /// ```
    pub fn document(&self, text: impl Into<String>) -> Document<R> {
        Document {
            shared: contents(self.language, &self.settings, text.into()),
            rule: PhantomData,
        }
    }
}

fn contents(language: &Language, settings: &Settings<'_>, text: String) -> Arc<Contents> {
    let outcome =
        mended(language, settings, &text).unwrap_or_else(|error| unfinished(language, settings, &text, error));
    let Outcome {
        parsed,
        steps,
        shape,
        ends_in_deleted,
        errors,
        repairs,
        ambiguous,
    } = outcome;
    Arc::new(Contents {
        syntax: Syntax::new(text, parsed, steps, shape, &ends_in_deleted),
        errors,
        repairs,
        ambiguous,
        line_starts: OnceLock::new(),
        language: language.clone(),
        first_state: settings.first_state.clone(),
        // The flag was for this parse, and may well be raised while the document is still in use.
        limits: Limits { cancel: None, ..settings.limits.clone() },
    })
}

fn mended(language: &Language, settings: &Settings<'_>, text: &str) -> Result<Outcome, Error> {
    let mut loan = start(language, settings, text)?;
    let engine = &mut loan.engine;
    let mended = language.lexer.with_scanner(settings.tables, text, End::Closed, |scanner| {
        let mended = recover(engine, scanner, &language.terminal_traits, &[])?;
        Ok::<_, Error>((scanner.ends_in_deleted(engine, &mended.record), mended))
    });
    let mut parsed = loan.into_parsed(TokenOrigin::Lexed);
    let (ends_in_deleted, Mended { root, errors, record, repairs }) = mended?;
    parsed.record = record.into();
    let forest: Forest<'_> = Forest::new(text, parsed, root.expect("the text has an end"), None)?;
    let (tree, ambiguous) = match forest.only_tree()? {
        Some(tree) => (tree, None),
        None => (forest.ordered().tree()?, Some(forest.over(""))),
    };
    Ok(Outcome {
        parsed: tree.input.parsed,
        steps: tree.steps,
        shape: Shape::Tree,
        ends_in_deleted,
        errors,
        repairs,
        ambiguous,
    })
}

/// Recovery may have stopped amid a trial, so this reads the text anew, up to its first error or a limit.
fn unfinished(language: &Language, settings: &Settings<'_>, text: &str, error: Error) -> Outcome {
    let is_readable = !matches!(
        error.kind(),
        ErrorKind::Usage | ErrorKind::Limit(Limit::InputSize | Limit::Cancelled)
    );
    let first_state = settings.first_state.clone().filter(|_| is_readable);
    let mut loan = language.lend(Settings { first_state, ..settings.clone() }, text);
    let engine = &mut loan.engine;
    let mut record = Record::default();
    let mut ends_in_deleted = Vec::new();
    let mut roots = Vec::new();
    if is_readable {
        language.lexer.with_scanner(settings.tables, text, End::Closed, |scanner| {
            scanner.set_recording(true);
            while let Ok(true) = scanner.advance(engine) {}
            // The limits may be used up by now, so what is left to do gets room of its own.
            let limits = &mut engine.settings.limits;
            limits.work = engine
                .work
                .saturating_mul(2)
                .saturating_add(STEPS_TO_DIVIDE * (text.len() as u64 + 1));
            limits.memory = limits.memory.saturating_mul(2);
            // What a limit leaves unread stays in one piece.
            _ = scanner.record_unread(engine, text.len());
            record = scanner.take_record();
            ends_in_deleted = scanner.ends_in_deleted(engine, &record);
        });
        roots = engine.completed_so_far().unwrap_or_default();
    }
    let mut parsed = loan.into_parsed(TokenOrigin::Lexed);
    parsed.record = record.into();
    let parsed = Arc::new(parsed);
    let (error, steps) = Partial::new(error, text, parsed.clone(), roots).into_row();
    Outcome {
        steps: Steps::new(steps, &parsed),
        parsed,
        shape: Shape::Row,
        ends_in_deleted,
        errors: vec![error],
        repairs: Vec::new(),
        ambiguous: None,
    }
}

impl<R> Document<R> {
    /// Its whole text.
    pub fn text(&self) -> &str {
        &self.shared.syntax.text
    }

    /// The node at the top.
    pub fn root(&self) -> DocumentNode<'_> {
        self.shared.syntax.root()
    }

    /// Its syntax errors, in the order of the text. Most have their repair as [`edits`](Error::edits).
    pub fn errors(&self) -> &[Error] {
        &self.shared.errors
    }

    /// An error for each smallest span that can be read in several ways, up to 100, in the order of the text. An
    /// ordered parser finds none.
    pub fn ambiguity_errors(&self) -> Vec<Error> {
        let forest = self.shared.ambiguous.as_ref().map(|forest| forest.over(self.text()));
        forest
            .map(|forest| forest.ambiguity_errors(MOST_AMBIGUITIES))
            .unwrap_or_default()
    }

    /// The tree of the whole, for its [typed tree](Tree::ast) or to print it. There is none if recovery gave up.
    ///
    /// ```
    /// tailwood::grammar! { mod list; skip " "; List = "[" items:r"[0-9]+"* "]"; }
    ///
    /// let document = list::parser().document("[1 2");
    /// assert_eq!(document.tree().unwrap().ast(&list::Arena::new()).unwrap().items.len(), 2);
    /// ```
    pub fn tree(&self) -> Option<Tree<'_, R>> {
        self.root().tree_as()
    }

    /// Its tokens, skips and deleted tokens, from left to right. Together they are the text, byte for byte.
    ///
    /// ```
    /// tailwood::grammar! { mod words; skip " "; Words = r"[a-z]+"*; }
    ///
    /// let document = words::parser().document("a b");
    /// assert_eq!(Vec::from_iter(document.pieces().map(|piece| piece.text())), ["a", " ", "b"]);
    /// ```
    pub fn pieces(&self) -> impl DoubleEndedIterator<Item = Piece<'_>> {
        self.pieces_in(0..usize::MAX)
    }

    /// Those of its [`pieces`](Self::pieces) that have a byte in `span`, or are empty and start in it.
    pub fn pieces_in(&self, span: Range<usize>) -> impl DoubleEndedIterator<Item = Piece<'_>> {
        self.shared.syntax.pieces_in(span)
    }

    /// The token that has the byte at `offset`, or else the one that ends there. So a cursor finds the word before it.
    ///
    /// ```
    /// tailwood::grammar! { mod lets; skip " "; Let = "let" name:r"[a-z]+"; }
    ///
    /// let document = lets::parser().document("let abc");
    /// let token = document.token_at(5).unwrap();
    /// assert_eq!((token.text(), token.field_name()), ("abc", Some("name")));
    /// ```
    pub fn token_at(&self, offset: usize) -> Option<DocumentToken<'_>> {
        self.shared.syntax.token_at(offset)
    }

    /// The smallest node whose span has all of `span`, or else the root.
    ///
    /// ```
    /// tailwood::grammar! { mod lists; List = "(" (r"[a-z]" | List)* ")"; }
    ///
    /// assert_eq!(lists::parser().document("(a(bc))").node_around(3..5).text(), "(bc)");
    /// ```
    pub fn node_around(&self, span: Range<usize>) -> DocumentNode<'_> {
        self.shared.syntax.node_around(span)
    }

    /// Its lines, to turn offsets into lines and columns and back. They are found once.
    pub fn lines(&self) -> Lines<'_> {
        Lines::with_starts(self.text(), self.shared.line_starts.get_or_init(|| line_starts(self.text())))
    }

    /// What [`Parser::complete_at`] gives for its text. Only repairs near the cursor or the end are searched for again.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn complete_at(&self, offset: usize) -> Result<Completion, Error> {
        let Contents { syntax, repairs, language, first_state, limits, .. } = &*self.shared;
        let settings = Settings {
            limits: limits.clone(),
            first_state: first_state.clone(),
            ordered: syntax.parsed.is_ordered,
            ..language.settings(&syntax.parsed.entry)
        };
        complete(language, &settings, &syntax.text, offset, repairs)
    }

    #[doc(hidden)]
    pub fn retyped<P>(&self) -> Document<P> {
        Document { shared: self.shared.clone(), rule: PhantomData }
    }

    #[doc(hidden)]
    pub fn tables(&self) -> &Arc<Tables> {
        &self.shared.language.tables
    }

    /// The element with this number.
    #[doc(hidden)]
    pub fn element(&self, number: u32) -> Element<'_> {
        self.shared.syntax.numbered(number)
    }
}

impl<R> Clone for Document<R> {
    fn clone(&self) -> Self {
        self.retyped()
    }
}

impl<R> fmt::Debug for Document<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("root", &self.root())
            .field("errors", &self.errors())
            .finish_non_exhaustive()
    }
}
