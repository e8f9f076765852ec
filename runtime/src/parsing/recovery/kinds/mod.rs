//! The kinds of repair.
//!
//! A kind looks at the site of an error and proposes repairs, each with its cost. It may move the parse to see what
//! could come, but it judges no repair, and knows of no other kind.
//!
//! To add one, write such a function and list it here. The order of the list means nothing.

mod blocks;
mod lines;
mod strings;
mod tokens;

use super::site::Site;
use crate::parsing::lexer::Stop;

type RepairKind = fn(&mut Site<'_, '_, '_>) -> Result<(), Stop>;

pub(super) const KINDS: [RepairKind; 17] = [
    blocks::close_what_is_open,
    blocks::end_early_input,
    blocks::follow_indentation,
    blocks::insert_lost_line,
    blocks::insert_lost_item_end,
    blocks::resume_lexer,
    blocks::shift_line,
    lines::give_up,
    strings::close_in_line,
    strings::cut_long_string,
    strings::replace_malformed,
    tokens::delete_one,
    tokens::delete_run,
    tokens::insert_one,
    tokens::insert_skipped,
    tokens::overrule_predicates,
    tokens::replace_one,
];
