//! Python by ruff's parser, which is written by hand, and by tree-sitter.

use std::hint::black_box;

pub fn by_ruff(text: &str) -> bool {
    black_box(ruff_python_parser::parse_module(text)).is_ok()
}

pub fn tree_sitter() -> impl FnMut(&str) {
    let mut parser = tree_sitter::Parser::new();
    parser
        .set_language(&tree_sitter_python::LANGUAGE.into())
        .expect("the versions agree");
    move |text| drop(black_box(parser.parse(text, None)))
}
