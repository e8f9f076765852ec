//! Reading an input as people save it, and reporting errors in it.

use crate::arguments::Job;
use crate::{Failure, Status, returns, terminal};
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use tailwood::{Error, ErrorKind, Grammar, Limit, Parser};
use tailwood_analysis::internal::{LineBreaks, line_breaks};
use tailwood_compiler::encoding;
use tailwood_runtime::internal::{Excerpt, Locator, tables_of};

/// What the grammar is to match.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    File,
    Line,
}

/// Where an input comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source<'p> {
    StandardInput,
    File(&'p Path),
}

impl<'p> Source<'p> {
    pub fn new(path: Option<&'p Path>) -> Self {
        path.filter(|path| path.as_os_str() != "-")
            .map_or(Self::StandardInput, Self::File)
    }

    pub fn name(self) -> String {
        match self {
            Self::StandardInput => "<stdin>".to_owned(),
            Self::File(path) => path.display().to_string(),
        }
    }

    fn open(self) -> std::io::Result<Box<dyn Read>> {
        Ok(match self {
            Self::StandardInput => Box::new(std::io::stdin()),
            Self::File(path) => Box::new(std::fs::File::open(path)?),
        })
    }
}

/// A grammar and an input, ready for a command.
pub struct Loaded<'j> {
    job: &'j Job,
    scope: Scope,
    grammar: Grammar,
    name: String,
    /// The text to try first. Without CRLF, unless that matters to the grammar.
    pub text: String,
    /// What else a person may have meant by the same file.
    others: Vec<String>,
    is_exact: bool,
}

impl<'j> Loaded<'j> {
    /// Starts a command that has just one input.
    pub fn alone(job: &'j Job, path: Option<&Path>) -> Result<Self, Failure> {
        Self::new(job, job.start()?, Source::new(path), Scope::File)
    }

    pub fn new(job: &'j Job, grammar: Grammar, source: Source<'_>, scope: Scope) -> Result<Self, Failure> {
        let name = source.name();
        let mut text = read(source.open(), &name)?;

        let is_exact = job.exact || grammar.takes_input_exactly();
        let keeps_returns = is_exact || returns::are_written(&grammar);
        if !is_exact && scope == Scope::File {
            text = returns::settled(&job.parser(&grammar), &text).unwrap_or(text);
        }
        let (text, others) = if keeps_returns || !text.contains("\r\n") {
            (text, Vec::new())
        } else {
            (text.replace("\r\n", "\n"), vec![text])
        };
        Ok(Self { job, scope, grammar, name, text, others, is_exact })
    }

