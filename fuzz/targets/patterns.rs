//! Patterns: a lazy one against the `regex` crate, and any with fragments, lookahead and back-references against the
//! limits.

#![no_main]

use tailwood::{Grammar, Limits};

const PIECES: [&str; 33] = [
    "a", "b", "é", " ", r"\n", ".", "[ab]", "[^a]", "(", "(", ")", ")", "|", "*", "+", "?", "*?", "+?", "??", "{2}",
    "{1,2}?", r"\b", r"\B", "$", "(?m:^)", "(?Rm:$)", "(?=", "(?!", "(?&F)", "(?&G)", "(?<t>", r"\k<t>", "(?i)",
];

libfuzzer_sys::fuzz_target!(|case: (Vec<u8>, [Vec<u8>; 3])| {
    let (input, patterns) = case;
    let spell = |codes: Vec<u8>| {
        codes
            .iter()
            .take(24)
            .map(|&code| PIECES[usize::from(code) % PIECES.len()])
            .collect::<String>()
    };
    let [own, first, second] = patterns.map(spell);
    let pattern = format!("({own})b??");
    let text = format!(r#"fragment F = r"a{first}"; fragment G = r"{second}"; S = "<" r"{pattern}" r"(?s).+"?;"#);
    let Ok(grammar) = text.parse::<Grammar>() else { return };
    let letters = input
        .iter()
        .take(40)
        .map(|&code| ['a', 'b', 'é', ' ', '\n', '\r'][usize::from(code) % 6]);
    let input: String = ['<'].into_iter().chain(letters).collect();
    let parsed = grammar.parser().limits(Limits::new().work(5_000_000)).parse(&input);
    if let Ok(regex) = regex::Regex::new(&pattern)
        && regex::Regex::new(&own).is_ok()
    {
        let expected = regex
            .find_at(&input, 1)
            .filter(|found| found.start() == 1)
            .map(|found| found.end());
        assert_eq!(
            parsed.ok().map(|forest| forest.tokens().nth(1).unwrap().span().end),
            expected,
            "{pattern} on {input:?}"
        );
    }
});
