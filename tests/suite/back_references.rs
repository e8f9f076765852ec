//! Text that repeats within a token.

use crate::bad_grammars::faults;
use crate::patterns::{random_pattern, taken};
use crate::support::numbers::Numbers;
use crate::support::random::scaled;
use crate::{count, load, on_small_stack};
use tailwood::analysis::{Generator, find_ambiguity};
use tailwood::{ErrorKind, Format, Grammar, Limit, Limits, Verdict};

const QUOTES: &str =
    r#"skip " "; #[describe("a string")] token TEXT = r"(?s)\$(?<tag>\w*)\$.*?\$\k<tag>\$"; S = TEXT+;"#;

/// Calls `test` with random patterns that have two groups and end in `ending`, and with inputs for each.
fn for_each_pattern(seed: u64, ending: &str, mut test: impl FnMut(&str, &Grammar, &[String])) {
    let mut numbers = Numbers(seed);
    for _ in 0..scaled(4000) {
        let mut part = |extras: &[&str]| random_pattern(&mut numbers, 2, extras);
        let [before, first] = [part(&["é"]), part(&["é", "."])];
        let second = part(&[r"\k<x>", "é"]);
        let after = part(&[r"\k<x>", r"\k<y>", r"(?!\k<x>)", r"(?=\k<y>.)", r"\b"]);
        let optional = numbers.pick(&["", "", "?"]);
        let last = numbers.pick(&[r"\k<x>", r"\k<y>"]);
        let mut pattern = format!("{before}(?<x>{first})(?<y>{second}){optional}{after}{last}");
        if ending.is_empty() {
            pattern = pattern
                .replace("*?", "*")
                .replace("+?", "+")
                .replace("??", "?")
                .replace("}?", "}");
        } else {
            // A round that matches nothing ranks differently in fancy-regex than in `regex`, which we follow.
            pattern = pattern.replace(")*", ".)*").replace(")+", ".)+").replace("){", ".){");
        }
        pattern += ending;
        let Ok(grammar) = format!(r#"S = "<" r"{pattern}" r"(?s).+"?;"#).parse::<Grammar>() else {
            continue;
        };
        let mut letters = |len| String::from_iter((0..len % 9).map(|_| *numbers.pick(&['a', 'a', 'b', 'é', ' '])));
        test(
            &pattern,
            &grammar,
            &Vec::from_iter((0..27).map(|len| format!("<{}", letters(len)))),
        );
    }
}

#[test]
fn a_lazy_pattern_matches_what_fancy_regex_does() {
    let mut matches = 0;
    for_each_pattern(1, "b??", |pattern, grammar, inputs| {
        let regex = fancy_regex::Regex::new(&format!("^<{pattern}")).unwrap();
        for input in inputs {
            let wanted = regex.find(input).unwrap().map(|found| found.end());
            assert_eq!(taken(grammar, input), wanted, "{pattern} on {input:?}");
            matches += usize::from(wanted.is_some());
        }
    });
    assert!(matches > scaled(3000), "{matches}");
}

#[test]
fn a_greedy_pattern_takes_the_longest_match_that_fancy_regex_has() {
    let mut matches = 0;
    for_each_pattern(2, "", |pattern, grammar, inputs| {
        let leaving = |rest| fancy_regex::Regex::new(&format!("^<{pattern}(?=.{{{rest}}}$)")).unwrap();
        let regexes = [0, 1, 2, 3, 4].map(leaving);
        for input in inputs.iter().filter(|input| input.chars().count() <= 6) {
            let wanted = regexes
                .iter()
                .find_map(|regex| regex.find(input).unwrap())
                .map(|found| found.end());
            assert_eq!(taken(grammar, input), wanted, "{pattern} on {input:?}");
            matches += usize::from(wanted.is_some());
        }
    });
    assert!(matches > scaled(1000), "{matches}");
}

