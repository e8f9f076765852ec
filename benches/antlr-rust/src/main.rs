//! `antlr-rust-passes GRAMMAR FILE...` times passes over the files, from text to tree.

#[path = "../../src/passes.rs"]
mod passes;

macro_rules! generated {
    ($($module:ident)*) => {$(
        #[allow(warnings, clippy::all)]
        mod $module {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($module), ".rs"));
        }
    )*};
}

generated! { trino_lexer trino_parser java20_lexer java20_parser kotlin_lexer kotlin_parser }

use java20_lexer::Java20Lexer;
use kotlin_lexer::KotlinLexer;
use std::hint::black_box;
use trino_lexer::TrinoLexer;

fn main() {
    let mut arguments = std::env::args().skip(1);
    let parse: fn(&str) -> bool = match arguments.next().as_deref() {
        Some("Trino") => {
            |text| black_box(trino_parser::parse(text, TrinoLexer::new, trino_parser::TrinoParser::parse)).is_ok()
        }
        Some("Java20") => {
            |text| black_box(java20_parser::parse(text, Java20Lexer::new, java20_parser::Java20Parser::start)).is_ok()
        }
        Some("Kotlin") => |text| {
            black_box(kotlin_parser::parse(
                text,
                KotlinLexer::new,
                kotlin_parser::KotlinParser::kotlin_file,
            ))
            .is_ok()
        },
        other => panic!("there is no grammar {other:?}"),
    };
    passes::print_times(arguments, |text| assert!(parse(text)));
}
