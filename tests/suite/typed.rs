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
    let item = shapes::parse(" fn f(a: [x; 2 y], b: (*, z), c: <+ <=>, d: ,) -> 7 ")
        .unwrap()
        .ast(&arena)
        .unwrap();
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
    assert_eq!(
        (r#type.text(), name.text(), &kind.kind, span),
        ("f", "d", &TypeKind::Unit, &(1..51))
    );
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
    let op: Token<'_> = mixed.op;
    let both: &Range<usize> = &mixed.both;
    let rows: &[&[Token<'_>]] = mixed.rows;
    assert_eq!((op.text(), both, rows[0].len(), rows[1][0].text()), ("-", &(2..5), 2, "z"));
    assert_eq!(mixed.either, shapes::MixedEither::Question);
    assert_eq!(
        shapes::parse_long("a b c d e f g h i j k l m")
            .unwrap()
            .ast(&arena)
            .unwrap()
            .all
            .12
            .text(),
        "m"
    );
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
    assert_eq!(
        arithmetic::parse("(9 - 1) / 2, 30").unwrap().eval_with(&mut seen).unwrap().0,
        34
    );
    assert_eq!(seen, [1..2, 5..6, 10..11, 13..15]);

    let ambiguous = arithmetic::parse("9 - 5 - 2").unwrap();
    let mut seen = Vec::new();
    assert_eq!(ambiguous.eval_with(&mut seen).err().unwrap().kind(), ErrorKind::Ambiguous);
    assert!(seen.is_empty());
    assert_eq!(
        ambiguous
            .trees()
            .map(|tree| tree.eval_with(&mut seen).unwrap().0)
            .collect::<Vec<_>>(),
        [6, 2]
    );
}

#[test]
fn a_failed_action_has_its_span_and_its_cause() {
    let error = |text| arithmetic::parse(text).unwrap().eval_with(&mut Vec::new()).err().unwrap();
    let division = error("1, 4 / (2 - 2)");
    assert_eq!(
        (division.kind(), division.span(), division.message()),
        (ErrorKind::Action, 3..14, "division by zero")
    );
    assert!(error("99999999999999999999").source().unwrap().is::<std::num::ParseIntError>());
    let report = format!("{:#}", anyhow::Error::new(error("1 / 0").flattened()));
    assert_eq!(report.matches("division by zero").count(), 1, "{report}");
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
    assert_eq!(
        format!("{:?}", config.0[0]),
        r#"Setting { key: "a", values: [1, 2], total: .., span: 0..25 }"#
    );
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
    let forest = c::parse("typedef T; T * x; y * z;").unwrap();
    let arena = c::Arena::new();
    assert_eq!(forest.asts(&arena).count(), 4);
    let resolved = forest
        .filter(|reading| {
            !matches!(
                (reading.rule(), reading.text() == "T"),
                ("TypeName", false) | ("Variable", true)
            )
        })
        .unwrap();
    let unit = resolved.ast(&arena).unwrap();
    assert!(matches!(
        (&unit.stmts[1].kind, &unit.stmts[2].kind),
        (c::StmtKind::Declare(..), c::StmtKind::Multiply(..))
    ));
    let best = forest
        .best_by(1, |reading| f64::from(reading.label() == Some("Declare")))
        .unwrap();
    assert!(matches!(
        best[0].tree.ast(&arena).unwrap().stmts[1].kind,
        c::StmtKind::Multiply(..)
    ));

    let names = forest.nodes().filter_map(|node| forest.at::<c::rules::TypeName>(node));
    assert_eq!(
        names.map(|name| name.ast(&arena).unwrap().0.text()).collect::<Vec<_>>(),
        ["T", "y"]
    );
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
    assert_eq!(
        (option.r#type, option.r#match.span.clone()),
        (&awkward::Type { span: 7..8 }, 8..9)
    );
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

tailwood::grammar! {
    mod levels;
    #![visit]
    skip " ";
    Expr = r"[0-9]+" => Number
         > #[right] lhs:Expr op:"^" rhs:Expr => Binary
         > #[left] lhs:Expr op:("*" | "/") rhs:Expr => Binary
         > #[left] #[level(sum)] lhs:Expr op:("+" | "-") rhs:Expr => Binary
         > lhs:Expr op:"=" rhs:Expr@sum => Binary;
}

#[test]
fn alternatives_with_one_label_share_a_variant() {
    fn bracketed(expr: &levels::Expr<'_>) -> String {
        match expr.kind {
            levels::ExprKind::Number(number) => number.text().to_owned(),
            levels::ExprKind::Binary { lhs, op, rhs } => format!("({}{op}{})", bracketed(lhs), bracketed(rhs)),
        }
    }
    let forest = levels::parse("0 = 1 + 2 * 3 ^ 4").unwrap();
    let arena = levels::Arena::new();
    let root = forest.ast(&arena).unwrap();
    assert_eq!(
        (&*bracketed(root), root.descendants::<levels::Expr<'_>>().count()),
        ("(0=(1+(2*(3^4))))", 8)
    );
    let is_binary =
        |node: &tailwood::Node<'_>| node.alternatives().all(|one| one.has_label(levels::rules::Expr::Binary));
    assert_eq!(forest.nodes().filter(is_binary).count(), 4);
}

/// Other macros go by the names of the built-in derives, as with `derive_more`.
#[expect(unused_imports, reason = "they are only there to get in the way")]
mod among_other_derives {
    use serde::{Deserialize as Clone, Deserialize as Copy, Deserialize as Default, Serialize as Debug};
    use serde::{Serialize as Eq, Serialize as PartialEq};

    tailwood::grammar! { pub mod words; #![visit] Words = all:r"[a-z]"*; }
}

mod without_prelude {
    #![no_implicit_prelude]
    ::tailwood::grammar! { pub mod borrowed; #![visit] Words = all:r"[a-z]"* last:Mark?; Mark = "!" | "?"; }
    ::tailwood::grammar! { pub mod owned; #![owned] #![visit] Words = all:r"[a-z]"* last:Mark?; Mark = "!" | "?"; }
}

#[deny(deprecated)]
mod with_deprecations {
    tailwood::grammar! {
        pub mod words;
        #![visit]
        Words = all:Word* count:Count?;
        Word = "a" | #[deprecated] "b" old:Old => Was | #[cfg(test)] "c" x: #[deprecated(note = "no")] "d" => Field;
        #[deprecated] Old = "o";
        Count -> u8 = "1" => { 1 };
    }
}

#[test]
fn the_macro_works_among_other_peoples_names_and_lints() {
    let arena = among_other_derives::words::Arena::new();
    assert!(format!("{:?}", among_other_derives::words::parse("a").unwrap().ast(&arena).unwrap()).starts_with("Words"));
    let arena = without_prelude::borrowed::Arena::new();
    let words = without_prelude::borrowed::parse("ab!").unwrap().ast(&arena).unwrap();
    assert_eq!(words.descendants::<tailwood::Token<'_>>().count(), 2);
    let words: without_prelude::owned::Words = without_prelude::owned::parse("ab!").unwrap().eval().unwrap();
    assert!(words.same_as(&words));
    let arena = with_deprecations::words::Arena::new();
    assert_eq!(
        with_deprecations::words::parse("abocd1")
            .unwrap()
            .ast(&arena)
            .unwrap()
            .all
            .len(),
        3
    );
}

tailwood::grammar! {
    mod declared;
    #![context(str)]
    Use -> () = "$" name:r"[a-z]+" =>? { Err(tailwood::Error::custom(context, name.span(), "unknown").with_note("a\nb")) };
}

#[test]
fn an_action_may_give_an_error_of_its_own_making() {
    let error = declared::parse("$ab")
        .unwrap()
        .eval_with("$ab".to_owned().as_mut_str())
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.span(), error.message(), error.notes().len()),
        (ErrorKind::Custom, 1..3, "unknown", 2)
    );
}

#[test]
fn a_shared_label_is_not_called_non_associative() {
    let grammar = crate::load(r#"E = "a" > #[left] E "+" E => Binary > #[nonassoc] E "<" E => Binary;"#);
    assert!(
        grammar
            .parse("a<a<a")
            .unwrap_err()
            .message()
            .contains(": it is non-associative")
    );
}
