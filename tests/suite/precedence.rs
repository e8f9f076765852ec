//! Precedence, against an independent precedence-climbing parser.

use crate::support::brute_force::Chart;
use crate::support::numbers::Numbers;
use crate::support::random::{all_inputs, check, grammars, scaled};
use crate::{count, load, trees};
use std::cell::Cell;
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Prefix,
    Postfix,
    Infix,
    /// `a ? b : c`.
    Ternary,
    /// `a [ b ]`.
    Index,
    /// `if a then b`.
    Conditional,
}

struct Operator {
    sort: Sort,
    name: String,
    /// Higher binds tighter.
    power: usize,
    side: Side,
}

fn random_table(numbers: &mut Numbers) -> (Vec<Operator>, String) {
    use Sort::*;
    let mut table = Vec::<Operator>::new();
    let mut text = r#"skip " "; E = "n" | "(" E ")""#.to_owned();
    for power in (0..1 + numbers.below(5)).rev() {
        let sorts: Vec<Sort> = (0..1 + numbers.below(3))
            .map(|_| *numbers.pick(&[Prefix, Postfix, Infix, Infix, Infix, Ternary, Index, Conditional]))
            .collect();
        let opens_left = sorts.iter().any(|sort| !matches!(sort, Prefix | Conditional));
        let opens_right = sorts.iter().any(|sort| !matches!(sort, Postfix | Index));
        let is_infix = sorts.iter().all(|sort| matches!(sort, Infix | Ternary));
        let side = *numbers.pick(&[
            Side::Left,
            Side::Right,
            if is_infix { Side::Neither } else { Side::Left },
        ]);
        let attribute = ["#[left]", "#[right]", "#[nonassoc]"][side as usize];
        let alternatives = sorts.into_iter().map(|sort| {
            let name = format!("o{}", table.len());
            table.push(Operator { sort, name: name.clone(), power, side });
            match sort {
                Prefix => format!("{name:?} E"),
                Postfix => format!("E {name:?}"),
                Infix => format!("E ({name:?} | \"unused\") E").replace("unused", &format!("u{name}")),
                Ternary => format!("E {name:?} E \":\" E"),
                Index => format!("E {name:?} E \":\""),
                Conditional => format!("{name:?} E \":\" E"),
            }
        });
        text += &format!(
            " > {} {}",
            if opens_left && opens_right { attribute } else { "" },
            alternatives.collect::<Vec<_>>().join(" | ")
        );
    }
    (table, text + ";")
}

fn random_expression(table: &[Operator], size: usize, numbers: &mut Numbers) -> String {
    if size == 0 {
        return "n".to_owned();
    }
    let Operator { sort, name, .. } = numbers.pick(table);
    let share = numbers.below(size);
    let [a, b, inner] = [share, size - 1 - share, size / 4].map(|size| random_expression(table, size, numbers));
    match sort {
        _ if numbers.below(12) == 0 => format!("( {a} )"),
        Sort::Prefix => format!("{name} {a}"),
        Sort::Postfix => format!("{a} {name}"),
        Sort::Infix => format!("{a} {name} {b}"),
        Sort::Ternary => format!("{a} {name} {inner} : {b}"),
        Sort::Index => format!("{a} {name} {inner} :"),
        Sort::Conditional => format!("{name} {inner} : {a}"),
    }
}

struct Climber<'t> {
    table: &'t [Operator],
    words: std::iter::Peekable<std::str::Split<'t, char>>,
}

impl<'t> Climber<'t> {
    fn enclosed(&mut self) -> Option<String> {
        Some(format!("{} {:?}", self.expression(0)?, self.words.next()?))
    }

    fn next_operator(&mut self) -> Option<&'t Operator> {
        let word = *self.words.peek()?;
        self.table.iter().find(|operator| operator.name == word)
    }

    fn right_operand(&mut self, operator: &Operator) -> Option<String> {
        let operand = self.expression(operator.power + usize::from(operator.side != Side::Right))?;
        let is_chained =
            operator.side == Side::Neither && self.next_operator().is_some_and(|next| next.power == operator.power);
        (!is_chained).then_some(operand)
    }

    /// `None` if a non-associative operator is chained.
    fn expression(&mut self, least: usize) -> Option<String> {
        let operator = self.next_operator();
        let word = self.words.next()?;
        let mut tree = match operator {
            None if word == "n" => "(E \"n\")".to_owned(),
            None => format!("(E \"(\" {})", self.enclosed()?),
            Some(operator) if operator.sort == Sort::Prefix => {
                format!("(E {word:?} {})", self.right_operand(operator)?)
            }
            Some(operator) => format!("(E {word:?} {} {})", self.enclosed()?, self.right_operand(operator)?),
        };
        while let Some(operator) = self.next_operator().filter(|operator| operator.power >= least) {
            let word = self.words.next()?;
            tree = match operator.sort {
                Sort::Postfix => format!("(E {tree} {word:?})"),
                Sort::Index => format!("(E {tree} {word:?} {})", self.enclosed()?),
                Sort::Ternary => format!("(E {tree} {word:?} {} {})", self.enclosed()?, self.right_operand(operator)?),
                _ => format!("(E {tree} {word:?} {})", self.right_operand(operator)?),
            };
        }
        Some(tree)
    }
}

#[test]
fn the_tree_is_that_of_precedence_climbing() {
    let mut numbers = Numbers(1);
    let mut rejected = 0;
    for _ in 0..400 {
        let (table, text) = random_table(&mut numbers);
        let grammar = load(&text);
        for size in (0..40).map(|case| case % 10) {
            let input = random_expression(&table, size, &mut numbers);
            let expected = Climber { table: &table, words: input.split(' ').peekable() }.expression(0);
            rejected += usize::from(expected.is_none());
            assert_eq!(trees(&grammar, &input), Vec::from_iter(expected), "{text}\non {input}");
        }
    }
    assert!((100..4000).contains(&rejected), "{rejected}");
}

