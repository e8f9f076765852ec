//! The user's Rust in a server.

use crate::client::Client;
use crate::example::tiny;
use crate::{folder_with, load};
use serde_json::{Value, json};
use tailwood::TextEdit;
use tailwood_lsp::{Diagnostic, Hover, Server, Suggestion};

type Tiny = Server<'static, tiny::rules::Program>;

fn extended(extend: fn(Tiny) -> Tiny, text: &str) -> Client {
    let folder = folder_with(&[("lib/math.tiny", "fn sqrt(x) {}")]);
    let mut client = Client::start(&folder, move |input, output| {
        extend(Server::new(tiny::parser())).serve(input, output)
    });
    client.open("a.tiny", text);
    client
}

#[test]
fn a_check_sees_the_typed_tree_and_can_offer_a_fix() {
    let extend = |server: Tiny| {
        server.check(|document, _| {
            let arena = tiny::Arena::new();
            let program = document.tree().unwrap().ast(&arena).unwrap();
            let warning = Diagnostic::warning(program.span.clone(), format!("{} items", program.items.len()));
            vec![
                warning.with_fix("Say so", [TextEdit::new(0..0, "// two\n")]),
                Diagnostic::error(2..usize::MAX, "odd"),
            ]
        })
    };
    let mut client = extended(extend, "\"é\";\r\n2;");
    assert_eq!(client.diagnostics("a.tiny"), ["1:\"é\";\r\n2;: 2 items", "1:é\";\r\n2;: odd"]);
    assert_eq!(
        client.fixes("a.tiny"),
        [("Say so".to_owned(), "// two\r\n\"é\";\r\n2;".to_owned())]
    );
}

#[test]
fn an_import_lies_where_the_user_says() {
    let extend = |server: Tiny| server.locate(|from, name| Some(from.with_file_name(format!("lib/{name}.tiny"))));
    let mut client = extended(extend, "import \"math\"; sqrt(2);");
    assert_eq!(client.locations_at("definition", "a.tiny", "|sqrt"), ["lib/math.tiny:1:sqrt"]);
}

#[test]
fn hovers_and_completions_are_added_to_the_servers_own() {
    let extend = |server: Tiny| {
        server
            .hover(|file, offset| Some(Hover::new().markdown("**is**").text(file.document().token_at(offset)?.name())))
            .complete(|_, completion| {
                let is_path = completion.slots.iter().any(|slot| slot.field.as_deref() == Some("path"));
                Vec::from_iter(is_path.then(|| Suggestion::new("\"math\"").with_detail("module")))
            })
    };
    let mut client = extended(extend, "len(1); import ");
    assert_eq!(
        client.at("hover", "a.tiny", "|len")["contents"]["value"],
        "built\\-in function len\n\n**is**\n\nNAME"
    );
    assert_eq!(client.labels_at("a.tiny", "import |"), ["\"math\""]);
}

#[test]
fn a_formatter_gets_only_text_without_errors() {
    let extend = |server: Tiny| {
        server.format(|document, indentation| {
            Some(
                document
                    .root()
                    .children()
                    .map(|item| format!("{indentation}{}\n", item.text()))
                    .collect(),
            )
        })
    };
    let mut client = extended(extend, "1; 2;");
    let options = json!({ "options": { "tabSize": 2, "insertSpaces": true } });
    let edits = client.about("formatting", "a.tiny", options.clone()).unwrap();
    assert_eq!(
        client.edited(&json!({ "changes": { client.uri("a.tiny"): edits } }))["a.tiny"],
        "  1;\n  2;\n"
    );
    client.replace("a.tiny", "2", "2 )");
    assert_eq!(client.about("formatting", "a.tiny", options), Ok(Value::Null));
}

#[test]
fn any_other_request_can_be_answered() {
    let extend = |server: Tiny| {
        let server =
            server
                .capability("implementationProvider", true)
                .request("textDocument/implementation", |request| {
                    let (file, offset) = request.file().zip(request.offset()).ok_or("no place")?;
                    Ok(request
                        .locations(file, [file.document().node_around(offset..offset).span()])
                        .into())
                });
        server.request("tiny/count", |request| Ok(request.workspace().files().count().into()))
    };
    let mut client = extended(extend, "\"😀\"; len(1);");
    assert_eq!(client.capabilities["implementationProvider"], true);
    assert_eq!(client.locations_at("implementation", "a.tiny", "l|en"), ["a.tiny:1:len(1)"]);
    assert_eq!(
        client.about("implementation", "a.tiny", json!({})),
        Err((-32803, "\"no place\"".to_owned()))
    );
    assert_eq!(client.request("tiny/count", Value::Null), Ok(json!(2)));
}

#[test]
fn a_panic_in_the_users_code_spoils_only_what_asked_for_it() {
    let extend = |server: Tiny| {
        server
            .check(|_, _| panic!("in a check"))
            .hover(|_, _| panic!("in a hover"))
            .members(|_, _| panic!("in members"))
    };
    let mut client = extended(extend, "let a = 1; a.b; a");
    let expected = [
        "1:: the language server panicked: in members",
        "1:: the language server panicked: in a check",
        "1:: missing \";\"",
    ];
    assert_eq!(client.diagnostics("a.tiny"), expected);
    let position = client.position("a.tiny", 4);
    assert_eq!(
        client.about("hover", "a.tiny", json!({ "position": position })).unwrap_err().0,
        -32603
    );
    assert_eq!(client.locations_at("definition", "a.tiny", "|a.b"), ["a.tiny:1:a"]);
}

#[test]
fn a_panic_in_the_lexer_is_a_diagnostic_until_the_text_changes() {
    let word = |text: &str| {
        if text.starts_with('!') {
            panic!("a bang")
        } else {
            text.starts_with('w').then_some(1)
        }
    };
    let grammar = load("token W = fn word; S = W*;").with_function("word", word).unwrap();
    let mut client = Client::start(&folder_with(&[]), move |input, output| {
        Server::new(grammar.parser()).serve(input, output)
    });
    client.open("a.x", "w!");
    assert_eq!(client.diagnostics("a.x"), ["1:: the language server panicked: a bang"]);
    assert_eq!(client.all_colours("a.x"), "");
    client.replace("a.x", "!", "w");
    assert!(client.diagnostics("a.x").is_empty());
}
