//! Every request on every text that comes up while a program is typed, or is edited at random.

use crate::client::Client;
use crate::documents::check_document;
use crate::example::tiny;
use crate::numbers::Numbers;
use crate::{MAIN, SHAPES, folder_with};
use serde_json::{Value, json};
use tailwood::__private::Boundaries;

const METHODS: [&str; 11] = [
    "codeAction",
    "completion",
    "definition",
    "documentHighlight",
    "documentSymbol",
    "foldingRange",
    "hover",
    "references",
    "selectionRange",
    "semanticTokens/full",
    "semanticTokens/range",
];

/// Fails unless each range in `answer` that is not of another file lies in the text.
fn check_ranges(client: &Client, answer: &Value) {
    match answer {
        Value::Array(all) => all.iter().for_each(|one| check_ranges(client, one)),
        Value::Object(object) if object.contains_key("start") => _ = client.span("a.tiny", answer),
        Value::Object(object) if object.contains_key("uri") && object.contains_key("range") => {
            _ = client.locations(&json!([answer]))
        }
        Value::Object(object) => object.values().for_each(|one| check_ranges(client, one)),
        _ => {}
    }
}

fn ask_everything(client: &mut Client, offset: usize) {
    let text = client.text("a.tiny");
    check_document(&tiny::parser().document(&text), &text);
    let position = client.position("a.tiny", offset);
    let params = json!({ "position": position, "positions": [position], "range": client.range("a.tiny", 0..offset) });
    for method in METHODS {
        let answer = client
            .about(method, "a.tiny", params.clone())
            .unwrap_or_else(|error| panic!("{method}: {error:?} on {text:?}"));
        if method == "semanticTokens/range" {
            client.colours("a.tiny", &answer);
        } else if method != "completion" {
            check_ranges(client, &answer);
        }
    }
    // A rename may be refused, which is an answer too.
    let renamed = client.about("rename", "a.tiny", json!({ "position": position, "newName": "neu" }));
    assert!(matches!(renamed, Ok(_) | Err((-32803, _))), "{renamed:?} on {text:?}");
    assert!(!client.diagnostics("a.tiny").concat().contains("panicked"), "{text:?}");
}

#[test]
fn no_request_fails_while_a_program_is_typed() {
    let mut client = Client::tiny(&folder_with(&[("shapes.tiny", SHAPES)]));
    client.open("a.tiny", "");
    for (offset, character) in MAIN.replace("door", "tür𝐀").char_indices() {
        client.edit("a.tiny", offset..offset, character.encode_utf8(&mut [0; 4]));
        ask_everything(&mut client, offset + character.len_utf8());
    }
    assert!(client.diagnostics("a.tiny").is_empty());
}

#[test]
fn no_request_fails_on_random_edits() {
    let mut numbers = Numbers(28);
    let mut client = Client::tiny(&folder_with(&[("shapes.tiny", SHAPES)]));
    let pieces = [
        "", "", "{", "}", "(", ")", "\"", ";", ".", "// ", "\r\n", "\r", "😀", "é", "fn ", "let ", "door.", "\0",
    ];
    for round in 0..300 {
        if round % 15 == 0 {
            client.open("a.tiny", &MAIN.replace('\n', "\r\n"));
        }
        let text = client.text("a.tiny");
        // No position lies inside a CRLF.
        let place = |at| {
            let at = text.floor_boundary(at);
            at - usize::from(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
        };
        let start = place(numbers.below(text.len() + 1));
        let piece = *numbers.pick(&pieces);
        client.edit("a.tiny", start..place(start + numbers.below(12)), piece);
        ask_everything(&mut client, start + piece.len());
    }
}
