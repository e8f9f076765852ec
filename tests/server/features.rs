//! Each feature of the example's server, on valid and on broken text.

use crate::client::Client;
use crate::{MAIN, SHAPES, folder_with};
use serde_json::{Value, json};

const NONE: [&str; 0] = [];

fn with_main() -> Client {
    let mut client = Client::tiny(&folder_with(&[("shapes.tiny", SHAPES)]));
    client.open("main.tiny", MAIN);
    client
}

fn with_text(text: &str) -> Client {
    let mut client = Client::tiny(&folder_with(&[("shapes.tiny", SHAPES)]));
    client.open("a.tiny", text);
    client
}

#[test]
fn errors_of_syntax_names_and_checks_come_together_and_go() {
    let mut client = with_main();
    assert_eq!(client.diagnostics("main.tiny"), NONE);
    client.replace("main.tiny", "area(box);", "area(box, größe)");
    client.replace("main.tiny", "corner.x", "corner.z");
    client.replace("main.tiny", "fn describe", "fn f() {} fn f() {} fn describe");
    let expected = [
        "6:f: the function `f` is defined twice",
        "7:größe: unknown variable or parameter `größe`",
        "7:größe: `area` takes 1 argument, not 2",
        "7:: missing \";\"",
        "14:z: unknown field `z`",
    ];
    assert_eq!(client.diagnostics("main.tiny"), expected);
    client.edit("main.tiny", 0..client.text("main.tiny").len(), MAIN);
    assert_eq!(client.diagnostics("main.tiny"), NONE);
}

