//! `~`, `#[tight]`, `!` and `!~`.

use crate::support::numbers::Numbers;
use crate::support::random::scaled;
use crate::{count, load, trees};
use std::collections::HashMap;
use tailwood::analysis::{Generator, find_ambiguity};
use tailwood::{ErrorKind, Grammar};

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Sign(char),
    Rule(usize),
    Optional(char),
    List(char),
    /// `!x`, or with `true` `!~x`.
    Not(char, bool),
}

/// Whether it is tight, and its alternatives, in which each part may have a `~` before it.
type Rule = (bool, Vec<Vec<(bool, Part)>>);

fn random_rules(numbers: &mut Numbers) -> Vec<Rule> {
    let rules = 1 + numbers.below(3);
    let part = |numbers: &mut Numbers| {
        let sign = *numbers.pick(&['+', '-']);
        let parts = [
            Part::Sign(sign),
            Part::Rule(numbers.below(rules)),
            Part::Optional(sign),
            Part::List(sign),
            Part::Not(sign, numbers.below(2) == 0),
        ];
        let part = parts[*numbers.pick(&[0, 0, 0, 1, 1, 1, 2, 3, 4])];
        (numbers.below(4) == 0 && !matches!(part, Part::Not(..)), part)
    };
    let alternative = |numbers: &mut Numbers| (0..numbers.below(4)).map(|_| part(numbers)).collect();
    (0..rules)
        .map(|_| {
            (
                numbers.below(3) == 0,
                (0..=numbers.below(3)).map(|_| alternative(numbers)).collect(),
            )
        })
        .collect()
}

fn text(rules: &[Rule]) -> String {
    let part = |&(tight, part): &(bool, Part)| {
        String::from(if tight { " ~ " } else { " " })
            + &match part {
                Part::Sign(sign) => format!("\"{sign}\""),
                Part::Rule(rule) => format!("R{rule}"),
                Part::Optional(sign) => format!("\"{sign}\"?"),
                Part::List(sign) => format!("\"{sign}\"+"),
                Part::Not(sign, touching) => format!("!{}\"{sign}\"", if touching { "~" } else { "" }),
            }
    };
    let rule = |(rule, (tight, alternatives)): (usize, &Rule)| {
        let alternatives: Vec<String> = alternatives
            .iter()
            .map(|parts| "()".to_owned() + &parts.iter().map(part).collect::<String>())
            .collect();
        format!(
            "{} R{rule} = {};\n",
            if *tight { "#[tight]" } else { "" },
            alternatives.join(" | ")
        )
    };
    "skip \" \";\n".to_owned() + &rules.iter().enumerate().map(rule).collect::<String>()
}

/// Counts trees by trying every split, as the reference words the rules. The grammar must have no cycle.
struct BruteForce {
    /// Each sign, and whether it touches what is before it.
    tokens: Vec<(char, bool)>,
    known: HashMap<(usize, usize, usize), u64>,
}

impl BruteForce {
    fn count(rules: &[Rule], input: &str) -> u64 {
        let signs = input.char_indices().filter(|&(_, sign)| sign != ' ');
        let tokens: Vec<_> = signs.map(|(at, sign)| (sign, !input[..at].ends_with(' '))).collect();
        if rules[0].0 && input.trim() != input {
            return 0;
        }
        let len = tokens.len();
        let mut brute = BruteForce { tokens, known: HashMap::new() };
        // Within one span, a count rises to its value in as many rounds as there are rules.
        for (start, end) in (0..=len).flat_map(|width| (0..=len - width).map(move |start| (start, start + width))) {
            for (rule, (tight, alternatives)) in rules.iter().enumerate().cycle().take(rules.len() * rules.len()) {
                let trees = alternatives
                    .iter()
                    .map(|parts| brute.parts(*tight, parts, 0, (start, start, end)))
                    .sum();
                brute.known.insert((rule, start, end), trees);
            }
        }
        brute.known[&(0, 0, len)]
    }

