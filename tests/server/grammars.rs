//! The server for `.tw` files.

use crate::client::Client;
use crate::folder_with;
use serde_json::json;

const NONE: [&str; 0] = [];

/// The tokens are the includer's, so this is no grammar by itself.
const BASE: &str = "/// A sum of *words*.\nSum = List<WORD> | Sum \"+\" WORD;\nList<Item> = \"[\" Item* \"]\";\n";
const TOP: &str = "include \"parts/base.tw\";\nfragment L = r\"[a-zé]\";\ntoken WORD = r\"(?&L)+\";\n\
    pub Top = Sum;\nSum |= \"-\" WORD;\neditor { define word = Sum.WORD; }\n";

fn serving(files: &[(&str, &str)], open: &str) -> Client {
    let mut client = Client::start(&folder_with(files), tailwood_lsp::serve_grammars);
    client.open(open, &client.text(open));
    client
}

fn with_open(name: &str) -> Client {
    serving(&[("parts/base.tw", BASE), ("top.tw", TOP)], name)
}

#[test]
fn errors_and_warnings_come_as_one_types_and_in_included_files() {
    let mut client = with_open("top.tw");
    assert_eq!(client.diagnostics("top.tw"), NONE);
    client.replace("top.tw", "pub Top", "Idle = \"é\"; pub Top");
    assert!(client.diagnostics("top.tw")[0].starts_with("4:Idle: "));
    assert_eq!(client.notices.last().unwrap()["params"]["diagnostics"][0]["severity"], 2);
    client.replace("top.tw", "token WORD", "token WORT");
    assert_eq!(
        client.diagnostics("parts/base.tw")[0],
        "2:WORD: there is no rule or token `WORD`"
    );
    assert_eq!(client.diagnostics("top.tw")[0], "1:\"parts/base.tw\": base.tw has errors");
    client.replace("top.tw", "WORT", "WORD");
    assert_eq!(client.diagnostics("parts/base.tw"), NONE);
}

#[test]
fn an_included_file_is_seen_through_the_file_that_includes_it() {
    let mut client = with_open("parts/base.tw");
    assert_eq!(client.diagnostics("parts/base.tw"), NONE);
    assert_eq!(client.locations_at("definition", "parts/base.tw", "<W|ORD"), ["top.tw:3:WORD"]);
    client.replace("parts/base.tw", "Item*", "Itme*");
    assert_eq!(
        client.diagnostics("parts/base.tw"),
        ["3:Itme: there is no rule or token `Itme`"]
    );
}

#[test]
fn definitions_and_references_know_each_sort_of_name() {
    let mut client = with_open("top.tw");
    let sums = [
        "parts/base.tw:2:Sum",
        "parts/base.tw:2:Sum",
        "top.tw:4:Sum",
        "top.tw:5:Sum",
        "top.tw:6:Sum",
    ];
    assert_eq!(client.locations_at("references", "top.tw", "= Su|m;"), sums);
    assert_eq!(client.locations_at("definition", "top.tw", "(?&|L)"), ["top.tw:2:L"]);
    assert_eq!(client.locations_at("definition", "top.tw", "par|ts"), ["parts/base.tw:1:"]);
    assert_eq!(
        client.locations_at("references", "parts/base.tw", "|Item*"),
        ["parts/base.tw:3:Item"; 2]
    );
    let hover = client.at("hover", "top.tw", "= Su|m;");
    assert_eq!(
        hover["contents"]["value"],
        "rule Sum\n\n```\nSum = List<WORD> | Sum \"+\" WORD\n```\n\nA sum of \\*words\\*\\."
    );
    let outline = client.about("documentSymbol", "top.tw", json!({})).unwrap();
    assert_eq!(
        Vec::from_iter(outline.as_array().unwrap().iter().map(|one| &one["name"])),
        ["L", "WORD", "Top"]
    );
}

#[test]
fn a_rename_reaches_each_grammar_that_includes_the_name() {
    let other = "include \"parts/base.tw\"; token WORD = \"w\"; override Sum = List<WORD> Sum?;";
    let mut client = serving(&[("parts/base.tw", BASE), ("top.tw", TOP), ("other.tw", other)], "top.tw");
    let edited = client.rename("top.tw", "= Su|m;", "Größe").unwrap();
    for (name, text) in [("parts/base.tw", BASE), ("top.tw", TOP), ("other.tw", other)] {
        assert_eq!(edited[name], text.replace("Sum", "Größe"));
    }
    for (place, name, why) in [
        ("= Su|m;", "Top", "has a meaning"),
        ("= Su|m;", "a b", "not a valid name"),
        ("= Su|m;", "1a", "not a valid name"),
        ("p|ub", "x", "no name here"),
    ] {
        let refusal = client.rename("top.tw", place, name).unwrap_err();
        assert!(refusal.contains(why), "{refusal}");
    }
    client.replace("top.tw", "pub Top", "A = = Sum; pub Top");
    assert!(
        client
            .rename("top.tw", "Top = Su|m;", "X")
            .unwrap_err()
            .contains("syntax error")
    );
}

#[test]
fn completion_has_rules_and_tokens_even_while_a_bracket_is_open() {
    let mut client = with_open("top.tw");
    assert_eq!(client.diagnostics("top.tw"), NONE);
    client.replace("top.tw", "= Sum;", "= (Sum \"é \" ;");
    assert_eq!(client.labels_at("top.tw", "\" |;"), ["Sum", "List", "Top", "WORD"]);
    assert_eq!(client.labels_at("top.tw", "(?&|L"), ["L"]);
    assert_eq!(client.labels_at("top.tw", "é |\""), NONE);
}

#[test]
fn the_rules_of_an_included_antlr_grammar_are_found_but_not_renamed() {
    let files = [
        ("G.g4", "grammar G;\ns: ID+;\nID: [a-z];"),
        ("g.tw", "include \"G.g4\"; editor { define x after = s.ID; }"),
    ];
    let mut client = serving(&files, "g.tw");
    assert_eq!(
        client.locations_at("references", "g.tw", "s.I|D"),
        ["G.g4:2:ID", "G.g4:3:ID", "g.tw:1:ID"]
    );
    assert!(client.rename("g.tw", "s.I|D", "X").unwrap_err().contains("no `.tw` file"));
}

#[test]
fn an_open_bracket_does_not_part_a_file_from_those_that_it_includes() {
    let mut client = with_open("top.tw");
    client.open("parts/base.tw", BASE);
    client.replace("top.tw", "= Sum;", "= (Sum;");
    assert_eq!(
        (client.diagnostics("parts/base.tw").len(), client.diagnostics("top.tw").len()),
        (0, 1)
    );
    assert!(
        client
            .rename("parts/base.tw", "|Sum =", "X")
            .unwrap_err()
            .contains("syntax error")
    );
}

#[test]
fn a_selector_is_completed_and_its_field_is_no_use_of_a_token() {
    let text = r#"token n = "n"; S = a:n => A | T; T = n; S |= n:n "!" => B; editor { define x = S::B.n; }"#;
    let mut client = serving(&[("g.tw", text)], "g.tw");
    assert_eq!(
        [client.labels_at("g.tw", "S::|B"), client.labels_at("g.tw", "B.|n")],
        [&["A", "B"][..], &["n"]]
    );
    assert_eq!(client.locations_at("references", "g.tw", "token |n").len(), 4);
}
