//! Repairs for a string or comment that has lost a quote, or has a bad escape. They leave out its text, and make up a
//! token for it.

use crate::parsing::lexer::Stop;
use crate::parsing::recovery::repair::{Edit, Reason, Repair};
use crate::parsing::recovery::site::{Site, Spot};
use crate::parsing::recovery::table::{BREADTH, Cost, DOUBT, GIVE_UP, LINES, MADE_UP, MISSING, NEARBY, SURPLUS};
use crate::parsing::recovery::traits::RankedTerminal;
use crate::support::boundaries::Boundaries;
use std::ops::Range;

/// If the line of the error leaves a string or comment open, any stretch of that line may be the string.
pub(super) fn close_in_line(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    let Some(unclosed) = &site.unclosed else { return Ok(()) };
    let start = unclosed.start;
    let line = site.lines().around(start);
    let cost = MISSING + surcharge_in_line(site);
    for &spot in site.spots.clone().iter().take_while(|spot| spot.next >= line.start) {
        // The lexer has seen it open there, which says more than that some token would fit.
        let cost = if spot.next == start { cost - DOUBT } else { cost + DOUBT };
        site.defer(cost, spot.point, move |site| string_from(site, spot, cost, line.end));
    }
    Ok(())
}

/// One lost quote must not count twice, as a slip before the string and as the string.
fn surcharge_in_line(site: &Site<'_, '_, '_>) -> Cost {
    if site.is_second_in_line { GIVE_UP } else { 0 }
}

/// Proposes each string that starts at `spot`.
fn string_from(site: &mut Site<'_, '_, '_>, spot: Spot, cost: Cost, line_end: usize) -> Result<(), Stop> {
    let insertions = site.insertions(spot.point)?;
    let Some(unclosed) = &site.unclosed else { return Ok(()) };
    let string = insertions
        .into_iter()
        .filter(|string| unclosed.terminals.contains(&string.terminal))
        .min();
    let is_at_quote = spot.next == unclosed.start;
    let is_comment = is_at_quote && unclosed.terminals.is_empty();
    if string.is_none() && !is_comment {
        // No string can stand here, so all of it may be one token too many.
        if is_at_quote {
            let cost = SURPLUS + DOUBT + surcharge_in_line(site);
            site.propose(Repair::new(cost, spot.point, Reason::Tokens, [Edit::DeleteTo(line_end)]));
        }
        return Ok(());
    }
    let reason = match (is_comment, is_at_quote) {
        (true, _) => Reason::UnclosedComment,
        (false, true) => Reason::Unclosed,
        (false, false) => Reason::Unpaired,
    };
    let up_to = |end| {
        let edits: Vec<Edit> = [Edit::DeleteTo(end)].into_iter().chain(string.map(Edit::Insert)).collect();
        Repair::new(cost, spot.point, reason, edits)
    };
    let StringEnds { likely, others } = ends_of_string(site.text, spot.next..line_end);
    for (guess, end) in likely.into_iter().chain(others).enumerate() {
        site.propose(Repair { guess, ..up_to(end) });
    }
    // The string may have taken the closers at the end of its line with it.
    let whole_line = Repair { guess: usize::MAX, ..up_to(line_end) };
    if is_at_quote && site.apply(spot.point, &whole_line.edits)? {
        let closing = site.closing_tokens()?;
        site.propose_with_closings(whole_line, &closing, MADE_UP);
    }
    Ok(())
}

/// If a token just before the error has several lines, any of those may be its last. It may have lost its closing
/// quote, and have run on to the opening quote of the next.
pub(super) fn cut_long_string(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    let cost = MISSING + DOUBT;
    // The text of that next string makes a few tokens at most before the parse fails.
    for &spot in site.spots.clone().iter().skip(1).take(BREADTH / 2) {
        site.defer(cost, spot.point, move |site| {
            let insertions = site.insertions(spot.point)?;
            let Some(token) = site.upcoming()?.map(|upcoming| upcoming.found) else {
                return Ok(());
            };
            let is_token =
                |one: &RankedTerminal| token.terminals.iter().any(|&own| site.tables.plain(own) == one.terminal);
            let strings = insertions.into_iter().filter(is_token);
            let Some(string) = strings.min().filter(|_| token.span.end <= site.text.len()) else {
                return Ok(());
            };
            let lines = site
                .lines()
                .from(spot.next)
                .take_while(|line| line.end < token.span.end)
                .take(LINES);
            let parts = lines.map(|line| line.start.max(spot.next).min(line.end)..line.end);
            let ends: Vec<usize> = parts.flat_map(|part| ends_of_string(site.text, part).likely).collect();
            for end in ends {
                site.propose(Repair::new(
                    cost,
                    spot.point,
                    Reason::Unclosed,
                    [Edit::DeleteTo(end), Edit::Insert(string)],
                ));
            }
            Ok(())
        });
    }
    Ok(())
}

