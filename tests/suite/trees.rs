//! Owned trees, visitors, derives and lines.

use crate::support::numbers::Numbers;
use crate::support::sugared::{Flavour, Sugared};
use std::ops::Range;
use tailwood::analysis::Generator;
use tailwood::{ErrorKind, Limit, Lines, OwnedToken, Place, Token, Unit, Walk};

/// One grammar with every shape of field.
macro_rules! shapes {
    ($name:ident $($options:tt)*) => {
        tailwood::grammar! {
            mod $name;
            #![visit]
            #![derive(Clone, Hash, serde::Serialize)]
            $($options)*
            skip r"\s+";
            #[reserved] token NAME = r"[a-z]+";

            File = Item* %% ";";
            #[serde(rename_all = "lowercase")]
            Item = "let" #[serde(rename = "id")] name:NAME ("=" value:Expr)?                => Let
                 | #[serde(rename = "map")] "{" entries:(key:NAME ":" value:Expr)* "}"      => Table
                 | pairs: #[serde(rename = "all")] ("[" Expr "," Twice<Word> "]")+          => Pairs
                 | "<" (Word | "!" Expr => Not | "." "." => Dots){0,3} ">"                  => Mixed
                 | "r" (a:NAME ("from" b:Word)?)? ":" c:NAME marks:("+" | "-")* gap:("(" ")")? => Raise
                 | "pass";
            Twice<T> = T T;
            Word = #[serde(rename = "text")] name:NAME;
            Expr = Word | "(" Expr ")" => Paren > #[left] lhs:Expr "+" rhs:Expr => Add;
        }
    };
}

