//! Grammars that are loaded at run time.

use crate::lowered::Lowered;
use crate::proof::{Findings, Verdict};
use crate::read::Reader;
use crate::source::{Place, Report, Reports, Sources};
use crate::surface::{Format, Surface};
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use tailwood_runtime::internal::tables::{HookKind, Tables};
use tailwood_runtime::internal::{self, Excerpt, Language, Locator, Matcher, printable};
use tailwood_runtime::internal::{Effected, Hooks, LexerHooks, Matched};
use tailwood_runtime::{Error, Forest, Parser, Scan};

/// A grammar as it was read, which is kept to compile it again.
struct AsRead {
    surface: Surface,
    sources: Sources,
}

/// A grammar loaded at run time. It runs on the same engine as `grammar!` and gives the same forests, but no
/// typed trees. Its actions are ignored.
///
/// Clones share their tables and caches.
#[derive(Clone)]
pub struct Grammar {
    language: Arc<Language>,
    written: Arc<AsRead>,
    start: Option<String>,
    code: Code,
    warnings: Arc<[Diagnostic]>,
}

impl Grammar {
    /// Reads a grammar from text. The files that it includes are sought from the working directory.
    ///
    /// # Errors
    /// With everything that is wrong with the grammar.
    pub fn new(text: &str, format: Format) -> Result<Self, GrammarError> {
        let mut reader = Reader::default();
        reader.read_text(text, format);
        Self::compile(
            Arc::new(AsRead { surface: reader.surface, sources: reader.sources }),
            reader.reports,
            None,
            Code::default(),
        )
    }

