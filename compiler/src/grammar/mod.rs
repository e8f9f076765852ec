//! Grammars that are loaded at run time.

mod code;
mod diagnostic;
mod hook;

pub use diagnostic::{Diagnostic, GrammarError, diagnostics};
pub use hook::Hook;

use crate::lowered::Lowered;
use crate::proof::{Findings, Verdict};
use crate::read::Reader;
use crate::source::{Place, Report, Reports, Sources};
use crate::surface::{Format, Surface};
use code::Code;
use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use tailwood_runtime::internal::{self, Language};
use tailwood_runtime::{Error, Forest, Parser};

/// A grammar as it was read, which is kept to compile it again.
struct AsRead {
    surface: Surface,
    sources: Sources,
}

/// A grammar loaded at run time. It runs on the same engine as `grammar!` and gives the same forests, but no
/// typed trees. Its actions are ignored.
///
/// Clones share their tables and caches.
///
/// ```
/// let grammar: tailwood::Grammar = r#"List = r"[0-9]+"+ % ",";"#.parse().unwrap();
/// assert_eq!(grammar.parse("1,2").unwrap().tree().unwrap().to_string(), r#"(List "1" "," "2")"#);
/// ```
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
    /// ```
    /// use tailwood::{Format, Grammar};
    ///
    /// let grammar = Grammar::new("time = 2DIGIT \":\" 2DIGIT\n", Format::Abnf).unwrap();
    /// assert!(grammar.parse("12:30").is_ok());
    /// ```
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
    /// ```no_run
    /// let grammar = tailwood::Grammar::from_file("grammars/SQLiteParser.g4")?;
    /// println!("{}", grammar.parse("select 1;")?.tree()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or with everything that is wrong with the grammar.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, GrammarError> {
        Self::from_file_with(path.as_ref(), |_| {})
    }

    /// The same grammar, started from any one of its rules.
    ///
    /// ```
    /// let grammar: tailwood::Grammar = r#"List = "[" Item* "]"; Item = "x";"#.parse().unwrap();
    /// assert!(grammar.with_start("Item").unwrap().parse("x").is_ok());
    /// ```
    ///
    /// # Errors
    /// If there is no such rule, or it has parameters.
    pub fn with_start(&self, rule: &str) -> Result<Self, GrammarError> {
        Self::compile(self.written.clone(), Reports::default(), Some(rule), self.code.clone())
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
    ///
    /// ```
    /// use tailwood::{Grammar, Verdict};
    ///
    /// let verdict = |text: &str| text.parse::<Grammar>().unwrap().prove().verdict;
    /// assert_eq!(verdict(r#"E = "1" | E "+" E;"#), Verdict::Ambiguous);
    /// assert_eq!(verdict(r#"E = "1" > #[left] E "+" E;"#), Verdict::Proved);
    /// ```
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

    /// Like [`from_file`](Self::from_file), with a `change` to what was read.
    #[doc(hidden)]
    pub fn from_file_with(path: &Path, change: impl FnOnce(&mut Surface)) -> Result<Self, GrammarError> {
        let mut reader = Reader::default();
        reader.read_file(path).map_err(GrammarError::without_place)?;
        change(&mut reader.surface);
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
