//! The server as users set it up.

use crate::answers::{Diagnostic, Hover, Suggestion};
use crate::language::{Files, Language, located};
use crate::protocol::{Additions, Handler, Request, serve};
use serde_json::Value;
use std::fmt;
use std::io::{BufReader, Read, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use tailwood_names::{Definition, File};
use tailwood_runtime::internal::{cancelled_by, untyped};
use tailwood_runtime::{Completion, Document, Element, Parser, Untyped};

/// A language server for the language of one parser, whose entry rule is `R`.
///
/// The functions that you give it run on its own thread. If one panics, that is a diagnostic or a failed request, and
/// the server goes on. They must not print to standard output, which is the server's.
///
/// ```no_run
/// tailwood::grammar! { mod lists; skip r"\s+"; List = "(" (r"[a-z]+" | List)* ")"; }
///
/// fn main() -> std::process::ExitCode {
///     tailwood_lsp::Server::new(lists::parser()).extension("list").run()
/// }
/// ```
#[must_use]
pub struct Server<'g, R = Untyped> {
    language: Language<'g>,
    additions: Additions<'g>,
    cancel: Arc<AtomicBool>,
    rule: PhantomData<fn() -> R>,
}

impl<'g, R> Server<'g, R> {
    /// A server that parses each text with `parser`, within the limits of that.
    pub fn new(parser: Parser<'g, R>) -> Self {
        let cancel = Arc::<AtomicBool>::default();
        let language = Language::new(Files::new(cancelled_by(untyped(&parser), cancel.clone())));
        Self {
            language,
            additions: Additions::default(),
            cancel,
            rule: PhantomData,
        }
    }

