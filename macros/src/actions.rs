//! Actions, each as a function of its own, so that rustc checks it as written and points into it.

use crate::model::Model;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use tailwood_runtime::internal::tables::AlternativeId;

/// The code for one action.
pub struct ActionCode {
    pub function: TokenStream,
    pub call: TokenStream,
}

impl Model<'_> {
    /// The function for an alternative of a rule with a type, and the call that hands it the fields `values`.
    pub fn action(&self, id: AlternativeId, values: &[Ident]) -> ActionCode {
        let alternative = &self.lowered.alternatives[id];
        let private = &self.private;
        let function = format_ident!("__action{}", id.0);
        let value_type = &self.rules[alternative.rule].value.code;
        let types = alternative.kept().map(|symbol| self.field_type(symbol));
        // These lints are about the signature, which the user did not write. The block gets all the others.
        let allow = quote! {
            #[allow(non_snake_case, clippy::boxed_local, clippy::extra_unused_lifetimes, clippy::needless_lifetimes)]
            #[allow(clippy::ptr_arg, clippy::too_many_arguments, clippy::type_complexity, clippy::unused_unit)]
            #[allow(clippy::needless_pass_by_value, clippy::vec_box)]
        };
        let Some(action) = alternative.action else {
            let [value] = values else {
                return ActionCode {
                    function: TokenStream::new(),
                    call: quote!(::core::unreachable!()),
                };
            };
            let passed = Ident::new("value", self.body.span(alternative.place));
            return ActionCode {
                function: quote!(#allow fn #function<'a>(#passed: #(#types)*) -> #value_type { #passed }),
                call: quote!(#function(#value)),
            };
        };
        // These two are the user's to name, so they need the hygiene of the user's own code.
        let [span, context] = ["span", "context"].map(|name| Ident::new(name, self.body.span(action.block)));
        let context_parameter = self
            .context
            .as_ref()
            .map(|code| quote!(#[allow(unused_variables)] #context: &mut #code,));
        let context_argument = self.context.as_ref().map(|_| quote!(__context,));
        let names = &self.alternatives[id].field_names;
        let values = &values[..names.len()];
        let signature = quote! {
            #allow fn #function<'a>(
                #[allow(unused_variables)] #span: ::core::ops::Range<usize>, #context_parameter #(#names: #types),*
            )
        };
        let block = self.body.code(action.block);
        let call = quote!(#function(__input.span(), #context_argument #(#values),*));
        if !action.fallible {
            let function = self.body.traceable(quote!(#signature -> #value_type #block), action.block);
            return ActionCode { function, call };
        }
        let function = quote! {
            #signature -> ::core::result::Result<#value_type, #private::ActionError> {
                #[allow(unused_imports)]
                use #private::AnyError as _;
                #private::attempt(|| -> ::core::result::Result<#value_type, _> #block).boxed()
            }
        };
        ActionCode {
            function: self.body.traceable(function, action.block),
            call: quote!(__input.check(#call)?),
        }
    }
}