shapes!(borrowed);
shapes!(owned #![owned] #![derive(serde::Deserialize)]);

#[test]
fn owned_and_arena_trees_agree_with_each_other_and_the_untyped_tree() {
    let mut nodes = 0;
    for text in Generator::new(&owned::parser(), 13).max_tokens(40).take(400) {
        let arena = borrowed::Arena::new();
        let tree = owned::parse(&text).unwrap().tree().unwrap();
        let kept: owned::File = tree.eval().unwrap();
        let lent = borrowed::parse(&text).unwrap().ast(&arena).unwrap();
        assert_eq!(format!("{kept:?}"), format!("{lent:?}"));
        let json = serde_json::to_string(lent).unwrap();
        assert_eq!(serde_json::from_str::<owned::File>(&json).unwrap(), kept);
        assert_eq!(serde_json::to_string(&kept).unwrap(), json);

        let spans = |rule| {
            Vec::from_iter(
                tree.root()
                    .descendants()
                    .filter(|node| node.rule() == rule)
                    .map(|node| node.span()),
            )
        };
        assert_eq!(
            Vec::from_iter(kept.descendants::<owned::Expr>().map(|node| node.span.clone())),
            spans("Expr")
        );
        assert_eq!(
            Vec::from_iter(lent.descendants::<borrowed::Word>().map(|node| node.span.clone())),
            spans("Word")
        );
        let tokens: Vec<Range<usize>> = kept.descendants::<OwnedToken>().map(OwnedToken::span).collect();
        assert!(tokens.is_sorted_by_key(|span| span.start) && lent.descendants::<Token>().map(Token::span).eq(tokens));
        nodes += spans("Expr").len();
    }
    assert!(nodes > 400);
}

fn load(text: &str) -> owned::File {
    owned::parse(text).unwrap().eval().unwrap()
}

#[test]
fn attributes_reach_rules_variants_and_fields() {
    let json = serde_json::to_value(load("let a = b; {}; [a, b c]")).unwrap();
    let kinds: Vec<_> = json["fields"].as_array().unwrap().iter().map(|item| &item["kind"]).collect();
    assert_eq!(
        kinds[0]["let"]["id"],
        serde_json::json!({"text": "a", "span": {"start": 4, "end": 5}, "inserted": false})
    );
    assert_eq!(kinds[0]["let"]["value"]["kind"]["Word"]["text"]["text"], "b");
    assert!(kinds[1]["map"].is_object() && kinds[2]["pairs"]["all"].is_array());
}

#[test]
fn a_group_with_several_names_goes_by_the_first() {
    let owned::ItemKind::Raise { a: Some(group), c, .. } = load("r x from y : z").0.remove(0).kind else {
        panic!("no group")
    };
    assert_eq!((group.a.text(), group.b.unwrap().name.text(), c.text()), ("x", "y", "z"));
}

#[test]
fn trees_compare_apart_from_their_spans() {
    let texts = [
        "let a = b + c",
        "let a = (b + c)",
        "let a",
        "let b",
        "r : a + -",
        "r : a +",
        "r : a ( )",
        "r : a",
        "<..>",
        "<>",
        "pass",
    ];
    for (first, second) in texts.iter().flat_map(|first| texts.iter().map(move |second| (first, second))) {
        assert_eq!(
            load(first).same_as(&load(&format!("  {second}"))),
            first == second,
            "{first} and {second}"
        );
    }
}

#[test]
fn a_visitor_enters_leaves_passes_and_stops() {
    struct Trace(String);
    impl<'a> owned::visit::Visitor<'a> for Trace {
        fn visit_expr(&mut self, expr: &'a owned::Expr) -> Walk {
            self.0 += "<";
            if matches!(expr.kind, owned::ExprKind::Paren(_)) {
                Walk::Past
            } else {
                Walk::Into
            }
        }
        fn leave_expr(&mut self, _: &'a owned::Expr) {
            self.0 += ">";
        }
        fn visit_item(&mut self, item: &'a owned::Item) -> Walk {
            if item.kind == owned::ItemKind::Pass {
                Walk::Stop
            } else {
                Walk::Into
            }
        }
        fn visit_token(&mut self, token: &'a OwnedToken) {
            self.0 += token.text();
        }
    }
    let mut trace = Trace(String::new());
    load("let a = b + (c); pass; let d").walk(&mut trace);
    assert_eq!(trace.0, "a<<b><>");
}

tailwood::grammar! {
    mod shallow;
    #![owned(depth = 3)]
    Nest = "(" Nest* ")";
}

#[test]
fn depth_is_limited_when_owned_and_no_walk_recurses() {
    assert!(shallow::parse("(()(()()())())").unwrap().eval().is_ok());
    let error = shallow::parse("(((())))").unwrap().eval().unwrap_err();
    assert_eq!((error.kind(), error.span()), (ErrorKind::Limit(Limit::Depth), 8..8));

    let sum = |terms: usize| format!("let a = b{}", " + b".repeat(terms - 1));
    let deepest = load(&sum(997));
    assert!(deepest.clone() == deepest && format!("{deepest:?}").len() > 997);
    assert_eq!(
        owned::parse(&sum(998)).unwrap().eval().unwrap_err().kind(),
        ErrorKind::Limit(Limit::Depth)
    );
    crate::on_small_stack(move || {
        let arena = borrowed::Arena::new();
        let text = sum(50_000);
        let file = borrowed::parse(&text).unwrap().ast(&arena).unwrap();
        assert!(file.descendants::<borrowed::Word>().count() == 50_000 && file.same_as(file));
    });
}

tailwood::grammar! {
    mod mixed;
    #![owned]
    #![visit]
    skip " ";
    Row = first:Number rest:Cells;
    Number -> u32 = digits:r"[0-9]+" =>? { digits.text().parse::<u32>() };
    Cells -> Vec<Cell> = cells:Cell* => { cells };
    Cell = "x";
}

#[test]
fn actions_work_in_owned_trees() {
    let row: mixed::Row = mixed::parse("7 x x").unwrap().eval().unwrap();
    assert_eq!(std::thread::spawn(move || (row.first, row.rest.len())).join().unwrap(), (7, 2));
}

tailwood::grammar! {
    mod published;
    #![owned]
    #![visit]
    include "../grammars/antlr/Calc.g4";
}

#[derive(Clone)]
struct Sign(char);

tailwood::grammar! {
    mod external;
    #![visit]
    #![token_type(Sign)]
    extern token SIGN;
    Option = Token* Walk?;
    Token = SIGN;
    Walk = "!" Box;
    Box = "?";
}

#[test]
fn visiting_works_with_any_lexer_and_any_names() {
    let program = published::parse("print 1 + 2, x;").unwrap().eval().unwrap();
    assert_eq!(program.descendants::<published::Expr>().count(), 4);

    let mut parser = external::parser().tokens("ab");
    let arena = external::Arena::new();
    for (at, sign) in "ab".char_indices() {
        parser.push(external::terminals::SIGN, Sign(sign), at..at + 1).unwrap();
    }
    let tree = parser.finish().unwrap().ast(&arena).unwrap();
    assert_eq!(
        tree.descendants::<tailwood::ExternToken<Sign>>()
            .map(|token| token.value.0)
            .collect::<String>(),
        "ab"
    );
}

#[test]
fn places_and_offsets_are_inverse_in_every_unit() {
    let text = "aé\r\n😀b\rc\n";
    let lines = Lines::new(text);
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(|line| lines.line(line)),
        [None, Some("aé"), Some("😀b"), Some("c"), Some(""), None]
    );
    for (unit, column) in [(Unit::Chars, 2), (Unit::Utf16, 3), (Unit::Bytes, 5)] {
        assert_eq!(lines.place_in(9, unit), Place { line: 2, column });
        for offset in [0, 1, 3, 5, 9, 10, 11, 12, 13] {
            assert_eq!(lines.offset(lines.place_in(offset, unit), unit), Some(offset));
        }
        assert_eq!(lines.offset(Place { line: 1, column: 99 }, unit), Some(3));
    }
    assert_eq!(
        [2, 4, 99].map(|offset| lines.place(offset)),
        [1, 3, 13].map(|offset| lines.place(offset))
    );
}

