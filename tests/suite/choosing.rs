//! Choosing in code, and walking.

use crate::load;
use tailwood::{Child, ErrorKind, Node};

tailwood::grammar! {
    mod c;
    skip " ";
    #[reserved] token NAME = r"[a-zA-Z]+";

    Unit = stmts:Stmt*;
    Stmt = "typedef" name:NAME ";" => Typedef
         | kind:NAME "*" name:NAME ";" => Declare
         | lhs:Expr "*" rhs:Expr ";" => Multiply
         | "call" callee:NAME "(" args:Expr* %% "," ")" ("else" fallback:Expr)? pairs:(key:NAME "=" value:Expr)* end:(";" ";") => Call;
    Expr = NAME | "(" Expr "+" Expr ")" | "[" Sum "]";
    Sum = Sum "+" Sum => Add | Expr;
}

use c::rules::{Stmt, Sum};

#[test]
fn the_user_is_asked_from_the_root_down_and_only_about_the_tree() {
    let forest = c::parse("T * a; typedef T; T * b; [a+b+c+d] * e;").unwrap();
    let mut asked = Vec::new();
    let types = Vec::from_iter(forest.nodes_of::<Stmt>().filter(|stmt| stmt.text().starts_with("typedef")));
    let tree = forest.choose(|node| {
        asked.push(node.text());
        if node.is::<Sum>() {
            return node.alternatives().last();
        }
        let is_type = types.iter().any(|typedef| typedef.span().end < node.span().start);
        node.alternatives()
            .find(|one| one.has_label(if is_type { Stmt::Declare } else { Stmt::Multiply }))
    });
    assert_eq!(asked, ["T * a;", "T * b;", "a+b+c+d", "a+b+c"]);
    let arena = c::Arena::new();
    let stmts = tree.unwrap().ast(&arena).unwrap().stmts;
    assert!(matches!(
        (&stmts[0].kind, &stmts[2].kind),
        (c::StmtKind::Multiply { .. }, c::StmtKind::Declare { .. })
    ));
}

#[test]
fn a_node_is_asked_before_its_children_even_if_its_list_comes_later() {
    let forest = load(r#"S = A ("x" | "x" "x")+; A = "a" => One | "a" "b"? => Two;"#)
        .parse("axx")
        .unwrap();
    let mut asked = Vec::new();
    let tree = forest.choose(|node| node.alternatives().last().inspect(|_| asked.push(node.rule())));
    assert_eq!(
        (asked, tree.unwrap().to_string().as_str()),
        (vec!["S", "A"], r#"(S (Two "a") "x" "x")"#)
    );
}

#[test]
fn one_empty_group_can_go_two_ways_in_one_node() {
    let forest = load(r#"S = (A | B) (A | B) "x"; A = (); B = ();"#).parse("x").unwrap();
    for (index, tree) in forest.trees().enumerate() {
        assert_eq!(forest.choose(|node| node.alternatives().nth(index)).unwrap(), tree);
    }
}

#[test]
fn a_bad_choice_is_an_error() {
    let forest = load(r#"S = A A; A = B | "a"; B = A;"#).parse("aa").unwrap();
    let undecided = forest
        .choose(|node| node.alternatives().last().filter(|_| node.span().start == 0))
        .unwrap_err();
    assert_eq!((undecided.kind(), undecided.span()), (ErrorKind::Ambiguous, 1..2));
    assert_eq!(
        forest.choose(|node| node.alternatives().next()).unwrap_err().kind(),
        ErrorKind::Cyclic
    );
    assert_eq!(
        forest.choose(|_| forest.root().alternatives().next()).unwrap_err().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn a_field_is_what_the_typed_tree_keeps() {
    let forest = c::parse("call f(a, (b+c),) else d k=v l=w;;").unwrap();
    let tree = forest.tree().unwrap();
    let node = forest.nodes_of::<Stmt>().next().unwrap();
    let stmt = tree.root().field("stmts").unwrap().as_node().unwrap();
    assert!(stmt.has_label(Stmt::Call) && !stmt.has_label(Stmt::Declare) && !stmt.is::<Sum>());
    let expected = [
        ("callee", "f"),
        ("args", "a (b+c)"),
        ("fallback", "d"),
        ("pairs", "k v l w"),
        ("value", "v w"),
        ("end", "; ;"),
        ("lhs", ""),
    ];
    for (name, texts) in expected {
        let in_tree = stmt.fields(name).into_iter().map(|child| {
            child
                .as_node()
                .map_or_else(|| child.as_token().unwrap().text(), |node| node.text())
        });
        let in_forest = node.fields(name).into_iter().map(|child| match child {
            Child::Node(node) => node.text(),
            Child::Token(token) => token.text(),
        });
        assert_eq!(
            [
                in_tree.collect::<Vec<_>>().join(" "),
                in_forest.collect::<Vec<_>>().join(" ")
            ],
            [texts; 2],
            "{name}"
        );
    }
}

#[test]
fn descendants_come_in_the_order_of_the_text_and_nodes_after_their_children() {
    let forest = c::parse("(a+b) * c; typedef T;").unwrap();
    let texts = |nodes: &mut dyn Iterator<Item = Node<'_>>| nodes.map(|node| node.text()).collect::<Vec<_>>().join("|");
    assert_eq!(texts(&mut forest.root().descendants()), "(a+b) * c;|(a+b)|a|b|c|typedef T;");
    assert_eq!(texts(&mut forest.nodes().take(6)), "a|b|(a+b)|c|(a+b) * c;|typedef T;");
    let tree = forest.tree().unwrap();
    assert!(
        tree.root()
            .descendants()
            .map(|node| node.span())
            .eq(forest.root().descendants().map(|node| node.span()))
    );
}

#[test]
fn the_forest_under_each_node_of_a_long_input_costs_only_that_node() {
    let text = "a * b;".repeat(50_000);
    let forest = c::parse(&text).unwrap();
    assert_eq!(forest.count().to_string().len(), 15_052);
    assert_eq!(
        forest
            .nodes_of::<Stmt>()
            .filter(|&stmt| forest.at::<Stmt>(stmt).unwrap().count() == 2)
            .count(),
        50_000
    );
}
