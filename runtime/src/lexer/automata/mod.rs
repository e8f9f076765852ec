//! The interpreters of the lexers' tables. They match text, and know nothing of the parser.

mod backtracker;
mod dfa;
mod modal;
#[expect(missing_docs, reason = "internal")]
mod threads;

pub use threads::{Thread, Threads};

pub(super) use dfa::GLANCE;
pub(super) use modal::{Frames, Lexed, Modes};
