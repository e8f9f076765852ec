//! A language server for any language, from its Tailwood grammar. Start at [`Server`].
//!
//! The grammar alone gives errors with quick fixes, completion of keywords, colours and folding. Its `editor` block adds
//! all that has to do with names, and the methods of [`Server`] add your own Rust.

// The modules stand in layers, lowest first. Each may use only those before it, and only `protocol` knows the protocol.
mod answers;

mod disk;

mod service;

mod language;

#[cfg(feature = "_grammars")]
mod grammars;

mod protocol;

mod server;

pub use answers::{Diagnostic, Hover, Suggestion};
pub use protocol::Request;
pub use serde_json;
pub use server::Server;
#[cfg(feature = "_grammars")]
#[doc(hidden)]
pub use server::serve_grammars;
pub use tailwood_names::{Definition, File, Import, Reference, Workspace};
