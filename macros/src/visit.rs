//! `#![visit]`: descendants, visitors, and comparing without spans.
//!
//! All three go by one enum of references to the parts of a tree, which can list its children.

use crate::model::Model;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use tailwood_compiler::lowered::{Role, Shape};
use tailwood_compiler::naming::{Namespace, snake_case};
use tailwood_runtime::internal::tables::{AlternativeId, RuleId, Symbol};

/// A rule with a generated type.
struct Node<'m> {
    rule: RuleId,
    code: &'m TokenStream,
    variant: Ident,
    /// The end of the names of its methods.
    stem: String,
}

/// The code that takes some fields apart.
struct Fields {
    /// A name for a reference to each.
    values: Vec<Ident>,
    /// Adds what is in them.
    children: TokenStream,
}

fn variant(rule: RuleId) -> Ident {
    format_ident!("Rule{}", rule.0)
}

impl Model<'_> {
    pub fn visitors(&self) -> TokenStream {
        if !self.has_visitors {
            return TokenStream::new();
        }
        let mut stems = Namespace::default();
        stems.reserve("token", "tokens");
        let nodes = self.rules.enumerate().filter(|(_, model)| model.is_node).map(|(rule, model)| {
            let stem = stems.free_variant(&snake_case(&self.name(rule).to_string()));
            stems.reserve(&stem, "a rule");
            Node {
                rule,
                code: &model.value.code,
                variant: variant(rule),
                stem,
            }
        });
        let nodes: Vec<Node<'_>> = nodes.collect();
        let reading = self.reading(&nodes);
        let changing = self.owned.map(|_| self.changing(&nodes));
        let traits = self.visitor_traits(&nodes);
        quote!(#reading #changing #traits)
    }

    /// They have a module of their own, and name the nodes through `super`, since a rule may be called `Visitor`.
    fn visitor_traits(&self, nodes: &[Node<'_>]) -> TokenStream {
        let root = &self.body.root;
        let token = &self.token.code;
        let codes: Vec<_> = nodes.iter().map(|node| node.code).collect();
        let [visits, leaves] = ["visit", "leave"].map(|verb| method_names(verb, nodes));
        let changing = self.owned.map(|_| {
            quote! {
                /// A method for each rule, which may change its node. By default it walks on.
                #[allow(dead_code, missing_docs, private_interfaces, unused_variables)]
                pub trait VisitorMut {
                    #(fn #visits(&mut self, node: &mut super::#codes) -> #root::Walk { #root::Walk::Into })*
                    fn visit_token(&mut self, token: &mut #token) {}
                }
            }
        });
        quote! {
            /// The traits of visitors.
            pub mod visit {
                #[allow(unused_imports, clippy::wildcard_imports)]
                use super::*;

                /// A method for each rule on the way in, which by default walks on, and one on the way out.
                #[allow(dead_code, missing_docs, private_interfaces, unused_variables)]
                pub trait Visitor<'a> {
                    #(fn #visits(&mut self, node: &'a super::#codes) -> #root::Walk { #root::Walk::Into })*
                    #(fn #leaves(&mut self, node: &'a super::#codes) {})*
                    fn visit_token(&mut self, token: &'a #token) {}
                }
                #changing
            }
        }
    }

    /// The enum `name` of references that are `&'a` or `&'a mut`. A `Choice` says which variant, or how many items,
    /// follow.
    fn parts(&self, name: &TokenStream, reference: &TokenStream, nodes: &[Node<'_>]) -> TokenStream {
        let private = &self.private;
        let token = &self.token.code;
        let variants = nodes
            .iter()
            .map(|Node { variant, code, .. }| quote!(#variant(#reference #code)));
        let arms = nodes.iter().map(|&Node { rule, ref variant, .. }| {
            let model = &self.rules[rule];
            let own = self.name(rule);
            let children = self.alternatives_of(rule, model.kind.as_ref().or(model.tuple.as_ref()).unwrap_or(own));
            let inner = model
                .kind
                .as_ref()
                .map(|_| quote!(kind))
                .or(model.tuple.as_ref().map(|_| quote!(fields)));
            let inner = inner.into_iter();
            quote!(Self::#variant(__value) => { #(let #own { #inner: __value, .. } = __value;)* #children })
        });
        quote! {
            #[allow(dead_code, missing_debug_implementations, missing_docs, private_interfaces)]
            pub enum #name<'a> { #(#variants,)* Token(#reference #token), Choice(usize) }

            impl #private::Part for #name<'_> {
                #[allow(irrefutable_let_patterns, unreachable_patterns, unused_variables, clippy::all)]
                fn children(self, __all: &mut ::std::vec::Vec<Self>) {
                    match self { #(#arms)* _ => {} }
                }
            }
        }
    }

    /// Adds the children of `__value`, a reference to the struct or enum `name` that has the alternatives of `rule`.
    fn alternatives_of(&self, rule: RuleId, name: &Ident) -> TokenStream {
        let arm = |(number, id): (usize, AlternativeId)| {
            let model = &self.alternatives[id];
            let alternative = &self.lowered.alternatives[id];
            let variant = model.variant.iter();
            let names = &model.field_names;
            let Fields { values, children } = self.fields(alternative.kept());
            let fields = if names.len() == values.len() {
                quote!({ #(#names: #values,)* .. })
            } else {
                quote!((#(#values),*))
            };
            quote!(#name #(::#variant)* #fields => { __all.push(Self::Choice(#number)); #children })
        };
        let arms = self.first_of_variants(rule).enumerate().map(arm);
        quote!(match __value { #(#arms)* _ => {} })
    }

    fn fields(&self, symbols: impl Iterator<Item = Symbol>) -> Fields {
        let mut fields = Fields { values: Vec::new(), children: TokenStream::new() };
        for (at, symbol) in symbols.enumerate() {
            let value = format_ident!("__{at}");
            let children = self.within(symbol);
            fields.children.extend(quote!({ let __value = #value; #children }));
            fields.values.push(value);
        }
        fields
    }

    /// Adds the nodes and tokens in `__value`, a reference to a field for `symbol`. It recurses only through helpers.
    fn within(&self, symbol: Symbol) -> TokenStream {
        let Symbol::Rule(rule) = symbol else {
            return quote!(__all.push(Self::Token(__value)););
        };
        let each = |item, items: TokenStream| {
            let item = self.within(item);
            quote! {
                let __items = ::core::iter::IntoIterator::into_iter(#items);
                __all.push(Self::Choice(::core::iter::ExactSizeIterator::len(&__items)));
                for __value in __items { #item }
            }
        };
        match self.lowered.definitions[rule].role {
            Role::Written(_) if self.rules[rule].is_node => {
                let variant = variant(rule);
                quote!(__all.push(Self::#variant(__value));)
            }
            Role::Written(_) | Role::Group(Shape::Span, _) => TokenStream::new(),
            Role::List { element, for_action: false } if self.owned.is_none() => each(element, quote!(*__value)),
            Role::Optional(item) | Role::List { element: item, .. } => each(item, quote!(__value)),
            Role::Group(Shape::Single, _) => self.fields_of(rule).take(1).map(|only| self.within(only)).collect(),
            Role::Group(Shape::Tuple, _) => {
                let Fields { values, children } = self.fields(self.fields_of(rule));
                quote!(let (#(#values,)*) = __value; #children)
            }
            Role::Group(Shape::Struct | Shape::Enum, _) => self.alternatives_of(rule, self.name(rule)),
        }
    }

    fn reading(&self, nodes: &[Node<'_>]) -> TokenStream {
        let root = &self.body.root;
        let private = &self.private;
        let token = &self.token.code;
        let option = quote!(::core::option::Option);
        let parts = self.parts(&quote!(__Part), &quote!(&'a), nodes);
        // Its methods are called by their paths, since the user may have turned the prelude off.
        let iterator = quote!(::core::iter::Iterator);
        let all = nodes
            .iter()
            .map(|node| (node.variant.clone(), node.code))
            .chain([(format_ident!("Token"), token)]);
        let descendants = all.map(|(variant, code)| {
            quote!(impl<'a> #root::Descendant<'a, __Part<'a>> for #code {
                fn of(part: __Part<'a>) -> #option<&'a Self> {
                    if let __Part::#variant(found) = part { #option::Some(found) } else { #option::None }
                }
            })
        });
        let methods = nodes.iter().map(|Node { rule, code, variant, .. }| {
            let comparable = (!self.rules[*rule].is_opaque && !self.lowered.lexer.takes_values()).then(|| {
                quote! {
                    /// Whether the trees are equal but for their spans.
                    pub fn same_as(&'a self, other: &'a Self) -> bool {
                        let outline = |root| #iterator::map(#private::parts(__Part::#variant(root)), |part| match part {
                            __Part::Token(token) => (0, token.text()),
                            __Part::Choice(number) => (number, ""),
                            _ => (0, ""),
                        });
                        #iterator::eq(outline(self), outline(other))
                    }
                }
            });
            quote! {
                #[allow(dead_code, clippy::all)]
                impl<'a> #code {
                    /// Every node or token of type `T` under this node, in the order of the text.
                    pub fn descendants<__T: #root::Descendant<'a, __Part<'a>> + 'a>(&'a self) -> impl ::core::iter::Iterator<Item = &'a __T> {
                        #iterator::filter_map(#iterator::skip(#private::parts(__Part::#variant(self)), 1), __T::of)
                    }

                    /// Shows `visitor` this node and all below it, in the order of the text.
                    pub fn walk(&'a self, visitor: &mut impl visit::Visitor<'a>) {
                        __walk(__Part::#variant(self), visitor);
                    }
                    #comparable
                }
            }
        });
        let variants: Vec<_> = nodes.iter().map(|node| &node.variant).collect();
        let [visits, leaves] = ["visit", "leave"].map(|verb| method_names(verb, nodes));
        quote! {
            #[doc(hidden)] #[derive(::core::clone::Clone, ::core::marker::Copy)] #parts
            #(#descendants)* #(#methods)*

            #[allow(dead_code)]
            fn __walk<'a>(root: __Part<'a>, visitor: &mut impl visit::Visitor<'a>) {
                #private::walk(root, |part, is_entering| match (part, is_entering) {
                    #((__Part::#variants(node), true) => visitor.#visits(node),)*
                    #((__Part::#variants(node), false) => { visitor.#leaves(node); #root::Walk::Into })*
                    (__Part::Token(token), _) => { visitor.visit_token(token); #root::Walk::Past }
                    (__Part::Choice(_), _) => #root::Walk::Past,
                });
            }
        }
    }

    fn changing(&self, nodes: &[Node<'_>]) -> TokenStream {
        let root = &self.body.root;
        let private = &self.private;
        let parts = self.parts(&quote!(__PartMut), &quote!(&'a mut), nodes);
        let visits = method_names("visit", nodes);
        let (variants, codes): (Vec<_>, Vec<_>) = nodes.iter().map(|node| (&node.variant, node.code)).unzip();
        quote! {
            #[doc(hidden)] #parts

            #[allow(dead_code)]
            fn __walk_mut(root: __PartMut<'_>, visitor: &mut impl visit::VisitorMut) {
                #private::walk_mut(root, |part| match part {
                    #(__PartMut::#variants(node) => visitor.#visits(node),)*
                    __PartMut::Token(token) => { visitor.visit_token(token); #root::Walk::Past }
                    __PartMut::Choice(_) => #root::Walk::Past,
                });
            }

            #(#[allow(dead_code)]
            impl #codes {
                /// Lets `visitor` change this node and all below it, in the order of the text.
                pub fn walk_mut(&mut self, visitor: &mut impl visit::VisitorMut) {
                    __walk_mut(__PartMut::#variants(self), visitor);
                }
            })*
        }
    }
}

fn method_names(verb: &str, nodes: &[Node<'_>]) -> Vec<Ident> {
    nodes.iter().map(|node| format_ident!("{verb}_{}", node.stem)).collect()
}
