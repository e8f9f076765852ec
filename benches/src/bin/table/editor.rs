//! The language server of the `lsp` example: from an edit to its diagnostics, over the protocol.

use crate::race;
use serde_json::{Value, json};
use std::hint::black_box;
use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use tailwood_benches::Contest;

#[path = "../../../../examples/lsp/server.rs"]
mod example;

/// Set for a process that measures the memory over many edits, and does nothing else.
pub const EDITS: &str = "TAILWOOD_EDITS";

const URI: &str = "untitled:large.tiny";

/// Ten lines, with `#` for their number and `@` for that of the ten before.
const UNIT: &str = "\
// The record and the function number #.
record Shape# { corner: Shape@, width, height }
fn area#(shape: Shape#, scale) {
    let size = shape.width * shape.height + shape.corner.width;
    if size < scale {
        return area@(shape.corner, scale / 2);
    }
    return size * len(\"größe\");
}
let total# = area#(new Shape# { width: 2, height: 3 }, 10);
";

fn program(lines: usize) -> String {
    let unit = |number: usize| {
        UNIT.replace('#', &number.to_string())
            .replace('@', &number.saturating_sub(1).to_string())
    };
    (0..lines / 10).map(unit).collect()
}

struct Editor {
    to_server: PipeWriter,
    from_server: BufReader<PipeReader>,
    /// The line with a `let` that is edited.
    line: usize,
    version: usize,
}

impl Editor {
    fn open(lines: usize) -> Self {
        let (input, to_server) = std::io::pipe().expect("a pipe can be made");
        let (from_server, output) = std::io::pipe().expect("a pipe can be made");
        std::thread::spawn(move || example::server().serve(input, output));
        let mut editor = Self {
            to_server,
            from_server: BufReader::new(from_server),
            line: lines / 2 + 3,
            version: 0,
        };
        editor.exchange(&json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }));
        let document = json!({ "uri": URI, "version": 0, "text": program(lines) });
        let opened =
            editor.exchange(&json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
        assert_eq!(opened["params"]["diagnostics"], json!([]));
        editor
    }

    /// Returns the next message of the server.
    fn exchange(&mut self, message: &Value) -> Value {
        let body = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.to_server.write_all(framed.as_bytes()).expect("the server reads");
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.from_server.read_line(&mut header).expect("the server writes") > 0);
        }
        let mut body = vec![0; header["Content-Length: ".len()..].trim().parse().expect("it has a length")];
        self.from_server.read_exact(&mut body).expect("the server writes");
        serde_json::from_slice(&body).expect("it is JSON")
    }

    /// Puts `text` in the place of one character, and returns how many diagnostics the file then has.
    fn edit(&mut self, character: usize, text: &str) -> usize {
        self.version += 1;
        let [start, end] =
            [character, character + 1].map(|character| json!({ "line": self.line, "character": character }));
        let changes = json!([{ "range": { "start": start, "end": end }, "text": text }]);
        let params = json!({ "textDocument": { "uri": URI, "version": self.version }, "contentChanges": changes });
        let published = self.exchange(&json!({ "method": "textDocument/didChange", "params": params }));
        published["params"]["diagnostics"]
            .as_array()
            .expect("they are diagnostics")
            .len()
    }

    /// Each edit gives the variable another name, so that its two uses are unknown.
    fn misname(&mut self) {
        let letter = char::from_u32(0x4e00 + self.version as u32 % 20_000).expect("these are letters");
        assert_eq!(self.edit("    let ".len(), &letter.to_string()), 2);
    }

    /// Each edit leaves a syntax error.
    fn mistype(&mut self) {
        assert!(self.edit("    let size ".len(), [")", "+"][self.version % 2]) > 0);
    }
}

pub fn rows() {
    for lines in [5_000, 50_000] {
        for (what, edit) in [
            ("an unknown name", Editor::misname as fn(&mut Editor)),
            ("a syntax error", Editor::mistype),
        ] {
            let mut editor = Editor::open(lines);
            let text = program(lines);
            let to_ast = move || {
                let forest = example::tiny::parse(&text).expect("it is a program");
                black_box(forest.ast(&example::tiny::Arena::new()).expect("it has one tree"));
            };
            let contest = Contest::new(format!("{lines} lines, from an edit to {what}"), move || edit(&mut editor));
            race(contest.against("text to AST", to_ast));
        }
    }
}

pub fn memory() {
    let mut editor = Editor::open(1_000);
    println!("\n| Edits of 1,000 lines | Resident kB |\n|---|--:|");
    for rounds in [30, 1_660, 1_660] {
        for _ in 0..rounds {
            editor.mistype();
            editor.edit("    let size ".len(), "=");
            editor.misname();
        }
        match crate::kilobytes("VmRSS:") {
            Some(resident) => println!("| {} | {resident} |", editor.version),
            None => eprintln!("only Linux tells the resident memory, so its row is left out"),
        }
    }
}
