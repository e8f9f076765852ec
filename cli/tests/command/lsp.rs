//! `tailwood lsp`, with a script for a client and with a real editor.

use crate::{Folder, Ran, TAILWOOD};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::process::Command;

const TINY: &str = include_str!("../../../examples/lsp/tiny.tw");

/// Opens `text` as the file `name`, and asks each of `requests` about it. Returns its diagnostics and then the answers.
fn served(folder: &Folder, arguments: &str, name: &str, text: &str, requests: &[(&str, Value)]) -> Vec<Value> {
    let document = json!({ "uri": format!("untitled:{name}"), "version": 1, "text": text });
    let about = |(method, params): &(&str, Value)| {
        let mut params = params.clone();
        params["textDocument"] = document.clone();
        json!({ "id": "asked", "method": format!("textDocument/{method}"), "params": params })
    };
    let mut messages = vec![
        json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
    ];
    messages.extend(requests.iter().map(about));
    messages.extend([json!({ "id": 1, "method": "shutdown" }), json!({ "method": "exit" })]);
    let framed = |message: &Value| format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len());
    let out = folder.out(arguments, String::from_iter(messages.iter().map(framed)));
    let bodies = out
        .split("Content-Length: ")
        .skip(1)
        .map(|message| message.split_once("\r\n\r\n").unwrap().1);
    let sent: Vec<Value> = bodies.map(|body| serde_json::from_str(body).unwrap()).collect();
    let diagnostics = sent.iter().filter_map(|message| message["params"].get("diagnostics"));
    let answers = sent
        .iter()
        .filter(|message| message["id"] == "asked")
        .map(|message| &message["result"]);
    diagnostics.chain(answers).cloned().collect()
}

#[test]
fn it_serves_a_language_or_grammars() {
    let folder = Folder::new().with("lines.tw", r#"S = ("a" "\n")*;"#);
    assert_eq!(
        served(&folder, "lsp sums.tw --stdio", "a", "1 +", &[])[0][0]["range"]["start"]["character"],
        3
    );
    assert_eq!(
        served(&folder, "lsp", "g", "S = T;", &[])[0][0]["message"],
        "there is no rule or token `T`"
    );
    let errors = |arguments| served(&folder, arguments, "a", "a\r\na\r\n", &[])[0].as_array().unwrap().len();
    assert!(errors("lsp lines.tw") == 0 && errors("lsp lines.tw --exact") > 0);
    let limited = served(&folder, "lsp sums.tw --max-work 99", "a", &"1+".repeat(99), &[]);
    assert_eq!(limited[0][0]["message"], "the parse reached its limit of work");
}

#[test]
fn it_has_a_status_for_each_way_to_end() {
    let folder = Folder::new().with("bad.tw", "S = T;").with("rust.tw", "token T = fn t; S = T;");
    for (arguments, wanted) in [
        ("lsp", 1),
        ("lsp bad.tw", 2),
        ("lsp rust.tw", 2),
        ("lsp --extension x", 2),
    ] {
        let Ran { status, out, .. } = folder.run(arguments, "");
        assert_eq!((status, &*out), (wanted, ""), "{arguments}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn an_editor_block_beside_an_unedited_antlr_grammar_gives_definitions_and_an_outline() {
    let corpus = PathBuf::from(std::env::var_os("TAILWOOD_CORPUS").expect("TAILWOOD_CORPUS names the corpus"));
    let block = "editor { scope procedure; define procedure: function = procedure.ident; define variable = vars_.ident;
        refer procedure = callstmt.ident; refer variable = assignstmt.ident, factor.ident; }";
    let folder = Folder::new().with("g.tw", format!("include {:?}; {block}", corpus.join("antlr/pl0/pl0.g4")));
    let text = "VAR x;\nPROCEDURE p; VAR y; y := x + z;\nCALL p.";
    let requests = [
        ("definition", json!({ "position": { "line": 2, "character": 5 } })),
        ("documentSymbol", json!({})),
    ];
    let [diagnostics, definition, outline] = &served(&folder, "lsp g.tw", "a", text, &requests)[..] else {
        panic!()
    };
    let each =
        |all: &Value, member: &str| Value::from_iter(all.as_array().unwrap().iter().map(|one| one[member].clone()));
    assert_eq!(each(diagnostics, "message"), json!(["unknown variable `z`"]));
    assert_eq!(definition[0]["range"]["start"], json!({ "line": 1, "character": 10 }));
    assert_eq!(
        [each(outline, "name"), each(outline, "containerName")],
        [json!(["x", "p", "y"]), json!([null, null, "p"])]
    );
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_gets_all_that_it_asks_for() {
    let folder = Folder::new()
        .with("tiny.tw", TINY)
        .with("shapes.tiny", include_str!("../../../examples/lsp/shapes.tiny"))
        .with(
            "main.tiny",
            "import \"shapes.tiny\";\r\nlet größe = new Box { width: 2 };\r\nprint(\"😀\", area(größe))\r\n",
        )
        .with("neovim.lua", include_str!("neovim.lua"));
    let mut neovim = Command::new("nvim");
    neovim.args(["--clean", "-n", "--headless", "-l", "neovim.lua", TAILWOOD]);
    neovim.env("XDG_STATE_HOME", &folder.0);
    let Ran { status, out, err } = folder.spawn(&mut neovim, b"");
    assert!(status == 0 && out.ends_with("all is well"), "{out}\n{err}");
}
