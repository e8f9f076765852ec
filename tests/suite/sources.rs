//! One test for every source of tokens: random grammars, written in each way, on damaged texts beyond ASCII.

use crate::support::conformance::{check_checkpoints, check_completion, recovered};
use crate::support::numbers::Numbers;
use crate::support::random::scaled;
use std::ops::Range;
use tailwood::__private::Boundaries;
use tailwood::{Format, Grammar, Parser, Recovered, Scan, Terminal};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Contextual,
    Indentation,
    Blocks,
    Scripted,
    Antlr,
    Words,
    Given,
}

/// A token: its text or pattern in Tailwood's syntax and in ANTLR's, and a text that it matches.
struct Lexeme {
    own: &'static str,
    antlr: &'static str,
    sample: &'static str,
}

/// So many of the lexemes are literals. They come first.
const LITERALS: usize = 7;

const LEXEMES: [Lexeme; 11] = [
    Lexeme { own: r#""if""#, antlr: "'if'", sample: "if" },
    Lexeme { own: r#""fín""#, antlr: "'fín'", sample: "fín" },
    Lexeme { own: r#""(""#, antlr: "'('", sample: "(" },
    Lexeme { own: r#"")""#, antlr: "')'", sample: ")" },
    Lexeme { own: r#"";""#, antlr: "';'", sample: ";" },
    Lexeme { own: r#""→""#, antlr: "'→'", sample: "→" },
    Lexeme {
        own: r#""→→""#, antlr: "'→→'", sample: "→→"
    },
    Lexeme {
        own: r#"r"[a-zà-ÿ]+""#,
        antlr: "[a-zà-ÿ]+",
        sample: "café",
    },
    Lexeme { own: r#"r"[0-9]+""#, antlr: "[0-9]+", sample: "42" },
    Lexeme {
        own: r#"r"«[^»\n]*»""#,
        antlr: r"'«' ~[»\n]* '»'",
        sample: "«𝄞»",
    },
    Lexeme {
        own: r#"r"[α-ω]+""#,
        antlr: "[α-ω]+",
        sample: "λογ",
    },
];

/// What is put into a text to damage it.
const DAMAGE: [&str; 22] = [
    "é",
    "𝄞",
    "«",
    "»",
    "→",
    "(",
    ")",
    ":",
    "<",
    ">",
    "7",
    "if",
    " ",
    "\t",
    "\n",
    "\r\n",
    "\r",
    "\n  ",
    "\u{a0}",
    "# ñ",
    "/*",
    "/* ü /* */ */",
];

#[derive(Clone, Copy)]
enum Symbol {
    Lexeme(usize),
    Rule(usize),
    /// A lexeme that must touch the token before, where the source knows of that.
    Tight(usize),
}

/// A grammar with no names. The first alternative of a rule uses only later rules, so that each derives something.
struct Shape(Vec<Vec<Vec<Symbol>>>);

/// What the rules and tokens of a shape are called, and the order of its tokens, rules and alternatives.
struct Spelling {
    rules: Vec<String>,
    tokens: Vec<String>,
    is_reversed: bool,
}

impl Spelling {
    fn random(shape: &Shape, is_reversed: bool, numbers: &mut Numbers) -> Self {
        let mut name = |index| format!("{}{}_{index}", numbers.pick(&["a", "k", "zed"]), numbers.below(1000));
        let rules = (0..shape.0.len()).map(&mut name).collect();
        let tokens = (0..LEXEMES.len()).map(|index| name(index).to_uppercase()).collect();
        Self { rules, tokens, is_reversed }
    }
}

impl Shape {
    fn random(numbers: &mut Numbers) -> Self {
        let count = 1 + numbers.below(4);
        let mut alternative = |least_rule: usize| {
            let len = 1 + numbers.below(4);
            let symbol = |position| match numbers.below(12) {
                0..4 if least_rule < count => Symbol::Rule(least_rule + numbers.below(count - least_rule)),
                4 if position > 0 => Symbol::Tight(numbers.below(LEXEMES.len())),
                _ => Symbol::Lexeme(numbers.below(LEXEMES.len())),
            };
            (0..len).map(symbol).collect::<Vec<_>>()
        };
        Self(
            (0..count)
                .map(|rule| vec![alternative(rule + 1), alternative(0), alternative(0)])
                .collect(),
        )
    }

    /// Its rules in the syntax of `source`.
    fn rules(&self, source: Source, spelling: &Spelling) -> String {
        let symbol = |&symbol: &Symbol| match (symbol, source) {
            (Symbol::Rule(rule), _) => spelling.rules[rule].clone(),
            (Symbol::Tight(lexeme), Source::Contextual | Source::Scripted) => format!("~ {}", spelling.tokens[lexeme]),
            (Symbol::Lexeme(lexeme) | Symbol::Tight(lexeme), Source::Words) => format!("'{}'", LEXEMES[lexeme].sample),
            (Symbol::Lexeme(lexeme) | Symbol::Tight(lexeme), _) => spelling.tokens[lexeme].clone(),
        };
        let (is, end) = match source {
            Source::Antlr => (":", ";"),
            Source::Words => ("->", ""),
            _ => ("=", ";"),
        };
        let mut rules = Vec::new();
        for (alternatives, name) in self.0.iter().zip(&spelling.rules) {
            let mut written: Vec<String> = alternatives
                .iter()
                .map(|symbols| symbols.iter().map(symbol).collect::<Vec<_>>().join(" "))
                .collect();
            if spelling.is_reversed {
                written.reverse();
            }
            rules.push(format!("{name} {is} {}{end}\n", written.join(" | ")));
        }
        if spelling.is_reversed {
            rules.reverse();
        }
        rules.concat()
    }

    fn grammar(&self, source: Source, spelling: &Spelling) -> Result<Grammar, tailwood::GrammarError> {
        let rules = self.rules(source, spelling);
        let item = &spelling.rules[0];
        let declare = |line: fn(&String, &Lexeme) -> String| {
            let mut lines: Vec<_> = spelling
                .tokens
                .iter()
                .zip(&LEXEMES)
                .map(|(name, one)| line(name, one))
                .collect();
            // To ANTLR, literals must come first. Given tokens that the rules use alike have nothing but their order.
            if spelling.is_reversed && source != Source::Given {
                let (literals, patterns) = lines.split_at_mut(LITERALS);
                literals.reverse();
                patterns.reverse();
            }
            lines.concat()
        };
        let tokens = declare(|name, lexeme| format!("token {name} = {};\n", lexeme.own));
        let skips = r##"skip SPACE = r"[ \t\r\n]+"; skip LINE = r"#[^\r\n]*";
            fragment NESTED = r"(?s)/\*((?&NESTED)|.)*?\*/"; skip BLOCK = r"(?&NESTED)";"##;
        match source {
            Source::Contextual => format!("{skips} {tokens} file = {item}*;\n{rules}").parse(),
            Source::Indentation => {
                let line = format!(r#"line = {item} NEWLINE | {item} ":" NEWLINE INDENT line+ DEDENT;"#);
                format!("#![indentation] {skips} {tokens} file = line*; {line}\n{rules}").parse()
            }
            Source::Blocks => {
                let line = format!(r#"line = {item} | {item} ":" block; block = OPEN line+ % NEXT CLOSE;"#);
                format!("#![blocks] {skips} {tokens} file = block?; {line}\n{rules}").parse()
            }
            // After `<` and a count come so many characters, which may be none, and then a `>`.
            Source::Scripted => {
                let counted = r#"token COUNT = r"<[0-9]" => count; token DATA = scan data; token SHUT = ">" => shut;"#;
                let file = format!("file = ({item} | !{{ is_open }} COUNT DATA &{{ is_open }} SHUT)*;");
                let data = |scan: &Scan<Option<usize>>| {
                    let mut ends = scan.rest().char_indices().map(|(offset, _)| offset).chain([scan.rest().len()]);
                    ends.nth((*scan.state())?)
                };
                let count = |open: &mut Option<usize>, token: &str, _: &Scan| {
                    *open = token[1..].parse().ok();
                    if token == "<7" { Err("too many") } else { Ok(()) }
                };
                let grammar: Grammar = format!("{skips} {tokens} {counted} {file}\n{rules}").parse()?;
                let grammar = grammar.with_scan("data", data)?.with_effect("count", count)?;
                let grammar = grammar.with_effect("shut", |open: &mut Option<usize>, _, _| *open = None)?;
                grammar.with_predicate("is_open", |scan: &Scan<Option<usize>>| scan.state().is_some())
            }
            Source::Words => Grammar::new(&format!("file -> {item} | file {item}\n{rules}"), Format::Nltk),
            Source::Given => {
                let tokens = declare(|name, _| format!("extern token {name};\n"));
                format!("{tokens} file = {item}*;\n{rules}").parse()
            }
            Source::Antlr => {
                let tokens = declare(|name, lexeme| format!("{name}: {};\n", lexeme.antlr));
                // It has a mode that an empty token leaves, a comment that is a mode, and one that is recursive.
                let lexer = format!(
                    r"lexer grammar Words; {tokens} OPEN: '<' -> pushMode(TAG); SPACE: [ \t\r\n]+ -> skip;
                    BLOCK: '/*' (BLOCK | .)*? '*/' -> channel(HIDDEN); HASH: '#' -> more, pushMode(REMARK);
                    mode TAG; DIGITS: [0-9]+; GAP: ' ' -> skip; CLOSE: -> popMode;
                    mode REMARK; LINE: [\r\n] -> channel(HIDDEN), popMode; REST: . -> more;"
                );
                let parser = format!(
                    "parser grammar Rules; options {{ tokenVocab = Words; }}
                    file: ({item} | OPEN DIGITS CLOSE)* EOF;\n{rules}"
                );
                let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("sources");
                std::fs::create_dir_all(&folder).unwrap();
                std::fs::write(folder.join("Words.g4"), lexer).unwrap();
                std::fs::write(folder.join("Rules.g4"), parser).unwrap();
                Grammar::from_file(folder.join("Rules.g4"))
            }
        }
    }

    /// Adds a phrase of `rule` to `text`.
    fn derive(&self, rule: usize, depth: usize, numbers: &mut Numbers, text: &mut String) {
        let alternatives = &self.0[rule];
        for &symbol in if depth > 2 {
            &alternatives[0]
        } else {
            numbers.pick(alternatives)
        } {
            match symbol {
                Symbol::Rule(inner) => self.derive(inner, depth + 1, numbers, text),
                Symbol::Lexeme(lexeme) | Symbol::Tight(lexeme) => {
                    text.push_str(LEXEMES[lexeme].sample);
                    text.push(' ');
                }
            }
        }
    }

    /// A few lines that are about right, with up to three slips.
    fn text(&self, source: Source, numbers: &mut Numbers) -> String {
        let mut text = String::new();
        let mut depth = 0;
        for _ in 0..1 + numbers.below(3) {
            text.push_str(&"  ".repeat(depth));
            self.derive(0, 1, numbers, &mut text);
            match (source, numbers.below(3)) {
                (Source::Indentation | Source::Blocks, 0) => {
                    text.push(':');
                    depth += 1;
                }
                (Source::Scripted, 0) => text.push_str(numbers.pick::<&str>(&["<0>", "<2é»>", "<3 #\n>"])),
                (Source::Antlr, 0) => text.push_str("<1"),
                _ => depth -= numbers.below(depth + 1),
            }
            text.push('\n');
        }
        for _ in 0..numbers.below(4) {
            let start = text.floor_boundary(numbers.below(text.len() + 1));
            let end = text.floor_boundary(start + numbers.below(2) * numbers.below(8));
            let is_lost = numbers.below(4) == 0;
            text.replace_range(
                start..end,
                if is_lost {
                    ""
                } else {
                    DAMAGE[numbers.below(DAMAGE.len())]
                },
            );
        }
        text
    }
}

/// The words of `text` that are samples, as a user's lexer would give them. It takes all else for a skip.
fn given_tokens(parser: &Parser<'_>, spelling: &Spelling, text: &str) -> Vec<(Terminal, Range<usize>)> {
    let token = |word: &str| {
        let lexeme = LEXEMES.iter().position(|lexeme| lexeme.sample == word)?;
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Some((parser.token(&spelling.tokens[lexeme])?, start..start + word.len()))
    };
    text.split_whitespace().filter_map(token).collect()
}

/// Where the errors are, and the tokens of the repaired text, in words that no spelling changes.
fn repairs(recovered: &Recovered<'_>, spelling: &Spelling) -> Vec<String> {
    let unnamed = |mut name: String| {
        for (own, lexeme) in spelling.tokens.iter().zip(&LEXEMES) {
            name = name.replace(own, lexeme.sample);
        }
        name
    };
    let errors = recovered.errors.iter().map(|error| format!("error at {:?}", error.span()));
    let tree = recovered.forest.trees().next().unwrap().to_string();
    let made_up = tree
        .split("(!missing ")
        .skip(1)
        .map(|rest| unnamed(rest[..rest.find("\")").unwrap()].to_owned()));
    let tokens = recovered.forest.tokens().map(|token| format!("{:?}", token.span()));
    errors.chain(tokens).chain(made_up).collect()
}

fn conforms(source: Source) {
    let mut numbers = Numbers(21);
    let mut grammars = 0;
    let mut right = 0;
    let mut wrong = 0;
    let mut tokens_read = 0;
    for _ in 0..scaled(40) {
        let shape = Shape::random(&mut numbers);
        let spellings = [false, true].map(|is_reversed| Spelling::random(&shape, is_reversed, &mut numbers));
        // ANTLR refuses some kinds of left recursion.
        let [Ok(first), Ok(second)] = spellings.each_ref().map(|spelling| shape.grammar(source, spelling)) else {
            continue;
        };
        grammars += 1;
        for _ in 0..8 {
            let text = shape.text(source, &mut numbers);
            let context = format!("{text:?} in\n{}", shape.rules(source, &spellings[0]));
            let [own, respelt] = [(&first, &spellings[0]), (&second, &spellings[1])].map(|(grammar, spelling)| {
                let parser = grammar.parser();
                let given = (source == Source::Given).then(|| given_tokens(&parser, spelling, &text));
                tokens_read += check_checkpoints(&parser, &text, given.as_deref());
                let recovered = recovered(&parser, &text, given.as_deref());
                *(if recovered.errors.is_empty() {
                    &mut right
                } else {
                    &mut wrong
                }) += 1;
                repairs(&recovered, spelling)
            });
            assert_eq!(own, respelt, "{context}");
            // Completion needs a lexer.
            if source != Source::Given {
                for offset in 0..=text.len() {
                    check_completion(&first.parser(), &text, offset);
                }
            }
        }
    }
    assert!(
        grammars > scaled(20) && right > scaled(40) && wrong > scaled(200) && tokens_read > scaled(2000),
        "{grammars} {right} {wrong}"
    );
}

#[test]
fn the_contextual_lexer_conforms() {
    conforms(Source::Contextual);
}

#[test]
fn indentation_conforms() {
    conforms(Source::Indentation);
}

#[test]
fn blocks_conform() {
    conforms(Source::Blocks);
}

#[test]
fn a_lexer_with_hooks_conforms() {
    conforms(Source::Scripted);
}

#[test]
fn antlrs_lexer_conforms() {
    conforms(Source::Antlr);
}

#[test]
fn words_conform() {
    conforms(Source::Words);
}

#[test]
fn given_tokens_conform() {
    conforms(Source::Given);
}
