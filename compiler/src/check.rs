//! What can be said only of the whole grammar: rules that derive nothing, repetitions of what can be empty, unused
//! names, and cycles. It runs before the rewrites, so that its messages speak of the rules as they were written.

use crate::bnf::{Bnf, RuleMarks, as_rule, is_marked};
use crate::flags;
use crate::lexer::matchers;
use crate::lower::{Deferred, Repeated};
use crate::lowered::{Lowered, Match, Written};
use crate::source::{Place, Report, Reports, Severity};
use crate::surface::Name;
use tailwood_runtime::internal::tables::{Flags, RuleId, Symbol};
use tailwood_runtime::internal::{BitSet, Components, IdVec};

/// Rules like `A = B B; B = C C; …` double an empty tree at each step, with no input to bound it.
const LARGEST_EMPTY_TREE: u64 = 100_000;

pub fn check(lowered: &Lowered, deferred: &Deferred, bnf: &Bnf, reports: &mut Reports) {
    let nullable = bnf.nullable();
    let validly_nullable = lowered.has_mistakes().then(|| {
        bnf.deriving(|_, production| {
            lowered.alternatives[production.alternative].error.is_none()
                && production.symbols.iter().all(|symbol| as_rule(symbol).is_some())
        })
    });
    // Between separators, an item that is missing by mistake gives no endless trees.
    let can_be_empty = |list: &&Repeated| {
        is_marked(
            validly_nullable
                .as_ref()
                .filter(|_| list.separator.is_some())
                .unwrap_or(&nullable),
            list.item,
        )
    };
    for &Repeated { item, separator, place } in deferred.repeated.iter().filter(can_be_empty) {
        let item = lowered.spelling(item);
        let help = match separator.map(|separator| lowered.spelling(separator)) {
            Some(separator) => format!("for a list with gaps, write `{item} ({separator} {item})*`"),
            None => "there would be infinitely many trees; make the item non-empty".to_owned(),
        };
        reports.add(
            Report::error(place, format!("`{item}` can be empty, so it cannot be repeated without end")).note(help),
        );
    }
    unproductive(lowered, bnf, reports);
    huge_empty_trees(lowered, bnf, &nullable, reports);
    unused(lowered, deferred, bnf, reports);
    cycles(lowered, bnf, &nullable, reports);
    fallbacks(lowered, bnf, reports);
    flags_left_off(lowered, reports);
}

/// Flags and `#[error]` can leave an entry with no sentence, which shows only after the rewrites.
pub fn entries(lowered: &Lowered, bnf: &Bnf, reports: &mut Reports) {
    if reports.has_errors() || lowered.flags.is_empty() && !lowered.has_mistakes() {
        return;
    }
    let valid = bnf.valid(lowered);
    for (_, &entry) in bnf.entries.iter().zip(&lowered.entries).filter(|&(&rule, _)| !valid[rule]) {
        let definition = &lowered.definitions[entry];
        let help = if lowered.flags.is_empty() {
            "an `#[error]` alternative is no part of the language; add one that is"
        } else {
            "all flags are off when a parse starts; add an alternative that holds then, and is no `#[error]`"
        };
        reports.add(Report::error(definition.place, format!("`{}` derives nothing", definition.name)).note(help));
    }
}

/// The flags that a condition or a skip asks about.
fn asked_flags(lowered: &Lowered) -> Flags {
    lowered
        .conditions
        .iter()
        .fold(flags::of_skips(lowered), |all, one| all.or(one.flags))
}

fn flags_left_off(lowered: &Lowered, reports: &mut Reports) {
    let all = lowered.alternatives.iter();
    let left_off = all.fold(asked_flags(lowered), |rest, one| rest.without(one.switches.turned_on()));
    // An included file may have a flag for its dialects to turn on.
    let own = lowered.named_flags().filter(|(_, name)| name.place.source == Place::ROOT);
    for (_, Name { text, place }) in own.filter(|(flag, _)| flag.and(left_off) != Flags::NONE) {
        let report = Report::error(*place, format!("the flag `{text}` is never turned on"));
        reports.add(
            report
                .note(format!("write `[+{text}]` after a part"))
                .with_severity(Severity::Warning),
        );
    }
}

