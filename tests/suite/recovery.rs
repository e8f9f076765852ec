//! After a syntax error: what completed, and going on.

use tailwood::{ErrorKind, Limits};

tailwood::grammar! {
    mod script;
    skip r"\s+";
    #[reserved] #[describe("a name")] token NAME = r"[a-z]+";
    Script = stmts:Stmt*;
    Stmt = "let" name:NAME "=" value:Expr ";";
    Expr = NAME | "(" Expr ")" > #[left] Expr "+" Expr;
}

fn messages(text: &str) -> Vec<String> {
    let recovered = script::parser().recover(text).unwrap();
    recovered.forest.ast(&script::Arena::new()).unwrap();
    recovered.errors.iter().map(|error| format!("{}:{}: {}", error.line(), error.column(), error.message())).collect()
}

#[test]
fn each_error_is_reported_with_its_repair() {
    let text = "let a = (b + c;\nlet d = e;\nlet f = g ?? + h;\nlet i = j;\nlet k + l;\nlet m = n;";
    assert_eq!(
        messages(text),
        [r#"1:15: missing ")""#, r#"3:11: unexpected "??""#, r#"5:7: expected "=" instead of "+""#]
    );
    assert_eq!(messages("let a = b;"), [""; 0]);
}

#[test]
fn a_repair_may_lie_before_the_token_that_was_refused() {
    assert_eq!(messages("let a = b + let c + d;"), [r#"1:13: unexpected "let""#]);
    assert_eq!(messages("let a = b; let let c = d;").len(), 1);
}

#[test]
fn an_input_that_breaks_off_is_finished_in_the_shortest_way() {
    assert_eq!(messages("let a = (((((b +"), [r#"1:17: missing a name, ")", ")", ")", ")", ")", ";""#]);
}

#[test]
fn of_equally_cheap_repairs_the_one_that_keeps_the_text_wins() {
    let grammar = crate::load(r#"skip " "; V = r"[0-9]+" | "[" V* % "," "]";"#);
    for len in 2..10 {
        let text = format!("[{}]", "1 ".repeat(len));
        let errors = grammar.parser().recover(&text).unwrap().errors;
        assert_eq!(errors.iter().map(|error| error.message()).collect::<Vec<_>>(), vec![r#"missing ",""#; len - 1]);
    }
    let long_token = format!("[1] {}", "2".repeat(10_000));
    assert_eq!(grammar.parser().recover(&long_token).unwrap().errors[0].span(), 4..10_004);
}

#[test]
fn inserted_tokens_are_marked_in_typed_trees() {
    let (recovered, arena) = (script::parser().recover("let = a;").unwrap(), script::Arena::new());
    let name = recovered.forest.ast(&arena).unwrap().stmts[0].name;
    assert_eq!((name.is_inserted(), name.text(), name.span()), (true, "", 3..3));
    assert!(recovered.forest.tree().unwrap().to_string().contains(r#"(!missing "NAME")"#));
}

#[test]
fn with_no_budget_for_a_search_it_still_ends() {
    let recovered = script::parser().limits(Limits::new().repair(0)).recover("let a = = = b").unwrap();
    assert_eq!(
        recovered.errors.iter().map(|error| error.message()).collect::<Vec<_>>(),
        [r#"unexpected "= =""#, r#"missing ";""#]
    );
}

#[test]
fn what_completed_before_an_error_has_nodes_and_typed_trees() {
    let partial = script::parser().parse_partial("let a = b; let c = (d) + e + ;").unwrap_err();
    assert_eq!(partial.error().kind(), ErrorKind::Syntax);
    let outermost: Vec<_> = partial.outermost().iter().map(|node| (node.rule(), node.text())).collect();
    assert_eq!(outermost, [("Stmt", "let a = b;"), ("Expr", "(d) + e")]);
    let arena = script::Arena::new();
    let statements = partial.nodes().filter_map(|node| partial.at::<script::rules::Stmt>(node));
    assert_eq!(statements.map(|forest| forest.ast(&arena).unwrap().name.text()).collect::<Vec<_>>(), ["a"]);
    assert_eq!(script::parser().parse_partial("?").unwrap_err().nodes().count(), 0);
}
