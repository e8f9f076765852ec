//! `--timeout`. Counting and printing cannot be cancelled, so the whole process ends.

use crate::{Status, terminal};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// The input that is being worked on, if there are several.
static INPUT: Mutex<Option<String>> = Mutex::new(None);

pub fn start(timeout: Duration) {
    std::thread::spawn(move || {
        std::thread::sleep(timeout);
        let input = INPUT.lock().unwrap_or_else(PoisonError::into_inner);
        let place = input.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        terminal::error(format_args!("{place}the time limit of {timeout:?} was reached"));
        std::process::exit(Status::LimitReached as i32);
    });
}

/// Has the message name this input from now on.
pub fn blame(name: &str) {
    *INPUT.lock().unwrap_or_else(PoisonError::into_inner) = Some(name.to_owned());
}
