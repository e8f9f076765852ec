//! The words for what keeps a grammar from its proof.

use crate::lowered::{Alternative, Lowered, Role};
use crate::source::{Place, Report};
use crate::surface::Name;
use rustc_hash::FxHashSet;
use std::sync::Arc;
use tailwood_analysis::internal::{Choice, Doubt, obstacles, rivals};
use tailwood_analysis::{Ambiguity, find_ambiguity};
use tailwood_runtime::internal::tables::{AlternativeId, Function, Preference, RuleId, Symbol, Tables, TerminalId};
use tailwood_runtime::internal::{Language, parser, quoted};

/// The bound on the work of a proof, and on that of the search for a sentence if no conflict gave one.
const STEPS: u64 = 20_000_000;
const SEARCH_STEPS: u64 = 300_000;

/// Whether any text has two trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// None has, from any entry, if the [assumptions](crate::Proof::assumptions) hold.
    Proved,
    /// One was found.
    Ambiguous,
    /// None was found, and no proof either.
    Undecided,
}

pub(crate) struct Findings {
    pub verdict: Verdict,
    pub reports: Vec<Report>,
}

/// `whole` is where to report what concerns no one alternative.
pub(crate) fn prove(lowered: &Lowered, tables: &Arc<Tables>, whole: Place) -> Findings {
    let language = Language::new(tables.clone(), Vec::new());
    let parser = parser::<()>(&language, 0).ordered(false);
    let wording = Wording { lowered, tables };
    let found = obstacles(&parser, STEPS);
    let mut shown = FxHashSet::default();
    let mut reports = Vec::new();
    for (doubt, ambiguity) in found.doubts.iter().filter_map(|doubt| Some((doubt, doubt.ambiguity.as_ref()?))) {
        if shown.insert(rivals(ambiguity)) {
            reports.push(wording.ambiguous(ambiguity, Some(doubt)));
        }
    }
    if reports.is_empty() && (found.is_cut_short || !found.doubts.is_empty()) {
        reports.extend(
            find_ambiguity(&parser, SEARCH_STEPS)
                .found
                .map(|ambiguity| wording.ambiguous(&ambiguity, None)),
        );
    }
    let is_ambiguous = !reports.is_empty();
    // Mending an ambiguity may well settle the other conflicts of its alternatives.
    let mut named: FxHashSet<AlternativeId> = shown.into_iter().flatten().collect();
    named.extend(
        found
            .doubts
            .iter()
            .filter(|doubt| doubt.ambiguity.is_some())
            .flat_map(|doubt| doubt.alternatives)
            .flatten(),
    );
    let is_apart = |doubt: &&Doubt| {
        !doubt
            .alternatives
            .iter()
            .flatten()
            .all(|alternative| named.contains(alternative))
    };
    reports.extend(
        found
            .doubts
            .iter()
            .filter(is_apart)
            .map(|doubt| wording.undecided(doubt, whole)),
    );
    if found.is_cut_short {
        let report = Report::error(whole, format!("not decided: the proof reached its limit of {STEPS} steps"));
        reports.push(report.note(
            "each choice that the next token does not settle costs steps, so a grammar with fewer may be proved",
        ));
    }
    let verdict = match (is_ambiguous, reports.is_empty()) {
        (true, _) => Verdict::Ambiguous,
        (false, true) => Verdict::Proved,
        (false, false) => Verdict::Undecided,
    };
    Findings { verdict, reports }
}

/// What a proof takes for granted. Nothing is known of the text that a function matches.
pub(crate) fn assumptions(tables: &Tables) -> Vec<String> {
    let assumption = |function: &Function| {
        let token = &tables.terminals[function.owner.terminal()?].name;
        Some(format!(
            "no other token matches a text that `{}` takes for {token}",
            function.name
        ))
    };
    // The proof itself allows for any tie of a scan function.
    let plain = tables.functions.iter().filter(|function| function.scan.is_none());
    plain.filter_map(assumption).collect()
}

