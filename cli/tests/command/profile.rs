//! `tailwood profile`.

use crate::{Folder, Ran};

/// The row of the table that has the most steps.
fn first_row(report: &str) -> &str {
    report.lines().skip_while(|line| !line.contains("most at")).nth(1).unwrap()
}

#[test]
fn it_names_a_list_of_lists() {
    let grammar = r#"skip r"\s+"; File = Head Batch*; Head = "é"*; Batch = Stmt+ "go"?; Stmt = "s" ";";"#;
    let report = Folder::new()
        .with("g.tw", grammar)
        .out("profile g.tw", "é\n".repeat(500) + &"s;\n".repeat(300));
    assert!(first_row(&report).ends_with("rule `Batch`"), "{report}");
    assert!(
        report.contains("ends in a list of `Stmt`") && report.contains("the first at 501:1"),
        "{report}"
    );
    assert!(report.contains("Half of the steps are between 70"), "{report}");
}

#[test]
fn it_names_a_row_of_ambiguous_operators() {
    let grammar = r#"skip " "; Program = Stmt*; Stmt = Expr ";"; Expr = Sum | "1"; Sum = Expr "+" Expr;"#;
    let report = Folder::new()
        .with("g.tw", grammar)
        .out("profile g.tw", "1; ".repeat(100) + &"1+".repeat(60) + "1;");
    assert!(
        first_row(&report).ends_with("rule `Sum`") && report.contains("`#[left]`"),
        "{report}"
    );
}

