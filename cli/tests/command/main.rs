//! The `tailwood` command, run as a program.

mod batches;
#[cfg(unix)]
mod book;
mod commands;
mod corpus;
mod files;
mod lsp;
#[cfg(unix)]
mod process;
mod profile;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const TAILWOOD: &str = env!("CARGO_BIN_EXE_tailwood");
const SUMS: &str = r#"skip r"\s+"; token N = r"[0-9]+"; E = E "+" E => Add | N => Number | "(" E ")";"#;

/// A folder of one test's own, in which the command runs.
struct Folder(PathBuf);

#[derive(Debug, PartialEq)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let name = std::thread::current().name().unwrap().replace("::", "-");
        let folder = Self(PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name));
        std::fs::create_dir_all(&folder.0).unwrap();
        folder.with("sums.tw", SUMS)
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.0.join(name), bytes).unwrap();
        self
    }

    fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        self.spawn(Command::new(TAILWOOD).args(arguments.split(' ')), input.as_ref())
    }

    fn spawn(&self, command: &mut Command, input: &[u8]) -> Ran {
        let mut child = command
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // It may stop before it reads.
        _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran {
            status: output.status.code().unwrap_or(-1),
            out,
            err,
        }
    }

    /// The output of a run that must succeed in silence.
    fn out(&self, arguments: &str, input: impl AsRef<[u8]>) -> String {
        let Ran { status, out, err } = self.run(arguments, input);
        assert_eq!((status, &*err), (0, ""), "{arguments}");
        out
    }
}

/// Checks `stats --json` against the cases that do, or do not, name a file of the corpus.
fn step_counts(corpus: Option<PathBuf>) -> usize {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("../../../tests/cases/step-counts.json")).unwrap();
    let cases: Vec<_> = cases
        .iter()
        .filter(|case| case["grammar_file"].is_string() == corpus.is_some())
        .collect();
    for case in &cases {
        let grammar = match &corpus {
            Some(corpus) => std::fs::read_to_string(
                corpus.join(case["grammar_file"].as_str().unwrap().trim_start_matches("corpus/")),
            )
            .unwrap(),
            None => case["grammar"].as_str().unwrap().to_owned(),
        };
        let ran = Folder::new()
            .with("g.cfg", grammar)
            .run("stats --json g.cfg", case["sentence"].as_str().unwrap());
        let found: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
        for (key, expected) in case.as_object().unwrap().iter().filter(|(key, _)| !key.starts_with("grammar")) {
            assert_eq!(&found[key], expected, "{key} of {case}");
        }
    }
    cases.len()
}