struct Wording<'a> {
    lowered: &'a Lowered,
    tables: &'a Tables,
}

impl Wording<'_> {
    fn ambiguous(&self, ambiguity: &Ambiguity, doubt: Option<&Doubt>) -> Report {
        let [first, second] = rivals(ambiguity);
        let rule = &self.lowered.definitions[self.lowered.alternatives[first].rule].name;
        let how = if first == second {
            format!("{} can divide one text in two ways", self.name(first))
        } else {
            format!("one `{rule}` can be {} or {}", self.name(first), self.name(second))
        };
        let mut report = Report::error(self.lowered.alternatives[first.max(second)].place, format!("ambiguous: {how}"))
            .note(format!("{} has these two trees:", quoted(&ambiguity.sentence)))
            .note(format!("  {}", ambiguity.trees[0]))
            .note(format!("  {}", ambiguity.trees[1]));
        if ambiguity.trees[0] == ambiguity.trees[1] {
            report = report.note("they differ in which token, list or optional part takes the text");
        }
        report.note(self.help([first, second], doubt))
    }

    fn undecided(&self, doubt: &Doubt, whole: Place) -> Report {
        let [first, second] = doubt
            .alternatives
            .map(|alternative| alternative.map_or("the input".to_owned(), |id| self.name(id)));
        let question = match doubt.choice {
            Choice::EndOrGoOn if doubt.alternatives[1].is_some() => {
                format!("whether {first} ends, or {second} goes on")
            }
            Choice::EndOrGoOn | Choice::WhichEnds => format!("whether {first} or {second} ends"),
            Choice::WhichTerminal => format!("whether a token belongs to {first} or to {second}"),
        };
        let known: Vec<AlternativeId> = doubt.alternatives.into_iter().flatten().collect();
        let place = known.first().map_or(whole, |&id| self.lowered.alternatives[id].place);
        let after = match doubt.prefix.as_deref() {
            Some("") => "at the start".to_owned(),
            Some(prefix) => format!("after {}", quoted(prefix)),
            None => "in a long text".to_owned(),
        };
        let report = Report::error(place, format!("not decided: the proof cannot tell {question}"))
            .note(format!(
                "the choice comes {after}, before {}",
                self.terminals(&doubt.next).join(" or ")
            ))
            .note("no text with two trees was found, so the grammar may be unambiguous all the same");
        match known[..] {
            [] => report,
            [first, ..] => report.note(self.help([first, known[known.len() - 1]], Some(doubt))),
        }
    }

    /// Which of the language's forms would settle it.
    fn help(&self, rivals: [AlternativeId; 2], doubt: Option<&Doubt>) -> String {
        let [first, second] = rivals.map(|id| &self.lowered.alternatives[id]);
        let is_own =
            |alternative: &Alternative, symbol: Option<&Symbol>| symbol == Some(&Symbol::Rule(alternative.rule));
        let [starts, ends] = [<[Symbol]>::first, <[Symbol]>::last].map(|edge| {
            [first, second]
                .map(|alternative| alternative.symbols.len() > 1 && is_own(alternative, edge(&alternative.symbols)))
        });
        let is_one_rule = first.rule == second.rule && self.lowered.definitions[first.rule].written().is_some();
        if is_one_rule && (starts[0] && ends[1] || starts[1] && ends[0]) {
            return if first.level == second.level && rivals[0] != rivals[1] {
                "to settle it, put the looser one on a level of its own with `>`, or give their level `#[left]` or `#[right]`"
            } else {
                "to settle it, start its level with `#[left]`, `#[right]` or `#[nonassoc]`"
            }
            .to_owned();
        }
        let is_plain =
            |one: &Alternative| one.preference == Preference::Plain && one.symbols != [Symbol::Rule(one.rule)];
        let can_prefer = is_one_rule && rivals[0] != rivals[1] && is_plain(first) && is_plain(second);
        // A `!` on one of two rivals is as good, and can be proved. Anywhere else it may take sentences away.
        let is_on_rival = |doubt: &&Doubt| doubt.alternatives[0].is_some_and(|ending| rivals.contains(&ending));
        let doubt = doubt.filter(|doubt| !can_prefer || is_on_rival(doubt) || self.terminals(&doubt.next).len() > 1);
        match doubt.and_then(|doubt| self.restriction(doubt)) {
            Some(restriction) => restriction,
            _ if can_prefer => "to settle it, mark one of them `#[prefer]` or `#[avoid]`".to_owned(),
            _ => "to settle it, forbid one reading with `!`, or take the first with `#![ordered]`".to_owned(),
        }
    }

    /// The `!` that takes one side of `doubt` away.
    fn restriction(&self, doubt: &Doubt) -> Option<String> {
        let next = match self.terminals(&doubt.next)[..] {
            [one, other] => {
                let [particular, general] = if other.starts_with('"') {
                    [other, one]
                } else {
                    [one, other]
                };
                return Some(format!(
                    "one token can be both {one} and {other}; to settle it, write `!{particular}` before {general}, or make them differ"
                ));
            }
            [next] if doubt.choice == Choice::EndOrGoOn && doubt.next != [TerminalId::END] => next,
            _ => return None,
        };
        let touches = doubt.next.iter().any(|&terminal| self.tables.is_tight(terminal));
        let forbidden = format!("!{}{next}", if touches { "~" } else { "" });
        let id = doubt.alternatives[0]?;
        let ending = &self.lowered.alternatives[id];
        let change = match self.lowered.definitions[ending.rule].role {
            Role::Written(_) => format!("write `{forbidden}` after {}", self.name(id)),
            Role::Optional(item) if ending.symbols.is_empty() => {
                format!(
                    "write `({} | {forbidden})` in place of {}",
                    self.lowered.spelling(item),
                    self.name(id)
                )
            }
            Role::List { element, .. } if ending.symbols.last() == Some(&element) => {
                format!(
                    "make `({} {forbidden})` the item of {}",
                    self.lowered.spelling(element),
                    self.name(id)
                )
            }
            _ => return None,
        };
        Some(format!("to settle it for the longer reading, {change}"))
    }

    fn terminals(&self, terminals: &[TerminalId]) -> Vec<&str> {
        let mut plain: Vec<TerminalId> = terminals.iter().map(|&terminal| self.tables.plain(terminal)).collect();
        plain.sort_unstable();
        plain.dedup();
        plain
            .into_iter()
            .map(|terminal| self.lowered.terminals[terminal].name.as_str())
            .collect()
    }

    /// An alternative as the grammar spells it. That of a helper is its list, option or group.
    fn name(&self, id: AlternativeId) -> String {
        let alternative = &self.lowered.alternatives[id];
        let definition = &self.lowered.definitions[alternative.rule];
        let spelling = |rule: RuleId| {
            let symbols: Vec<&str> = alternative
                .symbols
                .iter()
                .map(|&symbol| self.lowered.spelling(symbol))
                .collect();
            format!(
                "`{} = {}`",
                self.lowered.definitions[rule].name,
                if symbols.is_empty() {
                    "()".to_owned()
                } else {
                    symbols.join(" ")
                }
            )
        };
        let has_label =
            |other: &&Alternative, label: &Name| other.label.as_ref().is_some_and(|own| own.text == label.text);
        let is_own = |label: &&Name| {
            self.lowered
                .alternatives_of(alternative.rule)
                .filter(|other| has_label(other, label))
                .count()
                == 1
        };
        match (&definition.role, alternative.label.as_ref().filter(is_own)) {
            (Role::Written(_), Some(label)) => format!("`{}::{}`", definition.name, label.text),
            (Role::Written(_), None) => spelling(alternative.rule),
            _ => format!("`{}`", definition.name),
        }
    }
}
