//! Conditions, flags, fallbacks and `#[error]`, where neither the cases nor the random grammars reach.

use crate::bad_grammars::faults;
use crate::{count, load, trees};
use tailwood::analysis::{Generator, find_ambiguity};
use tailwood::{ErrorKind, Format, Grammar, Verdict};

const LINES: &str = r#"skip " "; skip "\n"; token NL = "\n"; #[reserved] token NAME = r"\p{L}+";"#;

fn with_lines(rules: &str) -> Grammar {
    load(&format!("{LINES} {rules}"))
}

/// The text and the message of each error that recovery finds.
fn mistakes<'t>(grammar: &Grammar, input: &'t str) -> Vec<(&'t str, String)> {
    let errors = grammar.parser().recover(input).unwrap().errors;
    errors
        .iter()
        .map(|error| (&input[error.span()], error.message().to_owned()))
        .collect()
}

#[test]
fn each_misuse_is_an_error_at_its_place() {
    let cases = [
        (r#"S = "a"[+F];"#, "1:10: there is no flag `F`"),
        (r#"S = "a"[+S];"#, "1:10: there is no flag `S`"),
        (r#"#[when(F)] skip " "; S = "a";"#, "1:8: there is no flag `F`"),
        (r#"flag F; S = F "a";"#, "1:13: `F` is a flag, and takes no text"),
        (r#"flag F; S = "a"[+F, -F];"#, "1:22: `F` is already turned on or off here"),
        (r#"flag F, G; S = "a"[+F, G];"#, "1:24: expected `+` or `-`, found `G`"),
        (r#"flag F; S = &~F "a";"#, "1:15: a flag touches nothing"),
        (r#"flag S; S = "a"; T = "b";"#, "1:9: `S` is defined twice"),
        (r#"flag F; S = &F "a";"#, "1:9: `S` derives nothing"),
        (r#"flag F; S = "b" | #[when(F)] "a";"#, "1:26: `#[when]` applies only to a skip"),
        (
            r#"flag F; #[when(F)] token A = "a"; S = A;"#,
            "1:16: `#[when]` applies only to a skip",
        ),
        (
            r#"S = &T "a"; T = "a" "b";"#,
            "1:6: `&` takes one token, or a choice of single tokens",
        ),
        (
            r#"S = !T "a"; T = "b" !"c";"#,
            "1:6: `!` takes one token, or a choice of single tokens",
        ),
        (
            r#"S = "a" | #[fallback] T; T = "b"?;"#,
            "1:13: a fallback must take no token, but this one has T",
        ),
        (r#"#[fallback] S = "a";"#, "1:3: `#[fallback]` applies only to an alternative"),
        (r#"S = "a" | #[error] "b";"#, "1:13: `#[error]` needs a message"),
        (r#"S = "a" | #[error(" ")] "b";"#, "1:13: this `#[error]` has no message"),
        (
            r#"S = "a" | #[error("b")] #[fallback] ();"#,
            "1:27: an `#[error]` alternative cannot be a fallback",
        ),
        (r#"S = #[error("b")] "a";"#, "1:1: `S` derives nothing"),
        (r#"S = "a" ~ EOF;"#, "1:11: `~` needs a part that takes text"),
        (r#"S = EOF*;"#, "1:5: `EOF` can be empty, so it cannot be repeated without end"),
    ];
    for (text, expected) in cases {
        assert_eq!(faults(text, Format::Tailwood), [expected], "{text}");
    }
}

#[test]
fn too_many_copies_or_flags_are_refused() {
    let grammar = |count: usize| {
        let flags: Vec<String> = (0..count).map(|number| format!("F{number}")).collect();
        let uses = flags
            .iter()
            .map(|flag| format!(r#"| "{flag}" S[+{flag}] | &{flag} "is{flag}""#));
        format!("flag {};\nS = () {};", flags.join(", "), uses.collect::<String>())
    };
    assert_eq!(count(&load(&grammar(6)), "F1F4isF1"), "1");
    let too_many = "2:1: with the copies of `S` for its flags, the grammar needs more than 1000000 productions";
    assert_eq!(faults(&grammar(64), Format::Tailwood), [too_many]);
    assert!(faults(&grammar(65), Format::Tailwood)[0].ends_with("a grammar may have at most 64 flags"));
}

#[test]
fn a_rule_is_copied_only_for_the_flags_that_matter_to_it() {
    let rules = |text: &str| tailwood::__private::tables_of(&load(text).parser()).rules.len();
    assert_eq!(rules(r#"flag F, G; S = A[+F, +G] A; A = B[-F] | &G "g"; B = &F "f" | "b";"#), 4);
}

#[test]
fn a_set_and_a_flag_count_as_used_only_if_a_condition_has_them() {
    let grammar = load(r#"flag Asked, Idle; S = !Set !Asked "a"[+Idle]; Set = "b" | Inner; Inner = "c"; Other = "d";"#);
    let warnings: Vec<&str> = grammar.warnings().iter().map(|warning| warning.message()).collect();
    assert_eq!(
        warnings,
        [
            "the flag `Asked` is never turned on",
            "the flag `Idle` is never used",
            "the rule `Other` is never used"
        ]
    );
}

#[test]
fn a_misspelt_error_attribute_gets_a_warning() {
    for attribute in [
        r#"error = "no""#,
        "error(no)",
        r#"error("{}", x)"#,
        r#"eror("no")"#,
        r#"warning("no")"#,
    ] {
        let grammar = load(&format!(r#"S = "a" | #[{attribute}] "b";"#));
        let warnings = Vec::from_iter(grammar.warnings().iter().map(|warning| warning.message()));
        assert_eq!(
            warnings,
            ["this attribute is passed on to Rust, so its alternative is valid text"]
        );
    }
    assert!(load(r#"S = "a" | #[serde(rename = "c")] "b";"#).warnings().is_empty());
}

#[test]
fn a_slip_gets_a_note_on_what_to_write() {
    let cases = [
        (r#"flag F, G; #[when(F, G)] skip " "; S = "a"[+F, +G];"#, "takes one flag"),
        (r#"S = "a" #[error("no")] "b";"#, "at the very start"),
        (r#"S = "a"; S += "b";"#, "`|=` adds"),
        (r#"S = "a"; S =/ "b";"#, "`|=` adds"),
        (r#"S = date-time;"#, "written with `_`"),
        (r#"S = "a" EOI;"#, "is `EOF`"),
    ];
    for (text, note) in cases {
        let error = text.parse::<Grammar>().unwrap_err().to_string();
        assert!(error.contains(note), "{error}");
    }
}

#[test]
fn a_glued_keyword_is_not_held_back_by_the_word_that_it_starts() {
    let grammar = load(r#"skip " "; token WORD = r"[a-z]+"; S = !WORD "a" ~ "b";"#);
    assert_eq!(count(&grammar, "ab"), "1");
}

#[test]
fn a_skipped_token_is_seen_before_a_token_of_the_layout_too() {
    let grammar =
        load(r##"#![indentation] skip r"#.*"; token NOTE = r"#.*"; S = ("a" !NOTE NEWLINE | "b" &NOTE NEWLINE)*;"##);
    assert_eq!(
        ["a\nb #\n", "a #\n", "b\n"].map(|input| count(&grammar, input)),
        ["1", "0", "0"]
    );
}

#[test]
fn flags_reach_through_sugar_arguments_and_tight_parts() {
    let grammar = load(
        r#"flag F; skip " "; A = &F "on" | !F "off"; Pair<T> = T A;
           pub S = "1" A[+F]? A? | "2" A[+F]+ %% (A) | "3" A+ %% (A[+F]) | "4" Pair<A[+F]> | "5" ~ A[+F] | "6" Pair<A>;"#,
    );
    for input in [
        "1 on off",
        "2 on off on off",
        "3 off on off on",
        "4 on off",
        "5on",
        "6 off off",
    ] {
        assert_eq!(count(&grammar, input), "1", "{input}");
    }
    for input in ["1 off on", "2 on on", "3 off off", "4 on on", "5 on", "5off"] {
        assert_eq!(count(&grammar, input), "0", "{input}");
    }
    assert_eq!(trees(&grammar, "4 on off"), [r#"(S "4" (Pair<A> (A "on") (A "off")))"#]);
}

#[test]
fn a_rule_may_lie_within_itself_under_other_flags() {
    let grammar = load(r#"flag F; S = !F S[+F] | &F "a";"#);
    assert_eq!(trees(&grammar, "a"), [r#"(S (S "a"))"#]);
    assert_eq!(grammar.parser().ordered(true).parse("a").unwrap().count(), 1);
}

#[test]
fn a_terminal_that_was_only_seen_is_never_shifted() {
    let grammar = with_lines(r#"S = "(" &")" NL | "(" ")" ")";"#);
    assert_eq!(["(\n)", "(\n))"].map(|input| count(&grammar, input)), ["0", "1"]);
}

#[test]
fn the_second_look_starts_where_the_first_did() {
    let grammar = with_lines(r#"S = NAME ("," NAME | #[fallback] ()) NL "!"?;"#);
    assert_eq!(trees(&grammar, "é \n \n!"), [r#"(S "é" "\n" "!")"#]);
    assert_eq!(trees(&grammar, "é\n\n, b\n"), [r#"(S "é" "," "b" "\n")"#]);
    let work = |lines: usize| grammar.parse(&format!("a{}, b\n", "\n".repeat(lines))).unwrap().work();
    assert!(work(10_000) <= 13 * work(1_000));
}

#[test]
fn a_skip_that_no_reading_allows_swallows_nothing() {
    let grammar =
        load(r#"flag In; skip " "; #[when(In)] skip r"\s+"; token NL = "\n"; S = ("a" NL | "(" ("a"* ")")[+In] NL)*;"#);
    assert_eq!(count(&grammar, "a \n( a\n a\n)  \n"), "1");
    let work = |spaces: usize| grammar.parse(&format!("a{}\n", " ".repeat(spaces))).unwrap().work();
    assert!(work(20_000) <= 13 * work(2_000));

    let before_closer = load(r#"flag In; #[when(In)] skip "\n"; S = "(" "a"+[+In] ")";"#);
    assert_eq!(
        before_closer.parse("(a\n)").unwrap_err().message(),
        r#""\n" is not allowed here, before ")""#
    );
}

#[test]
fn text_that_two_skips_match_may_stand_where_either_may() {
    let grammar = load(r#"flag F, G; #[when(F)] skip "~"; #[when(G)] skip "~"; S = "<"[+F] "="[+G] ">";"#);
    assert_eq!(["~<~=>", "<=~>", "<=>~"].map(|input| count(&grammar, input)), ["1", "0", "0"]);
}

#[test]
fn a_skip_that_only_the_end_allows_gives_way_to_a_token() {
    let grammar = load(r##"flag Raw; #[when(!Raw)] skip r"#.*"; S = ("#" | "a")*[+Raw] "."?[+Raw];"##);
    let tokens = |input| grammar.parse(input).unwrap().tokens().count();
    assert_eq!([tokens("a#a"), tokens("a.#a")], [3, 2]);
}

#[test]
fn conditions_work_with_indentation() {
    let grammar = load(
        r##"#![indentation] flag In; #[when(In)] skip r"#.*"; #[reserved] token NAME = r"[a-z]+";
            File = Line*;
            Line = NAME (";" | #[fallback] &NEWLINE) NEWLINE | "in" NEWLINE (INDENT Line+)[+In] DEDENT
                 | #[error("no block starts here")] INDENT Line+ DEDENT;"##,
    );
    assert_eq!(count(&grammar, "a\nin\n  # one\n  b; # two\nc"), "1");
    assert_eq!(["a # one\n", "# one\na\n"].map(|input| count(&grammar, input)), ["0", "0"]);
    assert_eq!(grammar.parse("a\n  b\nc\n").unwrap_err().message(), "no block starts here");
}

#[test]
fn conditions_work_with_pushed_tokens() {
    let grammar = load(
        r#"extern token A; flag F; S = Item*;
           Item = A (";" | #[fallback] &(A | EOF)) | "(" Item*[+F] ")" | &F "!" | #[error("not in brackets")] !F "!";"#,
    );
    let parser = grammar.parser();
    let mut tokens = parser.tokens("aa!");
    tokens.push(parser.token("A").unwrap(), (), 0..1).unwrap();
    tokens.push(parser.token("A").unwrap(), (), 1..2).unwrap();
    let checkpoint = tokens.checkpoint();
    tokens.push(parser.literal(";").unwrap(), (), 2..2).unwrap();
    let error = tokens.push(parser.literal("!").unwrap(), (), 2..3).unwrap_err();
    assert_eq!((error.message(), error.span()), ("not in brackets", 2..3));
    tokens.rollback(checkpoint).unwrap();
    assert_eq!(tokens.finish().unwrap().count(), 1);
}

#[test]
fn a_mistake_changes_nothing_for_valid_text() {
    let rules = r#"S = Stmt* % ";"; Stmt = E; E = NAME | "<" NAME ">" > #[left] E E > #[left] E "-" E"#;
    let plain = with_lines(&format!("{rules};"));
    let with_mistakes = with_lines(&format!(
        r#"{rules} | #[error("a")] "-" E | #[error("b")] E "<<" E | #[error("c")] "goto" NAME;"#
    ));
    for input in ["goto a", "goto - goto", "a <b>", "a - b c"] {
        assert_eq!(trees(&with_mistakes, input), trees(&plain, input));
        assert_eq!(trees(&plain, input).len(), 1);
        let [first, second] =
            [&plain, &with_mistakes].map(|one| format!("{:?}", one.parser().complete(input).unwrap()));
        assert_eq!(first, second);
    }
    assert!(
        Generator::new(&with_mistakes.parser(), 0)
            .take(50)
            .all(|sentence| plain.parse(&sentence).is_ok())
    );
    assert_eq!([plain.prove().verdict, with_mistakes.prove().verdict], [Verdict::Proved; 2]);
}

#[test]
fn a_mistake_is_found_wherever_it_starts_and_ends() {
    let grammar = with_lines(
        r#"S = Stmt*;
           Stmt = E (";" | #[error("no end")] &NL) | "say" Bad => Say;
           Bad = #[error("nothing is said")] "?";
           E = NAME | "(" E ")" | "[" (E | #[error("a gap")] ())+ % "," "]" > #[left] E "+" E > #[error("no assignment")] E "=" E;"#,
    );
    let long = format!("({}) = é + b", vec!["a"; 200].join(" + "));
    let far = format!("x; {long}; y;");
    assert_eq!(mistakes(&grammar, &far), [(&long[..], "no assignment".to_owned())]);
    assert_eq!(grammar.parse(&far).unwrap_err().span(), 3..3 + long.len());

    let each = [
        ("", "no end"),
        ("?", "nothing is said"),
        ("", "a gap"),
        ("a = [,b]", "no assignment"),
        ("", "a gap"),
    ];
    assert_eq!(
        mistakes(&grammar, "a\nsay ? [a,,b]; a = [,b];"),
        each.map(|(text, message)| (text, message.to_owned()))
    );
    assert_eq!(grammar.parse("a = [,b];").unwrap_err().message(), "no assignment");
    // One that does not match to its end explains nothing.
    assert!(grammar.parse("a = ;").unwrap_err().message().starts_with("expected"));
    let offers = grammar.parser().complete("").unwrap();
    assert!(offers.iter().all(|offer| offer.literal() != Some("say")));
}

#[test]
fn a_mistake_is_found_where_nothing_valid_takes_a_token() {
    let cases = [
        (r#"S = X*; X = NAME (#[error("no")] ";")?;"#, "a; b"),
        (r#"S = NAME X; X = #[error("no")] ";" | EOF;"#, "a;"),
        (r#"S = NAME (#[error("no")] ";")*;"#, "a;"),
        (r#"S = X ("," | ";"); X = NAME T; T = &"," | #[error("no")] ();"#, "a;"),
    ];
    for (rules, input) in cases {
        assert_eq!(with_lines(rules).parse(input).unwrap_err().message(), "no", "{rules}");
    }
}

#[test]
fn of_two_mistakes_the_one_that_gets_further_wins() {
    let grammar = with_lines(r#"S = (NAME (";" | #[error("no end")] ()) | #[error("no loop")] "do" NAME "{" "}")*;"#);
    assert_eq!(mistakes(&grammar, "do é { }"), [("do é { }", "no loop".to_owned())]);
    assert_eq!(mistakes(&grammar, "do é;"), [("", "no end".to_owned())]);
}

#[test]
fn mistakes_may_nest_to_any_depth() {
    let grammar = with_lines(r#"S = NAME | #[error("no")] "(" S ")";"#);
    let text = format!("{}é{}", "(".repeat(300), ")".repeat(300));
    let error = grammar.parse(&text).unwrap_err();
    assert_eq!((error.message(), error.span()), ("no", 0..text.len()));
    let found = mistakes(&grammar, &text);
    assert_eq!(Vec::from_iter(found.iter().map(|(_, message)| message)), ["no"; 300]);
}

#[test]
fn the_rules_of_a_mistake_reserve_no_word() {
    let grammar = with_lines(
        r#"S = NAME | #[error("no")] Then "!" | "kw" Bad | Shared;
           Then = "then" Shared; Bad = #[error("no")] "!"; Shared = "shared" "?"; _Unused = "unused";"#,
    );
    assert_eq!(
        ["then", "kw", "shared", "unused"].map(|input| count(&grammar, input)),
        ["1", "1", "0", "0"]
    );
}

#[test]
fn a_mistake_at_the_end_of_the_input_leaves_it_incomplete() {
    let error = with_lines(r#"S = NAME (";" | #[error("no end\nadd one")] ());"#)
        .parse("a")
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.message(), error.notes()),
        (ErrorKind::Incomplete, "no end", &["add one".to_owned()][..])
    );
}

#[test]
fn many_mistakes_take_linear_work() {
    let grammar = with_lines(r#"S = (NAME ";" | #[error("wrong")] NAME "!")*;"#);
    let [small, large] = [1_000, 10_000].map(|count| {
        let text = "a; b!\n".repeat(count);
        let recovered = grammar.parser().recover(&text).unwrap();
        assert_eq!(
            recovered.errors.iter().filter(|error| error.message() == "wrong").count(),
            count
        );
        recovered.forest.work()
    });
    assert!(large <= 13 * small, "{small} became {large}");
}

#[test]
fn an_error_attribute_that_a_derived_trait_owns_is_passed_on() {
    let rule = r#"S = "a" | #[error("b")] "b";"#;
    assert_eq!(count(&load(rule), "b"), "0");
    assert_eq!(count(&load(&format!("{rule} #![derive(thiserror::Error)]")), "b"), "1");
    assert_eq!(count(&load(r#"#[when(x)] S = #[error(transparent)] "b";"#), "b"), "1");
}

#[test]
fn recovery_makes_up_what_the_conditions_require() {
    let lines = with_lines("S = (NAME &(NL | EOF))*;");
    assert_eq!(
        lines.parse("a b").unwrap_err().message(),
        r#"expected "\n" or the end of the input, found "b""#
    );
    assert_eq!(mistakes(&lines, "a b"), [("", r#"missing "\n""#.to_owned())]);

    let nested = with_lines(r#"S = "do" S "od" | NAME End; End = ";" | #[fallback] &NL;"#);
    let text = "do ".repeat(100) + "a";
    assert_eq!(nested.parser().recover(&text).unwrap().forest.count(), 1);
    let guarded = load(r#"S = "(" (&"]" | "x" "y") ")";"#);
    assert_eq!(guarded.parser().recover("(").unwrap().forest.tokens().count(), 4);
}

#[test]
fn the_analyses_put_line_breaks_where_they_are_required() {
    let lines = with_lines("S = (NAME &NL){12};");
    assert_eq!(
        Generator::new(&lines.parser(), 0)
            .take(5)
            .filter(|text| text.matches('\n').count() == 12)
            .count(),
        5
    );

    let ambiguous = with_lines(r#"S = "(" (A | B) ")"; A = &NL; B = !")" | &NL ();"#);
    assert_eq!(find_ambiguity(&ambiguous.parser(), 10_000).found.unwrap().sentence, "(\n)");
    assert_eq!(ambiguous.prove().verdict, Verdict::Ambiguous);
    assert_eq!(
        with_lines(r#"S = "(" (A | B) ")"; A = &NL; B = !NL;"#).prove().verdict,
        Verdict::Proved
    );
}

#[test]
fn the_proof_counts_on_no_condition_that_a_tie_can_meet() {
    for tokens in [
        r#"token X = r"[xz]"; token Y = r"[yz]";"#,
        r#"token X = "z"; token Y = "zz";"#,
    ] {
        let grammar = load(&format!(r#"{tokens} S = (A | B) X X; A = "a" &X; B = "a" &Y;"#));
        assert_eq!(count(&grammar, "azz"), "2");
        assert_ne!(grammar.prove().verdict, Verdict::Proved);
    }
}

#[test]
fn a_skip_that_swallows_a_watched_line_break_is_a_trap() {
    for sign in ['&', '!'] {
        let grammar = load(&format!(r#"skip r"\s+"; token NL = "\n"; S = ("a" {sign}NL)*;"#));
        assert_eq!(grammar.traps()[0].message(), r#"this skip can swallow the token "\n""#);
    }
}

#[test]
fn a_condition_sees_a_token_that_a_keyword_runs_on_into() {
    assert_eq!(count(&load(r#"skip " "; S = "c" &"a" ~ "a";"#), "ca"), "1");
    assert_eq!(count(&load(r#"skip " "; S = "c" !"a" ~ ("a" | "b");"#), "ca"), "0");
}
