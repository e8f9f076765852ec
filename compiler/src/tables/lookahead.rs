//! FIRST, FOLLOW and the prediction closures.

use super::items::Suffixes;
use crate::bnf::{RuleMarks, as_rule, corners, is_marked};
use crate::sets::{Inherits, Sets, TerminalSets, TooLarge};
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{Item, ItemId, RuleId, RuleSetId, Symbol, TerminalId, TerminalSetId};

/// A productive right side, its item, and its rule. That of an entry has no rule.
pub(super) struct RightSide<'b> {
    pub rule: Option<RuleId>,
    pub symbols: &'b [Symbol],
    pub item: ItemId,
}

pub(super) fn predictions(
    sides: &[RightSide<'_>],
    nullable: &RuleMarks,
    sets: &mut Sets<RuleSetId, RuleId>,
) -> Result<IdVec<RuleId, RuleSetId>, TooLarge> {
    let mut rules: IdVec<RuleId, _> = nullable
        .ids()
        .map(|rule| Inherits { members: vec![rule], ..Inherits::default() })
        .collect();
    for (rule, side) in sides.iter().filter_map(|side| Some((side.rule?, side))) {
        rules[rule]
            .from
            .extend(corners(side.symbols.iter(), nullable).filter_map(|corner| as_rule(&corner)));
    }
    sets.spread(&rules)
}

/// The items, with their FIRST sets and as yet no FOLLOW.
pub(super) fn first(
    sides: &[RightSide<'_>],
    suffixes: &Suffixes,
    nullable: &RuleMarks,
    terminal_count: usize,
    sets: &mut TerminalSets,
) -> Result<IdVec<ItemId, Item>, TooLarge> {
    let mut rules: IdVec<RuleId, Inherits<_, _>> = IdVec::filled(Inherits::default(), nullable.len());
    for (rule, side) in sides.iter().filter_map(|side| Some((side.rule?, side))) {
        for corner in corners(side.symbols.iter(), nullable) {
            match corner {
                Symbol::Terminal(terminal) => rules[rule].members.push(terminal),
                Symbol::Rule(corner) => rules[rule].from.push(corner),
            }
        }
    }
    let of_rule = sets.spread(&rules)?;
    let of_terminal: IdVec<TerminalId, _> = (0..terminal_count as u32)
        .map(|id| sets.of([TerminalId(id)]))
        .collect::<Result<_, _>>()?;

    let none = TerminalSetId::EMPTY;
    let mut items: IdVec<ItemId, Item> = suffixes
        .items
        .iter()
        .map(|&(head, tail)| Item {
            head,
            tail,
            nullable: true,
            first: none,
            follow: none,
            tail_first: none,
            tail_nullable: true,
        })
        .collect();
    for &id in &suffixes.shortest_first {
        let (head, tail) = suffixes.items[id];
        let own = match head {
            Symbol::Terminal(terminal) => of_terminal[terminal],
            Symbol::Rule(rule) => of_rule[rule],
        };
        let is_open = is_marked(nullable, head);
        items[id].tail_first = items[tail].first;
        items[id].tail_nullable = items[tail].nullable;
        items[id].nullable = is_open && items[tail].nullable;
        items[id].first = if is_open {
            sets.union(vec![own, items[tail].first])?
        } else {
            own
        };
    }
    Ok(items)
}

/// Fills in the FOLLOW of each item, and returns that of each rule. Only `reachable` rules have a say.
pub(super) fn follow(
    sides: &[RightSide<'_>],
    suffixes: &Suffixes,
    reachable: &RuleMarks,
    items: &mut IdVec<ItemId, Item>,
    sets: &mut TerminalSets,
) -> Result<IdVec<RuleId, TerminalSetId>, TooLarge> {
    let mut rules: IdVec<RuleId, Inherits<_, _>> = IdVec::filled(Inherits::default(), reachable.len());
    for side in sides.iter().filter(|side| side.rule.is_none_or(|rule| reachable[rule])) {
        let mut item = &items[side.item];
        for symbol in side.symbols {
            item = &items[item.tail];
            if let Symbol::Rule(used) = *symbol {
                rules[used].sets.push(item.first);
                rules[used].from.extend(side.rule.filter(|_| item.nullable));
            }
        }
    }
    let of_rule = sets.spread(&rules)?;

    let mut parts: IdVec<ItemId, Vec<TerminalSetId>> = IdVec::filled(Vec::new(), items.len());
    for side in sides {
        parts[side.item].extend(side.rule.map(|rule| of_rule[rule]));
    }
    for &id in suffixes.shortest_first.iter().rev() {
        items[id].follow = sets.union(std::mem::take(&mut parts[id]))?;
        parts[items[id].tail].push(items[id].follow);
    }
    Ok(of_rule)
}
