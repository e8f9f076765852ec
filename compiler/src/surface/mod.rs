//! A grammar as it is written, in any format.

mod code;
mod conventions;
pub mod editor;
pub mod lexer;

pub use code::{Binding, CLASS_HOOK, Code, NamedBy, plain_spaces};
pub use conventions::{Conventions, Naming, Precedence, RustNames, fold};

use crate::source::{Place, Report, SourceId};
use tailwood_runtime::internal::tables::Preference;

/// How deeply groups, repetitions, arguments and includes may nest. The passes recurse on this depth.
pub const DEEPEST: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Surface {
    pub rules: Vec<Rule>,
    pub tokens: Vec<TokenDeclaration>,
    pub skips: Vec<SkipDeclaration>,
    pub flags: Vec<Name>,
    /// Each name, with its pattern.
    pub fragments: Vec<(Name, Name)>,
    pub soft: Vec<Literal>,
    /// The lines of all `editor` blocks.
    pub editor: Vec<editor::EditorLine>,
    /// Rust `use` declarations.
    pub uses: Vec<Place>,
    pub options: Options,
    /// The lexer of the ANTLR grammars, if there are any.
    pub lexer: Option<lexer::AntlrLexer>,
    pub bindings: Vec<Binding>,
    /// The code of ANTLR grammars that no hook can stand for.
    pub dead_code: Vec<Place>,
    /// If all predicates, effects and actions are to be ignored but some, the names of those.
    pub kept_hooks: Option<Vec<String>>,
    /// The rule that the last `%start` of each NLTK file names.
    pub starts: Vec<Name>,
    /// The name in each `#[when]` that stands before no skip. It is Rust's business, unless that is a flag.
    pub stray_whens: Vec<Name>,
    /// Names whose declarations could not be read, so that their uses raise no further errors.
    pub broken: Vec<String>,
}

impl Surface {
    /// Whether the user has asked for code to be ignored.
    pub fn ignores_code(&self) -> bool {
        self.kept_hooks.is_some() || self.options.ignore_code.is_some()
    }
}

/// Each `#![…]`, by the place of its name or of its Rust type.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub accessors: Option<Place>,
    pub blocks: Option<Place>,
    pub forest_only: Option<Place>,
    pub ignore_case: Option<Place>,
    pub ignore_code: Option<Place>,
    pub indentation: Option<Place>,
    pub ordered: Option<Place>,
    pub unambiguous: Option<Place>,
    pub context: Option<Place>,
    pub state: Option<Place>,
    pub token_type: Option<Place>,
    pub word: Option<Name>,
    /// With the greatest depth, if that is given.
    pub owned: Option<Option<usize>>,
    pub visit: Option<Place>,
    /// The paths in each `#![derive(…)]`.
    pub derives: Vec<Place>,
}

