//! Named pieces of patterns, and what can be said of a pattern that uses them.

use super::{Special, group_name, special};
use crate::source::{Place, Report, Reports};
use crate::surface::Name;
use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashMap;
use tailwood_runtime::ids;
use tailwood_runtime::internal::{BitSet, Components, IdVec};

/// A pattern whose shortest match is longer has no sample.
const LONGEST_SAMPLE: u64 = 64;
/// Nor has one that would need more parts written, as empty ones in nested counts can.
const MOST_SAMPLE_PARTS: usize = 10_000;

ids! {
    pub struct FragmentId;
}

#[derive(Debug, Default)]
pub struct Fragments {
    ids: FxHashMap<String, FragmentId>,
    pub all: IdVec<FragmentId, Fragment>,
}

#[derive(Debug)]
pub struct Fragment {
    pub name: Name,
    pub hir: Hir,
    /// Whether it uses itself, perhaps through others.
    pub is_recursive: bool,
    traits: Traits,
    /// The fewest characters that it matches, if it matches any text.
    shortest: Option<u64>,
}

/// What a pattern has, in itself or in a fragment that it uses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    pub is_lazy: bool,
    pub recurses: bool,
    pub refers_back: bool,
}

impl Traits {
    /// Whether no finite automaton can match it.
    pub fn needs_program(self) -> bool {
        self.recurses || self.refers_back
    }

    fn or(self, other: Self) -> Self {
        Self {
            is_lazy: self.is_lazy || other.is_lazy,
            recurses: self.recurses || other.recurses,
            refers_back: self.refers_back || other.refers_back,
        }
    }
}

/// What is still to be written of a sample.
enum Unwritten<'h> {
    Part(&'h Hir),
    /// The end of the group with this name, which starts at this offset.
    EndOfGroup(&'h str, usize),
}

/// The names that `hir` uses, from left to right.
pub fn calls<'h>(hir: &'h Hir, found: &mut Vec<&'h str>) {
    match special(hir) {
        Some(Special::Call(name)) => found.push(name),
        _ => {
            for part in hir.kind().subs() {
                calls(part, found);
            }
        }
    }
}

fn has_named_group(hir: &Hir) -> bool {
    group_name(hir).is_some() || hir.kind().subs().iter().any(has_named_group)
}

impl Fragments {
    pub fn new(declared: Vec<(Name, Hir)>, reports: &mut Reports) -> Self {
        let mut fragments = Self::default();
        for (name, hir) in declared {
            if *fragments.ids.entry(name.text.clone()).or_insert(fragments.all.next_id()) == fragments.all.next_id() {
                fragments.all.push(Fragment {
                    name,
                    hir,
                    is_recursive: false,
                    traits: Traits::default(),
                    shortest: None,
                });
            } else {
                reports.error(name.place, format!("the fragment `{}` is defined twice", name.text));
            }
        }
        let uses = Components::find(fragments.all.len(), |id| fragments.used_by(&fragments.all[id].hir).into_iter());
        for component in uses.iter() {
            fragments.work_out(component, uses.on_cycle[component[0]]);
        }
        let starts = Components::find(fragments.all.len(), |id| {
            let mut found = Vec::new();
            fragments.first_calls(&fragments.all[id].hir, &mut found);
            found.into_iter()
        });
        for (id, Fragment { name, hir, .. }) in fragments.all.enumerate() {
            if starts.on_cycle[id] {
                let report = Report::error(name.place, format!("the fragment `{}` can start with itself", name.text));
                reports.add(report.note("a fragment must match a character before it uses itself; write a repetition"));
            }
            reports.take(fragments.check_names(hir, name.place));
        }
        fragments
    }

