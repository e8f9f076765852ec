//! Repairs for a block or bracket that has lost its start or its end, and for a line that has slipped out of its block.

use crate::parsing::engine::Gap;
use crate::parsing::lexer::Stop;
use crate::parsing::recovery::columns::Line;
use crate::parsing::recovery::repair::{Edit, PointId, Reason, Repair, RepairPlace};
use crate::parsing::recovery::site::{Site, Spot};
use crate::parsing::recovery::table::{
    BREADTH, Cost, DOUBT, EVIDENT, FURTHER_CLOSER, MADE_UP, MISSING, MISTAKEN, SURPLUS, TERMINATOR, UNLIKELY,
};
use crate::parsing::recovery::traits::RankedTerminal;
use crate::tables::TokenRole;
use rustc_hash::FxHashSet;

/// The lexer may know what its own fault was meant as, such as indentation that lies between that of two blocks.
pub(super) fn resume_lexer(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    for resumption in 0..site.resumptions {
        site.propose(Repair::new(
            MISSING,
            site.error().point,
            Reason::Unknown,
            [Edit::Resume(resumption)],
        ));
    }
    Ok(())
}

/// Where columns make the blocks, the line of the error may stand in a wrong one. So may a line above it, which then
/// opens its block in the wrong place.
pub(super) fn shift_line(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    for (lines_above, point) in site.line_starts.clone().into_iter().enumerate() {
        let cost = if lines_above == 0 { TERMINATOR } else { SURPLUS };
        site.defer(cost, point, move |site| {
            site.visit(point)?;
            let line = Line::next(&mut site.trial)?;
            for (guess, shift) in line.shifts().into_iter().enumerate() {
                // That several lines have slipped is less likely than that one above them has.
                let cost = if line.is_alone_in(shift) {
                    cost
                } else {
                    cost.max(SURPLUS) + DOUBT
                };
                site.propose(Repair {
                    guess,
                    ..Repair::new(cost, point, Reason::Unknown, [Edit::Shift(shift)])
                });
            }
            Ok(())
        });
    }
    Ok(())
}

/// An input that ends too early gets its shortest ending.
pub(super) fn end_early_input(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    if site.found.is_none() {
        let end = site.error().point;
        site.visit(end)?;
        let further = site.trial.ending()?.len().saturating_sub(1) as Cost;
        let cost = further.saturating_mul(FURTHER_CLOSER).saturating_add(TERMINATOR);
        site.propose(Repair::new(cost, end, Reason::Tokens, [Edit::End]));
    }
    Ok(())
}

/// What the open constructs still need may be missing, at the error or at the end of the line before. Its first token
/// is no dearer for being an opener, as the `do` of a loop is, since its partner is needed anyway.
pub(super) fn close_what_is_open(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    if site.found.is_none() {
        return Ok(());
    }
    let line_end = site.spots[1..].iter().copied().find(|spot| spot.ends_line);
    for spot in [site.error()].into_iter().chain(line_end) {
        let least = MISSING + site.surcharge_to_insert(spot);
        site.defer(least, spot.point, move |site| {
            let closing = site.closing_tokens_at(spot.point)?;
            let is_text = |next: &RankedTerminal| site.tables.terminals[next.terminal].role == TokenRole::Text;
            let (first, further) = closing.split_at(closing.iter().position(is_text).map_or(0, |index| index + 1));
            let edits: Vec<Edit> = first.iter().copied().map(Edit::Insert).collect();
            let repair = Repair::new(least, spot.point, Reason::Tokens, edits);
            site.propose_with_closings(repair.clone(), further, FURTHER_CLOSER);
            if !first.is_empty() {
                site.propose(repair);
            }
            Ok(())
        });
    }
    Ok(())
}

/// A line may have lost a closing bracket together with the separator after it, as in `},`.
pub(super) fn insert_lost_item_end(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    let error = site.error();
    if site.found.is_none() || !error.ends_line {
        return Ok(());
    }
    let cost = TERMINATOR + UNLIKELY;
    site.defer(cost, error.point, move |site| {
        for closer in site.insertions(error.point)? {
            if site.tables.terminals[closer.terminal].brackets() < 0 {
                for &separator in &site.traits.separators {
                    site.propose(Repair::new(
                        cost,
                        error.point,
                        Reason::Tokens,
                        [closer, separator].map(Edit::Insert),
                    ));
                }
            }
        }
        Ok(())
    });
    Ok(())
}

