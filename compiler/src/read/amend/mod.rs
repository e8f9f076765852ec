//! `override` and `|=`, which change what another file has defined.
//!
//! They are applied to the [`Surface`] once all files are read, overrides first. So the passes see one ordinary
//! grammar.

mod levels;
mod lexer;

use crate::source::{Place, Report, Reports, SourceId};
use crate::suggestions::Suggestions;
use crate::surface::{
    Alternative, Expression, Form, Name, Naming, Origin, Rule, SkipDeclaration, Surface, TokenDeclaration, expressions,
    fold,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// What can be overridden.
#[derive(Clone)]
pub(super) enum Definition {
    Rule(Rule),
    Token(TokenDeclaration),
    /// Its name and its pattern.
    Fragment(Name, Name),
    Skip(SkipDeclaration),
}

/// `Rule@level |= …`.
pub(super) struct Extension {
    /// It has the name, the parameters and the new alternatives.
    pub more: Rule,
    /// A name, or a literal.
    pub level: Option<Expression>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sort {
    Rule,
    Token,
    Fragment,
    Skip,
}

impl Sort {
    const ALL: [Self; 4] = [Self::Rule, Self::Token, Self::Fragment, Self::Skip];

    fn word(self) -> &'static str {
        match self {
            Self::Rule => "rule",
            Self::Token => "token",
            Self::Fragment => "fragment",
            Self::Skip => "skip",
        }
    }

    /// How an override of `name` starts.
    fn override_of(self, name: &str) -> String {
        match self {
            Self::Rule => format!("`override {name} = …;`"),
            _ => format!("`override {} {name} = …;`", self.word()),
        }
    }
}

impl Definition {
    pub fn name(&self) -> Option<&Name> {
        match self {
            Self::Rule(Rule { name, .. }) | Self::Token(TokenDeclaration { name, .. }) | Self::Fragment(name, _) => {
                Some(name)
            }
            Self::Skip(skip) => skip.name.as_ref(),
        }
    }

    pub fn add_to(self, surface: &mut Surface) {
        match self {
            Self::Rule(rule) => surface.rules.push(rule),
            Self::Token(token) => surface.tokens.push(token),
            Self::Fragment(name, pattern) => surface.fragments.push((name, pattern)),
            Self::Skip(skip) => surface.skips.push(skip),
        }
    }

    fn sort(&self) -> Sort {
        match self {
            Self::Rule(_) => Sort::Rule,
            Self::Token(_) => Sort::Token,
            Self::Fragment(..) => Sort::Fragment,
            Self::Skip(_) => Sort::Skip,
        }
    }
}

/// Where a definition lies in a surface.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    /// An index into the list for this sort.
    Listed(Sort, usize),
    /// An index into the rules of the ANTLR lexer.
    Lexed(usize),
}

/// Each definition by its sort and its name, with the source that has it. ABNF's rules are also there in folded form.
struct Targets {
    all: FxHashMap<(Sort, Naming, String), (Target, SourceId)>,
    suggestions: Suggestions,
}

impl Targets {
    fn new(surface: &Surface) -> Self {
        let mut targets = FxHashMap::default();
        let mut add = |sort, naming, name: &Name, target| {
            let key = if naming == Naming::Folded {
                fold(&name.text)
            } else {
                name.text.clone()
            };
            targets.entry((sort, naming, key)).or_insert((target, name.place.source));
        };
        let mut rules = Vec::from_iter(surface.rules.iter().enumerate());
        rules.sort_by_key(|(_, rule)| rule.core);
        for (index, rule) in rules {
            add(
                Sort::Rule,
                rule.conventions.naming,
                &rule.name,
                Target::Listed(Sort::Rule, index),
            );
        }
        let lists: [(Sort, Vec<Option<&Name>>); 3] = [
            (Sort::Token, surface.tokens.iter().map(|token| Some(&token.name)).collect()),
            (Sort::Fragment, surface.fragments.iter().map(|(name, _)| Some(name)).collect()),
            (Sort::Skip, surface.skips.iter().map(|skip| skip.name.as_ref()).collect()),
        ];
        for (sort, names) in lists {
            for (index, name) in names.into_iter().enumerate().filter_map(|(index, name)| Some((index, name?))) {
                add(sort, Naming::Exact, name, Target::Listed(sort, index));
            }
        }
        for (index, rule) in surface.lexer.iter().flat_map(|lexer| &lexer.rules).enumerate() {
            add(lexer::sort_of(rule), Naming::Exact, &rule.name, Target::Lexed(index));
        }
        Self { all: targets, suggestions: Suggestions::default() }
    }

    fn find(&self, sort: Sort, name: &str) -> Option<(Target, SourceId)> {
        let exact = self.all.get(&(sort, Naming::Exact, name.to_owned()));
        exact.or_else(|| self.all.get(&(sort, Naming::Folded, fold(name)))).copied()
    }

    fn sort_of(&self, name: &str) -> Option<Sort> {
        Sort::ALL.into_iter().find(|&sort| self.find(sort, name).is_some())
    }

    fn suggest(&mut self, sort: Sort, name: &str, report: Report) -> Report {
        let known = self.all.keys().filter(|(own, ..)| *own == sort).map(|(.., name)| name.as_str());
        self.suggestions.add(report, name, known)
    }
}

