//! The methods of `#![accessors]`, which follow the routes from a node's fields to the values of one label.
//!
//! For `call: name=ID '(' (args+=expr (',' args+=expr)*)? ')';` the method `args` is, in short:
//!
//! ```text
//! let mut found = Vec::new();
//! for value in self.args.iter() { for value in value.iter() { found.push(value); } }
//! found.into_iter()
//! ```

use crate::model::Model;
use crate::types::docs;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use tailwood_compiler::lowered::{Role, Route, Shape};
use tailwood_compiler::naming::Accessor;
use tailwood_runtime::internal::tables::{AlternativeId, RuleId, Symbol};

struct Method<'m> {
    model: &'m Model<'m>,
    accessor: &'m Accessor,
}

impl Model<'_> {
    pub fn accessors(&self, accessors: &[Accessor]) -> TokenStream {
        let impls = accessors.chunk_by(|one, next| one.rule == next.rule).map(|of_rule| {
            let rule = &self.rules[of_rule[0].rule].value;
            let (lifetime, node) = (rule.borrows.then(|| quote!(<'a>)), &rule.code);
            let methods = of_rule.iter().map(|accessor| Method { model: self, accessor }.code());
            quote! {
                #[allow(dead_code, irrefutable_let_patterns, non_snake_case, unused_assignments, unused_mut)]
                #[allow(for_loops_over_fallibles, clippy::all, clippy::pedantic)]
                impl #lifetime #node { #(#methods)* }
            }
        });
        impls.collect()
    }
}

impl Method<'_> {
    fn code(&self) -> TokenStream {
        let Self { model, accessor } = self;
        let lowered = model.lowered;
        let name = model.body.identifier(&accessor.name);
        let label = &accessor.label.name.text;
        let value = self.value_type();
        let searches = accessor.alternatives.iter().map(|&id| {
            let routes = &lowered.alternatives[id].routes;
            match &model.rules[accessor.rule].kind {
                Some(kind) => self.in_variant(&quote!(#kind), id, routes, &quote!(&self.kind)),
                None => self.in_struct(id, routes, &quote!(self)),
            }
        });
        if accessor.label.is_list {
            let doc = docs(&[], &format!("All values of the label `{label}`, in the order of the text."));
            return quote! {
                #doc
                pub fn #name(&self) -> impl ::core::iter::DoubleEndedIterator<Item = &#value>
                    + ::core::iter::ExactSizeIterator + ::core::clone::Clone
                {
                    let mut __found = ::std::vec::Vec::<&#value>::new();
                    #(#searches)*
                    ::core::iter::IntoIterator::into_iter(__found)
                }
            };
        }
        let is_wanted = |label: &_, symbol| accessor.gives(lowered, label, symbol);
        let is_sure = accessor.alternatives == lowered.definitions[accessor.rule].alternatives
            && lowered
                .alternatives_of(accessor.rule)
                .all(|one| Route::is_sure(&one.routes, &is_wanted));
        let (result, ending) = if is_sure {
            (
                quote!(&#value),
                quote!(__found.expect("a list that the grammar requires is not empty")),
            )
        } else {
            (quote!(::core::option::Option<&#value>), quote!(__found))
        };
        let mut doc = format!("The value of the label `{label}`, or the last if it has several.");
        if is_sure {
            doc += " It panics only if you have emptied a list that the grammar requires.";
        }
        let doc = docs(&[], &doc);
        quote! {
            #doc
            pub fn #name(&self) -> #result {
                let mut __found = ::core::option::Option::<&#value>::None;
                #(#searches)*
                #ending
            }
        }
    }

    /// Its values are given by reference, so a node has no pointer of its own.
    fn value_type(&self) -> TokenStream {
        match self.accessor.symbol {
            Symbol::Rule(rule) if self.model.rules[rule].is_node => self.model.rules[rule].value.code.clone(),
            symbol => self.model.field_type(symbol),
        }
    }

    fn leads_to_label(&self, routes: &[Route]) -> bool {
        let is_own = |&(label, symbol): &(&_, Symbol)| self.accessor.gives(self.model.lowered, label, symbol);
        let live = routes.iter().filter(|route| !matches!(route, Route::Never(..)));
        live.flat_map(|route| Route::labels(std::slice::from_ref(route)))
            .any(|one| is_own(&one))
    }

    /// The statements that follow `routes` from `__value`. It recurses on the depth of the brackets, which is bounded.
    fn follow(&self, routes: &[Route]) -> TokenStream {
        let wanted = routes.iter().filter(|route| self.leads_to_label(std::slice::from_ref(route)));
        let statements = wanted.map(|route| match route {
            Route::Value(..) if self.accessor.label.is_list => quote!(__found.push(__value);),
            Route::Value(..) => quote!(__found = ::core::option::Option::Some(__value);),
            Route::Never(..) => TokenStream::new(),
            // A group that keeps one value is that value.
            Route::Field(_, routes) => self.follow(routes),
            Route::Items { routes, .. } => {
                let inner = self.follow(routes);
                quote!(for __value in __value.iter() { #inner })
            }
            Route::Group(group, alternatives) => self.in_group(*group, alternatives),
        });
        let statements: TokenStream = statements.collect();
        quote!(let _ = __value; #statements)
    }

    fn in_group(&self, group: RuleId, alternatives: &[Vec<Route>]) -> TokenStream {
        let definition = &self.model.lowered.definitions[group];
        let private = &self.model.private;
        let searches = definition
            .alternatives
            .iter()
            .zip(alternatives)
            .enumerate()
            .map(|(index, (&id, routes))| match definition.role {
                Role::Group(Shape::Struct, _) => self.in_struct(id, routes, &quote!(__value)),
                Role::Group(Shape::Enum, _) => {
                    let name = self.model.name(group);
                    self.in_variant(&quote!(#name), id, routes, &quote!(__value))
                }
                _ if alternatives.len() == 1 => self.follow(routes),
                _ => {
                    let (index, inner) = (Literal::usize_unsuffixed(index), self.follow(routes));
                    quote!(if #private::choice_of(__value) == #index { #inner })
                }
            });
        searches.collect()
    }

    fn in_struct(&self, id: AlternativeId, routes: &[Route], value: &TokenStream) -> TokenStream {
        let searches = self
            .fields(id, routes)
            .map(|(field, inner)| quote!({ let __value = &#value.#field; #inner }));
        searches.collect()
    }

    fn in_variant(
        &self,
        choice: &TokenStream,
        id: AlternativeId,
        routes: &[Route],
        value: &TokenStream,
    ) -> TokenStream {
        let variant = &self.model.alternatives[id].variant;
        let searches = self
            .fields(id, routes)
            .map(|(field, inner)| quote!(if let #choice::#variant { #field: __value, .. } = #value { #inner }));
        searches.collect()
    }

    /// Each field of an alternative that leads to the label, with the statements that go on from there.
    fn fields(&self, id: AlternativeId, routes: &[Route]) -> impl Iterator<Item = (&proc_macro2::Ident, TokenStream)> {
        routes.iter().filter_map(move |route| match route {
            Route::Field(index, routes) if self.leads_to_label(routes) => {
                Some((&self.model.alternatives[id].field_names[*index], self.follow(routes)))
            }
            _ => None,
        })
    }
}
