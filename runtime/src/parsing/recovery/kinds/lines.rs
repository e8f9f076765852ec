//! The repair of last resort: to leave out whole lines.

use crate::parsing::lexer::Stop;
use crate::parsing::recovery::repair::{Edit, PointId, Reason, Repair};
use crate::parsing::recovery::site::Site;
use crate::parsing::recovery::table::{BREADTH, Cost, GIVE_UP, LINES, MADE_UP, SURPLUS, TERMINATOR};
use std::collections::BTreeSet;

/// Leaves out all from the error, or from the start of an item or line around it, to the end of a line. What is open at
/// the start may then be closed.
pub(super) fn give_up(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    // An input of one line has no other line to go on in.
    if site.found.is_none() || site.lines().around(0).end >= site.text.trim_end().len() {
        return Ok(());
    }
    let error = site.error();
    site.visit(error.point)?;
    let lines = site
        .spots
        .iter()
        .filter(|spot| spot.starts_line)
        .map(|spot| spot.point)
        .take(BREADTH);
    let items = site
        .trial
        .engine
        .stack()
        .map_while(|start| site.trail.point_at(start))
        .take(BREADTH);
    let open_comment = site.unclosed.as_ref().filter(|unclosed| unclosed.terminals.is_empty());
    let comment = open_comment.and_then(|comment| site.spots.iter().find(|spot| spot.next == comment.start));
    let comment = comment.map(|spot| spot.point);
    let starts: BTreeSet<PointId> = lines.chain(items).chain([error.point]).chain(comment).collect();
    for point in starts {
        let from = if point == error.point {
            error.next
        } else {
            site.span_after(point).start
        };
        let reason = if comment == Some(point) {
            Reason::UnclosedComment
        } else {
            Reason::Unknown
        };
        one_more_line(site, Repair::new(GIVE_UP, point, reason, []), from);
    }
    Ok(())
}

/// Defers the repair that leaves out the first line that has text after `from`, and then those with more lines.
fn one_more_line(site: &mut Site<'_, '_, '_>, repair: Repair, from: usize) {
    let point = repair.place.point();
    site.defer(repair.cost, point, move |site| {
        let rest = site.text.get(from..).unwrap_or_default().trim_start();
        if rest.is_empty() || repair.cost >= GIVE_UP + SURPLUS * LINES as Cost {
            return Ok(());
        }
        let end = site.lines().around(site.text.len() - rest.len()).end;
        // A line that would parse costs as much as the first, so that a right line between two wrong ones is kept.
        let is_further = !repair.edits.is_empty();
        let is_right = is_further && parses_up_to(site, &repair, end)?;
        let cost = repair.cost + if is_right { GIVE_UP - SURPLUS } else { 0 };
        let deletion = Repair { cost, edits: vec![Edit::DeleteTo(end)], ..repair };

        // A `;` that the line before lacks is a slip of its own.
        let closing = site.closing_tokens_at(point)?;
        let starts_line = site.spots.iter().any(|spot| spot.point == point && spot.starts_line);
        let ends_line_before =
            starts_line && closing.first().is_some_and(|first| site.traits.separators.contains(first));
        site.propose_with_closings(deletion.clone(), &closing, if ends_line_before { TERMINATOR } else { MADE_UP });
        site.propose(deletion.clone());
        one_more_line(site, Repair { cost: cost + SURPLUS, ..deletion }, end);
        Ok(())
    });
}

/// Whether the text after `repair` parses up to `end`, and has too many tokens to do so by chance.
fn parses_up_to(site: &mut Site<'_, '_, '_>, repair: &Repair, end: usize) -> Result<bool, Stop> {
    if !site.apply(repair.place.point(), &repair.edits)? {
        return Ok(false);
    }
    let mut tokens = 0;
    while let Some(next) = site.upcoming()?.filter(|next| next.found.span.start < end) {
        if !next.is_accepted || !site.trial.scanner.advance(site.trial.engine)? {
            return Ok(false);
        }
        tokens += 1;
    }
    Ok(tokens > BREADTH / 2)
}
