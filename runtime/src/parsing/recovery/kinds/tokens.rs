//! Repairs for a token that is missing, wrong or too many.

use crate::parsing::lexer::{Stop, Upcoming};
use crate::parsing::recovery::repair::{Edit, Reason, Repair};
use crate::parsing::recovery::site::{Site, Spot};
use crate::parsing::recovery::table::{
    BREADTH, Cost, DOUBT, LONG_RUN, MADE_UP, MISSING, MISTAKEN, NEARBY, SURPLUS, TERMINATOR, UNLIKELY,
};
use crate::tables::TokenRole;

/// Any token that can come at a nearby point may be missing there.
pub(super) fn insert_one(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    for &spot in site.spots.clone().iter() {
        let least = if spot.ends_line { TERMINATOR } else { MISSING };
        let surcharge = site.surcharge_to_insert(spot);
        site.defer(least + surcharge, spot.point, move |site| {
            for missing in site.insertions(spot.point)? {
                let terminates = spot.ends_line && site.traits.terminators.contains(missing.terminal);
                let cost = if terminates {
                    TERMINATOR
                } else {
                    site.traits.cost_of(missing.terminal)
                };
                site.propose(Repair::new(
                    cost + surcharge,
                    spot.point,
                    Reason::Tokens,
                    [Edit::Insert(missing)],
                ));
            }
            Ok(())
        });
    }
    Ok(())
}

/// Skipped text that a condition requires, such as a line break, may be missing at the error.
pub(super) fn insert_skipped(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    for missing in site.tables.skippable() {
        let edit = Edit::Skip(site.traits.ranked(missing));
        site.propose(Repair::new(MISSING, site.error().point, Reason::Tokens, [edit]));
    }
    Ok(())
}

/// The text may be what was meant, though a predicate refuses it: a keyword of another version, or an undeclared name.
pub(super) fn overrule_predicates(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    if site.tables.conditions.has_predicates() {
        site.propose(Repair::new(MISSING, site.error().point, Reason::Unknown, [Edit::Overrule]));
    }
    Ok(())
}

/// Any nearby token may be one too many.
pub(super) fn delete_one(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    // An input that breaks off has far more often lost its end than gained a token.
    if site.found.is_none() {
        return Ok(());
    }
    for &spot in site.spots.clone().iter() {
        let cost = cost_to_delete(site, spot);
        site.defer(cost, spot.point, move |site| {
            if can_delete(site, spot)? {
                site.propose(Repair::new(cost, spot.point, Reason::Tokens, [Edit::Delete]));
            }
            Ok(())
        });
    }
    Ok(())
}

/// Any nearby token may stand for another.
pub(super) fn replace_one(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    let Some(found) = &site.found else { return Ok(()) };
    // Two missing commas are likelier than a number that was meant as a comma.
    let is_content = found
        .terminals
        .iter()
        .any(|&terminal| site.tables.terminals[terminal].literal.is_none());
    for &spot in site.spots.clone().iter() {
        let least = MISTAKEN
            + if is_content && spot.point == site.error().point {
                UNLIKELY
            } else {
                spot.surcharge
            };
        site.defer(least, spot.point, move |site| {
            if !can_delete(site, spot)? {
                return Ok(());
            }
            for meant in site.insertions(spot.point)? {
                let cost = least + site.traits.cost_of(meant.terminal) - MISSING;
                site.propose(Repair::new(
                    cost,
                    spot.point,
                    Reason::Tokens,
                    [Edit::Delete, Edit::Insert(meant)],
                ));
            }
            Ok(())
        });
    }
    Ok(())
}

/// The tokens from the error on may be too many, up to the end of the line. A few made-up ones may stand for them.
pub(super) fn delete_run(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    let error = site.error();
    if site.found.is_some() {
        let cost = cost_to_delete(site, error);
        site.defer(cost, error.point, move |site| {
            if can_delete(site, error)? {
                run_of(site, 1, cost)
            } else {
                Ok(())
            }
        });
    }
    Ok(())
}

/// Proposes to delete `count` tokens, and defers the run with one more.
fn run_of(site: &mut Site<'_, '_, '_>, count: usize, cost: Cost) -> Result<(), Stop> {
    let error = site.error();
    let repair = Repair::new(cost, error.point, Reason::Tokens, vec![Edit::Delete; count]);
    if count > 1 {
        site.propose(repair.clone());
    }
    let deletion = repair.clone();
    site.defer(cost, error.point, move |site| {
        let closing = site.closing_tokens_at(error.point)?;
        // To make up the refused token again would show that it was not too many.
        let refused = site.found.as_ref().map_or(&[][..], |found| &found.terminals);
        let len = closing
            .iter()
            .take(BREADTH / 2)
            .take_while(|next| !refused.contains(&next.terminal))
            .count();
        site.propose_with_closings(deletion, &closing[..len], MADE_UP);
        Ok(())
    });
    if count == NEARBY || !site.apply(error.point, &repair.edits)? {
        return Ok(());
    }
    let Some(Upcoming { found: next, .. }) = site.upcoming()? else {
        return Ok(());
    };
    // Beyond its line, the text is more likely right than not.
    if site.text.is_empty() || next.span.end <= site.lines().around(error.next).end {
        // Text that is no token is nearly free.
        let cost = LONG_RUN.min(cost + if next.terminals.is_empty() { DOUBT } else { MISSING });
        site.defer(cost, error.point, move |site| run_of(site, count + 1, cost));
    }
    Ok(())
}

/// To delete just the quote of an unclosed string makes tokens of its text, which is seldom what was meant.
fn cost_to_delete(site: &Site<'_, '_, '_>, spot: Spot) -> Cost {
    let is_error = spot.point == site.error().point;
    let opens_string = is_error && site.unclosed.as_ref().is_some_and(|unclosed| unclosed.start == spot.next);
    SURPLUS + if opens_string { SURPLUS } else { spot.surcharge }
}

/// A token that the layout makes out of no text cannot go, since its partner would stay. But a block that is refused
/// takes its end with it.
fn can_delete(site: &mut Site<'_, '_, '_>, spot: Spot) -> Result<bool, Stop> {
    if !spot.is_before_empty {
        return Ok(true);
    }
    site.visit(spot.point)?;
    let Some(Upcoming { found, is_accepted }) = site.upcoming()? else {
        return Ok(false);
    };
    Ok(found
        .terminals
        .iter()
        .all(|&terminal| match site.tables.terminals[terminal].role {
            TokenRole::Text => true,
            TokenRole::OpensBlock => !is_accepted,
            TokenRole::ClosesBlock | TokenRole::EndsLine | TokenRole::StartsItem => false,
        }))
}
