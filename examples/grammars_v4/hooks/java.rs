//! Java, as in `java/java`.

use super::ahead;
use tailwood::{Grammar, GrammarError, Scan};

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    grammar
        .with_predicate("IsNotIdentifierAssign", |scan: &Scan| ahead(scan, 1) != "ASSIGN")?
        .with_predicate("DoLastRecordComponent", only_last_has_ellipsis)
}

/// After the components of a record, of which only the last may be `Type... name`.
fn only_last_has_ellipsis(scan: &Scan) -> bool {
    let mut depth = 0;
    let mut is_in_last = true;
    for token in scan.tokens() {
        match token.name() {
            "RPAREN" => depth += 1,
            "LPAREN" if depth == 0 => break,
            "LPAREN" => depth -= 1,
            "COMMA" if depth == 0 => is_in_last = false,
            "ELLIPSIS" if !is_in_last => return false,
            _ => {}
        }
    }
    true
}
