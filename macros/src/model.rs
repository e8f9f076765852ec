//! The Rust type of each symbol's value.

use crate::body::{Body, replace_words};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;
use tailwood_compiler::lowered::{Alternative, Lowered, Role, Shape};
use tailwood_compiler::naming::{AlternativeNames, RuleNames, TypeNames};
use tailwood_compiler::source::{Report, Reports};
use tailwood_compiler::surface::Surface;
use tailwood_runtime::internal::tables::{AlternativeId, RuleId, Symbol};
use tailwood_runtime::internal::{Components, IdVec};

/// Longer tuples have no traits.
const LONGEST_TUPLE: usize = 12;
/// Unoptimised, the derived traits of a tree this deep still fit a thread's usual stack.
const DEFAULT_DEPTH: usize = 1_000;

pub struct Model<'g> {
    pub body: &'g Body,
    pub lowered: &'g Lowered,
    /// The runtime's hidden module.
    pub private: TokenStream,
    pub token_type: TokenStream,
    pub context: Option<TokenStream>,
    pub rules: IdVec<RuleId, RuleModel>,
    pub alternatives: IdVec<AlternativeId, AlternativeModel>,
    /// The greatest depth of a tree, if trees are owned.
    pub owned: Option<usize>,
    pub has_visitors: bool,
    /// The paths of `#![derive(…)]`, between commas.
    pub derives: Vec<TokenStream>,
    pub token: Type,
}

#[derive(Clone, Default)]
pub struct Type {
    pub code: TokenStream,
    /// Whether it mentions `'a`.
    pub borrows: bool,
}

#[derive(Clone, Default)]
pub struct RuleModel {
    /// Of a written rule, or of a group with a type of its own.
    pub name: Option<Ident>,
    /// The enum of a rule with several alternatives.
    pub kind: Option<Ident>,
    /// The tuple of a rule with one alternative whose fields have no names.
    pub tuple: Option<Ident>,
    /// The value itself. For a list, its element.
    pub value: Type,
    /// Whether the value lives in the arena, so that parents hold a reference.
    pub is_node: bool,
    /// Whether a type of the user's is in it at any depth, so that traits cannot be derived.
    pub is_opaque: bool,
}

#[derive(Clone, Default)]
pub struct AlternativeModel {
    pub variant: Option<Ident>,
    /// One for each field, or none if they are unnamed.
    pub field_names: Vec<Ident>,
}

