//! Choosing, explaining and drawing.

use crate::{count, load, trees};
use tailwood::{Child, ErrorKind, Limit, Reading, TreeNode, Untyped};

#[test]
fn counts_are_exact_at_any_size() {
    // The 100th Catalan number.
    assert_eq!(
        count(&load(r#"E = E E | "a";"#), &"a".repeat(101)),
        "896519947090131496687170070074100632420837521538745909320"
    );
}

#[test]
fn sugar_adds_no_ambiguity() {
    let cases = [
        (r#""a"{2,4}"#, "aa aaa aaaa", "a aaaaa"),
        (r#""a"{2,} % ",""#, "a,a a,a,a", "a a,a,"),
        (r#""a"{,2} %% ",""#, " a a, a,a a,a,", ", a,a,a"),
        (r#""a"* %% ",""#, " a a, a,a,", ", a,,"),
        (r#""a"{3}"#, "aaa", "aa aaaa"),
        (r#"("a" | "b" "c"+)+ "a"{0}"#, "a bccabc", " b"),
    ];
    for (sugar, accepted, rejected) in cases {
        let grammar = load(&format!("S = {sugar};"));
        for input in accepted.split(' ') {
            assert_eq!(count(&grammar, input), "1", "{sugar} on {input}");
        }
        for input in rejected.split(' ') {
            assert_eq!(count(&grammar, input), "0", "{sugar} on {input}");
        }
    }
}

#[test]
fn trees_come_in_the_documented_order() {
    let grammar = load(r#"S = A A => Two | "a"+ => Flat; A = "a" | "a" "a";"#);
    assert_eq!(
        trees(&grammar, "aaa"),
        [
            r#"(Two (A "a") (A "a" "a"))"#,
            r#"(Two (A "a" "a") (A "a"))"#,
            r#"(Flat "a" "a" "a")"#
        ]
    );
}

#[test]
fn empty_nodes_lie_inside_their_parents() {
    fn spans(node: TreeNode<'_>, all: &mut Vec<String>) {
        all.push(format!("{} {:?}", node.rule(), node.span()));
        for child in node.children() {
            if let Child::Node(child) = child {
                spans(child, all);
            }
        }
    }
    let grammar = load(r#"skip " "; Top = "[" Mid "]"; Mid = Nil "a" Nil "b" Nil; Nil = Void; Void = ();"#);
    let forest = grammar.parse(" [ a  b ] ").unwrap();
    for tree in [forest.tree().unwrap(), forest.trees().next().unwrap()] {
        let mut all = Vec::new();
        spans(tree.root(), &mut all);
        assert_eq!(
            all.join(", "),
            "Top 1..9, Mid 3..7, Nil 3..3, Void 3..3, Nil 4..4, Void 4..4, Nil 7..7, Void 7..7"
        );
    }
}

#[test]
fn the_ten_best_of_200_operands_need_no_enumeration() {
    let text = vec!["a"; 200].join("+");
    let forest = load(r#"E = E "+" E | "a";"#).parse(&text).unwrap();
    // Only the tree that leans left has no sum that starts later than the text. 198 trees have one such sum.
    let cost = |reading: Reading<'_>| f64::from(reading.index() == 0 && reading.span().start > 0);
    let best = forest.best_by(10, cost).unwrap();
    assert_eq!(
        best.iter().map(|ranked| ranked.cost).collect::<Vec<_>>(),
        [0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
    );
    assert!(best[0].tree.to_string().starts_with(&"(E ".repeat(200)));
}

#[test]
fn costs_that_cannot_be_ranked_are_refused() {
    let forest = load(r#"S = S | "a";"#).parse("a").unwrap();
    assert_eq!(
        [f64::NAN, -1.0].map(|cost| forest.best_by(1, |_| cost).unwrap_err().kind()),
        [ErrorKind::Usage, ErrorKind::Cyclic]
    );
    assert_eq!(forest.best(3)[2].tree.to_string(), r#"(S (S (S "a")))"#);
}

#[test]
fn every_ambiguous_node_is_listed_shortest_first() {
    let forest = load(r#"E = E "+" E | "a";"#).parse("a+a+a+a").unwrap();
    let found: Vec<_> = forest
        .ambiguities()
        .iter()
        .map(|node| (node.span(), node.alternatives().count()))
        .collect();
    assert_eq!(found, [(0..5, 2), (2..7, 2), (0..7, 3)]);
    assert_eq!(forest.at::<Untyped>(forest.ambiguities()[1]).unwrap().count(), 2);
}

#[test]
fn a_picture_has_each_shared_node_once_and_marks_ambiguity() {
    let forest = load(r#"E = E "+" E => Add | "a" => Atom;"#).parse("a+a+a").unwrap();
    let dot = forest.to_dot().unwrap();
    let svg = forest.to_svg().unwrap();
    assert_eq!(
        [
            dot.matches("\"Atom\"").count(),
            dot.matches("doubleoctagon").count(),
            dot.matches("->").count()
        ],
        [3, 1, 17]
    );
    assert_eq!(
        [
            svg.matches(">Atom<").count(),
            svg.matches("class=\"ambiguous\"").count(),
            svg.matches("<path").count()
        ],
        [3, 1, 17]
    );
}

#[test]
fn input_text_stays_text() {
    let text = "</text>&lt;\"\\N\n\x1b\u{fffe}";
    let forest = load(r#"S = r"(?s).+";"#).parse(text).unwrap();
    assert!(
        forest
            .to_svg()
            .unwrap()
            .contains(r#">"&lt;/text&gt;&amp;lt;\"\\N\n\u001b\ufffe"</text>"#)
    );
    assert!(
        forest
            .to_dot()
            .unwrap()
            .contains(r#"label="\"</text>&amp;lt;\\\"\\\\N\\n\\u001b\\ufffe\"""#)
    );
    let json: serde_json::Value = serde_json::from_str(&forest.tree().unwrap().to_json()).unwrap();
    assert_eq!(json["children"][0]["text"], text);
}

#[test]
fn a_forest_too_large_to_draw_is_refused() {
    let text = "a".repeat(60);
    let forest = load(r#"S = I*; I = "a" | "a" "a";"#).parse(&text).unwrap();
    assert_eq!(
        [forest.to_dot(), forest.to_svg()].map(|picture| picture.unwrap_err().kind()),
        [ErrorKind::Limit(Limit::DrawingSize); 2]
    );
}

#[test]
fn skipped_text_comes_piece_by_piece() {
    let forest = load(r#"skip r"\s+"; skip r"//.*"; S = "a"*;"#)
        .parse(" // one\na a// two")
        .unwrap();
    assert_eq!(forest.skipped(forest.tokens().next()), [" ", "// one", "\n"]);
    assert_eq!(forest.skipped(None), ["// two"]);
}

#[test]
fn thousands_of_forests_outlive_their_grammar_and_cross_threads() {
    let texts: Vec<String> = (1..=3000).map(|len| "a".repeat(len % 9 + 1)).collect();
    let grammar = load(r#"E = E E | "a";"#);
    let halves = std::thread::scope(|scope| {
        let parse = |half| {
            texts
                .iter()
                .skip(half)
                .step_by(2)
                .map(|text| grammar.parse(text).unwrap())
                .collect::<Vec<_>>()
        };
        [0, 1]
            .map(|half| scope.spawn(move || parse(half)))
            .map(|thread| thread.join().unwrap())
    });
    drop(grammar);
    for forest in halves.iter().flatten() {
        assert_eq!(
            forest.count(),
            [1, 1, 2, 5, 14, 42, 132, 429, 1430][forest.tokens().count() - 1]
        );
    }
}

#[test]
fn a_reading_has_fields_and_a_child_has_its_text() {
    let grammar = load(r#"E = name:r"[a-z]" => Name | lhs:E op:("+" | "*") rhs:E => Binary | "[" items:E* % "," "]";"#);
    let forest = grammar.parse("a+b*[c,d]").unwrap();
    let operator = |reading: &Reading<'_>| reading.field("op").map(|op| op.text().to_owned());
    let mut lists = Vec::new();
    let kept = forest.filter(|reading| {
        lists.extend(reading.fields("items").iter().map(|item| (item.text(), item.span())));
        reading.field("name").is_none_or(|name| name.text() != "x")
    });
    assert_eq!(
        (kept.unwrap().count().to_string(), lists),
        ("2".to_owned(), vec![("c", 5..6), ("d", 7..8)])
    );
    assert!(
        forest
            .filter(|reading| reading.field("name").is_none_or(|name| name.text() != "b"))
            .is_none()
    );

    for (tree, wanted) in forest.trees().zip([("+", "a"), ("*", "a+b")]) {
        let root = tree.root();
        assert_eq!((&*operator(&root).unwrap(), root.field("lhs").unwrap().text()), wanted);
    }
    let children = forest.root().children();
    assert_eq!(
        children.iter().map(|child| child.text()).collect::<Vec<_>>(),
        ["a", "+", "b*[c,d]"]
    );
}

#[test]
fn a_span_that_completes_hundreds_of_rules_has_one_node_for_each() {
    let names: Vec<String> = (0..200).map(|n| format!("A{n}")).collect();
    let rules: String = names.iter().map(|name| format!(r#"{name} = "a" | "a" "b"; "#)).collect();
    let grammar = crate::load(&format!("S = I I; I = {}; {rules}", names.join(" | ")));
    let forest = grammar.parse("aab").unwrap();
    assert_eq!(forest.count(), 200 * 200);
    assert_eq!(forest.nodes().count(), 1 + 2 * (1 + 200));
}
