//! The proof of no ambiguity, against every short text and against bison.

use crate::load;
use crate::support::numbers::Numbers;
use crate::support::random::{check, grammars, scaled};
use std::cell::Cell;
use std::io::Write;
use std::process::{Command, Stdio};
use tailwood::{Grammar, Verdict};

/// Up to three rules over `a`, `b` and `c`, with lists, levels, `!`, `~`, preferences and tokens that tie. Among those
/// are recursive patterns, lookaheads and literals in any case.
pub fn random_grammar(numbers: &mut Numbers) -> String {
    let rules = 1 + numbers.below(3);
    let x = numbers.pick(&[
        "[ab]",
        "[ab]",
        "[ab](?!c)",
        "a(?=b)|b",
        "(?&NEST)",
        "(?&NEST)|a(?=[bc])",
    ]);
    let y = numbers.pick(&["[bc]", "[bc]", "[bc]", "[bcA](?!a)", "(?&NEST)(?=c)|c", "(?&NEST)b?"]);
    let mut text = format!(r#"skip " "; #![word(r"[_]")] token X = r"{x}"; token Y = r"{y}";"#);
    text += if text.contains("NEST") {
        r#"fragment NEST = r"A|a(?&NEST)c";"#
    } else {
        ""
    };
    text += ["", "", r#"soft "a";"#][numbers.below(3)];
    for rule in 0..rules {
        let mut alternatives = Vec::new();
        for _ in 0..1 + numbers.below(3) {
            let mut parts = vec![(*numbers.pick(&["", "", "", "", "#[prefer]", "#[avoid]"])).to_owned()];
            for at in 0..numbers.below(4) {
                let before = *numbers.pick(&["", "", "", "", "", "", "", "~", r#"!"a""#, "!~X"]);
                let own = format!("R{}", numbers.below(rules));
                let symbol = *numbers.pick(&[
                    r#""a""#, r#""b""#, r#""c""#, r#""a""#, r#""c""#, "X", "Y", &own, &own, &own,
                ]);
                let after = numbers.pick(&["", "", "", "", "", "", "?", "*", r#"+ % "c""#]);
                parts.push(format!(
                    "{} {symbol}{after}",
                    if at == 0 && before == "~" { "" } else { before }
                ));
            }
            parts.push(
                if parts.len() == 1 {
                    "()"
                } else {
                    *numbers.pick(&["", "", "", r#"!"b""#, "!Y"])
                }
                .to_owned(),
            );
            alternatives.push(parts.join(" "));
        }
        text += &format!("R{rule} = {}", alternatives.join(" | "));
        for operator in &["a", "b"][..numbers.below(4).saturating_sub(1)] {
            let forms = [
                "#[left] R O R",
                "#[right] R O R",
                "#[nonassoc] R O R",
                "R O R",
                "O R",
                "R O",
            ];
            text += &format!(
                " > {}",
                numbers
                    .pick(&forms)
                    .replace('R', &format!("R{rule}"))
                    .replace('O', &format!("\"{operator}\""))
            );
        }
        text += ";";
    }
    if numbers.below(3) == 0 {
        text.replace(r#""a""#, r#""a"i"#)
    } else {
        text
    }
}

/// A text of up to six letters and spaces that has two trees. Only prefixes of sentences are extended.
fn ambiguous_text(grammar: &Grammar) -> Option<String> {
    let mut rest = vec![String::new()];
    while let Some(text) = rest.pop() {
        match grammar.parse(&text) {
            Ok(forest) if forest.is_ambiguous() => return Some(text),
            Err(error) if error.kind() == tailwood::ErrorKind::Syntax && !text.ends_with(' ') => {}
            _ if text.len() < 6 => rest.extend(['a', 'b', 'c', 'A', ' '].map(|next| format!("{text}{next}"))),
            _ => {}
        }
    }
    None
}

fn check_random_grammars(count: usize, seed: u64) {
    let mut numbers = Numbers(seed);
    let mut verdicts = [0; 3];
    let texts = std::iter::repeat_with(|| random_grammar(&mut numbers)).take(50 * count);
    for (grammar, text) in texts.filter_map(|text| Some((text.parse::<Grammar>().ok()?, text))).take(count) {
        let proof = grammar.prove();
        match proof.verdict {
            Verdict::Proved => assert_eq!(ambiguous_text(&grammar), None, "{text}"),
            Verdict::Ambiguous => {
                let shown = proof
                    .diagnostics
                    .iter()
                    .find(|one| one.message().starts_with("ambiguous"))
                    .unwrap();
                let sentence = shown.notes()[0].split('"').nth(1).unwrap();
                assert!(grammar.parse(sentence).unwrap().is_ambiguous(), "{sentence:?} in {text}");
            }
            Verdict::Undecided => assert!(proof.diagnostics.iter().all(|one| one.message().starts_with("not decided"))),
        }
        verdicts[proof.verdict as usize] += 1;
    }
    println!("proved, ambiguous and undecided: {verdicts:?}");
    assert!(
        verdicts[0] > count / 4 && verdicts[1] > count / 10 && verdicts[2] < count / 10,
        "{verdicts:?}"
    );
}

#[test]
fn no_answer_is_wrong_on_random_grammars() {
    check_random_grammars(150, 1);
}

#[test]
fn no_tie_is_missed_among_random_patterns_beyond_ascii() {
    let mut numbers = Numbers(3);
    let parts = [
        "«", "»", "é", "a", "«»", "[é«]", "(?&N)", "(?&N)", "(?&E)", "(?!a)", r"\b", "»*", "é?",
    ];
    let mut texts = vec![String::new()];
    for at in 0..1 + 4 + 16 + 64 {
        texts.extend(['«', '»', 'é', 'a'].map(|next| format!("{}{next}", texts[at])));
    }
    let mut proved = 0;
    let mut ambiguous = 0;
    for _ in 0..scaled(2400) {
        let mut pattern = || (0..1 + numbers.below(3)).map(|_| *numbers.pick(&parts)).collect::<String>();
        let patterns = [pattern(), pattern()];
        let before = numbers.pick(&["", r#""a" ~"#]);
        let text = format!(
            r#"skip " "; #![word(r"[_]")] fragment N = r"é|«(?&N)*»"; fragment E = r"(«(?&E)»)?";
            S = {before} r"{}" | {before} r"{}";"#,
            patterns[0], patterns[1]
        );
        let Ok(grammar) = text.parse::<Grammar>() else { continue };
        let witness = texts
            .iter()
            .find(|text| grammar.parse(text).is_ok_and(|forest| forest.is_ambiguous()));
        let is_proved = grammar.prove().verdict == Verdict::Proved;
        assert!(!is_proved || witness.is_none(), "{witness:?} in {text}");
        proved += usize::from(is_proved);
        ambiguous += usize::from(witness.is_some());
    }
    assert!(proved > scaled(400) && ambiguous > scaled(80), "{proved} {ambiguous}");
}

#[test]
#[ignore = "takes a while"]
fn no_answer_is_wrong_on_thousands_of_random_grammars() {
    check_random_grammars(3000, 2);
}

#[test]
#[ignore = "needs Debian's bison"]
fn what_bison_finds_free_of_conflicts_is_proved() {
    let free = Cell::new(0);
    check(6000, grammars(false), |cfg| {
        let text = cfg.text();
        let words = text.split_whitespace().filter(|word| !["()", "=>"].contains(word));
        let unlabelled = words.map(|word| {
            if word.contains('_') {
                word.trim_start_matches(|next| next != ';')
            } else {
                word
            }
        });
        let rules = unlabelled.collect::<Vec<_>>().join(" ").replace('=', ":").replace('"', "'");
        let arguments = [
            "-Dlr.type=canonical-lr",
            "-fsyntax-only",
            "-Werror=conflicts-sr",
            "-Werror=conflicts-rr",
            "/dev/stdin",
        ];
        let bison = Command::new("bison")
            .args(arguments)
            .env("LC_ALL", "C")
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        let mut bison = bison.expect("Debian's bison is installed");
        bison
            .stdin
            .take()
            .unwrap()
            .write_all(format!("%%\n{rules}").as_bytes())
            .unwrap();
        let answer = bison.wait_with_output().unwrap();
        // Bison 3.8 misses conflicts as canonical LR(1) once it has dropped a useless rule.
        if answer.status.success() && !String::from_utf8_lossy(&answer.stderr).contains("useless in grammar") {
            assert_eq!(load(&text).prove().verdict, Verdict::Proved, "{text}");
            free.set(free.get() + 1);
        }
    });
    println!("{} were free of conflicts", free.get());
    assert!(free.get() > 500);
}

#[test]
fn these_are_proved() {
    let grammars = [
        // LR(1), but not LALR(1).
        r#"S = "a" A "d" | "b" B "d" | "a" B "e" | "b" A "e"; A = "c"; B = "c";"#,
        // Settled at any distance, with nesting on the way.
        r#"S = E | "fn" "(" P* % "," ")" "{" "}" | "if" E "{" "}";
           E = N | "(" E+ % "," ")" | "(" P* % "," ")" "=>" E; P = N ("=" E)?;"#,
        r#"S = A "x"* "a" | B "x"* "b"; A = "c"; B = "c";"#,
        r#"S = "if" S !"else" | "if" S "else" S | N;"#,
        r#"S = (E ";")*; E = N | "(" E ")" > E ~ "(" ")" > "-" E > #[left] E ("-" | "+") E > #[nonassoc] E "<" E;"#,
        r#"S = E*; E = N !~"(" | N ~ "(" E ")" | "(" E ")";"#,
        r#"S = I*; I = #[prefer] N "*" N ";" | E ";"; E = N > #[left] E "*" E;"#,
        r#"S = "with" (#[prefer] "(" E+ % "," ")" | E+ % ",") ":"; E = N | "(" E+ % "," ")";"#,
        r#"soft "_"; S = "_" | !"_" N;"#,
        r#"soft "match"; S = "match" N ":" | N "=" N;"#,
    ];
    for rules in grammars {
        let proof = load(&format!(r#"skip " "; #[reserved] token N = r"[a-z_]+"; {rules}"#)).prove();
        assert_eq!(proof.verdict, Verdict::Proved, "{rules}: {:#?}", proof.diagnostics);
    }
}

/// The message and notes of each obstacle, with its column.
fn said(text: &str, verdict: Verdict) -> Vec<String> {
    let proof = load(text).prove();
    assert_eq!(proof.verdict, verdict, "{:#?}", proof.diagnostics);
    proof
        .diagnostics
        .iter()
        .map(|one| format!("{}: {}\n{}", one.column(), one.message(), one.notes().join("\n")))
        .collect()
}

#[test]
fn an_ambiguity_comes_with_a_sentence_its_trees_and_a_remedy() {
    let wanted = r#"11: ambiguous: `E::Add` can divide one text in two ways
"a+a+a" has these two trees:
  (Add (E "a") "+" (Add (E "a") "+" (E "a")))
  (Add (Add (E "a") "+" (E "a")) "+" (E "a"))
to settle it, start its level with `#[left]`, `#[right]` or `#[nonassoc]`"#;
    assert_eq!(said(r#"E = "a" | E "+" E => Add;"#, Verdict::Ambiguous), [wanted]);
    let remedies = [
        (
            r#"E = "a" | "-" E | E "!";"#,
            "put the looser one on a level of its own with `>`",
        ),
        (r#"S = "i" S => If | "i" S "e" S | "x";"#, r#"write `!"e"` after `S::If`"#),
        (r#"S = A | B; A = "x"; B = "x";"#, "mark one of them `#[prefer]` or `#[avoid]`"),
        (r#"soft "_"; token N = r"[a_]"; S = "_" | N;"#, r#"write `!"_"` before N"#),
        (r#"S = A A; A = "a" | B; B = ();"#, "to settle it"),
        (
            r#"S = "a"? "a"?;"#,
            "they differ in which token, list or optional part takes the text",
        ),
        (r#"S = S | "a";"#, "has these two trees"),
    ];
    for (text, remedy) in remedies {
        let said = said(text, Verdict::Ambiguous);
        assert!(said.len() == 1 && said[0].contains(remedy), "{said:#?}");
    }
}

#[test]
fn a_remedy_settles_the_ambiguity_and_keeps_the_sentences() {
    let cases = [
        (r#"S = "i" S ("e" S)? | "x";"#, r#"("e" S)?"#, r#"(("e" S) | !"e")"#, "iixexex"),
        (r#"S = I*; I = "a" ";"? | ";";"#, r#"";"?"#, r#"(";" | !";")"#, "a;;"),
        (r#"S = E*; E = "a" > "-" E > #[left] E "-" E;"#, "E", r#"(E !"-")"#, "-a-a"),
        (
            r#"skip " "; S = E+; E = "a" | E ~ "(" E ")" | "(" E ")";"#,
            "E",
            r#"(E !~"(")"#,
            "a(a) (a)",
        ),
        (
            r#"E = "a" | "(" E ")" | "(" E* % "," ")";"#,
            r#""(" E ")""#,
            r#"#[prefer] "(" E ")""#,
            "(a,(a),())",
        ),
    ];
    for (text, old, new, sentence) in cases {
        let said = said(text, Verdict::Ambiguous);
        assert!(
            said[0].contains(&format!("`{}`", if new.starts_with('#') { "#[prefer]" } else { new })),
            "{said:#?}"
        );
        let mended = load(&text.replacen(old, new, 1));
        assert_eq!(
            (mended.prove().verdict, mended.parse(sentence).unwrap().count()),
            (Verdict::Proved, 1.into()),
            "{text}"
        );
    }
}

#[test]
fn independent_conflicts_are_shown_at_once_for_every_entry() {
    let text = r#"pub S = "(" E ")" | "i" S | "i" S "e" S; E = "a" | E "+" E; pub T = A | B; A = "x"; B = "x";"#;
    assert_eq!(said(text, Verdict::Ambiguous).len(), 3);
}

#[test]
fn what_is_not_decided_says_so() {
    let wanted = r#"29: not decided: the proof cannot tell whether `S = ()` ends, or `S = "a" S "a"` goes on
the choice comes after "a", before "a"
no text with two trees was found, so the grammar may be unambiguous all the same
to settle it for the longer reading, write `!"a"` after `S = ()`"#;
    assert_eq!(said(r#"S = "a" S "a" | "b" S "b" | ();"#, Verdict::Undecided)[0], wanted);
    let which = said(
        r#"S = A P "c" | B Q "c"; A = "x"; B = "x"; P = "a" P "b" | "d"; Q = "a" Q "b" "b" | "a" "d" "b" "b";"#,
        Verdict::Undecided,
    );
    assert!(which[0].contains(r#"whether `A = "x"` or `B = "x"` ends"#), "{which:#?}");
    let tie = said(
        r#"token A = r"x"; token B = r"[xy]"; S = A P | B Q; P = "a" P "b" | "d"; Q = "a" Q "b" "b" | "a" "d" "b" "b";"#,
        Verdict::Undecided,
    );
    assert!(tie[0].contains("whether a token belongs to"), "{tie:#?}");
}

#[test]
fn a_recursive_pattern_can_tie() {
    let text = r#"fragment B = r"\((?&B)*\)"; token A = r"(?&B)"; token C = r"\(\(\(\)\)\)"; S = A | C;"#;
    assert!(load(text).parse("((()))").unwrap().is_ambiguous());
    assert_ne!(load(text).prove().verdict, Verdict::Proved);
}

#[test]
fn patterns_that_start_with_a_recursive_fragment_can_tie() {
    let grammars = [
        (r#"fragment N = r"a|\((?&N)\)"; S = r"(?&N)" | r"(?&N)c?";"#, "(a)"),
        (r#"fragment N = r"é|«(?&N)»"; S = r"(?&N)" | r"«é»+";"#, "«é»"),
        (r#"fragment N = r"(<(?&N)>)?"; S = r"(?&N)b" | r"[bc]";"#, "b"),
        (r#"fragment N = r"«(?&N)*»"; S = r"(?&N)" | r"(?!x)«»+";"#, "«»"),
        (r#"fragment N = r"«(?&N)*»"; S = r"é(?&N)" | r"\bé«»+";"#, "é«»"),
        (
            r#"skip " "; fragment N = r"«(?&N)*»"; S = "x" ~ r"(?&N)" | "x" ~ r"«»+";"#,
            "x«»",
        ),
    ];
    for (text, sentence) in grammars {
        assert!(load(text).parse(sentence).unwrap().is_ambiguous());
        assert_ne!(load(text).prove().verdict, Verdict::Proved, "{text}");
    }
    let apart = r#"fragment N = r"a|\((?&N)\)"; fragment M = r"b|<(?&M)>"; S = r"(?&N)b" | r"(?&M)a";"#;
    assert_eq!(load(apart).prove().verdict, Verdict::Proved);
    let apart = r#"fragment N = r"«(?&N)*»"; S = r"«(?&N)»" | r"[a-zé]+";"#;
    assert_eq!(load(apart).prove().verdict, Verdict::Proved);
}

#[test]
fn a_recursive_pattern_can_tie_with_a_literal_in_another_case_or_before_some_text() {
    let grammars = [
        (
            r#"#![ignore_case] soft "ab"; fragment R = r"A(?&R)?B"; S = "ab" | r"(?&R)";"#,
            "AB",
        ),
        (r#"soft "ab"; fragment R = r"a(?&R)?b"; S = ("ab" | r"(?&R)(?=c)") "c";"#, "abc"),
    ];
    for (text, sentence) in grammars {
        assert!(load(text).parse(sentence).unwrap().is_ambiguous());
        assert_ne!(load(text).prove().verdict, Verdict::Proved, "{text}");
    }
    let apart = [
        r#"#![ignore_case] fragment B = r"\{(?&B)*\}"; token Q = r"q(?&B)"; S = "quit" | Q;"#,
        r#"fragment C = r"<((?&C)|[a-z]\b)*>"; token T = r"(?&C)"; E = "x" (T | "<") "x";"#,
    ];
    for text in apart {
        assert_eq!(load(text).prove().verdict, Verdict::Proved, "{text}");
    }
}

#[test]
fn an_automaton_that_explodes_meets_the_bound() {
    // Earley's example: the LR automaton has a state for each set of the letters.
    let letters = || 0..24;
    let rule = |own| {
        let others = letters()
            .filter(|&other| other != own)
            .map(|other| format!(r#""a{other};" A{own} | "#));
        format!(r#"A{own} = {} "b{own};";"#, others.collect::<String>())
    };
    let all: Vec<String> = letters().map(|letter| format!("A{letter}")).collect();
    let said = said(
        &format!("S = {}; {}", all.join(" | "), letters().map(rule).collect::<String>()),
        Verdict::Undecided,
    );
    assert!(said.len() == 1 && said[0].contains("its limit of 20000000 steps"), "{said:#?}");
}

#[test]
fn the_option_refuses_a_grammar_without_a_proof() {
    let sums = r#"#![unambiguous] E = "a" | E "+" E;"#;
    assert!(sums.parse::<Grammar>().unwrap_err().to_string().contains("ambiguous: "));
    assert_eq!(load(&format!("#![ordered] {sums}")).parse("a+a+a").unwrap().count(), 1);
    assert!(
        load(r#"#![unambiguous] S = unambiguous; unambiguous = "a";"#)
            .parse("a")
            .is_ok()
    );
}