    pub fn parser(&self) -> Parser<'_> {
        self.job.parser(&self.grammar)
    }

    /// The text that `attempt` accepts: as saved, or with its final line break dropped or added.
    ///
    /// If it accepts none, the one in which it gets farthest.
    pub fn settle(&mut self, attempt: impl Fn(&Parser<'_>, &str) -> Result<(), Error>) {
        match self.use_of_line_breaks() {
            _ if self.is_exact || self.scope == Scope::Line => return,
            LineBreaks::Skipped if self.others.is_empty() && self.text.ends_with('\n') => return,
            LineBreaks::Refused => {
                self.text.truncate(self.text.strip_suffix('\n').unwrap_or(&self.text).len());
                return;
            }
            _ => {}
        }
        let refusal = |text: &str| {
            let error = attempt(&self.parser(), text)
                .err()
                .filter(|error| Status::of(error) == Status::Rejected)?;
            Some((error.line(), error.column()))
        };
        let Some(first) = refusal(&self.text).filter(|_| !self.text.is_empty()) else {
            return;
        };
        let trimmed = self
            .text
            .strip_suffix('\n')
            .map(|text| text.strip_suffix('\r').unwrap_or(text).to_owned());
        let toggled = trimmed.unwrap_or_else(|| format!("{}\n", self.text));
        let mut best = None;
        let mut farthest = first;
        for (index, text) in self.others.iter().chain([&toggled]).enumerate() {
            match refusal(text) {
                None => {
                    best = Some(text.clone());
                    farthest = (usize::MAX, 0);
                }
                // A line break is added only where that mends the input.
                Some(place) if index < self.others.len() && place > farthest => {
                    best = Some(text.clone());
                    farthest = place;
                }
                Some(_) => {}
            }
        }
        self.text = best.unwrap_or_else(|| std::mem::take(&mut self.text));
    }

    /// Drops the final line break of an input that is wrong either way, if that spares an error.
    pub fn settle_for_recovery(&mut self) {
        let errors = |text| {
            self.parser()
                .recover(text)
                .map_or(usize::MAX, |recovered| recovered.errors.len())
        };
        if !self.is_exact
            && matches!(self.use_of_line_breaks(), LineBreaks::Matched)
            && let Some(trimmed) = self.text.strip_suffix('\n').map(|text| text.strip_suffix('\r').unwrap_or(text))
            && errors(trimmed) < errors(&self.text)
        {
            self.text.truncate(trimmed.len());
        }
    }

    /// The text with its own line ends, which is what an editor's offsets refer to.
    pub fn as_saved(&self) -> &str {
        self.others.first().unwrap_or(&self.text)
    }

    fn use_of_line_breaks(&self) -> LineBreaks {
        line_breaks(tables_of(&self.grammar.parser()))
    }

    /// The byte ranges of the lines, or of the whole text.
    pub fn parts(&self) -> Vec<Range<usize>> {
        if self.scope == Scope::File {
            return Vec::from([0..self.text.len(); 1]);
        }
        let parser = self.parser();
        let ends_in_returns =
            !self.is_exact && !returns::are_named(&parser) && encoding::ends_lines_in_returns(&self.text);
        let mut parts = Vec::new();
        for line in self.text.lines() {
            let span = returns::span_of(line, &self.text);
            let ends_in_line_feed = span.end < self.text.len();
            if !ends_in_returns || !line.contains('\r') || ends_in_line_feed && returns::belong_to(&parser, line) {
                parts.push(span);
            } else {
                parts.extend(line.split_terminator('\r').map(|part| returns::span_of(part, &self.text)));
            }
        }
        parts
    }

    pub fn report(&self, error: &Error) -> Status {
        terminal::error(format_args!(
            "{}:{}{error}",
            self.name,
            if error.line() == 0 { " " } else { "" }
        ));
        match error.kind() {
            ErrorKind::Limit(Limit::Work) => terminal::note("`--max-work` raises the limit"),
            ErrorKind::Limit(Limit::Memory) => {
                terminal::note("`--max-memory` raises the limit, if the system has more");
            }
            ErrorKind::Ambiguous => terminal::note(
                "`--ordered` picks one tree, `--all` and `--best K` print several, and `--format svg` draws them all",
            ),
            ErrorKind::Syntax if self.is_exact && matches!(&self.text[error.span().start..], "\n" | "\r\n") => {
                terminal::note("the input is taken exactly, and it ends in a line break; use `printf`, or `--lines`");
            }
            _ => {}
        }
        Status::of(error)
    }
}

fn read(source: std::io::Result<Box<dyn Read>>, name: &str) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    let too_large = |cause: &dyn std::fmt::Display| {
        terminal::error(format_args!("{name}: {cause}"));
        Failure::Reported(Status::LimitReached)
    };
    match source.and_then(|source| source.take(1 << 32).read_to_end(&mut bytes)) {
        Err(error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
            return Err(too_large(&"the input does not fit into memory"));
        }
        Err(error) => return Err(Failure::unusable(format_args!("cannot read {name}: {error}"))),
        Ok(len) if u32::try_from(len).is_err() => return Err(too_large(&Limit::InputSize)),
        Ok(_) => {}
    }
    let decoded = encoding::decode(bytes);
    let Some(fault) = decoded.faults.first() else { return Ok(decoded.text) };
    let Excerpt { line, column, picture } = Locator::new(&decoded.text).excerpt(fault.offset..fault.offset + 1);
    Err(Failure::unusable(format_args!(
        "{name}:{line}:{column}: {}\n{picture}",
        fault.message()
    )))
}
