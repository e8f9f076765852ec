//! `grammar!` in the server that expands macros for rust-analyzer, which does not tell them their source file.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

fn output(command: &mut Command) -> String {
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

/// The words and literals that `tailwood mod MODULE; include "FILE";` expands to.
fn expand(module: &str, file: &str) -> String {
    let built = output(Command::new(env!("CARGO")).args(["build", "-p", "tailwood-macros", "--message-format=json"]));
    let mut messages = built.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let library = messages
        .rfind(|message| message["target"]["name"] == "tailwood_macros")
        .unwrap();
    // The server's flat form: each kind of token in an array, and their order as `index << 2 | kind`.
    let body = json!({
        "text": ["tailwood", "mod", module, "include", file],
        "ident": [0, 0, 0, 0, 1, 0, 0, 2, 0, 0, 3, 0],
        "literal": [0, 4, 5, u32::MAX],
        "punct": [0, ';' as u32, 0],
        "subtree": [0, 0, 0, 0, 7],
        "token_tree": [3, 7, 11, 2, 15, 1, 2],
    });
    let request = json!({"ExpandMacro": {
        "lib": library["filenames"][0], "macro_name": "grammar", "macro_body": body,
        "env": [["CARGO_MANIFEST_DIR", env!("CARGO_MANIFEST_DIR")]],
        "has_global_spans": {"def_site": 0, "call_site": 0, "mixed_site": 0},
    }});
    let sysroot = output(Command::new("rustc").args(["--print", "sysroot"]));
    let mut server = Command::new(format!("{}/libexec/rust-analyzer-proc-macro-srv", sysroot.trim()))
        .env("RUST_ANALYZER_INTERNALS_DO_NOT_USE", "this is unstable")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    writeln!(server.stdin.take().unwrap(), "{request}").unwrap();
    let answer = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    server.wait().unwrap();
    let answer: Value = serde_json::from_str(&answer).unwrap();
    answer["ExpandMacro"]["Ok"]["text"]
        .as_array()
        .map(|text| json!(text).to_string())
        .unwrap_or_else(|| panic!("{answer}"))
}

#[test]
#[ignore = "needs the toolchain's rust-analyzer-proc-macro-srv"]
fn an_include_beside_the_source_file_is_found() {
    let found = expand("english", "grammars/english.tw");
    assert!(
        found.contains("\"NPKind\"") && !found.contains("compile_error"),
        "{found:.2000}"
    );
    assert!(expand("declared_nowhere", "grammars/english.tw").contains("cannot read"));
}
