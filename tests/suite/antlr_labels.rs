//! The methods of `#![accessors]`, which give what the labels of ANTLR's contexts hold.

use tailwood::Grammar;

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/grammars/antlr/Call.g4");
const TEXT: &str = "f(a 1 2 b) with c, d { k: 1; - - l: [2]; 3 4 + 5 } !x";

tailwood::grammar! { mod borrowed; #![accessors] #![visit] include "../grammars/antlr/Call.g4"; }
tailwood::grammar! { mod owned; #![accessors] #![owned] #![visit] include "../grammars/antlr/Call.g4"; }

/// The same checks, for either sort of tree.
macro_rules! check {
    ($call:expr) => {{
        let call = $call;
        let text = |span: &std::ops::Range<usize>| &TEXT[span.clone()];
        assert_eq!(call.name().text(), "f");
        assert_eq!(Vec::from_iter(call.names().map(|name| name.text())), ["a", "b", "c", "d"]);
        assert_eq!(Vec::from_iter(call.numbers().map(|number| number.text())), ["1", "2"]);

        let pairs = call.pairs.as_ref().unwrap();
        assert_eq!(Vec::from_iter(pairs.keys().map(|key| key.text())), ["k", "l"]);
        // Visitors have the name `walk`.
        assert_eq!(pairs.walk2().len(), 2);
        let values = Vec::from_iter(pairs.values());
        assert_eq!(values[0].it_of_number().unwrap().text(), "1");
        assert_eq!(text(&values[1].it_of_boxed().unwrap().span), "2");
        assert!(values[1].it_of_number().is_none() && values[1].op().is_none());

        let last = pairs.last();
        assert_eq!((text(&last.left().unwrap().span), last.op().unwrap().text()), ("4", "+"));
        assert_eq!(text(&last.it_of_operation().unwrap().span), "5");

        let named = call.value.as_ref().unwrap();
        assert_eq!((named.r#type().unwrap().text(), named.never()), ("x", None));
    }};
}

#[test]
fn each_label_has_all_its_values_and_no_others() {
    let arena = borrowed::Arena::new();
    check!(borrowed::parse(TEXT).unwrap().ast(&arena).unwrap());
    check!(owned::parse(TEXT).unwrap().eval().unwrap());
}

#[test]
fn the_fields_stay_as_they_are() {
    let arena = borrowed::Arena::new();
    let call = borrowed::parse(TEXT).unwrap().ast(&arena).unwrap();
    let mixed: &[tailwood::Token] = call.names;
    assert_eq!(Vec::from_iter(mixed.iter().map(|token| token.text())), ["a", "1", "2", "b"]);
}

#[test]
fn a_field_with_the_values_of_another_label_is_a_trap() {
    let traps = Grammar::from_file(PATH).unwrap().traps();
    assert_eq!(
        Vec::from_iter(traps.iter().map(|trap| (trap.line(), trap.message()))),
        [
            (3, "the field `names` also holds the values of the label `numbers`"),
            (3, "the field `names2` holds these values of the label `names`"),
            (4, "the field `keys` also holds the values of the label `values`"),
            (9, "the field `type` also holds the values of the label `never`"),
        ]
    );
    assert!(crate::load(&format!("#![accessors] include {PATH:?};")).traps().is_empty());
}

tailwood::grammar! { mod twice; #![accessors] include "../grammars/antlr/Twice.g4"; }

#[test]
fn an_alternative_that_is_never_taken_gives_its_label_nothing() {
    let arena = twice::Arena::new();
    let start = twice::parse("xyy;xy").unwrap().ast(&arena).unwrap();
    assert_eq!(
        Vec::from_iter(start.first().chain(start.second()).map(|token| token.span().start)),
        [1, 2, 5]
    );
}
