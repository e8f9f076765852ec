//! Random grammars against ANTLR's own interpreter: the same verdicts, tokens and trees, and the same runs of actions.
//!
//! In these grammars `beforeA` holds if an `a` comes next, `always` holds, and `note` notes how many characters lie
//! before it.

use crate::support::antlr_grammars::{ALPHABET, Writer};
use crate::support::numbers::Numbers;
use std::path::{Path, PathBuf};
use std::process::Command;
use tailwood::__private::Boundaries;
use tailwood::analysis::Generator;
use tailwood::{Child, Grammar, Scan, TokenDraft, TreeNode};

const GRAMMARS: usize = 1_000;

type Notes = String;

struct Case {
    folder: PathBuf,
    /// For the entries `all` and `start`.
    grammars: [Grammar; 2],
    inputs: Vec<String>,
}

fn load(path: &Path, entry: &str, is_buffered: bool) -> Grammar {
    let mut grammar = Grammar::from_file(path).and_then(|grammar| grammar.with_start(entry)).unwrap();
    let note = |notes: &mut Notes, token: &mut TokenDraft| {
        let scan = token.scan();
        *notes += &format!(" {}", scan.text()[..scan.offset()].chars().count());
    };
    // A grammar takes only the functions that it has a use for.
    grammar = grammar.with_action("note", note).unwrap_or(grammar);
    grammar = grammar
        .with_predicate("beforeA", |scan: &Scan<Notes>| scan.rest().starts_with('a'))
        .unwrap_or(grammar);
    grammar = grammar.with_predicate("always", |_: &Scan<Notes>| true).unwrap_or(grammar);
    if is_buffered {
        grammar.with_action("nextToken", |_: &mut Notes, _| ()).unwrap()
    } else {
        grammar
    }
}

fn case(seed: usize) -> Case {
    let mut numbers = Numbers(0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(seed as u64 + 1));
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("random_antlr/{seed}"));
    std::fs::create_dir_all(&folder).unwrap();
    let mut writer = Writer::new(&mut numbers);
    std::fs::write(folder.join("L.g4"), writer.lexer()).unwrap();
    std::fs::write(folder.join("P.g4"), writer.parser()).unwrap();
    let grammars = ["all", "start"].map(|entry| load(&folder.join("P.g4"), entry, seed.is_multiple_of(4)));

    // Random text is seldom a sentence, and sentences alone would not show what is refused wrongly.
    let mut inputs = Vec::new();
    for grammar in &grammars {
        inputs.extend(Generator::new(&grammar.parser(), seed as u64).max_tokens(9).take(12));
    }
    for index in 0..inputs.len() {
        let mut changed = inputs[index].clone();
        changed.insert_str(
            changed.floor_boundary(numbers.below(changed.len() + 1)),
            ALPHABET[numbers.below(ALPHABET.len())],
        );
        inputs.push(changed);
    }
    inputs.extend((0..24).map(|_| (0..=numbers.below(6)).map(|_| *numbers.pick(&ALPHABET)).collect::<String>()));
    inputs.retain(|input| !input.is_empty() && !input.contains(['\r', '\n']));
    std::fs::write(folder.join("inputs.txt"), inputs.join("\n")).unwrap();
    Case { folder, grammars, inputs }
}

/// It recurses on the depth of the tree, and these are small.
fn printed(node: TreeNode<'_>) -> String {
    let children = node.children().into_iter().map(|child| match child {
        Child::Node(node) => printed(node),
        Child::Token(token) => format!(" {}:{}", token.name(), token.text()),
    });
    format!(" ({}{})", node.rule(), children.collect::<String>())
}

fn answer(grammar: &Grammar, input: &str) -> String {
    let Ok(forest) = grammar.parse(input) else { return "rejected".to_owned() };
    printed(forest.tree().unwrap().root()) + forest.state::<Notes>().map_or("", String::as_str)
}

#[test]
#[ignore = "needs Java, and ANTLR's jar"]
fn random_grammars_give_what_antlrs_interpreter_gives() {
    let cases: Vec<Case> = (0..GRAMMARS).map(case).collect();
    let ran = Command::new("java")
        .arg("-cp")
        .arg(std::env::var_os("ANTLR_JAR").expect("ANTLR_JAR names ANTLR's complete jar"))
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/support/Interpreter.java"))
        .args(cases.iter().map(|case| &case.folder))
        .status();
    assert!(ran.unwrap().success());

    let mut faults = Vec::new();
    let [mut compared, mut accepted] = [0, 0];
    for Case { folder, grammars, inputs } in &cases {
        let answers = std::fs::read_to_string(folder.join("answers.txt")).unwrap();
        let questions = inputs
            .iter()
            .flat_map(|input| grammars.iter().map(move |grammar| (grammar, input)));
        for ((grammar, input), expected) in questions.zip(answers.lines()) {
            let found = answer(grammar, input);
            compared += 1;
            accepted += usize::from(expected != "rejected");
            if found != expected {
                faults.push(format!(
                    "{} on {input:?}:\n  ANTLR {expected}\n  ours  {found}",
                    folder.display()
                ));
                break;
            }
        }
    }
    println!("{compared} answers were compared, of which {accepted} are trees");
    assert!(faults.is_empty(), "{} grammars differ:\n{}", faults.len(), faults.join("\n"));
    assert!(accepted > 30 * GRAMMARS && compared - accepted > 30 * GRAMMARS);
}
