//! The costs of repairs, and the bounds of the search for them.
//!
//! Only the ratios of the costs matter. A likelier slip is cheaper, and two slips cost more than one of nearly any
//! kind. They are tuned on the table of slips in `docs/reference/recovery.md`.

pub(super) type Cost = u32;

// What a repair costs.

/// A closer where the indentation shows that a block has ended. It is nearly free, since the error that it mends may
/// lie at the end of the file, and a repair there would else win.
pub(super) const EVIDENT: Cost = 2;
/// A terminator or closer at the end of a line, which is what people forget most.
pub(super) const TERMINATOR: Cost = 8;
/// One missing thing: a token, a quote, or some indentation.
pub(super) const MISSING: Cost = 10;
/// One token or line too many. People leave out more than they add, and an insertion keeps all their text.
pub(super) const SURPLUS: Cost = 12;
/// One token in the place of another. It is one slip, so it costs less than a deletion and an insertion.
pub(super) const MISTAKEN: Cost = 15;
/// Leaving out a line without knowing what is wrong with it. Any two small slips explain more.
pub(super) const GIVE_UP: Cost = 24;
/// No run of deleted tokens costs more, so that ten slips in a row are one error.
pub(super) const LONG_RUN: Cost = 4 * GIVE_UP;

// What is added to that.

/// For what is a little less likely than its neighbour, such as an edit before the token that was refused.
pub(super) const DOUBT: Cost = 1;
/// For each token that is made up only so that another edit fits, and for an opener, which needs a partner.
pub(super) const MADE_UP: Cost = 3;
/// For each further token that only closes. It is more than to put that token where the indentation has it.
pub(super) const FURTHER_CLOSER: Cost = UNLIKELY + DOUBT;
/// For what is about half a slip less likely, such as replacing a name, or a second guess on the same line.
pub(super) const UNLIKELY: Cost = 6;

// How far it looks.

/// How many tokens before an error a repair may lie. A missing `end` often shows only at the end of the file.
pub(super) const TRAIL: usize = 32_768;
/// Within this many tokens of an error, every single edit is tried. Few statements are longer.
pub(super) const NEARBY: usize = 64;
/// The most lines that one repair leaves out, which is enough for a long comment or string.
pub(super) const LINES: usize = 300;
/// The most of anything that a repair is free to choose, such as lines to start from or tokens to make up, and the most
/// paths that are followed. Each more multiplies the work, so a choice that comes on top of another gets half as many.
pub(super) const BREADTH: usize = 8;
/// A repair after which this many tokens parse is probably right, and spares those that cost a whole slip more.
pub(super) const CONVINCING: u32 = 30;
/// A repair after which this many tokens parse is right. The next error gets a search of its own. It is also the
/// longest ending that is made up for a short input.
pub(super) const HORIZON: u32 = 5000;
/// Parses are compared at multiples of this many bytes. Most repairs of one slip have become alike within a few lines.
pub(super) const STRIDE: u64 = 128;
/// A parse that is still unlike all others after this many strides will stay so, and is no longer hashed.
pub(super) const COMPARISONS: usize = 4;
/// The steps that searches may take for each byte passed, which keeps the whole of recovery linear.
pub(super) const STEPS_PER_BYTE: u64 = 100;

/// A known repair is searched for anew within so many bytes of the end of the text. It was chosen to fit what came
/// after it, and that was another text, or a closed end.
pub(super) const KNOWN_MARGIN: usize = 256;
