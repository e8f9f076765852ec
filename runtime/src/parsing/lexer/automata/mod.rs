//! The interpreters of the lexers' tables. They match text, and know nothing of the parser.

mod backtracker;
mod dfa;
mod marks;
mod modal;
#[expect(missing_docs, reason = "internal")]
mod simulator;

pub use simulator::{Configuration, Simulator};

pub(crate) use backtracker::folded;
pub(super) use dfa::{FAST_PATH_BYTES, LongestMatch};
pub(super) use modal::{Host, ModalMatch};