    /// The ways in which the parts from `index` on cover `at..end`, in an alternative that began at `start`.
    fn parts(&self, tight: bool, parts: &[(bool, Part)], index: usize, (start, at, end): (usize, usize, usize)) -> u64 {
        let Some(&(marked, part)) = parts.get(index) else {
            return u64::from(at == end);
        };
        let binds = at < end && (marked && index == 0 || (marked || tight) && at > start);
        if binds && !self.tokens[at].1 {
            return 0;
        }
        let ways = |middle: usize| {
            let taken = &self.tokens[at..middle];
            let all_are = |sign| taken.iter().all(|token| token.0 == sign);
            match part {
                Part::Rule(rule) => self.known.get(&(rule, at, middle)).copied().unwrap_or(0),
                Part::Sign(sign) => u64::from(taken.len() == 1 && all_are(sign)),
                Part::Optional(sign) => u64::from(taken.len() <= 1 && all_are(sign)),
                Part::List(sign) => {
                    u64::from(!taken.is_empty() && all_are(sign) && (!tight || taken[1..].iter().all(|token| token.1)))
                }
                Part::Not(sign, touching) => u64::from(
                    taken.is_empty()
                        && !self.tokens.get(at).is_some_and(|next| next.0 == sign && (next.1 || !touching)),
                ),
            }
        };
        (at..=end)
            .map(|middle| ways(middle) * self.parts(tight, parts, index + 1, (start, middle, end)))
            .sum()
    }
}

#[test]
fn counts_agree_with_brute_force() {
    let inputs: Vec<String> = (0..=5_u32)
        .flat_map(|len| {
            (0..3_usize.pow(len))
                .map(move |code| (0..len).map(|at| ['+', '-', ' '][code / 3_usize.pow(at) % 3]).collect())
        })
        .filter(|input: &String| !input.contains("  ") && input.replace(' ', "").len() <= 3)
        .collect();
    let mut numbers = Numbers(21);
    let mut grammars = 0;
    let mut decided_by_space = 0;
    while grammars < scaled(1000) {
        let rules = random_rules(&mut numbers);
        let Ok(grammar) = text(&rules).parse::<Grammar>() else { continue };
        if grammar.warnings().iter().any(|warning| warning.message().contains("cyclic")) {
            continue;
        }
        for input in &inputs {
            let found = count(&grammar, input);
            assert_eq!(
                found,
                BruteForce::count(&rules, input).to_string(),
                "on {input:?} with\n{}",
                text(&rules)
            );
            decided_by_space += usize::from(found != count(&grammar, &input.replace(' ', "")));
        }
        for input in ["+ - +?-", "? -  + "] {
            let Ok(recovered) = grammar.parser().recover(input) else { continue };
            let rebuilt: String = recovered
                .forest
                .tokens()
                .flat_map(|token| [token.leading(), token.text()])
                .collect();
            assert_eq!(rebuilt + recovered.forest.trailing(), input);
        }
        grammars += 1;
    }
    assert!(decided_by_space > scaled(3000), "{decided_by_space}");
}

const FIELDS: &str = r#"skip " "; #[reserved] token NAME = r"[a-z]+"; E = NAME | E ~ "." ~ NAME | E "+" NAME;"#;

