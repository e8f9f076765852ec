//! `\p{…}` in a set, by the names that ANTLR has for Unicode's properties.
//!
//! Most are those of regular expressions. Blocks come from a small crate. The properties that only ICU has need the
//! feature `unicode`, since that takes a while to compile and few grammars have them.

use crate::pattern;
use crate::source::{Place, Report};

type Ranges = Vec<(u32, u32)>;

/// The names that mean something else to ANTLR than to `regex_syntax`, or that only ANTLR has.
const CLASSES: [(&str, &str); 14] = [
    ("alnum", r"\p{Alphabetic}\p{Nd}"),
    ("blank", r"\t\p{Zs}"),
    ("control", r"\p{C}"),
    ("graph", r"[^\p{White_Space}\p{Cc}\p{Cn}]"),
    ("print", r"[^\p{White_Space}\p{Cc}\p{Cn}]\p{Zs}"),
    ("xdigit", r"\p{Hex_Digit}\p{Nd}"),
    ("emojipresentation=emojidefault", r"\p{Emoji_Presentation}"),
    ("emojipresentation=textdefault", r"[\p{Emoji}--\p{Emoji_Presentation}]"),
    ("emojipresentation=text", r"\P{Emoji}"),
    ("emojirk", r"\p{Regional_Indicator}*\#0-9©®™〰〽"),
    ("emojinrk", r"[\p{Emoji}--\p{Regional_Indicator}*\#0-9©®™〰〽]"),
    // ANTLR has this list from before Unicode took the property in, when it had only what was no emoji yet.
    ("extendedpictographic", r"[\p{Extended_Pictographic}--[\p{Emoji}&&\p{Age=9.0}]]"),
    ("zzzz", r"\p{Cn}\p{Co}"),
    ("unknown", r"\p{Cn}\p{Co}"),
];

/// The short names of blocks that grammars use, with the long ones. ICU knows the others.
const BLOCK_ALIASES: [(&str, &str); 4] = [
    ("ascii", "basiclatin"),
    ("cjk", "cjkunifiedideographs"),
    ("greek", "greekandcoptic"),
    ("latin1sup", "latin1supplement"),
];

/// Each property of [`of_icu`], by its short name and its long one.
const OF_ICU: [[&str; 2]; 10] = [
    ["bc", "bidiclass"],
    ["ccc", "canonicalcombiningclass"],
    ["ea", "eastasianwidth"],
    ["hst", "hangulsyllabletype"],
    ["insc", "indicsyllabiccategory"],
    ["jg", "joininggroup"],
    ["jt", "joiningtype"],
    ["lb", "linebreak"],
    ["nt", "numerictype"],
    ["vo", "verticalorientation"],
];

/// The characters that have the property `name`, or those that lack it.
pub(super) fn property(name: &str, is_negated: bool, place: Place) -> Result<Ranges, Report> {
    let loose_name = loose(name);
    let (property, value) = loose_name.split_once('=').unwrap_or(("", &loose_name));
    let known = |name: &str| {
        CLASSES
            .iter()
            .find(|(known, _)| *known == name)
            .and_then(|(_, class)| of_class(class))
    };
    let in_icu = OF_ICU.iter().find(|names| names.contains(&property));
    let ranges = match (property, value, in_icu) {
        // No text has one.
        ("" | "gc" | "generalcategory", "cs" | "surrogate", _) => Some(Vec::new()),
        ("sc" | "script", "zzzz" | "unknown", _) => known(value),
        ("blk" | "block", _, _) => block(value).or_else(|| of_icu("blk", value)),
        (_, _, Some([short, _])) => {
            if !cfg!(feature = "unicode") {
                let report = Report::error(place, format!("the Unicode property `{name}` needs more data"));
                return Err(report.note("turn on the feature `unicode` of the crate `tailwood`, or write the ranges"));
            }
            of_icu(short, value)
        }
        _ => known(&loose_name).or_else(|| of_class(&format!(r"\p{{{name}}}"))).or_else(|| {
            loose_name
                .strip_prefix("in")
                .and_then(|name| block(name).or_else(|| of_icu("blk", name)))
        }),
    };
    let ranges = ranges.ok_or_else(|| Report::error(place, format!("the Unicode property `{name}` is not known")))?;
    Ok(if is_negated {
        pattern::complement(&ranges)
    } else {
        ranges
    })
}

/// What all spellings of a name have in common.
fn loose(name: &str) -> String {
    name.replace([' ', '_', '-'], "").to_ascii_lowercase()
}

fn of_class(inside: &str) -> Option<Ranges> {
    pattern::characters(&regex_syntax::parse(&format!("[{inside}]")).ok()?)
}

fn block(name: &str) -> Option<Ranges> {
    let name = BLOCK_ALIASES
        .iter()
        .find(|(short, _)| *short == name)
        .map_or(name, |(_, long)| long);
    if name.ends_with("surrogates") && ["high", "low", "highprivateuse"].contains(&name.trim_end_matches("surrogates"))
    {
        return Some(Vec::new());
    }
    // The crate has no list of its blocks, but each starts at a multiple of 16.
    let mut next = 0;
    while next <= u32::from(char::MAX) {
        match char::from_u32(next).and_then(unicode_blocks::find_unicode_block) {
            Some(block) if loose(block.name()) == name => return Some(vec![(block.start(), block.end())]),
            Some(block) => next = block.end() + 1,
            None => next += 16,
        }
    }
    None
}

#[cfg(feature = "unicode")]
fn of_icu(property: &str, value: &str) -> Option<Ranges> {
    use icu_properties::{CodePointMapData, PropertyParser, props};

    fn of<P: props::EnumeratedProperty + props::ParseableEnumeratedProperty + PartialEq>(
        value: &str,
    ) -> Option<Ranges> {
        let ranges = CodePointMapData::<P>::new().iter_ranges_for_value(PropertyParser::<P>::new().get_loose(value)?);
        Some(ranges.map(|range| range.into_inner()).collect())
    }
    match property {
        "bc" => of::<props::BidiClass>(value),
        "blk" => of::<props::Block>(value),
        "ccc" => of::<props::CanonicalCombiningClass>(value),
        "ea" => of::<props::EastAsianWidth>(value),
        "hst" => of::<props::HangulSyllableType>(value),
        "insc" => of::<props::IndicSyllabicCategory>(value),
        "jg" => of::<props::JoiningGroup>(value),
        "jt" => of::<props::JoiningType>(value),
        "lb" => of::<props::LineBreak>(value),
        "nt" => of::<props::NumericType>(value),
        "vo" => of::<props::VerticalOrientation>(value),
        _ => None,
    }
}

#[cfg(not(feature = "unicode"))]
fn of_icu(_property: &str, _value: &str) -> Option<Ranges> {
    None
}
