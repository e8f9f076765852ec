//! `#[prefer]` and `#[avoid]`: where alternatives of one rule derive the same span, only the most preferred are left.
//!
//! With `Stmt = #[prefer] Type "*" NAME | Expr;` on `a * b`, the parse finds both. The chart is not changed, and the
//! second is left out whenever the packed nodes of that `Stmt` are asked for. At least one packed node always stays.

use super::{Derivations, PackedNode, Vertex};
use crate::tables::Preference;

/// How many pairs of vertices are followed to tell two variants apart.
const MOST_PAIRS: usize = 256;

impl Derivations<'_> {
    /// Of the `packed_nodes` of a rule, keeps those that no other overrules. It depends on the cell's kind alone.
    ///
    /// An alternative that can come back to its rule over the same span overrules none, so a finite tree is left.
    pub fn keep_preferred(&self, rule: Vertex, packed_nodes: &mut Vec<PackedNode>) {
        if let Some(bar) = self.bar(rule, packed_nodes) {
            packed_nodes.retain(|packed| self.tables.alternatives[packed.alternative].preference >= bar);
        }
    }

    fn bar(&self, rule: Vertex, packed_nodes: &[PackedNode]) -> Option<Preference> {
        let height = rule.goal.height(self.tables);
        let grounded = packed_nodes
            .iter()
            .filter(|packed| !height.is_cyclic() || packed.children[0].goal.height(self.tables) != height);
        grounded
            .map(|packed| self.tables.alternatives[packed.alternative].preference)
            .max()
    }

    /// Precedence splits a rule at the edge of an operator into copies, and the operator's alternative into a variant
    /// for each. The choice between that rule's alternatives then shows as one between those variants.
    pub(super) fn keep_preferred_variants(&self, rule: Vertex, packed_nodes: &mut Vec<PackedNode>) {
        if rule.goal.height(self.tables).is_cyclic() {
            return;
        }
        for at in (0..packed_nodes.len()).rev() {
            let packed = packed_nodes[at];
            let mut variants = packed_nodes.iter().filter(|other| other.alternative == packed.alternative);
            if variants.any(|other| self.overrules(other.children[0], packed.children[0])) {
                packed_nodes.remove(at);
            }
        }
    }

    /// Whether every tree of `loser` has a node that is overruled by its counterpart under `winner`.
    fn overrules(&self, winner: Vertex, loser: Vertex) -> bool {
        let mut pairs = vec![(winner, loser)];
        let mut better = Vec::new();
        let mut worse = Vec::new();
        for _ in 0..MOST_PAIRS {
            let Some((winner, loser)) = pairs.pop() else { break };
            if winner == loser || (winner.cell, winner.end) != (loser.cell, loser.end) {
                continue;
            }
            self.all_packed_nodes(winner, &mut better);
            self.all_packed_nodes(loser, &mut worse);
            let preference = |packed: &PackedNode| self.tables.alternatives[packed.alternative].preference;
            if winner.goal.as_rule().is_some() && self.bar(winner, &better) > worse.iter().map(preference).max() {
                return true;
            }
            if let [only] = worse[..] {
                let alike = better.iter().filter(|packed| packed.alternative == only.alternative);
                pairs.extend(alike.flat_map(|packed| packed.branches().zip(only.branches())));
            }
        }
        false
    }
}
