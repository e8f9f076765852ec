//! The search finds no ambiguity in a grammar that is proved.
#![no_main]

use tailwood::analysis::find_ambiguity;
use tailwood::{Grammar, Verdict};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The fuzzer is not to read files.
    if !text.contains("include")
        && let Ok(grammar) = text.parse::<Grammar>()
        && grammar.prove().verdict == Verdict::Proved
    {
        assert_eq!(find_ambiguity(&grammar.parser().ordered(false), 3000).found, None);
    }
});
