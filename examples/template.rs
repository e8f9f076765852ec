//! A template language: text, tags with comments in them, and strings with tags in them again.
//!
//! `cargo run --example template -- FILE name=world` prints the file with its tags filled in.

use std::collections::HashMap;
use std::process::ExitCode;

tailwood::grammar! {
    mod template;
    #![context(HashMap<String, String>)]

    // These hold only inside tags: the rules for text are tight, so there `#` and spaces are text.
    skip r"\s+";
    skip r"#.*?(?=\}\}|\n|$)";
    #[reserved] #[describe("a name")] token NAME = r"[a-z_]+";

    #[tight] Template -> String = pieces:Piece* => { pieces.concat() };
    Piece -> String = text:r"([^{]|\{(?!\{))+" => { text.text().to_owned() }
        | "{{" value:Expr? "}}"                => { value.unwrap_or_default() };

    #[describe("an expression")]
    Expr -> String = name:NAME                 =>? { context.get(name.text()).cloned().ok_or("this name has no value") }
        | Quoted
        | "(" Expr ")"
        > value:Expr ~ "." ~ "upper"           => { value.to_uppercase() }
        > #[left] lhs:Expr "+" rhs:Expr        => { lhs + &rhs };

    #[tight] Quoted -> String = "\"" parts:Part* "\"" => { parts.concat() };
    Part -> String = text:r#"([^"\\$]|\$(?!\{))+"# => { text.text().to_owned() }
        | escape:r#"\\["\\$]"#                 => { escape.text()[1..].to_owned() }
        | "${" Expr "}";
}

fn render() -> Result<String, Box<dyn std::error::Error>> {
    let pair = |argument: String| {
        argument
            .split_once('=')
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
    };
    let mut values = std::env::args()
        .skip(2)
        .map(pair)
        .collect::<Option<_>>()
        .ok_or("an argument is NAME=VALUE")?;
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("usage: template FILE [NAME=VALUE]...")?)?;
    Ok(template::parse(&text)?.eval_with(&mut values)?)
}

fn main() -> ExitCode {
    match render() {
        Ok(text) => print!("{text}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