#[test]
fn control_characters_of_a_grammar_stay_text() {
    let is_clean = |text: String| !text.contains(['\u{1b}', '\u{ffff}', '\u{202e}']) && text.contains("\\u{");
    let described = crate::load(r#"#[describe("\u{1b}[2J")] token A = r"a+"; S = A;"#);
    assert!(is_clean(described.parse("b").unwrap_err().to_string()));
    assert!(is_clean(described.parser().recover("").unwrap().errors[0].to_string()));
    assert!(is_clean(
        r#"include "\u{1b}[2J.tw";"#.parse::<tailwood::Grammar>().unwrap_err().to_string()
    ));
    let named = tailwood::Grammar::new("S\u{ffff}\u{202e} -> 'a'", tailwood::Format::Nltk).unwrap();
    let forest = named.parse("a").unwrap();
    assert!(is_clean(forest.to_svg().unwrap()) && is_clean(forest.tree().unwrap().to_string()));
}

/// Checks the modules `lent` and `kept` of the block around it on every short text, and adds up the nodes.
const AGREE: &str = r#"
    for text in (1..128_u32).map(|bits| format!("{bits:b}")[1..].replace('0', "a").replace('1', "b")) {
        let (Ok(forest), arena) = (kept::parse(&text), lent::Arena::new()) else { continue };
        let (tree, owned): (_, kept::R0) = (forest.tree().unwrap(), forest.eval().unwrap());
        let borrowed = lent::parse(&text).unwrap().ast(&arena).unwrap();
        assert_eq!(format!("{owned:?}"), format!("{borrowed:?}"));
        let spans = tree.root().descendants().filter(|node| node.rule() == "R0").map(|node| node.span());
        assert!(owned.descendants::<kept::R0>().map(|node| node.span.clone()).eq(spans), "{text}");
        let json = serde_json::to_string(&owned).unwrap();
        assert_eq!(serde_json::to_string(&serde_json::from_str::<kept::R0>(&json).unwrap()).unwrap(), json);
        nodes += 1 + borrowed.descendants::<lent::R0>().count();
    }"#;

#[test]
#[ignore = "runs rustc on 80 grammars"]
fn owned_and_arena_trees_agree_on_random_grammars() {
    let mut numbers = Numbers(13);
    let mut program = "#![allow(warnings)]\nfn main() { let mut nodes = 0;\n".to_owned();
    let texts = [Flavour::Plain, Flavour::Levels]
        .into_iter()
        .cycle()
        .map(|flavour| Sugared::random(&mut numbers, flavour).text());
    for text in texts.filter(|text| text.parse::<tailwood::Grammar>().is_ok()).take(40) {
        let module = |head: &str| format!("tailwood::grammar! {{ mod {head} #![ordered] #![visit] {text} }}\n");
        let kept = module("kept; #![owned] #![derive(serde::Serialize, serde::Deserialize)]");
        program += &format!("{{ {} {kept} {AGREE} }}\n", module("lent;"));
    }
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("random_trees.rs");
    std::fs::write(&path, program + "assert!(nodes > 500, \"{nodes}\"); }\n").unwrap();
    trybuild::TestCases::new().pass(path);
}

tailwood::grammar! {
    mod guests;
    #![owned]
    #![visit]
    Visitor = "v" other:VisitorMut;
    VisitorMut = "m";
}

#[test]
fn a_rule_may_have_the_name_of_a_visitor() {
    struct Count(usize);
    impl guests::visit::Visitor<'_> for Count {
        fn leave_visitor_mut(&mut self, _: &guests::VisitorMut) {
            self.0 += 1;
        }
    }
    let tree: guests::Visitor = guests::parse("vm").unwrap().eval().unwrap();
    let mut count = Count(0);
    tree.walk(&mut count);
    assert_eq!(count.0, 1);
}
