//! The structs and enums of typed trees.

use crate::model::Model;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use tailwood_compiler::lowered::{Bearer, Field, Role, Shape};
use tailwood_runtime::internal::tables::{AlternativeId, RuleId};

impl Model<'_> {
    pub fn types(&self) -> TokenStream {
        let types = self
            .lowered
            .definitions
            .enumerate()
            .map(|(rule, definition)| match &definition.role {
                Role::Written(written) if written.value_type.is_none() => {
                    self.node(rule, docs(&written.docs, &format!("The rule `{}`.", definition.name)))
                }
                Role::Group(Shape::Struct, _) => {
                    self.record(rule, docs(&[], "A group."), self.members(definition.alternatives[0]))
                }
                Role::Group(Shape::Enum, _) => {
                    self.choice(rule, self.name(rule), docs(&[], "The alternatives of a group."))
                }
                _ => TokenStream::new(),
            });
        types.collect()
    }

    fn lifetime(&self, rule: RuleId) -> Option<TokenStream> {
        self.rules[rule].value.borrows.then(|| quote!(<'a>))
    }

    fn members(&self, id: AlternativeId) -> Vec<Member> {
        let alternative = &self.lowered.alternatives[id];
        let member = |(index, (name, field)): (usize, (&Ident, &Field))| {
            let symbol = alternative.symbols[field.at];
            let own_docs = field.name.as_ref().and_then(|name| self.lowered.field_docs.get(&name.place));
            let doc = docs(
                own_docs.map_or(&[], Vec::as_slice),
                &format!("`{}`", self.lowered.spelling(symbol)),
            );
            let names = self
                .sharing_variant(id)
                .filter_map(|id| self.lowered.alternatives[id].fields[index].name.as_ref());
            let attributes = self.attributes(Bearer::Field, names.map(|name| name.place));
            Member {
                name: name.clone(),
                code: self.field_type(symbol),
                attributes: quote!(#doc #(#[#attributes])*),
            }
        };
        self.alternatives[id]
            .field_names
            .iter()
            .zip(&alternative.fields)
            .enumerate()
            .map(member)
            .collect()
    }

    fn node(&self, rule: RuleId, doc: TokenStream) -> TokenStream {
        let name = self.name(rule);
        let lifetime = self.lifetime(rule);
        let (mut members, more) = match (&self.rules[rule].kind, &self.lowered.definitions[rule].alternatives[..]) {
            (None, &[only])
                if self.alternatives[only].field_names.len() == self.lowered.alternatives[only].fields.len() =>
            {
                (self.members(only), None)
            }
            (None, _) => {
                let tuple = self.rules[rule]
                    .tuple
                    .as_ref()
                    .expect("a struct with unnamed fields has a tuple");
                (
                    vec![Member::generated(
                        "fields",
                        quote!(#tuple #lifetime),
                        "Its unnamed fields.",
                    )],
                    Some(self.tuple(rule, tuple)),
                )
            }
            (Some(kind), _) => {
                let choice = self.choice(rule, kind, docs(&[], &format!("The alternatives of [`{name}`].")));
                (
                    vec![Member::generated(
                        "kind",
                        quote!(#kind #lifetime),
                        "Which alternative it is.",
                    )],
                    Some(choice),
                )
            }
        };
        members.push(Member::generated(
            "span",
            quote!(::core::ops::Range<usize>),
            "The bytes of the input that it covers.",
        ));
        let record = self.record(rule, doc, members);
        quote!(#record #more)
    }

    /// The unnamed fields of a struct. It dereferences to them, and so has both `node.0` and `node.span`.
    fn tuple(&self, rule: RuleId, tuple: &Ident) -> TokenStream {
        let name = self.name(rule);
        let lifetime = self.lifetime(rule);
        let fields: Vec<_> = self.fields_of(rule).map(|symbol| self.field_type(symbol)).collect();
        let doc = docs(&[], &format!("The unnamed fields of [`{name}`]."));
        let Traits { derive, debug } =
            self.traits(rule, tuple, || vec![self.debug_arm(quote!(Self), tuple, &[], fields.len())]);
        let changeable = self.owned.map(|_| {
            quote!(impl #lifetime ::core::ops::DerefMut for #name #lifetime {
                fn deref_mut(&mut self) -> &mut Self::Target { &mut self.fields }
            })
        });
        quote! {
            #changeable
            #doc #derive pub struct #tuple #lifetime(#(pub #fields),*);
            #debug
            impl #lifetime ::core::ops::Deref for #name #lifetime {
                type Target = #tuple #lifetime;
                fn deref(&self) -> &Self::Target { &self.fields }
            }
        }
    }

    fn record(&self, rule: RuleId, doc: TokenStream, members: Vec<Member>) -> TokenStream {
        let name = self.name(rule);
        let lifetime = self.lifetime(rule);
        let fields = members
            .iter()
            .map(|Member { name, code, attributes }| quote!(#attributes pub #name: #code));
        let names: Vec<Ident> = members.iter().map(|member| member.name.clone()).collect();
        let Traits { derive, debug } = self.traits(rule, name, || vec![self.debug_arm(quote!(Self), name, &names, 0)]);
        quote!(#doc #derive pub struct #name #lifetime { #(#fields,)* } #debug)
    }

    fn choice(&self, rule: RuleId, name: &Ident, doc: TokenStream) -> TokenStream {
        let ids: Vec<AlternativeId> = self.first_of_variants(rule).collect();
        let lifetime = self.lifetime(rule);
        let variants = ids.iter().map(|&id| {
            let alternative = &self.lowered.alternatives[id];
            let variant = &self.alternatives[id].variant;
            let sharers = self.sharing_variant(id).map(|id| &self.lowered.alternatives[id]);
            let described = sharers.map(|one| {
                let spelling: Vec<&str> = one.symbols.iter().map(|&symbol| self.lowered.spelling(symbol)).collect();
                docs(
                    &one.docs,
                    &format!(
                        "`` {} ``",
                        if spelling.is_empty() {
                            "()".to_owned()
                        } else {
                            spelling.join(" ")
                        }
                    ),
                )
            });
            let places = self.sharing_variant(id).map(|id| self.lowered.alternatives[id].place);
            let attributes = self.attributes(Bearer::Alternative, places);
            let doc = quote!(#(#described #[doc = ""])* #(#[#attributes])*);
            let named = self
                .members(id)
                .into_iter()
                .map(|Member { name, code, attributes }| quote!(#attributes #name: #code));
            let unnamed = alternative.kept().map(|symbol| self.field_type(symbol));
            match (alternative.fields.is_empty(), self.alternatives[id].field_names.is_empty()) {
                (true, _) => quote!(#doc #variant),
                (false, true) => quote!(#doc #variant(#(#unnamed),*)),
                (false, false) => quote!(#doc #variant { #(#named),* }),
            }
        });
        let arm = |&id: &AlternativeId| {
            let variant = self.alternatives[id].variant.as_ref()?;
            let names = &self.alternatives[id].field_names;
            Some(self.debug_arm(
                quote!(Self::#variant),
                variant,
                names,
                self.lowered.alternatives[id].fields.len() - names.len(),
            ))
        };
        let Traits { derive, debug } = self.traits(rule, name, || ids.iter().filter_map(arm).collect());
        quote!(#doc #derive pub enum #name #lifetime { #(#variants,)* } #debug)
    }

    /// The attributes and the impl that give a type its traits. A user's type inside it may have none to build on.
    fn traits(&self, rule: RuleId, name: &Ident, arms: impl FnOnce() -> Vec<TokenStream>) -> Traits {
        let allow = quote! {
            #[allow(dead_code, non_camel_case_types, non_snake_case, private_interfaces)]
            #[allow(clippy::enum_variant_names, clippy::large_enum_variant)]
            #[allow(clippy::type_complexity, clippy::upper_case_acronyms)]
        };
        if !self.rules[rule].is_opaque {
            let asked = self.asked_for(rule, name, &["Clone", "Debug", "PartialEq", "Eq"]);
            let built_in = quote!(
                ::core::clone::Clone,
                ::core::fmt::Debug,
                ::core::cmp::PartialEq,
                ::core::cmp::Eq
            );
            return Traits {
                derive: quote!(#allow #[derive(#built_in)] #asked),
                debug: None,
            };
        }
        let private = &self.private;
        let lifetime = self.lifetime(rule);
        let arms = arms();
        let debug = quote! {
            impl #lifetime ::core::fmt::Debug for #name #lifetime {
                fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    #[allow(unused_imports)]
                    use #private::Opaque as _;
                    match *self { #(#arms,)* }
                }
            }
        };
        let asked = self.asked_for(rule, name, &["Debug"]);
        Traits { derive: quote!(#allow #asked), debug: Some(debug) }
    }

    fn debug_arm(&self, path: TokenStream, name: &Ident, named: &[Ident], unnamed: usize) -> TokenStream {
        let private = &self.private;
        let name = name.to_string();
        let values: Vec<Ident> = (0..named.len() + unnamed).map(|at| format_ident!("__{at}")).collect();
        let shown = values.iter().map(|value| quote!(#private::MaybeDebug(#value).shown()));
        if unnamed > 0 {
            return quote!(#path(#(ref #values),*) => __f.debug_tuple(#name)#(.field(#shown))*.finish());
        }
        let labels = named.iter().map(|name| syn::ext::IdentExt::unraw(name).to_string());
        quote!(#path { #(#named: ref #values),* } => __f.debug_struct(#name)#(.field(#labels, #shown))*.finish())
    }
}

/// A named field of a generated type.
struct Member {
    name: Ident,
    code: TokenStream,
    attributes: TokenStream,
}

impl Member {
    /// A field that the user did not write.
    fn generated(name: &str, code: TokenStream, doc: &str) -> Self {
        Self {
            name: format_ident!("{name}"),
            code,
            attributes: docs(&[], doc),
        }
    }
}

/// The code that gives a type its traits.
struct Traits {
    derive: TokenStream,
    /// An impl of `Debug`, where that cannot be derived.
    debug: Option<TokenStream>,
}

/// The user's doc comment, or else `fallback`.
pub fn docs(lines: &[String], fallback: &str) -> TokenStream {
    if lines.is_empty() {
        quote!(#[doc = #fallback])
    } else {
        quote!(#(#[doc = #lines])*)
    }
}