/// A token that goes wrong in its middle is taken for a right one. It ends at its quote, or else in its line.
pub(super) fn replace_malformed(site: &mut Site<'_, '_, '_>) -> Result<(), Stop> {
    let (Some(found), Some(malformed)) = (site.found.clone(), site.malformed.clone()) else {
        return Ok(());
    };
    // With a prefix, it starts at the token before the error.
    let spot = site
        .spots
        .iter()
        .find(|spot| spot.next == malformed.start)
        .copied()
        .unwrap_or(site.error());
    site.visit(spot.point)?;
    let lexed_end = site.trial.scanner.end_without_escapes(site.trial.engine, &malformed)?;
    let token = malformed.terminals.iter().map(|&terminal| site.traits.ranked(terminal)).min();
    let text = site.text;
    let Range { start: fault, end: after } = malformed.fault;
    let last_line = site
        .lines()
        .from(after)
        .take(BREADTH)
        .last()
        .map_or(after, |line| line.end.max(after));
    let quote = text[found.span].chars().next().filter(|first| !first.is_alphanumeric());
    let closed = lexed_end.or_else(|| after_next_quote(text, fault..last_line, quote?));
    // It does not end beyond its quote, or it would take later strings with it, and hide their errors.
    let line_end = text
        .floor_boundary(after + NEARBY)
        .min(site.lines().around(after).end)
        .max(after);
    let StringEnds { likely, others } =
        ends_of_string(text, fault..closed.map_or(line_end, |closed| closed.min(line_end)));
    let ends: Vec<usize> = closed
        .into_iter()
        .chain([fault])
        .chain(others.into_iter().rev())
        .chain(likely)
        .collect();
    for (guess, end) in ends.into_iter().enumerate() {
        let edits: Vec<Edit> = [Edit::DeleteTo(end)].into_iter().chain(token.map(Edit::Insert)).collect();
        // The lexer has seen where it goes wrong, which says more than that some token would fit.
        site.propose(Repair {
            guess,
            ..Repair::new(MISSING - DOUBT, spot.point, Reason::Malformed, edits)
        });
    }
    Ok(())
}

/// The end of the first `quote` in `span` that no backslash escapes.
fn after_next_quote(text: &str, span: Range<usize>, quote: char) -> Option<usize> {
    let mut characters = text[span.clone()].char_indices();
    loop {
        match characters.next()? {
            (at, character) if character == quote => return Some(span.start + at + quote.len_utf8()),
            (_, '\\') => {
                characters.next();
            }
            _ => {}
        }
    }
}

/// Where a string may end: in no word, and after no space.
struct StringEnds {
    /// Those from its last word on, from left to right, since the punctuation there is mostly code.
    likely: Vec<usize>,
    /// From right to left.
    others: Vec<usize>,
}

/// The ends of a string that takes the start of `span`.
fn ends_of_string(text: &str, span: Range<usize>) -> StringEnds {
    let last_word = span.start + text[span.clone()].trim_end_matches(|last: char| !last.is_alphanumeric()).len();
    let ends = text[span.clone()].char_indices().filter_map(|(at, character)| {
        let end = span.start + at + character.len_utf8();
        let runs_on = character.is_alphanumeric() && text[end..].starts_with(char::is_alphanumeric);
        (!runs_on && !character.is_whitespace()).then_some(end)
    });
    let (likely, mut others): (Vec<usize>, Vec<usize>) = ends.partition(|&end| end >= last_word);
    others.reverse();
    StringEnds { likely, others }
}
