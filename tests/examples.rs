//! The examples, run as programs.

use std::path::{Path, PathBuf};
use std::process::Command;

/// Whether the example succeeded, and all that it printed.
fn run(example: &str, arguments: &[&str]) -> (bool, String) {
    let cargo = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--example", example, "--"])
        .args(arguments)
        .output();
    let output = cargo.unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

fn file(name: &str, text: &str) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

#[test]
fn each_example_does_its_job() {
    assert_eq!(run("calc", &[]), (true, "0.125 1.125\n".to_owned()));
    assert_eq!(run("calc", &["print 2 ^ 3 ^ 2, -2 ^ 2, 8 - 4 - 2;"]).1, "512 -4 2\n");
    assert_eq!(
        run("logos", &[]).1,
        "call of name max with [number 1, (name width plus number 2)]\n"
    );
    assert!(run("config", &[]).1.contains(r#""ports": List([Number(8080), Number(8443)])"#));
    assert!(
        run("config", &[&file("bad.config", "a: b\n")])
            .1
            .contains("1:4: there is no constant `b`")
    );
    assert_eq!(
        run("english", &["I saw the man on the hill with a telescope"])
            .1
            .matches("\n(S ")
            .count(),
        5
    );
    assert_eq!(
        run("json", &[&file("good.json", r#"{"a": [1, "b", null]}"#)]).1,
        "1 objects, 1 arrays, 1 numbers, 1 strings, 1 constants\n"
    );

    let good = file("good.lua", "return 1");
    let bad = file("bad.lua", "x = = 1");
    assert_eq!(run("lua", &[&good]), (true, format!("{good}: ok\n")));
    let (succeeded, printed) = run("lua", &[&bad, &good]);
    assert!(
        !succeeded
            && printed.starts_with(&format!("{bad}:1:5: expected an expression, found \"=\""))
            && printed.ends_with(": ok\n")
    );

    let good = file("good.py", "\u{feff}print(f'{1 + 1}')\r\n");
    let bad = file("bad.py", "if x:\ny\n");
    let (succeeded, printed) = run("python", &[&good, &bad]);
    assert!(
        !succeeded && printed.starts_with(&format!("{good}: ok\n{bad}:2:1: expected an indented block")),
        "{printed}"
    );

    let module = file("good.js", "\u{feff}import a from 'a'\r\nawait a\r\n");
    let bad = file("bad.js", "return");
    assert_eq!(run("javascript", &["--module", &module]), (true, format!("{module}: ok\n")));
    let (succeeded, printed) = run("javascript", &[&bad, &module]);
    assert!(
        !succeeded && printed.starts_with(&format!("{bad}:1:1: this return is in no function")),
        "{printed}"
    );
    assert!(printed.contains(&format!("\n{module}:1:8: expected")), "{printed}");

    let good = file("good.tf", "\u{feff}a = <<X\r\n${b}\r\nX\r\n");
    let bad = file("bad.tf", "a = 1 b");
    let (succeeded, printed) = run("hcl", &[&good, &bad]);
    assert!(
        !succeeded && printed.starts_with(&format!("{good}: ok\n{bad}:1:7: expected")),
        "{printed}"
    );

    let stream = file("stream.yaml", "\u{feff}a: [1, é]\r\n--- b\r\n");
    assert_eq!(run("yaml", &[&stream]), (true, "{\"a\":[\"1\",\"é\"]}\n\"b\"\n".to_owned()));
    let (succeeded, printed) = run("yaml", &[&file("bad.yaml", "a: 1\n b: 2\n")]);
    assert!(!succeeded && printed.contains("bad.yaml:2:2: "), "{printed}");

    let page = file(
        "page.txt",
        "# Hi {{ who.upper # loud }},  {{ \"#1 ${ \"a${who}\" + who } $\\\"\" }} {\n",
    );
    assert_eq!(run("template", &[&page, "who=x"]), (true, "# Hi X,  #1 axx $\" {\n".to_owned()));
    assert!(run("template", &[&page]).1.contains("1:9: this name has no value"));
}

#[test]
#[ignore = "needs the corpus"]
fn the_example_with_hooks_prints_a_tree_or_fails() {
    let corpus = PathBuf::from(std::env::var_os("TAILWOOD_CORPUS").expect("TAILWOOD_CORPUS names the corpus"));
    let grammar = corpus.join("antlr-code/lua/LuaParser.g4");
    let parse = |text| run("grammars_v4", &[grammar.to_str().unwrap(), "start_", &file("hooks.lua", text)]);
    let (succeeded, printed) = parse("return 1 --[[ one ]]");
    assert!(succeeded && printed.starts_with(r#"{"rule":"start_","#), "{printed}");
    let (succeeded, printed) = parse("return 1 --[[ one");
    assert!(
        !succeeded && printed.contains("1:10: this comment is never closed"),
        "{printed}"
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_json_example_on_the_corpus() {
    let corpus = PathBuf::from(std::env::var_os("TAILWOOD_CORPUS").expect("TAILWOOD_CORPUS names the corpus"));
    let summary = |path: &Path| run("json", &[path.to_str().unwrap()]);
    assert!(
        summary(&corpus.join("json/canada.json"))
            .1
            .starts_with("4 objects, 56045 arrays, 111126 numbers, 4 strings")
    );
    assert!(
        summary(&corpus.join("json/citm_catalog.json"))
            .1
            .starts_with("10937 objects, 10451 arrays, 14392 numbers, 735 strings")
    );

    let mut judged = 0;
    for path in std::fs::read_dir(corpus.join("json-suite"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if let Some((verdict @ ("y" | "n"), _)) = path.file_name().unwrap().to_str().unwrap().split_once('_') {
            let (accepted, printed) = summary(&path);
            assert!(
                accepted == (verdict == "y") && (accepted || printed.starts_with(path.to_str().unwrap())),
                "{}: {printed}",
                path.display()
            );
            judged += 1;
        }
    }
    assert_eq!(judged, 283);
}

#[test]
#[cfg(unix)]
fn each_command_in_the_table_of_examples_works() {
    let rows = include_str!("../examples/README.md")
        .lines()
        .filter(|line| line.starts_with("| [`"));
    let mut listed = vec!["grammars_v4"];
    for row in rows {
        let quoted = Vec::from_iter(row.split('`').skip(1).step_by(2));
        let command = quoted[quoted.len() - 1].replace("\\|", "|");
        let output = Command::new("sh").args(["-c", &command]).output().unwrap();
        assert!(output.status.success(), "{command}: {output:?}");
        listed.push(quoted[0]);
    }
    for entry in std::fs::read_dir("examples").unwrap() {
        let path = entry.unwrap().path();
        let is_example = path.extension().is_some_and(|extension| extension == "rs") || path.join("main.rs").exists();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(!is_example || listed.contains(&name), "examples/README.md lacks `{name}`");
    }
}
