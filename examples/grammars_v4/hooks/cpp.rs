//! C++14, as in `cpp`.

use super::ahead;
use tailwood::{Grammar, GrammarError, Scan};

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    grammar.with_predicate("IsPureSpecifierAllowed", follows_function)
}

/// `= 0` makes a function pure, and initializes any other member. A hook sees no tree, so the declarator before it is
/// told from its tokens.
///
/// To this grammar, `T* f()` declares a pointer first of all, and so its `= 0` is an initializer.
fn follows_function(scan: &Scan) -> bool {
    if ahead(scan, 0) != "Assign" {
        return true;
    }
    let mut before = scan.tokens().map(|token| token.name()).peekable();
    loop {
        match before.next() {
            Some("Const" | "Volatile" | "And" | "AndAnd" | "Noexcept") => {}
            Some("RightParen") => {
                pass_brackets(&mut before);
                if before.next_if(|&name| matches!(name, "Throw" | "Noexcept")).is_none() {
                    break;
                }
            }
            _ => return false,
        }
    }
    // The function's name is one token, or `operator` with up to two more.
    let start: Vec<&str> = before.take(4).collect();
    let name_len = start.iter().take(3).position(|&name| name == "Operator").map_or(1, |at| at + 1);
    // In `(*f)()` the star is enclosed, and the parameters come first of all.
    let is_enclosed = name_len == 1 && start.first() == Some(&"RightParen");
    is_enclosed || !matches!(start.get(name_len), Some(&("Star" | "And" | "AndAnd")))
}

/// Goes back to the `(` of a `)` that was just passed.
fn pass_brackets<'a>(before: &mut impl Iterator<Item = &'a str>) {
    let mut depth = 1;
    while depth > 0
        && let Some(name) = before.next()
    {
        depth += i32::from(name == "RightParen") - i32::from(name == "LeftParen");
    }
}
