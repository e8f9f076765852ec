//! Resolves the names in documents, as the `editor` block of their grammar says. It knows nothing of any protocol.
//!
//! Use it through the `tailwood` crate, which re-exports all that is meant for users.

// The modules stand in layers, lowest first. Each may use only those before it.
mod rules;

mod paths;

mod index;

mod workspace;

pub use workspace::{Definition, File, Import, Reference, Workspace};

/// For the language server. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::paths::{normalized, read_text};
    pub use crate::workspace::Visible;
}
