//! The repair of last resort: to leave out whole lines.

use crate::lexer::Stop;
use crate::recovery::repair::{Edit, PointId, Reason, Repair};
use crate::recovery::site::Site;
use crate::recovery::table::{BREADTH, Cost, GIVE_UP, LINES, MADE_UP, SURPLUS};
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
    let lines = site.spots.iter().filter(|spot| spot.starts_line).map(|spot| spot.point).take(BREADTH);
    let items = site.trial.engine.stack().map_while(|start| site.trail.point_at(start)).take(BREADTH);
    let open_comment = site.unclosed.as_ref().filter(|unclosed| unclosed.terminals.is_empty());
    let comment = open_comment.and_then(|comment| site.spots.iter().find(|spot| spot.next == comment.start));
    let comment = comment.map(|spot| spot.point);
    let starts: BTreeSet<PointId> = lines.chain(items).chain([error.point]).chain(comment).collect();
    for point in starts {
        let from = if point == error.point { error.next } else { site.span_after(point).start };
        let reason = if comment == Some(point) { Reason::Unclosed } else { Reason::Unknown };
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
        let deletion = Repair { edits: vec![Edit::DeleteTo(end)], ..repair.clone() };
        let closing = site.closing_tokens_at(point)?;
        site.propose_with_closings(deletion.clone(), &closing, MADE_UP);
        site.propose(deletion);
        one_more_line(site, Repair { cost: repair.cost + SURPLUS, ..repair }, end);
        Ok(())
    });
}
