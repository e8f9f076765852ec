//! `lsp`: a language server for a grammar, or for grammars.

use crate::{Outcome, Status, arguments, returns};
use std::io::Write;
use std::process::ExitCode;
use tailwood_lsp::{Server, serve_grammars};

pub fn lsp(arguments: &arguments::Lsp, out: &mut dyn Write) -> Outcome {
    let code = match &arguments.grammar {
        Some(file) => {
            let grammar = file.load_runnable()?;
            let keeps_returns = arguments.exact || grammar.takes_input_exactly() || returns::are_written(&grammar);
            let parser = file.parser(&grammar).limits(arguments.limits.limits());
            let server = Server::new(parser).normalize_line_ends(!keeps_returns);
            let server = arguments
                .extension
                .iter()
                .fold(server, |server, extension| server.extension(extension));
            server.serve(std::io::stdin(), out)
        }
        None => serve_grammars(std::io::stdin(), out),
    };
    Ok(if code == ExitCode::SUCCESS {
        Status::Done
    } else {
        Status::Rejected
    })
}
