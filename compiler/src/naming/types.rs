//! The names of the types of typed trees, and of their variants and fields.

use super::namespace::Namespace;
use super::spelling;
use crate::lowered::{Alternative, Lowered, Role, Shape};
use crate::source::{Report, Reports};
use crate::surface::{Name, RustNames};
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{AlternativeId, RuleId, Symbol};

pub struct TypeNames {
    pub rules: IdVec<RuleId, RuleNames>,
    pub alternatives: IdVec<AlternativeId, AlternativeNames>,
}

#[derive(Clone, Default)]
pub struct RuleNames {
    /// Of a written rule, or of a group with a type of its own.
    pub name: Option<Name>,
    /// The enum of a rule with several alternatives.
    pub kind: Option<Name>,
    /// The tuple of a rule with one alternative whose fields have no names.
    pub tuple: Option<Name>,
}

#[derive(Clone, Default)]
pub struct AlternativeNames {
    /// Alternatives that share a variant have the same.
    pub variant: Option<Name>,
    /// One for each field, or none if they are unnamed.
    pub fields: Vec<Name>,
}

impl TypeNames {
    pub(super) fn new(lowered: &Lowered, has_context: bool, reports: &mut Reports) -> Self {
        let names = Self {
            rules: IdVec::filled(RuleNames::default(), lowered.definitions.len()),
            alternatives: IdVec::filled(AlternativeNames::default(), lowered.alternatives.len()),
        };
        let mut namer = Namer { lowered, has_context, names };
        namer.name_types(reports);
        for (rule, definition) in lowered.definitions.enumerate() {
            let has_variants =
                namer.names.rules[rule].kind.is_some() || matches!(definition.role, Role::Group(Shape::Enum, _));
            namer.name_fields(rule, has_variants, reports);
            if has_variants {
                namer.name_variants(rule, reports);
            }
        }
        namer.names
    }
}

struct Namer<'g> {
    lowered: &'g Lowered,
    has_context: bool,
    names: TypeNames,
}

