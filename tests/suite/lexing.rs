//! The three rules for tokens, and the declarations that bend them.

use crate::support::numbers::Numbers;
use crate::{count, load, trees};
use tailwood::{Child, ErrorKind, Grammar};

fn tokens(grammar: &Grammar, input: &str) -> Vec<String> {
    grammar.parse(input).unwrap().tokens().map(|token| token.to_string()).collect()
}

#[test]
fn the_longest_match_is_among_the_terminals_that_can_come() {
    let grammar = load(r#"S = Type (">>" "1")?; Type = "T" ("<" Type ">")?;"#);
    assert_eq!(tokens(&grammar, "T<T<T>>>>1"), ["T", "<", "T", "<", "T", ">", ">", ">>", "1"]);
}

#[test]
fn a_literal_beats_a_pattern_and_both_beat_a_skip() {
    let grammar = load(r#"skip r"[a-z]"; S = "a" => Literal | r"[ab]" => Pattern;"#);
    assert_eq!(
        [trees(&grammar, "a"), trees(&grammar, "cb")],
        [[r#"(Literal "a")"#], [r#"(Pattern "b")"#]]
    );
}

#[test]
fn patterns_that_tie_are_all_kept() {
    let grammar = load(r#"token INT = r"[0-9]+"; token HEX = r"[0-9a-f]+"; S = INT | HEX;"#);
    assert_eq!([count(&grammar, "12"), count(&grammar, "1f")], ["2", "1"]);
    let forest = grammar.parse("12").unwrap();
    let name = |one: tailwood::Alternative<'_>| {
        if let Child::Token(leaf) = one.children()[0] {
            leaf.name().to_owned()
        } else {
            String::new()
        }
    };
    assert_eq!(forest.root().alternatives().map(name).collect::<Vec<_>>(), ["INT", "HEX"]);
    assert_eq!(
        forest.tree().unwrap_err().notes()[1],
        r#"reading 2: (S HEX:"12"), by alternative 2"#
    );
}

#[test]
fn a_keyword_does_not_end_inside_a_word() {
    let grammar = load(r#"skip " "; S = "var" r"\w+" | "+" r"\w+";"#);
    assert_eq!(
        ["varé", "var_", "var1", "var é", "+x"].map(|input| count(&grammar, input)),
        ["0", "0", "0", "1", "1"]
    );
    assert_eq!(
        grammar.parse("varx").unwrap_err().notes(),
        [r#""var" does not match before a letter, digit or `_`"#]
    );
    assert_eq!(count(&load(r#"S = "var" r"\w+";"#), "varx"), "1");
}

#[test]
fn a_reserved_token_never_matches_a_literal_nor_a_piece_of_one() {
    let grammar = load(r#"#[reserved] token NAME = r"[a-z]+"; S = "=" NAME NAME? | "let";"#);
    assert_eq!(["=let", "=lets", "=le"].map(|input| count(&grammar, input)), ["0", "1", "1"]);
    assert_eq!(
        grammar.parse("=let").unwrap_err().notes(),
        [r#""let" is a reserved word, so it cannot be NAME"#]
    );
}

#[test]
fn a_longer_word_is_not_called_reserved() {
    let error = load(r#"skip " "; #[reserved] token N = r"[a-z]+"; S = "!" N | "if";"#)
        .parse("!if2")
        .unwrap_err();
    assert_eq!((error.found(), error.notes()), (Some("if2"), &[][..]));
}

#[test]
fn a_soft_literal_ties_with_patterns() {
    let grammar = load(
        r#"skip " "; soft "match"; #[reserved] token NAME = r"[a-z]+"; S = "match" NAME => Match | NAME "=" NAME => Set | "if";"#,
    );
    assert_eq!(trees(&grammar, "match match"), [r#"(Match "match" "match")"#]);
    assert_eq!(trees(&grammar, "match = x"), [r#"(Set "match" "=" "x")"#]);
    assert_eq!(count(&grammar, "if = x"), "0");
}

#[test]
fn ignore_case_holds_for_literals_only() {
    let grammar =
        load(r#"#![ignore_case] skip " "; #[reserved] token NAME = r"[A-Z]+"; S = "select" NAME "É"? | "SELECT" "*";"#);
    assert_eq!(
        ["SeLeCt X é", "select *", "select x", "select SELECT"].map(|input| count(&grammar, input)),
        ["1", "1", "0", "0"]
    );
}

#[test]
fn functions_match_tokens_and_skips() {
    fn nested(text: &str) -> Option<usize> {
        let mut depth = 0;
        let closes = |byte| {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            depth == 0
        };
        text.starts_with('{')
            .then(|| text.bytes().position(closes))?
            .map(|last| last + 1)
    }
    let word = |text: &str| Some(text.bytes().take_while(u8::is_ascii_lowercase).count());
    let bare = load(
        r#"skip fn nested; skip " "; #[reserved] token WORD = fn word; S = ("if" | "{" | ":" WORD | ":" r"x+" "!")*;"#,
    );
    assert_eq!(bare.parse("if").unwrap_err().kind(), ErrorKind::Usage);
    assert!(bare.with_function("other", word).is_err());
    let grammar = bare
        .with_function("word", word)
        .unwrap()
        .with_function("nested", nested)
        .unwrap();
    assert_eq!(
        tokens(&grammar, "if {a{b}} :iffy :xx! :xx {"),
        ["if", ":", "iffy", ":", "xx", "!", ":", "xx", "{"]
    );
    assert_eq!(count(&grammar, ":if"), "0");
    for wrong in [|_: &str| Some(1), |_: &str| Some(usize::MAX)] {
        let error = grammar.with_function("word", wrong).unwrap().parse("é").unwrap_err();
        assert_eq!(
            error.message(),
            "`word` gave a length that is past the end of the text or inside a character"
        );
    }
}

#[test]
fn a_restriction_holds_where_its_token_could_not_have_come() {
    for (declarations, next) in [("", "N"), ("", r#"(N | "!")"#), (r#"soft "end";"#, "N")] {
        let grammar = load(&format!(
            r#"skip " "; {declarations} token N = r"[a-z]+"; S = Go {next}; Go = "go" !"end";"#
        ));
        assert_eq!(
            ["go end", "go ends", "go en"].map(|input| count(&grammar, input)),
            ["0", "1", "1"]
        );
        assert_eq!(
            grammar.parse("go end").unwrap_err().notes(),
            [r#"the grammar has "end" only after a `!`, to forbid it"#]
        );
    }
    let grammar = load(r#"S = ((() !"{{") r"[a-z{]")*;"#);
    assert_eq!(["a{b{", "a{{b"].map(|input| count(&grammar, input)), ["1", "0"]);
}

#[test]
fn an_empty_alternative_can_be_restricted() {
    let grammar = load(r#"S = "i" S Else | "s"; Else = "e" S | !"e";"#);
    assert_eq!(
        trees(&grammar, "iises"),
        [r#"(S "i" (S "i" (S "s") (Else "e" (S "s"))) (Else))"#]
    );
}

/// The rules for tokens, applied by trying every terminal that `complete` allows at every length.
#[test]
fn lexing_follows_its_definition_on_random_grammars() {
    type Test = fn(&str) -> bool;
    let patterns: [(&str, Test); 3] = [
        ("a+", |text| text.bytes().all(|byte| byte == b'a')),
        ("[ab]b?", |text| matches!(text, "a" | "b" | "ab" | "bb")),
        ("[^c]*c", |text| text.find('c') == Some(text.len() - 1)),
    ];
    let mut numbers = Numbers(9);
    let mut accepted = 0;
    for _ in 0..300 {
        let mut symbol = || *numbers.pick(&["P0", "P1", "P2", "\"a\"", "\"ab\"", "\"b\"", "\"bab\"", "\"c\""]);
        let declarations: String = patterns
            .iter()
            .zip(0..)
            .map(|((pattern, _), at)| format!("token P{at} = r\"{pattern}\";"))
            .collect();
        let rules = format!(
            "S = () | {} {} S | {} T; T = {} | {} {} S;",
            symbol(),
            symbol(),
            symbol(),
            symbol(),
            symbol(),
            symbol()
        );
        let grammar = load(&(declarations + &rules));
        for _ in 0..40 {
            let input: String = (0..numbers.below(8))
                .map(|_| *numbers.pick(&['a', 'a', 'b', 'b', 'c']))
                .collect();
            // Each way to read the tokens so far. Patterns that tie make several.
            let mut readings = vec![Vec::new()];
            let mut spans = Vec::new();
            let mut at = 0;
            let parser_after = |reading: &[tailwood::Terminal]| {
                let mut parser = grammar.parser().tokens("");
                for &terminal in reading {
                    parser.push(terminal, (), 0..0).unwrap();
                }
                parser
            };
            while at < input.len() && !readings.is_empty() {
                let mut matches = Vec::new();
                for (reading, next) in readings
                    .iter()
                    .flat_map(|one| parser_after(one).expected().unwrap().into_iter().map(move |next| (one, next)))
                {
                    let Some(terminal) = next.terminal() else { continue };
                    let fits = |text: &str| {
                        next.literal().map_or_else(
                            || patterns[next.to_string()[1..].parse::<usize>().unwrap()].1(text),
                            |literal| literal == text,
                        )
                    };
                    let longest = (at + 1..=input.len()).rfind(|&end| fits(&input[at..end]));
                    matches.extend(
                        longest.map(|end| ((end, next.literal().is_some()), [&reading[..], &[terminal]].concat())),
                    );
                }
                let best = matches.iter().map(|(rank, _)| *rank).max().unwrap_or_default();
                readings = matches
                    .into_iter()
                    .filter(|(rank, _)| *rank == best)
                    .map(|(_, reading)| reading)
                    .collect();
                spans.push(at..best.0);
                at = best.0;
            }
            let trees: u64 = readings
                .iter()
                .filter_map(|reading| parser_after(reading).finish().ok()?.count().to_u64())
                .sum();
            let found = grammar
                .parse(&input)
                .ok()
                .map(|forest| (forest.count(), forest.tokens().map(|token| token.span()).collect::<Vec<_>>()));
            assert_eq!(found, (trees > 0).then(|| (trees.into(), spans)), "{rules} on {input}");
            accepted += usize::from(trees > 0);
        }
    }
    assert!(accepted > 2000, "{accepted}");
}

/// The greedy token wastes so much on the leading `!`s that the rest is read by the guided scan.
#[test]
fn a_token_that_cannot_come_changes_nothing_on_random_grammars() {
    let declarations = r##"skip r" +"; skip r"#[^\n]*\n"; skip r"\n"; skip r"\n *1'"; soft "é";
        token BREAK = r"\n(?! *a)"; token SPACES = r"  +"; #[reserved] token WORD = r"[a-cé]+"; token AHEAD = r"a+(?=b)|abcc"; token APART = r"[0-9]+\b";
        token QUOTED = r"'[^']*'"; token REST = r"[^c]*c";"##;
    let symbols = [
        "WORD", "AHEAD", "APART", "QUOTED", "REST", "BREAK", "SPACES", r#""a""#, r#""ab""#, r#""é""#, r#""'""#,
        r#""1""#,
    ];
    let mut numbers = Numbers(27);
    let mut accepted = 0;
    for _ in 0..150 {
        let joint = *numbers.pick(&["", "", "~"]);
        let ending = *numbers.pick(&["", "| &BREAK \"1\"", "| #[fallback] &BREAK ()", "| !SPACES \"a\" \"1\""]);
        let [a, b, c, d, e, f] = [(); 6].map(|()| *numbers.pick(&symbols));
        let rules = format!(
            r#"pub Top = "!"* S | "é" "!"; S = () | {a} {joint} {b} S | {c} T; T = {d} !{a} | {e} {f} S | S {ending};"#
        );
        let plain = load(&format!("{declarations} {rules}"));
        let greedy = load(&format!(r#"{declarations} {rules} pub Unused = r"[^$]+";"#));
        for _ in 0..60 {
            let pieces = ["a", "a", "b", "c", "é", "1", " ", " ", "'", "'λ'", "#λ\n", "\n", "\n"];
            let tail: String = (0..numbers.below(7)).map(|_| *numbers.pick(&pieces)).collect();
            let input = "! ".repeat(40) + &tail;
            let [wanted, found] = [&plain, &greedy].map(|grammar| {
                // The words and the place of an error depend on what else could have matched.
                let outcome = grammar.parse(&input).ok();
                outcome.map(|forest| Vec::from_iter(forest.trees().take(5).map(|tree| tree.to_json())))
            });
            accepted += usize::from(wanted.is_some() && !tail.trim().is_empty());
            assert_eq!(found, wanted, "{rules} on {tail:?}");
        }
    }
    assert!(accepted > 500, "{accepted}");
}

#[test]
fn a_token_that_cannot_come_takes_next_to_no_work() {
    let json = include_str!("../../examples/grammars/json.tw");
    let text = format!("[{}0]", r#"{"größe": [1.5, true], "b": null}, "#.repeat(2000));
    let work = |added: &str| load(&format!("{json} {added}")).parse(&text).unwrap().work();
    for rule in [r#"pub Unused = r"[^$]+";"#, r#"Value |= "<" ~ r"[^>]+" ~ ">";"#] {
        assert!(work(rule) < work("") * 11 / 10, "{rule}");
    }
}
