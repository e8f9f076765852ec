//! Contests between Tailwood and its peers, for the criterion suite and for the table of ratios.

pub mod forests;
#[path = "../../examples/hcl/syntax.rs"]
mod hcl;
pub mod inputs;
mod javascript;
pub mod passes;
pub mod peers;
#[path = "../../examples/python/syntax.rs"]
mod python_syntax;
#[path = "../../examples/lua/syntax.rs"]
mod syntax;
#[path = "../../examples/yaml/syntax/mod.rs"]
pub mod yaml;

pub use python_syntax::python;
pub use syntax::lua;

use inputs::Words;
use peers::gearley::Gearley;
use std::collections::HashMap;
use std::convert::Infallible;
use std::hint::black_box;
use std::rc::Rc;
use tailwood::__private::{entry_of, tables_of, terminal_id};
use tailwood::{Format, Grammar, Terminal};
use tailwood_analysis::internal::{grammar::Cfg, variant};
use yaml_rust2::YamlLoader;

tailwood::grammar! {
    pub mod json;
    include "../../examples/grammars/json.tw";
}

tailwood::grammar! {
    mod arithmetic;
    skip r" +";
    Expr = r"[0-9]+" | r"[a-z]+" | "(" Expr ")"
         > "-" Expr
         > #[left] Expr op:("*" | "/") Expr
         > #[left] Expr op:("+" | "-") Expr;
}

