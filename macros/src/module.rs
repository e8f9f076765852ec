//! All that the generated module holds.

use crate::body::Body;
use crate::builder::BuilderCode;
use crate::model::Model;
use crate::types::docs;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use rustc_hash::FxHashSet;
use tailwood_compiler::lowered::{Definition, Hook, Lowered, Match};
use tailwood_compiler::naming::{EntryNames, Function, Names, is_identifier, required_function};
use tailwood_compiler::source::Reports;
use tailwood_compiler::surface::Surface;
use tailwood_runtime::internal::tables::{HookKind, Tables};

pub fn items(
    body: &Body,
    surface: &Surface,
    lowered: &Lowered,
    names: &Names,
    model: Option<&Model<'_>>,
    tables: Option<&Tables>,
    reports: &mut Reports,
) -> TokenStream {
    let root = &body.root;
    let uses = surface.uses.iter().map(|&place| body.code(place));
    let bytes = Literal::byte_string(&tables.map(Tables::to_bytes).unwrap_or_default());
    let mistakes = lowered.has_mistakes().then(|| quote!(.with_mistakes()));
    let columns = lowered.lexer.has_columns().then(|| quote!(.with_columns()));
    let order = lowered.ordered.then(|| quote!(.with_order()));
    let functions = tailwood_compiler::matchers(lowered).filter_map(|matcher| {
        let Match::Function(path, None) = matcher.matches else { return None };
        let span = body.span(path.place);
        let path = body.code(path.place);
        Some(quote_spanned!(span=> #root::__private::Matcher::Fallible(|__text| #root::__private::Matched::into_result(#path(__text)))))
    });
    let hooks = (!lowered.hooks.is_empty()).then(|| hooks(body, surface, lowered, names, reports));
    let entries = entries(body, lowered, names, model);
    let terminals = lowered.lexer.takes_values().then(|| terminals(body, lowered, names));
    let typed = model.map(|model| {
        let BuilderCode { own: builder, actions } = model.builder();
        let own = [
            model.types(),
            model.accessors(&names.accessors),
            builder,
            model.visitors(),
        ];
        let own = model.allowing_deprecated(own.into_iter().collect());
        [own, rules(model), actions, model.refusals_of_cfg()]
    });
    let typed = typed.into_iter().flatten();
    quote! {
        #[allow(unused_imports, clippy::wildcard_imports)]
        use super::*;
        #(#uses;)*

        static __LANGUAGE: ::std::sync::LazyLock<#root::__private::Language> =
            ::std::sync::LazyLock::new(|| #root::__private::Language::from_static(
                const { #root::__private::StaticTables::new(#bytes) #mistakes #columns #order },
                &[#(#functions),*],
            ) #hooks);

        #entries #terminals #(#typed)*
    }
}

/// The call that gives the language its scan functions, effects, predicates and actions.
fn hooks(body: &Body, surface: &Surface, lowered: &Lowered, names: &Names, reports: &mut Reports) -> TokenStream {
    let root = &body.root;
    let private = quote!(#root::__private);
    let state = surface.options.state.map_or(quote!(()), |place| body.code(place));
    let span = surface.options.state.map_or_else(Span::call_site, |place| body.span(place));
    let none = quote_spanned!(span=> <#private::Hooks<#state> as ::core::default::Default>::default());
    let mut seen = FxHashSet::default();
    let hooks = lowered
        .hooks
        .iter()
        .filter(|hook| seen.insert((&hook.code.name.text, hook.kind)));
    let calls = hooks.filter_map(|Hook { code, kind, .. }| {
        let name = &code.name.text;
        let function = required_function(surface, code, reports)?;
        let span = body.span(function.path().place);
        let path = match &function {
            Function::Written(path) => body.code(path.place),
            // The module's own functions would hide the user's.
            Function::Implied(name) if names.entries.iter().any(|one| [&one.parse.text, &one.parser.text].contains(&&name.text)) => {
                let name = body.identifier(name);
                quote_spanned!(span=> super::#name)
            }
            Function::Implied(name) => body.identifier(name).into_token_stream(),
        };
        Some(match kind {
            HookKind::Scan => quote_spanned!(span=> .scan(#name, |__scan| #private::Matched::into_result(#path(__scan)))),
            HookKind::Predicate => quote_spanned!(span=> .predicate(#name, |__scan| -> ::core::primitive::bool { #path(__scan) })),
            HookKind::Effect => quote_spanned! {span=>
                .effect(#name, |__state, __text, __scan| #private::Effected::into_result(#path(__state, __text, __scan)))
            },
            HookKind::Action => quote_spanned! {span=>
                .action(#name, |__state, __token| #private::Effected::into_result(#path(__state, __token)))
            },
        })
    });
    quote!(.with_hooks(#none #(#calls)* .erased()))
}

/// `parse` and `parser`, and the same for each entry by name.
fn entries(body: &Body, lowered: &Lowered, names: &Names, model: Option<&Model<'_>>) -> TokenStream {
    let root = &body.root;
    let entries = names.entries.iter().map(|EntryNames { index, parse, parser }| {
        let entry = lowered.entries[*index];
        let definition = &lowered.definitions[entry];
        let [parse, parser] = [parse, parser].map(|name| body.identifier(name));
        let rule = model
            .map(|model| model.name(entry))
            .map_or(quote!(#root::Untyped), |name| quote!(rules::#name));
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
    let root = &model.body.root;
    let private = &model.private;
    let rules = model.lowered.definitions.enumerate().filter_map(|(rule, definition)| {
        let doc = docs(&[], &format!("The rule `{}`.", definition.name));
        let name = model.rules[rule].name.as_ref()?;
        let number = rule.0;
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
        let label = label
            .filter(|label| is_identifier(&label.text))
            .map(|label| model.body.identifier(label));
        let name = model.alternatives[id]
            .variant
            .clone()
            .or(label)
            .filter(|name| taken.insert(name.clone()))?;
        let index = Literal::usize_unsuffixed(index);
        Some(quote!(#[allow(missing_docs)] #name = #index))
    });
    variants.collect()
}

fn terminals(body: &Body, lowered: &Lowered, names: &Names) -> TokenStream {
    let root = &body.root;
    let constants = names.terminals.iter().map(|(name, terminal)| {
        let name = body.identifier(name);
        let doc = format!("`` {} ``", lowered.terminals[*terminal].name);
        let number = terminal.0;
        quote!(#[doc = #doc] pub const #name: #root::Terminal = #root::__private::terminal(#number);)
    });
    quote! {
        /// The terminals, to push into `parser().tokens(…)`.
        #[allow(dead_code, non_upper_case_globals)]
        pub mod terminals { #(#constants)* }
    }
}
