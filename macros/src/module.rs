//! All that the generated module holds.

use crate::body::Body;
use crate::model::Model;
use crate::names::{self, Namespace};
use crate::types::docs;
use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use rustc_hash::FxHashSet;
use tailwood_compiler::lowered::{Definition, Lowered, Match};
use tailwood_compiler::source::Reports;
use tailwood_compiler::surface::RustNames;
use tailwood_compiler::surface::Surface;
use tailwood_runtime::internal::tables::Tables;

pub fn items(
    body: &Body,
    surface: &Surface,
    lowered: &Lowered,
    model: Option<&Model<'_>>,
    tables: Option<&Tables>,
    reports: &mut Reports,
) -> TokenStream {
    let root = &body.root;
    let uses = surface.uses.iter().map(|&place| body.code(place));
    let bytes = Literal::byte_string(&tables.map(Tables::to_bytes).unwrap_or_default());
    let functions = tailwood_compiler::matchers(lowered).filter_map(|(_, matches, _)| {
        let Match::Function(path) = matches else { return None };
        let (path, span) = (body.code(path.place), body.span(path.place));
        Some(quote_spanned!(span=> #root::__private::Matcher::Fallible(|__text| #root::__private::Matched::into_result(#path(__text)))))
    });
    let entries = entries(body, lowered, model, reports);
    let terminals = lowered.lexer.takes_values().then(|| terminals(body, lowered, reports));
    let typed =
        model.map(|model| [model.types(), rules(model), model.builder(), model.visitors()]).into_iter().flatten();
    quote! {
        #[allow(unused_imports, clippy::wildcard_imports)]
        use super::*;
        #(#uses;)*

        static __LANGUAGE: ::std::sync::LazyLock<#root::__private::Language> =
            ::std::sync::LazyLock::new(|| #root::__private::Language::from_static(#bytes, &[#(#functions),*]));

        #entries #terminals #(#typed)*
    }
}

/// `parse` and `parser`, and the same for each entry by name.
fn entries(body: &Body, lowered: &Lowered, model: Option<&Model<'_>>, reports: &mut Reports) -> TokenStream {
    let (root, mut functions) = (&body.root, Namespace::default());
    let default = lowered.entries.first().map(|entry| (0, entry, String::new()));
    let named = lowered
        .entries
        .iter()
        .enumerate()
        .map(|(index, entry)| (index, entry, format!("_{}", names::snake_case(&lowered.definitions[*entry].name))));
    let entries = default.into_iter().chain(named).map(|(index, &entry, suffix)| {
        let definition = &lowered.definitions[entry];
        let (owner, place) =
            (format!("the entry `{}`", definition.name), (definition.place, body.span(definition.place)));
        let parse = format!("parse{suffix}");
        let may_mend = lowered.conventions(entry).rust_names != RustNames::Refused;
        let parse = if may_mend { functions.mended(&parse) } else { parse };
        let parse = functions.claim(&parse, &owner, place, reports);
        let parser = functions.free_variant(&format!("parser{suffix}"));
        let parser = functions.claim(&parser, &owner, place, reports);
        let rule = model.map(|model| model.name(entry)).map_or(quote!(#root::Untyped), |name| quote!(rules::#name));
        let name = &definition.name;
        let parser_doc = format!("The parser for `{name}`: for limits, recovery, completion and tokens of your own.");
        let errors = "# Errors\nIf there is none, or a limit is reached.";
        let parse_doc = format!("The forest of every way to read `text` as `{name}`.\n\n{errors}");
        let parse = (!lowered.lexer.takes_values()).then(|| {
            quote! {
                #[doc = #parse_doc]
                #[allow(dead_code)]
                pub fn #parse(text: &str) -> ::core::result::Result<#root::Forest<'_, #rule>, #root::Error> {
                    #parser().parse(text)
                }
            }
        });
        quote! {
            #parse
            #[doc = #parser_doc]
            #[allow(dead_code)]
            pub fn #parser() -> #root::Parser<'static, #rule> { #root::__private::parser(&__LANGUAGE, #index) }
        }
    });
    entries.collect()
}

fn rules(model: &Model<'_>) -> TokenStream {
    let (root, private) = (&model.body.root, &model.private);
    let rules = model.lowered.definitions.enumerate().filter_map(|(rule, definition)| {
        let (doc, name, number) =
            (docs(&[], &format!("The rule `{}`.", definition.name)), model.rules[rule].name.as_ref()?, rule.0);
        definition.written().map(|_| {
            let variants = variants(model, definition);
            let index = (!variants.is_empty()).then(|| {
                quote!(
                    #[inline]
                    fn index(self) -> ::core::option::Option<usize> {
                        ::core::option::Option::Some(self as usize)
                    }
                )
            });
            quote! {
                #doc pub enum #name { #(#variants,)* }
                impl #root::Rule for #name {
                    #[inline]
                    fn is(tables: &#private::tables::Tables, definition: #private::tables::DefinitionId) -> bool {
                        super::__LANGUAGE.owns(tables) && definition.0 == #number
                    }
                    #index
                }
            }
        })
    });
    quote! {
        /// The rules as types. They say what is at the root of a forest, as in `forest.at::<rules::Expr>(node)`.
        /// Their variants name their alternatives, as in `reading.has_label(rules::Expr::Add)`.
        #[allow(dead_code, missing_debug_implementations, non_camel_case_types)]
        #[allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]
        pub mod rules { #(#rules)* }
    }
}

/// A variant for each alternative that has one in typed trees, or has a label that Rust can spell.
fn variants(model: &Model<'_>, definition: &Definition) -> Vec<TokenStream> {
    let mut taken = FxHashSet::default();
    let variants = definition.alternatives.iter().enumerate().filter_map(|(index, &id)| {
        let label = model.lowered.alternatives[id].label.as_ref();
        let label = label.and_then(|label| names::identifier(&label.text, model.body.span(label.place)));
        let name = model.alternatives[id].variant.clone().or(label).filter(|name| taken.insert(name.clone()))?;
        let index = Literal::usize_unsuffixed(index);
        Some(quote!(#[allow(missing_docs)] #name = #index))
    });
    variants.collect()
}

/// A constant for each declared token, and for each literal whose name is not taken.
fn terminals(body: &Body, lowered: &Lowered, reports: &mut Reports) -> TokenStream {
    let (root, mut constants) = (&body.root, Namespace::default());
    let declared = lowered.token_names.iter().map(|(name, terminal)| (name.text.clone(), name.place, *terminal, true));
    let literals = lowered.terminals.enumerate().filter_map(|(id, terminal)| {
        Some((names::snake_case(&names::literal_name(terminal.literal()?)).to_uppercase(), terminal.place, id, false))
    });
    let constants = declared.chain(literals).filter_map(|(name, place, terminal, is_declared)| {
        (is_declared || !name.is_empty() && constants.is_free(&name)).then(|| {
            let name = constants.claim(&name, "this token", (place, body.span(place)), reports);
            let (doc, number) = (format!("`` {} ``", lowered.terminals[terminal].name), terminal.0);
            quote!(#[doc = #doc] pub const #name: #root::Terminal = #root::__private::terminal(#number);)
        })
    });
    quote! {
        /// The terminals, to push into `parser().tokens(…)`.
        #[allow(dead_code, non_upper_case_globals)]
        pub mod terminals { #(#constants)* }
    }
}
