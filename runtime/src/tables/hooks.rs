//! The user's Rust functions that see the whole scan. The tables know only their names, and what each is for.

use super::TerminalId;
use std::fmt;

crate::ids! {
    /// An index into [`Tables::hooks`](super::Tables::hooks).
    pub struct HookId;
}

#[derive(Debug, PartialEq)]
pub struct Hook {
    pub name: String,
    pub kind: HookKind,
    /// Those of its call in an ANTLR grammar. Calls that differ in them are different hooks with one function.
    pub arguments: Vec<String>,
    /// For a predicate of the parser, a terminal that no text is. It can come just where some reading needs the
    /// answer.
    pub question: Option<TerminalId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HookKind {
    /// `token T = scan name;`
    Scan,
    /// `token T = … => name;`
    Effect,
    /// `&{ name }`, and ANTLR's `{…}?`
    Predicate,
    /// `{…}` in a rule of an ANTLR lexer, and that lexer's `superClass`
    Action,
}

impl fmt::Display for HookKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Scan => "scan function",
            Self::Effect => "effect",
            Self::Predicate => "predicate",
            Self::Action => "action",
        })
    }
}
