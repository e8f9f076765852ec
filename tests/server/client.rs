//! An editor for the tests. It shares no code with the server, and counts positions by itself.

use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread::JoinHandle;

pub struct Client {
    pub folder: PathBuf,
    pub capabilities: Value,
    /// The open files, by their names.
    pub texts: BTreeMap<String, String>,
    /// All that the server has sent that was no response.
    pub notices: Vec<Value>,
    published: BTreeMap<String, Value>,
    to_server: PipeWriter,
    from_server: BufReader<PipeReader>,
    server: JoinHandle<ExitCode>,
    counter: i64,
}

/// What a modern editor says of itself.
pub fn all_capabilities() -> Value {
    json!({
        "workspace": { "workspaceEdit": { "documentChanges": true } },
        "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [23] } },
            "codeAction": { "codeActionLiteralSupport": {} },
            "publishDiagnostics": { "versionSupport": true },
            "rename": { "prepareSupport": true },
        },
    })
}

impl Client {
    /// It has not said `initialize` yet.
    pub fn connect(folder: &Path, serve: impl FnOnce(PipeReader, PipeWriter) -> ExitCode + Send + 'static) -> Self {
        let (input, to_server) = std::io::pipe().unwrap();
        let (from_server, output) = std::io::pipe().unwrap();
        Self {
            folder: folder.to_owned(),
            capabilities: Value::Null,
            texts: BTreeMap::new(),
            notices: Vec::new(),
            published: BTreeMap::new(),
            to_server,
            from_server: BufReader::new(from_server),
            server: std::thread::spawn(move || serve(input, output)),
            counter: 0,
        }
    }

    pub fn initialized(mut self, capabilities: Value) -> Self {
        let params = json!({ "capabilities": capabilities, "rootUri": self.uri("") });
        self.capabilities = self.request("initialize", params).unwrap()["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    pub fn start(folder: &Path, serve: impl FnOnce(PipeReader, PipeWriter) -> ExitCode + Send + 'static) -> Self {
        Self::connect(folder, serve).initialized(all_capabilities())
    }

    /// Of the example.
    pub fn tiny(folder: &Path) -> Self {
        Self::start(folder, |input, output| crate::example::server().serve(input, output))
    }

    /// Of a grammar alone, with one file `a.x` open.
    pub fn of_grammar(grammar: &str, text: &str) -> Self {
        let grammar = crate::load(grammar);
        let serve = move |input, output| tailwood_lsp::Server::new(grammar.parser()).serve(input, output);
        let mut client = Self::start(&crate::folder_with(&[]), serve);
        client.open("a.x", text);
        client
    }

    pub fn exit(mut self) -> ExitCode {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }

    pub fn hang_up(self) -> ExitCode {
        drop(self.to_server);
        self.server.join().unwrap()
    }

    pub fn send_bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.to_server.write_all(bytes.as_ref()).unwrap();
    }

    pub fn send_body(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Returns its id.
    pub fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.counter += 1;
        self.send_body(
            &json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": params }).to_string(),
        );
        self.counter
    }

    /// The next one. The error has its code and its message.
    pub fn response(&mut self) -> (Value, Result<Value, (i64, String)>) {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert!(self.from_server.read_line(&mut header).unwrap() > 0, "the server has ended");
            }
            let mut body = vec![0; header["Content-Length: ".len()..].trim().parse().unwrap()];
            self.from_server.read_exact(&mut body).unwrap();
            let mut message: Value = serde_json::from_slice(&body).unwrap();
            assert_eq!(message["jsonrpc"], "2.0");
            if message["method"] == "textDocument/publishDiagnostics" {
                self.published
                    .insert(self.name(&message["params"]["uri"]), message["params"]["diagnostics"].clone());
            }
            if message["method"].is_string() {
                self.notices.push(message);
                continue;
            }
            let error = message
                .get("error")
                .map(|error| (error["code"].as_i64().unwrap(), error["message"].to_string()));
            assert!(error.is_some() != message.get("result").is_some(), "{message}");
            return (message["id"].take(), error.map_or(Ok(message["result"].take()), Err));
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, (i64, String)> {
        let id = self.send_request(method, params);
        let (answered, outcome) = self.response();
        assert_eq!(answered, id);
        outcome
    }

