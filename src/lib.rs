//! A parser generator for any context-free grammar. You describe a language in a [`grammar!`] block, and get a parser
//! and a Rust type for each of its constructs.
//!
//! This page is a tour. The book, in the folder `docs` of this package, has a guide and the reference of the grammar
//! language.
//!
//! # From a grammar to a typed tree
//!
//! ```
//! tailwood::grammar! {
//!     mod calc;
//!     skip r"\s+";
//!     token NUMBER = r"[0-9]+";
//!
//!     // `>` starts a looser level of precedence.
//!     Expr = NUMBER
//!          | "(" Expr ")"                     => Paren
//!          > #[left] lhs:Expr "*" rhs:Expr    => Mul
//!          > #[left] lhs:Expr "+" rhs:Expr    => Add;
//! }
//!
//! let arena = calc::Arena::new();
//! let expr = calc::parse("1 + 2 * 3")?.ast(&arena)?;
//! let calc::ExprKind::Add { rhs, .. } = expr.kind else { panic!("not a sum") };
//! assert_eq!(rhs.span, 4..9);
//! # Ok::<(), tailwood::Error>(())
//! ```
//!
//! The generated `parse` gives a [`Forest`], which has every way to read the text. [`Forest::ast`] builds the tree of the
//! only one, with a [`Token`] for each word that it keeps.
//!
//! # Values instead of trees
//!
//! Give a rule a type and an action, and call [`Forest::eval`]:
//!
//! ```
//! tailwood::grammar! {
//!     mod sums;
//!     Sum -> u32 = terms:Number+ % "+"    => { terms.iter().sum() };
//!     Number -> u32 = digits:r"[0-9]+"    =>? { digits.text().parse() };
//! }
//!
//! assert_eq!(sums::parse("40+2")?.eval()?, 42);
//! # Ok::<(), tailwood::Error>(())
//! ```
//!
//! # Errors
//!
//! An [`Error`] says where the text is wrong and what could have come there. The generated `parser` gives a [`Parser`],
//! which can also [`recover`](Parser::recover) from errors, and keep a parse within [`Limits`].
//!
//! ```
//! tailwood::grammar! {
//!     mod lists;
//!     skip " ";
//!     List = "[" r"[0-9]+"* % "," "]";
//! }
//!
//! assert_eq!(lists::parse("[1 2]").unwrap_err().message(), r#"expected "," or "]", found "2""#);
//! assert_eq!(lists::parser().recover("[1 2, 3, 4, 5")?.errors.len(), 2);
//! # Ok::<(), tailwood::Error>(())
//! ```
//!
//! # Where to go next
//!
//! | To | See |
//! |---|---|
//! | Count, walk, rank or draw the readings of an ambiguous text | [`Forest`] and [`Node`] |
//! | Print a tree, or walk it with no generated types | [`Tree`] |
//! | Write an editor, a formatter or a linter | [`Document`], [`Parser::complete_at`] and [`Lines`] |
//! | Steer the lexer with Rust | [`Scan`], and [`TokenDraft`] for an ANTLR grammar |
//! | Use a lexer of your own | [`TokenParser`] |
//! | Load a grammar at run time | `Grammar`, with the feature `load` |
//! | Find what each name refers to | The module `names`, with the feature of that name |
//! | Make random sentences, or search for an ambiguous one | The module `analysis`, with the feature of that name |
//! | Build a language server | The crate `tailwood-lsp` |

pub use tailwood_runtime::{
    Alloc, Alternative, Checkpoint, Child, Completion, Count, Deleted, Descendant, Document, DocumentNode,
    DocumentToken, Element, Error, ErrorKind, Expected, ExternToken, Fold, Forest, Leaf, Limit, Limits, Lines, Node,
    OwnedToken, Parser, Partial, Piece, Place, Ranked, Reading, Recovered, Rule, Scan, ScannedToken, Skipped, Slot,
    Terminal, TextEdit, Token, TokenDraft, TokenParser, Tree, TreeNode, Typed, Unit, Untyped, Walk,
};

#[cfg(feature = "load")]
pub use tailwood_compiler::{Diagnostic, Format, Grammar, GrammarError, Hook, Proof, Verdict};

/// Studies of a grammar: random sentences, a search for ambiguity, and step counts. Needs the feature `analysis`.
#[cfg(feature = "analysis")]
pub mod analysis {
    pub use tailwood_analysis::{
        Ambiguity, AmbiguitySearch, EarleyCounts, Generator, GrammarSize, Reference, StepCounts, VariantCounts,
        find_ambiguity,
    };
}

/// What the names in documents refer to, as an `editor` block says. Needs the feature `names`.
#[cfg(feature = "names")]
pub mod names {
    pub use tailwood_names::{Definition, File, Import, Reference, Workspace};
}

/// Compiles a grammar into a module with a parser and the types of its trees.
///
/// ```
/// tailwood::grammar! {
///     mod settings;                                       // The module to generate. It may be `pub`.
///     #![owned]                                           // Options come next.
///
///     skip r"\s+";                                        // What may lie between tokens.
///     #[reserved] token NAME = r"[a-z]+";                 // A raw string is a regular expression.
///
///     File = entries:Entry*;                              // `parse` starts at the first rule.
///     Entry = key:NAME "=" value:Value;                   // `key:` makes a field.
///     Value = "none"                      => Nothing      // `=> Nothing` names a variant.
///           | "[" items:NAME* % "," "]"   => List;        // `%` puts a separator between items.
/// }
///
/// let file: settings::File = settings::parse("colours = [red, green]")?.eval()?;
/// assert!(matches!(&file.entries[0].value.kind, settings::ValueKind::List { items } if items.len() == 2));
/// # Ok::<(), tailwood::Error>(())
/// ```
///
/// The module has `parse(text)`, which gives a [`Forest`], and `parser()`, which gives a [`Parser`]. It has a type for
/// each rule, and a marker for each in its module `rules`. `include "file.tw";` takes rules from a file, which may also
/// be an ANTLR, ABNF or NLTK grammar.
///
/// The book lists all forms of the grammar language, in `docs/reference/syntax.md` of this package.
#[macro_export]
macro_rules! grammar {
    ($($grammar:tt)*) => {
        $crate::__private::grammar! { $crate $($grammar)* }
    };
}

/// For generated code. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use tailwood_macros::grammar;
    pub use tailwood_runtime::internal::*;
}

/// The README's examples are tests too. Those of the book are in `tests/manual`.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
