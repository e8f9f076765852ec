//! The pages of the book that have Rust in them. Each of their examples is a test.
//!
//! The grammar files beside this one are those that the examples include. `book.rs` holds that the book shows each as it
//! is, and that no page is left out here.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../docs/", $path))]
            mod $name {}
        )*
    };
}

pages! {
    algorithm: "algorithm.md",
    concepts: "guide/concepts.md",
    editor_support: "guide/editor-support.md",
    helpful_errors: "guide/helpful-errors.md",
    lines_and_blocks: "guide/lines-and-blocks.md",
    tutorial: "guide/tutorial.md",
    introduction: "introduction.md",
    migrating: "migrating.md",
    expressions: "recipes/expressions.md",
    keywords: "recipes/keywords.md",
    line_breaks: "recipes/line-breaks.md",
    strings: "recipes/strings.md",
    abnf: "reference/abnf.md",
    actions: "reference/actions.md",
    analysis: "reference/analysis.md",
    antlr_code: "reference/antlr-code.md",
    antlr: "reference/antlr.md",
    blocks: "reference/blocks.md",
    choosing: "reference/choosing.md",
    comments: "reference/comments.md",
    completion: "reference/completion.md",
    documents: "reference/documents.md",
    error_alternatives: "reference/error-alternatives.md",
    errors: "reference/errors.md",
    extending: "reference/extending.md",
    flags: "reference/flags.md",
    forest: "reference/forest.md",
    hooks: "reference/hooks.md",
    indentation: "reference/indentation.md",
    language_server: "reference/language-server.md",
    limits: "reference/limits.md",
    loading: "reference/loading.md",
    lookahead: "reference/lookahead.md",
    names: "reference/names.md",
    nltk: "reference/nltk.md",
    own_lexer: "reference/own-lexer.md",
    owned_trees: "reference/owned-trees.md",
    patterns: "reference/patterns.md",
    precedence: "reference/precedence.md",
    proof: "reference/proof.md",
    recovery: "reference/recovery.md",
    rules: "reference/rules.md",
    tight: "reference/tight.md",
    tokens: "reference/tokens.md",
    traps: "reference/traps.md",
    typed_trees: "reference/typed-trees.md",
    visitors: "reference/visitors.md",
}