    pub fn uri(&self, name: &str) -> String {
        let encode = |byte: u8| match byte {
            b'/' | b'.' | b'_' | b'-' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        format!(
            "file://{}",
            String::from_iter(self.folder.join(name).to_str().unwrap().bytes().map(encode))
        )
    }

    fn name(&self, uri: &Value) -> String {
        let uri = uri.as_str().unwrap();
        uri.strip_prefix(&self.uri("")).unwrap_or(uri).to_owned()
    }

    pub fn text(&self, name: &str) -> String {
        self.texts
            .get(name)
            .cloned()
            .unwrap_or_else(|| std::fs::read_to_string(self.folder.join(name)).unwrap())
    }

    /// The position of each offset that has one.
    fn positions(&self, name: &str) -> Vec<(usize, [usize; 2])> {
        let text = self.text(name);
        let mut all = Vec::new();
        let [mut line, mut column] = [0, 0];
        for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
            if character == '\n' && text[..at].ends_with('\r') {
                continue;
            }
            all.push((at, [line, column]));
            column += match self.capabilities["positionEncoding"].as_str().unwrap() {
                "utf-8" => character.len_utf8(),
                "utf-16" => character.len_utf16(),
                _ => 1,
            };
            if "\r\n".contains(character) {
                [line, column] = [line + 1, 0];
            }
        }
        all
    }

    pub fn position(&self, name: &str, offset: usize) -> Value {
        let (_, [line, character]) = self.positions(name).into_iter().rfind(|&(at, _)| at <= offset).unwrap();
        json!({ "line": line, "character": character })
    }

    pub fn range(&self, name: &str, span: Range<usize>) -> Value {
        json!({ "start": self.position(name, span.start), "end": self.position(name, span.end) })
    }

    /// It fails unless both ends are real places.
    pub fn span(&self, name: &str, range: &Value) -> Range<usize> {
        let positions = self.positions(name);
        let [start, end] = ["start", "end"].map(|side| {
            let place = ["line", "character"].map(|part| range[side][part].as_u64().unwrap() as usize);
            positions
                .iter()
                .find(|&&(_, known)| known == place)
                .unwrap_or_else(|| panic!("{range} is not in {name}"))
                .0
        });
        assert!(start <= end);
        start..end
    }

    /// As `line:text`, with lines from 1.
    pub fn shown(&self, name: &str, range: &Value) -> String {
        format!(
            "{}:{}",
            range["start"]["line"].as_u64().unwrap() + 1,
            &self.text(name)[self.span(name, range)]
        )
    }