impl<'g> Model<'g> {
    pub fn new(
        body: &'g Body,
        surface: &Surface,
        lowered: &'g Lowered,
        names: &TypeNames,
        reports: &mut Reports,
    ) -> Self {
        let identifier = |name: &Option<_>| name.as_ref().map(|name| body.identifier(name));
        let rule = |RuleNames { name, kind, tuple }: &RuleNames| RuleModel {
            name: identifier(name),
            kind: identifier(kind),
            tuple: identifier(tuple),
            ..RuleModel::default()
        };
        let alternative = |AlternativeNames { variant, fields }: &AlternativeNames| AlternativeModel {
            variant: identifier(variant),
            field_names: fields.iter().map(|name| body.identifier(name)).collect(),
        };
        let root = &body.root;
        let token_type = user_type(surface.options.token_type.map_or(quote!(()), |place| body.code(place)));
        let token = if lowered.lexer.takes_values() {
            let code = &token_type.code;
            Type {
                code: quote!(#root::ExternToken<#code>),
                borrows: token_type.borrows,
            }
        } else if surface.options.owned.is_some() {
            Type { code: quote!(#root::OwnedToken), borrows: false }
        } else {
            Type { code: quote!(#root::Token<'a>), borrows: true }
        };
        let mut model = Self {
            body,
            lowered,
            private: quote!(#root::__private),
            token_type: token_type.code,
            context: surface.options.context.map(|place| body.code(place)),
            rules: names.rules.iter().map(rule).collect(),
            alternatives: names.alternatives.iter().map(alternative).collect(),
            owned: surface.options.owned.map(|depth| depth.unwrap_or(DEFAULT_DEPTH)),
            has_visitors: surface.options.visit.is_some(),
            derives: surface.options.derives.iter().map(|&place| body.code(place)).collect(),
            token,
        };
        for alternative in lowered.alternatives.iter() {
            let definition = &lowered.definitions[alternative.rule];
            let has_type = definition.written().is_some_and(|written| written.value_type.is_some());
            check_action(alternative, has_type, &definition.name, reports);
        }
        model.mark_nodes();
        let mut is_typed = IdVec::filled(false, model.rules.len());
        for rule in lowered.definitions.ids() {
            model.give_type(rule, &mut is_typed);
        }
        for (rule, definition) in lowered.definitions.enumerate().filter(|_| model.owned.is_some()) {
            if model.rules[rule].value.borrows
                && definition.written().is_some_and(|written| written.value_type.is_some())
            {
                reports.error(definition.place, "with `#![owned]`, the type of a rule cannot borrow for `'a`");
            }
        }
        model.mark_opaque(surface.options.token_type.is_some());
        model
    }

    pub fn name(&self, rule: RuleId) -> &Ident {
        self.rules[rule]
            .name
            .as_ref()
            .expect("written rules and groups with a type have names")
    }

    /// The alternatives of `rule`, less those that share the variant of an earlier one.
    pub fn first_of_variants(&self, rule: RuleId) -> impl Iterator<Item = AlternativeId> {
        let mut seen = FxHashSet::default();
        let ids = self.lowered.definitions[rule].alternatives.iter().copied();
        ids.filter(move |&id| {
            self.alternatives[id]
                .variant
                .as_ref()
                .is_none_or(|variant| seen.insert(variant))
        })
    }

    /// `id`, which must be the first with its variant, and the others that have that variant.
    pub fn sharing_variant(&self, id: AlternativeId) -> impl Iterator<Item = AlternativeId> {
        let alternative = &self.lowered.alternatives[id];
        let variant = self.alternatives[id].variant.as_ref().filter(|_| alternative.label.is_some());
        let siblings = variant.map_or(&[][..], |_| &self.lowered.definitions[alternative.rule].alternatives);
        let shares = move |&other: &AlternativeId| other != id && self.alternatives[other].variant.as_ref() == variant;
        [id].into_iter().chain(siblings.iter().copied().filter(shares))
    }

    fn mark_nodes(&mut self) {
        for (rule, definition) in self.lowered.definitions.enumerate() {
            self.rules[rule].is_node = definition.written().is_some_and(|written| written.value_type.is_none());
        }
    }

    /// Whether a field for `symbol` mentions `'a`.
    /// It recurses only through helpers and arguments, whose depth is bounded.
    fn borrows(&self, symbol: Symbol) -> bool {
        let Symbol::Rule(rule) = symbol else { return self.token.borrows };
        match &self.lowered.definitions[rule].role {
            Role::Written(written) => written.value_type.map_or(self.owned.is_none(), |place| {
                let mut borrows = false;
                let mut note_argument = |word: &Ident| {
                    borrows |= written
                        .arguments
                        .iter()
                        .any(|(name, argument)| word == name && self.borrows(*argument));
                    None
                };
                user_type(replace_words(self.body.code(place), &mut note_argument, None)).borrows || borrows
            }),
            Role::List { element, for_action } => !for_action && self.owned.is_none() || self.borrows(*element),
            Role::Optional(_) | Role::Group(..) => self.fields_of(rule).any(|field| self.borrows(field)),
        }
    }

    pub fn fields_of(&self, rule: RuleId) -> impl Iterator<Item = Symbol> + use<'g> {
        self.lowered.alternatives_of(rule).flat_map(Alternative::kept)
    }

    fn give_type(&mut self, rule: RuleId, is_typed: &mut IdVec<RuleId, bool>) {
        if std::mem::replace(&mut is_typed[rule], true) {
            return;
        }
        let role = &self.lowered.definitions[rule].role;
        let parts: Vec<Symbol> = match role {
            Role::Written(written) => written.arguments.iter().map(|&(_, argument)| argument).collect(),
            Role::List { element, .. } => vec![*element],
            Role::Optional(_) | Role::Group(..) => self.fields_of(rule).collect(),
        };
        for part in &parts {
            if let Symbol::Rule(part) = *part {
                self.give_type(part, is_typed);
            }
        }
        let borrows = if self.rules[rule].is_node {
            self.fields_of(rule).any(|field| self.borrows(field))
        } else {
            self.borrows(Symbol::Rule(rule))
        };
        let name = &self.rules[rule].name;
        let lifetime = borrows.then(|| quote!(<'a>));
        let mut fields = parts.iter().map(|&part| self.field_type(part));
        let code = match role {
            Role::Written(written) => written.value_type.map_or(quote!(#name #lifetime), |place| {
                let mut argument =
                    |word: &Ident| Some(self.field_type(written.arguments.iter().find(|(name, _)| word == name)?.1));
                replace_words(self.body.code(place), &mut argument, None)
            }),
            Role::Optional(_) => quote!(::core::option::Option<#(#fields)*>),
            Role::List { element: Symbol::Rule(element), .. } if self.holds_nodes(rule) => {
                self.rules[*element].value.code.clone()
            }
            Role::List { .. } | Role::Group(Shape::Single, _) => fields.next().unwrap_or_default(),
            Role::Group(Shape::Span, _) => quote!(::core::ops::Range<usize>),
            Role::Group(Shape::Tuple, _) => quote!((#(#fields,)*)),
            Role::Group(Shape::Struct | Shape::Enum, _) => quote!(#name #lifetime),
        };
        self.rules[rule].value = Type { code, borrows };
    }

    /// Whether `rule` is a list that holds nodes themselves, and not pointers to them.
    pub fn holds_nodes(&self, rule: RuleId) -> bool {
        matches!(self.lowered.definitions[rule].role, Role::List { element: Symbol::Rule(element), for_action }
            if self.rules[element].is_node && (!for_action || self.owned.is_some()))
    }

    /// The type in which a parent or an action holds `symbol`.
    pub fn field_type(&self, symbol: Symbol) -> TokenStream {
        let Symbol::Rule(rule) = symbol else { return self.token.code.clone() };
        let value = &self.rules[rule].value.code;
        match self.lowered.definitions[rule].role {
            Role::List { for_action, .. } if for_action || self.owned.is_some() => quote!(::std::vec::Vec<#value>),
            Role::List { .. } => quote!(&'a [#value]),
            _ if self.rules[rule].is_node && self.owned.is_some() => quote!(::std::boxed::Box<#value>),
            _ if self.rules[rule].is_node => quote!(&'a #value),
            _ => value.clone(),
        }
    }

    fn mark_opaque(&mut self, tokens_are_opaque: bool) {
        let lowered = self.lowered;
        let parts = |rule| {
            lowered
                .alternatives_of(rule)
                .flat_map(|one| one.kept().chain(one.symbols.first().copied().filter(|_| one.continues())))
        };
        let rules = |rule| {
            parts(rule).filter_map(|part| {
                if let Symbol::Rule(part) = part {
                    Some(part)
                } else {
                    None
                }
            })
        };
        for component in Components::find(self.rules.len(), rules).iter() {
            let is_opaque = component.iter().any(|&rule| {
                lowered.definitions[rule]
                    .written()
                    .is_some_and(|written| written.value_type.is_some())
                    || matches!(lowered.definitions[rule].role, Role::Group(Shape::Tuple, _))
                        && parts(rule).count() > LONGEST_TUPLE
                    || parts(rule).any(|part| {
                        if let Symbol::Rule(part) = part {
                            self.rules[part].is_opaque
                        } else {
                            tokens_are_opaque
                        }
                    })
            });
            for &rule in component {
                self.rules[rule].is_opaque = is_opaque;
            }
        }
    }
}

fn user_type(code: TokenStream) -> Type {
    let text = code.to_string();
    let borrows = text
        .split("'a")
        .skip(1)
        .any(|after| !after.starts_with(|next: char| next.is_alphanumeric() || next == '_'));
    Type { code, borrows }
}

fn check_action(alternative: &Alternative, has_type: bool, rule: &str, reports: &mut Reports) {
    match alternative.action {
        Some(action) if !has_type => {
            let report = Report::error(action.block, "an action needs a type on its rule");
            reports.add(report.note(format!("write `{rule} -> Type = …`")));
        }
        None if has_type && alternative.fields.len() != 1 => {
            let report = Report::error(
                alternative.place,
                format!("this alternative needs an action, because `{rule}` has a type"),
            );
            reports
                .add(report.note("only an alternative that keeps exactly one value can pass it on without `=> { … }`"));
        }
        _ => {}
    }
}
