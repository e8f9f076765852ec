//! The cases with right answers. Each is a folder `SET/NAME` with a `grammar.tw` and an `expected.json`, which has the
//! fields of [`Case`]. A new folder is a new test, for `Grammar` and for `grammar!` alike.

use serde::Deserialize;
use serde::de::IgnoredAny;
use std::collections::BTreeMap;
use std::path::Path;
use tailwood::{Error, Grammar, Parser};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    about: String,
    /// The grammar is refused, with this in its first message.
    grammar_error: Option<String>,
    /// `Grammar::traps` finds one trap, of which a build says nothing.
    warns: bool,
    /// The number of trees for each input.
    trees: BTreeMap<String, String>,
    /// The only tree for each input.
    sexp: BTreeMap<String, String>,
    /// The same without its empty tokens.
    shape: BTreeMap<String, String>,
    /// An input with errors, which the fields below describe.
    input: Option<String>,
    /// The line of each error that recovery finds.
    recover_lines: Option<Vec<usize>>,
    /// The first and the last line on which recovery may find errors.
    recover_within: Option<[usize; 2]>,
    /// How many it may find there.
    at_most: usize,
    /// The place of the first error, as `line:column`.
    error_at: Option<String>,
    /// Texts that the messages and notes must have, and must not have.
    says: Vec<String>,
    never_says: Vec<String>,
    /// Runs of the command in the case's folder. Each has `args`, an `input` and a `status`, and may list what
    /// the output `has` and `lacks`. The tests of the command make them.
    runs: Vec<IgnoredAny>,
}

/// The test for a grammar that compiles.
macro_rules! accepted {
    ($name:ident, $file:tt) => {
        #[test]
        #[allow(
            deprecated,
            reason = "some cases have cycles or unused tokens, of which the macro warns"
        )]
        fn $name() {
            mod compiled {
                tailwood::grammar! { pub mod g; include $file; }
            }
            use compiled::g;

            let case = crate::Case::beside($file);
            case.check_loaded($file);
            case.check(&tailwood::__private::untyped(&g::parser()));
            for (input, count) in case
                .trees
                .iter()
                .filter(|(_, count)| !["0", "infinite"].contains(&count.as_str()))
            {
                let forest = g::parse(input).unwrap();
                let arena = g::Arena::new();
                assert_eq!(forest.ast(&arena).is_ok(), count == "1", "{input:?}");
                assert_eq!(forest.asts(&arena).map(Result::unwrap).count().to_string(), *count, "{input:?}");
            }
        }
    };
}

/// The test for a grammar that has an error. What rustc makes of such errors is in `tests/ui`.
macro_rules! refused {
    ($name:ident, $file:tt) => {
        #[test]
        fn $name() {
            let wanted = crate::Case::beside($file).grammar_error.unwrap();
            let error = tailwood::Grammar::from_file($file).unwrap_err();
            assert!(error.diagnostics()[0].message().contains(&wanted), "{error}");
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/cases.rs"));

impl Case {
    fn beside(grammar: &str) -> Self {
        let text = std::fs::read_to_string(Path::new(grammar).with_file_name("expected.json")).unwrap();
        let case: Self = serde_json::from_str(&text).unwrap();
        let has_inputs =
            !case.trees.is_empty() || !case.sexp.is_empty() || !case.shape.is_empty() || case.input.is_some();
        assert!(
            has_inputs || case.warns || case.grammar_error.is_some() || !case.runs.is_empty(),
            "it expects nothing"
        );
        println!("{}", case.about);
        case
    }

    fn check_loaded(&self, file: &str) {
        let grammar = Grammar::from_file(file).unwrap();
        self.check(&grammar.parser());
        if self.warns {
            assert_eq!(grammar.traps().len(), 1);
            // A build may deny warnings, so it gets none of these.
            let text = std::fs::read_to_string(file).unwrap();
            let built: Grammar = format!("#![unambiguous] #![ordered] {text}").parse().unwrap();
            assert!(built.warnings().is_empty());
        }
    }

    fn check(&self, parser: &Parser<'_>) {
        for (input, count) in &self.trees {
            let found = parser.parse(input).map_or("0".to_owned(), |forest| forest.count().to_string());
            assert_eq!(found, *count, "{input:?}");
        }
        for (input, sexp) in &self.sexp {
            let found = parser.parse(input).and_then(|forest| forest.tree());
            assert_eq!(
                found.map_or_else(|error| error.to_string(), |tree| tree.to_string()),
                *sexp,
                "{input:?}"
            );
        }
        for (input, shape) in &self.shape {
            let tree = parser.parse(input).unwrap().tree().unwrap();
            assert_eq!(tree.to_string().replace(" \"\"", ""), *shape, "{input:?}");
        }
        if let Some(input) = &self.input {
            if self.recover_lines.is_some() || self.recover_within.is_some() {
                self.check_errors(&parser.recover(input).unwrap().errors);
            } else {
                self.check_errors(&[parser.parse(input).and_then(|forest| forest.tree()).unwrap_err()]);
            }
        }
    }

    fn check_errors(&self, errors: &[Error]) {
        let lines: Vec<usize> = errors.iter().map(Error::line).collect();
        if let Some(wanted) = &self.recover_lines {
            assert_eq!(&lines, wanted, "{errors:#?}");
        }
        if let Some([first, last]) = self.recover_within {
            assert!(lines.iter().all(|line| (first..=last).contains(line)), "{errors:#?}");
            assert!((1..=self.at_most).contains(&lines.len()), "{errors:#?}");
        }
        if let Some(wanted) = &self.error_at {
            assert_eq!(&format!("{}:{}", errors[0].line(), errors[0].column()), wanted, "{errors:#?}");
        }
        let words = errors
            .iter()
            .flat_map(|error| error.notes().iter().map(String::as_str).chain([error.message()]));
        let said = words.collect::<Vec<_>>().join("\n");
        for text in &self.says {
            assert!(said.contains(text), "{text:?} is not in {said:?}");
        }
        for text in &self.never_says {
            assert!(!said.contains(text), "{text:?} is in {said:?}");
        }
    }
}
