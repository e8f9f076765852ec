//! Several inputs in one run.

use crate::{Folder, Ran};

fn folder() -> Folder {
    let folder = Folder::new().with("one", "1\n").with("two", "1 + 2 + 3").with("bad", "(1");
    folder.with("latin", b"\xe9").with("long", "1+".repeat(300) + "1")
}

#[test]
fn each_input_gets_a_verdict_and_the_worst_status_wins() {
    let folder = folder();
    assert_eq!(folder.out("parse sums.tw one -", "2"), "one: ok\n<stdin>: ok\n");

    let Ran { status, out, err } = folder.run("parse sums.tw bad two one", "");
    assert_eq!((status, &*out), (1, "bad: rejected\ntwo: ambiguous\none: ok\n"));
    assert!(err.starts_with("error: bad:1:3: ") && err.contains("error: two:1:1: "), "{err}");
    assert!(err.ends_with("note: 2 of 3 inputs failed\n"), "{err}");

    let ran = folder.run("parse sums.tw missing latin bad --recover", "");
    assert_eq!(
        (ran.status, &*ran.out),
        (2, "missing: unreadable\nlatin: unreadable\nbad: repaired\n")
    );

    let ran = folder.run("parse sums.tw long missing one --max-work 10000", "");
    assert_eq!((ran.status, &*ran.out), (3, "long: limit\nmissing: unreadable\none: ok\n"));

    assert_eq!(
        folder.out("parse sums.tw one two --all --format verdict", ""),
        "one: ok\ntwo: ok\n"
    );
}

#[test]
fn each_count_has_the_name_of_its_input() {
    let folder = folder().with("lines", "1\n?\n1+2+3\n");
    let ran = folder.run("count sums.tw two bad missing one", "");
    assert_eq!((ran.status, &*ran.out), (2, "two: 2\nbad: 0\nmissing: unreadable\none: 1\n"));
    let ran = folder.run("count --lines sums.tw lines one", "");
    assert_eq!((ran.status, &*ran.out), (1, "lines:1: 1\nlines:2: 0\nlines:3: 2\none:1: 1\n"));
}

#[test]
fn each_tree_is_the_one_that_its_input_has_alone() {
    let folder = folder();
    let alone = |format: &str| folder.out(&format!("parse sums.tw one --format {format}"), "");
    let together = |format: &str| folder.run(&format!("parse sums.tw one bad --format {format}"), "").out;
    assert_eq!(together("sexp"), format!("one: {}bad: rejected\n", alone("sexp")));
    assert_eq!(together("tree"), format!("one: ok\n{}bad: rejected\n", alone("tree")));

    let read = |line: &str| serde_json::from_str::<serde_json::Value>(line).unwrap();
    let expected = [
        serde_json::json!({ "file": "one", "verdict": "ok", "tree": read(&alone("json")) }),
        serde_json::json!({ "file": "bad", "verdict": "rejected" }),
    ];
    assert_eq!(Vec::from_iter(together("json").lines().map(read)), expected);

    let all = folder.out("parse sums.tw two one --all --format sexp", "");
    assert_eq!(Vec::from_iter(all.lines().map(|line| &line[..5])), ["two: ", "two: ", "one: "]);
}

#[test]
fn one_input_can_be_printed_as_several_are() {
    let folder = folder();
    assert_eq!(folder.out("count sums.tw one --with-filename", ""), "one: 1\n");
    assert_eq!(folder.out("parse sums.tw one --with-filename", ""), "one: ok\n");
    assert_eq!(folder.out("parse sums.tw one --format verdict", ""), "one: ok\n");
}

#[test]
fn statistics_are_of_all_inputs_together() {
    let folder = folder().with("both", "1\n1 + 2 + 3\n");
    assert_eq!(
        folder.out("stats sums.tw one two", ""),
        folder.out("stats --lines sums.tw both", "")
    );
    let stopped = folder.with("late", "1\n".to_owned() + &"1+".repeat(300) + "1");
    let ran = stopped.run("stats --lines sums.tw both late --max-work 10000", "");
    assert_eq!((ran.status, ran.out), (3, stopped.out("stats --lines sums.tw both", "")));

    let json = stopped.out("stats --json sums.tw one two", "");
    assert!(json.starts_with(r#"{"file":"one","sentence":"1","#) && json.contains("\n{\"file\":\"two\","));
}

#[test]
#[cfg(unix)]
fn an_odd_name_stays_on_its_line() {
    let folder = folder().with("é\n\x1b[2J", "1");
    assert_eq!(folder.out("count sums.tw é\n\x1b[2J one", ""), "é\\n\\u{1b}[2J: 1\none: 1\n");
}

#[test]
fn a_time_limit_names_the_input_that_it_stopped() {
    let folder = folder().with("endless", "1+".repeat(20_000) + "1");
    let Ran { status, out, err } = folder.run("count sums.tw one endless two --timeout 2", "");
    assert_eq!((status, &*out), (3, "one: 1\n"));
    assert_eq!(err, "error: endless: the time limit of 2s was reached\n");
}

#[test]
fn what_takes_one_input_refuses_more() {
    let folder = folder();
    for arguments in [
        "parse sums.tw one two --format svg",
        "count sums.tw - -",
        "complete sums.tw one two",
        "profile sums.tw one two",
    ] {
        let Ran { status, out, err } = folder.run(arguments, "1");
        assert!(
            status == 2 && out.is_empty() && err.starts_with("error: "),
            "{arguments}: {err}"
        );
    }
}
