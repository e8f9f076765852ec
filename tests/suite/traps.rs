//! The warnings about what is legal in a grammar, and is hardly ever meant.

use crate::load;
use tailwood::Grammar;

fn traps(text: &str) -> Vec<String> {
    load(text)
        .traps()
        .iter()
        .map(|trap| format!("{} {}", trap.message(), trap.notes()[0]))
        .collect()
}

#[test]
fn each_lexical_trap_is_named() {
    let wanted = [
        (
            r##"skip r"#.*"; S = "#include"*;"##,
            r##"this skip can swallow the token "#include" it matches all of "#include a""##,
        ),
        (
            r##"skip r"#.*\n"; S = ("a" "\n")*;"##,
            r##"this skip can swallow the token "\n" it matches all of "# a\n""##,
        ),
        (
            r#"skip r"\s+"; S = ("a" "\n")*;"#,
            r#"this skip can swallow the token "\n" it matches all of " \n", and the longest match wins"#,
        ),
        (
            r#"skip r"//[^\n]*"; token T = r"[^']+"; S = "'" T "'";"#,
            "this skip can swallow text that T should take where that text starts as this skip does",
        ),
        (
            r#"token B = r"yes|no"; S = B | "yes" | "no";"#,
            r#"the token B can never win all that it matches goes to "#,
        ),
        (
            r#"#[reserved] token B = r"yes"; S = B "yes";"#,
            r#"the token B can never win all that it matches goes to "yes""#,
        ),
        (
            r#"skip " "; token N = r"[a-z$]+"; S = N "as" N;"#,
            r#"the keyword "as" can split a N where no N can come, it matches at the start of "as$a""#,
        ),
        (
            r#"#![indentation] S = "{" L "}"; L = "a" NEWLINE;"#,
            "this has a `NEWLINE` inside brackets, where none ever comes",
        ),
    ];
    for (text, start) in wanted {
        assert!(
            matches!(&traps(text)[..], [only] if only.starts_with(start)),
            "{:#?}",
            traps(text)
        );
        assert_eq!(load(text).warnings().len(), 0);
        assert_eq!(load(&format!("#![ordered] #![unambiguous] {text}")).warnings().len(), 1);
    }
    let antlr = Grammar::new("grammar G; s : ID | IF ; ID : [a-z]+ ; IF : 'if' ;", tailwood::Format::Antlr).unwrap();
    assert_eq!(antlr.traps()[0].message(), "the token IF can never win");
}

#[test]
fn their_remedies_are_no_traps() {
    for text in [
        r#"skip " "; skip r"\n"; token NL = r"\n"; S = ("a" NL)*;"#,
        r#"skip r"//[^\n]*"; token T = r"[^']+"; token OP = r"[*/]"; S = Q OP Q; #[tight] Q = "'" T "'";"#,
        r#"token B = r"yes|no"; S = B "yes" "no";"#,
        r#"skip " "; skip r"--.*"; token N = r"[a-z]+(\.[a-z]+)*"; S = N "-" "this" "." N;"#,
        r#"#![word(r"[\w$]")] skip " "; token N = r"[a-z$]+"; S = N "as" N;"#,
        r#"#![indentation] S = "{" "a" "}" NEWLINE;"#,
    ] {
        assert_eq!(traps(text), [""; 0], "{text}");
    }
}

#[test]
fn the_further_traps_spare_what_is_meant() {
    let meant = [
        r#"skip " "; S = (r"[a-z]"+ % ",")? ";";"#,
        r#"skip " "; E = r"[a-z]" | "[" E "]" > #[left] E "[[" E;"#,
        r#"skip " "; E = r"[a-z]" > E "--" > "-" E > #[left] E "-" E;"#,
        r#"#![indentation] skip r"\\\n"; skip r"\s+"; S = "a" NEWLINE;"#,
        r#"#![word(r"[\w$]")] skip " "; S = "$" "(" r"[a-z]" ")";"#,
    ];
    for text in meant {
        assert_eq!(traps(text), [""; 0], "{text}");
    }
}

#[test]
fn no_word_option_is_advised_that_would_make_an_operator_a_keyword() {
    let advice = |rule| {
        let text = format!(r#"skip " "; token ID = r"[a-z][a-z-]*"; S = "for" ID "in" E; E = ID | r"[0-9]+" {rule};"#);
        load(&text).traps()[0].notes()[1].clone()
    };
    assert!(advice("").contains("#![word("));
    assert!(advice(r#"| "-" E"#).ends_with(r#"(?![\w\-])"`"#));
}
