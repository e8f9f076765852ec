//! Go, as in `golang`.
//!
//! `a.b` is a name in the package `a` if that was imported. The grammar notes the imports in an action of the parser,
//! which is not run. Here the lexer notes them.

use super::{ahead, last};
use std::collections::HashSet;
use tailwood::{Grammar, GrammarError, Scan, TokenDraft};

#[derive(Clone, Default)]
struct Imports {
    names: HashSet<String>,
    is_in_list: bool,
    is_in_declaration: bool,
}

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    type Place<'a> = Scan<'a, Imports>;
    grammar
        .with_action("nextToken", note_import)?
        .with_predicate("closingBracket", |scan: &Place| {
            matches!(ahead(scan, 0), "R_CURLY" | "R_PAREN" | "EOF")
        })?
        .with_predicate("isNotReceive", |scan: &Place| ahead(scan, 1) != "RECEIVE")?
        .with_predicate("isOperand", is_operand)?
        .with_predicate("isConversion", |scan: &Place| ahead(scan, 0) != "IDENTIFIER")?
        .with_predicate("isMethodExpr", |scan: &Place| !is_operand(scan) || ahead(scan, 0) == "STAR")?
        .with_predicate("isTypeArgument", takes_type)?
        // A type comes first in the grammar, and `new` may have been declared anew.
        .with_predicate("isExpressionArgument", |_: &Place| true)
}

fn note_import(imports: &mut Imports, token: &mut TokenDraft) {
    let scan = token.scan();
    match token.name() {
        "IMPORT" => imports.is_in_declaration = true,
        "L_PAREN" => imports.is_in_list = last(&scan) == Some("IMPORT"),
        "R_PAREN" => imports.is_in_declaration = false,
        "INTERPRETED_STRING_LIT" | "RAW_STRING_LIT" if imports.is_in_declaration => {
            let alias = scan.tokens().next().filter(|before| before.name() == "IDENTIFIER");
            let name = alias.map(|alias| alias.text()).or_else(|| package_name(token.text()));
            imports.names.extend(name.map(str::to_owned));
            imports.is_in_declaration = imports.is_in_list && imports.is_in_declaration;
        }
        _ => {}
    }
}

/// Only the package itself has its name, so this goes by the custom: `a/rand/v2`, `a/go-foo` and `a/yaml.v3`.
fn package_name(path: &str) -> Option<&str> {
    let is_version = |folder: &str| {
        folder
            .strip_prefix('v')
            .is_some_and(|number| number.parse::<u32>().is_ok_and(|n| n > 1))
    };
    let folder = path.trim_matches(['"', '`']).rsplit('/').find(|folder| !is_version(folder))?;
    folder.trim_start_matches("go-").split(['.', '-']).next()
}

/// The grammar reads `a.b` as the method `b` of a type, unless `a` is a package, or `err`.
fn is_operand(scan: &Scan<Imports>) -> bool {
    let is_selected = ahead(scan, 0) == "IDENTIFIER" && ahead(scan, 1) == "DOT" && ahead(scan, 2) != "L_PAREN";
    let is_known = |name: &str| name == "err" || scan.state().names.contains(name);
    !is_selected || scan.ahead().next().is_some_and(|first| is_known(first.text()))
}

/// After the `(` of a call.
fn takes_type(scan: &Scan<Imports>) -> bool {
    scan.tokens()
        .nth(1)
        .is_some_and(|callee| matches!(callee.text(), "make" | "new"))
}
