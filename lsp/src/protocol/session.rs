//! One client, from `initialize` to `exit`.

use super::buffers::{Buffer, Buffers};
use super::client::Client;
use super::custom::{self, Additions};
use super::framing::{self, Incoming};
use super::inbox::{CANCELLED, Inbox};
use super::requests::{self, Answer, Asked, Context, Failure, Needs, member};
use super::{convert, uri};
use crate::answers::MOST_DIAGNOSTICS;
use crate::disk;
use crate::service::{Cancelled, Reach, Service, guarded};
use gen_lsp_types as lsp;
use lsp_server::{ErrorCode, Notification, Request, RequestId, Response};
use serde_json::{Value, json};
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Uninitialized,
    Running,
    ShutDown,
}

struct Session<'s> {
    service: &'s mut dyn Service,
    additions: &'s Additions<'s>,
    inbox: Arc<Inbox>,
    output: &'s mut dyn Write,
    stage: Stage,
    client: Client,
    buffers: Buffers,
    /// Whether anything has happened since diagnostics were last sent.
    is_stale: bool,
}

/// `cancel` is the flag that stops the work of `service`. As the protocol asks, it fails unless it was shut down.
pub(crate) fn serve(
    service: &mut dyn Service,
    additions: &Additions<'_>,
    cancel: Arc<AtomicBool>,
    input: Box<dyn BufRead + Send>,
    output: &mut dyn Write,
) -> ExitCode {
    let mut session = Session {
        service,
        additions,
        inbox: Inbox::reading(input, cancel),
        output,
        stage: Stage::Uninitialized,
        client: Client::default(),
        buffers: Buffers::default(),
        is_stale: false,
    };
    // If nothing can be written, the client is gone, and there is nobody to tell.
    let has_ended_well = session.run().is_ok() && session.stage == Stage::ShutDown;
    session.inbox.finish();
    if has_ended_well {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn failure(code: ErrorCode, why: impl Into<String>) -> Failure {
    Failure { code, why: why.into() }
}

impl From<Cancelled> for Failure {
    fn from(Cancelled: Cancelled) -> Self {
        failure(ErrorCode::RequestCanceled, CANCELLED)
    }
}

/// Those of a list of objects that each have a `uri`.
fn paths_of(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array()
        .into_iter()
        .flatten()
        .filter_map(|one| one["uri"].as_str())
        .map(uri::to_path)
}

impl Session<'_> {
    fn run(&mut self) -> io::Result<()> {
        while let Some(message) = self.inbox.take() {
            let is_request = matches!(message, Incoming::Request(_));
            match message {
                Incoming::Request(request) => {
                    let answer = guarded(|| self.answer(&request));
                    self.respond(
                        request.id,
                        answer.unwrap_or_else(|panic| Err(failure(ErrorCode::InternalError, panic))),
                    )?;
                }
                Incoming::Notification(notification) if notification.method == "exit" => break,
                Incoming::Notification(notification) if self.stage == Stage::Running => self.notice(notification)?,
                Incoming::Notification(_) | Incoming::Response => {}
                Incoming::Refused { id: Some(id), code, why } => self.respond(id, Err(failure(code, why)))?,
                Incoming::Refused { id: None, code, why } => framing::write_error(self.output, code, &why)?,
            }
            if self.is_stale && self.stage == Stage::Running && self.inbox.start_diagnostics(is_request) {
                self.send_diagnostics()?;
            }
        }
        Ok(())
    }

    fn respond(&mut self, id: RequestId, answer: Answer) -> io::Result<()> {
        let response = match answer {
            Ok(value) => Response { id, response_result: Ok(value) },
            Err(Failure { code, why }) => Response::new_err(id, code as i32, why),
        };
        framing::write(self.output, response)
    }

    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        framing::write(self.output, Notification { method: method.to_owned(), params })
    }

    fn log_error(&mut self, message: &str) -> io::Result<()> {
        self.notify(
            "window/logMessage",
            json!({ "type": lsp::MessageType::Error, "message": message }),
        )
    }

    /// The path of the `textDocument` in `params`.
    fn path_in(&self, params: &Value) -> Result<PathBuf, Failure> {
        Ok(self.buffers.path(member(&params["textDocument"], "uri")?))
    }

    fn add_folders(&mut self, added: impl IntoIterator<Item = PathBuf>) {
        self.buffers
            .folders
            .extend(added.into_iter().map(|spelt| (spelt.clone(), disk::canonical(&spelt))));
        self.service.set_folders(self.buffers.folders.values().cloned().collect());
    }

    /// Whether each of the `changes` on the disk lies where tools keep their own files. A build makes very many.
    fn are_of_tools(&self, changes: &Value) -> bool {
        let is_of_tool = |path: PathBuf| {
            let mut inner = self
                .buffers
                .folders
                .keys()
                .filter_map(|folder| path.parent()?.strip_prefix(folder).ok());
            inner.any(|inner| inner.iter().any(disk::is_passed_over))
        };
        paths_of(changes).next().is_some() && paths_of(changes).all(is_of_tool)
    }

    fn context(&self) -> Context<'_> {
        Context {
            service: self.service,
            buffers: &self.buffers,
            client: &self.client,
        }
    }

    fn answer(&mut self, Request { method, params, .. }: &Request) -> Answer {
        match (self.stage, method.as_str()) {
            (Stage::Uninitialized, "initialize") => self.initialize(params),
            (Stage::Uninitialized, _) => Err(failure(
                ErrorCode::ServerNotInitialized,
                "the first request must be `initialize`",
            )),
            (Stage::ShutDown, _) => Err(failure(ErrorCode::InvalidRequest, "the server has been shut down")),
            (Stage::Running, "initialize") => {
                Err(failure(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (Stage::Running, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Running, _) => {
                let answer = self.ask_service(method, params);
                // A parse that was stopped on the way may have made the answer wrong.
                if self.inbox.is_cancelled() {
                    Err(Cancelled.into())
                } else {
                    answer
                }
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Answer {
        if !params.is_object() {
            return Err(failure(ErrorCode::InvalidParams, "the `params` of `initialize` are an object"));
        }
        self.client = Client::new(&params["capabilities"]);
        self.buffers.encoding = self.client.encoding;
        let mut folders = Vec::from_iter(paths_of(&params["workspaceFolders"]));
        if folders.is_empty() {
            let old_root = || params["rootPath"].as_str().map(PathBuf::from);
            folders.extend(params["rootUri"].as_str().map(uri::to_path).or_else(old_root));
        }
        self.add_folders(folders);
        self.stage = Stage::Running;
        let mut capabilities = self.client.offer(&self.service.features());
        capabilities.extend(self.additions.capabilities.clone());
        Ok(
            json!({ "capabilities": capabilities, "serverInfo": { "name": "tailwood", "version": env!("CARGO_PKG_VERSION") } }),
        )
    }

    fn ask_service(&mut self, method: &str, params: &Value) -> Answer {
        if let Some(handler) = self.additions.handlers.get(method) {
            match self.path_in(params) {
                Ok(path) => self.refresh_for(&path, Needs::File)?,
                Err(_) => self.service.refresh(Reach::Folders)?,
            }
            let workspace = self
                .service
                .workspace()
                .expect("only a service with a workspace is given handlers");
            let answer = handler(custom::Request { params, workspace, buffers: &self.buffers });
            answer.map_err(|why| failure(ErrorCode::RequestFailed, why))
        } else if let Some((answer, needs)) = requests::method(method) {
            let path = self.path_in(params)?;
            self.refresh_for(&path, needs)?;
            let context = self.context();
            answer(&Asked {
                context,
                params,
                path: &path,
                positions: context.positions(&path),
            })
        } else if method == "workspace/symbol" {
            let query = member(params, "query")?;
            self.service.refresh(Reach::Folders)?;
            Ok(self.context().workspace_symbols(query))
        } else {
            Err(failure(ErrorCode::MethodNotFound, format!("there is no method `{method}`")))
        }
    }

    fn refresh_for(&mut self, path: &Path, needs: Needs) -> Result<(), Failure> {
        self.service.refresh(if needs == Needs::Users {
            Reach::Users(path)
        } else {
            Reach::File(path)
        })?;
        let unknown = || {
            failure(
                ErrorCode::InvalidParams,
                format!("{} is not open, and cannot be read", path.display()),
            )
        };
        self.service.text(path).map(drop).ok_or_else(unknown)
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let outcome = match method.as_str() {
            "initialized" => return self.watch_files(),
            "textDocument/didOpen" => self.open(&params),
            "textDocument/didChange" => self.change(&params),
            "textDocument/didClose" => match self.path_in(&params) {
                Ok(path) => self.close(&path).map(Ok)?,
                Err(failure) => Err(failure),
            },
            "workspace/didChangeWatchedFiles" if self.are_of_tools(&params["changes"]) => return Ok(()),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.service.disk_has_changed();
                Ok(())
            }
            "workspace/didChangeWorkspaceFolders" => {
                let removed = Vec::from_iter(paths_of(&params["event"]["removed"]));
                self.buffers.folders.retain(|folder, _| !removed.contains(folder));
                self.add_folders(paths_of(&params["event"]["added"]));
                Ok(())
            }
            _ => return Ok(()),
        };
        self.is_stale = true;
        // A notification has no answer that could carry an error.
        outcome.or_else(|Failure { why, .. }| self.log_error(&format!("{method}: {why}")))
    }

    /// An import may name any file. Without such a watch, a change on the disk is seen at the next edit or save.
    fn watch_files(&mut self) -> io::Result<()> {
        if !self.client.watches_files || !self.service.features().has_names {
            return Ok(());
        }
        let method = "workspace/didChangeWatchedFiles";
        let watch =
            json!({ "id": "files", "method": method, "registerOptions": { "watchers": [{ "globPattern": "**/*" }] } });
        let request = Request::new(
            "watch".to_owned().into(),
            "client/registerCapability".to_owned(),
            json!({ "registrations": [watch] }),
        );
        framing::write(self.output, request)
    }

    fn open(&mut self, params: &Value) -> Result<(), Failure> {
        let item = &params["textDocument"];
        let buffer = Buffer {
            uri: member(item, "uri")?,
            version: member(item, "version")?,
            text: member(item, "text")?,
        };
        let path = self.path_in(params)?;
        self.service.set_text(&path, buffer.split().1);
        self.buffers.open.insert(path, buffer);
        Ok(())
    }

    fn change(&mut self, params: &Value) -> Result<(), Failure> {
        let path = self.path_in(params)?;
        let changes: Vec<lsp::TextDocumentContentChangeEvent> = member(params, "contentChanges")?;
        // A change whose range is malformed would else be taken for the whole text.
        for written in params["contentChanges"].as_array().into_iter().flatten() {
            member::<Option<lsp::Range>>(written, "range")?;
        }
        let not_open = || failure(ErrorCode::InvalidParams, format!("{} is not open", path.display()));
        let buffer = self.buffers.open.get_mut(&path).ok_or_else(not_open)?;
        buffer.version = member(&params["textDocument"], "version").unwrap_or(buffer.version);
        buffer.change(changes, self.buffers.encoding);
        self.service.set_text(&path, buffer.split().1);
        Ok(())
    }

    fn close(&mut self, path: &Path) -> io::Result<()> {
        let Some(Buffer { uri, .. }) = self.buffers.open.remove(path) else {
            return Ok(());
        };
        self.service.close(path);
        self.notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": [] }))
    }

    fn send_diagnostics(&mut self) -> io::Result<()> {
        let found = guarded(|| self.service.refresh(Reach::Open).map(|()| self.service.take_diagnostics()));
        self.is_stale = matches!(found, Ok(Err(Cancelled)));
        let files = match found {
            Ok(files) => files.unwrap_or_default(),
            Err(panic) => return self.log_error(&panic),
        };
        for (path, mut diagnostics) in files {
            diagnostics.truncate(MOST_DIAGNOSTICS);
            diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
            let positions = (!diagnostics.is_empty()).then(|| self.context().positions(&path));
            let converted = positions
                .iter()
                .flat_map(|positions| diagnostics.iter().map(|one| convert::diagnostic(one, positions)));
            let params = json!(lsp::PublishDiagnosticsParams {
                uri: self.buffers.uri(&path),
                version: self.buffers.version(&path).filter(|_| self.client.takes_versioned_diagnostics),
                diagnostics: converted.collect(),
            });
            self.notify("textDocument/publishDiagnostics", params)?;
        }
        Ok(())
    }
}
