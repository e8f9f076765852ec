//! What the page asks of Tailwood, through its public API. Each answer is JSON, as `src/protocol.ts` types it.

mod views;

use serde_json::{Value, json};
use tailwood::analysis::{Generator, find_ambiguity};
use tailwood::{Format, Grammar, Limits, Parser, Verdict};
use wasm_bindgen::prelude::wasm_bindgen;

/// A parse that reaches these has taken about a second.
const MOST_WORK: u64 = 20_000_000;
const MOST_MEMORY: usize = 128 << 20;
const SEARCH_STEPS: u64 = 500_000;

/// A grammar, or why there is none.
#[wasm_bindgen]
pub struct Session {
    grammar: Option<Grammar>,
    loaded: Value,
}

#[wasm_bindgen]
impl Session {
    /// `start` is empty for the grammar's own entry.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, format: &str, start: &str, ignore_code: bool) -> Self {
        let format = match format {
            "abnf" => Format::Abnf,
            "g4" => Format::Antlr,
            "cfg" => Format::Nltk,
            _ => Format::Tailwood,
        };
        let loaded = Grammar::new(text, format);
        let has_hooks = loaded.as_ref().is_ok_and(|grammar| !grammar.hooks().is_empty());
        let loaded = loaded.and_then(|grammar| {
            if ignore_code {
                grammar.ignoring_code()
            } else {
                Ok(grammar)
            }
        });
        match loaded.and_then(|grammar| {
            if start.is_empty() {
                Ok(grammar)
            } else {
                grammar.with_start(start)
            }
        }) {
            Ok(grammar) => {
                let mut warnings = views::diagnostics(grammar.warnings());
                let traps = views::diagnostics(&grammar.traps())
                    .into_iter()
                    .filter(|trap| !warnings.contains(trap));
                warnings.extend(traps.collect::<Vec<_>>());
                let is_ordered = grammar.parser().is_ordered();
                let loaded =
                    json!({ "errors": [], "warnings": warnings, "isOrdered": is_ordered, "hasHooks": has_hooks });
                Self { grammar: Some(grammar), loaded }
            }
            Err(error) => {
                let errors = views::diagnostics(error.diagnostics());
                Self {
                    grammar: None,
                    loaded: json!({ "errors": errors, "warnings": [], "isOrdered": false, "hasHooks": has_hooks }),
                }
            }
        }
    }

    /// The errors and warnings of the grammar.
    pub fn loaded(&self) -> String {
        self.loaded.to_string()
    }

    /// All that the page shows of `input`, with the tree that has the index `reading`.
    pub fn parse(&self, input: &str, ordered: Option<bool>, recover: bool, reading: usize) -> String {
        self.answer(|parser| {
            let parser = ordered.into_iter().fold(parser, Parser::ordered);
            let parsed = if recover {
                parser.recover(input).map(|recovered| (recovered.forest, recovered.errors))
            } else {
                parser.parse(input).map(|forest| (forest, Vec::new()))
            };
            Some(match parsed {
                Ok((forest, errors)) => {
                    json!({ "errors": views::errors(&errors), "forest": views::forest(&forest, reading) })
                }
                Err(error) => json!({ "errors": views::errors(&[error]), "forest": null }),
            })
        })
    }

    /// The literals that can stand at the byte `offset` of `input`.
    pub fn complete(&self, input: &str, offset: usize) -> String {
        self.answer(|parser| {
            let found = parser.complete_at(input, offset).ok()?;
            let literals: Vec<&str> = found.terminals.iter().filter_map(|terminal| terminal.literal()).collect();
            Some(json!({ "span": views::span(found.replace), "literals": literals }))
        })
    }

    /// The proof, or what stands in its way.
    pub fn check(&self) -> String {
        self.answer(|parser| {
            let proof = self.grammar.as_ref()?.prove();
            let (verdict, example) = match proof.verdict {
                Verdict::Proved => ("proved", None),
                Verdict::Undecided => ("undecided", None),
                Verdict::Ambiguous => ("ambiguous", find_ambiguity(&parser.ordered(false), SEARCH_STEPS).found),
            };
            Some(json!({
                "verdict": verdict,
                "problems": views::diagnostics(&proof.diagnostics),
                "example": example.map(|found| found.sentence),
                "assumptions": proof.assumptions,
            }))
        })
    }

    /// A random sentence.
    pub fn generate(&self, seed: u32) -> String {
        self.answer(|parser| Generator::new(&parser, seed.into()).max_tokens(20).next().map(Value::from))
    }

    /// `null` if there is no grammar, or no answer.
    fn answer(&self, ask: impl FnOnce(Parser<'_>) -> Option<Value>) -> String {
        let limits = Limits::new().work(MOST_WORK).memory(MOST_MEMORY);
        self.grammar
            .as_ref()
            .and_then(|grammar| ask(grammar.parser().limits(limits)))
            .unwrap_or_default()
            .to_string()
    }
}