#[test]
fn errors_and_completion_know_what_must_touch() {
    let grammar = load(FIELDS);
    let next = |prefix| {
        grammar
            .parser()
            .complete(prefix)
            .unwrap()
            .iter()
            .map(|next| next.to_string())
            .collect::<Vec<_>>()
            .join(", ")
    };
    assert_eq!(
        [next("a"), next("a "), next("a.")],
        [
            r#"the end of the input, ".", "+""#,
            r#"the end of the input, "+""#,
            "NAME"
        ]
    );
    let error = grammar.parse("a .b").unwrap_err();
    assert_eq!(
        (error.span(), error.notes()),
        (
            2..3,
            &[r#""." can come here only with nothing skipped before it"#.to_owned()][..]
        )
    );
    assert_eq!(grammar.parse("a. b").unwrap_err().message(), r#"expected NAME, found " ""#);
}

#[test]
fn recovery_inserts_and_deletes_between_tight_tokens() {
    let grammar = load(FIELDS);
    let messages = |text| {
        grammar
            .parser()
            .recover(text)
            .unwrap()
            .errors
            .iter()
            .map(|error| error.message().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        [messages("a. b.c + d"), messages("a.+b"), messages("a.")],
        [["unexpected \" \""], ["missing NAME"], ["missing NAME"]]
    );
}

#[test]
fn generation_and_the_search_know_what_must_touch() {
    let sentences: Vec<String> = Generator::new(&load(FIELDS).parser(), 1).take(50).collect();
    assert!(
        sentences.len() == 50
            && sentences
                .iter()
                .any(|sentence| sentence.contains('.') && sentence.contains(" + "))
    );
    let calls = |guard| load(&format!(r#"skip " "; L = I*; I = "f" ~ "(" ")" | "f" {guard} | "(" ")";"#));
    assert_eq!(find_ambiguity(&calls("").parser(), 10_000).found.unwrap().sentence, "f( )");
    assert_eq!(find_ambiguity(&calls(r#"!~"(""#).parser(), 10_000).found, None);
}

#[test]
fn a_keyword_runs_on_only_into_a_tight_token() {
    let grammar = load(r#"skip " "; S = "x" ~ r"[0-9]" => Hex | "x" r"[a-f0-9]" => Spaced;"#);
    assert_eq!(
        ["x1", "xa", "x a", "x 1"].map(|input| trees(&grammar, input).len()),
        [1, 0, 1, 1]
    );
}

#[test]
fn a_skipped_token_still_counts_for_a_restriction() {
    let grammar = load(r#"skip r"[ \n]"; token NL = "\n"; S = ("return" !NL) "x"? | "y" "z" | () !NL;"#);
    let inputs = ["return \n x", "return \n", "return ", "y\nz", "\n", " "];
    assert_eq!(inputs.map(|input| count(&grammar, input)), ["0", "0", "1", "1", "0", "1"]);
    assert_eq!(grammar.parse("return\nx").unwrap_err().expected(), []);
}

#[test]
fn pushed_tokens_touch_by_their_spans() {
    let grammar = load(r#"extern token ID; S = ID ~ "(";"#);
    let parser = grammar.parser();
    let push = |start| {
        let mut tokens = parser.tokens("");
        tokens.push(parser.token("ID").unwrap(), (), 0..1).unwrap();
        tokens
            .push(parser.literal("(").unwrap(), (), start..start + 1)
            .map_err(|error| error.kind())
    };
    assert_eq!([push(1), push(2)], [Ok(()), Err(ErrorKind::Syntax)]);
}

tailwood::grammar! {
    mod typed;
    skip " ";
    soft "_";
    token NAME = r"[a-z_]+";
    #[tight] Path = root:"/"? parts:Part+ % "/" ("=" values:Sum@term+ % ",")?;
    Part = "_" | !"_" NAME;
    Sum = r"[0-9]" => Digit > #[left] #[level(term)] Sum "*" Sum > #[left] Sum "+" Sum;
}

#[test]
fn the_new_forms_leave_types_as_they_are() {
    let arena = typed::Arena::new();
    let path = typed::parse("_/a=1 * 2,3").unwrap().ast(&arena).unwrap();
    let values: &[typed::Sum<'_>] = path.values.unwrap();
    assert!(matches!(
        (&path.parts[0].kind, &path.parts[1].kind),
        (typed::PartKind::Alt1, typed::PartKind::Name(_))
    ));
    assert_eq!((path.root, values[0].span.clone(), values.len()), (None, 4..9, 2));
    assert!(["a /b", "a=1+2", "a=1, 2", " a"].iter().all(|text| typed::parse(text).is_err()));
}