    /// Each as `file:line:text`.
    pub fn locations(&self, locations: &Value) -> Vec<String> {
        let show = |location: &Value| {
            let name = self.name(&location["uri"]);
            format!("{name}:{}", self.shown(&name, &location["range"]))
        };
        locations.as_array().unwrap().iter().map(show).collect()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        let item = json!({ "uri": self.uri(name), "languageId": "x", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub fn edit(&mut self, name: &str, span: Range<usize>, text: &str) {
        self.counter += 1;
        let change = json!({ "range": self.range(name, span.clone()), "text": text });
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
        self.texts.get_mut(name).unwrap().replace_range(span, text);
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).unwrap();
        self.edit(name, start..start + old.len(), new);
    }

    /// The offset of the `|` in `place`, the rest of which is a part of the text.
    pub fn cursor(&self, name: &str, place: &str) -> usize {
        self.text(name)
            .find(&place.replace('|', ""))
            .unwrap_or_else(|| panic!("no {place:?}"))
            + place.find('|').unwrap()
    }

    pub fn about(&mut self, method: &str, name: &str, mut params: Value) -> Result<Value, (i64, String)> {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn at(&mut self, method: &str, name: &str, place: &str) -> Value {
        let position = self.position(name, self.cursor(name, place));
        self.about(
            method,
            name,
            json!({ "position": position, "context": { "includeDeclaration": true } }),
        )
        .unwrap()
    }

    pub fn locations_at(&mut self, method: &str, name: &str, place: &str) -> Vec<String> {
        let found = self.at(method, name, place);
        self.locations(&found)
    }

    pub fn labels_at(&mut self, name: &str, place: &str) -> Vec<String> {
        let list = self.at("completion", name, place);
        list["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|item| item["label"].as_str().unwrap().to_owned())
            .collect()
    }

    /// The latest for a file, as `line:text: first line of the message`. They come after the first request at the latest.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        for _ in 0..2 {
            self.request("$/nothing", Value::Null).unwrap_err();
        }
        let show = |one: &Value| {
            format!(
                "{}: {}",
                self.shown(name, &one["range"]),
                one["message"].as_str().unwrap().lines().next().unwrap()
            )
        };
        self.published[name].as_array().unwrap().iter().map(show).collect()
    }

    /// The new text of each file that a workspace edit changes.
    pub fn edited(&self, edit: &Value) -> BTreeMap<String, String> {
        let versioned = edit["documentChanges"].as_array().into_iter().flatten();
        let versioned = versioned.map(|file| (file["textDocument"]["uri"].clone(), &file["edits"]));
        let plain = edit["changes"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(uri, edits)| (json!(uri), edits));
        let apply = |(uri, edits): (Value, &Value)| {
            let name = self.name(&uri);
            let mut text = self.text(&name);
            for edit in edits.as_array().unwrap().iter().rev() {
                text.replace_range(self.span(&name, &edit["range"]), edit["newText"].as_str().unwrap());
            }
            (name, text)
        };
        versioned.chain(plain).map(apply).collect()
    }

    pub fn rename(&mut self, name: &str, place: &str, new_name: &str) -> Result<BTreeMap<String, String>, String> {
        let position = self.position(name, self.cursor(name, place));
        match self.about("rename", name, json!({ "position": position, "newName": new_name })) {
            Ok(edit) => Ok(self.edited(&edit)),
            Err((-32803, why)) => Err(why),
            Err(other) => panic!("{other:?}"),
        }
    }

    /// Each quick fix in a file, with the text after it.
    pub fn fixes(&mut self, name: &str) -> Vec<(String, String)> {
        let range = self.range(name, 0..self.text(name).len());
        let actions = self
            .about("codeAction", name, json!({ "range": range, "context": { "diagnostics": [] } }))
            .unwrap();
        let fix = |action: &Value| {
            (
                action["title"].as_str().unwrap().to_owned(),
                self.edited(&action["edit"])[name].clone(),
            )
        };
        actions.as_array().unwrap().iter().map(fix).collect()
    }

    /// Each as `text:type`, and with `+` and its modifiers if it has any.
    pub fn colours(&self, name: &str, tokens: &Value) -> Vec<String> {
        let numbers = Vec::from_iter(tokens["data"].as_array().unwrap().iter().map(|number| number.as_u64().unwrap()));
        let types = &self.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
        let [mut line, mut column] = [0, 0];
        let show = |&[down, right, len, token_type, modifiers]: &[u64; 5]| {
            [line, column] = [line + down, if down == 0 { column + right } else { right }];
            let range = json!({ "start": { "line": line, "character": column }, "end": { "line": line, "character": column + len } });
            let modifiers = if modifiers == 0 {
                String::new()
            } else {
                format!("+{modifiers}")
            };
            format!(
                "{}:{}{modifiers}",
                &self.text(name)[self.span(name, &range)],
                types[token_type as usize].as_str().unwrap()
            )
        };
        numbers.as_chunks().0.iter().map(show).collect()
    }

    pub fn all_colours(&mut self, name: &str) -> String {
        let tokens = self.about("semanticTokens/full", name, json!({})).unwrap();
        self.colours(name, &tokens).join(" ")
    }
}
