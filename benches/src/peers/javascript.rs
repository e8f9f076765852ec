//! JavaScript by oxc's parser, which is written by hand.

use oxc_allocator::Allocator;
use oxc_parser::Parser;
use oxc_span::SourceType;
use std::hint::black_box;

pub fn by_oxc(text: &str) -> bool {
    let allocator = Allocator::default();
    let parsed = black_box(Parser::new(&allocator, text, SourceType::cjs()).parse());
    parsed.diagnostics.is_empty()
}
