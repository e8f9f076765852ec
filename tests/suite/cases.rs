//! The cases in `tests/cases` that give a grammar as text. Each is loaded at run time, and compiled by `grammar!`.

use serde_json::Value;
use std::path::Path;
use tailwood::__private::untyped;
use tailwood::{Error, Grammar, Parser};

/// Compiles the files in `tests/cases/$set/`, which repeat the grammars of `$set.json`, and runs that set.
macro_rules! case_set {
    ($set:ident: $($module:ident $file:tt)*) => {
        #[allow(deprecated, reason = "some cases have cycles or unused tokens, of which the macro warns")]
        mod $set {
            $(tailwood::grammar! { pub mod $module; include $file; })*
        }

        #[test]
        fn $set() {
            run(stringify!($set), &[$(($file, untyped(&$set::$module::parser()))),*]);
        }
    };
}

case_set! { choice:
    case0 "../cases/choice/0.tw"
    case1 "../cases/choice/1.tw"
    case2 "../cases/choice/2.tw"
    case3 "../cases/choice/3.tw"
    case4 "../cases/choice/4.tw"
    case5 "../cases/choice/5.tw"
    case6 "../cases/choice/6.tw"
    case7 "../cases/choice/7.tw"
    case8 "../cases/choice/8.tw"
    case9 "../cases/choice/9.tw"
    case10 "../cases/choice/10.tw"
}

case_set! { tokens:
    case0 "../cases/tokens/0.tw"
    case1 "../cases/tokens/1.tw"
    case2 "../cases/tokens/2.tw"
    case3 "../cases/tokens/3.tw"
    case4 "../cases/tokens/4.tw"
    case5 "../cases/tokens/5.tw"
    case6 "../cases/tokens/6.tw"
    case7 "../cases/tokens/7.tw"
    case8 "../cases/tokens/8.tw"
    case9 "../cases/tokens/9.tw"
    case10 "../cases/tokens/10.tw"
    case11 "../cases/tokens/11.tw"
    case12 "../cases/tokens/12.tw"
    case13 "../cases/tokens/13.tw"
    case15 "../cases/tokens/15.tw"
    case16 "../cases/tokens/16.tw"
    case17 "../cases/tokens/17.tw"
    case18 "../cases/tokens/18.tw"
    case19 "../cases/tokens/19.tw"
    case20 "../cases/tokens/20.tw"
    case21 "../cases/tokens/21.tw"
    case22 "../cases/tokens/22.tw"
    case24 "../cases/tokens/24.tw"
    case25 "../cases/tokens/25.tw"
}

case_set! { errors:
    case0 "../cases/errors/0.tw"
    case1 "../cases/errors/1.tw"
    case2 "../cases/errors/2.tw"
    case3 "../cases/errors/3.tw"
    case5 "../cases/errors/5.tw"
    case9 "../cases/errors/9.tw"
    case10 "../cases/errors/10.tw"
    case11 "../cases/errors/11.tw"
    case12 "../cases/errors/12.tw"
    case13 "../cases/errors/13.tw"
}

case_set! { faults:
    case0 "../cases/faults/0.tw"
    case3 "../cases/faults/3.tw"
    case4 "../cases/faults/4.tw"
    case5 "../cases/faults/5.tw"
    case11 "../cases/faults/11.tw"
    case12 "../cases/faults/12.tw"
    case13 "../cases/faults/13.tw"
    case14 "../cases/faults/14.tw"
    case16 "../cases/faults/16.tw"
    case17 "../cases/faults/17.tw"
    case18 "../cases/faults/18.tw"
    case19 "../cases/faults/19.tw"
    case21 "../cases/faults/21.tw"
    case22 "../cases/faults/22.tw"
    case23 "../cases/faults/23.tw"
    case24 "../cases/faults/24.tw"
}

fn run(set: &str, compiled: &[(&str, Parser<'_>)]) {
    let path = |path: &str| Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite").join(path);
    let read = |file: &str| std::fs::read_to_string(path(file)).unwrap();
    let cases: Vec<Value> = serde_json::from_str(&read(&format!("../cases/{set}.json"))).unwrap();
    for case in &cases {
        let text = case["grammar"].as_str().unwrap_or_default();
        let about = &case["about"];
        if let Some(wanted) = case["grammar_error"].as_str() {
            let error = text.parse::<Grammar>().unwrap_err();
            assert!(error.diagnostics()[0].message().contains(wanted), "{about}: {error}");
        } else if case["warns"] == true {
            assert_eq!(text.parse::<Grammar>().unwrap().traps().len(), 1, "{about}");
            // A build may deny warnings, so it gets none of these.
            let built = format!("#![unambiguous] #![ordered] {text}").parse::<Grammar>().unwrap();
            assert!(built.warnings().is_empty(), "{about}");
        } else if ["trees", "sexp", "input"].iter().any(|key| case.get(key).is_some()) {
            let (file, by_macro) = compiled.iter().find(|(file, _)| read(file).trim_end() == text).expect(text);
            check(case, by_macro);
            check(case, &Grammar::from_file(path(file)).unwrap().parser());
        } else {
            assert!(case["runs"].is_array(), "{about} is for the tests of the command");
        }
    }
}

fn check(case: &Value, parser: &Parser<'_>) {
    let about = &case["about"];
    for (input, count) in case["trees"].as_object().into_iter().flatten() {
        let found = parser.parse(input).map_or("0".to_owned(), |forest| forest.count().to_string());
        assert_eq!(found, *count, "{about}: {input:?}");
    }
    if let Some(input) = case["input"].as_str() {
        check_errors(case, parser, input);
    }
    for (input, sexp) in case["sexp"].as_object().into_iter().flatten() {
        let found = parser.parse(input).and_then(|forest| forest.tree());
        assert_eq!(found.map_or_else(|error| error.to_string(), |tree| tree.to_string()), *sexp, "{about}: {input:?}");
    }
}

fn check_errors(case: &Value, parser: &Parser<'_>, input: &str) {
    let numbers = |key: &str| serde_json::from_value::<Vec<usize>>(case[key].clone()).ok();
    let errors = match numbers("recover_lines").or(numbers("recover_within")) {
        Some(_) => parser.recover(input).unwrap().errors,
        None => vec![parser.parse(input).and_then(|forest| forest.tree()).unwrap_err()],
    };
    let lines: Vec<usize> = errors.iter().map(Error::line).collect();
    let words = errors.iter().flat_map(|error| error.notes().iter().map(String::as_str).chain([error.message()]));
    let said = words.collect::<Vec<_>>().join("\n");
    let about = format!("{}: {errors:#?}", case["about"]);
    assert!(numbers("recover_lines").is_none_or(|wanted| lines == wanted), "{about}");
    if let Some(within) = numbers("recover_within") {
        assert!(lines.iter().all(|line| (within[0]..=within[1]).contains(line)), "{about}");
        assert!((1..=case["at_most"].as_u64().unwrap()).contains(&(lines.len() as u64)), "{about}");
    }
    let first = format!("{}:{}", errors[0].line(), errors[0].column());
    assert!(case["error_at"].as_str().is_none_or(|wanted| first == wanted), "{about}");
    for (key, is_wanted) in [("says", true), ("never_says", false)] {
        for text in case[key].as_array().into_iter().flatten() {
            assert_eq!(said.contains(text.as_str().unwrap()), is_wanted, "{text} in {about}");
        }
    }
}
