//! An indented configuration language. Actions build the user's own values, so no tree is kept.
//!
//! `cargo run --example config -- FILE`, or with no file for a built-in sample.

use std::collections::BTreeMap;

#[derive(Clone, Debug)]
#[expect(dead_code, reason = "the values are only printed")]
enum Value {
    Number(i64),
    Text(String),
    List(Vec<Value>),
    Section(BTreeMap<String, Value>),
}

/// The constants that `let` has defined so far. Actions run in the order of the text.
type Constants = BTreeMap<String, Value>;

tailwood::grammar! {
    mod config;
    #![unambiguous]
    #![indentation]
    #![context(Constants)]

    skip r"#[^\n]*";
    soft "let";
    #[describe("a name")] token NAME = r"[A-Za-z_][A-Za-z0-9_]*";
    #[describe("a number")] token NUMBER = r"-?[0-9]+";
    #[describe("a string")] token STRING = r#""[^"\n]*""#;

    pub File -> Value = Constant* entries:Entry* => { Value::Section(entries.into_iter().collect()) };

    Constant -> () = "let" name:NAME "=" value:Item NEWLINE => { context.insert(name.to_string(), value); };

    Entry -> (String, Value)
        = key:NAME ":" value:Item NEWLINE => { (key.to_string(), value) }
        | key:NAME ":" NEWLINE INDENT entries:Entry+ DEDENT => {
            (key.to_string(), Value::Section(entries.into_iter().collect()))
        };

    #[describe("a value")]
    Item -> Value
        = digits:NUMBER =>? { digits.text().parse().map(Value::Number) }
        | text:STRING => { Value::Text(text.text().trim_matches('"').to_owned()) }
        | "[" items:Item* %% "," "]" => { Value::List(items) }
        | name:NAME =>? { context.get(name.text()).cloned().ok_or(format!("there is no constant `{name}`")) };
}

const SAMPLE: &str = r#"
let standard_port = 8080

server:
    host: "localhost"   # for now
    ports: [
        standard_port,
        8443,
    ]
retries: 3
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::env::args().nth(1).map_or(Ok(SAMPLE.to_owned()), std::fs::read_to_string)?;
    println!("{:?}", config::parse(&text)?.eval_with(&mut Constants::new())?);
    Ok(())
}
