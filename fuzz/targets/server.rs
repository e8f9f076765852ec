//! The language server takes any bytes, and answers each request on any text.
//!
//! The first byte picks the server, and whether the rest is messages or a text. The first `§` is the cursor.
#![no_main]

#[path = "../../examples/lsp/server.rs"]
mod example;

use serde_json::{Value, json};
use std::io::Cursor;

const METHODS: &str = "codeAction completion definition documentHighlight documentSymbol foldingRange hover \
    prepareRename references rename selectionRange semanticTokens/full semanticTokens/range";

fn framed(message: &Value) -> String {
    let body = message.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn questions(text: &str) -> String {
    let before = text.split('§').next().unwrap_or_default();
    let column = before.rsplit('\n').next().unwrap_or_default().encode_utf16().count();
    let position = json!({ "line": before.matches('\n').count(), "character": column });
    let document = json!({ "uri": "untitled:a", "version": 0, "text": text.replacen('§', "", 1) });
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": position });
    let params = json!({ "textDocument": { "uri": "untitled:a" }, "position": position, "positions": [position], "range": range, "newName": "b" });
    let ask = |method| framed(&json!({ "id": 1, "method": format!("textDocument/{method}"), "params": params }));
    framed(&json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }))
        + &String::from_iter(METHODS.split(' ').map(ask))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, rest)) = bytes.split_first() else { return };
    let text = String::from_utf8_lossy(rest);
    let is_raw = choice % 8 >= 6;
    // The fuzzer is not to read files.
    if ["import", "include", "file:"]
        .iter()
        .any(|word| text.to_lowercase().contains(word))
    {
        return;
    }
    let capabilities = json!({ "textDocument": { "codeAction": { "codeActionLiteralSupport": {} } } });
    let mut input =
        framed(&json!({ "id": 0, "method": "initialize", "params": { "capabilities": capabilities } })).into_bytes();
    input.extend(if is_raw {
        rest.to_vec()
    } else {
        questions(&text).into_bytes()
    });
    let mut output = Vec::new();
    if choice % 2 == 0 {
        _ = example::server().serve(Cursor::new(input), &mut output);
    } else {
        _ = tailwood_lsp::serve_grammars(Cursor::new(input), &mut output);
    }
    let answers = String::from_utf8(output)
        .expect("it writes UTF-8")
        .matches("\"jsonrpc\":\"2.0\",\"id\":1,")
        .count();
    assert!(is_raw || answers == METHODS.split(' ').count());
});