    /// Reads a `.tw`, `.cfg`, `.pcfg`, `.abnf` or `.g4` file, in UTF-8 or in UTF-16 with a byte order mark.
    ///
    /// # Errors
    /// If the file cannot be read, or with everything that is wrong with the grammar.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, GrammarError> {
        let mut reader = Reader::default();
        reader.read_file(path.as_ref()).map_err(GrammarError::without_place)?;
        Self::compile(
            Arc::new(AsRead { surface: reader.surface, sources: reader.sources }),
            reader.reports,
            None,
            Code::default(),
        )
    }

    /// The same grammar, started from any one of its rules.
    ///
    /// # Errors
    /// If there is no such rule, or it has parameters.
    pub fn with_start(&self, rule: &str) -> Result<Self, GrammarError> {
        Self::compile(self.written.clone(), Reports::default(), Some(rule), self.code.clone())
    }

    /// The same grammar, with the function that `token … = fn name;` or `skip fn name;` asks for.
    ///
    /// # Errors
    /// If the grammar asks for no function of that name.
    pub fn with_function(&self, name: &str, function: fn(&str) -> Option<usize>) -> Result<Self, GrammarError> {
        self.with_matcher(name, Matcher::Plain(function))
    }

    /// Like [`with_function`](Self::with_function), for a function that may fail the parse with a message.
    ///
    /// # Errors
    /// If the grammar asks for no function of that name.
    pub fn with_fallible_function(
        &self,
        name: &str,
        function: fn(&str) -> Result<Option<usize>, String>,
    ) -> Result<Self, GrammarError> {
        self.with_matcher(name, Matcher::Fallible(function))
    }

    fn with_matcher(&self, name: &str, function: Matcher) -> Result<Self, GrammarError> {
        if !self
            .language
            .tables
            .functions
            .iter()
            .any(|wanted| wanted.name == name && wanted.scan.is_none())
        {
            return Err(GrammarError::without_place(format!(
                "the grammar asks for no function `{name}`"
            )));
        }
        let mut code = self.code.clone();
        code.functions.push((name.to_owned(), function));
        Ok(self.with_code(code))
    }

    /// The same grammar, with the function that `token … = scan name;` or `skip scan name;` asks for. That returns an
    /// `Option<usize>`, or a `Result<Option<usize>, E>` where `E` is `Display`.
    ///
    /// # Errors
    /// If the grammar asks for no scan function of that name, or an earlier function has another type of state.
    pub fn with_scan<S: Clone + Default + Send + Sync + 'static, M: Matched>(
        &self,
        name: &str,
        function: impl Fn(&Scan<'_, S>) -> M + Send + Sync + 'static,
    ) -> Result<Self, GrammarError> {
        self.with_hook(name, HookKind::Scan, |hooks| {
            hooks.scan(name, move |scan| function(scan).into_result())
        })
    }

    /// The same grammar, with the function that `token … => name;` asks for. That gets the state, the token's text and
    /// a scan at its start. It returns nothing, or a `Result<(), E>` where `E` is `Display`.
    ///
    /// # Errors
    /// If the grammar asks for no effect of that name, or an earlier function has another type of state.
    pub fn with_effect<S: Clone + Default + Send + Sync + 'static, E: Effected>(
        &self,
        name: &str,
        function: impl Fn(&mut S, &str, &Scan<'_>) -> E + Send + Sync + 'static,
    ) -> Result<Self, GrammarError> {
        self.with_hook(name, HookKind::Effect, |hooks| {
            hooks.effect(name, move |state, text, scan| function(state, text, scan).into_result())
        })
    }

    /// The same grammar, with the function that `&{ name }` or `!{ name }` asks for.
    ///
    /// # Errors
    /// If the grammar asks for no predicate of that name, or an earlier function has another type of state.
    pub fn with_predicate<S: Clone + Default + Send + Sync + 'static>(
        &self,
        name: &str,
        function: impl Fn(&Scan<'_, S>) -> bool + Send + Sync + 'static,
    ) -> Result<Self, GrammarError> {
        self.with_hook(name, HookKind::Predicate, |hooks| hooks.predicate(name, function))
    }

    fn with_hook<S: Clone + Default + Send + Sync + 'static>(
        &self,
        name: &str,
        kind: HookKind,
        add: impl FnOnce(Hooks<S>) -> Hooks<S>,
    ) -> Result<Self, GrammarError> {
        if !self
            .language
            .tables
            .hooks
            .iter()
            .any(|wanted| wanted.name == name && wanted.kind == kind)
        {
            return Err(GrammarError::without_place(format!("the grammar asks for no {kind} `{name}`")));
        }
        let earlier = self.code.hooks.as_ref().map(LexerHooks::typed).transpose().map_err(|other| {
            let own = std::any::type_name::<S>();
            GrammarError::without_place(format!(
                "the state of `{name}` is a `{own}`, but that of the functions before it is a `{other}`"
            ))
        })?;
        let hooks = Some(add(earlier.unwrap_or_default()).erased());
        Ok(self.with_code(Code { hooks, ..self.code.clone() }))
    }

    fn with_code(&self, code: Code) -> Self {
        Self {
            language: code.language(self.language.tables.clone()),
            code,
            ..self.clone()
        }
    }

    fn compile(
        written: Arc<AsRead>,
        mut reports: Reports,
        start: Option<&str>,
        code: Code,
    ) -> Result<Self, GrammarError> {
        let tables = crate::compile(&written.surface, start, &mut reports).tables;
        let diagnostics = diagnostics(reports.into_sorted(), &written.sources);
        let Some(tables) = tables else { return Err(GrammarError { diagnostics }) };
        let language = code.language(tables);
        let start = start.map(str::to_owned);
        Ok(Self {
            language,
            written,
            start,
            code,
            warnings: diagnostics.into(),
        })
    }

    /// The forest of every reading of `text`.
    ///
    /// # Errors
    /// If `text` is not a sentence of the grammar, or a limit is reached.
    pub fn parse<'s>(&self, text: &'s str) -> Result<Forest<'s>, Error> {
        self.parser().parse(text)
    }

    /// The parser, for limits, recovery, completion and tokens of your own.
    pub fn parser(&self) -> Parser<'_> {
        internal::parser(&self.language, 0)
    }

    /// What is legal but suspect: unused rules and tokens, cyclic rules, and NLTK rules that derive nothing.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Tries to prove that no text has two trees, as `#![unambiguous]` does. Here `#![ordered]` plays no part.
    pub fn prove(&self) -> Proof {
        let Findings { verdict, reports } =
            crate::proof::prove(&self.lowered(), &self.language.tables, Place::default());
        Proof {
            verdict,
            diagnostics: self.in_order(reports),
            assumptions: crate::proof::assumptions(&self.language.tables),
        }
    }

    /// What is legal and hardly ever meant, such as a skip that can swallow a token, or a name that `grammar!` refuses.
    /// Under `#![unambiguous]` some of these are among the [`warnings`](Self::warnings).
    pub fn traps(&self) -> Vec<Diagnostic> {
        self.in_order(crate::traps::all(&self.written.surface, &self.lowered(), &self.language.tables))
    }

    /// It is made again, since few programs ask and it is as large as the tables.
    fn lowered(&self) -> Lowered {
        let mut lowered =
            crate::lower::lower(&self.written.surface, self.start.as_deref(), &mut Reports::default()).lowered;
        lowered.forget_levels();
        lowered
    }

    fn in_order(&self, mut reports: Vec<Report>) -> Vec<Diagnostic> {
        reports.sort_by_key(|report| report.place);
        reports.dedup();
        diagnostics(reports, &self.written.sources)
    }

    /// Like [`from_file`](Self::from_file), as if the grammar had no `#![unambiguous]`.
    #[doc(hidden)]
    pub fn from_file_unproved(path: &Path) -> Result<Self, GrammarError> {
        let mut reader = Reader::default();
        reader.read_file(path).map_err(GrammarError::without_place)?;
        reader.surface.options.unambiguous = None;
        Self::compile(
            Arc::new(AsRead { surface: reader.surface, sources: reader.sources }),
            reader.reports,
            None,
            Code::default(),
        )
    }

    /// Whether some part of the grammar spells out every line break, so that the input must be taken as it was saved.
    #[doc(hidden)]
    pub fn takes_input_exactly(&self) -> bool {
        self.written
            .surface
            .rules
            .iter()
            .any(|rule| rule.conventions.takes_input_exactly)
    }
}

