//! Sets of code points, as ANTLR works them out.

use crate::surface::lexer::Set;

/// First and last code points.
pub(super) type Ranges = Vec<(u32, u32)>;

/// The same code points, in ranges that rise and do not touch.
pub(super) fn tidy(mut ranges: Ranges) -> Ranges {
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1 + 1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    ranges
}

/// `ranges` must be tidy.
pub(super) fn complement(ranges: &[(u32, u32)]) -> Ranges {
    let starts = [0].into_iter().chain(ranges.iter().map(|&(_, last)| last + 1));
    let ends = ranges.iter().map(|&(first, _)| first).chain([u32::from(char::MAX) + 1]);
    starts
        .zip(ends)
        .filter(|(start, end)| start < end)
        .map(|(start, end)| (start, end - 1))
        .collect()
}

pub(super) fn of_set(set: &Set, any_case: bool) -> Ranges {
    tidy(
        set.ranges
            .iter()
            .flat_map(|&range| cases(range, any_case))
            .chain(set.exact.iter().copied())
            .collect(),
    )
}

/// ANTLR goes by the ends of a range alone: it has both cases if those are of one case and lie alike in the other.
pub(super) fn cases(range @ (first, last): (u32, u32), any_case: bool) -> Ranges {
    fn simple<I: ExactSizeIterator<Item = char>>(code: u32, map: fn(char) -> I) -> u32 {
        let mapped = char::from_u32(code).map(map).filter(|mapped| mapped.len() == 1);
        mapped.and_then(|mut only| only.next()).map_or(code, u32::from)
    }
    let lower = (simple(first, char::to_lowercase), simple(last, char::to_lowercase));
    let upper = (simple(first, char::to_uppercase), simple(last, char::to_uppercase));
    let lie_alike = lower.0 <= lower.1 && lower.1.checked_sub(lower.0) == upper.1.checked_sub(upper.0);
    if any_case && lie_alike && (lower.0 == first) == (lower.1 == last) {
        tidy(vec![lower, upper])
    } else {
        vec![range]
    }
}
