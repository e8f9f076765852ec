//! ABNF, as RFCs print it.

use crate::bad_grammars::faults;
use crate::count;
use tailwood::{Format, Grammar};

#[test]
fn each_form_matches_what_the_rfc_says() {
    let cases = [
        (r#"s = "aB""#, "ab|AB", "a"),
        (r#"s = %s"aB" %i"c""#, "aBC", "abc"),
        ("s = %x41-43 / %d97.98 / %b110000 / %x1F600-10FFFF", "B|ab|0|😀", "D|a|AB"),
        (r#"s = 2*3"a" *1"b" 2"c""#, "aacc|aaabcc", "acc|aaaacc|aabbcc"),
        ("   S = \"a\"  ; one\r\n       / T\r\n\r\n   s =/ \"c\"\r\n   t = \"b\"", "a|b|c", "d"),
        (r#"s = "a" 0<anything at all> "" ["b"]"#, "a|ab", "b"),
        ("s = 1*HEXDIG CRLF", "1aF\r\n", "1g\r\n|1\n"),
        ("s = HEXDIG\nDIGIT = \"x\"", "x|a", "1"),
        ("s = DIGIT\nDIGIT =/ \"x\"", "x|1", "a"),
        (r#"s = *ALPHA "ab" / "a" 1*DIGIT"#, "ab|abab|a1", "aba"),
        (r#"s = *(["a"] ["b"]) "c""#, "c|bbac", "a"),
    ];
    for (text, accepted, rejected) in cases {
        let grammar = Grammar::new(text, Format::Abnf).unwrap();
        accepted
            .split('|')
            .for_each(|input| assert!(grammar.parse(input).unwrap().trees().next().is_some(), "{text} on {input}"));
        rejected.split('|').for_each(|input| assert_eq!(count(&grammar, input), "0", "{text} on {input}"));
    }
}

#[test]
fn faults_have_their_places() {
    let text = "s = <prose>\nt = %x110000\nu =/ \"a\"\nv = (\"a\"\nw = missing\nW = \"b\"";
    let expected = [
        "1:5: prose cannot be matched",
        "2:5: this matches no Unicode character",
        "3:1: `=/` adds to `u`, which is not defined before",
        "5:1: expected `)`, found `w`",
        "5:5: there is no rule or token `missing`",
        "6:1: `W` is defined twice",
    ];
    assert_eq!(faults(text, Format::Abnf), expected);
}

tailwood::grammar! {
    mod included;
    pub Versions = all:version_number+ % "|";
    include "../grammars/version.abnf";
}

#[test]
fn it_can_be_included_and_has_typed_trees() {
    let arena = included::Arena::new();
    let versions: &[included::VersionNumber<'_>] = included::parse("v1.20|V3.4").unwrap().ast(&arena).unwrap().all;
    assert_eq!(
        versions.iter().map(|version| (version.span.clone(), version.1.len())).collect::<Vec<_>>(),
        [(0..5, 2), (6..10, 1)]
    );
}