/// Where indentation means nothing to the grammar, it still shows what the writer meant. A line that stands to the left
/// of the list which it adds to has left a block, so a closer is missing before it. One to the right has entered a
/// block.
pub(super) fn follow_indentation(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    if site.traits.has_block_tokens {
        return Ok(());
    }
    let error = site.error().point;
    site.visit(error)?;
    // To look at a token takes a small part of a step.
    site.trial.engine.spend(u64::from(error.0) / 8)?;
    // Only the first such line of each list counts.
    let mut left = FxHashSet::default();
    let mut entered = FxHashSet::default();
    let mut deeper = Vec::new();
    let mut after_openers = Vec::new();
    let mut indentation_above = None;
    for point in (0..error.0).map(PointId) {
        let Some(indentation) = site.indentation_before(site.span_after(point).start) else {
            continue;
        };
        let is_no_deeper = indentation_above.replace(indentation).is_some_and(|above| indentation <= above);
        if is_no_deeper && site.opens_block(site.span_after(PointId(point.0 - 1))) {
            after_openers.push(point);
        }
        let Some(list) = site.trial.engine.list_before(site.trail.position(point)) else {
            continue;
        };
        let start = site.trial.engine.chart.spans[list].range().start;
        let of_list = site.indentation_before(start);
        let column = of_list.unwrap_or_else(|| start - site.lines().around(start).start);
        if indentation < column && left.insert(list) {
            // A list that starts in the middle of a line says less about the lines below it.
            close_block(site, point, if of_list.is_some() { EVIDENT } else { UNLIKELY });
        } else if of_list.is_some_and(|of_list| indentation > of_list) && entered.insert(list) {
            deeper.push(point);
        }
    }
    // An empty block has no list to go by. Its end is missing where the line after its opener is not indented.
    for &point in after_openers.iter().rev().take(BREADTH) {
        close_block(site, point, UNLIKELY);
    }
    for &point in deeper.iter().rev().take(BREADTH / 2) {
        open_block(site, RepairPlace::Indented(point), MISSING, Reason::Tokens);
    }
    Ok(())
}

fn close_block(site: &mut Site<'_, '_, '_>, point: PointId, cost: Cost) {
    let place = RepairPlace::Outdented(point);
    site.defer(cost, place, move |site| {
        for closer in site.insertions(point)? {
            if site.traits.closers.contains(closer.terminal) {
                site.propose(Repair::new(cost, place, Reason::Tokens, [Edit::Insert(closer)]));
            }
        }
        Ok(())
    });
}

/// A line that opened something may be lost, at the error or just above it.
pub(super) fn insert_lost_line(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    if site.found.is_some() {
        let spots = site.spots.clone();
        let line_starts = spots[1..].iter().filter(|spot| spot.starts_line).take(2);
        for &Spot { point, surcharge, .. } in spots[..1].iter().chain(line_starts) {
            open_block(site, point.into(), MISTAKEN + surcharge, Reason::Unknown);
        }
    }
    Ok(())
}

/// Makes up a line that opens something: a token, and then a bracket or some of what that token needs.
fn open_block(site: &mut Site<'_, '_, '_>, place: RepairPlace, least: Cost, reason: Reason) {
    let point = place.point();
    site.defer(least, place, move |site| {
        for first in site.insertions(point)? {
            let start = [Edit::Insert(first)];
            if site.tables.operators().contains(first.terminal)
                || !site.apply(point, &start)?
                || site.trial.has_opened_string(&start)?
            {
                continue;
            }
            // What starts with a closer is no lost line, but the rest of one that broke off.
            let reason = if site.traits.closers.contains(first.terminal) {
                Reason::Tokens
            } else {
                reason
            };
            let mut brackets = site.trial.engine.plausible_tokens(Gap::default())?;
            brackets.retain(|&terminal| site.tables.terminals[terminal].brackets() > 0);
            let brackets: Vec<_> = brackets.into_iter().map(|terminal| site.traits.ranked(terminal)).collect();
            let needed = site.closing_tokens()?;
            let parts_of_needed = (0..=needed.len().min(BREADTH / 2)).map(|len| &needed[..len]);
            for rest in parts_of_needed.chain(brackets.chunks(1)) {
                let edits: Vec<Edit> = [first].iter().chain(rest).copied().map(Edit::Insert).collect();
                let repair = Repair::new(least + DOUBT * rest.len() as Cost, place, reason, edits);
                site.propose_with_closings(repair.clone(), site.traits.line_end.as_slice(), MADE_UP);
                site.propose(repair);
            }
        }
        Ok(())
    });
}
