//! C beside gearley, with a new process for each parse.
//!
//! In one process each entrant gets the pages that the other has just freed, and a user's first parse gets none.

use crate::{ROUNDS, median, row, timed};
use std::process::Command;
use std::time::Duration;
use tailwood_benches::peers::gearley::Gearley;
use tailwood_benches::{cold_forests, inputs};

/// Set to the name of an entrant, for a process that times one parse and does nothing else.
pub const ENTRANT: &str = "TAILWOOD_ENTRANT";

const ENTRANTS: [&str; 2] = ["tailwood", "gearley"];

fn words() -> inputs::Words {
    inputs::words("c99", 200_000)
}

pub fn rows() {
    let mut times = ENTRANTS.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (entrant, times) in ENTRANTS.iter().zip(&mut times) {
            let mut own = Command::new(std::env::current_exe().expect("a process has a program"));
            let output = own.env(ENTRANT, entrant).output().expect("it can start itself");
            let nanoseconds = String::from_utf8_lossy(&output.stdout).trim().parse();
            times.push(Duration::from_nanos(nanoseconds.expect("it prints its time")));
        }
    }
    let [ours, theirs] = times.map(median);
    row(
        &format!("{}, to forest, each in a new process", words().name),
        ours,
        "gearley",
        theirs,
    );
}

/// Prints the nanoseconds of one parse. Loading the grammar and the tokens is not timed.
pub fn one_parse(entrant: &str) {
    let words = words();
    let grammar = words.load();
    let sentences = words.lexed(&grammar);
    let time = if entrant == "gearley" {
        let gearley = Gearley::new(&grammar);
        timed(|| assert!(sentences.iter().all(|sentence| gearley.parse(sentence))))
    } else {
        timed(|| assert_eq!(cold_forests(&grammar, &sentences), sentences.len()))
    };
    println!("{}", time.as_nanos());
}
