//! A `grammar!` parser as a user would ship it to a browser. The tests run it, and hold its size.

use wasm_bindgen::prelude::wasm_bindgen;

tailwood::grammar! {
    mod calc;
    #![unambiguous]
    skip r"\s+";

    Expr -> f64 = digits:r"[0-9]+(\.[0-9]+)?"   =>? { Ok(digits.text().parse()?) }
        | "(" inner:Expr ")"                    => { inner }
        > #[left] a:Expr "*" b:Expr             => { a * b }
        > #[left] a:Expr "+" b:Expr             => { a + b };
}

/// The value of a sum of products.
///
/// # Errors
/// With the parser's message, if `text` is none.
#[wasm_bindgen]
pub fn evaluate(text: &str) -> Result<f64, String> {
    calc::parse(text)
        .and_then(|forest| forest.eval())
        .map_err(|error| error.to_string())
}
