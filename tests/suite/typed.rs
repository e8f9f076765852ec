//! Generated types, and actions.

use std::error::Error as _;
use std::ops::Range;
use tailwood::{ErrorKind, Token};

tailwood::grammar! {
    mod shapes;
    skip " ";
    token NAME = r"[a-z]+";
    token LONG_NUMBER = r"[0-9]+";

    pub Item = public:"pub"? "fn" type:NAME "(" args:(name:NAME ":" kind:Type)* %% "," ")" ("->" result:Type)? ";"?;
    pub Type = NAME | LONG_NUMBER | "*" | Pair | "[" Type (";" LONG_NUMBER NAME)? "]" | Bracketed<Sign> | () => Unit;
    Pair = "(" Type "," NAME ")";
    Bracketed<T> = "<" inner:T+ ">";
    pub Long = all:(NAME NAME NAME NAME NAME NAME NAME NAME NAME NAME NAME NAME NAME);
    Sign = "+" | "<=";
    pub Mixed = op:("+" | "-") both:("a" "b") either:(NAME | "(" Pair ")" => Wrapped | "?") rows:("|" NAME*){2};
}

#[test]
fn rules_become_structs_and_enums() {
    use shapes::{Item, ItemArgs, SignKind, TypeKind};
    let arena = shapes::Arena::new();
    let item = shapes::parse(" fn f(a: [x; 2 y], b: (*, z), c: <+ <=>, d: ,) -> 7 ").unwrap().ast(&arena).unwrap();
    let Item {
        public: None::<Token<'_>>,
        r#type,
        args: [a, b, c, ItemArgs { name, kind }],
        result: Some(result),
        span,
    } = item
    else {
        panic!("{item:?}")
    };
    assert_eq!((r#type.text(), name.text(), &kind.kind, span), ("f", "d", &TypeKind::Unit, &(1..51)));
    assert!(
        matches!(a.kind.kind, TypeKind::Alt5(inner, Some((len, _))) if inner.span == (10..11) && len.text() == "2")
    );
    assert!(
        matches!(b.kind.kind, TypeKind::Pair(pair) if pair.0.kind == TypeKind::Star && pair.1.text() == "z" && pair.span == (22..28))
    );
    let TypeKind::BracketedSign(signs) = c.kind.kind else { panic!("{c:?}") };
    assert_eq!(
        signs.inner.iter().map(|sign| sign.kind.clone()).collect::<Vec<_>>(),
        [SignKind::Plus, SignKind::LessEqual]
    );
    assert!(matches!(result.kind, TypeKind::LongNumber(digits) if digits.span() == (50..51)));
}

#[test]
fn groups_keep_what_they_can() {
    let arena = shapes::Arena::new();
    let mixed = shapes::parse_mixed("- a b ? | x y | z").unwrap().ast(&arena).unwrap();
    let (op, both, rows): (Token<'_>, &Range<usize>, &[&[Token<'_>]]) = (mixed.op, &mixed.both, mixed.rows);
    assert_eq!((op.text(), both, rows[0].len(), rows[1][0].text()), ("-", &(2..5), 2, "z"));
    assert_eq!(mixed.either, shapes::MixedEither::Question);
    assert_eq!(shapes::parse_long("a b c d e f g h i j k l m").unwrap().ast(&arena).unwrap().all.12.text(), "m");
    assert_eq!(shapes::parse_type("").unwrap().ast(&arena).unwrap().span, 0..0);
}

/// Private, and with no traits at all.
struct Total(i64);

tailwood::grammar! {
    mod arithmetic;
    use std::num::NonZeroI64;
    #![context(Vec<Range<usize>>)]
    skip " ";

    pub Sum -> Total = terms:Commas<Expr> => { Total(terms.into_iter().sum()) };
    Commas<T> -> Vec<T> = T* % ",";
    Expr -> i64 = digits:r"[0-9]+" =>? { context.push(span); Ok(digits.text().parse()?) }
                | "(" Expr ")"
                > #[left] a:Expr "/" b:Expr =>? { NonZeroI64::new(b).map(|b| a / b.get()).ok_or("division by zero") }
                > a:Expr "-" b:Expr => { a - b };
}