#[test]
fn it_names_a_costly_pattern_though_that_never_matches() {
    let folder = Folder::new();
    for label in [r#"r"[a-z]+(?=[^!]*!)""#, r#"r"(?<word>[a-z]+)[^!]*\k<word>!""#] {
        let grammar =
            format!(r#"skip r"\s+"; token WORD = r"[a-z]+"; token LABEL = {label}; S = (WORD | LABEL ":")*;"#);
        std::fs::write(folder.0.join("g.tw"), grammar).unwrap();
        let report = folder.out("profile g.tw", "ab cd\n".repeat(400));
        assert!(
            first_row(&report).ends_with("token `LABEL`") && report.contains("again and again"),
            "{report}"
        );
    }
}

#[test]
fn it_names_a_costly_rule_of_an_antlr_lexer() {
    let grammar = "grammar G; s: (A | LONG)* EOF; LONG: 'a'+ 'b'; A: 'a';";
    let report = Folder::new().with("G.g4", grammar).out("profile G.g4", "a".repeat(500));
    assert!(first_row(&report).ends_with("token `LONG`"), "{report}");
}

#[test]
fn it_blames_nothing_for_an_ordinary_parse() {
    let folder = Folder::new().with("g.tw", r#"skip " "; L = "a" L | ();"#);
    for text in [String::new(), "a ".repeat(2_000)] {
        let report = folder.out("profile g.tw", text);
        assert!(report.ends_with("No rule or token takes more than its share.\n"), "{report}");
    }
}

#[test]
fn it_says_when_a_descent_has_finished_the_parse() {
    let grammar = r#"#![ordered] F = B F | (); B = ";" B | ";";"#;
    let report = Folder::new().with("g.tw", grammar).out("profile g.tw", ";".repeat(2_000));
    assert!(
        report.contains("so a descent found the tree") && report.contains("rule `B`"),
        "{report}"
    );
}

#[test]
fn it_reports_on_a_parse_that_stops() {
    let folder = Folder::new();
    let row = "1+".repeat(100);
    for (arguments, wanted) in [("profile sums.tw", 1), ("profile sums.tw --max-work 50000", 3)] {
        let Ran { status, out, err } = folder.run(arguments, &row);
        assert!(status == wanted && err.starts_with("error"), "{err}");
        assert!(
            out.starts_with("The parse up to 1:") && first_row(&out).ends_with("rule `E`"),
            "{out}"
        );
    }
}

#[test]
fn it_ends_as_the_ordered_parse_does() {
    let operators = "grammar G; s: e EOF; e: ID | f; f: e '|' e; ID: [a-z];";
    let batches = r#"#![ordered] F = B F | (); B = ";" B | ";";"#;
    let folder = Folder::new().with("G.g4", operators).with("g.tw", batches);
    for (grammar, text) in [("G.g4", "a|".repeat(40) + "a"), ("g.tw", ";".repeat(2_000))] {
        let statuses = [20_000, 50_000, 80_000, 110_000, 140_000, 500_000].map(|limit| {
            ["count", "profile"]
                .map(|command| folder.run(&format!("{command} {grammar} --max-work {limit}"), &text).status)
        });
        assert!(statuses.iter().all(|[count, profile]| count == profile), "{statuses:?}");
        assert_eq!([statuses[0], statuses[5]], [[3, 3], [0, 0]]);
    }
}

#[test]
fn its_help_fits_the_shape_and_the_format() {
    let nest = r#"skip " "; File = Stmt*; Stmt = "if" Stmt | "if" Stmt "else" Stmt | "s" "n"*;"#;
    let folder = Folder::new().with("g.tw", nest).with("g.abnf", "s = s s / \"a\"\n");
    let report = folder.out("profile g.tw", "if ".repeat(100) + "s" + &" else s".repeat(50));
    assert!(report.contains("`Stmt` is open from many places"), "{report}");
    let report = folder.out("profile g.abnf", "a".repeat(60));
    assert!(report.contains("a rule for each level") && !report.contains("#["), "{report}");
}

#[test]
fn it_tells_a_dangling_else_from_a_list_and_its_remedy_works() {
    let text = "if ".repeat(200) + "x" + &" else x".repeat(100);
    let report = |rule: &str| {
        Folder::new()
            .with("g.tw", format!(r#"skip " "; {rule}"#))
            .out("profile g.tw", &text)
    };
    for rule in [
        r#"S = "if" S ("else" S)? | "x";"#,
        r#"S = "if" S "else" S | "if" S | "x";"#,
    ] {
        let report = report(rule);
        assert!(
            report.contains(r#"as in `"if" S !"else"`"#) && !report.contains("--ordered"),
            "{report}"
        );
    }
    let mended = report(r#"S = "if" S "else" S | "if" S !"else" | "x";"#);
    assert!(mended.contains("No rule or token takes more"), "{mended}");
}

#[test]
fn it_names_a_rule_whose_parts_divide_in_many_ways() {
    let grammar = r#"S = X "c" "d"; X = A B C; A = "a"*; B = "a" B | "b"; C = "c"*;"#;
    let text = "a".repeat(200) + "b" + &"c".repeat(200) + "d";
    let report = Folder::new().with("g.tw", grammar).out("profile g.tw", text);
    assert!(report.contains("The parts of the rule `X` can divide"), "{report}");
}

#[test]
fn it_says_that_an_error_has_kept_the_descent_from_helping() {
    let grammar = "grammar K; s: t* EOF; t: 'key' .*? ';'; ID: [a-z]+; WS: [ \\n]+ -> skip;";
    let Ran { out, .. } = Folder::new()
        .with("K.g4", grammar)
        .run("profile K.g4", "key a b;\n".repeat(100) + "key a");
    assert!(out.ends_with("None can where the text has an error.\n"), "{out}");
}

#[test]
fn it_does_not_blame_a_recursive_pattern_that_reads_its_text_once() {
    let grammar = r#"skip " "; fragment C = r"/\*(?:(?&C)|[^*/]|\*[^/]|/[^*])*\*/"; skip r"(?&C)"; F = "x"*;"#;
    let report = Folder::new()
        .with("g.tw", grammar)
        .out("profile g.tw", format!("/* {}*/ x", "hello ".repeat(999)));
    assert!(!report.contains("again and again"), "{report}");
}
