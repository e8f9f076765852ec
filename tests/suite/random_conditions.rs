//! Random grammars with conditions, flags and levels, against a brute-force reading of the definition.

use crate::count;
use crate::support::conditional::{Conditional, LETTERS, LONGEST, SpeltOut};
use crate::support::numbers::Numbers;
use crate::support::random::scaled;
use tailwood::__private::Boundaries;
use tailwood::analysis::Generator;
use tailwood::{Grammar, Scan, Verdict};

/// The first `count` of the random grammars that are legal, with their text.
fn grammars(seed: u64, count: usize) -> impl Iterator<Item = (String, Grammar, SpeltOut)> {
    let mut numbers = Numbers(seed);
    let random = std::iter::repeat_with(move || Conditional::random(&mut numbers));
    random
        .filter_map(|one| Some((one.text(), one.text().parse().ok()?, one.spelt_out())))
        .take(count)
}

/// Some sentences of `grammar`, and some texts at random.
fn texts(grammar: &Grammar, numbers: &mut Numbers) -> Vec<String> {
    let sentences = Generator::new(&grammar.parser(), 0).max_tokens(5).take(3);
    let mut texts: Vec<String> = sentences.filter(|text| text.matches(LETTERS).count() < LONGEST).collect();
    for _ in 0..5 {
        let pieces = ["+", "+", "→", "→", "+ ", "\n"];
        texts.push((0..numbers.below(6)).map(|_| *numbers.pick(&pieces)).collect());
    }
    texts
}

fn true_count(meaning: &SpeltOut, text: &str) -> String {
    let whole = meaning.read(text).and_then(|(mut places, last)| {
        places.push(meaning.take(&places, last, None)?);
        Some(places)
    });
    whole.map_or("0".to_owned(), |places| meaning.count(&places))
}

#[test]
fn counts_agree_with_the_definition() {
    let mut numbers = Numbers(1);
    let mut accepted = 0;
    for (text, grammar, meaning) in grammars(2, scaled(3000)) {
        for input in texts(&grammar, &mut numbers) {
            let wanted = true_count(&meaning, &input);
            assert_eq!(count(&grammar, &input), wanted, "{text}\non {input:?}");
            accepted += usize::from(wanted != "0");
        }
    }
    assert!(accepted > scaled(8000), "{accepted}");
}