fn fallbacks(lowered: &Lowered, bnf: &Bnf, reports: &mut Reports) {
    let mut all = lowered
        .alternatives
        .iter()
        .filter_map(|one| Some((one.fallback?, one)))
        .peekable();
    if all.peek().is_none() {
        return;
    }
    let mut users: IdVec<RuleId, Vec<RuleId>> = IdVec::filled(Vec::new(), bnf.rules.len());
    let mut with_terminals = Vec::new();
    for (rule, production) in bnf.productions() {
        for symbol in &production.symbols {
            symbol
                .as_rule()
                .map_or(&mut with_terminals, |child| &mut users[child])
                .push(rule);
        }
    }
    let takes_tokens = bnf.spread(with_terminals, |rule, next| next.extend(&users[rule]));
    for (place, alternative) in all {
        let mut symbols = alternative.symbols.iter();
        if let Some(&symbol) = symbols.find(|symbol| symbol.as_rule().is_none_or(|rule| takes_tokens[rule])) {
            let message = format!("a fallback must take no token, but this one has {}", lowered.spelling(symbol));
            let help = "write only conditions in it, such as `&x`; to rank an alternative below others, use `#[avoid]`";
            reports.add(Report::error(place, message).note(help));
        }
    }
}

/// Blames the rules at the bottom, and not all those that use them.
fn unproductive(lowered: &Lowered, bnf: &Bnf, reports: &mut Reports) {
    let productive = bnf.productive();
    let barren_children = |rule: RuleId| {
        let children = bnf.rules[rule]
            .productions
            .iter()
            .flat_map(|production| &production.symbols)
            .filter_map(as_rule);
        children.filter(|&child| !productive[child])
    };
    let components = Components::find(bnf.rules.len(), barren_children);
    let is_strict = |written: &Written| written.conventions.must_be_productive;
    let mut blamed = RuleMarks::filled(false, bnf.rules.len());
    for component in components.iter().filter(|component| !productive[component[0]]) {
        // Prose and surrogates are meant to derive nothing.
        let first = &lowered.definitions[component[0]];
        let is_explained = first.written().is_none() && first.alternatives.is_empty()
            || component
                .iter()
                .flat_map(|&rule| barren_children(rule))
                .any(|child| blamed[child]);
        let mut written = component
            .iter()
            .filter_map(|&rule| Some((&lowered.definitions[rule], lowered.definitions[rule].written()?)))
            .peekable();
        let is_fault = written.clone().any(|(_, written)| is_strict(written));
        for &rule in component {
            blamed[rule] = is_explained || is_fault;
        }
        for (definition, written) in written
            .by_ref()
            .filter(|(definition, _)| !is_explained && !definition.alternatives.is_empty())
        {
            let report = Report::error(definition.place, format!("`{}` derives nothing", definition.name));
            let report = report.note("each of its alternatives needs a rule that never ends; add one that does");
            reports.add(report.with_severity(if is_strict(written) {
                Severity::Error
            } else {
                Severity::Remark
            }));
        }
    }
}

fn huge_empty_trees(lowered: &Lowered, bnf: &Bnf, nullable: &RuleMarks, reports: &mut Reports) {
    let empty = |rule: RuleId| {
        let productions = bnf.rules[rule].productions.iter().map(|production| &production.symbols);
        productions.filter(|symbols| symbols.iter().all(|&symbol| is_marked(nullable, symbol)))
    };
    let components = Components::find(bnf.rules.len(), |rule| empty(rule).flatten().filter_map(as_rule));
    let mut sizes: IdVec<RuleId, u64> = IdVec::filled(0, bnf.rules.len());
    for &rule in components.iter().flat_map(|component| component.iter().rev()) {
        let size =
            |symbols: &Vec<Symbol>| 1 + symbols.iter().filter_map(as_rule).map(|child| sizes[child]).sum::<u64>();
        sizes[rule] = empty(rule).map(size).max().unwrap_or(0);
        if sizes[rule] > LARGEST_EMPTY_TREE {
            let definition = &lowered.definitions[rule];
            let message = format!(
                "`{}` can be empty by a tree of more than {LARGEST_EMPTY_TREE} nodes",
                definition.name
            );
            reports.error(definition.place, message);
            return;
        }
    }
}

