//! The other parsers, each set up as its own documentation advises.

pub mod expression;
pub mod gearley;
pub mod javascript;
pub mod json;
pub mod python;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    generated,
    "/peers/json.rs"
);