#[test]
fn actions_run_once_for_each_node_of_the_tree_asked_for() {
    let mut seen = Vec::new();
    assert_eq!(arithmetic::parse("(9 - 1) / 2, 30").unwrap().eval_with(&mut seen).unwrap().0, 34);
    assert_eq!(seen, [1..2, 5..6, 10..11, 13..15]);

    let (ambiguous, mut seen) = (arithmetic::parse("9 - 5 - 2").unwrap(), Vec::new());
    assert_eq!(ambiguous.eval_with(&mut seen).err().unwrap().kind(), ErrorKind::Ambiguous);
    assert!(seen.is_empty());
    assert_eq!(ambiguous.trees().map(|tree| tree.eval_with(&mut seen).unwrap().0).collect::<Vec<_>>(), [6, 2]);
}

#[test]
fn a_failed_action_has_its_span_and_its_cause() {
    let error = |text| arithmetic::parse(text).unwrap().eval_with(&mut Vec::new()).err().unwrap();
    let division = error("1, 4 / (2 - 2)");
    assert_eq!((division.kind(), division.span(), division.message()), (ErrorKind::Action, 3..14, "division by zero"));
    assert!(error("99999999999999999999").source().unwrap().is::<std::num::ParseIntError>());
}

tailwood::grammar! {
    mod mixed;
    skip " ";
    Config = Setting*;
    Setting = key:Key "=" values:Number+ total:Weight?;
    Key -> &'a str = name:r"[a-z]+" => { name.text() };
    Number -> u32 = digits:r"[0-9]+" =>? { digits.text().parse::<u32>() };
    Weight -> Total = "{" inner:Setting* "}" => { Total(inner.iter().map(|setting| setting.values.len() as i64).sum()) };
}

#[test]
fn actions_mix_with_generated_types_both_ways() {
    let arena = mixed::Arena::new();
    let config = mixed::parse("a = 1 2 { b = 3 4 c = 5 }").unwrap().ast(&arena).unwrap();
    assert_eq!(config.0[0].total.as_ref().unwrap().0, 3);
    assert_eq!(format!("{:?}", config.0[0]), r#"Setting { key: "a", values: [1, 2], total: .., span: 0..25 }"#);
}

tailwood::grammar! {
    mod c;
    skip " ";
    #[reserved] token NAME = r"[a-zA-Z]+";
    Unit = stmts:Stmt*;
    Stmt = "typedef" NAME ";" => Typedef | TypeName "*" NAME ";" => Declare | Variable "*" Variable ";" => Multiply;
    TypeName = NAME;
    Variable = NAME;
}

#[test]
fn filtered_and_ranked_forests_and_single_nodes_have_typed_trees() {
    let (forest, arena) = (c::parse("typedef T; T * x; y * z;").unwrap(), c::Arena::new());
    assert_eq!(forest.asts(&arena).count(), 4);
    let resolved = forest
        .filter(|reading| !matches!((reading.rule(), reading.text() == "T"), ("TypeName", false) | ("Variable", true)))
        .unwrap();
    let unit = resolved.ast(&arena).unwrap();
    assert!(matches!(
        (&unit.stmts[1].kind, &unit.stmts[2].kind),
        (c::StmtKind::Declare(..), c::StmtKind::Multiply(..))
    ));
    let best = forest.best_by(1, |reading| f64::from(reading.label() == Some("Declare"))).unwrap();
    assert!(matches!(best[0].tree.ast(&arena).unwrap().stmts[1].kind, c::StmtKind::Multiply(..)));

    let names = forest.nodes().filter_map(|node| forest.at::<c::rules::TypeName>(node));
    assert_eq!(names.map(|name| name.ast(&arena).unwrap().0.text()).collect::<Vec<_>>(), ["T", "y"]);
    assert!(forest.nodes().all(|node| forest.at::<mixed::rules::Config>(node).is_none()));
}

tailwood::grammar! {
    mod awkward;
    Option = Box? Vec* Token Result String type:type match:Some;
    Box = "b"; Vec = "v"; Token = r"t"; Result = Ok | Err; Ok = "o"; Err = "e"; String = "s"; type = "y"; Some = None; None = "n";
    pub skip = soft Option; soft = "k";
}

#[test]
fn names_of_keywords_and_prelude_types_work() {
    let arena = awkward::Arena::new();
    let option: &awkward::Option<'_> = awkward::parse_skip("kbvvtosyn").unwrap().ast(&arena).unwrap().1;
    assert_eq!((option.r#type, option.r#match.span.clone()), (&awkward::Type { span: 7..8 }, 8..9));
}

tailwood::grammar! {
    mod words;
    #![forest_only]
    include "../grammars/words.cfg";
}

#[test]
fn an_nltk_grammar_can_be_included() {
    assert_eq!(words::parse("she too sees\nshe too").unwrap().count(), 4);
    assert!(words::parse("shesleeps").is_err());
}
