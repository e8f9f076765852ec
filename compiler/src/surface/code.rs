//! The places where a grammar asks for code: paths of Rust functions, and what stands for them in an ANTLR grammar.

use super::Name;

/// The hook that stands for the `superClass` of an ANTLR lexer, after the method that such classes override.
pub const CLASS_HOOK: &str = "nextToken";

/// One use of a hook.
#[derive(Clone, Debug)]
pub struct Code {
    pub name: Name,
    pub named_by: NamedBy,
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedBy {
    /// That of a Rust function.
    Path,
    /// ANTLR's `{this.name(…)}`.
    Call,
    /// Any other code of an ANTLR grammar, with [`plain_spaces`].
    Text,
}

/// `hook name = path;`
#[derive(Clone, Debug)]
pub struct Binding {
    pub hook: Name,
    pub path: Name,
}

impl Code {
    pub fn new(name: Name, named_by: NamedBy) -> Self {
        Self { name, named_by, arguments: Vec::new() }
    }
}

/// `code` with one space for all white space in it, and none around it.
pub fn plain_spaces(code: &str) -> String {
    code.split_whitespace().collect::<Vec<_>>().join(" ")
}