/// The grammars in which a predicate can stand for some `&x` or `!x`, each with that done.
fn with_predicates(seed: u64, count: usize) -> impl Iterator<Item = (String, Grammar, SpeltOut)> {
    let subjects = [
        (r#""+""#, "plus", Some('+')),
        (r#""→""#, "arrow", Some('→')),
        ("EOF", "end", None),
    ];
    grammars(seed, count).filter_map(move |(own, _, meaning)| {
        let mut text = own.clone();
        for (subject, name, _) in subjects {
            for sign in ['&', '!'] {
                text = text.replace(&format!("{sign}({subject})"), &format!("{sign}{{ {name} }}"));
            }
        }
        let mut grammar: Grammar = text.parse().ok().filter(|_| text != own)?;
        for (_, name, next) in subjects {
            let is_next = move |scan: &Scan| scan.rest().chars().next() == next;
            grammar = grammar.with_predicate(name, is_next).unwrap_or(grammar);
        }
        Some((text, grammar, meaning))
    })
}

#[test]
fn a_predicate_counts_as_the_condition_that_it_imitates() {
    let mut numbers = Numbers(10);
    let mut accepted = 0;
    let mut proved = 0;
    let all_inputs = all_texts(3);
    for (text, grammar, meaning) in with_predicates(11, scaled(4000)) {
        for input in texts(&grammar, &mut numbers) {
            let wanted = true_count(&meaning, &input);
            assert_eq!(count(&grammar, &input), wanted, "{text}\non {input:?}");
            let is_right = grammar
                .parser()
                .recover(&input)
                .is_ok_and(|recovered| recovered.errors.is_empty());
            assert_eq!(is_right, wanted != "0", "{text}\non {input:?}");
            accepted += usize::from(is_right);
        }
        if grammar.prove().verdict == Verdict::Proved {
            let has_two = |input: &&String| grammar.parse(input).is_ok_and(|forest| forest.is_ambiguous());
            assert_eq!(all_inputs.iter().find(has_two), None, "{text}");
            proved += 1;
        }
    }
    assert!(accepted > scaled(2000) && proved > scaled(200), "{accepted} {proved}");
}

#[test]
fn completion_offers_exactly_what_can_come() {
    let mut numbers = Numbers(3);
    let mut offers = 0;
    for (text, grammar, meaning) in grammars(4, scaled(2000)) {
        for mut prefix in texts(&grammar, &mut numbers) {
            prefix.truncate(prefix.floor_boundary(numbers.below(prefix.len() + 2)));
            let mut wanted = Vec::new();
            if let Some((places, next)) = meaning.read(&prefix) {
                let all = [None].into_iter().chain(LETTERS.map(Some));
                wanted.extend(all.filter(|&letter| meaning.take(&places, next, letter).is_some()));
            }
            let offered = grammar.parser().complete(&prefix).unwrap_or_default();
            let mut offered = Vec::from_iter(offered.iter().map(|one| one.literal().map(|text| text.parse().unwrap())));
            offered.sort_unstable();
            assert_eq!(offered, wanted, "{text}\nafter {prefix:?}");
            offers += offered.len();
        }
    }
    assert!(offers > scaled(10_000), "{offers}");
}

/// Every text of up to `longest` pieces.
fn all_texts(longest: usize) -> Vec<String> {
    let longer = |texts: &Vec<String>| {
        let pieces = ["+", "+ ", "→", "\n+", "\n→"];
        Some(
            texts
                .iter()
                .flat_map(|text| pieces.map(|piece| format!("{text}{piece}")))
                .collect(),
        )
    };
    let unended = std::iter::successors(Some(vec![String::new()]), longer)
        .take(longest + 1)
        .flatten();
    unended.flat_map(|text| [format!("{text}\n"), text]).collect()
}

#[test]
fn nothing_that_is_proved_has_two_trees() {
    let inputs = all_texts(4);
    let mut proved_with_fallbacks = 0;
    let mut ambiguous = 0;
    for (text, grammar, _) in grammars(5, scaled(3000)) {
        match grammar.prove().verdict {
            Verdict::Proved => {
                let has_two = |input: &&String| grammar.parse(input).is_ok_and(|forest| forest.is_ambiguous());
                assert_eq!(inputs.iter().find(has_two), None, "{text}");
                proved_with_fallbacks += usize::from(text.contains("#[fallback]"));
            }
            Verdict::Ambiguous => ambiguous += 1,
            _ => {}
        }
    }
    assert!(
        proved_with_fallbacks > scaled(400) && ambiguous > scaled(300),
        "{proved_with_fallbacks} {ambiguous}"
    );
}

#[test]
fn recovery_reports_an_error_just_where_a_parse_fails() {
    let mut numbers = Numbers(6);
    let mut mistakes = 0;
    let mut repaired = 0;
    for (text, grammar, _) in grammars(7, scaled(3000)) {
        for input in texts(&grammar, &mut numbers) {
            let error = grammar.parse(&input).err();
            // Conditions can leave a text with no way to go on.
            let Ok(recovered) = grammar.parser().recover(&input) else {
                assert!(error.is_some(), "{text}\non {input:?}");
                continue;
            };
            assert_eq!(recovered.errors.is_empty(), error.is_none(), "{text}\non {input:?}");
            assert!(recovered.forest.trees().next().is_some());
            repaired += usize::from(error.is_some());
            mistakes += usize::from(error.is_some_and(|error| error.message() == "a mistake"));
        }
    }
    assert!(repaired > scaled(6000) && mistakes > scaled(200), "{repaired} {mistakes}");
}

/// The mistake is made valid, with an empty rule at its start by which its uses are counted. That could keep a fallback
/// from counting, or hide an operand.
#[test]
fn a_text_that_one_mistake_explains_gets_its_message() {
    const MISTAKE: &str = r#"#[error("a mistake")]"#;
    let mut numbers = Numbers(8);
    let mut explained = 0;
    let suits = |text: &str| text.matches(MISTAKE).count() == 1 && !text.contains("#[fallback]") && !text.contains('>');
    for (text, grammar, _) in grammars(9, scaled(6000)).filter(|(text, ..)| suits(text)) {
        let Ok(lenient) = (text.replace(MISTAKE, "Mark") + "Mark = ();").parse::<Grammar>() else {
            continue;
        };
        for input in texts(&lenient, &mut numbers) {
            let (Err(error), Ok(forest)) = (grammar.parse(&input), lenient.parse(&input)) else {
                continue;
            };
            if forest.trees().take(8).any(|tree| tree.to_string().matches("Mark").count() == 1) {
                assert_eq!(error.message(), "a mistake", "{text}\non {input:?}");
                explained += 1;
            }
        }
    }
    assert!(explained > scaled(150), "{explained}");
}
