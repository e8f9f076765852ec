//! What the protocol asks of any server.

use crate::client::{Client, all_capabilities};
use crate::{example, folder_with, load};
use serde_json::{Value, json};
use std::process::ExitCode;
use tailwood::Limits;
use tailwood_lsp::Server;

fn connected() -> Client {
    Client::connect(&folder_with(&[]), |input, output| example::server().serve(input, output))
}

fn code(outcome: Result<Value, (i64, String)>) -> i64 {
    outcome.unwrap_err().0
}

#[test]
fn it_starts_and_ends_as_it_is_told() {
    let mut client = connected();
    client.open("early.tiny", "(");
    assert_eq!(code(client.request("shutdown", Value::Null)), -32002);
    let mut client = client.initialized(json!({}));
    assert_eq!(code(client.request("initialize", json!({}))), -32600);
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(code(client.request("workspace/symbol", json!({ "query": "" }))), -32600);
    assert!(client.notices.is_empty());
    assert_eq!(client.exit(), ExitCode::SUCCESS);
    assert_eq!(connected().initialized(json!({})).exit(), ExitCode::FAILURE);
    assert_eq!(connected().hang_up(), ExitCode::FAILURE);
}

#[test]
fn a_malformed_message_gets_its_error_and_the_server_goes_on() {
    let mut client = connected().initialized(json!({}));
    client.open("a.tiny", "x;");
    let deep = "[".repeat(10_000);
    for (body, id, wanted) in [
        ("{", json!(null), -32700),
        (&deep, json!(null), -32700),
        ("[]", json!(null), -32600),
        (r#"{"id":1.5,"method":"shutdown"}"#, json!(null), -32600),
        (r#"{"id":"é","method":7}"#, json!("é"), -32600),
        (r#"{"id":2,"method":"none"}"#, json!(2), -32601),
        (r#"{"id":3,"method":"textDocument/hover","params":[]}"#, json!(3), -32602),
    ] {
        client.send_body(body);
        let (answered, outcome) = client.response();
        assert_eq!((answered, code(outcome)), (id, wanted));
    }
    for header in [
        "Content-Length: many\r\n\r\n{}",
        "Content-Length: 99999999999999\r\n\r\n",
        "Other: 1\r\n\r\n",
    ] {
        client.send_bytes(header);
        assert_eq!(code(client.response().1), -32700);
    }
    assert_eq!(
        code(client.about("hover", "a.tiny", json!({ "position": { "line": -1 } }))),
        -32602
    );
    assert_eq!(code(client.about("foldingRange", "none.tiny", json!({}))), -32602);
    let document = json!({ "uri": client.uri("a.tiny"), "version": 1 });
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": [{ "range": 1, "text": "" }] }),
    );
    assert_eq!(client.diagnostics("a.tiny"), ["1:x: unknown variable or parameter `x`"]);
    assert!(client.notices.iter().any(|notice| notice["method"] == "window/logMessage"));
}

#[test]
fn positions_are_in_the_encoding_that_was_agreed() {
    for (offered, agreed) in [
        (json!(null), "utf-16"),
        (json!(["x", "utf-8"]), "utf-8"),
        (json!(["utf-32"]), "utf-32"),
    ] {
        let mut client = connected().initialized(json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(client.capabilities["positionEncoding"], agreed);
        client.open("a.tiny", "\u{feff}\"😀é\"; a;\r\n\"😀\"; b;\r\"é\"; c;\n");
        client.replace("a.tiny", "b;", "𝐀 + 𝐁;");
        client.replace("a.tiny", "a;", "let 𝐀 = ä;");
        let unknown = client.diagnostics("a.tiny");
        assert_eq!(
            Vec::from_iter(unknown.iter().map(|one| one.split(": ").next().unwrap())),
            ["1:ä", "2:𝐁", "3:c"]
        );
        assert_eq!(client.locations_at("definition", "a.tiny", "|𝐀 +"), ["a.tiny:1:𝐀"]);
    }
}

#[test]
fn odd_changes_are_taken_as_the_protocol_says() {
    let mut client = connected().initialized(json!({}));
    client.open("a.tiny", "1;");
    let at = |line, character| json!({ "start": { "line": line, "character": character }, "end": { "line": line, "character": character } });
    let changes = json!([{ "text": "a\r\n" }, { "range": at(0, 99), "text": ";" }, { "range": at(7, 0), "text": "\"HALF\"; b;" }]);
    let params = json!({ "textDocument": { "uri": client.uri("a.tiny"), "version": 2 }, "contentChanges": changes });
    let message = json!({ "method": "textDocument/didChange", "params": params }).to_string();
    client.send_body(&message.replace("HALF", r"\ud83d\ud83d\ude00"));
    client.texts.insert("a.tiny".to_owned(), "a;\r\n\"\u{fffd}😀\"; b;".to_owned());
    assert_eq!(
        client.diagnostics("a.tiny"),
        [
            "1:a: unknown variable or parameter `a`",
            "2:b: unknown variable or parameter `b`"
        ]
    );
}

#[test]
fn a_buffer_that_is_no_file_is_served_under_its_own_uri() {
    let mut client = connected().initialized(json!({}));
    let document = json!({ "uri": "untitled:Untitled-1", "version": 1, "text": "let a = 1; a;" });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let params = json!({ "textDocument": document, "position": { "line": 0, "character": 11 } });
    assert_eq!(
        client.request("textDocument/definition", params).unwrap()[0]["uri"],
        "untitled:Untitled-1"
    );
}

#[test]
fn a_client_gets_nothing_that_it_has_not_asked_for() {
    let mut client = connected().initialized(json!({}));
    assert_eq!(
        (
            &client.capabilities["renameProvider"],
            client.capabilities.get("codeActionProvider")
        ),
        (&json!(true), None)
    );
    client.open("a.tiny", "// *a*\nrecord R { x }\nnew R {}");
    let hover = json!({ "kind": "plaintext", "value": "record R\n\nrecord R { x }\n\n*a*" });
    assert_eq!(client.at("hover", "a.tiny", "new |R")["contents"], hover);
    let outline = client.about("documentSymbol", "a.tiny", json!({})).unwrap();
    assert_eq!([&outline[0]["kind"], &outline[1]["containerName"]], [&json!(5), &json!("R")]);
    let position = client.position("a.tiny", client.cursor("a.tiny", "new |R"));
    assert!(
        client
            .about("rename", "a.tiny", json!({ "position": position, "newName": "S" }))
            .unwrap()["changes"]
            .is_object()
    );
    assert!(client.fixes("a.tiny").is_empty() && client.diagnostics("a.tiny").len() == 1);
    assert!(
        client
            .notices
            .iter()
            .all(|notice| notice.get("id").is_none() && notice["params"].get("version").is_none())
    );

    let plain = Client::of_grammar(r#"S = "s";"#, "s");
    assert!(plain.capabilities["foldingRangeProvider"] == true && plain.capabilities.get("renameProvider").is_none());
}

#[test]
fn it_asks_for_a_watch_on_files_if_the_client_can_keep_one() {
    let mut client =
        connected().initialized(json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }));
    client.request("workspace/symbol", json!({ "query": "" })).unwrap();
    let asked = client.notices[0].clone();
    assert_eq!(asked["method"], "client/registerCapability");
    client.send_body(&json!({ "id": asked["id"], "result": null }).to_string());
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
}

/// To parse 5,000 `a`s would take it hours.
fn slow(limits: Limits) -> Client {
    let grammar = load(r#"S = S S | "a";"#);
    let serve = move |input, output| Server::new(grammar.parser().limits(limits)).serve(input, output);
    let mut client = Client::connect(&folder_with(&[]), serve).initialized(all_capabilities());
    client.open("a.x", &"a".repeat(5000));
    client
}

#[test]
fn stale_work_is_given_up_and_a_request_can_be_cancelled() {
    let mut client = slow(Limits::new().work(u64::MAX));
    // The edit stops the diagnostics, if they have started. The first request then starts to parse, and the second waits.
    client.edit("a.x", 0..1, "");
    let params = json!({ "textDocument": { "uri": client.uri("a.x") } });
    let ids = [(); 2].map(|()| client.send_request("textDocument/foldingRange", params.clone()));
    client.edit("a.x", 2..4999, "");
    std::thread::sleep(std::time::Duration::from_millis(100));
    for id in [ids[1], ids[0], 999] {
        client.notify("$/cancelRequest", json!({ "id": id }));
    }
    for id in ids {
        let (answered, outcome) = client.response();
        assert_eq!((answered, code(outcome)), (json!(id), -32800));
    }
    assert!(client.diagnostics("a.x").is_empty());
    assert_eq!(client.notices.len(), 1, "only the last text gets diagnostics");
    assert!(client.notices[0]["params"]["version"].as_i64() > Some(ids[1]));
}

#[test]
fn it_goes_on_after_a_parse_has_reached_its_limit() {
    let mut client = slow(Limits::new().work(50_000));
    assert_eq!(client.diagnostics("a.x"), ["1:: the parse reached its limit of work"]);
    assert!(client.labels_at("a.x", "a|a").is_empty());
    client.edit("a.x", 2..5000, "");
    assert!(client.diagnostics("a.x").is_empty());
}

#[test]
fn crlf_can_be_hidden_from_a_grammar_and_comes_back_in_edits() {
    let grammar = load(r#"skip " "; S = ("a" "b" "\n")*;"#);
    let serve = move |input, output| Server::new(grammar.parser()).normalize_line_ends(true).serve(input, output);
    let mut client = Client::start(&folder_with(&[]), serve);
    client.open("a.x", "a b\r\na b a b\r\n");
    assert_eq!(client.fixes("a.x")[0].1.replace(' ', ""), "ab\r\nab\r\nab\r\n");
    client.open("a.x", "a b\r\r\na b\na a b\n");
    assert!(client.diagnostics("a.x").last().unwrap().starts_with("4:"));
}

#[test]
fn a_server_whose_client_has_gone_does_not_parse_on() {
    let mut client = slow(Limits::new().work(u64::MAX));
    for _ in 0..20 {
        client.send_request(
            "textDocument/foldingRange",
            json!({ "textDocument": { "uri": client.uri("a.x") } }),
        );
    }
    assert_eq!(client.hang_up(), ExitCode::FAILURE);
}
