//! The user's attributes for Rust, and what they ask of the code around them.

use crate::body::compile_error;
use crate::model::Model;
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeSet;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use tailwood_compiler::lowered::{Bearer, Role, Shape};
use tailwood_compiler::source::Place;
use tailwood_runtime::internal::tables::RuleId;

impl Model<'_> {
    /// The insides of the attributes of the first bearer at one of `places` that has any, but for `cfg`.
    pub fn attributes(&self, bearer: Bearer, places: impl IntoIterator<Item = Place>) -> Vec<TokenStream> {
        let written = places
            .into_iter()
            .find_map(|place| self.lowered.attributes.get(&(bearer, place)));
        let code = written.into_iter().flatten().map(|&place| self.body.code(place));
        code.filter(|code| condition(code).is_none()).collect()
    }

    /// The user's attributes for the type `name` of `rule`. All of a rule's types get its derives, and one the rest.
    pub fn asked_for(&self, rule: RuleId, name: &Ident, built_in: &[&str]) -> TokenStream {
        let mut derives = self.derives.clone();
        let mut others = Vec::new();
        let definition = &self.lowered.definitions[rule];
        for attribute in self.attributes(Bearer::Rule, definition.written().map(|_| definition.place)) {
            match syn::parse2::<syn::MetaList>(attribute.clone()) {
                Ok(list) if list.path.is_ident("derive") => derives.push(list.tokens),
                _ if self.rules[rule].kind.as_ref().unwrap_or(self.name(rule)) == name => others.push(attribute),
                _ => {}
            }
        }
        let mut taken: Vec<String> = built_in.iter().map(|&name| name.to_owned()).collect();
        let derives = derives.into_iter().map(|list| {
            let Ok(paths) = Punctuated::<syn::Path, syn::Token![,]>::parse_terminated.parse2(list.clone()) else {
                return list;
            };
            let mut new_paths = Vec::new();
            for path in paths {
                let last = path
                    .segments
                    .last()
                    .map(|segment| segment.ident.to_string())
                    .unwrap_or_default();
                if !taken.contains(&last) {
                    taken.push(last);
                    new_paths.push(path);
                }
            }
            quote!(#(#new_paths),*)
        });
        quote!(#(#[derive(#derives)])* #(#[#others])*)
    }

    /// An error for each `#[cfg]` that does not hold, on something that has a type or a part of one.
    ///
    /// The tables are made before any condition is known, so the parser would still find what Rust has left out.
    pub fn refusals_of_cfg(&self) -> TokenStream {
        let mut bearers = BTreeSet::new();
        for (rule, definition) in self.lowered.definitions.enumerate() {
            let is_node = self.rules[rule].is_node;
            if !is_node && !matches!(definition.role, Role::Group(Shape::Struct | Shape::Enum, _)) {
                continue;
            }
            if is_node {
                bearers.insert((Bearer::Rule, definition.place));
            }
            for &id in &definition.alternatives {
                let alternative = &self.lowered.alternatives[id];
                bearers.extend(
                    self.alternatives[id]
                        .variant
                        .as_ref()
                        .map(|_| (Bearer::Alternative, alternative.place)),
                );
                bearers.extend(
                    alternative
                        .fields
                        .iter()
                        .flat_map(|field| &field.name)
                        .map(|name| (Bearer::Field, name.place)),
                );
            }
        }
        let message = "`#[cfg]` cannot leave out a part of a grammar\n\
            put it before the `mod` of the whole grammar, and `include` what two grammars have in common";
        let refusal = |&place: &Place| {
            let condition = condition(&self.body.code(place))?;
            let error = compile_error([self.body.span(place); 2], message);
            Some(quote!(#[cfg(not(all(#condition)))] #error))
        };
        bearers
            .iter()
            .flat_map(|bearer| self.lowered.attributes.get(bearer))
            .flatten()
            .filter_map(refusal)
            .collect()
    }

    /// Our own `items`, each allowed to use what the grammar deprecates.
    ///
    /// The whole module cannot be, since it holds the user's actions, and warns by using something deprecated.
    pub fn allowing_deprecated(&self, items: TokenStream) -> TokenStream {
        let mut attributes = self.lowered.attributes.values().flatten();
        // A crate that forbids the lint refuses any `allow` of it.
        if !attributes.any(|&place| self.body.code(place).to_string().contains("deprecated")) {
            return items;
        }
        let mut allowed = TokenStream::new();
        let mut starts_item = true;
        for tree in items {
            if starts_item {
                allowed.extend(quote!(#[allow(deprecated)]));
            }
            starts_item = match &tree {
                TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
                TokenTree::Punct(sign) => sign.as_char() == ';',
                _ => false,
            };
            allowed.extend([tree]);
        }
        allowed
    }
}

/// The condition of `attribute`, if that is a `cfg`.
fn condition(attribute: &TokenStream) -> Option<TokenStream> {
    syn::parse2::<syn::MetaList>(attribute.clone())
        .ok()
        .filter(|list| list.path.is_ident("cfg"))
        .map(|list| list.tokens)
}
