//! Messages as bytes: a header with the length, a blank line, and JSON.
//!
//! `lsp-server` ends a connection at the first message that it cannot read. Here that is an answer like any other.

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use tailwood_runtime::internal::Boundaries;

const LARGEST_MESSAGE: u64 = 1 << 30;
/// A longer line of a header is read in parts.
const LONGEST_LINE: u64 = 1 << 16;

pub(super) enum Incoming {
    Request(Request),
    Notification(Notification),
    /// The answer to a request of the server's own, of which none matters.
    Response,
    /// A message that gets this error, and no closer look.
    Refused {
        id: Option<RequestId>,
        code: ErrorCode,
        why: String,
    },
}

/// There is none at the end of the input.
pub(super) fn read(input: &mut dyn BufRead) -> io::Result<Option<Incoming>> {
    let malformed = |why: &str| Incoming::Refused {
        id: None,
        code: ErrorCode::ParseError,
        why: why.to_owned(),
    };
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_LINE).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // The rest of a message whose length was wrong stands before this on its line.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok().filter(|&length| length <= LARGEST_MESSAGE);
        }
    }
    let Some(length) = length else {
        return Ok(Some(malformed("the header has no `Content-Length` of at most 1 GiB")));
    };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Ok(None);
    }
    let body = String::from_utf8_lossy(&body);
    let value = serde_json::from_str(&body).or_else(|_| serde_json::from_str(&without_lone_surrogates(&body)));
    Ok(Some(value.map_or_else(
        |error| malformed(&format!("the message is not JSON: {error}")),
        classified,
    )))
}

fn classified(mut value: Value) -> Incoming {
    let written_id = value.get("id").filter(|id| !id.is_null());
    let id = written_id.and_then(|id| serde_json::from_value::<RequestId>(id.clone()).ok());
    let has_bad_id = written_id.is_some() && id.is_none();
    let params = value.get_mut("params").map(Value::take).unwrap_or_default();
    match (value.get("method").map(Value::as_str), id) {
        (Some(Some(method)), Some(id)) => Incoming::Request(Request { id, method: method.to_owned(), params }),
        (Some(Some(method)), None) if !has_bad_id => {
            Incoming::Notification(Notification { method: method.to_owned(), params })
        }
        (None, _) if value.get("result").or(value.get("error")).is_some() => Incoming::Response,
        (_, id) => {
            let why = "a message is an object with a `method`, and with an `id` that is an integer or a string";
            Incoming::Refused {
                id,
                code: ErrorCode::InvalidRequest,
                why: why.to_owned(),
            }
        }
    }
}

/// An editor that keeps UTF-16 may send half a character. To drop that edit would put the two texts out of step, so it
/// becomes U+FFFD, which is as long.
fn without_lone_surrogates(json: &str) -> String {
    let unit_at = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let len = match unit_at(rest) {
            Some(0xD800..0xDC00) if matches!(unit_at(&rest[6..]), Some(0xDC00..0xE000)) => 12,
            Some(0xD800..0xE000) => {
                mended += "\\ufffd";
                rest = &rest[6..];
                continue;
            }
            _ => rest.ceil_boundary(2),
        };
        mended += &rest[..len];
        rest = &rest[len..];
    }
    mended + rest
}

pub(super) fn write(mut output: &mut dyn Write, message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut output)
}

/// The answer to a message whose `id` is not known, which `lsp-server` has no type for.
pub(super) fn write_error(output: &mut dyn Write, code: ErrorCode, why: &str) -> io::Result<()> {
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": { "code": code as i32, "message": why } }).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