/// A name, and one run.
pub type Entrant = (&'static str, Box<dyn FnMut()>);

/// One piece of work, done by Tailwood, which comes first, and by its peers. Each drops what it builds.
pub struct Contest {
    pub name: String,
    pub entrants: Vec<Entrant>,
}

impl Contest {
    pub fn new(name: impl Into<String>, tailwood: impl FnMut() + 'static) -> Self {
        Self { name: name.into(), entrants: Vec::new() }.against("tailwood", tailwood)
    }

    pub fn against(mut self, peer: &'static str, run: impl FnMut() + 'static) -> Self {
        self.entrants.push((peer, Box::new(run)));
        self
    }
}

type MakeContests = fn() -> Vec<Contest>;

/// Each family of contests, under the name that picks it.
pub const FAMILIES: [(&str, MakeContests); 14] = [
    // First, because it needs both cores, and comes out worse just after a contest that frees much memory.
    ("threads", thread_contests),
    ("json", json_contests),
    ("python", python_contests),
    ("javascript", javascript::contests),
    ("unused", javascript::unused_token_contests),
    ("lua", lua_contests),
    ("hcl", hcl_contests),
    ("yaml", yaml_contests),
    ("c99", || vec![against_gearley(&inputs::words("c99", 200_000))]),
    ("sum", || [200, 400].map(|operands| against_gearley(&sum(operands))).into()),
    ("atis", || vec![against_gearley(&inputs::words("atis", 2_000))]),
    ("ptb", || vec![against_algorithm_2(inputs::words("ptb-sample", 2_000))]),
    ("tiny", tiny_contests),
    ("forest", forests::contests),
];

/// The contests of the families that are `wanted`. They are made one by one.
pub fn contests(wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Contest> {
    FAMILIES
        .into_iter()
        .filter(move |(name, _)| wanted(name))
        .flat_map(|(_, make)| make())
}

fn json_to_ast(text: &str) {
    black_box(
        json::parse(text)
            .and_then(|forest| forest.ast(&json::Arena::new()).map(|root| root.span.len()))
            .expect("the text is JSON"),
    );
}

fn json_contests() -> Vec<Contest> {
    let contest = |(name, text): (&str, String)| {
        let text: &str = text.leak();
        Contest::new(format!("json {name}, text to AST"), move || json_to_ast(text))
            .against("lalrpop with logos", move || drop(black_box(peers::json::by_lalrpop(text))))
            .against("pest", move || drop(black_box(peers::json::by_pest(text))))
            .against("serde_json", move || {
                drop(black_box(
                    serde_json::from_str::<serde_json::Value>(text).expect("the text is JSON"),
                ))
            })
    };
    inputs::json().into_iter().map(contest).collect()
}

fn python_contests() -> Vec<Contest> {
    let mut files = inputs::python();
    files.retain(|text| peers::python::by_ruff(text));
    if files.is_empty() {
        eprintln!("there is no python3, so the rows for its library are left out");
        return Vec::new();
    }
    let files: &[String] = files.leak();
    let mut tree_sitter = peers::python::tree_sitter();
    let ours = |text: &String| {
        let forest = python::parse(text).expect("the text is Python");
        let arena = python::Arena::new();
        black_box(forest.ast(&arena).expect("it has one tree"));
    };
    let name = format!(
        "python, {} files of {} MB, text to AST",
        files.len(),
        files.iter().map(String::len).sum::<usize>() / 1_000_000
    );
    vec![
        Contest::new(name, move || files.iter().for_each(ours))
            .against("ruff", move || assert!(files.iter().all(|text| peers::python::by_ruff(text))))
            .against("tree-sitter", move || files.iter().for_each(|text| tree_sitter(text))),
    ]
}

fn lua_contests() -> Vec<Contest> {
    let (name, text) = inputs::lua();
    let text: &str = text.leak();
    let ours = move || {
        let forest = lua::parse(text).expect("the text is Lua");
        let arena = lua::Arena::new();
        black_box(forest.ast(&arena).expect("it has one tree"));
    };
    let theirs = move || drop(black_box(full_moon::parse(text).expect("the text is Lua")));
    vec![Contest::new(format!("lua {name}, text to AST"), ours).against("full_moon", theirs)]
}

fn hcl_contests() -> Vec<Contest> {
    let files: &[String] = inputs::configurations("hcl").leak();
    let ours = |text: &String| {
        black_box(hcl::parse(text, &hcl::hcl::Arena::new()).expect("the text is HCL"));
    };
    let theirs = |text: &String| drop(black_box(hcl_edit::parser::parse_body(text).expect("the text is HCL")));
    let contest = Contest::new(format!("hcl, {} files, text to AST", files.len()), move || {
        files.iter().for_each(ours)
    });
    Vec::from_iter((!files.is_empty()).then(|| contest.against("hcl-edit", move || files.iter().for_each(theirs))))
}

fn yaml_contests() -> Vec<Contest> {
    let mut files = inputs::configurations("yaml");
    files.retain(|text| YamlLoader::load_from_str(text).is_ok());
    if files.is_empty() {
        return Vec::new();
    }
    let stream = vec![files.join("\n...\n")];
    let contest = |name: String, texts: Vec<String>| {
        let texts: &[String] = texts.leak();
        let ours = |text: &String| drop(black_box(yaml::load(text).expect("the text is YAML")));
        let theirs = |text: &String| drop(black_box(YamlLoader::load_from_str(text).expect("the text is YAML")));
        Contest::new(name, move || texts.iter().for_each(ours))
            .against("yaml-rust2", move || texts.iter().for_each(theirs))
    };
    vec![
        contest(format!("yaml, {} files, text to values", files.len()), files),
        contest("yaml, the same as one stream".to_owned(), stream),
    ]
}

fn sum(operands: usize) -> Words {
    Words {
        name: format!("sum of {operands}"),
        grammar_text: "E -> E '+' E | 'a'".to_owned(),
        sentences: vec![vec!["a"; operands].join(" + ")],
    }
}

impl Words {
    pub fn load(&self) -> Grammar {
        Grammar::new(&self.grammar_text, Format::Nltk).expect("the grammar is right")
    }

    /// The sentences that have no unknown word, as terminals, so that nobody is timed on looking words up.
    pub fn lexed(&self, grammar: &Grammar) -> Rc<Vec<Vec<Terminal>>> {
        let mut known = HashMap::new();
        let mut terminal = |word| *known.entry(word).or_insert_with(|| grammar.parser().literal(word));
        Rc::new(
            self.sentences
                .iter()
                .filter_map(|sentence| sentence.split_whitespace().map(&mut terminal).collect())
                .collect(),
        )
    }
}

/// Builds the forest of each sentence, and leaves no cache and no buffers. Returns how many parse.
pub fn cold_forests(grammar: &Grammar, sentences: &[Vec<Terminal>]) -> usize {
    let parses = |sentence: &&Vec<Terminal>| {
        let mut parser = grammar.parser().tokens("");
        sentence.iter().all(|&terminal| parser.push(terminal, (), 0..0).is_ok()) && black_box(parser.finish()).is_ok()
    };
    let accepted = sentences.iter().filter(parses).count();
    grammar.parser().clear_cache();
    assert_eq!(grammar.parser().cache_bytes(), 0);
    accepted
}

/// A contest in which the `peer` must accept as many sentences as Tailwood does.
fn on_words(
    words: &Words,
    grammar: Grammar,
    name: &'static str,
    peer: impl Fn(&[Terminal]) -> bool + 'static,
) -> Contest {
    let ours = words.lexed(&grammar);
    let theirs = words.lexed(&grammar);
    let accepted = cold_forests(&grammar, &ours);
    assert!(accepted > 0);
    Contest::new(format!("{}, to forest, cold", words.name), move || {
        assert_eq!(cold_forests(&grammar, &ours), accepted)
    })
    .against(name, move || {
        assert_eq!(theirs.iter().filter(|sentence| peer(sentence)).count(), accepted)
    })
}

fn against_gearley(words: &Words) -> Contest {
    let gearley = Gearley::new(&words.load());
    on_words(words, words.load(), "gearley", move |sentence| gearley.parse(sentence))
}

fn against_algorithm_2(words: Words) -> Contest {
    let grammar = words.load();
    let tables = tables_of(&grammar.parser());
    let entry = entry_of(&grammar.parser());
    let cfg = Cfg::from_tables(tables, entry);
    let suffixes = cfg.suffixes();
    on_words(&words, grammar, "literal Algorithm 2", move |sentence| {
        let words: Vec<_> = sentence.iter().map(|&terminal| vec![terminal_id(terminal)]).collect();
        let Ok(run) = variant::run(&cfg, &suffixes, &words, |_, _| Ok::<(), Infallible>(()));
        run.accepted
    })
}

fn tiny_contests() -> Vec<Contest> {
    const TEXT: &str = "(12 + x) * -3 / rate";
    let ours = || {
        let forest = arithmetic::parse(black_box(TEXT)).expect("the text is arithmetic");
        let arena = arithmetic::Arena::new();
        black_box(forest.ast(&arena).expect("it has one tree"));
    };
    let repeated = |run: fn()| move || (0..10_000).for_each(|_| run());
    let theirs = || drop(black_box(peers::expression::by_pest(black_box(TEXT))));
    vec![Contest::new("tiny expression, 10,000 times", repeated(ours)).against("pest", repeated(theirs))]
}

fn thread_contests() -> Vec<Contest> {
    let contest = |name: &str, parse: fn(&str), text: &'static str, times: usize| {
        let half = move || (0..times / 2).for_each(|_| parse(text));
        let on_two = move || std::thread::scope(|scope| (0..2).for_each(|_| drop(scope.spawn(half))));
        Contest::new(format!("two threads, {name}"), on_two).against("one thread", move || (0..2).for_each(|_| half()))
    };
    let large: &str = inputs::json().pop().expect("there is a text").1.leak();
    let tiny = r#"{"a": [1, 2, null]}"#;
    vec![
        contest("large JSON", json_to_ast, large, 40),
        contest("tiny JSON", json_to_ast, tiny, 200_000),
        // It shares nothing between threads, so it shows what the machine allows.
        contest(
            "large JSON by lalrpop, as a control",
            |text| drop(black_box(peers::json::by_lalrpop(text))),
            large,
            40,
        ),
    ]
}
