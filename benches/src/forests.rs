//! What it costs to use a forest, beside making it.

use crate::{Contest, inputs, json, json_to_ast};
use std::hint::black_box;
use std::rc::Rc;
use tailwood::{Forest, Grammar, Parser, Terminal};

/// Some work on the tokens of a C program, parse included.
pub type Use = fn(Parser<'_>, &[Terminal]);

fn parse(parser: Parser<'_>, tokens: &[Terminal]) -> Forest<'static> {
    let mut parser = parser.tokens("");
    for &token in tokens.iter() {
        parser.push(token, (), 0..0).expect("the tokens are a sentence");
    }
    parser.finish().expect("the tokens are a sentence")
}

fn walk<R>(forest: &Forest<'_, R>) {
    black_box(forest.nodes().map(|node| node.rule().len() + node.span().len()).sum::<usize>());
}

pub const USES: [(&str, Use); 5] = [
    ("the parse alone", |parser, tokens| drop(black_box(parse(parser, tokens)))),
    ("`count()`", |parser, tokens| drop(black_box(parse(parser, tokens).count()))),
    ("the tree of an ordered parse", |parser, tokens| {
        drop(black_box(parse(parser.ordered(true), tokens).tree()))
    }),
    ("`ordered().tree()`", |parser, tokens| {
        drop(black_box(parse(parser, tokens).ordered().tree()))
    }),
    ("a walk of `nodes()`", |parser, tokens| walk(&parse(parser, tokens))),
];

/// The grammar of C, and the tokens of its longest sentence.
pub fn c_program() -> (Grammar, Vec<Terminal>) {
    let words = inputs::words("c99", 200_000);
    let grammar = words.load();
    let tokens = Rc::unwrap_or_clone(words.lexed(&grammar)).into_iter().max_by_key(Vec::len);
    (grammar, tokens.expect("there is a sentence"))
}

pub fn contests() -> Vec<Contest> {
    let program = Rc::new(c_program());
    let on_c = |work: Use| {
        let program = program.clone();
        move || work(program.0.parser(), &program.1)
    };
    let alone = USES[0];
    let others = &USES[1..];
    let c = others
        .iter()
        .map(|&(name, work)| Contest::new(format!("C, {name}"), on_c(work)).against(alone.0, on_c(alone.1)));
    let json = inputs::json().into_iter().map(|(name, text)| {
        let text: &str = text.leak();
        Contest::new(format!("json {name}, a walk of `nodes()`"), move || {
            walk(&json::parse(text).expect("the text is JSON"))
        })
        .against("text to AST", move || json_to_ast(text))
    });
    c.chain(json).chain(one_ambiguity()).collect()
}

/// The same language twice: `t * x;` has two readings, unless an attribute takes one away.
macro_rules! statements {
    ($name:ident $($attribute:tt)*) => {
        tailwood::grammar! {
            mod $name;
            skip r"\s+";
            #[reserved] token NAME = r"[a-z]+";
            Program = stmts:Stmt*;
            Stmt = "let" NAME "=" Expr ";" => Let | $($attribute)* Type "*" NAME ";" => Declare | Expr ";" => Compute;
            Type = NAME;
            Expr = NAME | r"[0-9]+" | "(" Expr ")" > #[left] Expr "*" Expr => Mul > #[left] Expr "+" Expr => Add;
        }
    };
}

statements!(plain);
statements!(preferring #[prefer]);

fn one_ambiguity() -> Vec<Contest> {
    use plain::rules::Stmt;
    let half = "let x = (a + 12) * b;\n".repeat(100_000);
    let [with, without]: [&str; 2] = ["t * x;", ""].map(|odd| &*format!("{half}{odd}{half}").leak());
    let forest = |text| plain::parse(text).expect("the text is a program");
    let of_forest = |forest: Forest<'_, plain::rules::Program>| {
        _ = black_box(forest.ast(&plain::Arena::new()).expect("it has one tree"))
    };
    let of_tree = |tree: &tailwood::Tree<'_, plain::rules::Program>| {
        _ = black_box(tree.ast(&plain::Arena::new()).expect("it has no actions"))
    };
    let contest = |name: &str, settle: Box<dyn Fn()>| {
        Contest::new(format!("one ambiguity in 200,000 statements, {name}"), settle)
            .against("none", move || of_forest(forest(without)))
    };
    let filter = move || {
        of_forest(
            forest(with)
                .filter(|reading| !reading.has_label(Stmt::Compute))
                .expect("a tree is left"),
        )
    };
    let best = move || {
        of_tree(
            &forest(with)
                .best_by(1, |reading| f64::from(reading.has_label(Stmt::Compute)))
                .expect("the costs add up")[0]
                .tree,
        )
    };
    let choose = move || {
        of_tree(
            &forest(with)
                .choose(|node| node.alternatives().next())
                .expect("each node is decided"),
        )
    };
    let prefer = move || {
        _ = black_box(
            preferring::parse(with)
                .and_then(|forest| forest.ast(&preferring::Arena::new()).map(|file| file.span.len()))
                .expect("it has one tree"),
        )
    };
    vec![
        contest("`filter`", Box::new(filter)),
        contest("`best_by`", Box::new(best)),
        contest("`choose`", Box::new(choose)),
        contest(
            "`trees().next()`",
            Box::new(move || of_tree(&forest(with).trees().next().expect("there is a tree"))),
        ),
        contest("`ordered()`", Box::new(move || of_forest(forest(with).ordered()))),
        contest("`#[prefer]`", Box::new(prefer)),
    ]
}
