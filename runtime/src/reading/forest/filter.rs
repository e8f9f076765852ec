//! Removing readings.
//!
//! A packed node stays if the user keeps every reading in its stretch, and each junction in its holes still has a tree.
//! If the only tree of `b * c` is refused, the reading `a + (b * c)` goes with it, and `(a + b) * c` is left.
//!
//! The chart is not copied. The result is a table of the junctions that lost packed nodes, and every vertex that can
//! still be reached has a finite tree.

use super::scope::Scope;
use super::stretch::Stretches;
use super::survey::JunctionId;
use crate::common::chart::{Decision, Decisions, PackedNode};
use crate::reading::view::Reading;
use crate::support::bits::BitSet;
use crate::support::ids::{Id, IdVec};

/// A packed node whose own readings all pass, and the junctions of its cycle that it needs.
struct Kept {
    junction: JunctionId,
    packed: PackedNode,
    needs: Vec<JunctionId>,
}

/// The decisions that leave the trees in which every reading passes `keep`, if there are any such trees.
pub(super) fn filter<'f>(scope: Scope<'f>, mut keep: impl FnMut(Reading<'f>) -> bool) -> Option<Decisions> {
    let mut stretches = Stretches::new(scope);
    let survey = stretches.survey;
    let mut decisions = scope
        .selection
        .decisions(scope.view.parsed)
        .map(|all| (**all).clone())
        .unwrap_or_default();
    // Whether each junction has a tree left. `None` until its component is done.
    let mut alive: IdVec<JunctionId, Option<bool>> = IdVec::filled(None, survey.junctions.len());
    let mut packed_nodes = Vec::new();
    let mut passed = Vec::new();
    let mut counts = Vec::new();
    for component in survey.components() {
        for &junction in component {
            stretches.packed_nodes(junction, &mut packed_nodes);
            counts.push(packed_nodes.len());
            for &packed in &packed_nodes {
                let mut is_kept = true;
                let mut is_alive = true;
                let mut needs = Vec::new();
                let hole = |hole| match alive[hole] {
                    Some(known) => is_alive &= known,
                    None => needs.push(hole),
                };
                stretches.readings(junction, packed, |reading| is_kept &= keep(reading), hole);
                if is_kept && is_alive {
                    passed.push(Kept { junction, packed, needs });
                }
            }
        }
        let survives = |one: &Kept, alive: &IdVec<_, _>| one.needs.iter().all(|&hole| alive[hole] == Some(true));
        // On a cycle, one junction that is found alive may bring others to life. Elsewhere one pass is enough.
        loop {
            let mut has_changed = false;
            for one in passed.iter().rev() {
                if alive[one.junction].is_none() && survives(one, &alive) {
                    alive[one.junction] = Some(true);
                    has_changed = true;
                }
            }
            if !has_changed || component.len() == 1 {
                break;
            }
        }
        passed.retain(|one| survives(one, &alive));

        let mut rest = &passed[..];
        for (&junction, count) in component.iter().zip(counts.drain(..)) {
            let (kept, others) = rest.split_at(rest.iter().take_while(|one| one.junction == junction).count());
            rest = others;
            alive[junction] = Some(!kept.is_empty());
            let decision = match kept {
                [only] if count > 1 => Decision::One(only.packed),
                [_, .., last] if count > kept.len() => Decision::Several(BitSet::of(
                    last.packed.number.index() + 1,
                    kept.iter().map(|one| one.packed.number),
                )),
                _ => continue,
            };
            decisions.insert(survey.junctions[junction].vertex, decision);
        }
        passed.clear();
    }
    (alive[JunctionId::TOP] == Some(true)).then_some(decisions)
}
