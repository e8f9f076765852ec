//! The cases of `tests/cases/derivations.json`, from a grammar loaded at run time and through `grammar!`.

use crate::{count, load};
use serde_json::Value;

fn cases() -> Vec<Value> {
    serde_json::from_str(include_str!("../cases/derivations.json")).unwrap()
}

fn inputs(case: &Value) -> impl Iterator<Item = (&str, &str)> {
    case["trees"].as_object().unwrap().iter().map(|(input, trees)| (input.as_str(), trees.as_str().unwrap()))
}

#[test]
fn loaded_at_run_time() {
    for case in cases() {
        let text = case["grammar"].as_str().unwrap();
        if case["grammar_error"] == true {
            assert!(text.parse::<tailwood::Grammar>().is_err(), "{text}");
            continue;
        }
        for (input, expected) in inputs(&case) {
            assert_eq!(count(&load(text), input), expected, "{text} on {input:?}");
        }
    }
}

/// A grammar's text, and a function that gives the count of an input and its typed trees.
type Compiled = (&'static str, fn(&str) -> (String, Vec<String>));

macro_rules! compiled {
    ($($name:ident { $($grammar:tt)* })*) => {
        $(tailwood::grammar! { mod $name; $($grammar)* })*

        const COMPILED: &[Compiled] = &[$((stringify!($($grammar)*), |input| {
            let Ok(forest) = $name::parse(input) else { return ("0".to_owned(), Vec::new()) };
            let arena = $name::Arena::new();
            assert_eq!(forest.ast(&arena).is_ok(), forest.count() == 1);
            (forest.count().to_string(), forest.asts(&arena).map(|ast| format!("{:?}", ast.unwrap())).collect())
        })),*];
    };
}

#[test]
fn through_the_macro() {
    let squeezed = |text: &str| text.replace(char::is_whitespace, "");
    for case in cases().iter().filter(|case| case["grammar_error"] != true) {
        let text = case["grammar"].as_str().unwrap();
        let (_, run) = COMPILED.iter().find(|(compiled, _)| squeezed(compiled) == squeezed(text)).expect(text);
        for (input, expected) in inputs(case) {
            let (count, asts) = run(input);
            assert_eq!(count, expected, "{text} on {input:?}");
            if expected != "infinite" {
                assert_eq!(asts.len().to_string(), expected, "{text} on {input:?}");
            }
        }
    }
}

compiled! {
    nullable_beside_unit_rule {
        Line = Wrap Pad "!"; Wrap = Core; Core = Core Pad "^" | "v"; Pad = () | Pad "_";
    }
    row_nullables {
        Row = Cell Cell Cell; Cell = "k" | Gap; Gap = ();
    }
    right_recursion_before_nullable {
        Nest = "<" Nest Nil | "."; Nil = ();
    }
    optional_tail_start_rule {
        Doc = Bit*; Bit = "w" | "{" Doc "}"?;
    }
    order_alternatives_must_not {
        Top = Pile "."; Pile = Pile "o" | ();
    }
    empty_alternative_on_both {
        Top = Opt "t" Opt; Opt = "t" | ();
    }
    ambiguity_behind_unit_rules {
        Sum = Join | Unit; Join = Sum "&" Sum; Unit = "u";
    }
    two_splits_adjacent_rules {
        Top = Duo "!"; Duo = Run Run; Run = "m" | "m" "m";
    }
    ambiguity_inside_list_check {
        Top = Slot+; Slot = Bare | Maybe | Tagged; Bare = "7"; Maybe = "7" "%"?; Tagged = "7" "%";
    }
    dangling_else_unresolved {
        skip r" +"; Cmd = "when" Cmd | "when" Cmd "or" Cmd | "go";
    }
    unit_cycle {
        Loop = Loop | "c";
    }
    empty_cycle {
        Outer = Inner?; Inner = Outer;
    }
    adjacent_optionals {
        Hex = "h"? "h"? "h"? "h";
    }
    longest_acceptable_token_wins {
        Top = Head? Rest; Head = r"[xy]"; Rest = r"x?y";
    }
    no_backtracking_into_an {
        Top = "xy" "y" | "x" "yy";
    }
    pattern_takes_its_longest {
        Top = (Lo | Hi)+; Lo = r"p|pq"; Hi = "q";
    }
    keyword_boundaries {
        skip r" +"; Decl = "var" "pub"? Name; Name = r"[a-z]+";
    }
    token_overlaps_skipped_text {
        skip r" +"; Top = "go" | "go ";
    }
    same_first_tree_on {
        Top = Entry+; Entry = "k" ":" Val | "k" ":" | Val; Val = "1";
    }
    empty_nodes_beside_skipped {
        skip r" +"; Top = "[" Mid "]"; Mid = Lead "ab" Trail; Lead = "+" | (); Trail = "-" | ();
    }
    operators_behind_another_rule {
        Ex = Bin | "n"; Bin = Ex "+" Ex | Ex "*" Ex;
    }
    prefix_operator_on_right {
        Ex = Ex "^" Ex | "~" Ex | "n";
    }
    empty_rule_at_end {
        skip r" +"; Cmd = "when" Cmd End | "when" Cmd "or" Cmd | "go"; End = ();
    }
    right_recursion_ending_in {
        Rest = "r" Rest | ();
    }
    many_optionals_stay_linear {
        Flags = "a"? "b"? "c"? "d"? "e"?;
    }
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