impl Namer<'_> {
    /// A symbol as part of the name of a type or variant. Empty if it has no fitting name.
    fn word_for(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Terminal(terminal) => match self.lowered.token_names.iter().find(|(_, named)| *named == terminal) {
                Some((name, _)) => spelling::camel_case(&name.text),
                None => self.lowered.terminals[terminal]
                    .literal()
                    .map(spelling::literal_name)
                    .unwrap_or_default(),
            },
            Symbol::Rule(rule) => self.lowered.definitions[rule].written().map_or(String::new(), |written| {
                let arguments = written.arguments.iter().map(|&(_, argument)| self.word_for(argument));
                spelling::type_name(&written.name) + &arguments.collect::<String>()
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
        let lowered = self.lowered;
        let definitions = &lowered.definitions;
        let mut in_order: Vec<_> = definitions.enumerate().collect();
        in_order.sort_by_key(|&(rule, _)| self.lowered.conventions(rule).rust_names == RustNames::MendedLast);
        let written = || {
            in_order
                .iter()
                .filter_map(|&(rule, definition)| Some((rule, definition, definition.written()?)))
        };
        for (rule, definition, written) in written() {
            let owner = format!("the rule `{}`", definition.name);
            let place = definition.place;
            let mut name = self.word_for(Symbol::Rule(rule));
            if !written.arguments.is_empty() {
                name = markers.free_variant(&name);
            }
            let name = markers.claim(&self.fit(rule, &name, &markers), &owner, place, reports);
            if written.value_type.is_none() {
                types.reserve(&name.text, &owner);
            }
            self.names.rules[rule].name = Some(name);
        }
        for (rule, definition, _) in written()
            .filter(|(_, definition, written)| written.value_type.is_none() && definition.alternatives.len() != 1)
        {
            let name = format!("{}Kind", self.name(rule));
            let owner = format!("the enum of `{}`", definition.name);
            self.names.rules[rule].kind =
                Some(types.claim(&self.fit(rule, &name, &types), &owner, definition.place, reports));
        }
        for (rule, definition, _) in written().filter(|(.., written)| written.value_type.is_none()) {
            if let [only] = definition.alternatives[..]
                && self.lowered.alternatives[only]
                    .fields
                    .first()
                    .is_some_and(|field| field.name.is_none())
            {
                let name = types.free_variant(&format!("{}Fields", self.name(rule)));
                self.names.rules[rule].tuple = Some(types.claim(&name, "these fields", definition.place, reports));
            }
        }
        for (rule, definition) in definitions.enumerate() {
            if let Role::Group(Shape::Struct | Shape::Enum, group) = &definition.role {
                let path: String = group.path.iter().map(|part| spelling::type_name(part)).collect();
                let name = types.free_variant(&format!(
                    "{}{}",
                    self.name(group.rule),
                    if path.is_empty() { "Group" } else { &path }
                ));
                self.names.rules[rule].name =
                    Some(types.claim(&self.fit(rule, &name, &types), "this group", definition.place, reports));
            }
        }
    }

    fn name(&self, rule: RuleId) -> &str {
        &self.names.rules[rule]
            .name
            .as_ref()
            .expect("written rules are named first")
            .text
    }

    fn name_fields(&mut self, rule: RuleId, has_variants: bool, reports: &mut Reports) {
        let definition = &self.lowered.definitions[rule];
        let has_type = definition.written().is_some_and(|written| written.value_type.is_some());
        for &id in &definition.alternatives {
            let mut fields = Namespace::default();
            if has_type || definition.written().is_some() && !has_variants {
                fields.reserve(
                    "span",
                    if has_type {
                        "the action's own `span`"
                    } else {
                        "the node's own `span`"
                    },
                );
            }
            if has_type && self.has_context {
                fields.reserve("context", "the action's `context`");
            }
            for name in self.lowered.alternatives[id]
                .fields
                .iter()
                .filter_map(|field| field.name.as_ref())
            {
                let name = fields.claim(&self.fit(rule, &name.text, &fields), "this field", name.place, reports);
                self.names.alternatives[id].fields.push(name);
            }
        }
    }

    /// Labels come first, so that the names which are made up for the others give way to them.
    fn name_variants(&mut self, rule: RuleId, reports: &mut Reports) {
        let ids = &self.lowered.definitions[rule].alternatives;
        let mut variants = Namespace::default();
        for ((&id, number), first) in ids.iter().zip(1..).zip(self.lowered.variants(rule)) {
            let alternative = &self.lowered.alternatives[id];
            let Some(label) = &alternative.label else { continue };
            let owner = format!("alternative {number}");
            self.names.alternatives[id].variant = if ids[first] == id {
                Some(variants.claim(&self.fit(rule, &label.text, &variants), &owner, label.place, reports))
            } else if self.have_same_fields(alternative, &self.lowered.alternatives[ids[first]]) {
                self.names.alternatives[ids[first]].variant.clone()
            } else {
                let message = format!(
                    "{owner} shares the label `{}` with alternative {}, but has other fields",
                    label.text,
                    first + 1
                );
                let help = "their fields must agree in name, order and type, or else it needs another label\n\
                    all tokens are one type, but each rule is another, and so is each group that makes a struct or enum";
                reports.add(help.lines().fold(Report::error(label.place, message), Report::note));
                Some(variants.claim(&variants.free_variant("Misnamed"), &owner, label.place, reports))
            };
        }
        for (&id, number) in ids.iter().zip(1..) {
            let alternative = &self.lowered.alternatives[id];
            if alternative.label.is_none() {
                let own = alternative.only_symbol().map(|only| self.word_for(only)).unwrap_or_default();
                let is_fit = variants.is_free(&own) && spelling::is_identifier(&own);
                let name = if is_fit {
                    own
                } else {
                    variants.free_variant(&format!("Alt{number}"))
                };
                self.names.alternatives[id].variant =
                    Some(variants.claim(&name, "an alternative", alternative.place, reports));
            }
        }
    }

    fn have_same_fields(&self, one: &Alternative, other: &Alternative) -> bool {
        let names = |alternative: &Alternative| -> Vec<Option<String>> {
            alternative
                .fields
                .iter()
                .map(|field| field.name.as_ref().map(|name| name.text.clone()))
                .collect()
        };
        let form = |symbol| form(self.lowered, symbol);
        names(one) == names(other) && one.kept().map(form).eq(other.kept().map(form))
    }
}

/// It recurses only through helpers, whose depth is bounded.
pub(super) fn form(lowered: &Lowered, symbol: Symbol) -> TypeForm {
    let Symbol::Rule(rule) = symbol else { return TypeForm::Token };
    let mut parts = lowered
        .alternatives_of(rule)
        .flat_map(Alternative::kept)
        .map(|part| form(lowered, part));
    match lowered.definitions[rule].role {
        Role::Written(_) | Role::Group(Shape::Struct | Shape::Enum, _) => TypeForm::Named(rule),
        Role::Optional(item) => TypeForm::Optional(Box::new(form(lowered, item))),
        Role::List { element, .. } => TypeForm::List(Box::new(form(lowered, element))),
        Role::Group(Shape::Single, _) => parts.next().unwrap_or(TypeForm::Span),
        Role::Group(Shape::Tuple, _) => TypeForm::Tuple(parts.collect()),
        Role::Group(Shape::Span, _) => TypeForm::Span,
    }
}

/// The type of a field, as far as it takes to tell two apart.
#[derive(PartialEq)]
pub(super) enum TypeForm {
    Token,
    Span,
    Named(RuleId),
    Optional(Box<TypeForm>),
    List(Box<TypeForm>),
    Tuple(Vec<TypeForm>),
}