pub(super) fn amend(
    surface: &mut Surface,
    overrides: Vec<(Name, Definition)>,
    extensions: Vec<Extension>,
    reports: &mut Reports,
) {
    if overrides.is_empty() && extensions.is_empty() {
        return;
    }
    let mut targets = Targets::new(surface);
    // What could not be read has been reported already.
    let broken: FxHashSet<String> = surface.broken.iter().cloned().collect();
    let mut overridden = FxHashSet::default();
    let mut replaced_skips = Vec::new();
    for (name, definition) in overrides.into_iter().filter(|(name, _)| !broken.contains(&name.text)) {
        let Some(target) = reports.take(target_of_override(&mut targets, &name, definition.sort())) else {
            surface.broken.push(name.text);
            continue;
        };
        if !overridden.insert(target) {
            let report = Report::error(name.place, format!("`{}` has a second override", name.text));
            reports.add(report.note("a name can have only one, among all included files"));
            continue;
        }
        if matches!(target, Target::Listed(Sort::Skip, _)) {
            replaced_skips.push(name);
        }
        reports.take(replace(surface, target, definition));
    }
    // Several skips may share a name, and one override stands for them all.
    surface.skips.retain(|skip| {
        let is_rival = |new: &Name| skip.name.as_ref().is_some_and(|own| own.text == new.text && own != new);
        !replaced_skips.iter().any(is_rival)
    });
    for extension in extensions.into_iter().filter(|one| !broken.contains(&one.more.name.text)) {
        let name = extension.more.name.text.clone();
        if reports.take(extend(surface, &mut targets, extension)).is_none() {
            surface.broken.push(name);
        }
    }
    mark_auxiliary_rules(surface, &targets);
    lexer::update_literals(surface);
}

fn target_of_override(targets: &mut Targets, Name { text: name, place }: &Name, sort: Sort) -> Result<Target, Report> {
    let Some((target, source)) = targets.find(sort, name) else {
        let report = Report::error(*place, format!("there is no {} `{name}` to override", sort.word()));
        return Err(match targets.sort_of(name) {
            Some(other) => report.note(format!("it is a {}, so write {}", other.word(), other.override_of(name))),
            None => targets.suggest(sort, name, report).note("to define it here, remove `override`"),
        });
    };
    if source == place.source || source == Place::ROOT {
        let report = Report::error(*place, format!("`{name}` comes from no included file, so it has no override"));
        return Err(report.note("change its definition instead"));
    }
    Ok(target)
}

fn replace(surface: &mut Surface, target: Target, definition: Definition) -> Result<(), Report> {
    let index = match target {
        Target::Listed(_, index) => index,
        Target::Lexed(index) => return lexer::replace(surface, index, definition),
    };
    match definition {
        Definition::Rule(new) => {
            let old = &mut surface.rules[index];
            if new.parameters.len() != old.parameters.len() {
                return Err(other_parameters(&new.name, old));
            }
            *old = Rule {
                name: Name { text: old.name.text.clone(), place: new.name.place },
                home: old.home,
                conventions: old.conventions.amended(),
                public: old.public || new.public,
                core: old.core,
                ..new
            };
        }
        Definition::Token(token) => surface.tokens[index] = token,
        Definition::Fragment(name, pattern) => surface.fragments[index] = (name, pattern),
        Definition::Skip(skip) => surface.skips[index] = skip,
    }
    Ok(())
}

fn other_parameters(name: &Name, rule: &Rule) -> Report {
    let parameters: Vec<&str> = rule.parameters.iter().map(|parameter| parameter.text.as_str()).collect();
    let mut head = rule.name.text.clone();
    if !parameters.is_empty() {
        head += &format!("<{}>", parameters.join(", "));
    }
    Report::error(name.place, format!("`{}` has other parameters where it is defined", name.text))
        .note(format!("write `{head}`"))
}

fn extend(surface: &mut Surface, targets: &mut Targets, Extension { more, level }: Extension) -> Result<(), Report> {
    let Name { text: name, place } = &more.name;
    let Some((Target::Listed(_, index), _)) = targets.find(Sort::Rule, name) else {
        let report = Report::error(*place, format!("there is no rule `{name}` to extend"));
        return Err(match targets.sort_of(name) {
            Some(other) => report.note(format!(
                "it is a {}, which only {} can change",
                other.word(),
                other.override_of(name)
            )),
            None => targets
                .suggest(Sort::Rule, name, report)
                .note("to define it here, write `=` in place of `|=`"),
        });
    };
    let rule = &mut surface.rules[index];
    if !rule
        .parameters
        .iter()
        .map(|one| &one.text)
        .eq(more.parameters.iter().map(|one| &one.text))
    {
        return Err(other_parameters(&more.name, rule));
    }
    let (level, origin) = match level {
        Some(level) => (levels::find(rule, &level)?, Origin::ExtensionAtLevel),
        None => (0, Origin::Extension),
    };
    let added = more.alternatives.into_iter().map(|one| Alternative { level, origin, ..one });
    rule.alternatives.extend(added);
    Ok(())
}

/// Without this, the first rule that a dialect defines for its new statement would become the grammar's entry.
fn mark_auxiliary_rules(surface: &mut Surface, targets: &Targets) {
    let included = surface.rules.iter().filter(|rule| rule.home != Place::ROOT);
    let alternatives = included.flat_map(|rule| &rule.alternatives);
    let mut rest = expressions(alternatives.filter(|one| one.place.source == Place::ROOT), |_| true);
    let mut found = FxHashSet::default();
    while let Some(expression) = rest.pop() {
        if let Form::Reference(name, _) = &expression.form
            && let Some((Target::Listed(_, index), Place::ROOT)) = targets.find(Sort::Rule, &name.text)
            && found.insert(index)
        {
            rest.extend(expressions(&surface.rules[index].alternatives, |_| true));
        }
    }
    for index in found {
        surface.rules[index].is_auxiliary = !surface.rules[index].public;
    }
}