    fn work_out(&mut self, component: &[FragmentId], is_recursive: bool) {
        let shared = Traits { recurses: is_recursive, ..Traits::default() };
        let traits = component
            .iter()
            .map(|&id| self.traits(&self.all[id].hir))
            .fold(shared, Traits::or);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in component {
                let shortest = self.shortest(&self.all[id].hir);
                changed |= is_recursive && shortest != self.all[id].shortest;
                let fragment = &mut self.all[id];
                fragment.shortest = shortest;
                fragment.is_recursive = is_recursive;
                fragment.traits = traits;
            }
        }
    }

    pub fn find(&self, name: &str) -> Option<FragmentId> {
        self.ids.get(name).copied()
    }

    pub fn used_by(&self, hir: &Hir) -> Vec<FragmentId> {
        let mut names = Vec::new();
        calls(hir, &mut names);
        names.into_iter().filter_map(|name| self.find(name)).collect()
    }

    fn check_names(&self, hir: &Hir, place: Place) -> Result<(), Report> {
        let mut names = Vec::new();
        calls(hir, &mut names);
        names.into_iter().find(|name| self.find(name).is_none()).map_or(Ok(()), |name| {
            Err(Report::error(place, format!("there is no fragment `{name}`"))
                .note(format!("declare it as `fragment {name} = r\"…\";`")))
        })
    }

    /// Whether `hir` can be a token or a skip.
    pub fn check(&self, hir: &Hir, place: Place) -> Result<(), Report> {
        self.check_names(hir, place)?;
        let (fault, help) = match self.shortest(hir) {
            Some(0) => (
                "this pattern can match nothing",
                "a token needs at least one character; make it optional in the rule",
            ),
            None => (
                "this pattern matches no text",
                "each of its branches has an empty class, or a fragment with no way out",
            ),
            Some(_) => return Ok(()),
        };
        Err(Report::error(place, fault).note(help))
    }

    pub fn traits(&self, hir: &Hir) -> Traits {
        match special(hir) {
            Some(Special::Call(name)) => self.find(name).map(|id| self.all[id].traits).unwrap_or_default(),
            // Only whether it matches counts.
            Some(Special::Ahead { pattern, .. }) => Traits {
                refers_back: self.traits(pattern).refers_back,
                ..Traits::default()
            },
            Some(Special::BackReference { .. }) => Traits { refers_back: true, ..Traits::default() },
            None => {
                let own = Traits {
                    is_lazy: matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy),
                    ..Traits::default()
                };
                hir.kind().subs().iter().map(|part| self.traits(part)).fold(own, Traits::or)
            }
        }
    }

    /// The groups that `hir` refers back to, in itself or in a fragment that it uses.
    pub fn referenced_groups<'h>(&'h self, hir: &'h Hir) -> Vec<&'h str> {
        let mut groups = Vec::new();
        let mut seen = BitSet::new(self.all.len());
        let mut rest = vec![hir];
        while let Some(hir) = rest.pop() {
            match special(hir) {
                Some(Special::BackReference { group, .. }) => groups.push(group),
                Some(Special::Call(name)) => {
                    rest.extend(self.find(name).filter(|&id| seen.insert(id)).map(|id| &self.all[id].hir));
                }
                _ => rest.extend(hir.kind().subs()),
            }
        }
        groups
    }

    /// The fewest characters that `hir` matches, if every assertion held. An unknown fragment counts as one, and a
    /// back-reference as none.
    pub fn shortest(&self, hir: &Hir) -> Option<u64> {
        match (special(hir), hir.kind()) {
            (Some(Special::Call(name)), _) => self.find(name).map_or(Some(1), |id| self.all[id].shortest),
            (Some(Special::Ahead { .. } | Special::BackReference { .. }), _)
            | (_, HirKind::Empty | HirKind::Look(_)) => Some(0),
            (_, HirKind::Literal(literal)) => Some(String::from_utf8_lossy(&literal.0).chars().count() as u64),
            (_, HirKind::Class(class)) => (!class.is_empty()).then_some(1),
            (_, HirKind::Repetition(repetition)) if repetition.min == 0 => Some(0),
            (_, HirKind::Repetition(repetition)) => {
                Some(self.shortest(&repetition.sub)?.saturating_mul(repetition.min.into()))
            }
            (_, HirKind::Alternation(branches)) => branches.iter().filter_map(|branch| self.shortest(branch)).min(),
            (_, kind) => kind
                .subs()
                .iter()
                .try_fold(0_u64, |sum, part| Some(sum.saturating_add(self.shortest(part)?))),
        }
    }

    /// The fragments that `hir` can use before it has matched a character.
    fn first_calls(&self, hir: &Hir, found: &mut Vec<FragmentId>) {
        if let Some(Special::Call(name)) = special(hir) {
            found.extend(self.find(name));
            return;
        }
        for part in hir.kind().subs() {
            self.first_calls(part, found);
            if matches!(hir.kind(), HirKind::Concat(_)) && self.shortest(part) != Some(0) {
                break;
            }
        }
    }

    /// One of the shortest texts that `hir` matches, unless an assertion is against it.
    pub fn sample(&self, hir: &Hir) -> Option<String> {
        self.shortest(hir).filter(|&len| len <= LONGEST_SAMPLE)?;
        let mut text = String::new();
        let mut groups = FxHashMap::default();
        let mut rest = vec![Unwritten::Part(hir)];
        let refers_back = self.traits(hir).refers_back;
        for _ in 0..MOST_SAMPLE_PARTS {
            let Some(unwritten) = rest.pop() else { return Some(text) };
            let hir = match unwritten {
                Unwritten::Part(hir) => hir,
                Unwritten::EndOfGroup(name, start) => {
                    groups.insert(name, start..text.len());
                    continue;
                }
            };
            rest.extend(group_name(hir).map(|name| Unwritten::EndOfGroup(name, text.len())));
            match (special(hir), hir.kind()) {
                (Some(Special::Ahead { .. }), _) => {}
                // Each may double the text.
                (Some(Special::BackReference { .. }), _) if text.len() as u64 > 4 * LONGEST_SAMPLE => return None,
                (Some(Special::BackReference { group, .. }), _) => {
                    text.extend_from_within(groups.get(group).cloned()?);
                }
                _ if self.shortest(hir) == Some(0) && !refers_back => {}
                (Some(Special::Call(name)), _) => rest.push(Unwritten::Part(&self.all[self.find(name)?].hir)),
                (_, HirKind::Literal(literal)) => text += &String::from_utf8_lossy(&literal.0),
                (_, HirKind::Class(Class::Unicode(class))) => {
                    let readable = class
                        .iter()
                        .find_map(|range| (range.start().max('0')..=range.end().min('~')).next());
                    text.extend(readable.or(class.iter().next().map(|range| range.start())));
                }
                (_, HirKind::Class(Class::Bytes(class))) => {
                    text.extend(class.iter().next().map(|range| char::from(range.start())));
                }
                (_, HirKind::Repetition(repetition)) => {
                    // A reference fails unless its group has taken part.
                    let count = repetition.min.max((refers_back && has_named_group(hir)).into());
                    rest.extend((0..count).map(|_| Unwritten::Part(&repetition.sub)));
                }
                (_, HirKind::Alternation(branches)) => {
                    rest.extend(
                        branches
                            .iter()
                            .find(|one| self.shortest(one) == self.shortest(hir))
                            .map(Unwritten::Part),
                    );
                }
                (_, kind) => rest.extend(kind.subs().iter().rev().map(Unwritten::Part)),
            }
        }
        None
    }
}
