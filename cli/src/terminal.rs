//! Messages and progress on standard error. Colour and progress are for a terminal only.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use tailwood_runtime::internal::printable;

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

fn is_terminal() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// There is nowhere to report that standard error is closed.
fn write(text: &str) {
    let wipe = if SHOWS_PROGRESS.swap(false, Ordering::Relaxed) {
        "\r\x1b[K"
    } else {
        ""
    };
    _ = std::io::stderr().write_all(format!("{wipe}{text}").as_bytes());
}

fn say(label: &str, colour: u8, message: impl Display) {
    let message = printable(&message.to_string()).into_owned();
    let in_colour = is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    write(&if in_colour {
        format!("\x1b[1;{colour}m{label}:\x1b[0m {message}\n")
    } else {
        format!("{label}: {message}\n")
    });
}

pub fn error(message: impl Display) {
    say("error", 31, message);
}

pub fn warning(message: impl Display) {
    say("warning", 33, message);
}

pub fn note(message: impl Display) {
    say("note", 36, message);
}

/// A count of lines done, shown once a run has taken a while.
pub struct Progress {
    total: usize,
    next: Option<Instant>,
}

impl Progress {
    const INTERVAL: Duration = Duration::from_millis(500);

    pub fn new(total: usize) -> Self {
        Self {
            total,
            next: is_terminal().then(|| Instant::now() + Self::INTERVAL),
        }
    }

    pub fn update(&mut self, done: usize) {
        if self.next.is_some_and(|next| Instant::now() >= next) {
            write(&format!("line {} of {}", done + 1, self.total));
            SHOWS_PROGRESS.store(true, Ordering::Relaxed);
            self.next = Some(Instant::now() + Self::INTERVAL / 5);
        }
    }

    /// Prints a line of output, wiping the count first if both are on the screen.
    pub fn print(&self, out: &mut dyn Write, line: impl Display) -> std::io::Result<()> {
        writeln!(out, "{line}")?;
        if self.next.is_some() && std::io::stdout().is_terminal() {
            write("");
            out.flush()?;
        }
        Ok(())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        write("");
    }
}
