//! The Python example on the standard library of `python3`, with its `ast` module as the judge.

#[path = "../../examples/python/syntax.rs"]
mod syntax;

use crate::support::numbers::Numbers;
use crate::support::slips::{SLIPS, Subject, check_recovery};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use syntax::python::{self, rules};
use tailwood::__private::untyped;
use tailwood::TreeNode;
use tailwood::analysis::{Generator, find_ambiguity};

/// Prints the library's files. Then, for each text on a line, the spans in it or else what is wrong with it.
const JUDGE: &str = r#"
import ast, json, pathlib, sys, sysconfig, warnings
assert sys.version_info[:2] == (3, 11), "the example is of Python 3.11"
warnings.simplefilter("ignore")
files = pathlib.Path(sysconfig.get_path("stdlib")).rglob("*.py")
print(json.dumps(sorted(str(file) for file in files if "site-packages" not in file.parts)), flush=True)
KINDS = {ast.FunctionDef: "function", ast.AsyncFunctionDef: "function", ast.Call: "call", ast.BinOp: "binary"}
for line in sys.stdin:
    text = json.loads(line)
    try:
        rest, spans, starts = [ast.parse(text)], [], [0]
    except (SyntaxError, ValueError) as error:
        print(json.dumps(getattr(error, "msg", str(error))), flush=True)
        continue
    for row in text.encode().splitlines(keepends=True):
        starts.append(starts[-1] + len(row))
    while rest:
        node = rest.pop()
        if type(node) in KINDS:
            spans.append([KINDS[type(node)], starts[node.lineno - 1] + node.col_offset, starts[node.end_lineno - 1] + node.end_col_offset])
        if not isinstance(node, ast.JoinedStr):
            rest.extend(ast.iter_child_nodes(node))
    print(json.dumps(sorted(spans)), flush=True)
"#;

type Span = (String, usize, usize);

struct Judge(Child, BufReader<std::process::ChildStdout>);

impl Judge {
    /// Also the texts of the library's files that are UTF-8, with their paths.
    fn start() -> (Self, Vec<(String, String)>) {
        let command = Command::new("python3")
            .args(["-c", JUDGE])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        let mut child = command.expect("python3 is installed");
        let out = BufReader::new(child.stdout.take().unwrap());
        let mut judge = Self(child, out);
        let paths: Vec<String> = serde_json::from_value(judge.answer()).unwrap();
        let read = |path: String| {
            Some((
                std::fs::read_to_string(&path).ok()?.trim_start_matches('\u{feff}').to_owned(),
                path,
            ))
        };
        (judge, paths.into_iter().filter_map(read).collect())
    }

    fn answer(&mut self) -> Value {
        let mut line = String::new();
        self.1.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    fn spans(&mut self, text: &str) -> Result<Vec<Span>, String> {
        self.0
            .stdin
            .as_mut()
            .unwrap()
            .write_all(format!("{}\n", json!(text)).as_bytes())
            .unwrap();
        match self.answer() {
            Value::String(complaint) => Err(complaint),
            spans => Ok(serde_json::from_value(spans).unwrap()),
        }
    }
}

impl Drop for Judge {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        _ = self.0.wait();
    }
}

fn spans(root: TreeNode<'_>) -> Vec<Span> {
    const BINARY: [&str; 7] = ["Power", "Product", "Sum", "Shift", "BitAnd", "BitXor", "BitOr"];
    let mut rest = vec![root];
    let mut spans = Vec::new();
    while let Some(node) = rest.pop() {
        let kind = match node.label() {
            _ if node.has_label(rules::Definition::Function) => Some("function"),
            _ if node.has_label(rules::Expr::Call) => Some("call"),
            // In a pattern, `ast` has `1 + 2j` as a sum too.
            Some(label) if BINARY.contains(&label) || node.has_label(rules::Constant::Complex) => Some("binary"),
            _ => None,
        };
        // For `ast`, a block ends before its line does.
        let end = || node.tokens().rfind(|token| !token.text().trim().is_empty()).unwrap().span().end;
        spans.extend(kind.map(|kind| (kind.to_owned(), node.span().start, end())));
        rest.extend(
            node.children()
                .iter()
                .filter_map(|child| child.as_node())
                .filter(|child| !child.is::<rules::Formatted>()),
        );
    }
    spans.sort();
    spans
}

fn check(text: &str) -> Result<(), tailwood::Error> {
    python::parse(text)?.ast(&python::Arena::new()).map(drop)
}

