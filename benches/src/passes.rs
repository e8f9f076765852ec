//! What a process does that is timed on passes over some files. `java/Passes.java` does the same.

use std::time::{Duration, Instant};

const WARM_PASSES: usize = 10;
const WARM_TIME: Duration = Duration::from_secs(2);

/// Prints the seconds of the first pass, with all that `parse` sets up on first use, and those of the best later one.
pub fn print_times(files: impl Iterator<Item = String>, mut parse: impl FnMut(&str)) {
    let texts: Vec<String> = files
        .map(|file| std::fs::read_to_string(file).expect("an example is UTF-8"))
        .collect();
    let mut pass = || {
        let start = Instant::now();
        for text in texts.iter() {
            parse(text);
        }
        start.elapsed()
    };
    let first = pass();
    let start = Instant::now();
    let mut warm = Vec::new();
    while warm.len() < WARM_PASSES || start.elapsed() < WARM_TIME {
        warm.push(pass());
    }
    println!(
        "{} {}",
        first.as_secs_f64(),
        warm.into_iter().min().unwrap_or(first).as_secs_f64()
    );
}
