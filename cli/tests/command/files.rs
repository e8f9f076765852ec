//! Files as people save them.

use crate::Folder;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn forms(clean: &str) -> [Vec<u8>; 6] {
    let marked = format!("\u{feff}{clean}");
    let crlf = clean.replace('\n', "\r\n");
    let from_windows = utf16(&format!("\u{feff}{}", crlf.trim_end()), u16::to_le_bytes);
    [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        from_windows,
        marked.into(),
        crlf.into(),
        clean.trim_end().into(),
    ]
}

#[test]
fn every_form_gives_the_result_of_the_clean_file() {
    let cases = [
        ("g.tw", "// Lines.\nS = (r\"\\w+\" \"\n\")+;\n", "é\nb\n"),
        ("g.tw", "S = \"é\"+;\n", "éé\n"),
        ("g.tw", "skip r\"\\s+\";\nS = \"é\"+;\n", "é\né\n"),
        ("g.cfg", "# Words.\nS -> 'é' \\\n  S |\n", "é\né\n"),
    ];
    for (name, grammar, input) in cases {
        let run = |grammar: &[u8], input: &[u8]| {
            Folder::new()
                .with(name, grammar)
                .out(&format!("parse --format json {name}"), input)
        };
        let clean = run(grammar.as_bytes(), input.as_bytes());
        for form in &forms(grammar) {
            assert_eq!(run(form, input.as_bytes()), clean);
        }
        assert_eq!(run(grammar.replace('\n', "\r").as_bytes(), input.as_bytes()), clean);
        for form in &forms(input) {
            assert_eq!(run(grammar.as_bytes(), form), clean);
        }
    }
    for (grammar, lines) in forms("; Letters.\ns = 1*%xE9\n  / \"a\"\n").into_iter().zip(forms("é\na\n")) {
        assert_eq!(
            Folder::new().with("g.abnf", grammar).out("count --lines g.abnf", lines),
            "1\n1\n"
        );
    }
}

