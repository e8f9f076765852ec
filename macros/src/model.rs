//! The Rust type of each symbol's value, and the names of the generated types.

use crate::body::{Body, replace_words};
use crate::names::{self, Namespace};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use tailwood_compiler::lowered::{Alternative, Lowered, Role, Shape};
use tailwood_compiler::source::{Place, Report, Reports};
use tailwood_compiler::surface::RustNames;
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
    pub fn new(body: &'g Body, surface: &Surface, lowered: &'g Lowered, reports: &mut Reports) -> Self {
        let root = &body.root;
        let token_type = user_type(surface.options.token_type.map_or(quote!(()), |place| body.code(place)));
        let token = if lowered.lexer.takes_values() {
            let code = &token_type.code;
            Type { code: quote!(#root::ExternToken<#code>), borrows: token_type.borrows }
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
            rules: IdVec::filled(RuleModel::default(), lowered.definitions.len()),
            alternatives: IdVec::filled(AlternativeModel::default(), lowered.alternatives.len()),
            owned: surface.options.owned.map(|depth| depth.unwrap_or(DEFAULT_DEPTH)),
            has_visitors: surface.options.visit.is_some(),
            derives: surface.options.derives.iter().map(|&place| body.code(place)).collect(),
            token,
        };
        model.name_types(reports);
        lowered.definitions.ids().for_each(|rule| model.name_members(rule, reports));
        model.mark_nodes();
        let mut is_typed = IdVec::filled(false, model.rules.len());
        lowered.definitions.ids().for_each(|rule| model.give_type(rule, &mut is_typed));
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

    fn at(&self, place: Place) -> (Place, Span) {
        (place, self.body.span(place))
    }

    /// A symbol as part of the name of a type or variant. Empty if it has no fitting name.
    fn word_for(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Terminal(terminal) => match self.lowered.token_names.iter().find(|(_, named)| *named == terminal) {
                Some((name, _)) => names::camel_case(&name.text),
                None => self.lowered.terminals[terminal].literal().map(names::literal_name).unwrap_or_default(),
            },
            Symbol::Rule(rule) => self.lowered.definitions[rule].written().map_or(String::new(), |written| {
                let arguments = written.arguments.iter().map(|&(_, argument)| self.word_for(argument));
                names::type_name(&written.name) + &arguments.collect::<String>()
            }),
        }
    }

    /// `name` as Rust can take it, if the conventions of `rule` allow a change.
    fn fit(&self, rule: RuleId, name: &str, namespace: &Namespace) -> String {
        match self.lowered.conventions(rule).rust_names {
            RustNames::Refused => name.to_owned(),
            RustNames::Mended | RustNames::MendedLast => namespace.mended(name),
        }
    }

    fn name_types(&mut self, reports: &mut Reports) {
        let mut types = Namespace::default();
        types.reserve("Arena", "the module's arena");
        // Rules with a `-> Type` have a member of `rules` and no type of their own.
        let mut markers = types.clone();
        let definitions = &self.lowered.definitions;
        let mut in_order: Vec<_> = definitions.enumerate().collect();
        in_order.sort_by_key(|&(rule, _)| self.lowered.conventions(rule).rust_names == RustNames::MendedLast);
        let written =
            || in_order.iter().filter_map(|&(rule, definition)| Some((rule, definition, definition.written()?)));
        for (rule, definition, written) in written() {
            let (owner, place) = (format!("the rule `{}`", definition.name), self.at(definition.place));
            let mut name = self.word_for(Symbol::Rule(rule));
            if !written.arguments.is_empty() {
                name = markers.free_variant(&name);
            }
            let name = markers.claim(&self.fit(rule, &name, &markers), &owner, place, reports);
            if written.value_type.is_none() {
                types.reserve(&name.to_string(), &owner);
            }
            self.rules[rule].name = Some(name);
        }
        for (rule, definition, _) in written()
            .filter(|(_, definition, written)| written.value_type.is_none() && definition.alternatives.len() != 1)
        {
            let (name, owner) = (format!("{}Kind", self.name(rule)), format!("the enum of `{}`", definition.name));
            self.rules[rule].kind =
                Some(types.claim(&self.fit(rule, &name, &types), &owner, self.at(definition.place), reports));
        }
        for (rule, definition, _) in written().filter(|(.., written)| written.value_type.is_none()) {
            if let [only] = definition.alternatives[..]
                && self.lowered.alternatives[only].fields.first().is_some_and(|field| field.name.is_none())
            {
                let name = types.free_variant(&format!("{}Fields", self.name(rule)));
                self.rules[rule].tuple = Some(types.claim(&name, "these fields", self.at(definition.place), reports));
            }
        }
        for (rule, definition) in definitions.enumerate() {
            if let Role::Group(Shape::Struct | Shape::Enum, group) = &definition.role {
                let path: String = group.path.iter().map(|part| names::type_name(part)).collect();
                let name = types.free_variant(&format!(
                    "{}{}",
                    self.name(group.rule),
                    if path.is_empty() { "Group" } else { &path }
                ));
                self.rules[rule].name =
                    Some(types.claim(&self.fit(rule, &name, &types), "this group", self.at(definition.place), reports));
            }
        }
    }

    pub fn name(&self, rule: RuleId) -> &Ident {
        self.rules[rule].name.as_ref().expect("written rules and groups with a type have names")
    }

    fn name_members(&mut self, rule: RuleId, reports: &mut Reports) {
        let definition = &self.lowered.definitions[rule];
        let has_type = definition.written().is_some_and(|written| written.value_type.is_some());
        let has_variants = self.rules[rule].kind.is_some() || matches!(definition.role, Role::Group(Shape::Enum, _));
        let mut variants = Namespace::default();
        for (&id, number) in definition.alternatives.iter().zip(1..) {
            let alternative = &self.lowered.alternatives[id];
            let mut fields = Namespace::default();
            if has_type || definition.written().is_some() && !has_variants {
                fields.reserve("span", if has_type { "the action's own `span`" } else { "the node's own `span`" });
            }
            if has_type && self.context.is_some() {
                fields.reserve("context", "the action's `context`");
            }
            let named = alternative.fields.iter().filter_map(|field| field.name.as_ref());
            let names = named.map(|name| {
                fields.claim(&self.fit(rule, &name.text, &fields), "this field", self.at(name.place), reports)
            });
            self.alternatives[id].field_names = names.collect();
            if let Some(label) = alternative.label.as_ref().filter(|_| has_variants) {
                self.alternatives[id].variant = Some(variants.claim(
                    &self.fit(rule, &label.text, &variants),
                    &format!("alternative {number}"),
                    self.at(label.place),
                    reports,
                ));
            }
            check_action(alternative, has_type, &definition.name, reports);
        }
        for (&id, number) in definition.alternatives.iter().zip(1..).filter(|_| has_variants) {
            let alternative = &self.lowered.alternatives[id];
            if alternative.label.is_none() {
                let own = alternative.only_symbol().map(|(_, only)| self.word_for(only)).unwrap_or_default();
                let is_fit = variants.is_free(&own) && names::identifier(&own, Span::call_site()).is_some();
                let name = if is_fit { own } else { variants.free_variant(&format!("Alt{number}")) };
                self.alternatives[id].variant =
                    Some(variants.claim(&name, "an alternative", self.at(alternative.place), reports));
            }
        }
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
                    borrows |= written.arguments.iter().any(|(name, argument)| word == name && self.borrows(*argument));
                    None
                };
                user_type(replace_words(self.body.code(place), &mut note_argument, None)).borrows || borrows
            }),
            Role::List { element, for_action } => !for_action && self.owned.is_none() || self.borrows(*element),
            Role::Optional(_) | Role::Group(..) => self.fields_of(rule).any(|field| self.borrows(field)),
        }
    }

    pub fn fields_of(&self, rule: RuleId) -> impl Iterator<Item = Symbol> + use<'g> {
        self.lowered.alternatives_of(rule).flat_map(kept)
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
        let (name, lifetime) = (&self.rules[rule].name, borrows.then(|| quote!(<'a>)));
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
                .flat_map(|one| kept(one).chain(one.symbols.first().copied().filter(|_| one.continues())))
        };
        let rules = |rule| parts(rule).filter_map(|part| if let Symbol::Rule(part) = part { Some(part) } else { None });
        for component in Components::find(self.rules.len(), rules).iter() {
            let is_opaque = component.iter().any(|&rule| {
                lowered.definitions[rule].written().is_some_and(|written| written.value_type.is_some())
                    || matches!(lowered.definitions[rule].role, Role::Group(Shape::Tuple, _))
                        && parts(rule).count() > LONGEST_TUPLE
                    || parts(rule).any(|part| {
                        if let Symbol::Rule(part) = part { self.rules[part].is_opaque } else { tokens_are_opaque }
                    })
            });
            component.iter().for_each(|&rule| self.rules[rule].is_opaque = is_opaque);
        }
    }
}

/// The symbols of an alternative's fields.
pub fn kept(alternative: &Alternative) -> impl Iterator<Item = Symbol> + Clone {
    alternative.fields.iter().map(|field| alternative.symbols[field.at])
}

fn user_type(code: TokenStream) -> Type {
    let text = code.to_string();
    let borrows =
        text.split("'a").skip(1).any(|after| !after.starts_with(|next: char| next.is_alphanumeric() || next == '_'));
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
