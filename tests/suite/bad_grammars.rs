//! Errors and warnings for grammars that are loaded at run time. `tests/ui` has those of `grammar!`.

use crate::{load, on_small_stack};
use tailwood::{Format, Grammar};

pub fn faults(text: &str, format: Format) -> Vec<String> {
    let error = Grammar::new(text, format).unwrap_err();
    error
        .diagnostics()
        .iter()
        .map(|fault| format!("{}:{}: {}", fault.line(), fault.column(), fault.message()))
        .collect()
}

#[test]
fn each_fault_has_its_place_and_cause() {
    let cases = [
        ("", "0:0: the grammar has no rule to start from"),
        ("S = ;", "1:5: expected a literal, a pattern, a name or `(`, found `;`"),
        ("S = T\nT = \"a\";", "1:5: a `;` is missing after this"),
        ("S = \"a", "1:5: this string is never closed"),
        ("S = (\"a\"];", "1:9: expected `)`, found `]`"),
        ("S = 'a';", "1:5: expected a string, found `'a'`"),
        (r#"S = "\d";"#, "1:5: this string has an escape that Rust does not know"),
        (r#"S = "";"#, "1:5: a literal cannot be empty"),
        (r#"S = r"(?<=a)b";"#, "1:5: bad pattern: lookbehind is not supported"),
        (
            r#"S = r"a(?=b(?!c))";"#,
            "1:5: a lookahead cannot hold another, or a recursive fragment",
        ),
        (r#"S = r"(?=a)";"#, "1:5: this pattern can match nothing"),
        (r#"S = r"a"i;"#, "1:5: only a literal takes the suffix `i`"),
        (r#"#![word(r"ab")] S = "a";"#, "1:9: `word` takes one class of characters"),
        (r#"S = #[tight] "a";"#, "1:7: `#[tight]` applies only to a rule"),
        (
            r#"S = #[level(a)] "a" > #[level(a)] "-" S;"#,
            "1:31: the level `a` is declared twice",
        ),
        (r#"fragment A = r"a(?&A)"; S = r"(?&A)";"#, "1:29: this pattern matches no text"),
        (r#"S = r"a(?&B)";"#, "1:5: there is no fragment `B`"),
        (r#"S = "a"{3,2};"#, "1:5: the least count is greater than the most"),
        (r#"S = "a" ~;"#, "1:9: `~` needs a part after it"),
        (r#"S = "a" !S;"#, "1:10: `!` takes one token, or a choice of single tokens"),
        (r#"S = a:"a" a:"b";"#, "1:11: this alternative already has a field `a`"),
        (r#"S -> u8 = a:"a" => count(a);"#, "1:20: an action needs braces: `=> { … }`"),
        (r#"S -> u8 = "a" => 1;"#, "1:18: an action needs braces: `=> { … }`"),
        (
            r#"#[serde(skip)] skip " "; S = "a";"#,
            "1:3: an attribute for Rust applies only to a rule, an alternative or a field",
        ),
        (r#"soft "x"; S = "a";"#, r#"1:6: no rule has the literal "x""#),
        (r#"S = L<"a", "b">; L<T> = T;"#, "1:5: `L` takes 1 argument, not 2"),
        (r#"pub L<T> = T;"#, "1:5: a rule with parameters cannot be an entry point"),
        (
            r#"#[reserved] S = "a";"#,
            "1:3: `#[reserved]` applies only to a `token` with a pattern or function",
        ),
        (
            r#"extern token A; skip " "; S = A;"#,
            "1:22: this cannot take effect: with `extern token`, your own lexer makes all tokens",
        ),
        (r#"S = T "a"; T = "(" T ")";"#, "1:12: `T` derives nothing"),
        (r#"#![fast] S = "a";"#, "1:4: there is no option `fast`"),
    ];
    for (text, expected) in cases {
        assert_eq!(faults(text, Format::Tailwood), [expected], "{text}");
    }
}

#[test]
fn all_faults_come_at_once_and_none_follows_from_another() {
    let text = "S = A B C Tpo;\nA = | ;\ntoken B = 5;\nC = r\"(\";\nTop = \"a\";\nTop = \"b\";";
    let places: Vec<String> = faults(text, Format::Tailwood)
        .iter()
        .map(|fault| fault.split(": ").next().unwrap().to_owned())
        .collect();
    assert_eq!(places, ["1:11", "2:7", "3:11", "4:5", "6:1"]);
    assert!(text.parse::<Grammar>().unwrap_err().to_string().contains("did you mean `Top`?"));
}

#[test]
fn grammars_that_would_explode_get_an_error() {
    let doubling: String = (0..40).map(|at| format!("A{at} = A{0} A{0};", at + 1)).collect();
    let cases = [
        (
            format!("S = {}\"a\"{};", "(".repeat(5000), ")".repeat(5000)),
            "nested more than 64 deep",
        ),
        (format!("S = \"a\"{};", "?".repeat(5000)), "nested more than 64 deep"),
        (
            format!("S = {}\"a\"{}; L<T> = T;", "L<".repeat(5000), ">".repeat(5000)),
            "nested more than 64 deep",
        ),
        (format!("S = r\"{}a{}\";", "(".repeat(5000), ")".repeat(5000)), "bad pattern"),
        (r#"S = "x"{1,1000000000};"#.to_owned(), "a count may be at most 4096"),
        (
            r#"S = r"[ab]*a[ab]{30}" "x";"#.to_owned(),
            "1:5: this pattern makes the lexer's automaton too large",
        ),
        (
            r#"S = "x" r"((a{1000}){1000}){1000}";"#.to_owned(),
            "1:9: this pattern makes the lexer's automaton too large",
        ),
        (
            r#"S = P<"a">; P<T> = T | P<(T "a")> P<(T "b")>;"#.to_owned(),
            "`P` is instantiated with ever new arguments",
        ),
        (
            r#"S = P<"a">; P<T> = T | P<(T T)>;"#.to_owned(),
            "`P` is instantiated with ever new arguments",
        ),
        (doubling + "A40 = ();", "can be empty by a tree of more than 100000 nodes"),
    ];
    for (text, expected) in cases {
        let faults = faults(&text, Format::Tailwood);
        assert!(faults.len() == 1 && faults[0].contains(expected), "{faults:?}");
    }
    assert!(faults(&format!("s = {}a", "(".repeat(5000)), Format::Abnf)[0].contains("nested more than 64 deep"));
}

#[test]
fn a_chain_of_thousands_of_rules_needs_no_stack() {
    let chain: String = (0..5000).map(|at| format!("A{at} = A{};", at + 1)).collect();
    on_small_stack(move || assert_eq!(load(&(chain + "A5000 = \"a\";")).parse("a").unwrap().nodes().count(), 5001));
}

#[test]
fn suspect_rules_get_warnings() {
    let grammar = load(r#"token T = "t"; S = S | "a"; Unused = "b"; _Spare = "c"; L<X> = X;"#);
    let expected = [
        "the token `T` is never used",
        "`S` is cyclic: it derives itself, so it has infinitely many trees",
        "the rule `Unused` is never used",
        "the rule `L` is never used",
    ];
    assert_eq!(
        grammar.warnings().iter().map(|warning| warning.message()).collect::<Vec<_>>(),
        expected
    );
    assert!(grammar.with_start("Unused").unwrap().parse("b").is_ok());
    assert_eq!(
        grammar.with_start("Unusde").unwrap_err().to_string(),
        "grammar: there is no rule `Unusde` to start from\n  = did you mean `Unused`?"
    );
}

#[test]
fn a_diagnostic_has_the_bytes_of_its_place() {
    let text = "// é\nS = Missing;";
    assert_eq!(
        &text[text.parse::<tailwood::Grammar>().unwrap_err().diagnostics()[0].span()],
        "Missing"
    );
}

#[test]
fn a_grammar_that_starts_with_any_sign_gets_an_error() {
    for sign in (' '..='~').filter(char::is_ascii_punctuation).filter(|&sign| sign != '_') {
        let error = format!("{sign}a").parse::<tailwood::Grammar>().unwrap_err();
        assert!(error.to_string().starts_with("grammar:1:"), "{error}");
    }
}