#[test]
fn line_ends_are_left_alone_where_they_matter() {
    let folder = Folder::new()
        .with("g.abnf", "s = \"a\" CRLF")
        .with("literal.tw", r#"S = "a\r\n";"#)
        .with("pattern.tw", r#"S = r"a\r\n";"#);
    for name in &["g.abnf", "literal.tw", "pattern.tw"] {
        assert_eq!(folder.out(&format!("count {name}"), "a\r\n"), "1\n");
    }
    let folder = folder
        .with("lines.tw", r#"S = (r"[a-z]" r"\r\n")+;"#)
        .with("comment.tw", r##"skip r"\s+|#.*\n"; S = "a";"##);
    assert!(folder.run("count lines.tw", "a\r\nb\r\n1\r\n").err.contains("<stdin>:3:1:"));
    assert_eq!(folder.out("count comment.tw", "a # no line break"), "1\n");
    assert!(folder.run("count g.abnf", "a\r\n\n").err.contains("it ends in a line break"));
    assert_eq!(folder.with("a.tw", r#"S = "a";"#).run("count a.tw --exact", "a\n").status, 1);
}

#[test]
fn latin_1_may_stand_in_comments_only() {
    let cases: [(&str, &[u8]); 3] = [
        ("g.tw", b"// \xe9\nS = \"a\"; /* \xe9 */"),
        ("g.cfg", b"# \xe9\nS -> 'a' # \xe9"),
        ("g.abnf", b"; \xe9\ns = \"a\" ; \xe9"),
    ];
    for (name, text) in cases {
        assert_eq!(Folder::new().with(name, text).out(&format!("count {name}"), "a"), "1\n");
        let in_literal: Vec<u8> = text.iter().map(|&byte| if byte == b'a' { 0xe9 } else { byte }).collect();
        let ran = Folder::new().with(name, in_literal).run(&format!("count {name}"), "a");
        assert!(
            ran.status == 2
                && ran.err.contains(&format!("{name}:2:"))
                && ran.err.contains("the byte 0xE9 is not UTF-8"),
            "{ran:?}"
        );
    }
}

#[test]
fn another_encoding_gets_its_place_and_cause() {
    let cases: [(&[u8], &str); 5] = [
        (b"1 +\n 2 \xa0", "2:4: the byte 0xA0 is not UTF-8"),
        (b"1\0+\x002\0", "1:1: this looks like UTF-16 without a byte order mark"),
        (b"\xff\xfe\0\x001\0\0\0", "1:1: this looks like UTF-32"),
        (b"\xff\xfe1\0\0\xd8", "1:2: this is not valid UTF-16: half of a surrogate pair"),
        (
            b"\xff\xfe1\0+",
            "1:2: this is not valid UTF-16: the last character is cut short",
        ),
    ];
    for (bytes, expected) in cases {
        let ran = Folder::new().run("count sums.tw", bytes);
        assert!(ran.status == 2 && ran.err.contains(expected), "{ran:?}");
    }
    assert!(
        Folder::new()
            .with("g.tw", utf16("S = ();", u16::to_be_bytes))
            .run("check g.tw", "")
            .err
            .contains("UTF-16 without")
    );
}

#[test]
fn a_lone_cr_ends_a_line() {
    let folder = Folder::new().with("g.tw", r##"skip r"\s+"; skip r"#.*"; F = (r"[a-z]+" | r"'[^']*'")*;"##);
    let parse = |input| folder.run("parse --format sexp g.tw", input);
    assert_eq!(parse("a # b\rc\r\n").out, "(F \"a\" \"c\")\n");
    assert!(
        parse("a # b\r?\r").err.starts_with("error: <stdin>:2:1:"),
        "the comment does not hide the error"
    );
    assert_eq!(parse("'a\rb'").out, "(F \"'a\\rb'\")\n", "inside a token it stays");
    assert_eq!(parse("a # b\r?\nc\nd\n").out, "(F \"a\" \"c\" \"d\")\n", "a stray one stays");
    assert_eq!(parse("'a\rb' # c\rd\r").out, "(F \"'a\\rb'\" \"d\")\n");
    let folder = folder
        .with("rows.tw", r#"F = (r"[a-z]" "\n")*;"#)
        .with("own.tw", r#"F = (r"[a-z]" r"\r")*;"#);
    assert_eq!(folder.out("count rows.tw", "a\rb\r"), "1\n");
    assert!(folder.run("count own.tw", "a\rb\r1\r").err.starts_with("error: <stdin>:3:1:"));
    assert_eq!(folder.out("count --lines g.tw", "'a\rb'\n'c'\n"), "1\n1\n");
    assert_eq!(folder.out("count --lines sums.tw", "1\r1+2+3\r"), "1\n2\n");
    let folder = folder.with("cr.tw", "// one\r// two\rS = \"a\";\r\n");
    assert_eq!(folder.out("count cr.tw", "a"), "1\n");
}

#[test]
fn a_lone_cr_loses_no_line_however_the_grammar_writes_its_comments() {
    let parse = |grammar, input| Folder::new().with("g.tw", grammar).out("parse --format sexp g.tw", input);
    assert_eq!(
        parse(r##"skip r"\s+"; skip r"#.*\n"; F = r"[a-z]+"*;"##, "a # c\rb\rc\r"),
        "(F \"a\" \"b\" \"c\")\n"
    );
    let either = r##"skip " "; skip r"#.*"; F = r"[a-z]+"* %% ("\n" | "\r\n");"##;
    assert!(parse(either, "a # c\rb\r").contains("\"b\""));
    let strings = r##"skip r"\s+"; skip r"#.*"; F = (r"[a-z]+" | r"'[^']*'")*;"##;
    assert_eq!(parse(strings, "# c\r'a\rb' d\r"), "(F \"'a\\rb'\" \"d\")\n");
    let own = r#"skip r"<[^>]*>"; F = (r"[a-z]" "\r")*;"#;
    assert_eq!(parse(own, "<x\ry>a\r"), "(F \"a\" \"\\r\")\n");
    let paragraphs = r#"F = r"[a-z](\n[a-z])*"* %% "\n\n";"#;
    assert!(parse(paragraphs, "a\rb\r\rc").contains(r#""a\nb""#));

    let folder = Folder::new().with("g.tw", r#"S = r"[^,]+" "," r"[0-9]+";"#);
    assert_eq!(folder.out("count --lines g.tw", "a,1\rb,2\rc,3\r"), "1\n1\n1\n");
}

#[test]
fn a_lone_cr_stays_where_the_grammar_has_a_use_for_it() {
    let run = |grammar, input| Folder::new().with("g.tw", grammar).run("parse --format sexp g.tw", input);
    let own = r#"skip r"<[^>\n]*>"; F = (r"[a-z]" "\r")*;"#;
    assert_eq!(run(own, "<x\ry>a\r").out, "(F \"a\" \"\\r\")\n");
    assert!(run(own, "a\r\r").err.starts_with("error: <stdin>:2:1:"));
    assert_eq!(run(own, "\r").status, 1);
    let strings = r##"skip r"\s+"; skip r"#[^\n]*"; F = (r"[a-z]+" | r"'[^'\n]*'")*;"##;
    assert_eq!(run(strings, "x 'a\rb' # c\rd\r").out, "(F \"x\" \"'a\\rb'\" \"d\")\n");
    let text = r#"skip " "; F = (r"[a-z]+" "\n" | "<" r"[^<>]+" ">")*;"#;
    assert!(run(text, "a\r<\rx\ry\r>").out.contains(r#""\rx\ry\r""#));
}

#[test]
fn no_line_is_lost_among_mixed_line_ends() {
    let count = |grammar, input| Folder::new().with("g.tw", grammar).run("count --lines g.tw", input).out;
    assert_eq!(count(r#"F = r"[a-z]+";"#, "a\rb\n"), "1\n1\n");
    assert_eq!(count(r#"F = r"'[^']*'";"#, "'a\rb'\n"), "1\n");
    assert_eq!(count(r##"skip " "; skip r"#.*"; F = r"[a-z]+";"##, "a # c\rB\n"), "1\n0\n");
    let either = r##"skip " "; skip r"#.*"; F = r"[a-z]+" ("\n" | "\r\n")?;"##;
    assert_eq!(count(either, "a # c\rB\rc\r"), "1\n0\n1\n");
}