/// The formats of grammar text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Tailwood's own language, as in `.tw` files.
    Tailwood,
    /// NLTK's `.cfg` and `.pcfg`.
    Nltk,
    /// ABNF, as in RFC 5234 and RFC 7405.
    Abnf,
    /// ANTLR 4, as in `.g4` files.
    Antlr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct TokenDeclaration {
    pub name: Name,
    /// `None` for an `extern token`.
    pub matcher: Option<Matcher>,
    pub reserved: Option<Place>,
    pub description: Option<String>,
    /// The path of the Rust function that runs when it is taken.
    pub effect: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct SkipDeclaration {
    pub name: Option<Name>,
    pub matcher: Matcher,
    pub when: Option<FlagState>,
}

/// A flag that is asked to be on or off, or is turned so.
#[derive(Clone, Debug)]
pub struct FlagState {
    pub name: Name,
    pub is_on: bool,
}

/// The error for a `#[when]` with this flag that stands before no skip.
pub fn misplaced_when(flag: &Name) -> Report {
    Report::error(flag.place, "`#[when]` applies only to a skip")
        .note(format!("in an alternative, write `&{0}` or `!{0}`", flag.text))
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub text: Name,
    pub any_case: bool,
}

#[derive(Clone, Debug)]
pub enum Matcher {
    Literal(Literal),
    Pattern(Name),
    /// The path of a Rust function.
    Function(Name),
    /// That of one which takes a scan.
    Scan(Name),
}

impl Matcher {
    pub fn place(&self) -> Place {
        let (Self::Literal(Literal { text, .. }) | Self::Pattern(text) | Self::Function(text) | Self::Scan(text)) =
            self;
        text.place
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Name,
    /// The source that defined it first. An `override` leaves that as it was.
    pub home: SourceId,
    /// Whether it is there for the sake of an included rule that is extended or overridden, and so is no default entry.
    pub is_auxiliary: bool,
    pub conventions: &'static Conventions,
    pub public: bool,
    pub tight: bool,
    /// One of ABNF's core rules, which counts only if it is used and not redefined.
    pub core: bool,
    pub docs: Vec<String>,
    pub description: Option<String>,
    /// The insides of the attributes that are for Rust.
    pub attributes: Vec<Place>,
    pub parameters: Vec<Name>,
    /// The Rust type after `->`.
    pub value_type: Option<Place>,
    /// The tightest first. Empty if the rule declares no precedence.
    pub levels: Vec<Level>,
    pub alternatives: Vec<Alternative>,
}

impl Rule {
    pub fn new(name: Name, conventions: &'static Conventions) -> Self {
        Self {
            home: name.place.source,
            is_auxiliary: false,
            name,
            conventions,
            public: false,
            tight: false,
            core: false,
            docs: Vec::new(),
            description: None,
            attributes: Vec::new(),
            parameters: Vec::new(),
            value_type: None,
            levels: Vec::new(),
            alternatives: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Level {
    pub name: Option<Name>,
    /// Its `>`. The first level has none.
    pub opener: Option<Place>,
    pub associativity: Option<(Associativity, Place)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Nonassoc,
}

#[derive(Clone, Debug, Default)]
pub struct Alternative {
    pub place: Place,
    /// An index into [`Rule::levels`].
    pub level: usize,
    pub elements: Vec<Element>,
    /// Those at its end.
    pub conditions: Vec<Condition>,
    pub fallback: Option<Place>,
    /// The message of its `#[error]`.
    pub error: Option<String>,
    pub origin: Origin,
    pub label: Option<Name>,
    pub action: Option<Action>,
    pub docs: Vec<String>,
    /// Those for Rust.
    pub attributes: Vec<Place>,
    pub probability: Option<f64>,
    pub preference: Preference,
}

/// How an alternative came to its rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    #[default]
    Definition,
    /// By `Rule |= …`.
    Extension,
    /// By `Rule@level |= …`.
    ExtensionAtLevel,
}

/// `&x` or `!x`.
#[derive(Clone, Debug)]
pub struct Condition {
    pub subject: Expression,
    pub is_required: bool,
    /// Whether it is `&~x` or `!~x`.
    pub only_touching: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Action {
    pub block: Place,
    pub fallible: bool,
}

#[derive(Clone, Debug)]
pub struct Element {
    pub name: Option<Name>,
    /// The label that an ANTLR grammar gives it, which need not be the name of its field.
    pub label: Option<Label>,
    /// Whether a `~` stands before it.
    pub tight: bool,
    pub docs: Vec<String>,
    /// Those for Rust.
    pub attributes: Vec<Place>,
    pub expression: Expression,
}

/// `x=` or `x+=`.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Name,
    pub is_list: bool,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub place: Place,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    Literal(String),
    /// `"…"i`.
    AnyCase(String),
    Pattern(String),
    /// One character out of some ranges, as ABNF has it.
    Character(Vec<(char, char)>),
    Reference(Name, Vec<Expression>),
    /// A rule, and the loosest of its levels that may be used.
    AtLevel(Box<Expression>, Name),
    /// Conditions that stand before another part.
    Guard(Vec<Condition>),
    /// `&{ path }`, `!{ path }` or ANTLR's `{…}?`, with the answer that it requires.
    Predicate(Box<Code>, bool),
    /// `x[+On, -Off]`.
    Switched(Box<Expression>, Vec<FlagState>),
    /// Any one token of an ANTLR lexer but these.
    AnyBut(Vec<Expression>),
    /// ANTLR's `EOF`.
    End,
    /// ABNF's `<…>`, without the brackets.
    Prose(String),
    /// It never matches.
    Never,
    Group(Vec<Alternative>),
    Optional(Box<Expression>, Greed),
    Repeat(Box<Repeat>),
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub item: Expression,
    pub least: usize,
    pub most: Option<usize>,
    pub separator: Option<Expression>,
    /// Whether one more separator may follow the last item.
    pub trailing: bool,
    pub greed: Greed,
}

/// Whether the ordered tree would rather have one more item, or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Greed {
    Greedy,
    Lazy,
}

/// Every expression in those of `alternatives` that are `wanted`, at any depth and in conditions too.
pub fn expressions<'s>(
    alternatives: impl IntoIterator<Item = &'s Alternative>,
    wanted: fn(&Alternative) -> bool,
) -> Vec<&'s Expression> {
    let subject = |condition: &'s Condition| &condition.subject;
    let of_alternative = |alternative: &'s Alternative| {
        let parts = alternative.elements.iter().map(|element| &element.expression);
        parts
            .chain(alternative.conditions.iter().map(subject))
            .filter(move |_| wanted(alternative))
    };
    let mut found: Vec<&Expression> = alternatives.into_iter().flat_map(of_alternative).collect();
    let mut done = 0;
    while let Some(&expression) = found.get(done) {
        match &expression.form {
            Form::Group(alternatives) => found.extend(alternatives.iter().flat_map(of_alternative)),
            Form::Guard(conditions) => found.extend(conditions.iter().map(subject)),
            other => found.extend(other.parts()),
        }
        done += 1;
    }
    found
}

