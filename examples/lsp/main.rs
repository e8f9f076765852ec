//! A language server for Tiny, a small language with functions, scopes, records and imports.
//!
//! Build it with `cargo build --example lsp`, and give `target/debug/examples/lsp` to an editor for `.tiny` files.
//! `shapes.tiny` and `main.tiny` are there to try it on.

mod server;

fn main() -> std::process::ExitCode {
    server::server().run()
}
