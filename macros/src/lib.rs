//! The `grammar!` macro: it calls the compiler, and emits static tables, AST types and their builders.
//!
//! Use it through the `tailwood` crate, which documents it.

mod actions;
mod body;
mod builder;
mod folders;
mod model;
mod module;
mod names;
mod types;
mod visit;

use body::Body;
use model::Model;
use tailwood_compiler::read::Reader;

/// What `tailwood::grammar!` expands to. The input is the path of the `tailwood` crate, and then the user's.
#[doc(hidden)]
#[proc_macro]
pub fn grammar(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    syn::parse2(input.into()).map_or_else(syn::Error::into_compile_error, expand).into()
}

fn expand(mut body: Body) -> proc_macro2::TokenStream {
    let mut reader = Reader::default();
    reader.read_macro(&body.tokens, &folders::folders(&body.name));
    let Reader { sources, surface, mut reports, .. } = reader;
    body.sources = sources;
    let (lowered, tables) = tailwood_compiler::compile(&surface, None, &mut reports);

    // Types are emitted after an error too, so that the editor keeps working and no false errors follow.
    let has_types = surface.options.forest_only.is_none();
    let model = has_types.then(|| Model::new(&body, &surface, &lowered, &mut reports));
    let items = module::items(&body, &surface, &lowered, model.as_ref(), tables.as_deref(), &mut reports);
    body.module(items, reports.into_sorted())
}
