#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| tailwood_fuzz::load_and_use(text, tailwood::Format::Antlr));
