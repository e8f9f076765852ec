//! Going through the inputs of a command.
//!
//! The grammar is loaded once. An input that fails does not stop those after it, and the worst status is the run's.
//! Where there are several, each line of output starts with the name of its input, as in `grep`.

use crate::arguments::{Inputs, Job};
use crate::input::{Loaded, Scope, Source};
use crate::terminal::{self, Progress};
use crate::{Failure, Outcome, Status, deadline};
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use tailwood::Grammar;
use tailwood_runtime::internal::{printable, quoted};

/// How one input has fared. Scripts read these words.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Ok,
    Repaired,
    Ambiguous,
    Rejected,
    Unreadable,
    LimitReached,
}

impl Verdict {
    fn word(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Repaired => "repaired",
            Self::Ambiguous => "ambiguous",
            Self::Rejected => "rejected",
            Self::Unreadable => "unreadable",
            Self::LimitReached => "limit",
        }
    }
}

impl From<Status> for Verdict {
    fn from(status: Status) -> Self {
        match status {
            Status::Done => Self::Ok,
            Status::Rejected => Self::Rejected,
            Status::Unusable => Self::Unreadable,
            Status::LimitReached => Self::LimitReached,
        }
    }
}

/// How the lines of output name their input.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// They do not, and an input that fails has no line.
    None,
    /// They start with `FILE: `.
    Prefix,
    /// They are JSON objects, whose first key is `file`.
    Key,
}

impl Naming {
    pub fn of(inputs: &Inputs, is_json: bool) -> Self {
        match (inputs.are_named(), is_json) {
            (false, _) => Self::None,
            (true, false) => Self::Prefix,
            (true, true) => Self::Key,
        }
    }
}

/// The standard output for one input.
pub struct Output<'o> {
    out: &'o mut dyn Write,
    pub progress: &'o mut Progress,
    pub naming: Naming,
    pub name: String,
}

impl Output<'_> {
    /// Prints `text` as it is.
    pub fn text(&mut self, text: impl Display) -> std::io::Result<()> {
        self.progress.print(self.out, text)
    }

    /// Prints a result of the whole input, or of its line with this number.
    pub fn result(&mut self, line: Option<usize>, result: impl Display) -> std::io::Result<()> {
        if self.naming == Naming::None {
            return self.text(format_args!("{result}\n"));
        }
        let name = printable(&self.name).replace('\n', "\\n");
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        self.text(format_args!("{name}{line}: {result}\n"))
    }

    /// Prints the line that says how the input has fared. Only a JSON object has room for a `tree`.
    pub fn verdict(&mut self, verdict: Verdict, tree: Option<&str>) -> std::io::Result<()> {
        let word = verdict.word();
        match self.naming {
            Naming::None => Ok(()),
            Naming::Prefix => self.result(None, word),
            Naming::Key => {
                let name = quoted(&self.name);
                let tree = tree.map(|tree| format!(r#","tree":{tree}"#)).unwrap_or_default();
                self.text(format_args!("{{\"file\":{name},\"verdict\":\"{word}\"{tree}}}\n"))
            }
        }
    }
}

/// A grammar and the inputs for it.
pub struct Batch<'j> {
    job: &'j Job,
    pub grammar: Grammar,
    sources: Vec<Source<'j>>,
}

impl<'j> Batch<'j> {
    pub fn new(job: &'j Job, inputs: &'j Inputs) -> Result<Self, Failure> {
        let mut sources: Vec<Source<'_>> = inputs.paths.iter().map(|path| Source::new(Some(path))).collect();
        match sources.iter().filter(|&&source| source == Source::StandardInput).count() {
            0 if sources.is_empty() => sources.push(Source::StandardInput),
            0 | 1 => {}
            _ => {
                return Err(Failure::unusable(
                    "standard input can be read only once, but `-` is given twice",
                ));
            }
        }
        Ok(Self { job, grammar: job.start()?, sources })
    }

    /// Has `work` print the results of each input. If that fails, the input gets a line with its verdict instead.
    pub fn run(
        &self,
        scope: Scope,
        naming: Naming,
        out: &mut dyn Write,
        mut work: impl FnMut(Loaded<'j>, &mut Output<'_>) -> Outcome,
    ) -> Outcome {
        let total = self.sources.len();
        let mut progress = Progress::new();
        let mut worst = Status::Done;
        let mut failed = 0;
        for (index, &source) in self.sources.iter().enumerate() {
            let name = source.name();
            if total > 1 {
                progress.start_file(index, total, &name);
                deadline::blame(&name);
            }
            let mut output = Output { out, progress: &mut progress, naming, name };
            let loaded = Loaded::new(self.job, self.grammar.clone(), source, scope);
            let outcome = loaded.and_then(|loaded| work(loaded, &mut output));
            let written = match outcome {
                Err(Failure::Reported(status)) => output.verdict(status.into(), None),
                _ => Ok(()),
            };
            if total == 1 {
                return written.map_err(Failure::from).and(outcome);
            }
            let (status, written) = match outcome {
                // Where both streams go to one file, the flush keeps each message beside the line of its input.
                Ok(status) | Err(Failure::Reported(status)) => (status, written.and_then(|()| out.flush())),
                Err(Failure::Output(error)) => (Status::Done, Err(error)),
            };
            worst = worst.max(status);
            match written {
                // A reader that has gone away is no failure, but it does not undo those that were found.
                Err(error) if error.kind() == ErrorKind::BrokenPipe => return Err(Failure::Reported(worst)),
                written => written?,
            }
            failed += usize::from(status != Status::Done);
        }
        if failed > 0 {
            terminal::note(format_args!("{failed} of {total} inputs failed"));
        }
        Ok(worst)
    }
}
