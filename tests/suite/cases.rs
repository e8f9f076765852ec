//! The cases in `tests/cases` that give a grammar as text. Each is loaded at run time, and compiled by `grammar!`.

use serde_json::Value;
use std::path::Path;
use tailwood::__private::untyped;
use tailwood::{Grammar, Parser};

/// Compiles the files in `tests/cases/$set/`, which repeat the grammars of `$set.json`, and runs that set.
macro_rules! case_set {
    ($set:ident: $($module:ident $file:tt)*) => {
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

fn run(set: &str, compiled: &[(&str, Parser<'_>)]) {
    let read = |path: &str| {
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite").join(path)).unwrap()
    };
    let cases: Vec<Value> = serde_json::from_str(&read(&format!("../cases/{set}.json"))).unwrap();
    for case in &cases {
        let (text, about) = (case["grammar"].as_str().unwrap(), &case["about"]);
        if let Some(wanted) = case["grammar_error"].as_str() {
            let error = text.parse::<Grammar>().unwrap_err();
            assert!(error.diagnostics()[0].message().contains(wanted), "{about}: {error}");
            continue;
        }
        let (_, by_macro) = compiled.iter().find(|(file, _)| read(file).trim_end() == text).expect(text);
        check(case, by_macro);
        check(case, &text.parse::<Grammar>().unwrap().parser());
    }
}

fn check(case: &Value, parser: &Parser<'_>) {
    let about = &case["about"];
    for (input, count) in case["trees"].as_object().into_iter().flatten() {
        let found = parser.parse(input).map_or("0".to_owned(), |forest| forest.count().to_string());
        assert_eq!(found, *count, "{about}: {input:?}");
    }
    for (input, sexp) in case["sexp"].as_object().into_iter().flatten() {
        let found = parser.parse(input).and_then(|forest| forest.tree());
        assert_eq!(found.map_or_else(|error| error.to_string(), |tree| tree.to_string()), *sexp, "{about}: {input:?}");
    }
}
