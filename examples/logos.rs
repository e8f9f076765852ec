//! A parser whose tokens come from logos. The typed tree gives those tokens back.
//!
//! `cargo run --example logos -- "max(1, width + 2)"`

use calls::{Expr, ExprKind, terminals};
use logos::Logos;

#[derive(Logos, Clone, Debug)]
#[logos(skip r"\s+")]
enum Lexeme<'s> {
    #[regex("[a-z]+")]
    Name(&'s str),
    #[regex("[0-9]+", |lexer| lexer.slice().parse().ok())]
    Number(u64),
    #[token("+")]
    Plus,
    #[token(",")]
    Comma,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
}

tailwood::grammar! {
    mod calls;
    #![token_type(Lexeme<'a>)]

    extern token NAME;
    extern token NUMBER;

    pub Expr = (NAME | NUMBER)                          => Atom
             | function:NAME "(" args:Expr* % "," ")"   => Call
             > #[left] Expr "+" Expr                    => Add;
}

fn terminal(lexeme: &Lexeme<'_>) -> tailwood::Terminal {
    match lexeme {
        Lexeme::Name(_) => terminals::NAME,
        Lexeme::Number(_) => terminals::NUMBER,
        Lexeme::Plus => terminals::PLUS,
        Lexeme::Comma => terminals::COMMA,
        Lexeme::Open => terminals::OPEN_PAREN,
        Lexeme::Close => terminals::CLOSE_PAREN,
    }
}

fn show(expr: &Expr<'_>) -> String {
    let lexeme = |lexeme: &Lexeme<'_>| match lexeme {
        Lexeme::Name(name) => format!("name {name}"),
        Lexeme::Number(number) => format!("number {number}"),
        sign => format!("{sign:?}"),
    };
    match &expr.kind {
        ExprKind::Atom(token) => lexeme(&token.value),
        ExprKind::Call { function, args } => {
            format!(
                "call of {} with [{}]",
                lexeme(&function.value),
                args.iter().map(show).collect::<Vec<_>>().join(", ")
            )
        }
        ExprKind::Add(left, right) => format!("({} plus {})", show(left), show(right)),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::env::args().nth(1).unwrap_or_else(|| "max(1, width + 2)".to_owned());
    let mut parser = calls::parser().tokens(&text);
    for (lexeme, span) in Lexeme::lexer(&text).spanned() {
        let lexeme = lexeme.map_err(|()| format!("no token at bytes {span:?}"))?;
        parser.push(terminal(&lexeme), lexeme, span)?;
    }
    let arena = calls::Arena::new();
    println!("{}", show(parser.finish()?.ast(&arena)?));
    Ok(())
}