#[test]
fn an_ambiguous_span_is_a_warning() {
    let mut client = Client::of_grammar(r#"skip " "; S = (E ";")*; E = E "-" E | "n";"#, "n; n - n - n; n - n;");
    assert_eq!(
        client.diagnostics("a.x"),
        ["1:n - n - n: the input is ambiguous: this `E` can be read in 2 ways"]
    );
    assert_eq!(client.notices.last().unwrap()["params"]["diagnostics"][0]["severity"], 2);
}

#[test]
fn a_quick_fix_mends_the_text() {
    for (text, title, mended) in [
        ("let a = 1\nlet b = 2;", r#"Insert ";""#, "let a = 1;\nlet b = 2;"),
        ("print(1));", r#"Delete ")""#, "print(1);"),
        ("print(\"é);\nlet a = 1;", r#"Insert "\"""#, "print(\"é\");\nlet a = 1;"),
    ] {
        assert_eq!(with_text(text).fixes("a.tiny"), [(title.to_owned(), mended.to_owned())]);
    }
}

#[test]
fn completion_has_the_names_that_are_seen_and_the_keywords_that_fit() {
    let mut client =
        with_text("import \"shapes.tiny\";\nlet a = 1;\nfn f(p) { let b = 2; let c = ; let d = 3; }\n// x y");
    assert_eq!(
        client.labels_at("a.tiny", "c = |;"),
        ["b", "p", "a", "f", "area", "print", "len", "new"]
    );
    assert_eq!(client.labels_at("a.tiny", "let |d"), NONE);
    assert_eq!(client.labels_at("a.tiny", "// x |y"), NONE);
    client.replace("a.tiny", "fn f(p)", "fn f(p: )");
    assert_eq!(client.labels_at("a.tiny", "p: |)"), ["Point", "Box"]);
}

#[test]
fn completion_has_the_members_of_a_type_in_unfinished_text() {
    for rest in ["", "\nlet z = 1;", " }", "wi"] {
        let mut client = with_text(&format!("import \"shapes.tiny\";\nfn f(b: Box) {{ return b.{rest}"));
        assert_eq!(client.labels_at("a.tiny", "b.|"), ["corner", "width", "height"], "{rest:?}");
        assert_eq!(client.capabilities["completionProvider"]["triggerCharacters"], json!(["."]));
    }
}

#[test]
fn a_completion_replaces_the_whole_word() {
    let mut client = with_text("let größe = 1; print(\"😀\", grün);");
    let list = client.at("completion", "a.tiny", "gr|ün");
    assert_eq!(client.shown("a.tiny", &list["items"][0]["textEdit"]["range"]), "1:grün");
    assert_eq!([&list["items"][0]["label"], &list["items"][0]["detail"]], ["größe", "variable"]);
}

#[test]
fn colours_tell_names_by_what_they_are() {
    let mut client = with_text("record R { x } // é\nfn f(p: R) { print(p.x + 1, \"s\", q) let }");
    let expected = "record:keyword R:struct+1 x:property+1 // é:comment fn:keyword f:function+1 p:parameter+1 R:struct \
        print:function+2 p:parameter x:property +:operator 1:number \"s\":string let:keyword";
    assert_eq!(client.all_colours("a.tiny"), expected);
    let range = client.range("a.tiny", 0..8);
    let tokens = client
        .about("semanticTokens/range", "a.tiny", json!({ "range": range }))
        .unwrap();
    assert_eq!(client.colours("a.tiny", &tokens), ["record:keyword", "R:struct+1"]);
}

#[test]
fn highlight_overrules_the_guess_and_a_long_token_is_split_into_lines() {
    let grammar = r#"skip r"\s+"; skip PRAGMA = r"%.*"; token TEXT = r"<[^>]*>"; token W = r"[a-z]+";
        S = (Tag | Off | TEXT | "yes" | W)*; Tag = "@" name:W; Off = "[" W* "]";
        editor { highlight string = TEXT; highlight decorator = Tag.name; highlight comment = Off;
                 highlight number = "yes"; highlight macro = PRAGMA; }"#;
    let mut client = Client::of_grammar(grammar, "<a\r\n\r\né> w @t [u] yes %p");
    let expected = "<a:string é>:string @:operator t:decorator [:comment u:comment ]:comment yes:number %p:macro";
    assert_eq!(client.all_colours("a.x"), expected);
}

fn folds(client: &mut Client, name: &str) -> String {
    let folds = client.about("foldingRange", name, json!({})).unwrap();
    let show = |fold: &Value| {
        format!(
            "{}-{}{}",
            fold["startLine"],
            fold["endLine"],
            fold["kind"].as_str().unwrap_or("")
        )
    };
    Vec::from_iter(folds.as_array().unwrap().iter().map(show)).join(" ")
}

#[test]
fn blocks_and_comments_fold_even_if_they_are_never_closed() {
    let mut client =
        with_text("// a\n// b\nfn f() {\n  if 1 {\n    2;\n  } else {\n    3;\n  }\n}\nfn g() {\n  4;\n  5;\n");
    assert_eq!(folds(&mut client, "a.tiny"), "0-1comment 2-7 3-4 5-6 9-11");
    let grammar = r#"#![indentation] File = Line*; Line = "x" NEWLINE | "if" NEWLINE INDENT Line+ DEDENT;"#;
    let mut client = Client::of_grammar(grammar, "x\nif\n  x\n  if\n    x\n\nx\n");
    assert_eq!(folds(&mut client, "a.x"), "1-4 3-4");
}

#[test]
fn a_selection_grows_by_nodes() {
    let mut client = with_text("let a = 1 + 2 * 3;\n) x");
    let positions = ["|2", "|)"].map(|place| client.position("a.tiny", client.cursor("a.tiny", place)));
    let found = client
        .about("selectionRange", "a.tiny", json!({ "positions": positions }))
        .unwrap();
    let chain = |first| std::iter::successors(Some(first), |one: &&Value| one.get("parent"));
    let shown = Vec::from_iter(chain(&found[0]).map(|one| client.shown("a.tiny", &one["range"])));
    assert_eq!(shown[..4], ["1:2", "1:2 * 3", "1:1 + 2 * 3", "1:let a = 1 + 2 * 3;"]);
    assert_eq!(client.shown("a.tiny", &found[1]["range"]), "2:)");
}

#[test]
fn definitions_and_references_cross_files_that_are_not_open() {
    let mut client = with_main();
    std::fs::write(
        client.folder.join("other.tiny"),
        "\u{feff}import './shapes.tiny'; area(".replace('\'', "\""),
    )
    .unwrap();
    assert_eq!(client.locations_at("definition", "main.tiny", "ar|ea"), ["shapes.tiny:11:area"]);
    assert_eq!(client.locations_at("definition", "main.tiny", "corner.x|"), ["shapes.tiny:2:x"]);
    assert_eq!(client.locations_at("definition", "main.tiny", "sha|pes"), ["shapes.tiny:1:"]);
    assert_eq!(client.locations_at("definition", "main.tiny", "pr|int"), NONE);
    let found = client.at("references", "main.tiny", "ar|ea");
    // An editor drops the byte order mark of a file that it opens.
    client
        .texts
        .insert("other.tiny".to_owned(), client.text("other.tiny")[3..].to_owned());
    assert_eq!(
        client.locations(&found),
        ["main.tiny:7:area", "other.tiny:1:area", "shapes.tiny:11:area"]
    );
    let highlights = client.at("documentHighlight", "main.tiny", "let s|ize");
    let show = |one: &Value| format!("{} {}", client.shown("main.tiny", &one["range"]), one["kind"]);
    assert_eq!(
        Vec::from_iter(highlights.as_array().unwrap().iter().map(show)),
        ["7:size 3", "8:size 2"]
    );
}

#[test]
fn a_file_follows_its_imports_in_the_editor_and_on_the_disk() {
    let mut client = Client::tiny(&folder_with(&[]));
    client.open("a.tiny", "import \"sub/b.tiny\"; fn f() { g(); }");
    let missing = [
        "1:\"sub/b.tiny\": cannot read the file `sub/b.tiny`",
        "1:g: unknown function `g`",
    ];
    assert_eq!(client.diagnostics("a.tiny"), missing);
    client.open("sub/b.tiny", "import \"../a.tiny\"; import \"b.tiny\"; fn g() { f(); }");
    assert_eq!([client.diagnostics("a.tiny"), client.diagnostics("sub/b.tiny")], [NONE, NONE]);
    client.replace("sub/b.tiny", "fn g", "fn h");
    assert_eq!(client.diagnostics("a.tiny"), missing[1..]);
    client.close("sub/b.tiny");
    assert_eq!(client.diagnostics("a.tiny"), missing);
    std::fs::create_dir(client.folder.join("sub")).unwrap();
    std::fs::write(client.folder.join("sub/b.tiny"), "fn g() {}").unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.diagnostics("a.tiny"), NONE);
}

#[test]
fn a_rename_changes_each_file() {
    let mut client = with_main();
    client.replace("main.tiny", "return \"large\";", "return ;");
    let range = client.at("prepareRename", "main.tiny", "wid|th");
    assert_eq!(client.shown("main.tiny", &range), "4:width");
    let edited = client.rename("main.tiny", "wid|th", "größe").unwrap();
    assert_eq!(edited["main.tiny"], client.text("main.tiny").replace("width", "größe"));
    assert_eq!(edited["shapes.tiny"], SHAPES.replace("width", "größe"));
    assert_eq!(
        client.rename("main.tiny", "describe(b|ox", "b").unwrap()["main.tiny"]
            .matches("box")
            .count(),
        0
    );
}

#[test]
fn a_rename_that_captures_or_is_no_name_is_refused() {
    let mut client = with_text("let a = 1; fn f(p) { let b = 2; print(a, b, p, u); } fn g() {}");
    for (place, name, why) in [
        ("let |b", "a", "the `a` on line 1 of a.tiny would then mean something else"),
        ("let |a", "p", "the `a` on line 1"),
        ("let |b", "u", "the `u` on line 1"),
        ("fn |g", "print", "the `print` on line 1"),
        ("fn |g", "f", "there is a function `f` in this scope already"),
        ("pr|int", "x", "`print` is built in"),
        ("|u)", "x", "`u` is not defined"),
        ("= |1", "x", "no name here"),
    ] {
        let refusal = client.rename("a.tiny", place, name).unwrap_err();
        assert!(refusal.contains(why), "{refusal}");
    }
    for name in ["", "let", "1x", "x y", " x", "x //", "x = 1; let y"] {
        assert!(
            client
                .rename("a.tiny", "let |b", name)
                .unwrap_err()
                .contains("not a valid name"),
            "{name:?}"
        );
    }
    assert!(client.rename("a.tiny", "fn |g", "a").is_ok());
}

const LETS: &str = r##"
    #![blocks] skip r"\s+"; #[reserved] token N = r"\p{L}+"; token TEXT = r#""[^"]*""#;
    Decls = OPEN Decl+ % NEXT CLOSE; Decl = name:N "=" Expr;
    Expr = used:N => Name | TEXT | "(" Expr ")" > #[left] Expr Expr > "let" Decls "in" Expr;
    editor { define variable = Decl.name; refer variable = Expr::Name.used; }
"##;

#[test]
fn a_rename_keeps_blocks_lined_up() {
    // Each `_` is as wide as the name.
    let template = "\
N = let a = N let b = N
_           _     c = (N
_           _          a) in c
_       d = \"two
long lines\" let e = N
                f = e in f
  in d
g = N";
    for line_end in ["\n", "\r\n"] {
        let with = |name: &str| {
            let blank = " ".repeat(name.chars().count());
            template.replace('N', name).replace('_', &blank).replace('\n', line_end)
        };
        let mut client = Client::of_grammar(LETS, &with("old"));
        assert_eq!(client.diagnostics("a.x"), [""; 0]);
        for name in ["x", "new", "größere"] {
            assert_eq!(client.rename("a.x", "g = |old", name).unwrap()["a.x"], with(name));
        }
    }
}

#[test]
fn a_name_of_several_lines_is_replaced_whole_in_a_block_that_moves() {
    let grammar = r#"
        #![blocks] skip r"\s+"; token N = r"[a-z]+";
        File = name:Path ":" OPEN "(" used:Path ")" CLOSE; Path = N+ % ".";
        editor { define variable = File.name; refer variable = File.used; }
    "#;
    let mut client = Client::of_grammar(grammar, "a.\n b: (a.\n b)");
    assert_eq!(client.rename("a.x", "|a", "longer").unwrap()["a.x"], "longer: (longer)");
}

#[test]
fn a_rename_that_would_move_a_line_into_another_item_is_refused() {
    // A tab cannot be made shorter, and the second `f` would then be an argument of the first.
    let grammar = LETS.replace("| TEXT", r#"| "do" OPEN Expr+ % NEXT CLOSE"#);
    let mut client = Client::of_grammar(&grammar, "ff = do f\n\tf\nf = ff");
    assert_eq!(client.diagnostics("a.x"), [""; 0]);
    assert!(client.rename("a.x", "|ff = do", "g").unwrap_err().contains("out of line"));
    assert_eq!(
        client.rename("a.x", "|ff = do", "ggg").unwrap()["a.x"],
        "ggg = do f\n\t f\nf = ggg"
    );
}

#[test]
fn the_outline_nests_and_symbols_are_found_in_all_files() {
    let mut client = with_text("record R { x, y } fn f(p) { let v = ");
    let outline = client.about("documentSymbol", "a.tiny", json!({})).unwrap();
    let names = |symbols: &Value| Vec::from_iter(symbols.as_array().unwrap().iter().map(|one| one["name"].clone()));
    assert_eq!(
        [
            names(&outline),
            names(&outline[0]["children"]),
            names(&outline[1]["children"])
        ],
        [["R", "f"], ["x", "y"], ["p", "v"]]
    );
    assert_eq!(
        (client.shown("a.tiny", &outline[0]["range"]), &outline[0]["kind"]),
        ("1:record R { x, y }".to_owned(), &json!(23))
    );
    let found = client.request("workspace/symbol", json!({ "query": "BX" })).unwrap();
    let locations = Value::from_iter(found.as_array().unwrap().iter().map(|one| one["location"].clone()));
    assert_eq!(client.locations(&locations), ["shapes.tiny:4:Box"]);
}

#[test]
fn a_hover_has_the_comment_above_as_plain_text() {
    let text = "1; // of the 1\n// far\n\n// ![x](y) <b>\n///    *two*\nfn f(p) { \"````\";\n}\nf(len(";
    let mut client = with_text(text);
    let hover = client.at("hover", "a.tiny", "|f(len");
    let expected = "function f\n\n`````\nfn f(p) { \"````\";\n`````\n\n\\!\\[x\\]\\(y\\) \\<b\\>\n\\*two\\*";
    assert_eq!(hover["contents"], json!({ "kind": "markdown", "value": expected }));
    assert_eq!(client.shown("a.tiny", &hover["range"]), "8:f");
    assert_eq!(client.at("hover", "a.tiny", "(|p)")["contents"]["value"], "parameter p");
    assert_eq!(
        client.at("hover", "a.tiny", "l|en")["contents"]["value"],
        "built\\-in function len"
    );
    assert_eq!(client.at("hover", "a.tiny", "|1;"), Value::Null);
}

#[test]
fn deep_nesting_gives_answers_that_a_client_can_read() {
    let grammar = r#"token W = r"[a-z]"; S = N; N = name:W "(" N? use:W ")";
        editor { scope N; define n = N.name; refer n = N.use; }"#;
    let mut client = Client::of_grammar(grammar, &("a(".repeat(20_000) + &"a)".repeat(20_000)));
    let middle = json!({ "line": 0, "character": 40_000 });
    for method in [
        "documentSymbol",
        "selectionRange",
        "foldingRange",
        "hover",
        "definition",
        "semanticTokens/full",
    ] {
        let found = client
            .about(method, "a.x", json!({ "position": middle, "positions": [middle] }))
            .unwrap();
        assert!(!found.is_null(), "{method}");
    }
}

#[test]
fn a_rename_is_refused_where_a_use_may_be_hidden() {
    let mut client = with_text("record R { x } fn f(p) { p.x; }\nlet y = ) ) f(1) ) ;\n");
    assert!(
        client
            .rename("a.tiny", "fn |f", "g")
            .unwrap_err()
            .contains("line 2 of a.tiny may use this name, but has a syntax")
    );
    assert!(
        client
            .rename("a.tiny", "{ |x", "z")
            .unwrap_err()
            .contains("not known what that is a member of")
    );
    assert!(client.rename("a.tiny", "(|p", "q").is_ok());
}

#[test]
fn no_quick_fix_deletes_several_lines() {
    let grammar = r#"skip r"\s+"; #[reserved] token N = r"[a-z]+"; P = ("select" N "from" N ";")*;"#;
    let fixes = Client::of_grammar(grammar, "selct a from t;\nselect b frm t;\n").fixes("a.x");
    assert!(
        fixes
            .iter()
            .all(|(_, text)| text.contains("a from t") && text.contains("select b")),
        "{fixes:?}"
    );
}

#[cfg(unix)]
#[test]
fn a_file_is_the_same_whatever_links_lead_to_it() {
    let folder = folder_with(&[
        ("real/lib.tiny", "fn f() {}"),
        ("real/m.tiny", "import \"../link/lib.tiny\"; f();"),
    ]);
    std::os::unix::fs::symlink(folder.join("real"), folder.join("link")).unwrap();
    let mut client = Client::tiny(&folder.join("link"));
    client.open("lib.tiny", "\nfn f() {}");
    assert_eq!(
        client.locations_at("references", "lib.tiny", "fn |f"),
        ["lib.tiny:2:f", "m.tiny:1:f"]
    );
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "removed": [{ "uri": client.uri("") }] } }),
    );
    assert_eq!(client.locations_at("references", "lib.tiny", "fn |f"), ["lib.tiny:2:f"]);
}