#[test]
fn groups_and_references_reach_through_fragments_and_cases() {
    let judge =
        |text: &str, inputs: [&str; 2]| assert_eq!(inputs.map(|input| count(&load(text), input)), ["1", "0"], "{text}");
    judge(r#"S = r"(?i)(?<é>\w+)-\k<é>";"#, ["Ésς-éSΣ", "é-e"]);
    judge(r#"S = r"(?i)(?<a>\w+)-(?-i)\k<a>";"#, ["Ab-Ab", "Ab-ab"]);
    judge(r#"fragment P = r"(?<a>\w)\k<a>"; S = r"(?&P)(?&P)\k<a>";"#, ["aabbb", "aabba"]);
    judge(
        r#"fragment N = r"\(((?&N)|\k<a>)\)"; S = r"(?<a>\w)(?&N)";"#,
        ["a(((a)))", "a((b))"],
    );
    judge(r#"skip r"(?<f>~+)[a-z]+\k<f>"; S = "1" "2";"#, ["1~~a~~2", "1~~a~2"]);
    judge(r#"S = r"(?<other>a)*(?<a>b)\k<a>";"#, ["aabb", "aab"]);
}

#[test]
fn each_misuse_is_an_error_at_its_pattern() {
    let no_group = r"1:5: `\k<a>` needs a group `(?<a>…)` before it";
    let recurring = "1:5: the group `a` is inside a repetition, a lookahead or a recursive fragment";
    let cases = [
        (r"x\k<a>", no_group),
        (r"\k<a>(?<a>x)", no_group),
        (r"(?<a>x\k<a>)", no_group),
        (r"(?<a>x)+\k<a>", recurring),
        (
            r"(?<a>x)(?&G)\k<a>",
            "1:5: this pattern has two groups `a`, once its fragments are filled in",
        ),
        (r"(?=(?<a>x))x\k<a>", no_group),
        (r"(?&R)\k<a>", no_group),
        (
            r"(x)\1",
            r"1:5: bad pattern: a back-reference needs a name, as in `(?<tag>…)` and `\k<tag>`",
        ),
        (
            r"(?<é>x)[\k<é>]",
            "1:5: bad pattern: invalid escape sequence found in character class",
        ),
        (r"(?<a>x*)\k<a>", "1:5: this pattern can match nothing"),
    ];
    for (pattern, fault) in cases {
        let text = format!(r#"S = r"{pattern}"; fragment R = r"(?<a>x)(?&R)?"; fragment G = r"(?<a>y)";"#);
        assert_eq!(faults(&text, Format::Tailwood), [fault], "{pattern}");
    }
}

#[test]
fn long_and_many_strings_take_linear_work_and_no_stack() {
    on_small_stack(|| {
        let grammar = load(QUOTES);
        let texts: [fn(usize) -> String; 2] = [
            |len| format!("$é${}$é$", "$a$ ".repeat(len)),
            |len| "$é$ $ $é$ ".repeat(len),
        ];
        for text in texts {
            let [small, large] = [2_000, 20_000].map(|len| grammar.parse(&text(len)).unwrap().work());
            assert!(large <= 13 * small, "{small} became {large}");
        }
    });
}

#[test]
fn the_text_of_a_long_string_takes_little_memory() {
    let text = format!("$a${}$a$", "é ".repeat(500_000));
    assert!(load(QUOTES).parser().limits(Limits::new().memory(1 << 20)).parse(&text).is_ok());
}

#[test]
fn empty_references_in_nested_counts_do_not_hold_up_the_compiler() {
    let grammar = load(
        r#"fragment A = r"(?&B){300}|x(?&A)"; fragment B = r"(?&C){300}|x(?&B)"; fragment C = r"(?&D){300}|x(?&C)";
           fragment D = r"\k<t>|x(?&D)"; S = r"y(?<t>a*)(?&A)";"#,
    );
    assert_eq!(count(&grammar, "y"), "1");
}

#[test]
fn the_worst_patterns_stay_within_the_limits() {
    let grammar = load(r#"S = r"(?<x>a*)(?<y>a*)(?<z>a*)\k<x>\k<y>\k<z>b";"#);
    let kind = |limits| grammar.parser().limits(limits).parse(&"a".repeat(5_000)).unwrap_err().kind();
    assert_eq!(kind(Limits::new().work(1_000_000)), ErrorKind::Limit(Limit::Work));
    assert_eq!(kind(Limits::new().memory(1 << 20)), ErrorKind::Limit(Limit::Memory));
}

#[test]
fn a_string_that_is_never_closed_is_incomplete_and_is_recovered_from() {
    let grammar = load(QUOTES);
    for input in ["$a$b$a$ $tag$ c", "$a$b$a$ $tag$ c $ta"] {
        let error = grammar.parse(input).unwrap_err();
        assert_eq!((error.kind(), error.column()), (ErrorKind::Incomplete, 9));
        assert_eq!(grammar.parser().recover(input).unwrap().errors.len(), 1);
    }
}

#[test]
fn the_analyses_repeat_the_group_and_count_on_no_difference() {
    let tags = load(r#"S = r"<(?<name>[a-z]+)>(/\k<name>|x{9})(y?\k<name>)";"#);
    assert_eq!(Generator::new(&tags.parser(), 0).next().unwrap(), "<a>/aa");
    let optional = load(r#"S = r"(?<q>x)?y\k<q>";"#);
    assert_eq!(Generator::new(&optional.parser(), 0).next().unwrap(), "xyx");
    assert_eq!(load(QUOTES).prove().verdict, Verdict::Proved);
    for rival in [r#"r"[a-z]+""#, r#""abab"; soft "abab""#] {
        let grammar = load(&format!(r#"S = r"(?<half>[a-z]+)\k<half>" | {rival};"#));
        assert_eq!(count(&grammar, "abab"), "2");
        assert_ne!(grammar.prove().verdict, Verdict::Proved);
        assert!(!find_ambiguity(&grammar.parser(), 1_000).is_exhaustive);
    }
}
