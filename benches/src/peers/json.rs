//! JSON by lalrpop with logos, and by pest. As in Tailwood's tree, strings and numbers stay slices of the text.

use logos::Logos;
use pest::Parser as _;
use pest::iterators::Pair;

pub enum Value<'s> {
    Object(Vec<(&'s str, Value<'s>)>),
    Array(Vec<Value<'s>>),
    String(&'s str),
    Number(&'s str),
    Bool(bool),
    Null,
}

#[derive(Logos, Clone, Debug)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Lexeme<'s> {
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,
    #[regex(r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String(&'s str),
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number(&'s str),
}

pub fn by_lalrpop(text: &str) -> Value<'_> {
    let tokens = Lexeme::lexer(text)
        .spanned()
        .map(|(lexeme, span)| Ok((span.start, lexeme?, span.end)));
    super::generated::ValueParser::new().parse(tokens).expect("the text is JSON")
}

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
WHITESPACE = _{ " " | "\t" | "\r" | "\n" }
document = _{ SOI ~ value ~ EOI }
value = _{ object | array | string | number | boolean | null }
object = { "{" ~ "}" | "{" ~ member ~ ("," ~ member)* ~ "}" }
member = { string ~ ":" ~ value }
array = { "[" ~ "]" | "[" ~ value ~ ("," ~ value)* ~ "]" }
string = @{ "\"" ~ (!("\"" | "\\") ~ ANY | "\\" ~ ("u" ~ ASCII_HEX_DIGIT{4} | "\"" | "\\" | "/" | "b" | "f" | "n" | "r" | "t"))* ~ "\"" }
number = @{ "-"? ~ ("0" | ASCII_DIGIT+) ~ ("." ~ ASCII_DIGIT+)? ~ (^"e" ~ ("+" | "-")? ~ ASCII_DIGIT+)? }
boolean = { "true" | "false" }
null = { "null" }
"#]
struct Pest;

pub fn by_pest(text: &str) -> Value<'_> {
    fn value(pair: Pair<'_, Rule>) -> Value<'_> {
        match pair.as_rule() {
            Rule::object => {
                let members = pair.into_inner().map(Pair::into_inner);
                Value::Object(
                    members
                        .filter_map(|mut parts| Some((parts.next()?.as_str(), value(parts.next()?))))
                        .collect(),
                )
            }
            Rule::array => Value::Array(pair.into_inner().map(value).collect()),
            Rule::string => Value::String(pair.as_str()),
            Rule::number => Value::Number(pair.as_str()),
            Rule::boolean => Value::Bool(pair.as_str() == "true"),
            _ => Value::Null,
        }
    }
    value(
        Pest::parse(Rule::document, text)
            .expect("the text is JSON")
            .next()
            .expect("a document has a value"),
    )
}
