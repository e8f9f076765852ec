//! The `tailwood` command.

mod arguments;
mod batch;
mod deadline;
mod input;
mod lsp;
mod parsing;
mod profile;
mod returns;
mod stats;
mod study;
mod terminal;

use arguments::{Arguments, Command};
use clap::{CommandFactory as _, Parser as _};
use std::io::{BufWriter, Write};
use std::process::ExitCode;
use tailwood::{Error, ErrorKind};

/// How a run ends. The numbers are the exit status, and the worst wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Rejected = 1,
    Unusable = 2,
    LimitReached = 3,
}

impl Status {
    fn of(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::Limit(_) => Self::LimitReached,
            ErrorKind::Usage => Self::Unusable,
            _ => Self::Rejected,
        }
    }
}

/// What stops a command at once.
enum Failure {
    /// Something that has been reported already.
    Reported(Status),
    Output(std::io::Error),
}

impl Failure {
    fn unusable(message: impl std::fmt::Display) -> Self {
        terminal::error(message);
        Self::Reported(Status::Unusable)
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Output(error)
    }
}

type Outcome = Result<Status, Failure>;

fn completions(shell: clap_complete::Shell, out: &mut dyn Write) -> Outcome {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "tailwood", &mut script);
    out.write_all(&script)?;
    Ok(Status::Done)
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    // A time limit ends the process at once, so each line must then be written as it is finished.
    let buffer = if command.job().is_some_and(|job| job.timeout.is_some()) {
        0
    } else {
        8 << 10
    };
    let out = &mut BufWriter::with_capacity(buffer, std::io::stdout().lock());
    let outcome = match command {
        Command::Count(arguments) => parsing::count(&arguments, out),
        Command::Parse(arguments) => parsing::parse(&arguments, out),
        Command::Complete(arguments) => parsing::complete(&arguments, out),
        Command::Check(arguments) => study::check(&arguments, out),
        Command::Generate(arguments) => study::generate(&arguments, out),
        Command::Profile(arguments) => profile::profile(&arguments, out),
        Command::Lsp(arguments) => lsp::lsp(&arguments, out),
        Command::Stats(arguments) => stats::stats(&arguments, out),
        Command::Completions { shell } => completions(shell, out),
    };
    let status = match outcome.and_then(|status| Ok(out.flush().map(|()| status)?)) {
        Ok(status) | Err(Failure::Reported(status)) => status,
        Err(Failure::Output(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => Status::Done,
        Err(Failure::Output(error)) => {
            terminal::error(format_args!("cannot write the output: {error}"));
            Status::Unusable
        }
    };
    ExitCode::from(status as u8)
}
