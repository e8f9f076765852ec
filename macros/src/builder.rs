//! The code that turns a tree's steps into typed values, and the arena that it fills.
//!
//! A tree lists its alternatives with children before parents, as an LR parser would reduce them. The generated code
//! keeps one stack for each type of value. For an alternative it pops the children from right to left, and pushes their
//! parent. The arm for `Sum = left:Term "+" right:Term` is, in short:
//!
//! ```text
//! let right = input.node(&mut stacks.terms, &arena);
//! input.skip(1);
//! let left = input.node(&mut stacks.terms, &arena);
//! input.push(&mut stacks.sums, Sum { left, right, span: input.span() });
//! ```
//!
//! So nothing recurses, and no value is boxed to hide its type. At the end the root's value is alone on the stacks.

use crate::actions::ActionCode;
use crate::model::Model;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use tailwood_compiler::lowered::{Role, Shape};
use tailwood_runtime::internal::tables::{AlternativeId, RuleId, Symbol};
use tailwood_runtime::internal::{Id, IdVec, Interner};

/// How many alternatives share a function. Unoptimised, a function's frame holds the locals of all of them.
const CHUNK: usize = 48;

tailwood_runtime::ids! {
    struct SlotId;
}

/// The fields of a generated struct, one for each distinct type.
#[derive(Default)]
struct Slots {
    spellings: Interner<SlotId, String>,
    types: Vec<TokenStream>,
}

impl Slots {
    fn slot(&mut self, code: TokenStream) -> Ident {
        let slot = self.spellings.intern(code.to_string()).index();
        if slot == self.types.len() {
            self.types.push(code);
        }
        slot_name(slot)
    }

    fn names(&self) -> Vec<Ident> {
        (0..self.types.len()).map(slot_name).collect()
    }
}

fn slot_name(slot: usize) -> Ident {
    format_ident!("slot{slot}")
}

struct Builder<'m> {
    model: &'m Model<'m>,
    storage: IdVec<RuleId, Storage>,
    actions: Vec<TokenStream>,
}

/// Where the values of a rule are kept.
struct Storage {
    stack: Ident,
    /// The field of the arena that they go into, if they go into one.
    arena: Option<Ident>,
}

/// The code of a builder. It has two parts, since the lints that we allow in our own must still reach the user's.
pub struct BuilderCode {
    pub own: TokenStream,
    /// The functions that hold the user's actions.
    pub actions: TokenStream,
}