/// Every element of `alternatives`, and of the groups in them.
pub fn elements<'s>(alternatives: impl Iterator<Item = &'s Alternative> + Clone) -> impl Iterator<Item = &'s Element> {
    let in_groups = expressions(alternatives.clone(), |_| true)
        .into_iter()
        .flat_map(|part| match &part.form {
            Form::Group(alternatives) => &alternatives[..],
            _ => &[],
        });
    alternatives.chain(in_groups).flat_map(|alternative| &alternative.elements)
}

impl Form {
    /// How many levels of nesting it has, itself included.
    pub fn height(&self) -> usize {
        1 + self.parts().iter().map(|part| part.form.height()).max().unwrap_or(0)
    }

    /// The expressions right under it.
    pub fn parts(&self) -> Vec<&Expression> {
        match self {
            Self::Literal(_) | Self::AnyCase(_) | Self::Pattern(_) | Self::Character(_) | Self::Guard(_) => Vec::new(),
            Self::End | Self::Predicate(..) | Self::Prose(_) | Self::Never => Vec::new(),
            Self::Reference(_, arguments) | Self::AnyBut(arguments) => arguments.iter().collect(),
            Self::Group(alternatives) => alternatives
                .iter()
                .flat_map(|one| &one.elements)
                .map(|one| &one.expression)
                .collect(),
            Self::Optional(item, _) | Self::AtLevel(item, _) | Self::Switched(item, _) => vec![item],
            Self::Repeat(repeat) => repeat.separator.iter().chain([&repeat.item]).collect(),
        }
    }

    /// Whether it always matches the same tokens, and has no name for them.
    pub fn is_fixed(&self) -> bool {
        matches!(self, Self::Literal(_) | Self::End | Self::Predicate(..))
    }

    pub fn at(self, place: Place) -> Expression {
        Expression { place, form: self }
    }

    pub fn unnamed_at(self, place: Place) -> Element {
        Element {
            name: None,
            label: None,
            tight: false,
            docs: Vec::new(),
            attributes: Vec::new(),
            expression: self.at(place),
        }
    }
}