    /// Adds a check, which runs on an open file whenever that or one of its imports has changed.
    ///
    /// It gets the document, for its [typed tree](Document::tree), and the same with its names. The text may have
    /// errors, so tokens may be made up. It does not run if the parse has given up.
    ///
    /// ```
    /// # use tailwood_lsp::{Diagnostic, Server};
    /// # tailwood::grammar! { mod words; skip " "; Words = r"[a-z]+"*; }
    /// let server = Server::new(words::parser()).check(|document, _| {
    ///     let long = document.root().children().filter(|word| word.text().len() > 20);
    ///     long.map(|word| Diagnostic::warning(word.span(), "this word is long")).collect()
    /// });
    /// ```
    pub fn check(mut self, check: impl Fn(&Document<R>, File<'_>) -> Vec<Diagnostic> + 'g) -> Self {
        self.language
            .extensions
            .checks
            .push(Box::new(move |file| check(&file.document().retyped(), file)));
        self
    }

    /// Says where the name of a `refer … in` is sought. See [`Workspace::with_members`](crate::Workspace::with_members).
    pub fn members(
        mut self,
        members: impl for<'w> Fn(File<'w>, Element<'w>) -> Option<Definition<'w>> + Send + Sync + 'static,
    ) -> Self {
        self.language.files.workspace = self.language.files.workspace.with_members(members);
        self
    }

    /// Says where an import lies. See [`Workspace::with_locator`](crate::Workspace::with_locator).
    pub fn locate(mut self, locate: impl Fn(&Path, &str) -> Option<PathBuf> + Send + Sync + 'static) -> Self {
        self.language.files.workspace = located(self.language.files.workspace, locate);
        self
    }

    /// Adds to the hover at an offset, under what the server says of a name there.
    ///
    /// ```
    /// # use tailwood_lsp::{Hover, Server};
    /// # tailwood::grammar! { mod words; skip " "; Words = r"[a-z]+"*; }
    /// let server = Server::new(words::parser()).hover(|file, offset| {
    ///     let word = file.document().token_at(offset)?;
    ///     Some(Hover::new().text(format!("{} letters", word.text().len())))
    /// });
    /// ```
    pub fn hover(mut self, hover: impl Fn(File<'_>, usize) -> Option<Hover> + 'g) -> Self {
        self.language.extensions.hovers.push(Box::new(hover));
        self
    }

    /// Adds suggestions, before the names and keywords. The [`slots`](Completion::slots) say what is wanted.
    ///
    /// ```
    /// # use tailwood_lsp::{Server, Suggestion};
    /// # tailwood::grammar! { mod paint; skip " "; Paint = "paint" colour:r"[a-z]+"; }
    /// let server = Server::new(paint::parser()).complete(|_, completion| {
    ///     let wants_colour = completion.slots.iter().any(|slot| slot.field.as_deref() == Some("colour"));
    ///     if wants_colour { vec![Suggestion::new("red"), Suggestion::new("green")] } else { Vec::new() }
    /// });
    /// ```
    pub fn complete(mut self, complete: impl Fn(File<'_>, &Completion) -> Vec<Suggestion> + 'g) -> Self {
        self.language.extensions.completions.push(Box::new(complete));
        self
    }

    /// Lets the editor format a file. `format` gets a document with no errors and one level of indentation, such as a
    /// tab. It returns the whole new text, or `None` to leave it.
    ///
    /// ```
    /// # use tailwood_lsp::Server;
    /// # tailwood::grammar! { mod words; skip r"\s+"; Words = r"[a-z]+"*; }
    /// let server = Server::new(words::parser()).format(|document, _indentation| {
    ///     let lines = document.root().children().map(|word| format!("{}\n", word.text()));
    ///     Some(lines.collect())
    /// });
    /// ```
    pub fn format(mut self, format: impl Fn(&Document<R>, &str) -> Option<String> + 'g) -> Self {
        let untyped = move |document: &Document, indentation: &str| format(&document.retyped(), indentation);
        self.language.extensions.format = Some(Box::new(untyped));
        self
    }

    /// Answers the requests with this `method`, which may be one that the server would answer itself. The text of an
    /// error goes to the client.
    ///
    /// ```
    /// # use tailwood_lsp::Server;
    /// # tailwood::grammar! { mod words; skip " "; Words = r"[a-z]+"*; }
    /// let server = Server::new(words::parser()).request("words/count", |request| {
    ///     let file = request.file().ok_or("no such file")?;
    ///     Ok(file.document().root().children().count().into())
    /// });
    /// ```
    pub fn request(mut self, method: &str, answer: impl Fn(Request<'_>) -> Result<Value, String> + 'g) -> Self {
        let handler: Box<Handler<'g>> = Box::new(answer);
        self.additions.handlers.insert(method.to_owned(), handler);
        self
    }

    /// Tells the client of a capability, such as `"inlayHintProvider"`, so that it sends the requests for that.
    pub fn capability(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.additions.capabilities.insert(name.to_owned(), value.into());
        self
    }

    /// Adds an extension, without its dot, of the files in which to seek references and symbols. That of each file which
    /// the editor opens counts too.
    pub fn extension(mut self, extension: &str) -> Self {
        self.language.files.extensions.insert(extension.trim_start_matches('.').into());
        self
    }

    /// Whether each CRLF and CR becomes LF before a text is parsed, for a grammar that knows only LF. It is off by default.
    pub fn normalize_line_ends(mut self, normalize: bool) -> Self {
        self.language.files.drops_returns = normalize;
        self
    }

    /// Speaks the protocol over standard input and output, until the client ends it. Return the status from `main`.
    #[must_use]
    pub fn run(self) -> ExitCode {
        self.serve(std::io::stdin(), std::io::stdout().lock())
    }

    /// Like [`run`](Self::run), over any two streams. A thread reads `input` until that ends.
    #[must_use]
    pub fn serve(mut self, input: impl Read + Send + 'static, mut output: impl Write) -> ExitCode {
        serve(
            &mut self.language,
            &self.additions,
            self.cancel,
            Box::new(BufReader::new(input)),
            &mut output,
        )
    }
}

impl<R> fmt::Debug for Server<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("parser", &self.language.files.parser)
            .finish_non_exhaustive()
    }
}

/// A server for `.tw` files, which `tailwood lsp` runs. It may change in any release.
#[cfg(feature = "_grammars")]
pub fn serve_grammars(input: impl Read + Send + 'static, mut output: impl Write) -> ExitCode {
    let cancel = Arc::<AtomicBool>::default();
    let mut grammars = crate::grammars::Grammars::new(cancel.clone());
    serve(
        &mut grammars,
        &Additions::default(),
        cancel,
        Box::new(BufReader::new(input)),
        &mut output,
    )
}
