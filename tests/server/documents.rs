//! Documents: their trees, pieces, repairs and completion.

use crate::example::tiny::{self, rules};
use crate::numbers::Numbers;
use crate::{MAIN, load};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use tailwood::__private::Boundaries;
use tailwood::{Document, ErrorKind, Limit, Limits, Parser, Piece, TextEdit};

#[path = "../suite/support/documents.rs"]
mod checks;
pub use checks::check_document;

fn pieces<R>(document: &Document<R>) -> String {
    let show = |piece: Piece<'_>| match &piece {
        Piece::Token(token) if token.is_inserted() => format!("+{}", token.name()),
        Piece::Token(token) => token.text().to_owned(),
        Piece::Skipped(skip) => format!("<{}>", skip.name.unwrap_or_default()),
        _ => format!("-{}", piece.text()),
    };
    Vec::from_iter(document.pieces().map(show)).join(" ")
}

#[test]
fn a_document_outlives_its_grammar_and_its_text_and_goes_to_another_thread() {
    let document = load(r#"S = "é"+ "!";"#).parser().document("éé".to_owned());
    let shown = std::thread::spawn(move || (pieces(&document), document.complete_at(4).unwrap().terminals.len()));
    assert_eq!(shown.join().unwrap(), (r#"é é +"!""#.to_owned(), 2));
}

#[test]
fn each_element_knows_its_place() {
    let text = "fn f(a, b: R) { // c\n new R { x: 1 }; }";
    let document = tiny::parser().document(text);
    check_document(&document, text);
    let b = document.token_at(8).unwrap();
    let parameter = b.parent().unwrap();
    assert_eq!(
        (b.text(), b.field_name(), parameter.rule(), parameter.field_name()),
        ("b", Some("name"), "Param", Some("params"))
    );
    let comma = parameter.previous_sibling().unwrap();
    assert_eq!(
        (comma.text(), comma.field_name(), parameter.next_sibling().unwrap().text()),
        (",", None, ")")
    );
    assert!(document.token_at(17).is_none() && document.node_around(17..18).is::<rules::Block>());
    let new = document.node_around(text.find('x').unwrap()..text.len() - 6);
    assert!(new.has_label(rules::Expr::New) && new.field("field").unwrap().text() == "x");
    assert_eq!(document.lines().place(new.span().start).line, 2);

    let arena = tiny::Arena::new();
    assert_eq!(
        parameter
            .tree::<rules::Param>()
            .unwrap()
            .ast(&arena)
            .unwrap()
            .ty
            .unwrap()
            .text(),
        "R"
    );
    assert_eq!(document.tree().unwrap().ast(&arena).unwrap().items.len(), 1);
    assert!(parameter.tree::<rules::Block>().is_none());
}

#[test]
fn nodes_say_what_recovery_did_to_them() {
    let document = tiny::parser().document("1; {\n  let a = ;\n  4; 5;\n  2 :; // c\n  3;");
    assert_eq!(
        pieces(&document),
        r#"1 ; <> { <> let <> a <> = +NUMBER <> ; <> 4 ; <> 5 ; <> 2 <> -: ; <> <COMMENT> <> 3 ; +"}""#
    );
    let nodes = document.root().descendants().filter_map(|element| element.as_node());
    let marked = nodes
        .filter(|node| node.is_repaired())
        .map(|node| (node.rule(), node.is_inserted(), node.is_unfinished()));
    let expected = [
        ("Stmt", false, true),
        ("Block", false, true),
        ("Stmt", false, false),
        ("Expr", true, true),
        ("Stmt", false, false),
    ];
    assert_eq!(Vec::from_iter(marked), expected);
}

#[test]
fn of_several_trees_it_has_the_ordered_one() {
    let grammar = load(r#"S = (E ";")*; E = E "-" E | "n";"#);
    let text = "n-n-n;n;n-n-n-n;";
    let document = grammar.parser().document(text);
    assert_eq!(
        document.tree().unwrap().to_string(),
        grammar.parse(text).unwrap().ordered().tree().unwrap().to_string()
    );
    assert_eq!(
        Vec::from_iter(document.ambiguity_errors().iter().map(|error| error.span())),
        [0..5, 8..13]
    );
    assert!(
        document.errors().is_empty() && grammar.parser().ordered(true).document(text).ambiguity_errors().is_empty()
    );
}

#[test]
fn where_a_limit_stops_it_the_rest_is_deleted() {
    let text = "let é = 1; // c\n".repeat(2_000);
    for work in [0, 5_000, 20_000] {
        let document = tiny::parser().limits(Limits::new().work(work)).document(&text);
        check_document(&document, &text);
        assert_eq!(document.errors()[0].kind(), ErrorKind::Limit(Limit::Work));
        assert!(document.root().is_unfinished() && document.tree().is_none());
        assert_eq!(document.root().descendants().count() > 100, work > 0);
        assert!(pieces(&document).ends_with("-let <> -é <> -= <> -1 -; <> <COMMENT> <>"));
    }
    for limits in [
        Limits::new().cancel_on(Arc::new(AtomicBool::new(true))),
        Limits::new().memory(0),
    ] {
        let document = tiny::parser().limits(limits).document(&text);
        check_document(&document, &text);
        assert!(document.root().is_unfinished());
    }
}

#[test]
fn a_grammar_that_cannot_read_text_still_gives_a_document() {
    for grammar in [
        "extern token T; S = T;",
        "token T = fn missing; S = T;",
        r#"S = &{ missing } "t";"#,
    ] {
        let document = load(grammar).parser().document("t é");
        assert_eq!(
            (pieces(&document), document.errors()[0].kind()),
            ("-t é".to_owned(), ErrorKind::Usage)
        );
        assert!(document.complete_at(0).is_err());
    }
}

fn mended<R>(parser: &Parser<'_, R>, text: &str) -> String {
    TextEdit::apply(parser.document(text).errors().iter().flat_map(|error| error.edits()), text)
}

#[test]
fn a_repair_is_edits_of_the_text() {
    let words = load(r#"skip r"\s+"; skip r"/\*([^*]|\*[^/])*\*/"; token W = r"[a-zé]+"; S = ("say" W W ";")*;"#);
    assert_eq!(mended(&words.parser(), "say é,é;"), "say é é;");
    assert_eq!(mended(&words.parser(), "say é é; /* open"), "say é é; /* open*/");
    assert_eq!(mended(&tiny::parser(), "print(\"hello"), "print(\"hello\");");
    assert_eq!(
        mended(&words.parser(), "say é ,/* kept */, é; say a b;"),
        "say é /* kept */ é; say a b;"
    );
    let letters = load(r#"S = "(" r"'[^']'" ")";"#);
    assert_eq!(mended(&letters.parser(), "()"), "('a')");
    let lines = load(r#"#![indentation] S = L*; L = "x" NEWLINE | "if" "x" ":" NEWLINE INDENT L+ DEDENT;"#);
    assert_eq!(mended(&lines.parser(), "if x\n  x\n"), "if x:\n  x\n");
    assert_eq!(mended(&lines.parser(), "x\n: x\n"), "x\nx\n");
    let blocks = load(r#"#![blocks] skip r"\s+"; S = B; B = OPEN ("x" | "do" B "!"?)+ %% NEXT CLOSE;"#);
    let shifted = mended(&blocks.parser(), "do\n    x\n    x\n   x\nx");
    assert!(blocks.parse(&shifted).is_ok(), "{shifted:?}");
}

#[test]
fn the_edits_of_random_slips_give_a_text_that_parses() {
    let mut numbers = Numbers(5);
    let parser = tiny::parser();
    let [mut broken, mut healed] = [0, 0];
    for _ in 0..400 {
        let mut text = MAIN.replace("door", "tür");
        let start = text.floor_boundary(numbers.below(text.len()));
        let end = text.ceil_boundary(start + numbers.below(3));
        let slip = *numbers.pick(&["", "", "\"", ")", "{", " é ", ","]);
        text.replace_range(start..end, slip);
        if parser.parse(&text).is_err() {
            broken += 1;
            healed += usize::from(parser.parse(&mended(&parser, &text)).is_ok());
        }
    }
    assert!(broken > 200 && healed * 100 >= broken * 90, "{healed} of {broken}");
}

#[test]
fn completion_says_what_a_token_would_fill() {
    let grammar = load(
        r#"skip " "; token N = r"[a-z]+"; S = Stmt*; Name = N;
        Stmt = "LET" name:N ";" => Let | "SAY" what:N ";" => Say | "USE" (key:N "=" value:Name)+ % "," ";" => Use;"#,
    );
    let slots = |text: &str| {
        let slots = grammar.parser().document(text).complete_at(text.len()).unwrap().slots;
        let show = |slot: tailwood::Slot| {
            format!(
                "{}::{}.{} {}",
                slot.rule,
                slot.label.unwrap_or_default(),
                slot.field.unwrap_or_default(),
                slot.child
            )
        };
        Vec::from_iter(slots.into_iter().map(show))
    };
    assert_eq!(slots("LET "), ["Stmt::Let.name N"]);
    assert_eq!(slots("LET ; ; SAY x"), ["Stmt::Say.what N"]);
    assert_eq!(slots("USE a = b, "), ["Stmt::Use.key N"]);
    assert_eq!(slots("USE a = "), ["Name::. N", "Stmt::Use.value Name"]);
    assert_eq!(slots("USE a = b "), [r#"Stmt::Use. ";""#, r#"Stmt::Use. ",""#]);
}

/// In a valid text, each token stands in one of the slots that were foretold, and so does each node that it starts.
#[test]
fn slots_foretell_the_tree() {
    let document = tiny::parser().document(MAIN);
    for token in document.pieces().filter_map(|piece| piece.as_token()) {
        let prefix = tiny::parser().document(format!("{} ", &MAIN[..token.span().start]));
        let slots = prefix.complete_at(token.span().start + 1).unwrap().slots;
        let started = token.ancestors().take_while(|node| node.span().start == token.span().start);
        for (child, name) in [(*token, token.name())]
            .into_iter()
            .chain(started.map(|node| (*node, node.rule())))
        {
            let Some(parent) = child.parent() else { continue };
            let wanted = (parent.rule(), parent.label(), child.field_name(), name);
            let mut found = slots
                .iter()
                .map(|slot| (&*slot.rule, slot.label.as_deref(), slot.field.as_deref(), &*slot.child));
            assert!(found.any(|slot| slot == wanted), "{wanted:?} at {token:?}");
        }
    }
}

/// The lexer calls its function at each token that it reads, which a search for repairs does again and again.
#[test]
fn completion_in_a_document_searches_for_no_repair() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let word = |text: &str| {
        CALLS.fetch_add(1, Ordering::Relaxed);
        text.starts_with('é').then_some(2)
    };
    let grammar = load(r#"skip r"\s+"; token W = fn word; S = (W "(" W* % "," ")" ";")*;"#);
    let grammar = grammar.with_function("word", word).unwrap();
    let text = ("é(é, é);\n".repeat(5) + "é(é é é;\n").repeat(20) + "é(";
    let document = grammar.parser().document(&text);
    let recovering = CALLS.swap(0, Ordering::Relaxed);
    let completion = document.complete_at(text.len()).unwrap();
    let completing = CALLS.load(Ordering::Relaxed);
    assert!(2 * completing < recovering, "{completing} calls, after {recovering}");
    assert_eq!(completion, grammar.parser().complete_at(&text, text.len()).unwrap());
    assert_eq!(completion.terminals.len(), 2);
}
