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

/// The line that says which file, and which line of it, is being parsed.
pub struct Progress {
    /// What is said of the file, if there are several.
    file: String,
    /// When a line is next counted. It is `None` where there is no terminal.
    next: Option<Instant>,
    shares_screen: bool,
}

impl Progress {
    /// Lines are counted only once they have taken this long.
    const DELAY: Duration = Duration::from_millis(500);
    const INTERVAL: Duration = Duration::from_millis(100);
    /// A line that wraps could not be wiped, so only the end of a long name is shown.
    const NAME_WIDTH: usize = 24;

    pub fn new() -> Self {
        Self {
            file: String::new(),
            next: is_terminal().then(|| Instant::now() + Self::DELAY),
            shares_screen: is_terminal() && std::io::stdout().is_terminal(),
        }
    }

    /// A file is shown at once, since nothing tells how long it will take.
    pub fn start_file(&mut self, index: usize, total: usize, name: &str) {
        if self.next.is_none() {
            return;
        }
        let name = printable(name).replace(['\n', '\t'], " ");
        let name = match name.char_indices().nth_back(Self::NAME_WIDTH) {
            Some((start, first)) => format!("…{}", &name[start + first.len_utf8()..]),
            None => name,
        };
        self.file = format!("file {} of {total}: {name} ", index + 1);
        show(&self.file);
    }

    pub fn start_line(&mut self, index: usize, total: usize) {
        if self.next.is_some_and(|next| Instant::now() >= next) {
            show(&format!("{}line {} of {total}", self.file, index + 1));
            self.next = Some(Instant::now() + Self::INTERVAL);
        }
    }

    /// Prints whole lines of output, wiping the progress first if both are on the screen.
    pub fn print(&self, out: &mut dyn Write, text: impl Display) -> std::io::Result<()> {
        if self.shares_screen {
            write("");
        }
        write!(out, "{text}")?;
        if self.shares_screen {
            out.flush()?;
        }
        Ok(())
    }
}

fn show(progress: &str) {
    write(progress);
    SHOWS_PROGRESS.store(true, Ordering::Relaxed);
}

impl Drop for Progress {
    fn drop(&mut self) {
        write("");
    }
}
