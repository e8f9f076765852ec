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
    let lower = (simple_lower(first), simple_lower(last));
    let upper = (simple_upper(first), simple_upper(last));
    let lie_alike = lower.0 <= lower.1 && lower.1.checked_sub(lower.0) == upper.1.checked_sub(upper.0);
    if any_case && lie_alike && (lower.0 == first) == (lower.1 == last) {
        tidy(vec![lower, upper])
    } else {
        vec![range]
    }
}

/// Java maps each character to one other. Rust has only the full mappings, which differ where they are longer.
fn simple_lower(code: u32) -> u32 {
    char::from_u32(code)
        .and_then(|character| character.to_lowercase().next())
        .map_or(code, u32::from)
}

fn simple_upper(code: u32) -> u32 {
    let Some(mut full) = char::from_u32(code).map(char::to_uppercase) else {
        return code;
    };
    match code {
        _ if full.len() == 1 => full.next().map_or(code, u32::from),
        // Greek letters with an iota below them have a capital with the same.
        0x1F80..=0x1F87 | 0x1F90..=0x1F97 | 0x1FA0..=0x1FA7 => code + 8,
        0x1FB3 | 0x1FC3 | 0x1FF3 => code + 9,
        _ => code,
    }
}
