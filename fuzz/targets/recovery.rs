//! Any text is repaired with nothing lost, and can be completed anywhere, whichever source its tokens have.
//!
//! The first byte picks the grammar. The first `|` is the cursor, if there is one.
#![no_main]

#[path = "../../tests/suite/support/conformance.rs"]
mod conformance;
#[path = "../../examples/hcl/syntax.rs"]
mod hcl;
#[path = "../../examples/lua/syntax.rs"]
mod lua;
#[path = "../../examples/python/syntax.rs"]
mod python;
#[path = "../../examples/yaml/syntax/mod.rs"]
mod yaml;

use conformance::{check_checkpoints, check_completion, recovered};
use std::sync::LazyLock;
use tailwood::__private::untyped;
use tailwood::{Format, Grammar, GrammarError, Limits, Parser, Scan};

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

/// Blocks in lines and in brackets, a token that is also a comment, and an empty token after an `OPEN`. A count gives
/// the length of some data, and a predicate asks about its own place.
const BLOCKS_AND_HOOKS: &str = r##"
    #![blocks] skip r"\s+"; skip COMMENT = r"#.*";
    #[reserved] token NAME = r"\p{L}+"; token LINE = r"\S.*";
    token COUNT = r"[0-9]:" => count; token DATA = scan data; token MARK = scan mark;
    File = Block?;
    Block = OPEN (MARK? Item)+ %% NEXT CLOSE;
    Item = NAME "=" Value | "if" Value ":" Block (NEXT "else" Block)? | "say" LINE*;
    Value = NAME | COUNT DATA | "(" Block? ")" | &{ is_indented } "let" Block "in" Value;"##;

fn with_hooks(grammar: Grammar) -> Result<Grammar, GrammarError> {
    let count = |counts: &mut Vec<usize>, token: &str, _: &Scan| {
        counts.push(token[..1].parse().expect("the pattern has a digit"));
        if token == "7:" { Err("too many") } else { Ok(()) }
    };
    let data = |scan: &Scan<Vec<usize>>| scan.rest().get(..*scan.state().last()?).map(str::len);
    let mark = |scan: &Scan<Vec<usize>>| {
        assert!(scan.tokens().all(|token| token.span().end <= scan.offset()));
        scan.rest().starts_with('m').then_some(0)
    };
    let is_indented = |scan: &Scan<Vec<usize>>| scan.column() > scan.line().min(scan.block_column().unwrap_or(0));
    let grammar = grammar
        .with_effect("count", count)?
        .with_scan("data", data)?
        .with_scan("mark", mark)?;
    grammar.with_predicate("is_indented", is_indented)
}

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
    let grammars = grammars.chain([BLOCKS_AND_HOOKS.parse().and_then(with_hooks)]);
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
        248.. => {
            _ = yaml::load(text).map(|stream| stream.to_json().take(1).count());
            untyped(&yaml::yaml::parser())
        }
        244.. => {
            _ = hcl::parse(text, &hcl::hcl::Arena::new());
            untyped(&hcl::hcl::parser())
        }
        224.. => return check_tokens(text, choice % 2 == 0),
        _ => GRAMMARS[usize::from(choice) % GRAMMARS.len()].parser(),
    };
    check_text(&limited(parser), text);
});
