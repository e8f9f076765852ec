//! Ten times the input takes at most 13 times the work and memory, and no more stack.

use crate::{load, on_small_stack};
use tailwood::{Forest, Grammar};

fn assert_linear<R>(measure: impl Fn(&str) -> Forest<'_, R>, input: impl Fn(usize) -> String) {
    let [small, large] = [2_000, 20_000].map(|size| {
        let text = input(size);
        let forest = measure(&text);
        (forest.work(), forest.bytes())
    });
    assert!(large.0 <= 13 * small.0 && large.1 <= 13 * small.1, "{small:?} became {large:?}");
}

macro_rules! linear {
    ($($name:ident { $($grammar:tt)* } |$size:ident| $input:expr;)*) => {$(
        tailwood::grammar! { mod $name; $($grammar)* }

        #[test]
        fn $name() {
            fn to_ast(text: &str) -> Forest<'_, $name::rules::S> {
                let (forest, arena) = ($name::parse(text).unwrap(), $name::Arena::new());
                assert_eq!(forest.ast(&arena).unwrap().span, 0..text.len());
                forest
            }
            on_small_stack(|| assert_linear(to_ast, |$size| $input));
        }
    )*};
}

linear! {
    left_recursion { S = S "a" | "a"; } |n| "a".repeat(n);
    right_recursion { S = "a" S | "a"; } |n| "a".repeat(n);
    right_recursion_with_two_tokens_of_lookahead { S = L "a" "b"; L = "a" L | "a"; } |n| "a".repeat(n) + "b";
    mutual_right_recursion { S = A "a" "b" "c"; A = "a" B | (); B = "b" A; } |n| "ab".repeat(n) + "c";
    right_recursion_before_an_empty_rule { S = L "a" "b"; L = "a" L Nil | "a"; Nil = (); } |n| "a".repeat(n) + "b";
    right_recursion_beside_left { S = L "a" "b" | M "c"; L = "a" L | "a"; M = M "a" | "a"; } |n| "a".repeat(n) + "b";
    right_recursive_list { S = I "," S | I; I = "(" S ")" | "a"; } |n| "a,(a,a),".repeat(n) + "a";
    deep_nesting { S = "(" S ")" | (); } |n| "(".repeat(n) + &")".repeat(n);
    long_list { S = "a"+ % ","; } |n| "a,".repeat(n) + "a";
    one_huge_token { S = r#""[^"]*""#; } |n| format!("\"{}\"", "é".repeat(n));
    greedy_token_among_ordinary_ones { S = (r"[^<]+" Atom? | "<" Atom* ">")*; Atom = "<a" | "b"; } |n| format!("<{}>", "b".repeat(n));
    match_that_fails_late { S = ("a" | r"a*b")*; } |n| "a".repeat(n);
}

tailwood::grammar! {
    mod operators;
    S = "n" > #[right] S "^" S > "-" S > S "!" > #[left] S "+" S > #[right] S "?" S ":" S > #[right] S "=" S;
}

#[test]
fn a_chain_of_100_000_operators_takes_linear_work() {
    on_small_stack(|| {
        for link in ["n+", "n^", "-", "n^-", "n=", "n?n:", "n+n=", "n!+"] {
            let [small, large] = [10_000, 100_000].map(|size| {
                let text = link.repeat(size) + "n";
                let arena = operators::Arena::new();
                let forest = operators::parse(&text).unwrap();
                assert_eq!(forest.ast(&arena).unwrap().span.len(), text.len());
                (forest.work(), forest.bytes())
            });
            assert!(
                large.0 <= 11 * small.0 && large.1 <= 11 * small.1,
                "{link}: {small:?} became {large:?}"
            );
        }
    });
}

tailwood::grammar! {
    mod json;
    include "../../examples/grammars/json.tw";
}

#[test]
fn a_million_nested_arrays_parse_build_and_drop_on_a_small_stack() {
    on_small_stack(|| {
        let text = "[".repeat(1_000_000) + &"]".repeat(1_000_000);
        let arena = json::Arena::new();
        let forest = json::parse(&text).unwrap();
        let mut value = forest.ast(&arena).unwrap();
        let mut depth = 1;
        while let json::ValueKind::Array([inner]) = value.kind {
            value = inner;
            depth += 1;
        }
        assert_eq!(depth, 1_000_000);
        assert!(forest.bytes() <= 32 * text.len());
    });
}

#[test]
fn no_operation_recurses_on_the_depth_of_the_input() {
    let grammar = load(r#"S = "(" S ")" | A | B; A = "x"; B = "x";"#);
    on_small_stack(move || {
        let text = "(".repeat(30_000) + "x" + &")".repeat(30_000);
        let forest = grammar.parse(&text).unwrap();
        assert_eq!(forest.count(), 2);
        assert_eq!(forest.tree().unwrap_err().span(), 30_000..30_001);
        assert_eq!(
            (forest.trees().count(), forest.best(5).len(), forest.nodes().count()),
            (2, 2, 30_003)
        );
        let tree = forest.filter(|reading| reading.rule() != "A").unwrap().tree().unwrap();
        assert!(
            [tree.to_string(), tree.to_json(), tree.to_outline()]
                .iter()
                .all(|text| text.contains('B'))
        );
        assert!(forest.to_dot().is_err() && forest.to_svg().is_err());
        assert_eq!(grammar.parser().recover(&text[..30_001]).unwrap().errors.len(), 1);
        assert_eq!(
            grammar.parser().parse_partial(&text[..50_000]).unwrap_err().outermost().len(),
            1
        );
    });
}

#[test]
fn the_worst_grammars_stay_within_cubic_work() {
    for text in [r#"S = S S | "a";"#, r#"S = S S S S | S S S | S S | "a" | ();"#] {
        let [small, large] = [50, 200].map(|size| load(text).parse(&"a".repeat(size)).unwrap().work());
        assert!(large <= 70 * small, "{text}: {small} steps became {large}");
    }
}

#[test]
fn what_is_quadratic_for_earley_is_quadratic() {
    let cases = [
        (r#"S = "a" S "a" | "a";"#, "a", "a"),
        (r#"S = "a" S "a" | "b" S "b" | "a" | "b" | ();"#, "ab", "a"),
        (r#"File = Batch*; Batch = Stmt+ "go"?; Stmt = "s" ";";"#, "s;", "go"),
    ];
    for (grammar, unit, end) in cases {
        let [small, large] = [200, 800].map(|size| load(grammar).parse(&(unit.repeat(size) + end)).unwrap().work());
        assert!(large <= 17 * small, "{grammar}: {small} steps became {large}");
    }
}

#[test]
fn a_very_ambiguous_forest_takes_four_bytes_for_each_way_to_split_a_span() {
    let operands = 320;
    let splits: usize = (2..=operands).map(|width| (operands - width + 1) * (width - 1)).sum();
    let bytes = load(r#"E = E "+" E | "a";"#)
        .parse(&vec!["a"; operands].join("+"))
        .unwrap()
        .bytes();
    assert!((4 * splits..5 * splits).contains(&bytes), "{bytes} bytes for {splits} splits");
}

#[test]
fn the_cache_stays_under_its_cap_over_a_million_inputs() {
    // A state is a subset of the last 12 letters, so there are more than the cap can hold.
    let grammar: Grammar = load(&format!(
        r#"S = X* "a" {} "!" | X* "."; X = "a" | "b" | "c" | "d";"#,
        "X ".repeat(12)
    ));
    let cap = 1 << 20;
    let parser = grammar.parser().limits(tailwood::Limits::new().cache(cap));
    let mut largest = 0;
    let mut was_dropped = false;
    for number in 0..1_000_000 {
        let letters: String = (0..10)
            .map(|at| ['a', 'b', 'c', 'd'][number >> (2 * at) & 3])
            .chain(['.'])
            .collect();
        assert!(parser.parse(&letters).is_ok());
        was_dropped |= parser.cache_bytes() < largest;
        largest = largest.max(parser.cache_bytes());
    }
    assert!(was_dropped && largest <= cap, "{largest}");
}