/// Here operands lie behind other rules, empty ones among them, in every way that small grammars can have them.
#[test]
fn precedence_picks_among_the_trees_and_loses_no_sentence() {
    let narrowed = Cell::new(0);
    let sides = ["", "#[left]", "#[right]"];
    check(
        scaled(3000),
        (grammars(false), 0..3_usize, 0..3_usize),
        |(cfg, second, third)| {
            let plain = cfg.text();
            let (first_rule, others) = plain.split_once('\n').unwrap();
            let levelled = [second, third].iter().fold(first_rule.to_owned(), |rule, &side| {
                rule.replacen(" | ", &format!(" > {} ", sides[side]), 1)
            });
            // Most random declarations cannot take effect.
            let Ok(grammar) = format!("{levelled}{others}").parse::<tailwood::Grammar>() else {
                return;
            };
            for input in all_inputs(5) {
                let chart = Chart::new(&cfg, &input);
                let Some(all) = chart.count().and_then(|_| chart.trees(300)) else { continue };
                let kept = trees(&grammar, &input);
                assert_eq!(
                    kept.iter().filter(|tree| all.contains(tree)).collect::<HashSet<_>>().len(),
                    kept.len(),
                    "on {input}"
                );
                assert_eq!(kept.is_empty(), all.is_empty(), "{levelled} on {input}");
                narrowed.set(narrowed.get() + usize::from(kept.len() < all.len()));
            }
        },
    );
    assert!(narrowed.get() > scaled(100), "{}", narrowed.get());
}

/// The only tree, with brackets round each node that has several children.
fn bracketed(grammar: &str, input: &str) -> String {
    fn show(node: tailwood::TreeNode<'_>) -> String {
        let parts: Vec<String> = node
            .children()
            .into_iter()
            .map(|child| match child {
                tailwood::Child::Node(node) => show(node),
                tailwood::Child::Token(token) => token.to_string(),
            })
            .collect();
        if parts.len() == 1 {
            parts.concat()
        } else {
            format!("[{}]", parts.join(" "))
        }
    }
    show(
        load(&format!(r#"skip " "; #[reserved] token N = r"[a-z]+"; {grammar}"#))
            .parse(input)
            .unwrap()
            .tree()
            .unwrap()
            .root(),
    )
}

#[test]
fn an_operator_may_be_a_rule() {
    let grammar = r#"E = N > #[left] E Mul E > #[left] E Add E; Mul = "*" | "/"; Add = "+" | "-";"#;
    assert_eq!(bracketed(grammar, "a - b / c * d + e"), "[[a - [[b / c] * d]] + e]");
}

#[test]
fn application_by_juxtaposition_yields_to_an_infix_sign() {
    let grammar = r#"E = N > #[left] E E > "-" E > #[left] E ("+" | "-") E > "fn" N "." E;"#;
    assert_eq!(bracketed(grammar, "f x y - g z"), "[[[f x] y] - [g z]]");
    assert_eq!(bracketed(grammar, "- f x - - y"), "[[- [f x]] - [- y]]");
    assert_eq!(bracketed(grammar, "f fn x . x + y z"), "[f [fn x . [x + [y z]]]]");
}

#[test]
fn an_operand_may_lie_behind_an_option_a_list_or_another_rule() {
    let optional = r#"E = N > #[left] E "+" E > "return" E? > #[left] E ";" E;"#;
    assert_eq!(bracketed(optional, "return a + b ; c"), "[[return [a + b]] ; c]");
    assert_eq!(bracketed(optional, "return + b"), "[return + b]");
    let branches = r#"E = N > #[left] E "+" E > "if" E "then" E ("else" E | !"else");"#;
    assert_eq!(
        bracketed(branches, "a + if b then if c then d else e + f"),
        "[a + [if b then [if c then d else [e + f]]]]"
    );
    let indirect = r#"E = N > #[left] Product > #[right] Sum; Product = E "*" E; Sum = E "+" E;"#;
    assert_eq!(bracketed(indirect, "a + b * c * d + e"), "[a + [[[b * c] * d] + e]]");
}

#[test]
fn a_restriction_settles_the_dangling_else_and_nested_arms() {
    let statements = r#"S = "if" N S !"else" | "if" N S "else" S | N;"#;
    assert_eq!(bracketed(statements, "if a if b c else d"), "[if a [if b c else d]]");
    let arms = r#"E = N > #[left] E "+" E > "match" E "with" Arm+ !"|"; Arm = "|" N "->" E;"#;
    assert_eq!(
        bracketed(arms, "match a with | b -> match c with | d -> e | f -> g + h"),
        "[match a with [| b -> [match c with [| d -> e] [| f -> [g + h]]]]]"
    );
}

#[test]
fn a_level_without_associativity_keeps_both_readings() {
    let grammar = load(r#"E = "n" > E "*" E > E "+" E;"#);
    assert_eq!([count(&grammar, "n+n*n"), count(&grammar, "n+n+n")], ["1", "2"]);
}

#[test]
fn a_chain_under_nonassoc_says_why() {
    let grammar = load(r#"E = "n" > #[left] E "+" E > #[nonassoc] E "<" E => Less | E "==" E => Equal;"#);
    let error = grammar.parse("n<n+n==n").unwrap_err();
    assert_eq!(
        error.message(),
        r#""==" cannot be chained: `Less` is non-associative, so one side needs parentheses"#
    );
    assert_eq!(error.span(), 5..7);
    assert_eq!(grammar.parse("n<<").unwrap_err().message(), r#"expected "n", found "<""#);
}
