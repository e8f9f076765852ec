//! Tokens and skips that the user's Rust functions match.

use super::owner::Owner;
use crate::tables::HookId;

/// A token or skip that a Rust function matches.
#[derive(Debug, PartialEq)]
pub struct Function {
    pub name: String,
    pub owner: Owner,
    pub reserved: bool,
    /// The function, if it takes a scan and not just the rest of the text.
    pub scan: Option<HookId>,
}

/// A Rust function that matches a token or a skip: the length of its match at the start of the text.
#[derive(Clone, Copy)]
pub enum Matcher {
    Plain(fn(&str) -> Option<usize>),
    /// It may also say why the text is wrong.
    Fallible(fn(&str) -> Result<Option<usize>, String>),
    Scan(HookId),
}

impl Matcher {
    /// What it gives for the rest of a text. A scan function needs more than that, and matches nothing here.
    #[inline(always)]
    pub fn call(self, rest: &str) -> Result<Option<usize>, String> {
        match self {
            Self::Plain(function) => Ok(function(rest)),
            Self::Fallible(function) => function(rest),
            Self::Scan(_) => Ok(None),
        }
    }
}

/// What the function of a token or skip may return.
#[diagnostic::on_unimplemented(
    message = "the function of a token or skip cannot return `{Self}`",
    note = "return `Option<usize>`, or `Result<Option<usize>, E>` where `E` is `Display`"
)]
pub trait Matched {
    fn into_result(self) -> Result<Option<usize>, String>;
}

impl Matched for Option<usize> {
    #[inline(always)]
    fn into_result(self) -> Result<Option<usize>, String> {
        Ok(self)
    }
}

impl<E: std::fmt::Display> Matched for Result<Option<usize>, E> {
    #[inline(always)]
    fn into_result(self) -> Result<Option<usize>, String> {
        self.map_err(|cause| cause.to_string())
    }
}