impl Model<'_> {
    pub fn builder(&self) -> BuilderCode {
        let root = &self.body.root;
        let private = &self.private;
        let token_type = &self.token_type;
        let mut stacks = Slots::default();
        let mut arenas = Slots::default();
        let mut written = self.lowered.definitions.iter().filter_map(|definition| definition.written());
        let may_need_drop = self.lowered.lexer.takes_values() || written.any(|rule| rule.value_type.is_some());
        let storage = self.lowered.definitions.enumerate().map(|(rule, definition)| {
            let value = &self.rules[rule].value.code;
            let is_stored = self.rules[rule].is_node || matches!(definition.role, Role::List { for_action: false, .. });
            let stack = if let Role::List { .. } = definition.role {
                quote!(Lists<#value>)
            } else {
                quote!(Stack<#value>)
            };
            let store = if may_need_drop {
                quote!(Arena<#value>)
            } else {
                quote!(Region)
            };
            let arena = if is_stored && self.owned.is_none() {
                Some(arenas.slot(store))
            } else {
                None
            };
            Storage { stack: stacks.slot(stack), arena }
        });
        let mut builder = Builder {
            model: self,
            storage: storage.collect(),
            actions: Vec::new(),
        };

        let context = self.context.clone().unwrap_or(quote!(()));
        let input = quote!(#private::Input<'_, 'a, #token_type>);
        let outcome = quote!(::core::result::Result);
        let surroundings = quote!(__arena: &'a Arena<'a>, __context: &mut #context);
        let ids: Vec<AlternativeId> = self.lowered.alternatives.ids().collect();
        let mut functions = Vec::new();
        let mut calls = Vec::new();
        for (chunk, ids) in ids.chunks(CHUNK).enumerate() {
            let function = format_ident!("__reduce{chunk}");
            let arms = ids.iter().map(|&id| builder.arm(id));
            functions.push(quote! {
                #[inline]
                #[allow(unreachable_code, unused_variables, clippy::all)]
                fn #function<'a>(
                    __alternative: u32, __input: &mut #input, __stacks: &mut __Stacks<'a>, #surroundings,
                ) -> #outcome<(), #root::Error> {
                    match __alternative { #(#arms)* _ => {} }
                    #outcome::Ok(())
                }
            });
            let end = Literal::usize_unsuffixed((chunk + 1) * CHUNK);
            let call = quote!(#function(__alternative, __input, __stacks, __arena, __context)?);
            calls.push(quote!(if __alternative < #end { #call } else));
        }
        let written = self
            .lowered
            .definitions
            .enumerate()
            .filter(|(_, definition)| definition.written().is_some());
        let impls = written.map(|(rule, _)| {
            let name = self.name(rule);
            let stack = &builder.storage[rule].stack;
            let (value, take) = match self.owned {
                Some(_) => (self.rules[rule].value.code.clone(), quote!(__input.pop(&mut __stacks.#stack))),
                None => (self.field_type(Symbol::Rule(rule)), builder.take(Symbol::Rule(rule))),
            };
            quote! {
                impl<'a> #root::Typed<'a, #token_type, #context, Arena<'a>, #value> for rules::#name {
                    #[inline]
                    #[allow(clippy::all)]
                    fn build(mut __input: #input, #surroundings) -> #outcome<#value, #root::Error> {
                        let mut __stacks = __run(&mut __input, __arena, __context)?;
                        #outcome::Ok(#take)
                    }
                }
            }
        });
        let actions = &builder.actions;
        let arena = self.arena(&arenas);
        let depth = self.owned.iter();
        let stored = builder
            .storage
            .iter()
            .zip(self.rules.iter())
            .filter(|(_, rule)| rule.is_node && self.has_visitors);
        let allocs = stored.filter_map(|(storage, rule)| {
            let slot = storage.arena.as_ref()?;
            let value = &rule.value.code;
            Some(quote!(impl<'a> #root::Alloc<#value> for Arena<'a> {
                fn storage(&self) -> &impl #private::Store<#value> { &self.#slot }
            }))
        });
        let stack_names = stacks.names();
        let stack_types = &stacks.types;
        let regions = if may_need_drop { Vec::new() } else { arenas.names() };
        let own = quote! {
            #arena #(#allocs)*
            #[derive(::core::default::Default)]
            #[allow(clippy::type_complexity)]
            struct __Stacks<'a> {
                #(#stack_names: #private::#stack_types,)*
                lifetime: ::core::marker::PhantomData<&'a ()>,
            }

            #[allow(clippy::all)]
            fn __run<'a>(__input: &mut #input, #surroundings) -> #outcome<__Stacks<'a>, #root::Error> {
                #(__input.check_depth(#depth)?;)*
                #(__arena.#regions.expect(__input.steps_left());)*
                let mut __all = <__Stacks<'a> as ::core::default::Default>::default();
                let __stacks = &mut __all;
                while let ::core::option::Option::Some(__alternative) = __input.next_alternative() {
                    #(#calls)* {}
                }
                #outcome::Ok(__all)
            }
            #(#functions)* #(#impls)*
        };
        BuilderCode { own, actions: quote!(#(#actions)*) }
    }

    fn arena(&self, arenas: &Slots) -> TokenStream {
        let private = &self.private;
        let names = arenas.names();
        let types = &arenas.types;
        let unused = names.is_empty().then(|| {
            quote! {
                impl<'a> #private::Unused<'a> for Arena<'a> {
                    const ARENA: &'a Self = &Self { lifetime: ::core::marker::PhantomData };
                }
            }
        });
        quote! {
            /// Holds the nodes of typed trees, which live as long as it does. It drops them without recursion.
            #[derive(::core::default::Default)]
            #[allow(dead_code, clippy::type_complexity)]
            pub struct Arena<'a> { #(#names: #private::#types,)* lifetime: ::core::marker::PhantomData<&'a ()> }

            #[allow(dead_code)]
            impl Arena<'_> {
                /// An empty arena.
                pub fn new() -> Self { ::core::default::Default::default() }
            }

            impl ::core::fmt::Debug for Arena<'_> {
                fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { __f.write_str("Arena") }
            }
            #unused
        }
    }
}

impl Builder<'_> {
    /// Takes the child `symbol`, as a field holds it.
    fn take(&self, symbol: Symbol) -> TokenStream {
        let Symbol::Rule(rule) = symbol else {
            return if self.model.lowered.lexer.takes_values() {
                quote!(__input.extern_token())
            } else if self.model.owned.is_some() {
                quote!(__input.owned_token())
            } else {
                quote!(__input.token())
            };
        };
        let Storage { stack, arena } = &self.storage[rule];
        match (&self.model.lowered.definitions[rule].role, arena) {
            (Role::List { .. }, Some(arena)) => quote!(__input.slice(&mut __stacks.#stack, &__arena.#arena)),
            (Role::List { .. }, None) => quote!(__input.vec(&mut __stacks.#stack)),
            (_, Some(arena)) => quote!(__input.node(&mut __stacks.#stack, &__arena.#arena)),
            _ if self.model.rules[rule].is_node => quote!(::std::boxed::Box::new(__input.pop(&mut __stacks.#stack))),
            (_, None) => quote!(__input.pop(&mut __stacks.#stack)),
        }
    }

    fn arm(&mut self, id: AlternativeId) -> TokenStream {
        let model = self.model;
        let alternative = &model.lowered.alternatives[id];
        let role = &model.lowered.definitions[alternative.rule].role;
        let stack = self.storage[alternative.rule].stack.clone();
        let values: Vec<Ident> = alternative.fields.iter().map(|field| format_ident!("__{}", field.at)).collect();
        let takes = alternative.symbols.iter().enumerate().rev().map(|(at, &symbol)| {
            let value = alternative
                .fields
                .iter()
                .position(|field| field.at == at)
                .map(|field| &values[field]);
            match (value, symbol) {
                _ if at == 0 && alternative.continues() => quote!(let __len = __input.reopen(&mut __stacks.#stack);),
                (None, Symbol::Terminal(_)) => quote!(__input.skip(1);),
                // A slice holds its nodes themselves.
                (Some(value), Symbol::Rule(rule)) if model.holds_nodes(alternative.rule) => {
                    let element_stack = &self.storage[rule].stack;
                    quote!(let #value = __input.pop(&mut __stacks.#element_stack);)
                }
                _ => {
                    let value = value.map_or(quote!(_), |value| quote!(#value));
                    let take = self.take(symbol);
                    quote!(let #value = #take;)
                }
            }
        });
        let takes: TokenStream = takes.collect();
        let number = Literal::u32_unsuffixed(id.0);
        if let Role::List { .. } = role {
            let added = Literal::usize_unsuffixed(values.len());
            let before = alternative.continues().then(|| quote!(__len+));
            let close = quote!(__input.close(&mut __stacks.#stack, #before #added));
            return quote!(#number => { #takes #(__stacks.#stack.add(#values);)* #close; });
        }
        let value = self.value(id, &values);
        quote!(#number => { #takes __input.push(&mut __stacks.#stack, #value); })
    }

    fn value(&mut self, id: AlternativeId, values: &[Ident]) -> TokenStream {
        let model = self.model;
        let rule = model.lowered.alternatives[id].rule;
        let name = &model.rules[rule].name;
        let variant = &model.alternatives[id].variant;
        let names = &model.alternatives[id].field_names;
        let fields = if names.len() == values.len() {
            quote!({ #(#names: #values),* })
        } else {
            quote!((#(#values),*))
        };
        match &model.lowered.definitions[rule].role {
            Role::Written(written) if written.value_type.is_some() => {
                let ActionCode { function, call } = model.action(id, values);
                self.actions.push(function);
                call
            }
            Role::Written(_) => match &model.rules[rule].kind {
                Some(kind) => quote!(#name { kind: #kind::#variant #fields, span: __input.span() }),
                None if names.len() == values.len() => quote!(#name { #(#names: #values,)* span: __input.span() }),
                None => {
                    let tuple = &model.rules[rule].tuple;
                    quote!(#name { fields: #tuple(#(#values),*), span: __input.span() })
                }
            },
            Role::Optional(_) if values.is_empty() => quote!(::core::option::Option::None),
            Role::Optional(_) => quote!(::core::option::Option::Some(#(#values)*)),
            Role::Group(Shape::Span, _) => quote!(__input.span()),
            Role::Group(Shape::Single, _) if model.lowered.marked_choices.contains(&rule) => {
                let private = &model.private;
                let mut siblings = model.lowered.definitions[rule].alternatives.iter();
                let choice = siblings.position(|&sibling| sibling == id).map(Literal::usize_unsuffixed);
                quote!(#private::with_choice(#(#values)*, #choice))
            }
            Role::Group(Shape::Single, _) | Role::List { .. } => quote!(#(#values)*),
            Role::Group(Shape::Tuple, _) => quote!((#(#values,)*)),
            Role::Group(Shape::Struct, _) => quote!(#name #fields),
            Role::Group(Shape::Enum, _) => quote!(#name::#variant #fields),
        }
    }
}
