//! The command line.

use crate::{Failure, Status, deadline, terminal};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use tailwood::{ErrorKind, Grammar, GrammarError, Limits, Place};
use tailwood_compiler::surface::Surface;

const EXAMPLES: &str = "\
Examples:
  echo '1 + 2 * 3' | tailwood parse calc.tw
  tailwood parse calc.tw program.txt --format sexp --recover
  tailwood parse calc.tw programs/*.txt
  tailwood count --lines english.cfg sentences.txt
  tailwood parse english.pcfg sentence.txt --best 3
  printf 'http://a/b' | tailwood count uri.abnf --start URI
  tailwood check calc.tw

Exit status: 0 done; 1 an input was rejected (or, for plain `parse`, ambiguous),
or `check --prove` has no proof; 2 bad grammar, usage or file; 3 a limit was reached.";

/// Parse, count, draw and check with any context-free grammar.
#[derive(Parser)]
#[command(name = "tailwood", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the number of trees, `infinite`, or 0
    #[command(after_help = "Example:\n  tailwood count --lines english.cfg sentences.txt")]
    Count(Count),
    /// Print the one tree, several trees or a picture of the forest, or say which of several files parse
    #[command(after_help = "Examples:\n  tailwood parse calc.tw program.txt --format sexp\n  \
        tailwood parse calc.tw programs/*.txt\n  \
        tailwood parse english.cfg sentence.txt --format svg > forest.svg")]
    Parse(Parse),
    /// Print the terminals that may follow the input, or what an editor can offer at a place in it
    #[command(after_help = "Examples:\n  printf 'let x =' | tailwood complete calc.tw\n  \
        tailwood complete calc.tw program.txt --at 3:14")]
    Complete(Complete),
    /// Report suspect rules and tokens, and search for an ambiguous sentence or prove that there is none
    #[command(after_help = "Examples:\n  tailwood check calc.tw --steps 20000000\n  tailwood check calc.tw --prove")]
    Check(Check),
    /// Print random sentences, one a line
    #[command(after_help = "Example:\n  tailwood generate calc.tw --count 5 --seed 1")]
    Generate(Generate),
    /// Show which rules and tokens cost a parse the most, and where, and suggest a remedy
    #[command(after_help = "Example:\n  tailwood profile calc.tw slow.txt --max-work 100000000")]
    Profile(Profile),
    /// Be a language server over standard input and output: for the language of GRAMMAR, or without one for .tw files
    #[command(after_help = "Examples:\n  tailwood lsp calc.tw --extension calc\n  tailwood lsp")]
    Lsp(Lsp),
    /// Count the steps and items of Earley's algorithm and of Nederhof and Satta's variant
    #[command(after_help = "Example:\n  tailwood generate calc.tw --count 20 | tailwood stats --lines calc.tw")]
    Stats(Stats),
    /// Print the script that lets a shell complete this command's words
    #[command(after_help = "Examples:\n  source <(tailwood completions bash)\n  \
        tailwood completions fish > ~/.config/fish/completions/tailwood.fish")]
    Completions {
        /// The shell that is to read the script
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// Its grammar and limits, if it reads an input.
    pub fn job(&self) -> Option<&Job> {
        match self {
            Self::Count(Count { job, .. })
            | Self::Parse(Parse { job, .. })
            | Self::Complete(Complete { job, .. })
            | Self::Profile(Profile { job, .. })
            | Self::Stats(Stats { job, .. }) => Some(job),
            Self::Check(_) | Self::Generate(_) | Self::Lsp(_) | Self::Completions { .. } => None,
        }
    }
}

#[derive(Args)]
pub struct GrammarFile {
    /// A .tw, .cfg, .pcfg, .abnf or .g4 file
    #[arg(value_name = "GRAMMAR")]
    pub path: PathBuf,
    /// The rule to start from
    #[arg(long, value_name = "RULE")]
    pub start: Option<String>,
    /// Keep only the tree in which earlier alternatives win and repetition is greedy
    #[arg(long, overrides_with = "unordered")]
    ordered: bool,
    /// Keep every reading, though the grammar is `#![ordered]`
    #[arg(long)]
    unordered: bool,
    /// Take every predicate as true and run no action, for a grammar that needs Rust functions for those
    #[arg(long)]
    pub ignore_code: bool,
}

/// A grammar, and how to parse with it.
#[derive(Args)]
pub struct Job {
    #[command(flatten)]
    pub grammar: GrammarFile,
    /// Take line ends as they are, as is always done for ABNF and ANTLR
    #[arg(long)]
    pub exact: bool,
    #[command(flatten)]
    limits: LimitFlags,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<std::time::Duration>,
}

#[derive(Args)]
pub struct Inputs {
    /// The files to read; standard input without any, or with `-`
    #[arg(value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    /// Print as for several inputs even if there is one, for a script that does not know how many it has
    #[arg(long)]
    pub with_filename: bool,
}

#[derive(Args)]
pub struct LimitFlags {
    /// The most steps for one input [default: 10000000000]
    #[arg(long, value_name = "STEPS", help_heading = "Limits")]
    max_work: Option<u64>,
    /// The most memory for one input, as in 500000, 64K, 200M or 4G [default: 2G]
    #[arg(long, value_name = "BYTES", value_parser = bytes, help_heading = "Limits")]
    max_memory: Option<usize>,
}

#[derive(Args)]
#[command(mut_arg("path", |grammar| grammar.required(false)))]
pub struct Lsp {
    #[command(flatten)]
    pub grammar: Option<GrammarFile>,
    /// Seek references and symbols in files with this extension too, beside those of the open files
    #[arg(long, value_name = "EXT", requires = "path")]
    pub extension: Vec<String>,
    /// Take line ends as they are, as is always done for ABNF and ANTLR
    #[arg(long, requires = "path")]
    pub exact: bool,
    /// Changes nothing; some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    pub inputs: Inputs,
    /// Take each line as an input of its own
    #[arg(long)]
    pub lines: bool,
}

#[derive(Args)]
pub struct Profile {
    #[command(flatten)]
    pub job: Job,
    /// The file to read; standard input without it, or with `-`
    pub input: Option<PathBuf>,
}

#[derive(Args)]
pub struct Complete {
    #[command(flatten)]
    pub job: Job,
    /// The file to read; standard input without it, or with `-`
    pub input: Option<PathBuf>,
    /// Complete at LINE:COLUMN or at a byte offset, even inside a word or after errors, and print JSON
    #[arg(long, value_name = "PLACE", value_parser = cursor)]
    pub at: Option<Cursor>,
}

#[derive(Clone, Copy)]
pub enum Cursor {
    Offset(usize),
    Place(Place),
}

#[derive(Args)]
pub struct Parse {
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    pub inputs: Inputs,
    /// How to print; `dot` and `svg` draw the whole forest [default: tree, or verdict for several inputs]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// Print every tree
    #[arg(long, conflicts_with = "best")]
    pub all: bool,
    /// Print the K most probable trees of a .pcfg, or else the K smallest
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    pub best: Option<u32>,
    /// Repair syntax errors, report them all, and print the tree of the repaired input
    #[arg(long)]
    pub recover: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Tree,
    Sexp,
    Json,
    Dot,
    Svg,
    Verdict,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub grammar: GrammarFile,
    /// How many steps of the parser the search may take
    #[arg(long, default_value_t = 4_000_000)]
    pub steps: u64,
    /// Prove that no text has two trees, and exit with 1 if that fails
    #[arg(long, conflicts_with = "steps")]
    pub prove: bool,
}

#[derive(Args)]
pub struct Generate {
    #[command(flatten)]
    pub grammar: GrammarFile,
    /// How many sentences
    #[arg(long, value_name = "N", default_value_t = 10)]
    pub count: usize,
    /// The same seed gives the same sentences
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// The most tokens in a sentence, unless the shortest has more
    #[arg(long, value_name = "N", default_value_t = 30)]
    pub max_tokens: usize,
    /// Print each sentence as a JSON string, for grammars whose sentences have line breaks
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Stats {
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    pub inputs: Inputs,
    /// Take each line as a sentence of its own
    #[arg(long)]
    pub lines: bool,
    /// Print one JSON object for each sentence, instead of the tables
    #[arg(long)]
    pub json: bool,
}

fn bytes(text: &str) -> Result<usize, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_uppercase().trim_end_matches(['I', 'B']) {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let bytes = digits
        .parse::<usize>()
        .ok()
        .zip(shift)
        .map(|(number, shift)| number.saturating_mul(1 << shift));
    bytes.ok_or_else(|| "expected a number of bytes, as in 500000, 64K, 200M or 4G".to_owned())
}

fn cursor(text: &str) -> Result<Cursor, String> {
    let cursor = match text.split_once(':') {
        Some((line, column)) => line
            .parse()
            .and_then(|line| Ok(Cursor::Place(Place { line, column: column.parse()? }))),
        None => text.parse().map(Cursor::Offset),
    };
    cursor.map_err(|_| "expected LINE:COLUMN or a byte offset, as in 3:14 or 120".to_owned())
}

fn seconds(text: &str) -> Result<std::time::Duration, String> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| std::time::Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, as in 30 or 0.5".to_owned())
}

impl GrammarFile {
    pub fn is_ordered(&self, grammar: &Grammar) -> bool {
        self.ordered || !self.unordered && grammar.parser().is_ordered()
    }

    /// The parser of `grammar`, which is this file's.
    pub fn parser<'g>(&self, grammar: &'g Grammar) -> tailwood::Parser<'g> {
        grammar.parser().ordered(self.is_ordered(grammar))
    }

    pub fn load(&self) -> Result<Grammar, Failure> {
        let grammar = self.load_with(|_| {})?;
        self.warn_of_ignored_code(&grammar);
        Ok(grammar)
    }

    /// For a command that parses, and so must have all that the grammar needs.
    pub fn load_runnable(&self) -> Result<Grammar, Failure> {
        let grammar = self.load()?;
        let Some(error) = grammar
            .parser()
            .complete("")
            .err()
            .filter(|error| error.kind() == ErrorKind::Usage)
        else {
            return Ok(grammar);
        };
        let advice = "and the command cannot run Rust; use this grammar through `grammar!` or `Grammar`";
        let failure = Failure::unusable(format_args!("{}: {}, {advice}", self.path.display(), error.message()));
        let runs_without_code = |grammar: Grammar| grammar.parser().complete("").is_ok();
        if grammar.ignoring_code().is_ok_and(runs_without_code) {
            terminal::note("`tailwood check` lists its hooks, and `--ignore-code` takes every predicate as true");
        }
        Err(failure)
    }

    pub fn warn_of_ignored_code(&self, grammar: &Grammar) {
        if let Some(warning) = grammar.ignored_code() {
            terminal::warning(format_args!("{}: {}", self.path.display(), warning.message()));
        }
    }

    /// For `check`, to which a failed `#![unambiguous]` is something to report, and no bad grammar.
    pub fn load_unproved(&self) -> Result<Grammar, Failure> {
        self.load_with(|surface| surface.options.unambiguous = None)
    }

    fn load_with(&self, change: impl FnOnce(&mut Surface)) -> Result<Grammar, Failure> {
        let loaded = Grammar::from_file_with(&self.path, |surface| {
            surface.kept_hooks = self.ignore_code.then(Vec::new);
            change(surface);
        });
        let report = |error: GrammarError| {
            for diagnostic in error.diagnostics() {
                terminal::error(diagnostic);
            }
            Failure::Reported(Status::Unusable)
        };
        let grammar = loaded.map_err(report)?;
        self.start
            .as_ref()
            .map_or(Ok(grammar.clone()), |rule| grammar.with_start(rule).map_err(report))
    }
}

impl Inputs {
    /// Whether each line of output says which input it is of.
    pub fn are_named(&self) -> bool {
        self.with_filename || self.paths.len() > 1
    }
}

impl Parse {
    pub fn format(&self) -> Format {
        let asks_for_trees = self.all || self.best.is_some();
        self.format.unwrap_or(if self.inputs.are_named() && !asks_for_trees {
            Format::Verdict
        } else {
            Format::Tree
        })
    }
}

impl Job {
    /// Starts the clock of `--timeout`, and loads the grammar.
    pub fn start(&self) -> Result<Grammar, Failure> {
        if let Some(timeout) = self.timeout {
            deadline::start(timeout);
        }
        self.grammar.load_runnable()
    }

    /// The parser of `grammar`, which is this job's.
    pub fn parser<'g>(&self, grammar: &'g Grammar) -> tailwood::Parser<'g> {
        self.grammar.parser(grammar).limits(self.limits.limits())
    }
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::new();
        if let Some(steps) = self.max_work {
            limits = limits.work(steps);
        }
        if let Some(bytes) = self.max_memory {
            limits = limits.memory(bytes);
        }
        limits
    }
}
