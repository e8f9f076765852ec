//! The rows for ANTLR's grammars. Each entrant is a new process, which times its first pass and its best later one.

use crate::processes::{BENCHES, cargo, run, scratch};
use crate::{median, row};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use tailwood::__private::{Language, StaticTables, parser, tables_of};
use tailwood::Grammar;
use tailwood_benches::{inputs, passes};

/// Set, to the file of a grammar's tables, for a process that makes Tailwood's passes and nothing else.
pub const TABLES: &str = "TAILWOOD_TABLES";
/// How many times each entrant is started, unless those of one grammar have taken this long already.
const PROCESSES: usize = 3;
const LONGEST: Duration = Duration::from_secs(30);

/// The folder and name of each grammar, and whether `antlr-rust` has a parser for it.
const GRAMMARS: [(&str, &str, bool); 6] = [
    ("sql/mariadb", "MariaDB", false),
    ("sql/tsql", "TSql", false),
    ("sql/trino", "Trino", true),
    ("java/java20", "Java20", true),
    ("kotlin/kotlin", "Kotlin", true),
    ("verilog/systemverilog", "SystemVerilog", false),
];

/// The first pass starts from the bytes that `grammar!` would have emitted.
pub fn own_passes(tables: &Path) {
    let bytes = std::fs::read(tables).expect("the tables were written");
    let language = LazyLock::new(|| Language::from_static(StaticTables::new(&bytes), &[]));
    passes::print_times(std::env::args().skip(1), |text| {
        std::hint::black_box(parser::<()>(&language, 0).parse(text).and_then(|forest| forest.tree()))
            .expect("it parses");
    });
}

pub fn rows() {
    let Some(corpus) = inputs::corpus().map(|corpus| corpus.join("antlr")) else {
        eprintln!("TAILWOOD_CORPUS is not set, so the rows for ANTLR are left out");
        return;
    };
    let jar = jar();
    let in_rust = antlr_rust();
    let expected = std::fs::read_to_string(corpus.join("expected.jsonl")).expect("the corpus has its verdicts");
    let cases: Vec<serde_json::Value> = expected
        .lines()
        .map(|line| serde_json::from_str(line).expect("it is JSON"))
        .collect();
    for (folder, name, is_in_rust) in GRAMMARS {
        let case = cases.iter().find(|case| case["folder"] == folder).expect("it is listed");
        let folder = corpus.join(folder);
        let accepted = case["trees"]
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, digest)| !digest.is_null());
        let files: Vec<PathBuf> = accepted.map(|(file, _)| folder.join(file)).collect();
        let start = case["start"].as_str().expect("it has a start");

        let mut entrants = vec![("Tailwood", own(&folder, name, start))];
        entrants.extend(jar.as_ref().map(|jar| ("ANTLR in Java", java(jar, &folder, name, start))));
        entrants.extend(in_rust.as_ref().filter(|_| is_in_rust).map(|program| {
            let mut command = Command::new(program);
            command.arg(name);
            ("antlr-rust-runtime", command)
        }));
        for (_, command) in entrants.iter_mut() {
            command.args(&files);
        }
        let began = Instant::now();
        let rounds: Vec<Vec<_>> = (0..PROCESSES)
            .take_while(|_| began.elapsed() < LONGEST)
            .map(|_| entrants.iter_mut().map(|(_, command)| times(command)).collect())
            .collect();
        for (pass, which) in ["first pass", "best warm pass"].into_iter().enumerate() {
            let time = |entrant: usize| median(rounds.iter().map(|round| round[entrant][pass]).collect());
            for (entrant, (peer, _)) in entrants.iter().enumerate().skip(1) {
                row(&format!("{name}, text to tree, {which}"), time(0), peer, time(entrant));
            }
        }
    }
}

fn times(command: &mut Command) -> Vec<Duration> {
    let output = command.output().expect("the program is there");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let seconds = String::from_utf8_lossy(&output.stdout).into_owned();
    seconds
        .split_whitespace()
        .map(|time| Duration::from_secs_f64(time.parse().expect("it prints seconds")))
        .collect()
}

fn own(folder: &Path, name: &str, start: &str) -> Command {
    let grammar =
        Grammar::from_file(folder.join(format!("{name}Parser.g4"))).and_then(|grammar| grammar.with_start(start));
    let tables = scratch(&format!("{name}.tables"));
    std::fs::create_dir_all(scratch("")).expect("the folder can be made");
    std::fs::write(&tables, tables_of(&grammar.expect("it loads").parser()).to_bytes())
        .expect("the file can be written");
    let mut command = Command::new(std::env::current_exe().expect("a process has a program"));
    command.env(TABLES, tables);
    command
}

fn jar() -> Option<PathBuf> {
    let jar = std::env::var_os("ANTLR_JAR").filter(|_| Command::new("javac").arg("-version").output().is_ok());
    if jar.is_none() {
        eprintln!("ANTLR_JAR is not set or there is no javac, so the rows for ANTLR in Java are left out");
    }
    jar.map(|jar| std::path::absolute(jar).expect("it is a path"))
}

fn java(jar: &Path, folder: &Path, name: &str, start: &str) -> Command {
    let out = scratch(name);
    let sources = ["Lexer", "Parser"].map(|part| out.join(format!("{name}{part}.java")));
    if !out.join("Passes.class").exists() {
        let grammars = ["Lexer", "Parser"].map(|part| format!("{name}{part}.g4"));
        run(Command::new("java")
            .arg("-jar")
            .arg(jar)
            .args(["-no-listener", "-o"])
            .arg(&out)
            .args(grammars)
            .current_dir(folder));
        run(Command::new("javac")
            .arg("-cp")
            .arg(jar)
            .arg("-d")
            .arg(&out)
            .args(sources)
            .arg(Path::new(BENCHES).join("java/Passes.java")));
    }
    let mut command = Command::new("java");
    command
        .args(["-Xss64m", "-cp"])
        .arg(std::env::join_paths([jar, &out]).expect("they are plain paths"))
        .args(["Passes", name, start]);
    command
}

fn antlr_rust() -> Option<PathBuf> {
    if !cfg!(feature = "antlr-rust") {
        eprintln!("the feature `antlr-rust` is off, so the rows for antlr-rust-runtime are left out");
        return None;
    }
    let folder = Path::new(BENCHES).join("antlr-rust");
    cargo(&folder, &["build", "--release"]);
    Some(folder.join("target/release/antlr-rust-passes"))
}
