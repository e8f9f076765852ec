//! Runs Tailwood and its peers in turn, and prints the table of ratios. An argument like `json,c99` picks rows.

mod antlr;
mod apart;
mod editor;
mod processes;
mod recovery;

use std::time::{Duration, Instant};
use tailwood_benches::peers::gearley::Gearley;
use tailwood_benches::{Contest, FAMILIES, contests, forests, inputs, json};

/// Each contest goes on for at least this many rounds, and this long.
const ROUNDS: usize = 5;
const TIME: Duration = Duration::from_secs(3);

/// Set for a process that measures the memory of one use of a forest, and does nothing else.
const PEAK_OF: &str = "TAILWOOD_PEAK_OF";

/// The rows that only this table has.
const OWN_ROWS: [&str; 9] = [
    "apart", "loading", "recovery", "editor", "antlr", "luac", "rebuilds", "builds", "memory",
];

fn main() {
    if let Some(work) = std::env::var(PEAK_OF)
        .ok()
        .and_then(|index| forests::USES.get(index.parse::<usize>().ok()?))
    {
        peak_memory(work);
        return;
    }
    if let Some(tables) = std::env::var_os(antlr::TABLES) {
        antlr::own_passes(tables.as_ref());
        return;
    }
    if let Ok(entrant) = std::env::var(apart::ENTRANT) {
        apart::one_parse(&entrant);
        return;
    }
    if std::env::var_os(editor::EDITS).is_some() {
        editor::memory();
        return;
    }
    let known: Vec<&str> = FAMILIES.iter().map(|&(name, _)| name).chain(OWN_ROWS).collect();
    let picked = std::env::args().nth(1).unwrap_or_else(|| known.join(","));
    if let Some(unknown) = picked.split(',').find(|name| !known.contains(name)) {
        eprintln!("error: no rows are called `{unknown}`; choose among {}", known.join(","));
        std::process::exit(2);
    }
    let wanted = |family: &str| picked.split(',').any(|name| name == family);
    println!("| Work | Tailwood | Peer | Peer's time | Peer ÷ Tailwood |\n|---|--:|---|--:|--:|");
    for contest in contests(wanted) {
        race(contest);
    }
    if wanted("apart") {
        apart::rows();
    }
    if wanted("loading") {
        let words = inputs::words("atis", 20);
        let ours = median((0..ROUNDS).map(|_| timed(|| drop(words.load()))).collect());
        let grammar = words.load();
        row(
            &format!("{}, loading the grammar", words.name),
            ours,
            "gearley",
            timed(|| drop(Gearley::new(&grammar))),
        );
    }
    if wanted("recovery") {
        recovery::rows();
    }
    if wanted("editor") {
        editor::rows();
    }
    if wanted("antlr") {
        antlr::rows();
    }
    if wanted("luac") {
        processes::against_luac();
    }
    if wanted("rebuilds") {
        processes::rebuilds();
    }
    if wanted("builds") {
        processes::builds();
    }
    if wanted("memory") {
        memory();
    }
    if wanted("editor") {
        run_self(editor::EDITS, "");
    }
}

fn timed(run: impl FnOnce()) -> Duration {
    let start = Instant::now();
    run();
    start.elapsed()
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

/// Entrants take turns, so that a noisy moment falls on all alike.
fn race(mut contest: Contest) {
    let start = Instant::now();
    let mut times = vec![Vec::new(); contest.entrants.len()];
    while times[0].len() < ROUNDS || start.elapsed() < TIME {
        for ((_, run), times) in contest.entrants.iter_mut().zip(&mut times) {
            times.push(timed(run));
        }
    }
    let medians: Vec<Duration> = times.into_iter().map(median).collect();
    for ((peer, _), &theirs) in contest.entrants.iter().zip(&medians).skip(1) {
        row(&contest.name, medians[0], peer, theirs);
    }
}

fn row(work: &str, ours: Duration, peer: &str, theirs: Duration) {
    let [ours, theirs] = [ours, theirs].map(|time| time.as_secs_f64() * 1e3);
    println!("| {work} | {ours:.2} ms | {peer} | {theirs:.2} ms | {:.2} |", theirs / ours);
}

fn memory() {
    println!("\n| Forest | Bytes a token, spans apart |\n|---|--:|");
    for (name, text) in inputs::json() {
        let forest = json::parse(&text).expect("the text is JSON");
        println!(
            "| json {name} | {:.1} |",
            forest.bytes() as f64 / forest.tokens().count() as f64
        );
    }
    let words = inputs::words("c99", 20);
    let forest = words.load().parse(&words.sentences[0]).expect("the text is a sentence");
    println!(
        "| {} | {:.1} |",
        words.name,
        forest.bytes() as f64 / forest.tokens().count() as f64
    );

    println!("\n| On C, in a new process | Peak resident bytes a token |\n|---|--:|");
    for index in 0..forests::USES.len() {
        run_self(PEAK_OF, &index.to_string());
    }
}

/// Memory is measured in a new process, since this one has freed much that it would use again.
fn run_self(variable: &str, value: &str) {
    let mut own = std::process::Command::new(std::env::current_exe().expect("a process has a program"));
    assert!(own.env(variable, value).status().expect("it can start itself").success());
}

fn peak_memory(&(name, work): &(&str, forests::Use)) {
    let (grammar, tokens) = forests::c_program();
    // This sets the peak back to the present.
    let before = std::fs::write("/proc/self/clear_refs", "5")
        .ok()
        .and_then(|()| kilobytes("VmRSS:"));
    work(grammar.parser(), &tokens);
    match before.zip(kilobytes("VmHWM:")) {
        Some((before, peak)) => println!("| {name} | {} |", (peak - before) * 1024 / tokens.len()),
        None => eprintln!("only Linux tells the peak, so the row for {name} is left out"),
    }
}

/// One figure of the memory of this process. Only Linux tells it.
fn kilobytes(key: &str) -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status
        .lines()
        .find_map(|line| line.strip_prefix(key)?.trim_end_matches("kB").trim().parse().ok())
}
