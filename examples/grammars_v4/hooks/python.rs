//! Python, as in `python/python3`. The lexer's actions make `INDENT` and `DEDENT`.

use super::{ahead, last};
use tailwood::{Grammar, GrammarError, Scan, TokenDraft};

/// These never stand inside brackets.
const STARTS_STATEMENT: [&str; 9] = [
    "def ", "class ", "return ", "import ", "raise ", "while ", "with ", "elif ", "try:",
];

#[derive(Clone, Default)]
struct Layout {
    open_brackets: usize,
    /// The width of each open block's indentation.
    blocks: Vec<usize>,
}

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    type Place<'a> = Scan<'a, Layout>;
    grammar
        .with_action("nextToken", close_blocks_at_end)?
        .with_action("onNewLine", start_line)?
        .with_action("openBrace", |layout: &mut Layout, _| layout.open_brackets += 1)?
        .with_action("closeBrace", |layout: &mut Layout, _| {
            layout.open_brackets = layout.open_brackets.saturating_sub(1)
        })?
        .with_predicate("atStartOfInput", |scan: &Place| scan.offset() == 0)?
        .with_predicate("CannotBePlusMinus", |scan: &Place| !matches!(ahead(scan, 0), "ADD" | "MINUS"))?
        .with_predicate("CannotBeDotLpEq", |scan: &Place| {
            !matches!(ahead(scan, 0), "DOT" | "OPEN_PAREN" | "ASSIGN")
        })
}

/// The token is a line break with the indentation after it.
fn start_line(layout: &mut Layout, token: &mut TokenDraft) -> Result<(), &'static str> {
    let rest = token.scan().rest();
    // The brackets of a text that is being edited may never close, and no line after them would then end.
    if STARTS_STATEMENT.iter().any(|keyword| rest.starts_with(keyword)) {
        layout.open_brackets = 0;
    }
    if layout.open_brackets > 0 || rest.starts_with(['\r', '\n', '\u{c}', '#']) {
        token.skip();
        return Ok(());
    }
    let is_last = rest.is_empty() && !token.scan().ends_at_cursor();
    let indentation = token
        .text()
        .trim_start_matches(['\r', '\n', '\u{c}'])
        .chars()
        .filter(|_| !is_last);
    let width = indentation.fold(0, |width, blank| if blank == '\t' { width / 8 * 8 + 8 } else { width + 1 });
    let innermost = |layout: &Layout| layout.blocks.last().copied().unwrap_or(0);
    if width > innermost(layout) {
        layout.blocks.push(width);
        token.emit_after("INDENT", 0);
    }
    while layout.blocks.pop_if(|block| *block > width).is_some() {
        token.emit_after("DEDENT", 0);
    }
    if width == innermost(layout) {
        Ok(())
    } else {
        Err("the next line is indented like no block around it")
    }
}

fn close_blocks_at_end(layout: &mut Layout, token: &mut TokenDraft) {
    if token.name() != "EOF" {
        return;
    }
    if !matches!(last(&token.scan()), None | Some("NEWLINE" | "DEDENT")) {
        token.emit_before("NEWLINE", 0);
    }
    for _ in layout.blocks.drain(..) {
        token.emit_before("DEDENT", 0);
    }
}
