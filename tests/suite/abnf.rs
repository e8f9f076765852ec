//! ABNF, as RFCs print it.

use crate::bad_grammars::faults;
use crate::{corpus, count};
use tailwood::{Format, Grammar};

#[test]
fn each_form_matches_what_the_rfc_says() {
    let cases = [
        (r#"s = "aB""#, "ab|AB", "a"),
        (r#"s = %s"aB" %i"c""#, "aBC", "abc"),
        ("s = %x41-43 / %d97.98 / %b110000 / %x1F600-10FFFF", "B|ab|0|😀", "D|a|AB"),
        (r#"s = 2*3"a" *1"b" 2"c""#, "aacc|aaabcc", "acc|aaaacc|aabbcc"),
        (
            "   S = \"a\"  ; one\r\n       / T\r\n\r\n   s =/ \"c\"\r\n   t = \"b\"",
            "a|b|c",
            "d",
        ),
        (r#"s = "a" 0<anything at all> "" ["b"]"#, "a|ab", "b"),
        ("s = 1*HEXDIG CRLF", "1aF\r\n", "1g\r\n|1\n"),
        ("s = HEXDIG\nDIGIT = \"x\"", "x|a", "1"),
        ("s = DIGIT\nDIGIT =/ \"x\"", "x|1", "a"),
        (r#"s = *ALPHA "ab" / "a" 1*DIGIT"#, "ab|abab|a1", "aba"),
        (r#"s = *(["a"] ["b"]) "c""#, "c|bbac", "a"),
        (
            r#"s = "a" / "b" t / %xD800-DFFF / %xD7FF-D900  t = <anything>"#,
            "a|\u{d7ff}",
            "b|banything|\u{e000}|",
        ),
        (r#"s = 2#3"a""#, "a,a|a ,\ta,|, a, ,a,a", "a|a,,|a,a,a,a|a a| a,a|a,a "),
        (r#"s = "x" #"a""#, "x|x,|xa|x,a,,a", "xaa"),
        (
            "s = \"a\" ; [Page 1]\n\nDoe & Roe   Standards Track   [Page 7]\n\x0c\nRFC 9999   T   June 2030\n\n  / \"b\"",
            "a|b",
            "c",
        ),
    ];
    for (text, accepted, rejected) in cases {
        let grammar = Grammar::new(text, Format::Abnf).unwrap();
        for input in accepted.split('|') {
            assert!(grammar.parse(input).unwrap().trees().next().is_some(), "{text} on {input}");
        }
        for input in rejected.split('|') {
            assert_eq!(count(&grammar, input), "0", "{text} on {input}");
        }
    }
}

#[test]
fn faults_have_their_places() {
    let text = "s = <prose>\nt = %x110000\nu =/ \"a\"\nv = (\"a\"\nw = missing\nW = \"b\"";
    let expected = [
        "2:5: this matches no Unicode character",
        "3:1: `=/` adds to `u`, which is not defined before",
        "5:1: expected `)`, found `w`",
        "5:5: there is no rule or token `missing`",
        "6:1: `W` is defined twice",
    ];
    assert_eq!(faults(text, Format::Abnf), expected);
}

#[test]
fn a_list_has_one_tree_however_its_commas_lie() {
    assert_eq!(
        count(&Grammar::new(r#"s = #"a""#, Format::Abnf).unwrap(), ", , a , ,\ta ,, "),
        "1"
    );
}

#[test]
fn other_dialects_are_named() {
    for (text, place, sign) in [
        (r#"s = "a" | "b""#, "1:9", "`|`"),
        (r#"s = ("a" | "b")"#, "1:10", "`|`"),
        ("s = 'a'", "1:5", "double quotes"),
        ("s ::= t", "1:3", "`::=`"),
        ("<s> ::= <t>", "1:1", "`::=`"),
    ] {
        let fault = &faults(text, Format::Abnf)[0];
        assert!(
            fault.starts_with(&format!("{place}: this is another dialect")) && fault.contains(sign),
            "{fault}"
        );
    }
}

#[test]
fn a_grammar_of_bytes_says_so_when_it_meets_other_characters() {
    let error = |grammar, text| {
        Grammar::new(grammar, Format::Abnf)
            .unwrap()
            .parse(text)
            .unwrap_err()
            .to_string()
    };
    let bytes = "s = *(%x00-7F / %xC2-DF %x80-BF / %xE1-EC 2%x80-BF)";
    assert!(error(bytes, "a€").contains("`€` is U+20AC, not its 3 bytes"));
    assert!(error(bytes, "café").contains("`é` is U+00E9, not its 2 bytes"));
    assert!(!error("s = *ALPHA", "café").contains("bytes"));
    assert!(!error("s = %x80-10FFFF", "éé").contains("bytes"));
}

tailwood::grammar! {
    mod mail;
    pub Both = route:route " " host:host;
    include "../grammars/route.abnf";
    include "../grammars/address.abnf";
}

#[test]
fn names_are_sought_in_their_own_file_first_and_prose_in_the_others() {
    let forest = mail::parse("to:a@b c").unwrap();
    assert_eq!(
        forest.tree().unwrap().to_string(),
        r#"(Both (route (Host "t" "o") ":" (address (address "a" "@" (host (ALPHA "b"))))) " " (host (ALPHA "c")))"#
    );
    let arena = mail::Arena::new();
    let host: &mail::Host2<'_> = forest.ast(&arena).unwrap().host;
    assert_eq!(host.span, 7..8);
}

#[test]
fn prose_that_names_no_rule_elsewhere_gives_a_warning() {
    let grammar = Grammar::from_file(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/grammars/route.abnf")).unwrap();
    let warnings = grammar.warnings().iter().map(|warning| (warning.line(), warning.message()));
    assert_eq!(warnings.collect::<Vec<_>>(), [(3, "this prose derives nothing")]);
    assert_eq!(
        (count(&grammar, "to:"), count(&grammar, "to:a@b")),
        ("1".to_owned(), "0".to_owned())
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_rfcs_run_as_published() {
    let load = |files: &[&str], start: &str| {
        let include = |file| format!("include {:?};", corpus(&format!("abnf/published/{file}.abnf")));
        let text: String = files.iter().map(include).collect();
        text.parse::<Grammar>().unwrap().with_start(start).unwrap()
    };
    let rules = |grammar: Grammar, text: &str| -> Vec<String> {
        let tree = grammar.parser().ordered(true).parse(text).unwrap().tree().unwrap();
        tree.root().descendants().map(|node| node.rule().to_owned()).collect()
    };
    let has = |rules: &[String], rule: &str| rules.iter().any(|one| one == rule);
    assert!(has(&rules(load(&["json-8259"], "JSON-text"), "[1]\n"), "array"));
    let via = rules(
        load(&["sip-3261"], "message-header"),
        "Via: SIP/2.0/UDP example.org;branch=z9\r\n",
    );
    assert!(has(&via, "Via") && !has(&via, "extension-header"));
    for files in [["http-9110", "uri-3986"], ["uri-3986", "http-9110"]] {
        assert!(has(&rules(load(&files, "Location"), "https://example.org:8/a?b#c"), "reg-name"));
        assert!(has(&rules(load(&files, "Host"), "example.org:8"), "reg-name"));
    }
    assert!(has(
        &rules(load(&["imap-3501"], "command"), "a1 FETCH 1:3 (FLAGS)\r\n"),
        "fetch"
    ));
    assert!(has(&rules(load(&["gedcom7", "uri-3986"], "Line"), "0 HEAD\n"), "stdTag"));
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
        versions
            .iter()
            .map(|version| (version.span.clone(), version.1.len()))
            .collect::<Vec<_>>(),
        [(0..5, 2), (6..10, 1)]
    );
}

#[test]
fn the_skips_of_a_host_stay_out_of_included_rules() {
    let grammar = crate::load(
        r#"include "tests/cases/faults/included_abnf_rule_takes_no_skips/d.abnf"; skip " "; S = "at" date date;"#,
    );
    assert_eq!(
        ["at 12-30 01-02 ", "at 1 2-30 01-02", "at 12 -30 01-02"].map(|text| count(&grammar, text)),
        ["1", "0", "0"]
    );
}