#[test]
#[ignore = "needs Python 3.11"]
fn every_file_of_the_library_has_one_tree_with_the_spans_of_ast() {
    let (mut judge, files) = Judge::start();
    let mut compared = (0, 0);
    let mut faults = Vec::new();
    for (text, path) in &files {
        let Ok(expected) = judge.spans(text) else { continue };
        match python::parse(text).and_then(|forest| forest.tree()) {
            Ok(tree) if spans(tree.root()) == expected => {
                tree.ast(&python::Arena::new()).unwrap();
            }
            Ok(tree) => faults.push(format!(
                "{path}: {:?}",
                spans(tree.root()).iter().zip(&expected).find(|(a, b)| a != b)
            )),
            Err(error) => faults.push(format!("{path}:{error}")),
        }
        compared = (compared.0 + 1, compared.1 + expected.len());
    }
    println!("{} files, {} spans", compared.0, compared.1);
    assert!(faults.is_empty() && compared.0 > 500, "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs Python 3.11"]
fn mutations_get_the_verdict_of_ast() {
    let (mut judge, files) = Judge::start();
    let mut numbers = Numbers(1);
    let mut tried = 0;
    let mut rejected = 0;
    let mut disagreements = BTreeMap::<String, usize>::new();
    while tried < 1000 {
        let (text, _) = numbers.pick(&files);
        let Some(forest) = python::parse(text).ok().filter(|_| text.len() < 30_000) else {
            continue;
        };
        let spans: Vec<_> = forest
            .tokens()
            .map(|token| token.span())
            .filter(|span| !span.is_empty())
            .collect();
        if spans.is_empty() {
            continue;
        }
        let span = numbers.pick(&spans);
        let new = &text[numbers.pick(&spans).clone()];
        let (new, resume) = *numbers.pick(&[("", span.end), (new, span.start), (new, span.end)]);
        let gap = if text[..span.start].ends_with([' ', '\n']) {
            ""
        } else {
            " "
        };
        let mutated = format!(
            "{}{gap}{new}{}{}",
            &text[..span.start],
            if new.is_empty() { "" } else { " " },
            &text[resume..]
        );
        match (judge.spans(&mutated), check(&mutated)) {
            (Ok(_), Ok(())) => {}
            (Err(_), Err(error)) if error.kind() != tailwood::ErrorKind::Ambiguous => rejected += 1,
            (Err(complaint), _) => *disagreements.entry(format!("only Python: {complaint}")).or_default() += 1,
            (_, Err(error)) => *disagreements.entry(format!("only the example: {error}")).or_default() += 1,
        }
        tried += 1;
    }
    println!("{rejected} of 1000 rejected by both; disagreements: {disagreements:#?}");
    assert!(disagreements.values().sum::<usize>() <= 10 && (500..950).contains(&rejected));
}

#[test]
#[ignore = "needs Python 3.11"]
fn recovery_mends_the_slips_that_people_make() {
    let subject = Subject {
        parser: untyped(&python::parser()),
        is_terminator: |token, next| (token, next) == (":", "\n"),
        is_function: |node| node.has_label(rules::Definition::Function),
    };
    let programs: Vec<String> = Judge::start()
        .1
        .into_iter()
        .map(|(text, _)| text)
        .filter(|text| text.len() < 30_000)
        .collect();
    check_recovery(&subject, &programs, &SLIPS);
}

#[test]
fn recovery_says_what_went_wrong() {
    let said = |text| {
        let errors = python::parser().recover(text).unwrap().errors;
        errors
            .iter()
            .map(|error| format!("{}: {}", error.line(), error.message()))
            .collect::<Vec<_>>()
    };
    assert_eq!(said("if a:\nb\n"), [r#"2: expected an indented block, found "b""#]);
    assert_eq!(said("print('one two)\nb\n"), ["1: this string is never closed"]);
    assert_eq!(said("f('one, 'two')\nb\n"), ["1: this string lacks one of its quotes"]);
    assert_eq!(said("'''a\nb''\nc = 1\n'''d e'''\n"), ["1: this string is never closed"]);
    assert_eq!(said("a = b +\nc\n"), ["1: missing an expression"]);
    assert_eq!(
        said("if a\n  b\nif c\n  d\nif e\n  f\n"),
        [1, 3, 5].map(|line| format!("{line}: missing \":\""))
    );
}

#[test]
fn corners() {
    let accepted = [
        "match (x):\n  case _ | -1 + 2j | a.b | C(x, y=1) as z if q: match = case = _\n",
        "with (a, b): pass\nwith (a, b) as c, (d): pass\n",
        "x = f'#{a!r:>{w}} {{ \\N{DASH} {f\"{b = }\"}' rf'''\\N{c}'' ''' # d\n",
        "x = -a ** -b if not c is not d < e else lambda f, /, g=1, *, h: 1if i else 2\n",
    ];
    for text in &accepted {
        check(text).unwrap();
    }
    for text in [
        "a + not b",
        "f(a=1, b)",
        "def f(a=1, b): 0",
        "f'{a! r}'",
        "f'a\nb'",
        "x := 1",
        "f() = 1",
        "'a' b'b'",
        "'''a'",
    ] {
        assert!(python::parse(text).is_err(), "{text}");
    }
}

#[test]
fn generated_programs_have_one_tree() {
    let programs: Vec<String> = Generator::new(&python::parser(), 1).max_tokens(40).take(100).collect();
    assert_eq!(programs.iter().map(|text| check(text).unwrap()).count(), 100);
}

/// The example's grammar as text.
fn grammar_text() -> &'static str {
    let source = include_str!("../../examples/python/syntax.rs");
    source[source.find("#![indentation]").unwrap()..]
        .trim_end()
        .trim_end_matches('}')
}

#[test]
fn the_search_finds_a_soft_keyword_that_is_also_a_name() {
    let grammar = crate::load(&grammar_text().replace(r#"!"_" name:NAME"#, "name:NAME"));
    let found = find_ambiguity(&grammar.parser(), 1_000_000).found.unwrap();
    assert!(found.sentence.contains("case _"), "{found:?}");
}

#[test]
#[ignore = "takes a while"]
fn the_proof_finds_no_ambiguity_and_no_trap() {
    let grammar = crate::load(grammar_text());
    assert_ne!(grammar.prove().verdict, tailwood::Verdict::Ambiguous);
    assert_eq!(grammar.traps().len(), 0);
}
