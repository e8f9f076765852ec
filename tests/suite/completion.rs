//! Completion at a cursor.

use crate::load;
use tailwood::Grammar;

fn types() -> Grammar {
    load(
        r##"skip r"\s+"; skip r"#[^\n]*"; #[reserved] token NAME = r"[a-z]+"; token TEXT = r"'[^'\n]*'";
        File = Item*;
        Item = "union" NAME "=" Type ";" | "unit" NAME ";" | "let" NAME ("=" | "+=") Value ";" | "@import" TEXT ";";
        Type = NAME | "int";
        Value = NAME | TEXT | Value "+" NAME;"##,
    )
}

/// The text to replace, the terminals and the rules, with the cursor at the `|`.
fn offers(grammar: &Grammar, text: &str) -> String {
    let offset = text.find('|').unwrap();
    let text = text.replace('|', "");
    let completion = grammar.parser().complete_at(&text, offset).unwrap();
    format!(
        "{:?} {:?} {}",
        &text[completion.replace],
        completion.terminals,
        completion.rules.join(" ")
    )
}

#[test]
fn a_half_typed_word_is_completed_and_replaced_whole() {
    assert_eq!(offers(&types(), "unit a; un|"), r#""un" ["union", "unit"] Item"#);
    assert_eq!(offers(&types(), "unit a; unio|x b = int;"), r#""uniox" ["union"] Item"#);
    assert_eq!(offers(&types(), "unit a; @im|"), r#""@im" ["@import"] Item"#);
    assert_eq!(offers(&types(), "union a = i|;"), r#""i" [NAME, "int"] Type"#);
}

#[test]
fn between_tokens_all_that_may_follow_is_offered() {
    assert_eq!(offers(&types(), "let a = |;"), r#""" [NAME, TEXT] Value"#);
    assert_eq!(offers(&types(), "let a = b +|"), r#""" [NAME] "#);
    assert_eq!(types().parser().complete_at("é", 1).unwrap().replace, 0..0);
    assert_eq!(types().parser().complete_at("unit ", 99).unwrap().replace, 5..5);
}

#[test]
fn earlier_errors_are_repaired() {
    assert_eq!(
        offers(&types(), "unit a\nlet b = ? c;\nunion d = in|"),
        r#""in" [NAME, "int"] Type"#
    );
    assert_eq!(offers(&types(), "let a = 'open;\nunion d = |"), r#""" [NAME, "int"] Type"#);
    assert_eq!(offers(&types(), "unit a\nun|"), r#""un" ["union", "unit"] Item"#);
}

#[test]
fn nothing_is_offered_in_a_string_or_a_comment() {
    for text in [
        "let a = 'b un|';",
        "let a = 'un|",
        "let a = '|';",
        "unit a; # un|",
        "# |\nunit a;",
        "unit a; zz|",
    ] {
        assert_eq!(offers(&types(), text), r#""" [] "#, "{text}");
    }
    assert_eq!(offers(&types(), "# a\nle|"), r#""le" ["let"] File Item"#);
}

#[test]
fn the_indentation_of_the_cursor_counts() {
    let grammar = load(r#"#![indentation] S = ("if" B ("else" B)? | "exit" NEWLINE)*; B = NEWLINE INDENT S DEDENT;"#);
    assert_eq!(offers(&grammar, "if\n  exit\n  e|"), r#""e" ["exit"] "#);
    assert_eq!(offers(&grammar, "if\n  exit\ne|"), r#""e" ["else", "exit"] "#);
}

#[test]
fn every_format_has_completion() {
    let grammars = [
        ("S -> 'the' N\nN -> 'cat' | 'car' | 'dog'", tailwood::Format::Nltk),
        (
            "grammar G; s : 'the' n ; n : 'cat' | 'car' | 'dog' ; WS : ' ' -> skip ;",
            tailwood::Format::Antlr,
        ),
    ];
    for (text, format) in grammars {
        let completion = Grammar::new(text, format).unwrap().parser().complete_at("the ca", 6).unwrap();
        assert_eq!(
            (completion.replace, completion.terminals.len(), completion.rules.len()),
            (4..6, 2, 1),
            "{text}"
        );
    }
    let letters = Grammar::new("s = \"cat\" / \"car\" / \"dog\"\n", tailwood::Format::Abnf).unwrap();
    let completion = letters.parser().complete_at("ca", 2).unwrap();
    assert_eq!(
        (completion.replace, completion.terminals.len()),
        (2..2, 2),
        "each letter is a token"
    );
}

fn conditions() -> Grammar {
    load(
        r#"skip r"\s+"; skip r"/\*(?s:.)*?\*/"; skip r"//.*"; #[reserved] token NAME = r"[a-z]+"; token TEXT = r"'[^'\n]*'";
        S = ("let" NAME "=" E ";" | "return" ";" | E ";")*; E = NAME | TEXT | "!" E | E "(" E ")" | E ("==" | "!=") E;"#,
    )
}

#[test]
fn a_string_or_comment_is_known_over_several_lines_and_after_an_error() {
    for text in ["/*\n let a = b;\n re|\n*/", "a\n'b |c';", "a ? // b |\n"] {
        assert_eq!(offers(&conditions(), text), r#""" [] "#, "{text}");
    }
    assert_eq!(offers(&conditions(), "f('x);\nre|"), r#""re" [NAME, "return"] E"#);
}

#[test]
fn a_half_typed_operator_is_replaced_unless_it_can_stand_there() {
    assert_eq!(offers(&conditions(), "a =|"), r#""=" ["=="] "#);
    assert_eq!(offers(&conditions(), "a !|"), r#""!" ["!="] "#);
    assert_eq!(offers(&conditions(), "let a =|"), r#""" [NAME, TEXT, "!"] E"#);
}

#[test]
fn nothing_is_offered_in_a_nested_comment() {
    let grammar = load(r#"skip r"\s+"; fragment C = r"(?s)/\*((?&C)|.)*?\*/"; skip r"(?&C)"; S = ("let" ";")*;"#);
    for text in ["/* le| */", "/* /* */ le| */", "/* /* le| */ */ let;", "let; /* é le|"] {
        assert_eq!(offers(&grammar, text), r#""" [] "#, "{text}");
    }
    assert_eq!(offers(&grammar, "/* /* */ */ le|"), r#""le" ["let"] S"#);
}

#[test]
fn antlrs_lexer_heeds_what_is_typed() {
    let text =
        r#"grammar G; s: 'print' (ID | STR | N) EOF; STR: '"' ~'"'* '"'; ID: [a-zé]+; N: [0-9]+; WS: ' ' -> skip;"#;
    let grammar = Grammar::new(text, tailwood::Format::Antlr).unwrap();
    assert_eq!(offers(&grammar, "print aé|"), r#""aé" [ID] "#);
    assert_eq!(offers(&grammar, "print 1|"), r#""1" [N] "#);
    assert_eq!(offers(&grammar, "print \"a b|\""), r#""" [] "#);
}

#[test]
fn a_word_in_another_case_is_completed_and_a_wrong_one_is_not_added_to() {
    let grammar = Grammar::new("S -> 'the' N 'with' N\nN -> 'Cat'", tailwood::Format::Nltk).unwrap();
    assert_eq!(offers(&grammar, "the c|"), r#""c" ["Cat"] N"#);
    assert_eq!(offers(&grammar, "the dog wi|"), r#""" [] "#);
}

#[test]
fn half_a_number_is_no_string() {
    let grammar = load(r#"skip " "; token N = r"[0-9]+(\.[0-9]+)?"; token C = r"'.'"; S = "let" (N | C)*;"#);
    assert!(offers(&grammar, "let 1.|5").contains("[N"));
    assert_eq!(offers(&grammar, "let 'a|'"), r#""" [] "#);
}

#[test]
fn nothing_is_offered_in_an_escape_or_in_the_opening_of_a_comment() {
    let grammar = crate::load(
        r#"skip " "; skip r"--.*"; token STR = r"'([^'\\]|\\[n']|\\u\{[0-9]+\})*'";
        P = ("say" E ";")*; E = STR | "-" E | E "," STR;"#,
    );
    for marked in [
        r"say 'a\|q';",
        r"say 'é\|';",
        r"say '\u{|}';",
        r"say 'a\q s|';",
        "say 'a'; -|- x",
    ] {
        let completion = grammar
            .parser()
            .complete_at(&marked.replace('|', ""), marked.find('|').unwrap());
        assert_eq!(completion.unwrap().terminals, [], "{marked}");
    }
    let after = grammar.parser().complete_at(r"say 'a\q' ;", 10).unwrap();
    assert_eq!(after.terminals.len(), 2);
}
