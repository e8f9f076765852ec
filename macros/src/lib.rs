//! The `grammar!` macro: it calls the compiler, and emits static tables, AST types and their builders.
//!
//! Use it through the `tailwood` crate, which documents it.

mod accessors;
mod actions;
mod attributes;
mod body;
mod builder;
mod folders;
mod model;
mod module;
mod types;
mod visit;

use body::{Body, compile_error};
use model::Model;
use tailwood_compiler::naming::Names;
use tailwood_compiler::read::Reader;

/// What `tailwood::grammar!` expands to. The input is the path of the `tailwood` crate, and then the user's.
#[doc(hidden)]
#[proc_macro]
pub fn grammar(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    syn::parse2(input.into())
        .map_or_else(|error| compile_error([error.span(); 2], &error.to_string()), expand)
        .into()
}

fn expand(mut body: Body) -> proc_macro2::TokenStream {
    let mut reader = Reader::default();
    reader.read_macro(&body.tokens, &folders::folders(&body.name));
    let Reader { sources, surface, mut reports, .. } = reader;
    body.sources = sources;
    let tailwood_compiler::Compiled { lowered, tables } = tailwood_compiler::compile(&surface, None, &mut reports);

    // Types are emitted after an error too, so that the editor keeps working and no false errors follow.
    let names = Names::new(&surface, &lowered, &mut reports);
    let model = names
        .types
        .as_ref()
        .map(|names| Model::new(&body, &surface, &lowered, names, &mut reports));
    let items = module::items(
        &body,
        &surface,
        &lowered,
        &names,
        model.as_ref(),
        tables.as_deref(),
        &mut reports,
    );
    body.module(items, reports.into_sorted())
}