fn unused(lowered: &Lowered, deferred: &Deferred, bnf: &Bnf, reports: &mut Reports) {
    let reachable = bnf.reachable(&[&lowered.entries[..], &deferred.sets].concat());
    let mut used = bnf.terminals_of(&reachable, lowered.terminals.len());
    used.extend(used.clone().iter().map(|terminal| lowered.plain(terminal)));
    // An included file is a library, of which a grammar may use little.
    let mut warn = |what: &str, name: &str, place: Place| {
        let severity = if place.source == Place::ROOT {
            Severity::Warning
        } else {
            Severity::Remark
        };
        if !name.starts_with('_') {
            reports.add(Report::error(place, format!("the {what} `{name}` is never used")).with_severity(severity));
        }
    };
    for (_, definition) in lowered.definitions.enumerate().filter(|&(rule, _)| !reachable[rule]) {
        if definition.written().is_some_and(|written| written.arguments.is_empty())
            && !definition.alternatives.is_empty()
        {
            warn("rule", &definition.name, definition.place);
        }
    }
    for Name { text, place } in &deferred.uninstantiated {
        warn("rule", text, *place);
    }
    let asked = asked_flags(lowered);
    for (_, name) in lowered.named_flags().filter(|(flag, _)| flag.and(asked) == Flags::NONE) {
        warn("flag", &name.text, name.place);
    }
    // An ANTLR lexer has tokens that are there to be refused.
    let tokens = lowered.token_names.iter().filter(|_| !lowered.lexer.has_own_vocabulary());
    for (name, _) in tokens.filter(|(_, terminal)| !used.contains(*terminal)) {
        warn("token", &name.text, name.place);
    }
    let fragments = &lowered.fragments;
    let patterns = matchers(lowered).filter_map(|matcher| {
        if let Match::Pattern(hir) = matcher.matches {
            Some(hir)
        } else {
            None
        }
    });
    let mut rest = Vec::from_iter(patterns);
    let mut used = BitSet::new(fragments.all.len());
    while let Some(hir) = rest.pop() {
        rest.extend(
            fragments
                .used_by(hir)
                .into_iter()
                .filter(|&id| used.insert(id))
                .map(|id| &fragments.all[id].hir),
        );
    }
    for (_, fragment) in fragments.all.enumerate().filter(|&(id, _)| !used.contains(id)) {
        warn("fragment", &fragment.name.text, fragment.name.place);
    }
}

fn cycles(lowered: &Lowered, bnf: &Bnf, nullable: &RuleMarks, reports: &mut Reports) {
    // The rules that a rule can derive with nothing beside them.
    let alone = |rule: RuleId| {
        bnf.rules[rule].productions.iter().flat_map(|production| {
            let solid = production
                .symbols
                .iter()
                .filter(|&&symbol| !is_marked(nullable, symbol))
                .count();
            let fills = move |symbol: &&Symbol| solid == usize::from(!is_marked(nullable, **symbol));
            production.symbols.iter().filter(fills).filter_map(as_rule)
        })
    };
    let components = Components::find(bnf.rules.len(), alone);
    for rule in bnf.rules.ids().filter(|&rule| components.on_cycle[rule]) {
        let definition = &lowered.definitions[rule];
        if definition.written().is_some() || components.around(rule).len() == 1 {
            let message = format!(
                "`{}` is cyclic: it derives itself, so it has infinitely many trees",
                definition.name
            );
            reports.add(Report::error(definition.place, message).with_severity(Severity::Remark));
        }
    }
}
