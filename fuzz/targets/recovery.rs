//! Any text is repaired with nothing lost, and can be completed anywhere, whichever source its tokens have.
//!
//! The first byte picks the grammar. The first `|` is the cursor, if there is one.
#![no_main]

#[path = "../../tests/suite/support/conformance.rs"]
mod conformance;
#[path = "../../examples/lua/syntax.rs"]
mod lua;
#[path = "../../examples/python/syntax.rs"]
mod python;

use conformance::{check_checkpoints, check_completion, recovered};
use std::sync::LazyLock;
use tailwood::__private::untyped;
use tailwood::{Format, Grammar, Limits, Parser};

/// Tight tokens, `!`, a lookahead, a recursive comment, a string with holes, and one with a prefix and escapes.
const CONTEXTUAL: &str = r#"
    skip r"\s+"; fragment NESTED = r"(?s)/\*((?&NESTED)|.)*?\*/"; skip COMMENT = r"(?&NESTED)";
    #[reserved] token NAME = r"\p{L}+"; token NUMBER = r"[0-9]+(?!\.)";
    token BYTES = r"b?'([^'\\]|\\[n']|\\x[0-9]{2})*'";
    File = Item*;
    Item = "let" NAME "=" Value ";" | "if" Value "{" Item* "}" ("else" Item | !"else");
    Value = NAME | NUMBER | BYTES | "self" (~ "." ~ NUMBER)* | Text | "[" Value* % "," "]" > #[left] Value "→" Value;
    Text = "\"" (~ r"[^\x22$]+" | ~ "${" Value "}")* ~ "\"";"#;

const INDENTATION: &str = r##"
    #![indentation] skip COMMENT = r"#.*"; skip r"\\\n";
    #[reserved] token NAME = r"\p{L}+"; token TEXT = r"'[^']*'"; token PATH = r"\S+";
    File = Line*;
    Line = Value NEWLINE | "if" Value ":" NEWLINE INDENT Line+ DEDENT | "ls" NEWLINE INDENT (PATH NEWLINE)+ DEDENT;
    Value = NAME | TEXT | "(" Value* ")";"##;

/// A fallback, a skip that depends on a flag, and mistakes: an empty one, an operator, and one that lies in another
/// rule.
const CONDITIONS: &str = r#"
    flag InLoop, Nested; skip " "; skip "\n"; #[when(Nested)] skip r"~.*"; token NL = "\n";
    #[reserved] token NAME = r"\p{L}+";
    File = Stmt*;
    Stmt = Value End | "loop" "{" Stmt*[+InLoop] "}" | "break" (&InLoop | #[error("no loop")] !InLoop) End;
    End = ";" | #[fallback] &(NL | "}" | EOF);
    Value = NAME | "(" ((Value | #[error("a gap")] ())+ % "," ")")[+Nested]
          > #[left] Value !NL "→" Value > #[error("no assignment")] Value "=" Value;"#;

const WORDS: &str = "S -> NP VP | S 'et' S\nNP -> 'é' | 'le' 'café' | NP 'à' NP\nVP -> 'a' | 'a' NP |";

static GIVEN: LazyLock<Grammar> = LazyLock::new(|| {
    r#"extern token WORD; File = Item*; Item = WORD ";" | "(" Item+ ")";"#
        .parse()
        .expect("the grammar is right")
});

static GRAMMARS: LazyLock<Vec<Grammar>> = LazyLock::new(|| {
    let texts = [
        (CONTEXTUAL, Format::Tailwood),
        (INDENTATION, Format::Tailwood),
        (WORDS, Format::Nltk),
        (CONDITIONS, Format::Tailwood),
    ];
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/grammars/antlr");
    let files =
        ["Calc", "TagParser", "TextParser", "SayParser"].map(|name| Grammar::from_file(format!("{folder}/{name}.g4")));
    let grammars = texts.map(|(text, format)| Grammar::new(text, format)).into_iter().chain(files);
    grammars.map(|grammar| grammar.expect("the grammar is right")).collect()
});

fn limited(parser: Parser<'_>) -> Parser<'_> {
    parser.limits(Limits::new().repair(1_000))
}

fn check_text(parser: &Parser<'_>, text: &str) {
    recovered(parser, text, None);
    check_checkpoints(parser, text, None);
    if let Some(cursor) = text.find('|') {
        check_completion(parser, &text.replacen('|', "", 1), cursor);
    }
}

/// The user's own lexer makes a token of each character but white space. It may give no spans and no text.
fn check_tokens(text: &str, has_spans: bool) {
    let parser = limited(GIVEN.parser());
    let token = |(start, character): (usize, &str)| {
        let terminal = parser.literal(character).or(parser.token("WORD")).expect("it is declared");
        (
            terminal,
            if has_spans {
                start..start + character.len()
            } else {
                0..0
            },
        )
    };
    let tokens: Vec<_> = text
        .match_indices(|character: char| !character.is_whitespace())
        .map(token)
        .collect();
    let text = if has_spans { text } else { "" };
    recovered(&parser, text, Some(&tokens));
    check_checkpoints(&parser, text, Some(&tokens));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, Ok(text))) = bytes.split_first().map(|(choice, rest)| (choice, str::from_utf8(rest))) else {
        return;
    };
    let parser = match choice {
        255 => untyped(&lua::lua::parser()),
        254 => untyped(&python::python::parser()),
        224.. => return check_tokens(text, choice % 2 == 0),
        _ => GRAMMARS[usize::from(choice) % GRAMMARS.len()].parser(),
    };
    check_text(&limited(parser), text);
});
