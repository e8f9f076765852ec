//! Any text may extend or override an included grammar. The first byte picks its format.
#![no_main]

const BASES: [&str; 4] = ["query.tw", "antlr/Calc.g4", "address.abnf", "words.cfg"];

libfuzzer_sys::fuzz_target!(|case: (u8, &str)| {
    let (format, text) = case;
    let base = BASES[usize::from(format) % BASES.len()];
    tailwood_fuzz::amend_and_use(&format!("{}/../tests/grammars/{base}", env!("CARGO_MANIFEST_DIR")), text);
});