/// The Rust functions that the user has supplied, by their names.
#[derive(Clone, Default)]
struct Code {
    functions: Vec<(String, Matcher)>,
    hooks: Option<LexerHooks>,
}

impl Code {
    fn language(&self, tables: Arc<Tables>) -> Arc<Language> {
        let wanted = tables.functions.iter().filter(|wanted| wanted.scan.is_none());
        let supplied = wanted.map_while(|wanted| self.functions.iter().rfind(|(name, _)| *name == wanted.name));
        let matchers = supplied.map(|&(_, function)| function).collect();
        let language = Language::new(tables, matchers);
        Arc::new(self.hooks.iter().cloned().fold(language, Language::with_hooks))
    }
}

/// Reads Tailwood's own language.
impl FromStr for Grammar {
    type Err = GrammarError;
    fn from_str(text: &str) -> Result<Self, GrammarError> {
        Self::new(text, Format::Tailwood)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar")
            .field("source", &self.written.sources[Place::ROOT].name)
            .finish_non_exhaustive()
    }
}

/// What [`Grammar::prove`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The answer.
    pub verdict: Verdict,
    /// Each ambiguity, and each conflict that was not decided, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// What it took for granted, in words: one for each token that a function matches.
    pub assumptions: Vec<String>,
}

/// One thing that is said about a grammar. It displays as `file:line:column: message`, with an excerpt.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    file: Option<String>,
    span: Range<usize>,
    excerpt: Option<Excerpt>,
    message: String,
    notes: Vec<String>,
}

/// `reports` must be in the order of the text.
pub fn diagnostics(reports: Vec<Report>, sources: &Sources) -> Vec<Diagnostic> {
    let mut locators: Vec<_> = sources.iter().map(|source| source.text.as_deref().map(Locator::new)).collect();
    let diagnostic = |Report { place, message, notes, .. }: Report| {
        let locator = locators[place.source.0 as usize].as_mut().filter(|_| place != Place::default());
        let excerpt = locator.map(|locator| locator.excerpt(place.start..place.end));
        Diagnostic {
            file: Some(sources[place.source].name.clone()),
            span: place.start..place.end,
            excerpt,
            message,
            notes,
        }
    };
    reports.into_iter().map(diagnostic).collect()
}

impl Diagnostic {
    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes that it is about, in the text or the included file that has the fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Further lines of explanation.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The line, from 1. It is 0 if the whole grammar is meant.
    pub fn line(&self) -> usize {
        self.excerpt.as_ref().map_or(0, |excerpt| excerpt.line)
    }

    /// The column, in characters from 1. It is 0 if the whole grammar is meant.
    pub fn column(&self) -> usize {
        self.excerpt.as_ref().map_or(0, |excerpt| excerpt.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = printable(&self.message);
        match (self.file.as_deref().map(printable), &self.excerpt) {
            (Some(file), Some(Excerpt { line, column, picture })) => {
                write!(f, "{file}:{line}:{column}: {message}\n{picture}")?;
            }
            (Some(file), None) => write!(f, "{file}: {message}")?,
            (None, _) => f.write_str(&message)?,
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n  = {}", printable(note)))
    }
}

/// Why a grammar could not be loaded.
#[derive(Clone)]
pub struct GrammarError {
    diagnostics: Vec<Diagnostic>,
}

impl GrammarError {
    fn without_place(message: String) -> Self {
        Self {
            diagnostics: vec![Diagnostic {
                file: None,
                span: 0..0,
                excerpt: None,
                message,
                notes: Vec::new(),
            }],
        }
    }

    /// Each fault, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .diagnostics
                .iter()
                .map(Diagnostic::to_string)
                .collect::<Vec<_>>()
                .join("\n\n"),
        )
    }
}

/// The same as `Display`, since that is what `unwrap` and a failing `main` should show.
impl fmt::Debug for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for GrammarError {}

/// It has no labels, since its faults may lie in several files. It displays an excerpt of each.
#[cfg(feature = "miette")]
impl miette::Diagnostic for GrammarError {}
